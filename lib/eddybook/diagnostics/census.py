"""The vortex census of Weiss and Grooms (2017), section II B."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage, sparse
from scipy.sparse.csgraph import connected_components

LARGEST_AREA = 300  # grid points


@dataclass(frozen=True)
class Regions:
    """The connected regions in which a field exceeds a threshold."""

    labels: np.ndarray  # [y, x]: each point's region, or −1
    peaks: np.ndarray  # [region, 2]: row and column of the largest value
    interior: np.ndarray  # [region]: whether that point's four neighbours are in the region too

    def total(self, values: np.ndarray | float) -> np.ndarray:
        """The sum of `values` over each region."""
        inside = self.labels >= 0
        weights = np.broadcast_to(values, inside.shape)[inside]
        return np.bincount(self.labels[inside], weights, len(self.peaks))


def regions_above(
    field: np.ndarray, threshold: np.ndarray | float, periodic: tuple[bool, bool]
) -> Regions:
    """Find the regions, joining those that meet across a periodic edge in y or x."""
    above = field > threshold
    labels, count = ndimage.label(above)
    seams = [labels.take([0, -1], axis).swapaxes(0, axis) for axis in (0, 1) if periodic[axis]]
    pairs = np.hstack([np.empty((2, 0), int), *seams])
    pairs = pairs[:, pairs.all(axis=0)] - 1
    links = sparse.coo_array((np.ones(pairs.shape[1]), tuple(pairs)), shape=(count, count))
    joined = connected_components(links, directed=False)[1]
    labels = np.r_[-1, joined][labels]

    points = np.argwhere(above)[np.argsort(-field[above], kind="stable")]
    peaks = points[np.unique(labels[*points.T], return_index=True)[1]]
    interior = np.ones(len(peaks), bool)
    for step in ((0, 1), (0, -1), (1, 0), (-1, 0)):
        beside = peaks + step
        wrapped = beside % field.shape
        interior &= above[*wrapped.T] & ((beside == wrapped) | periodic).all(axis=1)
    return Regions(labels, peaks, interior)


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
