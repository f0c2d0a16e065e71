"""Filling the gaps between SSH maps on the sphere."""

import datetime
import logging
import numbers
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, Literal

import numpy as np
import xarray as xr

from eddybook import earth
from eddybook.errors import InputError
from eddybook.estimation.gap_filling import Gap, linear_estimate
from eddybook.estimation.sphere_filling import FULLY_DYNAMIC, SphereFiller, climatological_radius
from eddybook.io import times
from eddybook.io.maps import Maps, read_ssh
from eddybook.io.selection import Source
from eddybook.parallel import parallel_map
from eddybook.progress import progress

log = logging.getLogger("eddybook")

MOST_VALUES_IN_A_GAP = 4e8  # each takes about 40 bytes while its gap is filled
MOST_VALUES_RETURNED = 2e9  # by the function; the command writes its result as it goes
MOST_NEW_MAPS = 1e7

Duration = str | datetime.timedelta | np.timedelta64


def interpolate(
    ssh: Source,
    step: Duration = "1D",
    *,
    method: Literal["dynamic", "linear"] = "dynamic",
    rossby_radius: float | None = None,
    var: str | None = None,
    box: Sequence[float] | None = None,
    units: Mapping[str, str] | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
) -> xr.DataArray:
    """SSH every `step` from the first map to the last, by dynamic interpolation.

    Each map is carried forward and backward by conserving potential vorticity (Ubelmann et al.
    2015), and the two runs are weighted by time. At a map's own time the result is that map.

    Args:
        ssh: Longitude-latitude maps: a DataArray, a Dataset or a list of Datasets.
        step: The spacing of the result, such as "1D" or "12h".
        method: "dynamic", or "linear" for a straight line in time.
        rossby_radius: In km. By default it varies with position, from a climatology.
        var: The variable's name, if it is not a usual one.
        box: West, east, south and north limits, in degrees.
        units: Units by variable name, such as `{"adt": "cm"}`, to override the input's.
        jobs: Gaps to fill at once; by default one for each core.
        scheduler: A Dask scheduler's address or file. Its workers then take the place of `jobs`.

    Returns:
        The input's variable, with its name, units, axes and land, at the new times.
    """
    maps = read_ssh(ssh, var, box, units)
    count = maps.seconds[-1] / times.parse_duration(step, "step")
    if count * maps.latitude.size * maps.longitude.size > MOST_VALUES_RETURNED:
        raise InputError(
            f"a step of {step} makes {count:.0f} maps, too many to hold; use a longer step or a "
            "box, or the command, which writes them as it goes"
        )
    blocks = list(interpolated_blocks(maps, step, method, rossby_radius, jobs, scheduler))
    along = next(coord.dims[0] for coord in blocks[0].coords.values() if times.is_time(coord))
    return xr.concat(blocks, along, coords="minimal", compat="override", join="override")


def interpolated_blocks(
    maps: Maps,
    step: Duration,
    method: str,
    rossby_radius: float | None,
    jobs: int | None,
    scheduler: str | None,
) -> Iterator[xr.DataArray]:
    """The result of `interpolate` a gap at a time, so that a long series need not fit in memory."""
    seconds = times.parse_duration(step, "step")
    if method not in ("dynamic", "linear"):
        raise InputError(f"method must be 'dynamic' or 'linear', not {method!r}")
    if method == "linear" and rossby_radius is not None:
        log.warning("linear interpolation does not use the Rossby radius")
    _require_maps(maps, 2, "interpolation")
    most = np.diff(maps.seconds).max() / seconds
    if most * maps.latitude.size * maps.longitude.size > MOST_VALUES_IN_A_GAP:
        raise InputError(
            f"a step of {step} puts {most:.0f} maps in one gap, too many to hold; "
            "use a longer step or a box"
        )
    if maps.seconds[-1] / seconds > MOST_NEW_MAPS:
        raise InputError(f"a step of {step} makes over {MOST_NEW_MAPS:.0f} maps; use a longer one")
    filler, notes = _filler(maps, rossby_radius) if method == "dynamic" else (None, {})
    notes = {"interpolation_method": method} | notes

    wanted = seconds * np.arange(int((maps.seconds[-1] + 1e-3) // seconds) + 1)
    if maps.seconds[-1] - wanted[-1] > 1e-3:
        log.warning("the result stops short of the last map, which does not fall on a step")
    # The wanted times from starts[n] to inner[n] are map n's own; the rest, to the next, its gap.
    starts = np.searchsorted(wanted, maps.seconds - 1e-3)
    inner = np.searchsorted(wanted, maps.seconds + 1e-3)
    ends = np.r_[starts[1:], len(wanted)]
    gaps = (
        _gap(maps, n, n + 1, wanted[inner[n] : ends[n]])
        for n in np.flatnonzero(inner < ends).tolist()
    )
    results = parallel_map(filler or linear_estimate, gaps, jobs, scheduler)
    filled = progress(results, int(np.sum(inner < ends)), "gaps")
    for n in np.flatnonzero(starts < ends).tolist():
        parts = [maps.read_unconverted(n)[None]] if starts[n] < inner[n] else []
        if inner[n] < ends[n]:
            parts.append(maps.unconvert(next(filled)))
        dates = times.add_seconds(maps.dates[0], wanted[starts[n] : ends[n]])
        yield maps.restore(np.concatenate(parts), dates).assign_attrs(notes)


def validate_interpolation(
    ssh: Source,
    *,
    rossby_radius: float | None = None,
    var: str | None = None,
    box: Sequence[float] | None = None,
    units: Mapping[str, str] | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
) -> xr.Dataset:
    """Leave out each map but the first and last, and estimate it from its two neighbours.

    The arguments are those of `interpolate`.

    Returns:
        `dynamic_error` and `linear_error`, the area-weighted rms errors in metres, and `gap`, the
        days between the neighbours, for each map left out.
    """
    maps = read_ssh(ssh, var, box, units)
    _require_maps(maps, 3, "validation")
    filler, notes = _filler(maps, rossby_radius)
    cases = (
        (_gap(maps, n - 1, n + 1, maps.seconds[n : n + 1]), maps.read(n))
        for n in range(1, len(maps) - 1)
    )
    results = parallel_map(filler.errors, cases, jobs, scheduler)
    dynamic, linear = np.transpose(list(progress(results, len(maps) - 2, "maps left out")))
    if np.isnan(linear).all():
        raise InputError("no sea point is present in three successive maps")
    variables = {
        "dynamic_error": ("time", dynamic, {"units": "m"}),
        "linear_error": ("time", linear, {"units": "m"}),
        "gap": ("time", (maps.seconds[2:] - maps.seconds[:-2]) / earth.DAY, {"units": "days"}),
    }
    return xr.Dataset(variables, {"time": maps.dates[1:-1]}, notes)


def validation_report(scores: xr.Dataset) -> str:
    """The result of `validate_interpolation` as a table, with a verdict."""
    lines = [f"{'map left out':<20}{'gap (days)':>11}{'dynamic (cm)':>14}{'linear (cm)':>13}"]
    gap, dynamic, linear = (
        scores[name].values for name in ("gap", "dynamic_error", "linear_error")
    )
    for date, days, ours, plain in zip(scores["time"].values, gap, dynamic, linear, strict=True):
        lines.append(f"{times.label(date):<20}{days:>11.4g}{100 * ours:>14.3f}{100 * plain:>13.3f}")
    ours, plain = np.sqrt(np.nanmean(dynamic**2)), np.sqrt(np.nanmean(linear**2))
    lines.append(f"{'rms error of all':<31}{100 * ours:>14.3f}{100 * plain:>13.3f}")
    if plain > 0:
        ratio = (ours / plain) ** 2
        verdict = (
            "dynamic interpolation helps"
            if ratio < 0.98
            else "linear interpolation is as good or better"
        )
        lines.append(f"dynamic / linear error variance: {ratio:.2f}; {verdict} on these maps")
    return "\n".join(lines)


def _filler(maps: Maps, rossby_radius: float | None) -> tuple[SphereFiller, dict[str, Any]]:
    """The interpolator for these maps, and what the result's attributes should say of it."""
    radius: float | np.ndarray
    if rossby_radius is None:
        radius = climatological_radius(maps.latitude, maps.longitude)
        sea = np.isfinite(maps.read(0))
        low, rossby_radius, high = (
            np.percentile(radius[sea] if sea.any() else radius, [5, 50, 95]) / 1e3
        )
        log.info(
            "Rossby radius %.0f km (the median; mostly %.0f to %.0f km), from climatology; "
            "--rossby-radius sets one",
            rossby_radius,
            low,
            high,
        )
    elif isinstance(rossby_radius, numbers.Real) and 0.1 <= float(rossby_radius) <= 5000:
        radius = 1e3 * rossby_radius
    else:
        raise InputError(f"the Rossby radius is in km, from 0.1 to 5000; got {rossby_radius!r:.30}")
    notes: dict[str, Any] = {"rossby_radius_km": float(rossby_radius)}
    if np.abs(maps.latitude).min() < FULLY_DYNAMIC:
        notes["equator"] = (
            "geostrophy fails near the equator: the result is linear within "
            f"{earth.EQUATORIAL_BAND:g} degrees of it, and blends to dynamic by {FULLY_DYNAMIC:g}"
        )
        log.warning(notes["equator"])
    return SphereFiller.on_grid(maps.latitude, maps.longitude_step, maps.periodic, radius), notes


def _gap(maps: Maps, first: int, last: int, seconds: np.ndarray) -> Gap:
    start = maps.seconds[first]
    return Gap(maps.read(first), maps.read(last), maps.seconds[last] - start, seconds - start)


def _require_maps(maps: Maps, least: int, purpose: str) -> None:
    maps.drop_empty()
    if len(maps) < least:
        raise InputError(
            f"{purpose} needs at least {least} maps at different times; "
            f"{maps.name!r} has {len(maps)}"
        )
