"""One look for every figure."""

import base64
import io

import matplotlib as mpl
from cycler import cycler
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

# Okabe and Ito's palette, whose colours stay distinct under colour blindness.
BLUE = "#0072B2"
RED = "#D55E00"
GREEN = "#009E73"
ORANGE = "#E69F00"
PURPLE = "#CC79A7"
SKY = "#56B4E9"
BLACK = "#222222"
GREY = "#8A8A8A"
DPI = 120


def apply() -> None:
    """Style the figures made from now on. They are opaque, so they read in either theme."""
    mpl.rcParams.update(
        {
            "axes.prop_cycle": cycler(color=[BLUE, RED, GREEN, ORANGE, PURPLE, SKY, BLACK]),
            "axes.spines.right": False,
            "axes.spines.top": False,
            "axes.titlesize": "medium",
            "figure.constrained_layout.use": True,
            "figure.facecolor": "white",
            "figure.figsize": (7.2, 3.8),
            "font.size": 9.5,
            "legend.frameon": False,
            "lines.markersize": 4.5,
            "savefig.dpi": DPI,
        }
    )


def png(figure: Figure) -> str:
    """The figure's image in base 64, with nothing in it that differs between runs."""
    file = io.BytesIO()
    # savefig would draw it twice.
    figure.set_dpi(DPI)
    FigureCanvasAgg(figure).print_png(file, metadata={"Software": None})
    return base64.b64encode(file.getvalue()).decode()
