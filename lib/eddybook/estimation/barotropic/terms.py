"""The terms of the barotropic vorticity balance, by finite differences of gridded data."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from eddybook.earth import DENSITY, GRAVITY
from eddybook.models.mesh import Mesh


def _shifted(field: np.ndarray, by: int, axis: int, periodic: bool = False) -> np.ndarray:
    """Each cell's neighbour, `by` being 1 or −1; NaN beyond an edge."""
    moved = np.roll(field, -by, axis)
    if not periodic:
        np.moveaxis(moved, axis, 0)[-1 if by > 0 else 0] = np.nan
    return moved


def _slopes(field: np.ndarray, axis: int, mesh: Mesh) -> list[np.ndarray]:
    """The differences towards the next cell and the previous one, along y (−2) or x (−1)."""
    y, slopes = mesh.y[:, None], []
    for side in (1, -1):
        distance = side * mesh.dx[:, None] if axis == -1 else _shifted(y, side, 0) - y
        slopes.append(
            (_shifted(field, side, axis, mesh.periodic and axis == -1) - field) / distance
        )
    return slopes


def derivative(field: np.ndarray, axis: int, mesh: Mesh) -> np.ndarray:
    """Centred along y (−2) or x (−1), and one-sided beside land or an edge (Eq. 3.13)."""
    ahead, behind = _slopes(field, axis, mesh)
    return np.where(
        np.isnan(ahead), behind, np.where(np.isnan(behind), ahead, (ahead + behind) / 2)
    )


@dataclass(frozen=True)
class Fields:
    """Anomalies [time, y, x] on one grid, in SI units, and the terms of Eq. 1.6 that they give."""

    mesh: Mesh
    seconds: np.ndarray
    depth: np.ndarray  # [y, x]
    height: np.ndarray
    stress_x: np.ndarray
    stress_y: np.ndarray
    pressure: np.ndarray | None = None

    def changed(self, change: Callable[[np.ndarray], np.ndarray], *names: str) -> "Fields":
        """The same with `change` applied to the named series, or to all."""
        names = names or ("height", "stress_x", "stress_y", "pressure")
        series = {name: getattr(self, name) for name in names}
        changes: dict[str, Any] = {n: change(v) for n, v in series.items() if v is not None}
        return replace(self, **changes)

    def d_dx(self, field: np.ndarray) -> np.ndarray:
        """The eastward derivative."""
        return derivative(field, -1, self.mesh)

    def d_dy(self, field: np.ndarray) -> np.ndarray:
        """The northward derivative."""
        return derivative(field, -2, self.mesh)

    @property
    def beta(self) -> np.ndarray:
        """β, as a column."""
        return self.mesh.beta[:, None]

    @cached_property
    def curl_parts(self) -> tuple[np.ndarray, np.ndarray]:
        """f / ρgh times ∂τʸ/∂x, and times −∂τˣ/∂y."""
        scale, width = self.mesh.coriolis[:, None] / self._weight, self.mesh.dx[:, None]
        return scale * self.d_dx(self.stress_y), -scale * self.d_dy(width * self.stress_x) / width

    @property
    def curl(self) -> np.ndarray:
        """f curl τ / ρgh"""
        return self.curl_parts[0] + self.curl_parts[1]

    @property
    def zonal_stress(self) -> np.ndarray:
        """β τˣ / ρgh"""
        return self.beta * self.stress_x / self._weight

    @property
    def barometer(self) -> np.ndarray | None:
        """ζₐ = −p / ρg"""
        return None if self.pressure is None else -self.pressure / (DENSITY * GRAVITY)

    @property
    def western_height(self) -> np.ndarray:
        """η(i − 1)"""
        return _shifted(self.height, -1, -1, self.mesh.periodic)

    def advection_parts(self, field: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The parts of h J(field, f/h): (β − f h_y / h) ∂/∂x, and (f h_x / h) ∂/∂y."""
        scale = self.mesh.coriolis[:, None] / self.depth
        along_x, along_y = self.beta - scale * self.d_dy(self.depth), scale * self.d_dx(self.depth)
        return along_x * self.d_dx(field), along_y * self.d_dy(field)

    @property
    def advection(self) -> np.ndarray:
        """h J(η, f/h)"""
        return np.add(*self.advection_parts(self.height))

    @property
    def laplacian(self) -> np.ndarray:
        """∇²η"""
        (east, west), (north, south) = (_slopes(self.height, axis, self.mesh) for axis in (-1, -2))
        dx, dy = self.mesh.dx[:, None], np.gradient(self.mesh.y)[:, None]
        widening = np.gradient(self.mesh.dx, self.mesh.y)[:, None] / dx
        return (east - west) / dx + (north - south) / dy + widening * (north + south) / 2

    @property
    def response(self) -> np.ndarray:
        """The left side of Eq. 1.6."""
        return np.gradient(self.laplacian, self.seconds, axis=0) + self.advection

    @property
    def _weight(self) -> np.ndarray:
        return DENSITY * GRAVITY * self.depth
