"""From a table's columns to covariates of survival: one value a year, by the same rules for all.

The value of year t acts on the fish that were counted in year t, over the following year. Its
effect is the change in log survival for one unit of the column, and is named as the column is.
"""

from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd

from codlib.errors import InputError
from codlib.screening import listing


def listed(covariates: Sequence[str] | str | None) -> list[str]:
    """The names asked for, each once."""
    names = [] if covariates is None else covariates
    names = [names] if isinstance(names, str) else names
    if not isinstance(names, Iterable) or not all(isinstance(name, str) for name in names):
        raise InputError("Give covariates as a list of column names.", option="covariates")
    return list(dict.fromkeys(names))


def yearly(
    table: pd.DataFrame, year: pd.Series, taken: Iterable[str] = ()
) -> tuple[pd.DataFrame, list[str]]:
    """Each year's mean of the values given, and notes. A year that lacks a column is left out.

    ``table`` goes row for row with ``year``. ``taken`` holds the model's own parameters.
    """
    numbers = table.apply(pd.to_numeric, errors="coerce").astype(float)
    years = numbers.groupby(year.to_numpy())
    means, notes = years.mean().dropna(), []
    for name, column in table.items():
        if name in taken:
            raise _refused(f"{name} has the name of a parameter; rename the column")
        if len(bad := column[column.notna() & ~np.isfinite(numbers[name])]):
            raise _refused(f"{name} needs numbers, but has '{bad.iloc[0]}'")
        if len(means) < 2 or np.ptp(means[name]) <= 1e-9 * means[name].abs().max():
            raise _refused(f"{name} needs values that differ from year to year")
        if varied := int((years[name].nunique() > 1).sum()):
            notes.append(f"{name} differs within {varied} of the years, and their means were used.")
    if np.linalg.matrix_rank(means.corr().to_numpy(), tol=1e-8) < table.shape[1]:
        raise _refused(f"{table.columns[-1]} cannot be told from the others; leave one out")
    if gaps := sorted(set(year) - set(means.index)):
        when = listing(gaps, 8)
        notes.append(f"survival from {when} was left out, because a covariate has no value.")
    return means, notes


def _refused(problem: str) -> InputError:
    return InputError(f"The covariate {problem}.", option="covariates")
