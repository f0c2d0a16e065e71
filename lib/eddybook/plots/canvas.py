"""What the commands' pictures share: maps with land and units, dates, and the file."""

import contextlib
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import matplotlib as mpl
import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.dates import ConciseDateFormatter
from matplotlib.figure import Figure

from eddybook import style
from eddybook.earth import DAY
from eddybook.estimation.mapping.sea import is_sea
from eddybook.io import times, writer

WIDTH = 10.0  # inches
NO_DATA = "#eeeeee"


@contextlib.contextmanager
def picture(path: Path) -> Iterator[Figure]:
    """A figure to draw on, which is saved whole or not at all."""
    with mpl.rc_context():
        style.use_style()
        figure = Figure(figsize=(WIDTH, 4))
        yield figure
        with writer.atomic(path) as draft, writer.reporting(path):
            figure.savefig(draft, format=path.suffix[1:].lower(), bbox_inches="tight")


@dataclass(frozen=True)
class Chart:
    """Values [..., y, x], from south to north, and from west to east without a jump."""

    latitude: np.ndarray
    longitude: np.ndarray
    values: np.ndarray

    @classmethod
    def of(cls, array: xr.DataArray) -> "Chart":
        """From one of our results, whose last two axes are north and east in any order of cells."""
        north, east = (
            next(c for c in array.coords.values() if c.attrs.get("units") == f"degrees_{way}")
            for way in ("north", "east")
        )
        y, x = array.dims[-2:]
        latitude = north.isel({x: 0}, missing_dims="ignore").values
        longitude = east.isel({y: 0}, missing_dims="ignore").values % 360
        rows, columns = np.argsort(latitude), np.argsort(longitude)
        holes = np.diff(longitude[columns], prepend=longitude.max() - 360)
        if holes.max() > 1.5 * holes[0]:  # start after the widest gap
            columns = np.roll(columns, -holes.argmax())
        unbroken = np.unwrap(longitude[columns], period=360)
        return cls(latitude[rows], unbroken, array.values[..., rows[:, None], columns])

    def showing(self, values: np.ndarray) -> "Chart":
        """Other values on the same grid."""
        return replace(self, values=values)

    def east_of_edge(self, longitude: np.ndarray) -> np.ndarray:
        """Longitudes in the turn of the globe that is centred on the chart."""
        start = self.longitude.mean() - 180
        return start + (longitude - start) % 360

    @property
    def stretch(self) -> float:
        """How much longer a degree north is drawn than a degree east."""
        return 1 / np.cos(np.radians(np.clip(self.latitude.mean(), -70, 70)))

    def panels(self, figure: Figure, count: int) -> list[Axes]:
        """Panels for maps of this shape: side by side, or one above another if they are wide."""
        shape = self.stretch * np.ptp(self.latitude) / np.ptp(self.longitude)
        if shape < 0.45 or count == 1:
            figure.set_size_inches(8.5, count * (0.8 + 7 * np.clip(shape, 0.15, 1)))
            return list(figure.subplots(count, 1, squeeze=False, sharex=True)[:, 0])
        wide = min((WIDTH - 1) / count, max(4.5 / shape, 2.3))
        figure.set_size_inches(1 + count * wide, 1.4 + min(wide * shape, 6))
        return list(figure.subplots(1, count, sharey=True))

    def draw(self, ax: Axes, title: str, label: str, limits: Any = None) -> None:
        """Over the land, with a colour bar. `limits` are as `style.show` takes them."""
        limits = limits_of(self.values) if limits is None else limits
        image = style.show(ax, self.longitude, self.latitude, self.values, limits, title)
        image.set_rasterized(True)
        edges = (*ax.get_xlim(), *np.clip(ax.get_ylim(), -90, 90))
        east, north = np.linspace(edges[::2], edges[1::2], 900).T
        ground = ListedColormap([style.LAND, NO_DATA])
        sea = is_sea(north[:, None], east)
        ax.imshow(sea, ground, vmin=0, vmax=1, origin="lower", extent=edges, zorder=0)  # type: ignore[arg-type]
        style.as_map(ax, 0)
        ax.set(aspect=self.stretch, xlim=edges[:2], ylim=edges[2:])
        ax.locator_params(nbins=5, steps=[1, 2, 3, 5, 6, 10])
        low, high = image.get_clim()
        cut = bool(np.any(self.values < low)), bool(np.any(self.values > high))
        extend = ("neither", "max", "min", "both")[2 * cut[0] + cut[1]]
        spec = ax.get_subplotspec()
        below = spec is not None and spec.get_gridspec().ncols > 1
        place = ax.inset_axes((0.05, -0.17, 0.9, 0.04) if below else (1.02, 0, 0.025, 1))
        side = "horizontal" if below else "vertical"
        ax.figure.colorbar(image, place, label=label, extend=extend, orientation=side)


def limits_of(values: np.ndarray, signed: bool | None = None) -> Any:
    """For a colour scale: one number if it is to be centred on zero, or else two."""
    known = values[np.isfinite(values)]
    low, high = np.percentile(known, [0.5, 99.5]) if known.size else (0.0, 0.0)
    if signed or (signed is None and low < 0 < high):
        return max(-low, high) or 1.0
    return low, high if high > low else low + 1


def along_time(ax: Axes, dates: np.ndarray) -> np.ndarray:
    """Make the x axis one of time, and give the dates' places on it."""
    if dates.dtype.kind != "M":  # a model's calendar
        ax.set_xlabel(f"Days since {times.label(dates[0])}")
        return times.seconds_since(dates, dates[0]) / DAY
    ax.xaxis_date()
    ax.xaxis.set_major_formatter(ConciseDateFormatter(ax.xaxis.get_major_locator()))
    return dates
