"""The maps and series that the study's figures are made of."""

import functools
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes as Panel
from matplotlib.figure import Figure
from matplotlib.ticker import MultipleLocator

from eddybook import style
from eddybook.shipped import load_shipped
from eddybook.studies.barotropic.ocean import AXES, CYCLES, pacific_depth
from eddybook.studies.barotropic.regions import PACIFIC, Axes, Box, box_axes, window

CYCLE_LABEL = "Cycle (9.9 days)"
CYCLE_LIMITS = CYCLES[0], CYCLES[-1]
LOOKS = [("k", "-"), (style.RED, "--"), (style.BLUE, "-"), (style.PURPLE, "-."), (style.GREY, ":")]
LOOKS += [(style.GREEN, "-")]


@functools.cache
def _depth() -> np.ndarray:
    return pacific_depth(load_shipped("relief").relief)


def draw_map(
    ax: Panel, field: np.ndarray, limit: Any, title: str, box: Box, axes: Axes, **options: Any
) -> Any:
    """A field over a box, with the 4000 m isobath. It covers either the box or all of `axes`."""
    _, rows, columns = window(box, axes)
    field = field if field.shape != tuple(map(len, axes)) else field[rows, columns]
    image = style.show(ax, axes[1][columns], axes[0][rows], field, limit, title, **options)
    latitude, longitude = box_axes(box)
    ax.contour(longitude, latitude, _depth()[window(box)], [4000], colors="k", linewidths=0.3)
    style.as_map(ax, 0 if box == PACIFIC else (box[2] + box[3]) / 2)
    east, north = (60, 40) if box == PACIFIC else (20, 10)
    ax.xaxis.set_major_locator(MultipleLocator(east))
    ax.yaxis.set_major_locator(MultipleLocator(north))
    ax.set(xlim=box[:2], ylim=box[2:])
    return image


def map_figure(
    panels: dict[str, np.ndarray],
    limit: Any,
    label: str,
    box: Box = PACIFIC,
    axes: Axes = AXES,
    **options: Any,
) -> Figure:
    """Maps {title: field} with one colour scale, whose bar is the figure's last panel."""
    columns = {1: 1, 3: 2 if box == PACIFIC else 3}.get(len(panels), 2)
    rows, width = -(-len(panels) // columns), 5.5 if columns == 1 else style.WIDTH
    shape = (box[3] - box[2]) / (box[1] - box[0]) / np.cos(np.radians((box[2] + box[3]) / 2))
    size = width, 0.85 + rows * (0.3 + shape * (width - 0.7) / columns)
    fig, grid = plt.subplots(rows, columns, figsize=size, sharex=True, sharey=True, squeeze=False)
    for ax, letter, (title, field) in zip(grid.flat, "abcd", panels.items(), strict=False):
        lettered = f"({letter}) " * (len(panels) > 1) + title
        image = draw_map(ax, field, limit, lettered, box, axes, **options)
    if grid.size > len(panels):
        grid[-1, -1].remove()
        grid[0, -1].tick_params(labelbottom=True)
    ends = "both" if np.ndim(limit) == 0 or limit[0] < 0 else "max"
    ends = "neither" if "cmap" in options else ends
    fig.colorbar(
        image, ax=fig.axes, label=label, location="bottom", shrink=0.6, aspect=35, extend=ends
    )
    return fig


def series_figure(curves: dict[str, np.ndarray], label: str, cycles: np.ndarray = CYCLES) -> Figure:
    """Series {name: values} against the cycle."""
    fig, ax = plt.subplots(figsize=(style.WIDTH, 2.6 + 0.5 * (len(curves) > 1)))
    for (name, values), (colour, dashes) in zip(curves.items(), LOOKS, strict=False):
        ax.plot(cycles, values, color=colour, ls=dashes, lw=1.1, label=name)
    ax.set(xlabel=CYCLE_LABEL, ylabel=label, xlim=CYCLE_LIMITS)
    if len(curves) > 1:
        style.legend_below(fig, ax)
    return fig
