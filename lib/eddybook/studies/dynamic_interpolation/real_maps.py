"""The same test on real maps of the Mediterranean, through the public functions."""

import numpy as np

from eddybook.diagnostics.skill import ratio_of_means
from eddybook.experiment import Result, Workers
from eddybook.io.shipped import load_shipped
from eddybook.methods.interpolation import interpolate, validate_interpolation
from eddybook.studies.dynamic_interpolation.settings import Settings

GAPS = (2, 6, 10, 20, 30)  # days


def fill_real_gaps(settings: Settings, rng: np.random.Generator, workers: Workers) -> Result:
    """Errors for each length of gap, and one filled map. Nothing in it is random."""
    scores = workers.steps(_leave_out, [(days, None) for days in GAPS], "real maps")
    filled = interpolate(load_shipped("mediterranean").adt[[30, 50]], step="10D")
    result: Result = {
        "gaps": dict(zip(GAPS, scores, strict=True)),
        "map": {name: filled[1][name].values for name in ("longitude", "latitude")},
    }
    result["map"]["adt"] = filled[1].values
    if settings.profile == "paper":
        result["small_radius"] = workers.steps(_leave_out, [(6, 5.0)], "real maps")[0]
    return result


def error_ratio(scores: Result) -> tuple[float, float]:
    """The dynamic over the linear squared error, and its standard error."""
    return ratio_of_means(scores["dynamic"], scores["linear"])


def _leave_out(days: int, radius_km: float | None) -> Result:
    """Mean squared errors at the middle of gaps that do not overlap."""
    maps = load_shipped("mediterranean").adt[:: days // 2]
    scores = validate_interpolation(maps, rossby_radius=radius_km, jobs=1)
    squares = {name: scores[f"{name}_error"].values[::2] ** 2 for name in ("dynamic", "linear")}
    return squares | {"radius_km": scores.attrs["rossby_radius_km"]}
