"""Half of a matrix product, for one that is known to be symmetric.

SciPy's BLAS has no such routine, and a staircase of its whole products takes 1.4 times as long.
"""

import numpy as np

from eddybook.kernels.jit import inlined, kernel
from eddybook.kernels.lanes import lane_count, load, store

LANES = lane_count("float64")
WIDTH, HEIGHT = 2 * LANES, 6  # of a tile, whose sums then take 12 of the 16 or more registers


@inlined
def _tile(a: np.ndarray, top: int, panel: np.ndarray, sums: np.ndarray) -> None:
    """Six rows of `a` times the panel. Here complex lanes are only a way to hold two vectors."""
    last = len(a) - 1
    a0, a1, a2 = a[top], a[min(top + 1, last)], a[min(top + 2, last)]
    a3, a4, a5 = a[min(top + 3, last)], a[min(top + 4, last)], a[min(top + 5, last)]
    store(sums, (0,), 0.0)
    s0 = s1 = s2 = s3 = s4 = s5 = load(sums, (0,))
    for k in range(len(panel)):
        b = load(panel, (k,))
        s0, s1, s2 = s0 + a0[k] * b, s1 + a1[k] * b, s2 + a2[k] * b
        s3, s4, s5 = s3 + a3[k] * b, s4 + a4[k] * b, s5 + a5[k] * b
    for row, total in enumerate((s0, s1, s2, s3, s4, s5)):
        store(sums, (row,), total)


@inlined
def _strip(
    out: np.ndarray, scale: float, a: np.ndarray, b: np.ndarray, at: tuple, scratch: np.ndarray
) -> None:
    """The columns `at` = (first, how many), from the diagonal down."""
    (left, width), inner = at, len(b)
    rows = scratch.reshape(-1, WIDTH)
    for k in range(inner):
        for j in range(width):
            rows[k, j] = b[k, np.uintp(left + j)]
    for top in range(left, len(out), HEIGHT):
        _tile(a, top, scratch[:inner], scratch[inner:])
        for i in range(min(HEIGHT, len(out) - top)):
            for j in range(width):
                out[np.uintp(top + i), np.uintp(left + j)] += scale * rows[np.uintp(inner + i), j]


@kernel
def add_lower(out: np.ndarray, scale: float, a: np.ndarray, b: np.ndarray) -> None:
    """out += scale a b, in the lower triangle at least."""
    count, whole = (len(b) + HEIGHT) * WIDTH, len(out) - len(out) % WIDTH
    raw = np.zeros(count + 8)
    start = -np.intp(raw.ctypes.data) % 64 // 8  # on a cache line
    scratch = raw[start : start + count].reshape(-1, 2, LANES)
    for left in range(0, whole, WIDTH):
        _strip(out, scale, a, b, (left, WIDTH), scratch)
    if whole < len(out):
        _strip(out, scale, a, b, (whole, len(out) - whole), scratch)
