"""What the fits to a survey of two ages share: the way in, one answer, and one picture."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from os import PathLike
from typing import TYPE_CHECKING, ClassVar

import numpy as np
import pandas as pd
from scipy.optimize import brentq

from codlib.errors import InputError, option
from codlib.readers.hauls import read_survey
from codlib.results import Fit
from codlib.survey import Survey

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def as_survey(data: Survey | pd.DataFrame, method: str, covariates: Sequence[str] = ()) -> Survey:
    """A survey with both ages and these covariates. A table or a file goes through the reader."""
    if isinstance(data, pd.DataFrame | str | PathLike):
        data = read_survey(data, covariates=covariates)
    if not isinstance(data, Survey):
        raise InputError(
            f"The {method} method needs a survey or a table of hauls, not a {type(data).__name__}."
        )
    data.require("age0", "age1", purpose=f"the {method} method")
    if lacking := [name for name in covariates if name not in data.covariates]:
        raise InputError(
            f"{data.name} has no column {lacking[0]!r} to use as a covariate. Keep it when the "
            f"table is read, with {option('covariates', list(covariates))}.",
            option="covariates",
        )
    return data


def one_fish(values: np.ndarray, least: int) -> tuple[float, str]:
    """What stands for one fish in catches that are not all whole numbers, and the rule in words.

    An index with no zeros is scaled so that each catch has at least ``least`` fish. With that
    many, the negative binomial is a gamma, and the index's unit does not matter.
    """
    positive = values[values > 0]
    if np.mean(positive % 1 == 0) > 0.5:
        return 1.0, "its few fractions were rounded"
    smallest = max(positive.min(), positive.max() * 1e-6)
    if len(positive) == len(values):
        return smallest / least, "it is read as an index with a constant CV (gamma errors)"
    return smallest, f"it is read as an index, in which {smallest:.3g} counts as one fish"


def log_cohorts(data: Survey, area: str) -> pd.DataFrame:
    """By a cohort's first year: its log catch per effort at both ages, and its ``elders``'.

    A catch of nothing is put at half of the least catch, and its cohort is marked as ``zero``.
    """
    rates = pd.DataFrame({age: data.cpue(age, "area")[area] for age in (0, 1)})
    logs = np.log(rates.mask(rates == 0, rates[rates > 0].min() / 2, axis=1))
    zero = (rates[0] == 0) | (rates[1].shift(-1) == 0)
    columns = {"x": logs[0], "y": logs[1].shift(-1), "elders": logs[1], "zero": zero}
    return pd.DataFrame(columns).dropna(subset=["x", "y"])


def adjusted(cohorts: pd.DataFrame, w: float, others: pd.Series | float = 0.0) -> pd.DataFrame:
    """Take ``others``, the other effects on survival, from ``y``, and add each cohort's ``pull``.

    The pull is what the cohort adds to the error of the slope: its size times its residual.
    """
    found = cohorts.assign(y=cohorts["y"] - (others - np.mean(others))).dropna(subset="y")
    x, y = (found[name] - found[name].mean() for name in "xy")
    return found.assign(pull=x * (y - (1 - w) * x)).drop(columns="elders")


def pool(areas: pd.DataFrame, pulls: pd.DataFrame, leans: Sequence[float] = ()) -> list[float]:
    """One estimate and its 95% limits, from areas whose errors may be correlated.

    The estimate is the value from which the areas' distances, each in units of its own interval
    on that side, add up to 0 (Stouffer's method). Weights of one over the variance would favour
    the areas that overstate w, whose intervals are the narrowest.

    ``pulls`` has a row for each year and a column for each area. Areas that are pulled the same
    way in the same years count for less, and never for more, than independent ones.

    ``leans`` holds how far each area's year effect lowered its w. Chance can make a year effect but
    never a negative one, and that error does not average out. The upper limit is raised by as much
    as the negative leans, which were not applied, would have cancelled.
    """
    estimate, lower, upper = areas[["estimate", "lower", "upper"]].to_numpy().T
    below, above = np.maximum([estimate - lower, upper - estimate], 1e-9)
    centred = pulls - pulls.mean()
    together = ((centred / np.sqrt((centred**2).sum())).sum(axis=1) ** 2).sum()
    reach = np.sqrt(max(together, len(areas)))

    def distance(w: float, target: float) -> float:
        return ((estimate - w) / np.where(w < estimate, below, above)).sum() - target

    ends = lower.min() - 1, upper.max() + 1
    best, low, high = (brentq(distance, *ends, args=(target,)) for target in (0, reach, -reach))
    if len(leans):
        both = np.maximum(np.outer([1, -1], leans), 0)
        high += np.average(both, axis=1, weights=1 / (below + above)).min()
    return [best, low, high]


@dataclass(repr=False, eq=False, kw_only=True)
class TwoAgeFit(Fit):
    """A fit of survival from age 0 to age 1, area by area."""

    minus_w: ClassVar[str]
    """The paper's name for -w."""
    origin: str = "real"
    points: pd.DataFrame = field(default_factory=pd.DataFrame)
    """The cohorts that `plot` draws, by area and year: see `log_cohorts` and `adjusted`."""
    leans: Sequence[float] = ()

    def crowding(self) -> pd.DataFrame:
        """w from age 0 to age 1, by area: 0 for none, and 1 if all cohorts end up the same size.

        The columns are ``estimate`` and the 95% limits ``lower`` and ``upper``. With several
        areas, the row ``all`` is their average, in which a better known area counts for more.
        Its interval allows for areas that share their good and bad years. It describes these
        areas, and is no forecast for another.
        """
        self._require_converged()
        found = 0.0 - self.summary().xs(self.minus_w, level="parameter")
        found[["lower", "upper"]] = found[["upper", "lower"]].to_numpy()
        if len(found) > 1:
            pooled = pool(found, self.points["pull"].unstack("area"), self.leans)
            found = found.rename(index={"all": "all (the area)"})
            found.loc["all"] = pooled
        found.attrs["span"] = "from age 0 to age 1"
        return found

    def plot(self) -> "Figure":
        """Each cohort at age 1 against itself at age 0, with the fitted slope and its interval."""
        from codlib.plots import crowding

        return self._shown(crowding.survival)
