"""Data and estimates as flat tables, for the command line and the report."""

import pandas as pd

import codlib


def as_read(
    data: codlib.Survey | codlib.Stock | pd.DataFrame, in_full: bool = False
) -> pd.DataFrame:
    """A row per haul of a survey, or per fleet, year and age of a stock.

    ``in_full`` adds a survey's effort and positions, if it has them.
    """
    if isinstance(data, pd.DataFrame):
        return data
    if isinstance(data, codlib.Survey):
        hauls = data.hauls
        for label in ("area", "station"):
            if not data.has(label):
                hauls[label] = None
        more = [c for c in ("effort", "latitude", "longitude") if in_full and data.has(c)]
        return hauls[["year", "area", "station", "age0", "age1", *more]]
    tables = {"catch": data.catch, **{name: fleet.values for name, fleet in data.fleets.items()}}
    rows = [
        table.rename_axis(index="year", columns="age").stack().rename("value")
        for table in tables.values()
    ]
    return pd.concat(rows, keys=list(tables), names=["fleet"]).reset_index()


def as_csv(table: pd.DataFrame, digits: int = 15) -> str:
    """CSV in which no name from a user's file can act as a spreadsheet formula."""

    def inert(value: object) -> object:
        risky = isinstance(value, str) and value.startswith(("=", "+", "-", "@", "\t", "\r"))
        return f"'{value}" if risky else value

    text = {name: table[name].map(inert) for name in table.select_dtypes(exclude="number")}
    return table.assign(**text).to_csv(
        index=False, float_format=f"%.{digits}g", lineterminator="\n"
    )
