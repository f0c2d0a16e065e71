"""One ten-day gap with a coast, beside the same scheme in NumPy with a sparse LU."""

import math
from collections.abc import Iterator

import numpy as np
from eddybook.earth import DAY, GRAVITY
from eddybook.estimation.gap_filling import Gap, dynamic_estimate
from eddybook.kernels.propagator import COURANT, LONGEST_STEP
from eddybook.models.mesh import Mesh
from eddybook.models.propagator import Propagator
from eddybook.numerics.random_fields import random_maps
from scipy import ndimage, sparse
from scipy.sparse.linalg import splu
from timing import Result, compare, require_agreement

SIZE, SPACING, CORIOLIS, BETA, RADIUS = 256, 10e3, 1e-4, 1.6e-11, 25e3
INSIDE = (slice(2, -2),) * 2


def _at(field: np.ndarray, north: int, east: int) -> np.ndarray:
    return field[2 + north : 2 + north + SIZE, 2 + east : 2 + east + SIZE]


class NumpyPropagator:
    """`Propagator` on a plane, with the same steps, stencils and edge values."""

    def __init__(self, wet: np.ndarray) -> None:
        self.wet, self.free = wet, ndimage.binary_erosion(wet)
        line = sparse.diags_array([1.0, -2.0, 1.0], offsets=[-1, 0, 1], shape=(SIZE, SIZE))
        operator = sparse.eye_array(SIZE**2) / RADIUS**2 - sparse.kronsum(line, line) / SPACING**2
        self.rows = operator.tocsr()[self.free.ravel()]
        self.solve = splu(self.rows[:, self.free.ravel()].tocsc(), "MMD_AT_PLUS_A").solve
        self.nearest = tuple(
            ndimage.distance_transform_edt(~np.pad(self.free, 2), None, False, True)
        )

    def _laplacian(self, eta: np.ndarray) -> np.ndarray:
        around = _at(eta, 0, 1) + _at(eta, 0, -1) + _at(eta, 1, 0) + _at(eta, -1, 0)
        return (around - 4 * eta[INSIDE]) / SPACING**2

    def _speeds(self, eta: np.ndarray, sign: float) -> tuple[np.ndarray, np.ndarray]:
        scale = sign * GRAVITY / CORIOLIS / (2 * SPACING**2)
        return scale * (_at(eta, -1, 0) - _at(eta, 1, 0)), scale * (
            _at(eta, 0, 1) - _at(eta, 0, -1)
        )

    def run(self, start: np.ndarray, end: np.ndarray, gap: float, times: list[float]) -> np.ndarray:
        """As `Propagator.run`."""
        sign, free = math.copysign(1, gap), self.free
        eta, last = (np.pad(np.where(self.wet, field, 0), 2) for field in (start, end))
        edges = [np.pad(self._laplacian(field), 2)[self.nearest] for field in (eta, last)]
        given = np.where(np.pad(free, 2), 0, (last - eta) / abs(gap))
        pull = self.rows @ given[INSIDE].ravel()

        def rate(state: np.ndarray, time: float) -> np.ndarray:
            lap = edges[0] + time / abs(gap) * (edges[1] - edges[0])
            np.copyto(lap[INSIDE], self._laplacian(state), where=free)
            total = sign * BETA * (_at(state, 0, 1) - _at(state, 0, -1)) / (2 * SPACING)
            for speed, (j, i) in zip(self._speeds(state, sign), ((0, 1), (1, 0)), strict=True):
                a, b, c, d, e = (_at(lap, n * j, n * i) for n in range(-2, 3))
                total += (
                    speed * (8 * (d - b) - (e - a)) + abs(speed) * (a + e - 4 * (b + d) + 6 * c)
                ) / 12
            out = given.copy()
            out[INSIDE][free] = self.solve(total[free] - pull)
            return out

        maps, now = [], 0.0
        for time in np.abs(times):
            while now < time:
                u, v = self._speeds(eta, sign)
                pace = max((abs(u) + abs(v))[free].max() / COURANT, 1 / LONGEST_STEP)
                steps = math.ceil((time - now) * pace)
                dt = (time - now) / steps
                first = rate(eta, now)
                second = rate(eta + dt / 3 * first, now + dt / 3)
                eta = eta + dt / 4 * (first + 3 * rate(eta + 2 * dt / 3 * second, now + 2 * dt / 3))
                now = time if steps == 1 else now + dt
            maps.append(np.where(self.wet, eta[INSIDE], np.nan))
        return np.array(maps)


def cases() -> Iterator[Result]:
    """Daily maps in the gap, from runs both ways."""
    cells = np.arange(float(SIZE))
    wet = cells > 30 + 15 * np.sin(cells / 20)[:, None]
    maps = 0.1 * random_maps(np.random.default_rng(0), 2, 3, (cells, cells), (7, 7)).astype(float)
    gap = Gap(*np.where(wet, maps, np.nan), 10 * DAY, DAY * np.arange(1.0, 10))

    def ours() -> np.ndarray:
        return dynamic_estimate(gap, Propagator(Mesh.plane(SIZE, SPACING, CORIOLIS, BETA), RADIUS))

    def peer() -> np.ndarray:
        return dynamic_estimate(gap, NumpyPropagator(wet))

    require_agreement("interpolate", ours(), peer(), 5e-3)  # our elliptic solves stop early
    yield compare("interpolate", ours, {"NumPy and SciPy's LU": peer})
