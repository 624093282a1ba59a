"""Drawings and table layouts for the lesson on cycles. The lesson computes what they show."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from codlib import cycles
from codlib.faults import Faults
from codlib.plots.parts import key_below
from codlib.plots.plate import COLOURS, Plate, canvas
from codlib.simulate import Truth

SYMBOLS = {
    "alpha_const": "α, if constant",
    "alpha_mean": "mean α",
    "alpha_var": "σ²",
    "beta": "β",
    "gamma": "γ",
    "c": "c",
    "survival_var": "variance of survival",
    "year_var": "variance of year effect",
    "overdispersion0": "overdispersion, age 0",
    "overdispersion1": "overdispersion, age 1",
}
SETTINGS = {
    ("ideal", "regression"): "38 stations, the paper's assumptions: Poisson fit",
    ("noise only", "regression"): "38 stations, survival noise: Poisson fit",
    ("region", "regression"): "38 stations, noise and patchy catches: Poisson fit",
    ("region", "approximate"): "38 stations, noise and patchy catches: latent states (Laplace)",
    ("fjord", "published"): "6 stations, noise and patchy catches: Poisson fit",
    ("fjord", "recommended"): "6 stations, noise and patchy catches: latent states",
    ("fjord", "approximate"): "6 stations, noise and patchy catches: latent states (Laplace)",
}
_LIMITS = ["value", "lower", "upper"]
_LEVELS = [0.5, 0.025, 0.975]


def intervals(rows: pd.DataFrame, form: str = "z.2f") -> pd.Series:
    """Rows of estimate, lower and upper limit, as text."""
    text = [f"{v:{form}} ({low:{form}}, {high:{form}})" for v, low, high in rows.to_numpy()]
    return pd.Series(text, rows.index)


def table_1(printed: pd.DataFrame) -> pd.DataFrame:
    """The paper's estimates, with a column for each region."""
    rows = printed[printed["source"] == "Table 1"].set_index(["quantity", "group"])
    shown = intervals(rows[_LIMITS]).unstack().loc[list(SYMBOLS)[:6], ["South", "North"]]
    return shown.rename(SYMBOLS).rename_axis(index=None, columns=None)


def p_values(found: Mapping[tuple[str, int, str], float], printed: pd.DataFrame) -> pd.DataFrame:
    """P-values by region, age and band, beside the printed ones."""
    value = printed.set_index(["group", "quantity"])["value"]
    rows: dict[str, dict[str, str]] = {}
    for (region, age, band), ours in found.items():
        row = rows.setdefault(f"{region}, {age}-group", {})
        if (region, f"p_{band}{age}") in value:
            given = value[region, f"p_{band}{age}"]
            row[f"{band.title()}: printed"] = "< 0.01" if np.isnan(given) else f"{given:.2f}"
        row[f"{band.title()}: simulated"] = "< 0.01" if ours < 0.01 else f"{ours:.2f}"
    return pd.DataFrame(rows).T


def periods(peaks: Mapping[tuple[str, str], np.ndarray], printed: pd.DataFrame) -> pd.DataFrame:
    """The median and quartiles of each peak's period, beside the printed ones."""
    paper = printed.set_index(["group", "quantity"])[_LIMITS].sort_index()
    rows = {}
    for (region, peak), found in peaks.items():
        both = [list(paper.loc[region, f"{peak}_period"]), np.quantile(found, [0.5, 0.25, 0.75])]
        form = ".0f" if peak == "dominant" else ".1f"
        rows[f"{region}, {peak}"] = intervals(pd.DataFrame(both, ["Printed", "Ours"]), form)
    return pd.DataFrame(rows).T


def poisson_fits(glm: pd.DataFrame, fit: cycles.CyclesFit, printed: pd.DataFrame) -> pd.DataFrame:
    """The survival equation: as printed, by regression, and by MCMC in each area."""
    columns = {
        "South, printed": table_1(printed)["South"],
        "South, our regression": intervals(glm).rename(SYMBOLS),
    }
    for area in fit.areas:
        columns[f"{area}, library"] = _column(fit, area)
    return pd.DataFrame(columns).loc[["β", "γ", "c"]].T


def latent_fits(
    draws: Mapping[str, Any],
    latent: cycles.CyclesFit,
    truth: Truth,
    faults: Faults,
) -> pd.DataFrame:
    """The lesson's own fit, beside the truth and the library's."""
    ours = {
        "beta": (-truth.within, draws["beta"]),
        "gamma": (-truth.between, draws["gamma"]),
        "alpha_var": (truth.recruitment_var, draws["alpha_sd"] ** 2),
        "survival_var": (truth.survival_var, draws["survival_sd"] ** 2),
        "year_var": (faults.year_var, draws["year_sd"] ** 2),
    }
    true = pd.Series({name: value for name, (value, _) in ours.items()}).rename(SYMBOLS)
    by_hand = pd.DataFrame([np.quantile(d, _LEVELS) for _, d in ours.values()], true.index)
    columns = {
        "Truth": true,
        "Our NumPyro model": intervals(by_hand),
        "Library": _column(latent, latent.areas[0]),
    }
    return pd.DataFrame(columns).loc[true.index]


def coverage(scores: pd.DataFrame) -> pd.DataFrame:
    """The stored study's settings in words, without the Laplace twin of the MCMC row."""
    shown = scores.loc[list(SETTINGS)[:-1]].set_axis(list(SETTINGS.values())[:-1])
    return shown.assign(Coverage=shown["Coverage"].map("{:.1%}".format))


def calm_and_noisy(calm: np.ndarray, noisy: np.ndarray) -> Plate:
    """The 0-group of a short run without chance, and of a long one with it."""
    figure, (top, bottom) = canvas(2, 1, height=5, height_ratios=[2, 3])
    top.plot(calm, "o-", ms=3, lw=1)
    top.set(title="A  The same α every year", ylim=(0, None))
    bottom.semilogy(noisy, lw=0.8)
    trend = np.exp(pd.Series(np.log(noisy)).rolling(25, center=True).mean())
    bottom.plot(trend, color=COLOURS["black"], lw=2, label="25-year running mean")
    bottom.set_title("B  A random α")
    bottom.yaxis.set_major_formatter("{x:,.6g}")
    bottom.legend(loc="lower right", bbox_to_anchor=(1, 0.97), borderpad=0)
    for ax in (top, bottom):
        ax.set(xlabel="Year of the run", ylabel="0-group (fish)")
    return Plate(
        figure,
        "model",
        caption="The southern model. In B, on a log scale, the rules never change, yet the stock "
        "has declines and recoveries that would each fill a career.",
        alt="Above, a series that zigzags briefly and settles at a constant. Below, a jagged "
        "series of 300 years whose running mean rises and falls several-fold over decades.",
    )


def roots(found: np.ndarray) -> Plate:
    """Roots as arrows in the complex plane, and the disturbance that each one makes."""
    figure, (plane, ax) = canvas(1, 2, height=3.3, width_ratios=[2, 3])
    circle = np.exp(1j * np.linspace(0, 2 * np.pi, 200))
    plane.plot(circle.real, circle.imag, color=COLOURS["grey"], lw=1)
    years = np.arange(13)
    for root in sorted(np.asarray(found, complex), key=lambda root: -root.real):
        colour, marker = (COLOURS["blue"], "o") if root.real > 0 else (COLOURS["red"], "s")
        plane.plot([0, root.real], [0, root.imag], marker=marker, markevery=[1], color=colour)
        if root.imag >= 0:
            label = f"z = {root.real:.2f}" + (f" ± {root.imag:.2f}i" if root.imag else "")
            label = label.replace("-", "−")
            ax.plot(years, (root**years).real, marker=marker, color=colour, label=label)
    plane.set(title="A  The roots", xlabel="Real part", ylabel="Imaginary part", aspect=1)
    plane.set(xticks=[-1, 0, 1], yticks=[-1, 0, 1], anchor="N")
    ax.axhline(0, color=COLOURS["grey"], lw=0.8)
    ax.set(title="B  Their powers", xlabel="Years after a disturbance", ylabel="Share left")
    ax.legend()
    return Plate(
        figure,
        "model",
        caption="A root inside the circle of length 1 makes a disturbance that fades. One that "
        "points right fades smoothly, and one that points left zigzags.",
        alt="Three arrows in a unit circle, one long and pointing right, two shorter and pointing "
        "left. Beside them, a slowly fading curve and a quickly fading zigzag.",
    )


def shuffles(frequency: np.ndarray, power: np.ndarray, shuffled: np.ndarray, real: float) -> Plate:
    """A periodogram with the paper's two bands, and the permutation test of one band."""
    figure, (left, right) = canvas(1, 2, height=3.2)
    for name, band in {"trend": (0, 1 / 25), "cycle": (1 / 3, 0.5)}.items():
        left.axvspan(band[0] - 0.005, band[1] + 0.005, color="#E4E4E4")
        left.text(band[0], 1.08 * power.max(), name)
    left.vlines(frequency, 0, power, lw=2.5)
    left.set(title="A  The periodogram", xlabel="Frequency (cycles per year)", ylabel="Power")
    left.set_ylim(0, 1.2 * power.max())
    right.hist(shuffled, 40, color=COLOURS["sky"])
    right.axvline(real, color=COLOURS["red"], label="real order")
    right.set(title="B  The shuffles", xlabel="Power in the band", ylabel="Shuffles")
    right.margins(y=0.25)
    right.legend(loc="upper left", handlelength=1)
    return Plate(
        figure,
        "simulated",
        caption="The permutation test for a cycle in the southern log 0-group. P is the share of "
        "the histogram that lies to the right of the line.",
        alt="A spiky periodogram with a band shaded at each end, and a histogram of shuffled "
        "power with the real value in its upper tail.",
    )


def u_shape(frequency: np.ndarray, average: np.ndarray, formula: np.ndarray, noise: float) -> Plate:
    """The linearised spectrum against the full model's mean periodogram."""
    figure, ax = canvas()
    ax.semilogy(frequency, average, "o", ms=3, label="full model, mean of the runs")
    ax.plot(frequency, formula, color=COLOURS["red"], label="linear formula")
    ax.axhline(noise, color=COLOURS["grey"], ls="--", label="the noise that goes in")
    _spectrum_axes(ax)
    ax.legend()
    return Plate(
        figure,
        "model",
        caption="Flat noise goes in and a U comes out. The life cycle amplifies the slowest and "
        "the fastest changes, and damps what lies between.",
        alt="A U-shaped spectrum, highest at frequency 0, lowest near a period of five years and "
        "rising again to a period of two. Simulated points lie close to the formula's line.",
    )


def limit_cycle(noisy: np.ndarray, steady: np.ndarray) -> Plate:
    """The paper's Fig. 4, from log runs with noise and without."""
    figure, axes = canvas(3, 1, height=4.8, sharex=True, sharey=True)
    titles = ["A  With noise", "B  With noise, again", "C  Without noise"]
    for ax, run, title in zip(axes, [noisy[0], noisy[-1], steady[0]], titles, strict=True):
        ax.plot(np.arange(1, len(run) + 1), np.exp(run), lw=1)
        ax.set(title=title, ylim=(0, 1.05 * np.exp(noisy.max())))
    axes[1].set_ylabel("0-group (fish)")
    axes[2].set_xlabel("Year of the run")
    return Plate(
        figure,
        "model",
        caption="A limit cycle. Reproduction varies by only 10% from year to year in A and B, yet "
        "the level of the cycle wanders for decades. After the paper's Fig. 4.",
        alt="Three series that alternate between high and low years. In the two with noise the "
        "height of the zigzag drifts slowly. In the third it is constant.",
    )


def two_regimes(gammas: np.ndarray, slow: np.ndarray, model: cycles.Model, fitted: float) -> Plate:
    """The amplification of slow changes against gamma, on both sides of the boundary."""
    edge = float(cycles.boundary(model.beta, model.adult_survival))
    variants = [replace(model, gamma=g, alpha_var=1) for g in np.linspace(edge + 0.01, 0, 50)]
    band = np.arange(1, 41) / 1000
    linear = pd.Series({m.gamma: m.spectrum(band).mean() for m in variants if m.stable})
    figure, ax = canvas(height=3.5)
    ax.axvspan(-1, edge, color="#EEEEEE")
    ax.semilogy(gammas, slow, "o", label="full model")
    ax.plot(linear, color=COLOURS["red"], label="linear formula")
    ax.text(0.03, 0.04, "limit cycle", transform=ax.transAxes)
    marks = (fitted, "fitted γ", (0, 22)), (model.gamma, "the paper's Fig. 4", (62, 12))
    for gamma, name, shift in marks:
        point, line = (gamma, np.interp(gamma, gammas, slow)), {"arrowstyle": "-"}
        ax.annotate(name, point, shift, textcoords="offset points", ha="center", arrowprops=line)
    ax.set(xlabel="γ (stronger cannibalism to the left)", ylabel="Slow power ÷ σ²", xlim=(-1, 0.03))
    ax.set_ylim(slow.min() / 2, slow.max() * 2)
    ax.yaxis.set_major_formatter("{x:.6g}")
    ax.legend()
    return Plate(
        figure,
        "model",
        caption="Cannibalism weakens the trends until it is nearly strong enough to make a limit "
        "cycle. Only then does it strengthen them.",
        alt="Slow power against gamma. Going left from 0 it falls by half, then rises steeply near "
        "the stability boundary at minus 0.7, to over 100.",
    )


def hidden_fish(draws: Mapping[str, Any], catches: list[np.ndarray], true: pd.DataFrame) -> Plate:
    """Latent abundance against the truth and the mean catch, each relative to its own level."""
    figure, axes = canvas(2, 1, height=5, sharex=True)
    for age, (ax, name) in enumerate(zip(axes, "xy", strict=True)):
        logs = np.concatenate(np.asarray(draws[name]))
        middle, lower, upper = np.exp(np.quantile(logs - logs.mean(axis=1)[:, None], _LEVELS, 0))
        years, counted = np.arange(1, len(middle) + 1), catches[age].mean(axis=1)
        fish = true[f"age{age}"]
        ax.fill_between(years, lower, upper, color=COLOURS["sky"], alpha=0.5, lw=0)
        ax.semilogy(years, middle, color=COLOURS["blue"], label="fit, with 95% interval")
        ax.plot(fish / np.exp(np.log(fish).mean()), "--", color="k", lw=1.2, label="true fish")
        counted = counted / counted.mean() * middle.mean()
        ax.plot(years, counted, "o", ms=3.5, color=COLOURS["red"], label="mean catch")
        ax.set_yscale("log", nonpositive="mask")
        ax.set(title=f"{age}-group", ylabel="Fish ÷ usual number")
        ax.yaxis.set_major_formatter("{x:.6g}")
    axes[1].set_xlabel("Year")
    key_below(figure, axes[0], 3)
    return Plate(
        figure,
        "simulated",
        caption="What the fit makes of the fish that nobody saw. The catches swing further "
        "than the true numbers, and the fit discounts them.",
        alt="For each age, a fitted line and band that follow the true abundance over 60 years, "
        "with the catches scattered more widely around them.",
    )


def forty_intervals(study: pd.DataFrame) -> Plate:
    """The first stored fjord intervals for beta, by each method."""
    figure, axes = canvas(1, 2, height=4, sharex=True, sharey=True)
    fjord = study.query("setting == 'fjord' and replicate < 40")
    titles = {"published": "Poisson fit", "recommended": "Latent states"}
    for ax, (how, title) in zip(axes, titles.items(), strict=True):
        for hit, colour, style, label in ((1, "blue", "o", "covers"), (0, "red", "x", "misses")):
            some = fjord[(fjord["estimator"] == how) & (fjord["Coverage"] == hit)]
            number, colour = some["replicate"] + 1, COLOURS[colour]
            ax.hlines(number, some["lower"], some["upper"], colour, lw=1.2)
            ax.plot(some["estimate"], number, style, color=colour, ms=4, label=label)
        ax.axvline(fjord["truth"].mean(), color=COLOURS["black"], lw=1, label="true β")
        ax.set(title=title, xlabel="β, with 95% interval")
    axes[0].set_ylabel("Survey")
    key_below(figure, ax, 3)
    return Plate(
        figure,
        "simulated",
        caption="The first 40 surveys with six stations, fitted both ways. The Poisson intervals "
        "are short, and lie too far to the left.",
        alt="Two stacks of 40 intervals around the true beta. Most of the short Poisson "
        "intervals miss it. Nearly all the longer latent-state ones cover it.",
    )


def late_spectrum(model: cycles.Model, frequency: np.ndarray, age: int) -> np.ndarray:
    """The linearised spectrum of the log 0-group, when fish spawn at ``age`` and a year later."""
    lag, survival = np.exp(-2j * np.pi * frequency), model.adult_survival
    parents = (1 + model.beta) * lag**age * (1 + survival * lag) / (1 + survival)
    return model.alpha_var / abs(1 - parents / (1 - model.gamma * lag)) ** 2


def late_maturity(model: cycles.Model) -> Plate:
    """The target of the exercise on the age at maturity."""
    figure, ax = canvas()
    frequency = np.linspace(0, 0.5, 501)
    for age, style in ((2, "-"), (4, "--"), (7, ":")):
        ax.semilogy(frequency, late_spectrum(model, frequency, age), style, label=f"a = {age}")
    _spectrum_axes(ax)
    ax.margins(y=0.12)
    ax.legend(ncols=3, loc="upper right")
    return Plate(
        figure,
        "model",
        caption="The target: the southern spectrum, for three ages at maturity.",
        alt="Three spectra that start at the same height. The later fish mature, the more peaks "
        "the spectrum has, and the slower the first of them.",
    )


def _column(fit: cycles.CyclesFit, area: str) -> pd.Series:
    text = intervals(fit.summary().loc[area]).rename(SYMBOLS)
    return text if fit.converged else text.map(lambda _: "did not converge")


def _spectrum_axes(ax: Axes) -> None:
    ax.set(xlabel="Frequency (cycles per year)", ylabel="Power of the log 0-group", xlim=(0, 0.505))
    ax.yaxis.set_major_formatter("{x:.6g}")
    ax.yaxis.set_minor_formatter(lambda v, _: f"{v:.6g}" if f"{v:e}"[0] in "25" else "")
    top = ax.secondary_xaxis("top")
    top.set_xticks([1 / 25, 1 / 10, 1 / 5, 1 / 3, 1 / 2], ["25", "10", "5", "3", "2"])
    top.set_xlabel("Period (years)")
