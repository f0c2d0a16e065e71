import numpy as np
import pytest
from eddybook.kernels import matrices

SIZES = [1, 2, 5, 13, 16, 17, 47, 64, 101]  # on each side of the tiles, blocks and panels


def covariance(rng, size, rank=None):
    root = rng.standard_normal((size, 2 * size if rank is None else rank))
    return root @ root.T


@pytest.mark.parametrize("size", SIZES)
def test_sandwiches_equal_numpy_and_are_exactly_symmetric(size, rng):
    start, inner = covariance(rng, size), covariance(rng, size + 3)
    outer, out = rng.standard_normal((size, size + 3)), start.copy()
    matrices.add_sandwich(out, -2.0, outer, inner)
    np.testing.assert_allclose(out, start - 2 * outer @ inner @ outer.T, atol=1e-9)
    np.testing.assert_array_equal(out, out.T)

    band, inner = np.triu(np.tril(outer[:, :size], 1), -1), covariance(rng, size)
    out, vector = start.copy(), np.ones(size)
    matrices.add_tridiagonal_sandwich(out, band, inner)
    np.testing.assert_allclose(out, start + band @ inner @ band.T, atol=1e-9)
    np.testing.assert_array_equal(out, out.T)
    matrices.add_product(vector, band, inner[0], 1)
    np.testing.assert_allclose(vector, 1 + band @ inner[0], atol=1e-9)


@pytest.mark.parametrize("size", SIZES)
def test_the_inverse_leaves_out_empty_rows_and_shows_singularity(size, rng):
    matrix = covariance(rng, size)
    matrix[1::4] = matrix[:, 1::4] = 0
    np.testing.assert_allclose(matrices.invert(matrix), np.linalg.pinv(matrix), atol=1e-11)
    singular = covariance(rng, size, size // 3)
    cancellation = np.diag(matrices.invert(singular)) * np.diag(singular)
    assert cancellation.min() == 0 or cancellation.max() > 1e10
