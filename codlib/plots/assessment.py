"""What a stock assessor looks at first: the stock's history, and the fit to the catches."""

import pandas as pd

from codlib.lifecycle import LifecycleFit
from codlib.lifecycle.misfit import landed_weight
from codlib.plots.parts import band, key_below, plain_log, whole_years
from codlib.plots.plate import COLOURS, Plate, canvas, literal
from codlib.plots.residuals import residuals
from codlib.stock import Stock


def report_plates(fit: LifecycleFit, stock: Stock) -> list[Plate]:
    """SSB, recruits and mean F; the catches; and, if the fit converged, the residuals."""
    plates = [history(fit, stock), catches(fit, stock)]
    return [*plates, residuals(fit, stock.origin)] if fit.converged else plates


def history(
    fit: LifecycleFit, stock: Stock, sam: pd.DataFrame | None = None, name: str = ""
) -> Plate:
    """SSB, recruits and mean F. Beside a ``datasets.sam_summary``, F is over SAM's ages."""
    s = fit.settings
    ages = s.averaged_ages if sam is None else sam.attrs["mean_f_ages"]
    draws = fit.posterior.assign(mean_f=fit.posterior["fishing"].sel(age=list(ages)).mean("age"))
    panels = {
        "ssb": ("Spawning stock biomass", "Thousand tonnes", 1e3),
        "recruits": (f"Recruits at age {s.first_fished_age}", "Million fish", 1e6),
        "mean_f": (f"Mean fishing mortality, ages {ages[0]}-{ages[-1]}", "Per year", 1),
    }
    figure, axes = canvas(3, height=6.6, sharex=True)
    for ax, (part, (title, label, unit)) in zip(axes, panels.items(), strict=True):
        band(ax, fit.interval(draws[part]).loc[: s.data_until] / unit, "Life-cycle model")
        if sam is not None:
            ax.plot(sam[part] / unit, "--", color=COLOURS["black"], label="SAM")
        ax.set(title=title, ylabel=label, ylim=(0, None))
    axes[1].set(yscale="log", autoscaley_on=True)
    axes[1].autoscale_view()
    plain_log(axes[1].yaxis)
    axes[-1].set_xlabel("Year")
    whole_years(axes[-1])
    if sam is not None:
        axes[0].legend()
    ssb = fit.interval("ssb")["median"].loc[: s.data_until]
    return Plate(
        figure,
        stock.origin,
        f"The history of {name or stock.name}: posterior medians and 95% intervals."
        + (" The dashed lines are SAM's estimates from the same files." if sam is not None else ""),
        "Three time series: spawning biomass, recruits and mean fishing mortality. Spawning "
        f"biomass is highest in {ssb.idxmax()} and lowest in {ssb.idxmin()}.",
    )


def overview(fit: LifecycleFit, stock: Stock) -> Plate:
    """SSB, and the fit to the catch and to the youngest age of each survey."""
    fleets = [
        name for name in fit.series["fleet"].unique() if fit.used[name].notna().any(axis=None)
    ]
    figure, axes = canvas(2 + len(fleets), height=0.6 + 1.7 * (2 + len(fleets)), sharex=True)
    band(axes[0], fit.interval("ssb").loc[: fit.settings.data_until] / 1000, "Fitted")
    landed = landed_weight(fit, stock) / 1000
    band(axes[1], landed, "Fitted, with 95% interval")
    dots = {"color": COLOURS["black"], "markersize": 3, "marker": "o", "linestyle": ""}
    axes[1].plot(landed["observed"], label="Observed", **dots)
    for ax, title in zip(axes, ["Spawning stock biomass", "Catch"], strict=False):
        ax.set(title=title, ylabel="Thousand tonnes", ylim=(0, None))
    for ax, fleet in zip(axes[2:], fleets, strict=True):
        age = fit.used[fleet].dropna(axis=1, how="all").columns.min()
        band(ax, fit.interval(fit.expected(fleet).sel(age=age, drop=True)), "")
        ax.plot(fit.used[fleet][age], **dots)
        ax.set(title=f"{literal(fleet)}, age {age}", ylabel="Index", yscale="log")
    axes[-1].set_xlabel("Year")
    whole_years(axes[-1])
    key_below(figure, axes[1], 2)
    caption = "Spawning biomass, and the fit to the catch and to each survey's youngest age."
    return Plate(figure, stock.origin, caption, "Time series, each with a fitted line and band.")


def catches(fit: LifecycleFit, stock: Stock) -> Plate:
    """The fitted weight of the catch beside the observed."""
    table = landed_weight(fit, stock) / 1000
    figure, ax = canvas(height=3.2)
    band(ax, table, "Fitted")
    ax.plot(table["observed"], "o", color=COLOURS["black"], markersize=3, label="Observed")
    ax.set(xlabel="Year", ylabel="Catch (thousand tonnes)", ylim=(0, None))
    ax.legend()
    whole_years(ax)
    inside = table["observed"].between(table["lower"], table["upper"]).sum()
    return Plate(
        figure,
        stock.origin,
        "The observed catch, and the fitted catch with its 95% interval. Both are numbers at age "
        "times the weights in the stock, so they differ from the official tonnage.",
        f"Catch by year. The observed catch lies in the band in {inside} of {len(table)} years.",
    )
