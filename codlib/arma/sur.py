"""The published joint fit: seemingly unrelated regression with a moving-average term."""

import numpy as np
from scipy import optimize, signal, stats

from codlib.arma.pooled import LIMIT, Solution, polynomial
from codlib.errors import InputError


def fit_sur(
    x: np.ndarray, p: int, q: int, degree: int, covariance: np.ndarray | None = None
) -> Solution:
    """Fit Eq 8 to a complete table of years by series, in the usual two steps.

    Least squares comes first. The covariance of its residuals then weights a second fit, through
    a pseudo-inverse when it is singular. The first ``p`` years serve only as lags, and the noise
    before them is taken as 0. A known ``covariance`` replaces the estimated one.
    """
    years, count = x.shape
    scale = x.std(axis=0).mean()  # keeps the optimiser's tolerances free of the data's units
    x = (x - x.mean(axis=0)) / scale
    basis = polynomial(years, degree)
    lags = [x[p - lag : years - lag] for lag in range(1, p + 1)]
    terms = np.array([x[p:], *lags, *(np.tile(b[p:, None], count) for b in basis.T)])
    linear = p + degree

    def undo_ma(values: np.ndarray, ma: np.ndarray) -> np.ndarray:
        return signal.lfilter([1], np.append(1, ma), values, axis=-2)

    def without_intercepts(values: np.ndarray, ma: np.ndarray) -> np.ndarray:
        # Every series has the same constant term, so its best value is the same under any weights.
        ones = undo_ma(np.ones((years - p, 1)), ma)
        return values - ones * (ones.T @ values) / (ones.T @ ones)

    def residuals(theta: np.ndarray, data: np.ndarray) -> np.ndarray:
        errors = np.tensordot(np.append(1, -theta[:linear]), data, 1)
        return without_intercepts(undo_ma(errors, theta[linear:]), theta[linear:])

    def solve(start: np.ndarray, data: np.ndarray) -> tuple[np.ndarray, np.ndarray, bool]:
        if not len(start):
            return start, np.empty((1, 0)), True
        bound = np.append(np.full(linear, np.inf), np.full(q, LIMIT))
        found = optimize.least_squares(
            lambda theta: residuals(theta, data).ravel(), start, bounds=(-bound, bound)
        )
        return found.x, found.jac, bool(found.success)

    first, _, first_converged = solve(np.zeros(linear + q), terms)
    if covariance is None:
        errors = residuals(first, terms)
        if errors.std() < 1e-6:
            raise InputError("The series follow the model exactly, which leaves no noise to fit.")
        _, singular_values, directions = np.linalg.svd(errors, full_matrices=False)
        spread = singular_values / np.sqrt(len(errors))
    else:
        variances, vectors = np.linalg.eigh(covariance / scale**2)
        spread, directions = np.sqrt(variances.clip(0)), vectors.T
    kept = spread > 1e-6 * spread.max()
    theta, jacobian, converged = solve(first, terms @ (directions[kept].T / spread[kept]))

    wanted = np.r_[:p, linear : linear + q]
    coefficients = theta[wanted]
    errors = np.sqrt(np.diag(np.linalg.pinv(jacobian.T @ jacobian)))[wanted]
    margin = stats.norm.ppf(0.975) * errors
    return Solution(
        coefficients=coefficients,
        lower=coefficients - margin,
        upper=coefficients + margin,
        standard_errors=errors,
        trend=scale * _level(basis @ theta[p:linear], theta[:p], degree),
        residuals=np.vstack([np.full((p, count), np.nan), scale * residuals(theta, terms)]),
        converged=first_converged and converged,
        effective_series=float(kept.sum()),
    )


def _level(forcing: np.ndarray, ar: np.ndarray, degree: int) -> np.ndarray:
    """The polynomial that the series follow when the polynomial in Eq 8 is ``forcing``."""
    years = len(forcing)
    time = np.linspace(-1, 1, years)
    powers = [np.vander(time - lag * (time[1] - time[0]), degree + 1) for lag in range(len(ar) + 1)]
    filtered = np.tensordot(np.append(1, -ar), powers, 1)
    return powers[0] @ np.linalg.lstsq(filtered, forcing)[0]
