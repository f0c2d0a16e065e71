"""Streamfunction, velocity and vorticity: their mean squares and their scales."""

import numpy as np

from eddybook.diagnostics import spectra
from eddybook.diagnostics.skill import block_means, ratio_of_means
from eddybook.studies.vortex_assimilation.ocean import GRID, LENGTH_KM

FIELDS = ("streamfunction", "velocity", "vorticity")


def mode_power(psi: np.ndarray) -> np.ndarray:
    """Each Fourier mode's part of the mean square of the three fields, over both layers."""
    power = (np.abs(np.fft.rfft2(psi, norm="forward")) ** 2).mean(axis=0)
    power = power * spectra.mode_counts(GRID)
    power[0, 0] = 0  # a constant in ψ means nothing
    return power * GRID.wavenumber ** np.array([0, 2, 4])[:, None, None]


def mean_squares(psi: np.ndarray) -> np.ndarray:
    """The mean square of each of the three fields."""
    return mode_power(psi).sum(axis=(1, 2))


def integral_scales(states: np.ndarray) -> dict[str, tuple[float, float]]:
    """∫P dk / ∫kP dk for each field's spectrum P, in km, and its sampling error."""
    sums = [
        [power.sum(axis=(1, 2)), (GRID.wavenumber * power).sum(axis=(1, 2))]
        for power in map(mode_power, states)
    ]
    blocks = block_means(np.array(sums), 4)
    return {
        field: ratio_of_means(LENGTH_KM * blocks[:, 0, n], blocks[:, 1, n])
        for n, field in enumerate(FIELDS)
    }
