"""One look for all the figures."""

from collections.abc import Callable
from typing import Any, NamedTuple

import matplotlib as mpl
import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.rcsetup import cycler

# The palette of Okabe and Ito, which survives colour blindness.
BLACK, GREY, BLUE, RED = "#000000", "#8c8c8c", "#0072b2", "#d55e00"
GREEN, ORANGE, SKY, PURPLE = "#009e73", "#e69f00", "#56b4e9", "#cc79a7"
LAND = "#c8c4b8"
SIGNED, UNSIGNED = "RdBu_r", "viridis"
WIDTH = 8.0  # inches: a figure as wide as the page


class Film(NamedTuple):
    """A moving figure. `draw(n)` makes it show frame n."""

    figure: Figure
    draw: Callable[[int], None]
    frames: int


def use_style() -> None:
    """Set matplotlib's defaults, whatever the user's own are."""
    mpl.rcdefaults()
    mpl.rcParams.update(
        {
            "figure.constrained_layout.use": True,
            "figure.dpi": 130,
            "font.size": 9.5,
            "axes.titlesize": 10,
            "axes.titlelocation": "left",
            "axes.prop_cycle": cycler(color=[BLUE, RED, GREEN, ORANGE, PURPLE, SKY, BLACK]),
            "legend.frameon": False,
            "legend.fontsize": 9,
            "lines.linewidth": 1.5,
        }
    )


def panels(*titles: str, height: float = 2.9, **options: Any) -> tuple[Figure, list[Axes]]:
    """A row of panels as wide as the page, lettered if there are several."""
    figure, axes = plt.subplots(1, len(titles), figsize=(WIDTH, height), squeeze=False, **options)
    for ax, letter, title in zip(axes[0], "abcdef", titles, strict=False):
        ax.set_title(f"({letter}) {title}" if len(titles) > 1 else title)
    return figure, list(axes[0])


def show(ax: Axes, x: Any, y: Any, field: Any, limit: Any, title: str = "", **options: Any) -> Any:
    """Draw a field [y, x]: centred on zero if `limit` is a number, else between a pair of them."""
    signed = np.ndim(limit) == 0
    low, high = (-limit, limit) if signed else limit
    options.setdefault("cmap", SIGNED if signed else UNSIGNED)
    ax.set(title=title, aspect="equal")
    return ax.pcolormesh(x, y, field, vmin=low, vmax=high, shading="nearest", **options)


def legend_below(figure: Figure, ax: Axes, columns: int = 7) -> None:
    """One legend for the whole figure, from the curves of one panel."""
    handles, labels = ax.get_legend_handles_labels()
    figure.legend(handles, labels, loc="outside lower center", ncols=columns, columnspacing=1.3)


def as_map(ax: Axes, latitude: float) -> None:
    """Make a panel a map in degrees, true to scale at `latitude`, with missing values as land."""
    ax.set(aspect=1 / np.cos(np.radians(latitude)), facecolor=LAND)
    ax.xaxis.set_major_formatter(lambda x, _: _degrees((x + 180) % 360 - 180, "EW"))
    ax.yaxis.set_major_formatter(lambda y, _: _degrees(y, "NS"))


def _degrees(value: float, compass: str) -> str:
    return f"{abs(value):g}°" + ("" if value % 180 == 0 else compass[int(value < 0)])
