"""Wavenumber spectra and coherence."""

import numpy as np
import scipy.fft

from eddybook.models.grid import Grid
from eddybook.numerics.ties import TIE, nearest_whole, within


def mode_counts(grid: Grid) -> np.ndarray:
    """How many modes of the full plane each column of a real transform stands for."""
    counts = np.full(grid.nx // 2 + 1, 2.0)
    counts[0] = 1
    if grid.nx % 2 == 0:
        counts[-1] = 1
    return counts


def whole_rings(grid: Grid) -> slice:
    """The rings that the grid resolves in every direction. Only they show a spectrum's shape."""
    finest = min(grid.nx / grid.length_x, grid.ny / grid.length_y) / 2
    return slice(int(finest * min(grid.length_x, grid.length_y) + TIE))


def cross_spectrum(a: np.ndarray, b: np.ndarray, grid: Grid) -> tuple[np.ndarray, np.ndarray]:
    """Wavenumbers in cycles per unit length, and the cross-spectral density summed in rings.

    The fields are periodic in their last two axes, and are averaged over any others. The density
    is real, because a ring holds each mode with its conjugate. A mode halfway between two rings,
    as many are on an oblong grid, goes to the outer one. The rings hold every mode but the mean:
    the first takes any longer waves, and those past `whole_rings` reach into the corners.
    """
    product = (scipy.fft.rfft2(a, norm="forward") * scipy.fft.rfft2(b, norm="forward").conj()).real
    product = product.reshape(-1, *product.shape[-2:]).mean(axis=0) * mode_counts(grid)
    width = 1 / min(grid.length_x, grid.length_y)
    ring = nearest_whole(grid.wavenumber / (2 * np.pi * width))
    density = np.bincount(np.maximum(ring, 1).ravel()[1:], product.ravel()[1:])[1:] / width
    return width * np.arange(1, len(density) + 1), density


def power_spectrum(field: np.ndarray, grid: Grid) -> tuple[np.ndarray, np.ndarray]:
    """Wavenumbers, and a density whose sum, times their spacing, is the maps' mean variance."""
    return cross_spectrum(field, field, grid)


def coherence(a: np.ndarray, b: np.ndarray, grid: Grid) -> tuple[np.ndarray, np.ndarray]:
    """Wavenumbers, and the squared coherence |C_ab|² / (S_a S_b), in the whole rings."""
    (wavenumber, cross), whole = cross_spectrum(a, b, grid), whole_rings(grid)
    first, second = (power_spectrum(field, grid)[1][whole] for field in (a, b))
    return wavenumber[whole], cross[whole] ** 2 / (first * second)


def spectral_slope(
    wavenumber: np.ndarray, density: np.ndarray, longest: float, shortest: float
) -> float:
    """The power law fitted between two wavelengths, with equal weight for each octave."""
    band = within(wavenumber, 1 / longest, 1 / shortest)
    k = wavenumber[band]
    return float(np.polyfit(np.log(k), np.log(density[band]), 1, w=k**-0.5)[0])


def first_fall(x: np.ndarray, values: np.ndarray, level: float) -> float:
    """The x at which `values` first falls through `level`, interpolated; NaN if it never does."""
    falls = np.flatnonzero((values[:-1] >= level) & (values[1:] < level))
    if not falls.size:
        return float("nan")
    n = falls[0]
    return float(np.interp(level, values[[n + 1, n]], x[[n + 1, n]]))
