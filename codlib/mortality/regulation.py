"""The paper's two measures of regulation: one from the catches, one from the estimates."""

import numpy as np
import pandas as pd

from codlib.mortality.data import area_means
from codlib.survey import Survey


def cv_ratio(survey: Survey) -> pd.Series:
    """Each area's coefficient of variation of the mean 1-group catch, over that of the 0-group.

    >>> from codlib import datasets
    >>> len(cv_ratio(datasets.load("simulated")))
    11
    """
    by_area = [area_means(survey, age)["mean"].groupby("area", sort=False) for age in (0, 1)]
    young, old = (means.std() / means.mean() for means in by_area)
    return (old / young.where(young > 0)).reindex(survey.areas).rename("cv_ratio")


def regulation_index(estimates: pd.DataFrame, *, signed: bool = True) -> pd.Series:
    """The abscissa of the paper's Fig. 6, from columns ``alpha``, ``phi``, ``psi`` and ``beta``.

    It is the square root of (1 + alpha)² + sign(beta) beta² + psi / phi, and NaN where that is
    negative. With ``signed=False`` beta² is always added, as Eq. 6 implies. Without a ``beta``
    column the term is left out.

    >>> regulation_index(pd.DataFrame({"alpha": [-0.4], "phi": 1.0, "psi": 0.28})).round(2).item()
    0.8
    """
    beta = estimates.get("beta", 0.0)
    delayed = beta * (np.abs(beta) if signed else beta)
    square = (1 + estimates["alpha"]) ** 2 + delayed + estimates["psi"] / estimates["phi"]
    return np.sqrt(square.where(square >= 0)).rename("regulation_index")
