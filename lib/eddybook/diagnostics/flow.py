"""Velocity, vorticity and regridding of periodic fields, by Fourier transform."""

import numpy as np
import scipy.fft

from eddybook.models.grid import Grid


def apply_in_fourier_space(field: np.ndarray, factor: np.ndarray) -> np.ndarray:
    """Multiply each mode of a field's last two axes by `factor`."""
    return scipy.fft.irfft2(factor * scipy.fft.rfft2(field), field.shape[-2:])


def velocity(psi: np.ndarray, grid: Grid) -> tuple[np.ndarray, np.ndarray]:
    """(u, v) = (−∂ψ/∂y, ∂ψ/∂x)."""
    return apply_in_fourier_space(psi, -1j * grid.ky), apply_in_fourier_space(psi, 1j * grid.kx)


def vorticity(psi: np.ndarray, grid: Grid) -> np.ndarray:
    """∇²ψ."""
    return apply_in_fourier_space(psi, -(grid.wavenumber**2))


def resample(field: np.ndarray, ny: int, nx: int) -> np.ndarray:
    """The field on a finer or coarser grid, keeping the modes that both hold unambiguously."""
    l_max, k_max = (min(ny, field.shape[-2]) - 1) // 2, (min(nx, field.shape[-1]) - 1) // 2
    kept = (..., np.r_[0 : l_max + 1, -l_max:0], slice(k_max + 1))
    modes = np.zeros((*field.shape[:-2], ny, nx // 2 + 1), complex)
    modes[kept] = scipy.fft.rfft2(field, norm="forward")[kept]
    return scipy.fft.irfft2(modes, (ny, nx), norm="forward")
