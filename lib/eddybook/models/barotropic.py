"""The linear barotropic vorticity balance over topography (Chechelnitsky 1996, Eq. 1.6)."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from eddybook.earth import DAY
from eddybook.models.mesh import Mesh
from eddybook.numerics.ties import at_least, steps_to_cover

Stencil = dict[tuple[int, int], np.ndarray]  # the weight, at each cell, of the cell at an offset


@dataclass(frozen=True)
class Barotropic:
    """∂∇²η/∂t + h J(η, f/h) = w − r ∇²η, with η given on the boundary.

    That is the thesis's form, in which modes can grow over rough relief. With `conserving`, ∇²η
    becomes h ∇·(∇η / h), and the model conserves the energy ∫ |∇η|² / h exactly.

    A state is a vector over the wet cells, row by row. The step is Crank and Nicolson's, which
    neither damps nor amplifies a Rossby wave.
    """

    mesh: Mesh
    depth: np.ndarray  # m; NaN for land
    drag: float = 0.0  # r, in s⁻¹
    conserving: bool = False
    shallowest: float = 200.0  # m: cells that are shallower belong to the boundary
    time_step: float = DAY / 2

    @cached_property
    def wet(self) -> np.ndarray:
        """The cells of the state."""
        return np.isfinite(self.depth)

    @cached_property
    def interior(self) -> np.ndarray:
        """The cells that are predicted."""
        return self.mesh.interior(self.wet) & at_least(self.depth, self.shallowest)

    @cached_property
    def free(self) -> np.ndarray:
        """Which elements of a state are interior."""
        return self.interior[self.wet]

    def advance(
        self,
        state: np.ndarray,
        duration: float,
        boundary: tuple[np.ndarray, np.ndarray],
        forcing: tuple[np.ndarray, np.ndarray],
    ) -> np.ndarray:
        """Step states [cell, case] for `duration` seconds.

        `boundary` and `forcing` are like states, at the start and at the end, and are linear in
        between. Of the first state, only the vorticity is used.
        """
        steps = max(1, steps_to_cover(duration, self.time_step))
        dt, free = duration / steps, self.free
        solve, implicit, explicit = self._stepper(dt)
        vorticity, state = self.vorticity @ state, np.where(free[:, None], 0.0, boundary[0])
        state[free] = self._invert(vorticity - self.vorticity @ state)
        for step in range(steps):
            middle, end = (step + 0.5) / steps, (step + 1) / steps
            known = explicit @ state + dt * ((1 - middle) * forcing[0] + middle * forcing[1])[free]
            state = np.where(free[:, None], 0.0, (1 - end) * boundary[0] + end * boundary[1])
            state[free] = solve(known - implicit @ state)
        return state

    def transition(self, duration: float) -> np.ndarray:
        """The matrix A of Eq. 4.1: the step with no forcing, and with zero on the boundary."""
        nothing = (np.zeros((len(self.free),) * 2),) * 2
        return self.advance(np.eye(len(self.free)), duration, nothing, nothing)

    def response(self, forcing: np.ndarray) -> np.ndarray:
        """Maps of η after each step from rest, for maps of w in each, in a closed basin."""
        solve, _, explicit = self._stepper(self.time_step)
        explicit, height = explicit[:, self.free], np.zeros(self.free.sum())
        history = np.zeros(forcing.shape, np.float32)
        for now, out in zip(forcing, history, strict=True):
            height = out[self.interior] = solve(
                explicit @ height + self.time_step * now[self.interior]
            )
        return history

    @cached_property
    def vorticity(self) -> sparse.csr_array:
        """The matrix from a state to ∇²η in the interior."""
        mesh, h = self.mesh, self.depth
        dx, dy = mesh.dx[:, None], np.gradient(mesh.y)[:, None]
        y, stencil = mesh.y[:, None], {}
        for side in (-1, 1):
            across = (dx + _at(dx, side, 0)) / 2 / np.abs(_at(y, side, 0) - y)
            for offset, conductance in (((0, side), dy / dx), ((side, 0), across)):
                weight = 2 * h / (h + _at(h, *offset)) if self.conserving else 1.0
                stencil[offset] = weight * conductance / (dx * dy)
        return self._matrix(stencil | {(0, 0): -np.sum(np.broadcast_arrays(*stencil.values()), 0)})

    @cached_property
    def advection(self) -> sparse.csr_array:
        """The matrix from a state to h J(η, f/h) in the interior."""
        pv = self.mesh.coriolis[:, None] / self.depth
        scale = self.depth / (4 * self.mesh.dx * np.gradient(self.mesh.y))[:, None]
        stencil: Stencil = {}
        for side in (-1, 1):
            north, east = _at(pv, 1, 0) - _at(pv, -1, 0), _at(pv, 0, 1) - _at(pv, 0, -1)
            if self.conserving:  # with the gradients at the faces, the matrix is antisymmetric
                north, east = (north + _at(north, 0, side)) / 2, (east + _at(east, side, 0)) / 2
            stencil |= {(0, side): side * scale * north, (side, 0): -side * scale * east}
        return self._matrix(stencil)

    def _invert(self, vorticity: np.ndarray) -> np.ndarray:
        return splu(self.vorticity[:, self.free].tocsc()).solve(vorticity)

    def _stepper(self, dt: float) -> tuple:
        change = 0.5 * dt * (self.advection + self.drag * self.vorticity)
        implicit = self.vorticity + change
        return splu(implicit[:, self.free].tocsc()).solve, implicit, self.vorticity - change

    def _matrix(self, stencil: Stencil) -> sparse.csr_array:
        number, count = np.cumsum(self.wet).reshape(self.wet.shape) - 1, self.free.sum()
        values = [np.broadcast_to(w, self.wet.shape)[self.interior] for w in stencil.values()]
        columns = [_at(number, *offset)[self.interior] for offset in stencil]
        where = np.tile(np.arange(count), len(stencil)), np.concatenate(columns)
        return sparse.csr_array((np.concatenate(values), where), (count, len(self.free)))


def _at(field: np.ndarray, north: int, east: int) -> np.ndarray:
    """Each cell's neighbour at an offset. It wraps round, which only a periodic interior sees."""
    return np.roll(field, (-north, -east), (0, 1))
