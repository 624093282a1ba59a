"""Figures of crowding along cohorts."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator, NullFormatter

from codlib.cohorts import CohortFit
from codlib.plots.parts import panels
from codlib.plots.plate import COLOURS, Plate, canvas, literal

_MOST_STOCKS = 12  # that get a figure of their own in a report
_MARKERS = {"black": "D", "grey": "s"}
_FIT = (
    "Points are the indices, and lines what the model expects of a survey without error. "
    "Zeros are not drawn."
)


def forest(ax: Axes, blocks: Mapping[str, pd.DataFrame], colours: list[str]) -> None:
    """Draw a row for each estimate and its interval, in blocks that each have a heading."""
    labels: list[str] = []
    headings = []
    for (heading, rows), colour in zip(blocks.items(), colours, strict=True):
        if heading:
            headings.append(len(labels))
            labels.append(heading)
        at = len(labels) + np.arange(len(rows))
        ax.hlines(at, rows["lower"].clip(lower=-2), rows["upper"], color=COLOURS[colour])
        ax.plot(rows["estimate"], at, _MARKERS.get(colour, "o"), color=COLOURS[colour], ms=5.5)
        labels += map(literal, rows.index)
    ax.set_yticks(range(len(labels)), labels)
    for row in headings:
        ax.get_yticklabels()[row].set_fontweight("bold")
    ax.axvline(0, color=COLOURS["grey"], linewidth=0.8, zorder=0)
    ax.set(ylim=(len(labels) - 0.4, -0.6), xlabel="Strength of crowding, $w$")
    ax.tick_params(axis="y", length=0)
    ax.spines["left"].set_visible(False)


def report(fit: CohortFit, data: pd.DataFrame) -> list[Plate]:
    """The estimates, and for each stock its indices and residuals."""
    rows = fit.estimates[fit.estimates["parameter"].isin(["w", "w0", "w_new"])]
    pooled = (rows["group"] == "all") & (rows["group"].nunique() > 1)
    blocks = {
        "From age 1 on": rows[~pooled & (rows["parameter"] == "w")].set_index("group"),
        "Pooled": rows[pooled].set_index("parameter").rename({"w": "Mean", "w_new": "A new stock"}),
        "From age 0 to 1": rows[rows["parameter"] == "w0"].set_index("group"),
    }
    shown = {heading: block for heading, block in blocks.items() if len(block)}
    figure, ax = canvas(height=min(1.2 + 0.26 * (len(rows) + len(shown)), 60))
    forest(ax, shown, ["black" if heading == "Pooled" else "blue" for heading in shown])
    caption = (
        "The share of its lead in log abundance that a cohort loses in a year, with 95% intervals."
    )
    stocks = list(fit.residuals.groupby("stock", sort=False))
    if len(stocks) > _MOST_STOCKS:
        caption += f" Only the first {_MOST_STOCKS} stocks are drawn below."
    alt = "A row for each estimate of crowding, with a line for its interval."
    plates = [Plate(figure, fit.origin, caption, alt)]
    return plates + [_stock(name, own, fit.origin) for name, own in stocks[:_MOST_STOCKS]]


def fitted(fit: CohortFit) -> Plate:
    """A panel for each survey of each stock, with its indices and the fit."""
    surveys = list(fit.residuals.groupby(["stock", "survey"], sort=False))
    shown = surveys[: 2 * _MOST_STOCKS]
    figure, axes = panels(len(shown), 1.8, margin=1.4, across=1 + (len(surveys) > 3))
    for ax, ((stock, survey), own) in zip(axes, shown, strict=True):
        _indices(ax, own)
        title = f"{stock}"[:28] + "\n" if fit.residuals["stock"].nunique() > 1 else ""
        ax.set(title=literal(title + f"{survey}"[:28]), xlabel="Year of birth")
    _key(figure, pd.concat([own for _, own in shown]))
    if len(shown) < len(surveys):
        figure.supylabel(f"The first {len(shown)} of {len(surveys)} surveys")
    return Plate(figure, fit.origin, _FIT, "For each survey, indices and the fit by year of birth.")


def _stock(name: str, rows: pd.DataFrame, origin: str) -> Plate:
    surveys = rows.groupby("survey")
    figure, axes = canvas(surveys.ngroups, 2, height=0.9 + 1.7 * surveys.ngroups, squeeze=False)
    ages = sorted(rows["age"].unique())
    for (left, right), (survey, own) in zip(axes, surveys, strict=True):
        _indices(left, own)
        counted = own[own["index"] > 0]
        signs = np.where(counted["residual"] > 0, COLOURS["blue"], COLOURS["red"])
        right.scatter(counted["year"], counted["age"], s=14 * counted["residual"].abs(), c=signs)
        left.set_title(literal(f"{survey}"[:30]))
        right.set(ylabel="Age", yticks=ages, ylim=(ages[0] - 0.5, ages[-1] + 0.5))
        right.xaxis.set_major_locator(MaxNLocator(4, integer=True))
    left.set_xlabel("Year of birth")
    right.set_xlabel("Year of survey")
    _key(figure, rows)
    caption = (
        f"{name}. Left: {_FIT[0].lower()}{_FIT[1:]} Right: residuals, blue above what the other "
        "indices predict and red below, with area for size."
    )
    return Plate(
        figure, origin, caption, "For each survey, indices by cohort and residuals by year."
    )


def _indices(ax: Axes, rows: pd.DataFrame) -> None:
    for _, series in rows.groupby("age"):
        age, own = series["age"].iloc[0], series.set_index("year")
        own = own.reindex(range(min(own.index), max(own.index) + 1))
        ax.plot(own.index - age, own["index"].where(own["index"] > 0), ".", color=_colour(age))
        ax.plot(own.index - age, own["fitted"], color=_colour(age), lw=1)
    ax.set(yscale="log", ylabel="Index")
    ax.yaxis.set_minor_formatter(NullFormatter())
    ax.xaxis.set_major_locator(MaxNLocator(4, integer=True))


def _key(figure: Figure, rows: pd.DataFrame) -> None:
    ages = sorted(rows["age"].unique())
    handles = [Line2D([], [], color=_colour(age), marker=".", label=f"Age {age}") for age in ages]
    title = "Points: counted. Lines: fitted."
    figure.legend(handles=handles, loc="outside lower center", ncols=5, title=title)


def _colour(age: int) -> str:
    return list(COLOURS.values())[(age - 1) % len(COLOURS)]
