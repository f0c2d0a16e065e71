"""Optimal interpolation of tracks to a grid, in overlapping patches and windows of time."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.linalg import cho_solve
from scipy.spatial import KDTree

from eddybook.estimation.mapping.covariance import Block, signal_variance
from eddybook.estimation.mapping.fitting import Statistics
from eddybook.estimation.mapping.points import KM_PER_DEGREE, Points, in_space, on_earth, seen_from
from eddybook.estimation.mapping.sea import Waters
from eddybook.experiment import Workers
from eddybook.kernels import covariance as kernels
from eddybook.parallel import parallel_map
from eddybook.progress import progress

# The points in a solve: all the nearest, and a sample of the rest for broad features.
NEAR, FAR = 900, 150
OVERLAP = 0.4  # of a patch's width or a window's length, over which it fades into the next
REACH_KM = 1500.0  # the most, beyond a patch's edge


@dataclass(frozen=True)
class MapGrid:
    """Even axes in degrees, and the cells to be mapped. With no `coasts`, all the Earth is sea."""

    latitude: np.ndarray
    longitude: np.ndarray
    sea: np.ndarray  # [y, x]
    coasts: bool = True


@dataclass(frozen=True)
class _Patch:
    """Cells that are solved together: those of one tile that are joined by water."""

    rows: np.ndarray
    columns: np.ndarray
    weights: np.ndarray
    centre: np.ndarray
    radius_km: float
    reach_km: float
    parameters: np.ndarray
    in_sight: np.ndarray | None  # packed bits, for the cells of its `Waters`; None in open sea


def fading(axis: np.ndarray, width: float) -> list[tuple[np.ndarray, np.ndarray]]:
    """Overlapping stretches of an axis, as indices and weights, which add up to one everywhere."""
    span = float(axis[-1] - axis[0])
    count = max(1, round(span / width))
    place = (axis - axis[0]) * count / (span or 1)
    rises = [np.ones(len(axis))]
    rises += [
        np.sin(np.pi / 2 * np.clip((place - n) / OVERLAP + 0.5, 0, 1)) ** 2 for n in range(1, count)
    ]
    weights = -np.diff([*rises, np.zeros(len(axis))], axis=0)
    return [(index, one[index]) for one in weights if (index := np.flatnonzero(one > 1e-9)).size]


class Mapper:
    """Maps on one grid, with one set of statistics."""

    def __init__(
        self, grid: MapGrid, statistics: Statistics, points: Points, workers: Workers
    ) -> None:
        self.grid, self.workers = grid, workers
        _, eddy_km, eddy_days = statistics.overall[:3]
        self.km_per_day = eddy_km / eddy_days
        # A patch is a share of the ball that holds NEAR points where data are dense.
        tree = KDTree(np.column_stack([points.positions, self.km_per_day * points.days]))
        some = tree.data[:: max(1, len(points) // 100)]
        ball = np.quantile(tree.query(some, [min(NEAR, len(points))])[0], 0.3)
        ball = ball if len(points) > NEAR else np.inf
        cell = KM_PER_DEGREE * np.diff(grid.latitude).max(initial=0.1)
        width = float(np.clip(0.8 * ball, 4 * cell, 40 * cell))
        self.window_days = float(np.clip(0.4 * ball / self.km_per_day, 3, 12))
        self.reach_days = float(np.clip(3 * eddy_days, 20, 90))
        self.patches = list(self._tile(statistics, width))
        variance = np.zeros(grid.sea.shape)
        for patch in self.patches:
            variance[patch.rows, patch.columns] += patch.weights * signal_variance(patch.parameters)
        self.signal = np.sqrt(np.where(grid.sea, variance, np.nan))  # the error, far from any data

    def _tile(self, statistics: Statistics, width: float) -> Iterator[_Patch]:
        grid = self.grid
        for rows, north in fading(KM_PER_DEGREE * grid.latitude, width):
            across = KM_PER_DEGREE * np.cos(np.radians(np.abs(grid.latitude[rows]).min()))
            for columns, east in fading(across * grid.longitude, width):
                j, i = np.nonzero(grid.sea[np.ix_(rows, columns)])
                if j.size:
                    yield from self._by_water(statistics, rows[j], columns[i], north[j] * east[i])

    def _by_water(
        self, statistics: Statistics, rows: np.ndarray, columns: np.ndarray, weights: np.ndarray
    ) -> Iterator[_Patch]:
        latitude, longitude = self.grid.latitude[rows], self.grid.longitude[columns]
        positions = in_space(latitude, longitude)
        centre = in_space(*on_earth(positions.mean(axis=0)))
        radius = float(np.linalg.norm(positions - centre, axis=1).max())
        parameters = statistics.at(centre)
        reach = radius + min(max(4 * parameters[1], 2 * parameters[6], parameters[9]), REACH_KM)
        waters = Waters(centre, reach) if self.grid.coasts else None
        if waters is None or waters.is_open:
            yield _Patch(rows, columns, weights, centre, radius, reach, parameters, None)
            return
        cells = waters.cells(latitude, longitude)
        basins = waters.basins(cells, centre, radius)
        for own in (basins == basin for basin in np.unique(basins)):
            sight = np.packbits(waters.in_sight(cells[own]))
            yield _Patch(
                rows[own], columns[own], weights[own], centre, radius, reach, parameters, sight
            )

    def maps(self, points: Points, days: np.ndarray, errors: bool) -> Iterator[np.ndarray]:
        """Blocks [height and error, time, y, x] that follow each other. Land is NaN."""
        windows, carried = fading(days, self.window_days), np.zeros((2, 0, *self.grid.sea.shape))
        tasks = (task for times, _ in windows for task in self._tasks(points, days[times], errors))
        results = parallel_map(_solve, tasks, self.workers.jobs, self.workers.scheduler)
        solved = progress(results, len(windows) * len(self.patches), "mapping")
        for n, (times, fade) in enumerate(windows):
            total = np.zeros((2, len(times), *self.grid.sea.shape))
            total[:, : carried.shape[1]] = carried
            for patch, found in zip(self.patches, solved, strict=False):
                total[:, :, patch.rows, patch.columns] += fade[:, None] * patch.weights * found
            done = len(times) if n + 1 == len(windows) else windows[n + 1][0][0] - times[0]
            carried, total = total[:, done:], total[:, :done]
            if done:
                yield np.where(self.grid.sea, [total[0], np.sqrt(total[1])], np.nan)

    def _tasks(self, points: Points, days: np.ndarray, errors: bool) -> Iterator[tuple]:
        middle, half = (days[0] + days[-1]) / 2, (days[-1] - days[0]) / 2
        points = points[np.abs(points.days - middle) < half + self.reach_days]
        tree = KDTree(points.positions)
        for patch in self.patches:
            near = points[
                np.array(
                    tree.query_ball_point(patch.centre, patch.reach_km, return_sorted=True), int
                )
            ]
            targets = in_space(self.grid.latitude[patch.rows], self.grid.longitude[patch.columns])
            yield patch, near, targets, days, errors


def _chosen(patch: _Patch, points: Points, targets: np.ndarray, days: np.ndarray) -> Points:
    """The points that bear most on a patch, of those that no land hides from it."""
    if patch.in_sight is not None:
        cells = Waters(patch.centre, patch.reach_km).cells(points.latitude, points.longitude)
        points = points[np.unpackbits(patch.in_sight)[cells].astype(bool)]
    if len(points) <= NEAR + FAR:
        return points
    middle = targets.mean(axis=0)
    inner = 0.5 * np.linalg.norm(targets - middle, axis=1).max()
    away = np.maximum(np.linalg.norm(points.positions - middle, axis=1) - inner, 0)
    before = np.maximum(np.maximum(days[0] - points.days, points.days - days[-1]), 0)
    order = np.argsort(
        np.hypot(away / patch.parameters[1], before / patch.parameters[2]), kind="stable"
    )
    # The broad parts can change in days, so the far points are those of the window itself.
    rest = order[NEAR:][np.argsort(before[order[NEAR:]] > 1, kind="stable")][: 12 * FAR]
    return points[np.r_[order[:NEAR], rest[:: -(-len(rest) // FAR)]]]


def _solve(task: tuple) -> np.ndarray:
    """[height and error variance, time, cell] for one patch in one window."""
    patch, points, targets, days, errors = task
    found = np.zeros((2, len(days), len(targets)))
    found[1] = signal_variance(patch.parameters)
    block = Block(patch.centre, _chosen(patch, points, targets, days))
    if not (count := len(block.points)):
        return found
    if errors:
        whitener = block.whitener(patch.parameters)
        weights, whitener = (
            whitener.T @ (whitener @ block.points.height),
            whitener.astype(np.float32),
        )
    else:
        factor = np.linalg.cholesky(block.matrix(patch.parameters))
        weights = cho_solve((factor.T, False), block.points.height, check_finite=False)
    places, towards = (
        seen_from(patch.centre, targets, 0.0),
        np.empty((len(targets), count), np.float32),
    )
    for n, day in enumerate(days):
        places[3] = day
        kernels.signal(places, block.places, patch.parameters, towards)  # P Hᵀ
        found[0, n] = towards @ weights
        for first in range(0, count * errors, 270):  # by bands, to skip the triangle's zeros
            part = towards[:, : first + 270] @ whitener[first : first + 270, : first + 270].T
            found[1, n] -= np.einsum("ij,ij->i", part, part)
    found[1] = np.maximum(found[1], 1e-6 * signal_variance(patch.parameters))
    return found
