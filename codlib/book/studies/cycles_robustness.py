"""The latent-state cycles fit, with and without a year effect, on surveys with one fault each.

The table has the layout of `_robustness`. Every fit is a Laplace approximation, which
`cycles_sampled` compares with MCMC. Every fault is tried without crowding, and the first two cases
with it as well.

The truth "none" is not that of the mortality study. This model has recruits proportional to
adults, so here it is cannibalism that keeps the population in bounds. `cycles_spawners` tries
recruits that ignore the adults.
"""

from typing import Any

import pandas as pd

from codlib import cycles, faults, simulate
from codlib.book.studies import _robustness
from codlib.survey import Survey

SEED = 1999
SURVEYS = 100
TRUTHS = faults.TRUTHS | {"none": simulate.Truth(within=0, between=0.26)}
_WITH_CROWDING = ("nothing wrong", "year effects")


def tasks() -> list[dict[str, Any]]:
    every = _robustness.tasks(SURVEYS)
    return [task for task in every if task["truth"] == "none" or task["case"] in _WITH_CROWDING]


def run(task: dict[str, Any], seed: int) -> pd.DataFrame:
    survey = faults.survey(faults.CASES[task["case"]], TRUTHS[task["truth"]], seed=seed)
    rows = [
        {"model": model, **within(survey, approximate=True, year_effect=year_effect)}
        for model, year_effect in _robustness.MODELS.items()
    ]
    return pd.DataFrame(rows).reindex(columns=_robustness.COLUMNS).round(4)


def within(survey: Survey, **options: Any) -> dict[str, float]:
    """One fit's row. A fit that gives no estimate counts as cautioned."""
    return {"cautioned": 1, **_robustness.scored(cycles.fit, survey, **options)}
