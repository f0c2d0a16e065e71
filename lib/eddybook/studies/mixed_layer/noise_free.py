"""The paper's three tests on data that the model has made itself (its section 5)."""

from dataclasses import replace

import numpy as np

from eddybook.diagnostics.skill import correlation, rms
from eddybook.earth import DAY, HEAT_CAPACITY
from eddybook.estimation.eofs import Modes
from eddybook.experiment import Result, Workers, stack
from eddybook.numerics.harmonics import anomalies
from eddybook.studies.mixed_layer import region
from eddybook.studies.mixed_layer.climate import MAP_DAYS
from eddybook.studies.mixed_layer.ocean import Twin, twins
from eddybook.studies.mixed_layer.region import area_mean
from eddybook.studies.mixed_layer.settings import Settings
from eddybook.studies.mixed_layer.two_step import (
    FilterSettings,
    FluxEstimate,
    SstMaps,
    two_step_filter,
)

TEST_WEEKS = 52
# The flux's gain, and whether the planted flux keeps its weather.
READINGS = {"paper": (0.5, True), "gain": (0.95, True), "calm": (0.5, False), "both": (0.95, False)}


def run_tests(settings: Settings, rng: np.random.Generator, workers: Workers) -> Result:
    """Each reading's scores [twin], and the first twin's series under the paper's reading."""
    ensemble = twins(settings.twins, rng, workers)
    tests = {
        name: workers.steps(_test, [(twin, *reading) for twin in ensemble], f"noise-free, {name}")
        for name, reading in READINGS.items()
    }
    scores = {name: stack([test["scores"] for test in each]) for name, each in tests.items()}
    return {"scores": scores, "shown": tests["paper"][0]["series"]}


def planted_flux(flux: np.ndarray, weather: bool) -> tuple[np.ndarray, np.ndarray]:
    """The time mean of flux[week, y, x], and its first year as that mean plus two EOFs.

    Without `weather`, both are those of its seasonal cycle.
    """
    if not weather:
        flux = flux - anomalies(DAY * MAP_DAYS[:-1], flux)
    mean = flux.mean(axis=0)
    leading = Modes.of(flux - mean, 2)
    amplitudes = np.array([leading.project(week - mean) for week in flux[:TEST_WEEKS]])
    return mean, mean + leading.expand(amplitudes)


def _test(twin: Twin, gain: float, weather: bool) -> Result:
    """Plant a flux, and recover it: in full, without the mean flux, and without the residual."""
    mean, planted = planted_flux(twin.true_flux, weather)
    runs = region.run_forward(twin.forcing, planted, twin.true_sst[0])
    values = np.array([twin.true_sst[0]] + [run.temperature for run in runs])
    sst = SstMaps(values, 0.1 + 0 * values)  # with the gains given, the size does not matter

    def estimate(mean_flux: np.ndarray | float = mean, residual_kept: float = 1.0) -> FluxEstimate:
        choices = FilterSettings(
            temperature_modes=10,
            temperature_gain=0.5,
            first_gain=gain,
            other_gain=gain,
            residual_kept=residual_kept,
        )
        forcing = replace(twin.forcing, net_flux=mean_flux)
        return two_step_filter(region.model(), forcing, sst, region.usual_depth()[0], choices)

    full = estimate()
    heating = (planted - mean) / HEAT_CAPACITY / np.array([run.mean_depth for run in runs])
    true, found = np.array([full.modes.project(week) for week in heating]), full.smoothed.mean
    mode_errors = np.sqrt(np.mean((found - true) ** 2, axis=0) / np.mean(true**2, axis=0))
    error = rms(full.flux - planted)
    return {
        "series": {
            "flux": {"true": area_mean(planted), "found": area_mean(full.flux)},
            "amplitudes": {"true": true, "found": found},
        },
        "scores": {
            "filter_error": np.abs(area_mean(full.filtered_flux - planted)).max(),
            "filter_modes": min(correlation(true[:, n], full.amplitudes[:, n]) for n in (0, 1)),
            "synthetic_error": np.abs(area_mean(full.flux - planted)).max(),
            "leading_modes": min(correlation(true[:, n], found[:, n]) for n in (0, 1)),
            "higher_modes": mode_errors[2:].mean() / mode_errors[:2].mean(),
            "mean_flux_needed": rms(estimate(mean_flux=0).flux - planted) / error,
            "residual_needed": rms(estimate(residual_kept=0).flux - planted) / error,
        },
    }
