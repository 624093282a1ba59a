"""One ARMA model for all the stations of a survey: the paper's Eq 8."""

from dataclasses import dataclass
from functools import cached_property
from numbers import Integral
from typing import TYPE_CHECKING, Literal

import numpy as np
import pandas as pd
from statsmodels.stats.diagnostic import acorr_ljungbox

from codlib import simulate
from codlib.arma import checks
from codlib.arma.data import as_table, complete_block, label, read_hauls, usable
from codlib.arma.orders import Orders, select_orders
from codlib.arma.pooled import fit_pooled
from codlib.arma.sur import fit_sur
from codlib.errors import InputError, require, require_number, say
from codlib.results import Fit
from codlib.survey import Survey

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_SHORTEST_SERIES = 5


@dataclass(repr=False, eq=False, kw_only=True)
class ArmaFit(Fit):
    """The joint ARMA model. ``estimates`` holds ``ar1``, ``ar2``, ``ar3`` and ``ma1`` by default.

    Signs are the paper's, and statsmodels': ``x[t] = ar1 x[t-1] + ... + a[t] + ma1 a[t-1]``.
    """

    ar: np.ndarray
    ma: np.ndarray
    standard_errors: pd.Series
    """For the recommended fit, whose intervals are not symmetric, their width divided by 3.92."""
    series: pd.DataFrame
    """The log abundances that were fitted, by year and series."""
    trend: pd.Series
    """The shared trend in log abundance, with mean 0."""
    residuals: pd.DataFrame
    """The estimated noise, laid out like ``series``."""
    effective_series: float
    """How many independent series the intervals take the data to be worth."""
    as_published: bool
    origin: str = "real"

    def crowding(self) -> pd.DataFrame:
        """Always an error: the coefficients do not separate crowding from the rest."""
        raise InputError(
            "The ARMA method cannot measure crowding. It sees only the 0-group, whose coefficients "
            "mix crowding with adult survival and counting error. Use the mortality method, which "
            "needs the 1-group too."
        )

    def plot(self) -> "Figure":
        """Up to four of the series, with the trend and the model's forecast of each year."""
        from codlib.plots import arma

        return self._shown(arma.series, self.origin, forecasts=True)

    @cached_property
    def orders(self) -> Orders:
        """The paper's Table 1 for the fitted series. It is computed when first asked for."""
        return select_orders(self.series)

    def ljung_box(self, lags: int = 10) -> pd.DataFrame:
        """Each series' lag-1 residual autocorrelation, and its Ljung-Box test of white noise.

        A short series gets fewer ``lags``, a quarter of its length. The coefficients are shared,
        so each series gives up only its share of their degrees of freedom.
        """
        require_number("lags", lags, 1, np.inf)
        spent = (len(self.ar) + len(self.ma)) // self.residuals.shape[1]
        rows = []
        for _, column in self.residuals.items():
            values = column.dropna().to_numpy()
            used = min(lags, len(values) // 4)
            if used <= spent:
                rows.append((np.nan, 0, np.nan))
                continue
            test = acorr_ljungbox(values, [used], model_df=spent)
            centred = column - column.mean()
            first = (centred * centred.shift()).sum() / (centred**2).sum()
            rows.append((first, used, test["lb_pvalue"].iloc[0]))
        return pd.DataFrame(rows, self.residuals.columns, ["lag1", "lags", "p_value"])

    def synchrony(self, survey: Survey | None = None) -> pd.DataFrame:
        """The residual ``correlation`` of each pair of series with at least 8 years in common.

        Given the survey, ``km`` is their distance apart. It is NaN without coordinates.
        """
        names = self.residuals.columns
        correlation = self.residuals.corr(min_periods=checks.FEWEST_SHARED_YEARS).to_numpy()
        km = np.full(correlation.shape, np.nan)
        if survey is not None:
            places = survey.coordinates()
            if names.nlevels == 1:
                places = places.groupby("area").mean()
            km = simulate.distances(places.reindex(names))
        i, j = np.triu_indices(len(names), 1)
        labels = np.array([label(name) for name in names], object)
        pairs = {"first": labels[i], "second": labels[j], "km": km[i, j]}
        table = pd.DataFrame({**pairs, "correlation": correlation[i, j]})
        return table.dropna(subset="correlation").reset_index(drop=True)


def fit(
    data: Survey | pd.DataFrame,
    *,
    as_published: bool = False,
    seed: int = 0,
    progress: bool = False,
    order: tuple[int, int] = (3, 1),
    trend: int = 3,
    by: Literal["station", "area"] = "station",
) -> ArmaFit:
    """Fit shared ARMA coefficients and a shared trend to the 0-group, with a mean per station.

    ``data`` is a survey, a table of hauls as `codlib.read_survey` takes, or a table of log
    abundance with years as its index and a column per series.

    ``order`` is (p, q), with p up to 5 and q up to 1, and ``trend`` is the degree of the
    polynomial in time. ``by="area"`` adds up each area's catches first, which lessens sampling
    error. Nothing here is random, so ``seed`` has no effect.

    The recommended fit matches the mean periodogram to its expected value. It allows gaps and
    any number of stations, and needs no coordinates. Its profile intervals allow for correlated
    stations and for AR and MA terms that cancel. ``as_published=True`` is the paper's seemingly
    unrelated regression, on the largest block of years and stations that has no gap.

    >>> from codlib import arma, simulate
    >>> survey = simulate.survey(simulate.Design.regular(60, 8), seed=1)
    >>> arma.fit(survey, order=(2, 1)).params["all"].round(1).to_dict()
    {'ar1': 0.7, 'ar2': 0.1, 'ma1': -0.6}
    """
    data = read_hauls(data)
    pair = np.shape(order) == (2,) and all(isinstance(n, Integral) for n in order)
    rule = "(p, q), with p from 0 to 5 and q 0 or 1"
    require(pair and 0 <= order[0] <= 5 and 0 <= order[1] <= 1, "order", rule, order)
    require_number("trend", trend, 0, 5, whole=True)
    p, q = order
    needed = p + q + trend + max(5, p + 2)
    table, notes = usable(as_table(data, by), needed if as_published else _SHORTEST_SERIES)
    if as_published:
        table, more = complete_block(table, needed)
        notes += more
    else:
        _require_years(table, needed)
    years, count = table.shape
    notes.insert(0, f"Fitted {count} series of log abundance, {table.index[0]}-{table.index[-1]}.")
    if isinstance(data, Survey):
        notes.insert(1, f"Each is log(0-group catch + 1) for one {by}, at the median effort.")
    if progress:
        say(f"Fitting ARMA({p},{q}) to {count} series over {years} years")

    found = (fit_sur if as_published else fit_pooled)(table.to_numpy(), p, q, trend)
    names = [f"ar{lag}" for lag in range(1, p + 1)] + ["ma1"] * q
    columns = {"estimate": found.coefficients, "lower": found.lower, "upper": found.upper}
    method = "seemingly unrelated regression, as published" if as_published else "mean periodogram"
    result = ArmaFit(
        title=f"Joint ARMA({p},{q}) model, by {method}",
        estimates=pd.DataFrame({"group": "all", "parameter": names, **columns}),
        notes=notes,
        ar=found.coefficients[:p],
        ma=found.coefficients[p:],
        standard_errors=pd.Series(found.standard_errors, names, float),
        series=table,
        trend=pd.Series(found.trend - found.trend.mean(), table.index),
        residuals=pd.DataFrame(found.residuals, table.index, table.columns),
        effective_series=found.effective_series,
        as_published=as_published,
        origin=data.origin if isinstance(data, Survey) else "real",
    )
    result.checks = checks.of_model(result, found) + checks.of_data(result, data)
    if isinstance(data, Survey):
        result.checks += data.screen()
    return result


def _require_years(table: pd.DataFrame, needed: int) -> None:
    seen = table.notna().to_numpy()
    surveyed, linked = seen.any(axis=1).sum(), (seen[1:] & seen[:-1]).any(axis=1).sum()
    if surveyed < needed:
        raise InputError(
            f"This ARMA model needs {needed} years of data, and there are {surveyed}. "
            "A lower order or trend needs fewer."
        )
    if linked < needed // 2:
        raise InputError(
            f"An ARMA model links each year to the last. It needs {needed // 2} years that "
            f"follow a surveyed year, and there are {linked}."
        )
