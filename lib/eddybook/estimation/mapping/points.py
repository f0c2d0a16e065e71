"""Heights along tracks, and their averages."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from eddybook import earth

RADIUS_KM = earth.RADIUS / 1e3
KM_PER_DEGREE = RADIUS_KM * np.pi / 180


def in_space(latitude: Any, longitude: Any) -> np.ndarray:
    """Positions [..., 3] in km from the Earth's centre, which know no date line and no pole."""
    north, east = np.broadcast_arrays(np.radians(latitude), np.radians(longitude))
    ring = np.cos(north)
    return RADIUS_KM * np.stack([ring * np.cos(east), ring * np.sin(east), np.sin(north)], axis=-1)


def on_earth(positions: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The latitudes and longitudes of such positions."""
    x, y, z = np.moveaxis(positions, -1, 0)
    return np.degrees(np.arctan2(z, np.hypot(x, y))), np.degrees(np.arctan2(y, x))


def seen_from(centre: np.ndarray, positions: np.ndarray, days: Any) -> np.ndarray:
    """[4, n]: km east, north and up from a centre, and the days."""
    north, east = np.radians(on_earth(centre))
    eastward, up = np.array([-np.sin(east), np.cos(east), 0]), in_space(*np.degrees([north, east]))
    turned = np.array([eastward, np.cross(up / RADIUS_KM, eastward), up / RADIUS_KM])
    return np.vstack([turned @ (positions - centre).T, np.broadcast_to(days, len(positions))])


@dataclass(frozen=True)
class Points:
    """Measurements in the order in which each pass flew them. The arrays are [point]."""

    days: np.ndarray
    latitude: np.ndarray
    longitude: np.ndarray
    height: np.ndarray  # m
    mission: np.ndarray  # numbered from zero
    pass_number: np.ndarray  # each pass of each mission has its own
    swath: np.ndarray  # whether its pass is a swath, and not a line
    noisiness: np.ndarray  # its noise's variance, over that which is usual for its mission

    def __len__(self) -> int:
        return len(self.days)

    def __getitem__(self, index: Any) -> "Points":
        return Points(*(getattr(self, field.name)[index] for field in fields(self)))

    @classmethod
    def joined(cls, parts: Sequence["Points"]) -> "Points":
        """One set from several."""
        return cls(*(np.concatenate([getattr(p, f.name) for p in parts]) for f in fields(cls)))

    @property
    def positions(self) -> np.ndarray:
        """[point, 3], as `in_space` gives them."""
        return in_space(self.latitude, self.longitude)

    def steps_km(self) -> np.ndarray:
        """Each point's distance from the one before; infinite at the start of a pass."""
        steps = np.linalg.norm(np.diff(self.positions, axis=0), axis=1)
        return np.r_[np.inf, np.where(np.diff(self.pass_number) == 0, steps, np.inf)]


def averaged(points: Points, line_km: float, swath_km: float) -> Points:
    """Means over stretches of each line, and over squares of each swath.

    Neighbours say nearly the same thing, and the cost of a solve grows as the cube of the count.
    """
    steps = points.steps_km()
    usual = np.median(steps[np.isfinite(steps) & ~points.swath]) if not points.swath.all() else 1
    count = max(1, round(line_km / usual)) if usual > 0 else 1
    index = np.arange(len(points))
    starts = np.maximum.accumulate(np.where(steps > max(line_km, 1.5 * usual), index, 0))
    group = np.cumsum((index - starts) % count == 0)
    row = np.floor(points.latitude * KM_PER_DEGREE / swath_km)
    width = swath_km / KM_PER_DEGREE / np.cos(np.radians(row * swath_km / KM_PER_DEGREE)).clip(0.05)
    column = np.floor(points.longitude % 360 / width)
    keys = np.where(points.swath, -1 - (row + 2**14) * 2**16 - column, group).astype(np.int64)
    _, first, which, counts = np.unique(
        points.pass_number.astype(np.int64) * 2**33 + keys, True, True, True
    )

    def mean(values: np.ndarray) -> np.ndarray:
        return np.bincount(which, values) / counts

    kept = points[first]
    latitude, longitude = on_earth(np.column_stack([mean(part) for part in points.positions.T]))
    typical = np.ones(len(counts))
    for swath in np.unique(kept.swath):
        typical[kept.swath == swath] = np.median(counts[kept.swath == swath])
    noisiness = 0.5 + 0.5 * typical / counts  # about half of the noise is shared with neighbours
    days, height = mean(points.days), mean(points.height)
    return Points(
        days, latitude, longitude, height, kept.mission, kept.pass_number, kept.swath, noisiness
    )
