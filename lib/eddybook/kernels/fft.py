"""In-place Fourier transforms of eight lines at once, for lengths with factors 2, 3 and 5.

A pseudospectral model only multiplies fields point by point in physical space, so the order of
the points there does not matter. These transforms leave it scrambled, and save the reordering.
"""

from typing import Any, NamedTuple

import numpy as np

from eddybook.kernels.jit import inlined, kernel
from eddybook.kernels.lanes import LANES, load, store, times_i


class Transform(NamedTuple):
    """Tables for one length of line."""

    radices: np.ndarray
    roots: np.ndarray  # exp(2πi n / length)


def _factorise(length: int) -> list[int] | None:
    radices = []
    for radix in (5, 3, 4, 2):
        while length % radix == 0:
            radices.append(radix)
            length //= radix
    return radices if length == 1 else None


def fast_length(least: int) -> int:
    """The first length from `least` on that fills whole lanes and can be transformed."""
    length = -(-least // LANES) * LANES
    while _factorise(length) is None:
        length += LANES
    return length


def plan_transform(length: int, dtype: Any) -> Transform:
    """Tables for a length that `fast_length` gave."""
    roots = np.exp(2j * np.pi * np.arange(length) / length)
    return Transform(np.array(_factorise(length)), roots.astype(np.result_type(dtype, 1j)))


@inlined
def _get(line: np.ndarray, n: int, root: complex, sign: int, turn: bool) -> Any:
    value = load(line, (n,))
    return value * root.conjugate() if turn and sign < 0 else value


@inlined
def _put(line: np.ndarray, n: int, value: Any, root: complex, sign: int, turn: bool) -> None:
    store(line, (n,), value * root if turn and sign > 0 else value)


@inlined
def _butterflies(line: np.ndarray, roots: np.ndarray, radix: int, span: int, sign: int) -> None:
    """One stage on blocks of `span` points. The stage with sign -1 is the adjoint of +1's."""
    length, gap = len(roots), span // radix
    stride = length // span
    for j in range(gap):
        turn = j > 0
        w1 = roots[j * stride]
        if radix == 2:
            for n in range(j, length, span):
                a, b = load(line, (n,)), _get(line, n + gap, w1, sign, turn)
                store(line, (n,), a + b)
                _put(line, n + gap, a - b, w1, sign, turn)
            continue
        w2 = roots[2 * j * stride]
        if radix == 3:
            for n in range(j, length, span):
                a, b = load(line, (n,)), _get(line, n + gap, w1, sign, turn)
                c = _get(line, n + 2 * gap, w2, sign, turn)
                even, odd = a - 0.5 * (b + c), times_i(b - c) * (sign * np.sqrt(0.75))
                store(line, (n,), a + (b + c))
                _put(line, n + gap, even + odd, w1, sign, turn)
                _put(line, n + 2 * gap, even - odd, w2, sign, turn)
            continue
        w3 = roots[3 * j * stride]
        if radix == 4:
            for n in range(j, length, span):
                a, b = load(line, (n,)), _get(line, n + gap, w1, sign, turn)
                c = _get(line, n + 2 * gap, w2, sign, turn)
                d = _get(line, n + 3 * gap, w3, sign, turn)
                odd = times_i(b - d) * sign
                store(line, (n,), (a + c) + (b + d))
                _put(line, n + gap, (a - c) + odd, w1, sign, turn)
                _put(line, n + 2 * gap, (a + c) - (b + d), w2, sign, turn)
                _put(line, n + 3 * gap, (a - c) - odd, w3, sign, turn)
            continue
        w4 = roots[4 * j * stride]
        cos1, sin1 = np.cos(0.4 * np.pi), sign * np.sin(0.4 * np.pi)
        cos2, sin2 = np.cos(0.8 * np.pi), sign * np.sin(0.8 * np.pi)
        for n in range(j, length, span):
            a, b = load(line, (n,)), _get(line, n + gap, w1, sign, turn)
            c = _get(line, n + 2 * gap, w2, sign, turn)
            d = _get(line, n + 3 * gap, w3, sign, turn)
            e = _get(line, n + 4 * gap, w4, sign, turn)
            even1 = a + cos1 * (b + e) + cos2 * (c + d)
            even2 = a + cos2 * (b + e) + cos1 * (c + d)
            odd1 = times_i(sin1 * (b - e) + sin2 * (c - d))
            odd2 = times_i(sin2 * (b - e) - sin1 * (c - d))
            store(line, (n,), a + (b + e) + (c + d))
            _put(line, n + gap, even1 + odd1, w1, sign, turn)
            _put(line, n + 2 * gap, even2 + odd2, w2, sign, turn)
            _put(line, n + 3 * gap, even2 - odd2, w3, sign, turn)
            _put(line, n + 4 * gap, even1 - odd1, w4, sign, turn)


@kernel
def to_points(line: np.ndarray, transform: Transform) -> None:
    """Fourier coefficients in the usual order become values at scrambled points."""
    span = len(transform.roots)
    for radix in transform.radices:
        _butterflies(line, transform.roots, radix, span, 1)
        span //= radix


@kernel
def to_modes(line: np.ndarray, transform: Transform) -> None:
    """Values at scrambled points become Fourier coefficients, times the line's length."""
    span = 1
    for radix in transform.radices[::-1]:
        span *= radix
        _butterflies(line, transform.roots, radix, span, -1)
