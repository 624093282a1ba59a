"""``codlib show``: a file as it was understood, as CSV."""

import argparse
import sys
from pathlib import Path

from codlib._tabulate import as_csv, as_read
from codlib.cli import inputs


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command."""
    parser.add_argument(
        "input", metavar="FILE", help="a survey file, a Lowestoft file or folder, or a data set"
    )
    inputs.add_survey_options(parser)
    parser.set_defaults(run=_run)


def _run(arguments: argparse.Namespace) -> int:
    from codlib.readers import lowestoft

    path = Path(arguments.input)
    if path.is_file() and lowestoft.recognises(path):
        table = lowestoft.read(path)
    else:
        table = as_read(inputs.load(arguments))
    sys.stdout.write(as_csv(table))
    return 0
