"""Which ARMA order suits each station? The paper's Table 1."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd
from tqdm import tqdm

from codlib.arma.batch import minimise
from codlib.arma.data import as_table, label, usable
from codlib.arma.likelihood import Panel, from_partials, to_partials
from codlib.errors import require_number
from codlib.survey import Survey

_LIMIT = 0.9999
"""Partial autocorrelations are this times the sine of a free parameter."""
_BOUNDARY = 0.99
_MOST_GAPS = 100
"""The cost of a series grows with the square of its number of gaps."""
_SERIES_AT_ONCE = 200

Best = dict[tuple[int, int], tuple[np.ndarray, np.ndarray]]
"""For each order fitted so far: the partial autocorrelations and the log-likelihoods."""


@dataclass(frozen=True, repr=False, eq=False)
class Orders:
    """Every ARMA order fitted to every series."""

    fits: pd.DataFrame
    """A row per ``series``, ``p`` and ``q``, with ``loglik``, ``aicc``, the coefficients and a
    ``status``: "ok", "boundary" (a root beyond 0.99), "failed" or "too short"."""
    notes: list[str]
    """The series and orders that were left out, with the reason."""

    def supported(
        self, within: float = 2.0, *, boundary: bool = True, white_noise: bool = True
    ) -> pd.DataFrame:
        """The fits whose AICc is ``within`` this much of their series' best.

        Failed fits never compete. Nor do those on the boundary with ``boundary=False``, nor
        ARMA(0,0) with ``white_noise=False``.
        """
        require_number("within", within, 0, np.inf)
        fits = self.fits[self.fits["status"].isin(["ok", "boundary"] if boundary else ["ok"])]
        if not white_noise:
            fits = fits[fits["p"] + fits["q"] > 0]
        return fits[fits["aicc"] <= fits.groupby("series")["aicc"].transform("min") + within]

    def counts(
        self, within: float = 2.0, *, boundary: bool = True, white_noise: bool = True
    ) -> pd.DataFrame:
        """How many series support each order, with MA orders down and AR orders across.

        The row and column "any" count each series once. An order that did not compete is NaN.
        """
        kept = self.supported(within, boundary=boundary, white_noise=white_noise)
        tried = self.fits[self.fits["status"] != "too short"]
        cells = self._tally(kept).where(self._tally(tried) > 0)
        if not white_noise:
            cells.iloc[0, 0] = np.nan
        cells["any"] = kept.groupby("q")["series"].nunique().reindex(cells.index, fill_value=0)
        by_p = kept.groupby("p")["series"].nunique()
        cells.loc["any"] = [*by_p.reindex(cells.columns[:-1], fill_value=0), np.nan]
        return cells.astype(float).rename_axis(index="MA order", columns="AR order")

    def table(self, within: float = 2.0, *, white_noise: bool = True) -> pd.DataFrame:
        """`counts` as text. "9 (2b)" says that 2 of the 9 lie on the boundary, and "(1f)" that
        one fit of this order failed and was not counted."""
        counts = self.counts(within, white_noise=white_noise)
        text = counts.map(lambda n: "" if np.isnan(n) else f"{n:.0f}")
        kept = self.supported(within, white_noise=white_noise)
        edge = self._tally(kept[kept["status"] == "boundary"]).to_numpy()
        failed = self._tally(self.fits[self.fits["status"] == "failed"]).to_numpy()
        for q, p in np.argwhere(edge + failed):
            flags = [f"{n}{mark}" for n, mark in ((edge[q, p], "b"), (failed[q, p], "f")) if n]
            text.iloc[q, p] = f"{text.iloc[q, p]} ({', '.join(flags)})"
        return text

    def _tally(self, fits: pd.DataFrame) -> pd.DataFrame:
        size = self.fits["p"].max() + 1
        cells = np.zeros((size, size), int)
        np.add.at(cells, (fits["q"].to_numpy(), fits["p"].to_numpy()), 1)
        return pd.DataFrame(cells, pd.Index(range(size), object), pd.Index(range(size), object))

    def __repr__(self) -> str:
        title = f"Series, of {self.fits['series'].nunique()}, within 2 of their lowest AICc"
        key = "b: of these, fits on the boundary. f: fits that failed and were not counted."
        return "\n".join([title, self.table().to_string(), key, *self.notes])


def select_orders(
    data: Survey | pd.DataFrame,
    *,
    max_terms: int = 5,
    by: Literal["station", "area"] = "station",
    progress: bool = False,
) -> Orders:
    """Fit every ARMA(p, q) with p + q up to ``max_terms`` to each series, with a mean and no trend.

    The likelihood is exact and allows gaps. Each order starts from the best order nested in it,
    so it never ends below one. An order needs 2 (p + q) + 5 values. AICc is statsmodels', which
    counts the mean and the noise variance; the paper's formula is 2 less for every order.

    >>> from codlib import arma
    >>> series = arma.simulate(ar=[0.8], ma=[], covariance=[[1]], years=200, seed=1)
    >>> arma.select_orders(series, max_terms=1).supported()[["p", "q"]].values.tolist()
    [[1, 0]]
    """
    require_number("max_terms", max_terms, 0, 8, whole=True)
    table, notes = usable(as_table(data, by), _years_needed(0), most_gaps=_MOST_GAPS)
    names = [label(column) for column in table.columns]
    if len(set(names)) < len(names):
        names = [repr(column) for column in table.columns]
    blocks = np.array_split(np.arange(len(names)), -(-len(names) // _SERIES_AT_ONCE))
    parts = []
    for block in tqdm(blocks, desc="ARMA orders", disable=not progress):
        parts.append(_fit_orders(table.to_numpy()[:, block], max_terms))
        parts[-1]["number"] += block[0]
    fits = pd.concat(parts).sort_values(["number", "p", "q"], ignore_index=True)
    fits.insert(0, "series", np.array(names, object)[fits.pop("number")])
    most = (table.count().to_numpy() - _years_needed(0)) // 2
    for terms in np.unique(most[most < max_terms]):
        short = ", ".join(np.array(names)[most == terms])
        needed = _years_needed(terms + 1)
        notes.append(
            f"Left out orders with p + q above {terms} (fewer than {needed} years): {short}."
        )
    return Orders(fits, notes)


def _years_needed(terms: int) -> int:
    return 2 * terms + 5


def _fit_orders(x: np.ndarray, max_terms: int) -> pd.DataFrame:
    panel, count = Panel(x), x.shape[1]
    names = [f"{kind}{lag}" for kind in ("ar", "ma") for lag in range(1, max_terms + 1)]
    best: Best = {}
    tables = []
    for terms in range(max_terms + 1):
        which = np.flatnonzero(panel.count >= _years_needed(terms))
        for p in range(terms + 1):
            q = terms - p
            partials, loglik = np.zeros((terms, count)), np.full(count, np.nan)
            status = np.full(count, "too short", object)
            if len(which):
                partials[:, which], loglik[which], converged = _fit_order(panel, which, p, q, best)
                edge = _on_boundary(partials[:p, which]) | _on_boundary(partials[p:, which])
                status[which] = np.where(converged, np.where(edge, "boundary", "ok"), "failed")
            best[p, q] = partials, loglik

            coefficients = np.full((2 * max_terms, count), np.nan)
            coefficients[:p, which] = from_partials(partials[:p, which])
            coefficients[max_terms : max_terms + q, which] = -from_partials(partials[p:, which])
            k = terms + 2
            aicc = -2 * loglik + 2 * k * panel.count / np.maximum(panel.count - k - 1, 1)
            row = {"number": range(count), "p": p, "q": q, "loglik": loglik, "aicc": aicc}
            row |= {"status": status, **dict(zip(names, coefficients, strict=True))}
            tables.append(pd.DataFrame(row))
    return pd.concat(tables, ignore_index=True)


def _fit_order(
    panel: Panel, which: np.ndarray, p: int, q: int, best: Best
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """One order for the series ``which``: partials, log-likelihoods and convergence."""
    zeros = np.zeros((p + q, len(which)))
    if not p + q:
        return zeros, panel.log_likelihood(zeros, 0, which), np.ones(len(which), bool)

    nested, floor = zeros, np.full(len(which), -np.inf)
    for order, new_row in (((p - 1, q), p - 1), ((p, q - 1), p + q - 1)):
        if order in best:
            partials, loglik = (array[..., which] for array in best[order])
            nested = np.where(loglik > floor, np.insert(partials, new_row, 0, axis=0), nested)
            floor = np.maximum(loglik, floor)
    starts = [nested]
    if q:
        starts += [_regression_start(panel.values[:, which], p, q), zeros]
    if p and q:
        # Adding the same root to both sides changes nothing, but leads to other peaks.
        ar, ma = np.split(best[p - 1, q - 1][0][:, which], [p - 1])
        starts += [np.vstack([_with_root(ar, r), _with_root(ma, r)]) for r in (0.8, -0.8)]

    angles, values, converged = minimise(
        lambda angles, problems: -panel.log_likelihood(_LIMIT * np.sin(angles), p, which[problems]),
        np.arcsin(np.clip(np.stack(starts, axis=1) / _LIMIT, -1, 1)),
    )
    gained = -values >= floor
    partials = np.where(gained, _LIMIT * np.sin(angles), nested)
    return partials, np.maximum(-values, floor), converged & (-values > floor - 1e-6)


def _with_root(partials: np.ndarray, root: float) -> np.ndarray:
    coefficients = from_partials(partials.clip(-0.95, 0.95))
    ones = np.ones((1, partials.shape[1]))
    return to_partials(
        np.vstack([coefficients, 0 * ones]) + root * np.vstack([ones, -coefficients])
    )


def _regression_start(x: np.ndarray, p: int, q: int) -> np.ndarray:
    """Estimate the noise with a longer AR model, then regress on past values and past noise."""

    def lags(values: np.ndarray, count: int) -> np.ndarray:
        padded = np.vstack([np.zeros((count, x.shape[1])), values])
        return np.array([padded[count - k : -k] for k in range(1, count + 1)]).reshape(-1, *x.shape)

    def regress(terms: np.ndarray, first: int) -> np.ndarray:
        design = terms[:, first:].T
        normal = design.mT @ design + 1e-6 * np.eye(len(terms))
        return np.linalg.solve(normal, design.mT @ x[first:].T[..., None])[..., 0].T

    past = lags(x, 2 * q)
    noise = x - np.einsum("kb,ktb->tb", regress(past, 2 * q), past)
    found = regress(np.concatenate([lags(x, p), lags(noise, q)]), max(3 * q, p))
    with np.errstate(divide="ignore", invalid="ignore"):  # a unit root, replaced by 0 below
        parts = to_partials(found[:p]), to_partials(-found[p:])
    return np.vstack([np.where((np.abs(part) < 1).all(axis=0), part, 0) for part in parts])


def _on_boundary(partials: np.ndarray) -> np.ndarray:
    size, count = partials.shape
    companion = np.tile(np.eye(size, k=-1), (count, 1, 1))
    companion[:, :1] = from_partials(partials).T[:, None]
    return np.abs(np.linalg.eigvals(companion)).max(axis=1, initial=0) > _BOUNDARY
