"""The weekly two-step filter of Kelly and Qiu (1995), section 3: first the flux, then the SST."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np

from eddybook.earth import WEEK
from eddybook.estimation import kalman
from eddybook.estimation.eofs import Modes
from eddybook.models.mixed_layer import Forcing, MixedLayer, Run
from eddybook.numerics.ties import at_most

State = tuple[np.ndarray, np.ndarray]  # maps of the temperature and the depth
OVERLAP = 0.5  # the correlation of the errors of two-week averages that are a week apart


@dataclass(frozen=True)
class SstMaps:
    """Maps [week, y, x] at the start of each week and the end of the last, in °C."""

    values: np.ndarray
    errors: np.ndarray

    @property
    def tendency(self) -> np.ndarray:
        """The change in each week, in K s⁻¹."""
        return np.diff(self.values, axis=0) / WEEK

    @property
    def tendency_variance(self) -> np.ndarray:
        """The variance of its error."""
        return (1 - OVERLAP) * (self.errors[1:] ** 2 + self.errors[:-1] ** 2) / WEEK**2

    def modes(self, temperature: int, tendency: int, smoothing: float) -> tuple[Modes, Modes]:
        """So many smoothed EOFs of each, from all but the tenth of the maps with most error."""

        def leading(maps: np.ndarray, variance: np.ndarray, count: int) -> Modes:
            size = np.nanmean(variance, axis=(1, 2))
            return Modes.of(maps[at_most(size, np.quantile(size, 0.9))], count, smoothing)

        return (
            leading(self.values - self.values.mean(axis=0), self.errors**2, temperature),
            leading(self.tendency, self.tendency_variance, tendency),
        )


@dataclass(frozen=True)
class FilterSettings:
    """The filter's choices. The defaults are those of the paper's final run."""

    temperature_modes: int = 30
    flux_modes: int = 4
    temperature_gain: float = 0.8
    first_gain: float = 0.8  # for the first mode of Q / h
    other_gain: float = 0.17
    residual_kept: float = 0.8  # γ in Eq. 20
    smoothing: float = 1.0  # cells: takes about half of a feature that is three cells wide
    depth_constraint: float = 0.0  # c in Eq. 13
    local_errors: bool = False  # weight each point by its own error, and not by the map's mean


@dataclass
class _Tracker:
    """The Kalman filter of one set of modes, each a random walk (Eqs. 7 to 11).

    As in the paper, the data's error variance is shared among the modes as their own variance is.
    The model's is then whatever gives `gains` in a week with the usual data error.
    """

    modes: Modes
    gains: np.ndarray
    variances: np.ndarray  # [week, y, x]
    local: bool
    observed: list[np.ndarray] = field(default_factory=list)
    noises: list[np.ndarray] = field(default_factory=list)

    def __post_init__(self) -> None:
        usual = float(np.nanmean(self.variances))
        noise = usual * self.modes.shares[0] / np.nanmean(self.modes.patterns[0] ** 2)
        self.scale = np.sqrt(noise / np.diag(self.modes.covariance(usual)))
        self.system_noise = np.diag(noise * self.gains**2 / (1 - self.gains))
        self.prior = self.covariance = np.diag(noise * self.gains / (1 - self.gains))

    def analyse(self, forecast: np.ndarray, misfit: np.ndarray) -> np.ndarray:
        """The next week's amplitudes, from their forecast and a map of data minus model."""
        variance = self.variances[len(self.observed)]
        variance = variance if self.local else np.nanmean(variance)
        self.observed.append(forecast + self.modes.project(misfit, variance))
        self.noises.append(self.scale[:, None] * self.modes.covariance(variance) * self.scale)
        mean, covariance, _ = kalman.update(
            forecast, self.covariance, np.eye(len(forecast)), self.noises[-1], self.observed[-1]
        )
        self.covariance = covariance + self.system_noise
        return mean

    def smoothed(self, first: np.ndarray) -> kalman.Smoothed:
        """Eqs. 14 to 16, for a filter whose forecast was always its last analysis."""
        same = np.eye(len(first))
        model = kalman.StateSpace(same, self.system_noise, same, np.array(self.noises))
        filtered = kalman.kalman_filter(model, np.array(self.observed), first, self.prior)
        return kalman.rts_smoother(filtered)


@dataclass(frozen=True)
class FluxEstimate:
    """The filter's result. The first axis of each array is the week."""

    modes: Modes  # of Q / (ρ c h), in K s⁻¹
    amplitudes: np.ndarray  # from the filter
    smoothed: kalman.Smoothed  # the same from the smoother, with their errors
    filtered_flux: np.ndarray  # W m⁻²
    flux: np.ndarray  # W m⁻², from a second run of the model with the smoother's amplitudes
    depth: np.ndarray  # m: the weekly mean, in that run
    tendency_misfit: np.ndarray  # K s⁻¹: data minus model, with the revised flux
    innovations: np.ndarray  # of the temperature's modes


def two_step_filter(
    model: MixedLayer,
    forcing: Forcing,
    sst: SstMaps,
    first_depth: np.ndarray,
    settings: FilterSettings,
    usual_depth: np.ndarray | None = None,
) -> FluxEstimate:
    """Estimate the surface flux of each week.

    `forcing` is daily, and its net flux is the time mean of Eq. 18. `usual_depth` is the
    climatology at each map's time, for the depth constraint. The first week's guess is whatever
    closes that week's budget, where the paper takes a weather model's flux.
    """
    shapes, modes = sst.modes(settings.temperature_modes, settings.flux_modes, settings.smoothing)
    gains = np.where(np.arange(len(modes.shares)), settings.other_gain, settings.first_gain)
    flux_filter = _Tracker(modes, gains, sst.tendency_variance, settings.local_errors)
    mean_sst, tendency = sst.values.mean(axis=0), sst.tendency

    def run_week(week: int, state: State, amplitudes: np.ndarray) -> tuple[Run, np.ndarray]:
        """The model's week, and the data's tendency less its own."""
        days = replace(forcing[7 * week : 7 * week + 7], heating=modes.expand(amplitudes))
        run = model.run(*state, days, WEEK)
        return run, tendency[week] - (run.temperature - state[0]) / WEEK

    def sweep(heating: Callable[[int, State], np.ndarray]) -> list[np.ndarray]:
        """Go through the weeks with these amplitudes of Q / h, and correct the SST after each."""
        gains = np.full(len(shapes.shares), settings.temperature_gain)
        sst_filter = _Tracker(shapes, gains, sst.errors[1:] ** 2, settings.local_errors)
        state, weeks = (sst.values[0], first_depth), []
        for week in range(len(tendency)):
            run, misfit = run_week(week, state, heating(week, state))
            forecast = shapes.project(run.temperature - mean_sst)
            residual = run.temperature - mean_sst - shapes.expand(forecast)
            analysis = sst_filter.analyse(forecast, sst.values[week + 1] - run.temperature)
            temperature = mean_sst + shapes.expand(analysis) + settings.residual_kept * residual
            depth = run.depth
            if usual_depth is not None:
                depth = depth + settings.depth_constraint * (usual_depth[week + 1] - depth)
            state, innovation = (temperature, depth), sst_filter.observed[-1] - forecast
            weeks.append((run.mean_flux, run.mean_depth, misfit, innovation))
        return [np.array(series) for series in zip(*weeks, strict=True)]

    _, unheated = run_week(0, (sst.values[0], first_depth), np.zeros(len(gains)))
    history = [modes.project(unheated)]

    def filtered(week: int, state: State) -> np.ndarray:
        _, misfit = run_week(week, state, history[-1])
        history.append(flux_filter.analyse(history[-1], misfit))  # Eq. 12
        return history[-1]

    filtered_flux, _, misfits, innovations = sweep(filtered)
    smoothed = flux_filter.smoothed(history[0])
    # Q is h times the heating, and the filter's h lags as its heating does: so run again.
    flux, depth, _, _ = sweep(lambda week, _: smoothed.mean[week])
    amplitudes = np.array(history[1:])
    return FluxEstimate(
        modes, amplitudes, smoothed, filtered_flux, flux, depth, misfits, innovations
    )
