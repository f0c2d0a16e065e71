import numpy as np
import pytest
from eddybook.diagnostics.skill import jackknife, mean_and_error, pooled, ratio_of_means


def test_error_of_a_ratio_matches_its_scatter(rng):
    below = rng.gamma(9, size=(2000, 30))
    ratios, errors = np.transpose(
        [ratio_of_means(0.4 * b + rng.standard_normal(30), b) for b in below]
    )
    assert errors.mean() == pytest.approx(ratios.std(), rel=0.06)


def test_the_jackknife_gives_a_mean_its_usual_error_and_a_spread_its_scatter(rng):
    samples = rng.standard_normal((1000, 200))
    assert jackknife(np.mean, samples[0], blocks=200) == pytest.approx(mean_and_error(samples[0]))
    spreads, errors = np.transpose([jackknife(np.std, one) for one in samples])
    assert np.sqrt(np.mean(errors**2)) == pytest.approx(spreads.std(), rel=0.08)
    assert np.isnan(jackknife(np.mean, samples[0, :1])[1])


def test_a_pooled_error_is_the_larger_of_that_between_repeats_and_that_within():
    assert pooled([(1, 0.01), (3, 0.01)]) == pytest.approx((2, 1))
    assert pooled([(2, 0.6)] * 4) == pytest.approx((2, 0.3))
    assert pooled([(1, np.nan), (3, np.nan)]) == pytest.approx((2, 1))
    assert pooled([(5, 0.2)]) == pytest.approx((5, 0.2))
