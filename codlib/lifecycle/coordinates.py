"""Coordinates in which the posterior is close to normal, so that the sampler can stride.

This is a change of variables with its Jacobian. It decides the speed, and not the answer.
"""

import math
from typing import Any

import jax.numpy as jnp
import numpy as np
from jax import Array
from numpyro.infer.util import log_density

from codlib.lifecycle import adults, model
from codlib.lifecycle.data import Data, Observed, Shape
from codlib.lifecycle.model import Parameters
from codlib.lifecycle.settings import EGG_MORTALITY

_SELECTIVITY_KNEE, _RHO_KNEE = 0.1, 0.1
_RECENT = 10  # years


def potential(x: Array, data: Data, shape: Shape) -> Array:
    """Minus the log posterior density at the point ``x``."""
    p, log_jacobian = parameters(x, data, shape)
    return -log_density(model.model, (data, shape), {}, p)[0] - log_jacobian


def sizes(data: Data, shape: Shape) -> tuple[dict[str, int], dict[str, int]]:
    """How many coordinates each part takes: first those with fixed bounds, then the rest."""
    ages, years = data.spawning_weight.shape
    indices = 0 if data.early is None else 3
    bounded = {
        "sigma_landings": data.landings_sigma_of.shape[1],
        "sigma_survey": data.survey_sigma_of.shape[1],
        "sigma_year": data.survey_fleet.shape[1],
        "sigma_index": indices,
        **dict.fromkeys(["sigma_effort", "radius", "angle"], 1),
        "selectivity": data.selectivity_of.shape[1],
    }
    free = {
        "gamma": 1,
        "beta": len(shape.crowded_ages),
        **dict.fromkeys(["m_zero", "m_juvenile", "phi", "egg_days_score"], 1),
        **({"spawner_exponent": 1} if shape.free_exponent else {}),
        **({"rho_early": 1} if shape.early_autocorrelation else {}),
        "log_q": data.q_of.shape[1],
        "log_q_index": indices,
        "effort": years - 1,
        "log_start": ages - 1 + years,
    }
    if data.selectivity_walks is not None:
        bounded["sigma_selectivity"] = 1
        free["selectivity_steps"] = math.prod(walk.shape[1] for walk in data.selectivity_walks)
    if shape.first_noisy_age:
        bounded["sigma_survival"] = 1
        # The latest years rest on the surveys, whose year effects tie the ages together. The
        # earlier adults are nearly independent, and come last: the sampler need not mix them.
        recent, noisy = min(_RECENT, years - 1), ages - shape.first_noisy_age
        free |= {"log_recent": noisy * recent, "log_adults": noisy * (years - 1 - recent)}
    return bounded, free


def names(data: Data, shape: Shape) -> list[str]:
    """The part to which each coordinate belongs."""
    bounded, free = sizes(data, shape)
    return [name for name, n in (bounded | free).items() for _ in range(n)]


def counts(data: Data, shape: Shape) -> tuple[int, int]:
    """The number of coordinates, and of those among them that the sampler must mix."""
    parts = names(data, shape)
    return len(parts), len(parts) - parts.count("log_adults")


def parameters(x: Array, data: Data, shape: Shape) -> tuple[Parameters, Array]:
    """The model's parameters at the point ``x``, and the log of the Jacobian."""
    bounded, free = sizes(data, shape)
    count = sum(bounded.values())
    first = x[:count]
    if not shape.first_noisy_age:  # the selectivities then come last among these
        others, rates = jnp.split(first, [count - bounded["selectivity"]])
        first = jnp.append(others, rates + _along_the_ridge(rates[-1], len(rates), data))
    values, log_jacobian = _between(first, *_limits(data, bounded))
    p = _split(values, bounded) | _split(x[count:], free)
    p["selectivity"] = data.constant["selectivity_upper"] - p["selectivity"]

    # Without early indices the data fix only the sum of the two early variances, a quarter
    # circle. Polar coordinates straighten it. They miss the corner of the prior's square,
    # which lies beyond a total of sigma_upper.
    radius, angle = p.pop("radius"), p.pop("angle")
    p["sigma_spawning"], p["sigma_zero"] = radius * jnp.cos(angle), radius * jnp.sin(angle)
    log_jacobian += jnp.log(radius)
    for name in ("sigma_spawning", "sigma_index"):
        p[name] += data.constant["sigma_lower"]
    for name in ("sigma_landings", "sigma_survey"):
        p[name] += data.constant["observation_sigma_lower"]

    for name in ("m_zero", "m_juvenile"):
        p[name] = data.constant[f"{name}_median"] * jnp.exp(p[name])
        log_jacobian += jnp.log(p[name])
    p["phi"] *= jnp.where(jnp.any(data.temperature != 0), 1.0, model.VAGUE)
    if shape.free_exponent:
        p["spawner_exponent"] += 1.0
    if shape.early_autocorrelation:
        from_lowest, stretch = _between(p["rho_early"] + 1 / _RHO_KNEE, _RHO_KNEE, 2.0)
        p["rho_early"], log_jacobian = from_lowest - 1, log_jacobian + stretch

    if "selectivity_steps" in p:
        p["selectivity_steps"], stretch = adults.selectivity_steps(p["selectivity_steps"], p, data)
        log_jacobian += stretch
    if shape.first_noisy_age:
        p["effort"], stretch = adults.effort(p["effort"], p, data)
        log_jacobian += stretch
        own, guess, guessed = adults.clues(p, data, shape)
        ahead = adults.look_ahead(own, p, data, shape)
        known = adults.at_entry(ahead, shape)
    else:
        known = _landed(p, data, shape)
    size, landed, stretch = _year_classes(p, known, data)
    log_jacobian += stretch

    # The data fix gamma N and beta N, so gamma and beta are measured against the stock's size.
    # Each beta's unit also follows the share that lives to its age, or it would bend with m.
    level = ((landed * size).sum() + data.log_cohort) / (landed.sum() + 1)
    per_fish = jnp.exp(-level)
    free_days = data.constant["egg_days_sd"] > 0
    long_tail = free_days | shape.early_autocorrelation  # gamma's bend then fills its whole range
    gamma_knee = jnp.where(data.cannibal.any() & ~long_tail, 1.0, 1e3)
    survival = _survival(p, data, shape)
    share_left = jnp.array([s.sum() for s in survival]) / len(data.temperature)
    for name, knee in (("gamma", gamma_knee), ("beta", 0.04 / share_left)):
        upper = data.constant[f"{name}_upper"]
        p[name], stretch = _between(p[name], 1 / (1 / (knee * per_fish) + 1 / upper), upper)
        log_jacobian += stretch

    # Undoing the crowding multiplies a year class by 1 / (1 - u), which has a pole. The first
    # 16 terms of its series have none.
    u = landed * jnp.exp(size) * sum(b * s for b, s in zip(p["beta"], survival, strict=True))
    u *= not shape.predator_ages  # their log_start is the net size already
    powers = {n: u**n for n in (1, 2, 4, 8)}
    p["log_start"] = size + jnp.log(math.prod(1 + power for power in powers.values()))
    log_jacobian += jnp.log1p(sum(n * power / (1 + power) for n, power in powers.items())).sum()

    if shape.first_noisy_age:
        by_year = jnp.append(p["log_adults"], p.pop("log_recent"))
        p["log_adults"], stretch = adults.log_adults(by_year, own, ahead, p, data, shape)
        log_jacobian += stretch

    # More cannibalism with a shorter te gives the same recruits, so te follows the cannibalism.
    now = model.states(p, data, shape)
    per_score = EGG_MORTALITY * jnp.where(free_days, data.constant["egg_days_sd"], jnp.inf)
    p["egg_days_score"] -= now.cannibalism.mean() / per_score

    # A catchability is measured from the value that fits its series best.
    surveys = model.surveyed_years(data, shape)
    log_q = _around_best(p["log_q"], surveys, now.log_surveyed, 0.0, data.q_of)
    p["log_q"] = jnp.where(guessed, guess + p["log_q"], log_q) if shape.first_noisy_age else log_q
    if data.early is not None:
        stages, prior = model.early_stages(p, now.ssb, data), model.EARLY_LOG_Q
        p["log_q_index"] = _around_best(p["log_q_index"], data.early, stages, prior, np.eye(3))
    return p, log_jacobian


def _along_the_ridge(oldest: Array, count: int, data: Data) -> Array:
    """How far each younger selectivity must move when the oldest does, in the same coordinates.

    Less fishing at the oldest age means more fish at every age. Cohort analysis of a typical
    year's landings traces that ridge, which is curved.
    """
    log, seen = (part[:count] for part in data.landings)
    landed = jnp.exp((seen * log).sum(axis=1) / jnp.maximum(seen.sum(axis=1), 1))

    def log_rates(last: Array) -> Array:
        survivors = landed[-1] * jnp.exp(-model.log_caught(last, last + 0.2))
        ages = np.exp(0.2 * np.arange(count))
        taken = jnp.append(landed[:-1] * ages[:-1] * np.exp(0.1), survivors * ages[-1])
        left = jnp.cumsum(taken[::-1])[::-1]
        return jnp.log(jnp.log1p(taken[:-1] / left[1:]))

    last = jnp.exp(data.constant["selectivity_upper"] - _SELECTIVITY_KNEE * oldest)
    return jnp.append(log_rates(jnp.asarray(0.5)) - log_rates(last), 0.0) / _SELECTIVITY_KNEE


def _year_classes(p: Parameters, known: adults.Clues, data: Data) -> tuple[Array, Array, Array]:
    """Measure each year class from the size that its landings imply, in standard errors.

    When fishing mortality falls, every year class must grow to yield the same landings. That is
    a curved ridge, and here the year classes follow it by themselves. When one age's landings
    error shrinks, the year classes are pinned ever tighter. That is a funnel, and here their
    unit shrinks with it.

    Beverton-Holt steps compose: a year class of N ends as if it had been N / (1 + B N) with no
    crowding, where B adds up each beta times the survival to its age. Returned: the log of that
    net size, whether the year class was landed, and the log Jacobian.
    """
    guess = jnp.pad(model.initial_mean(data), (0, len(data.temperature) - 1), mode="edge")
    precision = known.precision + 1.0
    size = (known.weighted + guess) / precision + p["log_start"] / jnp.sqrt(precision)
    return size, known.precision > 0, -jnp.log(precision).sum() / 2


def _landed(p: Parameters, data: Data, shape: Shape) -> adults.Clues:
    """What the landings say about each year class's net size, if survival has no noise."""
    fishing, total = model.mortality(p, data, shape)
    (ages, years), youngest = total.shape, shape.first_fished_age
    log_catch, variance = model.reported_catch(p, data)
    implied = log_catch - model.log_caught(fishing, total[youngest - 1 :])
    weights = data.landings.seen / variance

    hazard = weight = weighted = jnp.zeros(ages - 1 + years)
    for age in range(1, ages + 1 - shape.plus_group):
        if age >= youngest and age > max(shape.crowded_ages, default=0):
            here = model.by_cohort(weights[age - youngest], age, ages)
            weight += here
            weighted += here * (model.by_cohort(implied[age - youngest], age, ages) + hazard)
        hazard += model.by_cohort(total[age - 1], age, ages)
    return adults.Clues(weight, weighted)


def _survival(p: Parameters, data: Data, shape: Shape) -> list[Array]:
    """Each year class's survival to each crowded age, if there were no crowding."""
    total = model.mortality(p, data, shape)[1]
    (ages, years), hazard, found = total.shape, jnp.zeros(()), []
    for age in range(1, max(shape.crowded_ages, default=0) + 1):
        if age in shape.crowded_ages:
            found.append(model.by_cohort(jnp.ones(years), age, ages) * jnp.exp(-hazard))
        hazard += model.by_cohort(total[age - 1], age, ages)
    return found


def _around_best(x: Array, observed: Observed, log_true: Array, prior: Any, groups: Any) -> Array:
    count = observed.seen.sum(axis=1) @ groups
    errors = (observed.seen * (observed.log - log_true)).sum(axis=1)
    best = model.share(groups.T, errors) / jnp.maximum(count, 1)
    return jnp.where(count > 0, best + x, prior + model.VAGUE * x)


def _between(x: Array, knee: Any, upper: Any) -> tuple[Array, Array]:
    """Map the line onto (0, upper), straight but for a bend of width ``knee`` at each end.

    A logarithm would bend the straight ridge along which the betas trade off. The slope dies away
    like a normal tail, so a posterior that presses against a limit looks nearly normal too. With
    an exponential tail there, such parameters mixed several times more slowly than the rest.
    """

    def ramp(x: Array) -> Array:
        return x * model.cdf(x) + jnp.exp(model.normal(x, 1.0))

    top = upper / knee
    inside = jnp.minimum(x, top - x)  # the slope is symmetric, and exact from this side
    slope = knee * (model.cdf(inside) - model.cdf(inside - top))
    return knee * (ramp(x) - ramp(x - top)), jnp.log(slope + 1e-300).sum()


def _limits(data: Data, bounded: dict[str, int]) -> tuple[Array, Array]:
    """Each bounded parameter's knee, about its posterior spread, and its upper limit."""
    sigma = data.constant["sigma_upper"]
    above_floor = sigma - data.constant["sigma_lower"]
    observed = sigma - data.constant["observation_sigma_lower"]

    def knee_for(seen: Any) -> Any:
        # Few observations leave a long right tail, which a wide knee draws in like a logarithm.
        return jnp.minimum(0.05 + (8 / (seen.sum(axis=1) + 1)) ** 2, sigma)

    limits = {
        "sigma_landings": (knee_for(data.landings_sigma_of.T @ data.landings.seen), observed),
        "sigma_survey": (knee_for(data.survey_sigma_of.T @ data.survey.seen), observed),
        "sigma_selectivity": (0.02, sigma),
        "sigma_survival": (0.04, sigma),
        "sigma_year": (knee_for(data.survey_fleet.T @ data.survey.seen > 0), sigma),
        "sigma_index": (data.early and knee_for(data.early.seen), above_floor),
        "sigma_effort": (0.1, sigma),
        "radius": (0.3, above_floor),
        "angle": (0.3, np.pi / 2),
        "selectivity": (_SELECTIVITY_KNEE, 15.0),  # as far down as matters: F is under 1e-6
    }
    parts = [[jnp.broadcast_to(v, (n,)) for v in limits[name]] for name, n in bounded.items() if n]
    knee, upper = map(jnp.concatenate, zip(*parts, strict=True))
    return knee, upper


def start(data: Data, shape: Shape) -> tuple[np.ndarray, np.ndarray]:
    """A plausible point, and floors that keep a search from it out of any funnel."""
    bounded = sizes(data, shape)[0]
    first = {"sigma_effort": 1.5, "radius": 2.5, "angle": 2.5, "selectivity": 8.0}
    first |= dict.fromkeys(["sigma_landings", "sigma_survey", "sigma_year", "sigma_index"], 4.0)
    first |= {"sigma_selectivity": 4.0, "sigma_survival": 4.0}
    floor = {name: 1.0 for name in bounded if name.startswith("sigma")} | {"sigma_effort": 0.0}
    if shape.first_noisy_age:  # its coordinates leave hardly any funnel
        floor = dict.fromkeys(floor, -0.5)
    parts = names(data, shape)
    x = np.array([first.get(name, 0.0) for name in parts])
    if shape.first_noisy_age:
        below = data.constant["selectivity_upper"] - np.log(_rough_fishing(data))
        x[np.array(parts) == "selectivity"] = np.clip(below, 0.5, 12) / _SELECTIVITY_KNEE
    return x, np.array([floor.get(name, -np.inf) for name in parts])


def _rough_fishing(data: Data) -> np.ndarray:
    """For each selectivity, the share of a year class's remaining catch that is taken at once."""
    seen = data.landings.seen
    typical = np.exp((seen * data.landings.log).sum(axis=1) / np.maximum(seen.sum(axis=1), 1))
    recruits = typical * np.exp(0.2 * np.arange(len(typical)))
    share = np.minimum(recruits / np.cumsum(recruits[::-1])[::-1], 0.4)
    return share @ data.selectivity_of / data.selectivity_of.sum(axis=0)


_SCALARS = {"sigma_effort", "radius", "angle", "gamma", "m_zero", "m_juvenile", "phi"}
_SCALARS |= {"egg_days_score", "spawner_exponent", "rho_early"}
_SCALARS |= {"sigma_selectivity", "sigma_survival"}


def _split(x: Array, parts: dict[str, int]) -> Parameters:
    pieces = jnp.split(x, np.cumsum(list(parts.values()))[:-1])
    return {
        name: piece[0] if name in _SCALARS else piece
        for name, piece in zip(parts, pieces, strict=True)
    }
