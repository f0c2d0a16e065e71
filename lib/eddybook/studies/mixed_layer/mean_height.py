"""The correction to a mean SSH that a steady error in SST tendency implies."""

import numpy as np
from scipy import optimize, sparse

from eddybook.earth import GRAVITY
from eddybook.models.mesh import Mesh

WEAKEST_GRADIENT = 1e-6  # K m⁻¹: a flatter SST says nothing of the flow


def advection_matrix(mean_sst: np.ndarray, mesh: Mesh) -> sparse.csr_array:
    """The matrix from a map of SSH to the tendency −u·∇T of its geostrophic flow, both flattened.

    Its rows are zero outside the interior, and where the SST is flat.
    """
    along_y = np.gradient(mean_sst, mesh.y, axis=0)
    along_x = np.gradient(mean_sst, axis=1) / mesh.dx[:, None]
    used = mesh.interior(np.isfinite(mean_sst)) & (np.hypot(along_x, along_y) > WEAKEST_GRADIENT)
    scale = GRAVITY / (2 * mesh.coriolis[:, None])
    north = np.where(used, scale * along_x / np.gradient(mesh.y)[:, None], 0).ravel()
    east = np.where(used, -scale * along_y / mesh.dx[:, None], 0).ravel()
    row = mean_sst.shape[1]
    diagonals = [north[:-row], -north[row:], east[:-1], -east[1:]]
    return sparse.diags_array(diagonals, offsets=[row, -row, 1, -1]).tocsr()


def height_correction(
    misfit: np.ndarray, mean_sst: np.ndarray, mesh: Mesh, size: float
) -> tuple[np.ndarray, float]:
    """The SSH of rms `size` or less whose advection best supplies `misfit`, data minus model.

    This is Eq. 21 of Kelly and Qiu (1995). Also returns the share of the squared misfit, over all
    wet cells, that the correction explains. Flow along the isotherms cannot be seen.
    """
    wet = np.isfinite(mean_sst)
    matrix = advection_matrix(mean_sst, mesh).toarray()[wet.ravel()][:, wet.ravel()]
    left, values, right = np.linalg.svd(matrix)
    projected = left.T @ misfit[wet]

    def solution(log_damping: float) -> np.ndarray:
        return right.T @ (projected * values / (values**2 + values[0] ** 2 * np.exp(log_damping)))

    def excess(log_damping: float) -> float:
        return float(np.sqrt(np.mean(solution(log_damping) ** 2))) - size

    height = solution(optimize.brentq(excess, -20, 20) if excess(-20) > 0 else -20)
    correction = np.full(wet.shape, np.nan)
    correction[wet] = height
    left_over = misfit[wet] - matrix @ height
    return correction, float(1 - np.sum(left_over**2) / np.sum(misfit[wet] ** 2))
