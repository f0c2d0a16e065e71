"""SSH assimilated into the barotropic model: chapter 4 of Chechelnitsky (1996)."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from eddybook.earth import DAY
from eddybook.estimation import kalman
from eddybook.models.barotropic import Barotropic
from eddybook.progress import steps

CYCLE = 9.9156 * DAY  # TOPEX/POSEIDON's repeat
COVARIANCE_BYTES = 1e9  # the most that a filter and smoother may store at once


@dataclass(frozen=True)
class Errors:
    """Variances in m², and the scales (x, y) of their Gaussian correlations in m (section 4.4)."""

    model: float = 1e-4  # Q, for each cycle
    data: float = 2e-4  # R
    initial: float = 4e-4  # P(0)
    model_scales: tuple[float, float] = (1000e3, 400e3)
    data_scales: tuple[float, float] = (200e3, 200e3)
    white_share: float = 0.0  # of each, which keeps them invertible on a fine grid


@dataclass(frozen=True)
class Assimilation:
    """Series [time, cell], in m."""

    forecast: np.ndarray
    filtered: np.ndarray
    smoothed: np.ndarray
    variances: np.ndarray  # [3, time, cell], of those three
    control: np.ndarray  # the smoother's estimate of the model's error in the step to each time


@dataclass(frozen=True)
class Problem:
    """The model, and anomalies [time, cell] of the SSH and of the wind's forcing w."""

    model: Barotropic
    seconds: np.ndarray
    observed: np.ndarray  # NaN where missing; on the boundary, that counts as zero
    wind: np.ndarray
    errors: Errors = Errors()

    def state_space(self, times: slice = slice(None)) -> kalman.StateSpace:
        """Eqs. 4.1 and 4.5. The known forcing is the wind's and the boundary's."""
        gaps, which = np.unique(np.diff(self.seconds[times]).round(), return_inverse=True)
        size = self.observed.shape[1]
        forcing = self._step_each(np.zeros((len(which), size)), times)
        stack = which if len(gaps) > 1 else 0
        return kalman.StateSpace(
            np.array([self.model.transition(gap) for gap in gaps])[stack],
            (gaps[stack] / CYCLE)[..., None, None] * self._noise[0],
            np.eye(size),
            self._noise[1],
            forcing,
        )

    def assimilate(self, steady_after: int | None = None) -> Assimilation:
        """Filter and smooth, starting from the first map.

        A record whose covariances would not fit in memory goes in overlapping windows. The filter
        is still exact, and the smoother sees at least a third of a window ahead.
        """
        times, size = self.observed.shape
        window = max(9, int(COVARIANCE_BYTES / (7 * 8 * size**2)))
        means, variances = np.empty((2, 3, times, size))
        control = np.zeros((times, size))
        observed = self.observed.copy()
        mean, covariance = np.nan_to_num(observed[0]), self._noise[2]
        observed[0] = np.nan  # it is the prior already
        stride = 2 * window // 3
        starts = range(0, max(times - window, 0) + stride, stride)
        for start in steps(starts, "filtering"):
            span = slice(start, min(start + window, times))
            space = self.state_space(span)
            filtered = kalman.kalman_filter(space, observed[span], mean, covariance, steady_after)
            smoothed = kalman.rts_smoother(filtered)
            for n, estimate in enumerate((filtered.forecast, filtered.analysis, smoothed)):
                means[n, span], variances[n, span] = estimate.mean, estimate.variance
            control[span][1:] = (space.system_noise @ smoothed.pull[..., None])[..., 0]
            if span.stop < times:
                mean = filtered.forecast.mean[stride]
                covariance = filtered.forecast.distinct[filtered.forecast.which[stride]].copy()
            del space, filtered, smoothed, estimate  # before the next window's are made
        return Assimilation(means[0], means[1], means[2], variances, control)

    def simulate(self) -> np.ndarray:
        """Each map but the last, carried to the next time by the model alone."""
        return self._step_each(np.nan_to_num(self.observed[:-1]), slice(None))

    def _step_each(self, starts: np.ndarray, times: slice) -> np.ndarray:
        """Carry starts[t] to time t + 1, with the wind and the boundary's data."""
        edges, wind = np.nan_to_num(self.observed[times]).T, self.wind[times].T
        gaps, ends = np.diff(self.seconds[times]).round(), np.empty(starts.shape)
        for gap in np.unique(gaps):
            now = np.flatnonzero(gaps == gap)
            given = [(series[:, now], series[:, now + 1]) for series in (edges, wind)]
            ends[now] = self.model.advance(starts[now].T, gap, *given).T
        return ends

    @cached_property
    def _noise(self) -> list[np.ndarray]:
        """Q, R and P(0). Distances along x are at the mean latitude, which keeps them positive."""
        mesh, errors = self.model.mesh, self.errors
        rows, columns = np.nonzero(self.model.wet)
        apart = columns[:, None] - columns
        if mesh.periodic:  # the chord
            turn = self.model.wet.shape[1]
            apart = turn / np.pi * np.sin(np.pi * apart / turn)
        east, north = apart * mesh.dx[rows].mean(), mesh.y[rows, None] - mesh.y[rows]

        def gaussian(variance: float, scales: tuple[float, float]) -> np.ndarray:
            shape = np.exp(-((east / scales[0]) ** 2) - (north / scales[1]) ** 2)
            return variance * (
                (1 - errors.white_share) * shape + errors.white_share * np.eye(len(rows))
            )

        return [
            gaussian(errors.model, errors.model_scales),
            gaussian(errors.data, errors.data_scales),
            gaussian(errors.initial, errors.data_scales),
        ]


def spatial_variance(series: np.ndarray) -> np.ndarray:
    """Each time's variance over its known cells (Eq. 4.36); NaN if it has fewer than two."""
    return np.ma.masked_invalid(series.reshape(len(series), -1)).var(axis=1, ddof=1).filled(np.nan)


def explained_variances(
    observed: np.ndarray, result: Assimilation, cells: np.ndarray | slice = slice(None)
) -> dict[str, np.ndarray]:
    """E_h and the E of Eq. 4.41, at each time but the first."""
    data = observed[1:, cells]
    estimates = {
        "forecast": result.forecast[1:],
        "filter": result.filtered[1:],
        "smoother": result.smoothed[1:],
        "persistence": result.filtered[:-1],
    }
    total = spatial_variance(data)
    return {"data": total} | {
        name: total - spatial_variance(data - estimate[:, cells])
        for name, estimate in estimates.items()
    }
