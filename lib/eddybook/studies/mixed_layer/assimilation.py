"""The paper's experiments on noisy data (its section 6), and local weights, on the twins."""

from dataclasses import replace
from typing import Any

import numpy as np
from scipy import signal

from eddybook.diagnostics.skill import correlation, rms
from eddybook.earth import DAY, HEAT_CAPACITY
from eddybook.experiment import Result, Workers, stack
from eddybook.numerics.harmonics import anomalies
from eddybook.studies.mixed_layer import region
from eddybook.studies.mixed_layer.climate import DAYS, MAP_DAYS
from eddybook.studies.mixed_layer.mean_height import height_correction
from eddybook.studies.mixed_layer.ocean import CLOUDY_WINTER, Twin, twins
from eddybook.studies.mixed_layer.region import LAST_TWO_YEARS, MONTH, area_mean
from eddybook.studies.mixed_layer.settings import Settings
from eddybook.studies.mixed_layer.survey import observed_sst
from eddybook.studies.mixed_layer.two_step import (
    FilterSettings,
    FluxEstimate,
    SstMaps,
    two_step_filter,
)

VARIANTS: dict[str, dict[str, Any]] = {  # what each changes in the paper's final run
    "high": {},
    "low": {"first_gain": 0.4, "other_gain": 0.06},
    "loose": {"temperature_gain": 0.6},
    "local": {"local_errors": True},
    "one mode": {"flux_modes": 1},
}
CLOUDY_WEEKS = (MAP_DAYS[:-1] > CLOUDY_WINTER[0]) & (MAP_DAYS[1:] < CLOUDY_WINTER[1])


def assimilate(settings: Settings, rng: np.random.Generator, workers: Workers) -> Result:
    """Correct each twin's mean SSH, and then run each of `VARIANTS`.

    The scores are arrays [twin]. What is "shown" is the first twin's. The weekly errors are the rms
    over all cells and twins.
    """
    final = FilterSettings(first_gain=settings.first_gain, other_gain=settings.other_gain)
    ensemble = twins(settings.twins, rng, workers)
    cases = [(twin, settings.correction_size, final) for twin in ensemble]
    each = workers.steps(_assimilate_twin, cases, "experiments")
    squares = stack([one["squared_errors"] for one in each])
    return {
        "scores": stack([one["scores"] for one in each]),
        "shown": each[0]["shown"],
        "weekly_errors": {name: np.sqrt(values.mean(axis=0)) for name, values in squares.items()},
    }


def mean_misfit(misfit: np.ndarray, sst: SstMaps) -> np.ndarray:
    """The mean of the first 104 weeks, without those whose maps both have errors above 1.5 °C."""
    doubtful = np.minimum(sst.errors[1:], sst.errors[:-1]) > 1.5
    return np.average(misfit[:104], 0, weights=~doubtful[:104])


def spectrum(series: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Frequencies in cycles per week, and a weekly series' spectral density."""
    return signal.welch(series, nperseg=64)


def redness(series: np.ndarray) -> float:
    """A weekly series' power at periods over 16 weeks, divided by that at periods under 4."""
    frequency, power = spectrum(series)
    return power[(frequency > 0) & (frequency < 1 / 16)].mean() / power[frequency > 1 / 4].mean()


def _assimilate_twin(twin: Twin, correction_size: float, final: FilterSettings) -> Result:
    sst, model, depth = observed_sst(twin), region.model(), region.usual_depth()[0]
    uncorrected = two_step_filter(model, twin.forcing, sst, depth, final)
    before = mean_misfit(uncorrected.tendency_misfit, sst)
    correction, share = height_correction(before, sst.values.mean(0), model.mesh, correction_size)

    forcing = replace(twin.forcing, height=twin.forcing.height + correction)
    runs = {
        name: two_step_filter(model, forcing, sst, depth, replace(final, **changed))
        for name, changed in VARIANTS.items()
    }
    after = mean_misfit(runs["high"].tendency_misfit, sst)
    fluxes = {name: run.flux for name, run in runs.items()}
    errors = {name: flux - twin.true_flux for name, flux in fluxes.items()}
    fluxes["true"] = twin.true_flux
    series = {name: area_mean(fluxes[name]) for name in ("true", "high", "low")}
    return {
        "scores": {
            "ssh": {
                "fitted": share,
                "rerun": 1 - (rms(after) / rms(before)) ** 2,
                "recovered": correlation(correction, -twin.planted_error),
            },
            "gains": _gain_scores(runs, series),
            "skill": _skill_scores(series, errors),
            "rivals": _rival_scores(twin, series["high"]),
            "smoother": _smoother_scores(runs["high"], twin),
            "local": _local_scores(errors),
        },
        "squared_errors": {name: area_mean(errors[name] ** 2) for name in ("high", "local")},
        "shown": {
            "misfit": {"before": before, "after": after},
            "correction": {"fitted": correction, "needed": -twin.planted_error},
            "mean_height": twin.forcing.height.mean(axis=0),
            "spectra": {name: spectrum(runs[name].innovations[:, 0]) for name in ("loose", "high")},
            "flux": series,
            "smoother": _smoother_series(runs["high"], twin),
            "mean_flux": {name: fluxes[name][LAST_TWO_YEARS].mean(0) for name in ("high", "true")},
        },
    }


def _gain_scores(runs: dict[str, FluxEstimate], series: dict[str, np.ndarray]) -> Result:
    """What lower gains do to the innovation and the winter's flux, and what the smoother does."""
    high, winter = runs["high"], np.isin(MONTH, (12, 1, 2))
    change = high.smoothed.mean - high.amplitudes
    first, fourth = (rms(change[:, mode]) / rms(high.amplitudes[:, mode]) for mode in (0, 3))
    loose, usual = (redness(runs[name].innovations[:, 0]) for name in ("loose", "high"))
    return {
        "innovation_redness": loose / usual,
        "low_gain_winter": series["low"][winter].mean() / series["high"][winter].mean(),
        "smoother_effect": fourth / first,
    }


def _skill_scores(series: dict[str, np.ndarray], errors: dict[str, np.ndarray]) -> Result:
    """The final run against the truth: in the area mean, and by cell with four modes or one."""
    found, true = series["high"], series["true"]
    unseasonal = anomalies(DAY * MAP_DAYS[:-1], np.column_stack([found, true]))
    return {
        "anomaly": correlation(*unseasonal.T),
        "four": rms(errors["high"]),
        "one": rms(errors["one mode"]),
    }


def _local_scores(errors: dict[str, np.ndarray]) -> Result:
    """The rms error with local weights over that without, by season and by what is scored."""
    cells = errors["local"], errors["high"]
    pairs = {"cells": cells, "mean": tuple(map(area_mean, cells))}
    return {
        (season, kind): rms(weighted[weeks]) / rms(plain[weeks])
        for season, weeks in (("cloudy", CLOUDY_WEEKS), ("rest", ~CLOUDY_WEEKS))
        for kind, (weighted, plain) in pairs.items()
    }


def _rival_scores(twin: Twin, found: np.ndarray) -> Result:
    """The area mean's scores for the estimate, the real climatology, and the sunlight alone.

    Both rivals are shifted to the time mean that the filter is given. The twin's flux is that very
    climatology plus weather and a pull on the SST, which flatters the climatology.
    """
    true, weeks = area_mean(twin.true_flux), (len(found), 7)
    sunlight = area_mean(twin.forcing.sunlight).reshape(weeks).mean(axis=1)
    usual = area_mean(region.climate().at("net_flux", DAYS)).reshape(weeks).mean(axis=1)
    given = area_mean(twin.forcing.net_flux)
    estimates = {
        "filter": found,
        "climatology": usual - usual.mean() + given,
        "sunlight": sunlight - sunlight.mean() + given,
    }
    return {
        name: {"r": correlation(flux, true), "rms": rms(flux - true)}
        for name, flux in estimates.items()
    }


def _smoother_series(run: FluxEstimate, twin: Twin) -> Result:
    """Amplitudes [week, mode], each mode's area mean, and errors in K s⁻¹.

    `error` is the paper's measure: the rms of the four modes' stated errors, each over the map.
    `actual` is the same for their misfit to the true Q / h, which is made with the true depth.
    """
    heating = (twin.true_flux - twin.forcing.net_flux) / (HEAT_CAPACITY * twin.true_depth)
    misfit = run.smoothed.mean - [run.modes.project(week) for week in heating]
    sizes = area_mean(run.modes.patterns**2)
    return {
        "filtered": run.amplitudes,
        "smoothed": run.smoothed.mean,
        "mode_means": area_mean(run.modes.patterns),
        "error": np.sqrt(np.mean(run.smoothed.variance * sizes, axis=1)),
        "actual": np.sqrt(np.mean(misfit**2 * sizes, axis=1)),
    }


def _smoother_scores(run: FluxEstimate, twin: Twin) -> Result:
    series = _smoother_series(run, twin)
    return {name: DAY * rms(series[name]) for name in ("error", "actual")}
