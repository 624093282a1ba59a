"""ARMA models as processes: where they come from, how they cycle, and how to simulate them."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import signal

from codlib.errors import InputError, require, require_number
from codlib.simulate import Seed

Coefficients = Sequence[float] | np.ndarray

_BURN_IN = 300


def roots(ar: Coefficients) -> np.ndarray:
    """The factors by which a disturbance's components shrink each year, largest first.

    The process is stationary when all lie inside the unit circle. A negative root alternates
    from year to year, and a complex pair turns through its angle each year.

    >>> abs(roots([0, 0.25])).round(2).tolist()
    [0.5, 0.5]
    """
    found = np.roots(np.append(1, -np.asarray(ar, float)))
    return found[np.argsort(-np.abs(found), kind="stable")]


def period(ar: Coefficients) -> float:
    """The period in years of the slowest-fading oscillation, or NaN if nothing oscillates.

    >>> round(period([0, -0.5]), 1)
    4.0
    """
    angles = np.abs(np.angle(roots(ar)))
    turning = angles[angles > 1e-6]
    return float(2 * np.pi / turning[0]) if len(turning) else np.nan


def spectrum(ar: Coefficients, ma: Coefficients, frequency: ArrayLike) -> np.ndarray:
    """Power at each frequency, in cycles per year, relative to that of the noise.

    >>> spectrum([0.5], [], [0, 0.5]).round(2).tolist()
    [4.0, 0.44]
    """
    angles = 2 * np.pi * np.atleast_1d(np.asarray(frequency, float))
    _, response = signal.freqz(np.append(1, ma), np.append(1, -np.asarray(ar, float)), angles)
    return np.abs(response) ** 2


def simulate(
    ar: Coefficients, ma: Coefficients, covariance: ArrayLike, years: int, *, seed: Seed
) -> pd.DataFrame:
    """Stationary series with mean 0 that share their coefficients, from year 1 on.

    ``covariance`` is that of the noise between series within a year, and may be singular.

    >>> simulate([0.5], [], np.eye(3), years=40, seed=0).shape
    (40, 3)
    """
    matrix = np.atleast_2d(np.asarray(covariance, float))
    require_number("years", years, 1)
    require(np.all(np.abs(roots(ar)) < 1), "ar", "those of a stationary process", ar)
    if matrix.shape != matrix.T.shape or not np.allclose(matrix, matrix.T):
        raise InputError("The noise covariance must be a symmetric matrix.", option="covariance")
    variances, directions = np.linalg.eigh(matrix)
    if variances[0] < -1e-8 * abs(variances[-1]):
        raise InputError(
            "The noise covariance gives some sum of series a negative variance.",
            option="covariance",
        )
    # Unlike the eigenvectors, the symmetric square root is the same on every computer.
    root = directions * np.sqrt(variances.clip(0)) @ directions.T
    noise = np.random.default_rng(seed).standard_normal((_BURN_IN + years, len(matrix))) @ root
    x = signal.lfilter(np.append(1, ma), np.append(1, -np.asarray(ar, float)), noise, axis=0)
    return pd.DataFrame(x[_BURN_IN:], pd.RangeIndex(1, years + 1, name="year"))
