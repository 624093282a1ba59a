"""What ``fit.plot()`` draws for a survey of two ages."""

from textwrap import shorten
from typing import TYPE_CHECKING

import numpy as np

from codlib.plots.parts import key_below, panels
from codlib.plots.plate import COLOURS, Plate, literal

if TYPE_CHECKING:
    from codlib._two_ages import TwoAgeFit

_MAX_PANELS = 24


def survival(fit: "TwoAgeFit") -> Plate:
    """A panel for each area: its cohorts, the fitted slope 1 - w, and the slope of no crowding."""
    answer, every = fit.crowding(), fit.points.index.unique("area")
    areas = every[:_MAX_PANELS]
    figure, axes = panels(len(areas), 1.7, margin=1.4, least=4)
    for ax, area, (w, lower, upper) in zip(axes, areas, answer.to_numpy(), strict=False):
        x, y, zero = (fit.points.loc[area, name] for name in ("x", "y", "zero"))
        ax.plot(x[~zero], y[~zero], "o", ms=3.5, alpha=0.7, label="a cohort")
        ax.plot(x[zero], y[zero], "x", c=COLOURS["blue"], label="none caught at one age")
        ax.set_ylim(ax.get_ylim())  # a wide interval must not squash the data
        at = np.array([x.min(), x.mean(), x.max()])
        none, best, *limits = (y.mean() + (1 - v) * (at - at[1]) for v in (0, w, lower, upper))
        ax.plot(at, none, "--", c=COLOURS["grey"], label="no crowding")
        ax.plot(at, best, c=COLOURS["red"], label="fit, with 95% interval")
        ax.fill_between(at, *limits, color=COLOURS["red"], alpha=0.15, lw=0)
        name = shorten(area, 20, placeholder="…") if " " in area else area[:20]
        ax.set_title(f"{literal(name)}: w = {w:z.2f}", size=10)
    more = f" (the first {len(areas)} of {len(every)} areas)" if len(every) > len(areas) else ""
    for ax in axes[-2:]:
        ax.set_xlabel("Log 0-group catch per effort")
    figure.supylabel("Log 1-group a year later", size=11)
    key_below(figure, axes[0], 2, title=more.strip() or None)
    return Plate(
        figure,
        fit.origin,
        caption=f"Each point is a cohort{more}, with any other fitted effects on its survival "
        "taken out. A slope below 1 means that large cohorts survive less well. A catch of "
        "nothing is drawn at half of the least catch.",
        alt="For each area, the log 1-group against the log 0-group of the year before, with the "
        "fitted line and a line of slope one.",
    )
