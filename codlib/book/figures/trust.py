"""Figures that show whether a fit of the life-cycle model can be trusted."""

import re
from typing import Any

import numpy as np
import pandas as pd

from codlib.errors import InputError
from codlib.lifecycle import LifecycleFit, trust
from codlib.plots.parts import key_below, panels, whole_years
from codlib.plots.plate import COLOURS, Plate, canvas, literal
from codlib.plots.residuals import residuals
from codlib.survey import Origin

__all__ = ["predictive", "prior_posterior", "refits", "residuals", "retrospective"]

_LINES = [COLOURS[name] for name in ("blue", "red", "green", "orange", "purple", "sky")]
_STYLES = ["-", "--", "-.", ":"]
_QUANTITIES = {  # label and unit
    "ssb": ("SSB (million t)", 1e6),
    "fishing": ("Mean F (per year)", 1),
    "recruits": ("Recruits (billions)", 1e9),
}
_PARAMETERS = {
    "gamma": ("γ (per billion fish)", 1e-9),
    "m_juvenile": ("Juvenile mortality (per year)", 1),
    "m_zero": ("0-group mortality (per year)", 1),
    "phi": ("Temperature effect (per °C)", 1),
    "egg_days": ("Egg stage (days)", 1),
    "spawner_exponent": ("Exponent on SSB", 1),
    "rho_early": ("Carry-over of early process error", 1),
    "sigma_spawning": ("Spawning error (SD)", 1),
    "sigma_zero": ("0-group error (SD)", 1),
}


def retrospective(result: trust.Refits, origin: Origin, years: int = 20) -> Plate:
    """The last ``years`` of each peel, over the full fit and its interval, with Mohn's rho."""
    rho = result.mohn_rho()
    figure, axes = canvas(3, 1, height=6.4, sharex=True)
    for ax, quantity in zip(axes, _QUANTITIES, strict=True):
        _trajectories(ax, result, quantity, years)
        ax.set_title(f"Mohn's ρ = {rho[quantity]:+z.2f}")
        for line in ax.lines[1:]:
            line.set(marker="o", markevery=[-1], linestyle="-")
    axes[-1].set_xlabel("Year")
    return Plate(
        figure,
        origin,
        caption="A retrospective analysis. Black, with its 95% interval, is the fit to all years. "
        "Each coloured line is a fit that saw no data after its dot. Dots that keep to one side "
        f"of the black line show a bias in the newest estimates.{_left_out(result)}",
        alt="Spawning biomass, fishing mortality and recruits by year, from the full fit and from "
        "fits that end one or more years earlier.",
    )


def refits(result: trust.Refits, origin: Origin, quantity: str = "ssb") -> Plate:
    """A yearly quantity in each variant, as it is and as a ratio to the base fit."""
    wide = result.series(quantity)
    figure, (top, bottom) = canvas(2, 1, height=5.2 + 0.1 * wide.shape[1], sharex=True)
    _trajectories(top, result, quantity, len(wide))
    _trajectories(bottom, result, quantity, len(wide), relative=True)
    bottom.set(xlabel="Year", ylabel="Ratio to the base fit")
    if np.divide(*bottom.dataLim.intervaly) < 1 / 4:
        bottom.set_yscale("log", base=2)
        bottom.autoscale(axis="y")
        bottom.yaxis.set_major_formatter("{x:g}")
    key_below(figure, top, 2)
    return Plate(
        figure,
        origin,
        caption="The base fit in black, with its 95% interval, and the median of each variant. A "
        "line that leaves the band shows an uncertainty that the interval does not include."
        + _left_out(result),
        alt=f"{_QUANTITIES[quantity][0]} by year in the base fit and in each variant, and below "
        "it their ratios to the base fit.",
    )


def predictive(fit: LifecycleFit, origin: Origin, series: list[tuple[str, int]]) -> Plate:
    """Observations over the range of their simulated repeats, for each (source, age) given."""
    table = trust.posterior_predictive(fit)
    groups = dict(iter(table.groupby(["source", "age"])))
    if not series or any(key not in groups for key in series):
        raise InputError(f"Choose (source, age) pairs that the fit used, not {series}.")
    figure, axes = panels(len(series), 2.0, margin=0.7)
    for ax, (source, age) in zip(axes, series, strict=True):
        rows = groups[source, age].set_index("year")
        every = rows.reindex(range(rows.index.min(), rows.index.max() + 1))
        ax.fill_between(
            every.index, every["lower"], every["upper"], color=COLOURS["sky"], alpha=0.4
        )
        ax.plot(every["median"], c=COLOURS["blue"], lw=1)
        for hidden, points in rows.groupby("hidden")["observed"]:
            ax.plot(points, "o", ms=3, c=COLOURS["black"], mfc="white" if hidden else None)
        title = literal(source[:1].upper() + source[1:])
        ax.set(title=title + (f", age {age}" if age else ""), yscale="log")
        whole_years(ax, 4)
        ax.tick_params(axis="y", which="minor", left=False, labelleft=False)
    figure.supxlabel("Year", size=11)
    figure.supylabel("Fish landed, or survey index", size=11)
    inside = table["observed"].between(table["lower"], table["upper"])[~table["hidden"]].mean()
    return Plate(
        figure,
        origin,
        caption="Observations (dots), and the median and 95% range of repeats simulated from the "
        f"fit. Over all series, {inside:.0%} of the observations used lie in their range."
        + (" Open dots were hidden from the fit." if table["hidden"].any() else ""),
        alt="For several series, observed values by year over a band of simulated values.",
    )


def prior_posterior(fit: LifecycleFit, origin: Origin, true: pd.Series | None = None) -> Plate:
    """Each biological parameter's posterior over its prior. ``true`` is a simulation's truth."""
    table, priors = trust.prior_posterior(fit), trust.priors(fit)
    figure, axes = panels(len(table), 1.35, margin=0.7)
    for ax, name in zip(axes, table.index, strict=True):
        label, unit = _PARAMETERS.get(name, (f"$β_{{{name[4:]}}}$ (per billion fish)", 1e-9))
        draws = fit.draws["all", name].ravel()
        low, high = np.quantile(draws, [0.001, 0.998])
        edges = np.linspace(low if low < 0 or name == "egg_days" else 0, high, 31)
        ax.hist(draws / unit, edges / unit, density=True, color=COLOURS["sky"], label="Posterior")
        x = np.linspace(edges[0], high, 200)
        ax.plot(x / unit, priors[name].pdf(x) * unit, c=COLOURS["black"], label="Prior")
        if true is not None and ("all", name) in true:
            ax.axvline(true["all", name] / unit, c=COLOURS["red"], ls="--", label="Truth")
        ax.set(xlabel=label, yticks=[])
    figure.supylabel("Probability density", size=11)
    key_below(figure, ax, 3)
    return Plate(
        figure,
        origin,
        caption="Prior and posterior. Where they coincide, the data have added nothing. For γ and "
        "each β, look at the left edge: the data favour an effect only if the posterior is lower "
        "there than the prior.",
        alt="A histogram of each biological parameter's draws, with its prior density as a line.",
    )


def _trajectories(
    ax: Any, result: trust.Refits, quantity: str, years: int, relative: bool = False
) -> None:
    label, unit = _QUANTITIES[quantity]
    median, lower, upper = (
        result.series(quantity, column).tail(years) for column in ("estimate", "lower", "upper")
    )
    scale = median["base"] if relative else unit
    ax.fill_between(median.index, lower["base"] / scale, upper["base"] / scale, color="#dddddd")
    ax.plot(median["base"] / scale, c=COLOURS["black"], lw=2, label="base", zorder=3)
    for i, name in enumerate(median.columns.drop("base")):
        style = {"c": _LINES[i % len(_LINES)], "ls": _STYLES[i % len(_STYLES)], "lw": 1.3}
        words = re.sub("^te ", "egg stage ", name)
        ax.plot((median[name] / scale).dropna(), label=literal(words), **style)
    ax.set(ylabel=label, ylim=(None if relative else 0, None))
    whole_years(ax, 8)


def _left_out(result: trust.Refits) -> str:
    return f" Not converged, and not shown: {', '.join(result.failed)}." if result.failed else ""
