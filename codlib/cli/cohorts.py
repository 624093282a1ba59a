"""``codlib fit cohorts``: its own options, and its input."""

import argparse
import re
from pathlib import Path
from typing import Any

import codlib
from codlib.cli import inputs
from codlib.errors import InputError
from codlib.results import Fit


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the options that only this method has."""
    about = "the youngest and oldest age (default: up to 3)"
    parser.add_argument("--ages", type=_ages, metavar="A-B", help=about)
    about = "a survey's date, as in spring=0.3; may be repeated"
    inputs.repeated(parser, "--timing", "SURVEY=FRACTION", about)
    about = (
        "the first year of a new catchability, in all surveys or in the one named "
        "(SURVEY, STOCK or STOCK/SURVEY); may be repeated"
    )
    inputs.repeated(parser, "--breaks", "[NAME=]YEAR", about)
    about = "take a zero as below the smallest index of its series (default), or leave it out"
    parser.add_argument("--zeros", choices=["censor", "drop"], default="censor", help=about)
    parser.add_argument("--trend", action="store_true", help="give each series a linear trend")
    about = "let a survey misjudge a cohort by the same factor at every age"
    parser.add_argument("--cohort-errors", action="store_true", help=about)
    about = "a column whose value in year t affects survival from t to t + 1; may be repeated"
    inputs.repeated(parser, "--covariate", "COLUMN", about, dest="covariates")
    parser.add_argument("--misreading", action="store_true", help="allow for misread ages")
    parser.add_argument("--predict", action="store_true", help="forecast next year's indices")


def fit(arguments: argparse.Namespace) -> Fit:
    """Read the input and fit it. A file or folder wins over a data set of the same name."""
    from codlib import cohorts

    timing: dict[str, float] = {}
    for pair in arguments.timing:
        if not (found := re.fullmatch(r"(.+)= *([01]?\.?[0-9]+) *", pair)):
            raise InputError(f"--timing takes SURVEY=FRACTION, as in spring=0.3, not {pair!r}.")
        if timing.setdefault(found[1].strip(), float(found[2])) != float(found[2]):
            raise InputError(f"--timing gives two dates for {found[1]}.", option="timing")
    breaks: dict[str, list[int]] = {}
    for pair in arguments.breaks:
        if not (found := re.fullmatch(r"(?:(.+)=)? *([0-9]+(?:, *[0-9]+)*) *", pair)):
            raise InputError(
                f"--breaks takes a year, or NAME=YEAR as in spring=2009, not {pair!r}."
            )
        breaks.setdefault((found[1] or "all").strip(), []).extend(map(int, found[2].split(",")))
    passed = ("ages", "zeros", "trend", "cohort_errors", "misreading", "covariates")
    options = {name: getattr(arguments, name) for name in passed}
    return cohorts.fit(_load(arguments), timing=timing, breaks=breaks, **options)


def _load(arguments: argparse.Namespace) -> Any:
    from codlib.readers import indices

    options = inputs.table_options(arguments)
    if Path(arguments.input).exists():
        options |= {"files": inputs.chosen_files(arguments), "covariates": arguments.covariates}
        return indices.read_indices(arguments.input, **options)
    if arguments.input not in codlib.datasets.NAMES:
        return inputs.load(arguments)  # which says what there is to choose from
    inputs.refuse_options(arguments, "a data set", keep=("where",))
    data = codlib.datasets.load(arguments.input)
    if isinstance(data, codlib.Stock):
        data = indices.from_fleets(data.fleets, data.name)
    return data if isinstance(data, codlib.Survey) else indices.keep(data, options["where"])


def _ages(text: str) -> tuple[int, int]:
    if not (found := re.fullmatch(r"([0-9]+) *(?:[-–:,]|\.\.) *([0-9]+)", text.strip())):
        raise argparse.ArgumentTypeError("give the youngest and the oldest age, as in 1-3")
    return int(found[1]), int(found[2])
