"""The recommended joint fit: match the series' mean periodogram to its expected value.

Station means and the trend are removed by least squares. That, and every gap, distorts the
periodogram, so the model's spectrum is put through the same distortion before the two are
compared. The comparison is Whittle's likelihood. Series count equally, and their correlation
enters as a dispersion factor on the deviance, so no covariance matrix is ever inverted.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from itertools import product

import numpy as np
from scipy import linalg, optimize, stats
from statsmodels.tsa.arima_process import arma_acovf

from codlib.arma.likelihood import from_partials
from codlib.errors import InputError

LIMIT = 0.98
"""The largest partial autocorrelation tried. Closer to 1, a series has no level to return to."""

_RIDGE_POINTS = 15
_FIRST_STEP = 0.05
_CLEAR_OF_RIDGE = 20.0
"""A fall in scaled deviance this large leaves no doubt that the AR and MA terms do not cancel."""

Function = Callable[[np.ndarray], np.ndarray]
"""Takes partial autocorrelations: one set, or a column for each of several models."""
Factors = tuple[np.ndarray, np.ndarray]


@dataclass(frozen=True, kw_only=True)
class Solution:
    """What either joint estimator hands back. Coefficients are the AR terms, then the MA term."""

    coefficients: np.ndarray
    lower: np.ndarray
    upper: np.ndarray
    standard_errors: np.ndarray
    trend: np.ndarray
    residuals: np.ndarray
    converged: bool
    effective_series: float
    """How many independent series the intervals take the data to be worth."""


def polynomial(years: int, degree: int) -> np.ndarray:
    """Columns for a trend in time, without the constant."""
    return np.polynomial.legendre.legvander(np.linspace(-1, 1, years), degree)[:, 1:]


def fit_pooled(x: np.ndarray, p: int, q: int, degree: int) -> Solution:
    """Fit one ARMA(p, q), with q at most 1, to a table of years by series."""
    seen = ~np.isnan(x)
    anomalies, trend, to_trend = _remove_means_and_trend(x, degree)
    if np.sum(anomalies**2) < 1e-12 * np.nansum((x - np.nanmean(x, axis=0)) ** 2):
        raise InputError("The series follow the trend exactly, which leaves nothing to model.")
    spectrum = _Periodogram(anomalies, seen, to_trend)

    def deviance(partials: np.ndarray) -> np.ndarray:
        return spectrum.deviance(_coefficients(partials, p), p)

    ridge = _along_ridge(deviance, p) if p and q else []
    start = ridge[deviance(np.transpose(ridge)).argmin()] if ridge else np.zeros(p + q)
    best, converged = _minimise(deviance, start)
    residuals = _innovations(anomalies, seen, _coefficients(best, p), p)

    # Two estimates of the variance of periodogram / expectation. The first is the steadier; the
    # second also sees correlation between different years, and lack of fit.
    dispersion = max(
        _dispersion_from_pairs(residuals, seen), spectrum.scatter(_coefficients(best, p), p)
    )
    lowest, free = deviance(best), 1
    if ridge:
        # On the ridge the data choose ma1 as well as the coefficient in question, so the
        # deviance gains up to two degrees of freedom by chance.
        cancelled, _ = _minimise(deviance, np.zeros(p + q), free=p - 1)
        if deviance(cancelled) - lowest < _CLEAR_OF_RIDGE * dispersion:
            free = 2
    spare = (seen.any(axis=1).sum() - 1 - degree - p - q) / 2
    allowance = free * stats.f.ppf(0.95, free, spare)
    lower, upper = _extremes(
        lambda partials: (deviance(partials) - lowest) / dispersion - allowance, best, ridge, p
    )
    return Solution(
        coefficients=_coefficients(best, p),
        lower=lower,
        upper=upper,
        standard_errors=(upper - lower) / (2 * stats.norm.ppf(0.975)),
        trend=trend,
        residuals=np.where(seen, residuals, np.nan),
        converged=converged,
        effective_series=1 / dispersion,
    )


class _Periodogram:
    """The summed periodogram of the anomalies, and what an ARMA model expects it to be."""

    def __init__(self, anomalies: np.ndarray, seen: np.ndarray, to_trend: Factors) -> None:
        years = len(anomalies)
        harmonics = np.arange(1, years // 2 + 1)
        waves = np.exp(-2j * np.pi * np.outer(harmonics, np.arange(years)) / years)
        self.observed = (np.abs(waves @ anomalies) ** 2).sum(axis=1)
        self.weights = np.where(2 * harmonics == years, 0.5, 1.0)

        # The trend is fitted to the mean of the series, so it absorbs only what they share.
        variances = (anomalies**2).sum(axis=0) / seen.sum(axis=0)
        shared = min(1.0, np.sum(anomalies.sum(axis=1) ** 2) / np.sum((seen @ variances**0.5) ** 2))
        power = np.zeros((len(harmonics), 2 * years))
        patterns, which = np.unique(seen, axis=1, return_inverse=True)
        for pattern, weight in zip(patterns.T, np.bincount(which.ravel(), variances), strict=True):
            centred = (waves - waves[:, pattern].mean(axis=1, keepdims=True)) * pattern
            detrended = centred - centred @ to_trend[0] @ to_trend[1]
            for share, rows in ((1 - shared, centred), (shared, detrended)):
                power += weight * share * np.abs(np.fft.fft(rows, 2 * years)) ** 2
        by_lag = np.fft.ifft(power).real[:, :years]
        by_lag[:, 1:] *= 2

        # Row k of the window says how much of each true frequency ends up in harmonic k.
        points = max(1024, 4 * years)
        self.window = np.fft.rfft(by_lag, points).real
        self.window[:, [0, -1]] /= 2
        angles = np.outer(np.arange(1, 6), np.linspace(0, np.pi, points // 2 + 1))
        self.cosines, self.sines = np.cos(angles), np.sin(angles)

    def ratio(self, coefficients: np.ndarray, p: int) -> np.ndarray:
        """Observed over expected, a row per model. The noise variance makes each mean 1."""
        top, bottom = (
            (1 + c @ self.cosines[: c.shape[-1]]) ** 2 + (c @ self.sines[: c.shape[-1]]) ** 2
            for c in (coefficients[p:].T, -coefficients[:p].T)
        )
        ratio = self.observed / ((top / bottom) @ self.window.T)
        mean = ratio @ self.weights / self.weights.sum()
        return np.maximum(ratio / mean[..., None], 1e-300)

    def deviance(self, coefficients: np.ndarray, p: int) -> np.ndarray:
        return -2 * np.log(self.ratio(coefficients, p)) @ self.weights

    def scatter(self, coefficients: np.ndarray, p: int) -> float:
        """Pearson's estimate of the dispersion."""
        squares = self.weights @ (self.ratio(coefficients, p) - 1) ** 2
        return float(squares / max(len(self.weights) - 1 - len(coefficients), 1))


def _remove_means_and_trend(x: np.ndarray, degree: int) -> tuple[np.ndarray, np.ndarray, Factors]:
    """Anomalies (0 in a gap), the trend, and two factors of the map from a shared series to it."""
    seen = ~np.isnan(x)
    basis = polynomial(len(x), degree)
    centred = np.where(seen, x - np.nanmean(x, axis=0), 0)
    centring = np.diag(seen.sum(axis=1)) - (seen / seen.sum(axis=0)) @ seen.T
    solver = np.linalg.pinv(basis.T @ centring @ basis) @ basis.T
    trend = basis @ solver @ centred.sum(axis=1)
    rest = x - trend[:, None]
    anomalies = np.where(seen, rest - np.nanmean(rest, axis=0), 0)
    return anomalies, trend, (basis, solver @ centring)


def _innovations(x: np.ndarray, seen: np.ndarray, coefficients: np.ndarray, p: int) -> np.ndarray:
    """Each series' errors in predicting a year from those before, all with the noise's variance."""
    ar, ma = np.append(1, -coefficients[:p]), np.append(1, coefficients[p:])
    covariance = linalg.toeplitz(arma_acovf(ar, ma, nobs=len(x)))
    errors = np.zeros(x.shape)
    patterns, which = np.unique(seen, axis=1, return_inverse=True)
    for number, rows in enumerate(patterns.T):
        cells = np.ix_(rows, which.ravel() == number)
        factor = np.linalg.cholesky(covariance[np.ix_(rows, rows)])
        errors[cells] = linalg.solve_triangular(factor, x[cells], lower=True)
    return errors


def _dispersion_from_pairs(residuals: np.ndarray, seen: np.ndarray) -> float:
    """The mean squared correlation of all pairs of series: 1/N if independent, 1 if identical.

    The square of a sum of products is biased upwards by each year's product with itself, so
    only products of different years are kept. Working with years by years keeps the cost linear.
    """
    overlap = residuals @ residuals.T
    energy = np.diag(overlap)
    between_years = (overlap**2).sum() - energy @ energy
    dispersion = between_years / (energy.sum() ** 2 - energy @ energy)
    return float(np.clip(dispersion, 1 / seen.shape[1], 1) * len(seen) / seen.any(axis=1).sum())


def _coefficients(partials: np.ndarray, p: int) -> np.ndarray:
    return np.concatenate([from_partials(partials[:p]), -partials[p:]])


def _slope(function: Function) -> Function:
    """The gradient by finite differences, from one call."""

    def slope(point: np.ndarray) -> np.ndarray:
        values = function(point[:, None] + 1e-7 * np.eye(len(point), len(point) + 1, 1))
        return (values[1:] - values[0]) / 1e-7

    return slope


def _minimise(
    deviance: Function, start: np.ndarray, free: int | None = None
) -> tuple[np.ndarray, bool]:
    """Vary the first ``free`` parameters (by default all), and hold the others where they start."""
    free = len(start) if free is None else free
    if not free:
        return start, True
    held, slope = start[free:], _slope(deviance)
    found = optimize.minimize(
        lambda varied: deviance(np.append(varied, held)),
        start[:free],
        jac=lambda varied: slope(np.append(varied, held))[:free],
        method="SLSQP",
        bounds=[(-LIMIT, LIMIT)] * free,
        options={"ftol": 1e-7, "maxiter": 300},
    )
    return np.append(found.x, held), bool(found.success)


def _along_ridge(deviance: Function, p: int) -> list[np.ndarray]:
    """The best AR terms for each of a row of values of ma1, in order, found outwards from 0."""
    points = [_minimise(deviance, np.zeros(p + 1), free=p)[0]]
    for ma in LIMIT * np.sin(np.linspace(0, np.pi / 2, _RIDGE_POINTS // 2 + 1)[1:]):
        points.insert(0, _minimise(deviance, np.append(points[0][:p], -ma), free=p)[0])
        points.append(_minimise(deviance, np.append(points[-1][:p], ma), free=p)[0])
    return points


def _extremes(
    excess: Function, best: np.ndarray, ridge: list[np.ndarray], p: int
) -> tuple[np.ndarray, np.ndarray]:
    """The range of each coefficient over the region where ``excess`` is at most 0.

    The region bends and can be in pieces, so each search starts from the best point, from both
    ends of the ridge, and from its middle.
    """
    inside = [point for point in ridge if excess(point) <= 0]
    starts = [best, *(inside[i] for i in {0, len(inside) // 2, len(inside) - 1} if inside)]
    limits = np.empty((2, len(best)))
    for (side, sign), i in product(enumerate((1, -1)), range(len(best))):
        value = partial(_signed_coefficient, p=p, i=i, sign=sign)
        limits[side, i] = sign * min(_lowest(value, excess, start) for start in starts)
    return limits[0], limits[1]


def _signed_coefficient(partials: np.ndarray, p: int, i: int, sign: int) -> np.ndarray:
    return sign * _coefficients(partials, p)[i]


def _lowest(value: Function, excess: Function, start: np.ndarray) -> float:
    """The lowest value that can be reached from ``start`` while ``excess`` stays at most 0."""
    slope, direction = _slope(excess), _slope(value)
    # SLSQP's first step is as long as the gradient, and must not overshoot the region by far.
    end = optimize.minimize(
        lambda x: _FIRST_STEP * value(x),
        start,
        jac=lambda x: _FIRST_STEP * direction(x),
        method="SLSQP",
        bounds=[(-LIMIT, LIMIT)] * len(start),
        constraints={"type": "ineq", "fun": lambda x: -excess(x), "jac": lambda x: -slope(x)},
        options={"ftol": 1e-5, "maxiter": 40},
    ).x
    if excess(end) > 1e-3:  # the search stopped outside: come back to the edge
        step = optimize.brentq(lambda s: excess(start + s * (end - start)), 0, 1)
        end = start + step * (end - start)
    return float(min(value(start), value(end)))
