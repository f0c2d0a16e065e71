"""The same test on real maps of the Mediterranean, as `eddybook.interpolate` fills them."""

import numpy as np
import xarray as xr

from eddybook.diagnostics.skill import ratio_of_means
from eddybook.earth import DAY
from eddybook.estimation.gap_filling import Gap
from eddybook.estimation.sphere_filling import SphereFiller, climatological_radius
from eddybook.experiment import Result, Workers
from eddybook.shipped import load_shipped
from eddybook.studies.dynamic_interpolation.settings import Settings

GAPS = (2, 6, 10, 20, 30)  # days


def fill_real_gaps(settings: Settings, rng: np.random.Generator, workers: Workers) -> Result:
    """Errors for each length of gap, and one filled map. Nothing in it is random."""
    scores = workers.steps(_leave_out, [(days, None) for days in GAPS], "real maps")
    data = load_shipped("mediterranean")
    axes = {name: data[name].values for name in ("longitude", "latitude")}
    filled = _filler(data, None)[0](_gap(data.adt.values, 30, 20))[0].astype(np.float32)
    result: Result = {"gaps": dict(zip(GAPS, scores, strict=True)), "map": axes | {"adt": filled}}
    if settings.profile == "paper":
        result["small_radius"] = workers.steps(_leave_out, [(6, 5.0)], "real maps")[0]
    return result


def error_ratio(scores: Result) -> tuple[float, float]:
    """The dynamic over the linear squared error, and its standard error."""
    return ratio_of_means(scores["dynamic"], scores["linear"])


def _leave_out(days: int, radius_km: float | None) -> Result:
    """Mean squared errors at the middle of gaps that do not overlap."""
    data = load_shipped("mediterranean")
    maps, (filler, median_km) = data.adt.values, _filler(data, radius_km)
    starts = range(0, len(maps) - days, days)
    errors = [filler.errors((_gap(maps, n, days), maps[n + days // 2])) for n in starts]
    dynamic, linear = np.transpose(errors) ** 2
    return {"dynamic": dynamic, "linear": linear, "radius_km": median_km}


def _gap(daily: np.ndarray, start: int, days: int) -> Gap:
    return Gap(daily[start], daily[start + days], days * DAY, np.array([days * DAY / 2]))


def _filler(data: xr.Dataset, radius_km: float | None) -> tuple[SphereFiller, float]:
    """The interpolator with this radius, or with the climatology's; and its median in km."""
    latitude, longitude = (data[name].values.astype(float) for name in ("latitude", "longitude"))
    radius = climatological_radius(latitude, longitude)
    if radius_km is not None:
        radius[:] = 1e3 * radius_km
    filler = SphereFiller.on_grid(latitude, np.diff(longitude).mean(), False, radius)
    return filler, float(np.median(radius[np.isfinite(data.adt.values[0])])) / 1e3
