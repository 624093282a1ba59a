"""Find a registered file in the mirror or the cache, or download it. Every copy is hash-checked."""

import csv
import os
import time
from contextlib import suppress
from dataclasses import dataclass
from email.utils import mktime_tz, parsedate_tz
from pathlib import Path

import pooch

from codlib._paths import DATA
from codlib.errors import DataUnavailable, InputError

TIMEOUT = (5, 15)
"""Seconds to wait for a connection, and for the next byte of a transfer."""

BACKOFF = (1.0, 2.0, 4.0)
"""Seconds to wait before each further attempt, unless the server asks for longer."""

PATIENCE = 120
"""The longest wait, in seconds, that a server may ask for."""


@dataclass(frozen=True)
class Source:
    """One row of ``data/downloads.tsv``."""

    file: str
    sha256: str
    url: str
    data_sets: tuple[str, ...] = ()


@dataclass(frozen=True)
class Failure:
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
    """A verified local copy of one of the book's data files, such as ``kodiak/seine.csv``.

    >>> locate("kodiak/seine.csv").is_file()
    True
    """
    for source in registry():
        if source.file == file:
            return fetch(source)
    raise InputError(
        f"There is no data file {file!r}. They are listed in {DATA / 'downloads.tsv'}."
    )


def fetch(source: Source) -> Path:
    """A verified local copy: from the mirror, else from the cache, else from the network."""
    mirror = os.environ.get("CODLIB_DATA")
    *mirrored, cached = places(source)
    try:
        for path in mirrored:
            if holds(path, source):
                return path
            if path.is_file():
                raise DataUnavailable(
                    f"{path} does not have the registered SHA-256 hash. Replace it with a copy "
                    f"of {source.url}, or unset CODLIB_DATA."
                )
        if holds(cached, source):
            return cached
    except OSError as error:
        raise DataUnavailable(
            f"{error.filename} cannot be read: {error.strerror}. Its owner can make the folder "
            "readable with 'codlib download DIR'."
        ) from None
    with suppress(OSError):
        cached.unlink()  # a damaged copy
    try:
        failure = download(source, cached)
    except OSError:
        failure = Failure(f"the cache {cached.parent} cannot be written to (CODLIB_CACHE moves it)")
    if failure:
        looked = f"is not in the mirror {mirror} and " if mirror else ""
        raise DataUnavailable(
            f"{source.file} {looked}could not be downloaded: {failure.reason}. Try again, or save "
            f"{source.url} as {source.file} in a folder and set CODLIB_DATA to that folder."
        )
    return cached


def places(source: Source) -> list[Path]:
    """Where a file may be: in the mirror, if there is one, and last in the cache."""
    cache = os.environ.get("CODLIB_CACHE") or pooch.os_cache("codlib")
    folders = [os.environ.get("CODLIB_DATA"), cache]
    return [Path(folder).expanduser() / source.file for folder in folders if folder]


def holds(path: Path, source: Source) -> bool:
    """Whether this is the registered file."""
    return path.is_file() and pooch.file_hash(str(path)) == source.sha256


def share(path: Path) -> None:
    """Let everyone read a file or folder. Some drives, such as memory sticks, have no modes."""
    with suppress(OSError):
        path.chmod(path.stat().st_mode | (0o555 if path.is_dir() else 0o444))


def download(source: Source, target: Path) -> Failure | None:
    """Try until the file arrives or there is no point. Raises OSError if it cannot be written."""
    failure = _attempt(source, target)
    for pause in BACKOFF:
        if failure is None or failure.wait is None:
            break
        time.sleep(max(pause, failure.wait))
        failure = _attempt(source, target)
    return failure


def _attempt(source: Source, target: Path) -> Failure | None:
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
        return Failure("the certificate file that REQUESTS_CA_BUNDLE names does not exist")
    except ValueError:
        reason = "what arrived does not have the registered SHA-256 hash"
        return Failure(f"{reason} (a network's sign-in page does this)", this_file_only=True)
    finally:
        logger.disabled = was_disabled
    share(target)
    return None


def _explain(error: OSError) -> Failure:
    """Word an error from requests. Its own text may hold a proxy's password, so is not shown."""
    from requests import exceptions
    from urllib3.exceptions import MaxRetryError

    check_proxy = "(see the HTTPS_PROXY setting)"
    if isinstance(error, exceptions.HTTPError) and error.response is not None:
        status = error.response.status_code
        answer = f"answered {status} {error.response.reason}".strip()
        if status == 407:
            return Failure(f"the proxy {answer} {check_proxy}")
        if status not in (408, 429, 500, 502, 503, 504):
            return Failure(f"the server {answer}", this_file_only=True)
        wait = _seconds(error.response.headers.get("Retry-After", ""))
        if wait > PATIENCE:
            reason = f"the server {answer}, and asks for a wait of {wait:.0f} seconds"
            return Failure(reason, asked_to_stop=True)
        return Failure(f"the server {answer}", wait, asked_to_stop=status == 429)
    if isinstance(error, exceptions.ProxyError | exceptions.InvalidURL | exceptions.InvalidSchema):
        return Failure(f"the proxy could not be reached, or refused the request {check_proxy}")
    if isinstance(error, exceptions.SSLError):
        if "certificate" not in str(error).lower():
            return Failure("a secure (TLS) connection could not be kept up", wait=0)
        return Failure(
            "the server's certificate could not be verified (check this computer's clock, and if "
            "your network inspects traffic, set REQUESTS_CA_BUNDLE to its certificate file)"
        )
    if isinstance(error, exceptions.ChunkedEncodingError):
        return Failure("the transfer was cut off", wait=0)
    if error.args and isinstance(error.args[0], MaxRetryError):
        return Failure("there is no connection to the server")  # offline: waiting would not help
    return Failure("the server stopped answering", wait=0)


def _seconds(retry_after: str) -> float:
    """The wait that a ``Retry-After`` header asks for, as a number of seconds or as a date."""
    with suppress(ValueError, OverflowError):
        if date := parsedate_tz(retry_after):
            return mktime_tz(date) - time.time()
        return float(retry_after)
    return 0.0
