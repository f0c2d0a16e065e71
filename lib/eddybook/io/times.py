"""Time axes in any epoch and calendar."""

import datetime
import logging
import re
import warnings
from collections.abc import Mapping
from typing import Any

import cftime
import numpy as np
import pandas as pd
import xarray as xr

from eddybook.earth import DAY
from eddybook.errors import InputError

log = logging.getLogger("eddybook")

_DIGITS = "day as %y%m%d"  # CDO's absolute times, such as 20200131.5
_STANDARD = ("standard", "gregorian", "proleptic_gregorian")


def is_time(variable: xr.DataArray) -> bool:
    """Whether a variable holds dates, decoded or not."""
    if variable.dtype.kind == "O":
        return variable.size > 0 and isinstance(variable.values.flat[0], cftime.datetime)
    units = str(variable.attrs.get("units", "")).lower()
    return variable.dtype.kind == "M" or " since " in units or units.startswith(_DIGITS)


def usable_storage(attrs: Mapping) -> tuple[str, str]:
    """The units and calendar of a time variable, in a form that cftime takes."""
    units = str(attrs.get("units", "days since 1950-01-01")).replace("nanoseconds", "microseconds")
    calendar = str(attrs.get("calendar", "standard")).lower()
    if " since " not in units.lower():
        units = "days since 1950-01-01"
    if calendar in _STANDARD and re.search(r"since\s+0+-", units, re.IGNORECASE):
        calendar = "proleptic_gregorian"  # the only Gregorian calendar that has a year 0
    return units, calendar


def decode(variable: xr.DataArray) -> np.ndarray:
    """The dates of a time variable: datetime64 where that can hold them, else cftime's."""
    values = np.atleast_1d(variable.values)
    if pd.isna(values).any():
        raise InputError(f"the time axis {variable.name!r} has missing values")
    if values.dtype.kind == "M":
        return values
    if values.dtype.kind == "O":
        return values
    units, calendar = usable_storage(variable.attrs)
    if str(variable.attrs["units"]).startswith("nanoseconds"):
        values = values / 1e3
    if re.match(r"\s*(month|year)s? ", units) and calendar != "360_day":
        raise InputError(f"times in {units!r} are ambiguous, as months vary; store them in days")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", cftime.CFWarning)
            if str(variable.attrs["units"]).lower().startswith(_DIGITS):
                days = [
                    cftime.datetime(n // 10000, n // 100 % 100, n % 100, calendar=calendar)
                    for n in values.astype(int).tolist()
                ]
                values = cftime.date2num(days, units, calendar) + values % 1
            dates = cftime.num2date(values.astype(float), units, calendar)
    except (ValueError, OverflowError, TypeError) as error:
        raise InputError(
            f"cannot read times in {units!r}, calendar {calendar!r}: {error}"
        ) from error
    if calendar in _STANDARD and all(1678 < date.year < 2262 for date in dates):
        exact = pd.to_datetime([date.isoformat() for date in dates], format="ISO8601")
        return exact.round("s").values.astype("datetime64[ns]")
    return np.asarray(dates)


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


def seconds_in_calendar_of(dates: np.ndarray, origin: Any) -> np.ndarray:
    """Like `seconds_since`, but another calendar's dates go by their share of the year."""
    own, other = (getattr(date, "calendar", "standard") for date in (dates[0], origin))
    if own == other and isinstance(dates[0], np.datetime64) == isinstance(origin, np.datetime64):
        return seconds_since(dates, origin)

    def days(year: int, calendar: str) -> float:
        calendar = "proleptic_gregorian" if calendar in _STANDARD else calendar
        return cftime.datetime(year, 1, 1, calendar=calendar, has_year_zero=True).toordinal()

    def day_in_other(date: Any, calendar: str) -> float:
        into_year = date.timetuple().tm_yday - 1 + date.hour / 24 + date.minute / 1440
        length, other_length = (
            days(date.year + 1, c) - days(date.year, c) for c in (calendar, other)
        )
        return days(date.year, other) + into_year * other_length / length

    start = day_in_other(_civil(origin), other)
    return DAY * np.array([day_in_other(_civil(date), own) - start for date in dates])


def to_middle(clock: xr.DataArray, bounds: xr.DataArray) -> np.ndarray | None:
    """Seconds from each stamp to the middle of its bounds, if they are usable."""
    if bounds.size != 2 * clock.size or pd.isna(bounds.values).any():
        return None
    stamps = decode(clock)
    ends = decode(xr.DataArray(bounds.values.ravel(), attrs=clock.attrs | bounds.attrs))
    middles = seconds_since(ends, stamps[0]).reshape(-1, 2).mean(axis=1)
    return middles - seconds_since(stamps, stamps[0])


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
