"""From MCMC draws to a table of estimates, and to checks of convergence in plain words.

Draws are given as a mapping from ``(group, parameter)`` to an array shaped (chains, draws).
"""

import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from codlib.results import COLUMNS, Check

__all__ = ["checks", "diagnostics", "estimates"]

Draws = Mapping[tuple[str, str], ArrayLike]

MAX_RHAT = 1.01
MIN_ESS = 400
MAX_DIVERGENT = 0.001


def arviz() -> Any:
    """ArviZ, imported on first use and without its daily notice about version 1."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", r"\s*ArviZ is undergoing", FutureWarning)
        import arviz

    return arviz


def estimates(draws: Draws) -> pd.DataFrame:
    """Posterior medians and central 95% intervals, in the layout of ``Fit.estimates``."""
    rows = [
        (*key, *np.quantile(np.asarray(values, float), [0.5, 0.025, 0.975]))
        for key, values in draws.items()
    ]
    return pd.DataFrame(rows, columns=COLUMNS)


def diagnostics(draws: Draws) -> pd.DataFrame:
    """Rank-normalised ``rhat``, ``ess_bulk`` and ``ess_tail``, by group and parameter.

    A parameter whose draws never move, or are not all finite, gets the worst possible values.
    """
    az = arviz()
    rows = []
    for values in draws.values():
        x = np.asarray(values, float)
        if np.isfinite(x).all() and np.ptp(x, axis=1).all():
            rows.append((az.rhat(x), az.ess(x, method="bulk"), az.ess(x, method="tail")))
        else:
            rows.append((np.inf, 0.0, 0.0))
    index = pd.MultiIndex.from_tuples(list(draws), names=["group", "parameter"])
    table = pd.DataFrame(rows, index, ["rhat", "ess_bulk", "ess_tail"], dtype=float)
    return table.fillna({"rhat": np.inf, "ess_bulk": 0.0, "ess_tail": 0.0})


def checks(
    draws: Draws | pd.DataFrame,
    diverging: ArrayLike,
    *,
    advice: str = "Run longer chains, or fit a simpler model.",
) -> list[Check]:
    """Four fatal checks: R-hat ≤ 1.01, bulk and tail ESS ≥ 400, and under 0.1% divergences.

    ``draws`` may also be the table from `diagnostics`. ``diverging`` has one flag per draw, and
    ``advice`` is what a failed check tells the reader to try.
    """
    table = draws if isinstance(draws, pd.DataFrame) else diagnostics(draws)

    rhat = table["rhat"].max()
    agree = bool(rhat <= MAX_RHAT)
    finding = (
        f"The chains {'agree' if agree else 'disagree'}: the largest R-hat is {rhat:.3f}, "
        f"for {_name(table['rhat'].idxmax())} (limit {MAX_RHAT})."
    )
    found = [Check(agree, finding, advice, fatal=True)]

    for column, purpose in (("ess_bulk", "medians"), ("ess_tail", "intervals")):
        ess = table[column].min()
        enough = bool(ess >= MIN_ESS)
        finding = (
            f"There are {'enough' if enough else 'too few'} draws for the {purpose}: the smallest "
            f"{column[4:]} effective sample size is {int(ess)}, for "
            f"{_name(table[column].idxmin())} (at least {MIN_ESS})."
        )
        found.append(Check(enough, finding, advice, fatal=True))

    flags = np.asarray(diverging, bool)
    smooth = bool(flags.mean() < MAX_DIVERGENT)
    finding = (
        f"The sampler {'followed' if smooth else 'could not follow'} the posterior's shape: "
        f"{flags.sum()} of {flags.size} steps diverged (limit {MAX_DIVERGENT:.1%})."
    )
    return [*found, Check(smooth, finding, advice, fatal=True)]


def _name(key: Any) -> str:
    group, parameter = key
    return parameter if group == "all" else f"{parameter} ({group})"
