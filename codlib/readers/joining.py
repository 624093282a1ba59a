"""From the rows of a table to hauls: a row may hold one age, sex or length class of a haul."""

import re

import numpy as np
import pandas as pd

from codlib.errors import InputError, option
from codlib.readers import cells, selection
from codlib.readers.columns import LENGTH, simplify
from codlib.readers.table import Table
from codlib.readers.text import excerpt
from codlib.results import Check
from codlib.screening import rows_named

_PARTS = (
    "sex(?:type|code)?|gender|kjønn|maturity(?:stage)?|stage|(?:catch|size)cat(?:egory)?"
    "|catidentifier|subsample(?:id|no)?|(?:fish|specimen|individual)(?:id|no|nr|number)"
)
_VESSEL = "(?:ship|vessel|boat|platform)(?:name|code|id)?|country|nation"
_OCCASION = f"{_VESSEL}|cruise(?:id|no)?|trip(?:id|no)?|leg|month|day|julian|time(?:shot)?|stno"
"""Columns that tell apart two hauls with the same number."""
_TOTAL = "(?:grand ?)?totalt?|sum|all|both|combined"
_SEASON_GAP = 120  # days


class Rows:
    """The rows of a survey table, and what their columns say about which haul each is from.

    ``values`` has the numbers and names of each row, with the catches in ``age0`` and ``age1``.
    ``age`` is given if a row holds one age only. ``settled`` columns are taken to say nothing.
    """

    def __init__(
        self, table: Table, values: pd.DataFrame, age: pd.Series | None, settled: set[int]
    ) -> None:
        self.table, self.values, self.long = table, values, age is not None
        self.layer = pd.Series(0, values.index) if age is None else age
        self.catches = values[values.columns.intersection(["age0", "age1"])]
        self.cautions: list[Check] = []
        self.notes: list[str] = []
        self.others = {
            at: cells.texts(table.column(at))
            for at in table.others
            if at not in settled and not selection.is_bookkeeping(table, at)
        }
        labels = [values[c] for c in values.columns.drop(self.catches.columns)]
        typed = {
            r: cells.texts(table.cells[r]) for r in ("year", "date", "haul") if r in table.cells
        }
        if "year" in typed and typed["year"].str.fullmatch(r"[\d,. ]{1,6}").all():
            del typed["year"]  # it holds years, not dates
        self.numbered = typed.get("haul", pd.Series("", values.index)) != ""
        # Beside two ages, and with no haul number, a length is more likely a mean or a tow's.
        by_length = self.long or self.numbered.any() or self.catches.shape[1] == 1
        self.parts = self._columns(f"{_PARTS}|{LENGTH}" if by_length else _PARTS)
        self.visit = _groups([*labels, *typed.values(), *self._columns(_OCCASION).values()])
        counts = [self.catches[age] for age in self.catches]
        self.same = _groups([self.visit, self.layer, *counts, *self.others.values()])
        self.one_fish = (self.catches.sum(axis=1) <= 1) & bool(self.parts) & self.long

    def hauls(self) -> pd.DataFrame:
        """A row per haul. Rows of one place and time, with no haul number, are paired in order."""
        self._refuse_totals()
        slot = _groups([self.visit, self.layer, *self.parts.values()])
        repeat = _count(slot).mask(self.numbered, _count(self.same)).mask(self.one_fish, 0)
        haul = self.haul = _groups([self.visit, repeat])
        hauls = self.values[~haul.duplicated()].copy()
        totals = self.catches.groupby(haul).sum(min_count=1)
        hauls[list(totals)] = totals.loc[haul[hauls.index]].to_numpy()

        piece = _groups([haul, self.layer])
        if piece.duplicated().any():
            self._describe_sums(piece, _groups([slot, repeat]).duplicated() & ~self.one_fish)
        alone = self.layer.groupby(haul).transform("nunique")[hauls.index] == 1
        if self.layer.nunique() == 2 and alone.any():
            self.table.warn(
                f"{alone.sum()} haul(s), the first in row {self._rows(alone)[0]}, have a row for "
                "only one age. The other age is read as not counted. If none were caught, add a "
                "row with 0."
            )
        self._find_copies()
        self._find_hidden_splits()
        self._find_seasons()
        return hauls.set_axis(self.table.rows(hauls.index))

    def by_haul(self, columns: pd.DataFrame) -> pd.DataFrame:
        """Other columns, row for row with `hauls`: a haul's mean, or its first text."""
        groups = columns.groupby(self.haul, sort=False)
        return groups.first().assign(**groups.mean(numeric_only=True)).reset_index(drop=True)

    def _columns(self, pattern: str) -> dict[int, pd.Series]:
        names = self.table.header
        return {
            at: c for at, c in self.others.items() if re.fullmatch(pattern, simplify(names[at]))
        }

    def _rows(self, flags: pd.Series) -> pd.Index:
        return self.table.rows(flags.index[flags])

    def _refuse_totals(self) -> None:
        for at, column in self.parts.items():
            total = column.str.fullmatch(_TOTAL).astype(bool)
            if (mixed := total & ~total.groupby([self.visit, self.layer]).transform("all")).any():
                raise InputError(
                    f"{self.table.source}, row {self._rows(mixed)[0]}: a total stands beside its "
                    "parts, and the fish would be counted twice. Delete the totals, or keep only "
                    f"them with {option('where', {self.table.header[at]: column[mixed].iloc[0]})}.",
                    option="where",
                )

    def _describe_sums(self, piece: pd.Series, unexplained: pd.Series) -> None:
        differing = [at for at, c in self.others.items() if c.groupby(piece).nunique().max() > 1]
        names = {at: excerpt(self.table.header[at]) for at in differing}
        if over := [names[at] for at in differing if at in self.parts]:
            self.notes.append(f"Added up the rows of each haul over {' and '.join(over)}.")
        blank = self.catches.isna().groupby(piece).transform("nunique").max(axis=1) > 1
        if unexplained.any():
            other = [at for at in differing if at not in self.parts]
            why = f" They differ in column {names[other[0]]}." if other else ""
            advice = "If they are different hauls, give each its own number."
            if other:
                advice += f" To keep one kind, use {selection.example(self.table, other[0])}."
            finding = (
                f"The catch in {rows_named(self._rows(unexplained))} is added to an earlier row "
                f"of the same haul.{why}"
            )
            self.cautions.append(Check(False, finding, advice))
        elif blank.any():
            self.table.warn(
                f"part of the haul in row {self._rows(blank)[0]} has no count, and is taken as 0."
            )

    def _find_copies(self) -> None:
        """Two hauls can agree by chance, unless they share a number or many do so in a row."""
        copy = self.same.duplicated() & ~self.one_fish & self.catches.notna().any(axis=1)
        if not copy.any():
            return
        earlier = _count(_groups([self.visit, self.layer, *self.parts.values()]))
        catch = _groups([self.layer, *(self.catches[age] for age in self.catches)])
        chance = catch.map(catch[~copy].value_counts(normalize=True)) * earlier
        fish = self.catches.sum(axis=1) > 0
        surprise = -np.log(chance.where(copy & fish, 1).clip(upper=1))
        in_a_row = surprise.groupby((~copy).cumsum()).transform("sum") > np.log(len(copy)) + 7
        only_repeats = copy[earlier > 0].all() and surprise.sum() > 2
        if (pasted := copy & (self.numbered | in_a_row | only_repeats)).any():
            rows = self._rows(pasted)
            original = self._rows(self.same == self.same[pasted].iloc[0])[0]
            finding = (
                f"Some rows repeat earlier ones exactly: {rows_named(rows)}. "
                f"Row {rows[0]} is a copy of row {original}."
            )
            advice = "They count as more hauls. If they are duplicates, delete them."
            self.cautions.append(Check(False, finding, advice))

    def _find_hidden_splits(self) -> None:
        """A column of unknown meaning, each of whose few values turns up at most visits."""
        place = [self.values[c] for c in ("year", "area", "station") if c in self.values]
        visit = _groups([*place, self.layer])
        known = self.parts | self._columns(_VESSEL)
        for at, column in self.others.items():
            if at in known or not 2 <= (count := column[column != ""].nunique()) <= 12:
                continue
            found = column.mask(column == "").groupby(visit).agg(["nunique", "size"])
            crossed = found["nunique"] == count
            if "station" not in self.values:
                crossed &= found["size"] == count
            if crossed.mean() > 0.5 and len(crossed) > 1:
                name = self.table.header[at]
                finding = (
                    f"Column {excerpt(name)} splits the rows of each year and place into "
                    f"{selection.values_in(self.table.column(at))}, and these are pooled."
                )
                advice = (
                    "If they are different surveys or fish, choose, as in "
                    f"{selection.example(self.table, at)}. If not, say so with "
                    f"{option('ignore', [name])}."
                )
                self.cautions.append(Check(False, finding, advice))

    def _find_seasons(self) -> None:
        """Dates that fall in two seasons of most years, whichever of day and month comes first."""
        dates = self.table.cells.get("date", self.table.cells.get("year")).drop_duplicates()
        if len(dates) < 2 * self.values["year"].nunique():
            return
        verdicts = []
        for _, days in cells.dates(dates).dropna(axis=1).items():
            gaps = days.sort_values().groupby(days // 1).diff() > _SEASON_GAP / 365
            verdicts.append((gaps.groupby(days // 1).any().mean() > 0.5, gaps))
        if verdicts and all(split for split, _ in verdicts):
            row = self._rows(verdicts[0][1])[0]
            finding = f"The hauls of a year fall in seasons months apart (see row {row})."
            advice = "They are pooled, though the fish die and grow between. Keep one season."
            self.cautions.append(Check(False, finding, advice))


def _groups(columns: list[pd.Series]) -> pd.Series:
    """A number for each distinct combination of values."""
    return columns[0].groupby(columns, dropna=False, sort=False).ngroup()


def _count(groups: pd.Series) -> pd.Series:
    """How many earlier rows are in the same group."""
    return groups.groupby(groups).cumcount()
