"""The two-step filter with a state at every point, and with its errors fitted to the record."""

from dataclasses import dataclass, replace

import numpy as np

from eddybook.earth import HEAT_CAPACITY, WEEK
from eddybook.estimation import kalman
from eddybook.experiment import Workers
from eddybook.models.mixed_layer import Forcing, MixedLayer
from eddybook.numerics.harmonics import SeasonalCycle, anomalies

GAIN = 0.8  # the paper's, for the flux that drives the depth
GAINS = np.array([0.1, 0.15, 0.2, 0.3, 0.4, 0.5, 0.65, 0.8, 0.95])  # tried for the final estimate
LEAST_SCATTER = 5.0  # W m⁻²: no budget is better than this
SLOW = 13  # weeks: anything quicker is scatter
DEPTH_DOUBT = 0.3  # the relative error of a depth whose inputs had to be filled in
USUAL_ANOMALY = 50.0  # W m⁻²: the rms of the true flux's weekly anomalies, at mid-latitudes
USUAL_SKILL = 0.55  # the residual's correlation with them
CELLS_AT_ONCE = 200  # in one piece of work


@dataclass(frozen=True)
class Weeks:
    """A record with its gaps filled. The arrays are [week, y, x]."""

    sst: np.ndarray  # at the weeks' edges, so one more
    depth: np.ndarray  # at the weeks' edges; NaN where it is to be predicted
    forcing: Forcing  # a segment for each week
    sst_coverage: np.ndarray  # the share of each week that was observed
    sunlight_coverage: np.ndarray
    wind_coverage: np.ndarray
    depth_coverage: np.ndarray  # of the given depth, or of the stress that predicts it


def budget_residual(
    model: MixedLayer, record: Weeks, first_depth: np.ndarray | None = None
) -> tuple[np.ndarray, np.ndarray]:
    """Each week's flux that closes the heat budget, and its mean depth."""
    flux, mean_depth = np.empty((2, len(record.sst) - 1, *model.wet.shape))
    depth = np.full(model.wet.shape, min(50.0, model.max_depth))
    # A first pass finds the starting depth: that of a year later, or else of a month later.
    spin_up = (52 if len(flux) >= 52 else 4) * bool(np.isnan(record.depth[0][model.wet]).any())
    if first_depth is not None:
        spin_up, depth = 0, np.where(np.isnan(first_depth), depth, first_depth)
    for count in (spin_up, len(flux)):
        depth = np.where(np.isnan(record.depth[0]), depth, record.depth[0])
        heating = (record.sst[1] - record.sst[0]) / WEEK
        for week in range(count):
            forcing = replace(record.forcing[week : week + 1], depth=record.depth[week + 1])
            for gain in (GAIN, 0.0):  # Eq. 12, and the rerun
                run = model.run(record.sst[week], depth, replace(forcing, heating=heating), WEEK)
                misfit = (record.sst[week + 1] - run.temperature) / WEEK
                heating = heating + gain * misfit
            flux[week] = run.mean_flux + HEAT_CAPACITY * run.mean_depth * misfit
            depth, mean_depth[week] = run.depth, run.mean_depth
    return flux, mean_depth


def _random_walk(series: np.ndarray, gain: float, noise: np.ndarray) -> kalman.Filtered:
    """Filter a random walk whose steps give `gain` when the noise's variance is one."""
    one = np.ones((1, 1))
    model = kalman.StateSpace(one, gain**2 / (1 - gain) * one, one, noise[:, None, None])
    return kalman.kalman_filter(model, series[:, None], np.zeros(1), 1e8 * one)


def _fit(series: np.ndarray, gain: float, noise: np.ndarray) -> tuple[float, float]:
    """The likeliest scale of all the variances, and minus twice the log-likelihood there."""
    forecast = _random_walk(series, gain, noise).forecast
    used = np.flatnonzero(np.isfinite(series))[1:]  # the first value only starts the filter
    spread = (forecast.variance[:, 0] + noise)[used]
    scale = max(np.mean((series - forecast.mean[:, 0])[used] ** 2 / spread), 1e-12)
    return scale, len(used) * np.log(scale) + np.log(spread).sum()


def _scatter(series: np.ndarray) -> float:
    """The mean square about a running mean. The fit misses it if coarse rows have smoothed it."""
    values = series[np.isfinite(series)]
    padded = np.pad(values, SLOW // 2, "reflect", reflect_type="odd")
    return float(np.mean((values - np.convolve(padded, np.ones(SLOW) / SLOW, "valid")) ** 2))


def steadied(series: np.ndarray) -> np.ndarray:
    """A weekly series with a little of each neighbour, which undoes some of the SST's noise."""
    return np.convolve(np.pad(series, 1, "edge"), np.array([1, 5, 1]) / 7, "valid")


def _with_weather(residual: np.ndarray, slow: np.ndarray, sunlight: np.ndarray) -> np.ndarray:
    """The residual's seasonal cycle, plus its anomalies shrunk to the size that is likely true.

    `slow`, the random walk's estimate, stands in for the cycle of a short record. It is also the
    better one where the anomalies change smoothly, since weather and noise do not.
    """
    seconds = WEEK * np.arange(len(slow))
    cycle = SeasonalCycle.fit(seconds, residual)
    if cycle.coefficients[1:].any():
        base = cycle(seconds) + 0.5 * anomalies(seconds, sunlight)  # clouds also keep heat in
    else:
        base = slow
    found = np.where(np.isnan(residual), slow, residual) - base
    size = max(float(np.sqrt(np.mean(steadied(found) ** 2))), 1e-9)
    shrunk = base + min(USUAL_SKILL * USUAL_ANOMALY / size, 0.6) * steadied(found)
    memory = found[1:] @ found[:-1] / max(found @ found, 1e-9)
    return shrunk + np.clip((memory - 0.6) / 0.2, 0, 1) * (slow - shrunk)


@dataclass(frozen=True)
class Cells:
    """Some cells' series [cell, week], which can be smoothed apart from the others."""

    gain: float
    rest: np.ndarray  # the residual less the sunlight
    sunlight: np.ndarray
    noise: np.ndarray  # its variance, over that of a week that is fully observed
    guessed: np.ndarray  # the variance that filled gaps add

    @classmethod
    def of(cls, residual: np.ndarray, record: Weeks) -> "Cells":
        """All those that have a residual, with the gain that is likeliest for them."""
        wet = np.isfinite(residual[0])
        sunlight, seen = record.forcing.sunlight[:, wet], record.sst_coverage[:, wet]
        rest = np.where(seen > 0, residual[:, wet] - sunlight, np.nan).T
        noise = (1 / np.where(seen > 0, seen, 1)).T
        sample = range(0, len(rest), max(1, len(rest) // 40))
        gain = min(GAINS, key=lambda gain: sum(_fit(rest[n], gain, noise[n])[1] for n in sample))
        unlit = 1 - record.sunlight_coverage[:, wet]
        cloudiness = np.mean(anomalies(WEEK * np.arange(len(seen)), sunlight) ** 2, axis=0)
        typical = DEPTH_DOUBT**2 * np.mean(residual[:, wet] ** 2, axis=0)
        guessed = (unlit * cloudiness + (1 - record.depth_coverage[:, wet]) * typical).T
        return cls(gain, rest, sunlight.T, noise, guessed)

    def __getitem__(self, some: slice) -> "Cells":
        series = self.rest, self.sunlight, self.noise, self.guessed
        return Cells(self.gain, *(np.ascontiguousarray(one[some]) for one in series))

    def smoothed(self) -> np.ndarray:
        """[cell, flux and error, week]."""
        found = np.empty((len(self.rest), 2, self.rest.shape[1]))
        series = zip(found, self.rest, self.sunlight, self.noise, self.guessed, strict=True)
        for (flux, error), rest, sunlight, noise, guessed in series:
            scale = max(_fit(rest, self.gain, noise)[0], LEAST_SCATTER**2)
            walk = kalman.rts_smoother(_random_walk(rest, self.gain, noise + guessed / scale))
            flux[:] = _with_weather(rest + sunlight, walk.mean[:, 0] + sunlight, sunlight)
            error[:] = np.sqrt(scale * walk.variance[:, 0] + max(scale, _scatter(rest)) + guessed)
        return found


def smooth_flux(residual: np.ndarray, record: Weeks, workers: Workers) -> np.ndarray:
    """The net flux and its standard error [2, week, y, x], from the budget alone.

    The sunlight is known, so the rest of the flux is a random walk, whose gain is the likeliest.
    The weekly scatter about it is part weather and part error of the budget. A share of it is kept,
    but the data cannot say how much is true, so it all counts as error.
    """
    cells, found = Cells.of(residual, record), np.full((2, *residual.shape), np.nan)
    parts = [(cells[n : n + CELLS_AT_ONCE],) for n in range(0, len(cells.rest), CELLS_AT_ONCE)]
    smoothed = np.concatenate(workers.map(Cells.smoothed, parts, "cells"))
    found[..., np.isfinite(residual[0])] = np.moveaxis(smoothed, 0, -1)
    return found
