"""A table of hauls, read as a `Survey`."""

import re
from collections.abc import Mapping
from pathlib import Path

import pandas as pd

from codlib.errors import InputError
from codlib.readers import cells
from codlib.readers.columns import AGE_0, AGE_1, simplify, survey_columns
from codlib.readers.table import Table, read_table
from codlib.readers.text import MAX_CELLS, FilePath, excerpt
from codlib.survey import Survey

__all__ = ["read_survey"]

MAX_AGE = 200

_AGES = {"age0": AGE_0, "age1": AGE_1}
_PLACE = ["area", "station"]


def read_survey(
    path: FilePath,
    *,
    columns: Mapping[str, str | None] | None = None,
    sheet: str | None = None,
    decimal: str | None = None,
    name: str | None = None,
) -> Survey:
    """Read a juvenile survey from a CSV file or an xlsx workbook.

    The table has either a row per haul, with ``year``, ``age0`` and ``age1``, or a row per haul
    and age, with ``year``, ``age`` and ``count``. It may also have ``area``, ``station``,
    ``effort``, ``latitude`` and ``longitude``. The encoding, the delimiter, a title above the
    header and the usual names for these columns are recognised.

    ``columns`` maps our names to the file's, as in ``{"age0": "fry"}``; mapping a name to
    ``None`` ignores that column. ``sheet`` chooses among the sheets of a workbook. ``decimal``
    is ``"."`` or ``","``, and is needed only if nothing in the file shows what ``1,234`` means.
    ``name`` labels the survey, in place of the file's name.

    A line above the header that starts with ``# SIMULATED`` marks the survey as simulated.
    Whatever is wrong or in doubt raises `InputError`, which names the row and the column.
    """
    if decimal not in (None, ".", ","):
        raise InputError(f"decimal must be '.' or ',', not {decimal!r}.")
    table = read_table(path, survey_columns(columns), sheet)
    hauls = _values(table, decimal)
    if "count" in hauls:
        hauls = _widened(table, hauls)
    simulated = any(re.match(r"#\s*SIMULATED", line, re.IGNORECASE) for line in table.title)
    survey = Survey(hauls, name=table.source, origin="simulated" if simulated else "real")
    survey.name = name or Path(path).name
    if len(survey.coordinates()) * len(survey.years) > MAX_CELLS:
        raise InputError(f"{table.source}: stations times years may be at most {MAX_CELLS:,}.")
    _warn_of_likely_mistakes(table, survey, columns or {})
    return survey


def _values(table: Table, decimal: str | None) -> pd.DataFrame:
    present = table.cells.columns
    catches = [role for role in (*_AGES, "count") if role in present]
    others = [role for role in ("effort", "latitude", "longitude") if role in present]
    year = cells.years(table, "year" if "year" in present else "date")
    values = cells.numbers(table, catches + others, decimal).assign(year=year)
    for role in catches:
        rule = "a catch cannot be negative (write NA for a missing one)"
        table.refuse(role, values[role] < 0, rule)
    counted = values[catches].notna().any(axis=1)
    if not counted.any():
        raise InputError(f"{table.source}: every catch is missing.")
    if "effort" in present and values["effort"].notna().any():
        lacking = counted & ~(values["effort"] > 0)
        table.refuse("effort", lacking, "a haul with a catch needs effort above 0")
    for role in present.intersection([*_PLACE, "age"]):
        # A row with no catch and no name only holds the place of a missed year.
        blank = cells.convert(table, role, cells.is_missing).astype(bool)
        if not blank.all():
            table.cells = table.cells[counted[blank.index] | ~blank]
    values = values.loc[table.cells.index]
    for role in present.intersection(_PLACE):
        values[role] = cells.labels(table, role)
    if "species" in present:
        species = cells.convert(table, "species", lambda cell: cells.tidy(cell).casefold())
        species = species[species != ""]
        rule = "a survey holds one species, so all rows must name the same"
        table.refuse("species", species != species.mode().min(), rule)
    return values


def _widened(table: Table, long: pd.DataFrame) -> pd.DataFrame:
    """Join the age-0 and age-1 rows of each haul. Repeated hauls are paired in order."""
    age = cells.convert(table, "age", _age).astype(int)
    if (age > 1).all():
        raise table.error("age", age.index[0], "no row is of age 0 or 1")
    if (older := int((age > 1).sum())) > 0:
        table.warn(f"left out {older} row(s) of age 2 or more.")
    long, age = long[age <= 1], age[age <= 1]
    keys = long.drop(columns="count")
    for role in table.cells.columns.intersection(["year", "date", "haul"]):
        text = cells.convert(table, role, lambda cell: cells.tidy(cell).casefold())
        if role != "year" or not text.str.fullmatch(r"[\d,.]{1,6}").all():  # dates, not years
            keys[f"{role} as typed"] = text
    visit = keys.groupby(list(keys), dropna=False, sort=False).ngroup()
    repeat = age.groupby([visit, age]).cumcount()
    haul = age.groupby([visit, repeat], sort=False).ngroup()
    hauls = long[~haul.duplicated()].drop(columns="count")
    for n, role in enumerate(_AGES):
        hauls[role] = haul.map(long["count"][age == n].set_axis(haul[age == n]))
    alone = ~haul.duplicated(keep=False)
    if age.nunique() == 2 and alone.any():
        table.warn(
            f"{alone.sum()} haul(s), the first in row {alone.idxmax()}, have a row for only one "
            "age. The other age is read as not counted. If none were caught, add a row with 0."
        )
    return hauls


def _age(cell: object) -> int:
    text = cells.tidy(cell)
    number = re.fullmatch(r"(?i)(?:age\W?)?([0-9]{1,3})(?:[.,]0+)?(?:\+|\W?group)?", text)
    if number and int(number[1]) <= MAX_AGE:
        return int(number[1])
    for age, pattern in enumerate(_AGES.values()):
        if re.fullmatch(f"(?:cod)?(?:{pattern})", simplify(text)):
            return age
    raise ValueError(f"an age is a whole number from 0 to {MAX_AGE}, but found {excerpt(text)}")


def _warn_of_likely_mistakes(table: Table, survey: Survey, mapped: Mapping[str, object]) -> None:
    hauls = survey.hauls
    largest = hauls.groupby("year")[list(_AGES)].max().max(axis=1)
    if len(empty := largest.index[largest == 0]):
        years = ", ".join(map(str, empty[:20])) + ", ..." * (len(empty) > 20)
        table.warn(
            f"the catch is zero at every station in {years}. If there was no survey, "
            "write NA or delete the rows, since a zero says that the fish were absent."
        )
    for role in _PLACE:
        names = pd.Series(hauls[role].unique())
        totals = names[names.str.fullmatch("(?i)(grand |sub)?totalt?|sum|mean|average")]
        if len(names) > 1 and len(totals):
            table.warn(f"{totals.iloc[0]!r} is read as one more {role}. Delete rows of totals.")
        padded = names[names.str.fullmatch("0+[1-9][0-9]*") & names.str.lstrip("0").isin(names)]
        for name in padded[:1]:
            table.warn(f"{name} and {name.lstrip('0')} are read as different {role}s.")
    for role, pattern in {**_AGES, "effort": "effort", "station": "station"}.items():
        if role not in table.positions and role not in mapped and "age" not in table.positions:
            unused = (h for i, h in enumerate(table.header) if i not in table.positions.values())
            if like := [h for h in unused if re.search(f"(?:{pattern})(?![0-9])", simplify(h))]:
                table.warn(f"column {excerpt(like[0])} is ignored. Map it if it holds {role}.")
