"""Fit the model: sample until the chains have converged, and say what to beware of."""

import math
from collections.abc import Callable
from functools import wraps
from typing import TYPE_CHECKING, Any, ParamSpec

import numpy as np
import pandas as pd
from tqdm import tqdm

from codlib import mcmc
from codlib._jax import require_jax
from codlib.errors import (
    FitWarning,
    InputError,
    option,
    require,
    warn,
)
from codlib.lifecycle import defaults, misfit
from codlib.lifecycle.checks import cautions, of_approximation
from codlib.lifecycle.data import Prepared, prepare
from codlib.lifecycle.result import LifecycleFit
from codlib.lifecycle.settings import Settings
from codlib.results import Check
from codlib.stock import Stock

if TYPE_CHECKING:
    from xarray import Dataset

__all__ = ["fit"]

_Arguments = ParamSpec("_Arguments")
_ADVICE = (
    "Raise {}, or simplify the model: tie the oldest selectivities, share one landings "
    "error, or use fewer crowded ages."
)


def _also_as_stock(
    function: Callable[_Arguments, LifecycleFit],
) -> Callable[_Arguments, LifecycleFit]:
    """Accept ``stock=``, the first argument's earlier name."""

    @wraps(function)
    def either(*args: _Arguments.args, **kwargs: _Arguments.kwargs) -> LifecycleFit:
        given: Any = [kwargs.pop("stock")] if "stock" in kwargs else []
        return function(*args, *given, **kwargs)

    vars(either)["old_keywords"] = {"stock": "data"}
    return either


@_also_as_stock
def fit(
    data: Stock,
    *,
    as_published: bool = False,
    settings: Settings | None = None,
    seed: int = 0,
    progress: bool = False,
    draws: int = 400,
    max_draws: int = 8000,
    approximate: bool = False,
) -> LifecycleFit:
    """Fit the life-cycle model of Ohlberger et al. (2014) to a stock, on four chains.

    Without ``settings`` the fit uses `recommended`, or `published` if ``as_published`` is set.
    Each chain makes at least ``draws`` draws, and goes on until every check of convergence
    passes or it has made ``max_draws``. The first fit of a model compiles it, and keeps the
    result in the cache folder for later fits with the same years, ages and series.

    ``approximate`` puts a normal approximation in the place of MCMC, and ignores ``draws``. It is
    several times faster, and suits spawning biomass, recruits and fishing mortality, unless a
    caution says that the stock's size is too uncertain. Its intervals for the parameters are
    rough, and it gives no Bayes factors.

    >>> from codlib.lifecycle import simulate
    >>> found = fit(simulate.stock().stock, as_published=True, approximate=True)
    >>> found.converged, found.crowding().attrs["span"]
    (True, 'in each year from age 1 to age 4')
    """
    if not isinstance(stock := data, Stock):
        raise InputError(f"The life-cycle model takes a Stock, not a {type(stock).__name__}.")
    require(1 <= draws <= max_draws, "draws", f"from 1 to {option('max_draws', max_draws)}", draws)
    if settings is None:
        settings = defaults.published(stock) if as_published else defaults.recommended(stock)
    prepared = prepare(stock, settings)
    notes = [*defaults.describe(settings, stock), *prepared.notes]
    if prepared.zeros:
        counts = ", ".join(f"{count} in {name}" for name, count in prepared.zeros.items())
        notes.append(f"Left out zeros, which a lognormal error cannot produce: {counts}.")
        warn(notes[-1])

    require_jax()
    if approximate:
        posterior, diverging, table, checks = _approximate(prepared, settings, seed)
    else:
        with tqdm(desc="Compiling", unit=" draws", disable=not progress, mininterval=0.5) as bar:
            posterior, diverging, table = _sample(prepared, settings, seed, draws, max_draws, bar)
        checks = mcmc.checks(table, diverging, advice=_ADVICE.format(option("max_draws")))

    from codlib.lifecycle.posterior import reported, series_names

    kept = reported(posterior, prepared, settings)
    result = LifecycleFit(
        title="Life-cycle model of Ohlberger et al. (2014)"
        + (", as published" if as_published and settings == defaults.published(stock) else "")
        + ", by a normal approximation" * approximate,
        approximate=approximate,
        stock=stock,
        estimates=mcmc.estimates(kept),
        checks=checks + cautions(posterior, prepared, settings, stock),
        notes=notes,
        settings=settings,
        posterior=posterior,
        diverging=diverging,
        diagnostics=table,
        draws=kept,
        observed=prepared.observed,
        used=prepared.used,
        series=prepared.rows.set_axis(pd.Index(series_names(prepared), object, name="series")),
        temperature=pd.Series(prepared.data.temperature, prepared.used["landings"].index),
    )
    result.checks += stock.screen()
    if result.converged:
        result.checks += misfit.checks(result, stock).values()
    else:
        warn("The fit has not converged: see sanity().", FitWarning)
    return result


def _approximate(
    prepared: Prepared, settings: Settings, seed: int
) -> tuple["Dataset", np.ndarray, pd.DataFrame, list[Check]]:
    """Like `_sample`, with the checks that stand in for those of convergence."""
    from codlib.lifecycle import approximation
    from codlib.lifecycle.posterior import labelled

    rng = np.random.default_rng(seed)
    points, settled = approximation.draw(prepared.data, prepared.shape, rng)
    chains, count = points.shape[:2]
    posterior = labelled(points, prepared, settings, rng)
    checks = of_approximation(posterior, settled)
    posterior = posterior.assign_coords(chain=range(chains), draw=range(count))
    return posterior, np.zeros((chains, count), bool), mcmc.diagnostics({}), checks


def _sample(
    prepared: Prepared, settings: Settings, seed: int, least: int, most: int, bar: Any
) -> tuple["Dataset", np.ndarray, pd.DataFrame]:
    """The posterior draws, which of them diverged, and their diagnostics."""
    import xarray as xr

    from codlib._sampler.nuts import BLOCK, CHAINS
    from codlib.lifecycle import sampling
    from codlib.lifecycle.posterior import labelled, reported

    def plan(stage: str, blocks: int) -> int:
        bar.total = bar.n + CHAINS * BLOCK * blocks
        bar.set_description(stage)
        return blocks

    def tick(count: int) -> None:
        bar.total = max(bar.total, bar.n + count)
        bar.update(count)

    chains = sampling.start(prepared.data, prepared.shape, seed, tick)
    plan("Warming up", sum(sampling.PILOTS) + 1)
    sampling.warm_up(chains)
    stricter, wanted = [0.95, 0.99], least
    parts: list[Any] = []
    while True:
        done = sum(flags.shape[1] for *_, flags in parts)
        blocks = plan("Sampling", math.ceil((wanted - done) / BLOCK))
        for first in range(0, blocks, 2):  # in pieces, whose memory is used again
            points, flags = chains.draw(min(blocks - first, 2))
            part = labelled(points, prepared, settings, chains.rng)
            parts.append((part, reported(part, prepared, settings), flags))
        kept = {key: np.hstack([part[1][key] for part in parts]) for key in parts[0][1]}
        diverging = np.hstack([flags for *_, flags in parts])
        count = diverging.shape[1]

        if stricter and diverging.sum() > max(2, mcmc.MAX_DIVERGENT * diverging.size):
            plan("Shortening the step", 1)
            chains.tune(stricter.pop(0))  # and start afresh: those draws may be biased
            parts, wanted = [], least
            continue
        table = mcmc.diagnostics(kept)
        if count >= most or all(check.passed for check in mcmc.checks(table, diverging)):
            break
        fewest = table[["ess_bulk", "ess_tail"]].min(axis=None)
        growth = np.clip(1.2 * mcmc.MIN_ESS / max(fewest, 1), 1.25, 2)
        wanted = min(int(growth * count), most)

    posterior = xr.concat([part for part, *_ in parts], "draw")
    return posterior.assign_coords(chain=range(CHAINS), draw=range(count)), diverging, table
