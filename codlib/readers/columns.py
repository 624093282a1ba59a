"""Which column is which: the names that people give to the columns of a survey."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from string import digits

from codlib.errors import InputError
from codlib.readers.text import excerpt

__all__: list[str] = []

_EXTRA = "(?:cod|torsk|fish|n|no|nr|num|number|of|counts?|catch|cpue|index|total|antall)*"
AGE_0 = "age0+|age0group|[0o](?:group|grp|gr|gruppe)|group0|alder0|yoy|youngof(?:the)?year|n0"
AGE_1 = "age0?1|age1group|[1i](?:group|grp|gr|gruppe)|group1|alder1|n1"

SURVEY = {
    "year": ("(?:survey|sample|sampling)?year|yr|år|aar",),
    "date": ("(?:survey|sample|sampling|haul|event)?date(?:time)?|dato|timestamp",),
    "area": ("(?:area|bay|fjord|fiord|område|omraade)(?:name|id|code)?", "region|stratum"),
    "station": (
        "(?:station|site|stn|stasjon)(?:name|id|code|no|nr|number)?",
        "location(?:id)?|locality",
    ),
    "age0": (f"{_EXTRA}(?:{AGE_0}){_EXTRA}|cod0",),
    "age1": (f"{_EXTRA}(?:{AGE_1}){_EXTRA}|cod1",),
    "age": ("age(?:group|class)?|alder",),
    "count": ("counts?|catch|number(?:offish)?|antall", "n|cod|abundance|cpue|index|value"),
    "haul": ("(?:haul|tow|set)(?:id|no|nr|number)?|replicate",),
    "species": ("species|art",),
    "effort": ("effort|innsats", "(?:n|no|numberof)?hauls"),
    "latitude": ("(?:decimal)?lat(?:itude)?",),
    "longitude": ("(?:decimal)?(?:lon|long|lng|longitude)",),
}
"""For each role, patterns for a simplified name. A later one is tried only if no column fits."""


def simplify(name: object) -> str:
    """Lower-case letters and digits only, without a unit in brackets."""
    text = unicodedata.normalize("NFKC", str(name)[:200]).casefold()
    return re.sub(r"\([^()]*\)\s*$|\[[^\[\]]*\]\s*$|[\W_]", "", text)


@dataclass
class Columns:
    """The roles that a table's columns may have, and the user's own names for them."""

    patterns: Mapping[str, Sequence[str]]
    enough: Sequence[set[str]]
    """A header is complete if it has all the roles in one of these sets."""
    needs: str
    """The same, in words."""
    given: Mapping[str, str | None] = field(default_factory=dict)

    def __post_init__(self) -> None:
        for role in self.given:
            if role not in self.patterns:
                raise InputError(
                    f"A column cannot be mapped to {role!r}. "
                    f"Choose from {', '.join(self.patterns)}."
                )

    def candidates(self, header: Sequence[object]) -> dict[str, list[int]]:
        """The positions of the columns that fit each role."""
        names = [simplify(cell) for cell in header]
        exact = [str(cell).strip().casefold() for cell in header]
        found = {}
        for role, name in self.given.items():
            if name is not None:
                name = str(name).strip().casefold()
                found[role] = [i for i, cell in enumerate(exact) if cell == name] or [
                    i for i, cell in enumerate(names) if cell and cell == simplify(name)
                ]
        taken = {i for positions in found.values() for i in positions}
        free = [(i, name) for i, name in enumerate(names) if name.strip(digits) and i not in taken]
        for role, patterns in self.patterns.items():
            for pattern in patterns:
                if role not in self.given and not found.get(role):
                    found[role] = [i for i, name in free if re.fullmatch(pattern, name)]
        return {role: positions for role, positions in found.items() if positions}

    def score(self, header: Sequence[object]) -> tuple[bool, int]:
        """Whether these cells would make a complete header, and how many roles they name."""
        roles = set(self.candidates(header))
        return any(needed <= roles for needed in self.enough), len(roles)

    def resolve(self, header: Sequence[str], where: str) -> dict[str, int]:
        """The position of each role's column, or an error if one is lacking or in doubt."""
        found = self.candidates(header)
        named = [excerpt(name) for name in header if name]
        listing = f"The columns are {', '.join(named[:20])}{', ...' * (len(named) > 20)}."
        for role, name in self.given.items():
            if name is not None and role not in found:
                raise InputError(f"{where}: there is no column {name!r} for {role}. {listing}")
        if not self.score(header)[0]:
            raise InputError(f"{where}: {self.needs} {listing}")
        if {"age0", "age1"} & set(found):  # a wide table: its totals and such are not needed
            found = {role: at for role, at in found.items() if role not in ("age", "count")}
        for role, positions in found.items():
            spare = role in ("haul", "species") or role == "date" and "year" in found
            if len(positions) > 1 and not spare:
                first, second = (f"{i + 1} ({excerpt(header[i])})" for i in positions[:2])
                raise InputError(
                    f"{where}: columns {first} and {second} could both be {role}. "
                    f"Rename one of them, or map {role} to the right one."
                )
        roles = {role: positions[0] for role, positions in found.items()}
        if len(set(roles.values())) < len(roles):
            raise InputError(f"{where}: one column is mapped to two roles in {dict(self.given)}.")
        return roles


def survey_columns(given: Mapping[str, str | None] | None = None) -> Columns:
    """The columns of a survey, in wide or long layout."""
    catches = [{"age0"}, {"age1"}, {"age", "count"}]
    return Columns(
        SURVEY,
        [{time} | catch for time in ("year", "date") for catch in catches],
        "a survey needs a column for the year (or date), and either age0 or age1, or both age "
        "and count. Rename your columns, or map them to these names.",
        given or {},
    )
