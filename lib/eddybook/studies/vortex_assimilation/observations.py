"""The one set of simulated observations that all the set-ups share."""

from dataclasses import dataclass

import numpy as np

from eddybook.diagnostics import flow
from eddybook.studies.vortex_assimilation.ocean import GRID, SIZE, taper
from eddybook.studies.vortex_assimilation.optimal_interpolation import lattice
from eddybook.studies.vortex_assimilation.vortices import around, find_vortices

FLOAT_SPACING = 16  # grid points
FLOATS, FLOAT_VARIANCE = lattice(SIZE // FLOAT_SPACING, SIZE), 2.5e-5


def _square(*offsets: int) -> np.ndarray:
    return np.stack(np.meshgrid(offsets, offsets), axis=-1).reshape(-1, 2)


# The offsets [point, 2] at which a vortex may be observed, by their number.
STENCILS = {
    1: _square(0),
    5: _square(-5, 0, 5)[[1, 3, 4, 5, 7]],
    9: _square(-5, 0, 5),
    16: _square(-6, -2, 2, 6),
}


@dataclass(frozen=True)
class Observed:
    """Every week's observations, and the statistics of their errors."""

    ssh: np.ndarray  # [week, y, x]
    difference: np.ndarray  # [week, y, x]: ψ₁ − ψ₂, to be read only at the floats
    vortices: list[np.ndarray]  # for each week, those in its SSH
    ssh_variance: float  # of the error at one point
    ssh_error_power: np.ndarray  # of the error in each Fourier mode
    stencil_error: dict[int, np.ndarray]  # the errors' covariance over each stencil


def mapped_ssh(upper: np.ndarray, noise: float, rng: np.random.Generator) -> np.ndarray:
    """ψ₁ plus white noise, smoothed as a mapped product is."""
    noisy = upper + noise * rng.standard_normal(upper.shape)
    return flow.apply_in_fourier_space(noisy, taper(GRID))


def observe(truth: np.ndarray, noise: float, rng: np.random.Generator) -> Observed:
    """Observe ψ [week, layer, y, x] with an altimeter and with floats."""
    ssh = mapped_ssh(truth[:, 0], noise, rng).astype(np.float32)
    difference = truth[:, 0] - truth[:, 1]
    float_noise = rng.standard_normal((len(truth), len(FLOATS)))
    difference[:, *FLOATS.T] += np.sqrt(FLOAT_VARIANCE) * float_noise
    errors, vortices = ssh - truth[:, 0], [find_vortices(field) for field in ssh]

    # Smoothing blunts a vortex's peak, so the errors over one vortex are correlated. Sample them.
    stencil_error = {}
    for count, stencil in STENCILS.items():
        weekly = zip(errors, vortices, strict=True)
        samples = np.concatenate([around(error, centres, stencil) for error, centres in weekly])
        stencil_error[count] = samples.T.astype(float) @ samples / len(samples)
    power = np.mean([np.abs(np.fft.rfft2(error, norm="ortho")) ** 2 for error in errors], axis=0)
    return Observed(ssh, difference, vortices, float(np.mean(errors**2)), power, stencil_error)
