"""The Lowestoft format, in which ICES working groups keep tables by year and age.

A file holds either one table (catch, weight, maturity, ...) or the indices of several fleets.
Its first line is a title, and ``#`` starts a comment. ``NA`` and negative values are missing.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice, takewhile

import numpy as np
import pandas as pd

from codlib.errors import InputError, warn
from codlib.readers.columns import survey_columns
from codlib.readers.text import MISSING, NUMBER, FilePath, excerpt, read_text
from codlib.stock import Fleet

__all__ = ["read", "read_fleets", "read_table", "recognises"]

MAX_YEARS = 1_000
MAX_AGES = 200
MAX_VALUES = 1_000_000
MAX_TITLE = 6  # lines

_SEPARATOR = re.compile(r"\s*[,;]\s*|\s+")
_FILLER = ' \t,;"\xa0\x0c\x1a'


def read(path: FilePath) -> pd.DataFrame:
    """Read any Lowestoft file into the columns ``fleet``, ``year``, ``age`` and ``value``.

    Values keep the file's units. Survey values are divided by effort, and missing ones are
    NaN. ``fleet`` is empty unless the file holds surveys.
    """
    file = _File(path)
    if file.holds_fleets:
        tables = {name: fleet.values for name, fleet in _fleets(file).items()}
    else:
        tables = {"": _table(file, np.inf)}
    long = pd.concat({name: table.stack(future_stack=True) for name, table in tables.items()})
    return long.rename_axis(["fleet", "year", "age"]).reset_index(name="value")


def read_table(path: FilePath, *, at_most: float = np.inf) -> pd.DataFrame:
    """Read a file with one table: a row per year and a column per age.

    The format identifier on the fifth line says what follows: 1, a row for each year; 2, one
    row that holds for all years; 3, one value for all years and ages; 5, one value for each
    year, which is repeated for all ages. A value above ``at_most`` is an error.
    """
    file = _File(path)
    if file.holds_fleets:
        raise InputError(f"{path} holds survey fleets, where one table by year and age is needed.")
    return _table(file, at_most)


def read_fleets(path: FilePath) -> dict[str, Fleet]:
    """Read a survey file. Each row starts with the effort, by which its values are divided."""
    file = _File(path)
    if not file.holds_fleets:
        raise InputError(f"{path} holds one table, where survey fleets are needed.")
    return _fleets(file)


def recognises(path: FilePath) -> bool:
    """Whether a file starts like a Lowestoft file, even a damaged one, and not like a survey.

    The signs are a line of one or two small code numbers under the title, a line with two
    years, and lines of unequal length. A survey's header rules it out.
    """
    try:
        lines = list(islice(_lines(read_text(path)), 7 + MAX_TITLE))
    except InputError:
        return False
    columns = survey_columns()
    if any(columns.score(re.split("[,;\t]", line.text[:10_000]))[0] for line in lines):
        return False
    lines = lines[max(_title_length(lines) - 1, 0) :][:8]
    numbers = [line.numbers for line in lines]
    codes = any(len(row) in (1, 2) and 0 <= row[0] < 1000 for row in numbers[:3])
    years = any(len(row) == 2 and min(row) >= 1000 for row in numbers)
    uneven = len({len(row) for row in numbers if row}) > 1
    return codes + years + uneven >= 2 or (codes and len(lines) < 4)


@dataclass(frozen=True)
class Heading:
    """What the top of a file says about its content."""

    title: str
    code: int
    """The second number under the title, for the kind of table; 0 if there is none."""
    fleets: bool


def heading(path: FilePath) -> Heading | None:
    """The top of a Lowestoft file, or None for any other file."""
    if not recognises(path):
        return None
    try:
        file = _File(path)
    except InputError:
        return None
    if not any(re.match(r"\W*[0-9]{2,4}\W+[0-9]{2,4}\b", line.text) for line in file.rest[-3:]):
        return None  # no line of years
    second = file.line.cells[1:2]
    code = int(second[0]) if second and re.fullmatch("[0-9]{1,2}", second[0]) else 0
    return Heading(file.title[:500], code, file.holds_fleets)


@dataclass(frozen=True)
class _Line:
    number: int
    text: str

    @property
    def cells(self) -> list[str]:
        content = self.text.partition("#")[0].replace('"', "").strip().rstrip(_FILLER)
        return _SEPARATOR.split(" ".join(content.split()))

    @property
    def numbers(self) -> list[float]:
        """The line's numbers, or none at all if it holds anything else."""
        cells = self.cells
        return [float(c) for c in cells] if all(map(NUMBER.fullmatch, cells)) else []

    @property
    def is_data(self) -> bool:
        """Whether the line holds numbers and missing values only."""
        return all(NUMBER.fullmatch(cell) or cell.lower() in MISSING for cell in self.cells)


def _lines(text: str) -> Iterator[_Line]:
    for number, line in enumerate(text.split("\n"), start=1):
        if line.partition("#")[0].strip(_FILLER).strip():
            yield _Line(number, line.replace("#N/A", "NA"))


def _title_length(lines: list[_Line]) -> int:
    """How many lines come before the code numbers. The format allows one."""
    if not lines or lines[0].numbers and (lines[0].number > 1 or len(lines[0].numbers) == 2):
        return 0
    for count, line in enumerate(lines[1 : MAX_TITLE + 1], start=1):
        if line.numbers or NUMBER.fullmatch(first := line.cells[0]) and float(first) < 1000:
            return 1 if line.numbers and line.numbers[0] >= 1000 else count
    return 1


class _File:
    """The lines after the title, taken one at a time, so that each error can name its line."""

    def __init__(self, path: FilePath) -> None:
        self.path, self.fleet, self.values = path, "", 0
        lines = list(_lines(read_text(path)))
        self.line = lines[0] if lines else _Line(1, "")
        length = _title_length(lines)
        self.title = " ".join(line.text.strip(_FILLER) for line in lines[:length])
        self.rest = lines[length:][::-1]
        if length > 1:
            self.warn(f"the first {length} lines are read as the title", lines[1])
        self.commas = False
        self.lengths: dict[int, int] = {}  # for each length of row, its first line
        top = [line.numbers for line in self.rest[:-3:-1]]
        if len(top) == 2 and len(top[0]) == 2 and min(top[0]) >= 1000 and len(top[1]) == 4:
            # A fleet's block with nothing above it, as the R package surveyIndex writes.
            self.rest.append(_Line(1, self.title or "survey"))
            self.code, self.holds_fleets = 0.0, True
            return
        self.code = self.header(1, "the file's code numbers")[0]
        if len(self.line.numbers) == 2 and min(self.line.numbers) >= 1000:
            raise self.error("expected a line of code numbers, such as 1 2, above the years")
        single = len(self.line.numbers) == 1
        self.holds_fleets = single and (
            self.code > 100 or bool(self.rest) and not NUMBER.fullmatch(self.rest[-1].cells[0])
        )

    def error(self, rule: str) -> InputError:
        fleet = f", fleet {excerpt(self.fleet)}" if self.fleet else ""
        return InputError(f"{self.path}, line {self.line.number}{fleet}: {rule}.")

    def warn(self, message: str, line: _Line) -> None:
        fleet = f", fleet {excerpt(self.fleet)}" if self.fleet else ""
        warn(f"{self.path}, line {line.number}{fleet}: {message}.")

    def skip(self, count: int, years: pd.Index) -> None:
        """Pass over rows that come after the last year, as other programs do in silence."""
        if count:
            self.warn(
                f"left out {count} line(s) after the row for {years[-1]}, the last year that the "
                "header gives. If they are data, correct its years",
                self.rest[-1],
            )
            del self.rest[-count:]

    def take(self, what: str) -> _Line:
        if not self.rest:
            raise self.error(f"the file ends here, before {what}")
        self.line = self.rest.pop()
        return self.line

    def header(self, count: int, what: str) -> list[float]:
        cells = [cell.removesuffix("+") for cell in self.take(what).cells]  # a plus group
        if len(cells) < count or not all(map(NUMBER.fullmatch, cells[:count])):
            raise self.error(f"expected {what}, but found {excerpt(self.line.text.strip())}")
        self.commas = self.commas or "," in self.line.text.partition("#")[0]
        return [float(cell) for cell in cells[:count]]

    def span(self, name: str, lowest: int, highest: int, limit: int) -> pd.Index:
        first, last = self.header(2, f"the first and last {name}")
        found = f"but found {first:g} and {last:g}"
        if first % 1 or last % 1 or first > last:
            raise self.error(f"the first and last {name} must be whole numbers in order, {found}")
        if last - first >= limit:
            raise self.error(f"the limit is {limit:,} {name}s, {found}")
        if first < lowest or last > highest:
            raise self.error(f"{name}s lie between {lowest} and {highest}, {found}")
        return pd.Index(range(int(first), int(last) + 1), name=name)

    def reserve(self, years: pd.Index, ages: pd.Index) -> None:
        self.values += len(years) * len(ages)
        if self.values > MAX_VALUES:
            raise self.error(f"the file holds more than the limit of {MAX_VALUES:,} values")

    def row(self, width: int, what: str, at_most: float = np.inf) -> list[float]:
        """The first ``width`` values of the next line. Any further columns are ignored."""
        cells = self.take(what).cells
        content = self.line.text.partition("#")[0].strip()
        if re.search(r"\d,\d", content) and (
            re.search(r"\d[\s;]+[\d\"]", content) or width == 1 and not self.commas
        ):
            raise self.error("a comma is inside a number; use decimal points and no grouping")
        if len(cells) != width:  # a spreadsheet writes a missing value as an empty cell
            raw = self.line.text.partition("#")[0]
            slots = [cell.strip(' "') for cell in re.split("[\t,;]", raw)]
            if len(slots) >= width > len(cells) and slots[0] and not any(slots[width:]):
                cells = slots
        surplus = sum(1 for _ in takewhile(NUMBER.fullmatch, cells[width:]))
        self.lengths.setdefault(width + surplus, self.line.number)
        values = []
        for column, cell in enumerate(cells[:width], start=1):
            if cell.lower() in MISSING:
                values.append(np.nan)
            elif NUMBER.fullmatch(cell) and np.isfinite(value := float(cell)):
                if value > at_most:
                    raise self.error(f"column {column} may be at most {at_most:g}, but is {cell}")
                values.append(abs(value) if value >= 0 else np.nan)
            else:
                raise self.error(
                    f"column {column} of {what} must be a number, but found {excerpt(cell)}"
                )
        if len(values) < width:
            raise self.error(f"{what} needs {width} values, but has {len(values)}")
        return values

    def end_block(self, rows: list[list[float]], years: pd.Index, ages: pd.Index) -> None:
        """Refuse labels among the values. Surplus columns are harmless if every row has them."""
        values = np.array(rows)
        first, surplus = values[:, 0], min(self.lengths) > values.shape[1]
        counting = np.diff(values, axis=0) == 1
        dated = np.abs(values - years.to_numpy()[: len(rows), None]) <= 1
        dated = (dated & (years[0] > 1000)) | (values == years.to_numpy()[: len(rows), None] % 100)
        if len(rows) > 3:
            labels = (counting.mean(axis=0) > 0.7) & (dated.mean(axis=0) > 0.7)
            labels[0] |= surplus and counting[:, 0].all()
            labels[0] |= surplus and not self.fleet and (first == 1).all() and (values > 50).any()
        else:
            labels = dated.all(axis=0) & (values > 1000).all(axis=0) & surplus
        if labels.any():
            raise self.error(
                f"column {labels.argmax() + 1} of the rows down to here holds the years, or some "
                "other label, and would shift every age. The format has no such column: delete it"
            )
        one_over = len(rows) > 1 and self.rest and self.rest[-1].is_data
        if one_over and len(ages) > 2 and rows[0][-len(ages) :] == list(ages):
            raise self.error("the first row above holds the ages, and would shift every year")
        if len(self.lengths) > 1:
            longest, shortest = max(self.lengths), min(self.lengths)
            warn(
                f"{self.path}, line {self.lengths[longest]}: this row has {longest} values and "
                f"another has {shortest}. The surplus is ignored; check for a stray space."
            )
        self.lengths = {}


def _table(file: _File, at_most: float) -> pd.DataFrame:
    years = file.span("year", 0, 9999, MAX_YEARS)
    ages = file.span("age", 0, 999, MAX_AGES)
    identifier = file.header(1, "the format identifier")[0]
    if identifier not in (1, 2, 3, 5):
        raise file.error(f"the format identifier must be 1, 2, 3 or 5, but found {identifier:g}")
    labels = [f"the row for {y}" for y in years] if identifier in (1, 5) else ["the only row"]
    width = len(ages) if identifier in (1, 2) else 1
    rows = [file.row(width, label, at_most) for label in labels]
    file.end_block(rows, years, ages)
    # More rows under a short format, or a second table, are no mere surplus.
    in_doubt = identifier in (2, 3) and any(line.is_data for line in file.rest)
    if not in_doubt and not any(line.numbers == [years[0], years[-1]] for line in file.rest):
        file.skip(len(file.rest), years)
    if file.rest:
        file.take("")
        raise file.error(
            f"the years {years[0]}-{years[-1]} and format identifier {identifier:g} "
            f"call for {len(rows)} row(s), but there are more"
        )
    return pd.DataFrame(np.broadcast_to(rows, (len(years), len(ages))).copy(), years, ages)


def _fleets(file: _File) -> dict[str, Fleet]:
    fleets: dict[str, Fleet] = {}
    while file.rest or not fleets:
        line = file.take("the first fleet's name")
        if len(line.cells) > 1 and line.is_data:
            raise file.error("expected a fleet's name, but found numbers")
        name = " ".join(re.split(r"\s#(?!\d)", line.text)[0].strip(_FILLER).split())
        file.fleet, copy = name, 1
        while file.fleet in fleets:
            copy += 1
            file.fleet = f"{name} ({copy})"
        fleets[file.fleet] = _fleet(file)
    if 100 < file.code < 200 and file.code - 100 != len(fleets):  # other codes hold no count
        warn(
            f"{file.path}: the code {file.code:g} under the title announces "
            f"{file.code - 100:g} fleet(s), but the file holds {len(fleets)}."
        )
    return fleets


def _fleet(file: _File) -> Fleet:
    years = file.span("year", 0, 9999, MAX_YEARS)
    _, _, start, end = file.header(4, "two codes, then the survey's start and end in the year")
    if start < 0 and end < 0:
        file.warn("the timing is missing, so the survey is taken to span the year", file.line)
        start, end = 0.0, 1.0
    if not 0 <= start <= end <= 1 or len(file.line.numbers) > 4 and "," in file.line.text:
        raise file.error(
            "the timing needs 0 <= start <= end <= 1, with decimal points, "
            f"but found {excerpt(file.line.text.strip())}"
        )
    ages = file.span("age", -1, 999, MAX_AGES)  # SAM gives a biomass index the age -1
    plus_group = file.line.cells[1].endswith("+") or None
    file.reserve(years, ages)
    rows, written = [], []
    for year in years:
        written.append(file.row(len(ages) + 1, f"the row for {year} (effort, then each age)"))
        effort, *values = written[-1]
        if effort == 0 and any(value > 0 for value in values):
            raise file.error("a row with a catch needs effort above 0")
        rows.append([value / effort if effort > 0 else np.nan for value in values])
        if np.isinf(rows[-1]).any():
            raise file.error("the effort is too small to divide by")
    file.end_block(written, years, ages)
    more = takewhile(lambda line: line.is_data and len(line.cells) > len(ages), reversed(file.rest))
    file.skip(len(list(more)), years)
    return Fleet(pd.DataFrame(rows, years, ages), (start, end), plus_group)
