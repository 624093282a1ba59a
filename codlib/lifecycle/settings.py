"""Every choice in the life-cycle model. The defaults are those of Ohlberger et al. (2014)."""

from dataclasses import dataclass, fields
from numbers import Integral
from typing import NamedTuple

from codlib.errors import require, require_number

__all__ = ["Break", "Settings"]

FECUNDITY = 235_000.0  # eggs per kg of spawners
EGG_MORTALITY = 0.169  # per day
LARVAL_MORTALITY = 0.058  # per day
LARVAL_DAYS = 120.0


class Break(NamedTuple):
    """A survey's catchability changes from ``year`` on, at these ages (None: at all).

    >>> new_mesh = Break(1993, ages=(1, 2), fleet="winter")
    >>> new_mesh.applies("winter", 2), new_mesh.applies("winter", 3)
    (True, False)
    """

    year: int
    """The first year with the new catchability."""
    ages: tuple[int, ...] | None = None
    """None means every age."""
    fleet: str | None = None
    """None means every fleet."""

    def applies(self, fleet: str, age: int) -> bool:
        """Whether this change is one of that fleet at that age."""
        return self.fleet in (None, fleet) and (self.ages is None or age in self.ages)


@dataclass(frozen=True, kw_only=True)
class Settings:
    """The model's structure, constants and priors. Change one with ``dataclasses.replace``.

    >>> Settings(max_age=10, plus_group=True).averaged_ages
    (4, 5, 6, 7, 8, 9, 10)
    """

    years: tuple[int, int] = (1959, 2010)
    """The first and the last year."""
    max_age: int = 9
    """The model runs from age 1 to this age."""
    plus_group: bool = False
    """Whether ``max_age`` holds all older fish too. If not, they leave the model."""
    first_fished_age: int = 4
    """Landings of younger fish are ignored."""
    tied_ages: int = 1
    """This many of the oldest ages share one selectivity."""
    crowded_ages: tuple[int, ...] = (1, 2, 3)
    """Ages whose survival depends on their own abundance. Each has a beta."""
    cannibal_ages: tuple[int, ...] = (3, 4)
    """Ages that eat the 0-group. With none, the model has no gamma."""
    predator_ages: tuple[int, ...] = ()
    """The paper's rival to crowding. If there are any, each beta multiplies the number of these
    older cannibals, and not the number of fish of its own age."""
    juvenile_ages: tuple[int, ...] = (1, 2, 3)
    """Ages that share the estimated natural mortality ``m_juvenile``."""
    adult_mortality: float | None = 0.2
    """Natural mortality per year at all other ages. None takes it from the stock's table."""

    survival_noise: bool = False
    """Whether each year's survival has a lognormal error, ``sigma_survival``, at every age past
    the crowded and juvenile ones."""
    selectivity_years: int = 0
    """If positive, selectivity drifts: the ratio of fishing mortality at neighbouring ages is a
    random walk, drawn as straight lines between knots that are about this many years apart."""
    spawning_time: bool = False
    """Whether SSB is counted at spawning, from the stock's shares of mortality before it. If not,
    or if the stock gives none, it is counted on 1 January."""
    mean_f_ages: tuple[int, ...] = ()
    """The ages over which ``mean_f`` is averaged, as far as they are fished. With none, all
    the fished ages."""

    fleets: tuple[str, ...] | None = None
    """The survey fleets to use. None means all that have data for these years and ages."""
    breaks: tuple[Break, ...] = (Break(1993, (1, 2)),)
    """Changes in catchability."""
    survey_timing: bool = False
    """Whether a survey sees the stock at its own date, and not as on 1 January."""
    tied_survey_ages: int = 1
    """This many of each fleet's oldest ages share one catchability. Crowded and juvenile ages and
    the first fished age keep their own."""
    survey_plus_groups: tuple[str, ...] = ()
    """Fleets whose oldest age holds all older fish too."""
    shared_landings_sigma: bool = False
    """Whether the landings of all ages have the same error."""
    survey_sigma_ages: int = 1
    """In each fleet, blocks of this many neighbouring ages have the same error, counted from the
    oldest. Crowded and juvenile ages keep their own."""
    median_landings: bool = False
    """Whether the reported landings are as often too high as too low, as in SAM. If not, they are
    right on average, so the noisier they are, the more fish the model takes to have been caught."""

    egg_days: float = 20.0
    """te, the days from the egg survey to the larval survey. The paper does not print it."""
    egg_days_sd: float = 0.0
    """If positive, te is estimated, under a normal prior with this standard deviation."""
    zero_years: float = 0.42
    """tz, the years from the 0-group survey to age 1. The paper does not print it."""

    spawner_exponent_sd: float = 0.0
    """If positive, eggs are proportional to SSB to the power ``spawner_exponent``, which has a
    normal prior with mean 1 and this standard deviation. The fecundity then holds at a typical
    SSB: three times the mature weight landed in the median year."""
    early_autocorrelation: bool = False
    """Whether a share ``rho_early`` of each year class's luck up to age 1 carries over to the next
    year's spawning error. Its prior is uniform from -1 to 1."""

    m_zero_median: float = 0.425
    """The median of the lognormal prior for the 0-group's mortality, per year."""
    m_juvenile_median: float = 0.2
    """The median of the lognormal prior for ``m_juvenile``, per year."""
    m_log_variance: float = 0.5
    """The variance of both those priors, on the log scale."""
    beta_upper: float = 2e-9
    """The upper limit of each beta's uniform prior, per fish."""
    gamma_upper: float = 2e-8
    """The upper limit of gamma's uniform prior, per fish."""
    sigma_upper: float = 5.0
    """The upper limit of the uniform prior of every standard deviation."""
    sigma_lower: float = 0.0
    """The lower limit for the spawning error and for the errors of the three early indices. If any
    of them nears zero, the cap on 0-group survival becomes a spike that no sampler can follow."""
    observation_sigma_lower: float = 0.0
    """The lower limit for the errors of landings and surveys at age. Survival noise can stand in
    for the error of one series, which the model would then follow exactly."""
    selectivity_upper: float = 0.0
    """The upper limit of log fishing mortality in the first year."""

    without: tuple[str | tuple[str, int], ...] = ()
    """Observations to hide: a fleet's name, ``eggs``, ``larvae``, ``zero_group`` or
    ``temperature``; or one age, as in ``("winter", 1)`` and ``("landings", 9)``. Hiding keeps the
    model's shape, so the refit needs no compiling."""
    data_until: int | None = None
    """Hide every observation after this year. The later years become a forecast."""

    def __post_init__(self) -> None:
        for field in fields(self):  # lists are welcome, but settings must stay immutable
            if isinstance(value := getattr(self, field.name), list | range):
                object.__setattr__(self, field.name, tuple(value))
        ages = ["crowded_ages", "cannibal_ages", "predator_ages", "juvenile_ages", "mean_f_ages"]
        for name in ("years", *ages):
            value = getattr(self, name)
            whole = isinstance(value, tuple) and all(isinstance(v, Integral) for v in value)
            self._require(name, whole, "a tuple of whole numbers")
        self._require("fleets", isinstance(self.fleets, tuple | None), "a tuple of names")
        names = isinstance(self.survey_plus_groups, tuple)
        self._require("survey_plus_groups", names, "a tuple of names")
        named = isinstance(self.without, tuple) and all(
            isinstance(item, str) or (isinstance(item, tuple) and len(item) == 2)
            for item in self.without
        )
        self._require("without", named, "a tuple of names and (name, age) pairs")
        changes = isinstance(self.breaks, tuple) and all(isinstance(b, Break) for b in self.breaks)
        self._require("breaks", changes, "a tuple of Break")
        self._check_ages_and_years()
        self._check_numbers()

    @property
    def free_exponent(self) -> bool:
        """Whether the exponent on SSB is estimated."""
        return self.spawner_exponent_sd > 0

    @property
    def oldest_juvenile(self) -> int:
        """The oldest age that is crowded or has its mortality estimated, or else 0."""
        return max(self.crowded_ages + self.juvenile_ages, default=0)

    @property
    def first_noisy_age(self) -> int:
        """The youngest age whose survival has noise, or 0 if none has."""
        room = self.oldest_juvenile <= self.max_age - 2
        return self.oldest_juvenile + 1 if self.survival_noise and room else 0

    @property
    def averaged_ages(self) -> tuple[int, ...]:
        """The ages that ``mean_f`` covers."""
        fished = range(self.first_fished_age, self.max_age + 1)
        return tuple(age for age in fished if age in self.mean_f_ages) or tuple(fished)

    def _check_ages_and_years(self) -> None:
        long_enough = len(self.years) == 2 and self.years[1] - self.years[0] >= 9
        self._require("years", long_enough, "a first and a last year that span at least 10")
        require_number("max_age", self.max_age, 2, 100, whole=True)
        require_number("first_fished_age", self.first_fished_age, 1, self.max_age - 1, whole=True)
        fished = self.max_age - self.first_fished_age + 1
        require_number("tied_ages", self.tied_ages, 1, fished, whole=True)
        if self.data_until is not None:
            first, last = self.years
            require_number("data_until", self.data_until, first + 9, last, whole=True)
        oldest = {"crowded_ages": self.max_age - 1}
        others = ["cannibal_ages", "predator_ages", "juvenile_ages"]
        for name, limit in (oldest | dict.fromkeys(others, self.max_age)).items():
            ages = getattr(self, name)
            valid = all(1 <= age <= limit for age in ages) and list(ages) == sorted(set(ages))
            self._require(name, valid, f"rising ages from 1 to {limit}")
        require_number("tied_survey_ages", self.tied_survey_ages, 1, 100, whole=True)
        require_number("survey_sigma_ages", self.survey_sigma_ages, 1, 100, whole=True)
        require_number("selectivity_years", self.selectivity_years, 0, 100, whole=True)
        if self.predator_ages:
            prey = max(self.crowded_ages, default=self.max_age)
            valid = prey < min(self.first_fished_age, *self.predator_ages)
            self._require("predator_ages", valid, "older than some crowded_ages, all unfished")

    def _check_numbers(self) -> None:
        positive = ["zero_years", "m_zero_median", "m_juvenile_median", "m_log_variance"]
        positive += ["egg_days", "beta_upper", "gamma_upper", "sigma_upper"]
        for name in positive + ["adult_mortality"] * (self.adult_mortality is not None):
            require_number(name, getattr(self, name), above=0)
        for name in ("egg_days_sd", "spawner_exponent_sd"):
            require_number(name, getattr(self, name), 0)
        for name in ("sigma_lower", "observation_sigma_lower"):
            require_number(name, floor := getattr(self, name), 0)
            self._require(name, floor < self.sigma_upper, "under sigma_upper")
        require_number("selectivity_upper", self.selectivity_upper)

    def _require(self, name: str, holds: bool, rule: str) -> None:
        require(holds, name, rule, getattr(self, name))
