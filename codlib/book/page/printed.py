"""The numbers that the papers print."""

import pandas as pd

from codlib._paths import DATA
from codlib.errors import require_known


def printed(paper: str) -> pd.DataFrame:
    """One paper's printed numbers, with the columns source, group, quantity and value.

    A paper's file may add columns, such as se, lower and upper.
    """
    known = sorted(path.stem for path in (DATA / "printed").glob("*.csv"))
    require_known("file of printed numbers for", paper, known)
    return pd.read_csv(DATA / "printed" / f"{paper}.csv", comment="#")
