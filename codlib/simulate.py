"""Simulated juvenile surveys with known truth.

Each area holds one population. With X the 0-group, Y the 1-group and A the adults, all as
expected catch per haul and relative to their equilibrium values::

    log X[t] = spawner_effect * log A[t] + recruitment noise
    log Y[t] = (1 - within) * log X[t-1] - between * log Y[t-1] + survival noise

Positive ``within`` and ``between`` mean that crowding lowers survival. Hauls are negative
binomial samples of X and Y.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from codlib._paths import DATA
from codlib.errors import InputError, require_number
from codlib.survey import Survey

__all__ = ["Design", "Truth", "distances", "populations", "survey"]

Seed = int | np.random.SeedSequence | np.random.Generator

_BURN_IN = 100
_EARTH_RADIUS_KM = 6371.0


@dataclass(frozen=True, kw_only=True)
class Truth:
    """The populations, and how noisily a haul samples them.

    ``within`` and ``between`` default to Bjørnstad et al.'s (1999) southern estimates. The noise
    defaults are round numbers that give catches like those the papers describe.

    >>> complete = Truth(within=1, between=0, survival_var=0)
    >>> young, older = populations(Design.regular(30, 2), complete, seed=0)
    >>> older["Area 1"].unique().tolist()  # every cohort ends up the same size
    [0.8]
    """

    within: float = 0.26
    """Fall in log survival from age 0 to 1 per unit of the cohort's own log abundance."""
    between: float = 0.06
    """Fall in that log survival per unit of log 1-group abundance."""
    adult_survival: float = 0.4
    adult_classes: int = 2
    """Ages that spawn, from age 2 up. With 1, fish spawn once and die."""
    spawner_effect: float = 1.0
    """1: recruits are proportional to adults. 0: they are independent of them."""
    recruitment_var: float = 0.7
    survival_var: float = 0.35
    age0: float = 5.0
    """Equilibrium 0-group catch per haul."""
    age1: float = 0.8
    """Equilibrium 1-group catch per haul."""
    synchrony: float = 0.5
    """Correlation of the noise between the most distant areas."""
    synchrony_km: float = 60.0
    """Distance over which the correlation above ``synchrony`` falls by a factor of e."""
    station_var: float = 0.4
    """Variance of the stations' fixed log catchability."""
    overdispersion: float = 1.5
    """A haul with mean m has variance m + overdispersion * m**2. With 0 it is Poisson."""

    def __post_init__(self) -> None:
        for name in ("recruitment_var", "survival_var", "station_var", "overdispersion"):
            require_number(name, getattr(self, name), 0)
        for name in ("age0", "age1", "adult_survival", "adult_classes", "synchrony_km"):
            require_number(name, getattr(self, name), most=np.inf, above=0)
        require_number("synchrony", self.synchrony, 0, 1)


@dataclass(frozen=True, eq=False)
class Design:
    """Where and when hauls are taken.

    >>> int(Design.flodevigen().areas["stations"].sum())
    68
    """

    areas: pd.DataFrame
    """Indexed by area, with columns stations, first_year, latitude and longitude."""
    last_year: int
    gap: tuple[int, ...] = ()
    """Years without a survey."""
    missed: float = 0.0
    """Chance that any one haul is not taken."""

    @classmethod
    def flodevigen(cls) -> "Design":
        """The 68 stations in 11 areas of Fromentin et al. (2001), 1919-1996, with the war gap."""
        areas = pd.read_csv(DATA / "flodevigen-areas.csv", comment="#", index_col="area")
        return cls(areas, last_year=1996, gap=tuple(range(1940, 1945)), missed=0.02)

    @classmethod
    def regular(cls, years: int, stations: int, areas: int = 1, coast_km: float = 200) -> "Design":
        """A complete survey from year 1, with ``stations`` in each of evenly spaced areas.

        The coast runs north from 58°N, so `survey` refuses one longer than about 3,500 km.
        """
        if min(years, stations, areas) < 1:
            raise InputError("A design needs at least one year, one station and one area.")
        latitude = 58 + np.degrees(np.linspace(0, coast_km, areas) / _EARTH_RADIUS_KM)
        table = pd.DataFrame(
            {"stations": stations, "first_year": 1, "latitude": latitude, "longitude": 9.0},
            index=pd.Index([f"Area {i + 1}" for i in range(areas)], name="area"),
        )
        return cls(table, last_year=years)


def distances(places: pd.DataFrame) -> np.ndarray:
    """Great-circle distances in km between the rows of a table of latitude and longitude.

    >>> import pandas as pd
    >>> places = pd.DataFrame({"latitude": [58, 59], "longitude": [8, 8]})
    >>> round(float(distances(places)[0, 1]))
    111
    """
    lat, lon = np.radians(places[["latitude", "longitude"]].to_numpy(float)).T
    haversine = (
        np.sin((lat[:, None] - lat) / 2) ** 2
        + np.cos(lat[:, None]) * np.cos(lat) * np.sin((lon[:, None] - lon) / 2) ** 2
    )
    return 2 * _EARTH_RADIUS_KM * np.arcsin(np.sqrt(haversine))


def populations(design: Design, truth: Truth, seed: Seed) -> tuple[pd.DataFrame, pd.DataFrame]:
    """True 0-group and 1-group abundance by year and area, as expected catch per haul.

    These are the populations that `survey` samples when given the same integer seed.

    >>> young, older = populations(Design.regular(years=30, stations=2, areas=3), Truth(), seed=0)
    >>> young.shape
    (30, 3)
    """
    rng = np.random.default_rng(seed)
    years = pd.RangeIndex(design.areas["first_year"].min(), design.last_year + 1, name="year")
    shape = (_BURN_IN + len(years), len(design.areas))
    nearby = np.exp(-distances(design.areas) / truth.synchrony_km)
    correlation = truth.synchrony + (1 - truth.synchrony) * nearby
    # The jitter keeps the factor defined when areas coincide or synchrony is 1.
    factor = np.linalg.cholesky(correlation + 1e-10 * np.eye(shape[1]))
    recruitment, survival = rng.standard_normal((2, *shape)) @ factor.T

    weights = truth.adult_survival ** np.arange(truth.adult_classes)[::-1]
    weights = weights / weights.sum()
    x, y = np.zeros(shape), np.zeros(shape)
    for t in range(truth.adult_classes, shape[0]):
        adults = np.log(weights @ np.exp(y[t - truth.adult_classes : t]))
        x[t] = truth.spawner_effect * adults + np.sqrt(truth.recruitment_var) * recruitment[t]
        y[t] = (1 - truth.within) * x[t - 1] - truth.between * y[t - 1]
        y[t] += np.sqrt(truth.survival_var) * survival[t]
        if np.abs(y[t]).max() > 25:
            raise InputError(
                "The simulated population explodes or dies out. "
                "Give it more density dependence, or a spawner_effect below 1."
            )
    return (
        pd.DataFrame(truth.age0 * np.exp(x[_BURN_IN:]), years, design.areas.index),
        pd.DataFrame(truth.age1 * np.exp(y[_BURN_IN:]), years, design.areas.index),
    )


def survey(design: Design | None = None, truth: Truth | None = None, *, seed: Seed) -> Survey:
    """Simulate a survey: by default the Flødevigen design and the default `Truth`.

    >>> hauls = survey(Design.regular(years=30, stations=4), Truth(within=0.5), seed=1).hauls
    >>> len(hauls)
    120
    """
    design, truth = design or Design.flodevigen(), truth or Truth()
    rng = np.random.default_rng(seed)
    abundances = populations(design, truth, rng)

    stations = design.areas.loc[design.areas.index.repeat(design.areas["stations"])]
    stations = stations.rename_axis("area").reset_index()
    stations["station"] = np.arange(1, len(stations) + 1)
    for column, degrees in (("latitude", 0.02), ("longitude", 0.04)):  # about 2 km each
        stations[column] = (stations[column] + rng.normal(0, degrees, len(stations))).round(3)
    catchability = np.exp(np.sqrt(truth.station_var) * rng.standard_normal(len(stations)))
    stations["catchability"] = catchability / np.exp(truth.station_var / 2)

    hauls = abundances[0].index.to_frame(index=False).merge(stations, how="cross")
    taken = (hauls["year"] >= hauls["first_year"]) & ~hauls["year"].isin(design.gap)
    for age, abundance in enumerate(abundances):
        mean = abundance[stations["area"]].to_numpy().ravel() * hauls["catchability"].to_numpy()
        if truth.overdispersion:
            mean = mean * rng.gamma(1 / truth.overdispersion, truth.overdispersion, len(mean))
        hauls[f"age{age}"] = rng.poisson(mean)
    taken &= rng.random(len(hauls)) >= design.missed
    columns = ["year", "area", "station", "age0", "age1", "latitude", "longitude"]
    return Survey(hauls.loc[taken, columns], name="simulated survey", origin="simulated")
