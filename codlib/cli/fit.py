"""``codlib fit``: one method on one input."""

import argparse
import sys
from importlib import import_module
from pathlib import Path
from typing import Any

import codlib
from codlib._tabulate import as_csv
from codlib.cli import inputs
from codlib.errors import InputError
from codlib.lifecycle import options as stock_options

_METHODS = {
    "cycles": "density-dependent survival by MCMC (Bjørnstad et al. 1999)",
    "arma": "an ARMA model shared by the stations (Stenseth et al. 1999)",
    "mortality": "survival under observation error (Fromentin et al. 2001)",
    "lifecycle": "the life-cycle model of a stock (Ohlberger et al. 2014)",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command, with a sub-command for each method."""
    methods = parser.add_subparsers(required=True, dest="method", metavar="METHOD")
    for name, summary in _METHODS.items():
        method = methods.add_parser(name, help=summary, description=f"Fit {summary}.")
        kind = "a folder of Lowestoft files" if name == "lifecycle" else "a survey file"
        method.add_argument("input", metavar="INPUT", help=f"{kind}, or a data set's name")
        method.add_argument(
            "--as-published", action="store_true", help="the paper's estimator, not the book's"
        )
        method.add_argument("--seed", type=_seed, default=0, metavar="N", help="default 0")
        method.add_argument("--format", choices=["table", "csv"], default="table")
        method.add_argument(
            "--report", type=Path, metavar="FILE.html", help="also write a self-contained page"
        )
        method.set_defaults(run=_run, column=[], sheet=None, decimal=None)
        if name == "lifecycle":
            stock_options.add_arguments(method)
        else:
            inputs.add_survey_options(method)
        if name == "mortality":
            method.add_argument("--delayed", action="store_true", help="add beta and rho")
            for letter, age in (("x", 0), ("y", 1)):
                about = f"fix the error variance of the log {age}-group"
                method.add_argument(f"--theta-{letter}", type=float, metavar="VARIANCE", help=about)


def _seed(text: str) -> int:
    if not (text.isdecimal() and int(text) < 2**32):
        raise argparse.ArgumentTypeError(f"a seed is a whole number from 0 to {2**32 - 1}")
    return int(text)


def _run(arguments: argparse.Namespace) -> int:
    if arguments.report:
        _check_report_path(arguments.report)
    data = inputs.load(arguments)
    if isinstance(data, codlib.Survey) == (arguments.method == "lifecycle"):
        raise InputError(
            f"{arguments.input} does not suit {arguments.method}. lifecycle takes a stock (a "
            "folder of Lowestoft files); cycles, arma and mortality take a survey."
        )
    options: dict[str, Any] = {"as_published": arguments.as_published, "seed": arguments.seed}
    if arguments.method == "mortality":
        options |= {name: getattr(arguments, name) for name in ("delayed", "theta_x", "theta_y")}
    if isinstance(data, codlib.Stock):
        options["settings"] = stock_options.settings_from(arguments, data)
    fit = import_module(f"codlib.{arguments.method}").fit(data, progress=True, **options)

    print(*fit.notes, fit.sanity(), sep="\n", file=sys.stderr)
    if fit.converged:
        table = fit.summary().reset_index()
        if arguments.format == "csv":
            sys.stdout.write(as_csv(table, digits=10))
        else:
            print(f"{fit.title}\n{data.name} ({data.origin} data), with 95% intervals\n")
            print(table.to_string(index=False, na_rep="", float_format="{:.4g}".format))
            if arguments.method == "arma":
                print(f"\n{fit.orders!r}")
    else:
        print("codlib: the fit failed its checks, so no estimates are shown.", file=sys.stderr)
    if arguments.report:
        from codlib.report import page

        html = page(arguments.method, fit, data, seed=arguments.seed, warned=arguments.warned)
        arguments.report.write_text(html, encoding="utf-8")
    return 0 if fit.converged else 1


def _check_report_path(path: Path) -> None:
    """Fail before the fit, not after it, and never write over a data file."""
    if path.suffix.lower() not in (".html", ".htm") or path.is_dir():
        raise InputError(f"--report needs a file name that ends in .html, not {path}.")
    if not path.parent.is_dir():
        raise InputError(f"--report: the folder {path.parent} does not exist.")
