"""Assimilating SSH into a wind-driven barotropic model."""

import logging
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import xarray as xr

from eddybook.diagnostics.skill import rms
from eddybook.errors import InputError
from eddybook.estimation.barotropic.assimilation import CYCLE, Errors, Problem, explained_variances
from eddybook.io.selection import Source
from eddybook.methods.forced_ssh import ForcedSsh
from eddybook.models.barotropic import Barotropic

log = logging.getLogger("eddybook")

WHITE_SHARE = 0.3  # of each error: real data have structure that the thesis's smooth errors lack
MOST_CELLS = 1500  # the filter's work grows as the cube of this
FEWEST_MAPS = 3


def assimilate(
    ssh: Source,
    forcing: Source | None = None,
    *,
    model_error: float | None = None,
    data_error: float = 1.414,
    relief: Source | None = None,
    resolution: float | None = None,
    names: Mapping[str, str] | None = None,
    var: str | None = None,
    box: Sequence[float] | None = None,
    units: Mapping[str, str] | None = None,
) -> xr.Dataset:
    """Kalman-filter and smooth SSH with a barotropic model (Chechelnitsky 1996, chapter 4).

    Args:
        model_error: The rms error in cm that the model makes in ten days. By default it is
            estimated from the misfit of runs from each map to the next.
        data_error: The rms in cm of all that the data hold and the model lacks, such as eddies.
        ssh, forcing, relief, resolution, names, var, box, units: As for `regress`.

    Returns:
        The `observed`, `forecast`, `filtered` and `smoothed` anomalies in m at the SSH's times, the
        standard errors of the last three, and the smoother's `control`. Attributes give the shares
        of the data's spatial variance that each explains, over the cells that the model predicts,
        and the share that the previous map explains, as `explained_by_persistence`.
    """
    for name, value in (("model", model_error), ("data", data_error)):
        if value is not None and not 1e-3 <= value <= 1e3:
            raise InputError(f"the {name} error must be from 0.001 to 1000 cm, not {value}")
    data = ForcedSsh(ssh, forcing, relief, resolution, names, var, box, units, False)
    data.require_maps(FEWEST_MAPS)
    if (cells := np.isfinite(data.depth).sum()) > MOST_CELLS:
        enough = np.ceil(4.4 * data.step * np.sqrt(cells / MOST_CELLS)) / 4
        raise InputError(
            f"the region has {cells} sea cells, too large for a dense filter, whose limit is "
            f"{MOST_CELLS}; give a smaller --box, or --resolution {enough:g}"
        )
    fields = data.fields()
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

    series = {"observed": (observed, "SSH less its time mean and seasonal cycle")}
    for name, variance in zip(("forecast", "filtered", "smoothed"), found.variances, strict=True):
        series[name] = getattr(found, name), f"{name} SSH anomaly"
        series[f"{name}_error"] = np.sqrt(variance), f"standard error of the {name} SSH anomaly"
    series["control"] = found.control, "the smoother's correction to the step that ends here"
    result = xr.Dataset()
    for name, (values, text) in series.items():
        maps = np.full(fields.height.shape, np.nan)
        maps[:, model.wet] = values
        result[name] = data.label(maps, timed=True).assign_attrs(long_name=text, units="m")
    explained = explained_variances(observed, found, model.free)
    # The thesis persists the filter's map, which a poor model spoils, and so flatters the forecast.
    previous = replace(found, filtered=np.nan_to_num(observed))
    explained["persistence"] = explained_variances(observed, previous, model.free)["persistence"]
    total = np.nansum(explained.pop("data"))
    shares = {
        f"explained_by_{name}": np.nansum(part) / total if total else np.nan
        for name, part in explained.items()
    }
    return result.assign_attrs(shares, model_error_cm=model_error)


def _fit_model_error(problem: Problem, noise: float) -> float:
    """The rms in cm, for a cycle, that one-step simulations leave beyond two maps' noise."""
    misfit = (problem.observed[1:] - problem.simulate())[:, problem.model.free]
    known = np.isfinite(misfit + problem.observed[:-1, problem.model.free])
    if not known.any():
        raise InputError("no cell has SSH in two maps running; give --model-error")
    cycles = np.broadcast_to(np.diff(problem.seconds)[:, None] / CYCLE, misfit.shape)[known]
    square = np.mean(misfit[known] ** 2)
    return max(100 * float(np.sqrt(max(square - 2 * noise, 0.1 * square) / cycles.mean())), 1e-3)
