"""``codlib show``: a file as it was understood, as CSV."""

import argparse
import sys
from pathlib import Path

from codlib._tabulate import as_csv, as_read
from codlib.cli import inputs
from codlib.survey import Survey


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
        data = inputs.load(arguments)
        table = as_read(data)
        if isinstance(data, Survey) and data.has("effort"):
            print("Effort was read too. Fits use it, but it is not shown here.", file=sys.stderr)
    sys.stdout.write(as_csv(table))
    return 0
