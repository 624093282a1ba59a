"""Which model's simulations have the spectrum of the data? The paper's Table 3."""

from itertools import product

import numpy as np
import pandas as pd
from scipy import signal, stats

from codlib.arma.fitting import ArmaFit, fit
from codlib.arma.model import roots, simulate
from codlib.errors import require_number
from codlib.survey import Survey


def mean_periodogram(series: pd.DataFrame) -> pd.Series:
    """The periodogram averaged over the columns, by frequency in cycles per year.

    A gap is filled with its series' mean. White noise has its variance at every frequency.

    >>> float(mean_periodogram(pd.DataFrame({"a": [1, 0] * 10})).idxmax())
    0.5
    """
    anomalies = (series - series.mean()).fillna(0).to_numpy()
    frequency, power = signal.periodogram(anomalies, axis=0, return_onesided=False)
    kept = slice(1, len(series) // 2 + 1)
    mean = power[kept].mean(axis=1) / series.notna().to_numpy().mean()
    return pd.Series(mean, pd.Index(np.abs(frequency[kept]), name="frequency"))


def simulated_periodogram(model: ArmaFit, *, runs: int = 100, seed: int = 0) -> pd.Series:
    """The `mean_periodogram` of surveys simulated from a fit, with its trend and the same gaps.

    >>> model = fit(simulate([0.8], [], np.eye(4), years=60, seed=1), order=(1, 0))
    >>> power = simulated_periodogram(model)
    >>> bool(power.iloc[0] > power.iloc[-1])  # slow changes dominate
    True
    """
    require_number("runs", runs, 1)
    years, count = model.series.shape
    # A series' periodogram does not depend on the others, so its average needs no covariance.
    spread = np.sqrt((model.residuals**2).mean().to_numpy())
    unit = simulate(model.ar, model.ma, 1, years * runs * count, seed=seed).to_numpy()
    x = unit.reshape(runs * count, years).T * np.tile(spread, runs)
    x += model.trend.to_numpy()[:, None]
    x[np.tile(model.series.isna().to_numpy(), runs)] = np.nan
    return mean_periodogram(pd.DataFrame(x))


def compare_skeletons(
    data: Survey | pd.DataFrame, *, as_published: bool = False, runs: int = 100, seed: int = 0
) -> pd.DataFrame:
    """Spearman correlations of the data's mean periodogram with those of eight fitted models.

    Rows are the MA order (0 or 1) and columns the AR order (0 to 3). A model that did not
    converge, or is not stationary, gets NaN.

    >>> series = simulate([0, 0.6], [], np.eye(4), years=60, seed=1)
    >>> table = compare_skeletons(series, as_published=True)
    >>> bool(table.loc[0, 2] > table.loc[0, 1])  # AR(2) made them
    True
    """
    # The largest model needs most years, so every model is given the series that it can use.
    series = fit(data, as_published=as_published).series
    observed = mean_periodogram(series)
    table = pd.DataFrame(np.nan, pd.RangeIndex(2, name="q"), pd.RangeIndex(4, name="p"))
    for q, p in product(table.index, table.columns):
        model = fit(series, as_published=as_published, order=(p, q))
        if model.converged and np.all(np.abs(roots(model.ar)) < 1):
            simulated = simulated_periodogram(model, runs=runs, seed=seed)
            table.loc[q, p] = stats.spearmanr(observed, simulated).statistic
    return table
