"""Finding a field's axes, whatever their names, and putting them in order."""

import re
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass

import cf_xarray  # noqa: F401  (registers the .cf accessor)
import numpy as np
import pandas as pd
import xarray as xr

from eddybook.errors import InputError
from eddybook.io import times
from eddybook.io.times import is_time

_NAMES = {
    "latitude": re.compile(r"(nav_|geo|t)?lat(itude|s|_rho|_t)?|yt_ocean|coadsy"),
    "longitude": re.compile(r"(nav_|geo|t)?lon(gitude|g|s|_rho|_t)?|xt_ocean|coadsx"),
}
_TOLERANCE = 1e-3  # degrees; float32 coordinates are good to about 3e-5
MOST_POSITIONS = 50_000_000  # of a 2-D coordinate, which must be read whole


class EmptyBoxError(InputError):
    """A box that holds none of a grid."""


def with_coordinates(dataset: xr.Dataset, name: str) -> xr.DataArray:
    """A variable, with any positions and dates that the file holds as plain variables."""
    dims = set(dataset[name].dims)
    plain = [
        key
        for key, other in dataset.data_vars.items()
        if key != name
        and set(other.dims) <= dims
        and other.ndim <= 2
        and (
            any(is_position(other, axis) for axis in _NAMES)
            or (other.ndim < 2 and (is_time(other) or _is_level_or_lead(other)))
        )
    ]
    field = dataset.set_coords(plain)[name]
    if find_time(field) is None:  # a day's file may date its map without a time dimension
        dates = [
            str(key)
            for key in dataset.variables
            if dataset[key].size == 1 and is_time(dataset[key])
        ]
        field = field.assign_coords({key: dataset[key].variable.squeeze() for key in dates})
    clock = find_time(field)
    storage = {} if clock is None else field[clock].encoding | field[clock].attrs
    if (bounds := storage.get("bounds")) in dataset.variables:
        field = field.copy(deep=False)
        field.encoding["to_middle"] = times.to_middle(field[clock], dataset[bounds])
    return field


def _is_level_or_lead(variable: xr.DataArray) -> bool:
    known = variable.attrs.get("standard_name") in ("depth", "height", "forecast_period")
    return known or str(variable.name).lower() in ("depth", "height", "nominal_depth", "step")


def is_position(variable: xr.DataArray, axis: str) -> bool:
    """Whether a variable is the "latitude", or the "longitude"."""
    units = str(variable.attrs.get("units", "")).lower().replace("degrees", "degree")
    compass = "north" if axis == "latitude" else "east"
    return (
        _NAMES[axis].fullmatch(str(variable.name).lower()) is not None
        or variable.attrs.get("standard_name") == axis
        or units.replace("_", "").replace(" ", "") in (f"degree{compass}", f"degree{compass[0]}")
    )


def find_position(field: xr.DataArray, axis: str) -> tuple[Hashable, Hashable, np.ndarray]:
    """The coordinate's name, its dimension and its values, for 'latitude' or 'longitude'."""
    names = [
        name for name, coord in field.coords.items() if coord.ndim and is_position(coord, axis)
    ]
    if not names:  # a bare CF axis will do, unless it is in metres
        bare = field.cf.axes.get("Y" if axis == "latitude" else "X", [])
        names = [name for name in bare if "degree" in field[name].attrs.get("units", "")]
    if not names:
        raise InputError(
            f"{field.name!r} has no {axis} axis (it has {', '.join(map(str, field.dims))}); name "
            f"the coordinate {axis!r}, or give it CF units"
        )
    coord = min((field[name] for name in names), key=lambda coord: coord.ndim)
    if str(coord.attrs.get("standard_name", "")).startswith("grid_"):
        raise InputError(
            f"{field.name!r} is on a rotated-pole grid; regrid it to longitude and latitude first"
        )
    if str(coord.attrs.get("units", "")).lower() in ("m", "km", "rad", "radian", "radians"):
        raise InputError(
            f"the {axis} {coord.name!r} is in {coord.attrs['units']}; it must be in degrees"
        )
    if coord.ndim == 2 and coord.size > MOST_POSITIONS:
        raise InputError(f"the {axis} {coord.name!r} has over {MOST_POSITIONS:,} values, the limit")
    values = coord.values.astype(float)
    if coord.ndim == 2:
        values = _mend_land(values)
    if not np.isfinite(values).all() or (axis == "latitude" and np.abs(values).max() > 90.001):
        raise InputError(f"the {axis} {coord.name!r} has missing or impossible values")
    if coord.ndim == 1:
        return coord.name, coord.dims[0], values
    if coord.ndim == 2:
        for along in (0, 1):
            if np.ptp(values, axis=1 - along).max() < _TOLERANCE:
                return coord.name, coord.dims[along], values.take(0, axis=1 - along)
    raise InputError(
        f"{field.name!r} is on a curvilinear grid ({coord.name!r} varies along both axes); "
        "regrid it to longitude and latitude first"
    )


def _mend_land(values: np.ndarray) -> np.ndarray:
    """Ocean models leave 0, −1 or NaN as the position of blocks that are all land."""
    suspect = ~np.isfinite(values) | np.isin(values, (0, -1))
    real = np.ma.array(values, mask=suspect)
    for along in (0, 1):
        if not suspect.all() and np.ma.ptp(real, axis=along).max() < _TOLERANCE:
            line = real.max(axis=along, keepdims=True)
            return np.where(np.ma.getmaskarray(line), values, line.data)
    return values


def find_time(field: xr.DataArray) -> Hashable | None:
    """The name of the coordinate that holds the field's dates, if there is one."""
    names = [name for name, coord in field.coords.items() if coord.ndim <= 1 and is_time(coord)]
    # The time at which a forecast was started comes last, and an axis before a scalar.
    ranked = sorted(
        names,
        key=lambda n: (
            is_reference(field[n]),
            n not in field.dims,
            -field[n].ndim,
            str(n).lower() != "time",
        ),
    )
    return ranked[0] if ranked else None


def is_reference(clock: xr.DataArray) -> bool:
    """Whether these are the dates at which forecasts were started."""
    said = f"{clock.name} {clock.attrs.get('standard_name')} {clock.attrs.get('long_name')}"
    return bool(re.search(r"forecast.reference.time|initial.time|^(init|reftime)", said.lower()))


def is_one_place(field: xr.DataArray) -> bool:
    """Whether a field varies in time alone."""
    clock = find_time(field)
    return field.size == (1 if clock is None else field[clock].size)


def find_place(field: xr.DataArray, attrs: Mapping) -> tuple[np.ndarray, np.ndarray] | None:
    """A point's latitude and longitude, from its coordinates or its file's attributes."""
    found = []
    for axis in _NAMES:
        given = [coord.values for coord in field.coords.values() if is_position(coord, axis)]
        given += [attrs[key] for key in (axis, f"geospatial_{axis[:3]}_min") if key in attrs]
        values = pd.to_numeric(np.ravel(given[0] if given else []), errors="coerce")
        values = values[np.abs(values) <= (90 if axis == "latitude" else 360)]
        if not values.size:
            return None
        found.append(np.sort(values)[[len(values) // 2]].astype(float))  # a mooring swings a little
    return found[0], found[1]


def true_rows(field: xr.DataArray, y: Hashable, x: Hashable, columns: np.ndarray) -> np.ndarray:
    """The rows whose positions are those of the 1-D axes, which on a tripolar grid are nominal."""
    true = np.ones(field.sizes[y], bool)
    for axis in _NAMES:
        name, along, nominal = find_position(field, axis)
        for coord in field.coords.values() if field[name].ndim == 1 else ():
            if set(coord.dims) == {y, x} and is_position(coord, axis):
                actual = coord.variable.isel({x: columns}).transpose(y, x).values
                apart = actual - (nominal[:, None] if along == y else nominal[columns])
                given = (np.abs(actual) < 1000) & ~np.isin(actual, (0, -1))  # not so over land
                allowed = 0.1 * np.median(np.abs(np.diff(nominal))) if len(nominal) > 1 else 0.01
                true &= ~(given & (np.abs((apart + 180) % 360 - 180) > allowed)).any(axis=1)
    return true


@dataclass(frozen=True)
class Ordering:
    """One axis of a file, cut to a box and sorted."""

    values: np.ndarray  # increasing; longitudes run on across any seam
    take: np.ndarray  # the file's index of each of `values`
    keep: np.ndarray  # the file's indices inside the box, in the file's order
    back: np.ndarray  # the index into `values` of each of `keep`


def order_latitudes(
    latitude: np.ndarray, box: Sequence[float] | None, usable: np.ndarray | bool = True
) -> Ordering:
    """South to north."""
    south, north = (-91, 91) if box is None else box[2:]
    keep = np.flatnonzero((latitude >= south - 1e-4) & (latitude <= north + 1e-4) & usable)
    values, first, back = np.unique(latitude[keep], return_index=True, return_inverse=True)
    if len(values) < len(keep):
        raise InputError("the latitude axis repeats a value")
    return Ordering(values, keep[first], keep, back)


def order_longitudes(longitude: np.ndarray, box: Sequence[float] | None) -> Ordering:
    """West to east, without a repeated wrap column."""
    keep = np.arange(len(longitude))
    if box is not None and box[1] - box[0] < 360:
        keep = keep[(longitude - box[0] + 1e-4) % 360 <= (box[1] - box[0]) % 360 + 2e-4]
    if not keep.size:
        return Ordering(longitude[keep], keep, keep, keep)
    # The western end is the one after the widest hole in the circle, if one stands out.
    circle = np.sort(longitude[keep] % 360)
    holes = np.diff(circle, append=circle[0] + 360)
    west = longitude[keep].min()
    if holes.max() > 1.5 * np.median(holes):
        start = circle[(holes.argmax() + 1) % len(circle)]
        west = longitude[keep][np.abs(longitude[keep] % 360 - start).argmin()]
    east_of = (longitude[keep] - west + _TOLERANCE) % 360 - _TOLERANCE
    order = np.argsort(np.round(east_of, 4), kind="stable")
    is_new = np.diff(east_of[order], prepend=-1) > _TOLERANCE
    back = np.empty_like(keep)
    back[order] = np.cumsum(is_new) - 1
    return Ordering(west + east_of[order][is_new], keep[order][is_new], keep, back)


def western_limit(longitude: np.ndarray) -> float:
    """Where a file's convention starts its 360 degrees: at 0, at −180, or at its own first cell."""
    for west in (0.0, -180.0):
        if west <= longitude.min() and longitude.max() <= west + 360:
            return west
    return float(np.floor(longitude.min()))


def check_box(box: Sequence[float] | None) -> None:
    """Refuse a box that is not west, east, south, north."""
    if box is None:
        return
    if len(box) != 4 or not np.isfinite(box).all() or not -90 <= box[2] < box[3] <= 90:
        raise InputError(
            f"the box must be WEST EAST SOUTH NORTH, with SOUTH below NORTH; got {list(box)}"
        )
