"""From a path to text, and the limits on what any reader will take."""

import codecs
import io
import re
import zipfile
from contextlib import suppress
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path

import charset_normalizer

from codlib.errors import InputError, warn

FilePath = str | PathLike[str]

MAX_BYTES = 50_000_000
MAX_ROWS = 1_000_000
MAX_COLUMNS = 1_000
MAX_CELLS = 10_000_000

MISSING = frozenset({"", "na", "n/a", "#n/a", "nan", "null", "-", "–", "—", "."})
"""What people write for a missing value, in lower case."""

NUMBER = re.compile(r"[+-]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][+-]?[0-9]+)?")
"""Stricter than ``float``, which also takes ``inf`` and ``1_000``."""

_SYMBOL_IN_WORD = re.compile(r"[^\W\d][¡-ª¬®¯¶¸¼-¿›†‡]")
_WIDE = ["utf_16", "utf_16_le", "utf_16_be", "utf_32"]
_FOREIGN = {
    rb"(?i)#\s*ASAP\s+VERSION": "an ASAP input file",
    rb"(?m)^#V3\.[0-9]|#_StartYr": "a Stock Synthesis file",
    rb"\A(?:RD[XA][23]\n|X\n\0\0\0)": "an R data file",
    rb"\A(?:\x1f\x8b|BZh[1-9]1AY|\xfd7zXZ|7z\xbc\xaf|Rar!\x1a)": "compressed, or an R data file",
    rb"\A%PDF": "a PDF file",
}


@dataclass(frozen=True)
class Packed:
    """A file inside an archive, which can stand where a path is needed."""

    path: str
    content: bytes = field(compare=False)
    name: str = ""
    """What to call it, if its last part would not tell it from another file."""

    def __fspath__(self) -> str:
        return self.path

    __str__ = __fspath__


def read_bytes(path: FilePath) -> bytes:
    """The content of a file, or of the only file in a zip archive, within the size limit."""
    if not isinstance(path, str | PathLike):
        raise InputError(f"A file's name or a DataFrame is needed, not a {type(path).__name__}.")
    try:
        if isinstance(path, Packed):
            content = path.content
        elif Path(path).is_dir():
            raise InputError(f"{path} is a folder, where a file is needed.")
        else:
            with open(path, "rb") as file:
                content = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}.") from None
    with suppress(Exception), zipfile.ZipFile(io.BytesIO(content)) as archive:  # if it is one
        (only,) = visible(archive)
        with archive.open(only) as inner:
            content = inner.read(MAX_BYTES + 1)
    if len(content) > MAX_BYTES:
        raise InputError(f"{path} is larger than the limit of {MAX_BYTES // 10**6} MB.")
    if not content.strip():
        raise InputError(f"{path} is empty.")
    for signature, kind in _FOREIGN.items():
        if re.search(signature, content[:300]):
            raise InputError(
                f"{path} is {kind}, which codlib does not read. Give your numbers as plain CSV "
                "(for indices: year, age, index), or a stock's tables as Lowestoft files."
            )
    return content


def hidden(name: str) -> bool:
    """Whether a path is one that an operating system adds to a folder for its own use."""
    return bool(re.search(r"(?:^|[/\\])(?:\.[^./\\]|__MACOSX|Thumbs\.db)", name))


def visible(archive: zipfile.ZipFile) -> list[zipfile.ZipInfo]:
    """The user's files in an archive."""
    return [m for m in archive.infolist() if not (m.is_dir() or hidden(m.filename))]


def decode(content: bytes, path: FilePath) -> str:
    """Decode UTF-8, UTF-16 or Windows-1252, with every line ending turned into ``\\n``."""
    not_text = InputError(
        f"{path} is not text in UTF-8, UTF-16 or Windows-1252, or it is damaged. "
        "Save it again as UTF-8 text."
    )
    try:
        if content.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
            text = content.decode("utf-32")
        elif content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
            text = content.decode("utf-16")
        elif b"\0" in content:
            match = charset_normalizer.from_bytes(content[:4096], cp_isolation=_WIDE).best()
            text = content.decode(match.encoding) if match else "\0"
        else:
            text = _narrow(content, path)
    except UnicodeError:
        raise not_text from None
    if "\0" in text or "\n" not in text.replace("\r", "\n") and b"\0" in content:
        raise not_text
    text = text.replace("\ufeff", "").rstrip("\x1a")  # byte-order marks; DOS end-of-file
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if text.count("\n") > MAX_ROWS:
        raise InputError(f"{path} has more than the limit of {MAX_ROWS:,} rows.")
    return text


def read_text(path: FilePath) -> str:
    """The decoded content of a file."""
    return decode(read_bytes(path), path)


def excerpt(text: str) -> str:
    """A piece of the user's file, quoted and short enough for a message."""
    return repr(text if len(text) <= 40 else text[:37] + "...")


def _narrow(content: bytes, path: FilePath) -> str:
    try:
        return content.decode("utf-8")
    except UnicodeDecodeError as error:
        if re.search(rb"^\xef\xbb\xbf|\xc3[\x80-\xbf]", content):
            line = content.count(b"\n", 0, error.start) + 1
            raise InputError(
                f"{path}, line {line}: this line is not UTF-8, although other parts of the "
                "file are. Retype its special letters and save the file as UTF-8."
            ) from None
    text = content.decode("cp1252")
    if odd := _SYMBOL_IN_WORD.search(text):
        warn(
            f"{path}: read as Windows-1252, which gives {odd[0]!r} inside a word. "
            "If names look wrong, save the file as UTF-8."
        )
    return text
