"""``codlib fit``: one method on one input."""

import argparse
import io
import os
import re
import shutil
import sys
import textwrap
import warnings
from collections.abc import Callable
from contextlib import redirect_stderr
from importlib import import_module
from pathlib import Path
from typing import Any, TextIO

import codlib
from codlib.cli import advice, cohorts, finding, inputs
from codlib.cli import lifecycle as stock_options
from codlib.cli.key import key
from codlib.cli.tabulate import as_csv
from codlib.errors import InputError
from codlib.readers import files, lowestoft
from codlib.readers.text import read_bytes

_METHODS = {
    "cycles": "density-dependent survival by MCMC (Bjørnstad et al. 1999)",
    "arma": "an ARMA model shared by the stations (Stenseth et al. 1999)",
    "mortality": "survival under observation error (Fromentin et al. 2001)",
    "lifecycle": "the life-cycle model of a stock (Ohlberger et al. 2014)",
    "cohorts": "crowding along cohorts, from survey indices by age",
}
_INPUTS = {
    "lifecycle": "a folder or zip of Lowestoft files, a VPA index file",
    "cohorts": "a tuning file, a stock's folder, a table of indices",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command, with a sub-command for each method."""

    class Remembering(type(parser)):  # type: ignore[misc]
        def parse_known_args(self, args: Any = None, namespace: Any = None) -> Any:
            """Keep the words as they were typed, for the report."""
            self.set_defaults(words=list(args or []))
            return super().parse_known_args(args, namespace)

    methods = parser.add_subparsers(
        required=True, dest="method", metavar="METHOD", parser_class=Remembering
    )
    for name, summary in _METHODS.items():
        method = methods.add_parser(name, help=summary, description=f"Fit {summary}.")
        kind = _INPUTS.get(name, "a survey file")
        method.add_argument("input", metavar="INPUT", help=f"{kind}, or a data set's name")
        if name != "cohorts":
            about = "the paper's estimator, not the book's"
            method.add_argument("--as-published", action="store_true", help=about)
        method.add_argument(
            "--seed", type=_seed, default=0, metavar="N", help="seeds any random numbers (0)"
        )
        about = "words and tables (default), or only the estimates as CSV"
        method.add_argument("--format", choices=["table", "csv"], default="table", help=about)
        method.add_argument(
            "--report", type=Path, metavar="FILE.html", help="also write a self-contained page"
        )
        keywords = ["as_published", "seed", *_add_keywords(name, method)]
        method.set_defaults(run=advice.with_flags(_run, method), keywords=keywords)
        if name in _INPUTS:
            inputs.add_stock_options(method)
        if name == "cohorts":
            cohorts.add_arguments(method)
        if name == "lifecycle":
            stock_options.add_arguments(method)
        else:
            inputs.add_survey_options(method)


def _add_keywords(name: str, method: argparse.ArgumentParser) -> list[str]:
    """A flag for each keyword of a method's ``fit``. One that is not given is not passed."""
    keywords = []

    def add(flag: str, about: str, **more: Any) -> None:
        action = method.add_argument(flag, help=about, default=argparse.SUPPRESS, **more)
        keywords.append(action.dest)

    def turn_off(keyword: str, about: str) -> None:
        add(f"--no-{keyword.replace('_', '-')}", about, action="store_false", dest=keyword)

    if name in ("cycles", "mortality"):
        turn_off("year_effect", "assume that no year's hauls share a catchability")
    if name in ("cycles", "lifecycle"):
        add("--approximate", "a normal approximation in place of MCMC", action="store_true")
    if name == "cycles":
        add("--adult-survival", "a year's survival of adults (0.4)", type=float, metavar="SHARE")
        turn_off("proportional", "let recruits follow adults to an estimated power")
    elif name == "arma":
        add("--order", "the AR and MA orders (3,1)", type=_order, metavar="P,Q")
        add("--trend", "the degree of the trend in time (3)", type=int, metavar="DEGREE")
        add("--by", "a series per station (default) or per area", choices=["station", "area"])
    elif name == "mortality":
        add("--delayed", "let the previous cohort affect survival too", action="store_true")
        about = "a column whose value in a year acts on that year's 0-group; may be repeated"
        add("--covariate", about, action="append", dest="covariates", metavar="COLUMN")
        for letter, age in (("x", 0), ("y", 1)):
            about = f"fix the error variance of the log {age}-group"
            add(f"--theta-{letter}", about, type=float, metavar="VARIANCE")
    elif name == "lifecycle":
        add("--draws", "the fewest draws in each chain", type=int, metavar="N")
        add("--max-draws", "the most, if the chains are slow to agree", type=int, metavar="N")
    return keywords


def _seed(text: str) -> int:
    if not (text.isdecimal() and int(text) < 2**32):
        raise argparse.ArgumentTypeError(f"a seed is a whole number from 0 to {2**32 - 1}")
    return int(text)


def _order(text: str) -> tuple[int, int]:
    if not (found := re.fullmatch(r"\(?([0-9]+)[, ]+([0-9]+)\)?", text.strip())):
        raise argparse.ArgumentTypeError(f"write an order like 2,1, not {text!r}")
    return int(found[1]), int(found[2])


class _Unheard(io.TextIOBase):
    """Messages that go nowhere once their reader has left, so that the report is still written."""

    def __init__(self, stream: TextIO) -> None:
        self.stream = stream

    def write(self, text: str) -> int:
        try:
            self.stream.write(text)
            self.stream.flush()
        except BrokenPipeError:
            os.dup2(os.open(os.devnull, os.O_WRONLY), self.stream.fileno())
        return len(text)


def _run(arguments: argparse.Namespace) -> int:
    if not arguments.report:
        return 0 if _fit_and_print(arguments).converged else 1
    from codlib.cli import report

    report.rehearse(arguments.method, arguments.report)

    def write(*results: Any) -> None:
        report.save(arguments.report, report.page(arguments, *results))

    with redirect_stderr(sys.stderr if sys.stderr.isatty() else _Unheard(sys.stderr)):
        return 0 if _fit_and_print(arguments, write).converged else 1


def _fit_and_print(arguments: argparse.Namespace, then: Callable[..., None] | None = None) -> Any:
    """Warnings wait until the finding is out, unless someone is watching a fit of minutes."""
    warn = warnings.showwarning
    held: list[str] = []
    with warnings.catch_warnings():
        if not (arguments.method == "lifecycle" and sys.stderr.isatty()):
            warnings.showwarning = lambda message, *_, **__: held.append(str(message))
        try:
            fit, data = _fit(arguments)
        except BaseException:
            for message in held:
                warn(message, UserWarning, "", 0)
            raise
    read = data.attrs.get("notes", []) if arguments.method == "cohorts" else data.notes
    notes = list(dict.fromkeys([*read, *fit.notes]))
    checked = [check.finding.casefold() for check in fit.checks if not check.passed]
    checked += [note.casefold() for note in notes]
    news = [t for t in [*arguments.warned, *held] if not any(c in t.casefold() for c in checked)]
    try:
        _print(fit, data, arguments)
        for message in (text for text in held if text in news):
            warn(message, UserWarning, "", 0)
        print(*notes, fit.sanity(), sep="\n", file=sys.stderr)
    finally:
        if then:
            then(fit, data, list(dict.fromkeys([*news, *notes])))
    return fit


def _fit(arguments: argparse.Namespace) -> tuple[Any, Any]:
    """The fit, and its data."""
    if arguments.method == "cohorts":
        fit: Any = cohorts.fit(arguments)
        return fit, fit.data
    data = _load(arguments)
    options = {name: value for name, value in vars(arguments).items() if name in arguments.keywords}
    if isinstance(data, codlib.Stock):
        options["settings"] = stock_options.settings_from(arguments, data)
    return import_module(f"codlib.{arguments.method}").fit(data, progress=True, **options), data


def _load(arguments: argparse.Namespace) -> codlib.Survey | codlib.Stock:
    """Read the input, if it is of the kind that the method takes."""
    path, wants_stock = Path(arguments.input), arguments.method == "lifecycle"
    unsuited = (
        f"{path} does not suit {arguments.method}. lifecycle takes a stock (a folder of Lowestoft "
        "files); cycles, arma and mortality take a survey; cohorts takes survey indices by age."
    )
    if path.is_file():
        read_bytes(path)  # which names a format that no method reads
    if path.exists():
        whole = files.holds_stock(path)
        part = not whole and lowestoft.recognises(path)
        if wants_stock and part:
            raise InputError(
                f"{path} is one file of a stock. Give the folder that holds them all: {path.parent}"
            )
        if part or whole != wants_stock:
            raise InputError(unsuited + " To read a table in it, give that file, unpacked." * whole)
    data: codlib.Survey | codlib.Stock = inputs.load(arguments)
    if not isinstance(data, codlib.Stock if wants_stock else codlib.Survey):
        raise InputError(unsuited)
    return data


def _print(fit: Any, data: Any, arguments: argparse.Namespace) -> None:
    """The finding, then the tables. With CSV, or with no result, the words go to standard error."""
    method, plain = arguments.method, arguments.format == "table" and fit.converged
    covariates = getattr(arguments, "covariates", ())
    for words in (finding.finding(method, fit, covariates), finding.trust(method, fit)):
        print(_wrapped(words), end="\n\n", file=sys.stdout if plain else sys.stderr)
    if not fit.converged:
        return
    forecast = fit.predict() if getattr(arguments, "predict", False) else None
    table = finding.estimates(fit)
    remarks = [finding.UNRELIABLE] * bool(table["parameter"].str.endswith(" *").any())
    if not plain:
        wanted = fit.summary().reset_index() if forecast is None else forecast
        sys.stdout.write(as_csv(wanted, digits=10))
        sys.stderr.writelines(
            f"{remark}\n".replace("marked *", "whose limits are empty") for remark in remarks
        )
        return
    source = fit if method == "cohorts" else data
    blocks = []
    if (w := finding.crowding(fit)) is not None:
        blocks.append(_wrapped(finding.SCALE))
        if len(w) > 1:
            blocks.append(_text(w.reset_index().rename(columns={"estimate": "w"}), "{:z.2f}"))
    blocks += [
        f"{fit.title}\n{source.name} ({source.origin} data), with 95% intervals",
        _text(table),
    ]
    meanings = key(method, fit.estimates["parameter"], covariates)
    blocks.append("\n".join(_wrapped(f"{name}: {text}", "    ") for name, text in meanings.items()))
    if method == "arma":
        blocks.append(repr(fit.orders))
    if forecast is not None:
        blocks += ["Forecast of what each survey will count, with 95% intervals", _text(forecast)]
    print(*blocks, *map(_wrapped, remarks), sep="\n\n", end="\n\n", flush=True)


def _wrapped(text: str, indent: str = "") -> str:
    """Lines that fit a terminal. In a file or a pipe a paragraph stays whole, to be searched."""
    if not sys.stdout.isatty():
        return text
    width = min(shutil.get_terminal_size().columns, 100) - 1
    return textwrap.fill(text, max(width, 20), subsequent_indent=indent, break_on_hyphens=False)


def _text(table: Any, form: str = "{:.4g}") -> str:
    return str(table.to_string(index=False, na_rep="", float_format=form.format))
