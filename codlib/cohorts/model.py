"""The chain model of one stock, and its restricted likelihood.

A cohort's true log abundance a year on is (1 - w) times today's, plus noise. At the first count it
is autocorrelated between cohorts. A log index adds to it a catchability, an effect of the survey's
year, and an error. All of it is Gaussian, so the log indices have one joint normal distribution.
A covariate adds to each year's survival, and its effect is integrated out like a catchability.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy import linalg, optimize, special

SLOPES = np.log([0.02, 3.0])
"""The range searched for log(1 - w)."""

NAMES = ["w", "w0", "rho", "misread", "var_first", "var_process", "var_process0"]

_SHAPE = 4  # log(1 - w), log(1 - w0), the autocorrelation and misreading; the rest are variances
_TRUE, _ERRORS = slice(_SHAPE, _SHAPE + 3), slice(_SHAPE + 3, None)
_VAGUE = 1e-2  # an effect's prior precision: one that a trend can mimic gets a wide interval


@dataclass(frozen=True)
class Point:
    """The likelihood at one set of parameters."""

    theta: np.ndarray
    loglik: float
    precision: np.ndarray
    """The inverse covariance of the log indices, once the catchabilities are projected out."""
    weighted: np.ndarray
    """The precision times the log indices."""
    stand_ins: np.ndarray
    """For each zero, a log index and an extra variance that say as much as "under the limit"."""
    next_stand_ins: np.ndarray
    solver: np.ndarray
    """Turns log indices into the coefficients of `Chain.driven`."""
    effects: np.ndarray
    """Those coefficients, and under them their variances if `theta` is right."""

    @property
    def residuals(self) -> np.ndarray:
        """How far each index is from what all the others predict, in standard deviations."""
        return self.weighted / np.sqrt(np.maximum(np.diag(self.precision), 1e-12))


class Chain:
    """The model for rows with ``survey``, ``year``, ``age``, ``index``, ``timing`` and ``period``.

    Each survey, age and period has its own catchability. A zero counts as below the smallest
    positive index that shares its catchability. ``z`` has the covariates by year, standardised
    and without gaps.
    """

    def __init__(
        self,
        rows: pd.DataFrame,
        *,
        trend: bool,
        cohort_errors: bool,
        z: pd.DataFrame | None = None,
        misreading: bool = False,
    ) -> None:
        self.rows = rows = rows.sort_values(["survey", "age", "year"], ignore_index=True)
        self.trend, self.cohort_errors, self.misreading = trend, cohort_errors, misreading
        grouped = rows.groupby(["survey", "age"])
        self.series = series = grouped["timing"].mean().reset_index()
        which, cohort = grouped.ngroup().to_numpy(), (rows["year"] - rows["age"]).to_numpy()
        self.ages = ages = series["age"].to_numpy()
        self.times = ages + series["timing"].to_numpy()

        # A covariance depends only on the two series and on the lag between the two cohorts.
        span = np.ptp(cohort) + 2  # misreading reaches one cohort further at each end
        self.lags = np.arange(-span, span + 1)
        self.shape = (len(series), len(series), len(self.lags))
        self.partner = which * len(self.lags) + cohort[:, None] - cohort + span
        self.cell = which[:, None] * len(series) * len(self.lags) + self.partner
        self.members = [np.flatnonzero(which == k) for k in range(len(series))]

        self.level = level = rows.groupby(["survey", "age", "period"]).ngroup().to_numpy()
        self.design = np.eye(level.max() + 1)[level]
        if trend:
            decades = (rows["year"] - grouped["year"].transform("mean")).to_numpy() / 10
            self.design = np.c_[self.design, np.eye(len(series))[which] * decades[:, None]]

        # A covariate's year begins at the year's first count.
        self.z, self.which, opening = z, which, series["timing"].min()
        lived = np.arange(max(ages.min() - 1, 0), int(np.ceil(self.times.max() - opening - 1e-9)))
        self.openings = lived + opening
        self.met = np.zeros((len(rows), len(lived), 0))
        if z is not None:
            self.met = np.stack([z.reindex(cohort + a, fill_value=0.0) for a in lived], axis=1)

        errors = {}
        same_cohort, same_year = self.lags == 0, self.lags == (ages - ages[:, None])[..., None]
        for survey, count in series["survey"].value_counts(sort=False).items():
            inside = (series["survey"] == survey).to_numpy()
            both = np.outer(inside, inside)[..., None]
            if count > 1:
                errors[f"var_year[{survey}]"] = both & same_year
                if cohort_errors:
                    errors[f"var_cohort[{survey}]"] = both & same_cohort
        for alone, survey, age in zip(np.eye(len(series)), series["survey"], ages, strict=True):
            errors[f"var_error[{survey}, {age}]"] = np.diag(alone)[..., None] * same_cohort
        self.errors = np.array([table.ravel() for table in errors.values()], dtype=float)
        self.names = [*NAMES, *errors]

        self.unused = ([] if ages.min() == 0 else [1, 6]) + ([] if misreading else [3])
        self.observe(rows["index"].to_numpy())

    def changed(self, rows: pd.DataFrame, **options: Any) -> "Chain":
        """The same model for other rows, or with other options."""
        same = {name: vars(self)[name] for name in ("trend", "cohort_errors", "z", "misreading")}
        return Chain(rows, **same | options)

    def observe(self, index: np.ndarray) -> None:
        """Take these as the indices of `rows`, and choose a start and bounds to suit them."""
        smallest = np.full(self.level.max() + 1, np.inf)
        np.minimum.at(smallest, self.level[index > 0], index[index > 0])
        self.zeros = np.flatnonzero(index == 0)
        self.y = np.log(np.maximum(index, smallest[self.level]))
        spread = np.array([self.y[members].var() for members in self.members])
        variances = np.ones(len(self.names) - _SHAPE)
        self.start = np.r_[-0.1, -0.1, 0.2, 0, variances * spread.min() / 8]
        self.start[_SHAPE], self.start[-len(spread) :] = np.median(spread) / 2, spread / 3
        self.lower = np.r_[SLOPES[0], SLOPES[0], -0.95, 0, variances * 0]
        self.upper = np.r_[SLOPES[1], SLOPES[1], 0.99, 0.6 / np.ptp(self.ages), variances * np.inf]
        self.lower[-len(spread) :] = 1e-5 * spread  # keeps the covariance invertible

    def _kept(self, shape: np.ndarray) -> np.ndarray:
        """For each series, the log of the share of a cohort's first lead that it still has."""
        slope, slope0, young = shape[0], shape[1], self.ages == 0
        kept = slope * self.times
        if young.any():  # w0 spans the year after the last count at age 0
            since = self.times - self.times[young].max()
            kept = np.where(young, slope0 * since, slope0 + slope * (since - 1))
        return np.asarray(kept - kept[np.lexsort((self.times, self.ages))[0]])

    def driven(self, shape: np.ndarray) -> np.ndarray:
        """How the log indices move with each covariate's effect on survival, and with its links.

        A cohort's first size is linked to the covariate in each year of its life, by coefficients
        of no interest. Without them, warm years with large cohorts would bias w and the effect.
        """
        if self.z is None:
            return self.met[:, 0]
        kept, order = self._kept(shape), np.argsort(self.times)
        ends = np.minimum(self.openings + 1, self.times[:, None])
        shares = np.maximum(ends - np.maximum(self.openings, self.times.min()), 0)
        shares *= np.exp(kept[:, None] - np.interp(ends, self.times[order], kept[order]))
        links = np.exp(kept[self.which, None]) * self.met.reshape(len(self.met), -1)
        return np.hstack([np.einsum("ia,iak->ik", shares[self.which], self.met), links])

    def _abundance(self, shape: np.ndarray) -> np.ndarray:
        """The covariances of true log abundance, per unit of each of its three variances."""
        slope, _, rho, misread = shape
        order = np.lexsort((self.times, self.ages))
        times, young = self.times[order], self.ages[order] == 0
        kept = np.exp(self._kept(shape)[order])
        # Noise from early in a step has shrunk by its end. A step of a year has variance 1.
        gaps, first_year = np.diff(times), young[:-1]
        later = gaps * special.exprel(2 * slope * gaps) / special.exprel(2 * slope)
        steps = np.array([later * ~first_year, gaps * first_year]) / kept[1:] ** 2
        noise = np.c_[np.zeros(2), steps.cumsum(axis=1)]
        rank = np.argsort(order)
        both = np.outer(kept[rank], kept[rank])
        tables = np.zeros((3, *self.shape))
        tables[0] = both[..., None] * rho ** np.abs(self.lags)
        tables[1:, :, :, len(self.lags) // 2] = both * noise[:, np.minimum.outer(rank, rank)]
        if self.misreading:  # each of the two counts mixes a cohort with its neighbours
            shares = misread * (self.ages - self.ages.min())
            for share in (shares[:, None, None], shares[:, None]):
                tables += share * ((np.roll(tables, 1, 3) + np.roll(tables, -1, 3)) / 2 - tables)
        return tables.reshape(3, -1)

    def at(self, theta: np.ndarray, stand_ins: np.ndarray | None = None) -> Point:
        """Evaluate the restricted likelihood. Zeros enter by expectation propagation."""
        zeros, limit = self.zeros, self.y[self.zeros]
        if stand_ins is None:
            stand_ins = np.array([limit - 0.5, np.full(len(zeros), 0.5)])
        table = theta[_TRUE] @ self._abundance(theta[:_SHAPE]) + theta[_ERRORS] @ self.errors
        covariance, y = table.take(self.cell), self.y.copy()
        y[zeros] = stand_ins[0]
        covariance[zeros, zeros] += stand_ins[1]
        root = linalg.cholesky(covariance.T, lower=True, overwrite_a=True, check_finite=False)
        half = linalg.lapack.dpotri(root, lower=True)[0]
        precision = np.add(half, half.T, order="C")
        precision[np.diag_indices(len(y))] /= 2
        design, fixed = np.c_[self.design, self.driven(theta[:_SHAPE])], self.design.shape[1]
        means, ridge = precision @ design, _VAGUE * (np.arange(design.shape[1]) >= fixed)
        means_root = np.linalg.cholesky(design.T @ means + np.diag(ridge))
        inverse = np.linalg.inv(means_root)
        projected = inverse @ means.T
        solver = inverse[:, fixed:].T @ projected
        effects = np.array([solver @ y, (inverse[:, fixed:] ** 2).sum(axis=0)])
        precision -= projected.T @ projected
        weighted = precision @ y
        loglik = -np.log(np.diag(root)).sum() - np.log(np.diag(means_root)).sum() - y @ weighted / 2

        # Predict each zero from all the other indices, and match the moments of its truncation.
        total = 1 / precision[zeros, zeros]
        mean, sd = y[zeros] - weighted[zeros] * total, np.sqrt(total - stand_ins[1])
        z = np.minimum((limit - mean) / sd, 4)
        hazard = np.sqrt(2 / np.pi) / special.erfcx(-z / np.sqrt(2))
        shrink = hazard * (hazard + z)
        better = np.array([mean - sd * hazard / shrink, sd**2 * (1 / shrink - 1)])
        loglik += np.sum(special.log_ndtr(z) + (np.log(total) + weighted[zeros] ** 2 * total) / 2)
        return Point(theta, loglik, precision, weighted, stand_ins, better, solver, effects)

    def fitted(self, point: Point) -> np.ndarray:
        """The indices, less the best guess at their errors and year effects."""
        y = self.y.copy()
        y[self.zeros] = point.stand_ins[0] - point.stand_ins[1] * point.weighted[self.zeros]
        errors = (point.theta[_ERRORS] @ self.errors).take(self.cell) @ point.weighted
        return np.asarray(np.exp(y - errors))

    def _tables(self, theta: np.ndarray) -> np.ndarray:
        """The derivatives of the covariances, a row for each parameter."""
        shape, variances = theta[:_SHAPE], theta[_TRUE]
        here = self._abundance(shape)
        moved = [
            variances @ (self._abundance(shape + h) - here) / 1e-7 for h in 1e-7 * np.eye(_SHAPE)
        ]
        return np.vstack([moved, here, self.errors])

    def derivatives(self, point: Point) -> tuple[np.ndarray, np.ndarray]:
        """The gradient of the log-likelihood, and the average information matrix."""
        tables, excess = self._tables(point.theta), np.outer(point.weighted, point.weighted)
        excess -= point.precision
        gradient = tables @ np.bincount(self.cell.ravel(), excess.ravel(), tables.shape[1]) / 2
        partners = np.zeros((len(self.y), self.shape[1] * self.shape[2]))
        partners[np.arange(len(self.y))[:, None], self.partner] = point.weighted
        by_series = tables.reshape(len(tables), self.shape[0], -1)
        working = np.vstack([partners[m] @ by_series[:, k].T for k, m in enumerate(self.members)])
        information = working.T @ point.precision @ working / 2
        if self.z is not None:  # w and w0 also move the mean
            shape = point.theta[:_SHAPE]
            moved = np.array([self.driven(shape + h) for h in 1e-7 * np.eye(_SHAPE)])
            moved = (moved - self.driven(shape)) / 1e-7
            mean = moved @ point.effects[0]
            gradient[:_SHAPE] += mean @ point.weighted - (moved * point.solver.T).sum(axis=(1, 2))
            information[:_SHAPE, :_SHAPE] += mean @ point.precision @ mean.T
        return gradient, information

    def influence(self, top: Point) -> pd.Series:
        """How much each cohort pulls on the estimate of w, by its year of birth."""
        along = (self.covariance(top)[0] @ self._tables(top.theta)).take(self.cell)
        pull = ((np.outer(top.weighted, top.weighted) - top.precision) * along).sum(axis=1)
        return pd.Series(pull).groupby(self.rows["year"] - self.rows["age"]).sum()

    def maximise(
        self, start: Point | None = None, hold: tuple[int, float] | None = None, rough: bool = False
    ) -> tuple[Point, bool]:
        """Climb by damped Newton steps within the bounds. Returns the top, and whether it is one.

        ``hold`` is the position and value of a parameter to keep fixed.
        """
        theta, free = (start.theta if start else self.start).copy(), np.ones(len(self.names), bool)
        free[self.unused] = False
        tolerance = 1e-2 if rough else 3e-3 if hold else 3e-4  # in the log-likelihood
        if hold:
            theta[hold[0]], free[hold[0]] = hold[1], False
        point, damping = self.at(theta, start.next_stand_ins if start else None), 1e-4
        for _ in range(200):
            gradient, information = self.derivatives(point)
            gradient, information = gradient[free], information[np.ix_(free, free)]
            room = (self.lower - point.theta)[free], (self.upper - point.theta)[free]
            step = _step(gradient, information, room, 1e-4)
            if step @ gradient - step @ information @ step / 2 < tolerance:
                if not len(self.zeros):
                    return point, True
                before, point = point, self.at(point.theta, point.next_stand_ins)
                if abs(point.loglik - before.loglik) < tolerance:
                    return point, True
                continue
            stand_ins = point.next_stand_ins
            while damping < 1e8:
                if damping > 1e-4:
                    step = _step(gradient, information, room, damping)
                theta = point.theta.copy()
                theta[free] += step
                trial = self.at(np.clip(theta, self.lower, self.upper), stand_ins)
                if trial.loglik > point.loglik:
                    promised = step @ gradient - step @ information @ step / 2
                    damping *= 0.3 if trial.loglik - point.loglik > promised / 2 else 4
                    point, damping = trial, max(damping, 1e-4)
                    break
                damping = max(5 * damping, 0.01)
                if len(self.zeros) and point.stand_ins is not stand_ins:
                    point = self.at(point.theta, stand_ins)  # to compare like with like
                    break
            else:
                break
        return point, False

    def covariance(self, point: Point) -> np.ndarray:
        """The approximate covariance of the estimates."""
        information = self.derivatives(point)[1]
        return np.linalg.inv(information + np.diag(1e-8 * np.diag(information) + 1e-8))

    def doubt(self, top: Point, value: Callable[[np.ndarray], np.ndarray]) -> np.ndarray:
        """The variance that a function of the parameters has because they are estimates."""
        here, steps = value(top.theta), 1e-6 * np.eye(len(top.theta))
        slopes = np.array([value(top.theta + step) - here for step in steps]) / 1e-6
        slopes[self.unused] = 0
        return np.asarray((slopes * (self.covariance(top) @ slopes)).sum(axis=0))

    def limit(self, top: Point, at: int, side: int, critical: float) -> tuple[float, Point]:
        """Where the profile likelihood of a slope has fallen by ``critical ** 2 / 2``.

        Returns that value, which is infinite if there is none in `SLOPES`, and the best point met.
        """
        centre, best, point = top.theta[at], top, top
        reach = abs(SLOPES[int(side > 0)] - centre)
        inside, outside = (0.0, 0.0), None
        distance = min(critical * np.sqrt(self.covariance(top)[at, at]), 0.4, reach)
        for _ in range(15):
            point = self.maximise(point, (at, centre + side * distance))[0]
            best = max(best, point, key=lambda p: p.loglik)
            fall = np.sqrt(2 * max(top.loglik - point.loglik, 1e-6))  # nearly linear in distance
            if abs(fall - critical) < 0.08:
                return centre + side * distance * critical / fall, best
            if fall > critical:
                outside = distance, fall
            elif distance >= reach:
                return side * np.inf, best
            else:
                inside = distance, fall
            if outside:
                share = (critical - inside[1]) / (outside[1] - inside[1])
                distance = inside[0] + np.clip(share, 0.05, 0.98) * (outside[0] - inside[0])
            else:
                distance = min(distance * min(1.03 * critical / fall, 2.5), reach)
        return centre + side * distance, best


def _step(
    gradient: np.ndarray,
    information: np.ndarray,
    room: tuple[np.ndarray, np.ndarray],
    damping: float,
) -> np.ndarray:
    """The step within ``room`` that is best by a quadratic approximation."""
    scale = np.sqrt(np.diag(information) + 1)
    root = np.linalg.cholesky(information / np.outer(scale, scale) + damping * np.eye(len(scale)))
    target = np.linalg.solve(root, gradient / scale)
    bounds = room[0] * scale, room[1] * scale
    return np.asarray(optimize.lsq_linear(root.T, target, bounds, method="bvls").x / scale)
