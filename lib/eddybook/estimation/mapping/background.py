"""The mean field of absolute heights, as smooth as the tracks require."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import ndimage

from eddybook.estimation.mapping.points import KM_PER_DEGREE, Points

WIDTHS_KM = (1600, 800, 400, 200, 100, 50, 25)
SPELL_DAYS = 20.0  # about as long as an eddy stays in one place
SHORT_RECORD_KM = 200.0  # with too few spells to tell eddies from the mean, it is this smooth


@dataclass(frozen=True)
class Field:
    """A steady map on even axes, in degrees, with no missing values."""

    latitude: np.ndarray
    longitude: np.ndarray
    values: np.ndarray

    def at(self, latitude: np.ndarray, longitude: np.ndarray) -> np.ndarray:
        """Its values, interpolated linearly, and held beyond its edges."""
        where = np.broadcast_arrays(*self.indices(latitude, longitude))
        return ndimage.map_coordinates(self.values, where, order=1, mode="nearest")

    def taken_from(self, points: Points) -> Points:
        """The points, less this field."""
        return replace(points, height=points.height - self.at(points.latitude, points.longitude))

    def covers(self, latitude: np.ndarray, longitude: np.ndarray) -> np.ndarray:
        """Which places are on its grid, or within a step of it."""
        step = (self.longitude[-1] - self.longitude[0]) / max(len(self.longitude) - 1, 1)
        along = (longitude - self.longitude[0] + step) % 360 <= np.ptp(self.longitude) + 2 * step
        return along & (
            np.abs(latitude - self.latitude[[0, -1]].mean()) <= np.ptp(self.latitude) / 2 + step
        )

    def indices(self, latitude: np.ndarray, longitude: np.ndarray) -> list[np.ndarray]:
        """Fractional rows and columns."""
        middle = self.longitude.mean()
        places = latitude, middle + (longitude - middle + 180) % 360 - 180
        axes = self.latitude, self.longitude
        return [
            np.interp(x, axis, np.arange(len(axis))) for x, axis in zip(places, axes, strict=True)
        ]


def mean_field(points: Points, middle_longitude: float) -> Field:
    """Ever narrower averages of what is left, for as long as they predict spells that are left out.

    So a standing front goes into the mean, and a passing eddy does not.
    """
    east = middle_longitude + (points.longitude - middle_longitude + 180) % 360 - 180
    step = max(0.1, np.sqrt((np.ptp(east) + 10) * (np.ptp(points.latitude) + 10) / 3e5))
    axes = [np.arange(x.min() - 5, x.max() + 5, step) for x in (points.latitude, east)]
    blank = Field(axes[0], axes[1], np.zeros((len(axes[0]), len(axes[1]))))
    spells = np.floor(np.ptp(points.days) / SPELL_DAYS)
    if spells < 3:
        return _corrected(blank, points, [w for w in WIDTHS_KM if w >= SHORT_RECORD_KM])[-1]
    fold = np.floor((points.days - points.days.min()) * spells / (np.ptp(points.days) + 1e-6)) % 3
    misses = np.zeros(len(WIDTHS_KM))
    for n in np.unique(fold):
        out, fields = points[fold == n], _corrected(blank, points[fold != n], WIDTHS_KM)
        misses += [np.sum((out.height - f.at(out.latitude, out.longitude)) ** 2) for f in fields]
    return _corrected(blank, points, WIDTHS_KM[: misses.argmin() + 1])[-1]


def _corrected(blank: Field, points: Points, widths: Sequence[int]) -> list[Field]:
    """The field after each of these successive corrections."""
    row, column = (np.rint(x).astype(int) for x in blank.indices(points.latitude, points.longitude))
    cell, shape = np.ravel_multi_index((row, column), blank.values.shape), blank.values.shape
    km = KM_PER_DEGREE * (blank.latitude[1] - blank.latitude[0])
    km = km * np.array([1, np.cos(np.radians(np.abs(points.latitude).mean()))])
    field, fields = Field(blank.latitude, blank.longitude, blank.values + points.height.mean()), []
    for width in widths:
        left = points.height - field.at(points.latitude, points.longitude)
        total, count = (
            _blurred(np.bincount(cell, weights, blank.values.size).reshape(shape), width / km)
            for weights in (left, np.ones(len(left)))
        )
        damping = 0.05 * np.median(count.ravel()[cell])  # so that it fades away from the data
        field = Field(blank.latitude, blank.longitude, field.values + total / (count + damping))
        fields.append(field)
    return fields


def _blurred(values: np.ndarray, cells: np.ndarray) -> np.ndarray:
    """Nearly a Gaussian of that width, from three running means, whose cost is the same for any."""
    for _ in range(3):
        values = ndimage.uniform_filter(values, 2 * np.rint(cells).astype(int) + 1, mode="constant")
    return values
