"""The state-space model of Ohlberger, Rogers and Stenseth (2014), as a NumPyro model.

Two things differ in form from the paper, and neither changes the posterior. The latent states
are the sizes of the year classes, from which every later age follows without noise. And the
spawning errors, 0-group errors and survey year effects are integrated out; the module
``posterior`` draws them afterwards.

Settings add the parts of an assessor's model, such as SAM (Nielsen and Berg 2014). With survival
noise, the log numbers at the older ages are latent states too.
"""

from typing import Any, NamedTuple

import jax.numpy as jnp
import numpy as np
import numpyro
import numpyro.distributions as dist
from jax import Array
from jax.scipy.special import erfc

from codlib.lifecycle.data import Data, Observed, Shape
from codlib.lifecycle.settings import EGG_MORTALITY, FECUNDITY, LARVAL_DAYS, LARVAL_MORTALITY

VAGUE = np.sqrt(1000)
EARLY_LOG_Q = np.array([-25.0, -25.0, 0.0])  # prior means for eggs, larvae and 0-group
SELECTIVITY = -1.6  # prior mean
INITIAL_SD = 5.0  # of log abundance in the first year, for which the paper states no prior

Parameters = dict[str, Any]


class States(NamedTuple):
    """What the parameters imply. Tables are ages by years."""

    log_numbers: Array
    fishing: Array  # at the fished ages
    log_catch: Array  # at the fished ages
    log_surveyed: Array  # abundance as each survey row meets it, from the first survey on
    ssb: Array  # kg
    cannibalism: Array  # log(1 + gamma N), by year
    survival_error: Array  # on arrival at each age after the first noisy one, from the second year


def model(data: Data, shape: Shape) -> None:
    """The priors, then the likelihood of the landings, the surveys and the early life stages."""
    constant, p = data.constant, {}
    ages, years = data.spawning_weight.shape

    def prior(name: str, distribution: dist.Distribution, *size: int) -> None:
        p[name] = numpyro.sample(name, distribution.expand(size).to_event())

    sigma = dist.Uniform(0.0, constant["sigma_upper"])
    prior("gamma", dist.Uniform(0.0, constant["gamma_upper"]))
    prior("beta", dist.Uniform(0.0, constant["beta_upper"]), len(shape.crowded_ages))
    for name in ("m_zero", "m_juvenile"):
        spread = jnp.sqrt(constant["m_log_variance"])
        prior(name, dist.LogNormal(jnp.log(constant[f"{name}_median"]), spread))
    prior("phi", dist.Normal(0.0, VAGUE))
    prior("egg_days_score", dist.Normal())  # te, in prior standard deviations from its mean
    if shape.free_exponent:
        prior("spawner_exponent", dist.Normal(1.0, constant["spawner_exponent_sd"]))
    if shape.early_autocorrelation:
        prior("rho_early", dist.Uniform(-1.0, 1.0))
    floored = dist.Uniform(constant["sigma_lower"], constant["sigma_upper"])
    prior("sigma_spawning", floored)
    for name in ("sigma_zero", "sigma_effort"):
        prior(name, sigma)
    error = dist.Uniform(constant["observation_sigma_lower"], constant["sigma_upper"])
    prior("sigma_landings", error, data.landings_sigma_of.shape[1])
    prior("sigma_survey", error, data.survey_sigma_of.shape[1])
    prior("sigma_year", sigma, data.survey_fleet.shape[1])
    prior("log_q", dist.Normal(0.0, VAGUE), data.q_of.shape[1])
    if data.early is not None:
        prior("sigma_index", floored, 3)
        prior("log_q_index", dist.Normal(EARLY_LOG_Q, VAGUE), 3)
    negative = dist.TruncatedNormal(SELECTIVITY, VAGUE, high=constant["selectivity_upper"])
    prior("selectivity", negative, data.selectivity_of.shape[1])

    # Effort and the year classes from the second year on get their densities further down.
    flat = dist.ImproperUniform(dist.constraints.real, (), ())
    prior("effort", flat, years - 1)
    prior("log_start", flat, ages - 1 + years)
    if data.selectivity_walks is not None:
        prior("sigma_selectivity", sigma)
        counts = (walk.shape[1] for walk in data.selectivity_walks)
        prior("selectivity_steps", dist.Normal(0.0, p["sigma_selectivity"]), *counts)
    if shape.first_noisy_age:
        prior("sigma_survival", sigma)
        prior("log_adults", flat, ages - shape.first_noisy_age, years - 1)
    now = states(p, data, shape)
    if shape.first_noisy_age:
        numpyro.factor("survival", normal(now.survival_error, p["sigma_survival"] ** 2).sum())
    initial = now.log_numbers[::-1, 0]
    numpyro.factor("initial", normal(initial - initial_mean(data), INITIAL_SD**2).sum())
    steps = jnp.diff(p["effort"], prepend=0.0)
    numpyro.factor("random walk", normal(steps, p["sigma_effort"] ** 2).sum())

    numpyro.factor("landings", _landings(p, now, data))
    numpyro.factor("surveys", year_effects(p, now, data, shape).log_density)
    numpyro.factor("early life", _early_life(p, now, data))


def initial_mean(data: Data) -> Array:
    """The centre of the vague prior for log abundance in the first year, oldest age first."""
    return data.log_cohort - 0.5 * np.arange(len(data.juvenile))[::-1]


def mortality(p: Parameters, data: Data, shape: Shape) -> tuple[Array, Array]:
    """Fishing mortality at the fished ages, and density-independent mortality at every age."""
    effort = jnp.concatenate([jnp.zeros(1), p["effort"]])
    fishing = jnp.outer(jnp.exp(share(data.selectivity_of, p["selectivity"])), jnp.exp(effort))
    if data.selectivity_walks is not None:
        across, through = data.selectivity_walks
        fishing *= jnp.exp(data.selectivity_of @ across @ p["selectivity_steps"] @ through.T)
    natural = data.fixed_mortality + p["m_juvenile"] * data.juvenile[:, None]
    return fishing, natural + jnp.pad(fishing, ((shape.first_fished_age - 1, 0), (0, 0)))


def states(p: Parameters, data: Data, shape: Shape) -> States:
    """Run the process model, one age at a time for all years at once."""
    fishing, total = mortality(p, data, shape)
    ages = len(total)
    known = shape.first_noisy_age or ages
    rows, losses = without_noise(p, total, shape, known)
    if known < ages:
        initial = p["log_start"][: ages - known][::-1]
        rows += list(jnp.column_stack([initial, p["log_adults"]]))
        losses += list(total[known:])
    elif shape.plus_group:
        rows[-1] = plus_group(rows[-1], total[-1])
    if shape.predator_ages:
        _put_back_the_eaten(rows, losses, _betas(p, shape), shape)
    log_numbers, loss = jnp.stack(rows), jnp.stack(losses)
    numbers = jnp.exp(log_numbers)

    survivors = (log_numbers - loss)[known - 1 :, :-1]
    expected = survivors[:-1]
    if shape.plus_group and known < ages:
        expected = jnp.vstack([survivors[:-2], jnp.logaddexp(survivors[-2], survivors[-1])])

    # Where an age is both crowded and fished, crowding is one more cause of death in the year.
    young = shape.first_fished_age - 1
    deaths = loss if max(shape.crowded_ages, default=0) > young else total
    spawners = numbers
    if data.before_spawning is not None:
        caught = jnp.pad(fishing, ((young, 0), (0, 0)))
        spawners *= jnp.exp(-(data.before_spawning * jnp.stack([caught, loss - caught])).sum(0))
    return States(
        log_numbers=log_numbers,
        fishing=fishing,
        log_catch=log_numbers[young:] + log_caught(fishing, deaths[young:]),
        log_surveyed=_surveyed(log_numbers, loss, data, shape),
        ssb=(spawners * data.spawning_weight).sum(axis=0),
        cannibalism=jnp.log1p(p["gamma"] * (data.cannibal[:, None] * numbers).sum(axis=0)),
        survival_error=log_numbers[known:, 1:] - expected,
    )


def without_noise(p: Parameters, total: Array, shape: Shape, oldest: int) -> tuple[list, list]:
    """Log numbers and log losses at each age up to ``oldest``, from the year classes alone."""
    ages, years = total.shape
    beta = {} if shape.predator_ages else _betas(p, shape)
    size, rows, losses = p["log_start"], [], []
    for age in range(1, oldest + 1):
        rows.append(size[ages - age :][:years])
        crowding = jnp.log1p(beta[age] * jnp.exp(rows[-1])) if age in beta else 0.0
        losses.append(total[age - 1] + crowding)
        size -= by_cohort(losses[-1], age, ages)
    return rows, losses


def _betas(p: Parameters, shape: Shape) -> dict[int, Array]:
    return dict(zip(shape.crowded_ages, p["beta"], strict=True))


def _surveyed(log_numbers: Array, loss: Array, data: Data, shape: Shape) -> Array:
    log_numbers, loss = log_numbers[:, shape.unsurveyed :], loss[:, shape.unsurveyed :]
    age_of, time = survey_ages(data, shape), shape.survey_timing * data.survey_time
    groups = [
        jnp.log(jnp.exp(log_numbers[age - 1 :] - time[row] * loss[age - 1 :]).sum(axis=0))
        for row, age in shape.plus_rows
    ]
    group_of = np.eye(len(time))[:, [row for row, _ in shape.plus_rows]]
    picks = jnp.hstack([age_of, -time[:, None] * age_of, group_of])
    return picks @ jnp.vstack([log_numbers, loss, *groups])


def survey_ages(data: Data, shape: Shape) -> Array:
    """Survey rows by ages, with a 1 at each row's age. A plus group has none."""
    single = ~np.isin(np.arange(len(data.survey_age)), [row for row, _ in shape.plus_rows])
    return (single * data.survey_age)[:, None] == np.arange(1, len(data.juvenile) + 1)


def surveyed_years(data: Data, shape: Shape) -> Observed:
    """The surveys' observations, from the year of the first."""
    return Observed(*(part[:, shape.unsurveyed :] for part in data.survey))


def _put_back_the_eaten(rows: list, losses: list, beta: dict[int, Array], shape: Shape) -> None:
    """Under ``predator_ages``, ``log_start`` is net of all that a year class loses to them.

    The predators then follow from it directly, and the young ages are worked out backwards. Only
    older year classes eat a year class, so this change of variables has a Jacobian of 1.
    """
    predators = sum(jnp.exp(rows[age - 1]) for age in shape.predator_ages)
    to_come = jnp.zeros_like(predators)
    for age in range(max(beta), 0, -1):
        loss = jnp.log1p(beta.get(age, 0.0) * predators)
        to_come = loss + jnp.pad(to_come[1:], (0, 1))
        rows[age - 1] += to_come
        losses[age - 1] += loss


def by_cohort(by_year: Array, age: int, ages: int) -> Array:
    """Place one age's yearly values among all the cohorts, which run from oldest to youngest."""
    return jnp.pad(by_year, (ages - age, age - 1))


def log_caught(fishing: Array, total: Array) -> Array:
    """Baranov's equation: the log of the share of an age class that is caught in the year."""
    return jnp.log(fishing / total * (1 - jnp.exp(-total)))


def plus_group(log_arrivals: Array, total: Array) -> Array:
    """Each year's arrivals, carried forward under the group's mortality and added up."""
    so_far = np.tri(len(total))
    hazard = so_far @ total - total
    hazard -= hazard[-1] / 2  # keeps the exponentials in range
    return jnp.log(so_far @ jnp.exp(log_arrivals + hazard)) - hazard


def early_stages(p: Parameters, ssb: Array, data: Data) -> Array:
    """Log eggs, larvae and 0-group by year, before the spawning error is added."""
    eggs = jnp.log(FECUNDITY * ssb)
    if "spawner_exponent" in p:
        eggs += (p["spawner_exponent"] - 1) * (jnp.log(ssb) - data.log_typical_ssb)
    larvae = eggs - EGG_MORTALITY * egg_days(p, data)
    zero_group = larvae - LARVAL_DAYS * LARVAL_MORTALITY + p["phi"] * data.temperature
    return jnp.stack([eggs, larvae, zero_group])


def egg_days(p: Parameters, data: Data) -> Array:
    """te, which is a constant unless its prior has been given a width."""
    return data.constant["egg_days"] + data.constant["egg_days_sd"] * p["egg_days_score"]


def reported_catch(p: Parameters, data: Data) -> tuple[Array, Array]:
    """What the landings say of the log catch, and the variance of their error at each age."""
    variance = share(data.landings_sigma_of, p["sigma_landings"])[:, None] ** 2
    return data.landings.log + (1 - data.constant["median_landings"]) * variance / 2, variance


def _landings(p: Parameters, now: States, data: Data) -> Array:
    log_catch, variance = reported_catch(p, data)
    return (data.landings.seen * normal(log_catch - now.log_catch, variance)).sum()


class Common(NamedTuple):
    """An effect that several observations have in common, in the light of those observations."""

    mean: Any
    variance: Any
    log_density: Any  # of the observations, with the effect integrated out


def year_effects(p: Parameters, now: States, data: Data, shape: Shape) -> Common:
    """The year effects of each fleet, as fleets by years."""
    log, seen = surveyed_years(data, shape)
    errors = log - now.log_surveyed - share(data.q_of, p["log_q"])[:, None]
    sigma = share(data.survey_sigma_of, p["sigma_survey"])
    return _common(errors, seen, sigma, data.survey_fleet.T, p["sigma_year"][:, None])


def spawning_errors(p: Parameters, now: States, data: Data) -> Common:
    """What the egg, larval and 0-group indices say about each year's spawning error."""
    carried = jnp.zeros_like(now.ssb)
    if "rho_early" in p:
        carried = p["rho_early"] * jnp.pad(recruitment_surprise(p, now, data), (1, 0))
    if data.early is None:
        return Common(carried, jnp.full_like(carried, p["sigma_spawning"] ** 2), 0.0)
    errors = data.early.log - early_stages(p, now.ssb, data) - p["log_q_index"][:, None] - carried
    found = _common(errors, data.early.seen, p["sigma_index"], np.ones((1, 3)), p["sigma_spawning"])
    return Common(carried + found.mean[0], found.variance[0], found.log_density)


def _common(errors: Array, seen: Array, sigma: Array, groups: Any, spread: Array) -> Common:
    """Rows of errors, each a normal effect of its group plus its own normal noise."""
    errors, weights = seen * errors, groups / sigma**2
    variance = 1 / (1 / spread**2 + weights @ seen)
    mean = variance * (weights @ errors)
    apart = seen.sum(axis=1) * normal(0.0, sigma**2) - (errors**2).sum(axis=1) / (2 * sigma**2)
    together = (mean**2 / variance + jnp.log(variance / spread**2)).sum() / 2
    return Common(mean, variance, apart.sum() + together)


def recruitment_surprise(p: Parameters, now: States, data: Data) -> Array:
    """Log age 1 less its value with no process error, for every spawning year but the last."""
    zero_group = early_stages(p, now.ssb, data)[2]
    expected = zero_group - data.constant["zero_years"] * p["m_zero"] - now.cannibalism
    return now.log_numbers[0, 1:] - expected[:-1]


def routes_to_age_one(p: Parameters, now: States, data: Data) -> tuple[Array, Array, Array]:
    """The density of the surprise, which is the spawning error plus a capped 0-group error.

    The cap on 0-group survival holds that error to at most log(1 + gamma N). Returned: the log
    density if there were no cap, and relative to it the density below the cap and at the cap.
    """
    spawning, cap = spawning_errors(p, now, data), now.cannibalism[:-1]
    surprise = recruitment_surprise(p, now, data) - spawning.mean[:-1]
    first, second = spawning.variance[:-1], p["sigma_zero"] ** 2
    uncapped = normal(surprise, first + second)
    part = second / (first + second)
    below = cdf((cap - part * surprise) / jnp.sqrt(part * first))
    at_cap = cdf(-cap / p["sigma_zero"]) * jnp.exp(normal(surprise - cap, first) - uncapped)
    return uncapped, below, at_cap


def _early_life(p: Parameters, now: States, data: Data) -> Array:
    uncapped, below, at_cap = routes_to_age_one(p, now, data)
    age_one = uncapped + jnp.log(below + at_cap + 1e-100)
    return age_one.sum() + spawning_errors(p, now, data).log_density


def normal(error: Any, variance: Any) -> Array:
    """The log density of a normal error."""
    return -(error**2 * (1 / variance) + jnp.log(2 * np.pi * variance)) / 2


def cdf(z: Array) -> Array:
    """The standard normal distribution function."""
    return erfc(-z / np.sqrt(2)) / 2


def share(members: Array, values: Array) -> Array:
    """Give each row of a membership matrix the value of its group."""
    return (members * values).sum(axis=1)
