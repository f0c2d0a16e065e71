"""The tendency and the time steps of the layered quasigeostrophic model.

Only the modes that survive dealiasing are stored, as complex lanes indexed [block, layer, row]:
a block has a zonal wavenumber k ≥ 0 in each lane, and the rows hold l = 0 … l_max,
−l_max … −1.

The Jacobians are formed from the velocity alone, with w = u + iv:

    J(ψ, ∇²ψ) = (∂xx − ∂yy) Im(w²) / 2 − ∂xy Re(w²),    J(ψ₁, ψ₂) = Im(w₁* w₂).

That takes 5N − 1 real transforms for N layers, and each pair of them shares a complex one.

A tendency is two sweeps: along x, over strips of rows; then along y, over blocks. The strips are
independent, and so are the blocks, so threads can share them out and change no number.
"""

from typing import Any, NamedTuple

import numpy as np

from eddybook.kernels.barrier import barrier
from eddybook.kernels.fft import Transform, four, load_four, store_four, to_modes, to_points
from eddybook.kernels.jit import borrowing_kernel, inlined
from eddybook.kernels.lanes import conj, imag, load, modulus, real, store, times_i
from eddybook.kernels.tiles import load_across, store_across

MULTISTEP = 4  # the one stage of an Adams–Bashforth step; Runge–Kutta's are 0 to 3


class Operators(NamedTuple):
    """The model's constants."""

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
    half_decay: np.ndarray  # real lanes [block, row]: the damping's effect over half a step
    dt: float
    multistep: bool  # third-order Adams–Bashforth, after two Runge–Kutta steps


class State(NamedTuple):
    """All that passes from one sweep to the next."""

    q: np.ndarray
    trial: np.ndarray  # Runge–Kutta's next state
    total: np.ndarray  # and its running sum
    history: np.ndarray  # the last two tendencies, under the parity of their steps
    mixed: np.ndarray  # complex lanes [strip of y, field, k]: velocities, then their products


class Share(NamedTuple):
    """One thread's part of each sweep, and its scratch space."""

    blocks: tuple[int, int]  # from and to
    strips: tuple[int, int]  # starting at an even one
    x_lines: np.ndarray  # complex lanes [pair of fields, x]
    y_lines: np.ndarray  # complex lanes [field, y]
    rates: np.ndarray  # complex lanes [layer, row]: one block's tendency
    turns: np.ndarray  # how many sweeps each thread has finished: see `barrier`
    thread: int


@inlined
def _halves(rows: int, length: int) -> tuple:
    """The stored rows with l ≥ 0, then l < 0: from, to, and their shift in a zero-padded line."""
    return (0, rows // 2 + 1, 0), (rows // 2 + 1, rows, length - rows)


@inlined
def _psi(q: np.ndarray, inversion: np.ndarray, at: tuple, layers: int) -> Any:
    block, layer, row = at
    psi = load(inversion, (block, row, layer, 0)) * load(q, (block, 0, row))
    for other in range(1, layers):
        psi += load(inversion, (block, row, layer, other)) * load(q, (block, other, row))
    return psi


@inlined
def _velocity_modes(
    q: np.ndarray, block: int, layer: int, layers: int, lines: np.ndarray, op: Operators
) -> None:
    rows, length, kx = q.shape[2], lines.shape[1], load(op.kx, (block,))
    for start, stop, shift in _halves(rows, length):
        for row in range(start, stop):
            turned = times_i(_psi(q, op.inversion, (block, layer, row), layers))
            store(lines, (0, row + shift), turned * -op.ky[np.uintp(row)])
            store(lines, (1, row + shift), turned * kx)


@borrowing_kernel
def velocities(
    q: np.ndarray, block: int, mixed: np.ndarray, lines: np.ndarray, op: Operators
) -> None:
    """Invert one block of q, and leave its u and v in `mixed`, transformed along y."""
    _, layers, rows, _, lanes = q.shape
    length = lines.shape[1]
    for layer in range(layers):
        if layers == 2:  # the usual case, whose loops a constant lets the compiler unroll
            _velocity_modes(q, block, layer, 2, lines, op)
        else:
            _velocity_modes(q, block, layer, layers, lines, op)
        for part in range(1, -1, -1):
            for n in range(rows // 2 + 1, length - rows // 2):
                store(lines, (part, n), 0.0)
            to_points(lines[part], op.along_y)
            for lane in range(0, lanes, 4):
                for strip in range(len(mixed)):
                    points = four(load_four(lines, part, strip * lanes + lane), 1)
                    store_across(mixed, (strip, 2 * layer + part, block * lanes), lane, points)


@inlined
def _squares(w: tuple) -> tuple:
    return w[0] * w[0], w[1] * w[1], w[2] * w[2], w[3] * w[3]


@inlined
def _drags(w: tuple) -> tuple:
    return modulus(w[0]) * w[0], modulus(w[1]) * w[1], modulus(w[2]) * w[2], modulus(w[3]) * w[3]


@inlined
def _put_jacobian(lines: np.ndarray, at: tuple, above: Any, below: Any, joins: bool) -> None:
    """It is real, so it fills the real parts of a line, or else joins one in the imaginary."""
    jacobian = imag(conj(above) * below)
    if joins:
        store(lines, at, real(load(lines, at)) + times_i(jacobian))
    else:
        store(lines, at, jacobian)


@inlined
def _multiply(lines: np.ndarray, layers: int, first: int, second: bool) -> None:
    """Replace each layer's w by w². Then comes any drag, and from line `first` the interfaces.

    A last field that has no partner pairs with itself in the next strip, the `second`.
    """
    for x in range(0, lines.shape[1], 4):
        w = four(load_four(lines, 0, x), 1)
        store_four(lines, 0, x, four(_squares(w), -1))
        for upper in range(layers - 1):
            above, w = w, four(load_four(lines, upper + 1, x), 1)
            pair, joins = first + upper // 2, upper % 2 == 1 or (upper == layers - 2 and second)
            _put_jacobian(lines, (pair, x), above[0], w[0], joins)
            _put_jacobian(lines, (pair, x + 1), above[1], w[1], joins)
            _put_jacobian(lines, (pair, x + 2), above[2], w[2], joins)
            _put_jacobian(lines, (pair, x + 3), above[3], w[3], joins)
            store_four(lines, upper + 1, x, four(_squares(w), -1))
        if first > layers:
            store_four(lines, layers, x, four(_drags(w), -1))


@borrowing_kernel
def _sweep_strips(mixed: np.ndarray, share: Share, op: Operators) -> None:
    """Turn the velocities in `mixed` into their products, one strip of the domain at a time."""
    lines, columns, layers = share.x_lines, op.columns, len(op.mean_flow)
    length, first = lines.shape[1], (op.fields - layers + 1) // 2
    scale = 0.5 / (length * share.y_lines.shape[1])
    for strip in range(*share.strips):
        for layer in range(layers):
            for k in range(columns):
                u, v = load(mixed, (strip, 2 * layer, k)), load(mixed, (strip, 2 * layer + 1, k))
                store(lines, (layer, length - k if k else 0), conj(u) + times_i(conj(v)))
                store(lines, (layer, k), u + times_i(v))
            for k in range(columns, length - columns + 1):
                store(lines, (layer, k), 0.0)
            to_points(lines[layer], op.along_x)
        second = strip % 2 == 1
        if layers == first == 2:
            _multiply(lines, 2, 2, second)
        else:
            _multiply(lines, layers, first, second)
        for pair in range(len(lines)):
            one, other = (strip, 2 * pair), (strip, 2 * pair + 1)
            if 2 * pair + 1 == op.fields:
                if not second and strip + 1 < len(mixed):
                    continue
                one, other = (strip - second, 2 * pair), one  # the same, for a lone last strip
            for x in range(0, length if pair >= first else 0, 4):
                store_four(lines, pair, x, four(load_four(lines, pair, x), -1))
            to_modes(lines[pair], op.along_x)
            for k in range(columns):
                plus = load(lines, (pair, k))
                minus = conj(load(lines, (pair, length - k if k else 0)))
                store(mixed, (other[0], other[1], k), scale * times_i(minus - plus))
                store(mixed, (one[0], one[1], k), scale * (plus + minus))


@inlined
def _combine(
    q: np.ndarray, block: int, layer: int, layers: int, first: int, share: Share, op: Operators
) -> None:
    """One layer's rates, from the products' modes. The interfaces' start at line `first`."""
    lines, rows, kx = share.y_lines, q.shape[2], load(op.kx, (block,))
    flow, gradient = kx * op.mean_flow[layer], kx * op.pv_gradient[layer]
    top, bottom = layer == 0, layer == layers - 1
    above = 0.0 if top else op.coupling[layer - 1, 1]
    below = 0.0 if bottom else op.coupling[layer, 0]
    for start, stop, shift in _halves(rows, lines.shape[1]):
        for row in range(start, stop):
            ky, n = op.ky[np.uintp(row)], row + shift
            psi = _psi(q, op.inversion, (block, layer, row), layers)
            total = 0.5 * (kx * kx - ky * ky) * load(lines, (2 * layer + 1, n))
            total -= (kx * ky) * load(lines, (2 * layer, n))
            total -= times_i(flow * load(q, (block, layer, row)) + gradient * psi)
            if not top:
                total += above * load(lines, (first + layer - 1, n))
            if not bottom:
                total -= below * load(lines, (first + layer, n))
            else:
                total += op.linear_drag * (kx * kx + ky * ky) * psi
                if first > 2 * layers:
                    curl = kx * load(lines, (first - 1, n)) - ky * load(lines, (first - 2, n))
                    total -= op.quadratic_drag * times_i(curl)
            store(share.rates, (layer, row), total)


@borrowing_kernel
def _tendency(q: np.ndarray, block: int, mixed: np.ndarray, share: Share, op: Operators) -> None:
    """One block's ∂q/∂t from all but the small-scale damping, given the products in `mixed`."""
    lines, layers, lanes = share.y_lines, q.shape[1], q.shape[-1]
    for field in range(op.fields - 1, -1, -1):
        for lane in range(0, lanes, 4):
            for strip in range(len(mixed)):
                points = load_across(mixed, (strip, field, block * lanes), lane)
                store_four(lines, field, strip * lanes + lane, four(points, -1))
        to_modes(lines[field], op.along_y)
    if layers == 2 and op.fields == 5:
        _combine(q, block, 0, 2, 4, share, op)
        _combine(q, block, 1, 2, 4, share, op)
    else:
        for layer in range(layers):
            _combine(q, block, layer, layers, op.fields - layers + 1, share, op)


@borrowing_kernel
def _runge_kutta(stage: int, block: int, rates: np.ndarray, state: State, op: Operators) -> None:
    """Fold a block's tendency into the next trial state and the running sum."""
    q, trial, total, half_decay = state.q, state.trial, state.total, op.half_decay
    for layer in range(q.shape[1]):
        for row in range(q.shape[2]):
            at, decay = (block, layer, row), load(half_decay, (block, row))
            change, centre = op.dt * load(rates, (layer, row)), load(q, at)
            if stage == 0:
                store(trial, at, decay * (centre + 0.5 * change))
                store(total, at, decay * (centre + (1 / 6) * change))
            elif stage == 1:
                store(trial, at, decay * centre + 0.5 * change)
                store(total, at, load(total, at) + (1 / 3) * change)
            elif stage == 2:
                store(trial, at, decay * (decay * centre + change))
                store(total, at, load(total, at) + (1 / 3) * change)
            else:
                store(q, at, decay * load(total, at) + (1 / 6) * change)


@borrowing_kernel
def _adams_bashforth(step: int, block: int, rates: np.ndarray, state: State, op: Operators) -> None:
    q, history, half_decay = state.q, state.history, op.half_decay
    for layer in range(q.shape[1]):
        for row in range(q.shape[2]):
            oldest, last = (step % 2, block, layer, row), (1 - step % 2, block, layer, row)
            decay = load(half_decay, (block, row)) * load(half_decay, (block, row))
            newest = load(rates, (layer, row))
            rate = (5 / 12) * decay * load(history, oldest) - (16 / 12) * load(history, last)
            rate = decay * rate + (23 / 12) * newest
            store(q, (block, layer, row), decay * (load(q, (block, layer, row)) + op.dt * rate))
            store(history, oldest, newest)


@borrowing_kernel
def _sweep_blocks(step: int, stage: int, state: State, share: Share, op: Operators) -> None:
    """Finish a stage and begin the next, block by block, while each is in the cache."""
    rates, history = share.rates, state.history
    before = state.q if stage in (0, MULTISTEP) else state.trial
    after = state.q if stage in (3, MULTISTEP) else state.trial
    for block in range(*share.blocks):
        _tendency(before, block, state.mixed, share, op)
        if stage == MULTISTEP:
            _adams_bashforth(step, block, rates, state, op)
        else:
            _runge_kutta(stage, block, rates, state, op)
        if stage == 0 and op.multistep:
            for layer, row in np.ndindex(rates.shape[:2]):
                store(history, (step % 2, block, layer, row), load(rates, (layer, row)))
        velocities(after, block, state.mixed, share.y_lines, op)


@borrowing_kernel
def advance(start: int, stop: int, state: State, share: Share, op: Operators) -> int:
    """Take steps `start` to `stop`, and return the step reached: less than `stop` on a blow-up.

    `mixed` holds q's velocities, before and after. Each share calls this in a thread of its own.
    The damping enters exactly, as an integrating factor.
    """
    for step in range(start, stop):
        for stage in range(MULTISTEP, 5) if op.multistep and step >= 2 else range(4):
            _sweep_strips(state.mixed, share, op)
            barrier(share.turns, share.thread)
            _sweep_blocks(step, stage, state, share, op)
            barrier(share.turns, share.thread)
        # The transforms spread an overflow to every mode at once, so one mode tells.
        if not np.isfinite(state.q[0, 0, 1, 0, 1]):
            return step
    return stop
