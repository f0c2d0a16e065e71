"""One eddy crossing one gap, for the paper's Figs. 1 and 2."""

import numpy as np
from scipy import ndimage

from eddybook.earth import DAY
from eddybook.estimation.gap_filling import Gap, linear_estimate, one_way_estimates
from eddybook.experiment import Result
from eddybook.studies.dynamic_interpolation.gaps import propagator
from eddybook.studies.dynamic_interpolation.ocean import GRID

REACH = 30  # cells from the middle of the box to its sides


def fastest_eddy(eddies: np.ndarray) -> np.ndarray:
    """The path [time, 2] of the fastest of the dozen strongest local peaks of SSH."""
    bumps = eddies - ndimage.gaussian_filter(eddies, (0, 10, 10), mode="wrap")
    row, column = np.indices(bumps[0].shape)

    def follow(start: np.ndarray) -> np.ndarray:
        path = [tuple(start)]
        for snapshot in np.sign(bumps[0][path[0]]) * bumps[1:]:
            nearby = np.hypot(row - path[-1][0], column - path[-1][1]) < 8
            path.append(np.unravel_index(np.argmax(snapshot * nearby), nearby.shape))
        return np.array(path)

    strength = np.abs(bumps[0])
    from_edge = np.minimum.reduce([row, GRID.ny - row, column, GRID.nx - column])
    peaks = np.argwhere((strength == ndimage.maximum_filter(strength, 15)) & (from_edge > REACH))
    paths = map(follow, peaks[np.argsort(-strength[*peaks.T], kind="stable")[:12]])
    return max(paths, key=lambda path: np.hypot(*(path[-1] - path[0])))


def one_gap(truth: np.ndarray, slope: np.ndarray, radius: float) -> Result:
    """The first four days, in a box round that eddy: the truth, and both estimates of day 2."""
    path = fastest_eddy(truth[:9] - slope)
    centre = np.clip((path[0] + path[-1]) // 2, REACH, np.array([GRID.ny, GRID.nx]) - REACH - 1)
    box: tuple = (..., *(slice(middle - REACH, middle + REACH + 1) for middle in centre))
    gap = Gap(truth[0], truth[8], length=4 * DAY, times=np.array([2 * DAY]))
    forward, backward = one_way_estimates(gap, propagator(radius))
    return {
        "centre_km": GRID.x[1] / 1e3 * centre,
        "path_km": GRID.x[1] / 1e3 * (path[::4] - centre),
        "truth": truth[:9:4][box],
        "linear": linear_estimate(gap)[0][box],
        "dynamic": ((forward[0] + backward[0]) / 2)[box],
    }
