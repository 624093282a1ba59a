"""``codlib download``: every data file in one folder, which a whole class can read."""

import os
import shutil
import stat
from pathlib import Path
from urllib.parse import urlsplit

from codlib.datasets import download
from codlib.datasets.download import Failure, Source, holds, places, share
from codlib.errors import DataUnavailable, InputError, say, warn

FAILURES_IN_A_ROW = 3
"""After this many files have failed, their server is asked for no more."""


def make_mirror(folder: Path) -> None:
    """Put every registered file in a folder that all users can read. A second run fills gaps."""
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file. Name a folder for the data.")
    new = [path for path in [folder, *folder.parents] if not path.exists()]
    folder.mkdir(parents=True, exist_ok=True)
    for path in new:
        share(path)
    sources = download.registry()
    missing: list[tuple[str, Failure]] = []
    in_a_row: dict[str, list[Failure]] = {}
    for source in sources:
        # Once a server is given up, only files that are on this computer are worth the time.
        failed = in_a_row.setdefault(urlsplit(source.url).netloc, [])
        given_up = len(failed) >= FAILURES_IN_A_ROW or any(f.asked_to_stop for f in failed)
        if failure := _place(source, folder, failed[-1] if given_up else None):
            missing.append((source.file, failure))
        if failure and not failure.this_file_only:
            failed.append(failure)
        elif not given_up:
            failed.clear()
    if missing:
        reasons = {failure.reason: file for file, failure in reversed(missing)}
        listed = "; ".join(f"{file}: {reason}" for reason, file in reversed(reasons.items()))
        raise DataUnavailable(
            f"{len(missing)} of {len(sources)} files are missing from {folder} ({listed}). "
            "Run the command again to fetch the rest."
        )
    inside_out = [folder.resolve(), *folder.resolve().parents] if os.name == "posix" else []
    if closed := [path for path in inside_out if not path.stat().st_mode & stat.S_IXOTH]:
        say(f"Other users may be unable to reach these files, because {closed[0]} is private.")


def _place(source: Source, folder: Path, outage: Failure | None) -> Failure | None:
    """Put one file in a mirror. What was there under its name is set aside, never lost."""
    target = folder / source.file
    if not holds(target, source):
        draft = target.with_name(f"{target.name}.{os.getpid()}.partial")
        local = (path for path in places(source) if os.access(path, os.R_OK))
        if original := next((path for path in local if holds(path, source)), None):
            target.parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(original, draft)
        elif failure := outage or download.download(source, draft):
            return failure
        if target.exists():
            aside = target.with_name(f"{target.name}.replaced")
            while aside.exists():
                aside = aside.with_name(f"{aside.name}~")
            target.rename(aside)
            warn(f"{target} had been changed, and is kept as {aside}.")
        draft.replace(target)
        say(f"{source.file}: {'copied' if original else 'downloaded'}")
    for name in [Path(source.file), *Path(source.file).parents[:-1]]:
        share(folder / name)
    return None
