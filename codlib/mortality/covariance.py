"""The paper's estimator: maximum likelihood on the covariance matrix of the log series."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.optimize import minimize

from codlib.errors import InputError, require_known, require_number

PARAMETERS = {
    "direct": ("alpha", "phi", "psi"),
    "delayed": ("alpha", "beta", "phi", "psi", "rho"),
    "autocovariance": ("alpha", "beta", "phi", "psi", "rho"),
}
LOWEST = {"phi": 1e-6, "psi": 0.0}
IMPOSSIBLE = 1e10
"""The objective's value where the parameters give no valid covariance matrix."""


@dataclass(frozen=True, eq=False)
class CovarianceFit:
    """Maximum likelihood estimates for one covariance matrix."""

    params: pd.Series
    se: pd.Series
    """Standard errors from the expected information, as structural equation programs give."""
    chi_square: float
    """The likelihood ratio against an unrestricted matrix, if the rows were independent."""
    converged: bool


def implied_covariance(
    params: Mapping[str, Any] | pd.Series, theta_x: float, theta_y: float, model: str = "direct"
) -> np.ndarray:
    """The covariance matrix that a model predicts for the columns of `lagged`.

    ``direct`` is the paper's Eq. 5. ``delayed`` follows from its Eq. 6: ``beta`` is the effect of
    the previous cohort on survival, and the 0-group is independent from year to year. In
    ``autocovariance`` there is no such effect, and ``beta`` is Cov(X[t-1], X[t-2]).

    >>> implied_covariance({"alpha": -0.3, "phi": 1, "psi": 0.2}, 0.2, 0.3).round(2).tolist()
    [[1.2, 0.7], [0.7, 0.99]]
    """
    if lacking := [name for name in _names(model) if name not in params]:
        raise InputError(f"The {model} model needs a value for {lacking[0]}.")
    a, phi, psi = 1 + params["alpha"], params["phi"], params["psi"]
    var_x, var_y, cohort = phi + theta_x, a**2 * phi + psi + theta_y, a * phi
    if model == "direct":
        return np.array([[var_x, cohort], [cohort, var_y]])
    beta, rho = params["beta"], params["rho"]
    if model == "delayed":
        var_y = var_y + beta**2 * phi
        xx, yy, same_year, two_apart = 0, a * beta * phi, rho, beta * phi
    else:
        xx, yy, same_year, two_apart = beta, a**2 * beta, a * beta + rho, a * beta
    return np.array(
        [
            [var_x, xx, cohort, same_year],
            [xx, var_x, two_apart, cohort],
            [cohort, two_apart, var_y, yy],
            [same_year, cohort, yy, var_y],
        ]
    )


def closed_form(covariance: ArrayLike, theta_x: float, theta_y: float) -> pd.Series:
    """Solve Eq. 5 for ``alpha``, ``phi`` and ``psi``, holding ``psi`` at or above 0.

    >>> closed_form([[1.2, 0.7], [0.7, 0.99]], theta_x=0.2, theta_y=0.3).round(2).to_dict()
    {'alpha': -0.3, 'phi': 1.0, 'psi': 0.2}
    """
    (var_x, cov), (_, var_y) = _checked(covariance, theta_x, theta_y, "direct")
    phi = var_x - theta_x
    slope = cov / phi
    psi = var_y - theta_y - slope**2 * phi
    if psi < 0:
        # On the boundary the latent matrix has rank 1, and the maximum is the leading principal
        # axis of the matrix scaled by the errors (Deming regression).
        excess = var_y * theta_x - var_x * theta_y
        root = np.hypot(excess, 2 * cov * np.sqrt(theta_x * theta_y))
        if root == excess:
            raise InputError("The 0-group and the 1-group are uncorrelated, so alpha is undefined.")
        slope, psi = 2 * cov * theta_y / (root - excess), 0.0
        weights = np.array([theta_y, slope * theta_x]) / (theta_y + slope**2 * theta_x)
        phi = weights @ (np.asarray(covariance) - np.diag([theta_x, theta_y])) @ weights
    return pd.Series({"alpha": slope - 1, "phi": phi, "psi": psi})


def standard_errors(
    params: Mapping[str, Any] | pd.Series,
    theta_x: float,
    theta_y: float,
    n: int,
    model: str = "direct",
) -> pd.Series:
    """The standard errors that go with these estimates and ``n`` rows. No data are needed.

    >>> errors = standard_errors({"alpha": -0.3, "phi": 1, "psi": 0.2}, 0.2, 0.3, n=50)
    >>> round(float(errors["alpha"]), 2)
    0.12
    """
    if n < 2:
        raise InputError(f"Standard errors need at least 2 rows, not {n}.")
    implied_covariance(params, theta_x, theta_y, model)
    names = _names(model)
    matrix = _matrix(model, theta_x, theta_y)
    point = np.array([params[name] for name in names], float)
    if np.linalg.eigvalsh(matrix(point))[0] <= 0:
        raise InputError(f"These values give no valid covariance matrix in the {model} model.")
    variance = np.diag(np.linalg.inv(_information(matrix, point))) / (n - 1)
    return pd.Series(np.sqrt(variance), index=list(names))


def fit_covariance(
    covariance: ArrayLike, n: int, theta_x: float, theta_y: float, model: str = "direct"
) -> CovarianceFit:
    """Fit a model of `implied_covariance` to the sample covariance matrix of ``n`` rows.

    ``psi`` is held at or above 0. For data, pass ``rows.cov()`` and ``len(rows)``, with ``rows``
    from `lagged`.

    >>> found = fit_covariance([[1.2, 0.7], [0.7, 1.1]], n=50, theta_x=0.2, theta_y=0.3)
    >>> found.params.round(2).to_dict()
    {'alpha': -0.3, 'phi': 1.0, 'psi': 0.31}
    """
    observed = _checked(covariance, theta_x, theta_y, model)
    size, names = len(observed), _names(model)
    if n <= size:
        raise InputError(f"A {size} × {size} covariance matrix needs more than {size} rows.")
    matrix = _matrix(model, theta_x, theta_y)
    saturated = np.linalg.slogdet(observed)[1] + size

    def objective(point: np.ndarray) -> tuple[float, np.ndarray]:
        sigma = matrix(point)
        if (roots := np.linalg.eigvalsh(sigma))[0] <= 1e-12:
            return IMPOSSIBLE, np.zeros_like(point)
        inverse = np.linalg.inv(sigma)
        misfit = inverse - inverse @ observed @ inverse
        value = np.log(roots).sum() + (inverse * observed).sum() - saturated
        return value / 2, (derivatives(matrix, point) * misfit).sum(axis=(1, 2)) / 2

    var_x, cov, var_y = observed[0, 0], observed[0, size // 2], observed[-1, -1]
    regression = {"alpha": cov / var_x - 1, "phi": var_x, "psi": var_y - cov**2 / var_x}
    start = np.array([regression.get(name, 0.0) for name in names])
    lowest = np.array([LOWEST.get(name, -np.inf) for name in names])
    point, converged = descend(objective, start, lowest, _information(matrix, start), 1e-15)
    params = pd.Series(point, index=list(names))
    se = standard_errors(params, theta_x, theta_y, n, model)
    return CovarianceFit(params, se, max(2 * (n - 1) * objective(point)[0], 0.0), converged)


def derivatives(matrix: Callable[[np.ndarray], np.ndarray], point: np.ndarray) -> np.ndarray:
    """The derivative of a polynomial matrix by each parameter. A complex step makes it exact."""
    return np.array([matrix(point + 1e-20j * step).imag for step in np.eye(len(point))]) / 1e-20


def descend(
    objective: Callable[[np.ndarray], tuple[float, np.ndarray]],
    start: np.ndarray,
    lowest: np.ndarray,
    information: np.ndarray,
    tolerance: float,
    highest: np.ndarray | float = np.inf,
) -> tuple[np.ndarray, bool]:
    """Minimise with SciPy, in units that make the curvature about 1. Says if the slope is flat."""
    unit = np.diag(information) ** -0.5

    def scaled(u: np.ndarray) -> tuple[float, np.ndarray]:
        value, gradient = objective(u * unit)
        return value, gradient * unit

    bounds = list(zip(lowest / unit, highest / unit, strict=True))
    options = {"ftol": tolerance, "maxiter": 500}
    found = minimize(scaled, start / unit, jac=True, method="SLSQP", bounds=bounds, options=options)
    value, gradient = scaled(found.x)
    low, high = found.x < lowest / unit + 1e-9, found.x > highest / unit - 1e-9
    flat = ((low | (gradient < 1e-3)) & (high | (gradient > -1e-3))).all()
    point = np.where(low, lowest, np.where(high, highest, found.x * unit))
    return point, bool(flat and value < IMPOSSIBLE)


def check_signal(name: str, theta: float, variance: float) -> None:
    """Refuse an error variance that leaves nothing for the population."""
    if theta >= variance:
        raise InputError(
            f"{name} = {theta:.3g} exceeds the observed variance of the log "
            f"{int(name == 'theta_y')}-group, {variance:.3g}, so sampling error alone would "
            f"explain the series. Check {name}, or use more stations or years.",
            option=name,
        )


def _names(model: str) -> tuple[str, ...]:
    require_known("model", model, PARAMETERS, option="model")
    return PARAMETERS[model]


def _matrix(model: str, theta_x: float, theta_y: float) -> Callable[[np.ndarray], np.ndarray]:
    def matrix(point: np.ndarray) -> np.ndarray:
        params = dict(zip(PARAMETERS[model], point.tolist(), strict=True))
        return implied_covariance(params, theta_x, theta_y, model)

    return matrix


def _information(matrix: Callable[[np.ndarray], np.ndarray], point: np.ndarray) -> np.ndarray:
    """Expected information of one row."""
    slopes = np.linalg.solve(matrix(point), derivatives(matrix, point))
    return np.einsum("pij,qji->pq", slopes, slopes) / 2


def _checked(covariance: ArrayLike, theta_x: float, theta_y: float, model: str) -> np.ndarray:
    observed, size = np.asarray(covariance, float), len(_names(model)) - 1
    if observed.shape != (size, size):
        raise InputError(f"The {model} model needs a {size} × {size} matrix, not {observed.shape}.")
    if not (np.isfinite(observed).all() and np.allclose(observed, observed.T)):
        raise InputError("A covariance matrix must be finite and symmetric.")
    var_x, var_y = np.diag(observed).reshape(2, -1).mean(axis=1)
    for name, theta, variance in (("theta_x", theta_x, var_x), ("theta_y", theta_y, var_y)):
        require_number(name, theta, 0)
        check_signal(name, theta, variance)
    if np.linalg.eigvalsh(observed)[0] <= 1e-10 * observed.max():
        raise InputError("The covariance matrix is not positive definite.")
    return observed
