"""The paper's three tests on data that the model has made itself (its section 5)."""

from dataclasses import replace

import numpy as np

from eddybook.diagnostics.skill import Estimate, correlation, mean_and_error, rms
from eddybook.earth import DAY, HEAT_CAPACITY
from eddybook.estimation.eofs import Modes
from eddybook.experiment import Result, Workers, stack
from eddybook.models.mixed_layer import Forcing
from eddybook.numerics.harmonics import anomalies
from eddybook.studies.mixed_layer import region
from eddybook.studies.mixed_layer.climate import DAYS, MAP_DAYS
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
# The flux's gain, and which inputs keep their weather. The last only tests a cause.
READINGS = {
    "paper": (0.5, "all"),
    "smooth_flux": (0.5, "forcing"),
    "smooth_flux_high_gain": (0.8, "forcing"),
    "calm": (0.5, "none"),
}
CLAIMS = ("synthetic_error", "leading_modes", "higher_modes", "mean_flux_needed", "residual_needed")


def run_tests(settings: Settings, rng: np.random.Generator, workers: Workers) -> Result:
    """Each reading's scores [twin], and the first twin's series under the paper's reading."""
    ensemble = twins(settings.twins, rng, workers)
    tests = {
        name: workers.steps(_test, [(twin, *reading) for twin in ensemble], f"noise-free, {name}")
        for name, reading in READINGS.items()
    }
    scores = {name: stack([test["scores"] for test in each]) for name, each in tests.items()}
    return {"scores": scores, "shown": tests["paper"][0]["series"]}


def claim_values(scores: Result) -> dict[str, Estimate]:
    """The claims, from one reading's scores."""
    return {f"ml.{name}": mean_and_error(scores[name]) for name in CLAIMS}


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


def calmed(forcing: Forcing) -> Forcing:
    """With only the seasonal cycles of the wind and the sunlight, which set the layer's depth."""
    series = (forcing.stress_x, forcing.stress_y, forcing.stirring, forcing.sunlight)
    east, north, stirring, sun = (one - anomalies(DAY * DAYS, one) for one in series)
    return replace(
        forcing, stress_x=east, stress_y=north, stirring=np.maximum(stirring, 0), sunlight=sun
    )


def random_walk_smoother(series: np.ndarray, gain: float) -> np.ndarray:
    """What a filter with a steady gain, and its smoother, make of a series with no noise."""
    found = np.array(series, float)
    for week in range(1, len(found)):
        found[week] = found[week - 1] + gain * (series[week] - found[week - 1])
    for week in reversed(range(len(found) - 1)):
        found[week] += (1 - gain) * (found[week + 1] - found[week])
    return found


def _test(twin: Twin, gain: float, weather: str) -> Result:
    """Plant a flux, and recover it: in full, without the mean flux, and without the residual."""
    mean, planted = planted_flux(twin.true_flux, weather == "all")
    if weather == "none":
        twin = replace(twin, forcing=calmed(twin.forcing))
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
    depths = np.array([run.mean_depth for run in runs])
    heating = (planted - mean) / HEAT_CAPACITY / depths
    true, found = np.array([full.modes.project(week) for week in heating]), full.smoothed.mean
    mode_errors = np.sqrt(np.mean((found - true) ** 2, axis=0) / np.mean(true**2, axis=0))
    error = rms(full.flux - planted)
    # What is left of the planted Q / h by the four modes, and of the planted Q by the smoother.
    ideal = mean + HEAT_CAPACITY * depths * full.modes.expand(true)
    blurred = random_walk_smoother(area_mean(planted), gain)
    return {
        "series": {
            "flux": {"true": area_mean(planted), "found": area_mean(full.flux)},
            "amplitudes": {"true": true, "found": found},
        },
        "scores": {
            "filter_error": np.abs(area_mean(full.filtered_flux - planted)).max(),
            "blur_error": np.abs(blurred - area_mean(planted)).max(),
            "truncation_error": np.abs(area_mean(ideal - planted)).max(),
            "rms_error": rms(area_mean(full.flux - planted)),
            "filter_rms": rms(area_mean(full.filtered_flux - planted)),
            "blurred_modes": min(
                correlation(true[:, n], random_walk_smoother(true[:, n], gain)) for n in (0, 1)
            ),
            "synthetic_error": np.abs(area_mean(full.flux - planted)).max(),
            "leading_modes": min(correlation(true[:, n], found[:, n]) for n in (0, 1)),
            "higher_modes": mode_errors[2:].mean() / mode_errors[:2].mean(),
            "mean_flux_needed": rms(estimate(mean_flux=0).flux - planted) / error,
            "residual_needed": rms(estimate(residual_kept=0).flux - planted) / error,
        },
    }
