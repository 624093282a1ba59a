"""How many years and stations a survey of one population needs to detect density dependence.

The ``effect`` is the within-cohort density dependence, ``within`` in the simulator and ``-alpha``
in `codlib.mortality`. It counts as detected when the 95% interval of ``mortality.fit`` lies wholly
on the side of density dependence. Like that fit, the functions allow for a year effect unless
``year_effect=False``.
"""

from bisect import bisect_left
from collections.abc import Iterable
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd
from scipy import stats

from codlib.errors import InputError, require, require_number
from codlib.mortality.fitting import MIN_COHORTS

__all__ = ["Setting", "chance", "survey_design"]

_YEARS = range(MIN_COHORTS + 1, 1001)
_POINTS = 1024


@dataclass(frozen=True, kw_only=True)
class Setting:
    """The population, and how well a haul samples it. The defaults are like the simulated survey.

    ``mortality.fit`` on a pilot or a similar survey gives ``phi``, ``psi`` and ``year_var``. Its
    ``theta_x`` times its number of stations, less ``1 / age0``, gives ``overdispersion``.

    >>> chance(0.26, 60, 6, Setting(age0=50, age1=8)) > chance(0.26, 60, 6)
    True
    """

    phi: float = 1.5
    """Variance of the true log 0-group over the survey's years. More contrast gives more power."""
    psi: float = 0.35
    """Variance of log survival that is due to chance."""
    age0: float = 5.0
    """Mean 0-group catch at a station in a median year."""
    age1: float = 0.8
    """The same for the 1-group."""
    overdispersion: float = 1.5
    """A catch with mean m has variance m + overdispersion * m**2."""
    year_var: float = 0.0
    """Variance of a log catchability that changes yearly, shared by stations and ages."""

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            most = 50 if name in ("phi", "psi", "year_var") else None  # variances of logs
            if name in ("phi", "age0", "age1"):
                require_number(name, value, most=most, above=0)
            else:
                require_number(name, value, 0, most)


def chance(
    effect: float,
    years: int,
    stations: int,
    setting: Setting | None = None,
    *,
    year_effect: bool = True,
) -> float:
    """The probability of detecting the effect in this many consecutive years and stations.

    It averages the test over the sampling distribution of a covariance matrix, taking the
    errors as normal on the log scale and the years as independent.

    >>> round(chance(0.26, years=65, stations=6, year_effect=False), 1)
    0.5
    """
    require(0 < effect <= 2, "effect", "minus alpha, above 0 and at most 2", effect)
    for name, count, least in (("years", years, _YEARS[0]), ("stations", stations, 2)):
        require(count >= least and count % 1 == 0, name, f"a whole number, at least {least}", count)
    s, a = setting or Setting(), 1 - effect
    if s.year_var and not year_effect:
        raise InputError(
            "With year_effect=False a year effect would be detected as crowding.",
            option="year_effect",
        )
    true_y = a**2 * s.phi + s.psi
    # Poisson error goes as 1 / catch, whose mean over lognormal years exceeds its median.
    theta_x = (s.overdispersion + np.exp((s.phi + s.year_var) / 2) / s.age0) / stations
    theta_y = (s.overdispersion + np.exp((true_y + s.year_var) / 2) / s.age1) / stations
    var_x, var_y = s.phi + s.year_var + theta_x, true_y + s.year_var + theta_y
    # Of x[t-1], y[t] and x[t].
    cohort, year = a * s.phi, s.year_var
    covariance = np.array([[var_x, cohort, 0], [cohort, var_y, year], [0, year, var_x]])
    df = years - 3  # one cohort fewer than years, less a mean and a slope
    if not year_effect:
        return float(_by_standard_error(covariance, theta_x, df).mean())
    return float(_by_likelihood_ratio(_draws(covariance, df), theta_x, theta_y, df).mean())


def _grid(size: int) -> np.ndarray:
    """An even grid of probabilities, which stands in for random draws."""
    return (stats.qmc.Sobol(size, scramble=False).random(_POINTS) + 0.5 / _POINTS).T


def _by_standard_error(covariance: np.ndarray, theta_x: float, df: int) -> np.ndarray:
    # What a survey would see: the variance of x, the plain slope of y on x, and the scatter
    # around it.
    (true_x, cov), (_, true_y) = covariance[:2, :2]
    scatter, p = true_y - cov**2 / true_x, _grid(3)
    var_x = true_x * stats.chi2.ppf(p[0], df + 1) / (df + 1)
    plain = cov / true_x + stats.norm.ppf(p[1]) * np.sqrt(scatter / var_x / (df + 1))
    residual = scatter * stats.chi2.ppf(p[2], df) / df

    phi = var_x - theta_x
    slope = plain * var_x / phi
    noise = residual + var_x * (slope - plain) ** 2
    se = np.sqrt((var_x * noise + (slope * theta_x) ** 2) / df) / phi
    return (phi > 0) & (slope + stats.t.ppf(0.975, df) * se < 1)


def _draws(covariance: np.ndarray, df: int) -> np.ndarray:
    """The covariance matrices that surveys would see, by Bartlett's decomposition."""
    p, root = _grid(6), np.zeros((_POINTS, 3, 3))
    root[:, [0, 1, 2], [0, 1, 2]] = np.sqrt(stats.chi2.ppf(p[:3].T, df + 1 - np.arange(3)))
    root[:, [1, 2, 2], [0, 0, 1]] = stats.norm.ppf(p[3:].T)
    root = np.linalg.cholesky(covariance + 1e-9 * np.eye(3)) @ root
    return root @ root.transpose(0, 2, 1) / (df + 1)


def _by_likelihood_ratio(seen: np.ndarray, theta_x: float, theta_y: float, df: int) -> np.ndarray:
    """Whether the best model without crowding fits each matrix of x[t-1], y[t] and x[t] badly.

    In that model log survival, d, has covariance rho with x[t] and ``-theta_x - v`` with x[t-1],
    where v is rho or 0, whichever is greater. Its variance is at least the thetas plus 2 v.
    """
    contrasts = np.array([[-1, 1, 0], [1, 0, 0], [0, 0, 1]])
    seen = contrasts @ seen @ contrasts.T
    var_d, cov = seen[:, 0, 0], seen[:, 0, 1:]
    residual = seen[:, 1:, 1:] - cov[:, :, None] * cov[:, None, :] / var_d[:, None, None]
    (p11, p12), (_, p22) = np.linalg.inv(residual).transpose(1, 2, 0)

    # For each of a range of variances of d, the best rho on either side of 0 has a closed form.
    variance = np.maximum(var_d * np.geomspace(0.5, 2.5, 33)[:, None], theta_x + theta_y)
    first, second = cov.T[:, None] * variance / var_d + np.array([theta_x, 0])[:, None, None]
    negative = np.minimum(second + first * p12 / p22, 0)
    positive = ((p12 - p11) * first + (p22 - p12) * second) / (p11 - 2 * p12 + p22)
    rho = np.array([negative, np.clip(positive, 0, (variance - theta_x - theta_y) / 2)])
    first, second = first + np.maximum(rho, 0), second - rho
    misfit = (p11 * first**2 + 2 * p12 * first * second + p22 * second**2) * var_d / variance**2
    deviance = np.log(variance / var_d) + var_d / variance - 1 + np.log1p(misfit)
    crowded = cov[:, 0] + np.maximum(cov[:, 1], 0) < -theta_x
    return crowded & (df * deviance.min(axis=(0, 1)) > stats.t.ppf(0.975, df) ** 2)


def survey_design(
    effect: float,
    setting: Setting | None = None,
    *,
    power: float = 0.8,
    stations: Iterable[int] | int = (3, 6, 12, 24, 48),
    year_effect: bool = True,
) -> pd.DataFrame:
    """For each number of stations, the fewest ``years`` that detect the effect with this chance.

    ``hauls`` is their product. Both are missing where 1,000 years would not be enough.

    >>> survey_design(0.26, stations=[6, 48], year_effect=False)["years"].tolist()
    [127, 43]
    """
    require(0 < power < 1, "power", "a probability between 0 and 1", power)

    def shortest(count: int) -> int | None:
        by_years = partial(chance, effect, stations=count, setting=setting, year_effect=year_effect)
        at = bisect_left(_YEARS, power, key=by_years)
        return _YEARS[at] if at < len(_YEARS) else None

    index = pd.Index(list(stations) if isinstance(stations, Iterable) else [stations])
    years = pd.Series([shortest(count) for count in index], index, dtype="Int64")
    return pd.DataFrame({"years": years, "hauls": years * index}).rename_axis("stations")
