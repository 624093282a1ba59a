"""The figures of the lesson on six Atlantic cod stocks."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from codlib.cohorts import CohortFit
from codlib.plots.cohorts import forest
from codlib.plots.plate import COLOURS, Plate, canvas


def cohorts_at_three_ages(logs: pd.DataFrame) -> Plate:
    """One survey's log indices at ages 1 to 3, by year of birth."""
    figure, ax = canvas(height=3.4)
    for age, colour, style in [(1, "orange", "o-"), (2, "sky", "s--"), (3, "black", "^-")]:
        relative = np.exp(logs[age] - logs[age].mean())
        ax.plot(relative, style, color=COLOURS[colour], ms=3.5, lw=1.2, label=f"Age {age}")
    ax.set(xlabel="Year of birth", ylabel="Index, relative to a typical cohort", yscale="log")
    ax.set_yticks([0.1, 0.3, 1, 3], ["0.1", "0.3", "1", "3"])
    figure.legend(ncols=3, loc="outside lower center")
    return Plate(
        figure,
        "real",
        "Icelandic cod in the March survey. Each cohort is counted at three ages, and each age is "
        "divided by its own geometric mean.",
        "Three lines rise and fall together. The line for age 1 swings most, and age 3 least.",
    )


def chain_diagram() -> Plate:
    """One cohort's true abundances, and the counts that hang from them."""
    figure, ax = canvas(height=2.9)

    def arrow(start: tuple[float, float], end: tuple[float, float], gap: float = 19) -> None:
        style = {"arrowstyle": "-|>", "color": COLOURS["black"], "shrinkA": gap, "shrinkB": 19}
        ax.annotate("", end, start, arrowprops=style)

    centred = {"ha": "center", "va": "center"}
    for age in (1, 2, 3):
        for height, letter, shape, colour in [
            (1, "x", "circle", "white"),
            (0, "y", "square", "#cfe6f5"),
        ]:
            box = {"boxstyle": f"{shape},pad=0.45", "fc": colour, "ec": COLOURS["blue"]}
            ax.text(age, height, f"${letter}_{age}$", size=13, bbox=box, **centred)
        arrow((age, 1), (age, 0))
        arrow((age, -0.75), (age, 0), gap=9)
        ax.text(age, -0.75, "year effect, error", color=COLOURS["red"], size=10, **centred)
        arrow((age, 1.75), (age, 1), gap=9)
        ax.text(age, 1.75, "luck" if age > 1 else "recruitment", size=10, **centred)
        if age < 3:
            arrow((age, 1), (age + 1, 1))
            ax.text(age + 0.5, 1.16, r"$\times\,(1 - w)$", **centred)
    ax.text(0.15, 1, "True log\nabundance", va="center")
    ax.text(0.15, 0, "Log index", va="center")
    ax.set(xlim=(0.1, 3.45), ylim=(-0.95, 1.95))
    ax.axis("off")
    return Plate(
        figure,
        "model",
        "The chain, for one cohort at ages 1 to 3. We see only the squares. Luck is passed along "
        "the chain and error is not, which is how the model tells them apart.",
        "Three circles for true abundance are joined by arrows, each marked times one minus w. "
        "An arrow leads from each circle to a square for its index, which also receives error.",
    )


def six_stocks(
    fit: CohortFit, plain: pd.Series, cycles: pd.DataFrame, mortality: pd.DataFrame
) -> Plate:
    """The forest plot, with the plain regressions and the values printed for the Skagerrak."""
    found = fit.summary()
    stocks = found.xs("w", level="parameter").drop("all")
    beta = cycles.query("source == 'Table 1' and quantity == 'beta'").set_index("group")
    papers = -beta[["value", "upper", "lower"]].set_axis(found.columns, axis=1)
    papers = papers.rename(lambda region: f"Bjørnstad, {region}")
    alpha = mortality.query("source == 'Table 1' and quantity == 'alpha'")
    weights = alpha["se"] ** -2
    mean = -np.average(alpha["value"], weights=weights)
    papers.loc["Fromentin, 11 areas"] = mean + np.array([0, -1.96, 1.96]) / np.sqrt(weights.sum())
    names = {"w": "Mean", "w_new": "A seventh stock"}
    blocks = {
        "Ages 1 to 3": stocks,
        "Pooled": found.loc["all"].loc[list(names)].rename(names),
        "Age 0 to 1": found.xs("w0", level="parameter"),
        "Skagerrak, age 0 to 1": papers,
    }
    figure, ax = canvas(height=5.8)
    forest(ax, blocks, ["blue", "black", "green", "grey"])
    rows = 1 + stocks.index.get_indexer(plain.index.get_level_values(0))
    ax.plot(plain.to_numpy(), rows - 0.25, "x", color=COLOURS["red"], label="Plain\nregression")
    ax.set_xlim(-0.45, 1)
    ax.legend(loc="upper right", handletextpad=0, frameon=True)
    return Plate(
        figure,
        "real+printed",
        "The yearly w of six cod stocks, with 95% intervals, and the printed values for the "
        "Skagerrak. Fromentin's is our weighted mean of that paper's Table 1. Northern cod's "
        "interval for age 0 has no lower end.",
        "Five stocks have w between 0.19 and 0.34, near the Skagerrak values, and Northern cod is "
        "at zero. The plain regressions are higher. Intervals for age 0 to 1 are wide.",
    )


def attacks(results: Mapping[str, pd.DataFrame]) -> Plate:
    """Each stock's w under each change to the model."""
    rows = pd.concat(results, names=["attack", "stock"]).swaplevel()
    stocks = rows.index.unique("stock")
    figure, axes = canvas(-(-len(stocks) // 2), 2, height=5.6, sharex=True, sharey=True)
    for ax, stock in zip(axes.flat, stocks, strict=False):
        own = rows.loc[stock].reindex(list(results))
        forest(ax, {"": own}, ["blue"])
        ax.axvline(own["estimate"].iloc[0], color=COLOURS["blue"], ls=":", lw=1)
        ax.set_title(stock)
        ax.label_outer()
    return Plate(
        figure,
        "real",
        "Four attacks, with 95% intervals. The dotted line is the estimate before any of them. A "
        "row is empty where an attack does not apply.",
        "In each of six stocks, the estimates under every attack stay close to the first.",
    )


def collapse(logs: pd.DataFrame) -> Plate:
    """Northern cod's cohorts: their size at age 2, and their change from age 2 to 3."""
    figure, (top, bottom) = canvas(2, 1, height=4.2, sharex=True)
    logs = logs.reindex(range(logs.index.min(), logs.index.max() + 1))
    for ax, values, label in [
        (top, logs[2], "Index at age 2"),
        (bottom, logs[3] - logs[2], "Age 3 ÷ age 2"),
    ]:
        ax.plot(np.exp(values), "o-", color=COLOURS["blue"], ms=3.5, lw=1.2)
        ax.axvspan(1987.5, 1992.5, color=COLOURS["grey"], alpha=0.2, lw=0)
        ax.set(ylabel=label, yscale="log")
        ax.yaxis.set_major_formatter("{x:g}")
        ax.yaxis.set_minor_formatter("")
    bottom.set_yticks([0.3, 1, 3])
    bottom.set_xlabel("Year of birth")
    return Plate(
        figure,
        "real",
        "Northern cod. The shaded cohorts were two years old in 1990–94. The lower panel follows "
        "survival, and can exceed 1 because older fish are easier to catch.",
        "The index falls steeply for cohorts born around 1990, and climbs after 2005. "
        "Survival is low in the fall and higher in the climb.",
    )


def estimates(blocks: Mapping[str, pd.DataFrame], *, caption: str, alt: str) -> Plate:
    """A forest plot of one or two sets of real estimates."""
    figure, ax = canvas(height=1 + 0.26 * sum(len(rows) + 1 for rows in blocks.values()))
    forest(ax, blocks, ["blue", "green"][: len(blocks)])
    return Plate(figure, "real", caption, alt)
