"""What the robustness studies share: their surveys, the layout of their tables and the summary.

A stored row holds ``case``, ``truth`` and ``replicate``, then ``model`` (one of `MODELS`),
``estimate``, ``lower`` and ``upper`` for the within-cohort effect w (positive with crowding),
``year_var``, and ``cautioned``, which is 1 if `sanity` found a problem. A fit that is refused or
does not converge keeps its row, without estimates.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from codlib import faults
from codlib.errors import InputError
from codlib.survey import Survey

MODELS = {"without year effect": False, "default": True}
"""The value of ``year_effect`` for each."""
COLUMNS = ["model", "estimate", "lower", "upper", "year_var", "cautioned"]


def tasks(surveys: int) -> list[dict[str, Any]]:
    """One task for each survey. A study that is cut short has the same number of each kind."""
    return [
        {"case": case, "truth": truth, "replicate": replicate}
        for replicate in range(surveys)
        for case in faults.CASES
        for truth in faults.TRUTHS
    ]


def survey(task: dict[str, Any], seed: int) -> Survey:
    """The task's survey: one area, with 6 stations and 60 years."""
    return faults.survey(faults.CASES[task["case"]], faults.TRUTHS[task["truth"]], seed=seed)


def scored(method: Callable[..., Any], survey: Survey, **options: Any) -> dict[str, float]:
    """One fit's row. ``empties`` is 1 if it found too many hauls that were empty of both ages."""
    try:
        fit = method(survey, **options)
        w = fit.crowding().iloc[0]
    except InputError:
        return {}
    return {
        **w,
        "year_var": fit.params.droplevel("group").get("year_var", np.nan),
        "cautioned": int(not fit.sanity()),
        "empties": int(any(c.finding.startswith("Too many hauls") for c in fit.checks)),
    }


def summarise(results: pd.DataFrame) -> pd.DataFrame:
    """By case, truth and model: the ``bias`` of w, and the intervals' ``coverage`` and ``width``.

    ``detected`` is the share of intervals wholly above 0, which are false alarms if the truth is
    "none". The width is a median. All count only the ``fits`` that gave estimates.
    """
    true = results["truth"].map({name: truth.within for name, truth in faults.TRUTHS.items()})
    keys = ["case", "truth", "model"]
    marked = results.assign(
        error=results["estimate"] - true,
        covered=(results["lower"] <= true) & (true <= results["upper"]),
        width=results["upper"] - results["lower"],
        detected=results["lower"] > 0,
    )
    by = marked.dropna(subset="estimate").groupby(keys, sort=False)
    surveys = results.groupby(keys, sort=False).size()
    coverage = by["covered"].mean()
    table = {
        "surveys": surveys,
        "fits": by.size(),
        "bias": by["error"].mean(),
        "bias_error": by["error"].sem(),
        "coverage": coverage,
        "coverage_error": np.sqrt(coverage * (1 - coverage) / by.size()),
        "width": by["width"].median(),
        "detected": by["detected"].mean(),
        "year_var": by["year_var"].mean(),
        "cautioned": by["cautioned"].mean(),
    }
    return pd.DataFrame(table, index=surveys.index)
