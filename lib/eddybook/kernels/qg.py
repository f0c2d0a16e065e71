"""The tendency and the time steps of the layered quasigeostrophic model.

Only the modes that survive dealiasing are stored, as complex lanes indexed [block, layer, row]:
a block has a zonal wavenumber k ≥ 0 in each lane, and the rows hold l = 0 … l_max,
−l_max … −1.

The Jacobians are formed from the velocity alone, with w = u + iv:

    J(ψ, ∇²ψ) = (∂xx − ∂yy) Im(w²) / 2 − ∂xy Re(w²),    J(ψ₁, ψ₂) = Im(w₁* w₂).

That takes 5N − 1 real transforms for N layers, and each pair of them shares a complex one.
"""

from typing import NamedTuple

import numpy as np

from eddybook.kernels.fft import Transform, to_modes, to_points
from eddybook.kernels.jit import inlined, kernel
from eddybook.kernels.lanes import (
    conj,
    imag,
    load,
    modulus,
    store,
    times_i,
    transpose_tile,
)


class Operators(NamedTuple):
    """The model's constants, and the scratch space of its tendency."""

    along_x: Transform
    along_y: Transform
    columns: int  # zonal wavenumbers in use; the last block may have spare lanes
    kx: np.ndarray  # real lanes [block]
    ky: np.ndarray  # [row]
    inversion: np.ndarray  # real lanes [block, row, layer, layer]: ψ = inversion q
    coupling: np.ndarray  # [interface, side]: f² / g′H for the layer above and the layer below
    mean_flow: np.ndarray  # [layer]
    pv_gradient: np.ndarray  # [layer]
    linear_drag: float
    quadratic_drag: float
    fields: int  # real products: two per layer, two for quadratic drag, one per interface
    mixed: np.ndarray  # complex lanes [strip of y, field, k]
    x_lines: np.ndarray  # complex lanes [pair of fields, x]
    y_lines: np.ndarray  # complex lanes [field, y]


@inlined
def _slot(row: int, rows: int, length: int) -> int:
    """Where a stored row sits in a zero-padded line."""
    return row if 2 * row < rows else row + length - rows


@kernel
def _velocities_along_y(q: np.ndarray, out: np.ndarray, op: Operators) -> None:
    """Invert q, put the linear terms in `out`, and leave u and v in `mixed`."""
    blocks, layers, rows, _, lanes = q.shape
    lines, length, inversion, ky, mixed = (
        op.y_lines,
        op.y_lines.shape[1],
        op.inversion,
        op.ky,
        op.mixed,
    )
    for block in range(blocks):
        kx = load(op.kx, (block,))
        for layer in range(layers):
            flow, gradient = op.mean_flow[layer], op.pv_gradient[layer]
            drag = op.linear_drag if layer == layers - 1 else 0.0
            for row in range(rows):
                psi = load(inversion, (block, row, layer, 0)) * load(q, (block, 0, row))
                for other in range(1, layers):
                    weight = load(inversion, (block, row, layer, other))
                    psi += weight * load(q, (block, other, row))
                store(lines, (0, _slot(row, rows, length)), times_i(psi) * -ky[row])
                store(lines, (1, _slot(row, rows, length)), times_i(psi) * kx)
                waves = times_i(flow * load(q, (block, layer, row)) + gradient * psi) * kx
                friction = drag * (kx * kx + ky[row] * ky[row]) * psi
                store(out, (block, layer, row), friction - waves)
            for part in range(2):
                for n in range(rows // 2 + 1, length - rows // 2):
                    store(lines, (part, n), 0.0)
                to_points(lines[part], op.along_y)
                for strip in range(length // lanes):
                    place = (strip, 2 * layer + part, block * lanes)
                    transpose_tile(lines, (part, strip * lanes), mixed, place)


@kernel
def _multiply(lines: np.ndarray, layers: int, fields: int) -> None:
    """Replace each layer's w by w², and fill the other lines with drag and interface terms."""
    length = lines.shape[1]
    first = (fields - layers + 1) // 2
    if first > layers:
        for x in range(length):
            w = load(lines, (layers - 1, x))
            store(lines, (layers, x), modulus(w) * w)
    for upper in range(layers - 1):
        pair = first + upper // 2
        for x in range(length):
            jacobian = imag(conj(load(lines, (upper, x))) * load(lines, (upper + 1, x)))
            if upper % 2 == 0:
                store(lines, (pair, x), jacobian)
            else:
                store(lines, (pair, x), load(lines, (pair, x)) + times_i(jacobian))
    for layer in range(layers):
        for x in range(length):
            w = load(lines, (layer, x))
            store(lines, (layer, x), w * w)


@kernel
def _products_along_x(layers: int, op: Operators) -> None:
    """Turn the velocities in `mixed` into their products, one strip of the domain at a time."""
    lines, mixed, columns = op.x_lines, op.mixed, op.columns
    length = lines.shape[1]
    scale = 0.5 / (length * op.y_lines.shape[1])
    for strip in range(len(mixed)):
        for layer in range(layers):
            for k in range(columns):
                u, v = load(mixed, (strip, 2 * layer, k)), load(mixed, (strip, 2 * layer + 1, k))
                store(lines, (layer, length - k if k else 0), conj(u) + times_i(conj(v)))
                store(lines, (layer, k), u + times_i(v))
            for k in range(columns, length - columns + 1):
                store(lines, (layer, k), 0.0)
            to_points(lines[layer], op.along_x)
        _multiply(lines, layers, op.fields)
        for pair in range(len(lines)):
            to_modes(lines[pair], op.along_x)
            for k in range(columns):
                plus = load(lines, (pair, k))
                minus = conj(load(lines, (pair, length - k if k else 0)))
                store(mixed, (strip, 2 * pair, k), scale * (plus + minus))
                if 2 * pair + 1 < op.fields:
                    store(mixed, (strip, 2 * pair + 1, k), scale * times_i(minus - plus))


@kernel
def _add_products_along_y(out: np.ndarray, op: Operators) -> None:
    """Finish transforming the products, and add advection and quadratic drag to `out`."""
    blocks, layers, rows, _, lanes = out.shape
    lines, length, mixed, coupling = op.y_lines, op.y_lines.shape[1], op.mixed, op.coupling
    first = op.fields - layers + 1
    for block in range(blocks):
        for field in range(op.fields):
            for strip in range(length // lanes):
                transpose_tile(mixed, (strip, field, block * lanes), lines, (field, strip * lanes))
            to_modes(lines[field], op.along_y)
        kx = load(op.kx, (block,))
        for layer in range(layers):
            for row in range(rows):
                ky, n = op.ky[row], _slot(row, rows, length)
                total = load(out, (block, layer, row)) - (kx * ky) * load(lines, (2 * layer, n))
                total += 0.5 * (kx * kx - ky * ky) * load(lines, (2 * layer + 1, n))
                if layer > 0:
                    total += coupling[layer - 1, 1] * load(lines, (first + layer - 1, n))
                if layer < layers - 1:
                    total -= coupling[layer, 0] * load(lines, (first + layer, n))
                elif first > 2 * layers:
                    curl = kx * load(lines, (first - 1, n)) - ky * load(lines, (first - 2, n))
                    total -= op.quadratic_drag * times_i(curl)
                store(out, (block, layer, row), total)


@kernel
def tendency(q: np.ndarray, out: np.ndarray, op: Operators) -> None:
    """∂q/∂t from everything but the small-scale damping."""
    _velocities_along_y(q, out, op)
    _products_along_x(q.shape[1], op)
    _add_products_along_y(out, op)


@kernel
def _rk4_stage(
    stage: int, q: np.ndarray, work: np.ndarray, half_decay: np.ndarray, dt: float
) -> None:
    """Fold the latest tendency, work[0], into the next trial state and the running sum."""
    for block in range(q.shape[0]):
        for layer in range(q.shape[1]):
            for row in range(q.shape[2]):
                decay = load(half_decay, (block, row))
                change, centre = (
                    dt * load(work, (0, block, layer, row)),
                    load(q, (block, layer, row)),
                )
                trial, total = (1, block, layer, row), (2, block, layer, row)
                if stage == 0:
                    store(work, trial, decay * (centre + 0.5 * change))
                    store(work, total, decay * (centre + (1 / 6) * change))
                elif stage == 1:
                    store(work, trial, decay * centre + 0.5 * change)
                    store(work, total, load(work, total) + (1 / 3) * change)
                elif stage == 2:
                    store(work, trial, decay * (decay * centre + change))
                    store(work, total, load(work, total) + (1 / 3) * change)
                else:
                    store(q, (block, layer, row), decay * load(work, total) + (1 / 6) * change)


@kernel
def _ab3_update(
    step: int, q: np.ndarray, history: np.ndarray, half_decay: np.ndarray, dt: float
) -> None:
    newest, last, oldest = step % 3, (step - 1) % 3, (step - 2) % 3
    for block in range(q.shape[0]):
        for layer in range(q.shape[1]):
            for row in range(q.shape[2]):
                decay = load(half_decay, (block, row)) * load(half_decay, (block, row))
                rate = (5 / 12) * decay * load(history, (oldest, block, layer, row))
                rate = decay * (rate - (16 / 12) * load(history, (last, block, layer, row)))
                rate += (23 / 12) * load(history, (newest, block, layer, row))
                store(q, (block, layer, row), decay * (load(q, (block, layer, row)) + dt * rate))


@kernel
def advance(
    q: np.ndarray,
    start: int,
    stop: int,
    dt: float,
    multistep: bool,
    half_decay: np.ndarray,
    work: np.ndarray,
    history: np.ndarray,
    op: Operators,
) -> int:
    """Take steps `start` to `stop`, and return the step reached: less than `stop` on a blow-up.

    The damping enters exactly, as an integrating factor: `half_decay` is its effect over half a
    step. With `multistep`, third-order Adams–Bashforth follows two Runge–Kutta steps.
    """
    for step in range(start, stop):
        if multistep:
            tendency(q, history[step % 3], op)
        if multistep and step >= 2:
            _ab3_update(step, q, history, half_decay, dt)
        else:
            for stage in range(4):
                tendency(work[1] if stage else q, work[0], op)
                _rk4_stage(stage, q, work, half_decay, dt)
        # The transforms spread an overflow to every mode at once, so one mode tells.
        if not np.isfinite(q[0, 0, 1, 0, 1]):
            return step
    return stop
