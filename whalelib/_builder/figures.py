"""The figures of the front page and the ledger, as HTML."""

from html import escape
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from whalelib.inputs.printed import read_table
from whalelib.lognormal import lognormal_interval
from whalelib.report import BLACK, BLUE, GREEN, RED, _style
from whalelib.report._ledger import Row

_STYLES = {"reproduced": (GREEN, "o"), "close": (BLUE, "s"), "differs": (RED, "x")}
_FLOOR = 1e-5


def blank(width: float, height: float) -> Figure:
    """An empty figure in the book's style. Its size is in inches."""
    _style.apply()
    return Figure(figsize=(width, height))


def image(figure: Figure, alt: str) -> str:
    """The figure as an image that needs no file."""
    return f'<img alt="{escape(alt)}" src="data:image/png;base64,{_style.png(figure)}">'


def captioned(images: str, caption: str) -> str:
    """Images side by side, or one under another on a narrow page."""
    return f'<figure class="drawn"><div>{images}</div><figcaption>{caption}</figcaption></figure>'


def agreement(rows: list[Row], subjects: dict[str, str]) -> str:
    """A mark for every number that has a published value other than 0."""
    figure, rng = blank(8.4, 2.4), np.random.default_rng(0)
    ax, papers = figure.subplots(), list(subjects)
    for verdict, (colour, marker) in _STYLES.items():
        own = [
            (row.paper, row.published, row.recomputed or 0)
            for row in rows
            if row.verdict == verdict and row.published and row.paper in subjects
        ]
        gap = np.clip([abs(ours / theirs - 1) for _, theirs, ours in own], _FLOOR, 1)
        height = [papers.index(paper) + rng.uniform(-0.3, 0.3) for paper, _, _ in own]
        ax.plot(gap, height, marker, color=colour, ms=2.5, alpha=0.7, label=verdict)
    ax.set(
        xscale="log", xlabel="Distance from the published number", ylim=(len(papers) - 0.5, -0.5)
    )
    ax.set_xticks(np.logspace(-5, 0, 6), ["≤ 0.001%", "0.01%", "0.1%", "1%", "10%", "≥ 100%"])
    ax.set_yticks(range(len(papers)), list(subjects.values()))
    figure.legend(loc="outside right center", markerscale=2, handletextpad=0)
    return captioned(
        image(figure, "A row of marks for each paper, at each result's distance from ours."),
        "Each mark is a published result. A loosely rounded one can be far off and still "
        "reproduce.",
    )


def _points(ax: Any, table: pd.DataFrame, marker: str, colour: str, label: str) -> None:
    limits = lognormal_interval(table["estimate"], table["cv"])
    ax.vlines(table["year"], *limits, color=colour, lw=0.7, alpha=0.6)
    ax.plot(table["year"], table["estimate"], marker, color=colour, ms=3.5, label=label)


def _panel(title: str, paper: pd.DataFrame, later: pd.DataFrame, alt: str) -> str:
    figure = blank(4.2, 2.9)
    ax = figure.subplots()
    _points(ax, paper, "o", BLUE, "In the paper")
    _points(ax, later, "s", BLACK, "Counted since")
    ax.set(title=title, xlabel="Year", ylabel="Whales", xlim=(1964, 2027), ylim=(0, 36_000))
    ax.yaxis.set_major_formatter("{x:,.0f}")
    ax.legend(loc="upper left", ncols=2, handletextpad=0, borderaxespad=0, columnspacing=0.5)
    return image(figure, alt)


def history(data: Path) -> str:
    """The published estimates of the two stocks that have been counted for longest."""

    def table(name: str) -> pd.DataFrame:
        found = read_table(name, data).rename(columns={"season": "year"})
        return found if "cv" in found else found.assign(cv=found["se"] / found["estimate"])

    bowheads = _panel(
        "Bowhead whales passing Alaska",
        table("raftery-zeh-1998/table4"),
        table("later/bowhead"),
        "Bowheads rise from about 5,000 in 1978 to about 15,000 in 2019.",
    )
    grays = _panel(
        "Gray whales passing California",
        table("laake-et-al-2009/table9"),
        table("later/gray"),
        "Gray whales rise from 13,000 in 1967 to over 25,000 in 1987 and again in 2015, and "
        "then fall to 13,000 by 2024.",
    )
    return captioned(
        bowheads + grays,
        "Published estimates of two populations, each with a 95% interval. The blue points come "
        "from papers that this book recomputes. The black ones are later estimates, by other "
        'methods, which we have <a href="data.html">second hand</a>.',
    )
