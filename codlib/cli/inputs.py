"""Turn a command's INPUT, a path or a data set's name, into a survey or a stock."""

from __future__ import annotations

import argparse
from pathlib import Path

import codlib
from codlib.errors import InputError


def add_survey_options(parser: argparse.ArgumentParser) -> None:
    """The options for reading a survey file."""
    parser.add_argument(
        "--column",
        action="append",
        default=[],
        metavar="NAME=YOURS",
        help="read your column YOURS as NAME, as in age0=fry, or ignore one with NAME=; "
        "may be repeated",
    )
    parser.add_argument("--sheet", help="the sheet to read from an xlsx file")
    parser.add_argument("--decimal", choices=[".", ","], metavar="MARK", help=". or , if in doubt")


def load(arguments: argparse.Namespace) -> codlib.Survey | codlib.Stock:
    """Read the input. A file or folder that exists wins over a data set of the same name."""
    path = Path(arguments.input)
    if path.is_dir():
        return codlib.read_stock(path)
    if path.exists():
        options = {"sheet": arguments.sheet, "decimal": arguments.decimal}
        return codlib.read_survey(path, columns=_columns(arguments.column), **options)
    if arguments.input in codlib.datasets.NAMES:
        return codlib.datasets.load(arguments.input)
    names = ", ".join(codlib.datasets.NAMES)
    raise InputError(f"{path}: there is no such file, folder or data set ({names}).")


def _columns(pairs: list[str]) -> dict[str, str | None] | None:
    columns = {}
    for pair in pairs:
        name, equals, theirs = pair.partition("=")
        if not equals:
            raise InputError(f"--column takes NAME=YOURS, as in age0=fry, not {pair!r}.")
        columns[name.strip()] = theirs or None
    return columns or None
