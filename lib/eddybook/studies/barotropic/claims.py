"""The values of the thesis's claims, as we read it and under the other readings."""

import numpy as np

from eddybook.diagnostics.skill import Estimate, mean_and_error
from eddybook.experiment import Result, Workers, stack
from eddybook.studies.barotropic import description, filtering, regressions
from eddybook.studies.barotropic.ocean import Twin
from eddybook.studies.barotropic.twins import Settings, make_twins

FITS = {
    "bt.explained_gridded": ("3.15", "gridded"),
    "bt.explained_lowpass": ("3.15", "low-passed"),
    "bt.explained_differenced": ("3.17", "gridded"),
    "bt.explained_differenced_lowpass": ("3.17", "low-passed"),
    "bt.explained_autoregressive": ("3.21", "band-passed"),
}
OTHER_FITS = {
    "gridded_arx": {"bt.explained_autoregressive": ("3.21", "gridded")},
    "fourier_filter": {
        "bt.explained_lowpass": ("3.15", "Fourier"),
        "bt.explained_differenced_lowpass": ("3.17", "Fourier"),
    },
}


def of_twins(measures: Result) -> dict[str, Estimate]:
    """The calibrations, from the twins' `description.measure`."""
    samples = {f"bt.variance_{stage}": values for stage, values in measures["variance"].items()}
    for stage in ("gridded", "averaged", "filtered"):
        samples[f"bt.spatial_{stage}"] = measures["spatial"][stage]
    samples |= {
        "bt.forcing_rms": 1e14 * measures["forcing_rms"],
        "bt.forcing_ratio": measures["forcing_ratio"],
        "bt.planetary_averaged": 1e14 * measures["planetary"],
        "bt.map_memory": measures["memory"],
    }
    return _means(samples)


def of_fits(explained: Result, runs: dict[str, regressions.Run] = FITS) -> dict[str, Estimate]:
    """The regressions' claims, from each run's explained variance in each twin."""
    return _means({id: explained[run] for id, run in runs.items()})


def of_filters(scores: Result) -> dict[str, Estimate]:
    """The Kalman filter's claims, from the twins' `filtering.scores`."""
    shares = scores["shares"]
    northeast = shares["northeast"]
    samples = {
        "bt.forecast": northeast["forecast"],
        "bt.filter": northeast["filter"],
        "bt.smoother_gain": northeast["smoother"] - northeast["filter"],
        "bt.beats_persistence": northeast["forecast"] - northeast["persistence"],
        "bt.forecast_southeast": shares["southeast"]["forecast"],
        "bt.misfit_central": 1 - shares["central"]["forecast"],
        "bt.data_error_share": scores["data_error_share"],
    }
    # The filter's stated errors do not depend on the data, so no seed changes them.
    return _means(samples) | {"bt.steady_after": (scores["cycles_to_settle"][0], np.nan)}


def try_readings(settings: Settings, rng: np.random.Generator, workers: Workers) -> Result:
    """The claims under the two readings that need runs of their own."""
    cases = [(twin,) for twin in make_twins(settings, rng, workers)]
    found = stack(workers.map(_other_runs, cases, "readings"))
    first = of_twins(found["measures"]) | of_fits(found["explained"]) | of_filters(found["filters"])
    return {"temporal_variance_twin": first, "white_model_error": of_filters(found["white"])}


def _other_runs(twin: Twin) -> Result:
    first = twin.first_twin()
    fits = regressions.fit_runs(first.fields, list(FITS.values()))
    return {
        "measures": description.measure(first),
        "explained": {run: np.nanmean(fit.explained) for run, fit in fits.items()},
        "filters": filtering.scores(filtering.three_boxes(first.fields)),
        "white": filtering.scores(filtering.three_boxes(twin.fields, **filtering.WHITE)),
    }


def _means(samples: dict[str, np.ndarray]) -> dict[str, Estimate]:
    return {id: mean_and_error(values) for id, values in samples.items()}
