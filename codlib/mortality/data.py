"""From hauls to one series for each area and age, by the paper's steps."""

import warnings
from dataclasses import dataclass

import numpy as np
import pandas as pd

from codlib.errors import InputError, require
from codlib.survey import Survey

PAPER_FLOOR = 0.125
_MAX_DESIGN_CELLS = 3e7  # the imputation's dense design matrix: 240 MB


@dataclass(frozen=True, eq=False)
class Samples:
    """One age in one area: a row for each year with a count, a column for each replicate.

    Replicates are stations or, where the area has only one or none is revisited, its hauls. Catch
    and effort are both 0 where a replicate was not sampled.
    """

    years: np.ndarray
    catch: np.ndarray
    effort: np.ndarray
    are_stations: bool
    cells: np.ndarray
    """For each haul, its position in the flattened tables, or -1 if this age was not counted."""

    @property
    def replicated_years(self) -> int:
        """Years that say something about sampling error."""
        return int((((self.effort > 0).sum(axis=1) > 1) & self.catch.any(axis=1)).sum())


def samples(hauls: pd.DataFrame, age: int) -> Samples:
    """Tabulate the hauls of one area."""
    counted = hauls[f"age{age}"].notna().to_numpy()
    if not counted.any():
        raise InputError(f"the {age}-group was never counted")
    years, row = np.unique(hauls["year"].to_numpy()[counted], return_inverse=True)
    column, stations = pd.factorize(hauls["station"].to_numpy()[counted])
    revisited = len(np.unique(column * len(years) + row)) > len(stations)
    if not (are_stations := len(stations) > 1 and revisited):
        column = pd.Series(row).groupby(row).cumcount().to_numpy()
    catch, effort = np.zeros((2, len(years), column.max() + 1))
    np.add.at(catch, (row, column), hauls[f"age{age}"].to_numpy()[counted])
    np.add.at(effort, (row, column), hauls["effort"].to_numpy()[counted])
    cells = np.full(len(hauls), -1)
    cells[counted] = row * catch.shape[1] + column
    return Samples(years, catch, effort, are_stations, cells)


def imputed(data: Samples) -> np.ndarray:
    """Catch per effort, with missed stations predicted by a Poisson GLM of station and year."""
    missed = data.effort == 0
    rate = data.catch / np.where(missed, np.nan, data.effort)
    if not (data.are_stations and missed.any()):
        return rate
    station = _station_effects(data)
    expected = data.effort @ station
    year = data.catch.sum(axis=1) / np.where(expected > 0, expected, np.inf)
    return np.where(missed, np.outer(year, station), rate)


def _station_effects(data: Samples) -> np.ndarray:
    from statsmodels.genmod.families import Poisson
    from statsmodels.genmod.generalized_linear_model import GLM
    from statsmodels.tools.sm_exceptions import PerfectSeparationWarning

    # The effect of a station or a year without fish is exactly 0, which a log link cannot reach.
    # Years with the same pattern of effort can be summed without changing the station effects.
    stations, years = data.catch.any(axis=0), data.catch.any(axis=1)
    effects = stations.astype(float)
    if stations.sum() < 2:
        return effects
    effort, pattern = np.unique(data.effort[years][:, stations], axis=0, return_inverse=True)
    catch = np.zeros(effort.shape)
    np.add.at(catch, pattern.ravel(), data.catch[years][:, stations])
    row, column = np.nonzero(effort)
    if len(effort) == 1:
        effects[stations] = catch[0] / effort[0]
        return effects
    if len(row) < sum(effort.shape):
        raise InputError("too few stations were revisited to impute the missed hauls")
    if len(row) * sum(effort.shape) > _MAX_DESIGN_CELLS:
        raise InputError(
            f"{effort.shape[1]} stations are too many to impute at once; split them into areas"
        )
    design = np.hstack([np.eye(effort.shape[1])[column], np.eye(len(effort))[row, 1:]])
    model = GLM(catch[row, column], design, Poisson(), exposure=effort[row, column])
    with warnings.catch_warnings():
        # statsmodels warns whenever the fit is exact, which does a prediction no harm.
        warnings.simplefilter("ignore", PerfectSeparationWarning)
        effects[stations] = np.exp(model.fit().params[: effort.shape[1]])
    return effects


def means(data: Samples) -> pd.DataFrame:
    """Each year's mean, and its standard error in the years with nothing imputed."""
    rate = imputed(data)
    sampled = (data.effort > 0).sum(axis=1)
    mean = np.nanmean(rate, axis=1)
    squares = np.nansum((rate - mean[:, None]) ** 2, axis=1)
    usable = sampled > 1
    if data.are_stations:
        usable &= sampled == rate.shape[1]
    se = np.sqrt(squares / np.where(usable, sampled * (sampled - 1), np.nan))
    return pd.DataFrame({"mean": mean, "se": se}, index=pd.Index(data.years, name="year"))


def error_slope(yearly: pd.DataFrame) -> tuple[float, float]:
    """The slope through the origin of standard error on mean, and its robust standard error."""
    mean, se = yearly.loc[yearly["se"].notna() & (yearly["mean"] > 0), ["mean", "se"]].to_numpy().T
    if len(mean) < 3:
        return np.nan, np.nan
    slope = mean @ se / (mean @ mean)
    return slope, np.linalg.norm(mean * (se - slope * mean)) / (mean @ mean)


def area_means(survey: Survey, age: int) -> pd.DataFrame:
    """Mean catch per effort of one age, and its standard error, indexed by area and year.

    A missed station is filled in by a Poisson GLM with station and year effects. As in the paper,
    such a year has no standard error. An area with one station uses its hauls as replicates.

    >>> from codlib import datasets
    >>> list(area_means(datasets.load("simulated"), age=0))
    ['mean', 'se']
    """
    survey.catch(age, "area")  # refuses an age that the survey lacks
    hauls = survey.hauls.dropna(subset=f"age{age}")
    tables = {area: means(samples(rows, age)) for area, rows in hauls.groupby("area", sort=False)}
    return pd.concat(tables, names=["area"])


def floor_for(mean: pd.Series) -> float:
    """The paper's floor, or the lowest catch if that is lower: a zero must not rank above it."""
    return float(np.fmin(PAPER_FLOOR, mean[mean > 0].min()))


def log_means(mean: pd.Series, floor: float | None = PAPER_FLOOR) -> pd.Series:
    """Logarithms, with ``floor`` in place of a zero. With ``floor=None`` a zero becomes missing.

    >>> log_means(pd.Series([1.0, 0.0])).round(2).tolist()
    [0.0, -2.08]
    """
    require(floor is None or floor > 0, "floor", "above 0", floor)
    return np.log(mean.mask(mean == 0, np.nan if floor is None else floor))


def lagged(x: pd.Series, y: pd.Series, *, delayed: bool = False) -> pd.DataFrame:
    """Line up one area's log 0-group ``x`` and log 1-group ``y``, both indexed by year.

    The columns are in the order that `fit_covariance` expects: x[t-1] and y[t], or with ``delayed``
    x[t-1], x[t-2], y[t] and y[t-1]. A year t that lacks any of them is dropped.

    >>> young, older = pd.Series({2000: 1.0, 2001: 2.0}), pd.Series({2000: 3.0, 2001: 4.0})
    >>> lagged(young, older).dropna().to_numpy().tolist()
    [[1.0, 4.0]]
    """
    wanted = {"x[t-1]": (x, 1), "x[t-2]": (x, 2), "y[t]": (y, 0), "y[t-1]": (y, 1)}
    names = list(wanted) if delayed else ["x[t-1]", "y[t]"]
    columns = {name: wanted[name][0].reindex(y.index - wanted[name][1]).array for name in names}
    return pd.DataFrame(columns, index=y.index).dropna()
