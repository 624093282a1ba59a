"""Fit the chain model to each stock, check it, and pool the stocks."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from numbers import Integral
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from scipy import special
from threadpoolctl import threadpool_limits

from codlib import results
from codlib._covariates import listed
from codlib.cohorts import checks, forecast
from codlib.cohorts.data import (
    MOST_AHEAD,
    Breaks,
    as_table,
    choose,
    linked_cohorts,
    standardised,
    with_settings,
)
from codlib.cohorts.model import Chain, Point
from codlib.cohorts.pooling import pool, shared_error
from codlib.errors import FitWarning, InputError, require, warn
from codlib.readers.table import Source
from codlib.results import Check, Fit
from codlib.screening import index_checks
from codlib.stock import Stock

if TYPE_CHECKING:
    from matplotlib.figure import Figure

__all__ = ["CohortFit", "fit"]


@dataclass(repr=False, eq=False, kw_only=True)
class CohortFit(Fit):
    """Estimates for each stock and, if there are several, for the group ``all``.

    ``w`` is the share of a cohort's lead in log abundance that it loses in a year, from age 1 on,
    and ``w0`` the same for the year after the last count at age 0. ``rho`` and ``var_first`` are
    the autocorrelation and variance of log abundance at the first count. ``var_process`` is the
    noise that a year adds (``var_process0`` from age 0). ``var_year``, ``var_cohort`` and
    ``var_error`` belong to a survey; the intervals of all the variances are rough. ``w_spread`` is
    the standard deviation of w among stocks, and ``w_new`` predicts it in another stock. A
    covariate's row has its name, and gives the change in a year's log survival per unit.
    """

    data: pd.DataFrame
    """All the indices that were given."""
    residuals: pd.DataFrame
    """The indices used. ``fitted`` is the index that a survey without error would have given, and
    ``residual`` the standardised distance from what all the other indices predict."""
    name: str
    origin: str
    _models: dict[str, forecast.Fitted] = field(default_factory=dict)

    def crowding(self) -> pd.DataFrame:
        """The yearly w of each stock from age 1 on, and of ``all`` if there are several."""
        self._require_converged()
        found = pd.DataFrame(self.summary().xs("w", level="parameter"))
        ages = self.residuals["age"]
        found.attrs["span"] = f"each year from age {max(ages.min(), 1)} to age {ages.max()}"
        return found

    def plot(self) -> "Figure":
        """Each survey's indices by year of birth, with the fitted abundance of the cohorts."""
        from codlib.plots.cohorts import fitted

        return self._shown(fitted)

    def predict(self, ahead: int = 1) -> pd.DataFrame:
        """What each survey will count at each fitted age, in the year after its stock's last.

        ``estimate`` is the median. The 95% interval allows for the next cohort's size, survival,
        the year effect, counting error and the doubt about the parameters. A series with no index
        in its stock's last three years has ended, and is not forecast. In a series that has zeros,
        anything below its smallest index is given as 0. To give a covariate for the coming year,
        add a row for that year with the index blank. ``ahead`` may be 2 or 3 for a later year.
        """
        require(ahead in range(1, MOST_AHEAD + 1), "ahead", f"1 to {MOST_AHEAD} years", ahead)
        self._require_converged()
        with threadpool_limits(1):
            found = {
                stock: forecast.indices(model, int(ahead)) for stock, model in self._models.items()
            }
        return pd.concat(found, names=["group"]).reset_index(level=0).reset_index(drop=True)


def fit(
    data: Source | Stock,
    *,
    ages: tuple[int, int] | None = None,
    timing: Mapping[str, float] | None = None,
    breaks: Breaks | None = None,
    zeros: str = "censor",
    trend: bool = False,
    cohort_errors: bool = False,
    misreading: bool = False,
    covariates: Sequence[str] | str = (),
) -> CohortFit:
    """Estimate crowding by following cohorts through survey indices at age.

    ``data`` is a `Stock`, or a table with the columns ``year``, ``age`` and ``index``, and if need
    be ``stock``, ``survey`` and ``timing`` (the survey's date, as a fraction of the year). A
    DataFrame is read as a file is, by `read_indices`.

    - ``ages``: the youngest and oldest to use. By default up to 3, or the first three ages of a
      stock that is not counted before age 2.
    - ``timing``: dates, as in ``{"spring": 0.3}``. A key is a survey, a stock or ``stock/survey``.
    - ``breaks``: the first years of a new catchability, for all surveys or by such keys.
    - ``zeros``: ``"censor"`` takes a zero as below the smallest index of its series, and
      ``"drop"`` leaves it out.
    - ``trend``: give each series a linear trend, so that slow changes do not count.
    - ``cohort_errors``: let each survey misjudge a cohort by the same factor at every age.
    - ``misreading``: let a share of each index come from the two neighbouring cohorts, growing by
      ``misread`` with each year of age. Runs of good survival look the same, and then w is too low.
    - ``covariates``: columns that affect survival, equally at all ages. The value of year t acts
      on the fish counted in year t, from that year's first survey to the next year's. It may be
      correlated with the size of cohorts. Values that differ within a stock's year are averaged.
      A gap is filled from the years around it, unless over a third of the years are gaps. A row
      with a blank index can give the value for a year without a survey.

    A stock whose data cannot identify w is left out with a warning. If none is left, `InputError`
    gives the reason.

    Here each cohort keeps 0.7 of its lead in a year, so w is 0.3:

    >>> rng = np.random.default_rng(0)
    >>> logs = rng.normal(size=(30, 1)) * [1, 0.7, 0.49] + rng.normal(0, 0.1, (30, 3))
    >>> rows = [(1990 + c + a, a + 1, np.exp(y)) for (c, a), y in np.ndenumerate(logs)]
    >>> result = fit(pd.DataFrame(rows, columns=["year", "age", "index"]).query("year < 2020"))
    >>> result.crowding()["estimate"].round(1).to_dict()
    {'stock': 0.3}
    >>> result.predict()[["year", "age"]].to_numpy().tolist()
    [[2020, 1], [2020, 2], [2020, 3]]
    """
    require(zeros in ("censor", "drop"), "zeros", "'censor' or 'drop'", zeros)
    pair = isinstance(ages, tuple | list) and [isinstance(a, Integral) for a in ages] == [True] * 2
    rule = "the youngest and then the oldest age"
    require(ages is None or pair and 0 <= ages[0] < ages[1], "ages", rule, ages)
    notes: list[str] = []
    names = listed(covariates)
    table = as_table(data, names, notes)
    rows = with_settings(table, timing, breaks)
    estimates, residuals, found, refused, models, culprit = {}, [], [], [], {}, None
    for stock in table["stock"].unique():
        said: list[str] = []
        try:
            chosen = choose(rows[rows["stock"] == stock], ages, zeros, said)
            if cohort_errors and chosen["survey"].nunique() == 1:
                problem = "errors that follow a cohort need a second survey to show them."
                raise InputError(problem, option="cohort_errors")
            critical, given = critical_value(chosen), table[table["stock"] == stock]
            z, scale, unknown = standardised(given, names, chosen, said)
            chain = Chain(
                chosen, trend=trend, cohort_errors=cohort_errors, z=z, misreading=misreading
            )
            with threadpool_limits(1):  # on matrices this small, threads only wait for each other
                top, converged, estimates[stock] = _estimate(chain, critical)
                estimates[stock] |= _effects(chain, top, critical, scale) if names else {}
                own = checks.of_stock(chain, top, converged, estimates[stock])
        except InputError as error:
            reasons = [note for note in said if note.startswith(("left out", "ages not"))]
            slips = index_checks(rows[rows["stock"] == stock])
            reasons += [f"{slip.finding} {slip.advice}" for slip in slips]
            refused.append(" ".join([f"{stock}: {error}", *map(_sentence, reasons)]))
            culprit = culprit or error.option
            continue
        models[stock] = forecast.Fitted(chain, top, critical, unknown)
        notes += [f"{stock}: {note}" for note in said]
        residuals.append(chain.rows.assign(residual=top.residuals, fitted=chain.fitted(top)))
        found += [replace(check, finding=f"{stock}: {check.finding}") for check in own]
    if not estimates:
        raise InputError(" ".join(refused), option=culprit)
    for reason in refused:
        warn(f"Left out {reason}", FitWarning)
        found.append(Check(False, f"Left out {reason}"))

    if len(estimates) > 1:
        w, lower, upper = np.array([rows["w"] for rows in estimates.values()]).T
        shared = shared_error([model.chain.influence(model.top) for model in models.values()])
        if shared:
            notes.append(
                f"The stocks share good and bad years (their errors in w correlate at "
                f"{shared:.2f}), and the pooled interval allows for it."
            )
        estimates["all"] = {**pool(w, (upper - lower) / (2 * 1.96), shared)}
        found.append(checks.of_pool(len(w), estimates["all"]["w_spread"][1]))
    if names:
        notes.append(
            f"{', '.join(names)}: the value of year t acts on the fish counted in year t, over the "
            "following year. The estimate is the change in log survival per unit. An effect on "
            "how well the survey catches fish would be mistaken for one on survival."
        )
    notes.append(
        "Fishing, misread ages, or an index of young fish that rises faster than their abundance "
        "can give the same w as crowding does. No survey can rule them out by itself."
    )
    flat = [(g, name, *values) for g, own in estimates.items() for name, values in own.items()]
    stocks = table["stock"].unique()
    result = CohortFit(
        title="Crowding along cohorts: a chain model, by restricted likelihood",
        estimates=pd.DataFrame(flat, columns=results.COLUMNS),
        checks=found,
        notes=notes,
        data=table,
        residuals=pd.concat(residuals, ignore_index=True),
        name=stocks[0] if len(stocks) == 1 else f"{len(stocks)} stocks",
        origin=data.origin if isinstance(data, Stock) else table.attrs.get("origin", "real"),
        _models=models,
    )
    if not result.converged:
        warn("The fit did not converge: see sanity().", FitWarning)
    return result


def critical_value(rows: pd.DataFrame) -> float:
    """Student's t in place of 1.96, as for a regression on the cohorts that identify w."""
    return float(special.stdtrit(linked_cohorts(rows) - 2, 0.975))


def _estimate(chain: Chain, critical: float) -> tuple[Point, bool, dict[str, tuple[float, ...]]]:
    """The top of the likelihood, with profile intervals for w and w0."""
    try:
        if 2 * (chain.design.shape[1] + chain.driven(chain.start).shape[1]) > len(chain.y):
            raise np.linalg.LinAlgError
        top, converged = chain.maximise()
        slopes = [0] if 1 in chain.unused else [0, 1]
        for _ in range(4):
            ends = [chain.limit(top, at, side, critical) for at in slopes for side in (1, -1)]
            best = max((point for _, point in ends), key=lambda point: point.loglik)
            if best.loglik < top.loglik + 0.02:
                break
            top, converged = chain.maximise(best)  # the profile crossed a higher hill
        else:
            converged = False
    except np.linalg.LinAlgError:
        what = "catchabilities" if chain.z is None else "catchabilities and covariates"
        raise InputError(f"its indices are too few for so many {what}.") from None

    limits = -np.expm1([end for end, _ in ends]).reshape(-1, 2)
    if limits[0, 0] == -np.inf:
        raise InputError(
            "w cannot be estimated: the indices agree too little on which cohorts are strong, "
            "so that the data fit any w below zero as well as they fit crowding."
        )
    found = {chain.names[at]: (-np.expm1(top.theta[at]), *limits[at]) for at in slopes}
    errors = np.sqrt(np.diag(chain.covariance(top)))
    for at in sorted(set(range(2, len(errors))) - set(chain.unused)):
        value, reach = top.theta[at], 1.96 * errors[at] * np.array([-1, 1])
        if at == 2:
            interval = np.clip(value + reach, -1, 1)
        elif errors[at] < value / 2:
            interval = value * np.exp(reach / value)
        else:  # near zero, where a log scale would give no upper limit
            interval = np.maximum(value + reach, 0)
        found[chain.names[at]] = (value, *interval)
    return top, converged, found


def _effects(
    chain: Chain, top: Point, critical: float, scale: pd.Series
) -> dict[str, tuple[float, ...]]:
    """Each covariate's effect on log survival, in its own unit, with an interval."""
    doubt = chain.doubt(top, lambda theta: chain.at(theta, top.stand_ins).effects[0])
    reach = critical * np.sqrt(top.effects[1] + doubt)
    values = top.effects[0][:, None] + np.outer(reach, [0, -1, 1])
    return {str(name): tuple(values[k] / sd) for k, (name, sd) in enumerate(scale.items())}


def _sentence(note: str) -> str:
    return note[0].upper() + note[1:]
