"""Variables whose time is not one axis of dates, or that have a further axis, as plain series."""

import logging
import re
from collections.abc import Hashable

import numpy as np
import pandas as pd
import xarray as xr

from eddybook.io import axes, epochs, times
from eddybook.io.quantities import Quantity
from eddybook.io.units import is_summed

log = logging.getLogger("eddybook")

_CLOCKS = ("time", "date", "valid_time", "datetime", "times", "dates", "yyyymmdd")
_DIGITS = {6: "%Y%m", 8: "%Y%m%d", 10: "%Y%m%d%H", 12: "%Y%m%d%H%M", 14: "%Y%m%d%H%M%S"}
_LEADS = ("step", "leadtime", "lead_time", "lead", "forecast_period", "forecast_hour")
_LEVELS = re.compile(r"(depth|height|lev|pres|z|s_rho|st_ocean|zt?_|nominal_depth)[a-z_\d]*")
DEEPEST_SST = 25.0  # m: a top level below this gets a warning


def with_dates(dataset: xr.Dataset) -> xr.Dataset:
    """With true dates for digits such as 20200301, for text, and for a climatology's months."""
    for name in map(str, list(dataset.variables)):
        clock = dataset[name]
        if clock.ndim > 1 or not clock.size:
            continue
        dates, cyclic = None, False
        if (cyclic_dates := _climatology(clock)) is not None:
            dates, cyclic = cyclic_dates, True
        elif name.lower() in _CLOCKS and not times.is_time(clock):
            dated = (key for key, other in dataset.variables.items() if other.dims == clock.dims)
            dates = None if any(times.is_time(dataset[key]) for key in dated) else _written(clock)
        if dates is not None:
            made = xr.Variable(clock.dims, dates.reshape(clock.shape), encoding={"cyclic": cyclic})
            dataset = dataset.assign_coords({name: made})
    return dataset


def _climatology(clock: xr.DataArray) -> np.ndarray | None:
    name, units = str(clock.name).lower(), str(clock.attrs.get("units", ""))
    if clock.dims != (clock.name,) or clock.dtype.kind not in "fiu":
        return None
    by_month = name in ("month", "months") or (name == "time" and "month" in units.lower())
    counted = not times.is_time(clock) and set(clock.values) <= set(range(1, 13))
    if by_month and clock.size == 12 and (counted or "climatology" in clock.attrs):
        months = np.argsort(np.argsort(clock.values)).astype("timedelta64[M]")
        return (np.datetime64("2001-01") + months + np.timedelta64(14, "D")).astype("M8[ns]")
    if name == "dayofyear" and clock.size in (365, 366):
        first = np.datetime64("2001-01-01" if clock.size == 365 else "2000-01-01", "ns")
        return first + np.argsort(np.argsort(clock.values)).astype("timedelta64[D]")
    return None


def _written(clock: xr.DataArray) -> np.ndarray | None:
    values = np.atleast_1d(clock.values)
    if values.dtype.kind in "fiu" and not np.all(values % 1 == 0):
        return None
    text = pd.Series((values.astype(np.int64) if values.dtype.kind == "f" else values).astype(str))
    form = _DIGITS.get(len(text[0]), "") if text[0].isdecimal() else "ISO8601"
    dates = pd.to_datetime(
        text.str.replace("_", " "), format=form or "-", errors="coerce", utc=True
    )
    if dates.isna().any() or not dates.dt.year.between(1700, 2250).all():
        return None
    return dates.dt.tz_localize(None).to_numpy("datetime64[ns]")


def plain_series(field: xr.DataArray, quantity: Quantity) -> list[xr.DataArray]:
    """The field as one or more series, each along one axis of the dates for which it is valid.

    Where two have the same date, that with the lower `rank` in its encoding is to be used.
    """
    field = _one_level(field, quantity)
    versions = [field]
    if field.sizes.get("expver", 1) > 1:
        log.info("%r has several ERA5 versions; the final one is taken where it exists", field.name)
        order = np.argsort(field["expver"].values)
        versions = [_ranked(field.isel(expver=n, drop=True), rank) for rank, n in enumerate(order)]
    return [series for version in versions for series in _by_lead(version, quantity)]


def _ranked(field: xr.DataArray, rank: float, **more: object) -> xr.DataArray:
    field = field.copy(deep=False)
    field.encoding = field.encoding | more | {"rank": field.encoding.get("rank", 0) + rank}
    return field


def _one_level(field: xr.DataArray, quantity: Quantity) -> xr.DataArray:
    for name, level in field.coords.items():
        described = level.attrs.get("standard_name") in ("depth", "height", "altitude")
        vertical = described or "positive" in level.attrs or level.attrs.get("axis") == "Z"
        if not (vertical or _LEVELS.fullmatch(str(name).lower())) or quantity.level is None:
            continue
        clock = axes.find_time(field)
        along_time = clock is not None and level.dims == field[clock].dims
        if level.ndim != 1 or level.size < 2 or level.dtype.kind not in "fiu" or along_time:
            continue
        if quantity.level and str(level.attrs.get("units", "m")) not in ("m", "meters", "metres"):
            continue  # winds on pressure levels
        order = np.argsort(np.abs(np.abs(level.values) - quantity.level))
        levels = (field.isel({level.dims[0]: n}) for n in order)
        # A chain's top sensor may have failed. Only a point's record is small enough to look at.
        working = (one for one in levels if not axes.is_one_place(one) or one.notnull().any())
        field = next(working, field.isel({level.dims[0]: order[0]}))
        taken = abs(float(field[name]))
        say = log.warning if taken > quantity.level + DEEPEST_SST else log.info
        say("%r has several levels; that at %s = %g is taken", field.name, name, float(field[name]))
        break
    return field


def _lead(field: xr.DataArray) -> tuple[Hashable, np.ndarray] | None:
    """The coordinate that holds a forecast's lead, and its seconds."""
    for name, lead in field.coords.items():
        named = lead.attrs.get("standard_name") == "forecast_period" or str(name).lower() in _LEADS
        if named and lead.ndim <= 1 and lead.dtype.kind == "m":
            return name, lead.values / np.timedelta64(1, "s")
        if named and lead.ndim <= 1 and (unit := epochs.seconds_in(lead.attrs.get("units", "-"))):
            return name, lead.values * unit
    return None


def _by_lead(field: xr.DataArray, quantity: Quantity) -> list[xr.DataArray]:
    found, clock = _lead(field), axes.find_time(field)
    if found is None or clock is None:
        return [field]
    name, leads = found
    if not leads.ndim or field[name].dims == field[clock].dims:
        return [_valid(field, clock, leads) if axes.is_reference(field[clock]) else field]
    log.info("%r is a set of forecasts; for each date, the shortest is taken", field.name)
    steps = [field.isel({field[name].dims[0]: n}) for n in np.argsort(leads)]
    leads, series = np.sort(leads), []
    summed = is_summed(str(field.attrs.get("units", "")), quantity)
    running = summed and len(steps) > 1 and _keeps_growing(steps, field[clock].dims)
    if running:
        log.info("%r is a total since each forecast's start, so it is differenced", field.name)
    for n, (step, lead) in enumerate(zip(steps, leads, strict=True)):
        period = lead - leads[n - 1] if n else lead
        more: dict[str, object] = {"step": period or np.diff(leads).min(initial=3600)}
        if running and not period:
            continue
        if running:
            more |= {"period": period, "total_before": steps[n - 1].variable if n else None}
            more["to_middle"] = np.full(field[clock].size, -period / 2)
        series.append(_ranked(_valid(step, clock, lead), lead, **more))
    return series


def _keeps_growing(steps: list[xr.DataArray], starts: tuple) -> bool:
    """Whether sums grow with the lead, in the first few forecasts."""
    first = [step.isel(dict.fromkeys(starts, slice(6))) for step in steps[:24]]
    sizes = np.array([abs(one).mean([d for d in one.dims if d not in starts]) for one in first])
    grown = np.nanmean(sizes[-1]) > 1.5 * np.nanmean(sizes[0])
    return bool(grown and np.mean(np.diff(sizes, axis=0) >= -1e-4 * np.nanmax(sizes)) > 0.85)


def _valid(field: xr.DataArray, clock: Hashable, lead: np.ndarray) -> xr.DataArray:
    """With the dates of the forecasts' starts moved on by their lead."""
    if np.any(lead):
        log.info("%r is dated by its forecast's start, so its lead is added", field.name)
    starts = times.decode(field[clock])
    dates = times.add_seconds(starts[0], times.seconds_since(starts, starts[0]) + lead)
    others = [name for name, one in field.coords.items() if name != clock and times.is_time(one)]
    valid = xr.Variable(field[clock].dims, dates.reshape(field[clock].shape))
    return field.drop_vars(others).assign_coords({clock: valid})
