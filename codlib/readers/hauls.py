"""A table of hauls, read as a `Survey`."""

from pathlib import Path

import pandas as pd

from codlib.readers.text import FilePath, read_text
from codlib.survey import Survey

__all__ = ["read_survey"]


def read_survey(path: FilePath, *, name: str | None = None) -> Survey:
    """Read a CSV file with a row per haul."""
    simulated = read_text(path).startswith("# SIMULATED")
    names = {"bay": "area", "site": "station", "cod.age.0": "age0", "cod.age.1": "age1"}
    hauls = pd.read_csv(path, skiprows=int(simulated)).rename(columns=names)
    return Survey(hauls, name=name or Path(path).name, origin="simulated" if simulated else "real")
