"""The figures of Fromentin et al. (2001), for any survey."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from codlib.errors import InputError
from codlib.mortality import MortalityFit, area_means, cv_ratio, lagged, regulation_index
from codlib.mortality.data import error_slope, floor_for, log_means
from codlib.plots.parts import key_below, panels, whole_years
from codlib.plots.plate import COLOURS, Plate, canvas, literal
from codlib.survey import Survey

_MAX_PANELS, _MAX_ROWS = 12, 40
_AGES = {0: ("0-group", COLOURS["blue"], "o"), 1: ("1-group", COLOURS["orange"], "^")}
_CV_LABEL = "CV of the 1-group / CV of the 0-group"


def errors(survey: Survey) -> Plate:
    """Fig. 2: each year's standard error against its mean, by area (down) and age (across)."""
    shown, more = _with_both_ages(survey)
    rows = len(shown.areas)
    figure, grid = canvas(rows, 2, max(0.9 + 1.1 * rows, 3.2), squeeze=False)
    for age, (name, colour, marker) in _AGES.items():
        yearly = area_means(shown, age)
        for area, ax in zip(shown.areas, grid[:, age], strict=True):
            points, slope = yearly.loc[area].dropna(), error_slope(yearly.loc[area])[0]
            ax.plot(points["mean"], points["se"], marker, ms=3, c=colour, alpha=0.7)
            if np.isfinite(slope):
                ends = np.array([0, points["mean"].max()])
                ax.plot(ends, slope * ends, c=COLOURS["black"], lw=0.9)
                ax.text(0.03, 0.97, f"slope {slope:.2f}", size=10, va="top", transform=ax.transAxes)
            ax.set_title(f"{literal(area)}, {name}", size=10, pad=2)
            ax.locator_params(nbins=4)
        grid[-1, age].set_xlabel("Mean catch per unit of effort")
    figure.supylabel("Standard error of the mean", size=11)
    return Plate(
        figure,
        survey.origin,
        caption="Each point is a year. Sampling error grows in proportion to the catch if the "
        "points follow the lines, which are regressions through the origin. "
        f"After Fig. 2 of Fromentin et al.{more}",
        alt="For each area, the yearly standard error against the mean catch, with the 0-group on "
        "the left and the 1-group on the right.",
    )


def series(survey: Survey) -> Plate:
    """Fig. 3: the log mean catch of both ages, year by year."""
    figure, axes, shown, more = _panels(survey, "Year", "Log mean catch per unit of effort")
    for age, (name, colour, _) in _AGES.items():
        for area, values in _logs(shown, age).items():
            width = 0.9 if age else 1.5
            axes[area].plot(values.reindex(shown.years), ".-", ms=2, c=colour, lw=width, label=name)
            whole_years(axes[area], 4)
    key_below(figure, max(axes.values(), key=lambda ax: len(ax.lines)), 2, markerscale=2)
    return Plate(
        figure,
        survey.origin,
        caption="The two series of each area. A year without fish is drawn at the floor that "
        f"replaces a zero. After Fig. 3 of Fromentin et al.{more}",
        alt="For each area, time series of the log 0-group and the log 1-group.",
    )


def cohorts(fit: MortalityFit | None, survey: Survey) -> Plate:
    """Fig. 4: each cohort at age 1 against itself at age 0, with any slope that was fitted."""
    figure, axes, shown, more = _panels(
        survey, "Log 0-group in year t", "Log 1-group in year t + 1"
    )
    x, y = _logs(shown, 0), _logs(shown, 1)
    slopes = {} if fit is None else 1 + fit.wide()["alpha"]
    for area, ax in axes.items():
        pairs = lagged(x[area], y[area])
        young, old = pairs["x[t-1]"], pairs["y[t]"]
        ends = np.array([young.min(), young.max()])
        ax.plot(young, old, "o", ms=2.8, alpha=0.6)
        lines = [(1, "--", "grey", "no density dependence")]
        lines += [(slopes[area], "-", "red", "fitted slope, 1 + α")] if area in slopes else []
        for slope, style, colour, label in lines:
            line = old.mean() + slope * (ends - young.mean())
            ax.plot(ends, line, style, c=COLOURS[colour], lw=1.3, label=label)
    key_below(figure, max(axes.values(), key=lambda ax: len(ax.lines)), 2, markerscale=2)
    return Plate(
        figure,
        survey.origin,
        caption="Each point is a cohort. A slope below 1 means that large cohorts survive less "
        "well. A fitted slope allows for sampling error, so it is steeper than the cloud. "
        f"After Fig. 4 of Fromentin et al.{more}",
        alt="For each area, the log 1-group against the log 0-group of the year before, with a "
        "line of slope one and any fitted line.",
    )


def estimates(fits: Mapping[str, MortalityFit], origin: str, truth: float | None = None) -> Plate:
    """``alpha`` with its 95% interval in each area, for one or more labelled fits."""
    every = list(dict.fromkeys(area for fit in fits.values() for area in fit.areas.index))
    areas = every[:_MAX_ROWS]
    figure, ax = canvas(height=1.6 + 0.3 * len(areas))
    ax.axvline(0, c=COLOURS["black"], lw=0.8)
    if truth is not None:
        ax.axvline(truth, c=COLOURS["grey"], ls="--", label="truth")
    alphas = [
        np.array([fit.wide(c)["alpha"].reindex(areas) for c in ("estimate", "lower", "upper")])
        for fit in fits.values()
    ]
    # One vague interval must not take the axis from all the others.
    centres, lows, highs = np.hstack(alphas)
    reach = np.nanmedian(highs - lows)
    left, right = np.nanmin([*centres, 0]) - reach, np.nanmax([*centres, 0]) + reach
    cut = (lows < left).any() or (highs > right).any()
    for i, (label, (at, low, high)) in enumerate(zip(fits, alphas, strict=True)):
        rows = np.arange(len(areas)) + 0.3 * (i - (len(fits) - 1) / 2)
        arms = [at - low.clip(min=left), high.clip(max=right) - at]
        bars = ax.errorbar(at, rows, xerr=arms, fmt="os^"[i % 3], label=literal(label))
        for edge, beyond, head in ((left, low < left, "<"), (right, high > right, ">")):
            ax.plot(np.full(beyond.sum(), edge), rows[beyond], head, c=bars[0].get_color())
    ax.set_yticks(range(len(areas)), map(literal, areas))
    ax.set(xlabel="Direct density dependence, α", ylim=(len(areas) - 0.4, -0.6))
    figure.legend(loc="outside lower center", ncols=3)
    return Plate(
        figure,
        origin,
        caption="Estimates of α with 95% intervals. Below 0, survival falls as the 0-group grows."
        + (" An arrowhead marks an interval that runs on." if cut else "")
        + _first(len(areas), len(every)),
        alt="The estimate of alpha and its interval in each area, beside a line at zero.",
    )


def cv_ratios(survey: Survey) -> Plate:
    """Fig. 5: the relative variability of the 1-group over that of the 0-group."""
    ratio = cv_ratio(survey.select(survey.areas[:_MAX_ROWS]))
    figure, ax = canvas(height=1.3 + 0.25 * len(ratio))
    ax.hlines(range(len(ratio)), 1, ratio, color=COLOURS["sky"])
    ax.plot(ratio, range(len(ratio)), "o", ms=6)
    ax.axvline(1, c=COLOURS["black"], lw=0.8)
    ax.set_yticks(range(len(ratio)), map(literal, ratio.index))
    ax.set(xlabel=_CV_LABEL, ylim=(len(ratio) - 0.4, -0.6))
    return Plate(
        figure,
        survey.origin,
        caption="Left of 1, year classes are more even at age 1 than at age 0. CV is the standard "
        "deviation over the mean. After Fig. 5 of Fromentin et al."
        + _first(len(ratio), len(survey.areas)),
        alt="The ratio of the coefficients of variation in each area, beside a line at one.",
    )


def regulation(fit: MortalityFit | pd.DataFrame, survey: Survey) -> Plate:
    """Fig. 6: the observed ratio of variability against the one that the estimates predict.

    In place of a fit, give a table of estimates with a row for each area.
    """
    values = fit if isinstance(fit, pd.DataFrame) else fit.wide()
    points = pd.concat(
        [regulation_index(values), cv_ratio(survey.select(values.index))], axis=1
    ).dropna()
    index, ratio = points.to_numpy().T
    figure, ax = canvas(height=4)
    ax.plot(index, ratio, "o", ms=6)
    named = points.head(_MAX_PANELS)
    scaled = named / (points.max() - points.min()).replace(0, 1)
    for area, x, y in named.itertuples():
        across, up = (scaled.drop(area) - scaled.loc[area]).to_numpy().T
        nearest = np.hypot(across, 3 * up).argsort()[:1]  # a label is wide and low
        side = -1 if across[nearest].sum() > 0 else 1  # away from that neighbour
        align = {"ha": "right" if side < 0 else "left", "va": "center"}
        ax.annotate(literal(area[:3]), (x, y), (5 * side, 0), textcoords="offset points", **align)
    if len(points) > 2 and np.ptp(index) > 0:
        ends, r2 = np.array([index.min(), index.max()]), np.corrcoef(index, ratio)[0, 1] ** 2
        line = np.polyval(np.polyfit(index, ratio, 1), ends)
        ax.plot(ends, line, c=COLOURS["red"], label=f"regression, r² = {r2:.2f}")
        ax.legend(loc="best")
    ax.margins(0.1)
    ax.set(xlabel="Regulation index, from the estimates", ylabel=_CV_LABEL)
    return Plate(
        figure,
        survey.origin,
        caption="The observed ratio of variability against the paper's index, in which β² keeps "
        "the sign of β. Areas are marked by their first letters. After Fig. 6 of Fromentin et al.",
        alt="A scatter plot of each area's ratio of variability against its regulation index.",
    )


def report(fit: MortalityFit, data: Survey) -> list[Plate]:
    """The estimates, and the paper's Figs 2 to 6 as far as these data allow."""
    label = "as published" if fit.as_published else "fitted to the counts"
    plates = [estimates({label: fit}, data.origin)]
    fitted = data.select(fit.areas.index)
    try:
        replicated = area_means(fitted, 0)["se"].gt(0).any()
    except InputError:  # the paper's figures need means, and these hauls cannot be imputed
        return plates
    plates += [errors(fitted)] if replicated else []
    plates += [series(fitted), cohorts(fit, fitted), cv_ratios(fitted)]
    return plates + ([regulation(fit, fitted)] if len(fit.areas) > 2 else [])


def _logs(survey: Survey, age: int) -> dict[str, pd.Series]:
    mean = area_means(survey, age)["mean"]
    return {area: log_means(mean[area], floor_for(mean[area])) for area in survey.areas}


def _first(shown: int, total: int) -> str:
    return f" Only the first {shown} of {total} areas are drawn." if total > shown else ""


def _with_both_ages(survey: Survey) -> tuple[Survey, str]:
    """The first areas that have both ages, and a note of any omitted."""
    survey.require("age0", "age1", purpose="this figure")
    both = survey.catch(0, "area").notna().any() & survey.catch(1, "area").notna().any()
    areas = list(both.index[both][:_MAX_PANELS])
    if not areas:
        raise InputError(f"{survey.name}: no area has counts of both ages.")
    return survey.select(areas), _first(len(areas), len(survey.areas))


def _panels(survey: Survey, xlabel: str, ylabel: str) -> tuple[Any, dict[str, Any], Survey, str]:
    """A panel for each area that has both ages, those areas' hauls, and a note of any omitted."""
    shown, more = _with_both_ages(survey)
    figure, grid = panels(len(shown.areas), 1.25, margin=1, least=3.6, sharex=True, sharey=True)
    axes = dict(zip(shown.areas, grid, strict=True))
    for area, ax in axes.items():
        ax.set_title(literal(area), size=10, pad=2)
    for ax in grid[-2:]:
        ax.set_xlabel(xlabel)
    figure.supylabel(ylabel, size=11)
    return figure, axes, shown, more
