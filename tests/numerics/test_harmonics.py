import numpy as np
from eddybook.numerics.harmonics import band_pass, shuffle_phases


def test_a_band_pass_keeps_the_periods_in_its_band():
    days = 10.0 * np.arange(80)
    slow, middle, fast = (np.sin(2 * np.pi * days / period + 1) for period in (400, 80, 25))
    np.testing.assert_allclose(band_pass(slow + middle + fast, 10, 40, 200), middle, atol=1e-12)


def test_shuffled_phases_keep_the_covariances(rng):
    series = rng.standard_normal((80, 3))
    shuffled = shuffle_phases(series, rng)
    np.testing.assert_allclose(shuffled.T @ shuffled, series.T @ series)
    assert np.abs(shuffled - series).max() > 1
