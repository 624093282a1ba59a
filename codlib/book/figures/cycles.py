"""The figures of Bjørnstad et al. (1999), for any survey and any fit of their model."""

import numpy as np
import pandas as pd
from matplotlib.ticker import MaxNLocator, NullFormatter

from codlib import spectra
from codlib.book.figures.cycles_explorable import explorable
from codlib.cycles import CyclesFit, Model, totals
from codlib.plots.cycles import _longest_run, report
from codlib.plots.parts import key_below
from codlib.plots.plate import COLOURS, Plate, canvas, literal
from codlib.survey import Survey

__all__ = ["explorable", "report", "series", "spectrum", "survival"]

_INK = COLOURS["black"]


def series(data: Survey) -> Plate:
    """The paper's Fig. 1: each area's yearly total of the two ages."""
    count = len(data.areas)
    figure, axes = canvas(count, 1, height=0.8 + 2 * count, sharex=True, squeeze=False)
    for i, (ax, area) in enumerate(zip(axes[:, 0], data.areas, strict=True)):
        counts, right = totals(data, area), ax.twinx()
        shade = right.fill_between(counts.index, counts["age1"], color="#C4C4C4", lw=0)
        (line,) = ax.plot(counts["age0"], "o-", color=_INK, mfc="white", ms=4, lw=1)
        ax.set(title=f"{chr(65 + i)}  {literal(area)}", ylabel="0-group (fish)", ylim=(0, None))
        ax.set(zorder=1, facecolor="none")
        right.set(ylabel="1-group (fish)", ylim=(0, None))
        right.spines["right"].set_visible(True)
        right.yaxis.set_major_locator(MaxNLocator(5, integer=True, steps=[1, 2, 5, 10]))
    labels = ["0-group, left axis", "1-group, right axis"]
    figure.legend([line, shade], labels, ncols=2, loc="outside lower center")
    ax.set_xlabel("Year")
    return Plate(
        figure,
        data.origin,
        caption=f"Yearly catch, {data.years[0]}–{data.years[-1]}, summed over stations at each "
        "area's usual effort. After the paper's Fig. 1.",
        alt="A jagged line for the yearly catch of 0-group cod, over a shaded area for the far "
        f"smaller catch of the 1-group, for {' and '.join(data.areas)}.",
    )


def survival(
    fit: CyclesFit | pd.Series,
    data: Survey,
    area: str,
    *,
    refit: CyclesFit | pd.Series | None = None,
    omitted: tuple[int, ...] = (),
) -> Plate:
    """The paper's Fig. 2: the 1-group against each of last year's two ages.

    A fit may be just its ``c``, ``beta`` and ``gamma``. A ``refit`` is drawn dotted, and the years
    ``omitted`` from it are crossed.
    """
    counts = totals(data, area)
    earlier = counts.where(counts > 0).shift(1)[counts["age1"].notna()].dropna()
    found = fit.params[area] if isinstance(fit, CyclesFit) else fit
    other = refit.params[area] if isinstance(refit, CyclesFit) else refit

    def expected(p: pd.Series, last: pd.DataFrame) -> pd.Series:
        return np.exp(p["c"]) * last["age0"] ** (1 + p["beta"]) * last["age1"] ** p["gamma"]

    figure, axes = canvas(1, 2, height=3.9)
    for age, (ax, name, effect) in enumerate(zip(axes, counts, ("beta", "gamma"), strict=True)):
        held = earlier.assign(**{f"age{1 - age}": earlier[f"age{1 - age}"].median()})
        points = (counts["age1"] * expected(found, held) / expected(found, earlier)).dropna()
        grid = held.iloc[[0] * 200].assign(**{name: np.linspace(1, held[name].max(), 200)})
        free = expected(found.mask(found.index == effect, 0), grid)
        top = 1.1 * max(points.max(), free.min())
        ax.fill_between(grid[name], free.clip(upper=top), top, color="#E4E4E4", lw=0)
        ax.plot(grid[name], free, "--", color=COLOURS["grey"], label="no density dependence")
        ax.plot(held[name], points, "o", color=COLOURS["blue"], mfc="none", ms=5.5)
        ax.plot(grid[name], expected(found, grid), color=COLOURS["red"], lw=2, label="fit")
        if other is not None:
            label, out = "without the crossed years", points.index.isin(omitted)
            ax.plot(grid[name], expected(other, grid), ":", color=_INK, lw=2, label=label)
            ax.plot(held[name][out], points[out], "x", color=_INK, ms=8)
        ax.set(xlabel=f"{age}-group last year (fish)", xlim=(0, None), ylim=(-top / 40, top))
    axes[0].set(title="A  Within the cohort", ylabel="1-group, adjusted (fish)")
    axes[1].set_title("B  Between cohorts")
    key_below(figure, axes[0], 3)
    return Plate(
        figure,
        data.origin,
        caption=f"{area}: partial residuals. Each point is a year's 1-group, adjusted to the "
        "median of the age that the other panel shows. A fit in the shade would mean no harm from "
        "crowding. After the paper's Fig. 2.",
        alt="The 1-group against last year's 0-group and last year's 1-group: widely scattered "
        "points, with the fitted curves and the lines expected without density dependence.",
    )


def spectrum(model: Model, data: Survey, area: str, *, seed: int = 0) -> Plate:
    """The paper's Fig. 3: an area's periodogram in the model's envelope, and three model runs."""
    counts = _longest_run(totals(data, area)["age0"])
    runs = model.simulate(len(counts), 1000, seed=seed)[0]
    frequency, lower, upper = spectra.envelope(runs)
    window = 9 if len(counts) > 30 else 5
    figure, _ = canvas(height=7.4)
    figure.clear()
    layout = {"height_ratios": [2.4, 1, 1, 1], "width_ratios": [2, 1]}
    axes = figure.subplot_mosaic("AA;Bb;Cc;Dd", **layout)
    for letter, logs in zip("Abcd", [np.log(counts), *runs[:3]], strict=True):
        ax, first = axes[letter], letter == "A"
        ax.fill_between(frequency, lower, upper, color="#D4D4D4", lw=0, label="95% of runs")
        style = {"color": COLOURS["blue"], "lw": 2.6} if first else {"color": _INK, "lw": 0.9}
        ax.semilogy(*spectra.periodogram(logs), label="survey", **style)
        ax.set(xlim=(0, 0.5), ylim=(lower.min() / 3, upper.max() * 3), ylabel="Power")
    for letter, run in zip("BCD", runs, strict=False):
        ax, years = axes[letter], np.arange(1, len(run) + 1)
        smooth = pd.Series(run).rolling(window, center=True).mean()
        ax.semilogy(years, np.exp(run), color=_INK, lw=0.9)
        ax.semilogy(years, np.exp(smooth), color=COLOURS["red"], lw=2.2)
        ax.set(title=f"{letter}  A run of the model", ylabel="0-group (fish)")
        ax.set_ylim(np.exp(runs[:3].min() - 0.2), np.exp(runs[:3].max() + 0.2))
    for ax in axes.values():
        ax.yaxis.set(major_formatter="{x:,.6g}", minor_formatter=NullFormatter())
    axes["A"].set(title="A  The survey", xlabel="Frequency (cycles per year)")
    axes["A"].legend(ncols=2, loc="lower right", bbox_to_anchor=(1, 0.97), borderpad=0)
    axes["D"].set_xlabel("Year of the run")
    axes["d"].set_xlabel("Cycles per year")
    return Plate(
        figure,
        "simulated" if data.origin == "simulated" else "real+simulated",
        caption=f"A: the periodogram of the log 0-group ({area}, {counts.index[0]}–"
        f"{counts.index[-1]}), and the band that holds 95% of 1,000 model runs. B–D: three runs, "
        f"with {window}-year running means, each beside its own periodogram. Their trends are "
        "pure chance. After the paper's Fig. 3.",
        alt="A band of model periodograms, highest at low frequency and rising again towards a "
        "period of two years, with the survey's periodogram. Below, three wandering model runs.",
    )
