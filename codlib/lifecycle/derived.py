"""The quantities that Ohlberger et al. (2014) derive from the survey and from a fit."""

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from codlib.errors import InputError
from codlib.lifecycle.data import EARLY
from codlib.lifecycle.result import LifecycleFit

if TYPE_CHECKING:
    from xarray import DataArray

__all__ = [
    "corrected",
    "crowding_by_age",
    "stage_medians",
    "survival",
    "survival_correlations",
    "survivors",
    "variance_ratio",
]


def survival_correlations(
    index: pd.DataFrame, *, samples: int = 10_000, seed: int = 0
) -> pd.DataFrame:
    """For each age, the correlation of log abundance with survival through that age.

    ``index`` is a survey as years by ages. Survival is the log of the same cohort a year later
    less its log a year earlier, so it shares no observation with the abundance. Returns the
    median and 95% interval of bootstrap samples, for the ages that have at least six cohorts.

    >>> from codlib.lifecycle import simulate
    >>> survey = simulate.stock().stock.fleets["winter"].values
    >>> survival_correlations(survey, samples=100)["cohorts"].tolist()[:3]
    [28, 28, 28]
    """
    years = range(index.index.min(), index.index.max() + 1)
    logs = np.log(index.where(index > 0)).reindex(years)
    rng, rows = np.random.default_rng(seed), {}
    for age in [age for age in logs if age - 1 in logs and age + 1 in logs]:
        survival = logs[age + 1].shift(-1) - logs[age - 1].shift(1)
        pairs = pd.concat([logs[age], survival], axis=1).dropna().to_numpy()
        if len(pairs) < 6:
            continue
        drawn = rng.choice(pairs, (samples, len(pairs)))
        drawn = drawn[np.ptp(drawn, axis=1).all(axis=1)]  # a constant has no correlation
        if len(drawn):
            x, y = (drawn - drawn.mean(axis=1, keepdims=True)).T
            r = (x * y).sum(axis=0) / np.sqrt((x**2).sum(axis=0) * (y**2).sum(axis=0))
            rows[age] = (*np.quantile(r, [0.5, 0.025, 0.975]), len(pairs))
    columns = ["median", "lower", "upper", "cohorts"]
    return pd.DataFrame.from_dict(rows, orient="index", columns=columns).rename_axis("age")


def survival(fit: LifecycleFit, age: int) -> "DataArray":
    """Draws, by year, of the share of an age that lives to the next. Age 0 is the 0-group.

    >>> from codlib import lifecycle
    >>> stock = lifecycle.simulate.stock().stock
    >>> fit = lifecycle.fit(stock, as_published=True, approximate=True)
    >>> fit.interval(survival(fit, age=1)).loc[2000].index.tolist()
    ['median', 'lower', 'upper']
    """
    oldest = fit.settings.max_age - 1 - fit.settings.plus_group
    if not 0 <= age <= oldest:
        raise InputError(f"This fit gives survival at ages 0 to {oldest}, not {age}.")
    numbers = fit.posterior["numbers"]
    before = numbers.sel(age=age, drop=True) if age else fit.posterior["zero_group"]
    return (numbers.sel(age=age + 1, drop=True).shift(year=-1) / before).isel(year=slice(-1))


def survivors(fit: LifecycleFit, age: int, numbers: ArrayLike) -> "DataArray":
    """Draws of how many of ``numbers`` fish of a crowded age are alive a year later.

    Density-independent mortality is taken at its mean over the years.

    >>> from codlib import lifecycle
    >>> stock = lifecycle.simulate.stock().stock
    >>> fit = lifecycle.fit(stock, as_published=True, approximate=True)
    >>> few, many = fit.interval(survivors(fit, 3, [1e8, 2e8]))["median"]
    >>> few < many < 2 * few
    True
    """
    from xarray import DataArray

    if age not in fit.settings.crowded_ages:
        raise InputError(f"The crowded ages are {fit.settings.crowded_ages}, not {age}.")
    if fit.settings.predator_ages:
        raise InputError("With predator_ages, survival does not depend on an age's own numbers.")
    draws, start = fit.posterior, DataArray(np.atleast_1d(numbers), dims="start")
    beta = draws["beta"].sel(crowded_age=age, drop=True)
    crowding: Any = np.log1p(beta * draws["numbers"].sel(age=age, drop=True))
    uncrowded = np.exp((np.log(survival(fit, age)) + crowding).mean("year"))
    return uncrowded * start / (1 + beta * start)


def crowding_by_age(fit: LifecycleFit) -> "DataArray":
    """Draws of w at each crowded age, for a year class of the median size.

    It is minus the slope of log survival on log abundance: beta N / (1 + beta N).

    >>> from codlib import lifecycle
    >>> stock = lifecycle.simulate.stock().stock
    >>> fit = lifecycle.fit(stock, as_published=True, approximate=True)
    >>> fit.interval(crowding_by_age(fit)).index.tolist()
    [1, 2, 3]
    """
    if fit.settings.predator_ages or not fit.settings.crowded_ages:
        raise InputError("In this model no age's survival depends on its own numbers.")
    beta = fit.posterior["beta"].rename(crowded_age="age")
    numbers = fit.posterior["numbers"].sel(year=slice(None, fit.settings.data_until))
    pressure = beta * numbers.sel(age=beta["age"]).median("year")
    return pressure / (1 + pressure)


def stage_medians(fit: LifecycleFit) -> pd.DataFrame:
    """Posterior medians by year, from spawning biomass (tonnes) to the recruits (fish).

    >>> from codlib import lifecycle
    >>> stock = lifecycle.simulate.stock().stock
    >>> fit = lifecycle.fit(stock, as_published=True, approximate=True)
    >>> list(stage_medians(fit))
    ['SSB', 'eggs', 'larvae', '0-group', 'age 1', 'age 2', 'age 3', 'age 4']
    """
    draws = fit.posterior
    stages = {"SSB": draws["ssb"]}
    stages |= dict(zip(["eggs", "larvae", "0-group"], (draws[n] for n in EARLY), strict=True))
    stages |= {f"age {a}": draws["numbers"].sel(age=a) for a in range(1, recruit_age(fit) + 1)}
    return pd.DataFrame({k: v.median(("chain", "draw")).to_series() for k, v in stages.items()})


def variance_ratio(fit: LifecycleFit) -> "DataArray":
    """Draws of the variance over the years of log recruits, divided by that of log age 1.

    >>> from codlib import lifecycle
    >>> stock = lifecycle.simulate.stock().stock
    >>> fit = lifecycle.fit(stock, as_published=True, approximate=True)
    >>> float(variance_ratio(fit).median()) < 1  # crowding evens out the year classes
    True
    """
    numbers = fit.posterior["numbers"].sel(year=slice(None, fit.settings.data_until))
    logs: Any = np.log(numbers.sel(age=[1, recruit_age(fit)]))
    variance = logs.var("year")
    return variance.isel(age=1, drop=True) / variance.isel(age=0, drop=True)


def recruit_age(fit: LifecycleFit) -> int:
    """The first age that is both fished and past all crowding."""
    return max(fit.settings.first_fished_age, max(fit.settings.crowded_ages, default=1) + 1)


def corrected(fit: LifecycleFit, source: str) -> pd.DataFrame:
    """A fleet's or an early stage's observations in fish, as years by ages.

    Each is multiplied by the median ratio of abundance to its expected index.

    >>> from codlib import lifecycle
    >>> stock = lifecycle.simulate.stock().stock
    >>> fit = lifecycle.fit(stock, as_published=True, approximate=True)
    >>> corrected(fit, "winter").dropna().shape
    (30, 9)
    """
    expected = fit.expected(source)
    if source in EARLY:
        true = fit.posterior[source]
    else:
        true = fit.posterior["numbers"].sel(age=expected["age"])
    ratio = (true / expected).transpose(*expected.dims).to_numpy()
    return fit.used[source] * np.median(ratio, axis=(0, 1))
