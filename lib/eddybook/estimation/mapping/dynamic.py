"""Dynamic optimal interpolation: optimal maps, changed so as nearly to conserve PV.

`constraint` makes the change for one block. Here the maps are cut into overlapping blocks, and
tracks that are held back say how far the equation is to be believed.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from eddybook import earth
from eddybook.estimation.mapping.background import Field
from eddybook.estimation.mapping.constraint import Equation, Problem, sampling
from eddybook.estimation.mapping.covariance import NOISES
from eddybook.estimation.mapping.daily import DailyMaps
from eddybook.estimation.mapping.fitting import Statistics
from eddybook.estimation.mapping.optimal import Mapper, fading
from eddybook.estimation.mapping.points import KM_PER_DEGREE, Points, in_space
from eddybook.estimation.sphere_filling import FULLY_DYNAMIC, POLAR_LIMIT
from eddybook.parallel import parallel_map
from eddybook.progress import progress

LOOSENESSES = (0.5, 1.2, 3.0)  # those that are tried
TILE_CELLS, TILE_DEGREES, WINDOW_DAYS = 48, 8.0, 30
TRIAL_DAYS, TRIAL_TILES, FEWEST_HELD_BACK = 90, 16, 200
LEAST_WEIGHT, MOST_WEIGHT = 0.2, 1.2


@dataclass(frozen=True)
class Belief:
    """How the equation is used, and the share of OI's error variance that it removes."""

    looseness: float = LOOSENESSES[-1]
    weight: float = 0.5  # of the change
    gain: float = 0.0


@dataclass(frozen=True)
class _Tile:
    rows: slice
    columns: slice
    fade: np.ndarray
    holds: np.ndarray
    equation: Equation
    parameters: np.ndarray


class Dynamics:
    """For one grid, with its mean height and its Rossby radius, both in m."""

    def __init__(
        self,
        mapper: Mapper,
        statistics: Statistics,
        mean: np.ndarray | float,
        radius: np.ndarray | float,
    ) -> None:
        self.mapper, self.grid = mapper, mapper.grid
        self.mean, self.radius = (np.broadcast_to(x, self.grid.sea.shape) for x in (mean, radius))
        self.axes = Field(self.grid.latitude, self.grid.longitude, self.mean)
        cells = np.clip(TILE_DEGREES / np.diff(self.grid.latitude).mean(), 12, TILE_CELLS)
        north, east = (
            fading(np.arange(count, dtype=float), cells) for count in self.grid.sea.shape
        )
        tiles = (self._tile(statistics, *rows, *columns) for rows in north for columns in east)
        self.tiles = [tile for tile in tiles if tile.holds.any()]

    def _tile(
        self,
        statistics: Statistics,
        j: np.ndarray,
        north: np.ndarray,
        i: np.ndarray,
        east: np.ndarray,
    ) -> _Tile:
        rows, columns = slice(j[0], j[-1] + 1), slice(i[0], i[-1] + 1)
        latitude, longitude = self.grid.latitude[rows, None], self.grid.longitude[columns]
        inland = ndimage.distance_transform_edt(np.pad(self.grid.sea[rows, columns], 1))[1:-1, 1:-1]
        band = earth.EQUATORIAL_BAND
        balanced = np.clip((np.abs(latitude) - band) / (FULLY_DYNAMIC - band), 0, 1)
        holds = np.clip((inland - 2.3) / 3, 0, 1) * balanced * (np.abs(latitude) < POLAR_LIMIT)
        degrees = (
            np.diff(latitude[:, 0]).mean(),
            np.diff(longitude).mean() * np.cos(np.radians(latitude)).mean(),
        )
        coriolis = earth.coriolis(np.copysign(np.maximum(np.abs(latitude), band), latitude))
        equation = Equation(
            spacing=(KM_PER_DEGREE * degrees[0], KM_PER_DEGREE * degrees[1]),
            radius=float(np.median(self.radius[rows, columns])) / 1e3,
            g_over_f=earth.GRAVITY / coriolis * earth.DAY / 1e6,
            beta=earth.beta(latitude) * earth.DAY * 1e3,
        )
        parameters = statistics.at(in_space(latitude.mean(), longitude.mean()))
        return _Tile(rows, columns, np.outer(north, east), holds.astype("f4"), equation, parameters)

    def calibrate(self, points: Points, days: np.ndarray) -> Belief:
        """Hold back every fifth pass, and find the change that best mends OI's misses there."""
        days = days[max(0, (len(days) - TRIAL_DAYS) // 2) :][:TRIAL_DAYS]
        out = np.unique(points.pass_number, return_inverse=True)[1] % 5 == 2
        given, held = points[~out], points[out]
        tiles = self.tiles[:: -(-len(self.tiles) // TRIAL_TILES) or 1]
        held = held[self._places(held, days, slice(None), slice(None))[1]]
        if len(held) < FEWEST_HELD_BACK or not tiles:
            return Belief()
        maps = self._optimal(given, days)
        missed = held.height - self._at(maps, held)
        changes = [self._at(self._change(given, maps, one, tiles), held) for one in LOOSENESSES]
        shared, own = np.array([(d @ missed, d @ d + 1e-30) for d in changes]).T
        weights = np.clip(shared / own, LEAST_WEIGHT, MOST_WEIGHT)
        best = int(np.argmax(removed := weights * (2 * shared - weights * own)))
        reached = changes[best] != 0
        noise = tiles[0].parameters[NOISES][held.mission] ** 2 * held.noisiness
        error = max(np.sum((missed**2 - noise)[reached]), 1e-30)
        return Belief(
            LOOSENESSES[best], float(weights[best]), float(np.clip(removed[best] / error, 0, 0.6))
        )

    def change(self, points: Points, days: np.ndarray, looseness: float) -> DailyMaps:
        """What the equation adds to the optimal map of each of these successive days."""
        return self._change(points, self._optimal(points, days), looseness, self.tiles)

    def _optimal(self, points: Points, days: np.ndarray) -> DailyMaps:
        maps = DailyMaps(days, self.grid.sea.shape)
        for n, one in enumerate(
            m for block in self.mapper.maps(points, days, False) for m in block[0]
        ):
            maps[n] = one
        return maps

    def _change(
        self, points: Points, maps: DailyMaps, looseness: float, tiles: list[_Tile]
    ) -> DailyMaps:
        found, workers = DailyMaps(maps.days, maps.shape), self.mapper.workers
        windows = fading(maps.days, WINDOW_DAYS)
        problems = (
            p for times, _ in windows for p in self._problems(points, maps, times, looseness, tiles)
        )
        results = parallel_map(Problem.change, problems, workers.jobs, workers.scheduler)
        solved = progress(results, len(windows) * len(tiles), "dynamics")
        for times, fade in windows:
            total = np.zeros((len(times), *maps.shape), np.float32)
            for tile, change in zip(tiles, solved, strict=False):
                total[:, tile.rows, tile.columns] += tile.fade * change
            for n, share, one in zip(times, fade, total, strict=True):
                found[n] = found[n] + share * one
        return found

    def _problems(
        self,
        points: Points,
        maps: DailyMaps,
        times: np.ndarray,
        looseness: float,
        tiles: list[_Tile],
    ) -> Iterator[Problem]:
        days = maps.days[times]
        heights = np.nan_to_num([maps[n] for n in times])
        points = points[(points.days >= days[0]) & (points.days <= days[-1])]
        for tile in tiles:
            places, inside = self._places(points, days, tile.rows, tile.columns)
            variance = tile.parameters[NOISES][points.mission] ** 2 * points.noisiness
            noise = np.sqrt(variance[inside] + (0.02 * tile.parameters[0]) ** 2)
            height = heights[:, tile.rows, tile.columns] + self.mean[tile.rows, tile.columns]
            yield Problem(
                height,
                tile.holds,
                tile.equation,
                tile.parameters,
                places[:, inside],
                noise,
                looseness,
            )

    def _places(
        self, points: Points, days: np.ndarray, rows: slice, columns: slice
    ) -> tuple[np.ndarray, np.ndarray]:
        """Fractional indices [3, point] in a block, and which points are inside it."""
        row, column = self.axes.indices(points.latitude, points.longitude)
        (j, j_end, _), (i, i_end, _) = (
            s.indices(n) for s, n in zip((rows, columns), self.grid.sea.shape, strict=True)
        )
        places = np.array([points.days - days[0], row - j, column - i])
        last = np.array([[len(days)], [j_end - j], [i_end - i]]) - 1
        return places, np.all((places > 0) & (places < last), axis=0)

    def _at(self, maps: DailyMaps, points: Points) -> np.ndarray:
        """Daily maps at points that are inside them. Land takes the nearest value at sea."""
        places, values = (
            self._places(points, maps.days, slice(None), slice(None))[0],
            np.zeros(len(points)),
        )
        nearest = tuple(ndimage.distance_transform_edt(~self.grid.sea, None, False, True))
        for n in np.unique(days := places[0].astype(int)):
            pair = np.array([maps[n][nearest], maps[n + 1][nearest]])
            values[days == n] = (
                sampling(places[:, days == n] - [[n], [0], [0]], pair.shape) @ pair.ravel()
            )
        return values
