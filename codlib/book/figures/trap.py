"""The trap: how counting error passes for density dependence."""

import numpy as np
import pandas as pd

from codlib import simulate
from codlib.book.figures.explorable import Explorable
from codlib.plots.plate import COLOURS, Plate, canvas
from codlib.survey import Survey


def slider_cohorts() -> dict[str, np.ndarray]:
    """400 cohorts without crowding, and a standard normal error for each of their two counts."""
    size, luck, first, second = np.random.default_rng(1).standard_normal((4, 400)).round(3)
    return {"size": 0.84 * size, "luck": 0.4 * luck, "first": first, "second": second}


def slider() -> Explorable:
    """One piece of HTML that needs no server and no download."""
    cohorts = {name: v.round(4).tolist() for name, v in slider_cohorts().items()}
    waiting = (
        "The slider needs JavaScript. In JupyterLab, run this cell to start it. "
        "Chapter 1 shows the same."
    )
    about = "counting error and apparent crowding"
    return Explorable.beside(__file__, about, waiting, cohorts=cohorts)


def tilted_line(true_x: np.ndarray, true_y: np.ndarray, x: np.ndarray, y: np.ndarray) -> Plate:
    """Log survival against log abundance, for the true numbers and for their counts."""
    figure, axes = canvas(1, 2, height=3.6, sharex=True, sharey=True)
    panels = {"True numbers": (true_x, true_y - true_x), "Counts": (x, y - x)}
    for ax, (name, (size, survival)) in zip(axes, panels.items(), strict=True):
        line = np.polyfit(size, survival, 1)
        ends = np.array([size.min(), size.max()])
        ax.plot(size, survival, "o", ms=2.5, alpha=0.3)
        ax.plot(ends, np.polyval(line, ends), color=COLOURS["red"], lw=2.2)
        ax.text(0.03, 0.03, f"slope {line[0]:z.2f}".replace("-", "−"), transform=ax.transAxes)
        ax.set(title=name, xlabel="0-group (1 = a usual year)", ylim=(-5.5, 3))
        ax.set_xticks(np.log([0.1, 1, 10]), ["0.1", "1", "10"])
        ax.axhspan(0, 3, color="#EEEEEE", zorder=0)
    axes[0].text(0, 1.5, "more survive than began:\nimpossible", ha="center", va="center", size=10)
    axes[0].set_yticks(np.log([0.01, 0.1, 1, 10]), ["1%", "10%", "100%", "1,000%"])
    order = np.argsort(x - true_x)
    for i in [*order[:3], *order[-3:]]:
        start, end = (true_x[i], true_y[i] - true_x[i]), (x[i], y[i] - x[i])
        axes[1].annotate("", end, start, arrowprops={"arrowstyle": "->", "lw": 1.2})
    axes[0].set_ylabel("Share surviving to age 1")
    return Plate(
        figure,
        "simulated",
        caption="The same cohorts twice, on logarithmic axes. Sampling error alone tilts the line, "
        "and puts some cohorts in the grey band, where no true one can be. Arrows lead from truth "
        "to count for the three most overcounted as 0-group, and the three most undercounted.",
        alt="Two scatter plots of log survival against log 0-group. The line through the counts "
        "slopes down more steeply than the line through the true numbers.",
    )


def truth_and_counts(age0: pd.DataFrame, age1: pd.DataFrame, survey: Survey, area: str) -> Plate:
    """One area's true abundances, and what its survey caught."""
    figure, axes = canvas(2, 1, height=4.6, sharex=True)
    for age, (ax, true) in enumerate(zip(axes, [age0, age1], strict=True)):
        counted = survey.cpue(age, by="area")[area]
        ax.axvspan(1939.5, 1944.5, color="#EEEEEE")
        ax.plot(true[area], color=COLOURS["grey"], lw=1.2, label="true abundance")
        ax.plot(counted, "o", color=COLOURS["blue"], label="mean of the hauls", clip_on=False)
        ax.set_yscale("symlog", linthresh=0.1, linscale=0.4)
        ax.set_yticks([0, 0.1, 1, 10, 100], ["0", "0.1", "1", "10", "100"])
        ax.set(title=f"{age}-group", ylabel="Fish per haul", ylim=(0, max(300, counted.max())))
    axes[1].set_xlabel("Year")
    axes[1].legend(ncols=2, loc="upper right")
    return Plate(
        figure,
        "simulated",
        caption="One simulated area. An analyst sees only the points, and must tell real swings "
        "from sampling error. The grey band is the war; the axis is logarithmic above 0.1.",
        alt="True 0-group and 1-group abundance from 1919 to 1996, swinging about a hundredfold, "
        "with survey means scattered around it. Some 1-group means are zero.",
    )


def simulate_apparent_w(numbers_of_stations: list[int]) -> pd.Series:
    """The apparent w in 3,000 years of a population without crowding, by size of survey."""
    truth = simulate.Truth(within=0, between=0, spawner_effect=0, station_var=0, age0=50, age1=20)
    apparent = {}
    for stations in numbers_of_stations:
        survey = simulate.survey(simulate.Design.regular(3000, stations), truth, seed=1)
        x, y = (np.log(survey.cpue(age, by="area").iloc[:, 0].replace(0, np.nan)) for age in (0, 1))
        pairs = pd.DataFrame({"x": x.shift(1), "y": y}).dropna()
        apparent[stations] = 1 - np.polyfit(pairs["x"], pairs["y"], 1)[0]
    return pd.Series(apparent)


def bias_by_stations() -> Plate:
    """The apparent w of a population without crowding, as its survey gains stations."""
    figure, ax = canvas(height=2.8)
    ax.plot(simulate_apparent_w([1, 2, 3, 5, 10, 30]), "o-")
    ax.set(xlabel="Stations", ylabel="Apparent $w$", ylim=(0, None))
    return Plate(
        figure,
        "simulated",
        caption="The target. The true w is 0. Another seed moves the points a little.",
        alt="A curve that falls steeply over the first few stations and then flattens above zero.",
    )
