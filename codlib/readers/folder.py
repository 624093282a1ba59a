"""A folder of Lowestoft files, read as a `Stock`."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from os import PathLike

import pandas as pd

from codlib.errors import InputError, option, warn
from codlib.readers import cells, lowestoft
from codlib.readers.columns import AGE_0, Columns, simplify
from codlib.readers.files import TABLES, Chosen, Folder, name_of, sort_files
from codlib.readers.table import read_table
from codlib.readers.text import FilePath, excerpt
from codlib.stock import SERIES, Fleet, Stock

__all__ = ["read_stock"]

_NEEDED = {"catch": "cn.dat or canum", "weight": "sw.dat or west", "maturity": "mo.dat or matprop"}
_SERIES_COLUMNS = Columns(
    {name: [simplify(name)] for name in ("year", *SERIES)} | {"zero_group": [f"zerogroup|{AGE_0}"]},
    [{"year", name} for name in SERIES],
    f"the columns must be year and at least one of {', '.join(SERIES)}.",
)


def read_stock(folder: FilePath, *, files: Chosen | None = None) -> Stock:
    """Read the input files of a stock assessment, from a folder, a zip or a VPA index file.

    A stock needs the catch in thousands (``cn`` or ``canum``), the stock weights in kg (``sw``
    or ``west``) and the maturity (``mo`` or ``matprop``). It may have the natural mortality
    (``nm`` or ``natmor``), the shares of mortality before spawning (``pf`` and ``pm``), and any
    number of survey files. A file is known by its name, with any prefix or suffix, and by its
    title and code. An optional ``series.csv`` has a ``year`` column and any of ``temperature``
    (an anomaly), ``eggs``, ``larvae`` and ``zero_group``.

    Two files for one role raise `InputError`, until ``files`` chooses, as in
    ``{"catch": "cn2024.dat"}``. The roles are ``catch``, ``weight``, ``maturity``,
    ``natural mortality``, ``pf``, ``pm``, ``surveys`` (a name or a list) and ``series``;
    ``None`` leaves one out. A `DataWarning` names each unused file, and each finding of
    `Stock.screen`.

    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     for name, row in {"cn": "90 40", "sw": "0.3 0.9", "mo": "0 0.5"}.items():
    ...         text = f"Cod\\n1 0\\n2020 2021\\n1 2\\n2\\n{row}"
    ...         _ = pathlib.Path(folder, f"{name}.dat").write_text(text)
    ...     stock = read_stock(folder)
    >>> stock.catch.loc[2020].tolist()
    [90000.0, 40000.0]
    """
    if not isinstance(folder, str | PathLike):
        raise InputError("read_stock takes a folder or a zip. From DataFrames, make a Stock.")
    found = sort_files(folder, files)
    parts = {role: path for role in (*TABLES, "series") if (path := found.one(role))}
    for role, usual in _NEEDED.items():
        if role not in parts:
            raise found.lacks(f"{role} file, named {usual}", role)
    stock = assemble(found.name, parts)
    fleets, surveys = _fleets(found)
    found.warn_of_unused([*parts.values(), *surveys])
    used = [*parts.items(), *(("surveys", path) for path in surveys)]
    account = f"Read {', '.join(f'{name_of(path)} as {role}' for role, path in used)}."
    stock = replace(stock, fleets=fleets, notes=(*found.notes, account))
    for check in stock.screen():
        warn(f"{folder}: {check.finding} {check.advice}")
    return stock


def read_fleets(
    folder: FilePath, files: Chosen | None = None
) -> tuple[dict[str, Fleet], Sequence[FilePath]]:
    """The surveys in a folder, a zip or a VPA index file, and their files. No other is needed."""
    found = sort_files(folder, files)
    fleets, used = _fleets(found)
    if not used:
        raise found.lacks("file of survey fleets", "surveys")
    found.warn_of_unused(used)
    return fleets, used


def assemble(name: str, files: Mapping[str, FilePath]) -> Stock:
    """Build a stock from the path of each of its parts."""
    mortality = files.get("natural mortality")
    shares = {p: lowestoft.read_table(files[p], at_most=1) for p in ("pf", "pm") if p in files}
    return Stock(
        name=name,
        catch=1000 * lowestoft.read_table(files["catch"]),
        weight=lowestoft.read_table(files["weight"]),
        maturity=lowestoft.read_table(files["maturity"], at_most=1),
        natural_mortality=lowestoft.read_table(mortality) if mortality else None,
        fishing_before_spawning=shares.get("pf"),
        mortality_before_spawning=shares.get("pm"),
        fleets=_with_ages(files["surveys"]) if "surveys" in files else {},
        **(_series(files["series"]) if "series" in files else {}),
    )


def _with_ages(path: FilePath) -> dict[str, Fleet]:
    fleets = lowestoft.read_fleets(path)
    for name in [key for key, fleet in fleets.items() if fleet.values.columns[0] < 0]:
        warn(f"{path}: left out fleet {name!r}, a biomass index with no ages.")
        del fleets[name]
    return fleets


def _fleets(found: Folder) -> tuple[dict[str, Fleet], Sequence[FilePath]]:
    """The fleets of every survey file, and the files. No fleet is counted twice."""
    paths = found.candidates.get("surveys", [])
    fleets: dict[str, Fleet] = {}
    homes: dict[str, str] = {}
    for path in paths:
        earlier = dict(fleets)
        for name, fleet in _with_ages(path).items():
            if same := [key for key, old in earlier.items() if old.values.equals(fleet.values)]:
                warn(f"{path}: left out fleet {name!r}, a copy of one in {homes[same[0]]}.")
                continue
            if name in earlier and "surveys" not in found.chosen:
                both = [homes[name], name_of(path)]
                raise InputError(
                    f"{found.source}: {both[0]} and {both[1]} give different values for fleet "
                    f"{name!r}. Choose one, as in {option('files', {'surveys': both[0]})}, or "
                    f"read them as two surveys with {option('files', {'surveys': both})}.",
                    option="files",
                )
            name = f"{name} ({name_of(path)})" if name in earlier else name
            fleets[name], homes[name] = fleet, name_of(path)
    return fleets, paths


def _series(path: FilePath) -> dict[str, pd.Series]:
    table = read_table(path, _SERIES_COLUMNS)
    year = cells.years(table, "year")
    table.refuse("year", year.duplicated(), "each year may have only one row")
    values = cells.numbers(table, [name for name in SERIES if name in table.positions])
    for name in values.columns.drop("temperature", errors="ignore"):
        table.refuse(name, values[name] < 0, "an index cannot be negative (write NA if missing)")
    for at, name in enumerate(table.header):
        if name and at not in table.positions.values():
            table.warn(f"column {excerpt(name)} is ignored. Use {', '.join(SERIES)}.")
    return dict(values.set_axis(year.rename("year")).sort_index().dropna(axis=1, how="all").items())
