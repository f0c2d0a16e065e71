"""Time steps of one-and-a-half-layer PV advection, written for the sea surface height η:

    (∇² − 1/L²) ∂η/∂t = −(u ∂/∂x + v ∂/∂y) ∇²η − β ∂η/∂x,    (u, v) = (g/f) (−∂η/∂y, ∂η/∂x).

Every field has a margin of two cells, which repeats the far side if the grid is periodic in x.
"""

from typing import NamedTuple

import numpy as np

from eddybook.kernels.jit import inlined, kernel

MARGIN = 2
COURANT = 1.2  # third-order Runge–Kutta with third-order upwinding is stable to 1.6
LONGEST_STEP = 43200.0  # s; resolves the fastest Rossby waves when the flow is weak


class Stencil(NamedTuple):
    """The grid as the kernels see it. One-dimensional arrays have a value for each row."""

    dx: np.ndarray
    dy: np.ndarray
    weights: np.ndarray  # [row, 3]: the Laplacian's weights to east or west, south and north
    g_over_f: np.ndarray  # this and beta change sign to run backward in time
    beta: np.ndarray
    free: np.ndarray  # true where the model predicts; elsewhere the values are given
    inverse_diagonal: np.ndarray  # of 1/L² − ∇², in float32
    jacobi_radius: float  # bounds the Jacobi iteration's spectral radius
    sweeps: int
    periodic: bool


@inlined
def _wrap(field: np.ndarray) -> None:
    width = field.shape[1] - 2 * MARGIN
    for j in range(field.shape[0]):
        for i in range(MARGIN):
            field[j, i] = field[j, i + width]
            field[j, width + MARGIN + i] = field[j, MARGIN + i]


@kernel
def curvature(eta: np.ndarray, given: np.ndarray, out: np.ndarray, grid: Stencil) -> None:
    """∇²η at the free cells, and `given` elsewhere."""
    for j in range(1, eta.shape[0] - 1):
        side, south, north = grid.weights[j, 0], grid.weights[j, 1], grid.weights[j, 2]
        below, row, above, free, edge = eta[j - 1], eta[j], eta[j + 1], grid.free[j], given[j]
        target = out[j]
        for n in range(len(row) - 2):
            i = n + 1
            value = side * (row[n] + row[i + 1] - 2 * row[i])
            value += south * (below[i] - row[i]) + north * (above[i] - row[i])
            fallback = edge[i]
            target[i] = value if free[i] else fallback
    if grid.periodic:
        _wrap(out)


@inlined
def _upwind(speed: float, a: float, b: float, c: float, d: float, e: float) -> float:
    """Third-order upwind speed × gradient from five values, for a speed in cells per second."""
    return (speed * (8 * (d - b) - (e - a)) + abs(speed) * (a + e - 4 * (b + d) + 6 * c)) * (1 / 12)


@kernel
def _advection(eta: np.ndarray, lap: np.ndarray, out: np.ndarray, grid: Stencil) -> None:
    """Minus the right-hand side of the equation."""
    for j in range(MARGIN, eta.shape[0] - MARGIN):
        to_cells = grid.g_over_f[j] / (2 * grid.dx[j] * grid.dy[j])
        drift = grid.beta[j] / (2 * grid.dx[j])
        below, row, above, target = eta[j - 1], eta[j], eta[j + 1], out[j]
        s2, s1, here, n1, n2 = lap[j - 2], lap[j - 1], lap[j], lap[j + 1], lap[j + 2]
        for n in range(len(row) - 2 * MARGIN):
            i = n + 2
            across = row[n + 3] - row[n + 1]
            u, v = (below[i] - above[i]) * to_cells, across * to_cells
            total = _upwind(u, here[n], here[n + 1], here[i], here[n + 3], here[n + 4])
            target[i] = total + _upwind(v, s2[i], s1[i], here[i], n1[i], n2[i]) + drift * across


@kernel
def crossing_rate(eta: np.ndarray, grid: Stencil) -> float:
    """The most cells that the flow crosses in a second; infinite if η is not finite."""
    rate = 0.0
    for j in range(MARGIN, eta.shape[0] - MARGIN):
        to_cells = abs(grid.g_over_f[j]) / (2 * grid.dx[j] * grid.dy[j])
        for i in range(MARGIN, eta.shape[1] - MARGIN):
            if grid.free[j, i]:
                slopes = abs(eta[j + 1, i] - eta[j - 1, i]) + abs(eta[j, i + 1] - eta[j, i - 1])
                if not slopes * to_cells <= rate:
                    if not np.isfinite(slopes):
                        return np.inf
                    rate = slopes * to_cells
    return rate


@kernel
def invert(x: np.ndarray, spare: np.ndarray, source: np.ndarray, grid: Stencil) -> None:
    """Improve x towards (1/L² − ∇²) x = source, keeping its values where it is not free.

    Chebyshev iteration converges like conjugate gradients but needs no sums, so each sweep is
    one pass. It runs in float32, which is ample for a tendency. `grid.sweeps` must be even.
    """
    spare[:] = x
    new, old = spare, x
    omega, squared = 1.0, grid.jacobi_radius**2
    for sweep in range(grid.sweeps):
        if sweep > 0:
            omega = 1 / (1 - squared * (0.5 if sweep == 1 else 0.25 * omega))
        weight = np.float32(omega)
        for j in range(MARGIN, x.shape[0] - MARGIN):
            side = np.float32(grid.weights[j, 0])
            south, north = np.float32(grid.weights[j, 1]), np.float32(grid.weights[j, 2])
            below, row, above, target = old[j - 1], old[j], old[j + 1], new[j]
            forcing, inverse = source[j], grid.inverse_diagonal[j]
            for n in range(len(row) - 2):
                i = n + 1
                total = forcing[i] + side * (row[n] + row[i + 1]) + south * below[i]
                change = inverse[i] * (total + north * above[i]) - target[i]
                target[i] += weight * change if inverse[i] > 0 else np.float32(0)
        if grid.periodic:
            _wrap(new)
        new, old = old, new


@kernel
def _blend(out: np.ndarray, base: np.ndarray, factor: float, rate: np.ndarray) -> None:
    for j in range(out.shape[0]):
        for i in range(out.shape[1]):
            out[j, i] = base[j, i] + factor * rate[j, i]


@kernel
def step(
    eta: np.ndarray,
    rate: np.ndarray,
    edge: np.ndarray,
    time: float,
    dt: float,
    work: np.ndarray,
    single: np.ndarray,
    grid: Stencil,
) -> None:
    """One step of Heun's third-order scheme.

    `rate` holds ∂η/∂t: given where η is not free, and elsewhere the last solution, which starts
    the next. edge[0] + time × edge[1] is the ∇²η that the flow brings in from those cells.
    """
    trial, total, given, lap = work[0], work[1], work[2], work[3]
    for stage in range(3):
        state = trial if stage else eta
        _blend(given, edge[0], time + stage * dt / 3, edge[1])
        curvature(state, given, lap, grid)
        _advection(state, lap, single[0], grid)
        for _ in range(3 if time == 0 and stage == 0 else 1):  # the first solve starts cold
            invert(rate, single[1], single[0], grid)
        if stage == 0:
            _blend(total, eta, dt / 4, rate)
        if stage < 2:
            _blend(trial, eta, (stage + 1) * dt / 3, rate)
    _blend(eta, total, 3 * dt / 4, rate)
