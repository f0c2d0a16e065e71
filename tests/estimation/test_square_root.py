"""The filter and smoother at the extremes, against the textbook's equations in 120 digits."""

import decimal

import numpy as np
import pytest
from eddybook import InputError
from eddybook.estimation import kalman
from eddybook.estimation.kalman import StateSpace, filtered_means, kalman_filter, rts_smoother

PRIORS = 10.0 ** np.arange(0, 13)


def inverse(matrix):
    size = len(matrix)
    both = np.hstack([matrix, np.eye(size, dtype=int).astype(object)])
    for i in range(size):
        both[i] = both[i] / both[i, i]
        for j in {*range(size)} - {i}:
            both[j] = both[j] - both[j, i] * both[i]
    return both[:, size:]


def exact(model, observed, mean, covariance):
    """Means and covariances of the forecast, the analysis and the smoother; and the pull."""
    digits = np.vectorize(decimal.Decimal, [object])
    step, sees, noise = map(digits, (model.transition, model.operator, model.observation_noise))
    shocks = digits(np.broadcast_to(model.system_noise, (len(observed) - 1, *step.shape)))
    forecasts, analyses = [(digits(mean), digits(covariance))], []
    with decimal.localcontext(prec=120):
        for t, y in enumerate(observed):
            (x, p), seen = forecasts[-1], np.isfinite(y)
            if seen.any():
                h = sees[seen]
                gain = p @ h.T @ inverse(h @ p @ h.T + noise[np.ix_(seen, seen)])
                x, p = x + gain @ (digits(y[seen]) - h @ x), p - gain @ h @ p
            analyses.append((x, p))
            if t < len(shocks):
                forecasts.append((step @ x, step @ p @ step.T + shocks[t]))
        smoothed, pulls = [analyses[-1]], []
        for (x, p), (x_f, p_f) in zip(analyses[-2::-1], forecasts[:0:-1], strict=True):
            (x_s, p_s), weights = smoothed[0], inverse(p_f)
            gain = p @ step.T @ weights
            pulls.insert(0, weights @ (x_s - x_f))
            smoothed.insert(0, (x + gain @ (x_s - x_f), p + gain @ (p_s - p_f) @ gain.T))
    kinds = [
        [np.array(part, float) for part in zip(*k, strict=True)]
        for k in (forecasts, analyses, smoothed)
    ]
    return kinds, np.array(pulls, float)


def assert_exact(*problem, tolerance=1e-4):
    filtered = kalman_filter(*problem)
    smoothed = rts_smoother(filtered)
    expected, pull = exact(*problem)
    estimates = filtered.forecast, filtered.analysis, smoothed
    for found, (mean, covariance) in zip(estimates, expected, strict=True):
        deviation = np.sqrt(np.einsum("tii->ti", covariance))
        scale = deviation[:, None] * deviation[..., None]
        assert np.abs((found.mean - mean) / deviation).max() < tolerance
        assert np.abs((found.covariance - covariance) / scale).max() < tolerance
        np.testing.assert_array_equal(found.covariance, found.covariance.mT)
        assert np.linalg.eigvalsh(found.covariance / scale).min() > -1e-14
    np.testing.assert_allclose(smoothed.pull, pull, atol=tolerance * max(1, np.abs(pull).max()))
    np.testing.assert_array_equal(filtered_means(*problem), filtered.analysis.mean)
    return smoothed


def seasonal(rng):
    """A level and an annual cycle, whose sum is observed weekly for two years."""
    c, s = np.cos(2 * np.pi / 52), np.sin(2 * np.pi / 52)
    step = np.array([[1, 0, 0], [0, c, s], [0, -s, c]])
    model = StateSpace(step, 1e-3 * np.eye(3), np.array([[1.0, 1, 0]]), np.array([[0.04]]))
    cycle = 3 + np.sin(2 * np.pi * np.arange(104) / 52)
    return model, (cycle + 0.2 * rng.standard_normal(104))[:, None]


@pytest.mark.parametrize("prior", PRIORS)
@pytest.mark.parametrize("gaps", [[], [0, 1, 2, 4, *range(6, 30), 103], range(3, 104)])
def test_a_level_and_a_cycle_under_any_prior(rng, prior, gaps):
    model, observed = seasonal(rng)
    observed[gaps] = np.nan
    assert_exact(model, observed, np.zeros(3), prior * np.eye(3))


@pytest.mark.parametrize("seed", range(150))
def test_random_models_with_gaps_and_partly_flat_priors(seed):
    rng = np.random.default_rng(seed)
    size, count, times = rng.integers(1, 6), rng.integers(1, 5), 14

    def covariance(n, scales):
        root = rng.standard_normal((n, n + 1)) * np.sqrt(scales)[..., None]
        return root @ root.T

    step = rng.choice([0, 1]) * np.eye(size) + 10 ** rng.uniform(-2, 0) * rng.standard_normal(
        (size, size)
    )
    sees = np.eye(size) if seed % 3 == 0 else rng.standard_normal((count, size))
    sees = sees * (rng.random(sees.shape) < 0.7) if seed % 3 == 1 else sees
    shocks, noise = (covariance(n, 10 ** rng.uniform(-6, 0)) for n in (size, len(sees)))
    observed = np.sqrt(noise.diagonal()) * rng.standard_normal((times, len(sees)))
    observed[rng.random(observed.shape) < 0.3] = observed[: rng.integers(4)] = np.nan
    prior = covariance(size, np.where(rng.random(size) < 0.7, rng.choice(PRIORS), 1e-2))
    assert_exact(StateSpace(step, shocks, sees, noise), observed, np.zeros(size), prior)


@pytest.mark.parametrize("prior", PRIORS[::3])
def test_two_levels_of_which_only_the_sum_is_ever_seen(rng, prior):
    model = StateSpace(np.eye(2), 1e-7 * np.eye(2), np.ones((1, 2)), np.array([[1e-6]]))
    assert_exact(model, 1e-3 * rng.standard_normal((20, 1)), np.zeros(2), prior * np.eye(2))


def test_a_model_that_forgets_everything_halfway(rng):
    model, observed = seasonal(rng)
    shocks = np.tile(model.system_noise, (103, 1, 1))
    shocks[50] = 1e12 * np.eye(3)
    model = StateSpace(model.transition, shocks, model.operator, model.observation_noise)
    assert_exact(model, observed, np.zeros(3), np.eye(3))


def test_one_update_averages_two_measurements_of_an_unknown():
    found = kalman.update(
        np.zeros(1), np.array([[1e12]]), np.ones((2, 1)), 0.04 * np.eye(2), np.array([1.0, 2])
    )
    np.testing.assert_allclose(np.concatenate(found, axis=None), [1.5, 0.02, 0.5, 0.5], rtol=1e-6)


def test_perfect_data_may_repeat_what_is_known():
    sees = np.array([[1.0, 1, 0], [3, 3, 0], [0, 0, 0], [1, 0, 0]])
    model = StateSpace(np.eye(3), np.zeros((3, 3)), sees, np.diag([0, 0, 0, 1.0]))
    observed = np.array([[0.7, 2.1, 0, value] for value in (1.0, 2, 3, 6)])
    smoothed = rts_smoother(kalman_filter(model, observed, np.zeros(3), 1e12 * np.eye(3)))
    np.testing.assert_allclose(smoothed.mean, np.tile([3, -2.3, 0], (4, 1)), atol=1e-3)
    np.testing.assert_allclose(smoothed.variance, np.tile([0.25, 0.25, 1e12], (4, 1)), rtol=1e-6)


def test_an_infinite_prior_is_refused(rng):
    with pytest.raises(InputError, match="prior covariance must be finite"):
        kalman_filter(*seasonal(rng), np.zeros(3), np.diag([np.inf] * 3))
