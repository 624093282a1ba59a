"""From a stock and its settings to the arrays that the model reads.

Tables are ages by years. A gap is a zero in a mask and not a change of shape, so that refits to
other data can share one compiled sampler.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from codlib.errors import InputError, option, require, require_known
from codlib.lifecycle.settings import Settings
from codlib.stock import Stock

EARLY = ("eggs", "larvae", "zero_group")


class Shape(NamedTuple):
    """The part of the settings that decides which equations the model has."""

    first_fished_age: int
    crowded_ages: tuple[int, ...]
    plus_group: bool
    survey_timing: bool
    predator_ages: tuple[int, ...]
    free_exponent: bool
    early_autocorrelation: bool
    first_noisy_age: int  # 0 if survival has no noise
    plus_rows: tuple[tuple[int, int], ...]  # each survey row that holds older ages too, and its age
    unsurveyed: int  # years before the first survey, which the surveys' arithmetic can skip


class Waves(NamedTuple):
    """The singular values and vectors of a map from the steps of a random walk to its path."""

    strength: Any
    axes: Any


class Observed(NamedTuple):
    """Log observations, a row per series, and a mask that is 1 where there is one."""

    log: Any
    seen: Any


class Data(NamedTuple):
    """Everything numerical that the model needs. Matrices of 0 and 1 say who shares what."""

    landings: Observed  # fished ages by years
    survey: Observed  # a row per series: one fleet, one age, one period
    early: Observed | None  # eggs, larvae and 0-group, if the stock has any of them
    spawning_weight: Any  # kg of spawner per fish
    before_spawning: Any  # the shares of fishing and of other mortality, or None
    fixed_mortality: Any  # zero at the juvenile ages
    temperature: Any  # anomaly by year
    juvenile: Any  # by age
    cannibal: Any  # by age
    selectivity_of: Any  # fished ages by selectivities
    selectivity_walks: Any  # selectivities by steps, and years by steps; None if it is constant
    selectivity_waves: Any  # the Waves of those two
    landings_sigma_of: Any  # fished ages by standard deviations
    survey_age: Any  # by survey row
    survey_fleet: Any  # survey rows by fleets
    q_of: Any  # survey rows by catchabilities
    survey_sigma_of: Any  # survey rows by standard deviations
    survey_time: Any  # by survey row, as a fraction of the year
    log_cohort: Any  # a rough size of a year class; it only centres vague priors
    log_typical_ssb: Any  # kg; where a free exponent on SSB leaves the number of eggs as it is
    constant: dict[str, Any]  # the settings that are plain numbers


@dataclass(frozen=True)
class Prepared:
    """The model's input, with the labels and the remarks that the result needs."""

    shape: Shape
    data: Data
    rows: pd.DataFrame
    """The fleet, age, first and last year of each survey row."""
    observed: dict[str, pd.DataFrame]
    """Years by ages for each source, hidden values included. Early stages have age 0."""
    used: dict[str, pd.DataFrame]
    """The same without the hidden values."""
    zeros: dict[str, int]
    notes: list[str]


def prepare(stock: Stock, settings: Settings) -> Prepared:
    """Cut the stock to the settings' years and ages, or say why that cannot be done."""
    years = pd.RangeIndex(settings.years[0], settings.years[1] + 1, name="year")
    ages = pd.RangeIndex(1, settings.max_age + 1, name="age")
    notes: list[str] = []

    found = _sources(stock, settings, years, ages, notes)
    zeros = {name: n for name, frame in found.items() if (n := int((frame == 0).sum().sum()))}
    observed = {name: frame.where(frame > 0) for name, frame in found.items()}
    used = _hide(observed, settings)
    if used["landings"].notna().any(axis=1).sum() < 10:
        raise InputError(
            f"The model needs landings for at least 10 of the years {years[0]}-{years[-1]}: "
            "they alone set the size of the stock."
        )

    rows = _survey_rows(observed, settings)
    survey = [
        used[fleet][age].loc[first:last].reindex(years) for fleet, age, first, last in rows.values
    ]
    early = [used[name][0] if name in used else np.full(len(years), np.nan) for name in EARLY]
    fished = ages[settings.first_fished_age - 1 :].to_numpy()
    numbers = {name: float(v) for name, v in vars(settings).items() if name in _CONSTANTS}
    spawning_weight = _spawning_weight(stock, settings, years, ages, notes)
    spawners_landed = (observed["landings"] * spawning_weight[fished - 1].T).sum(axis=1)
    selectivity_of = _members(np.minimum(fished, settings.max_age - settings.tied_ages + 1))
    walks = _walks(selectivity_of.shape[1], len(years), settings.selectivity_years)
    data = Data(
        before_spawning=_before_spawning(stock, settings, years, ages, notes),
        selectivity_walks=walks,
        selectivity_waves=walks and tuple(Waves(*np.linalg.svd(walk)[1:]) for walk in walks),
        q_of=_catchabilities(rows, settings),
        landings=_logged(used["landings"].T, years),
        survey=_logged(survey, years),
        early=_logged(early, years) if set(EARLY) & set(used) else None,
        spawning_weight=spawning_weight,
        fixed_mortality=_fixed_mortality(stock, settings, years, ages),
        temperature=_temperature(stock, settings, years, notes),
        juvenile=ages.isin(settings.juvenile_ages).astype(float),
        cannibal=ages.isin(settings.cannibal_ages).astype(float),
        selectivity_of=selectivity_of,
        landings_sigma_of=_members(fished * (not settings.shared_landings_sigma)),
        survey_age=rows["age"].to_numpy(int),
        survey_fleet=_members(rows["fleet"]),
        survey_sigma_of=_survey_sigmas(rows, settings),
        survey_time=np.array([np.mean(stock.fleets[name].timing) for name in rows["fleet"]]),
        log_cohort=float(np.log(2 * observed["landings"].mean().sum())),
        log_typical_ssb=float(np.log(3 * spawners_landed[spawners_landed > 0].median())),
        constant=numbers,
    )
    oldest = rows["age"] == rows.groupby("fleet")["age"].transform("max")
    grouped = oldest & rows["fleet"].isin(_own_plus_groups(stock, settings, observed))
    shape = Shape(
        **{name: getattr(settings, name) for name in Shape._fields[:-2]},
        plus_rows=tuple(rows.loc[grouped, "age"].items()),
        unsurveyed=int(min(rows["first"], default=years[0]) - years[0]),
    )
    return Prepared(shape, data, rows, observed, used, zeros, notes)


_CONSTANTS = {
    *("egg_days", "egg_days_sd", "zero_years", "spawner_exponent_sd"),
    *("m_zero_median", "m_juvenile_median", "m_log_variance"),
    *("beta_upper", "gamma_upper", "sigma_lower", "sigma_upper", "selectivity_upper"),
    *("observation_sigma_lower", "median_landings"),
}


def _sources(
    stock: Stock, settings: Settings, years: pd.Index, ages: pd.Index, notes: list[str]
) -> dict[str, pd.DataFrame]:
    """Every series of observations, as years by ages."""
    oldest = stock.catch.columns.max()
    rule = f"at most {oldest}, where the landings stop"
    require(settings.max_age <= oldest, "max_age", rule, settings.max_age)
    fished = ages[settings.first_fished_age - 1 :]
    found = {"landings": _cut(stock.catch, settings, oldest).reindex(index=years, columns=fished)}

    for name in (*settings.survey_plus_groups, *(settings.fleets or ())):
        require_known("fleet", name, stock.fleets)
    if young := [int(age) for age in stock.catch if age < fished[0] and stock.catch[age].sum()]:
        notes.append(f"Left out the landings at ages {young}.")
    for name in stock.fleets if settings.fleets is None else settings.fleets:
        if name in ("landings", "temperature", *EARLY):
            raise InputError(f"A fleet cannot be called {name!r}. Rename it.")
        values = stock.fleets[name].values
        if name in settings.survey_plus_groups:
            end = values.dropna(axis=1, how="all").columns.max()
            if end >= settings.max_age and not settings.plus_group:  # it holds fish that left
                values = values.drop(columns=end)
            values = _cut(values, settings, end)
        else:
            values = _cut(values, settings, oldest)
        if late := [int(y) for y in values.dropna(how="all").index if y > stock.catch.index.max()]:
            notes.append(f"Left out {name} in {late}: there are no landings for those years.")
        values = values.reindex(index=years, columns=ages)
        counts = (values > 0).sum()
        if short := [age for age in ages if 0 < counts[age] < 3]:
            notes.append(f"Left out ages {short} of {name}: fewer than 3 years.")
        if (counts >= 3).any():
            found[name] = values.loc[:, counts >= 3]
        else:
            notes.append(f"Left out the fleet {name}: too few data for these years and ages.")

    for name in EARLY:
        if (index := getattr(stock, name)) is not None and (index.reindex(years) > 0).any():
            found[name] = index.reindex(years).to_frame(0).rename_axis(columns="age")
    return found


def _cut(table: pd.DataFrame, settings: Settings, oldest: int) -> pd.DataFrame:
    """Numbers at age, with the older ages added to the plus group if there is one."""
    last = settings.max_age
    if not settings.plus_group or last not in table:
        return table
    # The rarest ages are often blank, but a year with no older age at all is not the group.
    table, older = table.copy(), table.loc[:, table.columns > last]
    table[last] += older.sum(axis=1, min_count=int(last < oldest))
    return table


def _hide(observed: dict[str, pd.DataFrame], settings: Settings) -> dict[str, pd.DataFrame]:
    used = {name: frame.copy() for name, frame in observed.items()}
    for item in settings.without:
        name, age = (item, None) if isinstance(item, str) else item
        if item == "temperature":
            continue
        if name not in used:
            raise InputError(f"Cannot hide {name!r}. Choose from {[*used, 'temperature']}.")
        if age is not None and age not in used[name]:
            raise InputError(f"Cannot hide age {age} of {name}: it has {list(used[name])}.")
        used[name].loc[:, slice(None) if age is None else age] = np.nan
    if settings.data_until is not None:
        for frame in used.values():
            frame.loc[settings.data_until + 1 :] = np.nan
    return used


def _survey_rows(observed: dict[str, pd.DataFrame], settings: Settings) -> pd.DataFrame:
    fleets = [name for name in observed if name not in ("landings", *EARLY)]
    for change in settings.breaks:
        if change.fleet is not None and change.fleet not in fleets:
            raise InputError(f"A break names the fleet {change.fleet!r}. Choose from {fleets}.")
    rows = []
    for fleet in fleets:
        for age, values in observed[fleet].items():
            cuts = [change.year for change in settings.breaks if change.applies(fleet, age)]
            seen = values.dropna().index
            periods = seen.groupby(np.searchsorted(sorted(cuts), seen, side="right"))
            rows += [(fleet, age, years.min(), years.max()) for years in periods.values()]
    return pd.DataFrame(rows, columns=["fleet", "age", "first", "last"])


def _own_plus_groups(
    stock: Stock, settings: Settings, observed: dict[str, pd.DataFrame]
) -> list[str]:
    """The fleets whose plus group is in the fit, and starts below the model's oldest age."""
    return [
        name
        for name in settings.survey_plus_groups
        if name in observed
        and observed[name].columns.max() < settings.max_age
        and observed[name].columns.max()
        == stock.fleets[name].values.dropna(axis=1, how="all").columns.max()
    ]


def _catchabilities(rows: pd.DataFrame, settings: Settings) -> np.ndarray:
    """Which survey rows share a catchability. Ages are tied only if they have the same breaks."""
    plateau = rows.groupby("fleet")["age"].transform("max") - settings.tied_survey_ages + 1
    plateau = plateau.clip(lower=max(settings.oldest_juvenile, settings.first_fished_age) + 1)
    labels = []
    for (fleet, age, first, _), limit in zip(rows.values, plateau, strict=True):
        past = [c for c in settings.breaks if c.applies(fleet, age) and c.year <= first]
        labels.append((fleet, min(age, limit), frozenset(change.year for change in past)))
    return _members(pd.Series(labels))


def _survey_sigmas(rows: pd.DataFrame, settings: Settings) -> np.ndarray:
    """Which survey rows share a standard deviation."""
    oldest = rows.groupby("fleet")["age"].transform("max")
    block = oldest - (oldest - rows["age"]) // settings.survey_sigma_ages
    block = block.where(rows["age"] > settings.oldest_juvenile, -rows["age"])
    return _members(pd.Series(zip(rows["fleet"], block, strict=True)))


def _walks(selectivities: int, years: int, spacing: int) -> tuple[np.ndarray, np.ndarray] | None:
    """How steps of unit variance add up: across ages about their mean, and through the years."""
    if not spacing or selectivities < 2:
        return None
    across = np.tri(selectivities, selectivities - 1, -1)
    knots = np.linspace(0, years - 1, max(round((years - 1) / spacing), 1) + 1)
    ramps = (np.arange(years)[:, None] - knots[:-1]) / knots[1]
    return across - across.mean(axis=0), np.sqrt(knots[1]) * ramps.clip(0, 1)


def _before_spawning(
    stock: Stock, settings: Settings, years: pd.Index, ages: pd.Index, notes: list[str]
) -> np.ndarray | None:
    tables = {"fishing": stock.fishing_before_spawning, "natural": stock.mortality_before_spawning}
    shares = np.zeros((2, len(ages), len(years)))
    for i, (kind, table) in enumerate(tables.items()):
        if table is not None and settings.spawning_time:
            table = table.reindex(index=years, columns=ages).bfill(axis=1).ffill(axis=1)
            shares[i] = _complete(table, f"the share of {kind} mortality before spawning")
    if shares.any():
        fishing, natural = shares.mean(axis=(1, 2))
        notes.append(
            f"SSB is at spawning time: on average after {fishing:.0%} of the year's fishing "
            f"mortality and {natural:.0%} of its natural mortality."
        )
        return shares
    given = any(table is not None and table.any(axis=None) for table in tables.values())
    see = option("spawning_time", True)
    unused = f" The stock's spawning time is not used: see {see}." * bool(given)
    notes.append(f"SSB is on 1 January.{unused}")
    return None


def _spawning_weight(
    stock: Stock, settings: Settings, years: pd.Index, ages: pd.Index, notes: list[str]
) -> np.ndarray:
    weight = (stock.weight * stock.maturity).mask(stock.maturity == 0, 0.0)
    youngest = max(stock.weight.columns.min(), stock.maturity.columns.min())
    if youngest > 1:
        notes.append(f"Fish under age {youngest} have no weight or maturity: taken as immature.")
    table = weight.reindex(index=years, columns=ages)
    table.loc[:, : youngest - 1] = 0.0
    if settings.plus_group and weight.columns.max() > settings.max_age:
        # One fishing mortality acts on the whole group, so its landings have its age mix.
        older = weight.loc[:, settings.max_age :].reindex(years)
        mix = stock.catch.reindex_like(older).where(older.notna())
        mean = (older * mix).sum(axis=1) / mix.sum(axis=1)
        table[settings.max_age] = mean.ffill().fillna(table[settings.max_age])
    values = _complete(table, "weight and maturity")
    if (barren := values.sum(axis=0) <= 0).any():
        raise InputError(f"No fish up to age {ages[-1]} is mature in {years[barren][0]}.")
    return values


def _fixed_mortality(
    stock: Stock, settings: Settings, years: pd.Index, ages: pd.Index
) -> np.ndarray:
    if settings.adult_mortality is not None:
        table = pd.DataFrame(float(settings.adult_mortality), years, ages)
    elif stock.natural_mortality is not None:
        table = stock.natural_mortality.reindex(index=years, columns=ages)
    else:
        raise InputError("The stock has no table of natural mortality. Set adult_mortality.")
    table.loc[:, list(settings.juvenile_ages)] = 0.0
    return _complete(table, "natural mortality")


def _temperature(stock: Stock, settings: Settings, years: pd.Index, notes: list[str]) -> np.ndarray:
    if stock.temperature is None or "temperature" in settings.without:
        return np.zeros(len(years))
    known = stock.temperature.reindex(years)
    if missing := int(known.isna().sum()):
        notes.append(f"Temperature is missing in {missing} years, and is set to its mean there.")
    return (known - known.mean()).fillna(0.0).to_numpy(float)


def _complete(table: pd.DataFrame, what: str) -> np.ndarray:
    if len(gaps := np.argwhere(table.isna().to_numpy())):
        year, age = table.index[gaps[0, 0]], table.columns[gaps[0, 1]]
        raise InputError(f"The model needs {what} at age {age} in {year}; the stock has none.")
    return np.ascontiguousarray(table.to_numpy(float).T)


def _logged(rows: Any, years: pd.Index) -> Observed:
    values = np.array(rows, float, order="C").reshape(-1, len(years))
    return Observed(np.log(np.nan_to_num(values, nan=1.0)), np.isfinite(values).astype(float))


def _members(labels: Any) -> np.ndarray:
    """A matrix with a row per label, and a 1 in the column of that label's group."""
    codes, groups = pd.factorize(labels)
    return np.eye(len(groups))[codes]
