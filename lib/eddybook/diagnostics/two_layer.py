"""Heat flux and energy of a periodic two-layer flow, mode by mode (Keating et al. 2012)."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy.fft


@dataclass(frozen=True)
class Band:
    """The modes with |k| ≤ k_max and |l| ≤ l_max of a two-layer flow, one of each conjugate pair.

    Arrays of modes have the axes [..., mode, layer]. The domain mean is not among them.
    """

    k_max: int
    l_max: int
    length_x: float
    length_y: float
    upper_fraction: float  # d₁
    deformation_wavenumber: float  # k_D

    @cached_property
    def index(self) -> tuple[np.ndarray, np.ndarray]:
        """The whole-number wavenumbers (k, l) of the modes."""
        zonal, meridional = np.mgrid[: self.k_max + 1, -self.l_max : self.l_max + 1]
        half = (zonal > 0) | (meridional > 0)
        return zonal[half], meridional[half]

    @property
    def kx(self) -> np.ndarray:
        """Zonal wavenumbers, in radians per unit length."""
        return 2 * np.pi * self.index[0] / self.length_x

    @property
    def wavenumber(self) -> np.ndarray:
        """Total wavenumbers, in radians per unit length."""
        return np.hypot(self.kx, 2 * np.pi * self.index[1] / self.length_y)

    def within(self, k_max: int, l_max: int) -> np.ndarray:
        """Which modes a narrower band has, in that band's own order."""
        return (self.index[0] <= k_max) & (np.abs(self.index[1]) <= l_max)

    def modes(self, psi: np.ndarray) -> np.ndarray:
        """The modes of fields [..., layer, y, x] on a grid that resolves the band."""
        columns = scipy.fft.rfft(psi, norm="forward")[..., : self.k_max + 1]
        spectrum = scipy.fft.fft(columns, axis=-2, norm="forward")
        return spectrum[..., self.index[1], self.index[0]].swapaxes(-1, -2)

    def fields(self, modes: np.ndarray, ny: int, nx: int) -> np.ndarray:
        """The real fields [..., layer, y, x] of these modes, sampled on any grid."""
        spectrum = np.zeros((ny, nx, *modes.shape[:-2], modes.shape[-1]), complex)
        np.add.at(spectrum, (self.index[1] % ny, self.index[0] % nx), np.moveaxis(modes, -2, 0))
        return 2 * scipy.fft.ifft2(np.moveaxis(spectrum, (0, 1), (-2, -1)), norm="forward").real

    @property
    def flux_form(self) -> np.ndarray:
        """The Hermitian matrices B for which ψᴴ B ψ is a mode's heat flux, with its conjugate's."""
        weight = np.sqrt(self.upper_fraction * (1 - self.upper_fraction)) * self.kx
        return weight[:, None, None] * np.array([[0, 1j], [-1j, 0]])

    def heat_flux(self, modes: np.ndarray) -> np.ndarray:
        """Each mode's part of ⟨v₁ τ⟩, with τ = √(d₁d₂) (ψ₁ − ψ₂): Eq. 2.4."""
        return 2 * (modes[..., 0].conj() * self.flux_form[:, 0, 1] * modes[..., 1]).real

    def kinetic_energy(self, modes: np.ndarray) -> np.ndarray:
        """Each mode's part of the depth-mean kinetic energy."""
        return self.wavenumber**2 * (
            np.abs(modes) ** 2 @ [self.upper_fraction, 1 - self.upper_fraction]
        )

    @property
    def energy_weights(self) -> np.ndarray:
        """M of Eq. B.1: from layers to energy-weighted barotropic and baroclinic modes."""
        d1, d2 = self.upper_fraction, 1 - self.upper_fraction
        weights = np.column_stack(
            [self.wavenumber, np.hypot(self.wavenumber, self.deformation_wavenumber)]
        )
        return weights[:, :, None] * np.array([[d1, d2], [np.sqrt(d1 * d2), -np.sqrt(d1 * d2)]])

    def plane(self, values: np.ndarray) -> np.ndarray:
        """One real value for each mode and its conjugate, laid out [l, k] about the origin."""
        out = np.full((2 * self.l_max + 1, 2 * self.k_max + 1), np.nan)
        for sign in (1, -1):
            out[self.l_max + sign * self.index[1], self.k_max + sign * self.index[0]] = values
        return out
