"""The thesis's assimilation, fitted to maps whose errors are not known beforehand."""

import logging
from dataclasses import replace

import numpy as np

from eddybook.diagnostics.skill import rms
from eddybook.errors import InputError
from eddybook.estimation.barotropic.assimilation import (
    CYCLE,
    Assimilation,
    Errors,
    Problem,
    explained_variances,
)
from eddybook.estimation.barotropic.terms import Fields
from eddybook.models.barotropic import Barotropic

log = logging.getLogger("eddybook")

WHITE_SHARE = 0.3  # of each error: real data have structure that the thesis's smooth errors lack


def assimilate_fields(
    fields: Fields, model_error: float | None, data_error: float
) -> tuple[dict[str, np.ndarray], dict[str, float]]:
    """Maps [time, y, x] of the estimates and their errors, and scores. The errors are in cm."""
    wind = fields.curl + fields.zonal_stress
    seen = np.isfinite(fields.height).any(axis=0) & np.isfinite(wind).any(axis=0)
    model = Barotropic(fields.mesh, np.where(seen, fields.depth, np.nan), conserving=True)
    if model.free.sum() < 2:
        raise InputError(
            "the region has no open, deep sea with both SSH and forcing; widen the box"
        )
    observed, noise = fields.height[:, model.wet], 1e-4 * data_error**2
    problem = Problem(model, fields.seconds, observed, np.nan_to_num(wind[:, model.wet]))
    if model_error is None:
        model_error = _fit_model_error(problem, noise)
        log.info("the model's error is estimated at %.2g cm in ten days", model_error)
    errors = Errors(1e-4 * model_error**2, noise, 2 * noise, white_share=WHITE_SHARE)
    found = replace(problem, errors=errors).assimilate()
    surprise = rms(
        ((observed - found.forecast) / np.sqrt(found.variances[0] + noise))[1:, model.free]
    )
    if surprise > 2:
        log.warning(
            "the forecasts miss by %.2g times their stated error, so the errors are too small; "
            "raise --model-error",
            surprise,
        )

    series = {"observed": observed}
    for name, variance in zip(("forecast", "filtered", "smoothed"), found.variances, strict=True):
        series |= {name: getattr(found, name), f"{name}_error": np.sqrt(variance)}
    series["control"] = found.control
    maps = {name: np.full(fields.height.shape, np.nan) for name in series}
    for name, values in series.items():
        maps[name][:, model.wet] = values
    return maps, _shares(observed, found, model.free) | {"model_error_cm": model_error}


def _shares(observed: np.ndarray, found: Assimilation, cells: np.ndarray) -> dict[str, float]:
    explained = explained_variances(observed, found, cells)
    # The thesis persists the filter's map, which a poor model spoils, and so flatters the forecast.
    previous = replace(found, filtered=np.nan_to_num(observed))
    explained["persistence"] = explained_variances(observed, previous, cells)["persistence"]
    total = np.nansum(explained.pop("data"))
    return {
        f"explained_by_{name}": np.nansum(part) / total if total else np.nan
        for name, part in explained.items()
    }


def _fit_model_error(problem: Problem, noise: float) -> float:
    """The rms in cm, for a cycle, that one-step simulations leave beyond two maps' noise."""
    misfit = (problem.observed[1:] - problem.simulate())[:, problem.model.free]
    known = np.isfinite(misfit + problem.observed[:-1, problem.model.free])
    if not known.any():
        raise InputError("no cell has SSH in two maps running; give --model-error")
    cycles = np.broadcast_to(np.diff(problem.seconds)[:, None] / CYCLE, misfit.shape)[known]
    square = np.mean(misfit[known] ** 2)
    return max(100 * float(np.sqrt(max(square - 2 * noise, 0.1 * square) / cycles.mean())), 1e-3)
