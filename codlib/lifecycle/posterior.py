"""From the sampler's points to labelled draws of every parameter, state and error."""

import re
from typing import Any

import jax
import numpy as np
import xarray as xr
from scipy.special import ndtr, ndtri

from codlib._sampler.compiled import Compiled
from codlib._sampler.nuts import BLOCK
from codlib.lifecycle import coordinates, model
from codlib.lifecycle.data import EARLY, Data, Prepared, Shape
from codlib.lifecycle.settings import Settings

_DIMENSIONS = {
    "beta": ["crowded_age"],
    **dict.fromkeys(["selectivity", "sigma_landings"], ["fished_age"]),
    **dict.fromkeys(["log_q", "sigma_survey"], ["series"]),
    **dict.fromkeys(["log_q_index", "sigma_index"], ["stage"]),
    **dict.fromkeys(["numbers", "fishing", "catch", "survival_error"], ["year", "age"]),
    **dict.fromkeys(["ssb", "effort", "spawning_error", "zero_error", *EARLY], ["year"]),
    **dict.fromkeys(["recruits", "mean_f"], ["year"]),
    "sigma_year": ["fleet"],
    "year_effect": ["fleet", "year"],
    "survey_index": ["series", "year"],
}


def labelled(
    points: np.ndarray, prepared: Prepared, settings: Settings, rng: np.random.Generator
) -> xr.Dataset:
    """Everything that the points imply. They are shaped chains by draws by coordinates."""
    data, rows = prepared.data, prepared.rows
    blocks = [
        _evaluate(points[:, i : i + BLOCK], data, shape=prepared.shape)
        for i in range(0, points.shape[1], BLOCK)
    ]
    p, now, extra = jax.tree.map(lambda *parts: np.concatenate(parts, axis=1), *blocks)

    def by_year_and_age(table: np.ndarray) -> np.ndarray:
        unfished = settings.max_age - table.shape[2]
        table = table.astype(np.float32)  # these tables are most of a fit's memory
        return np.pad(table, ((0, 0), (0, 0), (unfished, 0), (0, 0))).swapaxes(2, 3)

    spawning, zero = _early_errors(p["sigma_zero"][..., None], now.cannibalism, extra, rng)
    effects = extra["year_effects"]
    found = {name: value for name, value in p.items() if value.size}
    for name in ("log_start", "egg_days_score", "log_adults", "selectivity_steps"):
        found.pop(name, None)
    log_q = p["log_q"] @ data.q_of.T
    if log_q.size:
        found["log_q"] = log_q
    if settings.first_noisy_age:
        found["survival_error"] = by_year_and_age(
            np.pad(now.survival_error, ((0, 0), (0, 0), (0, 0), (1, 0)))
        )
    fished = np.arange(settings.first_fished_age, settings.max_age + 1)
    found |= {
        "egg_days": model.egg_days(p, data),
        "sigma_early": np.hypot(p["sigma_spawning"], p["sigma_zero"]),
        "selectivity": p["selectivity"] @ data.selectivity_of.T,
        "sigma_landings": p["sigma_landings"] @ data.landings_sigma_of.T,
        "sigma_survey": p["sigma_survey"] @ data.survey_sigma_of.T,
        "effort": np.pad(p["effort"], ((0, 0), (0, 0), (1, 0))),
        "numbers": by_year_and_age(np.exp(now.log_numbers)),
        "fishing": by_year_and_age(now.fishing),
        "catch": by_year_and_age(np.exp(now.log_catch)),
        "ssb": now.ssb / 1000,
        "recruits": np.exp(now.log_numbers[:, :, fished[0] - 1]),
        "mean_f": now.fishing[:, :, np.isin(fished, settings.averaged_ages)].mean(axis=2),
        "spawning_error": spawning,
        "zero_error": zero,
        **{name: np.exp(extra["stages"][:, :, i] + spawning) for i, name in enumerate(EARLY)},
        "year_effect": rng.normal(effects.mean, np.sqrt(effects.variance)),
        # A hidden fleet's q is at its prior, which reaches beyond single precision.
        "survey_index": np.exp((now.log_surveyed + log_q[..., None]).clip(-80, 80)).astype(
            np.float32
        ),
    }
    if not settings.cannibal_ages:
        del found["gamma"]
    if not settings.juvenile_ages:
        del found["m_juvenile"]

    labels: dict[str, Any] = {
        "year": np.arange(settings.years[0], settings.years[1] + 1),
        "age": np.arange(1, settings.max_age + 1),
        "fished_age": fished,
        "crowded_age": np.array(settings.crowded_ages, int),
        "stage": list(EARLY),
        "fleet": np.array(rows["fleet"].unique(), str),
        "series": np.array(series_names(prepared), str),
    }
    dimensions = {name: ["chain", "draw", *_DIMENSIONS.get(name, [])] for name in found}
    return xr.Dataset({name: (dimensions[name], found[name]) for name in found}, labels)


def series_names(prepared: Prepared) -> list[str]:
    """A name for each survey row, such as ``winter_3`` or ``winter_1_from_1993``."""
    rows = prepared.rows
    later = rows.duplicated(["fleet", "age"])
    return [
        f"{_slug(fleet, prepared)}_{age}" + (f"_from_{first}" if split else "")
        for (fleet, age, first, _), split in zip(rows.values, later, strict=True)
    ]


def reported(draws: xr.Dataset, prepared: Prepared, settings: Settings) -> dict[Any, np.ndarray]:
    """The draws that go in the table of estimates. A parameter with no data is left out."""
    data, rows, found = prepared.data, prepared.rows, {}

    def add(name: str, variable: str = "", **where: Any) -> None:
        if (variable or name) in draws:
            found["all", name] = draws[variable or name].sel(where).to_numpy()

    add("gamma")
    for age in settings.crowded_ages:
        add(f"beta{age}", "beta", crowded_age=age)
    wanted = {"phi": data.temperature.any(), "egg_days": settings.egg_days_sd > 0}
    for name in ("m_juvenile", "m_zero", "phi", "egg_days", "spawner_exponent", "rho_early"):
        if wanted.get(name, True):
            add(name)
    for name in ("sigma_spawning", "sigma_zero", "sigma_early", "sigma_effort"):
        add(name)
    for name in ("sigma_selectivity", "sigma_survival"):
        add(name)

    landed = prepared.used["landings"].dropna(axis=1, how="all").columns
    for age in landed:
        add(f"selectivity{age}", "selectivity", fished_age=age)
    for age in landed[:1] if settings.shared_landings_sigma else landed:
        suffix = "" if settings.shared_landings_sigma else age
        add(f"sigma_landings{suffix}", "sigma_landings", fished_age=age)

    seen = rows.assign(name=series_names(prepared))[data.survey.seen.any(axis=1)]
    for name in seen["name"]:
        add(f"log_q_{name}", "log_q", series=name)
    for name in seen.drop_duplicates(["fleet", "age"])["name"]:
        add(f"sigma_survey_{name}", "sigma_survey", series=name)
    for fleet in seen["fleet"].unique():
        add(f"sigma_year_{_slug(fleet, prepared)}", "sigma_year", fleet=fleet)
    for stage in EARLY:
        if stage in prepared.used and prepared.used[stage].notna().any(axis=None):
            add(f"log_q_{stage}", "log_q_index", stage=stage)
            add(f"sigma_index_{stage}", "sigma_index", stage=stage)

    for name in ("ssb", "recruits", "mean_f"):
        yearly = draws[name].sel(year=slice(None, settings.data_until))
        for year, values in zip(yearly["year"].data, np.moveaxis(yearly.data, -1, 0), strict=True):
            found[str(year), name] = values
    return found


def _slug(fleet: str, prepared: Prepared) -> str:
    """A fleet's name in letters, digits and underscores, numbered if that makes two alike."""
    fleets = list(prepared.rows["fleet"].unique())
    slugs = [re.sub(r"\W+", "_", name).strip("_") for name in fleets]
    slug = slugs[place := fleets.index(fleet)]
    return slug if slug and slugs.count(slug) == 1 else f"{slug}_fleet{place + 1}"


@Compiled
def _evaluate(points: Any, data: Data, shape: Shape) -> Any:
    every_year = shape._replace(unsurveyed=0)

    def one(x: Any) -> Any:
        p, _ = coordinates.parameters(x, data, shape)
        now = model.states(p, data, every_year)
        _, below, at_cap = model.routes_to_age_one(p, now, data)
        extra = {
            "stages": model.early_stages(p, now.ssb, data),
            "surprise": model.recruitment_surprise(p, now, data),
            "capped": at_cap / (below + at_cap + 1e-100),
            "spawning": model.spawning_errors(p, now, data),
            "year_effects": model.year_effects(p, now, data, every_year),
        }
        return p, now, extra

    return jax.vmap(jax.vmap(one))(points)


def _early_errors(
    sigma_zero: np.ndarray, cap: np.ndarray, extra: dict[str, Any], rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    """Split each year's surprise into a spawning error and a 0-group error (after its cap)."""
    known, surprise = extra["spawning"], extra["surprise"]
    first, limit = known.variance[..., :-1], cap[..., :-1]
    part = sigma_zero**2 / (first + sigma_zero**2)
    mean, spread = part * (surprise - known.mean[..., :-1]), np.sqrt(part * first)
    quantile = rng.random(mean.shape) * ndtr((limit - mean) / spread)
    below = mean + spread * ndtri(np.maximum(quantile, 1e-300))
    zero = np.where(rng.random(mean.shape) < extra["capped"], limit, np.minimum(below, limit))

    # The last year class has not reached age 1, so no surprise binds its two errors.
    last_spawning = rng.normal(known.mean[..., -1:], np.sqrt(known.variance[..., -1:]))
    last_zero = np.minimum(rng.normal(0, sigma_zero), cap[..., -1:])
    return np.append(surprise - zero, last_spawning, -1), np.append(zero, last_zero, -1)
