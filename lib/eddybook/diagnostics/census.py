"""Connected regions above a threshold: the first step in a census of vortices or eddies."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage, sparse
from scipy.sparse.csgraph import connected_components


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
