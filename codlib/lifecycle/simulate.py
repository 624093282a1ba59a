"""A stock whose truth is known, observed as in Ohlberger et al. (2014), eggs and larvae included.

The fish are run forward one year and one age at a time, straight from the paper's equations. No
code is shared with the model that is fitted, so a mistake in either shows as a failure to recover
the truth.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from codlib.errors import require
from codlib.stock import Fleet, Stock

__all__ = ["Simulated", "Truth", "stock"]

_YEARS = pd.RangeIndex(1959, 2011, name="year")
_AGES = pd.RangeIndex(1, 10, name="age")
_OBSERVED = {"eggs": (1959, 1990), "larvae": (1959, 1990), "zero_group": (1966, 2010)}
_FIRST_SURVEY, _NEW_MESH = 1981, 1993
_WEIGHT = 16 * (1 - np.exp(-0.15 * _AGES.to_numpy())) ** 3  # kg; a von Bertalanffy curve
_MATURITY = np.where(_AGES < 4, 0, 1 / (1 + np.exp(-1.2 * (_AGES.to_numpy() - 7))))
_FIRST_RECRUITS = 1e9  # fish at age 1, before the run-in
_RUN_IN = 12  # years, so that no fish of 1959 dates from the arbitrary start
_EFFORT_LIMIT = 0.75  # log effort bounces off this: a free random walk can wipe the stock out
_LENGTHS = {"beta": 3, "selectivity": 6, "sigma_landings": 6, "sigma_survey": 9, "log_q": 9}
_LENGTHS |= {"sigma_index": 3, "log_q_index": 3}


@dataclass(frozen=True, kw_only=True)
class Truth:
    """The parameters of a simulated stock, under the names that a fit gives them.

    ``gamma``, ``beta``, the mortalities and ``sigma_spawning`` are the paper's. The rest are round
    numbers of our own, with the shapes that its text describes. Each sigma is a standard deviation.

    >>> float(stock(Truth(phi=0)).true["all", "phi"])
    0.0
    """

    gamma: float = 1.82e-9
    """Cannibalism on the 0-group, per fish of age 3 or 4."""
    beta: tuple[float, ...] = (9.48e-11, 1.69e-10, 2.27e-10)
    """Crowding at ages 1-3, per fish."""
    early_crowding: float = 0.0
    """Crowding just before age 1, per fish. The fitted model has no such term."""
    predation: float = 0.0
    """Cannibalism at each of ages 1-3, per fish of ages 4-9: the paper's rival to crowding."""
    m_zero: float = 0.35
    m_juvenile: float = 0.15
    phi: float = 0.2
    """The change in log larval survival per degree."""
    egg_days: float = 20.0
    sigma_spawning: float = 0.7
    sigma_zero: float = 0.6
    sigma_effort: float = 0.15
    selectivity: tuple[float, ...] = (-1.9, -1.1, -0.7, -0.5, -0.4, -0.4)
    """Log fishing mortality at ages 4-9 in the first year."""
    sigma_landings: tuple[float, ...] = (0.4, 0.25, 0.2, 0.2, 0.25, 0.35)
    """At ages 4-9."""
    sigma_survey: tuple[float, ...] = (0.6, 0.4, 0.3, 0.25, 0.2, 0.2, 0.25, 0.35, 0.5)
    """At ages 1-9."""
    sigma_year: float = 0.3
    sigma_index: tuple[float, ...] = (0.5, 0.6, 0.9)
    """For eggs, larvae and the 0-group."""
    log_q: tuple[float, ...] = (0.0, -0.4, -0.6, -0.7, -0.8, -0.9, -1.0, -1.2, -1.4)
    """The survey's log catchability at ages 1-9, from 1993."""
    mesh_change: float = 1.0
    """How much lower it was before 1993, at ages 1 and 2."""
    log_q_index: tuple[float, ...] = (-25.0, -25.0, 0.0)
    """For eggs, larvae and the 0-group."""

    def __post_init__(self) -> None:
        for name, given in vars(self).items():
            values, count = np.asarray(given), _LENGTHS.get(name)
            signed = name in ("phi", "selectivity", "log_q", "log_q_index", "mesh_change")
            valid = values.dtype.kind in "iuf" and values.shape == ((count,) if count else ())
            valid = valid and bool(np.all(np.isfinite(values) & (signed | (values >= 0))))
            rule = f"{count} numbers" if count else "a number"
            require(valid, name, rule if signed else f"{rule}, zero or more", given)


@dataclass(frozen=True, eq=False, repr=False)
class Simulated:
    """What was observed, and what really happened."""

    stock: Stock
    """The observations. ``Settings(sigma_lower=0.2)`` is the model that made them."""
    true: pd.Series
    """The parameters and each year's ``ssb`` (tonnes), indexed like a fit's ``summary()``."""
    numbers: pd.DataFrame
    """Fish on 1 January, by year and age."""
    fishing: pd.DataFrame
    """Fishing mortality, by year and age."""
    early: pd.DataFrame
    """The ``eggs``, ``larvae`` and ``zero_group`` of each year."""


def stock(truth: Truth | None = None, seed: int = 0) -> Simulated:
    """Simulate ages 1-9 for 1959-2010, and observe each series in the years that the paper had.

    Those are 1959-1990 for eggs and larvae, 1966 on for the 0-group, 1981 on for the survey
    ``winter``, and every year for landings at ages 4-9. Two truths with one seed share their luck.

    >>> stock(Truth(beta=(0, 0, 0), egg_days=28), seed=1).numbers.shape
    (52, 9)
    """
    truth, rng = truth or Truth(), np.random.default_rng(seed)
    temperature = rng.normal(0, 0.5, len(_YEARS))
    temperature -= temperature.mean()
    effort = [0.0]
    for step in rng.normal(0, truth.sigma_effort, len(_YEARS) - 1):
        new = effort[-1] + step
        effort.append(2 * np.clip(new, -_EFFORT_LIMIT, _EFFORT_LIMIT) - new)
    fishing = np.outer(np.exp(effort), [0, 0, 0, *np.exp(truth.selectivity)])

    fish = _FIRST_RECRUITS * np.exp(-np.append(0, np.cumsum(0.2 + fishing[0, :-1])))
    for _ in range(_RUN_IN):
        fish, _stages = _one_year(fish, fishing[0], 0.0, truth, rng)
    history, stages = [], []
    for year in range(len(_YEARS)):
        history.append(fish)
        fish, young = _one_year(fish, fishing[year], temperature[year], truth, rng)
        stages.append(young)

    numbers, rates = pd.DataFrame(history, _YEARS, _AGES), pd.DataFrame(fishing, _YEARS, _AGES)
    early = pd.DataFrame(stages, _YEARS, list(_OBSERVED))
    observed = _observe(numbers, rates, early, temperature, truth, rng)
    ssb = numbers @ (_WEIGHT * _MATURITY) / 1000
    return Simulated(observed, _named(truth, ssb), numbers, rates, early)


def _one_year(
    fish: np.ndarray, fishing: np.ndarray, warmth: float, truth: Truth, rng: np.random.Generator
) -> tuple[np.ndarray, tuple[float, float, float]]:
    """Next year's fish at ages 1-9, and this year's eggs, larvae and 0-group."""
    spawners = (fish * _MATURITY * _WEIGHT).sum()  # kg
    eggs = spawners * 235_000 * np.exp(rng.normal(0, truth.sigma_spawning))
    larvae = eggs * np.exp(-0.169 * truth.egg_days)
    zero_group = larvae * np.exp(-0.058 * 120 + truth.phi * warmth)
    uneaten = np.exp(rng.normal(0, truth.sigma_zero)) / (1 + truth.gamma * (fish[2] + fish[3]))

    settled = zero_group * np.exp(-0.42 * truth.m_zero) * min(uneaten, 1)
    after = [settled / (1 + truth.early_crowding * settled)]
    for i in range(3):  # ages 1-3
        eaten = 1 + truth.predation * fish[3:].sum()
        after.append(fish[i] * np.exp(-truth.m_juvenile) / (1 + truth.beta[i] * fish[i]) / eaten)
    for i in range(3, 8):  # ages 4-8; the nine-year-olds leave
        after.append(fish[i] * np.exp(-fishing[i] - 0.2))
    return np.array(after), (eggs, larvae, zero_group)


def _observe(
    numbers: pd.DataFrame,
    fishing: pd.DataFrame,
    early: pd.DataFrame,
    temperature: np.ndarray,
    truth: Truth,
    rng: np.random.Generator,
) -> Stock:
    caught = (numbers * fishing / (fishing + 0.2) * (1 - np.exp(-fishing - 0.2))).loc[:, 4:]
    sigma = np.array(truth.sigma_landings)
    landings = caught * np.exp(rng.normal(-(sigma**2) / 2, sigma, caught.shape))

    errors = rng.normal(truth.log_q, truth.sigma_survey, numbers.shape)
    survey = numbers * np.exp(errors + rng.normal(0, truth.sigma_year, (len(numbers), 1)))
    survey.loc[: _NEW_MESH - 1, [1, 2]] *= np.exp(-truth.mesh_change)

    indices = early * np.exp(rng.normal(truth.log_q_index, truth.sigma_index, early.shape))
    return Stock(
        name="simulated stock",
        origin="simulated",
        catch=landings,
        weight=pd.DataFrame([_WEIGHT] * len(_YEARS), _YEARS, _AGES),
        maturity=pd.DataFrame([_MATURITY] * len(_YEARS), _YEARS, _AGES),
        fleets={"winter": Fleet(survey.loc[_FIRST_SURVEY:], (0.0, 0.0))},
        temperature=pd.Series(temperature, _YEARS),
        **{name: indices[name].loc[first:last] for name, (first, last) in _OBSERVED.items()},
    )


def _named(truth: Truth, ssb: pd.Series) -> pd.Series:
    """The truth under the names in a fit's table of estimates."""
    values = {name: value for name, value in vars(truth).items() if name not in _LENGTHS}
    values["sigma_year_winter"] = values.pop("sigma_year")
    values["sigma_early"] = np.hypot(truth.sigma_spawning, truth.sigma_zero)
    for prefix, numbers, labels in (
        ("beta", truth.beta, range(1, 4)),
        ("selectivity", truth.selectivity, range(4, 10)),
        ("sigma_landings", truth.sigma_landings, range(4, 10)),
        ("sigma_survey_winter_", truth.sigma_survey, _AGES),
        ("log_q_winter_", truth.log_q, _AGES),
        ("sigma_index_", truth.sigma_index, _OBSERVED),
        ("log_q_", truth.log_q_index, _OBSERVED),
    ):
        values |= {f"{prefix}{label}": x for label, x in zip(labels, numbers, strict=True)}
    for name in ("log_q_winter_1", "log_q_winter_2"):
        values[f"{name}_from_{_NEW_MESH}"] = values[name]
        values[name] -= truth.mesh_change
    del values["mesh_change"], values["predation"]
    named = {("all", name): float(value) for name, value in values.items()}
    named |= {(str(year), "ssb"): value for year, value in ssb.items()}
    return pd.Series(named, name="true").rename_axis(["group", "parameter"])
