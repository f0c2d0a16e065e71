import numpy as np
import pytest
import scipy.fft
from eddybook.kernels.fft import fast_length, plan_transform, to_modes, to_points
from eddybook.kernels.lanes import lane_count

LANES = lane_count("float64")


def as_lanes(values):
    return np.ascontiguousarray(np.stack([values.real, values.imag], axis=1))


def as_complex(lanes):
    return lanes[:, 0] + 1j * lanes[:, 1]


@pytest.mark.parametrize("length", [8, 16, 24, 40, 72, 120, 200, 256, 384, 1000])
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
