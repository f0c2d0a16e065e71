"""The vertical structure of a layered ocean."""

from dataclasses import dataclass

import numpy as np

from eddybook.errors import InputError


@dataclass(frozen=True)
class Layers:
    """Stratification and mean flow of a layered QG ocean, from the top down."""

    thickness: tuple[float, ...]  # m
    reduced_gravity: tuple[float, ...]  # m s⁻², one for each interface
    mean_flow: tuple[float, ...]  # m s⁻¹, eastward

    def __post_init__(self) -> None:
        count = len(self.thickness)
        if count < 1 or len(self.mean_flow) != count or len(self.reduced_gravity) != count - 1:
            raise InputError(
                "N layers need N thicknesses, N mean flows and N - 1 reduced gravities; got "
                f"{count}, {len(self.mean_flow)} and {len(self.reduced_gravity)}"
            )
        if not all(0 < value < np.inf for value in (*self.thickness, *self.reduced_gravity)):
            raise InputError("thicknesses and reduced gravities must be positive")

    def coupling(self, coriolis: float) -> np.ndarray:
        """f² / g′H at each interface, for the layer above it and the layer below."""
        thickness = np.array(self.thickness, float)
        sides = np.column_stack([thickness[:-1], thickness[1:]])
        return coriolis**2 / (np.array(self.reduced_gravity, float)[:, None] * sides)

    def stretching(self, coriolis: float) -> np.ndarray:
        """The matrix S in q = ∇²ψ + Sψ."""
        above, below = self.coupling(coriolis).T
        matrix = np.diag(above, 1) + np.diag(below, -1)
        return matrix - np.diag(matrix.sum(axis=1))

    def rossby_radii(self, coriolis: float) -> np.ndarray:
        """The baroclinic deformation radii, largest first."""
        eigenvalues = np.sort(-np.linalg.eigvals(self.stretching(coriolis)).real)
        return eigenvalues[1:] ** -0.5
