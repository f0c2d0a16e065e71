"""In-place Fourier transforms of a line in each lane, for lengths with factors 2, 3 and 5.

A pseudospectral model only multiplies fields point by point in physical space, so the order of
the points there does not matter. These transforms leave it scrambled, and save the reordering.
"""

from typing import Any, NamedTuple

import numpy as np

from eddybook.kernels.jit import inlined, kernel
from eddybook.kernels.lanes import WIDEST, load, store, times_i


class Transform(NamedTuple):
    """Tables for one length of line."""

    stages: np.ndarray  # [stage, (radix, gap between a butterfly's points, number of blocks)]
    roots: np.ndarray  # exp(2πi n / length)


def _factorise(length: int) -> list[int] | None:
    radices = []
    for radix in (5, 3, 4, 2):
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
    roots = np.exp(2j * np.pi * np.arange(length) / length)
    radices = np.array(_factorise(length))
    done = np.cumprod(radices)
    stages = np.column_stack([radices, length // done, done // radices])
    return Transform(stages, roots.astype(np.result_type(dtype, 1j)))


@inlined
def _get(line: np.ndarray, at: tuple, k: int) -> Any:
    """A butterfly's input k. `at` is (roots, first point, gap, root of input 1, sign, turn)."""
    roots, n, gap, root, sign, turn = at
    value = load(line, (n + k * gap,))
    return value * roots[np.uintp(k * root)].conjugate() if turn and k and sign < 0 else value


@inlined
def _put(line: np.ndarray, at: tuple, k: int, value: Any) -> None:
    roots, n, gap, root, sign, turn = at
    turned = value * roots[np.uintp(k * root)] if turn and k and sign > 0 else value
    store(line, (n + k * gap,), turned)


@inlined
def _butterfly(line: np.ndarray, radix: int, at: tuple) -> None:
    """A transform of `radix` points. The one with sign -1 is the adjoint of +1's."""
    a, b, sign = _get(line, at, 0), _get(line, at, 1), at[4]
    if radix == 2:
        _put(line, at, 0, a + b)
        _put(line, at, 1, a - b)
    elif radix == 3:
        c = _get(line, at, 2)
        even, odd = a - 0.5 * (b + c), times_i(b - c) * (sign * np.sqrt(0.75))
        _put(line, at, 0, a + (b + c))
        _put(line, at, 1, even + odd)
        _put(line, at, 2, even - odd)
    elif radix == 4:
        c, d = _get(line, at, 2), _get(line, at, 3)
        odd = times_i(b - d if sign > 0 else d - b)
        _put(line, at, 0, (a + c) + (b + d))
        _put(line, at, 2, (a + c) - (b + d))
        _put(line, at, 1, (a - c) + odd)
        _put(line, at, 3, (a - c) - odd)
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
    line: np.ndarray, roots: np.ndarray, radix: int, gap: int, blocks: int, sign: int
) -> None:
    for block in range(blocks):
        first = block * radix * gap
        _butterfly(line, radix, (roots, first, gap, 0, sign, False))  # its roots are all one
        for j in range(1, gap):
            _butterfly(line, radix, (roots, first + j, gap, j * blocks, sign, True))


@inlined
def _stage(line: np.ndarray, transform: Transform, stage: int, sign: int) -> None:
    stages, roots = transform
    radix, gap, blocks = stages[stage, 0], stages[stage, 1], stages[stage, 2]
    # A constant radix in each call leaves the inner loops free of branches.
    if radix == 4:
        _butterflies(line, roots, 4, gap, blocks, sign)
    elif radix == 2:
        _butterflies(line, roots, 2, gap, blocks, sign)
    elif radix == 3:
        _butterflies(line, roots, 3, gap, blocks, sign)
    else:
        _butterflies(line, roots, 5, gap, blocks, sign)


@kernel
def to_points(line: np.ndarray, transform: Transform) -> None:
    """Fourier coefficients in the usual order become values at scrambled points."""
    for stage in range(len(transform.stages)):
        _stage(line, transform, stage, 1)


@kernel
def to_modes(line: np.ndarray, transform: Transform) -> None:
    """Values at scrambled points become Fourier coefficients, times the line's length."""
    for stage in range(len(transform.stages) - 1, -1, -1):
        _stage(line, transform, stage, -1)
