"""How many years and stations a survey of one population needs to detect density dependence.

The ``effect`` is the within-cohort density dependence, ``within`` in the simulator and ``-alpha``
in `codlib.mortality`. It counts as detected when the 95% interval of ``mortality.fit`` lies wholly
on the side of density dependence.
"""

from bisect import bisect_left
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import stats

from codlib.errors import InputError
from codlib.mortality.fitting import MIN_COHORTS

__all__ = ["Setting", "chance", "survey_design"]

_YEARS = range(MIN_COHORTS + 1, 1001)
_POINTS = 1024


@dataclass(frozen=True, kw_only=True)
class Setting:
    """The population, and how well a haul samples it. The defaults are like the simulated survey.

    ``mortality.fit`` on a pilot or a similar survey gives ``phi`` and ``psi``. Its ``theta_x``
    times its number of stations, less ``1 / age0``, gives ``overdispersion``.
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

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            if not 0 <= value < np.inf:
                raise InputError(f"{name} must be finite and at least 0, not {value}.")
        if 0 in (self.phi, self.age0, self.age1):
            raise InputError("phi, age0 and age1 must be above 0.")
        if max(self.phi, self.psi) > 50:
            raise InputError("phi and psi are variances of logarithms, and cannot exceed 50.")


def chance(effect: float, years: int, stations: int, setting: Setting | None = None) -> float:
    """The probability of detecting the effect in this many consecutive years and stations.

    It averages the test over the sampling distribution of a 2 × 2 covariance matrix, taking the
    errors as normal on the log scale and the years as independent.
    """
    if not 0 < effect <= 2:
        raise InputError(f"effect must be above 0 and at most 2, not {effect}. It is minus alpha.")
    if not (years >= _YEARS[0] and years % 1 == 0):
        raise InputError(f"years must be a whole number, at least {_YEARS[0]}, not {years}.")
    if not (stations >= 2 and stations % 1 == 0):
        raise InputError(f"stations must be a whole number, at least 2, not {stations}.")
    s, a = setting or Setting(), 1 - effect
    true_y = a**2 * s.phi + s.psi
    # Poisson error goes as 1 / catch, whose mean over lognormal years exceeds its median.
    theta_x = (s.overdispersion + np.exp(s.phi / 2) / s.age0) / stations
    theta_y = (s.overdispersion + np.exp(true_y / 2) / s.age1) / stations
    scatter = true_y + theta_y - (a * s.phi) ** 2 / (s.phi + theta_x)

    # What a survey would see: the variance of x, the plain slope of y on x, and the scatter
    # around it. An even grid of probabilities stands in for random draws.
    df = years - 3  # one cohort fewer than years, less a mean and a slope
    p = (stats.qmc.Sobol(3, scramble=False).random(_POINTS) + 0.5 / _POINTS).T
    var_x = (s.phi + theta_x) * stats.chi2.ppf(p[0], df + 1) / (df + 1)
    plain = a * s.phi / (s.phi + theta_x)
    plain += stats.norm.ppf(p[1]) * np.sqrt(scatter / var_x / (df + 1))
    residual = scatter * stats.chi2.ppf(p[2], df) / df

    phi = var_x - theta_x
    slope = plain * var_x / phi
    noise = residual + var_x * (slope - plain) ** 2
    se = np.sqrt((var_x * noise + (slope * theta_x) ** 2) / df) / phi
    return float(np.mean((phi > 0) & (slope + stats.t.ppf(0.975, df) * se < 1)))


def survey_design(
    effect: float,
    setting: Setting | None = None,
    *,
    power: float = 0.8,
    stations: Iterable[int] | int = (3, 6, 12, 24, 48),
) -> pd.DataFrame:
    """For each number of stations, the fewest ``years`` that detect the effect with this chance.

    ``hauls`` is their product. Both are missing where 1,000 years would not be enough.
    """
    if not 0 < power < 1:
        raise InputError(f"power is a probability between 0 and 1, not {power}.")

    def shortest(count: int) -> int | None:
        at = bisect_left(_YEARS, power, key=lambda years: chance(effect, years, count, setting))
        return _YEARS[at] if at < len(_YEARS) else None

    index = pd.Index(list(stations) if isinstance(stations, Iterable) else [stations])
    years = pd.Series([shortest(count) for count in index], index, dtype="Int64")
    return pd.DataFrame({"years": years, "hauls": years * index}).rename_axis("stations")
