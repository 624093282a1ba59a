"""Find a registered file in the mirror or the cache, or download it. Every copy is hash-checked."""

import csv
import os
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import pooch

from codlib._paths import DATA
from codlib.errors import DataUnavailable

__all__: list[str] = []

TIMEOUT = (5, 15)
"""Seconds to wait for a connection, and for the next byte of a transfer."""


@dataclass(frozen=True)
class Source:
    """One row of ``data/downloads.tsv``."""

    file: str
    sha256: str
    url: str
    data_sets: tuple[str, ...] = ()


def registry() -> list[Source]:
    """Every file that can be downloaded."""
    with open(DATA / "downloads.tsv", encoding="utf-8", newline="") as file:
        return [
            Source(row["file"], row["sha256"], row["url"], tuple(row["data_sets"].split()))
            for row in csv.DictReader(file, delimiter="\t")
        ]


def locate(file: str) -> Path:
    """A verified local copy of the registered file with this name."""
    return fetch({source.file: source for source in registry()}[file])


def fetch(source: Source) -> Path:
    """A verified local copy: from the mirror, else from the cache, else from the network."""
    mirror = os.environ.get("CODLIB_DATA")
    cache = os.environ.get("CODLIB_CACHE") or pooch.os_cache("codlib")
    cached = Path(cache).expanduser() / source.file
    try:
        if mirror and (mirrored := Path(mirror).expanduser() / source.file).is_file():
            if pooch.file_hash(str(mirrored)) == source.sha256:
                return mirrored
            raise DataUnavailable(
                f"{mirrored} does not have the registered SHA-256 hash. Replace it with a copy "
                f"of {source.url}, or unset CODLIB_DATA."
            )
        if cached.is_file() and pooch.file_hash(str(cached)) == source.sha256:
            return cached
    except OSError as error:
        raise DataUnavailable(f"{error.filename} cannot be read: {error.strerror}.") from None
    with suppress(OSError):
        cached.unlink()  # a damaged copy
    if failure := _download(source, cached):
        looked = f"is not in the mirror {mirror} and " if mirror else ""
        raise DataUnavailable(
            f"{source.file} {looked}could not be downloaded: {failure}. Try again with a working "
            f"connection, or save {source.url} as {source.file} in a folder and set CODLIB_DATA "
            "to that folder."
        )
    return cached


def _download(source: Source, target: Path) -> str | None:
    """Return the reason for a failure. Pooch keeps a file only if its hash is right."""
    from requests import exceptions  # pooch's own transport, slow to import

    logger = pooch.get_logger()
    was_disabled, logger.disabled = logger.disabled, True
    try:
        downloader = pooch.HTTPDownloader(timeout=TIMEOUT, chunk_size=2**16)
        pooch.retrieve(source.url, source.sha256, target.name, target.parent, downloader=downloader)
    except exceptions.HTTPError as error:
        return f"the server answered {str(error).partition(' for url')[0]!r}"
    except exceptions.ChunkedEncodingError:
        return "the transfer was cut off"
    except exceptions.RequestException:
        return "there is no connection to the server, or it stopped answering"
    except OSError:
        return f"the cache {target.parent} cannot be written to (CODLIB_CACHE moves it)"
    except ValueError:
        return "what arrived does not have the registered SHA-256 hash"
    finally:
        logger.disabled = was_disabled
    return None
