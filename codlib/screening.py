"""Values that are allowed, but look like mistakes. Each finding says where to look.

A rule speaks only when the rest of the data make a value implausible, since real surveys are
patchy, and a warning that is always there is never read.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from codlib.errors import InputError, option
from codlib.results import Check

if TYPE_CHECKING:
    from codlib.stock import Stock


LUMPED = (
    "If that is every fish of age 1 and older, earlier cohorts are in the count. It then varies "
    "less than the 0-group, which imitates crowding."
)

DATRAS_CODE = -9
NEGATIVE_CODES = (-1, DATRAS_CODE, -99, -999, -9999)
"""These can be no index, so they are read as missing. `_CODES` can, so they are only named."""
_CODES = np.array([99, 99.9, 99.99, 888, 999, 999.9, 999.99, 8888, 9998, 9999, 9999.9, 9999.99])
_CODES = np.r_[_CODES, 88888, 99999, 999999, 9999999, 99999999]
_PLACEHOLDER = "If that is a placeholder for a year with no survey, write NA."
_HEAVIEST = 700  # kg; about the largest tuna
_HEAVIEST_YOUNG = 30  # kg, up to age 2
_LIGHTEST = 0.002  # kg, for the heaviest age of any stock


def listing(items: Iterable[object], most: int = 6) -> str:
    """The first few items, and how many more there are."""
    names = [str(item) for item in items]
    rest = len(names) - most
    return ", ".join(names[:most]) + f" and {rest:,} more" * (rest > 0)


def rows_named(rows: Sequence[object] | pd.Index | np.ndarray) -> str:
    """``row 4``, or ``rows 4, 9``."""
    distinct = list(dict.fromkeys(rows))
    return f"row{'s' * (len(distinct) > 1)} {listing(distinct)}"


def as_missing(code: float) -> str:
    """The option that reads a number as missing."""
    return option("missing", [int(code) if code % 1 == 0 else float(code)])


def refuse_codes(covariates: pd.DataFrame, source: str) -> None:
    """A covariate may have any value, except a usual code that lies far from all the others."""
    for name, values in covariates.items():
        coded = values.isin([*NEGATIVE_CODES[1:], *_CODES, *-_CODES])
        far = coded & ((values - values[~coded].mean()).abs() > 6 * values[~coded].std())
        if far.any() and values[~coded].nunique() > 3:
            code = values[far].iloc[0]
            raise InputError(
                f"{source}: {code:.10g} in the covariate {name!r} looks like a missing-value code. "
                f"Write NA there, or read the table with {as_missing(code)}.",
                option="missing",
            )


def refuse_shares(indices: pd.DataFrame, source: str) -> None:
    """Proportions at age say nothing of how many fish there were."""
    for (_, survey), rows in indices[indices["index"] > 0].groupby(["stock", "survey"]):
        wide = rows.groupby(["year", "age"])["index"].first().unstack()
        if total := _constant_sum(wide.to_numpy()):
            raise InputError(
                f"{source}: in {survey!r} the ages of each year add up to {total:g}, so these are "
                "proportions at age, and a fit needs abundances. Multiply each year's proportions "
                "by its total index."
            )


def index_checks(indices: pd.DataFrame) -> list[Check]:
    """Screen one stock's indices. A column ``period`` marks known changes of catchability."""
    checks: list[Check] = []
    for survey, rows in indices.groupby("survey"):
        wide = rows.pivot(index="year", columns="age", values="index")
        checks += _coded(wide, str(survey))
        checks += _pasted(wide[(wide > 0).sum(axis=1) >= 3], str(survey))
        checks += _zeros_and_strays(wide, str(survey))
        logs = np.log(wide.where(wide > 0))
        same = (wide.nunique(axis=1) == 1) & (logs.count(axis=1) >= np.clip(wide.shape[1], 2, 3))
        if (same := same & ((logs - logs.median()).abs().max(axis=1) > 1.5)).any():
            value = wide[same].max(axis=1).iloc[0]
            finding = f"{survey} is {value:.10g} at every age in {listing(wide.index[same])}."
            checks.append(Check(False, finding, _PLACEHOLDER))
        logs = logs[~same]
        # A cohort's own losses vary less than its size, so a change of unit shows best in them.
        change = logs - logs.rename(index=lambda y: y + 1, columns=lambda a: a + 1)
        change = change.dropna(how="all").combine_first(
            logs.dropna(how="all").diff().where(change.isna().all(axis=1), axis=0)
        )
        known = list(rows.groupby("period")["year"].min()) if "period" in rows else []
        jumps = _jumps(change, least=7).drop(known, errors="ignore")
        for year, factor in jumps.items():
            advice = f"If the unit or the gear changed, set {option('breaks', [year])}."
            checks.append(Check(False, f"{survey} {_jump(factor)} at all ages in {year}.", advice))
        for _, period in logs.groupby(logs.index.isin([*known, *jumps.index]).cumsum()):
            checks += _far_off(period, str(survey))
        if len(wide) >= 10 and logs.std().max() < 0.3 and 0 < logs.median(axis=None) < 3:
            finding = f"{survey} is small and varies so little that its values look like logs."
            checks.append(Check(False, finding, "If they are, convert them back to abundances."))
    return checks


def survey_checks(hauls: pd.DataFrame, rows: pd.Index, real: bool) -> list[Check]:
    """Screen the hauls of a survey. ``rows`` gives the place of each in its source."""
    checks = []
    odd: dict[float, list[int]] = {}
    for column in ("age0", "age1", "effort"):
        values = hauls[column].to_numpy()
        for code in _codes(values):
            odd.setdefault(code, []).extend(np.flatnonzero(values == code))
        top = np.sort(values[values > 0])
        if len(top) >= 30 and top[-1] > 50 * top[-2] and top[-1] not in odd:
            finding = (
                f"In {rows_named(rows[values == top[-1]])}, {column} is {top[-1]:.10g}, "
                f"and the next largest is {top[-2]:.10g}."
            )
            checks.append(Check(False, finding, "Check it for a typing error or another unit."))
    for code, at in odd.items():
        finding = f"{code:.10g} in {rows_named(rows[sorted(at)])} looks like a missing-value code."
        advice = f"If it is one, write NA there, or read the file with {as_missing(code)}."
        checks.append(Check(False, finding, advice))
    year = hauls["year"].to_numpy()
    for stray in _stray_years(year, real):
        where = rows_named(rows[year == stray])
        finding = f"The year {stray}, in {where}, lies apart from the rest of the survey."
        checks.append(Check(False, finding, "Check it for a typing error."))
    for age in (0, 1):
        checks += _empty_years(hauls, rows, age)
    return checks + _whole_years(hauls)


def _whole_years(hauls: pd.DataFrame) -> list[Check]:
    """Proportions in place of catches, a year of placeholders, and a change of unit."""
    checks, catch = [], hauls[["age0", "age1"]]
    if total := _constant_sum(catch[catch.sum(axis=1) > 0].dropna().to_numpy()):
        finding = f"The two ages add up to {total:g} in every haul, as proportions do."
        checks.append(Check(False, finding, "A fit needs the numbers caught."))
    by_year = catch.groupby(hauls["year"])
    low, high = by_year.min().min(axis=1), by_year.max().max(axis=1)
    same = (low == high) & (low > 0) & (by_year.count().sum(axis=1) >= 6)
    if 0 < same.mean() < 0.5:
        finding = f"Every catch in {listing(same.index[same])} is {low[same].iloc[0]:.10g}."
        checks.append(Check(False, finding, _PLACEHOLDER))
    mean = catch.div(hauls["effort"], axis=0).groupby(hauls["year"]).mean()
    logs = np.log(mean.where(mean > 0)).dropna(how="all")
    for year, factor in _jumps(logs.diff(), least=100).items():
        if abs(logs.loc[year:].head(3).mean() - logs.loc[: year - 1].tail(3).mean()).min() > 4:
            finding = f"The catch per unit of effort {_jump(factor)} in {year}, and stays so."
            checks.append(
                Check(False, finding, "Check for a change in the unit of catch or effort.")
            )
    return checks


def stock_checks(stock: Stock) -> list[Check]:
    """Screen the tables of a stock."""
    checks = list(_weights(stock))
    counts = {"the catch": stock.catch / 1000}  # as it is written in its file
    counts |= {f"fleet {name!r}": fleet.values for name, fleet in stock.fleets.items()}
    for name, table in counts.items():
        table = table.astype(float).sort_index()
        varied = table[table.where(table > 0).nunique(axis=1) >= 3]
        checks += [*_coded(table, name), *_pasted(varied, name)]
        # The youngest and oldest fish are often too scarce to be caught.
        shares = table.div(table.sum(axis=1), axis=0).where(table > 0).median()
        runs = {age: _zero_run(table[age].dropna()) for age in table.columns[shares > 0.05]}
        if empty := [f"age {age} in {run[0]}-{run[-1]}" for age, run in runs.items() if run]:
            finding = f"In {name}, every value is 0 at {listing(empty)}."
            checks.append(Check(False, finding, "If these fish were not counted, write NA."))
    if stock.natural_mortality is not None and (high := stock.natural_mortality > 5).any(axis=None):
        finding = f"Natural mortality is above 5 a year ({_cells(high)})."
        checks.append(Check(False, finding, "It must be a rate, such as 0.2, not a percentage."))
    return checks


def _coded(table: pd.DataFrame, name: str) -> Iterator[Check]:
    coded = table.round(6).apply(lambda column: column.isin(_codes(column.to_numpy())))
    if coded.any(axis=None):
        code = table.to_numpy()[coded.to_numpy()][0]
        finding = f"{code:.10g} in {name} ({_cells(coded)}) looks like a missing-value code."
        yield Check(False, finding, "If it is one, write NA there.")


def _pasted(rows: pd.DataFrame, name: str) -> Iterator[Check]:
    """Copies among ``rows``, which the caller picks as too full to agree by chance."""
    if len(copies := rows.index[rows.duplicated()]):
        alike = listing(rows.index[rows.duplicated(keep=False)])
        finding = f"In {name}, the row for {listing(copies)} repeats an earlier one (see {alike})."
        yield Check(False, finding, "Check that it was not pasted twice.")


def _zeros_and_strays(wide: pd.DataFrame, survey: str) -> Iterator[Check]:
    """A long run of zeros at one age, and a year far from all the others."""
    for age in wide:
        zero = wide[age].dropna() == 0
        if (run := zero & (zero.groupby((~zero).cumsum()).transform("sum") >= 5)).any():
            finding = f"{survey} at age {age} is zero throughout {listing(run.index[run], 20)}."
            yield Check(False, finding, "If that age was not recorded, leave it blank.")
    gaps = np.diff(wide.index, prepend=-np.inf, append=np.inf)
    if len(wide) > 1 and (stray := np.minimum(gaps[1:], gaps[:-1]) > 10).any():
        finding = f"{survey} has no other year near {listing(wide.index[stray])}."
        yield Check(False, finding, "Check for a mistyped year.")


def _far_off(logs: pd.DataFrame, name: str) -> Iterator[Check]:
    """Values that a wide gap parts from the bulk of their series."""
    for signed, size in ((logs, "small"), (-logs, "large")):
        apart = signed < signed.quantile(0.2) - np.log(500)
        if apart.any(axis=None):
            finding = f"{name} is hundreds of times too {size} for its age ({_cells(apart)})."
            advice = "Check for a typing error. If it stands for zero or missing, write 0 or NA."
            yield Check(False, finding, advice)


def _jumps(change: pd.DataFrame, least: float) -> pd.Series:
    """The years in which every column of log changes leaps the same way, and by what factor."""
    change = (change - change.median()).dropna(how="all")
    mean = change.mean(axis=1)
    limit = max(np.log(least), 8 * mean.abs().median())  # over five standard deviations
    together = change.mul(np.sign(mean), axis=0).min(axis=1) > limit / 2
    return np.exp(mean[(mean.abs() > limit) & together & (len(mean) >= 5)])


def _jump(factor: float) -> str:
    size = float(f"{max(factor, 1 / factor):.1g}")
    return f"{'jumps' if factor > 1 else 'drops'} about {size:,.0f}-fold"


def _constant_sum(table: np.ndarray) -> float:
    """1, 100 or 1,000 if nearly every row adds up to that while its parts vary, and else 0."""
    if len(table) < 5 or len(np.unique(np.nan_to_num(table), axis=0)) < 3 or table.shape[1] < 2:
        return 0
    sums = np.nansum(table, axis=1)
    return next((n for n in (1, 100, 1000) if np.mean(np.abs(sums / n - 1) < 0.025) > 0.9), 0)


def _codes(values: np.ndarray) -> list[float]:
    """The usual codes that occur more often than the values around them can explain."""
    found = []
    others = values[(values > 0) & ~np.isin(values, _CODES)]
    for code in _CODES[np.isin(_CODES, values)]:
        times = np.sum(values == code)
        near = np.sum((others > code / 2) & (others < 2 * code))
        expected = (near + 0.5) / (1.5 * code)  # how often any one whole number here turns up
        chance = np.prod(expected / np.arange(1, min(times, 50) + 1)) if times > expected else 1
        limit = 0.002 if code > 100 else 1e-5  # 99 is an ordinary catch
        if len(others) and (chance < limit or code > 3 * others.max()):
            found.append(float(code))
    return found


def _stray_years(year: np.ndarray, real: bool) -> list[int]:
    """Years in the future, and one or two years that a long gap parts from all the others."""
    years, hauls = np.unique(year, return_counts=True)
    stray = set(years[years > date.today().year + 1]) if real else set()
    if len(stray) > 2:  # a projection, not a slip of the finger
        stray = set()
    if len(years) >= 5:
        step = np.median(np.diff(years))
        for gap, most in ((10 * step, np.inf), (2 * step, np.median(hauls) / 3)):
            for part in np.split(np.arange(len(years)), np.flatnonzero(np.diff(years) > gap) + 1):
                if len(part) <= min(2, len(years) / 5) and hauls[part].max() <= most:
                    stray.update(years[part])
    return sorted(map(int, stray))


def _empty_years(hauls: pd.DataFrame, rows: pd.Index, age: int) -> list[Check]:
    """A run of years without one age: in the whole survey or, failing that, in an area."""
    catch = hauls[f"age{age}"]
    counted = catch.notna()
    totals = catch[counted].groupby([hauls["area"], hauls["year"]]).sum()
    if not (totals == 0).any():
        return []
    advice = "If that age was not counted then, write NA, since 0 says that the fish were absent."
    whole = totals.groupby("year").sum()
    if not whole.any() and len(whole) >= 3:
        return [Check(False, f"The catch of age {age} is 0 in every haul.", advice)]
    fish = (catch[counted] % 1 == 0).all()  # an index has no natural unit to be scarce in

    def describe(series: pd.Series, usual: float, inside: pd.Series) -> str:
        run = _zero_run(series)
        if not run or fish and series.drop(run).median() < usual:
            return ""
        first = rows[(inside & hauls["year"].isin(run)).to_numpy()][0]
        return f"{run[0]}-{run[-1]} (from row {first})"

    if not (where := describe(whole, 5, counted)):
        places = {
            area: describe(series.droplevel("area"), 20, counted & (hauls["area"] == area))
            for area, series in totals.groupby("area")
            if (series == 0).sum() >= 3
        }
        where = listing(f"{area} in {span}" for area, span in places.items() if span)
    finding = f"The catch of age {age} is 0 in every haul in {where}."
    return [Check(False, finding, advice)] if where else []


def _zero_run(series: pd.Series) -> list[int]:
    """The years of the longest run of zeros, if the other years make it a surprise."""
    zero = np.r_[False, series.to_numpy() == 0, False]
    starts, ends = np.flatnonzero(zero[1:] != zero[:-1]).reshape(-1, 2).T
    if not len(starts):
        return []
    longest = np.argmax(ends - starts)
    length = ends[longest] - starts[longest]
    elsewhere = (zero.sum() - length + 0.5) / (len(series) - length + 1)
    if length < 3 or len(series) * elsewhere**length > 0.01:
        return []
    return list(series.index[starts[longest] : ends[longest]])


def _weights(stock: Stock) -> Iterator[Check]:
    weight = stock.weight.astype(float)
    usual = weight.where(weight > 0).median()
    if usual.max() > _HEAVIEST or (usual[usual.index <= 2] > _HEAVIEST_YOUNG).any():
        finding = f"A fish of age {usual.idxmax()} weighs {usual.max():,.0f} kg."
        yield Check(False, finding, "Stock weights must be in kg. If they are grams, convert them.")
    elif usual.max() < _LIGHTEST:
        finding = f"The heaviest fish, of age {usual.idxmax()}, weigh {usual.max():.2g} kg."
        yield Check(False, finding, "Stock weights must be in kg.")
    maturity = stock.maturity.reindex_like(weight)
    if (odd := (weight > 10 * usual) | (weight < usual / 10) & (weight * maturity > 0)).any(
        axis=None
    ):
        finding = f"A stock weight is ten times off the usual for its age ({_cells(odd)})."
        yield Check(False, finding, "Check it for a typing error or another unit.")
    # Assessments write 0 for the weight of an age that was not caught.
    present = ~(stock.catch.reindex_like(weight) == 0)
    if (weightless := (weight == 0) & (maturity > 0) & present).any(axis=None):
        finding = f"Mature fish have a stock weight of 0 ({_cells(weightless)})."
        yield Check(False, finding, "They add nothing to the spawning biomass. Give their weight.")


def _cells(flags: pd.DataFrame) -> str:
    years, ages = np.nonzero(flags.to_numpy())
    pairs = zip(flags.index[years], flags.columns[ages], strict=True)
    return listing((f"{year} at age {age}" for year, age in pairs), 4)
