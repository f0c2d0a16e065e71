from dataclasses import replace

import numpy as np
import pytest
from eddybook.estimation.super_resolution.filters import msm_filter
from eddybook.estimation.super_resolution.spekf import Biases, spekf_filter
from eddybook.kernels.spekf import forecast_mean, forecast_members

BIASES = Biases(*(np.array([value]) for value in (1.0 - 2j, 0.7, 0.4 + 3j, 0.8, 0.6)))
MEAN = np.array([1.0, -0.5, 0.3, 0.4, -0.6, 0.2])


@pytest.fixture(scope="module")
def monte_carlo():
    """Eqs. 3.15 by small plain steps, from a start with correlated real and imaginary parts."""
    rng, count, steps = np.random.default_rng(2), 100_000, 150
    root = 0.45 * rng.standard_normal((6, 6))
    start = MEAN[:, None] + root @ rng.standard_normal((6, count))
    chi, m, a = start[::2] + 1j * start[1::2]
    dt = 1 / steps
    for _ in range(steps):
        kicks = np.sqrt(dt / 2) * rng.standard_normal((3, count, 2)).view(complex)[..., 0]
        new_m = np.exp(-BIASES.bias_rate * dt) * m + BIASES.multiplicative_noise * kicks[1]
        new_a = np.exp(-BIASES.bias_rate * dt) * a + BIASES.additive_noise * kicks[2]
        half = np.exp(-(BIASES.rate + (m + new_m) / 2) * dt / 2)
        chi = half * (half * chi + (a + new_a) / 2 * dt + BIASES.noise * kicks[0])
        m, a = new_m, new_a
    return root, start, np.array([chi.real, chi.imag, m.real, m.imag, a.real, a.imag])


def test_exact_mean_equals_a_large_monte_carlo_run(monte_carlo):
    root, _, end = monte_carlo
    mean, without_spread = MEAN.copy(), MEAN.copy()
    forecast_mean(mean, root, BIASES.tables(1.0))
    forecast_mean(without_spread, 0 * root, BIASES.tables(1.0))
    error = end.std(axis=1) / np.sqrt(end.shape[1])
    assert np.all(np.abs(mean - end.mean(axis=1)) < 4 * error)
    assert np.any(np.abs(without_spread - mean) > 12 * error)  # so the covariance terms are tested


def test_members_have_the_monte_carlo_covariance(monte_carlo, rng):
    _, start, end = monte_carlo
    members = start.astype(np.float32)
    forecast_members(members, BIASES.tables(1.0), rng.standard_normal(2**23, np.float32), rng)
    np.testing.assert_allclose(np.cov(members), np.cov(end), atol=0.015, rtol=0.02)


def test_it_becomes_the_msm_when_the_biases_have_no_noise(known_model, realise, rng):
    model = known_model.narrowed(2, 2)
    maps = model.band.fields(realise(model, 12, 0.5), 3, 4)[:, 0]
    quiet = Biases.of(model)
    quiet = replace(quiet, multiplicative_noise=0 * quiet.noise, additive_noise=0 * quiet.noise)
    expected = msm_filter(model, maps, 0.5, 0.1)
    errors = []
    for members in (100, 3600):
        states = spekf_filter(model, quiet, maps, 0.5, 0.1, rng, members)
        assert not states[1:].any()
        errors.append(np.std(model.layers(states[0]) - expected) / np.std(expected))
    assert errors[1] < min(0.05, errors[0] / 4)  # what is left is the ensemble's sampling error
