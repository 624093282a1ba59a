"""Mark returned notebooks against the key. They are read, and run only if the lecturer asks."""

import ast
import json
import re
import tempfile
from collections import defaultdict
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import nbformat
import pandas as pd

from codlib.book.assignments.setting import KEY, MARK, WRITTEN
from codlib.book.exercises.answers import Blank, Wrong, close
from codlib.book.site.chapter import execute
from codlib.errors import InputError

_PATIENCE = 120  # seconds for one cell of a notebook that is run


def mark(
    folder: Path, returned: Path, say: Callable[[str], Any], run: bool = False
) -> pd.DataFrame:
    """A row for each student and assignment. ``say`` is told of all that is odd."""
    key = {(row["assignment"], row["slug"]): row for row in _key(folder)}
    if not returned.is_dir():
        raise InputError(f"{returned} is not a folder. Put the returned notebooks in one.")
    found: dict[tuple[str, ...], list[tuple[Path, Any]]] = defaultdict(list)
    for path in sorted(p for p in returned.rglob("*") if p.is_file()):
        if (
            any(part[0] == "." for part in path.relative_to(returned).parts)
            or path.suffix == ".csv"
        ):
            continue
        notebook, owner = _read(path)
        # The longest name wins, so that trap-ann-lee is not taken for trap-ann.
        by_name = max(
            (k for k in key if "-".join(k) in path.stem.casefold()),
            default=(),
            key=lambda k: len(k[1]),
        )
        if owner := owner if owner in key else by_name:
            found[owner].append((path, notebook))
        else:
            say(f"Not marked: {path} is nobody's assignment in this key.")

    rows = []
    handed_in = {name for name, _ in found} or {name for name, _ in key}
    if idle := sorted({name for name, _ in key} - handed_in):
        say(f"Not marked: nobody has handed in {', '.join(idle)}.")
    for (name, slug), entry in key.items():
        if name in handed_in:
            rows.append(_row(entry, found[name, slug], run))
            if rows[-1]["problem"]:
                say(f"{entry['student']}, {name}: {rows[-1]['problem']}")
    return pd.DataFrame(rows)


def _key(folder: Path) -> list[dict[str, Any]]:
    for path in (folder / "lecturer" / KEY, folder / KEY, folder):
        with suppress(OSError, ValueError, KeyError, TypeError):
            return list(json.loads(path.read_text(encoding="utf-8"))["key"])
    raise InputError(f"{folder} has no {KEY} that can be read. Give the folder that assign wrote.")


def _read(path: Path) -> tuple[Any, tuple[str, ...]]:
    """A notebook, and the assignment and student that it names. None if it cannot be read."""
    with suppress(Exception):  # a returned file can be broken in any way
        notebook = nbformat.v4.to_notebook(json.loads(path.read_text(encoding="utf-8-sig")))
        text = "\n".join(cell.source for cell in notebook.cells if cell.cell_type)
        line = re.search(MARK.partition(".")[0].format(r"(\w+)", r"([\w-]+)"), text)
        return notebook, line.groups() if line else ()
    return None, ()


def _row(entry: dict[str, Any], files: list[tuple[Path, Any]], run: bool) -> dict[str, Any]:
    problems, given, written = [], {}, ""
    stem = f"{entry['assignment']}-{entry['slug']}"
    files.sort(
        key=lambda file: (file[1] is not None, file[0].stem == stem, file[0].stat().st_mtime)
    )
    path, notebook = files[-1] if files else (None, None)
    if path is None:
        problems.append("Missing.")
    elif notebook is None:
        problems.append(f"{path.name} is broken, or is not a notebook.")
    else:
        problems += [f"Renamed, to {path.name}."] * (path.stem != stem)
        problems += [f"Also handed in, and not marked: {other.name}." for other, _ in files[:-1]]
        if run:
            problems += _run(notebook, stem, entry["data"])
        if not (given := _answers(notebook)):
            problems.append("It has no answers." if run else "It has no saved answers. Try --run.")
        prose = "\n".join(cell.source for cell in notebook.cells if cell.cell_type == "markdown")
        written = prose.partition(WRITTEN)[2].strip()
    verdicts = {name: _judge(given.get(name), **right) for name, right in entry["answers"].items()}
    feedback = " ".join(f"{name}: {fault or 'right.'}" for name, fault in verdicts.items())
    return {
        "student": entry["student"],
        "assignment": entry["assignment"],
        "marks": sum(not fault for fault in verdicts.values()),
        "out_of": len(verdicts),
        "feedback": feedback if given else "No answers were found.",
        "problem": " ".join(problems),
        "hidden_truth": "; ".join(f"{name} = {x:.3g}" for name, x in entry["truth"].items()),
        "written_part": written,
        "written_marks": "",
    }


def _run(notebook: Any, stem: str, data: str) -> list[str]:
    """Run it in a scratch folder that holds the student's data. This is no sandbox."""
    for cell in notebook.cells:
        cell.update({"outputs": []} if cell.cell_type == "code" else {})
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        Path(folder, f"{stem}.csv").write_text(data, encoding="utf-8")
        try:
            execute(notebook, Path(folder), timeout=_PATIENCE)
        except Exception as error:
            return [f"It stopped with {getattr(error, 'ename', type(error).__name__)}."]
    return []


def _answers(notebook: Any) -> dict[str, Any]:
    """What the answers' cell last printed, and over that any number that is typed into it."""
    given: dict[str, Any] = {}
    for cell in notebook.cells:
        for output in cell.get("outputs", []):
            for line in re.findall(r"^ANSWERS (\{.*\})$", "".join(output.get("text", "")), re.M):
                with suppress(ValueError):
                    given |= json.loads(line)
        with suppress(SyntaxError, ValueError, RecursionError):
            for node in ast.parse(cell.source).body if cell.cell_type == "code" else []:
                match node:
                    case ast.Assign([ast.Name("answers")], ast.Dict(keys, values)):
                        for name, value in zip(keys, values, strict=True):
                            with suppress(ValueError, TypeError):
                                if name and (typed := ast.literal_eval(value)) is not ...:
                                    given[ast.literal_eval(name)] = typed
    return given


def _judge(answer: Any, value: float, within: float, slips: dict[str, float]) -> str:
    """What is wrong with an answer, or nothing."""
    units = {"Check the units: it is 1,000 times too large.": value * 1000}
    units["Check the units: it is 1,000 times too small."] = value / 1000
    try:
        close(answer, value, "It", within=within, slips=slips | units)
    except Blank:
        return "No answer was saved."
    except (Wrong, OverflowError) as fault:
        return str(fault)
    return ""
