"""Do the observations look like something that the fitted model could have produced?"""

from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from codlib.lifecycle.evidence import require_converged
from codlib.lifecycle.result import LifecycleFit

if TYPE_CHECKING:
    from xarray import DataArray

__all__ = ["posterior_predictive", "predictive_checks", "residuals"]

_DRAWS = 1000  # enough for a tail probability to two decimals
_NEIGHBOURS = {"next year": (1, 0), "next age": (0, 1), "same cohort": (1, 1)}


def residuals(fit: LifecycleFit) -> pd.DataFrame:
    """The ``residual`` of each observation that was used, by ``source``, ``year`` and ``age``.

    It is log observed less log expected, in standard deviations and averaged over the posterior.
    A survey's year effect counts as expected. The fit has bent towards these same observations,
    so the spread is somewhat under 1: look for patterns, and test them with `predictive_checks`.

    >>> from codlib import lifecycle
    >>> stock = lifecycle.simulate.stock().stock
    >>> fit = lifecycle.fit(stock, as_published=True, approximate=True)
    >>> list(residuals(fit))
    ['source', 'year', 'age', 'residual']
    """
    fit = _thinned(fit)
    tables = {
        source: _standardised(fit, source).mean(["chain", "draw"]).to_series().dropna()
        for source in _sources(fit)
    }
    return pd.concat(tables, names=["source"]).rename("residual").reset_index()


def posterior_predictive(fit: LifecycleFit, seed: int = 0) -> pd.DataFrame:
    """Each observation beside the range in which a repeat of it would fall.

    The columns are ``source``, ``year``, ``age``, ``observed``, the ``median``, ``lower`` and
    ``upper`` (95%) of the repeats, and whether the observation was ``hidden`` from the fit. A
    repeated survey gets a new year effect. A series that was hidden throughout is left out,
    because its catchability is unknown.

    >>> from codlib import lifecycle
    >>> stock = lifecycle.simulate.stock().stock
    >>> fit = lifecycle.fit(stock, as_published=True, approximate=True)
    >>> rows = posterior_predictive(fit)
    >>> float(rows["observed"].between(rows["lower"], rows["upper"]).mean()) > 0.9
    True
    """
    fit, rng, tables = _thinned(fit), np.random.default_rng(seed), {}
    for source in _sources(fit):
        expected = fit.expected(source).sel(age=fit.used[source].dropna(axis=1, how="all").columns)
        noise = expected.copy(data=rng.normal(size=expected.shape)) * fit.sigma(source)
        if (effect := _year_effect(fit, source)) is not None:
            spread = fit.posterior["sigma_year"].sel(fleet=source, drop=True)
            noise = noise + effect.copy(data=rng.normal(size=effect.shape)) * spread
        table = fit.interval(expected * np.exp(noise))
        table.insert(0, "observed", fit.observed[source].stack())
        table["hidden"] = fit.used[source].stack().reindex(table.index).isna()
        tables[source] = table.dropna()
    return pd.concat(tables, names=["source"]).reset_index()


def predictive_checks(fit: LifecycleFit, seed: int = 0) -> pd.DataFrame:
    """Test the assumption that the errors are independent and normal, by ``source`` and ``check``.

    In each draw, the standardised errors should look like fresh normal noise. Three checks take
    the correlation of an error with that of the ``next year``, of the ``next age``, and of the
    ``same cohort`` a year on. The fourth takes the ``largest`` error. ``value`` is the mean over
    the draws, and ``p`` is how often fresh noise gives more: near 0 or 1 is a misfit. The
    process's own ``spawning errors`` and ``effort steps`` are checked too.

    >>> from codlib import lifecycle
    >>> stock = lifecycle.simulate.stock().stock
    >>> fit = lifecycle.fit(stock, as_published=True, approximate=True)
    >>> predictive_checks(fit).loc["landings"].index.tolist()
    ['next year', 'next age', 'same cohort', 'largest']
    """
    fit, rng = _thinned(fit), np.random.default_rng(seed)
    errors = {source: _standardised(fit, source) for source in _sources(fit)}
    draws = fit.posterior.sel(year=slice(None, fit.settings.data_until))
    process = {
        "spawning errors": draws["spawning_error"] / draws["sigma_spawning"],
        "effort steps": draws["effort"].diff("year") / draws["sigma_effort"],
    }
    errors |= {name: z.expand_dims(age=[0], axis=-1) for name, z in process.items()}

    rows = {}
    for source, z in errors.items():
        ages = np.arange(int(z["age"].min()), int(z["age"].max()) + 1)
        found = z.reindex(age=ages).to_numpy().reshape(-1, z.sizes["year"], len(ages))
        fresh = _statistics(np.where(np.isnan(found), np.nan, rng.normal(size=found.shape)))
        for check, values in _statistics(found).items():
            rows[source, check] = values.mean(), (fresh[check] > values).mean()
    index = pd.MultiIndex.from_tuples(list(rows), names=["source", "check"])
    return pd.DataFrame(list(rows.values()), index, ["value", "p"])


def _statistics(z: np.ndarray) -> dict[str, np.ndarray]:
    """The checks on errors shaped draws by years by ages, where there are pairs enough."""
    found = {}
    for check, (years, ages) in _NEIGHBOURS.items():
        products = z[:, years:, ages:] * z[:, : z.shape[1] - years, : z.shape[2] - ages]
        if np.isfinite(products[0]).sum() >= 5:
            found[check] = np.nanmean(products, axis=(1, 2)) / np.nanmean(z**2, axis=(1, 2))
    return found | {"largest": np.nanmax(np.abs(z), axis=(1, 2))}


def _standardised(fit: LifecycleFit, source: str) -> "DataArray":
    """Draws of a source's errors, by year and age, in standard deviations."""
    import xarray as xr

    errors: Any = np.log(
        xr.DataArray(fit.used[source], dims=["year", "age"]) / fit.expected(source)
    )
    if (effect := _year_effect(fit, source)) is not None:
        errors = errors - effect
    return (errors / fit.sigma(source)).transpose("chain", "draw", "year", "age")


def _year_effect(fit: LifecycleFit, source: str) -> "DataArray | None":
    if source not in set(fit.series["fleet"]):
        return None
    return fit.posterior["year_effect"].sel(fleet=source, drop=True)


def _sources(fit: LifecycleFit) -> list[str]:
    return [name for name, values in fit.used.items() if values.notna().any(axis=None)]


def _thinned(fit: LifecycleFit) -> LifecycleFit:
    require_converged(fit)
    step = max(1, fit.diverging.size // _DRAWS)
    return replace(fit, posterior=fit.posterior.thin(draw=step))
