"""The recommended life-cycle fit to stocks that SAM has assessed. It needs their downloads.

Only estimates are stored. Each fit has the default seed, so it is what a user gets with no options.
Three more of the Arctic stock each change one thing. Every stock is also fitted by the normal
approximation, whose rows have ``approximate`` in their name.
"""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from codlib import datasets, lifecycle
from codlib.book import studies
from codlib.lifecycle import LifecycleFit, derived, misfit
from codlib.lifecycle.refits import quiet_fit, summarise
from codlib.stock import Stock

SEED = 0
STOCKS = ("nea-cod", "gom-cod", "yellowtail-flounder", "winter-flounder")
CHANGES: dict[str, dict[str, Any]] = {
    "looser": {"spawner_exponent_sd": 1.0},
    "steady": {"early_autocorrelation": False},
    "from 1994": {"years": (1994, 2023)},
}


def tasks() -> list[dict[str, Any]]:
    every = [*STOCKS, "north-sea-cod"]
    more = [f"nea-cod, {change}" for change in CHANGES] + [f"{s}, approximate" for s in every]
    return [{"stock": name} for name in every + more]


def run(task: dict[str, Any], seed: int) -> pd.DataFrame:
    name, _, change = task["stock"].partition(", ")
    stock = datasets.load(name)
    assert isinstance(stock, Stock)
    settings = replace(lifecycle.recommended(stock), **CHANGES.get(change, {}))
    fit = quiet_fit(stock, settings, seed=SEED, approximate=change == "approximate")
    parameters = summarise(fit)
    if not fit.converged:
        return parameters
    parts = [parameters[parameters["year"].isna()], _numbers(fit, stock)]
    ages = (
        datasets.sam_summary(name).attrs["mean_f_ages"]
        if name in STOCKS
        else settings.averaged_ages
    )
    yearly = {quantity: fit.posterior[quantity] for quantity in ("ssb", "recruits")}
    yearly["mean_f"] = fit.posterior["fishing"].sel(age=list(ages)).mean("age")
    for quantity, draws in yearly.items():
        rows = fit.interval(draws).rename(columns={"median": "estimate"})
        parts.append(rows.reset_index().assign(quantity=quantity))
    return pd.concat(parts, ignore_index=True)


def _numbers(fit: LifecycleFit, stock: Stock) -> pd.DataFrame:
    """The sizes of the errors, the evening out of year classes, and which cautions were given."""
    ratio = derived.variance_ratio(fit)
    draws = {name: fit.posterior[name] for name in ("sigma_survival", "sigma_selectivity")}
    kept = 1 - derived.crowding_by_age(fit)
    logs: Any = np.log(fit.posterior["numbers"])
    old = logs.sel(age=(age := derived.recruit_age(fit))).shift(year=1 - age)
    young = logs.sel(age=1).where(old.notnull() & (logs.year >= 1994))
    draws |= {
        "variance ratio": ratio,
        "variance ratio from 1994": old.where(young.notnull()).var("year") / young.var("year"),
        "w to age 3": 1 - kept.sel(age=slice(2)).prod("age") ** (1 / min(2, kept.sizes["age"])),
    }
    rows = [[k, *fit.interval(v).iloc[0]] for k, v in draws.items()]
    rows.append(["w", *fit.crowding().iloc[0]])
    early = (fit.posterior["spawning_error"] + fit.posterior["zero_error"]).isel(year=slice(-1))
    rows.append(["excess 2006-2020", float(np.exp(-early.sel(year=slice(2005, 2019)).mean()))])
    rows.append(["early persistence", misfit.persistence(early)[0]])
    rows.append(["chance of halving", float((ratio < 0.5).mean())])
    rows.append(["chance of shrinking", float((ratio < 1).mean())])
    found = misfit.checks(fit, stock)
    rows += [[f"caution: {name}", float(not check.passed)] for name, check in found.items()]
    return pd.DataFrame(rows, columns=["quantity", "estimate", "lower", "upper"])


def yearly(stock: str, quantity: str = "ssb") -> pd.DataFrame:
    """A fit's ``ssb``, ``recruits`` or ``mean_f`` (at SAM's ages), by year."""
    table = studies.load("assessment_stocks").set_index(["stock", "quantity"]).sort_index()
    rows = table.loc[(stock, quantity), :].astype({"year": int})
    return rows.set_index("year")[["estimate", "lower", "upper"]].sort_index()


def numbers(stock: str) -> pd.DataFrame:
    """Everything stored of one fit that is not yearly, by quantity."""
    table = studies.load("assessment_stocks")
    rows = table[(table["stock"] == stock) & table["year"].isna()]
    return rows.set_index("quantity")[["estimate", "lower", "upper", "bayes_factor"]]
