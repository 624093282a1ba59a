"""The cells of an xlsx workbook."""

import io
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import closing, contextmanager
from itertools import islice
from typing import Any

from codlib.errors import InputError
from codlib.readers.text import MAX_CELLS, MAX_COLUMNS, MAX_ROWS, FilePath

__all__: list[str] = []

MAX_UNPACKED = 100_000_000
MAX_SHEETS = 200


def recognises(content: bytes) -> bool:
    """Whether this is a zip archive, as xlsx is, or an older Office file."""
    return content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def tops(content: bytes, path: FilePath, count: int) -> dict[str, list[list[object]]]:
    """The first rows of each sheet."""
    with _open(content, path, data_only=True) as book:
        if len(book.worksheets) > MAX_SHEETS:
            raise InputError(f"{path} has more than the limit of {MAX_SHEETS} sheets.")
        return {sheet.title: list(islice(_values(sheet, path), count)) for sheet in book.worksheets}


def rows(content: bytes, path: FilePath, name: str) -> list[list[object]]:
    """Every row of one sheet. A formula gives its saved result, or its own text if it has none.

    A formula that was never calculated would otherwise pass for a missing value.
    """
    with _open(content, path, data_only=False) as book:
        values = list(_values(book[name], path))
    if any(_is_formula(cell) for row in values for cell in row):
        with _open(content, path, data_only=True) as book:
            book[name].reset_dimensions()
            for row, results in zip(values, book[name].iter_rows(), strict=True):
                for i, result in enumerate(results[: len(row)]):
                    if _is_formula(row[i]) and (result.value, result.data_type) != (None, "n"):
                        row[i] = _plain(result.value)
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


def _values(sheet: Any, path: FilePath) -> Iterator[list[object]]:
    sheet.reset_dimensions()  # the size that a sheet claims is often wrong
    total = 0
    for number, row in enumerate(sheet.iter_rows(values_only=True), start=1):
        total += len(row)
        if number > MAX_ROWS or total > MAX_CELLS or any(row[MAX_COLUMNS:]):
            raise InputError(
                f"{path}, sheet {sheet.title!r}, row {number}: the limits are {MAX_ROWS:,} rows, "
                f"{MAX_COLUMNS:,} columns and {MAX_CELLS:,} cells."
            )
        yield [_plain(cell) for cell in row[:MAX_COLUMNS]]


def _plain(value: object) -> object:
    """A number stays a number. Everything else, dates too, becomes text."""
    if type(value) in (int, float):
        return value
    return "" if value is None else str(getattr(value, "text", value))


def _is_formula(cell: object) -> bool:
    return isinstance(cell, str) and cell.startswith("=")
