"""Figures that set the three juvenile methods side by side, from the ``one_truth`` studies."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.lines import Line2D

from codlib.plots.plate import COLOURS, Plate, canvas

METHODS = {
    "cycles": ("Cycles", COLOURS["blue"], "o"),
    "arma": ("ARMA", COLOURS["red"], "s"),
    "mortality": ("Mortality", COLOURS["green"], "^"),
}
_WITHIN = "Estimate of w"


def ladder(
    results: pd.DataFrame,
    rungs: Mapping[tuple[str, str], str],
    printed: Mapping[tuple[str, str], float],
    caption: str,
    alt: str,
) -> Plate:
    """A row of dots, one per survey, for each labelled ``(method, estimator)`` of one scenario."""
    figure, ax = canvas(height=1.5 + 0.48 * len(rungs))
    by = results.groupby(["method", "estimator"])["estimate"]
    for row, key in enumerate(rungs):
        values, (_, colour, marker) = by.get_group(key), METHODS[key[0]]
        offsets = np.linspace(-0.2, 0.2, len(values))
        ax.plot(values, row + offsets, marker, ms=3.5, mew=0, c=colour, alpha=0.6)
        ax.plot(values.mean(), row, "|", ms=22, mew=2, c=COLOURS["black"], label="mean")
        if key in printed:
            style = {"ms": 13, "mec": COLOURS["black"], "mfc": "white", "zorder": 3}
            ax.plot(printed[key], row - 0.33, "*", label="from the paper, for real cod", **style)
    ax.axvline(results["truth"].iloc[0], c=COLOURS["grey"], ls="--", label="truth", zorder=0)
    ax.set_yticks(range(len(rungs)), rungs.values())
    ax.set(xlabel=_WITHIN, ylim=(len(rungs) - 0.5, -0.7))
    entries = dict(zip(*ax.get_legend_handles_labels()[::-1], strict=True))
    figure.legend(entries.values(), entries, loc="outside lower center", ncols=3, markerscale=0.8)
    return Plate(figure, "simulated+printed" if printed else "simulated", caption, alt)


def sweep(results: pd.DataFrame, printed: Mapping[str, float]) -> Plate:
    """Each published method's estimate against the true w, and the value ``printed`` for it."""
    figure, ax = canvas(height=4.4)
    by_truth = results[results["spawner_effect"] == 1].groupby("within")
    ax.plot([0, 1], [0, 1], c=COLOURS["grey"], ls="--", lw=1, label="Estimate = truth")
    for shift, (method, (name, colour, marker)) in zip((-1, 0, 1), METHODS.items(), strict=True):
        means, low, high = by_truth[method].mean(), *map(by_truth[method].quantile, (0.05, 0.95))
        bars = [means - low, high - means]
        ax.errorbar(means.index + 0.006 * shift, means, bars, marker=marker, c=colour, label=name)
        ax.axhline(printed[method], c=colour, ls=":", lw=1.3, zorder=0)
        side = "bottom" if method == "mortality" else "top"
        words = f"{name}, from the paper: {printed[method]:.2f}"
        height = printed[method] + (0.008 if side == "bottom" else -0.012)
        ax.text(0.72 if method == "arma" else 1, height, words, c=colour, ha="right", va=side)
    ax.set(xlabel="True strength of crowding, w", ylabel=_WITHIN, xlim=(0, 1), ylim=(0, 1.12))
    figure.legend(loc="outside lower center", ncols=4, columnspacing=1)
    return Plate(
        figure,
        "simulated+printed",
        caption="The three published methods on simulated surveys with five different truths. "
        "Points are means, and bars hold 90% of surveys. The dotted lines are what each paper "
        "printed or implied for the real survey.",
        alt="The cycles and mortality estimates rise with the truth, a little above it, and meet "
        "their printed values at a true w near 0.15. The ARMA estimate stays near 0.9 to 1.",
    )


def one_change(
    results: pd.DataFrame, changes: Mapping[str, Mapping[str, str]], caption: str, alt: str
) -> Plate:
    """Mean estimate and coverage, with a row of panels for each ``{axis: {scenario: tick}}``."""
    figure, axes = canvas(len(changes), 2, height=1.2 + 2.1 * len(changes), sharey="col")
    means = results.groupby(["method", "estimator", "scenario"])[["estimate", "covered"]].mean()
    means["covered"] *= 100
    styles: dict[str, Any] = {"published": {"ls": ":", "mfc": "white"}, "recommended": {"ls": "-"}}
    for (label, ticks), panels in zip(changes.items(), axes, strict=True):
        truth = results.loc[results["scenario"].isin(ticks), "truth"].mean()
        targets = ("estimate", truth, _WITHIN), ("covered", 95, "Coverage (%)")
        for ax, (column, target, name) in zip(panels, targets, strict=True):
            ax.axhline(target, c="#DDDDDD", lw=5, zorder=0)
            for method, (_, colour, marker) in METHODS.items():
                for estimator, style in styles.items():
                    values = means.loc[(method, estimator), column][list(ticks)]
                    ax.plot(list(ticks.values()), values, marker=marker, c=colour, ms=6, **style)
            ax.set(xlabel=label, ylabel=name)
            ax.margins(x=0.1)
    axes[0, 0].set_ylim(bottom=0)
    handles = [Line2D([], [], c=c, marker=m, ms=6, label=name) for name, c, m in METHODS.values()]
    grey = COLOURS["grey"]
    kinds = zip(("published", "improved"), styles.values(), strict=True)
    handles += [Line2D([], [], c=grey, marker="D", label=k, **v) for k, v in kinds]
    handles += [Line2D([], [], c="#DDDDDD", lw=5, label="target")]
    order = [handles[i] for i in (0, 3, 1, 4, 2, 5)]  # a legend fills its columns first
    figure.legend(handles=order, loc="outside lower center", ncols=3)
    return Plate(figure, "simulated", caption, alt)
