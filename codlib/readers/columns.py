"""Which column is which: the names that people give to the columns of a survey."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from string import digits
from typing import Any

from codlib.errors import InputError, option, require_known
from codlib.readers.text import NUMBER, excerpt

_EXTRA = "(?:cod|torsk|fish|n|no|nr|num|number|of|counts?|catch|cpue|index|total|antall|per|hour)*"
AGE_0 = "age0+|age0group|[0o](?:group|grp|gr|gruppe)|group0|alder0|yoy|youngof(?:the)?year|[nax]0"
AGE_1 = "age0?1|age1group|[1i](?:group|grp|gr|gruppe)|group1|alder1|[nax]1"
PLUS = "plus|p|(?:and|or)?(?:older|over|up)"
SPECIES = (
    "species(?:name|code|id|itis)?|art|spec(?:code)?|spp?|svspp|taxon(?:id|name)?"
    "|(?:valid)?aphia(?:id)?|(?:scientific|sci|latin|common)name(?:worms)?"
)
COHORT = "yearclass|cohort|yc|årsklasse|(?:birth|brood|hatch)year|yearofbirth|born"
LENGTH = "(?:fish|total|fork)?(?:length|len|lngt|lengde|size)(?:class|group|bin|cat)?(?:cm|mm)?"
DURATION = "(?:(?:haul|tow|trawl)?dur(?:ation)?|(?:haul|tow)time)(?:min|mins|minutes|h|hours)?"

SURVEY = {
    "year": ("(?:survey|sample|sampling)?year|yr|år|aar|year(?:by)?age",),
    "date": ("(?:survey|sample|sampling|haul|event)?date(?:time)?|dato|timestamp",),
    "area": (
        "(?:area|bay|fjord|fiord|område|omraade)(?:name|id|code)?",
        "region|stratum|indexarea",
    ),
    "station": (
        "(?:station|site|stn|stasjon)(?:name|id|code|no|nr|number)?",
        "location(?:id)?|locality",
        "subarea|statrec|(?:ices|stat)?rect(?:angle)?",
    ),
    "age0": (f"{_EXTRA}(?:{AGE_0})(?:plus)?{_EXTRA}|cod0",),
    "age1": (f"{_EXTRA}(?:{AGE_1})(?:{PLUS})?{_EXTRA}|cod1",),
    "age": ("age(?:group|class|year)?|alder",),
    "count": (
        "counts?|catch|number(?:offish)?|antall|(?:n|no|numbers?)atage",
        "n|cod|abundance|index|value|density|cpue|(?:cpue)?(?:n|no|numbers?|catch)per(?:hour|h)",
    ),
    "haul": ("(?:haul|tow|set)(?:id|no|nr|number)?|replicate",),
    "species": (SPECIES,),
    "effort": ("effort|innsats", "(?:n|no|numberof)?hauls", DURATION, "sweptarea|areaswept"),
    "latitude": ("(?:decimal)?lat(?:itude)?", "(?:shoot|start)lat(?:itude)?"),
    "longitude": (
        "(?:decimal)?(?:lon|long|lng|longitude)",
        "(?:shoot|start)(?:lon|long|longitude)",
    ),
}
"""For each role, patterns for a simplified name. A later one is tried only if no column fits."""


def simplify(name: object) -> str:
    """Lower-case letters and digits only, without a unit in brackets."""
    text = unicodedata.normalize("NFKC", str(name)[:200]).casefold()
    text = re.sub(r"^([0-9]+)[.,]0+$", r"\1", text)  # an age or a year, saved as 1.0
    return re.sub(r"\([^()]*\)\s*$|\[[^\[\]]*\]\s*$|[\W_]", "", text)


def named(header: Sequence[object], name: object) -> list[int]:
    """The positions of the columns of this name: spelt the same or, failing that, nearly."""
    wanted = str(name).strip().casefold()
    return [i for i, cell in enumerate(header) if str(cell).strip().casefold() == wanted] or [
        i for i, cell in enumerate(header) if simplify(cell) == simplify(name) != ""
    ]


def open_ended(label: str) -> bool:
    """Whether the name of an age says that older fish are counted with it."""
    marks = rf"\+|[>≥]|plus|older|above|[0-9][\W_]*(?:{PLUS}|pg|gt|ge)(?![a-z])"
    mangled = r"^[a-z][\w.]*[0-9][._]$"  # what R makes of 3+
    span = r"(?<![0-9])[0-9]{1,2} ?(?:[-–]|to) ?[0-9]{1,2}(?![0-9])"
    return bool(re.search(f"{marks}|{mangled}|{span}", label, re.I)) and not NUMBER.fullmatch(label)


def several(given: Any) -> list[Any]:
    """An option that takes a list, whether it was given a list, one item or None."""
    if isinstance(given, str) or not isinstance(given, Iterable):
        return [] if given is None else [given]
    return list(given)


def mapping(role: str, name: str) -> str:
    """The option that reads a column in this role."""
    return option("columns", {role: name})


def listed(header: Sequence[str]) -> str:
    """A sentence that names the columns."""
    names = [excerpt(name) for name in header if name]
    return f"The columns are {', '.join(names[:20])}{', ...' * (len(names) > 20)}."


@dataclass
class Columns:
    """The roles that a table's columns may have, and the user's own names for them."""

    patterns: Mapping[str, Sequence[str]]
    enough: Sequence[set[str]]
    """A header is complete if it has all the roles in one of these sets."""
    needs: str
    """The same, in words."""
    given: Mapping[str, str | None] = field(default_factory=dict)
    ignored: Sequence[str] = ()
    """Columns that get no role, whatever their names."""
    value: str = "count"
    """The role of the cells in a table that has ages down the side and years across the top."""
    hint: Callable[[Sequence[str], dict[str, list[int]]], str] | None = None
    """What to try, given an incomplete header and the roles found in it."""

    def __post_init__(self) -> None:
        for role in self.given:
            require_known("role for a column", role, self.patterns, option="columns")

    def candidates(self, header: Sequence[object]) -> dict[str, list[int]]:
        """The positions of the columns that fit each role."""
        names = [simplify(cell) for cell in header]
        found = {role: named(header, name) for role, name in self.given.items() if name is not None}
        taken = {i for positions in found.values() for i in positions}
        taken.update(i for name in self.ignored for i in named(header, name))
        free = [(i, name) for i, name in enumerate(names) if name.strip(digits) and i not in taken]
        for role, patterns in self.patterns.items():
            for pattern in patterns:
                if role not in self.given and not found.get(role):
                    found[role] = [i for i, name in free if re.fullmatch(pattern, name)]
        found = {role: positions for role, positions in found.items() if positions}
        if "age0" in self.patterns:
            found = self._bare_ages(names, found, taken) | found
        return found

    def years_across(self, header: Sequence[object]) -> tuple[int, list[int]] | None:
        """The column of ages and the columns that are named by years, if the table has them."""
        names = [simplify(cell) for cell in header]
        at = [i for i, name in enumerate(names) if re.fullmatch("[xy]?(?:1[89]|2[01])\\d\\d", name)]
        years = [int(names[i][-4:]) for i in at]
        at.sort(key=lambda i: names[i][-4:])
        if len(at) < 2 or not {"year", "age", self.value} <= set(self.patterns):
            return None
        if ages := self.candidates(header).get("age"):
            return ages[0], at
        in_order = len(at) > 2 and years == sorted(set(years))
        return (0, at) if in_order and names[0] in ("", "year", "yearage") else None

    def _bare_ages(
        self, names: list[str], found: dict[str, list[int]], taken: set[int]
    ) -> dict[str, list[int]]:
        """Ages that are named by their number alone, as in ``Year, 0, 1, 2, 3+``."""
        at = [i for i, name in enumerate(names) if re.fullmatch(f"[0-9]{{1,2}}(?:{PLUS})?", name)]
        ages = [int(re.sub("[a-z]", "", names[i])) for i in at]
        if len(ages) < 2 or sorted(ages) != list(range(min(ages), min(ages) + len(ages))):
            return {}
        roles = {f"age{a}": [i] for a, i in zip(ages, at, strict=True) if a < 2 and i not in taken}
        if not {"year", "date"} & set(found):
            if names[0] or len(ages) < 3:
                return {}
            roles["year"] = [0]  # R leaves the corner of a matrix empty
        return {role: positions for role, positions in roles.items() if role not in self.given}

    def score(self, header: Sequence[object]) -> tuple[bool, int]:
        """Whether these cells would make a complete header, and how many roles they name."""
        roles = set(self.candidates(header))
        if self.years_across(header):
            roles |= {"year", "age", self.value}
        return any(needed <= roles for needed in self.enough), len(roles)

    def resolve(self, header: Sequence[str], where: str) -> dict[str, int]:
        """The position of each role's column, or an error if one is lacking or in doubt."""
        found = self.candidates(header)
        listing = listed(header)
        for role, name in self.given.items():
            if name is not None and role not in found:
                raise InputError(
                    f"{where}: there is no column {name!r} for {role}. {listing}", option="columns"
                )
        if not self.score(header)[0]:
            hint = self.hint(header, found) if self.hint else ""
            raise InputError(f"{where}: {self.needs} {listing} {hint}".rstrip(), option="columns")
        if {"age0", "age1"} & set(found):  # a wide table: its totals and such are not needed
            found = {role: at for role, at in found.items() if role not in ("age", "count")}
        for role, positions in found.items():
            spare = role in ("haul", "species") or role == "date" and "year" in found
            if len(positions) > 1 and not spare:
                first, second = (f"{i + 1} ({excerpt(header[i])})" for i in positions[:2])
                raise InputError(
                    f"{where}: columns {first} and {second} could both be {role}. "
                    f"Rename one, or choose, as in {mapping(role, header[positions[0]])}.",
                    option="columns",
                )
        roles = {role: positions[0] for role, positions in found.items()}
        if len(set(roles.values())) < len(roles):
            raise InputError(
                f"{where}: one column is mapped to two roles in {dict(self.given)}.",
                option="columns",
            )
        return roles


def survey_columns(
    given: Mapping[str, str | None] | None = None, ignored: Sequence[str] = ()
) -> Columns:
    """The columns of a survey, in wide or long layout."""
    catches = [{"age0"}, {"age1"}, {"age", "count"}]
    return Columns(
        SURVEY,
        [{time} | catch for time in ("year", "date") for catch in catches],
        "a survey needs a column for the year (or date), and either age0 or age1, or both age "
        "and count.",
        given or {},
        ignored,
        hint=_survey_hint,
    )


def _survey_hint(header: Sequence[str], found: dict[str, list[int]]) -> str:
    taken = {i for positions in found.values() for i in positions}
    free = [name[:40] for i, name in enumerate(header) if name and i not in taken]
    if not {"year", "date"} & set(found):
        likely = [name for name in free if re.search("season|year|period|time", simplify(name))]
        choice = {"year": [*likely, "YOURS"][0]}
    elif "age" in found:
        choice = {"count": free[-1] if len(free) == 1 else "YOURS"}
    elif lengths := [name for name in free if re.fullmatch(LENGTH, simplify(name))]:
        return (
            f"{lengths[0]!r} holds lengths, and the methods need ages. Split the lengths into "
            "ages first, with an age-length key or a cut between the length modes, and add a "
            "column named age."
        )
    elif "count" in found:
        name = header[found["count"][0]]
        return f"If {name!r} is the catch of age 0, read it with {mapping('age0', name)}."
    elif len(free) > 1:
        return (
            f"Rename your columns, or say which is which, as in {mapping('age0', 'YOURS')}. With a "
            f"row for each age, use {option('columns', {'age': 'YOURS', 'count': 'YOURS'})}."
        )
    else:
        choice = {"age0": [*free, "YOURS"][0]}
    return f"Rename your columns, or say which is which, as in {option('columns', choice)}."
