"""The PV propagator: one-and-a-half-layer QG dynamics on a bounded grid with given edge values."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from eddybook import earth
from eddybook.errors import BlowUpError
from eddybook.kernels import propagator as kernels
from eddybook.kernels.propagator import MARGIN
from eddybook.models.mesh import Mesh
from eddybook.numerics.ties import steps_to_cover

SOLVER_REDUCTION = 0.05  # of the error left by the previous stage's solution, itself a few percent
IMPLAUSIBLE_SPEED = 100.0  # m s⁻¹


@dataclass(frozen=True)
class Propagator:
    """∂q/∂t + J(ψ, q) + β ∂ψ/∂x = 0, with q = ∇²ψ − ψ / L² and ψ = g η / f.

    These are Eqs. 1 to 3 of Ubelmann et al. (2015), plus β. f and L are taken as locally
    constant. Cells beside land or the grid's edge, and rows that `rows` excludes, are not
    predicted: their height and vorticity change linearly from one map to the other.
    """

    mesh: Mesh
    rossby_radius: float | np.ndarray  # m; one value, or a map
    rows: np.ndarray | None = None  # true for the rows to predict; all by default

    def run(
        self, start: np.ndarray, end: np.ndarray, gap: float, times: Sequence[float]
    ) -> np.ndarray:
        """Carry the map `start` to each of `times`, which go from 0 towards `gap`, in seconds.

        `end` is the map at `gap`, and gives the edge values alone. A negative gap runs backward.
        Cells that are missing in either map are land.
        """
        wet = np.isfinite(start) & np.isfinite(end)
        grid = self._stencil(wet, math.copysign(1, gap))
        eta, last = (self._pad(np.where(wet, field, 0).astype(float)) for field in (start, end))
        first_edge, last_edge = self._edge_curvature(eta, last, grid)
        edge = np.stack([first_edge, (last_edge - first_edge) / abs(gap)])
        rate = np.where(grid.free, 0, (last - eta) / abs(gap)).astype(np.float32)
        work, single = np.zeros((4, *eta.shape)), np.zeros((2, *eta.shape), np.float32)
        cell = np.minimum(grid.dx, grid.dy)[grid.free.any(axis=1)].min(initial=np.inf)

        maps, now = np.empty((len(times), *start.shape)), 0.0
        for index, time in enumerate(np.abs(times)):
            while now < time:
                crossing = kernels.crossing_rate(eta, grid)
                if crossing > IMPLAUSIBLE_SPEED / cell:
                    raise BlowUpError(
                        f"the geostrophic speed passed {IMPLAUSIBLE_SPEED:.0f} m/s; "
                        "check the heights' units, and the maps for spikes"
                    )
                pace = max(crossing / kernels.COURANT, 1 / kernels.LONGEST_STEP)
                steps = steps_to_cover(time - now, 1 / pace)
                dt = (time - now) / steps
                kernels.step(eta, rate, edge, now, dt, work, single, grid)
                now = time if steps == 1 else now + dt
            maps[index] = eta[MARGIN:-MARGIN, MARGIN:-MARGIN]
        maps[:, ~wet] = np.nan
        return maps

    def _pad(self, field: np.ndarray) -> np.ndarray:
        field = np.pad(field, ((MARGIN, MARGIN), (0, 0)))
        widths = ((0, 0), (MARGIN, MARGIN))
        return np.pad(field, widths, mode="wrap") if self.mesh.periodic else np.pad(field, widths)

    def _stencil(self, wet: np.ndarray, direction: float) -> kernels.Stencil:
        mesh = self.mesh
        free = ndimage.binary_erosion(self._pad(wet))[MARGIN:-MARGIN, MARGIN:-MARGIN]
        if self.rows is not None:
            free = free & self.rows[:, None]

        dy = np.gradient(mesh.y)
        faces = (mesh.dx[1:] + mesh.dx[:-1]) / (2 * np.diff(mesh.y))
        south, north = np.r_[0, faces] / (mesh.dx * dy), np.r_[faces, 0] / (mesh.dx * dy)
        weights = np.column_stack([mesh.dx**-2, south, north])
        neighbours = (weights @ [2, 1, 1])[:, None]
        diagonal = neighbours + np.asarray(self.rossby_radius, float) ** -2 * np.ones(wet.shape)
        # The walls bound the gravest mode too, which matters when L exceeds the domain.
        ratio = neighbours / (diagonal + (np.pi / np.ptp(mesh.y)) ** 2)
        radius = float(ratio[free].max(initial=0.1))
        sweeps = np.arccosh(1 / SOLVER_REDUCTION) / np.arccosh(1 / radius)
        turning = np.where(free.any(axis=1), mesh.coriolis, np.inf)

        def by_row(values: np.ndarray) -> np.ndarray:
            return np.pad(values, [(MARGIN, MARGIN)] + [(0, 0)] * (values.ndim - 1), mode="edge")

        return kernels.Stencil(
            dx=by_row(mesh.dx),
            dy=by_row(dy),
            weights=by_row(weights),
            g_over_f=by_row(direction * earth.GRAVITY / turning),
            beta=by_row(direction * mesh.beta),
            free=self._pad(free),
            inverse_diagonal=self._pad(np.where(free, 1 / diagonal, 0)).astype(np.float32),
            jacobi_radius=radius,
            sweeps=2 * math.ceil(sweeps / 2),
            periodic=bool(mesh.periodic),
        )

    def _edge_curvature(
        self, first: np.ndarray, last: np.ndarray, grid: kernels.Stencil
    ) -> tuple[np.ndarray, np.ndarray]:
        """∇²η of both maps, extended from the nearest free cell to where it cannot be formed."""
        nearest = ndimage.distance_transform_edt(~grid.free, None, False, True)
        curvatures = np.zeros((2, *first.shape))
        for eta, out in zip((first, last), curvatures, strict=True):
            kernels.curvature(eta, np.zeros_like(eta), out, grid)
        return curvatures[0][tuple(nearest)], curvatures[1][tuple(nearest)]
