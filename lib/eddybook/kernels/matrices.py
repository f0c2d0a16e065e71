"""The filters' matrix algebra, which saves work by symmetry and by zeros."""

import numpy as np

from eddybook.kernels import lapack
from eddybook.kernels.jit import borrowing_kernel, inlined, kernel, reducing_kernel
from eddybook.kernels.triangle import add_lower

SMALL = 12  # up to this size, plain loops beat LAPACK
SINGULAR = 1e-13  # a pivot's share of its variance, below which it is only rounding


@reducing_kernel
def cholesky(matrix: np.ndarray) -> np.ndarray:
    """The lower factor of a semi-definite matrix, with a zero column where it is singular."""
    size = len(matrix)
    lower = np.zeros((size, size))
    for i in range(size):
        for j in range(i + 1):
            rest = matrix[i, j]
            for k in range(j):
                rest -= lower[i, k] * lower[j, k]
            if j < i:
                lower[i, j] = rest / lower[j, j] if lower[j, j] > 0 else 0.0
            elif rest > SINGULAR * matrix[i, i]:
                lower[i, i] = np.sqrt(rest)
    return lower


@kernel
def invert(matrix: np.ndarray) -> np.ndarray:
    """The inverse of a covariance, from its lower triangle. Rows of zeros stay so.

    If the rest is singular, the result has a zero or a huge number on its diagonal, and no more
    should be asked of it.
    """
    size = len(matrix)
    if size <= SMALL:
        return _small_inverse(matrix)
    inverse = matrix.copy()
    for i in range(size):
        if matrix[i, i] == 0:  # as for a missing datum, whose row is zero too
            inverse[i, i] = 1.0
    if not lapack.factorise(inverse):
        return np.zeros((size, size))
    lapack.invert_factorised(inverse)
    for i in range(size):
        if matrix[i, i] == 0:
            inverse[i, i] = 0.0
    mirror(inverse)
    return inverse


@kernel
def _small_inverse(matrix: np.ndarray) -> np.ndarray:
    lower, size = cholesky(matrix), len(matrix)
    root = np.zeros((size, size))
    for i in range(size):
        if lower[i, i] > 0:
            row = root[i]
            row[i] = 1.0
            for k in range(i):
                factor, earlier = lower[i, k], root[k]
                for j in range(k + 1):
                    row[j] -= factor * earlier[j]
            for j in range(i + 1):
                row[j] /= lower[i, i]
    return transposed(root) @ root


@inlined
def _transpose_tile(out: np.ndarray, matrix: np.ndarray, top: int, left: int) -> None:
    """Four rows by four columns, which the compiler unrolls."""
    for i in range(4):
        row, column = np.uintp(top + i), np.uintp(left)
        a, b = matrix[row, column], matrix[row, np.uintp(left + 1)]
        c, d = matrix[row, np.uintp(left + 2)], matrix[row, np.uintp(left + 3)]
        out[column, row], out[np.uintp(left + 1), row] = a, b
        out[np.uintp(left + 2), row], out[np.uintp(left + 3), row] = c, d


@kernel
def transposed(matrix: np.ndarray) -> np.ndarray:
    """A C-ordered copy of the transpose."""
    rows, columns = matrix.shape
    out = np.empty((columns, rows))
    for j in range(columns):
        for i in range(rows):
            out[j, i] = matrix[i, j]
    return out


@borrowing_kernel
def mirror(matrix: np.ndarray) -> None:
    """Copy the lower triangle to the upper."""
    tiled = len(matrix) - len(matrix) % 4
    for top in range(0, tiled, 4):
        for left in range(0, top, 4):
            _transpose_tile(matrix, matrix, top, left)
    for i in range(len(matrix)):
        for j in range(i - i % 4 if i < tiled else 0, i):
            matrix[np.uintp(j), i] = matrix[i, np.uintp(j)]


@inlined
def past_diagonal(row: int, size: int) -> int:
    """Where to stop in a row of a lower triangle. Vector loops are quickest in whole sixteens."""
    return min(size, (row + 16) & -16)


@kernel
def product(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    """a b. For a row or two, BLAS would spend its time in rearranging b."""
    if len(a) > 2:
        return a @ b
    out = np.zeros((len(a), b.shape[1]))
    for i in range(len(a)):
        add_transposed_product(out[i], b, a[i])
    return out


@borrowing_kernel
def assign(out: np.ndarray, matrix: np.ndarray) -> None:
    """out[...] = matrix, which numba would do far more slowly."""
    for i in range(out.shape[0]):
        for j in range(out.shape[1]):
            out[i, j] = matrix[i, j]


@kernel
def take(matrix: np.ndarray, rows: np.ndarray, columns: np.ndarray) -> np.ndarray:
    """A copy of some rows and columns."""
    out = np.empty((len(rows), len(columns)))
    for i in range(len(rows)):
        row = matrix[rows[i]]
        for j in range(len(columns)):
            out[i, j] = row[np.uintp(columns[j])]
    return out


@borrowing_kernel
def is_identity(matrix: np.ndarray) -> bool:
    """Whether it is exactly so."""
    same = len(matrix) == matrix.shape[1]
    for i in range(len(matrix)):
        if not same:
            break
        for j in range(len(matrix)):
            same &= matrix[i, j] == (i == j)
    return same


@kernel
def pattern(matrices: np.ndarray) -> tuple[int, np.ndarray]:
    """How far from the diagonal a stack's entries lie, and which rows have any."""
    count, size, _ = matrices.shape
    reach, live = 0, np.zeros(size, np.bool_)
    for n in range(count):
        for i in range(size):
            for j in range(size):
                if matrices[n, i, j] != 0:
                    reach, live[i] = max(reach, abs(i - j)), True
    return reach, np.flatnonzero(live)


@reducing_kernel
def add_product(out: np.ndarray, matrix: np.ndarray, vector: np.ndarray, reach: int) -> None:
    """out += matrix vector, for a matrix that is zero beyond `reach` of its diagonal."""
    if reach == 1 and len(out) == len(vector) > 1:  # a loop of three would be all overhead
        last = len(out) - 1
        out[0] += matrix[0, 0] * vector[0] + matrix[0, 1] * vector[1]
        for i in range(1, last):
            before, after = np.uintp(i - 1), np.uintp(i + 1)
            sides = matrix[i, before] * vector[before] + matrix[i, after] * vector[after]
            out[i] += sides + matrix[i, i] * vector[i]
        out[last] += matrix[last, last] * vector[last] + matrix[last, last - 1] * vector[last - 1]
        return
    for i in range(len(out)):
        total, first = 0.0, max(i - reach, 0)
        for j in range(min(i + reach + 1, len(vector)) - first):
            total += matrix[i, np.uintp(first + j)] * vector[np.uintp(first + j)]
        out[i] += total


@borrowing_kernel
def add_transposed_product(out: np.ndarray, matrix: np.ndarray, vector: np.ndarray) -> None:
    """out += matrixᵀ vector."""
    for i in range(len(vector)):
        for j in range(len(out)):
            out[j] += matrix[i, j] * vector[i]


@kernel
def add_sandwich(out: np.ndarray, scale: float, outer: np.ndarray, inner: np.ndarray) -> None:
    """out += scale outer inner outerᵀ, for a symmetric `out` and `inner`."""
    add_lower(out, scale, outer @ inner, outer.T)
    mirror(out)


@kernel
def add_tridiagonal_sandwich(out: np.ndarray, outer: np.ndarray, inner: np.ndarray) -> None:
    """The same with a scale of one, for an outer matrix with a reach of one at most."""
    size = len(out)
    left, middle, right = np.zeros(size), np.zeros(size), np.zeros(size)
    for j in range(size):
        middle[j] = outer[j, j]
        if j:
            left[j], right[j - 1] = outer[j, j - 1], outer[j - 1, j]
    row = np.zeros(size + 2)  # of outer inner, with a zero at each end
    for i in range(size):
        up, down = np.uintp(max(i - 1, 0)), np.uintp(min(i + 1, size - 1))
        a, b, c = left[i], middle[i], right[i]
        for j in range(past_diagonal(i + 1, size)):
            row[j + 1] = a * inner[up, j] + b * inner[i, j] + c * inner[down, j]
        for j in range(past_diagonal(i, size)):
            out[i, j] += left[j] * row[j] + middle[j] * row[j + 1] + right[j] * row[j + 2]
    mirror(out)
