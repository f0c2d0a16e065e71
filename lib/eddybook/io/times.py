"""Time axes in any epoch and calendar."""

import datetime
import logging
import re
import warnings
from typing import Any

import cftime
import numpy as np
import pandas as pd
import xarray as xr

from eddybook.earth import DAY
from eddybook.errors import InputError
from eddybook.io import epochs
from eddybook.io.epochs import STANDARD

log = logging.getLogger("eddybook")

_DIGITS = "day as %y%m%d"  # CDO's absolute times, such as 20200131.5


def is_time(variable: xr.DataArray) -> bool:
    """Whether a variable holds dates, decoded or not."""
    if variable.dtype.kind == "O":
        return variable.size > 0 and isinstance(variable.values.flat[0], cftime.datetime)
    units = str(variable.attrs.get("units", "")).lower()
    return variable.dtype.kind == "M" or epochs.has_epoch(units) or units.startswith(_DIGITS)


def decode(variable: xr.DataArray) -> np.ndarray:
    """The dates of a time variable: datetime64 where that can hold them, else cftime's."""
    values = np.atleast_1d(variable.values)
    if pd.isna(values).any():
        raise InputError(f"the time axis {variable.name!r} has missing values")
    if values.dtype.kind == "M":
        return values
    if values.dtype.kind == "O":
        return values
    units, calendar, scale, offset = epochs.storage(variable.attrs)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", cftime.CFWarning)
            if str(variable.attrs["units"]).lower().startswith(_DIGITS):
                days = [
                    cftime.datetime(n // 10000, n // 100 % 100, n % 100, calendar=calendar)
                    for n in values.astype(int).tolist()
                ]
                values = cftime.date2num(days, units, calendar) + values % 1
            dates = cftime.num2date(scale * values.astype(float) + offset, units, calendar)
    except (ValueError, OverflowError, TypeError) as error:
        raise InputError(
            f"cannot read times in {units!r}, calendar {calendar!r}: {error}"
        ) from error
    if calendar in STANDARD and all(1678 < date.year < 2262 for date in dates):
        exact = pd.to_datetime([date.isoformat() for date in dates], format="ISO8601")
        return exact.round("s").values.astype("datetime64[ns]")
    return np.asarray(dates)


def seconds_of_each(clock: xr.DataArray, origin: np.datetime64) -> np.ndarray:
    """Seconds from `origin` to each of very many dates, with NaN for a missing one."""
    values = clock.values
    if values.dtype.kind == "M":
        return seconds_since(values, origin)
    known = ~pd.isna(values) & (np.abs(values) < 1e30 if values.dtype.kind == "f" else True)
    seconds = np.full(values.shape, np.nan)
    if known.any() and (
        values.dtype.kind == "O" or "since" not in str(clock.attrs["units"]).lower()
    ):
        dates = decode(xr.DataArray(values[known], attrs=clock.attrs))
        seconds[known] = seconds_in_calendar_of(dates, origin)
    elif known.any():  # only the first is decoded, and the rest are counted from it
        first, storage = values[known].min(), epochs.storage(clock.attrs)
        unit = storage.scale * (epochs.seconds_in(storage.units.partition(" ")[0]) or 1)
        start = seconds_in_calendar_of(decode(xr.DataArray([first], attrs=clock.attrs)), origin)
        seconds[known] = start + unit * (values[known] - first).astype(float)
    return seconds


def seconds_since(dates: np.ndarray, origin: object) -> np.ndarray:
    """Seconds from `origin` to each date."""
    try:
        if dates.dtype.kind == "M":
            return (dates - origin) / np.timedelta64(1, "s")
        return np.array([(date - origin).total_seconds() for date in dates])
    except TypeError as error:
        raise InputError("the inputs use different calendars") from error


def _civil(date: Any) -> Any:
    """A date that has a year, a month and a day."""
    return pd.Timestamp(date) if isinstance(date, np.datetime64) else date


def _calendar(date: Any) -> str:
    calendar = getattr(date, "calendar", "standard")
    return "proleptic_gregorian" if calendar in STANDARD else calendar


def _date_in(calendar: str, year: int, month: int, day: int) -> Any:
    """That date, or None if the calendar lacks it."""
    try:
        return cftime.datetime(year, month, day, calendar=calendar, has_year_zero=True)
    except ValueError:
        return None


def _into_day(date: Any) -> float:
    return 3600 * date.hour + 60 * date.minute + date.second


def exist_in_calendar_of(dates: np.ndarray, origin: Any) -> np.ndarray:
    """Which dates have a place in the calendar of `origin`: all but some 29 Februaries."""
    own, other = _calendar(dates[0]), _calendar(origin)
    if own == other or "360_day" in (own, other):
        return np.ones(len(dates), bool)
    return np.array(
        [_date_in(other, d.year, d.month, d.day) is not None for d in map(_civil, dates)]
    )


def seconds_in_calendar_of(dates: np.ndarray, origin: Any) -> np.ndarray:
    """Like `seconds_since`, for dates in any calendar, which keep their month and day.

    To or from a calendar of 360 days, they keep their share of the year instead.
    """
    own, other = _calendar(dates[0]), _calendar(origin)
    same = getattr(dates[0], "calendar", None) == getattr(origin, "calendar", None)
    if same:
        return seconds_since(dates, origin)

    def day_in_other(date: Any, calendar: str) -> float:
        if "360_day" not in (own, other):
            ordinal = _date_in(other, date.year, date.month, 1).toordinal() + date.day - 1
            return ordinal + _into_day(date) / DAY
        start, end, other_start, other_end = (
            _date_in(c, date.year + n, 1, 1).toordinal() for c in (calendar, other) for n in (0, 1)
        )
        into_year = date.timetuple().tm_yday - 1 + _into_day(date) / DAY
        return other_start + into_year * (other_end - other_start) / (end - start)

    start = day_in_other(_civil(origin), other)
    return np.rint(DAY * np.array([day_in_other(_civil(date), own) - start for date in dates]))


def is_cyclic(clock: xr.DataArray, dates: np.ndarray) -> bool:
    """Whether these are the dates of a climatology: one year that stands for any."""
    if len(dates) < 4 or not 270 * DAY < seconds_since(dates[-1:], dates[0])[0] < 366 * DAY:
        return False
    marks = clock.attrs | clock.encoding
    marked = marks.get("cyclic") or {"climatology", "modulo", "cycle_length"} & marks.keys()
    return bool(marked) or _civil(dates[0]).year <= 1


def each_year(dates: np.ndarray, record: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """A climatology's indices and dates, repeated over a record's years and in its calendar."""
    first, last = _civil(record[0]), _civil(record[-1])
    calendar, found = _calendar(first), {}
    start = _date_in(calendar, first.year, first.month, first.day).toordinal()
    for year in range(max(first.year - 1, min(first.year, 1)), last.year + 2):
        for n, date in enumerate(map(_civil, dates)):
            if (same := _date_in(calendar, year, date.month, date.day)) is not None:
                found[DAY * (same.toordinal() - start) + _into_day(date) - _into_day(first)] = n
    seconds = np.sort(list(found))
    return np.array([found[one] for one in seconds]), add_seconds(record[0], seconds)


def to_middle(clock: xr.DataArray, bounds: xr.DataArray) -> np.ndarray | None:
    """Seconds from each stamp to the middle of its bounds, if those enclose most of the stamps.

    The bounds' own units are often bare or stale, so the stamps' are tried first.
    """
    if bounds.size != 2 * clock.size or not clock.size:
        return None
    along_time = (
        bounds.transpose(*clock.dims, ...) if set(clock.dims) <= set(bounds.dims) else bounds
    )
    values, stamps = along_time.values.reshape(-1, 2), decode(clock)
    if values.dtype.kind == "m":  # as xarray decodes a bare unit of days
        unit = epochs.seconds_in(epochs.storage(clock.encoding).units.partition(" ")[0])
        values = values / np.timedelta64(1, "s") / unit
    written = ~pd.isna(values) & (np.abs(values) < 1e30 if values.dtype.kind in "fiu" else True)
    rows, inherited = written.all(axis=1), clock.encoding | clock.attrs
    for attrs in (inherited, inherited | bounds.attrs) if rows.any() else ():
        try:
            ends = decode(xr.DataArray(values[rows].ravel(), attrs=attrs))
            reach = np.sort(seconds_since(ends, stamps[0]).reshape(-1, 2))
        except (InputError, KeyError):
            continue
        reach -= seconds_since(stamps, stamps[0])[rows, None]
        good = (reach[:, 0] <= 60) & (reach[:, 1] >= -60) & (reach[:, 1] > reach[:, 0])
        good &= np.ptp(reach, axis=1) <= 3 * np.median(np.ptp(reach, axis=1))
        if good.sum() > len(stamps) / 2:
            shifts = np.full(len(stamps), np.median(reach[good].mean(axis=1)))
            shifts[np.flatnonzero(rows)[good]] = reach[good].mean(axis=1)
            return shifts
    log.info("the time bounds %r enclose few of their times or none, so are ignored", bounds.name)
    return None


def middles(name: str, dates: np.ndarray, shifts: np.ndarray | None, origin: object) -> np.ndarray:
    """Seconds from `origin` to the middle of each value's period, given `to_middle` or None."""
    if shifts is not None and np.abs(shifts).max(initial=0) > 60:
        log.info("%r is placed at the middle of its time bounds, and not at its stamps", name)
    shifts = to_mid_month(name, dates) if shifts is None else shifts
    return seconds_in_calendar_of(dates, origin) + shifts


def to_mid_month(name: str, dates: np.ndarray) -> np.ndarray:
    """Seconds from each stamp to its month's middle, if the stamps are monthly; else zeros."""
    civil = [_civil(date) for date in dates[:1000]]
    months = np.diff([12 * date.year + date.month for date in civil])
    days = np.array([date.day for date in civil])
    first, last = np.all(days == 1), np.all(days >= 28)
    if len(months) < 2 or months.min() < 1 or not (first or last or np.all(abs(days - 15.5) < 2)):
        return np.zeros(len(dates))
    if first or last:
        log.warning(
            "%r is stamped at the %s of each month, so it is taken as that month's mean",
            name,
            "start" if first else "end",
        )
    return DAY * np.array(
        [
            (date.days_in_month if isinstance(date, pd.Timestamp) else date.daysinmonth) / 2
            - (date.day - 1 + date.hour / 24 + date.minute / 1440)
            for date in map(_civil, dates)
        ]
    )


def add_seconds(origin: np.datetime64 | cftime.datetime, seconds: np.ndarray) -> np.ndarray:
    """The dates so many seconds after `origin`, in its calendar."""
    if isinstance(origin, np.datetime64):
        return origin + np.rint(seconds * 1e6).astype("timedelta64[us]")
    return np.array([origin + datetime.timedelta(seconds=float(s)) for s in seconds])


def parse_duration(value: str | datetime.timedelta | np.timedelta64, option: str) -> float:
    """Seconds in a duration such as '1D' or '12h'. A bare number has no unit, and is refused."""
    advice = f"{option} must be a duration of a second or more, such as 1D, 12h or 30min"
    if isinstance(value, str):
        match = re.fullmatch(r"\s*(\d{0,6}\.?\d{1,6})?\s*(w|d|h|min|s)\s*", value, re.IGNORECASE)
        if match:
            unit = {"w": 604800, "d": 86400, "h": 3600, "min": 60, "s": 1}[match[2].lower()]
            value = datetime.timedelta(seconds=unit * float(match[1] or 1))
        elif not re.search(r"days?|hours?|minutes?", value):
            raise InputError(f"{advice}, not {value!r}")
    elif not isinstance(value, datetime.timedelta | np.timedelta64):
        raise InputError(f"{advice}, not {value!r}")
    try:
        seconds = pd.Timedelta(value).total_seconds()
    except (ValueError, OverflowError) as error:
        raise InputError(f"{advice}, not {value!r}") from error
    if not seconds >= 1:
        raise InputError(f"{advice}, not {value}")
    return seconds


def label(date: object) -> str:
    """A date as ISO text, without a time of day at midnight."""
    text = pd.Timestamp(date).isoformat() if isinstance(date, np.datetime64) else str(date)
    return text.replace(" ", "T").removesuffix("T00:00:00").replace("NaT", "")
