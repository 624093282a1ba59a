"""From a CSV file, workbook or DataFrame to the cells under its header, as they were typed."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import chain, islice
from typing import TypeAlias

import numpy as np
import pandas as pd

from codlib.errors import InputError, option, warn
from codlib.readers import workbook
from codlib.readers.columns import Columns, simplify
from codlib.readers.text import MAX_CELLS, MAX_COLUMNS, FilePath, decode, excerpt, read_bytes

HEADER_WITHIN = 100
"""The header must be among this many rows at the top of the file."""

Source: TypeAlias = FilePath | pd.DataFrame

Row = tuple[int | None, Sequence[object]]
"""A row's number in the file, and its cells."""

_DELIMITERS = ",;\t| "
_COMMENT = re.compile(r"\s*#(?!N/A|[A-Z/0]+[!?]|#+$)")  # not a spreadsheet's #REF! or ####
REMARKS = {"", "note", "notes", "comment", "comments", "remark", "remarks", "merknad"}
"""Columns that a row may leave off at its end."""


@dataclass
class Table:
    """The columns that have a role, indexed by the row's number in the file."""

    source: str
    cells: pd.DataFrame
    header: Sequence[str]
    positions: dict[str, int]
    title: list[str]
    """The first cell of each row above the header."""
    delimiter: str | None
    """None for a workbook or a DataFrame."""
    others: pd.DataFrame
    """The cells of the remaining columns, by position."""
    columns: Columns
    places: pd.DataFrame | None = None
    """With years across the top, each value has a row here. This is its row and column there."""
    unread_sheets: Sequence[str] = ()
    notes: list[str] = field(default_factory=list)
    """What has been done to the rows."""

    def rows(self, index: pd.Index) -> pd.Index:
        """The numbers of these rows in the file."""
        return index if self.places is None else pd.Index(self.places.loc[index, "row"])

    def column(self, at: int) -> pd.Series:
        """The cells at one position, in the rows that are still in use."""
        role = next((role for role, i in self.positions.items() if i == at), None)
        return self.cells[role] if role else self.others.loc[self.cells.index, at]

    def part(self, wanted: Mapping[str, int]) -> "Table":
        """A table of the columns at these positions, with these names as their roles."""
        cells = pd.DataFrame(
            {name: self.column(at) for name, at in wanted.items()}, self.cells.index
        )
        return replace(self, cells=cells, positions=dict(wanted))

    def describe(self, more: Iterable[int] = ()) -> str:
        """A sentence on the rows that are in use, and the columns with a role or in ``more``."""
        rows = self.rows(self.cells.index)
        names = [excerpt(self.header[at]) for at in sorted({*self.positions.values(), *more})]
        return (
            f"{self.source}: used {rows.nunique():,} rows, between row {rows.min()} and row "
            f"{rows.max()}, and the columns {', '.join(names)}."
        )

    def release(self, role: str) -> None:
        """Take a column's role away."""
        self.others[self.positions.pop(role)] = self.cells[role]
        self.cells = self.cells.drop(columns=role)

    def error(self, role: str, row: int, rule: str, option: str | None = None) -> InputError:
        """An error that names the file, the row and the column."""
        at = self.positions[role]
        name = self.header[at]
        if self.places is not None:
            if role in ("year", self.columns.value):
                name = str(self.cells.at[row, "year"])
                at = self.places.at[row, "column"]
            row = self.places.at[row, "row"]
        return InputError(
            f"{self.source}, row {row}, column {at + 1} ({excerpt(name)}): {rule}.", option=option
        )

    def refuse(self, role: str, bad: pd.Series, rule: str, option: str | None = None) -> None:
        """Raise an error for the first row where ``bad`` is true, if there is one."""
        if bad.any():
            row = bad.idxmax()
            found = excerpt(str(self.cells.at[row, role]).strip())
            raise self.error(role, row, f"{rule}, but found {found}", option)

    def warn(self, message: str) -> None:
        """Give a `DataWarning` that names the file."""
        warn(f"{self.source}: {message}")


def read_table(path: Source, columns: Columns, sheet: str | None = None) -> Table:
    """Find the header, and collect the columns that it names. The content decides the format."""
    if isinstance(path, pd.DataFrame):
        return _from_frame(path, columns, sheet)
    content = read_bytes(path)
    if workbook.recognises(content):
        return _from_workbook(content, path, columns, sheet)
    if sheet is not None:
        raise InputError(
            f"{path} is not an xlsx workbook, so it has no sheet {sheet!r}.", option="sheet"
        )
    text = _with_corner(decode(content, path))
    start, delimiter = find_header(text, columns)
    if text.count(delimiter) > MAX_CELLS:
        raise InputError(f"{path} has more than the limit of {MAX_CELLS:,} cells.")
    lines = io.StringIO(text)
    title = [line.strip('" \n') for line in islice(lines, start)]
    return _collect(str(path), _records(lines, start, delimiter, path), columns, title, delimiter)


def _with_corner(text: str) -> str:
    """R's ``write.table`` gives the row names no heading. Add an empty one."""
    if found := re.match(r'("[^\n]*")\n("[0-9]+"([ \t;])[^\n]*\S)\n', text[:100_000]):
        with suppress(csv.Error):
            header, first, *_ = *csv.reader(found.group(1, 2), delimiter=found[3]), []
            if len(first) == len(header) + 1:
                return f'""{found[3]}{text}'
    return text


def find_header(text: str, columns: Columns) -> tuple[int, str]:
    """The line (from 0) and the delimiter that give the most convincing header."""
    lines = [line[:50_000] + "\n" for line in text.split("\n", HEADER_WITHIN)[:HEADER_WITHIN]]

    def merit(choice: tuple[int, str]) -> tuple[int, ...]:
        start, delimiter = choice
        try:  # a quoted name may run over several lines
            reader = csv.reader(lines[start : start + 20], delimiter=delimiter)
            cells = next(reader)[: MAX_COLUMNS + 1]
        except csv.Error:
            return (-1,)
        if delimiter == " " and re.search("[,;\t|]", lines[start]):
            return (-1,)
        complete, roles = columns.score(cells)
        plain = not lines[start].startswith("#")
        split = len(cells) > 1 and delimiter != " "
        return complete, complete and plain, split, roles, plain, bool(lines[start].strip())

    choices = [
        (i, delimiter)
        for i, line in enumerate(lines)
        for delimiter in _DELIMITERS
        if delimiter in line + "," or '"' in line
    ]
    return max(choices, key=merit)


def _records(lines: Iterable[str], start: int, delimiter: str, path: FilePath) -> Iterator[Row]:
    # The csv module would keep the quotes of a cell that has a space after its closing quote.
    padding = re.compile(f'" +(?=[{re.escape(delimiter)}\n]|$)')
    if delimiter == " ":
        lines = (line.strip() for line in lines)
    else:
        lines = (padding.sub('"', line) if '" ' in line else line for line in lines)
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True)
    number = start + 1
    try:
        for cells in reader:
            yield number, cells
            number = start + reader.line_num + 1
    except csv.Error:
        raise InputError(
            f"{path}, row {number}: a quotation mark is misplaced or never closed, "
            f"or a cell is longer than {csv.field_size_limit():,} characters."
        ) from None


def _from_frame(frame: pd.DataFrame, columns: Columns, sheet: str | None) -> Table:
    """Rows are named by their labels if those are distinct numbers, and by position if not."""
    if sheet is not None:
        raise InputError(f"A DataFrame has no sheet {sheet!r}.", option="sheet")
    header = [" ".join(map(str, c)) if isinstance(c, tuple) else c for c in frame.columns]
    numbered = pd.api.types.is_integer_dtype(frame.index) and frame.index.is_unique
    numbers = frame.index if numbered else range(len(frame))
    unnamed = "date" if isinstance(frame.index, pd.DatetimeIndex) else ""
    labels = [name or unnamed for name in frame.index.names if name not in header]
    values = frame.to_numpy(dtype=object)
    if any(labels) or labels and not columns.score(header)[0] and columns.score(["", *header])[0]:
        levels = [i for i, name in enumerate(frame.index.names) if name not in header]
        values = np.c_[frame.index.to_frame().to_numpy(dtype=object)[:, levels], values]
        header = [*labels, *header]
    cells = [list(map(workbook.plain, row)) for row in np.where(pd.isna(values), "", values)]
    rows = zip(numbers, cells, strict=True)
    title = ["# SIMULATED"] * (frame.attrs.get("origin") == "simulated")
    return _collect("the table", chain([(None, header)], rows), columns, title, None)


def _from_workbook(content: bytes, path: FilePath, columns: Columns, sheet: str | None) -> Table:
    tops = workbook.tops(content, path, HEADER_WITHIN)
    if sheet is not None:
        wanted = str(sheet).strip().casefold()
        if not (chosen := {k: v for k, v in tops.items() if k.strip().casefold() == wanted}):
            raise InputError(f"{path} has no sheet {sheet!r}. It has {list(tops)}.", option="sheet")
        tops = chosen
    headers = {}
    for name, rows in tops.items():
        scores = [(*columns.score(row), any(cell != "" for cell in row)) for row in rows]
        if scores:
            headers[name] = max(scores), scores.index(max(scores))
    if not headers:
        raise InputError(f"{path} is empty.")
    if len(complete := [name for name, (score, _) in headers.items() if score[0]]) > 1:
        raise InputError(
            f"{path} has data on the sheets {complete}. "
            f"Name the sheet to read, as in {option('sheet', complete[0])}.",
            option="sheet",
        )
    name = max(headers, key=lambda name: headers[name][0])
    start = headers[name][1]
    title = [str(row[0]) for row in tops[name][:start] if row]
    numbered = (row for row in workbook.rows(content, path, name).items() if row[0] > start)
    table = _collect(f"{path}, sheet {name!r}", numbered, columns, title, None)
    table.unread_sheets = [other for other in headers if other != name]
    return table


def _collect(
    source: str, rows: Iterator[Row], columns: Columns, title: list[str], delimiter: str | None
) -> Table:
    number, cells = next(rows, (1, []))
    header = [" ".join(str(cell).split()) for cell in cells]
    if len(header) > MAX_COLUMNS:
        raise InputError(f"{source} has more than the limit of {MAX_COLUMNS:,} columns.")
    if not any(header):
        raise InputError(f"{source} has no header in its first {HEADER_WITHIN} rows.")
    width, where = len(header), source if number is None else f"{source}, row {number}"
    if across := columns.years_across(header):
        labels = [
            columns.given.get("age") or "age" if i == across[0] else name
            for i, name in enumerate(header)
        ]
        long = ["" if i in across[1] else name for i, name in enumerate(labels)]
        long += ["year", columns.value]
        positions = columns.resolve(long, where)
        wanted = [i for i in positions.values() if i < width] + across[1]
    else:
        positions = columns.resolve(header, where)
        wanted = list(positions.values())
    needed = 1 + max(wanted + [i for i, h in enumerate(header) if simplify(h) not in REMARKS])
    first_is_name = 0 not in wanted or 0 in (positions.get("area"), positions.get("station"))
    first_is_name &= not across or across[0] != 0
    kept: dict[int | None, list[object]] = {}
    notes: list[Row] = []
    for number, cells in rows:
        filled = [text for cell in cells if (text := str(cell).strip())]
        if not filled or filled[0] == header[0] and filled == [name for name in header if name]:
            continue  # an empty row, or the header again
        could_be_data = first_is_name and len(cells) >= needed and len(filled) > 1  # station "#2"
        if _COMMENT.match(str(cells[0])) and not could_be_data:
            continue
        if len(filled) == 1 and re.search(r"[^\W\d]{2}", filled[0]) and not filled[0][0].isdigit():
            notes.append((number, filled))
            continue
        if notes:  # text between the rows may be a heading that says where they belong
            raise InputError(
                f"{source}, row {notes[0][0]}: found only {excerpt(str(notes[0][1][0]))} among "
                "the rows of data. Fill in the row, delete it, or start it with #."
            )
        if delimiter and (len(cells) < needed or any(str(c).strip() for c in cells[width:])):
            raise InputError(_ragged(f"{source}, row {number}", len(cells), header, delimiter))
        kept[number] = [*cells, *[""] * (width - len(cells))]
    if not kept:
        raise InputError(f"{source} has a header, but no rows of data.")
    frame = pd.DataFrame(list(kept.values()), list(kept), dtype=object)
    frame = frame.mask(frame.isna(), "")
    places = None
    if across:
        frame, places = _lengthened(frame.iloc[:, :width], header, across[1])
        header = long
    header += [""] * (frame.columns.max() + 1 - len(header))  # cells beside a sheet's table
    roles = frame[list(positions.values())].set_axis(list(positions), axis=1)
    others = frame.drop(columns=list(positions.values()))
    table = Table(source, roles, header, positions, title, delimiter, others, columns, places)
    if notes:
        table.warn(f"left out the text below the data, from row {notes[0][0]} on.")
    return table


def _lengthened(
    frame: pd.DataFrame, header: list[str], across: list[int]
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """A row for each value under a year, with two more columns: the year and the value."""
    rows, at = np.tile(frame.index, len(across)), np.repeat(across, len(frame))
    long = frame.drop(columns=across).loc[rows].reset_index(drop=True)
    long[len(header)] = np.array([simplify(name)[-4:] for name in header], dtype=object)[at]
    long[len(header) + 1] = frame[across].to_numpy().ravel("F")
    return long.astype(object), pd.DataFrame({"row": rows, "column": at})


def _ragged(where: str, count: int, header: list[str], delimiter: str) -> str:
    problem = f"{where}: the header has {len(header)} columns, but this row has {count}"
    if count < len(header):
        return (
            f"{problem}, and ends before column {count + 1} ({excerpt(header[count])}). "
            "Leave an empty cell, or write NA, where a value is missing."
        )
    cause = "a decimal comma or a name with a comma" if delimiter == "," else "the delimiter"
    return f"{problem}. A cell that holds {cause} needs quotation marks."
