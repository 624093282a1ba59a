"""The juvenile surveys: one simulated and five real, and two more tables about Flødevigen's."""

from collections.abc import Callable
from functools import lru_cache
from pathlib import Path

import numpy as np
import pandas as pd

from codlib._paths import DATA
from codlib.datasets.atlantic import north_sea_species
from codlib.datasets.download import locate
from codlib.readers.hauls import read_survey
from codlib.results import Check
from codlib.screening import LUMPED
from codlib.survey import Survey

__all__ = ["flodevigen_hauls", "flodevigen_summary"]

_REACH_KM = 15
_BAYS = {1: "South Bay", 2: "Central Bay", 3: "San Pablo Bay", 4: "Suisun Bay", 5: "West Delta"}
_SEASONS = {"age0": ("Age0", range(6, 11)), "age1": ("Age1+", range(2, 5))}
"""For each age, the ending of its column in the Bay Study and the months in which we count it."""


def simulated() -> Survey:
    """The shipped example, made by ``simulate.survey(seed=1)``."""
    return read_survey(DATA / "simulated-survey.csv", name="simulated")


def flodevigen() -> Survey:
    """Cod in all 1,828 Flødevigen beach seine hauls of 2010-2022, on the Skagerrak coast.

    A station lies at the median of its usable positions, and belongs to the nearest of the papers'
    11 areas whose centre is within 15 km. All other stations make up the area ``Elsewhere``.
    """
    names = {
        "year": "year",
        "fixedstation": "station",  # the file's own "station" is a running number
        "torsk_Antall_0_gruppe": "age0",
        "torsk_Antall_Eldre": "age1",
        "latitudestart": "latitude",
        "longitudestart": "longitude",
    }
    file = locate("flodevigen/strandnot_2010_2022.csv")
    hauls = pd.read_csv(file, sep=";", usecols=list(names)).rename(columns=names)
    # Positions are text in 2019 and 0 where unknown, and one lies far inland.
    place = hauls[["latitude", "longitude"]].apply(pd.to_numeric, errors="coerce")
    usable = place["latitude"].between(57.9, 60) & place["longitude"].between(7.5, 11.2)
    place = place.where(usable).groupby(hauls["station"]).transform("median")
    centres = pd.read_csv(DATA / "flodevigen-areas.csv", comment="#", index_col="area")
    north, east = (place[[c]].to_numpy() - centres[c].to_numpy() for c in place)
    km = 111.2 * np.hypot(north, east * np.cos(np.radians(place[["latitude"]].to_numpy())))
    areas = [*centres.index, "Elsewhere"]
    order = np.where(km.min(axis=1) <= _REACH_KM, km.argmin(axis=1), len(centres))
    hauls = hauls.assign(**place, area=np.take(areas, order), order=order)
    hauls = hauls.sort_values(["order", "station", "year"], ignore_index=True)
    survey = Survey(hauls.drop(columns="order"), name="flodevigen")
    survey.notes += [
        "flodevigen: counts by the Institute of Marine Research, Flødevigen, Norway.",
        f"flodevigen: a station belongs to the nearest area within {_REACH_KM} km. 'Elsewhere' "
        "holds those that are near none or have no position, and is not one place.",
        "flodevigen: station 16 is listed twice in 2020, five hours apart. Both hauls are kept.",
    ]
    older = "The older class is 1+, and is read as age 1. It has 124 fish, and may be incomplete."
    survey.cautions.append(Check(False, older, LUMPED))
    return survey


def flodevigen_summary() -> pd.DataFrame:
    """Our summary of ``flodevigen``, at the stations fished in all 13 years. It needs no download.

    There is a row per ``area`` and ``year``, with its ``region`` and number of ``hauls``. For
    ``age0``, and likewise ``age1`` (1 and older): ``age0_total``, ``age0_mean``, ``age0_variance``
    among hauls, ``age0_empty`` (the share of hauls), ``age0_log`` (the mean of log(catch + 1)) and
    ``age0_half`` (the total at every second station, which are ``half_hauls`` in number).

    >>> int(flodevigen_summary().query("year == 2010")["hauls"].sum())
    125
    """
    return pd.read_csv(DATA / "flodevigen-summary.csv", comment="#")


def kodiak() -> Survey:
    """Pacific cod in beach seine hauls in the western Gulf of Alaska."""
    return read_survey(
        locate("kodiak/seine.csv"), name="kodiak", ignore=["julian", "pollock.age.0"]
    )


def longfin_smelt() -> Survey:
    """Longfin smelt in the otter trawl of the San Francisco Bay Study."""
    return _bay_study("longfin-smelt", "LONSME", bays=[1, 2, 3, 4, 5])


def shiner_perch() -> Survey:
    """Shiner perch in the otter trawl of the Bay Study, in the three bays where it is common."""
    return _bay_study("shiner-perch", "SHIPER", bays=[1, 2, 3])


def north_sea_indices() -> Survey:
    """Indices of North Sea cod in the third and fourth quarters: one row a year, no stations."""
    rows = north_sea_species().query("stock == 'cod' and survey.str.contains('Q3') and age < 2")
    hauls = rows.pivot(index="year", columns="age", values="index").add_prefix("age").reset_index()
    return Survey(hauls.assign(area="North Sea"), name="north-sea-indices")


def flodevigen_hauls() -> pd.DataFrame:
    """When and where the real Flødevigen seine was hauled. The list holds no catches.

    There is a row per haul, with ``year``, ``month``, ``station``, ``latitude`` and ``longitude``.

    >>> int(flodevigen_hauls()["year"].min())
    1919
    """
    names = {
        "year": "year",
        "month": "month",
        "locationID": "station",
        "decimalLatitude": "latitude",
        "decimalLongitude": "longitude",
    }
    hauls = pd.read_csv(locate("flodevigen/hauls.csv"), usecols=list(names))
    hauls = hauls[list(names)].rename(columns=names)
    return hauls.sort_values(["year", "station"], ignore_index=True)


def _bay_study(name: str, species: str, bays: list[int]) -> Survey:
    """Count each age in its own season, at the stations that have been fished since 1980.

    A station's season is kept only if most of its months were fished. The few catches that
    are not whole numbers are rounded. Effort is the area swept, in thousands of square metres.
    """
    tows = _otter_trawl(locate("bay-study/BayStudyFish.RData"))
    tows = tows[(tows["Series"] == 1) & ~tows["Station"].isin([324, 326]) & tows["Bay"].isin(bays)]
    seasons = []
    for age, (ending, months) in _SEASONS.items():
        season = tows[tows["Survey"].isin(months)]  # the surveys are numbered by month
        fished = season.groupby(["Year", "Station"])["Survey"].transform("nunique")
        season = season[fished > len(months) / 2]
        columns = {
            "year": season["Year"].astype(int),
            "area": season["Bay"].map(_BAYS),
            "station": season["Station"].astype(int),
            age: season[species + ending].round(),
            "effort": season["TowArea"] / 1000,
        }
        seasons.append(pd.DataFrame(columns))
    hauls = pd.concat(seasons).sort_values(["year", "station"], kind="stable", ignore_index=True)
    survey = Survey(hauls, name=name)
    survey.cautions.append(Check(False, "The older class is 1+, and is read as age 1.", LUMPED))
    return survey


@lru_cache(maxsize=1)
def _otter_trawl(path: Path) -> pd.DataFrame:
    import rdata  # slow to import, and needed only here

    classes: dict[str | bytes, Callable] = dict(rdata.conversion.DEFAULT_CLASS_MAP)
    classes |= dict.fromkeys(["tbl_df", "tbl"], classes["data.frame"])
    classes |= dict.fromkeys(["Date", "POSIXct", "POSIXt"], lambda values, _: values)
    return rdata.read_rda(path, constructor_dict=classes)["otter_trawl_data"]
