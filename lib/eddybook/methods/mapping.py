"""Mapping the heights along satellite tracks to a grid."""

import logging
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, Literal

import numpy as np
import xarray as xr

from eddybook.errors import InputError
from eddybook.estimation.mapping.analysis import Analysis
from eddybook.estimation.mapping.background import mean_field
from eddybook.estimation.mapping.covariance import NAMES, NOISES
from eddybook.estimation.mapping.dynamic import Belief
from eddybook.estimation.mapping.points import Points
from eddybook.estimation.sphere_filling import FULLY_DYNAMIC, climatological_radius
from eddybook.experiment import Workers
from eddybook.io.selection import Source
from eddybook.io.survey import Survey
from eddybook.methods.interpolation import Duration
from eddybook.numerics.regrid import fill_from_nearest

log = logging.getLogger("eddybook")

MOST_VALUES_RETURNED = 5e8  # by the function; the command writes its result as it goes
_ATTRS = {
    "sla": {
        "standard_name": "sea_surface_height_above_mean_sea_level",
        "long_name": "sea level anomaly",
    },
    "adt": {
        "standard_name": "sea_surface_height_above_geoid",
        "long_name": "absolute dynamic topography",
    },
}


def map_tracks(
    tracks: Source,
    *,
    method: Literal["optimal", "dynamic"] = "optimal",
    resolution: float | None = None,
    step: Duration = "1D",
    mdt: Source | None = None,
    var: str | None = None,
    box: Sequence[float] | None = None,
    units: Mapping[str, str] | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
) -> xr.Dataset:
    """Maps of sea surface height, from along-track and swath altimetry.

    The covariance of the sea and of each mission's errors is fitted to the tracks themselves.

    Args:
        tracks: A Dataset for each file, with a height, latitude, longitude and time.
        method: "optimal" interpolation, or "dynamic", which also holds the maps near to
            conserving potential vorticity.
        resolution: The grid's step in degrees. By default it is chosen from the data.
        step: The spacing of the maps, such as "1D".
        mdt: A map of the mean dynamic topography, which turns anomalies into absolute heights.
        box: West, east, south and north limits, in degrees. By default, those of the data.
        var, units, jobs, scheduler: As for `interpolate`.

    Returns:
        On `time`, `latitude` and `longitude`, in m: `sla` and `sla_error` for anomalies, `adt` and
        `adt_error` for absolute heights, and all four with `mdt`. The attributes hold the fit.
    """
    check_method(method)
    survey = Survey(tracks, mdt, var, box, units, resolution, step)
    if len(survey.days) * survey.grid.sea.size > MOST_VALUES_RETURNED:
        raise InputError(
            f"{len(survey.days)} such maps are too many to hold; use a longer step or a smaller "
            "box, or the command, which writes them as it goes"
        )
    return xr.concat(list(mapped_blocks(survey, method, Workers(jobs, scheduler))), "time")


def check_method(method: str) -> None:
    """Refuse a method that there is not."""
    if method not in ("optimal", "dynamic"):
        raise InputError(f"method must be 'optimal' or 'dynamic', not {method!r}")


def analyses(
    survey: Survey, points: Points, method: str, workers: Workers
) -> tuple[dict[str, Analysis], np.ndarray]:
    """The optimal analysis of some of a survey's points and, if asked, the dynamic one.

    Also the background map, which is to be added to theirs.
    """
    grid, background = survey.grid, np.zeros(survey.grid.sea.shape)
    if survey.absolute:
        field = mean_field(points, float(grid.longitude.mean()))
        background = field.at(grid.latitude[:, None], grid.longitude)
        points = field.taken_from(points)
    found = {"optimal": Analysis.optimal(grid, points, workers)}
    if method == "dynamic":
        if not survey.absolute and survey.mdt is None:
            log.warning(
                "with anomalies and no --mdt, the dynamics know nothing of the mean currents"
            )
        if np.abs(grid.latitude).min() < FULLY_DYNAMIC:
            log.warning("the dynamics fade out within %g degrees of the equator", FULLY_DYNAMIC)
        mean = background if survey.mdt is None else fill_from_nearest(survey.mdt)
        radius = climatological_radius(grid.latitude, grid.longitude)
        found["dynamic"] = found["optimal"].with_dynamics(mean, radius)
    return found, background


def mapped_blocks(survey: Survey, method: str, workers: Workers) -> Iterator[xr.Dataset]:
    """The result of `map_tracks`, a few maps at a time."""
    found, background = analyses(survey, survey.points, method, workers)
    analysis, done = found[method], 0
    attrs = _fit_as_attributes(analysis, survey.missions) | {"mapping_method": method}
    offsets = {"adt": background} if survey.absolute else {"sla": background}
    offsets |= {} if survey.mdt is None else {"adt": survey.mdt}
    axes = {
        name: (name, getattr(survey.grid, name), {"standard_name": name, "units": f"degrees_{way}"})
        for name, way in (("latitude", "north"), ("longitude", "east"))
    }
    for height, error in analysis.maps(survey.days):
        dates = survey.dates[done : (done := done + len(height))]
        dims, variables = ("time", *axes), {}
        for name, offset in offsets.items():
            own = _ATTRS[name] | {"units": "m", "ancillary_variables": f"{name}_error"}
            variables[name] = dims, (height + offset).astype(np.float32), own
            doubt = {"long_name": f"standard error of {name}", "units": "m"}
            variables[f"{name}_error"] = dims, error.astype(np.float32), doubt
        yield xr.Dataset(
            variables, axes | {"time": ("time", dates, {"standard_name": "time"})}, attrs
        )


def _fit_as_attributes(analysis: Analysis, missions: Sequence[str]) -> dict[str, Any]:
    """The overall parameters, which are also reported."""
    overall = analysis.statistics.overall
    fit: dict[str, Any] = dict(zip(NAMES, overall.tolist(), strict=False))
    noises = ", ".join(
        f"{name} {100 * size:.1f}" for name, size in zip(missions, overall[NOISES], strict=False)
    )
    parts = (
        f"{100 * fit[f'{part}_size']:.1f} cm over {fit[f'{part}_km']:.0f} km "
        f"and {fit[f'{part}_days']:.0f} days"
        for part in ("eddy", "regional", "basin")
    )
    log.info("fitted the sea: eddies of %s; broader parts of %s, and of %s", *parts)
    log.info(
        "fitted the errors: %.1f cm shared along a pass; noise in cm, once averaged: %s",
        100 * fit["pass_size"],
        noises,
    )
    if analysis.dynamics is not None:
        belief = analysis.dynamics[0]
        if belief == Belief():
            log.warning(
                "too few tracks lie in open sea to test the dynamics, so they are held loosely"
            )
        else:
            log.info(
                "on tracks held back, the dynamics removed %.0f%% of the error variance, with a "
                "looseness of %g and a weight of %.2f",
                *(100 * belief.gain, belief.looseness, belief.weight),
            )
        fit |= {f"dynamics_{name}": value for name, value in vars(belief).items()}
    return fit | {"noise_cm": noises, "regions_fitted": len(analysis.statistics.centres)}
