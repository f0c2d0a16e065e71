"""A first guess from the PV propagator, for optimal interpolation to correct.

Optimal interpolation takes the sea to change at random. The propagator gives each map's tendency,
so part of that change is known. With F for the tendency, that part is

    G(t) = ½ ∫ [F(t − s) − F(t + s)] exp(−s / memory) ds,   over s > 0,

which is the excess of dynamic over linear interpolation, averaged over gaps of many lengths. It
changes as F says over days, and forgets over longer times. So the tracks less G change more slowly
than the tracks do, and are mapped better.
"""

import tempfile
import weakref
from collections.abc import Iterable, Iterator

import numpy as np
from scipy import ndimage

from eddybook.earth import DAY
from eddybook.errors import EddybookError
from eddybook.estimation.mapping.background import Field
from eddybook.estimation.mapping.fitting import BLOCKS, Sampler, Statistics
from eddybook.estimation.mapping.optimal import MapGrid
from eddybook.estimation.mapping.points import Points
from eddybook.estimation.sphere_filling import SphereFiller
from eddybook.experiment import Workers
from eddybook.parallel import parallel_map

MEMORY = 0.5  # times the eddies' fitted time scale
TRIAL_SECONDS = DAY / 8  # a map is carried so long, to find its tendency
LEAST_TRUST, MOST_TRUST = 0.1, 1.5
EDGE_CELLS = 3  # the tendency fades over these, towards land and the grid's edge


class DailyMaps:
    """A map for each of some successive days, kept on disk if there are many."""

    def __init__(self, grid: MapGrid, days: np.ndarray, maps: Iterable[np.ndarray]) -> None:
        self.grid, self.days = grid, days
        self._file = tempfile.SpooledTemporaryFile(2**25)  # noqa: SIM115
        weakref.finalize(self, self._file.close)
        for n, one in enumerate(maps):
            self[n] = one

    def __setitem__(self, index: int, values: np.ndarray) -> None:
        self._file.seek(4 * index * self.grid.sea.size)
        try:
            self._file.write(np.ascontiguousarray(values, np.float32).data)
        except OSError as error:
            raise EddybookError(
                f"could not keep the maps in {tempfile.gettempdir()} ({error.strerror}); set "
                "TMPDIR to a folder with more room, or give a smaller box"
            ) from error

    def __getitem__(self, index: int) -> np.ndarray:
        values = np.empty(self.grid.sea.shape, np.float32)
        self._file.seek(index * values.nbytes)
        self._file.readinto(values.data)
        return values

    def on(self, day: float) -> np.ndarray:
        """The map at any time, linear between the days and zero beyond them."""
        before, share = divmod(day - self.days[0], 1)
        total = np.zeros(self.grid.sea.shape)
        for n, weight in ((int(before), 1 - share), (int(before) + 1, share)):
            total += weight * self[n] if 0 <= n < len(self.days) else 0
        return total

    def at(self, points: Points) -> np.ndarray:
        """The same at each point. The maps are zero at their edges, and so beyond them."""
        values, (before, share) = np.zeros(len(points)), np.divmod(points.days - self.days[0], 1)
        for n in range(len(self.days)):
            field = Field(self.grid.latitude, self.grid.longitude, self[n])
            for own, weight in ((before == n, 1 - share), (before == n - 1, share)):
                values[own] += weight[own] * field.at(points.latitude[own], points.longitude[own])
        return values


def first_guess(
    grid: MapGrid,
    days: np.ndarray,
    maps: Iterator[np.ndarray],
    filler: SphereFiller,
    statistics: Statistics,
    workers: Workers,
) -> DailyMaps:
    """G, from maps of the height on successive days. Absolute heights bring the mean current in."""
    inland = ndimage.distance_transform_edt(np.pad(grid.sea, 1))[1:-1, 1:-1]
    taper = np.clip((inland - 1) / EDGE_CELLS, 0, 1) * filler.dynamic_share[:, None]
    tasks = ((filler, one) for one in maps)
    changes = parallel_map(_tendency, tasks, workers.jobs, workers.scheduler)
    tendency = DailyMaps(grid, days, (taper * one for one in changes))
    kept = np.exp(-1 / np.clip(MEMORY * statistics.overall[2], 2, 15))
    guess, past, future = DailyMaps(grid, days, ()), 0.0, 0.0
    for n in range(len(days)):
        guess[n] = np.zeros(grid.sea.shape) + past / 2
        past = kept * (past + tendency[n])
    for n in reversed(range(len(days))):
        guess[n] = guess[n] - future / 2
        future = kept * (future + tendency[n])
    return guess


def _tendency(task: tuple[SphereFiller, np.ndarray]) -> np.ndarray:
    """In m a day. Runs forward and backward are differenced, so that their damping cancels."""
    filler, height = task
    ends = TRIAL_SECONDS, -TRIAL_SECONDS
    ahead, back = (filler.propagator.run(height, height, end, [end])[0] for end in ends)
    return np.nan_to_num(ahead - back) * DAY / (2 * TRIAL_SECONDS)


def trust(sampler: Sampler, guessed: np.ndarray, statistics: Statistics) -> float:
    """The multiple of the first guess that makes the tracks likeliest."""
    shared = own = 0.0
    for index in sampler.blocks(np.arange(len(guessed)), 2 * BLOCKS, (1,)):
        block = sampler.block(index)
        whitener = block.whitener(statistics.at(block.centre))
        guess, height = whitener @ guessed[index], whitener @ block.points.height
        shared, own = shared + guess @ height, own + guess @ guess
    return float(np.clip(shared / own, LEAST_TRUST, MOST_TRUST)) if own else 1.0
