"""The setting of the juvenile papers: the life cycle, and the coast."""

from typing import Any

import numpy as np
import pandas as pd

from codlib._paths import DATA
from codlib.datasets import flodevigen_summary
from codlib.plots.plate import COLOURS, Plate, canvas, literal
from codlib.survey import Survey

_LABEL_OFFSETS = {  # points; chosen so that neighbours do not collide
    "Søndeledfjord": (-9, 2),
    "Sandnesfjord": (9, -7),
    "Grenland": (-9, 4),
    "Holmestrand": (-9, 0),
    "Oslofjord": (-9, 3),
    "Tjøme": (0, -19),
    "Hvaler": (4, 11),
    "Drøbak": (9, -7),
}
_REGIONS = {"South": ("blue", "o"), "North": ("red", "s")}
_LAND = {"fc": "#ECE8DF", "ec": "#AAAAAA", "lw": 0.6}
# Our own rough sketch of Scandinavia, as degrees east and north. The first piece is Norway.
_SKETCH = [
    "11.3 59 10.6 59.8 10.2 59 8.2 58.1 7 58 5.6 58.7 5 60.4 5 62 8 63.3 10 64.1 12.3 66 15 68 "
    "13 68 16.5 69.2 19 70 25.5 71.1 31 70.4 30.8 69.6 29 69.1 28 70 26 69.7 25 68.6 21 69.2 "
    "18 68.4 14.5 66.1 14 64.4 12 63.3 12.7 61.1 12.4 60",
    "11.3 59 12.9 56.5 12.9 55.4 14.2 55.4 16 56.2 16.8 58.5 19 59.8 17.2 60.8 17.6 62.4 "
    "21.4 64.3 22.2 65.7 25.3 65.1 21.2 62.8 21.4 60.7 23 59.9 30 60.2 23.5 59.2 24.3 57.3 "
    "22.4 57.7 21 56.5 21 55 18.4 54.7 14 53.9 10.9 54 9.6 55 10.9 56.4 10.5 57.7 8.2 56.8 "
    "8.8 53.9 5 53 35 53 35 69.2 30.8 69.6 25 70.5 17 68.6 9 62",
]


def life_cycle() -> Plate:
    """The stages of a coastal cod's life, with where chance and crowding act."""
    figure, ax = canvas(height=4.1)
    ax.set(xlim=(0, 10), ylim=(-0.2, 5.8))
    ax.axis("off")
    stages = {
        "eggs": (1.9, 4.8, "Eggs, then larvae\nMarch to June", "grey"),
        "age0": (1.9, 1.6, "0-group, $X$\nsettles in summer", "blue"),
        "age1": (8.1, 1.6, "1-group, $Y$\na year older", "blue"),
        "adults": (8.1, 4.8, "Adults\nage 2 and older", "grey"),
    }
    boxes = {}
    for key, (x, y, text, colour) in stages.items():
        frame = {"boxstyle": "round,pad=0.5", "fc": "white", "ec": COLOURS[colour], "lw": 2}
        boxes[key] = ax.text(x, y, text, ha="center", va="center", bbox=frame)

    def arrow(start: str, end: str, colour: str = "black", bend: float = 0) -> None:
        style = {
            "arrowstyle": "-|>,head_width=0.3,head_length=0.6",
            "color": COLOURS[colour],
            "lw": 1.6,
            "connectionstyle": f"arc3,rad={bend}",
            "patchA": boxes[start].get_bbox_patch(),
            "patchB": boxes[end].get_bbox_patch(),
        }
        ax.annotate("", stages[end][:2], stages[start][:2], arrowprops=style)

    for start, end in zip(stages, [*list(stages)[1:], "eggs"], strict=True):
        arrow(start, end)
    arrow("age1", "age0", "red", bend=0.3)
    labels = [
        (5, 5.15, "spawning, early March", "black"),
        (0.95, 3.2, "chance:\nweather,\nfood, drift", "green"),
        (9.05, 3.2, "constant\nsurvival", "black"),
        (5, 0.85, "within a cohort, $w$:\nthe 0-group compete\nfor food and shelter", "red"),
        (5, 3.15, "between cohorts, $b$:\nthe 1-group eat the 0-group", "red"),
        (1.6, 0.35, "counted in its\nfirst autumn", "blue"),
        (8.4, 0.35, "counted in its\nsecond autumn", "blue"),
    ]
    for x, y, text, colour in labels:
        ax.text(x, y, text, ha="center", va="center", color=COLOURS[colour])
    return Plate(
        figure,
        "model",
        caption="The life cycle of Skagerrak coastal cod, with the times of sampling, after "
        "Stenseth et al.'s Fig. 1a. Chance acts mostly before the first autumn, and crowding "
        "after it. The survey counts the two stages outlined in blue.",
        alt="A loop from eggs and larvae to the 0-group, the 1-group, adults and back. A second "
        "arrow, from the 1-group to the 0-group, marks cannibalism.",
    )


def draw_coast(ax: Any) -> None:
    """Draw the Norwegian Skagerrak coast on axes of longitude and latitude."""
    coast = pd.read_csv(DATA / "skagerrak-coast.csv", comment="#")
    for _, land in coast.groupby("polygon"):
        ax.fill(land["longitude"], land["latitude"], zorder=0, **_LAND)
    ax.set(xlim=(7.3, 11.8), ylim=(57.9, 60.05), xlabel="Longitude (°E)", ylabel="Latitude (°N)")
    ax.set_aspect(1 / np.cos(np.radians(59)))


def area_map(survey: Survey | None = None) -> Plate:
    """Each area with its number of stations: a survey's, or else the real ones of 2010-2022."""
    areas = pd.read_csv(DATA / "flodevigen-areas.csv", comment="#", index_col="area")
    if survey is None:
        centres, sizes = areas, flodevigen_summary().groupby("area")["hauls"].first()
    else:
        survey.require("latitude", "longitude", purpose="a map")
        stations = survey.coordinates().dropna().groupby("area", sort=False)
        centres, sizes = stations.mean(), stations.size()
    figure, ax = canvas(height=5.8)
    skagerrak = centres["longitude"].between(7.3, 11.8) & centres["latitude"].between(57.9, 60.05)
    if skagerrak.all():
        draw_coast(ax)
        _insets(ax)
    else:
        ax.set(xlabel="Longitude (°E)", ylabel="Latitude (°N)")
        ax.set_aspect(1 / np.cos(np.radians(centres["latitude"].mean())), adjustable="datalim")
    for area, centre in centres.iterrows():
        place = centre["longitude"], centre["latitude"]
        colour, marker = _REGIONS[areas["region"].get(area, "South")]
        ax.plot(*place, marker, color=COLOURS[colour], ms=8, mec="white")
        offset = _LABEL_OFFSETS.get(str(area), (9, -2))
        ax.annotate(
            f"{literal(area)} ({sizes[area]})",
            place,
            xytext=offset,
            textcoords="offset points",
            ha=("right", "center", "left")[int(np.sign(offset[0])) + 1],
            va="center",
        )
    counted = "in each" if survey else "near each that were fished in every year of 2010–2022"
    source = (
        " After Fromentin et al.'s Fig. 1, whose areas have 4 to 8 stations. Both insets are "
        "sketches: by that paper, kelp is twice as tall, dense and deep in the south-west. The "
        "coastline is from Natural Earth."
    )
    return Plate(
        figure,
        survey.origin if survey else "real",
        caption=f"The survey's {len(centres)} areas, with the number of stations {counted}."
        + source * bool(skagerrak.all()),
        alt=f"A map with a labelled point for each of {len(centres)} survey areas.",
    )


def _insets(ax: Any) -> None:
    """Name the sea and the regions, place the coast in Scandinavia, and sketch its kelp."""
    ax.text(10.3, 58.48, "Skagerrak", style="italic", color=COLOURS["grey"], ha="center")
    for region, (colour, marker) in _REGIONS.items():
        ax.plot([], [], marker, color=COLOURS[colour], ms=7, label=region)
    ax.legend(title="Region", loc="upper right", frameon=True, handletextpad=0, borderaxespad=0.3)
    locator = ax.inset_axes([0.01, 0.6, 0.27, 0.39], xticks=[], yticks=[])
    for outline, shade in zip(_SKETCH[::-1], ["#ECE8DF", "#CFC8B6"], strict=True):
        locator.fill(*np.array(outline.split(), float).reshape(-1, 2).T, **_LAND | {"fc": shade})
    locator.fill([7.3, 11.8, 11.8, 7.3], [57.9, 57.9, 60.05, 60.05], fc="none", ec="black", lw=1.5)
    locator.text(3, 66.3, "Norway", size=10, rotation=42)
    locator.set(xlim=(2, 32), ylim=(54, 72))
    kelp = ax.inset_axes([0.53, 0.01, 0.46, 0.22], xticks=[], yticks=[], facecolor="#E3F1FA")
    for left, size, name in [(0, 1, "South-west"), (1, 0.5, "North-east")]:
        kelp.fill(left + np.array([0, 0, 1]), [0, 0.8, 0], **_LAND)
        for along in np.linspace(0.1, 0.1 + 0.75 * size, round(9 * size**1.5)):
            foot, top = 0.8 * (1 - along), 0.8 * (1 - along) + 0.24 * size
            blades = [[0, 0, -0.03, 0, 0.01, 0, 0.05], [foot, *[top, top + 0.1] * 3]]
            kelp.plot(left + along + np.array(blades[0]), blades[1], color=COLOURS["green"], lw=1)
        kelp.text(left + 0.55, 1.13, name, ha="center", size=10)
    kelp.text(1.95, 0.6, "kelp", ha="right", size=10, color=COLOURS["green"])
    kelp.set(xlim=(0, 2), ylim=(0, 1.35))
    for inset in (locator, kelp):
        inset.spines[:].set(visible=True, color=COLOURS["grey"])
