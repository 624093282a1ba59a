"""The exact Gaussian likelihood of many ARMA models at once, by the Kalman filter.

The last axis of every array runs over the models, so that one NumPy operation advances them all.
A model is given by its partial autocorrelations, which lie between -1 and 1 exactly when it is
stationary (the AR part) and invertible (the MA part).
"""

import numpy as np


def from_partials(partials: np.ndarray) -> np.ndarray:
    """AR coefficients, by the Durbin-Levinson recursion. Their negatives are MA coefficients."""
    coefficients = np.array(partials, float)
    for k in range(1, len(partials)):
        coefficients[:k] -= partials[k] * coefficients[k - 1 :: -1]
    return coefficients


def log_likelihood(partials: np.ndarray, p: int, series: np.ndarray) -> np.ndarray:
    """Each model's log-likelihood, with its mean and noise variance at their best values.

    The first ``p`` rows of ``partials`` are the AR part, and the others the MA part.
    ``series`` has a row per year, with NaN for a gap.
    """
    seen = ~np.isnan(series)
    columns = np.ones((len(series), 2, series.shape[1]))
    columns[:, 0] = series if seen.all() else np.where(seen, series, 0)
    errors, variances = innovations(partials, p, columns, seen)
    # Filtering a column of ones beside the data turns the mean into a regression coefficient.
    data, ones = errors[:, 0], errors[:, 1]
    weighted = ones / variances
    mean = np.einsum("tb,tb->b", weighted, data) / np.einsum("tb,tb->b", weighted, ones)
    residuals = data - mean * ones
    squares = np.einsum("tb,tb->b", residuals / variances, residuals)
    n = seen.sum(axis=0)
    return -0.5 * (n * (np.log(2 * np.pi * squares / n) + 1) + np.log(variances).sum(axis=0))


def innovations(
    partials: np.ndarray, p: int, columns: np.ndarray, seen: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """One-year-ahead prediction errors, and their variances as multiples of the noise variance.

    ``columns`` is years by variables by models. In a year not ``seen`` the error is 0 and its
    variance 1. The state's first element is this year's value, and element i is what the past
    has already contributed to the value i years ahead.
    """
    years, variables, models = columns.shape
    q = len(partials) - p
    size = max(p, q + 1)
    ar, ma = np.zeros((2, size, models))
    ar[:p], ma[0], ma[1 : q + 1] = from_partials(partials[:p]), 1, -from_partials(partials[p:])
    noise = ma[:, None] * ma
    covariance = _stationary_covariance(partials[:p], ar, ma)
    state = np.zeros((size + 1, variables, models))
    errors, variances = np.empty(columns.shape), np.empty((years, models))
    gaps = ~seen.all(axis=1)

    for t in range(years):
        # The true variance is at least 1. Rounding can break that next to a unit root.
        variance = np.maximum(covariance[0, 0], 1, out=variances[t])
        error = np.subtract(columns[t], state[0], out=errors[t])
        value, link = columns[t], covariance[0, 1:]
        gain = link / variance
        if gaps[t]:
            lost = np.flatnonzero(~seen[t])
            error[:, lost], gain[:, lost] = 0, 0
            value = state[0] + error
            carried = 0.5 * ar[:, lost] * variance[lost]
            carried[:-1] += link[:, lost]
            unresolved = ar[:, None, lost] * carried
            variance[lost] = 1
        ahead = state[1:].copy()
        ahead[:-1] += gain[:, None] * error
        ahead[:p] += ar[:p, None] * value
        state[:-1] = ahead
        remaining = covariance[1:, 1:] - gain[:, None] * link
        np.add(remaining, noise[:-1, :-1], out=covariance[:-1, :-1])
        if t == 0 or gaps[t] or gaps[t - 1]:
            covariance[-1] = covariance[:, -1] = noise[-1]
        if gaps[t]:
            covariance[:, :, lost] += unresolved + unresolved.swapaxes(0, 1)
    return errors, variances


def _stationary_covariance(ar_partials: np.ndarray, ar: np.ndarray, ma: np.ndarray) -> np.ndarray:
    """The state's covariance before any data, for noise of variance 1."""
    p, (size, models) = len(ar_partials), ar.shape
    # Autocovariances of the AR part alone, and then of its moving average.
    pure = np.empty((2 * size, models))
    pure[0] = 1 / np.prod(1 - ar_partials**2, axis=0)
    for lag in range(1, 2 * size):
        k = min(lag, p)
        coefficients = ar[:p] if k == p else from_partials(ar_partials[:k])
        pure[lag] = (coefficients * pure[lag - k : lag][::-1]).sum(axis=0)
    lags = np.arange(size + 1)
    autocovariance = (ma * ma).sum(axis=0) * pure[lags]
    for k in range(1, size):
        autocovariance += (ma[k:] * ma[:-k]).sum(axis=0) * (pure[lags + k] + pure[abs(lags - k)])
    response = ma.copy()
    for k in range(1, size):
        response[k] += (ar[:k] * response[k - 1 :: -1]).sum(axis=0)

    first = np.zeros((size + 1, models))
    for i in range(size):
        terms = ar[i:] * autocovariance[1 : size - i + 1] + ma[i:] * response[: size - i]
        first[i] = terms.sum(axis=0)
    cross = ar[:, None] * (first[1:] + 0.5 * first[0] * ar)
    covariance = cross + cross.swapaxes(0, 1) + ma[:, None] * ma
    for i in range(size - 2, -1, -1):
        covariance[i, :-1] += covariance[i + 1, 1:]
    return covariance
