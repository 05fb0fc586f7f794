"""The map that opens each paper's part, as HTML."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from whalelib._builder.figures import blank, captioned, image
from whalelib.inputs.printed import read_table
from whalelib.report import BLACK, BLUE, GREY, RED, base_map

_CREDIT = "Coastlines are from Natural Earth."


def _place(ax: Any, name: str, where: tuple[float, float], offset: tuple[int, int]) -> None:
    ax.plot(*where, "o", color=RED, ms=6, zorder=3)
    align = "left" if offset[0] >= 0 else "right"
    ax.annotate(name, where, offset, textcoords="offset points", ha=align, weight="bold")


def _names(ax: Any, names: dict[str, tuple[float, float]]) -> None:
    for name, where in names.items():
        ax.text(*where, name, ha="center", va="center", color=BLACK, style="italic")


def _route(ax: Any, points: list[tuple[float, float]]) -> None:
    ax.plot(*np.transpose(points[:-1]), "--", color=BLUE, lw=1.4)
    ax.annotate("", points[-1], points[-2], arrowprops={"arrowstyle": "->", "color": BLUE})


def _alaska(data: Path) -> tuple[Figure, Any]:
    figure = blank(5.6, 3.9)
    ax = figure.subplots()
    base_map(ax, "alaska", data)
    seas = {"Bering Sea": (-177, 58.5), "Chukchi\nSea": (-172.5, 69.8), "Beaufort Sea": (-139, 74)}
    _names(ax, seas | {"Alaska": (-152, 65), "Siberia": (-185.5, 67), "Canada": (-130, 64)})
    return figure, ax


def _census(data: Path) -> str:
    figure, ax = _alaska(data)
    strait = [(-176, 61.5), (-172.6, 64), (-168.8, 65.8), (-167.8, 68.6), (-162.5, 70.8)]
    _route(ax, [*strait, (-156.5, 71.8), (-145, 72), (-133, 71.4), (-128, 71.1)])
    _place(ax, "Point Barrow", (-156.5, 71.4), (1, -22))
    return captioned(
        image(figure, "A route from the Bering Sea, round northern Alaska, to the Beaufort Sea."),
        "The bowheads' spring migration, sketched, and the point where they are counted. "
        + _CREDIT,
    )


def _synthesis(data: Path) -> str:
    figure, ax = _alaska(data)
    _place(ax, "Point Barrow", (-156.5, 71.4), (1, -22))
    return captioned(
        image(figure, "The Bering, Chukchi and Beaufort Seas, west and north of Alaska."),
        "The three seas in which these bowheads live, and the point where they are counted. "
        + _CREDIT,
    )


def _gray(data: Path) -> str:
    figure = blank(5.2, 4.8)
    ax = figure.subplots()
    base_map(ax, "northeast-pacific", data)
    north = [(-169, 64), (-168.5, 59), (-165, 53.8), (-154, 55.8), (-146, 59), (-138, 57.3)]
    south = [(-133, 52), (-126, 47.5), (-125.5, 40), (-121.8, 34), (-117.5, 30.5), (-114.8, 26.3)]
    _route(ax, north + south)
    _names(ax, {"Summer:\nfeeding": (-177, 58), "Winter:\ncalving": (-121, 24)})
    _names(ax, {"Alaska": (-151, 65.5), "Canada": (-117, 56), "Pacific Ocean": (-160, 44)})
    _place(ax, "Granite Canyon", (-121.9, 36.4), (-12, -6))
    return captioned(
        image(figure, "A route from the Bering Sea down the American coast to Mexico."),
        "The gray whales' southbound migration, sketched, and the cliff from which they are "
        f"counted. {_CREDIT}",
    )


def _minke(data: Path) -> str:
    figure = blank(4.8, 4.6)
    ax = figure.add_subplot(projection="polar")
    base_map(ax, "antarctica", data)
    areas = read_table("kitakado-okamura-2009/areas", data)
    ax.set_xticks(np.radians(areas["west"] % 360))
    ax.tick_params(pad=9)
    for area in areas.itertuples():
        middle = np.radians((area.west + area.east) / 2)
        ax.text(middle, 33, f"Area {area.area}", ha="center", va="center", weight="bold")
    _names(ax, {"Antarctica": (np.radians(80), 7)})
    return captioned(
        image(figure, "Six sectors of ocean around Antarctica, numbered I to VI."),
        f"The Southern Ocean's six Management Areas, seen from above the South Pole. {_CREDIT}",
    )


def _sperm(data: Path) -> str:
    figure = blank(4.2, 5)
    ax = figure.subplots()
    base_map(ax, "us-west-coast", data)
    for latitude in (34.5, 38, 42):
        ax.axhline(latitude, color=GREY, ls="--", lw=0.9, zorder=1)
    strata = {
        "Oregon and\nWashington": (-127.8, 45),
        "Northern\nCalifornia": (-127.5, 40),
        "Central\nCalifornia": (-125.8, 36.2),
        "Southern\nCalifornia": (-122.5, 32.2),
    }
    _names(ax, strata | {"United\nStates": (-118, 42)})
    return captioned(
        image(figure, "The sea off the US west coast, cut into four bands of latitude."),
        "The four regions, or strata, of the ship surveys. We lack their outer boundaries, and "
        f"draw only the latitudes that divide them. {_CREDIT}",
    )


MAPS: dict[str, Callable[[Path], str]] = {
    "raftery-zeh-1998": _census,
    "raftery-givens-zeh-1995": _synthesis,
    "laake-et-al-2009": _gray,
    "kitakado-okamura-2009": _minke,
    "moore-barlow-2014": _sperm,
}
