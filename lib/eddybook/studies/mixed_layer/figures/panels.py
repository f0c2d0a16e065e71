"""The kinds of panel that the study's figures share."""

from typing import Any

import matplotlib.dates as mdates
import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from eddybook import style
from eddybook.studies.mixed_layer import region
from eddybook.studies.mixed_layer.climate import LATITUDE, LONGITUDE

FLUX = "Net flux (W m⁻²)"
MIDDLE_LATITUDE = 38


def sea_only(field: np.ndarray) -> np.ndarray:
    """A map with NaN outside the model's sea."""
    return np.where(region.model().wet, field, np.nan)


def maps(fields: dict[str, np.ndarray], limit: float, label: str) -> Figure:
    """Maps {title: field}, two to a row, with one colour scale."""
    rows = len(fields) // 2
    size = style.WIDTH, 0.3 + 2.35 * rows
    fig, axes = plt.subplots(rows, 2, figsize=size, sharex=True, sharey=True, squeeze=False)
    for ax, (title, field) in zip(axes.flat, fields.items(), strict=True):
        image = style.show(ax, LONGITUDE, LATITUDE, sea_only(field), limit, title)
        style.as_map(ax, MIDDLE_LATITUDE)
        ax.set(xticks=range(285, 305, 5), yticks=range(34, 43, 4))
    fig.colorbar(image, ax=axes, label=label, extend="both", shrink=0.9)
    return fig


def time_series(rows: int = 1, height: float = 3.0) -> tuple[Figure, Any]:
    """Empty panels, one above another, whose x axis is the date."""
    fig, axes = plt.subplots(rows, 1, figsize=(style.WIDTH, height), sharex=True)
    for ax in np.atleast_1d(axes):
        ax.xaxis.set_major_locator(mdates.MonthLocator((1, 4, 7, 10)))
        ax.xaxis.set_major_formatter(mdates.DateFormatter("%b\n%Y"))
        ax.margins(x=0)
    return fig, axes


def label_months(ax: Axes) -> None:
    """Make the x axis the twelve months."""
    ax.set_xticks(range(12), labels="JFMAMJJASOND")
    ax.set_xlim(0, 11)
