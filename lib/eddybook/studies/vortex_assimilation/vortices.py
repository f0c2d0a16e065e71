"""The vortex census of Weiss and Grooms (2017), section II B, and the mean vortex."""

import numpy as np
from scipy import ndimage

from eddybook.diagnostics import flow
from eddybook.diagnostics.census import regions_above
from eddybook.experiment import Result
from eddybook.studies.vortex_assimilation.ocean import GRID

LARGEST_AREA = 300  # grid points
REACH = 16  # grid points from the mean vortex's centre to the sides of its map


def find_vortices(field: np.ndarray) -> np.ndarray:
    """Rows and columns of the vortices in a doubly periodic field, as [vortex, 2]."""
    threshold, centres = 2 * np.sqrt(np.mean(field**2)), []
    for signed in (field, -field):
        regions = regions_above(signed, threshold, (True, True))
        centres.append(regions.peaks[regions.interior & (regions.total(1.0) <= LARGEST_AREA)])
    return np.concatenate(centres)


def around(field: np.ndarray, centres: np.ndarray, offsets: np.ndarray) -> np.ndarray:
    """A periodic field at the same offsets [..., 2] from each centre, as [centre, ...]."""
    points = (centres.reshape(-1, *[1] * (offsets.ndim - 1), 2) + offsets) % field.shape
    return field[points[..., 0], points[..., 1]]


def farther_than(points: np.ndarray, others: np.ndarray, distance: float, size: int) -> np.ndarray:
    """The points that are at least `distance` from all the others, on a periodic square."""
    apart = (points[:, None] - others + size // 2) % size - size // 2
    return points[(np.linalg.norm(apart, axis=-1) >= distance).all(axis=1)]


def mean_vortex(maps: np.ndarray) -> Result:
    """Average the vortices in maps of ψ₁, turned to one sign.

    The result has a map of the `speed`, the `top_speed` round a ring, and that ring's `radius` in
    grid points.
    """
    window = np.moveaxis(np.mgrid[-REACH : REACH + 1, -REACH : REACH + 1], 0, -1)
    total, count = np.zeros((2, *window.shape[:2])), 0
    for upper in maps:
        centres = find_vortices(upper)
        patches = [around(part, centres, window) for part in flow.velocity(upper, GRID)]
        total += np.tensordot(np.sign(upper[*centres.T]), patches, (0, 1))
        count += len(centres)
    speed = np.hypot(*total) / count
    radius, angle = np.arange(0, 12, 0.05)[:, None], np.linspace(0, 2 * np.pi, 64, endpoint=False)
    places = [REACH + radius * np.sin(angle), REACH + radius * np.cos(angle)]
    rings = ndimage.map_coordinates(speed, places).mean(axis=1)
    return {"speed": speed, "top_speed": rings.max(), "radius": radius[rings.argmax(), 0]}
