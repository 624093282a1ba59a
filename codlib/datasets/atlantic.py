"""Stocks from both sides of the Atlantic: their surveys at age."""

import re
import warnings

import pandas as pd

from codlib.datasets import stocks
from codlib.datasets.download import locate
from codlib.readers.indices import COLUMNS, from_fleets

__all__ = ["north_sea_species"]

OLDEST = 6
"""Older fish are left out: they are few, and some surveys end in a plus group."""

_NEFSC = {
    "NMFS spring BTS": ("spring", 0.33),
    "MADMF spring BTS": ("inshore spring", 0.42),
    "NMFS fall BTS": ("autumn", 0.8),
}
"""Our name for each survey, and its date in the Gulf of Maine assessment's tuning file."""
_SPECIES = {
    "COD": "cod",
    "HAD": "haddock",
    "WHG": "whiting",
    "NOP": "Norway pout",
    "HER": "herring",
    "SPR": "sprat",
    "PLE": "plaice",
    "SOL": "sole",
}
_FLEET = re.compile(
    r"\s*(\w+)\s+fleet; \d+\s+(.*?)\s+age\s+(\d+) - (\d+)\s+timing: (\S+) (\S+) ,\s+(\d+) - (\d+)"
)


def atlantic_cod() -> pd.DataFrame:
    """Survey indices of six cod stocks: a row per stock, survey, year and age."""
    north_sea = north_sea_species().query("stock == 'cod'")
    names = {"Quarter 1": "winter", "NS cod indices Q3 & Q4": "autumn"}
    return _stack(
        {
            "Georges Bank": _nefsc("georges-bank"),
            "Gulf of Maine": _nefsc("gulf-of-maine"),
            "Iceland": pd.concat(
                [_iceland("march", "March", 0.2), _iceland("oct", "October", 0.8)]
            ),
            "North Sea": north_sea.assign(survey=north_sea["survey"].map(names)),
            "Northeast Arctic": from_fleets(stocks.nea_cod().fleets, "nea-cod"),
            "Northern": _northern(),
        }
    )


def north_sea_species() -> pd.DataFrame:
    """Survey indices of eight North Sea species, in the layout of ``load("atlantic-cod")``.

    The ``stock`` column holds the species.

    >>> north_sea_species()["stock"].nunique()
    8
    """
    text = locate("north-sea-cod/fleet_catch.in").read_text(encoding="latin-1")
    found: dict[str, list[pd.DataFrame]] = {name: [] for name in _SPECIES.values()}
    for block in text.split("\n##"):
        if (header := _FLEET.match(block)) and header[1] in _SPECIES:
            first, last = int(header[3]), int(header[4])
            # A row is a constant effort and the indices, with the year as its last comment.
            rows = [
                line.split() for line in block.splitlines()[1:] if re.search(r"#\d{4}\s*$", line)
            ]
            values = pd.DataFrame(
                {int(row[-1][1:]): row[1 : last - first + 2] for row in rows if row[0][0] != "#"},
                index=range(first, last + 1),
            ).T.astype(float)
            timing = (float(header[5]) + float(header[6])) / 2
            if (header[5], header[6]) == ("0", "1") and (quarter := re.search(r"Q(\d)", header[2])):
                timing = (int(quarter[1]) - 0.5) / 4  # only the fleet's name gives its season
            found[_SPECIES[header[1]]].append(_long(values).assign(survey=header[2], timing=timing))
    return _stack({name: pd.concat(fleets) for name, fleets in found.items()})


def _nefsc(name: str) -> pd.DataFrame:
    """The file has no row for an age at which a survey caught nothing."""
    surveys = []
    for label, rows in pd.read_csv(locate(f"nefsc-survey/{name}.csv")).groupby("SURVEY"):
        values = rows.pivot(index="YEAR", columns="AGE", values="NO_AT_AGE").fillna(0)
        survey, timing = _NEFSC[str(label)]
        surveys.append(_long(values).assign(survey=survey, timing=timing))
    return pd.concat(surveys)


def _iceland(file: str, survey: str, timing: float) -> pd.DataFrame:
    path = locate(f"iceland-cod/{file}surveydata.dat")
    rows = pd.read_csv(path, sep=r"\s+", comment="#", names=["year", "age", "index"])
    return rows.assign(survey=survey, timing=timing)


def _northern() -> pd.DataFrame:
    import rdata  # slow to import

    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Missing constructor")  # R classes that we do not use
        rows = rdata.read_rda(locate("northern-cod/cod_obs.rda"))["cod_obs"]["index"]
    return rows.rename(columns={"obs": "index", "samp_time": "timing"}).assign(survey="autumn")


def _long(values: pd.DataFrame) -> pd.DataFrame:
    named = values.rename_axis(index="year", columns=None).reset_index()
    return named.melt("year", var_name="age", value_name="index")


def _stack(tables: dict[str, pd.DataFrame]) -> pd.DataFrame:
    """One table, without the missing values (blank or negative) and the oldest ages."""
    rows = pd.concat([table.assign(stock=name)[COLUMNS] for name, table in tables.items()])
    rows = rows.astype({"year": int, "age": int, "index": float, "timing": float})
    rows = rows[(rows["index"] >= 0) & (rows["age"] <= OLDEST)].rename_axis(columns=None)
    rows = rows.sort_values(COLUMNS[:4], ignore_index=True)
    return rows.set_axis(COLUMNS, axis=1)
