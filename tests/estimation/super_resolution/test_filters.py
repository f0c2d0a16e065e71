import numpy as np
import pytest
from eddybook.estimation.super_resolution.aliasing import aliasing_sets, real_form
from eddybook.estimation.super_resolution.filters import (
    leading_eof_estimate,
    msm_filter,
    posterior_flux,
)
from eddybook.estimation.super_resolution.stochastic_model import fit_mean_stochastic_model


def sampled(band, modes, ny, nx):
    """The upper layer at the points of a coarse grid, by summing cosines."""
    y, x = np.mgrid[:ny, :nx] / np.array([ny, nx])[:, None, None]
    phase = 2 * np.pi * (band.index[0][:, None, None] * x + band.index[1][:, None, None] * y)
    return 2 * np.tensordot(modes[..., 0], np.exp(1j * phase), 1).real


@pytest.mark.parametrize("shape", [(4, 4), (3, 6), (8, 8)])
def test_aliasing_sets_equal_sampling_in_physical_space(known_model, rng, shape):
    amplitudes = rng.standard_normal((*known_model.energy.shape, 2))
    modes = known_model.layers(amplitudes.view(complex)[None, ..., 0])
    maps = sampled(known_model.band, modes, *shape)
    np.testing.assert_allclose(known_model.band.fields(modes, *shape)[:, 0], maps, atol=1e-12)
    groups = list(aliasing_sets(known_model, maps, 1.0))
    assert sorted(np.concatenate([group.members for group in groups])) == list(
        range(len(amplitudes))
    )
    for group in groups:
        np.testing.assert_allclose(
            group.operator @ amplitudes[group.members].ravel(), group.observed[0], atol=1e-12
        )


def test_fit_recovers_a_known_process(known_model, realise):
    fitted = fit_mean_stochastic_model(realise(known_model, 30000, 0.25), known_model.band, 0.25)
    np.testing.assert_allclose(fitted.energy, known_model.energy, rtol=0.1)
    assert np.abs(fitted.rate / known_model.rate - 1).max() < 0.2
    assert np.mean(fitted.damping / known_model.damping) == pytest.approx(1, abs=0.02)
    lean = [model.structure[:, 1, 0] / model.structure[:, 0, 0] for model in (fitted, known_model)]
    assert np.median(np.abs(lean[0] / lean[1] - 1)) < 0.03


def test_filter_by_sets_equals_one_dense_filter_in_physical_space(known_model, rng):
    model, maps = known_model, rng.standard_normal((6, 4, 4))
    size = 2 * model.energy.size
    basis = model.layers(np.eye(size).view(complex).reshape(size, -1, 2))
    operator = sampled(model.band, basis, 4, 4).reshape(size, -1).T
    step = real_form(np.diag(np.exp(-0.5 * model.rate.ravel())))
    climate = np.diag(np.repeat(model.energy.ravel() / 2, 2))
    mean, covariance = np.zeros(size), climate
    for observed, found in zip(maps, msm_filter(model, maps, 0.5, 0.3 / 16), strict=True):
        mean, covariance = step @ mean, step @ (covariance - climate) @ step.T + climate
        gain = (
            covariance
            @ operator.T
            @ np.linalg.inv(operator @ covariance @ operator.T + 0.3 * np.eye(16))
        )
        mean = mean + gain @ (observed.ravel() - operator @ mean)
        covariance = covariance - gain @ operator @ covariance
        np.testing.assert_allclose(found, np.tensordot(mean, basis, 1), atol=1e-10)


def test_leading_eof_estimate_is_exact_when_the_other_eof_is_absent(known_model, rng):
    amplitudes = rng.standard_normal((2, *known_model.energy.shape)) * [1 + 2j, 0]
    modes = known_model.layers(amplitudes)
    np.testing.assert_allclose(
        leading_eof_estimate(known_model, sampled(known_model.band, modes, 10, 10)), modes
    )


def test_leading_eof_estimate_passes_through_the_samples(known_model, rng):
    maps = rng.standard_normal((1, 8, 8))
    modes = leading_eof_estimate(known_model, maps)
    np.testing.assert_allclose(
        sampled(known_model.band, modes, 8, 8), maps - maps.mean(), atol=1e-12
    )


def test_posterior_flux_is_calibrated_when_the_model_is_true(known_model, realise, rng):
    modes = realise(known_model, 4000, 1.0)
    maps = sampled(known_model.band, modes, 6, 6) + 0.6 * rng.standard_normal((4000, 6, 6))
    true = known_model.band.heat_flux(modes).sum(axis=1)
    posterior = posterior_flux(known_model, maps, 1.0, 0.01, 4, 4)
    score = (posterior.mean - true) / posterior.deviation
    assert (score.mean(), score.std()) == pytest.approx((0, 1), abs=0.06)
    assert np.std(posterior.mean - true) < true.std()


@pytest.mark.parametrize("largest", [2, 4])
def test_without_observations_the_posterior_is_the_climate(known_model, realise, largest):
    true = known_model.band.heat_flux(realise(known_model, 20000, 5.0)).sum(axis=1)
    posterior = posterior_flux(known_model, np.full((3, 4, 4), np.nan), 1.0, 0.01, largest, largest)
    np.testing.assert_allclose(posterior.mean, true.mean(), atol=0.03 * true.std())
    np.testing.assert_allclose(posterior.deviation, true.std(), rtol=0.03)
