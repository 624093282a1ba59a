"""The figures of Stenseth et al. (1999): their life cycle, and those that a report draws."""

from typing import Any

import numpy as np
import pandas as pd

from codlib.arma import ArmaFit
from codlib.book.figures.overview import draw_coast
from codlib.plots import arma as plots
from codlib.plots.arma import orders, periodograms, report, skeletons, synchrony, whiteness
from codlib.plots.parts import key_below
from codlib.plots.plate import COLOURS, Plate, canvas

__all__ = [
    "life_cycle",
    "orders",
    "periodograms",
    "report",
    "series",
    "skeletons",
    "synchrony",
    "whiteness",
]


_LEFT_OF_ITS_DOT = ("Søndeledfjord", "Grenland", "Holmestrand", "Tjøme")


def series(
    fit: ArmaFit,
    origin: str,
    *,
    printed: np.ndarray | None = None,
    places: pd.DataFrame | None = None,
) -> Plate:
    """Fig. 2: four series with the fitted and any ``printed`` trend, round a map of ``places``.

    ``places`` has the ``latitude`` and ``longitude`` of each series, indexed by area first. If a
    series stands for several stations, ``stations`` says how many.
    """
    if places is None:
        return plots.series(fit, origin, printed=printed)
    places = places.reindex(fit.series.columns).assign(stations=places.get("stations", 1))
    areas = places.index.get_level_values(0)
    named = np.flatnonzero(areas != "Elsewhere")
    figure, blank = canvas(height=8.2)
    blank.remove()
    axes = figure.subplot_mosaic("CD;MM;AB", height_ratios=[1, 2.7, 1])
    coast = axes["M"]
    draw_coast(coast)
    coast.set(xlim=(7, 12), yticks=[58, 59, 60])
    coast.text(10.55, 57.98, "Skagerrak", style="italic", color=COLOURS["grey"], ha="center")
    coast.text(7.6, 59.6, "Norway", style="italic", color=COLOURS["grey"])
    coast.plot(places["longitude"], places["latitude"], "o", ms=4, mec="white", mew=0.4)
    letters = dict(zip(named[np.arange(1, 8, 2) * len(named) // 8], "ABCD", strict=True))
    for area, rows in places.iloc[named].groupby(areas[named]):
        side = -1 if area in _LEFT_OF_ITS_DOT else 1
        mark = "".join(f"{letter}: " for j, letter in letters.items() if areas[j] == area)
        coast.annotate(
            f"{mark}{area} ({rows['stations'].sum():.0f})",
            rows[["longitude", "latitude"]].mean(),
            (9 * side, {"Tjøme": 14, "Sandnesfjord": -6, "Topdalsfjord": -4}.get(str(area), 0)),
            textcoords="offset points",
            ha="left" if side > 0 else "right",
            va="center",
            size=9,
            weight="bold" if mark else "normal",
        )
    for j, letter in letters.items():
        ax, values = axes[letter], fit.series.iloc[:, j]
        ax.plot(values, ".-", ms=3, lw=1)
        ax.plot(fit.trend + values.mean(), c=COLOURS["red"], lw=2, label="Fitted trend")
        if printed is not None:
            level = printed - printed.mean() + values.mean()
            ax.plot(values.index, level, "--", c=COLOURS["black"], lw=1.2, label="Printed trend")
        top = fit.series.iloc[:, list(letters)].max(axis=None)
        ax.set(title=f"{letter}: {areas[j]}", ylim=(-0.1 * top, 1.05 * top))
        ax.set(xlabel="Year", ylabel="Log (catch + 1)" if letter in "AC" else "")
        ax.locator_params(axis="x", nbins=4, integer=True, steps=[1, 2, 5, 10])
    key_below(figure, axes["A"], 2)
    years = f"{fit.series.index[0]}–{fit.series.index[-1]}"
    return Plate(
        figure,
        origin,
        caption=f"The paper's Fig. 2, for {years}: the 0-group in 4 of {len(places)} series, with "
        "the cubic trend that all share. In brackets are the numbers of stations. The coastline is "
        "from Natural Earth.",
        alt="A map of the Skagerrak coast with the survey's areas, between four jagged series of "
        "log catch that each have the same smooth trend.",
    )


def _calendar(ax: Any) -> None:
    """The stages of life by months from the first January, as the paper's Section 2 times them."""
    for start, end, name, colour in (
        (2, 2.6, "", "black"),
        (2.6, 5, "", "sky"),
        (5, 12, "0-group", "blue"),
        (12, 24, "1-group", "blue"),
        (24, 32, "Adults", "grey"),
    ):
        ax.barh(0, end - start, 0.6, start, color=COLOURS[colour], ec="white")
        ax.text((start + end) / 2, 0, name, c="white", ha="center", va="center", weight="bold")
    arrow = {"arrowstyle": "-|>", "color": COLOURS["black"]}
    for words, month, above in (
        ("Eggs", 2.3, 1.3),
        ("Larvae", 3.8, 4.6),
        ("Seine: $X$", 9, 9),
        ("Seine: $Y$", 21, 20.5),
        ("Spawning: $Z$", 26.2, 27),
    ):
        ax.annotate(words, (month, 0.3), (above, 0.8), ha="center", size=10, arrowprops=arrow)
    ax.set_xticks(
        [2, 9, 21, 26], ["March\nage 0", "Autumn\nage ½", "Autumn\nage 1½", "March\nage 2"]
    )
    ax.set(xlim=(-0.5, 32), ylim=(-0.4, 1.2), yticks=[], title="(a) A cod's life, and the survey")
    ax.spines["left"].set_visible(False)


def life_cycle() -> Plate:
    """Fig. 1: the stages of life, and the model's path from one 0-group to its offspring."""
    figure, (top, ax) = canvas(2, 1, height=5.4, height_ratios=[1, 3])
    _calendar(top)
    ax.set_title("(b) The idealised life cycle")
    ax.set(xlim=(-0.75, 2.45), ylim=(-0.3, 2.8))
    ax.axis("off")
    boxes = {}
    for age, (name, letter) in enumerate((("0-group", "X"), ("1-group", "Y"), ("Spawners", "Z"))):
        ax.text(-0.75, age, name, va="center", weight="bold")
        for year, when in enumerate(("t-2", "t-1", "t")):
            on_path = year == age or (year, age) == (2, 0)
            colour = COLOURS["blue"] if on_path else COLOURS["grey"]
            if on_path or (year, age) == (0, 1):
                frame = {"boxstyle": "round,pad=0.4", "fc": "white", "ec": colour, "lw": 1.5}
                text = f"${letter}_{{{when}}}$"
                boxes[year, age] = ax.text(year, age, text, ha="center", va="center", bbox=frame)
    for year, name in enumerate(("Two years ago", "Last year", "This year")):
        ax.text(year, 2.5, name, ha="center", weight="bold")
    for start, end, colour, style, words, place in (
        ((0, 0), (1, 1), "blue", "-", "crowded by its\nown cohort: β", (0.56, 0.12)),
        ((0, 1), (0.5, 0.5), "red", "--", "eaten by the\n1-group: γ", (0.02, 1.3)),
        ((1, 1), (2, 2), "blue", "-", "survives: $e^λ$", (0.95, 1.6)),
        ((2, 2), (2, 0), "blue", "-", "spawns,\nwith\nnoise α", (2.05, 0.75)),
    ):
        arrow = {"arrowstyle": "-|>", "color": COLOURS[colour], "ls": style, "lw": 1.6}
        ax.annotate(
            "", end, start, arrowprops=arrow | {"shrinkA": 24, "shrinkB": 20 * (end in boxes)}
        )
        ax.text(*place, words, c=COLOURS[colour], size=10)
    return Plate(
        figure,
        "model",
        caption="The paper's Fig. 1. (a) The stages of life, and when the seine samples them. "
        "(b) The model's path from one 0-group to its offspring two years later. Only its bottom "
        "row is used in the fit.",
        alt="Above, a time line from eggs to adults, with a haul in each of the first two autumns. "
        "Below, boxes joined by arrows: the 0-group of two years ago becomes last year's 1-group, "
        "then this year's spawners, which produce this year's 0-group. An older 1-group acts on "
        "the first step.",
    )
