"""What each survey will count next year, given all the indices so far."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from codlib.cohorts.model import Chain, Point

LAPSE = 3
"""A series that has had no index for this many years is taken to have ended."""


@dataclass(frozen=True)
class Fitted:
    """One stock's model at the top of its likelihood."""

    chain: Chain
    top: Point
    critical: float
    unknown: list[pd.DataFrame]
    """The covariates, each time with one independent doubt about their gaps moved by its size."""


def indices(fitted: Fitted, ahead: int) -> pd.DataFrame:
    """The median of each index ``ahead`` years after the last, with a 95% interval.

    The future log indices are jointly normal with the past ones. The doubt about the parameters,
    and about covariates that are not yet known, is added to their conditional variance.
    """
    chain, top, rows = fitted.chain, fitted.top, fitted.chain.rows
    last = rows.groupby(["survey", "age"]).tail(1)
    last, year = last[last["year"] > last["year"].max() - LAPSE], last["year"].max() + ahead
    # The indices of the new rows cancel below. These leave each series' smallest as it is.
    both = pd.concat([rows, last.assign(year=year, index=rows["index"].max())])

    def moments(model: Chain, theta: np.ndarray) -> np.ndarray:
        point = model.at(theta, top.stand_ins)
        covariance = np.linalg.inv(point.precision[np.ix_(new, new)])
        return np.array([model.y[new] - covariance @ point.weighted[new], np.diag(covariance)])

    model = chain.changed(both)
    new = np.flatnonzero(model.rows["year"] == year)
    mean, variance = moments(model, top.theta)
    variance += chain.doubt(top, lambda theta: moments(model, theta)[0])
    for z in fitted.unknown:
        variance += (moments(chain.changed(both, z=z), top.theta)[0] - mean) ** 2
    values = np.exp(mean + np.outer([0, -1, 1], fitted.critical * np.sqrt(variance)))
    for level, limit in zip(model.level[model.zeros], np.exp(model.y[model.zeros]), strict=True):
        values[(model.level[new] == level) & (values < limit)] = 0  # too few to register
    found = model.rows.iloc[new][["survey", "year", "age"]]
    return found.assign(estimate=values[0], lower=values[1], upper=values[2])
