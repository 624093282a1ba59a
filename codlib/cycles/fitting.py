"""Fit the model to each area of a survey: the paper's way, or with latent abundances."""

import zlib
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from codlib import mcmc
from codlib._jax import require_jax
from codlib._two_ages import TwoAgeFit, adjusted, as_survey, log_cohorts
from codlib.cycles import checks
from codlib.cycles.data import Area, latent, padded, published
from codlib.cycles.model import Model
from codlib.errors import InputError, require_known, require_number, say
from codlib.survey import Survey

if TYPE_CHECKING:
    from codlib.cycles.sampling import Posterior

__all__ = ["CyclesFit", "fit"]

_ORDER = (
    *("alpha_const", "alpha_mean", "alpha_var", "beta", "gamma", "c"),
    *("survival_var", "year_var", "overdispersion0", "overdispersion1", "spawner_effect"),
)
_ATTEMPTS = ((1, 0.85), (2, 0.93), (4, 0.99), (12, 0.99))
"""Thinning and target acceptance. A run that fails a check is repeated, longer and finer."""


@dataclass(repr=False, eq=False, kw_only=True)
class CyclesFit(TwoAgeFit):
    """The result of `fit`."""

    minus_w = "beta"

    as_published: bool
    adult_survival: float
    draws: dict[tuple[str, str], np.ndarray] = field(default_factory=dict)
    """Posterior draws by ``(area, parameter)``, each shaped (chains, draws)."""
    abundance: pd.DataFrame = field(default_factory=pd.DataFrame)
    """Estimate, lower and upper by area, age and year. Empty for the paper's fit, which takes
    the counts for the abundances."""

    @property
    def areas(self) -> list[str]:
        """The areas that were fitted."""
        return list(self.estimates["group"].unique())

    def model(self, area: str) -> Model:
        """The `Model` with one area's posterior medians."""
        require_known("fit for area", area, self.areas)
        found = self.estimates[self.estimates["group"] == area].set_index("parameter")["estimate"]
        if found.get("spawner_effect", 1) != 1:
            raise InputError("Model has recruits proportional to adults, and this fit does not.")
        names = ("beta", "gamma", "c", "alpha_mean", "alpha_var", "survival_var")
        values = {name: float(found.get(name, 0)) for name in names}
        return Model(**values, adult_survival=self.adult_survival)


def fit(
    data: Survey | pd.DataFrame,
    *,
    as_published: bool = False,
    seed: int = 0,
    progress: bool = False,
    adult_survival: float = 0.4,
    proportional: bool = True,
    approximate: bool = False,
    year_effect: bool = True,
) -> CyclesFit:
    """Estimate density dependence and reproduction in each area of a survey, by MCMC.

    ``data`` is a survey, or a table of hauls as `codlib.read_survey` takes.

    The recommended fit treats each year's true abundances as unknown. Survival has noise of
    variance ``survival_var``, each station has its own catchability for each age, and a catch with
    mean m has variance ``m + overdispersion * m**2``. It takes effort, zeros, gaps and non-integer
    indices. The priors are normal(0, 1) for ``beta`` and ``gamma``, and gamma(shape 2, rate 2) for
    the square roots of the three variances and the two overdispersions.

    Weather, or a change of crew, can raise all of a year's catches together. The fit allows for
    such a *year effect*: a factor shared by an area's stations and both ages, drawn afresh each
    year, whose log has variance ``year_var``. It is known mainly from the two ages rising and
    falling together, so it is confounded with real years that are good for both reproduction and
    survival. An error peculiar to one age, or one that lasts for years, cannot be told from real
    change in two-age data: in the 0-group it passes for crowding. The prior keeps ``year_var``
    above 0, so its interval is no test of whether there is a year effect.

    ``as_published=True`` gives our reading of the paper's fit: each year's summed count is Poisson,
    given the counts of the years before. Its intervals are too narrow unless survival has no noise
    and the counts are exact.

    In both, abundance is the area's whole catch at its median yearly effort, which sets the scale
    of ``c``. ``adult_survival`` is the paper's λ, and is not estimated.

    Three options belong to the recommended fit. ``year_effect=False`` takes whatever the stations
    share for real, as the paper's fit always does. ``proportional=False`` lets recruits follow
    adults to an estimated power, ``spawner_effect``, where the paper has 1. ``approximate=True``
    replaces MCMC by a normal (Laplace) approximation, for simulation studies.

    >>> from codlib import cycles, simulate
    >>> survey = simulate.survey(simulate.Design.regular(60, 8), seed=1)
    >>> w = cycles.fit(survey, approximate=True).crowding().loc["Area 1"]
    >>> bool(w["lower"] < simulate.Truth().within < w["upper"])
    True
    """
    data = as_survey(data, "cycles")
    require_number("adult_survival", adult_survival, most=1, above=0)
    require_number("seed", seed, 0)
    if as_published and (approximate or not proportional):
        raise InputError(
            "approximate and proportional are options of the recommended fit only.",
            option="as_published",
        )

    areas, refused = {}, {}
    for name in data.areas:
        try:
            areas[name] = _prepare(data, name, as_published, adult_survival)
        except InputError as error:
            refused[name] = str(error)
    _require_one(data, len(areas), refused)

    require_jax()
    from codlib.cycles import likelihood, sampling, spawners  # these load JAX

    density = likelihood.published if as_published else likelihood.latent
    settings = {
        "adult_survival": float(adult_survival),
        "spawner_mean": 1.0 if proportional else 0.5,
        "spawner_sd": 0.0 if proportional else 1.0,
    }
    if year_effect and not as_published:
        settings["year_effect"] = True
    names = [name for name in _ORDER if name != "spawner_effect" or not proportional]
    runs = {}
    for (name, area), arrays in zip(areas.items(), padded([*areas.values()]), strict=True):
        if progress:
            say(f"Fitting {name} ({len(area.years)} years)")
        try:
            posterior = sampling.Posterior.locate(density, arrays | settings)
        except InputError as error:
            refused[name] = str(error)
            continue
        runs[name], draws = _run(posterior, name, names, seed, approximate)
        if as_published:
            area.checks.append(checks.poisson_scatter(area, draws))
        else:
            if approximate:
                possible = (np.abs(draws["states"]) < 100).all(axis=(2, 3))  # False for NaN too
                draws["states"] = draws["states"][possible][None]
                area.checks.append(checks.approximation(bool(possible.all())))
            runs[name].abundance = _abundance(draws["states"], area.years)
            area.checks.append(checks.informative(draws))
            if proportional:
                area.checks.append(spawners.proportional(posterior))
        if proportional:
            area.checks.append(checks.regulated(draws))
    _require_one(data, len(runs), refused)

    # An area that did not converge is left out, unless that leaves nothing to diagnose.
    kept = {name: run for name, run in runs.items() if not run.failure} or runs
    refused |= {name: runs[name].failure for name in runs if name not in kept}
    how = "Poisson counts, as published" if as_published else "latent abundances"
    posterior_draws = {key: value for run in kept.values() for key, value in run.draws.items()}
    result = CyclesFit(
        title=f"Cycles and trends: {how}{', Laplace approximation' if approximate else ''}",
        estimates=mcmc.estimates(posterior_draws),
        notes=[f"{name}: {note}" for name in kept for note in areas[name].notes]
        + [f"{name} was left out: {reason}." for name, reason in refused.items()],
        as_published=as_published,
        adult_survival=adult_survival,
        draws=posterior_draws,
        origin=data.origin,
    )
    points = {}
    for name in kept:
        cohorts, found = log_cohorts(data, name), result.params[name]
        elders = cohorts["elders"].fillna(cohorts["elders"].mean()).fillna(0)
        points[name] = adjusted(cohorts, -found["beta"], found["gamma"] * elders)
    result.points = pd.concat(points, names=["area"])
    if not as_published:
        result.abundance = pd.concat({a: run.abundance for a, run in kept.items()}, names=["area"])
    if not approximate:
        result.checks += mcmc.checks(
            pd.concat([run.diagnostics for run in kept.values()]),
            np.concatenate([run.diverging for run in kept.values()]),
            advice="The data say too little about this model. Pool areas, or add years.",
        )
    result.checks += checks.merged({name: areas[name].checks for name in kept})
    result.checks += data.screen()
    return result


@dataclass
class _Run:
    draws: dict[tuple[str, str], np.ndarray]
    abundance: pd.DataFrame = field(default_factory=pd.DataFrame)
    diagnostics: pd.DataFrame = field(default_factory=pd.DataFrame)
    diverging: np.ndarray = field(default_factory=lambda: np.zeros(0, bool))
    failure: str = ""


def _prepare(data: Survey, name: str, as_published: bool, adult_survival: float) -> Area:
    hauls = data.hauls
    for age in (0, 1):
        if hauls.loc[hauls["area"] == name, f"age{age}"].isna().all():
            raise InputError(f"age {age} was never counted")
    area = data.select(name) if len(data.areas) > 1 else data
    return published(area, adult_survival) if as_published else latent(area)


def _require_one(data: Survey, usable: int, refused: dict[str, str]) -> None:
    if not usable:
        name, reason = next(iter(refused.items()))
        where = f"No area can be fitted. In {name}, " if len(refused) > 1 else ""
        raise InputError(f"{data.name}: {where}{reason}.")


def _run(
    posterior: "Posterior", area: str, names: list[str], seed: int, approximate: bool
) -> tuple[_Run, dict[str, np.ndarray]]:
    """Sample until the checks pass. Also return the draws of everything, abundances included."""
    seeds = [seed, zlib.crc32(area.encode())]
    if approximate:
        found = posterior.approximate(seeds)
        return _Run({(area, name): found[name] for name in names if name in found}), found
    for thin, accept in _ATTEMPTS:
        found, diverging = posterior.sample([*seeds, thin], thin, accept)
        run = _Run({(area, name): found[name] for name in names if name in found})
        run.diagnostics, run.diverging = mcmc.diagnostics(run.draws), diverging
        failed = [check for check in mcmc.checks(run.diagnostics, diverging) if not check.passed]
        if not failed:
            break
        run.failure = f"its fit did not converge. {failed[0].finding.rstrip('.')}"
        if thin > 2 and run.diagnostics["ess_bulk"].min() < mcmc.MIN_ESS / 10:
            break  # a run three times as long would be far from enough too
    return run, found


def _abundance(states: np.ndarray, years: np.ndarray) -> pd.DataFrame:
    logs = np.quantile(states[..., : len(years)], [0.5, 0.025, 0.975], axis=(0, 1))
    index = pd.MultiIndex.from_product([(0, 1), years], names=["age", "year"])
    return pd.DataFrame(np.exp(logs).reshape(3, -1).T, index, ["estimate", "lower", "upper"])
