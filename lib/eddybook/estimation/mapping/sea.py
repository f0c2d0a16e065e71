"""Where the sea is, and how far one place is from another by water."""

import functools

import numpy as np
from scipy import ndimage, sparse
from scipy.sparse.csgraph import dijkstra

from eddybook.estimation.mapping.points import KM_PER_DEGREE, in_space, on_earth
from eddybook.shipped import load_shipped

PER_DEGREE = 12  # the cells of the shipped coastline
DETOUR, SLACK_KM = 1.3, 40.0  # a way by water that is longer than this allows is round some land


@functools.cache
def _coastline() -> np.ndarray:
    """True for the sea, from the south pole and from longitude zero."""
    return load_shipped("coastline").sea.values.astype(bool)


def _cell(latitude: np.ndarray, longitude: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    row, column = (
        np.floor(PER_DEGREE * x + 0.5001).astype(int) for x in (latitude + 90, longitude)
    )
    return row, column


def is_sea(latitude: np.ndarray, longitude: np.ndarray) -> np.ndarray:
    """Whether each place is at sea."""
    row, column = _cell(latitude, longitude)
    return _coastline()[row, column % (360 * PER_DEGREE)]


class Waters:
    """The sea within some km of a position in space."""

    def __init__(self, centre: np.ndarray, reach_km: float) -> None:
        latitude, longitude = map(float, on_earth(centre))
        half = reach_km / KM_PER_DEGREE
        narrowest = np.cos(np.radians(min(abs(latitude) + half, 89)))
        widths = np.array([half, min(half / narrowest, 180)])
        # A wide view is coarser. Any land then fills its cell, so that no isthmus is lost.
        self.strides = np.ceil(widths * PER_DEGREE / 70).astype(int)
        counts = 2 * np.ceil(widths * PER_DEGREE / self.strides).astype(int) + 1
        self.corner = np.array(_cell(np.array(latitude), np.array(longitude)))
        self.corner -= counts * self.strides // 2
        rows, columns = (
            c + np.arange(n) for c, n in zip(self.corner, counts * self.strides, strict=True)
        )
        rows = rows.clip(0, 180 * PER_DEGREE)
        fine = _coastline()[np.ix_(rows, columns % (360 * PER_DEGREE))]
        self.sea = fine.reshape(counts[0], self.strides[0], counts[1], -1).all(axis=(1, 3))
        middles = (
            a.reshape(n, -1).mean(axis=1) for a, n in zip((rows, columns), counts, strict=True)
        )
        north, east = (axis / PER_DEGREE for axis in middles)
        self.positions = in_space(north[:, None] - 90, east).reshape(-1, 3)
        self.is_open = bool(self.sea.all() or not self.sea.any())

    def cells(self, latitude: np.ndarray, longitude: np.ndarray) -> np.ndarray:
        """The number of the sea cell that is nearest to each place."""
        row, column = (a - c for a, c in zip(_cell(latitude, longitude), self.corner, strict=True))
        turn = 360 * PER_DEGREE
        spare = (turn - self.sea.shape[1] * self.strides[1]) // 2
        column = (column + spare) % turn - spare
        place = row // self.strides[0], column // self.strides[1]
        return self._nearest_sea[np.ravel_multi_index(place, self.sea.shape, mode="clip")]

    def basins(self, cells: np.ndarray, centre: np.ndarray, radius_km: float) -> np.ndarray:
        """Labels for sea cells, which are equal if they are joined by water within the radius."""
        inside = np.linalg.norm(self.positions - centre, axis=1) < radius_km
        inside[cells] = True
        return ndimage.label(self.sea & inside.reshape(self.sea.shape))[0].ravel()[cells]

    def in_sight(self, sources: np.ndarray) -> np.ndarray:
        """For each cell, whether the way by water from the source cells is nearly straight."""
        by_water = dijkstra(self._links, False, np.unique(sources), min_only=True)
        sample = self.positions[np.unique(sources)]
        middle = sample.mean(axis=0)
        beyond = np.linalg.norm(self.positions - middle, axis=1)
        straight = np.maximum(beyond - 0.5 * np.linalg.norm(sample - middle, axis=1).max(), 0)
        return by_water <= DETOUR * straight + SLACK_KM

    @functools.cached_property
    def _nearest_sea(self) -> np.ndarray:
        nearest = ndimage.distance_transform_edt(~self.sea, None, False, True)
        return np.ravel_multi_index(tuple(nearest), self.sea.shape).ravel()

    @functools.cached_property
    def _links(self) -> sparse.csr_array:
        number = np.arange(self.sea.size).reshape(self.sea.shape)
        square = self.sea[1:, 1:] & self.sea[:-1, :-1] & self.sea[1:, :-1] & self.sea[:-1, 1:]
        pairs = [
            (number[:, 1:], number[:, :-1], self.sea[:, 1:] & self.sea[:, :-1]),
            (number[1:], number[:-1], self.sea[1:] & self.sea[:-1]),
            (number[1:, 1:], number[:-1, :-1], square),
            (number[1:, :-1], number[:-1, 1:], square),
        ]
        a, b = (np.concatenate([pair[n][pair[2]] for pair in pairs]) for n in (0, 1))
        km = np.linalg.norm(self.positions[a] - self.positions[b], axis=1) + 1e-9
        return sparse.csr_array((km, (a, b)), shape=(self.sea.size,) * 2)
