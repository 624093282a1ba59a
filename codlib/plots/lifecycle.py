"""Figures 1-5 of Ohlberger et al. (2014), for any fit of the life-cycle model."""

from typing import Any

import numpy as np
import pandas as pd

from codlib.errors import InputError
from codlib.lifecycle import LifecycleFit, derived
from codlib.plots import lifecycle_supplement as supplement
from codlib.plots.assessment import report_plates
from codlib.plots.parts import band, key_below, plain_log, whole_years
from codlib.plots.plate import COLOURS, Plate, canvas, literal
from codlib.stock import Stock


def report(fit: LifecycleFit, data: Stock) -> list[Plate]:
    """The paper's figures and supplementary plots, as far as this stock can supply them."""
    plates = [*report_plates(fit, data), spawners(fit, data), compensation(fit, data)]
    if fleets := list(fit.series["fleet"].unique()):
        main = max(fleets, key=lambda name: fit.used[name].count().sum())
        if len(found := derived.survival_correlations(fit.used[main])):
            plates.append(survival_correlations(found, data))
        if _pairs(fit, main):
            plates.append(age_classes(fit, data, main))
    plates += [supplement.posteriors(fit, data), supplement.mortality_priors(fit, data)]
    plates += [supplement.process_errors(fit, data), supplement.fishing(fit, data)]
    plates += [supplement.abundances(fit, data, fleet) for fleet in fleets or [None]]
    if fleets:
        plates.append(supplement.survey_errors(fit, data))
    return [*plates, supplement.autocorrelations(fit, data), supplement.correlations(fit, data)]


def survival_correlations(found: pd.DataFrame, stock: Stock) -> Plate:
    """Fig. 2, from the table that ``derived.survival_correlations`` returns."""
    figure, ax = canvas(height=3.2)
    ax.axhline(0, color=COLOURS["grey"], linewidth=0.8)
    ax.vlines(found.index, found["lower"], found["upper"])
    ax.plot(found.index, found["median"], "o", markersize=7)
    labels = [f"{age}\n({pairs})" for age, pairs in found["cohorts"].items()]
    ax.set_xticks(found.index, labels)
    ax.set(
        xlabel="Age (and number of cohorts)",
        ylabel="Correlation of log abundance\nwith survival",
        ylim=(-1, 1),
    )
    ax.margins(x=0.1)
    return Plate(
        figure,
        stock.origin,
        caption="Density dependence in the survey alone: below zero, large cohorts survive worse. "
        "Medians and 95% intervals of bootstrap samples. After the paper's Fig. 2.",
        alt="The correlation between abundance and survival at each age, with its interval.",
    )


def age_classes(fit: LifecycleFit, stock: Stock, fleet: str) -> Plate:
    """Fig. 3: each crowded age against the next, as the model has it and as a fleet saw it."""
    if not (ages := _pairs(fit, fleet)):
        raise InputError(f"The fleet {fleet!r} does not observe a crowded age and the next.")
    seen = derived.corrected(fit, fleet) / 1e6
    figure, axes = canvas(len(ages), height=0.7 + 2.1 * len(ages), squeeze=False)
    axes = axes[:, 0]
    for ax, age in zip(axes, ages, strict=True):
        x, y = seen[age], seen[age + 1].shift(-1)
        grid = np.linspace(0, 1.05 * x[y.notna()].max(), 60)
        curve = fit.interval(derived.survivors(fit, age, grid * 1e6)).set_axis(grid) / 1e6
        band(ax, curve, label="Model, 95%")
        straight = grid * curve["median"].iloc[1] / grid[1]
        ax.plot(grid, straight, ":", color=COLOURS["grey"], label="No crowding", scaley=False)
        ax.plot(x, y, "o", color=COLOURS["black"], markerfacecolor="none", label="Survey")
        ax.set(xlabel=f"Age {age} (millions)", ylabel=f"Age {age + 1} (millions)")
    key_below(figure, axes[0], 3)
    return Plate(
        figure,
        stock.origin,
        caption="The fitted curves, and the survey divided by its catchability. The "
        "band is the uncertainty of the curve: the points also carry survey error. After the "
        "paper's Fig. 3.",
        alt="Abundance at each juvenile age against the same cohort a year later, with a curve.",
    )


def compensation(fit: LifecycleFit, stock: Stock) -> Plate:
    """Fig. 4: juvenile survival, recruits per 0-group fish, and variance along the life cycle."""
    figure, blank = canvas(height=6.0)
    blank.remove()
    axes = figure.subplot_mosaic("AA;BC", width_ratios=[1, 1.25])
    age, numbers = derived.recruit_age(fit), fit.posterior["numbers"]

    survival = numbers.sel(age=age).shift(year=1 - age) / numbers.sel(age=1)
    band(axes["A"], fit.interval(survival).dropna())
    axes["A"].set(title=f"A  Survival from age 1 to {age}", xlabel="Year at age 1", ylim=(0, None))
    axes["A"].set_ylabel("Share that survives")

    zero = fit.posterior["zero_group"]
    per_fish = fit.interval(numbers.sel(age=age).shift(year=-age) / zero)["median"]
    axes["B"].plot(fit.interval(zero)["median"] / 1e9, per_fish, "o")
    axes["B"].set(title="B  Recruits per 0-group fish", xlabel="0-group (billions)", xscale="log")
    axes["B"].set(ylabel=f"Share that reaches age {age}", ylim=(0, None))
    plain_log(axes["B"].xaxis)

    stages = derived.stage_medians(fit)
    indexed = any(name in fit.used for name in ("eggs", "larvae", "zero_group"))
    guessed = [not indexed and name in ("eggs", "larvae", "0-group") for name in stages]
    colours = ["#BBBBBB" if guess else COLOURS["blue"] for guess in guessed]
    axes["C"].barh(list(stages), np.log(stages).var(), color=colours)
    axes["C"].invert_yaxis()
    axes["C"].set(title="C  Variation between years", xlabel="Variance of the logarithm")
    warning = (
        "" if indexed else " With no early index, B and the grey bars rest on the model alone."
    )
    return Plate(
        figure,
        stock.origin if indexed else f"{stock.origin}+model",
        caption="How much crowding evens out the year classes. Posterior medians, with a 95% band "
        f"in A.{warning} After the paper's Fig. 4.",
        alt="Juvenile survival by year, recruits per 0-group fish against 0-group abundance, and "
        "the variance of log abundance at each stage.",
    )


def spawners(fit: LifecycleFit, stock: Stock, assessment: pd.Series | None = None) -> Plate:
    """Fig. 5: spawning biomass beside an ``assessment`` in tonnes, and the role of temperature."""
    warm = bool(fit.temperature.any())
    figure, found = canvas(1 + warm, height=5.8 if warm else 3.4, squeeze=False)
    axes: Any = found[:, 0]
    ssb = fit.interval("ssb") / 1000
    band(axes[0], ssb, label="Model, 95%")
    if assessment is not None:
        other = assessment.reindex(ssb.index) / 1000
        axes[0].plot(other, "o-", color=COLOURS["black"], ms=3, lw=1, label=literal(other.name))
        axes[0].legend(loc="upper left", ncols=2)
    axes[0].set(xlabel="Year", ylabel="Thousand tonnes", yscale="log")
    axes[0].set_title("A  Spawning stock biomass" if warm else "Spawning stock biomass")
    whole_years(axes[0])
    plain_log(axes[0].yaxis)
    if warm:
        age = derived.recruit_age(fit)
        recruits = derived.stage_medians(fit)[f"age {age}"].shift(-age) / 1e6
        axes[1].plot(fit.temperature.where(fit.temperature != 0), recruits, "o")
        axes[1].set(title="B  Recruits and temperature", ylabel=f"Age {age} (millions)")
        axes[1].set(xlabel="Temperature anomaly in the larval year (°C)", ylim=(0, None))
    return Plate(
        figure,
        stock.origin,
        caption="Spawning stock biomass: the posterior median and 95% band, on a log scale."
        + (" Below, each year class against the temperature it met as larvae." if warm else "")
        + " After the paper's Fig. 5.",
        alt="Spawning stock biomass by year" + (", and recruits by temperature." if warm else "."),
    )


def _pairs(fit: LifecycleFit, fleet: str) -> list[int]:
    seen = fit.used[fleet].reindex(columns=range(1, fit.settings.max_age + 1))
    last = fit.settings.max_age - fit.settings.plus_group  # the plus group is no cohort
    ages = [age for age in fit.settings.crowded_ages if age < last]
    return [age for age in ages if (seen[age] * seen[age + 1].shift(-1)).notna().any()]
