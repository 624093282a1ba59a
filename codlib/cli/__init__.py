"""The ``codlib`` command: parse the arguments, call the library, and word any failure."""

import argparse
import atexit
import gc
import io
import os
import sys
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import NoReturn

import codlib
from codlib import _jax
from codlib.cli import course, fit, show
from codlib.errors import BuildFailed, DataWarning, FitWarning, InputError, say

__all__ = ["main"]

_TOOLCHAIN = {"jupytext", "nbformat", "nbclient", "jupyter_client", "jupyter_book", "pypdf"}


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: {message}. See '{self.prog} --help'.\n")


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command. Returns 0, or 1 for a fit or build that failed, or 2 for bad input."""
    if argv is None:  # the process is ours, and would spend a second sweeping what it imports
        gc.set_threshold(50_000)
        atexit.register(gc.freeze)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # --help, on a console that has no ø
    arguments = _parser().parse_args(argv)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8")  # place names survive a redirect on any system
    arguments.warned = []  # for the report

    def warn(message: Warning | str, *_: object, **__: object) -> None:
        arguments.warned.append(str(message))
        say(f"codlib: warning: {message}")

    with warnings.catch_warnings():
        warnings.simplefilter("default", DataWarning)
        warnings.simplefilter("default", FitWarning)
        warnings.showwarning = warn
        try:
            status: int = arguments.run(arguments)
            sys.stdout.flush()
            return status
        except BrokenPipeError:  # the reader, such as head, has seen enough
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            return 0
        except BuildFailed as error:
            say(f"codlib: {error}")
            return 1
        except (InputError, OSError) as error:
            message = str(error)
        except ModuleNotFoundError as error:
            if _jax.lacks_jax(error):
                message = _jax.WHY
            elif error.name in _TOOLCHAIN:
                message = "this command needs the book's toolchain. Install codlib with [book]."
            else:
                raise
        except KeyboardInterrupt:
            return 130
    say(f"codlib: {message}")
    return 2


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(prog="codlib", description=codlib.__doc__)
    parser.add_argument("--version", action="version", version=codlib.__version__)
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    init = commands.add_parser("init", help="copy the book's sources into a folder")
    init.add_argument("folder", type=Path, metavar="DIR")
    init.add_argument("--student", action="store_true", help="leave out the solutions")
    init.set_defaults(run=_init)

    build = commands.add_parser("build", help="run the chapters and write DIR/_build/html")
    build.add_argument("folder", type=Path, metavar="DIR", nargs="?", default=Path())
    build.add_argument("--force", action="store_true", help="rerun chapters that are up to date")
    build.add_argument(
        "--only", action="append", metavar="CHAPTER", help="run this chapter, and skip the site"
    )
    build.add_argument("--pdf", action="store_true", help="also print the book, as book.pdf there")
    build.set_defaults(run=_build)

    download = commands.add_parser("download", help="save the book's data for offline use")
    download.add_argument("folder", type=Path, metavar="DIR", help="a folder to use as CODLIB_DATA")
    download.set_defaults(run=_download)

    course.add_commands(commands)
    show.add_arguments(commands.add_parser("show", help="print a file as it was understood"))
    fit.add_arguments(commands.add_parser("fit", help="fit one of the methods"))
    return parser


def _init(arguments: argparse.Namespace) -> int:
    from codlib.book.site.copy import copy_book

    copy_book(arguments.folder, student=arguments.student)
    say(f"Copied the book. Next: codlib build {arguments.folder}")
    return 0


def _download(arguments: argparse.Namespace) -> int:
    from codlib.cli.mirror import make_mirror

    folder = arguments.folder.expanduser()
    make_mirror(folder)
    say(f"All the data are there. Set CODLIB_DATA to {folder.resolve()}")
    return 0


def _build(arguments: argparse.Namespace) -> int:
    from codlib.book.site.build import build

    only = [Path(name).stem for name in arguments.only or []]
    build(arguments.folder, only=only, force=arguments.force, pdf=arguments.pdf)
    return 0
