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
    """A filter's output: index 0 of the first axis is the forecast, and 1 the analysis."""

    means: np.ndarray  # [2, time, state]
    covariances: np.ndarray  # [2, which, state, state]
    which: np.ndarray  # [time]

    @property
    def forecast(self) -> Estimate:
        """The estimate from the data before each time."""
        return Estimate(self.means[0], self.covariances[0, : self.which[-1] + 1], self.which)

    @property
    def analysis(self) -> Estimate:
        """The estimate from the data up to and including each time."""
        return Estimate(self.means[1], self.covariances[1, : self.which[-1] + 1], self.which)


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
    gain = kernels.update_covariance(
        _plain(covariance), operator, _plain(noise), observed, analysis
    )
    kernels.update_mean(mean, gain, operator, observed)
    return mean, analysis, gain


def kalman_filter(
    model: StateSpace, observed: np.ndarray, mean: np.ndarray, covariance: np.ndarray
) -> Filtered:
    """Filter observations [time, y], with NaN for missing, from a prior for the first time."""
    (times, count), size = observed.shape, len(mean)
    result = Filtered(
        np.empty((2, times, size)), np.empty((2, times, size, size)), np.zeros(times, int)
    )
    result.means[0, 0], result.covariances[0, 0] = mean, covariance
    kernels.run_filter(
        _stack("transition", model.transition, (size, size), times - 1),
        _stack("system noise", model.system_noise, (size, size), times - 1),
        _stack(
            "forcing",
            np.zeros(size) if model.forcing is None else model.forcing,
            (size,),
            times - 1,
        ),
        _stack("operator", model.operator, (count, size), times),
        _stack("observation noise", model.observation_noise, (count, count), times),
        _plain(observed),
        result.means,
        result.covariances,
        result.which,
    )
    return result


def steady_filter(
    model: StateSpace, observed: np.ndarray, mean: np.ndarray, covariance: np.ndarray, after: int
) -> Filtered:
    """Filter exactly for `after` times, then keep that gain. Only the forcing may vary in time."""
    if np.isnan(observed).any():
        raise InputError("a steady filter cannot take missing observations")
    start = kalman_filter(model, observed[:after], mean, covariance)
    last = start.covariances[0, start.which[-1]]
    gain = update(mean, last, model.operator, model.observation_noise, observed[0])[2]
    means = np.pad(start.means, ((0, 0), (0, len(observed) - len(start.which)), (0, 0)))
    forcing = np.zeros(len(mean)) if model.forcing is None else model.forcing
    for t in range(after, len(observed)):
        known = forcing if forcing.ndim == 1 else forcing[t - 1]
        means[:, t] = model.transition @ means[1, t - 1] + known
        kernels.update_mean(means[1, t], gain, _plain(model.operator), _plain(observed[t]))
    which = np.pad(start.which, (0, len(observed) - len(start.which)), "edge")
    return Filtered(means, start.covariances, which)


def rts_smoother(filtered: Filtered, transition: np.ndarray) -> Smoothed:
    """Smooth a filter's output. Known forcing is in its forecasts already."""
    times, size = filtered.means.shape[1:]
    mean, pull = filtered.means[1].copy(), np.zeros((times - 1, size))
    spread, which = np.empty((times, size, size)), np.zeros(times, int)
    spread[0] = filtered.covariances[1, filtered.which[-1]]
    steps = _stack("transition", transition, (size, size), times - 1)
    kernels.run_smoother(
        steps, filtered.means, filtered.covariances, filtered.which, mean, pull, spread, which
    )
    return Smoothed(mean, spread[: which[0] + 1], which, pull)
