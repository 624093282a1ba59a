"""Figures for a first look at any survey, and for comparing the methods on it."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.ticker import MaxNLocator

from codlib.book.figures.overview import draw_coast
from codlib.plots.parts import key_below, panels, whole_years
from codlib.plots.plate import COLOURS, Plate, canvas, literal
from codlib.survey import Survey

_MOST_AREAS = 30
_FITS = {
    "as published": {"color": COLOURS["red"], "marker": "s", "mfc": "white"},
    "recommended": {"color": COLOURS["blue"], "marker": "o"},
}


def coverage(survey: Survey) -> Plate:
    """How many hauls each area has in each year, so that gaps and changes of design show."""
    hauls = survey.hauls.dropna(subset=["age0", "age1"], how="all")
    areas = survey.areas[:_MOST_AREAS]
    counts = hauls.groupby(["area", "year"]).size().unstack().reindex(areas, columns=survey.years)
    figure, ax = canvas(height=1.5 + 0.24 * len(areas))
    edges = np.r_[survey.years, survey.years[-1] + 1] - 0.5
    shades = LinearSegmentedColormap.from_list("hauls", ["#C6DFF0", "#003A5C"])
    mesh = ax.pcolormesh(edges, np.arange(len(areas) + 1) - 0.5, counts, cmap=shades, vmin=0)
    ax.set_yticks(range(len(areas)), [literal(area[:24]) for area in areas])
    ax.set(xlabel="Year", ylim=(len(areas) - 0.5, -0.5))
    whole_years(ax)
    figure.colorbar(mesh, ax=ax, label="Hauls", ticks=MaxNLocator(5, integer=True))
    which = "each area" if areas == survey.areas else f"the first {len(areas)} areas"
    return Plate(
        figure,
        survey.origin,
        caption=f"Hauls a year in {which}. White means that nothing was counted.",
        alt=f"A grid of {len(areas)} areas by year, {survey.years[0]} to {survey.years[-1]}, "
        "shaded by the number of hauls.",
    )


def series(surveys: Mapping[str, Survey]) -> Plate:
    """Both ages through time, with a panel for each survey and all its hauls taken together."""
    figure, axes = panels(len(surveys), 2.5)
    for ax, (name, survey) in zip(axes, surveys.items(), strict=True):
        for age, style in enumerate([("blue", "o"), ("orange", "^")]):
            if not survey.has(f"age{age}"):
                continue
            mean, look = _mean(survey, age), {"color": COLOURS[style[0]], "marker": style[1]}
            ax.plot(mean.where(mean > 0), **look, ms=3, lw=1.1, label=f"{age}-group")
            empty = mean.index[mean == 0]
            floor = np.full(len(empty), 0.025 + 0.04 * age)
            ax.plot(empty, floor, **look, ls="", mfc="white", transform=ax.get_xaxis_transform())
        _log_axis(ax)
        ax.set(title=literal(name), xlabel="Year", ylabel="Catch per unit effort")
        whole_years(ax, 5)
    key_below(figure, axes[0], 2)
    return Plate(
        figure,
        _origin(surveys),
        caption="Mean catch of the two ages, on a logarithmic axis. An open symbol at the foot of "
        "a panel is a year in which no fish of that age were caught.",
        alt=f"Yearly catch of the 0-group and the 1-group for {', '.join(surveys)}.",
    )


def survival(surveys: Mapping[str, Survey]) -> Plate:
    """Each cohort's catch at age 1 against its catch at age 0, beside a line of equal survival."""
    figure, axes = panels(len(surveys), 2.9)
    for ax, (name, survey) in zip(axes, surveys.items(), strict=True):
        young, old = _mean(survey, 0).shift(1), _mean(survey, 1)
        both, lost = (young > 0) & (old > 0), young[(young > 0) & (old == 0)]
        ax.plot(young[both], old[both], "o", alpha=0.8)
        foot = {"transform": ax.get_xaxis_transform(), "color": COLOURS["blue"], "mfc": "white"}
        ax.plot(lost, np.full(len(lost), 0.03), "o", **foot)
        if both.any():
            ends = young[both].agg(["min", "max"])
            typical = np.exp(np.log(old[both] / young[both]).mean())
            ax.plot(ends, typical * ends, "--", color=COLOURS["grey"], lw=1.2)
        _log_axis(ax)
        if not (both.any() or len(lost)):
            ax.set_xlim(0.1, 10)
        ax.set_xscale("log")
        ax.xaxis.set_major_formatter("{x:,g}")
        ax.set(
            title=literal(name), xlabel="0-group per unit effort", ylabel="1-group, a year later"
        )
    return Plate(
        figure,
        _origin(surveys),
        caption="A point per cohort seen at age 0. With equal survival and exact counts they would "
        "follow the dashed line. Density dependence makes the cloud flatter, and so does sampling "
        "error. Open circles are cohorts of which none were caught at age 1.",
        alt=f"Scatter plots of 1-group against 0-group catch for {', '.join(surveys)}.",
    )


def intervals(
    estimates: pd.DataFrame, origin: str, caption: str, *, truth: float | None = None
) -> Plate:
    """Estimates of within-cohort density dependence, with their 95% intervals.

    ``estimates`` has the columns ``estimate``, ``lower`` and ``upper``. Its index has three
    levels: the panel, the row, and either ``"as published"`` or ``"recommended"``.
    """
    titles, rows, fits = (list(estimates.index.unique(level)) for level in range(3))
    height = 0.9 + 0.24 * len(rows) * len(fits) + 0.7 * (len(titles) < 3)
    figure, axes = panels(len(titles), height, sharex=True, sharey=True)
    for (panel, row, fit), found in estimates.iterrows():
        ax = axes[titles.index(panel)]
        y = rows.index(row) + 0.32 * (fits.index(fit) - (len(fits) - 1) / 2)
        ax.plot(found[["lower", "upper"]], [y, y], color=_FITS[fit]["color"])
        ax.plot(found["estimate"], y, **_FITS[fit], ls="", ms=5, label=fit)
    for ax, panel in zip(axes, titles, strict=True):
        ax.axvline(0, color=COLOURS["black"], lw=0.8, zorder=0)
        if truth is not None:
            ax.axvline(truth, color=COLOURS["green"], ls="--", zorder=0, label="true value")
        ax.set_yticks(range(len(rows)), [literal(str(row)[:24]) for row in rows])
        ax.set(title=literal(panel), ylim=(len(rows) - 0.5, -0.5))
    for ax in axes[-2:]:
        ax.set_xlabel("Within-cohort effect, $w$")
    keys = {k: v for ax in axes for v, k in zip(*ax.get_legend_handles_labels(), strict=True)}
    figure.legend(keys.values(), keys, loc="outside lower center", ncols=3)
    return Plate(
        figure,
        origin,
        caption=caption,
        alt=f"Estimates of w with 95% intervals for {', '.join(map(str, titles))}. They run from "
        f"{estimates['estimate'].min():.1f} to {estimates['estimate'].max():.1f}.",
    )


def station_map(hauls: pd.DataFrame) -> Plate:
    """The real Flødevigen stations, from `datasets.flodevigen_hauls`, and the hauls a year."""
    years = hauls.groupby(["longitude", "latitude"])["year"].nunique().sort_values()
    figure, (top, bottom) = canvas(2, 1, height=7.6, height_ratios=[4, 1])
    draw_coast(top)
    where = [years.index.get_level_values(level) for level in (0, 1)]
    dots = top.scatter(*where, c=years, s=26, cmap="viridis_r", vmin=0, ec="white", lw=0.4)
    key = top.inset_axes((0.5, 0.11, 0.42, 0.03))
    figure.colorbar(dots, cax=key, orientation="horizontal").ax.set_title(
        "Years with a haul", weight="normal", size=10
    )
    top.text(10.1, 58.5, "Skagerrak", style="italic", color=COLOURS["grey"], ha="center")
    top.text(8.1, 59.5, "Norway", style="italic", color=COLOURS["grey"], ha="center")
    count = hauls.groupby("year").size()
    bottom.bar(count.index, count, width=0.8)
    bottom.set(xlabel="Year", ylabel="Hauls")
    return Plate(
        figure,
        "real",
        caption=f"Where and when the Flødevigen seine was hauled, {count.index[0]}–"
        f"{count.index[-1]}. Data from the Institute of Marine Research, through BioTIME and OBIS "
        "(CC BY). The coastline is from Natural Earth.",
        alt="A map of the Norwegian Skagerrak coast with clusters of stations from Kristiansand to "
        "the Swedish border, above a bar chart of hauls a year that nearly vanishes in 1940-44.",
    )


def _mean(survey: Survey, age: int) -> pd.Series:
    if not survey.has(f"age{age}"):
        return pd.Series(np.nan, survey.years)
    catch, effort = survey.catch(age, "area"), survey.effort(age, "area")
    return catch.sum(axis=1, min_count=1) / effort.sum(axis=1, min_count=1)


def _log_axis(ax: Any) -> None:
    if not np.isfinite(ax.dataLim.y1):
        ax.set_ylim(0.1, 10)  # no fish at all, so nothing sets the scale
    ax.set_yscale("log")
    ax.margins(y=0.14)
    ax.yaxis.set_major_formatter("{x:,g}")


def _origin(surveys: Mapping[str, Survey]) -> str:
    return "+".join(sorted({survey.origin for survey in surveys.values()}))
