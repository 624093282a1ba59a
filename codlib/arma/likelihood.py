"""The exact Gaussian likelihood of many ARMA models at once.

An ARMA(p, q) series is a moving average of an AR(p) series z. If the q values before the first
year were known, and every gap too, we could recover z, whose likelihood is simple. The prediction
errors of z are linear in those unknowns, so they integrate out by least squares.

The last axis of every array runs over the models, so that one NumPy operation advances them all.
A model is given by its partial autocorrelations, which lie between -1 and 1 exactly when it is
stationary (the AR part) and invertible (the MA part).
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

_CELLS = 80_000
"""Models are worked through in groups of about this many numbers, which fit a processor's cache."""

HOPELESS = -1e6
"""The log-likelihood given to a model so near a repeated unit root that rounding swamps it."""


def from_partials(partials: np.ndarray) -> np.ndarray:
    """AR coefficients, by the Durbin-Levinson recursion. Their negatives are MA coefficients."""
    coefficients = np.array(partials, float)
    for k in range(1, len(partials)):
        coefficients[:k] -= partials[k] * coefficients[k - 1 :: -1]
    return coefficients


def to_partials(coefficients: np.ndarray) -> np.ndarray:
    """The inverse of `from_partials`."""
    partials = np.array(coefficients, float)
    for k in range(len(partials) - 1, 0, -1):
        partials[:k] = (partials[:k] + partials[k] * partials[k - 1 :: -1]) / (1 - partials[k] ** 2)
    return partials


class Panel:
    """Series made ready for `log_likelihood`: standardised, and each moved to start in row 0."""

    def __init__(self, series: np.ndarray) -> None:
        seen = ~np.isnan(series)
        first = seen.argmax(axis=0)
        self.count = seen.sum(axis=0)
        self.length = len(series) - seen[::-1].argmax(axis=0) - first
        self.gaps = self.length - self.count
        self.spread = np.nanstd(series, axis=0)
        standard = (series - np.nanmean(series, axis=0)) / self.spread
        self.values = np.zeros((self.length.max(), series.shape[1]))
        # A series with fewer gaps than the others gets spare ones, beyond its end.
        self.gap_rows = np.full((self.gaps.max(), series.shape[1]), self.length.max())
        for j, (start, length) in enumerate(zip(first, self.length, strict=True)):
            values = standard[start : start + length, j]
            self.values[:length, j] = np.nan_to_num(values)
            self.gap_rows[: self.gaps[j], j] = np.flatnonzero(np.isnan(values))

    def log_likelihood(self, partials: np.ndarray, p: int, which: np.ndarray) -> np.ndarray:
        """Each model's log-likelihood, with its mean and noise variance at their best values.

        The first ``p`` rows of ``partials`` are the AR part, and the others the MA part.
        ``which`` gives the series of each model.
        """
        result = np.empty(len(which))
        order = np.argsort(self.gaps[which], kind="stable")
        cells = np.cumsum((len(partials) - p + 2 + self.gaps[which[order]]) * len(self.values))
        for group in np.split(order, np.flatnonzero(np.diff(cells // _CELLS)) + 1):
            result[group] = self._group(partials.take(group, axis=1), p, which[group])
        return result

    def _group(self, partials: np.ndarray, p: int, which: np.ndarray) -> np.ndarray:
        q, length, n = len(partials) - p, self.length[which], self.count[which]
        errors = _prediction_errors(
            self._columns(-from_partials(partials[p:]), which), partials[:p]
        )
        if length.min() < length.max():
            errors *= np.arange(errors.shape[1])[:, None] < q + length
        pivots, trusted = _pivots(errors)
        # The pivots belong to the unknown values, then the mean, and last the sum of squares.
        log_determinant = np.log(pivots[:-2]).sum(axis=0)
        log_determinant -= np.arange(1, p + 1) @ np.log1p(-(partials[:p] ** 2))
        variance = pivots[-1] / n * self.spread[which] ** 2
        value = -0.5 * (n * (np.log(2 * np.pi * variance) + 1) + log_determinant)
        return np.where(trusted, value, HOPELESS)

    def _columns(self, ma: np.ndarray, which: np.ndarray) -> np.ndarray:
        """What each unknown value, the mean and the data add to z: columns by years by models."""
        q, models, gaps = len(ma), len(which), self.gaps[which].max()
        years = q + self.length[which].max()
        # Undo the moving average for a single pulse, a constant and the data.
        inputs = np.empty((3, q + years, models))
        inputs[0], inputs[0, q], inputs[1:, : 2 * q], inputs[1, 2 * q :] = 0, 1, 0, 1
        self.values[: years - q].take(which, axis=1, out=inputs[2, 2 * q :], mode="clip")
        weights = ma[::-1].copy()
        for t in range(1, years if q else 0):
            inputs[:, q + t] -= np.einsum("kb,ckb->cb", weights, inputs[:, t : q + t])

        columns = np.empty((q + gaps + 2, years, models))
        for row in range(q):
            columns[row] = inputs[0, q - row : q - row + years]
        if gaps:
            delayed = np.concatenate([np.zeros((years, models)), inputs[0, q:]])
            starts = (years - q - self.gap_rows[:gaps, which]).clip(0)
            windows = sliding_window_view(delayed, years, axis=0)
            columns[q:-2] = windows[starts, np.arange(models)].swapaxes(1, 2)
        columns[-2:] = inputs[1:, q:]
        return columns


def _prediction_errors(z: np.ndarray, partials: np.ndarray) -> np.ndarray:
    """Turn AR series into independent errors of equal variance, the first years included."""
    p = len(partials)
    if not p:
        return z
    errors = np.empty_like(z)
    weights = np.ones((p + 1, z.shape[-1]))
    # Year t < p is predicted from the t years before it, and so less well.
    shrink = np.sqrt(np.cumprod(1 - partials[::-1] ** 2, axis=0))[::-1]
    for t in range(p):
        errors[:, t] = shrink[t] * np.einsum("ckb,kb->cb", z[:, : t + 1], weights[p - t :])
        weights[p - t - 1 : p] = -from_partials(partials[: t + 1])[::-1]
    windows = sliding_window_view(z, p + 1, axis=1)
    np.einsum("ctbk,kb->ctb", windows, weights, out=errors[:, p:])
    return errors


def _pivots(columns: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each column's sum of squares after regression on those before it, and whether to trust them.

    A column of zeros, which is a spare gap, gets 1.
    """
    size, _, models = columns.shape
    factor, pivots = np.empty((size, size, models)), np.empty((size, models))
    trusted = np.ones(models, bool)
    for i in range(size):
        products = np.einsum("tb,ctb->cb", columns[i], columns[i:])
        total = products[0] + (products[0] == 0)
        products[0] = total
        products -= np.einsum("kb,kcb->cb", factor[:i, i], factor[:i, i:])
        trusted &= products[0] > 1e-10 * total
        pivots[i] = np.where(trusted, products[0], total)
        factor[i, i:] = products * (trusted / np.sqrt(pivots[i]))
    return pivots, trusted
