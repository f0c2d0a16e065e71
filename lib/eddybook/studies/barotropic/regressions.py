"""The regressions of the thesis's chapter 3 on the twins, and what they explain by chance."""

from dataclasses import replace

import numpy as np

from eddybook.estimation.arx import Fit
from eddybook.estimation.barotropic.regression import regression
from eddybook.estimation.barotropic.terms import Fields
from eddybook.experiment import Result, Workers, stack, stream
from eddybook.studies.barotropic.coefficients import average_parameters, signs
from eddybook.studies.barotropic.ocean import AXES, LATITUDE, Twin
from eddybook.studies.barotropic.processing import (
    averaged,
    band_passed,
    deseasoned,
    fourier_low_passed,
    low_passed,
    off_equator,
    shuffled_forcing,
)
from eddybook.studies.barotropic.regions import FIVE, POINT, SIX, at, window
from eddybook.studies.barotropic.twins import Settings, make_twins

Run = tuple[str, str]  # a model, and a version of the data

GRIDS = {"gridded": AXES, "low-passed": AXES, "6°": SIX, "band-passed": FIVE, "Fourier": AXES}
FLAT_BOTTOM = [(model, data) for model in ("3.15", "3.17") for data in ("gridded", "low-passed")]
WITH_RELIEF = [(model, "band-passed") for model in ("3.18", "3.19", "3.20-curl", "3.20", "3.21")]
DRAWN = [*FLAT_BOTTOM, ("3.15", "6°"), *WITH_RELIEF]
FOR_READINGS = [("3.15", "Fourier"), ("3.17", "Fourier"), ("3.21", "gridded")]
RUNS = [*FLAT_BOTTOM, ("3.15-split", "gridded"), ("3.15", "6°"), *WITH_RELIEF, *FOR_READINGS]


def fit_models(settings: Settings, rng: np.random.Generator, workers: Workers) -> Result:
    """Each twin's mean scores for all RUNS, and under "shown" one twin's maps.

    `null` is what a run explains with shuffled forcing.
    """
    twins = make_twins(settings, rng, workers)
    cases = [
        (twin, stream(rng, "phases", n), settings.shuffles, n == 0) for n, twin in enumerate(twins)
    ]
    each = workers.map(_fit_twin, cases, "regressions")
    return stack([one["scores"] for one in each]) | each[0]["kept"]


def prepare(fields: Fields) -> dict[str, Fields]:
    """Each version of the data, on its grid in GRIDS."""
    plain = deseasoned(fields)
    versions = {
        "gridded": plain,
        "low-passed": low_passed(plain),
        "6°": averaged(plain, 6, SIX),
        "band-passed": band_passed(plain),
        "Fourier": fourier_low_passed(fields),
    }
    return {name: off_equator(data, GRIDS[name]) for name, data in versions.items()}


def fit_runs(fields: Fields, runs: list[Run]) -> dict[Run, Fit]:
    """The fits of these runs to one twin's data."""
    versions = prepare(fields)
    return {(model, data): regression(model, versions[data]).fit() for model, data in runs}


def _fit_twin(twin: Twin, rng: np.random.Generator, shuffles: int, shown: bool) -> Result:
    fits, plain = fit_runs(twin.fields, RUNS), deseasoned(twin.fields)
    null: Result = dict.fromkeys(RUNS, 0)
    for _ in range(shuffles):
        shuffled = replace(shuffled_forcing(plain, rng), height=twin.fields.height)
        for run, fit in fit_runs(shuffled, RUNS).items():
            null[run] += fit.explained / shuffles
    white = replace(plain, height=rng.standard_normal(plain.height.shape) + 0 * plain.height)
    (noise_fit,) = fit_runs(white, [("3.21", "band-passed")]).values()
    scores = _scores(fits) | {
        "null": {run: np.nanmean(explained) for run, explained in null.items()},
        "white_noise": np.nanmean(noise_fit.explained),
    }
    if not shown:
        return {"scores": scores}
    kept = {"shown": _maps(fits, null, prepare(twin.fields)), "example": _one_point(fits, plain)}
    return {"scores": scores, "kept": kept}


def _averaged_coefficients(fit: Fit) -> tuple[np.ndarray, np.ndarray]:
    """Over 6° squares. Cells 4° apart count as independent, so a quarter of them are."""
    return average_parameters(fit, 3, 0.25)


def _scores(fits: dict[Run, Fit]) -> Result:
    in_errors = np.divide(*_averaged_coefficients(fits["3.15", "gridded"]))
    curl = in_errors[np.abs(LATITUDE) > 30, :, 0]
    curl = curl[np.isfinite(curl)]
    return {
        "explained": {run: np.nanmean(fit.explained) for run, fit in fits.items()},
        "final_prediction_error": {
            model: np.nanmean(fits[model, "gridded"].final_prediction_error)
            for model in ("3.15", "3.15-split")
        },
        "curl_cells": {"negative": np.mean(curl < -1), "positive": np.mean(curl > 1)},
    }


def _maps(fits: dict[Run, Fit], null: Result, versions: dict[str, Fields]) -> Result:
    """What Figs. 14 to 48 draw, for each run."""
    maps: Result = {}
    for run in DRAWN:
        fit, problem = fits[run], regression(run[0], versions[run[1]])
        estimates = {"signs": (fit.coefficient, fit.standard_error)}
        if run in FLAT_BOTTOM:
            estimates["averaged_signs"] = _averaged_coefficients(fit)
        maps[run] = {"explained": fit.explained, "null": null[run].astype(np.float32)}
        for name, estimate in estimates.items():
            by_term = np.moveaxis(signs(*estimate), -1, 0).astype(np.float32)
            maps[run][name] = dict(zip(problem.terms, by_term, strict=True))
        if run in WITH_RELIEF:
            output = maps[run]["output_rms"] = problem.output.std(axis=0)
            maps[run]["forcing_rms"] = {  # missing wherever the output is
                name: term.std(axis=0) + 0 * output for name, term in problem.forcing.items()
            }
    maps["3.21", "band-passed"]["persistence"] = fits["3.21", "band-passed"].coefficient[..., 3]
    return maps


def _one_point(fits: dict[Run, Fit], plain: Fields) -> Result:
    """The data [cycle, 3, 3] around one point, and the flat-bottom models' coefficients there."""
    east, north = POINT
    around = window((east - 2, east + 2, north - 2, north + 2))
    names = "height", "stress_x", "stress_y", "pressure"
    return {name: getattr(plain, name)[around] for name in names} | {
        "depth": at(plain.depth, *POINT),
        "coefficients": {
            model: at(np.moveaxis(fits[model, "gridded"].coefficient, -1, 0), *POINT)
            for model in ("3.15", "3.17")
        },
    }
