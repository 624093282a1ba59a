"""Abundance reports from StoX, the survey software of Norway's Institute of Marine Research."""

import re

import numpy as np
import pandas as pd

from codlib.errors import InputError
from codlib.readers.text import NUMBER, FilePath, excerpt, read_text

__all__ = ["read"]


def read(path: FilePath) -> pd.Series:
    """The number of fish at each age, over all strata. Fish of unknown age are left out."""
    lines = [line.strip() for line in read_text(path).split("\n")]
    totals = [i for i, line in enumerate(lines) if re.fullmatch(r"Stratum:\s*TOTAL", line)]
    if len(totals) != 1:
        raise InputError(f"{path} needs one block headed 'Stratum: TOTAL', not {len(totals)}.")

    def row(label: str, start: int) -> tuple[int, list[str]]:
        for i in range(start + 1, len(lines)):
            if lines[i].startswith("Stratum:"):
                break
            if lines[i].startswith(label):
                return i, lines[i].removeprefix(label).replace("|", " ").split()
        raise InputError(f"{path}, line {totals[0] + 1}: this block has no {label!r} row.")

    head, names = row("LenGrp", totals[0])
    at, cells = row("TSN(1000)", head)
    labels = names[: names.index("Number")] if "Number" in names else []
    ages = [label for label in labels if label != "Unknown"]
    if (
        not ages
        or len(set(ages)) < len(ages)
        or not all(re.fullmatch("[0-9]{1,3}", a) for a in ages)
    ):
        raise InputError(f"{path}, line {head + 1}: expected distinct ages and then 'Number'.")
    where = f"{path}, line {at + 1}"
    if len(cells) != len(labels) + 3:  # the row ends with the total, biomass and mean weight
        raise InputError(f"{where}: expected {len(labels) + 3} values, but found {len(cells)}.")
    for cell in cells:
        if cell != "-" and not (NUMBER.fullmatch(cell) and 0 <= float(cell) < np.inf):
            raise InputError(f"{where}: expected a number of fish, but found {excerpt(cell)}.")
    *thousands, total = (0.0 if cell == "-" else float(cell) for cell in cells[:-2])
    if abs(sum(thousands) - total) > len(cells) / 2:  # each is rounded to a whole number
        raise InputError(f"{where}: the ages add up to {sum(thousands):g}, not to {total:g}.")
    fish = {int(a): 1000 * n for a, n in zip(labels, thousands, strict=True) if a != "Unknown"}
    return pd.Series(fish, name="fish").rename_axis("age")
