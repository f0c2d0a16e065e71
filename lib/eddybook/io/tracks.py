"""Heights along satellite tracks and swaths, from files as they come."""

import logging
import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr
from scipy import ndimage

from eddybook.earth import DAY
from eddybook.errors import InputError
from eddybook.estimation.mapping.points import Points
from eddybook.io import axes, times
from eddybook.io.codes import HUGE
from eddybook.io.declared import FLAG, Declared, with_companions
from eddybook.io.quantities import TRACK_HEIGHT
from eddybook.io.selection import candidates, no_such_variable
from eddybook.io.units import convert, find_unit

log = logging.getLogger("eddybook")

EPOCH = np.datetime64("2000-01-01", "ns")  # of the points' days
MOST_IN_A_FILE = 50_000_000
PASS_GAP_SECONDS, PASS_JUMP_KM = 300.0, 1000.0
_ANOMALY = r"anomal|\bsla|\bssha|(relative to|above) (the )?(mean sea surface|sea level|mss)"
_ABSOLUTE = r"\badt|absolute|above (the )?geoid|dynamic topo"


@dataclass(frozen=True)
class TrackFile:
    """One file's good points. Its missions and passes are numbered from zero."""

    name: str  # of the variable
    origin: str
    absolute: bool
    missions: list[str]
    points: Points
    flagged: int
    outliers: int
    unplaced: int  # heights with no time, or no possible position


def read_track(dataset: xr.Dataset, var: str | None, units: Mapping[str, str] | None) -> TrackFile:
    """The heights in one file."""
    found = [var] * (var in dataset.data_vars) if var else candidates(dataset, TRACK_HEIGHT)
    if not found:
        raise no_such_variable([dataset], TRACK_HEIGHT, var)
    name, origin = found[0], str(dataset.encoding.get("source", "the dataset"))
    if len(found) > 1:
        log.info("took %r, not %r; --var chooses", name, found[1])
    field = axes.with_coordinates(dataset, name).squeeze(
        [dim for dim, size in dataset[name].sizes.items() if size == 1 and dataset[name].size > 1]
    )
    if field.size > MOST_IN_A_FILE:
        raise InputError(f"{origin} has over {MOST_IN_A_FILE:,} points, the limit; split it")
    latitude, longitude = (_position(field, axis, origin) for axis in ("latitude", "longitude"))
    field = _with_flags(dataset, with_companions(dataset, field))
    given = np.abs(_flat(field.variable, field).astype(float)) < HUGE
    raw = Declared(field, TRACK_HEIGHT, quiet=True).read({}, field.dims).ravel()
    raw = np.where(given, raw, np.nan)
    raw += _crossover_correction(dataset, field)
    absolute = _is_absolute(field)
    if absolute and re.search("ellipsoid", " ".join(map(str, field.attrs.values()))):
        log.warning(
            "%r seems to be measured from the ellipsoid, so it holds the geoid; subtract a mean "
            "sea surface first, or choose an anomaly with --var",
            name,
        )
    height, days = raw, _days(field, dataset, origin)
    if np.isfinite(raw).any():
        stated = (units or {}).get(name) or str(field.attrs.get("units", ""))
        sample = raw[np.isfinite(raw)]
        if not stated:  # a track's gross outliers must not hide its unit
            sample = sample.clip(*np.quantile(sample, [0.01, 0.99]))
        unit = find_unit(field, stated, sample.copy, 0.0, TRACK_HEIGHT)
        height = convert(name, raw, unit, TRACK_HEIGHT)[0]
    labels = dataset["mission"] if "mission" in dataset.variables else None
    mission, missions = pd.factorize(
        np.zeros(field.size) if labels is None else _flat(labels.variable, field).astype(str)
    )
    good = np.isfinite(height + days) & (np.abs(latitude) <= 90) & (np.abs(longitude) <= 720)
    swath, ones = np.full(field.size, field.ndim == 2), np.ones(field.size)
    points = Points(days, latitude, longitude, height, mission, 0 * mission, swath, ones)[good]
    points = _in_passes(points[np.lexsort((points.days, points.mission))])
    wild = _is_outlier(points)
    return TrackFile(
        name,
        origin,
        absolute,
        [_mission(dataset)] if labels is None else list(missions),
        points[~wild],
        flagged=int(np.sum(given & np.isnan(raw))),
        outliers=int(wild.sum() + np.sum(np.isfinite(raw) & np.isnan(height))),
        unplaced=int(np.sum(np.isfinite(height) & ~good)),
    )


def _crossover_correction(dataset: xr.Dataset, field: xr.DataArray) -> np.ndarray | float:
    """SWOT's Level 2 heights still hold the satellite's roll. Adding this removes it."""
    if not (re.fullmatch("ssha?_karin(_2)?", str(field.name)) and "height_cor_xover" in dataset):
        return 0.0
    log.info("added 'height_cor_xover', the crossover calibration, to %r", field.name)
    return _flat(dataset["height_cor_xover"].variable, field)


def _flat(variable: xr.Variable, field: xr.DataArray) -> np.ndarray:
    """A variable's value at each of the field's points."""
    try:
        return variable.set_dims(dict(field.sizes)).transpose(*field.dims).values.ravel()
    except (OSError, RuntimeError) as error:
        raise InputError(
            f"{field.encoding.get('source', field.name)} is damaged ({error})"
        ) from error


def _position(field: xr.DataArray, axis: str, origin: str) -> np.ndarray:
    given = [coord for coord in field.coords.values() if axes.is_position(coord, axis)]
    if not given:
        raise InputError(f"{origin} has no {axis} for {field.name!r}; call it {axis!r}")
    coord = max(given, key=lambda coord: coord.ndim)  # a swath has its nadir's too
    if field.ndim > 2 or coord.ndim < field.ndim:
        raise InputError(f"{origin} holds a gridded map, and not tracks; `interpolate` reads those")
    return _flat(coord.variable, field).astype(float)


def _with_flags(dataset: xr.Dataset, field: xr.DataArray) -> xr.DataArray:
    """With the general flags, and those that the height cites. They are zero for good data."""
    cited = " ".join(map(str, field.attrs.values()))
    found = {}
    for name, flag in dataset.variables.items():
        words, meanings = (" ".join(map(str, flag.attrs.values())), flag.attrs.get("flag_meanings"))
        general = re.fullmatch(
            r"(quality|valid(ation)?|edit(ing)?)?_?flag|.*_(qual|flag)", str(name)
        )
        zero_good = re.match(r"\s*(good|valid|ok)", str(meanings), re.IGNORECASE)
        own = str(name) in cited or re.fullmatch(rf"({field.name}_|quality_)?flag", str(name))
        if not (general and set(flag.dims) <= set(field.dims) and flag.dtype.kind in "fiub"):
            continue
        if (zero_good or (own and (not meanings or "flag_masks" in flag.attrs))) and not re.search(
            rf"not for {field.name}\b", words
        ):
            good = np.atleast_1d(flag.attrs.get("flag_values", 0))[0]
            marks = {"flag_values": [0, 1], "flag_meanings": "good bad"}
            bad = flag.values != (0 if isinstance(good, str) else good)
            found[FLAG + str(name)] = xr.Variable(flag.dims, bad.astype("i1"), marks)
    return field.assign_coords(found)


def _days(field: xr.DataArray, dataset: xr.Dataset, origin: str) -> np.ndarray:
    clocks = [
        c
        for c in dataset.variables
        if set(dataset[c].dims) <= set(field.dims) and times.is_time(dataset[c])
    ]
    if not clocks:
        keys = ("time_coverage_start", "time_coverage_begin", "time_coverage_end")
        ends = pd.to_datetime([dataset.attrs.get(key) for key in keys], utc=True, errors="coerce")
        if ends.isna().all():
            raise InputError(f"{origin} has no times, nor the attribute time_coverage_start")
        middle = ends.dropna().tz_localize(None).mean()
        log.info(
            "%s has no times, so it is dated %s, from its attributes", origin, middle.round("s")
        )
        return np.full(
            field.size, times.seconds_since(np.array([middle.to_datetime64()]), EPOCH)[0] / DAY
        )
    clock = dataset[min(clocks, key=lambda name: (name != "time", -dataset[name].ndim))]
    return _flat(xr.Variable(clock.dims, times.seconds_of_each(clock, EPOCH) / DAY), field)


def _is_absolute(field: xr.DataArray) -> bool:
    """The name and the long name come first, since comments often speak of the other kind."""
    for keys in (("name", "long_name"), ("standard_name",), ("description", "comment")):
        attrs = field.attrs | {"name": field.name}
        words = " ".join(str(attrs.get(key, "")) for key in keys).lower().replace("_", " ")
        anomaly, absolute = re.search(_ANOMALY, words), re.search(_ABSOLUTE, words)
        if anomaly or absolute:
            return bool(absolute) and not (
                anomaly and absolute and anomaly.start() < absolute.start()
            )
    return True


def _mission(dataset: xr.Dataset) -> str:
    """Its name in the attributes, or else the file's name without its dates and counters."""
    for key in ("mission_name", "mission", "platform", "satellite"):
        if (name := str(dataset.attrs.get(key, "")).strip()).lower() not in ("", "satellite"):
            return name
    stem = Path(str(dataset.encoding.get("source", "tracks"))).stem
    return re.sub(r"[-_.]?(\d{4}-\d\d-\d\d|\d{6,}(T\d+)?|(?<=[-_.])[cp]?\d{3,})", "", stem) or stem


def _in_passes(points: Points) -> Points:
    """A pass ends at a gap in time, at a jump, or where the satellite turns in latitude."""
    if len(points) < 2:
        return points
    new = (np.diff(points.days) * DAY > PASS_GAP_SECONDS) | (np.diff(points.mission) != 0)
    if not points.swath.any():
        northward = np.diff(points.latitude) > 0
        turned = np.r_[False, northward[1:] != northward[:-1]] & (np.abs(points.latitude[1:]) > 55)
        new |= turned | (points.steps_km()[1:] > PASS_JUMP_KM)
    return replace(points, pass_number=np.r_[0, np.cumsum(new)])


def _is_outlier(points: Points) -> np.ndarray:
    """Far from the median of its neighbours along its pass, or from that of the whole file."""
    if not len(points):
        return np.zeros(0, bool)
    apart, steps = np.zeros(len(points)), points.steps_km()
    runs = np.split(np.arange(len(points)), np.flatnonzero(steps > 200)[1:])
    for run in (run for run in runs if len(run) > 4):
        height = points.height[run]
        apart[run] = np.abs(height - ndimage.median_filter(height, 9, mode="mirror"))
    # Where the sea itself changes fast, as across a front, a run's ends stray further.
    rough = ndimage.median_filter(np.abs(np.diff(points.height, prepend=points.height[0])), 15)
    limit = np.maximum(
        max(0.15, 9 * float(np.median(apart[apart > 0])) if apart.any() else 0), 6 * rough
    )
    from_all = np.abs(points.height - np.median(points.height))
    return (apart > limit) | (from_all > max(2.0, 12 * float(np.median(from_all))))
