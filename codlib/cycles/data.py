"""From one area's hauls to the arrays that the two log densities read.

Arrays are padded to a few standard sizes and masked, so that JAX compiles each density once.
"""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from numpy.polynomial.chebyshev import chebinterpolate
from scipy.special import gammaln

from codlib._two_ages import one_fish
from codlib.errors import InputError
from codlib.results import Check
from codlib.screening import listing
from codlib.survey import Survey

MIN_YEARS = 8
MAX_YEARS = 500
MAX_STATIONS = 1000
LOG_SIZE_LIMIT = 10.0
"""The negative binomial's size parameter is tabulated between exp(-10) and exp(10)."""


@dataclass
class Area:
    """One area, ready for a log density, and what its user should be told."""

    years: np.ndarray
    arrays: dict[str, Any]
    notes: list[str] = field(default_factory=list)
    checks: list[Check] = field(default_factory=list)


def totals(data: Survey, area: str) -> pd.DataFrame:
    """One area's ``age0`` and ``age1`` by year, summed over stations, at its median yearly effort.

    These are the series that the paper analyses. A year without a count is NaN.

    >>> from codlib import datasets
    >>> survey = datasets.load("simulated")
    >>> list(totals(survey, survey.areas[0]))
    ['age0', 'age1']
    """
    survey = data.select(area)
    effort = _usual_effort(survey)
    return pd.DataFrame({f"age{a}": effort * survey.cpue(a, "area").iloc[:, 0] for a in (0, 1)})


def published(survey: Survey, adult_survival: float) -> Area:
    """Each year's summed counts, beside the earlier counts that the paper's equations need."""
    hauls = survey.hauls[["age0", "age1"]]
    if (hauls % 1 > 0).any(axis=None):
        raise InputError(
            "the paper's Poisson fit needs whole numbers of fish; the recommended fit takes indices"
        )
    raised = totals(survey, survey.areas[0])
    catch = np.array([survey.catch(a, "area").iloc[:, 0] for a in (0, 1)])
    effort = np.array([survey.effort(a, "area").iloc[:, 0] for a in (0, 1)]) / _usual_effort(survey)
    older = raised["age1"]
    adults = adult_survival * older.shift(1) + adult_survival**2 * older.shift(2)
    earlier = np.array([adults, raised["age0"].shift(1), older.shift(1)])

    counted = ~np.isnan(catch) & ~np.isnan([earlier[0], earlier[1] + earlier[2]])
    used = counted & [earlier[0] > 0, earlier[1] * earlier[2] > 0]
    for age, equation in enumerate(("reproduction", "survival")):
        if (n := (used[age] & (catch[age] > 0)).sum()) < MIN_YEARS:
            raise InputError(
                f"the {equation} equation needs at least {MIN_YEARS} years with fish that follow "
                f"years with fish, and there are {n}"
            )
    notes = []
    if (lost := (counted & ~used).any(axis=0)).any():
        notes.append(f"left out {listing(survey.years[lost])}, which would need the log of a zero.")
    if np.nanmax(np.abs(effort - 1)) > 1e-9:
        notes.append("effort varies between years, so the sums were adjusted for it.")

    keep = used.any(axis=0)
    _limit(keep.sum(), MAX_YEARS, "years")
    logs = np.log(np.where(used[[0, 1, 1]], earlier, 1.0))
    centre = logs[1:, used[1]].mean(axis=1)
    if np.linalg.matrix_rank(logs[1:, used[1]].T - centre, tol=1e-8) < 2:
        raise InputError("the two ages do not vary independently, so beta and gamma are confounded")
    arrays = {
        "catch": np.where(used, catch, 0.0)[:, keep],
        "effort": np.where(used, effort, 0.0)[:, keep],
        "logs": logs[:, keep],
        "centre": centre,
    }
    return Area(survey.years.to_numpy()[keep], arrays, notes)


def latent(survey: Survey) -> Area:
    """Catch and effort by age, year and station. An effort of 0 marks a catch not taken."""
    hauls, notes = survey.hauls, []
    hauls = hauls[hauls[["age0", "age1"]].notna().any(axis=1)]
    fixed = survey.has("station") and hauls.groupby("station")["year"].nunique().median() >= 3
    if not fixed:
        hauls["station"] = hauls.groupby("year").cumcount()
        if hauls["station"].any():
            notes.append("there are no fixed stations, so a year's hauls count as replicates.")
    years, year = np.unique(hauls["year"], return_inverse=True)
    station, stations = pd.factorize(hauls["station"])
    _limit(len(years), MAX_YEARS, "years")
    _limit(len(stations), MAX_STATIONS, "stations, or hauls a year,")

    catch, effort = np.zeros((2, 2, len(years), len(stations)))
    for age in (0, 1):
        values = hauls[f"age{age}"]
        np.add.at(catch[age], (year, station), values.fillna(0))
        np.add.at(effort[age], (year, station), hauls["effort"].where(values.notna(), 0))
    follows = np.array([np.isin(years - 1, years), np.isin(years - 2, years)])
    linked = np.array([follows[0] & follows[1], follows[0]])
    _require_information(catch, effort, linked)

    replicated = np.median((effort[1] > 0).sum(axis=1)[effort[1].any(axis=1)]) >= 2
    found = "several catches, which measure" if replicated else "one catch, so nothing measures"
    checks = [
        Check(
            bool(replicated),
            f"Most years have {found} the sampling error.",
            "Its split from real variation rests on the model and the priors, and beta with it. "
            "Give the catch by station if you can.",
        )
    ]
    effort /= _usual_effort(survey)
    for age in (0, 1):
        if (hauls[f"age{age}"] % 1 > 0).any():
            unit, how = one_fish(catch[age][effort[age] > 0], least=1000)
            catch[age], effort[age] = np.round(catch[age] / unit), effort[age] / unit
            notes.append(f"age {age} is not in whole numbers, so {how}.")

    total, counted = catch.sum(axis=2), effort.any(axis=2)
    guess = np.log((total + 0.5) / np.where(counted, effort.sum(axis=2), 1))
    centre = np.average(guess, axis=1, weights=counted)
    guess = counted * (guess - centre[:, None])
    arrays = {
        "catch": catch,
        "effort": effort,
        "log_effort": np.log(np.where(effort > 0, effort, 1)),
        "total": total,
        "hauls": (effort > 0).sum(axis=2).astype(float),
        "guess": guess,
        # The prior variance of a log abundance that follows a gap, and so has no equation.
        "spread": np.maximum(np.average(guess**2, axis=1, weights=counted), 0.25),
        "centre": centre,
        "linked": linked,
        "stations": np.full(len(stations), fixed and len(stations) > 1),
        "gamma_terms": np.array([_gamma_terms(c[c > 0]) for c in catch]),
    }
    return Area(years, arrays, notes, checks)


def padded(areas: list[Area]) -> list[dict[str, Any]]:
    """The areas' arrays, filled out with zeros to one size."""
    years = 20 * -(-max(len(area.years) for area in areas) // 20)
    stations = 8 * -(-max(len(area.arrays.get("stations", ())) for area in areas) // 8)

    def pad(name: str, array: np.ndarray) -> np.ndarray:
        if name in ("centre", "spread", "gamma_terms"):
            return array
        size = (stations,) if name == "stations" else (len(array), years, stations)[: array.ndim]
        return np.pad(array, [(0, new - old) for new, old in zip(size, array.shape, strict=True)])

    return [{name: pad(name, array) for name, array in area.arrays.items()} for area in areas]


def _usual_effort(survey: Survey) -> float:
    hauls = survey.hauls.dropna(subset=["age0", "age1"], how="all")
    return float(hauls.groupby("year")["effort"].sum().median())


def _require_information(catch: np.ndarray, effort: np.ndarray, linked: np.ndarray) -> None:
    counted = effort.sum(axis=2) > 0
    cohorts = (linked[1, 1:] & counted[0, :-1] & counted[1, 1:]).sum()
    if cohorts < MIN_YEARS:
        raise InputError(
            f"the fit needs at least {MIN_YEARS} cohorts counted at age 0 and again a year later "
            f"at age 1, and there are {cohorts}"
        )
    if linked[0].sum() < MIN_YEARS // 2:
        raise InputError("reproduction needs runs of three years in a row, and there are too few")
    for age, years in enumerate(catch.any(axis=2).sum(axis=1)):
        if years < MIN_YEARS // 2:
            raise InputError(f"age {age} was caught in {years} years, too few to show its changes")


def _gamma_terms(counts: np.ndarray) -> np.ndarray:
    """The negative binomial's gamma functions, summed, as a Chebyshev series in its log size.

    They depend on that one parameter alone, and would otherwise take most of the sampler's time.
    """
    values, repeats = np.unique(counts, return_counts=True)

    def total(point: np.ndarray) -> np.ndarray:
        size = np.exp(LOG_SIZE_LIMIT * point)[:, None]
        return (gammaln(values + size) - gammaln(size) - gammaln(values + 1)) @ repeats

    return chebinterpolate(total, 79)


def _limit(found: int, most: int, what: str) -> None:
    if found > most:
        raise InputError(f"the fit takes at most {most} {what} in an area, and there are {found}")
