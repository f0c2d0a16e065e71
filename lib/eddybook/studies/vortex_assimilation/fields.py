"""Streamfunction, velocity and vorticity: their mean squares and their scales."""

import numpy as np

from eddybook.diagnostics import spectra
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


def integral_scales(states: np.ndarray) -> np.ndarray:
    """∫P dk / ∫kP dk for each field's mean spectrum P, in km."""
    power = sum(map(mode_power, states))
    return LENGTH_KM * np.sum(power, axis=(1, 2)) / (GRID.wavenumber * power).sum(axis=(1, 2))
