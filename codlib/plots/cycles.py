"""The figures of Bjørnstad et al. (1999), for any survey and any fit of their model."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import LogLocator, MaxNLocator

from codlib import spectra
from codlib.cycles import CyclesFit, totals
from codlib.errors import InputError
from codlib.plots.plate import COLOURS, Plate, canvas, literal
from codlib.survey import Survey

_PLAIN = {"major_formatter": "{x:,.6g}", "minor_formatter": ""}
_SHORTEST_RUN = 8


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
        _partial(ax, fit.params[area], counts, age)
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
    ax.yaxis.set(**_PLAIN)


def _partial(ax: Axes, found: pd.Series, counts: pd.DataFrame, age: int) -> None:
    logs = np.log(counts.where(counts > 0))
    cohorts = logs.shift(1).assign(survivors=logs["age1"]).dropna()
    ax.set(xlabel=f"{age}-group last year", ylabel="1-group, adjusted")
    if cohorts.empty:
        return
    earlier = cohorts[["age0", "age1"]].to_numpy()
    middle, ends = np.median(earlier, axis=0), np.quantile(earlier[:, age], [0, 1])

    slopes = np.array([1 + found["beta"], found["gamma"]])
    adjusted = cohorts["survivors"] - slopes[1 - age] * (earlier - middle)[:, 1 - age]
    ax.loglog(*np.exp([earlier[:, age], adjusted]), "o", color=COLOURS["blue"], alpha=0.6, ms=4)
    for slope, style, colour in ((1 - age, "--", "grey"), (slopes[age], "-", "red")):
        heights = np.exp(found["c"] + slopes @ middle + slope * (ends - middle[age]))
        ax.plot(np.exp(ends), heights, style, color=COLOURS[colour], lw=2)
    for axis in (ax.xaxis, ax.yaxis):
        axis.set(**_PLAIN)
        low, high = axis.get_view_interval()
        if high < 30 * low:  # too short a range to be sure of two powers of ten
            axis.set_major_locator(LogLocator(subs=(1, 3)))


def _envelope(ax: Axes, runs: np.ndarray, counts: pd.Series) -> None:
    frequency, lower, upper = spectra.envelope(runs)
    ax.fill_between(frequency, lower, upper, color="#DDDDDD", label="95% of runs")
    ax.plot(*spectra.periodogram(np.log(counts)), color=COLOURS["blue"], lw=2.2, label="survey")
    ax.set(yscale="log", xlabel="Frequency (cycles per year)", ylabel="Power", xlim=(0, 0.5))
    ax.set_ylim(lower.min() / 5 or None, upper.max() * 8 or None)
    ax.yaxis.set(**_PLAIN)


def _longest_run(counts: pd.Series) -> pd.Series:
    """The longest stretch of years in a row with a catch above zero."""
    caught = counts > 0
    stretch = (~caught).cumsum()[caught]
    run = counts[caught][stretch == stretch.mode().max()]
    if len(run) < _SHORTEST_RUN:
        raise InputError(f"A spectrum needs {_SHORTEST_RUN} years in a row with 0-group fish.")
    return run
