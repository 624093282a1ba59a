"""A second simulator, whose surveys break the assumptions that the estimators make.

`codlib.simulate` draws from the estimators' own model, so it can only show that they are coded
correctly. This one shares its `Truth` and none of its code, and adds the faults of a real survey.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from codlib.errors import InputError, require_number
from codlib.simulate import Seed, Truth
from codlib.survey import Survey

__all__ = ["CASES", "TRUTHS", "Faults", "populations", "survey"]

_BURN_IN = 100
_NEIGHBOURS = 2


@dataclass(frozen=True, kw_only=True)
class Faults:
    """What is wrong with a survey. By default nothing is.

    >>> survey(Faults(year_var=0.25, misaged=0.05), TRUTHS["none"], seed=1).areas
    ['Area 1']
    """

    year_var: float = 0.0
    """Variance of a log catchability that changes yearly, shared by stations and ages."""
    age0_year_var: float = 0.0
    """The same, for the 0-group alone."""
    patch_var: float = 0.0
    """Above 0, patchiness is lognormal with this log variance, in place of the truth's gamma."""
    empty: float = 0.0
    """Chance that a haul catches nothing of either age, however many fish are there."""
    decline: float = 1.0
    """Factor by which recruitment falls between the first year and the last."""
    misaged: float = 0.0
    """Chance that a fish is recorded as the other age."""
    exchange: float = 0.0
    """Share of each cohort's survivors that moves to two unsurveyed areas, and they to this."""

    def __post_init__(self) -> None:
        for name in ("year_var", "age0_year_var", "patch_var"):
            require_number(name, getattr(self, name), 0)
        for name in ("empty", "misaged", "exchange"):
            require_number(name, getattr(self, name), 0, 1)
        require_number("decline", self.decline, above=0)


CASES = {
    "nothing wrong": Faults(),
    "year effects": Faults(year_var=0.25),
    "heavy tails": Faults(patch_var=1.5),
    "empty hauls": Faults(empty=0.3),
    "trend": Faults(decline=10),
    "misaged fish": Faults(misaged=0.05),
    "exchange": Faults(exchange=0.3),
    "one-age year effects": Faults(age0_year_var=0.25),
}

# Without `between`, every estimator's within-cohort effect has the true value `within`. Without
# crowding, only recruits that are independent of adults keep the population in bounds.
TRUTHS = {
    "none": Truth(within=0, between=0, spawner_effect=0),
    "crowding": Truth(between=0),
}


def populations(faults: Faults, truth: Truth, seed: Seed, years: int = 60) -> pd.DataFrame:
    """The true ``age0`` and ``age1`` of the surveyed area, as catch per haul with no faults.

    These are the fish that `survey` samples when given the same integer seed.

    >>> from codlib.simulate import Truth
    >>> list(populations(Faults(), Truth(), seed=0, years=30))
    ['age0', 'age1']
    """
    require_number("years", years, 2)
    rng = np.random.default_rng(seed)
    steps, areas = _BURN_IN + years, 1 + _NEIGHBOURS
    noise = np.sqrt(truth.synchrony) * rng.standard_normal((2, steps, 1))
    noise = noise + np.sqrt(1 - truth.synchrony) * rng.standard_normal((2, steps, areas))

    # Fewer recruits become fewer parents, so a smaller push gives the wanted decline.
    feedback = truth.spawner_effect * (1 - truth.within) / (1 + truth.between)
    progress = np.r_[np.zeros(_BURN_IN), np.linspace(0, 1, years)]
    push = (1 - feedback) * np.log(faults.decline) * (0.5 - progress)

    shares = truth.adult_survival ** np.arange(truth.adult_classes)
    young, older = np.ones((2, steps, areas))
    for t in range(truth.adult_classes, steps):
        adults = shares @ older[t - truth.adult_classes : t][::-1] / shares.sum()
        luck = np.exp(push[t] + np.sqrt(truth.recruitment_var) * noise[0, t])
        young[t] = adults**truth.spawner_effect * luck
        survivors = young[t - 1] ** (1 - truth.within) * older[t - 1] ** -truth.between
        survivors *= np.exp(np.sqrt(truth.survival_var) * noise[1, t])
        arrivals = (survivors.sum() - survivors) / _NEIGHBOURS
        older[t] = (1 - faults.exchange) * survivors + faults.exchange * arrivals
        if np.abs(np.log(older[t])).max() > 25:
            raise InputError(
                "The simulated population explodes or dies out. "
                "Give it more density dependence, or a spawner_effect below 1."
            )
    return pd.DataFrame(
        {"age0": truth.age0 * young[_BURN_IN:, 0], "age1": truth.age1 * older[_BURN_IN:, 0]},
        index=pd.RangeIndex(1, years + 1, name="year"),
    )


def survey(
    faults: Faults, truth: Truth, *, seed: Seed, years: int = 60, stations: int = 6
) -> Survey:
    """Simulate one area, with a haul at every station in every year.

    >>> hauls = survey(Faults(empty=1.0), TRUTHS["crowding"], seed=1).hauls
    >>> len(hauls), int(hauls["age0"].sum())
    (360, 0)
    """
    require_number("stations", stations, 1)
    rng = np.random.default_rng(seed)
    fish = populations(faults, truth, rng, years).to_numpy().T
    shape = (2, years, stations)

    def lognormal(variance: float, size: int | tuple[int, ...]) -> np.ndarray:
        return np.exp(np.sqrt(variance) * rng.standard_normal(size) - variance / 2)

    mean = fish[:, :, None] * lognormal(truth.station_var, stations)
    mean *= lognormal(faults.year_var, (years, 1))
    mean[0] *= lognormal(faults.age0_year_var, (years, 1))
    if faults.patch_var:
        mean *= lognormal(faults.patch_var, shape)
    elif truth.overdispersion:
        mean *= rng.gamma(1 / truth.overdispersion, truth.overdispersion, shape)
    caught = rng.poisson(mean) * (rng.random(shape[1:]) >= faults.empty)
    wrong = rng.binomial(caught, faults.misaged)
    age0, age1 = (caught - wrong + wrong[::-1]).reshape(2, -1)

    year, station = np.indices(shape[1:]).reshape(2, -1) + 1
    hauls = {"year": year, "area": "Area 1", "station": station, "age0": age0, "age1": age1}
    return Survey(pd.DataFrame(hauls), name="simulated survey", origin="simulated")
