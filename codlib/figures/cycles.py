"""The figures of Bjørnstad et al. (1999), for any survey and any fit of their model."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter

from codlib import spectra
from codlib.cycles import CyclesFit, Model, totals
from codlib.errors import InputError
from codlib.figures.cycles_explorable import explorable
from codlib.figures.plate import COLOURS, Plate, canvas, literal
from codlib.survey import Survey

__all__ = ["explorable", "report", "series", "spectrum", "survival"]

_PLAIN = FuncFormatter(lambda value, _: f"{value:,.6g}")
_SHORTEST_RUN = 8


def series(data: Survey) -> Plate:
    """The paper's Fig. 1: each area's yearly total of the two ages."""
    count = len(data.areas)
    figure, axes = canvas(count, 1, height=0.6 + 2 * count, sharex=True, squeeze=False)
    for ax, area in zip(axes[:, 0], data.areas, strict=True):
        _series(ax, totals(data, area))
        ax.set_title(literal(area))
    axes[0, 0].legend(ncols=2, loc="lower right", bbox_to_anchor=(1, 0.97), borderpad=0)
    axes[-1, 0].set_xlabel("Year")
    return Plate(
        figure,
        data.origin,
        caption="Yearly catch summed over stations, at each area's usual effort. The lines break "
        "where there was no survey. After the paper's Fig. 1.",
        alt=f"Yearly 0-group and 1-group catch on a log scale, for {', '.join(data.areas)}.",
    )


def survival(
    fit: CyclesFit,
    data: Survey,
    area: str,
    *,
    refit: CyclesFit | None = None,
    omitted: tuple[int, ...] = (),
) -> Plate:
    """The paper's Fig. 2: the 1-group against each of last year's two ages.

    A ``refit`` is drawn dotted, and the years ``omitted`` from it are crossed.
    """
    figure, axes = canvas(1, 2, height=3.7, sharey=True)
    for age, ax in enumerate(axes):
        _partial(ax, fit, totals(data, area), area, age, refit, omitted)
    axes[0].set_title("A  Within the cohort")
    axes[1].set(title="B  Between cohorts", ylabel="")
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=3)
    return Plate(
        figure,
        data.origin,
        caption=f"{area}: partial residuals. Each point is a year's 1-group, adjusted to the "
        "median of the age that the other panel shows. After the paper's Fig. 2.",
        alt="The 1-group against last year's 0-group and last year's 1-group, on log scales, with "
        "the fitted lines and the lines expected without density dependence.",
    )


def spectrum(model: Model, data: Survey, area: str, *, seed: int = 0) -> Plate:
    """The paper's Fig. 3: an area's periodogram in the model's envelope, and three model runs."""
    counts = _longest_run(totals(data, area)["age0"])
    runs = model.simulate(len(counts), 1000, seed=seed)[0]
    figure, _ = canvas(height=6.8)
    figure.clear()
    top, *rows = figure.subplots(4, 1, height_ratios=[3, 1, 1, 1])
    _envelope(top, runs, counts)
    for ax, run, letter, colour in zip(rows, runs, "BCD", ("red", "green", "purple"), strict=False):
        top.plot(*spectra.periodogram(run), color=COLOURS[colour], lw=0.7, label=f"run {letter}")
        years = np.arange(1, len(run) + 1)
        smooth = pd.Series(run).rolling(9, center=True).mean()
        ax.semilogy(years, np.exp(run), color=COLOURS[colour], lw=1)
        ax.semilogy(years, np.exp(smooth), color=COLOURS["black"])
        ax.set_ylim(np.exp(runs[:3].min() - 0.2), np.exp(runs[:3].max() + 0.2))
        ax.text(1.01, 0.5, letter, transform=ax.transAxes, weight="bold")
        ax.tick_params(labelbottom=ax is rows[-1])
        ax.yaxis.set(major_formatter=_PLAIN, minor_formatter=NullFormatter())
    top.set_title("A")
    top.legend(ncols=3, loc="upper right", columnspacing=1)
    rows[1].set_ylabel("0-group (fish)")
    rows[2].set_xlabel("Year of the run")
    return Plate(
        figure,
        "simulated" if data.origin == "simulated" else "real+simulated",
        caption=f"A: the periodogram of the log 0-group ({area}, {counts.index[0]}–"
        f"{counts.index[-1]}), and the band that holds 95% of 1,000 model runs. B–D: three runs, "
        "with nine-year running means. Their trends are pure chance. After the paper's Fig. 3.",
        alt="A band of model periodograms, highest at low frequency and rising again towards a "
        "period of two years, with the survey's periodogram. Below, three wandering model runs.",
    )


def report(fit: CyclesFit, data: Survey) -> list[Plate]:
    """The paper's Figs 1, 2 and 3A, as one plate for each fitted area."""
    return [_overview(fit, data, area) for area in fit.areas]


def _overview(fit: CyclesFit, data: Survey, area: str) -> Plate:
    counts = totals(data, area)
    figure, axes = canvas(2, 2, height=6.2)
    _series(axes[0, 0], counts)
    axes[0, 0].set(title=literal(area), xlabel="Year")
    axes[0, 0].xaxis.set_major_locator(MaxNLocator(4, integer=True))
    axes[0, 0].margins(y=0.25)
    axes[0, 0].legend(ncols=2, loc="upper center", columnspacing=0.8, handlelength=1, borderpad=0)
    for age, ax in enumerate(axes[1]):
        _partial(ax, fit, counts, area, age)
    try:
        run, model = _longest_run(counts["age0"]), fit.model(area)
        if model.beta + model.gamma >= 0:
            raise InputError("The fitted model has no steady state.")
        _envelope(axes[0, 1], model.simulate(len(run), 1000)[0], run)
        about = (
            "the periodogram of the log 0-group, in the band that holds 95% of the fitted model's "
            "runs, which have no sampling error."
        )
    except InputError as error:
        axes[0, 1].set_axis_off()
        axes[0, 1].text(0.5, 0.5, "No spectrum:\nsee the caption", ha="center", va="center")
        about = f"no spectrum is drawn. {error}"
    return Plate(
        figure,
        data.origin,
        caption=f"{area}. Top left: yearly catch at the usual effort. Top right: {about} Below: "
        "the 1-group against each of last year's ages, adjusted for the other, with the fit "
        "(solid) and no density dependence (dashed). Years with a zero are not drawn there.",
        alt=f"For {area}: catches by year, their spectrum, and two plots of juvenile survival.",
    )


def _series(ax: Axes, counts: pd.DataFrame) -> None:
    counts = counts.loc[counts.first_valid_index() : counts.last_valid_index()]
    for age, marker in enumerate("os"):
        ax.plot(counts[f"age{age}"], marker=marker, ms=2.5, lw=1, label=f"{age}-group")
    if (counts == 0).any(axis=None):
        ax.set_yscale("symlog", linthresh=10 ** np.floor(np.log10(counts[counts > 0].min().min())))
        ax.set_ylim(0, 20 * counts.max().max())
    else:
        ax.set_yscale("log")
    ax.set_ylabel("Catch")
    ax.yaxis.set(major_formatter=_PLAIN, minor_formatter=NullFormatter())


def _partial(
    ax: Axes,
    fit: CyclesFit,
    counts: pd.DataFrame,
    area: str,
    age: int,
    refit: CyclesFit | None = None,
    omitted: tuple[int, ...] = (),
) -> None:
    logs = np.log(counts.where(counts > 0))
    cohorts = logs.shift(1).assign(survivors=logs["age1"]).dropna()
    ax.set(xlabel=f"{age}-group last year", ylabel="1-group, adjusted")
    if cohorts.empty:
        return
    earlier = cohorts[["age0", "age1"]].to_numpy()
    middle, ends = np.median(earlier, axis=0), np.quantile(earlier[:, age], [0, 1])

    def coefficients(fit: CyclesFit) -> tuple[float, np.ndarray]:
        """The log 1-group at median densities, and its slopes on the two ages."""
        found = fit.params[area]
        slopes = np.array([1 + found["beta"], found["gamma"]])
        return found["c"] + slopes @ middle, slopes

    def line(level: float, slope: float, style: str, colour: str, label: str) -> None:
        heights = np.exp(level + slope * (ends - middle[age]))
        ax.plot(np.exp(ends), heights, style, color=COLOURS[colour], lw=2, label=label)

    level, slopes = coefficients(fit)
    adjusted = cohorts["survivors"] - slopes[1 - age] * (earlier - middle)[:, 1 - age]
    points = np.exp([earlier[:, age], adjusted])
    ax.loglog(*points, "o", color=COLOURS["blue"], alpha=0.6, ms=4)
    line(level, 1 - age, "--", "grey", "no density dependence")
    line(level, slopes[age], "-", "red", "fit")
    if refit is not None:
        level, slopes = coefficients(refit)
        line(level, slopes[age], ":", "black", "without the crossed years")
        ax.plot(*points[:, cohorts.index.isin(omitted)], "x", color=COLOURS["black"], ms=8)
    for axis in (ax.xaxis, ax.yaxis):
        axis.set(major_formatter=_PLAIN, minor_formatter=NullFormatter())
        low, high = axis.get_view_interval()
        if high < 30 * low:  # too short a range to be sure of two powers of ten
            axis.set_major_locator(LogLocator(subs=(1, 3)))


def _envelope(ax: Axes, runs: np.ndarray, counts: pd.Series) -> None:
    frequency, lower, upper = spectra.envelope(runs)
    ax.fill_between(frequency, lower, upper, color="#DDDDDD", label="95% of runs")
    ax.plot(*spectra.periodogram(np.log(counts)), color=COLOURS["blue"], lw=2.2, label="survey")
    ax.set(yscale="log", xlabel="Frequency (cycles per year)", ylabel="Power", xlim=(0, 0.5))
    ax.set_ylim(lower.min() / 5 or None, upper.max() * 8 or None)
    ax.yaxis.set(major_formatter=_PLAIN, minor_formatter=NullFormatter())


def _longest_run(counts: pd.Series) -> pd.Series:
    """The longest stretch of years in a row with a catch above zero."""
    caught = counts > 0
    stretch = (~caught).cumsum()[caught]
    run = counts[caught][stretch == stretch.mode().max()]
    if len(run) < _SHORTEST_RUN:
        raise InputError(f"A spectrum needs {_SHORTEST_RUN} years in a row with 0-group fish.")
    return run
