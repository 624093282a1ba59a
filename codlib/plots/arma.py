"""The figures and tables of Stenseth et al. (1999), for any survey."""

from collections.abc import Mapping
from textwrap import fill
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.ticker import MaxNLocator

from codlib import arma
from codlib.arma.data import label
from codlib.errors import InputError
from codlib.plots.parts import panels, whole_years
from codlib.plots.plate import COLOURS, Plate, canvas, literal
from codlib.survey import Survey


def series(
    fit: arma.ArmaFit, origin: str, *, printed: np.ndarray | None = None, forecasts: bool = False
) -> Plate:
    """Fig. 2: up to four of the most complete series, with the fitted and any ``printed`` trend."""
    count = fit.series.count().to_numpy()
    full = np.flatnonzero(count >= 0.8 * count.max())
    shown = full[np.unique(np.linspace(0, len(full) - 1, 4).round().astype(int))]
    figure, axes = panels(len(shown), 1.8, 1, across=1 + len(shown) // 4, sharex=True, sharey=True)
    for ax, j in zip(axes, shown, strict=True):
        values = fit.series.iloc[:, j]
        ax.plot(values, ".-", ms=3, lw=1, c=COLOURS["blue"])
        ax.plot(fit.trend + (values - fit.trend).mean(), c=COLOURS["red"], lw=2, label="Fitted")
        if forecasts:
            expected = values - fit.residuals.iloc[:, j]
            ax.plot(expected, c=COLOURS["black"], lw=0.9, label="Expected")
        if printed is not None:
            level = printed + (values - printed).mean()
            ax.plot(values.index, level, "--", c=COLOURS["black"], lw=1.2, label="Printed")
        ax.set_title(literal(fill(label(values.name), 28, max_lines=2, placeholder="…")))
        whole_years(ax, 5)
    if forecasts:
        entries = axes[0].get_legend_handles_labels()[0][:2]
        names = ["trend", "expected from earlier years"]
        figure.legend(entries, names, loc="outside upper left", ncols=2)
    if printed is not None:
        axes[0].legend(loc="lower left")
    figure.supxlabel("Year", size=11)
    figure.supylabel("Log 0-group abundance", size=11)
    return Plate(
        figure,
        origin,
        caption=f"A sample of {len(shown)} of {len(count)} series. The smooth curve is the trend "
        "that all of them share, moved to each one's own level. After Fig. 2 of Stenseth et al.",
        alt="Jagged yearly series of log abundance, each with the same smooth trend through it.",
    )


def orders(found: arma.Orders, origin: str) -> Plate:
    """Table 1 as a picture: how many series support each order."""
    counts, text = found.counts().iloc[:-1, :-1], found.table().iloc[:-1, :-1]
    figure, ax = canvas(height=4.2)
    _shaded_table(ax, counts, text.map(lambda cell: cell.replace(" (", "\n(")))
    return Plate(
        figure,
        origin,
        caption=f"How many of {found.fits['series'].nunique()} series have each order within 2 "
        "of their lowest AICc. In brackets, b counts those whose fit lies on the boundary, and f "
        "the fits that failed and were left out. After Table 1 of Stenseth et al.",
        alt="A triangular grid of counts by AR and MA order, darker where more series agree.",
    )


def synchrony(
    pairs: pd.DataFrame, origin: str, *, printed: Mapping[float, float] | None = None
) -> Plate:
    """Residual correlation against distance, or its histogram where no distance is known.

    ``pairs`` comes from ``ArmaFit.synchrony``. ``printed`` adds correlations by distance in km.
    """
    if pairs.empty:
        raise InputError("No two series have enough years in common to be correlated.")
    figure, ax = canvas()
    placed = pairs.dropna(subset="km")
    summary = f"Their mean correlation is {pairs['correlation'].mean():z.2f}."
    if placed["km"].nunique() < 2:
        ax.hist(pairs["correlation"], np.linspace(-1, 1.0001, 31), color=COLOURS["blue"])
        ax.set(xlabel="Correlation of residuals", ylabel="Pairs of series")
        ax.yaxis.set_major_locator(MaxNLocator(6, integer=True))
        caption = f"All {len(pairs):,} pairs of series; no distances are known. {summary}"
        return Plate(figure, origin, caption, alt="A histogram of correlations between series.")
    ax.axhline(0, c=COLOURS["grey"], lw=0.8)
    ax.plot(placed["km"], placed["correlation"], ".", ms=4, alpha=0.35, mew=0, label="One pair")
    # Classes are narrow at short distances, where correlation changes fastest.
    classes = pd.cut(np.sqrt(placed["km"]), 10)
    means = placed.groupby(classes, observed=True)[["km", "correlation"]].mean()
    ax.plot(means["km"], means["correlation"], "o-", c=COLOURS["red"], label="Mean by distance")
    ax.set(xlabel="Distance apart (km)", ylabel="Correlation of residuals")
    if printed:
        star = {"ms": 13, "mec": COLOURS["black"], "mfc": "white", "label": "Printed"}
        ax.plot(list(printed), list(printed.values()), "*", **star)
    figure.legend(loc="outside lower center", ncols=3)
    return Plate(
        figure,
        origin,
        caption=f"How alike the good and bad years are at {len(placed):,} pairs of places. "
        + summary,
        alt="A cloud of correlations against distance, with a line through their means.",
    )


def whiteness(fit: arma.ArmaFit, origin: str) -> Plate:
    """Each series' lag-1 residual autocorrelation and Ljung-Box p-value."""
    tests = fit.ljung_box().dropna()
    if tests.empty:
        raise InputError("No series is long enough for a Ljung-Box test.")
    figure, (left, right) = canvas(1, 2, height=3.0)
    left.hist(tests["lag1"], np.linspace(-1, 1, 21), color=COLOURS["blue"], edgecolor="white")
    left.set(xlabel="Lag-1 autocorrelation", ylabel="Series")
    right.hist(tests["p_value"], np.linspace(0, 1, 11), color=COLOURS["blue"], edgecolor="white")
    right.axhline(len(tests) / 10, c=COLOURS["red"], ls="--")
    right.set(xlabel="Ljung-Box p-value", ylabel="Series")
    for ax in (left, right):
        ax.yaxis.set_major_locator(MaxNLocator(5, integer=True))
    return Plate(
        figure,
        origin,
        caption="If the model leaves only noise, the autocorrelations centre near 0 and "
        f"the p-values spread evenly (dashed line). {(tests['p_value'] < 0.05).sum()} of "
        f"{len(tests)} fall below 0.05.",
        alt="Two histograms: lag-1 autocorrelations of the residuals, and Ljung-Box p-values.",
    )


def periodograms(fits: Mapping[str, arma.ArmaFit], origin: str, *, seed: int = 0) -> Plate:
    """The data's mean periodogram, and that of 100 surveys simulated from each named fit."""
    figure, ax = canvas()
    observed = arma.mean_periodogram(next(iter(fits.values())).series)
    ax.plot(observed, "o", c=COLOURS["black"], label="The series", zorder=3)
    for number, (name, fit) in enumerate(fits.items()):
        simulated = arma.simulated_periodogram(fit, seed=seed)
        ax.plot(simulated, ls=("-", "--", ":")[number % 3], label=literal(name))
    ax.set(xlabel="Frequency (cycles per year)", ylabel="Mean periodogram (log scale)")
    ax.set_yscale("log", base=2)
    ax.yaxis.set_major_formatter("{x:g}")
    ax.legend()
    return Plate(
        figure,
        origin if origin == "simulated" else f"{origin}+simulated",
        caption="The variation at each frequency, averaged over the series (points) and over 100 "
        "surveys simulated from a fitted model (lines). A trend shows at the far left, and a "
        "two-year cycle at the far right.",
        alt="Mean periodogram against frequency, as points, with lines for fitted models.",
    )


def skeletons(table: pd.DataFrame, origin: str) -> Plate:
    """Table 3 as a picture. ``table`` comes from ``arma.compare_skeletons``."""
    figure, ax = canvas(height=2.4)
    _shaded_table(ax, table, table.map(lambda r: "no fit" if np.isnan(r) else f"{r:z.2f}"))
    return Plate(
        figure,
        origin if origin == "simulated" else f"{origin}+simulated",
        caption="Rank correlation between the mean periodogram of the series and that of each "
        "model's simulations. It does not penalise extra terms, and small differences are noise. "
        "After Table 3 of Stenseth et al.",
        alt="A grid of eight rank correlations, by AR and MA order.",
    )


def report(fit: arma.ArmaFit, data: Survey) -> list[Plate]:
    """The paper's figures and tables, as far as the survey allows."""
    origin = data.origin
    plates = [series(fit, origin)]
    optional = (
        lambda: orders(fit.orders, origin),
        lambda: synchrony(fit.synchrony(data), origin),
        lambda: whiteness(fit, origin),
        lambda: periodograms({f"ARMA({len(fit.ar)},{len(fit.ma)})": fit}, origin),
        lambda: skeletons(
            arma.compare_skeletons(fit.series, as_published=fit.as_published), origin
        ),
    )
    for draw in optional:
        try:
            plates.append(draw())
        except InputError as error:
            plates[-1].caption += f" (The next figure is left out. {error})"
    return plates


def _shaded_table(ax: Any, values: pd.DataFrame, text: pd.DataFrame) -> None:
    high = np.nanmax(values.to_numpy(), initial=1)
    ax.imshow(values.to_numpy(), cmap="Blues", vmin=0, vmax=high, aspect="auto")
    for (row, column), value in np.ndenumerate(values.to_numpy()):
        colour = "white" if value > 0.6 * high else COLOURS["black"]
        ax.text(column, row, text.iloc[row, column], ha="center", va="center", c=colour, size=10)
    ax.set(xticks=range(values.shape[1]), yticks=range(values.shape[0]))
    ax.set(xlabel="AR order, p", ylabel="MA order, q")
