"""Aliasing sets: the modes that a coarse grid cannot tell apart (Keating et al. 2012, Eq. 3.7).

Filters work on real numbers, the real and imaginary part of each complex one side by side. Only
one mode of each conjugate pair is estimated, so every estimated field is real.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import scipy.fft

from eddybook.estimation.super_resolution.stochastic_model import StochasticModel


@dataclass(frozen=True)
class AliasingSet:
    """One Fourier coefficient of the coarse maps, and the modes that add up to it."""

    members: np.ndarray  # indices into the band
    operator: np.ndarray  # G of Eq. 3.12, [2, member × EOF × 2]
    observed: np.ndarray  # [time, 2]
    noise: np.ndarray  # the variances of those two parts


def real_form(matrices: np.ndarray) -> np.ndarray:
    """Complex matrices as the real ones that do the same to interleaved vectors."""
    blocks = np.array([[matrices.real, -matrices.imag], [matrices.imag, matrices.real]])
    *batch, rows, columns = matrices.shape
    return np.moveaxis(blocks, (0, 1), (-3, -1)).reshape(*batch, 2 * rows, 2 * columns)


def aliasing_sets(
    model: StochasticModel, maps: np.ndarray, noise: float | np.ndarray
) -> Iterator[AliasingSet]:
    """Split coarse upper-layer maps [time, y, x] into independent filtering problems.

    `noise` is the error variance of a coarse Fourier coefficient: one value, or one for each.
    """
    ny, nx = maps.shape[1:]
    coefficients = scipy.fft.fft2(maps, norm="forward").reshape(len(maps), -1)
    variances = np.broadcast_to(noise, (ny, nx)).ravel()
    zonal, meridional = model.band.index
    own, mirror = (sign * meridional % ny * nx + sign * zonal % nx for sign in (1, -1))
    home = np.minimum(own, mirror)
    upper = real_form(model.structure[:, :1])  # [mode, 2, 4]
    conjugate = upper * np.array([[1], [-1]])
    # A mode adds to its set as itself, as its conjugate or, in a self-conjugate set, as both.
    seen = upper * (own == home)[:, None, None] + conjugate * (mirror == home)[:, None, None]
    for cell in np.unique(home):
        members = np.flatnonzero(home == cell)
        is_real = own[members[0]] == mirror[members[0]]
        observed = np.column_stack([coefficients[:, cell].real, coefficients[:, cell].imag])
        yield AliasingSet(
            members,
            np.hstack(seen[members]),
            observed,
            np.full(2, variances[cell] / (1 if is_real else 2)),
        )


def unfiltered_variance(
    model: StochasticModel, k_max: int, l_max: int, shape: tuple[int, int]
) -> np.ndarray:
    """What the modes beyond a band add to the variance of each coarse Fourier coefficient."""
    beyond = ~model.band.within(k_max, l_max)
    zonal, meridional = (index[beyond] for index in model.band.index)
    power = (np.abs(model.typical_modes[:, beyond, 0]) ** 2).sum(axis=0)
    variance = np.zeros(shape)
    for sign in (1, -1):
        np.add.at(variance, (sign * meridional % shape[0], sign * zonal % shape[1]), power)
    return variance
