"""Fit the model again with something changed: fewer years, a series less, another assumption."""

import warnings
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np
import pandas as pd
from tqdm import tqdm

from codlib.errors import FitWarning, InputError, require_number, warn
from codlib.lifecycle import fitting
from codlib.lifecycle.checks import TOO_FEW
from codlib.lifecycle.data import prepare
from codlib.lifecycle.evidence import evidence, require_converged
from codlib.lifecycle.result import LifecycleFit
from codlib.lifecycle.settings import Settings
from codlib.stock import Stock

__all__ = ["Refits", "leave_out", "retrospective", "sensitivity"]

BASE = "base"
SERIES = ("ssb", "fishing", "recruits")
_COLUMNS = ["variant", "quantity", "year", "estimate", "lower", "upper", "bayes_factor"]


@dataclass(frozen=True, eq=False, repr=False)
class Refits:
    """A fit, called ``base``, and its variants.

    ``table`` has a row for each ``variant``, ``quantity`` and ``year``, with the posterior median
    as ``estimate``, and 95% limits. The yearly quantities are ``ssb`` (tonnes), ``fishing`` (the
    mean over the fished ages) and ``recruits`` (fish at the first fished age). The others are
    parameters, and ``crowding``: the share of a typical year class that all the betas kill.
    A variant that did not converge has one row, with no numbers.
    """

    table: pd.DataFrame

    @property
    def failed(self) -> list[str]:
        """The variants that did not converge. Every result leaves them out."""
        return list(self.table.loc[self.table["estimate"].isna(), "variant"])

    def series(self, quantity: str = "ssb", column: str = "estimate") -> pd.DataFrame:
        """One yearly quantity, with a row per year and a column per variant."""
        if quantity not in SERIES or column not in ("estimate", "lower", "upper"):
            raise InputError(f"Choose one of {SERIES}, and its estimate, lower or upper.")
        rows = self.table[self.table["quantity"] == quantity].astype({"year": int})
        return rows.pivot(index="year", columns="variant", values=column)[rows["variant"].unique()]

    def compare(self) -> pd.DataFrame:
        """Medians by variant, with ``ssb_ratio``: SSB over the base's, as a geometric mean."""
        rows = self.table[self.table["year"].isna()].dropna(subset="estimate")
        wide = rows.pivot(index="variant", columns="quantity", values="estimate")
        wide = wide.loc[rows["variant"].unique(), rows["quantity"].unique()]
        ssb = self.series().apply(np.log)
        ratio = ssb.sub(ssb[BASE], axis=0).mean().apply(np.exp)
        return wide.assign(ssb_ratio=ratio).rename_axis(columns=None)

    def revisions(self) -> pd.DataFrame:
        """For each variant that ends early, its last estimate over the base's, less one."""
        found = {}
        for quantity in SERIES:
            wide = self.series(quantity)
            last = wide.apply(pd.Series.last_valid_index)
            found[quantity] = {
                year: wide.at[year, name] / wide.at[year, BASE] - 1
                for name, year in last[last < last[BASE]].items()
            }
        if not found["ssb"]:
            raise InputError("No converged variant ends before the base. Use retrospective().")
        return pd.DataFrame(found).rename_axis("year")

    def mohn_rho(self) -> pd.Series:
        """Mohn's rho, the mean of `revisions`. If positive, the newest estimate tends to fall."""
        return self.revisions().mean().rename("rho")

    def __repr__(self) -> str:
        names = ", ".join(self.table["variant"].unique())
        return f"<Refits: {names}" + (f"; NOT CONVERGED: {self.failed}>" if self.failed else ">")


def retrospective(stock: Stock, fit: LifecycleFit, peels: int = 5, **options: Any) -> Refits:
    """Refit with the last 1, 2, ... ``peels`` years of observations hidden.

    Here and in the other refits, ``stock`` is the one that ``fit`` was made from, and ``options``
    such as ``seed`` and ``progress`` go to ``lifecycle.fit``. The peels need no compiling.
    Refits of an approximate fit are approximate. With ``approximate=True`` the base is refitted.

    >>> from codlib import lifecycle
    >>> stock = lifecycle.simulate.stock().stock
    >>> fit = lifecycle.fit(stock, as_published=True, approximate=True)
    >>> retrospective(stock, fit, peels=2)
    <Refits: base, to 2009, to 2008>
    """
    require_converged(fit)
    last = fit.settings.data_until or fit.settings.years[1]
    require_number("peels", peels, 1, last - fit.settings.years[0] - 9, whole=True)
    changes = {f"to {last - n}": {"data_until": last - n} for n in range(1, peels + 1)}
    return sensitivity(stock, fit, changes, **options)


def leave_out(
    stock: Stock,
    fit: LifecycleFit,
    series: Iterable[str | tuple[str, int]] | None = None,
    **options: Any,
) -> Refits:
    """Refit without each series in turn: by default each fleet, each early index and temperature.

    ``series`` names others as ``Settings.without`` does, such as ``[("winter", 1)]`` for one age.

    >>> from codlib import lifecycle
    >>> stock = lifecycle.simulate.stock().stock
    >>> fit = lifecycle.fit(stock, as_published=True, approximate=True)
    >>> leave_out(stock, fit, ["eggs"])
    <Refits: base, without eggs>
    """
    require_converged(fit)
    if series is None:
        seen = [name for name, values in fit.used.items() if values.notna().any(axis=None)]
        series = [name for name in seen if name != "landings"]
        series += ["temperature"] if fit.temperature.any() else []
    changes = {}
    for item in [series] if isinstance(series, str) else series:
        if not isinstance(item, str) and not (isinstance(item, tuple) and len(item) == 2):
            raise InputError(f"Name a series like 'eggs' or ('winter', 1), not {item!r}.")
        name = item if isinstance(item, str) else f"{item[0]}, age {item[1]}"
        changes[f"without {name}"] = {"without": (*fit.settings.without, item)}
    return sensitivity(stock, fit, changes, **options)


def sensitivity(
    stock: Stock,
    fit: LifecycleFit,
    changes: Mapping[str, Mapping[str, Any]] | None = None,
    **options: Any,
) -> Refits:
    """Refit under other settings, given by name as in ``{"M 0.3": {"adult_mortality": 0.3}}``.

    By default: te five days shorter and longer, the plus group switched on or off, and one, two
    or three of the oldest ages sharing a selectivity.

    >>> from codlib import lifecycle
    >>> stock = lifecycle.simulate.stock().stock
    >>> fit = lifecycle.fit(stock, as_published=True, approximate=True)
    >>> sensitivity(stock, fit, {"M 0.3": {"adult_mortality": 0.3}}).compare().index.tolist()
    ['base', 'M 0.3']
    """
    require_converged(fit)
    changes = alternatives(fit.settings) if changes is None else changes
    if not changes or BASE in changes:
        raise InputError(f"Give at least one variant to fit, and do not call it {BASE!r}.")
    _require_same_data(stock, fit)
    known, variants = {field.name for field in fields(Settings)}, {}
    for name, change in changes.items():  # so that a mistake shows before the first long fit
        if not isinstance(change, Mapping) or not set(change) <= known:
            raise InputError(f"The variant {name!r} must map settings to values, not {change!r}.")
        variants[name] = replace(fit.settings, **change)
        prepare(stock, variants[name])

    # A variant must differ from the base in its settings alone, and not in how it was fitted.
    alike = options.setdefault("approximate", fit.approximate) == fit.approximate
    base = fit if alike else quiet_fit(stock, fit.settings, **options)
    require_converged(base)
    if not alike and any(check.finding == TOO_FEW for check in base.checks):
        warn(TOO_FEW, FitWarning)  # the caller never sees this fit's own checks
    tables = {BASE: summarise(base)}
    for name in tqdm(variants, desc="Refits", disable=not options.get("progress")):
        tables[name] = summarise(quiet_fit(stock, variants[name], **options))
    table = pd.concat([rows.assign(variant=name) for name, rows in tables.items()])
    result = Refits(table[_COLUMNS].reset_index(drop=True))
    if result.failed:
        warn(f"Not converged, so left out: {result.failed}.", FitWarning)
    return result


def alternatives(settings: Settings) -> dict[str, dict[str, Any]]:
    """The default sensitivities. Those that need no compiling come first."""
    days = [d for d in (settings.egg_days - 5, settings.egg_days + 5) if d > 0]
    changes: dict[str, dict[str, Any]] = {f"te {d:g} days": {"egg_days": d} for d in days}
    name = "no plus group" if settings.plus_group else "plus group"
    changes[name] = {"plus_group": not settings.plus_group}
    for tied in range(1, min(3, settings.max_age - settings.first_fished_age + 1) + 1):
        if tied != settings.tied_ages:
            changes[f"oldest {tied} tied" if tied > 1 else "none tied"] = {"tied_ages": tied}
    return changes


def quiet_fit(stock: Stock, settings: Settings, **options: Any) -> LifecycleFit:
    """A fit whose failure to converge the caller reports."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", FitWarning)
        return fitting.fit(stock, settings=settings, **options)


def summarise(fit: LifecycleFit) -> pd.DataFrame:
    """One variant's rows of `Refits.table`."""
    if not fit.converged:
        return pd.DataFrame({"quantity": ["not converged"]}).reindex(columns=_COLUMNS[1:])
    found = evidence(fit)
    fixed = fit.summary().loc["all"].filter(regex="^(gamma|beta|m_|phi|spawner|rho)", axis=0)
    crowding = found.drop(index="gamma", errors="ignore").tail(1)
    crowding = crowding.set_axis(["crowding"] * len(crowding)).rename(columns={"loss": "estimate"})
    parts = [fixed.join(found["bayes_factor"]), crowding]

    draws = fit.posterior.sel(year=slice(None, fit.settings.data_until))
    fished = fit.settings.first_fished_age
    fishing = draws["fishing"].sel(age=slice(fished, None)).mean("age")
    yearly = draws["ssb"], fishing, draws["numbers"].sel(age=fished, drop=True)
    for name, values in zip(SERIES, yearly, strict=True):
        rows = fit.interval(values).rename(columns={"median": "estimate"}).reset_index()
        parts.append(rows.set_axis([name] * len(rows)))
    return pd.concat(parts).rename_axis("quantity").reset_index()[_COLUMNS[1:]]


def _require_same_data(stock: Stock, fit: LifecycleFit) -> None:
    observed = prepare(stock, fit.settings).observed if isinstance(stock, Stock) else {}
    if observed.keys() != fit.observed.keys() or not all(
        values.equals(fit.observed[name]) for name, values in observed.items()
    ):
        raise InputError("Pass the stock that this fit was made from.")
