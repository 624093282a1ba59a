"""The plots that the captions of Figs S1-S10 in Ohlberger et al. (2014) describe."""

import re
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.ticker import MaxNLocator

from codlib import mcmc
from codlib.lifecycle import LifecycleFit, derived, trust
from codlib.plots.parts import band, key_below, panels
from codlib.plots.parts import plain_log as plain_log  # released chapters take it from here
from codlib.plots.plate import COLOURS, Plate, canvas, literal
from codlib.stock import Stock

_STAGES = {"eggs": "Eggs", "larvae": "Larvae", "zero_group": "0-group"}
_LABELS = {
    "gamma": "Cannibalism γ",
    r"beta(\d+)": r"β at age \1",
    "m_juvenile": "Juvenile mortality",
    "m_zero": "0-group mortality",
    "phi": "Temperature effect",
    "egg_days": "Days as an egg",
    "spawner_exponent": "Exponent on SSB",
    "rho_early": "Carry-over of early luck",
    "sigma_zero": "0-group error",
    "sigma_early": "Both early errors",
    "sigma_effort": "Step in effort",
    r"selectivity(\d+)": r"Selectivity \1",
    r"sigma_landings(\d*)": r"Landings error \1",
    "sigma_year_(.+)": r"Year effect, \1",
    "sigma_(?:survey|index)_(.+)": r"Error, \1",
    "sigma_(.+)": r"\1 error",
    "log_q_(.+)": r"Log q, \1",
}


def posteriors(fit: LifecycleFit, stock: Stock) -> Plate:
    """Fig. S1: every parameter's posterior, chain by chain."""
    draws = _parameters(fit)
    figure, ax = canvas(height=0.9 + 0.2 * len(draws))
    for row, values in enumerate(draws.values()):
        low, high = np.quantile(values, [0.001, 0.999])
        edges = np.linspace(low, high, 25)
        heights = np.array([np.histogram(chain, edges)[0] for chain in values])
        for chain, colour in zip(heights / heights.max(), COLOURS.values(), strict=False):
            ax.plot(np.linspace(0, 1, 24), row + 0.4 - 0.85 * chain, color=colour, linewidth=0.8)
    ax.set_yticks(range(len(draws)), map(label, draws), size=9)
    ax.set(ylim=(len(draws) - 0.4, -0.7), xlabel="Each parameter's own range of draws", xticks=[])
    right = ax.secondary_yaxis("right")
    right.set_yticks(range(len(draws)), [_summary(values) for values in draws.values()], size=9)
    return Plate(
        figure,
        stock.origin,
        caption="The posterior of every parameter, with its median and 95% interval. The four "
        "colours are the four chains, which should agree. After the paper's Fig. S1.",
        alt="A stack of small density curves, one row per parameter and one colour per chain.",
    )


def autocorrelations(fit: LifecycleFit, stock: Stock) -> Plate:
    """Fig. S2: how soon the sampler forgets where it was."""
    curves = {}
    for name, values in _parameters(fit).items():
        covariance = mcmc.autocovariance(values).mean(axis=0)[:41]
        curves[name] = covariance / covariance[0]
    slowest = max(curves, key=lambda name: curves[name].sum())
    figure, ax = canvas(height=3.0)
    ax.plot(np.transpose(list(curves.values())), color=COLOURS["grey"], linewidth=0.6)
    ax.plot(curves[slowest], color=COLOURS["red"], label=f"Slowest: {label(slowest)}")
    ax.set(xlabel="Lag (draws)", ylabel="Autocorrelation")
    ax.legend()
    return Plate(
        figure,
        stock.origin,
        caption="Autocorrelation of the unthinned draws, one line per parameter. After the "
        "paper's Fig. S2.",
        alt="Curves of autocorrelation against lag, with the slowest parameter marked.",
    )


def correlations(fit: LifecycleFit, stock: Stock) -> Plate:
    """Fig. S3: which parameters the data cannot tell apart."""
    draws = _parameters(fit)
    figure, ax = canvas(height=7.0)
    image = ax.imshow(np.corrcoef([v.ravel() for v in draws.values()]), "RdBu_r", vmin=-1, vmax=1)
    size = min(8, 290 / len(draws))
    ax.set_xticks(range(len(draws)), map(label, draws), size=size, rotation=90)
    ax.set_yticks(range(len(draws)), map(label, draws), size=size)
    figure.colorbar(image, shrink=0.6, label="Correlation", location="top", ticks=[-1, 0, 1])
    return Plate(
        figure,
        stock.origin,
        caption="Posterior correlations. Numbers in labels are ages. A dark block is a group of "
        "parameters that move together. After the paper's Fig. S3.",
        alt="A matrix of the correlations between all parameters.",
    )


def process_errors(fit: LifecycleFit, stock: Stock) -> Plate:
    """Fig. S4: the spawning and 0-group errors by year, and their sum."""
    spawning, zero = fit.posterior["spawning_error"], fit.posterior["zero_error"]
    parts = {"Spawning": spawning, "0-group survival": zero, "Their sum": spawning + zero}
    figure, axes = canvas(3, height=5.2, sharex=True, sharey=True)
    for ax, (title, values) in zip(axes, parts.items(), strict=True):
        ax.axhline(0, color=COLOURS["grey"], linewidth=0.8)
        band(ax, fit.interval(values))
        ax.set(title=title, ylabel="Log error")
    axes[-1].set_xlabel("Year class")
    return Plate(
        figure,
        stock.origin,
        caption="The process errors, with 95% bands. Only an egg, larval or 0-group index can "
        "split their sum between the two. After the paper's Fig. S4.",
        alt="Three series of errors by year: spawning, 0-group survival and their sum.",
    )


def mortality_priors(fit: LifecycleFit, stock: Stock) -> Plate:
    """Fig. S5: the priors and posteriors of the mortality rates."""
    draws, priors = _parameters(fit), trust.priors(fit)
    names = [name for name in draws if name.startswith(("m_", "beta", "gamma"))]
    figure, axes = panels(len(names), 1.9)
    for ax, name in zip(axes, names, strict=True):
        rate, prior = name.startswith("m_"), priors[name]
        unit = 1 if rate else 1e9
        values = draws[name].ravel() * unit
        grid = np.linspace(0, max(np.quantile(values, 0.995), rate * prior.ppf(0.97)), 200)
        heights, edges = np.histogram(values, 30, (0, grid[-1]))
        ax.stairs(heights / len(values) / edges[1], edges, fill=True, alpha=0.7, label="Posterior")
        ax.plot(grid, prior.pdf(grid / unit) / unit, color=COLOURS["black"], label="Prior")
        ax.set(xlabel=f"{label(name)} (per {'year' if rate else 'billion fish'})", ylabel="Density")
    key_below(figure, axes[0], 2)
    return Plate(
        figure,
        stock.origin,
        caption="Priors and posteriors of the mortality rates. Where a posterior stands high at "
        "zero, the data do not rule out no effect. After the paper's Fig. S5.",
        alt="Histograms of the posterior of each mortality parameter, with its prior as a line.",
    )


def fishing(fit: LifecycleFit, stock: Stock) -> Plate:
    """Figs S6 and S7: fishing mortality by age, and its year effect."""
    figure, (left, right) = canvas(1, 2, height=3.0, width_ratios=[1, 1.6])
    rates = fit.posterior["fishing"].sel(age=slice(fit.settings.first_fished_age, None))
    _bars(left, fit.interval(rates.mean("year")))
    left.set(title="By age", xlabel="Age", ylabel="Mean F (per year)", ylim=(0, None))
    band(right, fit.interval("effort"))
    right.set(title="By year", xlabel="Year", ylabel="Log effort (first year = 0)")
    return Plate(
        figure,
        stock.origin,
        caption="Fishing mortality F is an age effect times a year effect. Medians and 95% "
        "intervals. After the paper's Figs S6 and S7.",
        alt="Mean fishing mortality at each age, and log fishing effort by year.",
    )


def abundances(fit: LifecycleFit, stock: Stock, fleet: str | None) -> Plate:
    """Fig. S8: each stage and age through time, with the early indices and one fleet's."""
    seen = pd.DataFrame() if fleet is None else derived.corrected(fit, fleet)
    numbers = fit.posterior["numbers"]
    parts = {
        title: (fit.posterior[name], derived.corrected(fit, name)[0] if name in fit.used else None)
        for name, title in _STAGES.items()
    }
    parts |= {f"Age {age}": (numbers.sel(age=age), seen.get(age)) for age in numbers["age"].values}
    figure, axes = panels(len(parts), 1.45, sharex=True)
    for ax, (title, (values, points)) in zip(axes, parts.items(), strict=True):
        band(ax, np.log10(fit.interval(values)))
        if points is not None:
            ax.plot(np.log10(points), "o", color=COLOURS["black"], markersize=2.5)
        ax.set_title(title)
    figure.supxlabel("Year", size=11)
    figure.supylabel("Number, as a power of ten", size=11)
    points = "" if fleet is None else f" Points are observations ({fleet}) divided by catchability."
    return Plate(
        figure,
        stock.origin,
        caption=f"Abundance at every stage, with 95% bands.{points} After the paper's Fig. S8.",
        alt="One panel per life stage and age, each with estimated abundance by year.",
    )


def survey_errors(fit: LifecycleFit, stock: Stock) -> Plate:
    """Figs S9 and S10: each fleet's error and catchability by age."""
    figure, axes = canvas(1, 2, height=3.2)
    rows = fit.series[[("all", f"log_q_{name}") in fit.draws for name in fit.series.index]]
    fleets = rows.groupby("fleet", sort=False)
    for i, (fleet, series) in enumerate(fleets):
        colour = list(COLOURS.values())[i % len(COLOURS)]
        at = series["age"] + 0.12 * (i - (len(fleets) - 1) / 2)
        earlier = series.duplicated("age", keep="last").to_numpy()
        for ax, name in zip(axes, ("sigma_survey", "log_q"), strict=True):
            found = fit.interval(name).loc[series.index].set_axis(at)
            _bars(ax, found[~earlier], color=colour, label=literal(fleet))
            if name == "log_q" and earlier.any():
                _bars(ax, found[earlier], color=colour, markerfacecolor="white")
    axes[0].set(title="Survey error", xlabel="Age", ylabel="SD of the log index", ylim=(0, None))
    axes[1].set(title="Catchability", xlabel="Age", ylabel="Log of index per fish")
    if len(fleets) > 1:
        key_below(figure, axes[0], 2)
    split = " Open circles are before a change." if rows.duplicated(["fleet", "age"]).any() else ""
    return Plate(
        figure,
        stock.origin,
        caption=f"Survey error and catchability by age: medians and 95% intervals.{split} After "
        "the paper's Figs S9 and S10.",
        alt="The survey's standard deviation and log catchability at each age, with intervals.",
    )


def label(name: str) -> str:
    """A parameter's name in words."""
    for pattern, words in _LABELS.items():
        if found := re.fullmatch(pattern, name):
            name = found.expand(words)
            break
    name = name.replace("_", " ").strip()
    return literal(name if name.startswith("β") else name[:1].upper() + name[1:])


def _bars(ax: Any, interval: pd.DataFrame, color: str = COLOURS["blue"], **style: Any) -> None:
    ax.vlines(interval.index, interval["lower"], interval["upper"], color=color)
    ax.plot(interval["median"], "o", color=color, **style)
    ax.xaxis.set_major_locator(MaxNLocator(integer=True))


def _parameters(fit: LifecycleFit) -> dict[str, np.ndarray]:
    return {name: values for (group, name), values in fit.draws.items() if group == "all"}


def _summary(values: np.ndarray) -> str:
    return "{:.2g} ({:.2g}, {:.2g})".format(*np.quantile(values, [0.5, 0.025, 0.975]))
