"""The assessed stocks: Northeast Arctic cod and North Sea cod."""

from dataclasses import replace
from pathlib import Path

import pandas as pd

from codlib._paths import DATA
from codlib.datasets.download import locate, registry
from codlib.errors import require_known
from codlib.readers import stox
from codlib.readers.folder import assemble
from codlib.stock import Fleet, Stock

__all__ = ["ices_summary", "kola_temperature", "sam_summary", "stox_indices"]

_ROLES = {"cn": "catch", "sw": "weight", "mo": "maturity", "nm": "natural mortality"}
_ROLES |= {"pf": "pf", "pm": "pm", "survey": "surveys"}
_WINTER = {"FLT15_I:NorBarTrSur_I": "winter", "FLT15_II:NorBarTrSur_II": "winter 2014 on"}
_WINTER_UNIT = 10_000  # fish; not stated in the file, but found by comparison with StoX
# In these years the table by length is within 2% of the assessment's index at ages 3-5. In 1993 and
# 1995 it is not. StoX starts in 1999, and its 2007 is 35% too low at those ages.
_GADGET_YEARS = [1994, 1996, 1997, 1998, 2007]


def assessed(name: str) -> Stock:
    """A stock, as in the Lowestoft files of its assessment."""
    files = [s.file for s in registry() if name in s.data_sets and s.file.endswith(".dat")]
    found = {Path(file).stem.rpartition("_")[2]: file for file in files}
    return assemble(
        name, {role: locate(found[end]) for end, role in _ROLES.items() if end in found}
    )


def nea_cod(stox_only: bool = False) -> Stock:
    """Northeast Arctic cod, with the winter survey's youngest ages and the temperature."""
    stock = replace(assessed("nea-cod"), name="nea-cod-stox" if stox_only else "nea-cod")
    fleets = {}
    for name, fleet in stock.fleets.items():
        if name in _WINTER:
            fleet = Fleet(_WINTER_UNIT * fleet.values.dropna(how="all"), fleet.timing)
        fleets[_WINTER.get(name, name)] = fleet
    # StoX matches the first winter series. It runs 8-49% below the second, by a share that varies
    # from year to year, so its ages 1-2 cannot share that one's year effects.
    young = stox_indices()[[1, 2]]
    if not stox_only:
        young = _by_length().loc[_GADGET_YEARS, [1, 2]].combine_first(young)
    winter = young.join(fleets["winter"].values, how="outer")
    fleets["winter"] = Fleet(winter, fleets["winter"].timing)
    summer = kola_temperature()[[6, 7, 8]].mean(axis=1, skipna=False)
    anomaly = summer - summer.loc[1959:2010].mean()
    return replace(stock, fleets=fleets, temperature=anomaly.rename("temperature"))


def stox_indices() -> pd.DataFrame:
    """Cod in the Barents Sea winter survey, in fish: a row per year and a column per age.

    >>> stox_indices().index[[0, -1]].tolist()
    [1999, 2019]
    """
    years = {year: stox.read(locate(f"nea-cod/stox/{year}.txt")) for year in range(1999, 2020)}
    return pd.DataFrame(years).T.sort_index(axis=1).rename_axis(index="year", columns="age")


def _by_length() -> pd.DataFrame:
    """The winter survey from its table by age and length, laid out like `stox_indices`."""
    names = ["year", "step", "area", "age", "length", "thousands"]
    rows = pd.read_csv(locate("nea-cod/cod.alkeys.sur.trawl"), sep=r"\s+", comment=";", names=names)
    rows["age"] = rows["age"].str.extract(r"(\d+)", expand=False).astype(int)
    return 1000.0 * rows.groupby(["year", "age"])["thousands"].sum().unstack()


def kola_temperature() -> pd.DataFrame:
    """Temperature (°C) of the Kola section at 0-200 m: a row per year and a column per month.

    2016 is NaN. The file has only seven values for that year, and they appear to be in the
    wrong months.

    >>> int(kola_temperature().mean().idxmin())  # the coldest month
    4
    """
    table = pd.read_excel(locate("nea-cod/kola-monthly.xlsx"), index_col="Year").astype(float)
    table.columns = pd.RangeIndex(1, 13, name="month")
    table.loc[2016] = float("nan")
    return table.rename_axis("year")


def ices_summary() -> pd.DataFrame:
    """The ICES assessment of Northeast Arctic cod made in 2021, by year.

    The columns are ``ssb`` (spawning stock biomass in tonnes, at all ages), ``recruits`` (fish
    at age 3), ``f`` (mean fishing mortality at ages 5-10) and ``landings`` (tonnes).

    >>> int(ices_summary()["ssb"].idxmax())
    2013
    """
    names = {"Year": "year", "SSB": "ssb", "Rec": "recruits", "F": "f", "Landings": "landings"}
    table = pd.read_csv(locate("nea-cod/ices-summary.csv"))[list(names)].rename(columns=names)
    return table.assign(recruits=1000 * table["recruits"]).set_index("year").astype(float)


def sam_summary(name: str) -> pd.DataFrame:
    """What the assessment model SAM makes of a stock's files, by year.

    The columns are ``ssb`` (tonnes, at spawning time), ``recruits`` (fish at the catch's first
    age) and ``mean_f``, each with 95% limits as in ``ssb_lower`` and ``ssb_upper``.
    ``attrs["mean_f_ages"]`` has the ages of that mean. The run for ``nea-cod`` is our own, and the
    others are by the ICES methods working group.

    >>> sam_summary("nea-cod").attrs["mean_f_ages"]
    (5, 6, 7, 8, 9, 10)
    """
    known = ["nea-cod", "gom-cod", "winter-flounder", "yellowtail-flounder"]
    require_known("run of SAM for", name, known)
    path = DATA / "nea-cod-sam.csv" if name == "nea-cod" else locate(f"{name}/sam-summary.csv")
    table = pd.read_csv(path, comment="#", index_col=0).iloc[:, :9].astype(float)
    first, last = map(int, table.columns[6].strip().removeprefix("Fbar").strip("()").split("-"))
    ends = ["", "_lower", "_upper"]
    table.columns = pd.Index([f"{q}{end}" for q in ("recruits", "ssb", "mean_f") for end in ends])
    table.iloc[:, :3] *= 1000
    table = table.rename_axis("year")
    table.attrs["mean_f_ages"] = tuple(range(first, last + 1))
    return table
