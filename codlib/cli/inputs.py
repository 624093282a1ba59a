"""Turn a command's INPUT, a path or a data set's name, into a survey or a stock."""

import argparse
import re
from pathlib import Path
from typing import Any

import codlib
from codlib.errors import InputError
from codlib.readers.files import holds_stock
from codlib.readers.selection import COMPARISON

_FOR_TABLES = ("column", "sheet", "decimal", "where", "ignore", "missing")


def repeated(parser: Any, flag: str, metavar: str, about: str, **more: Any) -> None:
    """Declare an option that gathers its values in a list."""
    parser.add_argument(flag, action="append", default=[], metavar=metavar, help=about, **more)


def add_survey_options(parser: argparse.ArgumentParser) -> None:
    """The options for reading a table."""
    group = parser.add_argument_group("reading a table", "Most of these may be repeated.")

    about = "read your column YOURS as NAME, as in age0=fry, or ignore one with NAME="
    repeated(group, "--column", "NAME=YOURS", about)
    about = (
        "keep the rows with this value, as in Quarter=3, or that pass a test in quotes, as in "
        "'year>=2002' or 'area!=North'; two values of one column are pooled"
    )
    repeated(group, "--where", "COLUMN=VALUE", about)
    repeated(group, "--ignore", "COLUMN", "read the file as if it lacked this column")
    repeated(group, "--missing", "CODE", "a code for a missing value, such as -9 or 9999")
    group.add_argument("--sheet", help="the sheet to read from an xlsx file")
    group.add_argument("--decimal", choices=[".", ","], metavar="MARK", help=". or , if in doubt")


def add_stock_options(parser: argparse.ArgumentParser) -> None:
    """The option for reading a folder."""
    about = (
        "read this file of the folder as the catch, weight, maturity, nm, pf, pm, surveys or "
        "series, as in catch=cn2024.dat, or read none with ROLE=; may be repeated"
    )
    repeated(parser, "--file", "ROLE=NAME", about)


def load(arguments: argparse.Namespace) -> Any:
    """Read the input. A file or folder that exists wins over a data set of the same name."""
    path = Path(arguments.input)
    if path.exists() and holds_stock(path):
        refuse_options(arguments, "a stock", keep=("file",))
        return codlib.read_stock(path, files=chosen_files(arguments))
    if path.exists():
        refuse_options(arguments, "a table", keep=_FOR_TABLES)
        covariates = getattr(arguments, "covariates", ())
        return codlib.read_survey(path, covariates=covariates, **table_options(arguments))
    if arguments.input in codlib.datasets.NAMES:
        refuse_options(arguments, "a data set")
        return codlib.datasets.load(arguments.input)
    if archive := next((above for above in path.parents if above.is_file()), None):
        raise InputError(f"{archive} is a file. If it is an archive, unpack it to reach {path}.")
    names = ", ".join(codlib.datasets.NAMES)
    raise InputError(f"{path}: there is no such file, folder or data set ({names}).")


def table_options(arguments: argparse.Namespace) -> dict[str, Any]:
    """The options for a table, as the keywords of `codlib.read_survey`."""
    columns = _pairs(arguments.column, "--column takes NAME=YOURS, as in age0=fry")
    for name, theirs in columns.items():
        if len(set(theirs)) > 1:
            raise InputError(f"--column gives two columns for {name}: {' and '.join(theirs)}.")
    where: dict[str, list[str]] = {}
    for test in arguments.where:
        sign = COMPARISON.pattern.partition(r"\s")[0]
        if not (found := re.fullmatch(rf"(.+?)(?:=(?=[<>]=)|(?={sign})|=)(?P<value>.*)", test)):
            raise InputError(
                f"--where takes COLUMN=VALUE, as in Quarter=3, or a test in quotes, as in "
                f"'year>=2002', not {test!r}."
            )
        where.setdefault(found[1].strip(), []).append(found["value"])
    return {
        "columns": {name: theirs[0] or None for name, theirs in columns.items()} or None,
        "sheet": arguments.sheet,
        "decimal": arguments.decimal,
        "where": {k: v if len(v) > 1 else v[0] for k, v in where.items()} or None,
        "ignore": arguments.ignore,
        "missing": arguments.missing,
    }


def chosen_files(arguments: argparse.Namespace) -> dict[str, list[str]]:
    """The ``files`` keyword of `codlib.read_stock`."""
    pairs = _pairs(getattr(arguments, "file", []), "--file takes ROLE=NAME, as in catch=cn.dat")
    return {role: [name for name in names if name] for role, names in pairs.items()}


def refuse_options(arguments: argparse.Namespace, kind: str, keep: tuple[str, ...] = ()) -> None:
    """An option that cannot apply to this input is an error, since it would change nothing."""
    for name in (*_FOR_TABLES, "file"):
        if name not in keep and getattr(arguments, name, None):
            raise InputError(f"--{name} does not apply to {arguments.input}, which is {kind}.")


def _pairs(pairs: list[str], usage: str) -> dict[str, list[str]]:
    found: dict[str, list[str]] = {}
    for pair in pairs:
        name, equals, value = pair.partition("=")
        if not equals:
            raise InputError(f"{usage}, not {pair!r}.")
        found.setdefault(name.strip(), []).append(value)
    return found
