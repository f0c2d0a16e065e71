import numba
import numpy as np
import pytest
import scipy.fft
from eddybook.kernels import fft
from eddybook.kernels.fft import fast_length, plan_transform
from eddybook.kernels.lanes import lane_count
from eddybook.kernels.tiles import load_across, store_across

LANES = lane_count("float64")


def as_lanes(values):
    return np.ascontiguousarray(np.stack([values.real, values.imag], axis=1))


def as_complex(lanes):
    return lanes[:, 0] + 1j * lanes[:, 1]


@numba.njit
def last_stage(lines, sign):
    for n in range(0, lines.shape[1], 4):
        fft.store_four(lines, 0, n, fft.four(fft.load_four(lines, 0, n), sign))


def to_points(line, plan):
    fft.to_points(line, plan)
    last_stage(line[None], 1)


def to_modes(line, plan):
    last_stage(line[None], -1)
    fft.to_modes(line, plan)


@pytest.mark.parametrize("dtype", ["float32", "float64"])
def test_loads_and_stores_across_a_square_transpose_it(dtype, rng):
    @numba.njit
    def both_ways(square, loaded, stored):
        for first in range(0, square.shape[1], 4):
            fft.store_four(loaded, 0, first, load_across(square, (0, 0), first))
            store_across(stored, (0, 0), first, fft.load_four(square, 0, first))

    square = rng.standard_normal((1, lane_count(dtype), 2, lane_count(dtype)), dtype)
    loaded, stored = np.zeros((2, *square.shape), dtype)
    both_ways(square, loaded, stored)
    np.testing.assert_array_equal([loaded, stored], [square.swapaxes(1, 3)] * 2)


@pytest.mark.parametrize("length", [8, 16, 24, 40, 48, 72, 96, 120, 200, 256, 384, 1000])
def test_transforms_equal_scipy_up_to_the_order_of_the_points(length, rng):
    plan = plan_transform(length, np.float64)
    probe = as_lanes(np.eye(length, dtype=complex)[:, [1] * LANES])
    to_points(probe, plan)  # mode 1 labels each point with its phase
    order = np.rint(np.angle(as_complex(probe)[:, 0]) * length / (2 * np.pi)).astype(int) % length
    assert sorted(order) == list(range(length))

    values = rng.standard_normal((length, LANES)) + 1j * rng.standard_normal((length, LANES))
    points, modes = as_lanes(values), as_lanes(values[order])
    to_points(points, plan)
    to_modes(modes, plan)
    np.testing.assert_allclose(
        as_complex(points), length * scipy.fft.ifft(values, axis=0)[order], atol=1e-11
    )
    np.testing.assert_allclose(as_complex(modes), scipy.fft.fft(values, axis=0), atol=1e-11)


def test_fast_length_skips_lengths_with_large_factors():
    assert [fast_length(n, "float64") for n in (1, 8, 49, 256, 382)] == [8, 8, 64, 256, 384]
