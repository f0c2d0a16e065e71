"""The Kalman filter and the RTS smoother, for any linear Gaussian model."""

from dataclasses import dataclass

import numpy as np

from eddybook.errors import InputError
from eddybook.kernels import kalman as kernels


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
    """A filter's output, with the stacks of A and H that a smoother needs."""

    record: kernels.Record
    transition: np.ndarray
    operator: np.ndarray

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
    mean, analysis = np.array(mean, float), np.empty(covariance.shape)
    operator, observed = _plain(operator), _plain(observed)
    gain_t, _ = kernels.update_covariance(
        _plain(covariance), operator, _plain(noise), observed, analysis
    )
    kernels.update_mean(mean, gain_t, operator, observed, np.empty(len(observed)))
    return mean, analysis, gain_t.T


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
    transition = _stack("transition", model.transition, (size, size), times - 1)
    operator = _stack("operator", model.operator, (count, size), times)
    record = kernels.Record(
        np.empty((2, times, size)),
        np.empty((times, count)),
        np.empty((2, kept, size, size)),
        np.empty((2, kept, count, size)),
        np.zeros(times, np.int64),
    )
    record.means[0, 0], record.covariances[0, 0] = mean, covariance
    kernels.run_filter(
        transition,
        _stack("system noise", model.system_noise, (size, size), times - 1),
        _stack("forcing", forcing, (size,), times - 1),
        operator,
        _stack("observation noise", model.observation_noise, (count, count), times),
        _plain(observed),
        times if steady_after is None else steady_after,
        record,
    )
    return Filtered(record, transition, operator)


def rts_smoother(filtered: Filtered) -> Smoothed:
    """Smooth a filter's output. Known forcing is in its forecasts already."""
    analysis = filtered.analysis
    times, size = analysis.mean.shape
    mean, pull = analysis.mean.copy(), np.zeros((times - 1, size))
    spread, which = np.empty((times, size, size)), np.zeros(times, np.int64)
    spread[0] = analysis.distinct[-1]
    kernels.run_smoother(
        filtered.transition, filtered.operator, filtered.record, mean, pull, spread, which
    )
    return Smoothed(mean, spread[: which[0] + 1], which, pull)
