"""A lecturer's commands: ``codlib slides``, ``codlib assign`` and ``codlib mark``."""

import argparse
from pathlib import Path
from typing import Any

from codlib.cli.tabulate import as_csv
from codlib.errors import InputError, say


def add_commands(commands: Any) -> None:
    """Declare the three commands."""
    slides = commands.add_parser(
        "slides", help="make slides and captioned figures from the lessons"
    )
    slides.add_argument("folder", type=Path, metavar="DIR", nargs="?", default=Path())
    slides.set_defaults(run=_slides)

    assign = commands.add_parser("assign", help="give each student assignments of their own")
    assign.add_argument("students", type=Path, metavar="CLASS", help="a name or ID on each line")
    assign.add_argument("folder", type=Path, metavar="DIR", help="a new folder for the result")
    assign.add_argument("--secret", required=True, help="a phrase that no student can guess")
    about = "trap, cycle, survey, cohort or harvest; may be repeated (default: all)"
    assign.add_argument("--only", action="append", default=[], metavar="NAME", help=about)
    assign.set_defaults(run=_assign)

    mark = commands.add_parser("mark", help="mark returned assignments against the key")
    mark.add_argument("folder", type=Path, metavar="DIR", help="the folder that assign wrote")
    mark.add_argument("returned", type=Path, metavar="RETURNED", help="a folder of notebooks")
    about = "a new file for the table (default: marks.csv)"
    mark.add_argument("--into", type=Path, default=Path("marks.csv"), metavar="FILE", help=about)
    about = "first run the students' code, with your own rights on this computer"
    mark.add_argument("--run", action="store_true", dest="execute", help=about)
    mark.set_defaults(run=_mark)


def _slides(arguments: argparse.Namespace) -> int:
    from codlib.book.site.slides import write_slides

    folder = write_slides(arguments.folder)
    say(f"The slides are at {folder / 'index.html'}, and the figures in {folder / 'figures'}")
    return 0


def _assign(arguments: argparse.Namespace) -> int:
    from codlib.book.assignments.setting import assign

    folder = arguments.folder
    students = assign(arguments.students, folder, arguments.secret, arguments.only)
    say(f"Made assignments for {len(students)}: {'; '.join(students)}.")
    say(f"Give each their folder from {folder / 'students'}. Keep the rest to yourself.")
    return 0


def _mark(arguments: argparse.Namespace) -> int:
    from codlib.book.assignments.marking import mark

    if arguments.into.exists():  # it may hold the marks for the written part by now
        raise InputError(f"{arguments.into} exists. Name a new file with --into.")
    if not arguments.into.parent.is_dir():
        raise InputError(f"--into: the folder {arguments.into.parent} does not exist.")
    table = mark(arguments.folder, arguments.returned, say, arguments.execute)
    arguments.into.write_text(as_csv(table), encoding="utf-8-sig")
    say(f"Wrote {len(table)} rows to {arguments.into}. The written parts are left for you to mark.")
    return 0
