"""The recommended estimator: the paper's model, fitted to the counts one cohort at a time.

Each cohort's true log abundances are jointly normal. Expectation propagation replaces each year's
count likelihood with the normal "reading" that has the same effect on their mean and variance, so
a year without fish becomes a low, vague reading and needs no floor. The likelihood treats the
cohorts as independent, which assumes nothing about how the 0-group moves from year to year. The
intervals then allow for the dependence.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import stats

from codlib.errors import InputError
from codlib.mortality.counts import Counts
from codlib.mortality.covariance import IMPOSSIBLE, LOWEST, derivatives, descend

_NAMES = ("mean_x", "mean_y", "alpha", "phi", "psi", "beta", "rho", "lag1", "lag2")
_COLUMNS = ((0, 1), (1, 0), (0, 2), (0, 0))  # (age, lag) of x[t-1], y[t], x[t-2] and x[t]
_ROUNDS = 60


@dataclass(frozen=True, eq=False)
class Readings:
    """One age's log abundance by year. Without ``counts`` the errors are normal and known."""

    years: np.ndarray
    value: np.ndarray
    error: np.ndarray
    counts: Counts | None = None


def cohort_rows(years: tuple[np.ndarray, np.ndarray], delayed: bool) -> list[np.ndarray]:
    """For each column, its position in that age's years, over the cohorts that are complete."""
    columns = _COLUMNS if delayed else _COLUMNS[:2]
    complete = np.all([np.isin(years[1] - lag, years[age]) for age, lag in columns], axis=0)
    return [np.searchsorted(years[age], years[1][complete] - lag) for age, lag in columns]


def fit_cohorts(ages: tuple[Readings, Readings], delayed: bool) -> pd.DataFrame:
    """Estimates with standard errors and 95% limits. A fit that fails raises InputError."""
    rows = cohort_rows((ages[0].years, ages[1].years), delayed)
    sources = [(ages[age], at) for (age, _), at in zip(_COLUMNS, rows, strict=False)]
    value = np.column_stack([source.value[at] for source, at in sources])
    error = np.column_stack([source.error[at] for source, at in sources])
    counts = {i: s.counts.take(at) for i, (s, at) in enumerate(sources) if s.counts}
    names = _NAMES if delayed else _NAMES[:5]
    lowest = np.array([LOWEST.get(name, -np.inf) for name in names])

    (var_x, cov), (_, var_y) = np.cov(value[:, :2].T) + 0.01 * np.eye(2)
    point = np.zeros(len(names))
    point[:5] = *value[:, :2].mean(axis=0), cov / var_x - 1, var_x, var_y - cov**2 / var_x
    for _ in range(_ROUNDS):
        model = _Normal(value, error)
        if model.objective(point)[0] == IMPOSSIBLE:  # the new errors are too small for rho
            point[4], point[6:] = point[4] + 0.1, 0
        before = point
        point, converged = descend(model.objective, point, lowest, model.information(point), 1e-10)
        if not (counts and converged) or np.abs(point - before).max() < 1e-3:
            break
        try:
            with np.errstate(over="raise", divide="raise", invalid="raise"):
                value, error = model.propagate(point, counts)
        except FloatingPointError:  # the covariance matrix has become singular
            converged = False
            break
    else:
        converged = False
    if point[3] < 0.01 * np.median(error[:, 0]) + 2 * LOWEST["phi"]:
        raise InputError(
            "sampling error alone explains the variation of the 0-group (phi is 0); "
            "more stations or years are needed"
        )
    if not converged:
        remedy = "try without the delayed term" if delayed else "more stations or years are needed"
        raise InputError(f"the fit did not converge; {remedy}")
    return _intervals(model, point, ages)


def _latent(point: np.ndarray) -> np.ndarray:
    """Covariance of the true values in `_COLUMNS`, plus ``rho``."""
    alpha, phi, psi, *rest = point[2:].tolist()
    a = 1 + alpha
    if not rest:
        return np.array([[phi, a * phi], [a * phi, a**2 * phi + psi]])
    beta, rho, lag1, lag2 = rest
    own, older, younger = a * phi + beta * lag1, a * lag1 + beta * phi, a * lag1 + beta * lag2 + rho
    return np.array(
        [
            [phi, own, lag1, lag1],
            [own, a * own + beta * older + psi, older, younger],
            [lag1, older, phi, lag2],
            [lag1, younger, lag2, phi],
        ]
    )


class _Normal:
    """The likelihood of normal readings with known error variances, a row for each cohort."""

    def __init__(self, value: np.ndarray, error: np.ndarray) -> None:
        self.value, self.error = value, error
        size = value.shape[1]
        self.age = np.eye(2)[[age for age, _ in _COLUMNS[:size]]]
        self.noise = error[:, :, None] * np.eye(size)

    def weighted(self, point: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Each cohort's precision matrix, and its residuals multiplied by that."""
        precision = np.linalg.inv(_latent(point) + self.noise)
        return precision, np.einsum("tij,tj->ti", precision, self.value - self.age @ point[:2])

    def scores(self, point: np.ndarray, precision: np.ndarray, pull: np.ndarray) -> np.ndarray:
        misfit = pull[:, :, None] * pull[:, None, :] - precision
        scores = np.einsum("tij,pij->tp", misfit, derivatives(_latent, point)) / 2
        scores[:, :2] = pull @ self.age
        return scores

    def objective(self, point: np.ndarray) -> tuple[float, np.ndarray]:
        try:
            factor = np.linalg.cholesky(_latent(point) + self.noise)
            precision, pull = self.weighted(point)
        except np.linalg.LinAlgError:
            return IMPOSSIBLE, np.zeros_like(point)
        squares = (pull * (self.value - self.age @ point[:2])).sum()
        value = np.log(np.einsum("tii->ti", factor)).sum() + squares / 2
        return value / len(pull), -self.scores(point, precision, pull).mean(axis=0)

    def information(self, point: np.ndarray) -> np.ndarray:
        """Expected information of an average cohort."""
        precision = self.weighted(point)[0]
        slopes = precision[:, None] @ derivatives(_latent, point)
        information = np.einsum("tpij,tqji->pq", slopes, slopes) / (2 * len(slopes))
        information[:2, :2] = self.age.T @ precision.mean(axis=0) @ self.age
        return information

    def propagate(
        self, point: np.ndarray, counts: dict[int, Counts]
    ) -> tuple[np.ndarray, np.ndarray]:
        """New readings: what each count adds to the rest of its cohort's evidence."""
        precision, pull = self.weighted(point)
        value, error = self.value.copy(), self.error.copy()
        for i, hauls in counts.items():
            prior_mean = value[:, i] - pull[:, i] / precision[:, i, i]
            prior_var = np.maximum(1 / precision[:, i, i] - error[:, i], 0.01)
            nodes, weights, _ = hauls.posterior(prior_mean, prior_var)
            mean = (weights * nodes).sum(axis=0)
            variance = (weights * (nodes - mean) ** 2).sum(axis=0)
            error[:, i] = 1 / np.maximum(1 / variance - 1 / prior_var, 1e-3)
            value[:, i] = mean + (mean - prior_mean) * error[:, i] / prior_var
        return value, error

    def sensitivity(self, point: np.ndarray, age: int) -> np.ndarray:
        """How the mean score falls as one age's error variances all grow by the same amount."""
        precision = self.weighted(point)[0]
        moved = (precision * self.age[:, age]) @ precision
        return np.einsum("tij,pij->p", moved, derivatives(_latent, point)) / (2 * len(moved))


def _intervals(model: _Normal, point: np.ndarray, ages: tuple[Readings, Readings]) -> pd.DataFrame:
    n, size = model.value.shape
    df = n - 1 - size // 2
    inverse = np.linalg.pinv(model.information(point), rcond=1e-12)
    influence = model.scores(point, *model.weighted(point)) @ inverse
    influence -= influence.mean(axis=0)

    # A sandwich variance is too small in a short series, so the model's own is its lower limit.
    variance = np.maximum((influence**2).mean(axis=0), np.diag(inverse)) / df
    typical = np.median(model.error[:, :2], axis=0)

    # Runs of good and bad years make phi less certain (Bartlett's formula).
    # The sample mean takes a share of the variance with it, and lowers every autocorrelation.
    r = _autocorrelations(ages[0], lags=int(n**0.5))
    share = min(max(1 + 2 * r.sum(), 1) / (n - 2 * len(r)), 0.5)
    r = share + (1 - share) * r
    effective, var_x = df / (1 + 2 * r @ r), (point[3] + typical[0]) / (1 - share)
    variance[3] = max(variance[3], 2 * var_x**2 / effective)

    for age, readings in enumerate(ages):
        if readings.counts:
            lower, upper = error_limits(readings)[2:]
            variance += (inverse @ model.sensitivity(point, age) * (upper - lower) / 3.92) ** 2

    # Give back the variance that estimating the means and slopes took from phi and psi.
    noise = typical[1] + (1 + point[2]) ** 2 * typical[0]
    estimate = point.copy()
    estimate[3] = var_x - typical[0]
    estimate[4] += (point[4] + noise) * (n / df - 1) * (point[4] > 0)
    half = stats.t.ppf(0.975, df) * np.sqrt(variance)
    lower, upper = estimate - half, estimate + half
    for i, error in ((3, typical[0]), (4, noise)):  # with its error, a variance is chi-squared
        total = estimate[i] + error
        freedom = max(2 * total**2 / variance[i], 1)
        limits = total * freedom / stats.chi2.ppf([0.975, 0.025], freedom) - error
        lower[i], upper[i] = np.maximum(limits, 0)
    table = {"estimate": estimate, "se": np.sqrt(variance), "lower": lower, "upper": upper}
    return pd.DataFrame(table, index=list(_NAMES[: len(point)]))


def _autocorrelations(readings: Readings, lags: int) -> np.ndarray:
    """At lags of 1 to ``lags`` years. A missing year adds nothing, so no lag reaches over a gap."""
    series = np.zeros(np.ptp(readings.years) + 1)
    series[readings.years - readings.years[0]] = readings.value - readings.value.mean()
    return np.array([series[h:] @ series[:-h] for h in range(1, lags + 1)]) / (series @ series)


def error_limits(readings: Readings) -> tuple[float, float, float, float]:
    """Theta, its standard error and its 95% limits, for a year of median abundance and effort."""
    counts = readings.counts
    if counts is None:
        return readings.error[0], 0.0, readings.error[0], readings.error[0]
    level = np.full(len(readings.value), np.median(readings.value))
    ks = counts.k + 1.96 * counts.k_se * np.array([0, -1, 1])
    theta, lower, upper = (np.median(counts.error_variance(level, max(k, 0))) for k in ks)
    return theta, (upper - lower) / 3.92, lower, upper
