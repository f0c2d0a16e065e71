import numpy as np
import pytest
import scipy.linalg
from eddybook import InputError
from eddybook.estimation import kalman
from eddybook.estimation.kalman import (
    StateSpace,
    filtered_means,
    kalman_filter,
    rts_smoother,
    update,
)
from eddybook.kernels.kalman import update_root
from statsmodels.tsa.statespace.kalman_smoother import KalmanSmoother

STATES, SEEN = 4, 3


def covariances(rng, count, size):
    roots = rng.standard_normal((count, size, size))
    return roots @ roots.swapaxes(1, 2) + 0.1 * np.eye(size)


def problem(rng, times, varying):
    """A model with forcing and correlated errors, and data that are partly and wholly missing."""
    count = times if varying else 1
    parts = [
        0.4 * rng.standard_normal((count, STATES, STATES)),
        covariances(rng, count, STATES),
        rng.standard_normal((count, SEEN, STATES)),
        covariances(rng, count, SEEN),
        rng.standard_normal((times, STATES)),
    ]
    observed = rng.standard_normal((times, SEEN))
    observed[times // 2, 1] = observed[times // 2 + 2] = observed[0, 0] = np.nan
    return StateSpace(*parts), observed, rng.standard_normal(STATES), covariances(rng, 1, STATES)[0]


@pytest.fixture(params=["covariances", "square roots"])
def form(request, monkeypatch):
    if request.param == "square roots":
        monkeypatch.setattr(kalman, "MOST_IN_FILTER", 0)
    return request.param


@pytest.mark.parametrize("varying", [True, False])
def test_filter_and_smoother_equal_statsmodels(rng, varying, form):
    model, observed, mean, covariance = problem(rng, 200, varying)
    peer = KalmanSmoother(SEEN, STATES, tolerance=0)
    peer.bind(observed.copy())
    parts = {
        "transition": model.transition,
        "state_cov": model.system_noise,
        "design": model.operator,
        "obs_cov": model.observation_noise,
        "state_intercept": model.forcing,
        "selection": np.eye(STATES)[None],
    }
    for name, part in parts.items():
        setattr(peer, name, np.moveaxis(part, 0, -1))
    peer.initialize_known(mean, covariance)
    expected = peer.smooth()

    filtered = kalman_filter(model, observed, mean, covariance)
    smoothed = rts_smoother(filtered)
    for ours, theirs in (
        (filtered.forecast.mean, expected.predicted_state[:, :-1]),
        (filtered.analysis.mean, expected.filtered_state),
        (filtered.analysis.covariance, expected.filtered_state_cov),
        (smoothed.mean, expected.smoothed_state),
        (smoothed.covariance, expected.smoothed_state_cov),
        (
            (model.system_noise[:199] @ smoothed.pull[..., None])[..., 0],
            expected.smoothed_state_disturbance[:, :-1],
        ),
    ):
        np.testing.assert_allclose(ours, np.moveaxis(theirs, -1, 0), atol=1e-8)
    # A steady filter reuses its covariances.
    assert (len(smoothed.distinct) < 200) == (form == "covariances" and not varying)


def test_smoother_equals_one_batch_least_squares_solve(rng):
    times = 7
    model, observed, mean, covariance = problem(rng, times, varying=True)
    at = np.eye(times * STATES).reshape(times, STATES, -1)
    rows, targets, errors = [at[0]], [mean], [covariance]
    for t in range(times):
        seen = np.isfinite(observed[t])
        rows.append(model.operator[t][seen] @ at[t])
        targets.append(observed[t][seen])
        errors.append(model.observation_noise[t][np.ix_(seen, seen)])
        if t:
            rows.append(at[t] - model.transition[t - 1] @ at[t - 1])
            targets.append(model.forcing[t - 1])
            errors.append(model.system_noise[t - 1])
    weighted = np.linalg.solve(scipy.linalg.block_diag(*errors), np.vstack(rows)).T
    posterior = np.linalg.inv(weighted @ np.vstack(rows))
    smoothed = rts_smoother(kalman_filter(model, observed, mean, covariance))
    np.testing.assert_allclose(
        smoothed.mean.ravel(), posterior @ weighted @ np.concatenate(targets), atol=1e-10
    )
    np.testing.assert_allclose(smoothed.variance.ravel(), posterior.diagonal(), atol=1e-10)


@pytest.mark.parametrize("size", [2, 6])
@pytest.mark.parametrize("sign", [1, -1])  # the identity has a shorter path
def test_covariance_stays_symmetric_and_positive_with_very_precise_data(rng, size, sign):
    prior = 1e8 * covariances(rng, 1, size)[0]
    _, covariance, _ = update(
        np.zeros(size), prior, sign * np.eye(size), 1e-9 * np.eye(size), np.ones(size)
    )
    np.testing.assert_array_equal(covariance, covariance.T)
    np.testing.assert_allclose(np.linalg.eigvalsh(covariance), 1e-9, rtol=1e-3)


def test_a_state_known_exactly_does_not_break_the_smoother(rng, form):
    model = StateSpace(np.eye(2), np.diag([0.0, 0.0]), np.ones((1, 2)), np.eye(1))
    observed = rng.standard_normal((9, 1))
    smoothed = rts_smoother(kalman_filter(model, observed, np.array([2.0, 0]), np.diag([0.0, 1])))
    np.testing.assert_allclose(smoothed.mean, np.tile([2, (observed - 2).sum() / 10], (9, 1)))


def test_smooth_model_errors_do_not_break_the_smoother(rng, form):
    size, times = 30, 12
    noise = np.exp(-(((np.arange(size)[:, None] - np.arange(size)) / 8) ** 2))  # nearly singular
    shift = np.eye(size, k=1)
    observed = rng.standard_normal((times, size))
    model = StateSpace(shift, noise, np.eye(size), np.eye(size))
    smoothed = rts_smoother(kalman_filter(model, observed, np.zeros(size), noise))
    # All the states at once, as sums of past noise, conditioned on all the data.
    carry = sum(
        np.kron(np.eye(times, k=-n), np.linalg.matrix_power(shift, n)) for n in range(times)
    )
    prior = carry @ np.kron(np.eye(times), noise) @ carry.T
    gain = np.linalg.solve(prior + np.eye(len(prior)), prior).T
    np.testing.assert_allclose(smoothed.mean.ravel(), gain @ observed.ravel(), atol=1e-10)
    np.testing.assert_allclose(smoothed.variance.ravel(), gain.diagonal(), atol=1e-10)


@pytest.mark.parametrize("seen", [1, 2])
@pytest.mark.parametrize("reach", [0, 1, 2])
def test_the_narrow_paths_equal_the_dense_ones(rng, seen, reach):
    size = 9
    step = 0.5 * np.triu(np.tril(rng.standard_normal((size, size)), reach), -reach)
    noise, errors = covariances(rng, 1, size)[0], covariances(rng, 1, seen)[0]
    sees, observed = rng.standard_normal((seen, size)), rng.standard_normal((60, seen))
    narrow = StateSpace(step, noise, sees, errors), observed, np.zeros(size), noise
    # A negligible corner, and three observations that are always missing, force the dense paths.
    more = np.pad(observed, ((0, 0), (0, 3)), constant_values=np.nan)
    wide = StateSpace(step + 1e-200, noise, np.pad(sees, ((0, 3), (0, 0))), np.pad(errors, (0, 3)))
    dense = kalman_filter(wide, more, np.zeros(size), noise)
    np.testing.assert_allclose(filtered_means(*narrow), dense.analysis.mean, atol=1e-7)
    found, expected = rts_smoother(kalman_filter(*narrow)), rts_smoother(dense)
    np.testing.assert_allclose(found.mean, expected.mean, atol=1e-7)
    np.testing.assert_allclose(found.covariance, expected.covariance, atol=1e-6)


def test_a_steady_filter_keeps_its_gain(rng, form):
    model = StateSpace(np.eye(1), 0.01 * np.eye(1), np.eye(1), np.eye(1))
    observed = rng.standard_normal((9, 1))
    steady = kalman_filter(model, observed, np.zeros(1), 9 * np.eye(1), steady_after=3)
    gains = (steady.analysis.mean - steady.forecast.mean) / (observed - steady.forecast.mean)
    assert gains[0] > gains[1] > gains[2]
    np.testing.assert_allclose(gains[2:], gains[2, 0])


def test_square_root_update_equals_the_dense_one(rng):
    mean, root, operator = (
        rng.standard_normal(6),
        rng.standard_normal((6, 3)),
        rng.standard_normal(6),
    )
    expected = update(mean, root @ root.T, operator[None], np.array([[0.3]]), np.array([1.5]))
    update_root(mean, root, operator, 0.3, 1.5)
    np.testing.assert_allclose(mean, expected[0])
    np.testing.assert_allclose(root @ root.T, expected[1], atol=1e-12)


def test_too_few_matrices_are_refused(rng):
    model, observed, mean, covariance = problem(rng, 9, varying=True)
    with pytest.raises(InputError, match="transition"):
        kalman_filter(model, np.tile(observed, (2, 1)), mean, covariance)
