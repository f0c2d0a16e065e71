"""In-place Fourier transforms of a line in each lane, for lengths with factors 2, 3 and 5.

A pseudospectral model only multiplies fields point by point in physical space, so the order of
the points there does not matter. These transforms leave it scrambled, and save the reordering.

Each stage is a pass through memory, and the passes rule the cost. So the stage next to the points,
a plain transform of each `four` neighbours, is left to the caller, who is passing through anyway.
"""

from typing import Any, NamedTuple

import numpy as np

from eddybook.kernels.jit import borrowing_kernel, inlined
from eddybook.kernels.lanes import WIDEST, load, store, times_i


class Transform(NamedTuple):
    """Tables for one length of line."""

    stages: np.ndarray  # [stage, (radix, gap between a butterfly's points, its first root)]
    roots: np.ndarray  # of unity: for each butterfly of a stage, one for each point but its first


def _factorise(length: int) -> list[int] | None:
    radices = []
    for radix in (4, 6, 5, 3, 2):
        while length % radix == 0:
            radices.append(radix)
            length //= radix
    return radices if length == 1 else None


def fast_length(least: int, dtype: Any) -> int:
    """The first length from `least` on that can be transformed, and fills any machine's lanes."""
    lanes = WIDEST // np.dtype(dtype).itemsize
    length = -(-least // lanes) * lanes
    while _factorise(length) is None:
        length += lanes
    return length


def plan_transform(length: int, dtype: Any) -> Transform:
    """Tables for a length that `fast_length` gave."""
    stages, roots, span = [], [np.empty(0)], length
    for radix in reversed(_factorise(length // 4) or []):
        gap = span // radix
        stages.append((radix, gap, sum(map(len, roots))))
        roots.append(np.exp(2j * np.pi / span * np.outer(range(gap), range(1, radix))).ravel())
        span = gap
    return Transform(np.array(stages), np.concatenate(roots).astype(np.result_type(dtype, 1j)))


@inlined
def four(values: tuple, sign: int) -> tuple:
    """The transform of four values: towards points if `sign` is 1, and towards modes if −1."""
    a, b, c, d = values
    odd = times_i(b - d) if sign > 0 else times_i(d - b)
    return (a + c) + (b + d), (a - c) + odd, (a + c) - (b + d), (a - c) - odd


@inlined
def load_four(lines: np.ndarray, line: int, n: int) -> tuple:
    """Four neighbours, from lines[line, n] on."""
    a, b = load(lines, (line, n)), load(lines, (line, n + 1))
    return a, b, load(lines, (line, n + 2)), load(lines, (line, n + 3))


@inlined
def store_four(lines: np.ndarray, line: int, n: int, values: tuple) -> None:
    """The reverse of `load_four`."""
    store(lines, (line, n), values[0])
    store(lines, (line, n + 1), values[1])
    store(lines, (line, n + 2), values[2])
    store(lines, (line, n + 3), values[3])


@inlined
def _get(line: np.ndarray, at: tuple, k: int) -> Any:
    """A butterfly's input k. `at` is (roots, first point, gap, root of input 1, sign, turn)."""
    roots, n, gap, root, sign, turn = at
    value = load(line, (n + k * gap,))
    return value * roots[np.uintp(root + k - 1)].conjugate() if turn and k and sign < 0 else value


@inlined
def _put(line: np.ndarray, at: tuple, k: int, value: Any) -> None:
    roots, n, gap, root, sign, turn = at
    turned = value * roots[np.uintp(root + k - 1)] if turn and k and sign > 0 else value
    store(line, (n + k * gap,), turned)


@inlined
def _put_three(line: np.ndarray, at: tuple, outputs: tuple, a: Any, b: Any, c: Any) -> None:
    even, odd = a - 0.5 * (b + c), times_i(b - c) * (at[4] * np.sqrt(0.75))
    _put(line, at, outputs[0], a + (b + c))
    _put(line, at, outputs[1], even + odd)
    _put(line, at, outputs[2], even - odd)


@inlined
def _butterfly(line: np.ndarray, radix: int, at: tuple) -> None:
    """A transform of `radix` points. The one with sign -1 is the adjoint of +1's."""
    a, b, sign = _get(line, at, 0), _get(line, at, 1), at[4]
    if radix == 2:
        _put(line, at, 0, a + b)
        _put(line, at, 1, a - b)
    elif radix == 3:
        _put_three(line, at, (0, 1, 2), a, b, _get(line, at, 2))
    elif radix == 6:
        c, d, e, f = _get(line, at, 2), _get(line, at, 3), _get(line, at, 4), _get(line, at, 5)
        _put_three(line, at, (0, 4, 2), a + d, c + f, e + b)
        _put_three(line, at, (3, 1, 5), a - d, c - f, e - b)
    elif radix == 4:
        a, b, c, d = four((a, b, _get(line, at, 2), _get(line, at, 3)), sign)
        _put(line, at, 0, a)
        _put(line, at, 1, b)
        _put(line, at, 2, c)
        _put(line, at, 3, d)
    else:
        c, d, e = _get(line, at, 2), _get(line, at, 3), _get(line, at, 4)
        cos1, sin1 = np.cos(0.4 * np.pi), sign * np.sin(0.4 * np.pi)
        cos2, sin2 = np.cos(0.8 * np.pi), sign * np.sin(0.8 * np.pi)
        even1 = a + cos1 * (b + e) + cos2 * (c + d)
        even2 = a + cos2 * (b + e) + cos1 * (c + d)
        odd1 = times_i(sin1 * (b - e) + sin2 * (c - d))
        odd2 = times_i(sin2 * (b - e) - sin1 * (c - d))
        _put(line, at, 0, a + (b + e) + (c + d))
        _put(line, at, 1, even1 + odd1)
        _put(line, at, 2, even2 + odd2)
        _put(line, at, 3, even2 - odd2)
        _put(line, at, 4, even1 - odd1)


@inlined
def _butterflies(
    line: np.ndarray, roots: np.ndarray, radix: int, gap: int, root: int, sign: int
) -> None:
    first = 0
    while first < len(line):
        _butterfly(line, radix, (roots, first, gap, 0, sign, False))  # its roots are all one
        for j in range(1, gap):
            _butterfly(line, radix, (roots, first + j, gap, root + j * (radix - 1), sign, True))
        first += radix * gap


@inlined
def _stage(line: np.ndarray, transform: Transform, stage: int, sign: int) -> None:
    stages, roots = transform
    radix, gap, root = stages[stage, 0], stages[stage, 1], stages[stage, 2]
    # A constant radix in each call leaves the inner loops free of branches.
    if radix == 4:
        _butterflies(line, roots, 4, gap, root, sign)
    elif radix == 2:
        _butterflies(line, roots, 2, gap, root, sign)
    elif radix == 3:
        _butterflies(line, roots, 3, gap, root, sign)
    elif radix == 6:
        _butterflies(line, roots, 6, gap, root, sign)
    else:
        _butterflies(line, roots, 5, gap, root, sign)


@borrowing_kernel
def to_points(line: np.ndarray, transform: Transform) -> None:
    """Fourier coefficients in the usual order become, but for `four`, values at points."""
    for stage in range(len(transform.stages)):
        _stage(line, transform, stage, 1)


@borrowing_kernel
def to_modes(line: np.ndarray, transform: Transform) -> None:
    """Values that have been through `four` become Fourier coefficients, times the length."""
    for stage in range(len(transform.stages) - 1, -1, -1):
        _stage(line, transform, stage, -1)
