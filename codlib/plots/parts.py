"""The parts that many figures are made of: panels, bands, keys and axes."""

from typing import Any

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, MaxNLocator, NullFormatter

from codlib.plots.plate import COLOURS, canvas


def panels(
    count: int, row: float, margin: float = 0.6, least: float = 0, across: int = 2, **options: Any
) -> tuple[Figure, list[Any]]:
    """So many axes, in rows of this height. The lowest of each column keeps its tick labels."""
    rows, columns = -(-count // across), min(count, across)
    figure, grid = canvas(rows, columns, max(margin + row * rows, least), squeeze=False, **options)
    for spare in grid.flat[count:]:
        spare.remove()
    for ax in grid.flat[count - columns : count]:
        ax.tick_params(labelbottom=True)
    return figure, list(grid.flat[:count])


def band(ax: Any, interval: pd.DataFrame, label: str | None = None) -> None:
    """Draw a median as a line and its interval as a band."""
    blue = COLOURS["blue"]
    ax.fill_between(interval.index, interval["lower"], interval["upper"], fc=blue, alpha=0.22)
    ax.plot(interval["median"], color=blue, label=label)


def key_below(figure: Figure, ax: Any, columns: int, **options: Any) -> None:
    """One panel's legend, under the whole figure."""
    entries = ax.get_legend_handles_labels()
    figure.legend(*entries, loc="outside lower center", ncols=columns, **options)


def whole_years(ax: Any, most: int = 10) -> None:
    """Put the ticks of a time axis at round years."""
    ax.xaxis.set_major_locator(MaxNLocator(most, integer=True, steps=[1, 2, 5, 10]))


def plain_log(axis: Any) -> None:
    """Label a logarithmic axis with ordinary numbers."""
    low, high = axis.get_data_interval()
    axis.set_major_locator(LogLocator(subs=(1, 3) if high > 20 * low else (1, 2, 5)))
    axis.set(major_formatter="{x:g}", minor_formatter=NullFormatter())
