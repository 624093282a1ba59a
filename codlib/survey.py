"""A juvenile survey: one row per haul, with its catch of age-0 and age-1 fish."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Literal

import numpy as np
import pandas as pd

from codlib import screening
from codlib.errors import InputError, require
from codlib.results import Check

__all__ = ["Survey"]

Origin = Literal["real", "simulated"]

MAX_YEAR_SPAN = 10_000
"""A wider span is a mistyped year, and would make every year-by-station table huge."""

_LABELS = ("area", "station")
_AGES = ("age0", "age1")
_COLUMNS = ("year", *_LABELS, *_AGES, "effort", "latitude", "longitude")


class Survey:
    """The hauls of a juvenile survey.

    ``hauls`` needs a ``year`` column and at least one of ``age0`` and ``age1``. The columns
    ``area``, ``station``, ``effort``, ``latitude`` and ``longitude`` are optional. A table
    with any other column goes through `read_survey`, as a file would. A catch of NaN means "not
    counted" and never becomes a zero. Without ``area`` or ``station`` every haul gets the label
    ``"all"``; without ``effort`` each counts as 1.
    A station's name only has to be unique within its area.

    ``origin`` is printed on every figure drawn from the survey. ``source`` and ``notes`` say how
    its file was read, and ``cautions`` holds what only the file could show, such as a pasted row.
    ``covariates`` holds the table's other columns, row for row with `hauls`. Those that the
    argument of that name does not list are named in a warning.

    >>> survey = Survey(pd.DataFrame({"year": [2001, 2001, 2002], "age0": [10, 20, 6]}))
    >>> survey.cpue(0, by="area")["all"].tolist()
    [15.0, 6.0]
    """

    def __init__(
        self,
        hauls: pd.DataFrame,
        *,
        name: str = "survey",
        origin: Origin = "real",
        covariates: Sequence[str] | str = (),
    ) -> None:
        require(origin in ("real", "simulated"), "origin", "'real' or 'simulated'", origin)
        if not isinstance(hauls, pd.DataFrame):
            raise InputError("A Survey is made from a DataFrame. For a file, use read_survey.")
        if (
            covariates
            or set(hauls.columns) - set(_COLUMNS)
            or ("year" not in hauls and any(hauls.index.names))
        ):
            from codlib.readers.hauls import read_survey  # which itself makes a Survey

            read = vars(read_survey(hauls, covariates=covariates))
            vars(self).update(read, name=name, origin=origin)
            return
        self.name = name
        self.origin: Origin = origin
        self._given = [c for c in _COLUMNS if c in hauls and hauls[c].notna().to_numpy().any()]
        self._hauls = _checked(hauls, self._given, name)
        self._rows = hauls.index.to_flat_index()
        self.covariates = pd.DataFrame(index=self._hauls.index)
        self.source = ""
        self.notes: list[str] = []
        self.cautions: list[Check] = []

    @property
    def hauls(self) -> pd.DataFrame:
        """A copy of the hauls, with all eight columns."""
        return self._hauls.copy()

    @property
    def areas(self) -> list[str]:
        """The areas, in order of first appearance."""
        return list(self._hauls["area"].unique())

    @property
    def years(self) -> pd.Index:
        """Every year from the first to the last, surveyed or not."""
        year = self._hauls["year"]
        return pd.RangeIndex(year.min(), year.max() + 1, name="year")

    def has(self, column: str) -> bool:
        """Whether the data supplied any value in this column."""
        return column in self._given

    def require(self, *columns: str, purpose: str) -> None:
        """Raise an InputError that names what ``purpose`` needs and the survey lacks."""
        if lacking := [c for c in columns if not self.has(c)]:
            raise InputError(f"{self.name}: {purpose} needs values for {' and '.join(lacking)}.")

    def screen(self) -> list[Check]:
        """What looks like a mistake in the data, with its row. Every fit's ``sanity()`` has these.

        It looks for missing-value codes such as 9999, a catch far above all others, a stray
        year, and a run of years without one age.
        """
        found = screening.survey_checks(self._hauls, self._rows, self.origin == "real")
        return self.cautions + found

    def select(
        self, areas: Iterable[str] | str | None = None, years: tuple[int, int] | None = None
    ) -> "Survey":
        """Keep the named areas, and the years from ``years[0]`` to ``years[1]`` inclusive."""
        hauls = self._hauls
        if areas is not None:
            hauls = hauls[hauls["area"].isin(self._known(areas))]
        if years is not None:
            hauls = hauls[hauls["year"].between(*years)]
        return self._with(hauls[self._given])

    def regroup(self, regions: Mapping[str, str]) -> "Survey":
        """Merge areas into regions, given as ``{area: region}``. Stations stay distinct."""
        self._known(regions)
        hauls = self._hauls[self._given].copy()
        area = self._hauls["area"]
        if self.has("station"):
            hauls["station"] = area + " " + hauls["station"]
        hauls["area"] = area.map(lambda a: regions.get(a, a))
        return self._with(hauls)

    def catch(self, age: int, by: Literal["station", "area"] = "station") -> pd.DataFrame:
        """Total catch of one age: a row for every year, a column per station or area.

        Years without a count are NaN, so ``.shift(1)`` is a true one-year lag that never
        reaches across a gap. Station columns are ``(area, station)`` pairs.
        """
        return self._total(self._age(age), age, by)

    def effort(self, age: int, by: Literal["station", "area"] = "station") -> pd.DataFrame:
        """Total effort of the hauls in which this age was counted, laid out like `catch`."""
        return self._total("effort", age, by)

    def cpue(self, age: int, by: Literal["station", "area"] = "station") -> pd.DataFrame:
        """Catch per unit of effort, laid out like `catch`."""
        return self.catch(age, by) / self.effort(age, by)

    def coordinates(self) -> pd.DataFrame:
        """Mean latitude and longitude of each station; NaN where none was given."""
        stations = self._hauls.groupby(list(_LABELS), sort=False)
        return stations[["latitude", "longitude"]].mean()

    def __repr__(self) -> str:
        stations = self._hauls.groupby(list(_LABELS)).ngroups
        return (
            f"<Survey {self.name!r} ({self.origin}): {len(self._hauls)} hauls, "
            f"{self.years[0]}-{self.years[-1]}, {len(self.areas)} areas, {stations} stations>"
        )

    def _with(self, hauls: pd.DataFrame) -> "Survey":
        """A survey of some of these hauls, which keep their row numbers."""
        survey = Survey(hauls.set_axis(self._rows[hauls.index]), name=self.name, origin=self.origin)
        survey.covariates = self.covariates.loc[hauls.index].reset_index(drop=True)
        survey.source = self.source
        survey.notes, survey.cautions = list(self.notes), list(self.cautions)
        return survey

    def _age(self, age: int) -> str:
        if age not in (0, 1):
            raise InputError(f"A survey holds ages 0 and 1, not {age!r}.")
        self.require(_AGES[age], purpose=f"a table of age-{age} catch")
        return _AGES[age]

    def _known(self, areas: Iterable[str] | str) -> list[str]:
        wanted = [areas] if isinstance(areas, str) else list(areas)
        if unknown := sorted(set(wanted) - set(self.areas)):
            raise InputError(f"{self.name} has no area {unknown[0]!r}. It has {self.areas}.")
        return wanted

    def _total(self, column: str, age: int, by: str) -> pd.DataFrame:
        require(by in _LABELS, "by", "'station' or 'area'", by)
        keys = list(_LABELS) if by == "station" else ["area"]
        counted = self._hauls[self._hauls[self._age(age)].notna()]
        table = counted.groupby([*keys, "year"])[column].sum().unstack(keys)
        order = self._hauls[keys].drop_duplicates().set_index(keys).index
        return table.reindex(index=self.years, columns=order)


def _checked(given: pd.DataFrame, columns: list[str], name: str) -> pd.DataFrame:
    """Return the hauls with all eight columns, or name the first value that breaks a rule."""
    if given.empty:
        raise InputError(f"{name}: there are no hauls.")
    if repeated := [c for c in _COLUMNS if list(given.columns).count(c) > 1]:
        raise InputError(f"{name}: there is more than one column named {repeated[0]}.")
    if "year" not in columns or not set(_AGES) & set(columns):
        raise InputError(
            f"{name}: a survey needs values for year, and for age0 or age1. "
            f"The columns are {list(given.columns)}."
        )
    rows, given = given.index, given.reset_index(drop=True)

    def refuse(column: str, bad: pd.Series, rule: str) -> None:
        if bad.any():
            at = int(bad.to_numpy().argmax())
            raise InputError(
                f"{name}, row {rows[at]}, column {column}: {rule}, "
                f"but found '{given[column].iloc[at]}'."
            )

    hauls = pd.DataFrame(np.nan, index=given.index, columns=list(_COLUMNS))
    hauls["area"], hauls["station"], hauls["effort"] = "all", "all", 1.0
    for column in columns:
        if column in _LABELS:
            refuse(column, given[column].isna(), f"every haul needs its {column}")
            hauls[column] = given[column].astype(str)
            continue
        values = pd.to_numeric(given[column], errors="coerce").astype(float)
        refuse(column, given[column].notna() & ~np.isfinite(values), "a number is needed")
        hauls[column] = values

    year = hauls["year"]
    refuse("year", (year % 1 != 0) | (year.abs() > 1e6), "the year must be a whole number")
    if year.max() - year.min() > MAX_YEAR_SPAN:
        distance = (year - year.median()).abs()
        refuse("year", distance == distance.max(), f"years may span at most {MAX_YEAR_SPAN}")
    for age in _AGES:
        refuse(age, hauls[age] < 0, "a catch cannot be negative")
    counted = hauls[list(_AGES)].notna().any(axis=1)
    refuse("effort", counted & ~(hauls["effort"] > 0), "a haul with a catch needs effort above 0")
    refuse("latitude", hauls["latitude"].abs() > 90, "latitude lies between -90 and 90")
    refuse("longitude", hauls["longitude"].abs() > 360, "longitude lies between -360 and 360")
    return hauls.astype({"year": int})
