"""An assessor's figures, and the fit beside the assessment model SAM."""

import pandas as pd

from codlib.plots.assessment import catches, history, report_plates
from codlib.plots.parts import band, whole_years
from codlib.plots.plate import COLOURS, Plate, canvas

__all__ = ["beside_sam", "catches", "history", "report_plates"]


def beside_sam(name: str, ours: pd.DataFrame, sam: pd.DataFrame, simple: pd.Series) -> Plate:
    """SSB from the recommended model, from SAM and from the paper's adult model, in tonnes."""
    figure, (top, bottom) = canvas(2, height=5.4, sharex=True, height_ratios=[3, 2])
    ours = ours.rename(columns={"estimate": "median"})
    for ax, unit in ((top, 1e6), (bottom, sam["ssb"])):
        ax.plot(simple / unit, color=COLOURS["red"], ls="-.", label="The paper's adult model")
        band(ax, ours.div(unit, axis=0), "An assessor's adult model")
        ax.plot(sam["ssb"] / unit, "--", color=COLOURS["black"], label="SAM")
    top.set(ylabel="SSB (million tonnes)", ylim=(0, None))
    top.legend(loc="upper left")
    whole_years(bottom)
    bottom.set(xlabel="Year", ylabel="SSB over SAM's")
    return Plate(
        figure,
        "real",
        f"The spawning biomass of {name}, from three models of the same catches and surveys. The "
        "band is our 95% interval. The paper's adult model has been given a plus group at age 10.",
        "Spawning biomass by year, and its ratio to SAM's. The assessor's adult model lies between "
        "SAM and the paper's adult model. Both rise well above SAM after 2010.",
    )
