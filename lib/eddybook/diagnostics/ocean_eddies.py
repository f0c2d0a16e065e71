"""The vortex census, adapted to one real map of SSH."""

import numpy as np
from scipy import ndimage

from eddybook.diagnostics.census import regions_above
from eddybook.diagnostics.sphere import Smoother, cell_area
from eddybook.models.mesh import Mesh

LARGEST_AREA = 300 * 15e3**2  # m²: the paper's 300 points of 15 km
NEIGHBOURHOOD = 500e3  # m: the rms is local, as eddies are ten times stronger in some seas
LOWEST_THRESHOLD = 0.005  # m: mapped SSH is no better than this
DECIMALS = 9  # heights in m that agree to so many places are equal
ONE_LEVEL, MANY_LEVELS = (2.0,), tuple(np.arange(0.25, 4.1, 0.25))  # times the local rms


def eddies_in_map(ssh: np.ndarray, mesh: Mesh, cutoff: float, repeat: bool) -> np.ndarray:
    """Each eddy's fractional row and column, signed height in m, and radius in m, as [eddy, 4].

    `cutoff` is the wavelength, in metres, of which the large-scale field takes half. With `repeat`
    the threshold rises in steps, and a region is taken at the first that leaves it a single peak.
    """
    anomaly = ssh - Smoother(mesh, cutoff * np.sqrt(2 * np.log(2)) / (2 * np.pi))(ssh)
    anomaly = anomaly.round(DECIMALS)
    local_rms = np.sqrt(np.maximum(Smoother(mesh, NEIGHBOURHOOD)(anomaly**2), 0))
    edges = ("nearest", "wrap" if mesh.periodic else "nearest")
    found = []
    for sign in (1, -1):
        field = np.nan_to_num(sign * anomaly, nan=-np.inf)
        # An eddy that is centred between cells has a flat top, which is still one summit.
        tops = np.where(field == ndimage.maximum_filter(field, 3, mode=edges), field, 0)
        summits = np.zeros(field.shape, bool)
        summits[*regions_above(tops, 0.0, (False, mesh.periodic)).peaks.T] = True
        taken = np.zeros(field.shape, bool)
        for level in MANY_LEVELS if repeat else ONE_LEVEL:
            threshold = np.maximum(level * local_rms, LOWEST_THRESHOLD)
            regions = regions_above(field, threshold, (False, mesh.periodic))
            area = regions.total(cell_area(mesh))
            keep = regions.interior & (area <= LARGEST_AREA) & (regions.total(taken) == 0)
            if repeat:
                keep &= regions.total(summits) == 1
            keep[keep] = _is_dome(sign * _patches(ssh, regions.peaks[keep]))
            peaks = regions.peaks[keep]
            taken[*peaks.T] = True
            centres = peaks + _vertex(_patches(field, peaks))
            found.append(np.column_stack([centres, anomaly[*peaks.T], np.sqrt(area[keep] / np.pi)]))
    eddies = np.concatenate(found)
    return eddies[np.lexsort(eddies[:, [1, 0]].T.round(DECIMALS // 2))]


def _patches(field: np.ndarray, peaks: np.ndarray) -> np.ndarray:
    """The 3 by 3 values around interior points, as [y, x, point]."""
    rows, columns = np.mgrid[-1:2, -1:2][..., None] + peaks.T[:, None, None]
    return field[rows, columns % field.shape[1]]


def _is_dome(p: np.ndarray) -> np.ndarray:
    """Whether SSH curves down both ways, unlike the moat that filtering digs round an eddy."""
    yy, xx = p[0, 1] - 2 * p[1, 1] + p[2, 1], p[1, 0] - 2 * p[1, 1] + p[1, 2]
    xy = np.nan_to_num(p[2, 2] - p[2, 0] - p[0, 2] + p[0, 0]) / 4
    # Packed heights often give a curvature of just zero, which is no dome.
    return (xx.round(DECIMALS) < 0) & ((xx * yy - xy**2).round(2 * DECIMALS) > 0)


def _vertex(p: np.ndarray) -> np.ndarray:
    """The offset [point, 2] of the top of a parabola through each peak, within its cell."""
    before, after = np.stack([p[0, 1], p[1, 0]]), np.stack([p[2, 1], p[1, 2]])
    return (0.5 * (after - before) / np.maximum(2 * p[1, 1] - before - after, 1e-30)).T
