"""Areas and smoothing on a longitude-latitude grid."""

from dataclasses import dataclass

import numpy as np
import scipy.fft

from eddybook.models.mesh import Mesh


def cell_area(mesh: Mesh) -> np.ndarray:
    """The area of each row's cells in m², as a column."""
    return (mesh.dx * np.gradient(mesh.y))[:, None]


@dataclass(frozen=True)
class Smoother:
    """A Gaussian average of the known values, with the same width in metres at every latitude."""

    mesh: Mesh
    width: float  # m: the standard deviation

    def __call__(self, field: np.ndarray) -> np.ndarray:
        known = np.isfinite(field)
        weight = known * cell_area(self.mesh)
        total, norm = self._convolve(np.where(known, field, 0) * weight), self._convolve(weight)
        return np.divide(total, norm, out=np.full(field.shape, np.nan), where=known)

    def _convolve(self, field: np.ndarray) -> np.ndarray:
        mesh, columns = self.mesh, field.shape[1]
        length = columns if mesh.periodic else scipy.fft.next_fast_len(2 * columns)
        apart = np.minimum(np.arange(length), length - np.arange(length)) * mesh.dx[:, None]
        zonal = scipy.fft.rfft(np.exp(-0.5 * (apart / self.width) ** 2)).real
        field = scipy.fft.irfft(zonal * scipy.fft.rfft(field, length), length)[:, :columns]
        distance = np.abs(mesh.y[:, None] - mesh.y) / self.width
        return (np.exp(-0.5 * np.minimum(distance, 6) ** 2) * (distance < 6)) @ field
