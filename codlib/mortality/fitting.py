"""Fit every area of a survey, and say what to make of the result."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from tqdm import tqdm

from codlib._covariates import listed, yearly
from codlib._two_ages import TwoAgeFit, adjusted, as_survey, log_cohorts
from codlib.errors import InputError, option, require_number
from codlib.mortality import checks
from codlib.mortality.cohorts import Readings, cohort_rows, error_limits, fit_cohorts
from codlib.mortality.counts import fit_counts
from codlib.mortality.covariance import check_signal, fit_covariance
from codlib.mortality.data import (
    Samples,
    error_slope,
    floor_for,
    lagged,
    log_means,
    means,
    samples,
)
from codlib.mortality.model import Structure
from codlib.mortality.pairs import within_hauls
from codlib.survey import Survey

MIN_COHORTS = 8
_THETAS = ("theta_x", "theta_y")
_PARAMETERS = (*_THETAS, "year_var", *Structure(True).names, "phi_next")
_Z = 1.959964

Thetas = tuple[float | None, float | None]


@dataclass(repr=False, eq=False, kw_only=True)
class MortalityFit(TwoAgeFit):
    """The result of `fit`. Its groups are areas, and ``estimates`` also has a column ``se``."""

    minus_w = "alpha"

    areas: pd.DataFrame
    """For each fitted area: its ``cohorts``, and the share of its means that were ``zeros``."""
    as_published: bool
    delayed: bool
    year_effect: bool = False
    """Whether a year effect was fitted. If so, ``year_var`` is among the estimates."""
    covariates: tuple[str, ...] = ()
    """The columns that act on survival. Each is among the estimates, under its own name."""

    def wide(self, column: str = "estimate") -> pd.DataFrame:
        """One column of ``estimates``, with a row for each area, like the paper's tables."""
        found, names = self.estimates, self.estimates["parameter"].unique()
        keys = zip(found["group"], found["parameter"], strict=True)
        cells = dict(zip(keys, found[column], strict=True))
        rows = [[cells[area, name] for name in names] for area in self.areas.index]
        return pd.DataFrame(rows, self.areas.index, names)


def fit(
    data: Survey | pd.DataFrame,
    *,
    as_published: bool = False,
    delayed: bool = False,
    year_effect: bool = True,
    covariates: Sequence[str] | str = (),
    theta_x: float | None = None,
    theta_y: float | None = None,
    seed: int = 0,
    progress: bool = False,
) -> MortalityFit:
    """Estimate density-dependent mortality in each area, allowing for sampling error.

    ``data`` is a survey, or a table of hauls as `codlib.read_survey` takes.

    The default fits the paper's model to the counts themselves, as negative binomial samples with
    station effects. Its ``theta_x`` and ``theta_y`` describe a year of median abundance.
    ``as_published`` follows the paper: log mean catches with a floor for zeros, theta from the
    slope of standard error on mean, and maximum likelihood on their covariance matrix.

    The default also allows for a year effect: a catchability that changes from year to year, alike
    at every station and for both ages. It shows as a covariance of the two ages within a year, and
    ``year_var`` is its variance on the log scale. A year that is really good for both recruitment
    and survival looks the same, and then makes density dependence seem weaker than it is. A yearly
    error in one age alone cannot be seen, and still passes for density dependence.
    ``year_effect=False`` assumes that there is none, as ``as_published`` always does.

    ``delayed`` adds ``beta`` and ``rho`` (the paper's Eq. 6). The default lets the 0-group be
    autocorrelated, and ``as_published`` takes it to be independent from year to year.

    ``covariates`` names columns that act on survival, such as temperature. The value of year t acts
    on the 0-group of year t, until it is counted again at age 1. Its effect, named as the column
    is, is the change in log survival for one unit. It may go with the cohort's size too: ``phi``
    is then the variance that it leaves unexplained. An area's hauls of one year are averaged. A
    year with no value loses its cohort, and ``notes`` says so. Text and constants are refused.

    ``theta_x`` and ``theta_y`` fix the whole error variance of that age's log mean catch, year
    effect included, in every area. So with ``theta_x`` no year effect is fitted. A survey with one
    sample a year needs both. Nothing here is random, so ``seed`` has no effect.

    >>> from codlib import mortality, simulate
    >>> survey = simulate.survey(simulate.Design.regular(60, 12, areas=2), seed=1)
    >>> mortality.fit(survey).crowding()["estimate"].round(1).to_dict()  # the truth is 0.26
    {'Area 1': 0.5, 'Area 2': 0.1, 'all': 0.3}
    """
    covariates = listed(covariates)
    if covariates and as_published:
        raise InputError("The paper's fit takes no covariates.", option="as_published")
    data = as_survey(data, "mortality", covariates)
    if covariates:  # refuse what no area could use
        yearly(data.covariates[covariates], data.hauls["year"], _PARAMETERS)
    thetas = theta_x, theta_y
    notes = []
    for name, theta in zip(_THETAS, thetas, strict=True):
        if theta is not None:
            require_number(name, theta, 0)
            notes.append(f"{name} was fixed at {theta:g}.")
    year_effect = year_effect and not as_published
    if year_effect and theta_x is not None:
        notes.append("No year effect was fitted, so theta_x must include any that there is.")
        year_effect = False
    shared = tuple(age for age in (0, 1) if year_effect and thetas[age] is None)
    structure = Structure(delayed, shared, covariates=tuple(covariates))

    tables, facts, empties, reasons, points, leans = {}, {}, {}, {}, {}, {}
    by_area = data.hauls.groupby("area", sort=False)
    for area, hauls in tqdm(by_area, desc="areas", disable=not progress, leave=False, delay=2):
        try:
            z, said = None, list[str]()
            if covariates:
                z, said = yearly(data.covariates.loc[hauls.index, covariates], hauls["year"])
                hauls = hauls.assign(age0=hauls["age0"].where(hauls["year"].isin(z.index)))
            ages = samples(hauls, 0), samples(hauls, 1)
            cohorts = _usable_cohorts(ages, thetas, structure, z)
            if as_published:
                tables[area], remarks = _published(ages, thetas, delayed)
            else:
                tables[area], remarks, empties[area] = _recommended(ages, thetas, structure, z)
        except InputError as error:
            reasons[area], remedy = str(error).rstrip("."), error.option
            continue
        zeros = max(np.mean(~age.catch.any(axis=1)) for age in ages)
        facts[area] = {"cohorts": cohorts, "zeros": zeros}
        leans[area] = tables[area].attrs.pop("lean", 0.0)
        notes += [f"{area}: {remark}" for remark in said + remarks]
        points[area] = _points(log_cohorts(data, area), tables[area], z)
    if not tables:
        first = "; ".join(f"{area}: {reason}" for area, reason in list(reasons.items())[:3])
        more = f"; and {len(reasons) - 3} more" if len(reasons) > 3 else ""
        raise InputError(f"{data.name}: no area can be fitted. {first}{more}.", option=remedy)
    notes += [f"Left out {area}: {reason}." for area, reason in reasons.items()]

    order = [*_THETAS, "alpha", "phi", "psi", *(["beta", "rho"] if delayed else [])]
    order += ["year_var"] * year_effect + covariates
    if covariates:
        notes.append(
            f"A year's {' and '.join(covariates)} acts on that year's 0-group, until age 1. "
            "An effect is the change in log survival for one unit."
        )
    estimates = pd.concat(
        {a: t.loc[order] for a, t in tables.items()}, names=["group", "parameter"]
    )
    result = MortalityFit(
        title=f"{'Direct and delayed' if delayed else 'Direct'} density-dependent mortality, "
        + ("as published" if as_published else "fitted to the counts"),
        estimates=estimates.reset_index()[
            ["group", "parameter", "estimate", "lower", "upper", "se"]
        ],
        notes=notes,
        areas=pd.DataFrame.from_dict(facts, orient="index").rename_axis("area"),
        as_published=as_published,
        delayed=delayed,
        year_effect=year_effect,
        covariates=tuple(covariates),
        origin=data.origin,
        points=pd.concat(points, names=["area"]),
        leans=list(leans.values()),
    )
    result.checks = checks.of_areas(result, floored=as_published or thetas != (None, None))
    if year_effect:
        result.checks += checks.of_year_effect(result, pd.Series(empties))
    result.checks += data.screen()
    return result


def _points(cohorts: pd.DataFrame, table: pd.DataFrame, z: pd.DataFrame | None) -> pd.DataFrame:
    found = table["estimate"]
    points = adjusted(cohorts, -found["alpha"], 0.0 if z is None else z @ found[z.columns])
    if pull := table.attrs.pop("pull", None):  # the fit's own, which knows of the year effect
        points["pull"] = pd.Series(pull)
    return points


def _usable_cohorts(
    ages: tuple[Samples, Samples], thetas: Thetas, structure: Structure, z: pd.DataFrame | None
) -> int:
    rows, delayed = cohort_rows((ages[0].years, ages[1].years), structure), structure.delayed
    if (cohorts := len(rows[0])) < (needed := MIN_COHORTS + 4 * delayed + len(structure.slopes)):
        run = "three" if delayed else "two"
        raise InputError(f"{cohorts} cohorts have {run} years in a row, and {needed} are needed")
    if z is not None:  # it may vary only in years that begin no cohort
        years = ages[0].years[rows[0]]
        yearly(z.loc[years], pd.Series(years))
    if structure.shared and (together := np.count_nonzero(rows[2] >= 0)) < MIN_COHORTS:
        raise InputError(
            f"a year effect needs {MIN_COHORTS} cohorts whose second year has counts of both ages, "
            f"and there are {together}; {option('year_effect', False)} assumes that there is none",
            option="year_effect",
        )
    for age, (data, theta) in enumerate(zip(ages, thetas, strict=True)):
        rate = data.catch.sum(axis=1)[rows[age]] / data.effort.sum(axis=1)[rows[age]]
        if (caught := np.count_nonzero(rate)) < 4:
            raise InputError(
                f"the {age}-group was caught in {caught} of the cohorts, and 4 are needed"
            )
        if np.ptp(rate) <= 1e-9 * rate.max():
            raise InputError(f"the {age}-group catch is the same in every year")
        if theta is None and data.replicated_years < 4:
            raise InputError(
                "sampling error cannot be estimated without several stations or hauls a year; "
                f"give {option('theta_x')} and {option('theta_y')}",
                option="theta_x",
            )
    return cohorts


def _logs(mean: pd.Series, age: int, floor: float, remarks: list[str]) -> pd.Series:
    if zeros := int((mean == 0).sum()):
        remarks.append(f"a mean {age}-group catch of 0 became {floor:.3g} in {zeros} of the years.")
    return log_means(mean, floor)


def _published(
    ages: tuple[Samples, Samples], thetas: Thetas, delayed: bool
) -> tuple[pd.DataFrame, list[str]]:
    rows, series = {}, []
    remarks: list[str] = []
    for age, (name, theta) in enumerate(zip(_THETAS, thetas, strict=True)):
        by_year = means(ages[age])
        mean = by_year["mean"]
        series.append(_logs(mean, age, floor_for(mean), remarks))
        if theta is not None:
            rows[name] = theta, 0.0
            continue
        slope, se = error_slope(by_year)
        if np.isnan(slope):
            raise InputError(
                f"fewer than 3 years have every station and a {age}-group catch, so {name} "
                "cannot be estimated as published; give it, or use the default estimator",
                option=name,
            )
        rows[name] = np.log1p(slope**2), 2 * slope * se / (1 + slope**2)
    data = lagged(*series, delayed=delayed)
    model = "delayed" if delayed else "direct"
    found = fit_covariance(data.cov(), len(data), rows["theta_x"][0], rows["theta_y"][0], model)
    if not found.converged:
        raise InputError("the fit did not converge")
    rows |= {name: (found.params[name], found.se[name]) for name in found.params.index}
    estimate, se = np.array(list(rows.values())).T
    lowest = [0 if name in (*_THETAS, "phi", "psi") else -np.inf for name in rows]
    limits = {"lower": np.maximum(estimate - _Z * se, lowest), "upper": estimate + _Z * se}
    return pd.DataFrame({"estimate": estimate, "se": se, **limits}, index=list(rows)), remarks


def _recommended(
    ages: tuple[Samples, Samples], thetas: Thetas, structure: Structure, z: pd.DataFrame | None
) -> tuple[pd.DataFrame, list[str], float]:
    """The estimates, remarks on them, and the z score for hauls that are empty of both ages."""
    readings = []
    remarks: list[str] = []
    for age, (data, theta) in enumerate(zip(ages, thetas, strict=True)):
        if theta is None:
            counts = fit_counts(data)
            if not counts.converged:
                raise InputError(f"the model of the {age}-group hauls did not converge")
            if counts.rule:
                remarks.append(f"age {age} is not in whole numbers, so {counts.rule}.")
            readings.append(Readings(data.years, *counts.reading(), counts))
        else:
            mean = means(data)["mean"]
            value = _logs(mean, age, mean[mean > 0].min() / 2, remarks).to_numpy()
            check_signal(_THETAS[age], theta, value.var(ddof=1))
            readings.append(Readings(data.years, value, np.full(len(value), float(theta))))
    columns = ["estimate", "se", "lower", "upper"]
    errors, empties = pd.DataFrame(map(error_limits, readings), list(_THETAS), columns), 0.0
    if len(structure.shared) == 2:
        correlation, empties = within_hauls(ages, [r.counts for r in readings if r.counts])
        covariance = correlation * np.sqrt(errors["estimate"].prod())
        structure = replace(structure, within_hauls=covariance)
    table = fit_cohorts((readings[0], readings[1]), structure, z)
    errors.attrs = table.attrs  # concat keeps only what both have
    return pd.concat([errors, table]), remarks, empties
