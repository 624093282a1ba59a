"""Find a registered file in the mirror or the cache, or download it. Every copy is hash-checked."""

import csv
import os
import shutil
import stat
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from email.utils import mktime_tz, parsedate_tz
from pathlib import Path
from urllib.parse import urlsplit

import pooch

from codlib._paths import DATA
from codlib.errors import DataUnavailable, InputError, warn

TIMEOUT = (5, 15)
"""Seconds to wait for a connection, and for the next byte of a transfer."""

BACKOFF = (1.0, 2.0, 4.0)
"""Seconds to wait before each further attempt, unless the server asks for longer."""

PATIENCE = 120
"""The longest wait, in seconds, that a server may ask for."""

FAILURES_IN_A_ROW = 3
"""After this many files have failed, a mirror asks their server for no more."""


@dataclass(frozen=True)
class Source:
    """One row of ``data/downloads.tsv``."""

    file: str
    sha256: str
    url: str
    data_sets: tuple[str, ...] = ()


@dataclass(frozen=True)
class _Failure:
    """Why an attempt failed, and whether another may do better after ``wait`` seconds."""

    reason: str
    wait: float | None = None
    this_file_only: bool = False
    asked_to_stop: bool = False


def registry() -> list[Source]:
    """Every file that can be downloaded."""
    with open(DATA / "downloads.tsv", encoding="utf-8", newline="") as file:
        return [
            Source(row["file"], row["sha256"], row["url"], tuple(row["data_sets"].split()))
            for row in csv.DictReader(file, delimiter="\t")
        ]


def locate(file: str) -> Path:
    """A verified local copy of one of the book's data files, such as ``kodiak/seine.csv``."""
    for source in registry():
        if source.file == file:
            return fetch(source)
    raise InputError(
        f"There is no data file {file!r}. They are listed in {DATA / 'downloads.tsv'}."
    )


def fetch(source: Source) -> Path:
    """A verified local copy: from the mirror, else from the cache, else from the network."""
    mirror = os.environ.get("CODLIB_DATA")
    *mirrored, cached = _places(source)
    try:
        for path in mirrored:
            if _holds(path, source):
                return path
            if path.is_file():
                raise DataUnavailable(
                    f"{path} does not have the registered SHA-256 hash. Replace it with a copy "
                    f"of {source.url}, or unset CODLIB_DATA."
                )
        if _holds(cached, source):
            return cached
    except OSError as error:
        raise DataUnavailable(
            f"{error.filename} cannot be read: {error.strerror}. Its owner can make the folder "
            "readable with 'codlib download DIR'."
        ) from None
    with suppress(OSError):
        cached.unlink()  # a damaged copy
    try:
        failure = _download(source, cached)
    except OSError:
        failure = _Failure(
            f"the cache {cached.parent} cannot be written to (CODLIB_CACHE moves it)"
        )
    if failure:
        looked = f"is not in the mirror {mirror} and " if mirror else ""
        raise DataUnavailable(
            f"{source.file} {looked}could not be downloaded: {failure.reason}. Try again, or save "
            f"{source.url} as {source.file} in a folder and set CODLIB_DATA to that folder."
        )
    return cached


def make_mirror(folder: Path, say: Callable[[str], object]) -> None:
    """Put every registered file in a folder that all users can read. A second run fills gaps."""
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file. Name a folder for the data.")
    new = [path for path in [folder, *folder.parents] if not path.exists()]
    folder.mkdir(parents=True, exist_ok=True)
    for path in new:
        _share(path)
    sources = registry()
    missing: list[tuple[str, _Failure]] = []
    in_a_row: dict[str, list[_Failure]] = {}
    for source in sources:
        # Once a server is given up, only files that are on this computer are worth the time.
        failed = in_a_row.setdefault(urlsplit(source.url).netloc, [])
        given_up = len(failed) >= FAILURES_IN_A_ROW or any(f.asked_to_stop for f in failed)
        if failure := _place(source, folder, failed[-1] if given_up else None, say):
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


def _place(
    source: Source, folder: Path, outage: _Failure | None, say: Callable[[str], object]
) -> _Failure | None:
    """Put one file in a mirror. What was there under its name is set aside, never lost."""
    target = folder / source.file
    if not _holds(target, source):
        draft = target.with_name(f"{target.name}.{os.getpid()}.partial")
        local = (path for path in _places(source) if os.access(path, os.R_OK))
        if original := next((path for path in local if _holds(path, source)), None):
            target.parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(original, draft)
        elif failure := outage or _download(source, draft):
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
        _share(folder / name)
    return None


def _places(source: Source) -> list[Path]:
    """Where a file may be: in the mirror, if there is one, and last in the cache."""
    cache = os.environ.get("CODLIB_CACHE") or pooch.os_cache("codlib")
    folders = [os.environ.get("CODLIB_DATA"), cache]
    return [Path(folder).expanduser() / source.file for folder in folders if folder]


def _holds(path: Path, source: Source) -> bool:
    return path.is_file() and pooch.file_hash(str(path)) == source.sha256


def _share(path: Path) -> None:
    """Let everyone read a file or folder. Some drives, such as memory sticks, have no modes."""
    with suppress(OSError):
        path.chmod(path.stat().st_mode | (0o555 if path.is_dir() else 0o444))


def _download(source: Source, target: Path) -> _Failure | None:
    """Try until the file arrives or there is no point. Raises OSError if it cannot be written."""
    failure = _attempt(source, target)
    for pause in BACKOFF:
        if failure is None or failure.wait is None:
            break
        time.sleep(max(pause, failure.wait))
        failure = _attempt(source, target)
    return failure


def _attempt(source: Source, target: Path) -> _Failure | None:
    """Ask once. Pooch keeps a file only if its hash is right."""
    from requests import RequestException  # pooch's own transport, slow to import

    logger = pooch.get_logger()
    was_disabled, logger.disabled = logger.disabled, True
    try:
        downloader = pooch.HTTPDownloader(timeout=TIMEOUT, chunk_size=2**16)
        pooch.retrieve(source.url, source.sha256, target.name, target.parent, downloader=downloader)
    except RequestException as error:
        return _explain(error)
    except OSError as error:
        if "certificate bundle" not in str(error):
            raise
        return _Failure("the certificate file that REQUESTS_CA_BUNDLE names does not exist")
    except ValueError:
        reason = "what arrived does not have the registered SHA-256 hash"
        return _Failure(f"{reason} (a network's sign-in page does this)", this_file_only=True)
    finally:
        logger.disabled = was_disabled
    _share(target)
    return None


def _explain(error: OSError) -> _Failure:
    """Word an error from requests. Its own text may hold a proxy's password, so is not shown."""
    from requests import exceptions
    from urllib3.exceptions import MaxRetryError

    check_proxy = "(see the HTTPS_PROXY setting)"
    if isinstance(error, exceptions.HTTPError) and error.response is not None:
        status = error.response.status_code
        answer = f"answered {status} {error.response.reason}".strip()
        if status == 407:
            return _Failure(f"the proxy {answer} {check_proxy}")
        if status not in (408, 429, 500, 502, 503, 504):
            return _Failure(f"the server {answer}", this_file_only=True)
        wait = _seconds(error.response.headers.get("Retry-After", ""))
        if wait > PATIENCE:
            reason = f"the server {answer}, and asks for a wait of {wait:.0f} seconds"
            return _Failure(reason, asked_to_stop=True)
        return _Failure(f"the server {answer}", wait, asked_to_stop=status == 429)
    if isinstance(error, exceptions.ProxyError | exceptions.InvalidURL | exceptions.InvalidSchema):
        return _Failure(f"the proxy could not be reached, or refused the request {check_proxy}")
    if isinstance(error, exceptions.SSLError):
        if "certificate" not in str(error).lower():
            return _Failure("a secure (TLS) connection could not be kept up", wait=0)
        return _Failure(
            "the server's certificate could not be verified (check this computer's clock, and if "
            "your network inspects traffic, set REQUESTS_CA_BUNDLE to its certificate file)"
        )
    if isinstance(error, exceptions.ChunkedEncodingError):
        return _Failure("the transfer was cut off", wait=0)
    if error.args and isinstance(error.args[0], MaxRetryError):
        return _Failure("there is no connection to the server")  # offline: waiting would not help
    return _Failure("the server stopped answering", wait=0)


def _seconds(retry_after: str) -> float:
    """The wait that a ``Retry-After`` header asks for, as a number of seconds or as a date."""
    with suppress(ValueError, OverflowError):
        if date := parsedate_tz(retry_after):
            return mktime_tz(date) - time.time()
        return float(retry_after)
    return 0.0
