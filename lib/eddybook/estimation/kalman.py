"""The Kalman filter and the RTS smoother, for any linear Gaussian model.

Both work on covariances, which is quick, and measure how much their subtractions cancel. Where
that would cost too many digits, as under a nearly flat prior, they start again on square roots.
"""

from dataclasses import dataclass

import numpy as np

from eddybook.errors import InputError
from eddybook.estimation import square_root
from eddybook.kernels import kalman as kernels

# A result's relative error is its cancellation times 1e-16, and up to a few hundred times more.
MOST_IN_FILTER = 1e7
MOST_IN_SMOOTHER = 1e9  # the filter's times the smoother's own


@dataclass(frozen=True)
class StateSpace:
    """x[t+1] = A x[t] + forcing + N(0, Q), and y[t] = H x[t] + N(0, R).

    Any part may have a leading time axis. Entry t of A, Q and the forcing leads from t to t + 1.
    """

    transition: np.ndarray  # A
    system_noise: np.ndarray  # Q
    operator: np.ndarray  # H
    observation_noise: np.ndarray  # R
    forcing: np.ndarray | None = None


@dataclass(frozen=True)
class Estimate:
    """A Gaussian estimate at each time. Times that have the same covariance share its storage."""

    mean: np.ndarray  # [time, state]
    distinct: np.ndarray  # [which, state, state]
    which: np.ndarray  # [time]

    @property
    def covariance(self) -> np.ndarray:
        """[time, state, state]"""
        return self.distinct[self.which]

    @property
    def variance(self) -> np.ndarray:
        """[time, state]"""
        return np.einsum("wii->wi", self.distinct)[self.which]


@dataclass(frozen=True)
class Filtered:
    """A filter's output, with what a smoother needs."""

    record: kernels.Record
    problem: kernels.Problem
    cancellation: float  # the worst that the covariance form met

    @property
    def transition(self) -> np.ndarray:
        """The stack of A."""
        return self.problem.transition

    @property
    def operator(self) -> np.ndarray:
        """The stack of H."""
        return self.problem.operator

    @property
    def forecast(self) -> Estimate:
        """The estimate from the data before each time."""
        return self._estimate(0)

    @property
    def analysis(self) -> Estimate:
        """The estimate from the data up to and including each time."""
        return self._estimate(1)

    def _estimate(self, kind: int) -> Estimate:
        means, _, covariances, _, which = self.record
        return Estimate(means[kind], covariances[kind, : which[-1] + 1], which)


@dataclass(frozen=True)
class Smoothed(Estimate):
    """The estimate from all the data."""

    pull: np.ndarray  # [time − 1, state]: Q pull[t] estimates the system noise from t to t + 1


def _plain(values: np.ndarray) -> np.ndarray:
    return np.require(values, float, ["C", "W"])  # one array type, so one compiled kernel


def _stack(name: str, values: np.ndarray, shape: tuple[int, ...], times: int) -> np.ndarray:
    values = _plain(values)
    stack = values[None] if values.ndim == len(shape) else values
    if stack.shape[1:] != shape or 1 != len(stack) < times or not np.isfinite(stack).all():
        raise InputError(
            f"the {name} must be finite, and {shape} once or for {times} times; got {values.shape}"
        )
    return stack


def update(
    mean: np.ndarray,
    covariance: np.ndarray,
    operator: np.ndarray,
    noise: np.ndarray,
    observed: np.ndarray,
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """One analysis: its mean, its covariance and the gain. NaN marks a missing observation."""
    still = StateSpace(np.eye(len(mean)), np.zeros(np.shape(covariance)), operator, noise)
    record = kalman_filter(still, np.asarray(observed)[None], mean, covariance).record
    return record.means[1, 0], record.covariances[1, 0], record.gains[0, 0].T


def kalman_filter(
    model: StateSpace,
    observed: np.ndarray,
    mean: np.ndarray,
    covariance: np.ndarray,
    steady_after: int | None = None,
) -> Filtered:
    """Filter observations [time, y], with NaN for missing, from a prior for the first time.

    A constant model's gain is reused once it has settled, or else from time `steady_after`.
    """
    return _filter(model, observed, mean, covariance, steady_after, len(observed))


def filtered_means(
    model: StateSpace, observed: np.ndarray, mean: np.ndarray, covariance: np.ndarray
) -> np.ndarray:
    """The analysis means of `kalman_filter`, which are quicker without the covariances' history."""
    return _filter(model, observed, mean, covariance, None, 2).record.means[1]


def _filter(
    model: StateSpace,
    observed: np.ndarray,
    mean: np.ndarray,
    covariance: np.ndarray,
    steady_after: int | None,
    kept: int,
) -> Filtered:
    (times, count), size = observed.shape, len(mean)
    forcing = np.zeros(size) if model.forcing is None else model.forcing
    problem = kernels.Problem(
        _stack("transition", model.transition, (size, size), times - 1),
        _stack("system noise", model.system_noise, (size, size), times - 1),
        _stack("forcing", forcing, (size,), times - 1),
        _stack("operator", model.operator, (count, size), times),
        _stack("observation noise", model.observation_noise, (count, count), times),
        _plain(observed),
        _stack("prior mean", mean, (size,), 1)[0],
        _stack("prior covariance", covariance, (size, size), 1)[0],
    )
    record = kernels.Record(
        np.empty((2, times, size)),
        np.empty((times, count)),
        np.empty((2, kept, size, size)),
        np.empty((2, kept, count, size)),
        np.zeros(times, np.int64),
    )
    steady_after = times if steady_after is None else steady_after
    cancellation = kernels.run_filter(problem, steady_after, record)
    if cancellation > MOST_IN_FILTER:
        square_root.run_filter(problem, steady_after, record)
    return Filtered(record, problem, cancellation)


def rts_smoother(filtered: Filtered) -> Smoothed:
    """Smooth a filter's output. Known forcing is in its forecasts already."""
    analysis = filtered.analysis
    times, size = analysis.mean.shape
    mean, pull = analysis.mean.copy(), np.zeros((times - 1, size))
    spread, which = np.empty((times, size, size)), np.zeros(times, np.int64)
    spread[0] = analysis.distinct[-1]
    if filtered.cancellation <= MOST_IN_FILTER:
        kernels.run_smoother(
            filtered.transition, filtered.operator, filtered.record, mean, pull, spread, which
        )
        smoothed = Smoothed(mean, spread[: which[0] + 1], which, pull)
        room = MOST_IN_SMOOTHER / filtered.cancellation
        if np.all(analysis.variance <= room * smoothed.variance):
            return smoothed
    square_root.run_smoother(filtered.problem, mean, spread, pull)
    return Smoothed(mean, spread, np.arange(times), pull)
