"""The model itself: simulation, equilibrium, stability and the linearised spectrum."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from codlib.errors import InputError, require, require_number
from codlib.simulate import Seed

__all__ = ["Model", "boundary"]


def boundary(beta: ArrayLike, adult_survival: float = 0.4) -> np.ndarray:
    """The ``gamma`` below which the equilibrium gives way to a two-year cycle.

    At this value the linearised model has a root at -1.

    >>> round(float(boundary(beta=-0.26)), 2)
    -0.68
    """
    return -1 + (1 + np.asarray(beta, float)) * (1 - adult_survival) / (1 + adult_survival)


@dataclass(frozen=True, kw_only=True)
class Model:
    """Eqs 1-3 of Bjørnstad et al. (1999). With X the 0-group and Y the 1-group::

        log Y[t] = c + (1 + beta) * log X[t-1] + gamma * log Y[t-1] + survival noise
        log X[t] = alpha[t] + log(adult_survival * Y[t-1] + adult_survival**2 * Y[t-2])

    ``alpha[t]`` is normal, with mean ``alpha_mean`` and variance ``alpha_var``. The paper has no
    survival noise, so ``survival_var`` is 0 unless given.

    >>> model = Model(beta=-0.26, gamma=-0.06, c=0.0, alpha_mean=2.0, alpha_var=0.7)
    >>> model.stable, model.simulate(years=50, replicates=3)[0].shape
    (True, (3, 50))
    """

    beta: float
    gamma: float
    c: float
    alpha_mean: float
    alpha_var: float
    adult_survival: float = 0.4
    survival_var: float = 0.0

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            require_number(name, value, 0 if name.endswith("_var") else None)
        require_number("adult_survival", self.adult_survival, most=1, above=0)

    def equilibrium(self) -> tuple[float, float]:
        """The 0-group and 1-group numbers that repeat themselves when there is no noise."""
        x, y = np.exp(self._log_equilibrium())
        return float(x), float(y)

    def roots(self) -> np.ndarray:
        """The three factors by which a small disturbance grows each year, largest first."""
        roots = np.roots(self._polynomial())
        return roots[np.argsort(-np.abs(roots))]

    @property
    def stable(self) -> bool:
        """Whether small disturbances from the equilibrium die away."""
        # The margin keeps a root of exactly 1 from passing by a rounding error.
        return bool(np.abs(self.roots()[0]) < 1 - 1e-9)

    def spectrum(self, frequency: ArrayLike, age: int = 0) -> np.ndarray:
        """The spectrum of log abundance in the linearised model, at cycles per year.

        It is scaled like ``spectra.periodogram``: white noise has its variance at every frequency.
        """
        require(age in (0, 1), "age", "0 or 1", age)
        if not self.stable:
            raise InputError("The equilibrium is unstable, so there is no linearised spectrum.")
        lag = np.exp(-2j * np.pi * np.asarray(frequency, float))
        if age == 0:
            recruitment = 1 - self.gamma * lag
            survival = (lag + self.adult_survival * lag**2) / (1 + self.adult_survival)
        else:
            recruitment, survival = (1 + self.beta) * lag, np.ones_like(lag)
        noise = self.alpha_var * abs(recruitment) ** 2 + self.survival_var * abs(survival) ** 2
        return noise / abs(np.polyval(self._polynomial()[::-1], lag)) ** 2

    def simulate(
        self,
        years: int,
        replicates: int = 1,
        *,
        seed: Seed = 0,
        burn_in: int = 100,
        start: float = 1.0,
    ) -> tuple[np.ndarray, np.ndarray]:
        """Log 0-group and log 1-group numbers, each with a row per replicate and a column per year.

        Every run begins with the 1-group at ``start`` times its equilibrium, and its first
        ``burn_in`` years are dropped. An unstable equilibrium needs noise, or a ``start`` other
        than 1, to leave it.
        """
        if min(years, replicates) < 1 or burn_in < 0 or not start > 0:
            raise InputError("years, replicates and start must be above 0, and burn_in at least 0.")
        rng = np.random.default_rng(seed)
        shape = (2 + burn_in + years, replicates)
        x = rng.normal(self.alpha_mean, np.sqrt(self.alpha_var), shape)
        y = np.full(shape, float(self.c))
        if self.survival_var:
            y += rng.normal(0, np.sqrt(self.survival_var), shape)
        x[:2], y[:2] = self._log_equilibrium()
        y[1] += np.log(start)
        log_survival = np.log(self.adult_survival)
        for t in range(2, len(x)):
            x[t] += log_survival + np.logaddexp(y[t - 1], log_survival + y[t - 2])
            y[t] += (1 + self.beta) * x[t - 1] + self.gamma * y[t - 1]
            if np.abs(y[t]).max() > 700:  # beyond this, exp overflows
                raise InputError("With these parameters the population explodes or dies out.")
        return x[-years:].T, y[-years:].T

    def _log_equilibrium(self) -> tuple[float, float]:
        if self.beta + self.gamma == 0:
            raise InputError("With beta + gamma = 0 nothing regulates numbers: no equilibrium.")
        recruits = self.alpha_mean + np.log(self.adult_survival + self.adult_survival**2)
        y = -(self.c + (1 + self.beta) * recruits) / (self.beta + self.gamma)
        return y + recruits, y

    def _polynomial(self) -> np.ndarray:
        young = (1 + self.beta) / (1 + self.adult_survival)
        return np.array([1, -self.gamma, -young, -young * self.adult_survival])
