"""Run a study task by task, so that an interruption loses only the tasks in progress."""

import hashlib
import json
import pkgutil
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import Any

import pandas as pd

from codlib._paths import DATA
from codlib.errors import InputError, require_known

STORE = DATA / "studies"


def names() -> list[str]:
    """The studies that exist."""
    modules = [module.name for module in pkgutil.iter_modules([str(Path(__file__).parent)])]
    return [name for name in modules if name != "runner" and not name.startswith("_")]


def load(name: str) -> pd.DataFrame:
    """A study's stored results. ``task`` numbers the tasks, and their settings follow it."""
    require_known("study", name, names())
    path = STORE / f"{name}.csv"
    if not path.exists():
        raise InputError(f"{path} is missing. Run: python -m codlib.book.studies {name}")
    return pd.read_csv(path, skiprows=1)


def rerun(name: str, number: int) -> pd.DataFrame:
    """Recompute the rows of one task."""
    study = _module(name)
    task = study.tasks()[number]
    result = study.run(task, _seed(study, task))
    settings = pd.DataFrame({"task": number, **task}, index=result.index)
    return pd.concat([settings, result], axis=1).reset_index(drop=True)


def regenerate(name: str, *, jobs: int = 1, store: Path = STORE) -> Path:
    """Run every task not yet in the study's ``.partial`` journal, then write its CSV file."""
    from joblib import Parallel, delayed
    from tqdm import tqdm

    study = _module(name)
    tasks = study.tasks()
    keys = [_seed(study, task) for task in tasks]
    if len(set(keys)) < len(keys):
        raise InputError(f"Two tasks of {name} share a seed. Give each its own replicate number.")
    store.mkdir(parents=True, exist_ok=True)
    target, journal = store / f"{name}.csv", store / f"{name}.partial"
    done = _read_journal(journal)
    waiting = [number for number, key in enumerate(keys) if key not in done]
    results = Parallel(jobs, return_as="generator")(delayed(rerun)(name, n) for n in waiting)
    bar = tqdm(results, desc=name, total=len(tasks), initial=len(tasks) - len(waiting))
    for rows, number in zip(bar, waiting, strict=True):
        done[keys[number]] = rows.to_dict("records")
        with journal.open("a", encoding="utf-8") as file:
            # Starting with the newline keeps this entry apart from one that was cut short.
            file.write("\n" + json.dumps([keys[number], done[keys[number]]]))

    table = pd.DataFrame([{**row, "task": n} for n, key in enumerate(keys) for row in done[key]])
    header = f"# Seed {study.SEED}. Regenerate with: python -m codlib.book.studies {name}\n"
    text = header + table.to_csv(index=False, float_format="%.6g", lineterminator="\n")
    draft = store / f"{name}.csv.partial"
    draft.write_text(text, encoding="utf-8", newline="\n")
    draft.replace(target)
    journal.unlink(missing_ok=True)
    return target


def _module(name: str) -> ModuleType:
    require_known("study", name, names())
    return import_module(f"codlib.book.studies.{name}")


def _seed(study: ModuleType, task: dict[str, Any]) -> int:
    """A seed from the task's settings, so that adding tasks does not change the others."""
    text = json.dumps([study.SEED, task], sort_keys=True)
    return int.from_bytes(hashlib.sha256(text.encode()).digest()[:4]) >> 1


def _read_journal(journal: Path) -> dict[int, list[dict[str, Any]]]:
    done = {}
    for line in journal.read_text(encoding="utf-8").splitlines() if journal.exists() else []:
        try:
            key, rows = json.loads(line)
        except json.JSONDecodeError:
            continue  # cut short by the interruption, so the task runs again
        done[key] = rows
    return done
