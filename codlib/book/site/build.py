"""Run the chapters whose results are out of date, then render the site."""

import functools
import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from pathlib import Path

from nbclient.exceptions import CellExecutionError, DeadKernelError

from codlib import _jax
from codlib.book.page.contents import strays
from codlib.book.site.chapter import Chapter, find, kill_kernels
from codlib.book.site.launch import PDF
from codlib.book.site.names import MOVED
from codlib.errors import BuildFailed, InputError, say

_OFFLINE = "This chapter needs data that could not be downloaded when the site was built"
_NO_JAX = "This chapter needs JAX, which was not installed where the site was built"
_STORED = (
    ", so the page shows the results stored with the book. The code has changed since they were "
    "computed, and they may no longer hold."
)
_COLOUR = re.compile(r"\x1b\[[0-9;]*m")
_PARTED = "Some numbers in the text of this chapter differ from the results that it shows."


def build(book: Path, *, only: Sequence[str] = (), force: bool = False, pdf: bool = False) -> None:
    """Bring every chapter up to date and write ``_build/html``. With ``only``, skip the site.

    With ``pdf``, the site also holds the whole book as ``book.pdf``, and its pages link to it.
    An earlier site stays as it is until the new one is whole.
    """
    require_book(book)
    if pdf and only:
        raise InputError("The PDF is of the whole book, so --pdf does not go with --only.")
    if pdf:
        from codlib.book.site.pdf import find_browser, write_pdf

        find_browser()  # before the chapters take their minutes
    chapters = find(book, only)
    known = [chapter.name for chapter in chapters]
    only = [name if name in known else MOVED.get(name, name) for name in only]
    if unknown := set(only) - set(known):
        raise InputError(f"There is no chapter {min(unknown)}. Choose from {', '.join(known)}.")
    chapters = [chapter for chapter in chapters if not only or chapter.name in only]
    for chapter in chapters:
        chapter.protect_edits(book / "_build" / "replaced")
    if not only and (skipped := strays(book / "chapters")):
        say(f"Skipped, since _toc.yml does not list them: {', '.join(p.name for p in skipped)}")

    fits = book / "_build" / "fits"
    if force:
        shutil.rmtree(fits, ignore_errors=True)
    notices: dict[str, str] = {}
    # Audits follow the lessons, whose fits they reuse. The summary reads the audits' results.
    for last in (False, True):
        batch = [chapter for chapter in chapters if chapter.reads_scorecards == last]
        stale = [chapter for chapter in batch if _must_run(chapter, force, notices)]
        run = functools.partial(_run, fits=fits, notices=notices)
        if failures := list(filter(None, _side_by_side(run, stale))):
            raise BuildFailed("\n".join(failures))
    for chapter in chapters:
        if chapter.kept:
            say(f"{chapter.name}: saved during the build, so it is left as saved. Build again.")
        if chapter.failed_guards():
            notices.setdefault(chapter.name, _PARTED)
            say(f"{chapter.name}: {_PARTED}")
    if only:
        return
    (book / "_build").mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory(dir=book / "_build", ignore_cleanup_errors=True) as draft:
        site = render(book, Path(draft), notices, pdf=pdf)
        if pdf:
            say("Printing the PDF")
            write_pdf(book, site)
        site = put_in_place(site, book / "_build" / "html")
    say(f"The book is at {site / 'index.html'}")
    if pdf:
        say(f"The PDF is at {site / PDF}")


def require_book(book: Path) -> None:
    """Refuse a folder that is no working copy."""
    if not (book / "_toc.yml").is_file() or not (book / "chapters").is_dir():
        raise InputError(f"{book} holds no book. 'codlib init DIR' makes one.")


def put_in_place(draft: Path, target: Path) -> Path:
    """Swap a finished folder for the earlier one, which goes to the draft's temporary folder."""
    earlier = draft.with_name("earlier")
    try:
        if target.exists():
            target.rename(earlier)
        return draft.rename(target)
    finally:
        if earlier.exists() and not target.exists():
            earlier.rename(target)


def _side_by_side(
    run: Callable[[Chapter], str | None], chapters: list[Chapter]
) -> list[str | None]:
    """Run chapters two at a time. One Ctrl-C stops those that run and those that wait."""
    with ThreadPoolExecutor(min(2, os.cpu_count() or 1)) as pool:
        jobs = [pool.submit(run, chapter) for chapter in chapters]
        try:
            while wait(jobs, timeout=0.5).not_done:  # Windows hears no Ctrl-C in an endless wait
                pass
        except KeyboardInterrupt:
            running = [job for job in jobs if not job.cancel()]
            while wait(running, timeout=0.05).not_done:
                kill_kernels()
            raise
    return [job.result() for job in jobs]


def render(book: Path, into: Path, notices: Mapping[str, str], *, pdf: bool = False) -> Path:
    """Render the stored notebooks as ``into/_build/html``. Any warning is an error."""
    say("Rendering the site")
    shutil.rmtree(into / "_build" / ".doctrees", ignore_errors=True)
    command = [sys.executable, "-c", "from jupyter_book.cli.main import main; main()", "build"]
    command += [str(book), "--path-output", str(into), "-W", "-n", "--keep-going", "-q"]
    environment = {**os.environ, "CODLIB_NOTICES": json.dumps(dict(notices)), "PYTHONUTF8": "1"}
    environment["CODLIB_PDF"] = "1" if pdf else ""
    done = subprocess.run(command, env=environment, capture_output=True, encoding="utf-8")
    if done.returncode:
        raise BuildFailed(f"The site did not build.\n{_COLOUR.sub('', done.stderr)}")
    return into / "_build" / "html"


def _must_run(chapter: Chapter, force: bool, notices: dict[str, str]) -> bool:
    """Decide whether to run a chapter. One that is up to date asks for no data."""
    if not force and chapter.is_current():
        say(f"{chapter.name}: up to date")
        chapter.refresh_text()
        return False
    if reason := chapter.missing_data():
        _use_stored(chapter, _OFFLINE, reason, notices)
    return not reason


def _run(chapter: Chapter, fits: Path, notices: dict[str, str]) -> str | None:
    """Run a chapter, and return the reason if it fails."""
    say(f"{chapter.name}: running")
    start = time.monotonic()
    try:
        chapter.run(fits)
    except (CellExecutionError, DeadKernelError) as error:
        if not _jax.lacks_jax(getattr(error, "evalue", "")):
            return f"{chapter.name} failed. " + _COLOUR.sub("", str(error))
        _use_stored(chapter, _NO_JAX, _jax.WHY, notices)
    else:
        say(f"{chapter.name}: done in {time.monotonic() - start:.0f} s")
    return None


def _use_stored(chapter: Chapter, notice: str, reason: str, notices: dict[str, str]) -> None:
    """Keep the results of a chapter that cannot run. Its page warns if they are out of date."""
    if chapter.stored() is None:
        raise InputError(f"{chapter.name} has no stored results, and cannot run. {reason}")
    if not chapter.is_current():
        notices[chapter.name] = notice + _STORED
    say(f"{chapter.name}: not run, so its stored results are shown. {reason}")
    chapter.refresh_text()
