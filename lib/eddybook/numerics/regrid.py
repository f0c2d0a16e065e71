"""Moving maps between rectilinear grids."""

import numpy as np
from scipy import ndimage, sparse

from eddybook.numerics.ties import at_least


def fill_from_nearest(maps: np.ndarray) -> np.ndarray:
    """maps[..., y, x], with each missing value replaced by the nearest known one of its map."""
    filled = np.array(maps, float)
    for one in filled.reshape(-1, *filled.shape[-2:]):
        one[:] = one[tuple(ndimage.distance_transform_edt(np.isnan(one), None, False, True))]
    return filled


def linear_weights(old: np.ndarray, new: np.ndarray) -> np.ndarray:
    """The matrix [new, old] of linear interpolation, which holds the end values beyond the ends."""
    index = np.arange(len(old))
    return np.maximum(1 - np.abs(np.interp(new, old, index)[:, None] - index), 0)


def bilinear(
    maps: np.ndarray, old: tuple[np.ndarray, np.ndarray], new: tuple[np.ndarray, np.ndarray]
) -> np.ndarray:
    """Complete maps[..., y, x] on other axes (y, x)."""
    return linear_weights(old[0], new[0]) @ maps @ linear_weights(old[1], new[1]).T


def _cell_edges(centres: np.ndarray) -> np.ndarray:
    padded = np.pad(centres, 1, "reflect", reflect_type="odd")
    return (padded[1:] + padded[:-1]) / 2


def _overlap(old: np.ndarray, starts: np.ndarray, ends: np.ndarray) -> np.ndarray:
    """The share [new, old] of each interval that lies in each old cell."""
    inside = np.clip(_cell_edges(old), starts[:, None], ends[:, None])
    return np.diff(inside) / (ends - starts)[:, None]


def box_average(
    maps: np.ndarray,
    old: tuple[np.ndarray, np.ndarray],
    new: tuple[np.ndarray, np.ndarray],
    width: float,
) -> np.ndarray:
    """Means of the known values in squares centred on the new axes.

    A square that is under half known is NaN. One that is just half known is kept.
    """
    rows, columns = (
        _overlap(a, b - width / 2, b + width / 2) for a, b in zip(old, new, strict=True)
    )
    known = np.isfinite(maps)
    total, weight = (rows @ field @ columns.T for field in (np.where(known, maps, 0), known))
    return np.divide(total, weight, out=np.full(total.shape, np.nan), where=at_least(weight, 0.5))


def _weights(old: np.ndarray, new: np.ndarray) -> sparse.csr_array:
    """Average to an axis 1.5 times as coarse or more, and else interpolate. Outside, zero."""
    old_edges, new_edges = _cell_edges(old), _cell_edges(new)
    if at_least(np.median(np.diff(new_edges)), 1.5 * np.median(np.diff(old_edges))):
        weights = _overlap(old, new_edges[:-1], new_edges[1:])
    else:
        weights = linear_weights(old, new)
    inside = (new >= old_edges[0] - 1e-4) & (new <= old_edges[-1] + 1e-4)
    return sparse.csr_array(weights * (weights > 1e-4) * inside[:, None])


class Regridder:
    """From one grid (latitudes, longitudes) to another, using the known values alone."""

    def __init__(
        self, old: tuple[np.ndarray, np.ndarray], new: tuple[np.ndarray, np.ndarray], periodic: bool
    ) -> None:
        self.rows, count = _weights(old[0], new[0]), len(old[1])
        # The grids may differ by whole turns, so the old one is laid out at each turn in reach.
        turns = 360 * (np.round((new[1].mean() - old[1].mean()) / 360) + np.array([-1, 0, 1]))
        if periodic:
            whole = _weights((old[1] + turns[:, None]).ravel(), new[1])
            parts = [whole[:, n * count : (n + 1) * count] for n in range(3)]
        else:
            parts = [_weights(old[1] + turn, new[1]) for turn in turns]
        self.columns = parts[0] + parts[1] + parts[2]
        self.inside = np.outer(self.rows.sum(axis=1), self.columns.sum(axis=1)) > 0

    def __call__(self, field: np.ndarray) -> np.ndarray:
        known = np.isfinite(field)
        # The sparse factors stay on the left, where SciPy need not transpose them for each map.
        total, weight = (
            (self.columns @ (self.rows @ f).T).T for f in (np.where(known, field, 0), known)
        )
        return np.divide(total, weight, out=np.full(total.shape, np.nan), where=weight > 0)
