"""``codlib show``: a file as it was understood, as CSV."""

import argparse
import sys
import warnings
from pathlib import Path

import pandas as pd

from codlib import screening
from codlib.cli import advice, inputs
from codlib.cli.tabulate import as_csv, as_read
from codlib.errors import InputError
from codlib.readers import files, lowestoft
from codlib.readers.indices import read_indices
from codlib.survey import Survey


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command."""
    parser.add_argument(
        "input",
        metavar="FILE",
        help="a table, a Lowestoft file, a folder or zip of them, or a data set",
    )
    parser.add_argument("--all", action="store_true", help="add a survey's effort and positions")
    about = "read a table as indices at age, as 'fit cohorts' does"
    parser.add_argument("--indices", action="store_true", help=about)
    inputs.add_stock_options(parser)
    inputs.add_survey_options(parser)
    parser.set_defaults(run=advice.with_flags(_run, parser))


def _run(arguments: argparse.Namespace) -> int:
    path = Path(arguments.input)
    single = path.is_file() and not files.holds_stock(path)
    if single and not arguments.indices and lowestoft.recognises(path):
        inputs.refuse_options(arguments, "a Lowestoft file")
        sys.stdout.write(as_csv(lowestoft.read(path)))
        return 0
    as_indices, remarks = _kind(arguments) if single else (False, [])
    data = _indices(arguments) if as_indices or arguments.indices else inputs.load(arguments)
    table = as_read(data, in_full=arguments.all)
    if isinstance(data, pd.DataFrame):
        found = [c for _, rows in data.groupby("stock") for c in screening.index_checks(rows)]
        remarks = [*data.attrs.get("notes", []), *map(str, found)]
    else:
        remarks = [*data.notes, *remarks]
    if isinstance(data, Survey):
        more = [c for c in ("effort", "latitude", "longitude") if data.has(c) and c not in table]
        remarks += [f"Also read: {', '.join(more)}. Add --all to see it."] * bool(more)
    sys.stderr.writelines(f"{remark}\n" for remark in remarks)
    sys.stdout.write(as_csv(table))
    return 0


def _indices(arguments: argparse.Namespace) -> pd.DataFrame:
    chosen = inputs.chosen_files(arguments)
    return read_indices(arguments.input, files=chosen, **inputs.table_options(arguments))


def _kind(arguments: argparse.Namespace) -> tuple[bool, list[str]]:
    """Whether a table is one of indices at age, and what to say if it could be either."""
    with warnings.catch_warnings(action="ignore"):  # they come when it is read in earnest
        try:
            survey = inputs.load(arguments)
        except InputError as error:
            survey, undecided = None, error.option in ("where", "columns")
        if survey and (survey.has("area") or survey.has("station")):
            return False, []
        juvenile = bool(survey and survey.has("age0"))
        try:
            older = _indices(arguments)["age"].max() > 1
        except InputError as error:
            if not survey and undecided and not error.option:
                raise  # it has the columns of indices, and a fault in a cell
            return False, [f"As indices at age it is refused: {error}"] * (not juvenile)
    hint = "This is how the methods for two ages read it. Add --indices to see every age."
    return older and not juvenile, [hint] * bool(older and juvenile)
