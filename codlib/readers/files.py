"""The files of a stock, from a folder, a zip archive or a VPA index file, and what each holds.

Names and titles vary from one working group to the next, and the code on the second line is
often copied from another file. So each is a clue, and the role with the most evidence wins.
"""

import io
import os
import posixpath
import re
import warnings
import zipfile
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path, PurePosixPath

from codlib.errors import InputError, option, warn
from codlib.readers import lowestoft
from codlib.readers.text import MAX_BYTES, FilePath, Packed, hidden, read_bytes, read_text, visible
from codlib.readers.workbook import MAX_UNPACKED
from codlib.screening import listing

MAX_FILES = 2_000

Chosen = Mapping[str, str | Sequence[str] | None]
"""For a role, the name of its file; for the surveys, perhaps several; or None for no file."""
Tree = dict[PurePosixPath, FilePath]


@dataclass(frozen=True)
class _Kind:
    names: str
    """The usual names, with SAM's first and the classic one second."""
    code: int
    """The second number under the title, which is also the place in a VPA index file."""
    title: str


_KINDS = {
    "catch": _Kind("cn canum caa catch catage catnum", 2, r"catch.*(?:numb|thousand)|canum"),
    "weight": _Kind("sw west stockweight stockwt stwt", 4, r"stock.?w|weight.*\bin.*stock|^west$"),
    "maturity": _Kind("mo matprop mat maturity propmat ogive", 6, r"matur|matprop|ogive"),
    "natural mortality": _Kind("nm natmor natmort m mortality", 5, r"nat\w*\W*mor|^m$"),
    "pf": _Kind("pf fprop propf", 7, r"\b(?:f|fishing\b.*) (?:before|prior)|fprop|propf"),
    "pm": _Kind("pm mprop propm", 8, r"\b(?:m|natural\b.*) (?:before|prior)|mprop|propm"),
    "landings in tonnes": _Kind("la caton", 1, r"caton|landings.*ton|total landings"),
    "catch weights": _Kind("cw weca catchweight catchwt", 3, r"catch.?w|weight.*catch|weca"),
    "landings or discards": _Kind(
        "lf lw dw ln dn lanum dinum disnum wela wedi", 0, r"discard|land(?:ing|ed)"
    ),
    "F at the oldest age": _Kind("fo fold", 9, r"\bf\b.*oldest"),
    "F in the last year": _Kind("fn ffinal", 10, r"\bf\b.*(?:last|final) year"),
}
TABLES = tuple(_KINDS)[:6]
ROLES = (*TABLES, "surveys", "series")
_SURVEY_NAMES = "(?:surveys?|fleets?|tun|tuning)"
_EXTENSION = r"(?:\.dat|\.txt)?"
_BACKUP = re.compile(r"(?:~|\.(?:bak|old|orig|tmp|swp))$", re.I)
_ELSEWHERE = re.compile("/|[A-Za-z]:")
_SURE = 3  # evidence that makes a file a candidate even when there is another


@dataclass
class Folder:
    """A stock's files, sorted by role."""

    name: str
    source: str
    candidates: dict[str, list[FilePath]]
    """For each role, the files with an equal claim to it."""
    described: dict[str, str]
    """Every file, by name, and what it seems to hold."""
    chosen: Chosen
    notes: list[str]
    absent: list[str]
    """What the index file lists, and is not there."""

    def lacks(self, what: str, role: str) -> InputError:
        """The error for a file that is needed, and was not found."""
        why = f" Its index lists {listing(self.absent)}, which is not there." * bool(self.absent)
        if not any(self.described.values()):
            why += " It holds no Lowestoft file. To read a table in it, give that file, unpacked."
        return InputError(
            f"{self.source} has no {what}.{why} If the file has another name, give it, as in "
            f"{option('files', {role: 'NAME'})}.",
            option="files",
        )

    def one(self, role: str) -> FilePath | None:
        """The file for a role, if there is one."""
        found = [name_of(path) for path in self.candidates.get(role, [])]
        if len(found) > 1:
            raise InputError(
                f"{self.source} has both {found[0]} and {listing(found[1:])} for the {role}. "
                f"Keep one, or choose, as in {option('files', {role: found[0]})}.",
                option="files",
            )
        return self.candidates[role][0] if found else None

    def warn_of_unused(self, used: Sequence[FilePath]) -> None:
        """Name every file but these."""
        names = {name_of(path) for path in used}
        unused = [
            f"{name} ({what})" if what else name
            for name, what in self.described.items()
            if name not in names
        ]
        if unused:
            warn(f"{self.source}: not used: {listing(unused, 60)}.")


def name_of(path: FilePath) -> str:
    """A file's own name."""
    return path.name if isinstance(path, Packed) and path.name else Path(path).name


def holds_stock(path: FilePath) -> bool:
    """Whether this is a folder, a zip archive that is no workbook, or a VPA index file."""
    return Path(path).is_dir() or _is_archive(path) or bool(_index(path))


def sort_files(path: FilePath, chosen: Chosen | None = None) -> Folder:
    """List the files, and work out the role of each."""
    chosen = {_role(role): names for role, names in (chosen or {}).items()}
    path = Path(path)
    tree, home, name = _list(path)
    files = [file for place, file in sorted(tree.items()) if place.parent == home]
    usable = [file for file in files if not _BACKUP.search(name_of(file))]
    heads = {file: head for file in usable if (head := _heading(file))}
    indexes = (
        [path]
        if path.is_file() and not _is_archive(path)
        else [file for file in usable if file not in heads and _index(file)]
    )
    if len(indexes) > 1:
        raise InputError(
            f"{path} has the index files {listing(map(name_of, indexes))}. "
            "Give the path of one of them, in place of the folder."
        )
    listed = _index(indexes[0]) if indexes else []
    notes = [f"Followed the index file {name_of(index)}." for index in indexes]
    places, absent = {}, []
    for place, entry in enumerate(listed, start=1):
        if file := _follow(entry, tree, home, path):
            places[file] = place
            if file not in usable:
                files, usable = [*files, file], [*usable, file]
                heads |= {file: head} if (head := _heading(file)) else {}
        elif "." in entry:
            absent.append(entry.rpartition("/")[2] if _ELSEWHERE.match(entry) else entry)
    if absent:
        warn(f"{indexes[0]} lists files that are not there: {listing(absent, 12)}.")
    depth = len(home.parts) + 1
    rest = [
        "/".join(place.parts[:depth]) + "/" * (len(place.parts) > depth)
        for place, file in sorted(tree.items())
        if place.parent != home and str(file) not in map(str, places)
    ]
    described = dict.fromkeys(
        [*(name_of(file) for file in files if file not in indexes), *rest], ""
    )
    claims: dict[str, dict[FilePath, int]] = {}
    words = [set(_words(file)) for file in heads]
    shared = set.intersection(*words) if len(words) > 2 else set()  # the stock's own name
    for file in usable:
        place = places.get(file, 0)
        role, evidence = _identify(file, heads.get(file), shared, place * (len(listed) >= 10))
        if role:
            if place or not absent or role == "series":  # nothing stands in for a listed file
                claims.setdefault(role, {})[file] = min(evidence, _SURE) + _SURE * bool(place)
            described[name_of(file)] = role
        elif file not in (*heads, *indexes) and name_of(file).lower().endswith(".dat"):
            described[name_of(file)] = "not in the Lowestoft format, or damaged"
    candidates = {
        role: [file for file, evidence in found.items() if evidence == max(found.values())]
        for role, found in claims.items()
    }
    picked = {role: _pick(files, names, path) for role, names in chosen.items()}
    taken = [file for found in picked.values() for file in found]
    candidates = {r: [f for f in found if f not in taken] for r, found in candidates.items()}
    for role in set(TABLES) - set(picked):
        found = candidates.get(role, [])
        if len(found) == 1 and found[0] in heads and claims[role][found[0]] == 1:
            warn(
                f"{found[0]} is read as the {role}, though only the code under its title says "
                f"so. If that is wrong, use {option('files', {role: None})}."
            )
    return Folder(name, str(path), candidates | picked, described, chosen, notes, absent)


def _role(text: str) -> str:
    wanted = re.sub("[_-]", " ", str(text).strip().casefold())
    for role in ROLES:
        names = _KINDS[role].names.split() if role in _KINDS else []
        if wanted in (role, *names) or role == "surveys" and re.fullmatch(_SURVEY_NAMES, wanted):
            return role
    raise InputError(
        f"A file cannot be read as {text!r}. Choose from {', '.join(ROLES)}.", option="files"
    )


def _pick(files: list[FilePath], names: str | Sequence[str] | None, path: Path) -> list[FilePath]:
    picked = []
    for name in [names] if isinstance(names, str | Path) else names or []:
        found = [file for file in files if name_of(file) == str(name)]
        found = found or [f for f in files if name_of(f).casefold() == str(name).casefold()]
        found = found or [f for f in (path / name, Path(name)) if f.is_file()]
        if not found:
            there = listing(map(name_of, files), 20)
            raise InputError(f"{path} has no file {str(name)!r}. It has {there}.", option="files")
        picked.append(found[0])
    return picked


def _words(file: FilePath) -> list[str]:
    name = re.sub(r"\.(?:dat|txt|csv|prn)$", "", Path(file).name.casefold())
    return re.findall(r"[^\W\d_]+", name)


def _identify(
    file: FilePath, head: lowestoft.Heading | None, shared: set[str], place: int
) -> tuple[str, int]:
    """A file's most likely role, and the weight of the evidence."""
    name = Path(file).name.casefold()
    if re.fullmatch(r"(?:.*[\W_])?series\.(?:csv|xlsx)", name):
        return "series", _SURE
    # A file with just the usual name gets its role whatever it holds, so that a fault is reported.
    for role in TABLES:
        if re.fullmatch(f"(?:{'|'.join(_KINDS[role].names.split()[:2])}){_EXTENSION}", name):
            _warn_if_misnamed(file, head, role)
            return role, _SURE
    if (head.fleets if head else place == 11) or re.fullmatch(
        f"(?:survey|fleet){_EXTENSION}", name
    ):
        return "surveys", _SURE
    words = [word for word in _words(file) if word not in shared]
    if not head:  # a damaged file, perhaps
        if 0 < place <= 8 and (role := next(r for r in _KINDS if _KINDS[r].code == place)):
            return role, 1
        for role in TABLES:
            if set(_KINDS[role].names.split()[:2]) & set(words[-1:]) and name.endswith(".dat"):
                return role, 1
        return "", 0
    evidence: Counter[str] = Counter()
    for role, kind in _KINDS.items():
        names = kind.names.split()
        if set(names[:2]) & set(words):
            evidence[role] += 5
        elif any(len(n) > 3 and n != "catch" and n in "".join(words) for n in names):
            evidence[role] += 4
        elif set(names) & set(words):
            evidence[role] += 3
        elif words and words[-1].endswith(tuple(n for n in names if len(n) == 2)):
            evidence[role] += 2
        evidence[role] += 2 * (role == _titled(head.title)) + (0 < head.code == kind.code)
        evidence[role] += 4 * (0 < place == kind.code)
    role, weight = evidence.most_common(1)[0]
    if role in TABLES and weight > 2:
        _warn_if_misnamed(file, head, role)
    return (role, weight) if weight else ("", 0)


def _titled(title: str) -> str:
    """The role that a title names. "M before spawning" is not natural mortality."""
    order = ["pf", "pm", "catch weights", "weight", "catch", *_KINDS]
    return next((role for role in order if re.search(_KINDS[role].title, title.casefold())), "")


def _warn_if_misnamed(file: FilePath, head: lowestoft.Heading | None, role: str) -> None:
    other = _titled(head.title) if head else ""
    if head and other in TABLES and role != other and head.code == _KINDS[other].code:
        warn(f"{file} is named as the {role}, but its title and code say {other}.")


def _heading(file: FilePath) -> lowestoft.Heading | None:
    with warnings.catch_warnings(action="ignore"):  # they come when the file is read in earnest
        return lowestoft.heading(file)


def _index(file: FilePath) -> list[str]:
    """The names that a VPA index file lists: a title, a code, then one name on each line."""
    try:
        with warnings.catch_warnings(action="ignore"):
            lines = [line.strip(' \t",') for line in read_text(file)[:20_000].split("\n")]
    except InputError:
        return []
    lines = [line for line in lines if line]
    start = next((i for i, line in enumerate(lines[:3]) if re.fullmatch(r"\d( +\d)?", line)), None)
    names = [line.replace("\\", "/") for line in lines[(start or 0) + 1 :]]
    usual = r"[\w .&+-]*[^\W\d][\w .&+-]*\.[A-Za-z]\w{1,3}"
    files = sum(bool(re.fullmatch(usual, name.rpartition("/")[2])) for name in names)
    return names if start is not None and 3 <= files >= len(names) / 2 else []


def _is_archive(path: FilePath) -> bool:
    try:
        with zipfile.ZipFile(path) as archive:
            book = {"[Content_Types].xml", "mimetype"} & set(archive.namelist())
            return not book and len(visible(archive)) != 1  # one file is read as itself
    except (OSError, zipfile.BadZipFile):
        return Path(path).suffix.lower() == ".zip" and Path(path).is_file()


def _follow(entry: str, tree: Tree, home: PurePosixPath, source: Path) -> FilePath | None:
    """The file that an index names. A path on another computer is matched by its last parts."""
    parts = PurePosixPath(entry).parts
    starts = range(1, len(parts)) if _ELSEWHERE.match(entry) else [0]
    known = {str(place).casefold(): place for place in tree}
    for start in starts:
        wanted = posixpath.normpath(home.joinpath(*parts[start:]))
        if place := known.get(wanted.casefold()):
            file = tree[place]
            return file if place.parent == home else Packed(str(file), read_bytes(file), entry)
        if wanted.startswith("../") and os.path.isfile(beside := source.parent / wanted):
            return Packed(str(beside), read_bytes(beside), entry) if _index(source) else None
    return None


def _list(path: Path) -> tuple[Tree, PurePosixPath, str]:
    """Every file, the folder among them that holds the stock, and a name for the stock."""
    if _is_archive(path):
        tree, name = _unpack(path), path.stem
    elif path.is_file() and not _index(path):
        raise InputError(
            f"{path} is one file, and a stock needs several. Give the folder that holds them, "
            f"{path.parent}, or a zip archive of it."
        )
    elif path.is_file():
        return _walk(path.parent), PurePosixPath(), path.stem
    else:
        tree, name = _walk(path), path.resolve().name
    home = PurePosixPath()
    if not any(_heading(file) or _index(file) for at, file in tree.items() if at.parent == home):
        filled = sorted({place.parent for place, file in tree.items() if _heading(file)})
        if len(filled) > 1:
            raise InputError(
                f"{path} has Lowestoft files in the folders {listing(filled)}. "
                f"{'Give' if path.is_dir() else 'Unpack it, and give'} one of them."
            )
        home = filled[0] if filled else home
    return tree, home, name


def _walk(root: Path) -> Tree:
    """The files in a folder and under it, nearest first, as far as the limit."""
    try:
        paths = list(root.iterdir())
    except OSError as error:
        raise InputError(f"{root} cannot be read as a folder: {error.strerror}.") from None
    for path in paths:  # which grows as folders are opened
        if (
            len(paths) < MAX_FILES
            and not hidden(path.name)
            and len(path.parts) < len(root.parts) + 6
        ):
            paths += islice(path.glob("*"), MAX_FILES)
    places = {PurePosixPath(path.relative_to(root).as_posix()): path for path in paths}
    return {at: path for at, path in places.items() if os.path.isfile(path) and not hidden(str(at))}


def _unpack(path: Path) -> Tree:
    """The files of an archive, held in memory."""
    content = read_bytes(path)
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            members = visible(archive)
            if len(members) > MAX_FILES or sum(m.file_size for m in members) > MAX_UNPACKED:
                raise InputError(
                    f"{path} holds more than the limit of {MAX_FILES:,} files or "
                    f"{MAX_UNPACKED // 10**6} MB. Unpack it, and give the folder."
                )
            tree: Tree = {}
            for member in members:
                place = PurePosixPath(member.filename.replace("\\", "/"))
                with archive.open(member) as file:
                    tree[place] = Packed(f"{path}/{place}", file.read(MAX_BYTES + 1))
            return tree
    except InputError:
        raise
    except Exception as error:  # a damaged archive can fail in zipfile, zlib, bz2 or lzma
        raise InputError(
            f"{path} is damaged or has a password. Unpack it, and give the folder."
        ) from error
