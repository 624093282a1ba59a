"""Whether a fit of the chain model can be taken at face value."""

import numpy as np
import pandas as pd
from scipy import special

from codlib.cohorts.model import Chain, Point
from codlib.errors import option
from codlib.results import Check
from codlib.screening import index_checks


def of_stock(
    chain: Chain, top: Point, converged: bool, found: dict[str, tuple[float, ...]]
) -> list[Check]:
    """Every failed check of one stock, or one line to say that all passed."""
    if not converged:
        advice = f"Try fewer ages, with {option('ages')}, or leave out the poorest survey."
        return [Check(False, "the likelihood's maximum was not found.", advice, fatal=True)]
    rows = chain.rows.assign(residual=top.residuals)
    w, lower, upper = found["w"]
    failed = index_checks(rows) + _residuals(rows)
    if upper - lower > 0.6:
        finding = f"w could be anything from {lower:.2f} to {upper:.2f}."
        failed.append(Check(False, finding, "More years or another survey would narrow it."))
    if "w0" in found and found["w0"][2] - found["w0"][1] > 0.8:
        advice = "Do not quote it. A second survey at age 0 would help most."
        failed.append(Check(False, "the data say little about w0.", advice))

    others = {}
    if len(chain.zeros):
        counted = chain.rows.query("index > 0")
        others["without the zeros", option("zeros", "drop")] = counted, chain.trend
    if not chain.trend:
        others["with a trend in each series", option("trend", True)] = chain.rows, True
    for (change, variant), (kept, trend) in others.items():
        other = chain.changed(kept, trend=trend)
        try:
            moved = -np.expm1(other.maximise(other.at(top.theta), rough=True)[0].theta[0])
        except np.linalg.LinAlgError:  # so many breaks that no room is left for a trend
            continue
        if abs(moved - w) > max((upper - lower) / 4, 0.05):
            finding = f"w moves from {w:.2f} to {moved:.2f} {change}."
            failed.append(Check(False, finding, f"Report the fit with {variant} too."))
    passed = "no wild index or drift in the residuals, and w does not hang on zeros or trends."
    return failed or [Check(True, passed)]


def of_pool(stocks: int, least_spread: float) -> Check:
    """Whether the mean of the stocks may stand for each of them."""
    if least_spread > 0:
        advice = "The pooled w is only their mean: for another stock, use w_new."
        return Check(False, "The stocks differ in w by more than chance.", advice)
    if stocks < 3:
        return Check(False, "Two stocks say little about the spread among stocks.")
    return Check(True, "The stocks differ in w by no more than chance would explain.")


def _residuals(rows: pd.DataFrame) -> list[Check]:
    """Look for wild values, and for a catchability that drifts. Each test is at 1% per stock."""
    failed, rows = [], rows[rows["index"] > 0]
    wild = rows[rows["residual"].abs() > -special.ndtri(0.005 / len(rows))]
    if len(wild):
        places = "; ".join(f"{r.survey}, {r.year}, age {r.age}" for r in wild.itertuples())
        advice = "Check the value, and refit without it."
        failed.append(Check(False, f"far from what the other indices predict: {places}.", advice))
    series = rows.groupby(["survey", "age"])["residual"]
    drifting = [
        f"{survey} at age {age}"
        for (survey, age), values in series
        if len(values) >= 10
        and values.std() > 0
        and values.autocorr() * np.sqrt(len(values)) > -special.ndtri(0.01 / series.ngroups)
    ]
    if drifting:
        remedies = f"{option('breaks')} or {option('trend', True)}"
        advice = f"Catchability or survival may have changed: try {remedies}."
        failed.append(Check(False, f"residuals come in runs for {', '.join(drifting)}.", advice))
    return failed
