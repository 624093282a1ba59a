"""Which rows of a table belong together, and an account of the columns that go unused."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from operator import eq, ge, gt, le, lt, ne
from typing import Any

import pandas as pd

from codlib.errors import InputError, option
from codlib.readers import cells
from codlib.readers.columns import SPECIES, listed, mapping, named, several, simplify
from codlib.readers.table import REMARKS, Table
from codlib.readers.text import NUMBER, excerpt
from codlib.screening import listing

Where = Mapping[str, object]
"""For each column, the value that a row must have, or a list of values, or a comparison."""

SIGNS: dict[str, Any] = {"!=": ne, "<>": ne, "~=": ne, "^=": ne, "≠": ne, "==": eq}
SIGNS |= {">=": ge, "=>": ge, "≥": ge, "<=": le, "=<": le, "≤": le, ">": gt, "<": lt}
COMPARISON = re.compile(rf"({'|'.join(map(re.escape, SIGNS))})\s*(.*)")

SPLITS = {
    "species": SPECIES,
    "quarter": "(?:survey)?(?:quarter|qtr)|q|kvartal|semester",
    "season": "(?:survey)?season(?:name|code)?|sesong|årstid",
    "gear": "(?:gear|net|trawl)(?:type|code|name|id)|gear|redskap",
    "stock": "(?:fish)?stock(?:name|code|id|abbrev|key|keylabel)?|bestand",
    "survey": "survey(?:name|code|type|acronym)?|fleet",
}
"""Columns whose values stand for different fish, or different ways of catching them."""

_ROW_NUMBER = "|x|id|row|rowid|unnamed0"


def select(
    table: Table,
    where: Where | None = None,
    ignore: Sequence[str] = (),
    splits: Mapping[str, str] = SPLITS,
) -> set[int]:
    """Keep the rows that ``where`` asks for, and refuse to pool what a column tells apart.

    Returns the positions of the columns that the user has dealt with, in one way or another.
    """
    settled = {at for name in ignore for at in find(table, name, "ignore")}
    usual = replace(table.columns, given={}).candidates(table.header)
    for role, name in table.columns.given.items():
        if name is None or role != "species":
            settled.update(at for at in usual.get(role, []) if at in table.others)
    kinds = {at: _kind(name, splits) for at, name in enumerate(table.header) if at in table.others}
    if "species" in table.positions:
        kinds[table.positions["species"]] = "species"
    pooled = {_kind(table.header[at], splits) for at in settled} - {""}
    compared = set()
    for name, wanted in (where or {}).items():
        at, values = find(table, name, "where")[0], several(wanted)
        before = table.rows(table.cells.index).nunique()
        if _keep(table, name, values):
            settled.add(at)
            pooled.add(kinds.get(at, "") if len(values) > 1 else "")
        compared.add(at)  # what a comparison leaves may still not belong together
        table.notes.append(
            f"Kept {table.rows(table.cells.index).nunique():,} of {before:,} rows, with "
            f"{option('where', {name: wanted})}."
        )
    # A code and a name may say the same thing, and are pooled together.
    settled.update(at for at, kind in kinds.items() if kind and kind in pooled)
    for at, kind in sorted(kinds.items()):
        if kind and at not in settled:
            _refuse_to_pool(table, at, kind)
    return settled | compared


def account(table: Table, settled: set[int], used: Iterable[int] = ()) -> list[str]:
    """Warn of the columns that nothing uses. Returns notes on all else that is worth knowing."""
    notes = list(table.notes)
    renamed = [
        f"{excerpt(table.header[at])} as {role}"
        for role, at in table.positions.items()
        if simplify(table.header[at]) != role
    ]
    if renamed:
        notes.append(f"Read {', '.join(renamed)}.")
    loud: list[str] = []
    quiet: list[str] = []
    for at in sorted(set(table.others.columns) - set(used)):
        name = table.header[at]
        if name or (cells.texts(table.column(at)) != "").any():
            expected = at in settled or is_bookkeeping(table, at)
            (quiet if expected else loud).append(excerpt(name) if name else f"{at + 1} (unnamed)")
    if loud:
        table.warn(
            f"column{'s' * (len(loud) > 1)} {listing(loud, 60)} "
            f"{'are' if len(loud) > 1 else 'is'} ignored.{_suggestion(table, settled)}"
        )
    if quiet:
        notes.append(f"Columns not used in a fit: {listing(quiet, 60)}.")
    if table.unread_sheets:
        notes.append(f"Sheets not used: {listing(map(repr, table.unread_sheets), 20)}.")
    return notes


def is_bookkeeping(table: Table, at: int) -> bool:
    """Whether a column holds remarks or row numbers."""
    name = simplify(table.header[at])
    if re.fullmatch(_ROW_NUMBER, name) and table.column(at).is_unique:
        return True
    return bool(name) and name in REMARKS


def example(table: Table, at: int) -> str:
    """The option that keeps the rows with a column's first value."""
    column = table.column(at)
    first = cells.tidy(column[cells.texts(column) != ""].iloc[0])
    return option("where", {table.header[at][:60]: first[:60]})


def values_in(column: pd.Series) -> str:
    """The distinct values of a column, for a message."""
    text = cells.texts(column)
    return listing(excerpt(cells.tidy(cell)) for cell in column[~text.duplicated() & (text != "")])


def find(table: Table, name: str, keyword: str) -> list[int]:
    """The positions of the columns that a name or a role stands for."""
    if found := named(table.header, name):
        return found
    if name in table.positions:
        return [table.positions[name]]
    raise InputError(
        f"{table.source} has no column {name!r}. {listed(table.header)}", option=keyword
    )


def _kind(name: str, splits: Mapping[str, str]) -> str:
    return next((k for k, pattern in splits.items() if re.fullmatch(pattern, simplify(name))), "")


def _keep(table: Table, name: str, values: list[object]) -> bool:
    """Keep the rows that have one of the plain values, and pass every comparison.

    Returns whether there were plain values.
    """

    def refuse(reason: str) -> InputError:
        return InputError(f"{table.source}: {reason}.", option="where")

    at = find(table, name, "where")[0]
    title, column = excerpt(table.header[at]), table.column(at)
    if re.search(r"[!<>=~^≠≤≥]\s*$|^\s*[!~-]", name) and name.strip() != table.header[at]:
        raise refuse(
            f"put a comparison with the value, as in {option('where', {'year': '>=2002'})}"
        )
    if not values:
        raise refuse(f"no value is given for {title}")
    text = cells.texts(column)
    keys = text.map({cell: cells.key(cell) for cell in text.unique()})
    equal, passed = [], pd.Series(True, column.index)
    for value, wanted in zip(values, cells.texts(pd.Series(values, dtype=object)), strict=True):
        sign, operand = "==", wanted
        if not (text == wanted).any() and (found := COMPARISON.fullmatch(wanted)):
            sign, operand = found[1], found[2]
        if (text == wanted[1:]).any() and sign in ("=>", "=<"):  # a label such as >10
            sign, operand = "==", wanted[1:]
        compare = SIGNS[sign]
        if compare in (eq, ne):
            rows = keys == cells.key("" if cells.is_missing(operand) else operand)
            if not rows.any():
                raise refuse(
                    f"no row that is left has {value if operand == wanted else operand!r} in "
                    f"column {title}, which holds {values_in(column) or 'nothing'}"
                )
            if compare is eq:
                equal.append(rows)
            else:
                passed &= ~rows
        elif NUMBER.fullmatch(operand):
            passed &= compare(cells.numbers(table.part({name: at}), [name])[name], float(operand))
        else:
            raise refuse(f"{sign} needs a number to compare {title} with, not {operand!r}")
    if equal:
        passed &= pd.concat(equal, axis=1).any(axis=1)
    if not passed.any():
        raise refuse(f"no row is left by {option('where', {name: values})}")
    table.cells = table.cells[passed]
    return bool(equal)


def _refuse_to_pool(table: Table, at: int, kind: str) -> None:
    column = table.column(at)
    text = cells.texts(column)
    text = text[text != ""]
    if text.nunique() < 2:
        return
    time = next((role for role in ("year", "date") if role in table.cells), None)
    if kind in ("survey", "season") and time:
        # A label such as "1995/96" or a cruise's name only says what the year says.
        year = cells.texts(table.cells[time])[text.index].str.extract(r"(\d{4})", expand=False)
        if year.notna().all() and year.groupby(text).nunique().max() == 1 == (
            text.groupby(year).nunique().max()
        ):
            return
    row = table.rows(text.index[text != text.iloc[0]])[0]
    name = table.header[at][:60]
    raise InputError(
        f"{table.source}, row {row}, column {at + 1} ({excerpt(name)}): a fit takes one {kind} "
        f"at a time, but this column holds {values_in(column)}. Choose the rows, as in "
        f"{example(table, at)}, or pool them on purpose with {option('ignore', [name])}.",
        option="where",
    )


def _suggestion(table: Table, settled: set[int]) -> str:
    """Point out an unused column whose name is close to a role that is still free."""
    for role in ("age0", "age1", "effort", "station"):
        lacking = role not in table.positions and role not in table.columns.given
        if lacking and role in table.columns.patterns and "age" not in table.positions:
            for name in (table.header[at] for at in table.others if at not in settled):
                if re.search(f"{role}(?![0-9])", simplify(name)) and len(name) < 60:
                    return f" If {name!r} holds {role}, read it with {mapping(role, name)}."
    return ""
