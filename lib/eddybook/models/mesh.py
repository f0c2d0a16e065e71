"""The geometry of a bounded grid, on a plane or on the sphere."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from eddybook import earth


@dataclass(frozen=True)
class Mesh:
    """A rectilinear grid, by its rows from south to north."""

    y: np.ndarray  # m
    dx: np.ndarray  # m
    coriolis: np.ndarray  # s⁻¹
    beta: np.ndarray  # m⁻¹ s⁻¹
    periodic: bool = False  # in x

    @classmethod
    def plane(cls, rows: int, spacing: float, coriolis: float, beta: float = 0.0) -> "Mesh":
        """Square cells on an f-plane or a β-plane."""
        ones = np.ones(rows)
        return cls(np.arange(rows) * spacing, spacing * ones, coriolis * ones, beta * ones)

    @classmethod
    def sphere(cls, latitude: np.ndarray, longitude_step: float, periodic: bool) -> "Mesh":
        """A longitude-latitude grid, in degrees."""
        angle = np.radians(latitude)
        dx = earth.RADIUS * np.maximum(np.cos(angle), 1e-6) * np.radians(longitude_step)
        return cls(
            earth.RADIUS * angle, dx, earth.coriolis(latitude), earth.beta(latitude), periodic
        )

    def interior(self, wet: np.ndarray) -> np.ndarray:
        """The wet cells whose eight neighbours are wet too."""
        padded = np.pad(wet, ((0, 0), (1, 1)), "wrap" if self.periodic else "constant")
        return ndimage.binary_erosion(padded, np.ones((3, 3), bool))[:, 1:-1]
