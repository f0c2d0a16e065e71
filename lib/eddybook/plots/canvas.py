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
from matplotlib.dates import DateFormatter
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, MultipleLocator
from matplotlib.transforms import ScaledTranslation

from eddybook import style
from eddybook.earth import DAY
from eddybook.estimation.mapping.sea import is_sea
from eddybook.io import times, writer

WIDTH = 10.0  # inches
NO_DATA = "#dfe1e5"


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
        """How much longer a degree north is drawn than one east: true, but for a thin strip."""
        true = 1 / np.cos(np.radians(np.clip(self.latitude.mean(), -70, 70)))
        span = np.ptp(self.latitude) / np.ptp(self.longitude)
        return np.clip(true * span, 0.2, 2.2) / span

    def panels(self, figure: Figure, count: int) -> list[Axes]:
        """Panels for maps of this shape: side by side, or one above another if they are wide."""
        shape = self.stretch * np.ptp(self.latitude) / np.ptp(self.longitude)
        if shape < 0.55 or count == 1:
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
        shape = self.stretch * (edges[3] - edges[2]) / (edges[1] - edges[0])
        _tick(ax.xaxis, edges[1] - edges[0], 3 if shape > 1.3 else 5)
        _tick(ax.yaxis, edges[3] - edges[2], 3 if shape < 0.3 else 5)
        low, high = image.get_clim()
        cut = bool(np.any(self.values < low)), bool(np.any(self.values > high))
        extend = ("neither", "max", "min", "both")[2 * cut[0] + cut[1]]
        spec = ax.get_subplotspec()
        below = spec is not None and spec.get_gridspec().ncols > 1
        right, up = (0, -0.5) if below else (0.12, 0)
        shift = ax.transAxes + ScaledTranslation(right, up, ax.figure.dpi_scale_trans)
        bounds = (0.05, 0, 0.9, 0.04 / shape) if below else (1, 0, 0.025 * max(shape, 1), 1)
        place = ax.inset_axes(bounds, transform=shift)
        side = "horizontal" if below else "vertical"
        ax.figure.colorbar(image, place, label=label, extend=extend, orientation=side)
        place.locator_params(nbins=4)


def _tick(axis: Any, span: float, most: int) -> None:
    """At round numbers of degrees, which over a wide span divide the circle."""
    wide = next((step for step in (10, 20, 30, 60, 90, 180) if span / step <= most + 1), 180)
    axis.set_major_locator(
        MultipleLocator(wide) if span > 30 else MaxNLocator(most, steps=[1, 2, 5])
    )


def limits_of(values: np.ndarray, signed: bool | None = None) -> Any:
    """For a colour scale: one number if it is to be centred on zero, or else two."""
    known = values[np.isfinite(values)]
    low, high = np.percentile(known, [0.5, 99.5]) if known.size else (0.0, 0.0)
    if signed or (signed is None and min(-low, high) > 0.1 * (high - low)):
        return max(-low, high) or 1.0
    return low, high if high > low else low + 1


def along_time(ax: Axes, dates: np.ndarray) -> np.ndarray:
    """Make the x axis one of time, and give the dates' places on it."""
    if dates.dtype.kind != "M":  # a model's calendar
        ax.set_xlabel(f"Days since {times.label(dates[0])}")
        return times.seconds_since(dates, dates[0]) / DAY
    ax.xaxis_date()
    days = np.ptp(dates) / np.timedelta64(1, "D")
    form = "%H:%M\n%d %b %Y" if days < 6 else "%d %b\n%Y" if days < 200 else "%b\n%Y"
    ax.xaxis.set_major_formatter(DateFormatter(form))
    return dates
