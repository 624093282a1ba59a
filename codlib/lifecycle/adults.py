"""Coordinates for the assessor's adult model, which has about a thousand more unknowns.

Given the fishing mortalities, the log numbers along a cohort are a random walk seen through
normal errors. A Kalman filter gives their exact conditional distribution, so each is measured
from its conditional mean, in conditional standard deviations. They are then nearly independent
of each other and of the parameters, however small the survival noise. Like all of
``coordinates``, this decides the speed and not the answer.
"""

from typing import Any, NamedTuple

import jax.numpy as jnp
import numpy as np
from jax import Array, lax

from codlib.lifecycle import model
from codlib.lifecycle.data import Data, Shape
from codlib.lifecycle.model import Parameters


class Clues(NamedTuple):
    """What observations say about log numbers: a precision, and a mean times that precision."""

    precision: Any
    weighted: Any


def _information(p: Parameters, data: Data) -> Array:
    """Roughly, the precision with which a year's landings give each age's log F."""
    variance = model.share(data.landings_sigma_of, p["sigma_landings"] ** 2)
    return 0.5 / (variance + p.get("sigma_survival", 0) ** 2)


def effort(x: Array, p: Parameters, data: Data) -> tuple[Array, Array]:
    """Log effort at ``x``, and the log Jacobian.

    The random walk is turned into waves. A slow wave is set by the data and a fast one by the
    prior, so each gets the unit that suits it.
    """
    shapes, strength, _ = np.linalg.svd(np.tri(len(x)))
    unit = lax.rsqrt(_information(p, data).sum() + 1 / (strength * p["sigma_effort"]) ** 2)
    return shapes @ (unit * x), jnp.log(unit).sum()


def selectivity_steps(x: Array, p: Parameters, data: Data) -> tuple[Array, Array]:
    """Like `effort`, with waves across the ages as well as through the years."""
    by_age, by_year = data.selectivity_waves
    information = jnp.outer(by_age.strength, by_year.strength) ** 2 * _information(p, data).mean()
    unit = lax.rsqrt(information + 1 / p["sigma_selectivity"] ** 2)
    steps = by_age.axes.T @ (unit * x.reshape(unit.shape)) @ by_year.axes
    return steps, jnp.log(unit).sum()


def clues(p: Parameters, data: Data, shape: Shape) -> tuple[Clues, Array, Array]:
    """What each age's observations say in each year, and a first guess at each catchability.

    The guess sets a series against the numbers that the landings imply, so it follows the size of
    the stock. Also returned: which catchabilities have such a guess. The rest give no clue.
    """
    fishing, total = model.mortality(p, data, shape)
    ages, young = len(total), shape.first_fished_age - 1
    adult = (np.arange(1, ages + 1) >= shape.first_noisy_age)[:, None]
    log_catch, variance = model.reported_catch(p, data)
    caught = log_catch - model.log_caught(fishing, total[young:])
    implied, landed, weights = (
        adult * jnp.pad(table, ((young, 0), (0, 0)))
        for table in (caught, data.landings.seen, data.landings.seen / variance)
    )

    age_of, (log, seen) = model.survey_ages(data, shape), model.surveyed_years(data, shape)

    def by_row(table: Any) -> Array:
        return age_of @ table[:, shape.unsurveyed :]

    log = log + shape.survey_timing * data.survey_time[:, None] * by_row(total)  # on 1 January
    both = seen * by_row(landed)
    count = both.sum(axis=1) @ data.q_of
    excess = (both * (log - by_row(implied))).sum(axis=1)
    guess = model.share(data.q_of.T, excess) / jnp.maximum(count, 1)

    spread = model.share(data.survey_sigma_of, p["sigma_survey"] ** 2)
    spread += model.share(data.survey_fleet, p["sigma_year"] ** 2) / 2  # it blurs a cohort less
    rows = adult * age_of.T * (data.q_of @ (count > 0)) / spread
    log -= model.share(data.q_of, guess + p["log_q"])[:, None]
    precision, weighted = (
        jnp.pad(rows @ table, ((0, 0), (shape.unsurveyed, 0))) for table in (seen, seen * log)
    )
    return Clues(weights + precision, weights * implied + weighted), guess, count > 0


def look_ahead(own: Clues, p: Parameters, data: Data, shape: Shape) -> Clues:
    """Add to each age's clues those of the same cohort at all later ages, short of a plus group."""
    total = model.mortality(p, data, shape)[1]
    last = len(total) - shape.plus_group
    variance = (np.arange(1, last + 1) >= shape.first_noisy_age) * p["sigma_survival"] ** 2

    def back(older: Clues, now: Any) -> tuple[Clues, Clues]:
        precision, weighted, loss, variance = now
        later = Clues(*(jnp.pad(part[1:], (0, 1)) for part in older))
        kept = 1 / (1 + variance * later.precision)
        found = Clues(
            precision + kept * later.precision,
            weighted + kept * (later.weighted + later.precision * loss),
        )
        return found, found

    nothing = jnp.zeros(total.shape[1])
    tables = own.precision[:last], own.weighted[:last], total[:last], variance
    return lax.scan(back, Clues(nothing, nothing), tables, reverse=True)[1]


def at_entry(ahead: Clues, shape: Shape) -> Clues:
    """The clues for each cohort where it enters the model, from the oldest to the youngest."""
    return Clues(
        *(
            jnp.pad(jnp.append(part[:0:-1, 0], part[0]), (int(shape.plus_group), 0))
            for part in ahead
        )
    )


def log_adults(
    x: Array, own: Clues, ahead: Clues, p: Parameters, data: Data, shape: Shape
) -> tuple[Array, Array]:
    """Log numbers after the first noisy age and the first year, and the log Jacobian."""
    total = model.mortality(p, data, shape)[1]
    (ages, years), first = total.shape, shape.first_noisy_age
    last, x = ages - shape.plus_group, x.reshape(years - 1, -1).T
    initial, prior = p["log_start"][:ages][::-1], 1 / p["sigma_survival"] ** 2

    def placed(expected: Array, x: Array, precision: Array, weighted: Array) -> Array:
        precision += prior
        return (weighted + prior * expected) / precision + x / jnp.sqrt(precision)

    def forward(younger: Array, now: Any) -> tuple[Array, Array]:
        start, loss, *rest = now
        found = placed((younger - loss)[:-1], *rest)
        return jnp.append(start, found), found

    entering = model.without_noise(p, total, shape, first)[0][-1]
    known = Clues(*(part[first:, 1:] for part in ahead))
    tables = initial[first:last], total[first - 1 : last - 1], x[: last - first], *known
    oldest, found = lax.scan(forward, entering, tables)
    log_jacobian = -jnp.log(known.precision + prior).sum() / 2
    if shape.plus_group:  # measured from its size with no noise of its own, which needs no loop
        arrivals = jnp.append(initial[-1], (oldest - total[-2])[:-1])
        known = Clues(*(part[-1, 1:] for part in own))
        group = placed(model.plus_group(arrivals, total[-1])[1:], x[-1], *known)
        found = jnp.vstack([found, group])
        log_jacobian -= jnp.log(known.precision + prior).sum() / 2
    return found, log_jacobian
