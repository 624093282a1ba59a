"""Figures and tables for the lesson on what happens when assumptions fail."""

import numpy as np
import pandas as pd
from scipy import stats

from codlib.plots.parts import key_below
from codlib.plots.plate import COLOURS, Plate, canvas

_TITLES = ("Steady catchability", "With year effects")
_MODELS = {"without year effect": ("red", "o"), "default": ("blue", "s")}

Hauls = tuple[np.ndarray, np.ndarray]


def wrong_together(true: np.ndarray, steady: np.ndarray, weather: np.ndarray) -> Plate:
    """The errors of single hauls and of their mean, in the first years of two surveys."""
    figure, axes = canvas(1, 2, height=3.4, sharey=True)
    for ax, title, hauls in zip(axes, _TITLES, (steady, weather), strict=True):
        errors = (hauls - true[:, None])[:12]
        years = np.arange(1, len(errors) + 1)
        ax.axhline(0, c=COLOURS["black"], lw=0.8)
        dots = ax.plot(years, errors, "o", ms=3, c=COLOURS["sky"])
        means = ax.plot(years, errors.mean(axis=1), "_", ms=11, mew=2.5, c=COLOURS["red"])
        ax.set(title=title, xlabel="Year", xticks=years[1::2])
    axes[0].set_ylabel("Log catch less log abundance")
    labels = ["one station", "the year's mean"]
    figure.legend([dots[0], *means], labels, loc="outside lower center", ncols=2)
    return Plate(
        figure,
        "simulated",
        caption="Errors in the 0-group count. With year effects the means stray much further from "
        "zero, though the stations scatter no more around them.",
        alt="Two strips of yearly errors. On the left the means stay near zero. On the right whole "
        "years shift up or down.",
    )


def same_year(steady: Hauls, weather: Hauls) -> Plate:
    """The two ages of one year against each other, in two surveys."""
    figure, axes = canvas(1, 2, height=3.5, sharex=True, sharey=True)
    for ax, title, hauls in zip(axes, _TITLES, (steady, weather), strict=True):
        x, y = (age.mean(axis=1) for age in hauls)
        ends = np.quantile(x, [0.001, 0.999])
        ax.plot(x[:600], y[:600], "o", ms=2.5, alpha=0.6, c=COLOURS["sky"])
        line = np.polyval(np.polyfit(x, y, 1), ends)
        ax.plot(ends, line, c=COLOURS["red"], label=f"covariance {np.cov(x, y)[0, 1]:.2f}")
        ax.set(title=title, xlabel="Log 0-group per haul")
        ax.legend(loc="upper left", frameon=True, framealpha=0.9, edgecolor="white")
    axes[0].set_ylabel("Log 1-group, the same year")
    return Plate(
        figure,
        "simulated",
        caption="Two different cohorts, counted in the same autumn. The year effect adds its "
        "variance to their covariance.",
        alt="Two rising clouds of points. The one with year effects rises more steeply.",
    )


def false_alarms(scores: pd.DataFrame) -> Plate:
    """How often each fit finds crowding where there is none, with exact binomial intervals."""
    none = scores.xs("none", level="truth")
    cases = list(none.index.unique("case"))
    figure, axes = canvas(1, 2, height=4.4, sharex=True, sharey=True)
    for ax, method in zip(axes, none.index.unique("method"), strict=True):
        ax.axvline(2.5, c=COLOURS["black"], lw=0.8)
        for shift, (model, (colour, marker)) in zip((-0.17, 0.17), _MODELS.items(), strict=True):
            rows = none.xs((method, model), level=["method", "model"]).loc[cases]
            n, alarms = rows["fits"], (rows["detected"] * rows["fits"]).round()
            low = np.nan_to_num(stats.beta.ppf(0.025, alarms, n - alarms + 1))
            high = stats.beta.ppf(0.975, alarms + 1, n - alarms)
            at = np.arange(len(cases)) + shift
            ax.hlines(at, 100 * low, 100 * high, color=COLOURS[colour], lw=1.2)
            ax.plot(100 * rows["detected"], at, marker, c=COLOURS[colour], label=model)
        ax.set(title=f"The {method} fit", xlabel="False alarms (%)", ylim=(len(cases) - 0.4, -0.6))
    axes[0].set_yticks(range(len(cases)), cases)
    key_below(figure, axes[0], 2)
    return Plate(
        figure,
        "simulated",
        caption="Surveys without crowding in which the 95% interval for w lay wholly above zero. "
        "The line is at the proper 2.5%. The bars are 95% Monte Carlo intervals.",
        alt="False-alarm rates of two methods in eight cases. The default fits are near the proper "
        "rate in the first five cases, and mostly above it in the last three.",
    )


def summary(scores: pd.DataFrame, method: str) -> pd.DataFrame:
    """One method's scores, with the two models in each cell and a block for each truth."""
    formats = {
        "bias": ("Bias", "{:z.2f}", 1),
        "coverage": ("Coverage, %", "{:.0f}", 100),
        "width": ("Width", "{:.2f}", 1),
        "detected": ("Detected, %", "{:.0f}", 100),
    }
    blocks = []
    for truth, label in (("none", "NO CROWDING"), ("crowding", "CROWDING, w = 0.26")):
        before, after = (
            scores.xs((method, truth, model), level=["method", "truth", "model"])
            for model in _MODELS
        )
        cells = {"Fits": after["fits"].astype(int).astype(str)}
        for name, (heading, form, scale) in formats.items():
            first, second = ((scale * rows[name]).map(form.format) for rows in (before, after))
            cells[heading] = first + " → " + second
        blocks += [pd.DataFrame("", [label], list(cells)), pd.DataFrame(cells)]
    return pd.concat(blocks)


def price(chances: pd.DataFrame, scores: pd.DataFrame) -> Plate:
    """Power against the length of a survey, with the stored study's detection rates."""
    figure, ax = canvas(height=4)
    lines = (
        ("nothing wrong", "without year effect", ":", "red"),
        ("nothing wrong", "default", "-", "blue"),
        ("year effects", "default", "--", "green"),
    )
    for i, (label, (case, model, style, name)) in enumerate(zip(chances, lines, strict=False)):
        ax.plot(100 * chances[label], style, c=COLOURS[name], label=str(label).lower())
        n, found = scores.loc[("mortality", case, "crowding", model), ["fits", "detected"]]
        error = 1.96 * np.sqrt(found * (1 - found) / n)
        ax.errorbar(59 + i, 100 * found, 100 * error, fmt="o", c=COLOURS[name])
    ax.set(xlabel="Years surveyed", ylabel="Chance of detecting crowding (%)", ylim=(0, 100))
    ax.legend(title="A year effect is", loc="lower right")
    return Plate(
        figure,
        "model+simulated",
        caption="The power of the mortality fit to detect w = 0.26 with six stations. Lines are "
        "a formula, and points the simulated surveys, with 95% Monte Carlo intervals.",
        alt="Three rising curves of power, lowest when a year effect is present. At 60 years, a "
        "simulated point lies near each.",
    )
