"""The regressions of the thesis's chapter 3 on the twins, and what they explain by chance."""

from dataclasses import replace

import numpy as np

from eddybook.estimation.arx import Fit
from eddybook.estimation.barotropic.regression import regression
from eddybook.estimation.barotropic.terms import Fields
from eddybook.experiment import Result, Workers, stack, stream
from eddybook.numerics.harmonics import shuffle_phases
from eddybook.studies.barotropic.coefficients import average_parameters, signs
from eddybook.studies.barotropic.ocean import AXES, LATITUDE, Twin
from eddybook.studies.barotropic.processing import (
    averaged,
    band_passed,
    deseasoned,
    low_passed,
    off_equator,
)
from eddybook.studies.barotropic.regions import FIVE, POINT, SIX, at, window
from eddybook.studies.barotropic.twins import Settings, make_twins

Run = tuple[str, str]  # a model, and a version of the data

FORCING = ("stress_x", "stress_y", "pressure")
GRIDS = {
    "gridded": AXES,
    "low-passed": AXES,
    "6°": SIX,
    "10°": FIVE,
    "band-passed": FIVE,
    "seasons kept": AXES,
}
FLAT_BOTTOM = [(model, data) for model in ("3.15", "3.17") for data in ("gridded", "low-passed")]
WITH_RELIEF = [(model, "band-passed") for model in ("3.18", "3.19", "3.20-curl", "3.20", "3.21")]
OTHER_READINGS = [("3.15", "seasons kept"), ("3.21", "10°")]
RUNS = [*FLAT_BOTTOM, ("3.15-split", "gridded"), ("3.15", "6°"), *WITH_RELIEF, *OTHER_READINGS]
DRAWN = [*FLAT_BOTTOM, ("3.15", "6°"), *WITH_RELIEF]


def fit_models(settings: Settings, rng: np.random.Generator, workers: Workers) -> Result:
    """Each twin's mean scores for all RUNS, and under "shown" the first's maps."""
    twins = make_twins(settings.twins, rng, workers)
    fits = workers.map(_fit_all, [(twin,) for twin in twins], "regressions")
    return stack([_scores(one) for one in fits]) | {
        "white_noise": _white_noise_fit(twins[0].fields, stream(rng, "white")),
        "shown": _maps(fits[0], prepare(twins[0].fields)),
        "example": _one_point(fits[0], deseasoned(twins[0].fields)),
    }


def fit_by_chance(settings: Settings, rng: np.random.Generator, workers: Workers) -> Result:
    """Each twin's mean explained variance in the flat-bottom runs, with shuffled forcing."""
    cases = [
        (twin, stream(rng, "phases", n), settings.shuffles)
        for n, twin in enumerate(make_twins(settings.twins, rng, workers))
    ]
    return stack(workers.map(_shuffled_fits, cases, "null"))


def prepare(fields: Fields) -> dict[str, Fields]:
    """Each version of the data, on its grid in GRIDS."""
    plain = deseasoned(fields)
    versions = {
        "gridded": plain,
        "low-passed": low_passed(plain),
        "6°": averaged(plain, 6, SIX),
        "10°": averaged(plain, 10, FIVE),
        "band-passed": band_passed(plain),
        "seasons kept": fields,
    }
    return {name: off_equator(data, GRIDS[name]) for name, data in versions.items()}


def _fit_all(twin: Twin) -> dict[Run, Fit]:
    versions = prepare(twin.fields)
    return {(model, data): regression(model, versions[data]).fit() for model, data in RUNS}


def _mean_explained(model: str, fields: Fields) -> float:
    return float(np.nanmean(regression(model, fields).fit().explained))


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


def _white_noise_fit(fields: Fields, rng: np.random.Generator) -> float:
    """What the band-pass alone lets model 3.21 explain."""
    plain = deseasoned(fields)
    white = replace(plain, height=rng.standard_normal(plain.height.shape) + 0 * plain.height)
    return _mean_explained("3.21", prepare(white)["band-passed"])


def _shuffled_fits(twin: Twin, rng: np.random.Generator, repeats: int) -> Result:
    plain, found = off_equator(deseasoned(twin.fields), AXES), []
    true = np.stack([getattr(plain, name) for name in FORCING], axis=1)
    for _ in range(repeats):
        forcing = shuffle_phases(true, rng)
        shuffled = replace(
            plain, stress_x=forcing[:, 0], stress_y=forcing[:, 1], pressure=forcing[:, 2]
        )
        versions = {"gridded": shuffled, "low-passed": low_passed(deseasoned(shuffled))}
        found.append([_mean_explained(model, versions[data]) for model, data in FLAT_BOTTOM])
    return dict(zip(FLAT_BOTTOM, np.mean(found, axis=0), strict=True))


def _maps(fits: dict[Run, Fit], versions: dict[str, Fields]) -> Result:
    """What Figs. 14 to 48 draw, for each run."""
    maps: Result = {}
    for run in DRAWN:
        fit, problem = fits[run], regression(run[0], versions[run[1]])
        estimates = {"signs": (fit.coefficient, fit.standard_error)}
        if run in FLAT_BOTTOM:
            estimates["averaged_signs"] = _averaged_coefficients(fit)
        maps[run] = {"explained": fit.explained}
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
    return {name: getattr(plain, name)[around] for name in ("height", *FORCING)} | {
        "depth": at(plain.depth, *POINT),
        "coefficients": {
            model: at(np.moveaxis(fits[model, "gridded"].coefficient, -1, 0), *POINT)
            for model in ("3.15", "3.17")
        },
    }
