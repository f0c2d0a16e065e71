"""Least squares at many points at once. The points are the last axis, so that loops vectorise."""

import numpy as np

from eddybook.kernels.jit import kernel

BLOCK = 256  # points whose sums stay in the cache together
COLLINEAR = 1e-9  # the least share of an input's variance that the earlier inputs must leave


@kernel
def correlations(series: tuple, gram: np.ndarray, size: np.ndarray, count: np.ndarray) -> None:
    """Fill gram[point, a, b] with the correlations of the arrays series[a][time, point].

    `count` gets the number of times at which all are known, and `size` the standard deviations.
    """
    number, (times, points) = len(series), series[0].shape
    values, used = np.empty((number, BLOCK)), np.empty(BLOCK)
    for start in range(0, points, BLOCK):
        width = min(BLOCK, points - start)
        means, sums = np.zeros((number, width)), np.zeros((number, number, width))
        total = np.zeros(width)
        for centring in (True, False):  # two passes, so that a large mean costs no precision
            for t in range(times):
                used[:] = 1.0
                for a in range(number):
                    row = series[a][t, start : start + width]
                    for p in range(width):
                        used[p] = used[p] if abs(row[p]) < np.inf else 0.0
                        values[a, p] = row[p]
                for a in range(number):
                    for p in range(width):
                        values[a, p] = (
                            values[a, p] - (0.0 if centring else means[a, p]) if used[p] else 0.0
                        )
                if centring:
                    for p in range(width):
                        total[p] += used[p]
                for a in range(number):
                    if centring:
                        for p in range(width):
                            means[a, p] += values[a, p]
                    else:
                        for b in range(a + 1):
                            for p in range(width):
                                sums[a, b, p] += values[a, p] * values[b, p]
            for a in range(number if centring else 0):
                for p in range(width):
                    means[a, p] /= max(total[p], 1.0)
        for p in range(width):
            count[start + p] = total[p]
            for a in range(number):
                varies = sums[a, a, p] > 1e-24 * total[p] * means[a, p] ** 2
                size[start + p, a] = np.sqrt(sums[a, a, p] / total[p]) if varies else 0.0
                for b in range(a + 1):
                    scale = total[p] * size[start + p, a] * size[start + p, b]
                    value = sums[a, b, p] / scale if scale > 0 else 0.0
                    gram[start + p, a, b] = gram[start + p, b, a] = value


@kernel
def sweep(gram: np.ndarray, kept: np.ndarray) -> None:
    """Regress the last variable on the others, in place, by Gauss–Jordan elimination.

    The last column becomes the coefficients and the unexplained share, and the rest the inverse of
    the inputs' correlations. An input that adds nothing is not `kept`, and gets zeros.
    """
    number = gram.shape[1]
    for p in range(len(gram)):
        for k in range(number - 1):
            pivot = gram[p, k, k]
            kept[p, k] = pivot > COLLINEAR
            inverse = 1 / pivot if kept[p, k] else 0.0
            gram[p, k, k] = 1.0
            for b in range(number):
                gram[p, k, b] *= inverse
            for a in range(number):
                if a != k:
                    factor, gram[p, a, k] = gram[p, a, k], 0.0
                    for b in range(number):
                        gram[p, a, b] -= factor * gram[p, k, b]
