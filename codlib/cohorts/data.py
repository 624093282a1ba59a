"""Which indices the chain model uses, and whether they can tell crowding from error."""

from collections.abc import Iterable, Mapping
from numbers import Integral, Real
from os import PathLike

import numpy as np
import pandas as pd
from scipy import linalg

from codlib._covariates import yearly
from codlib.cohorts.model import NAMES
from codlib.errors import InputError, option, require
from codlib.readers.indices import COLUMNS, from_fleets, read_indices
from codlib.readers.table import Source
from codlib.stock import Stock

FEWEST_COHORTS = 8
MOST_AHEAD = 3
MOST_INDICES = 4000
"""In one stock. Time grows with the cube of this number, and memory with its square."""

Breaks = int | Iterable[int] | Mapping[str, int | Iterable[int]]


def as_table(data: Source | Stock, covariates: list[str], notes: list[str]) -> pd.DataFrame:
    """The data as `read_indices` gives them, once checked for what only this model needs."""
    if isinstance(data, Stock):
        data = from_fleets(data.fleets, data.name)
    if not isinstance(data, pd.DataFrame | str | PathLike):
        raise InputError(
            "Following cohorts takes a stock, or a table with the columns year, age and index, "
            "and if need be stock, survey and timing. Counts at ages 0 and 1 alone will not do."
        )
    rows = read_indices(data, covariates=covariates)
    notes += rows.attrs.get("notes", [])
    if (rows["year"] - rows["year"].median()).abs().max() > 300:
        span = f"{rows['year'].min()} to {rows['year'].max()}"
        raise InputError(f"The years may span 600 at most, but they run from {span}.")
    if rows["stock"].nunique() > 1 and (rows["stock"] == "all").any():
        raise InputError("The name 'all' is kept for the pooled result. Rename that stock.")
    if rows["index"].isna().all():
        raise InputError("The table holds no index.")
    return rows


def with_settings(
    table: pd.DataFrame, timing: Mapping[str, float] | None, breaks: Breaks | None
) -> pd.DataFrame:
    """Set the dates given, and number each survey's periods of constant catchability."""
    rows = table[COLUMNS].dropna(subset="index").assign(period=0)

    def named(name: str, keyword: str) -> pd.Series:
        labels = [rows["stock"], rows["survey"], rows["stock"] + "/" + rows["survey"]]
        found = pd.concat(
            [label.str.casefold() == str(name).casefold() for label in labels], axis=1
        )
        if name != "all" and not found.any(axis=None):
            choices = ", ".join(labels[2].unique()[:30])
            raise InputError(
                f"{option(keyword)} names {name!r}, which is no stock or survey in {choices}.",
                option=keyword,
            )
        return found.any(axis=1) | (name == "all")

    require(isinstance(timing, Mapping | None), "timing", "a date for each survey's name", timing)
    for name, date in (timing or {}).items():
        valid = isinstance(date, Real) and 0 <= float(date) <= 1
        require(valid, "timing", f"a fraction of the year for {name}", date)
        rows.loc[named(name, "timing"), "timing"] = float(date)
    if not isinstance(breaks, Mapping):
        breaks = {} if breaks is None else {"all": breaks}
    for name, years in breaks.items():
        chosen = named(name, "breaks")
        for year in years if isinstance(years, Iterable) else [years]:
            seen = rows.loc[chosen, "year"]
            valid = isinstance(year, Integral) and seen.min() < year <= seen.max()
            span = f"from {seen.min() + 1} to {seen.max()} for {name}"
            require(valid, "breaks", f"the first year of a new catchability, {span}", year)
            rows["period"] += chosen & (rows["year"] >= year)
    return rows


def choose(
    rows: pd.DataFrame, ages: tuple[int, int] | None, zeros: str, notes: list[str]
) -> pd.DataFrame:
    """The rows of one stock that are to be fitted. A note accounts for all the others."""
    catch = rows.groupby(["survey", "year"])["index"]
    empty = (catch.transform("max") == 0) & (catch.transform("size") > 2)
    for survey, years in rows[empty].groupby("survey")["year"]:
        listed = ", ".join(map(str, years.unique()))
        notes.append(f"{survey} is zero at every age in {listed}, taken to mean no survey.")
    rows = rows[~empty]
    if ages is None:
        youngest = rows.loc[rows["index"] > 0, "age"].min()
        ages = (0, 3) if not youngest > 1 else (youngest, youngest + 2)
    inside = rows["age"].between(*ages)
    if not inside.all():
        others = ", ".join(map(str, np.unique(rows.loc[~inside, "age"])))
        notes.append(f"ages not used: {others}. To choose others, set {option('ages')}.")
    if idle := sorted(set(rows["survey"]) - set(rows.loc[inside, "survey"])):
        notes.append(f"surveys with none of the chosen ages: {', '.join(idle)}.")
    if rows.groupby("survey")["age"].max().between(max(ages[0], 2), ages[1]).any():
        notes.append(
            f"no age is taken to be a plus group. If the oldest is one, set {option('ages')}."
        )
    rows = rows[inside]

    fished = rows.groupby("survey")["year"].unique()
    holes = sum(
        pd.Series(fished[survey]).between(years.min(), years.max()).sum() - len(years)
        for (survey, _), years in rows.groupby(["survey", "age"])["year"]
    )
    if holes:
        notes.append(f"indices absent in a survey's year, taken as missing and not zero: {holes}.")
    blank = rows.groupby(["survey", "age", "period"])["index"].transform("max") == 0
    for (survey, age), series in rows.groupby(["survey", "age"]):
        index, label = series["index"], f"{survey} at age {age}"
        if (index == 0).mean() > 0.5:
            notes.append(
                f"left out {label}: {sum(index == 0)} of its {len(index)} values are zero."
            )
        elif sum(index > 0) < 4 or index[index > 0].nunique() < 2:
            notes.append(f"left out {label}: it has too few values above zero, or they never vary.")
        else:
            if blank[series.index].any():
                notes.append(f"left out {label} for a period in which it is always zero.")
            continue
        blank[series.index] = True
    rows = rows[~blank]
    if count := sum(rows["index"] == 0):
        fate = (
            "left out" if zeros == "drop" else "taken as below the smallest index of their series"
        )
        notes.append(f"zeros {fate}: {count}.")
        rows = rows[rows["index"] > 0] if zeros == "drop" else rows
    if len(rows) > MOST_INDICES:
        raise InputError(
            f"it has {len(rows):,} indices, over the limit of {MOST_INDICES:,}.", option="ages"
        )
    _refuse_copies(rows[rows["index"] > 0])

    dates = rows.groupby("survey")["timing"]
    undated = dates.mean().index[dates.mean().isna()]
    if 0 < len(undated) < dates.ngroups:
        raise InputError(
            f"some surveys have a date, but not {', '.join(undated)}. Set {option('timing')}.",
            option="timing",
        )
    if len(undated) > 1:
        notes.append(
            f"the surveys are taken to be at one time of year. If not, set {option('timing')}."
        )
    if (dates.max() - dates.min() > 0.01).any():
        notes.append("each survey is placed at its mean date.")
    return rows.assign(timing=dates.transform("mean").fillna(0.5))


def standardised(
    table: pd.DataFrame, names: list[str], chosen: pd.DataFrame, notes: list[str]
) -> tuple[pd.DataFrame | None, pd.Series, list[pd.DataFrame]]:
    """One stock's covariates in every year that its cohorts lived, and their standard deviations.

    A gap is filled from the years around it, as far as the covariate's autocorrelation allows. The
    last result has a copy for each independent doubt about the gaps, moved by that doubt's size.
    """
    if not names:
        return None, pd.Series(), []
    values, said = yearly(table[names], table["year"], taken=[*NAMES, *COLUMNS[3:]])
    notes += [note for note in said if "left out" not in note]
    counted, reach = np.unique(chosen["year"]), chosen["age"].max() + 1
    gaps = np.setdiff1d(counted[:-1], values.index)
    if len(gaps) > len(counted) / 3:
        problem = f"a covariate has no value in {len(gaps)} of the {len(counted)} years of survey."
        raise InputError(problem, option="covariates")
    if len(gaps):
        notes.append(f"covariates filled in from other years: {', '.join(map(str, gaps))}.")
    values = values.reindex(range(counted[0] - reach, counted[-1] + reach + MOST_AHEAD))
    scale, known = values.std(), values.notna().all(axis=1).to_numpy()
    if not (scale > 0).all():
        raise InputError(f"{scale.idxmin()} never varies in these years.", option="covariates")
    z, doubts = (values - values.mean()) / scale, []
    for name in names:
        likeness = np.clip(np.nan_to_num((z[name] * z[name].shift()).mean()), -0.95, 0.95)
        near = linalg.toeplitz(likeness ** np.arange(len(z)))
        weights = np.linalg.solve(near[known][:, known], near[known]).T
        z[name] = weights @ z[name][known]
        root = np.linalg.cholesky((near - weights @ near[known])[~known][:, ~known])
        doubts += [(name, shift) for shift in root.T @ np.eye(len(z))[~known]]
    return z, scale, [z.assign(**{name: z[name] + shift}) for name, shift in doubts]


def _refuse_copies(rows: pd.DataFrame) -> None:
    """A copy of a series would pass for a second count, and make both seem free of error."""
    logs = np.log(rows.pivot(index="year", columns=["survey", "age"], values="index"))
    for pair in np.argwhere(np.triu(logs.corr(min_periods=6).to_numpy() > 0.99999, 1))[:1]:
        names = " and ".join("{} at age {}".format(*logs.columns[k]) for k in pair)
        raise InputError(f"{names} are copies of each other, but for their unit. Leave one out.")


def linked_cohorts(rows: pd.DataFrame) -> int:
    """How many cohorts carry the best estimate of w by an instrument. Refuses if too few do.

    That takes an index from age 1 on, one at an older age, and a third that is no later than
    the first, so that crowding can be told from the first one's error.
    """
    counted = rows[rows["index"] > 0]
    cohort = pd.factorize(counted["year"] - counted["age"])[0]
    series = counted.groupby(["survey", "age"])
    seen = np.zeros((series.ngroups, len(counted)))
    seen[series.ngroup().to_numpy(int), cohort] = 1
    shared, ages = seen @ seen.T, series["age"].first().to_numpy()
    dates = ages + series["timing"].first().to_numpy()
    best = 0
    for middle in np.flatnonzero(ages >= 1):
        third = (dates <= dates[middle]) & (np.arange(len(ages)) != middle)
        links = np.minimum(shared[third][:, ages > ages[middle]], shared[third][:, [middle]])
        best = max(best, int(links.max(initial=0)))
    if best >= FEWEST_COHORTS:
        return best
    if len(set(ages[ages >= 1])) < 2:
        found = ", ".join(map(str, np.unique(ages))) or "none"
        reason = f"it needs two ages from age 1 on, and the usable ages are: {found}"
    elif best:
        reason = f"only {best} cohorts are counted three times, and it needs {FEWEST_COHORTS}"
    else:
        reason = (
            "counting error and crowding look alike unless the same cohorts are counted at a "
            "third age, or by a second survey at the younger age"
        )
    raise InputError(f"w cannot be estimated: {reason}.")
