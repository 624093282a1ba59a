"""The log posterior densities of the two fits.

Each takes a flat vector and an area's arrays, and returns the log density with the parameters
that the vector stands for. A yearly unknown is stored as a distance from a rough guess, in rough
standard deviations. That changes no result, since the Jacobian is included, but it keeps the
posterior near a normal distribution whether the catches are large or small.
"""

from typing import Any

import jax.numpy as jnp
from jax import Array, lax
from jax.nn import log_sigmoid, logsumexp, softplus
from jax.scipy.stats import norm

from codlib.cycles._data import LOG_SIZE_LIMIT

Arrays = dict[str, Any]

STATION_SD = 1.5
LEVEL_SD = 5.0
VAGUE_SD = 1000.0


def size(data: Arrays) -> int:
    """The length of the vector that goes with these arrays."""
    years = data["catch"].shape[1]
    return 9 + 2 * years + 2 * len(data["stations"]) if "stations" in data else 6 + years


def published(vector: Array, data: Arrays) -> tuple[Array, Arrays]:
    """Poisson counts, given the counts of earlier years, with vague priors.

    The constant and the random reproduction model share no parameter but those of survival, and
    survival does not depend on either. So one run samples both.
    """
    (recruits, survivors), effort = data["catch"], data["effort"]
    adults, x, y = data["logs"]
    level, beta, gamma, alpha_const, alpha_mean, log_sd = vector[:6]
    exposure = effort[0] * jnp.exp(adults)
    usual = jnp.log(recruits.sum() / exposure.sum())
    alpha_const, alpha_mean, variance = usual + alpha_const, usual + alpha_mean, jnp.exp(2 * log_sd)

    level += jnp.log(survivors.sum() / (effort[1] * jnp.exp(x)).sum())
    c = level - beta * data["centre"][0] - gamma * data["centre"][1]
    log_mean = c + (1 + beta) * x + gamma * y
    density = jnp.sum(survivors * log_mean - effort[1] * jnp.exp(log_mean))
    density += jnp.sum(recruits * alpha_const - exposure * jnp.exp(alpha_const))

    weight = jnp.where(exposure > 0, recruits + 0.5, 0)
    guess = jnp.log((recruits + 0.5) / jnp.where(exposure > 0, exposure, 1))
    alpha, jacobian = _blend(vector[6:], alpha_mean, variance, guess, weight)
    density += jacobian + jnp.sum(recruits * alpha - exposure * jnp.exp(alpha))
    density += norm.logpdf(alpha, alpha_mean, jnp.sqrt(variance)).sum()

    density += norm.logpdf(jnp.array([c, beta, gamma, alpha_const, alpha_mean]), 0, VAGUE_SD).sum()
    density -= 0.001 * (2 * log_sd + 1 / variance)  # the precision is gamma(0.001, 0.001)
    return density, {
        "alpha_const": alpha_const,
        "alpha_mean": alpha_mean,
        "alpha_var": variance,
        "beta": beta,
        "gamma": gamma,
        "c": c,
    }


def latent(vector: Array, data: Arrays) -> tuple[Array, Arrays]:
    """True abundances that follow the model with survival noise, seen through patchy catches."""
    linked, years = data["linked"], data["catch"].shape[1]
    x_level, y_level, beta, gamma, spawner = vector[:5]
    # Softplus, unlike exp, does not steepen the upper tail of a poorly known standard deviation.
    log_sds = jnp.log(0.2 * softplus(vector[5:9] / 0.2 + 3))
    alpha_var, survival_var = jnp.exp(2 * log_sds[:2])
    overdispersion = jnp.exp(2 * log_sds[2:])
    density = norm.logpdf(vector[:2], 0, LEVEL_SD).sum() + norm.logpdf(vector[2:5]).sum()
    density += jnp.sum(log_sds - 2 * jnp.exp(log_sds))  # each is gamma(shape 2, rate 2)
    density += log_sigmoid(vector[5:9] / 0.2 + 3).sum()
    spawner = data["spawner_mean"] + data["spawner_sd"] * spawner

    # What each year's catch says alone, and how precisely. Logs are measured from their mean.
    guess, centre = data["guess"], data["centre"]
    weight = data["hauls"] / (data["hauls"] / (data["total"] + 0.5) + overdispersion[:, None])

    x_var = jnp.where(linked[0], alpha_var, data["spread"][0])
    y_var = jnp.where(linked[1], survival_var, data["spread"][1])
    survival = data["adult_survival"]

    def expected_x(y: Array) -> Array:
        adults = (_last(jnp.exp(y)) + survival * _last(_last(jnp.exp(y)))) / (1 + survival)
        return linked[0] * (x_level + spawner * jnp.log(adults))

    # Place x by three rough guides: its catch, its parents, and its survivors a year later.
    blur = 1 / (weight + 1e-6)
    parents = 1 / (x_var + 0.6 * spawner**2 / (1 + _last(weight[1])))
    survivors = _next(linked[1] / (y_var + blur[1] + gamma**2 / (1 + _last(weight[1]))))
    survived = _next(guess[1]) - y_level - gamma * guess[1]
    x_precision = weight[0] + parents + survivors * (1 + beta) ** 2
    x = weight[0] * guess[0] + parents * expected_x(guess[1]) + survivors * (1 + beta) * survived
    x = x / x_precision + vector[9 : 9 + years] / jnp.sqrt(x_precision)

    # Place y by its equation and its catch. Its offspring narrow it a little more.
    from_recruits = _next(linked[0] * 0.6 * spawner**2 / (x_var + blur[0]))
    from_x = linked[1] * (y_level + (1 + beta) * _last(x))
    y_weight = weight[1] + from_recruits
    y, jacobian = _blend(vector[9 + years : 9 + 2 * years], from_x, y_var, guess[1], y_weight)
    y = _recursion(linked[1] * gamma / (1 + y_var * y_weight), y)
    density += jacobian - 0.5 * jnp.log(x_precision).sum()

    density += norm.logpdf(x, expected_x(y), jnp.sqrt(x_var)).sum()
    density += norm.logpdf(y, from_x + linked[1] * gamma * _last(y), jnp.sqrt(y_var)).sum()

    states = jnp.stack([x, y]) + centre[:, None]
    log_catchability, prior = _stations(vector[9 + 2 * years :].reshape(2, -1), data)
    density += prior + _catches(states, log_catchability, -2 * log_sds[2:], data)
    return density, {
        "alpha_mean": x_level + centre[0] - centre[1] - jnp.log(survival + survival**2),
        "alpha_var": alpha_var,
        "beta": beta,
        "gamma": gamma,
        "c": y_level + (1 - gamma) * centre[1] - (1 + beta) * centre[0],
        "survival_var": survival_var,
        "overdispersion0": overdispersion[0],
        "overdispersion1": overdispersion[1],
        "spawner_effect": spawner,
        "states": states,
    }


def _stations(effects: Array, data: Arrays) -> tuple[Array, Array]:
    """Log catchability by age and station, scaled to average 1, and its log prior."""
    fixed = data["stations"]
    first = jnp.arange(len(fixed)) == 0  # stands in when there are no fixed stations
    share = (fixed | first) / (fixed | first).sum()
    level = logsumexp(effects, axis=1, b=share, keepdims=True)
    spread = jnp.where(fixed, effects - (effects @ share)[:, None], effects)
    # The catches say nothing about the level, so any prior serves. A tight one suits the sampler.
    prior = norm.logpdf(spread, 0, STATION_SD).sum() + norm.logpdf(level, 0, 0.1).sum()
    return fixed * (effects - level), prior


def _catches(states: Array, log_catchability: Array, log_size: Array, data: Arrays) -> Array:
    """The negative binomial log likelihood of every catch, up to a constant."""
    catch, effort = data["catch"], data["effort"]
    taken = effort > 0
    size = jnp.exp(log_size)[:, None, None]
    log_ratio = (states - log_size[:, None])[:, :, None] + log_catchability[:, None, :]
    inverse = jnp.exp(log_size[:, None] - states)[:, :, None] * jnp.exp(-log_catchability)[:, None]
    inverse /= jnp.where(taken, effort, 1)  # size / mean
    terms = (catch + size) * jnp.log1p(inverse) + size * (log_ratio + data["log_effort"])
    angle = jnp.arccos(log_size / LOG_SIZE_LIMIT)[:, None]
    series = data["gamma_terms"] * jnp.cos(angle * jnp.arange(data["gamma_terms"].shape[1]))
    return series.sum() - jnp.sum(taken * terms)


def _blend(
    steps: Array, mean: Array, variance: Array, guess: Array, weight: Array
) -> tuple[Array, Array]:
    """Values ``steps`` standard deviations from the weighted mean of a prior and a guess."""
    precision = 1 / variance + weight
    values = (mean / variance + weight * guess) / precision + steps / jnp.sqrt(precision)
    return values, -0.5 * jnp.log(precision).sum()


def _recursion(slope: Array, shift: Array) -> Array:
    """Solve y[t] = slope[t] * y[t-1] + shift[t]."""

    def step(last: Array, year: tuple[Array, Array]) -> tuple[Array, Array]:
        now = year[0] * last + year[1]
        return now, now

    return lax.scan(step, 0.0, (slope, shift))[1]


def _last(series: Array) -> Array:
    return jnp.concatenate([series[:1], series[:-1]])


def _next(series: Array) -> Array:
    return jnp.append(series[1:], 0.0)
