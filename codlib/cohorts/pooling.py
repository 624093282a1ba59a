"""The mean of several stocks' estimates, when their true values differ too."""

import numpy as np
import pandas as pd
from scipy import optimize, special

_SPREADS = np.r_[0, np.geomspace(1e-4, 1e3, 1500)]


def shared_error(influences: list[pd.Series]) -> float:
    """The correlation of the stocks' errors in w, or 0 if chance would explain it.

    Stocks that share their good and bad years are pulled the same way by the same cohorts.
    """
    pulls = pd.concat(influences, axis=1).fillna(0).to_numpy()
    pulls = pulls / np.linalg.norm(pulls, axis=0)
    pairs = np.triu_indices(pulls.shape[1], 1)
    correlations, variances = (pulls.T @ pulls)[pairs], (pulls.T**2 @ pulls**2)[pairs]
    real = correlations.sum() > 1.96 * np.sqrt(variances.sum())
    return min(float(correlations.mean()), 0.99) if real else 0.0


def pool(
    estimates: np.ndarray, errors: np.ndarray, shared: float = 0.0
) -> dict[str, tuple[float, float, float]]:
    """The mean, the standard deviation among stocks, and a new stock, each with a 95% interval.

    At the true spread, the weighted sum of squares is chi-squared. The estimate of the spread makes
    that sum equal its degrees of freedom (Paule and Mandel's). With few stocks it is poorly known,
    so the intervals average over all spreads, each by its chi-squared probability.
    ``shared`` is the correlation of the errors: that part of them does not average out.
    """
    freedom = len(estimates) - 1
    weights = 1 / ((1 - shared) * errors**2 + _SPREADS[:, None] ** 2)
    variances = 1 / weights.sum(axis=1)
    means = weights @ estimates * variances
    variances += shared * (weights @ errors * variances) ** 2
    squares = (weights * (estimates - means[:, None]) ** 2).sum(axis=1)
    chances = np.diff(special.chdtrc(freedom, squares), prepend=0)

    def limits(variance: np.ndarray) -> tuple[float, float]:
        def excess(value: float, share: float) -> float:
            return float(chances @ special.ndtr((value - means) / np.sqrt(variance)) - share)

        low, high = (optimize.brentq(excess, -1e3, 1e3, args=(share,)) for share in (0.025, 0.975))
        return low, high

    targets = np.r_[freedom, special.chdtri(freedom, [0.025, 0.975])]
    spread, low, high = np.interp(-targets, -squares, _SPREADS)
    mean = float(np.interp(spread, _SPREADS, means))
    return {
        "w": (mean, *limits(variances)),
        "w_spread": (spread, low, high),
        "w_new": (mean, *limits(variances + _SPREADS**2)),
    }
