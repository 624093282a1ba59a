"""The mortality fit, with and without its year effect, on surveys from `codlib.faults`.

``empties`` is 1 if the fit found too many hauls that were empty of both ages.
"""

from typing import Any

import pandas as pd

from codlib import mortality
from codlib.book.studies import _robustness

SEED = 1993
SURVEYS = 200


def tasks() -> list[dict[str, Any]]:
    """One task for each survey."""
    return _robustness.tasks(SURVEYS)


def run(task: dict[str, Any], seed: int) -> pd.DataFrame:
    """Fit one survey both ways. The estimates are of w, which is minus alpha."""
    survey = _robustness.survey(task, seed)
    rows = [
        {"model": model, **_robustness.scored(mortality.fit, survey, year_effect=year_effect)}
        for model, year_effect in _robustness.MODELS.items()
    ]
    table = pd.DataFrame(rows, columns=[*_robustness.COLUMNS, "empties"])
    return table.astype(dict.fromkeys(table.columns[1:], float)).round(3)
