"""The cells of an xlsx workbook."""

import io
import warnings
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from itertools import islice
from numbers import Real
from typing import Any

from codlib.errors import InputError
from codlib.readers.text import MAX_CELLS, MAX_COLUMNS, MAX_ROWS, FilePath

MAX_UNPACKED = 100_000_000
MAX_SHEETS = 200
_LAST_ROW = 2**20  # of any spreadsheet
_LIMITS = f"the limits are {MAX_ROWS:,} rows, {MAX_COLUMNS:,} columns and {MAX_CELLS:,} cells."


def recognises(content: bytes) -> bool:
    """Whether this is a zip archive, as xlsx is, or an older Office file."""
    return content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def tops(content: bytes, path: FilePath, count: int) -> dict[str, list[list[object]]]:
    """The first rows of each sheet."""
    with _open(content, path, data_only=True) as book:
        if len(book.worksheets) > MAX_SHEETS:
            raise InputError(f"{path} has more than the limit of {MAX_SHEETS} sheets.")
        return {
            sheet.title: [_cells(row) for row in islice(_rows(sheet, values_only=True), count)]
            for sheet in book.worksheets
        }


def rows(content: bytes, path: FilePath, name: str) -> dict[int, list[object]]:
    """The rows of one sheet that are not empty, by number. A formula gives its saved result.

    One that was never calculated gives its text, since it would pass for a missing value.
    """
    values, total = {}, 0
    with _open(content, path, data_only=False) as book:
        for number, row in enumerate(_rows(book[name], values_only=True), start=1):
            if cells := _cells(row):
                values[number], total = cells, total + len(cells)
            if len(values) > MAX_ROWS or total > MAX_CELLS or len(cells) > MAX_COLUMNS:
                raise InputError(f"{path}, sheet {name!r}, row {number}: {_LIMITS}")
            if number > _LAST_ROW:
                raise InputError(f"{path}, sheet {name!r}: {_LIMITS}")
    if any(_is_formula(cell) for row in values.values() for cell in row):
        with _open(content, path, data_only=True) as book:
            for number, results in enumerate(_rows(book[name]), start=1):
                cells = values.get(number, [])
                for i, result in enumerate(results[: len(cells)]):
                    if _is_formula(cells[i]) and (result.value, result.data_type) != (None, "n"):
                        cells[i] = plain(result.value)
    return values


@contextmanager
def _open(content: bytes, path: FilePath, *, data_only: bool) -> Iterator[Any]:
    import openpyxl  # slow to import

    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED:
                raise InputError(
                    f"{path} unpacks to more than the limit of {MAX_UNPACKED // 10**6} MB."
                )
            # Counting the ends of filled rows takes a moment, and parsing them takes a minute.
            sheets = (archive.read(name) for name in archive.namelist() if "worksheets/" in name)
            if any(
                xml.count(b"</v></c></row>") + xml.count(b"</is></c></row>") > MAX_ROWS
                for xml in sheets
            ):
                raise InputError(f"{path} has too long a sheet: {_LIMITS}")
        with warnings.catch_warnings():
            # It warns of styles and extensions that saving would lose. We never save.
            warnings.filterwarnings("ignore", module="openpyxl")
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=data_only)
            with closing(book):
                yield book
    except InputError:
        raise
    except Exception as error:  # a damaged archive can fail in zipfile, zlib, XML or openpyxl
        raise InputError(
            f"{path} is not an xlsx workbook, or it is damaged or has a password. "
            "Save it again as xlsx or CSV."
        ) from error


def _rows(sheet: Any, **options: bool) -> Iterator[Any]:
    sheet.reset_dimensions()  # the size that a sheet claims is often wrong
    yield from sheet.iter_rows(**options)


def _cells(row: Sequence[object]) -> list[object]:
    """A row up to its last value. A cell that is only formatted does not count."""
    if row.count(None) == len(row):
        return []
    last = next(i for i in reversed(range(len(row))) if row[i] is not None)
    return [plain(cell) for cell in row[: min(last, MAX_COLUMNS) + 1]]


def plain(value: object) -> object:
    """A number stays a number. Everything else, dates too, becomes text."""
    if isinstance(value, Real) and not isinstance(value, bool):
        return value
    return "" if value is None else str(getattr(value, "text", value))


def _is_formula(cell: object) -> bool:
    return isinstance(cell, str) and cell.startswith("=")
