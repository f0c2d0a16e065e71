"""Dates as people write them. The order of day and month is never guessed."""

import re
import warnings

import numpy as np
import pandas as pd
import xarray as xr

from eddybook.errors import InputError
from eddybook.io import epochs, times

_DAYS = ["%Y-%m-%d", "%d-%m-%Y", "%m-%d-%Y", "%d-%m-%y", "%m-%d-%y", "%y-%m-%d", "%Y%m%d"]
_DAYS += [
    order.replace("%b", month)
    for order in ("%d-%b-%Y", "%b-%d-%Y", "%Y-%b-%d", "%d-%b-%y", "%d%b%Y")
    for month in ("%b", "%B")
]
_ZONE = r"\s*(?:Z|UTC|GMT)?(?:([+-]\d\d):?(\d\d)?)?$"
_CLOCK = r"(?i)[ T]+(\d{1,2}):(\d\d)(?::(\d\d(?:\.\d+)?))?\s*([ap]m)?" + _ZONE


def parse_dates(origin: str, written: pd.Series, date_format: str | None) -> np.ndarray:
    """A column of text, indexed by line number, as dates in UTC."""
    if date_format is None:
        return _recognise(origin, written)
    if epochs.has_epoch(date_format):
        counts = pd.to_numeric(written.str.replace(",", "."), errors="coerce")
        _check(origin, written, counts.isna(), f"a number of {date_format}")
        return times.decode(xr.DataArray(counts.to_numpy(), attrs={"units": date_format}))
    try:
        dates = pd.to_datetime(written, format=date_format, errors="coerce", utc=True)
    except (ValueError, re.error) as error:
        raise InputError(f"--date-format {date_format!r} cannot be used: {error}") from error
    _check(origin, written, dates.isna(), f"a date of the form {date_format}")
    return dates.dt.tz_localize(None).to_numpy("datetime64[ns]")


def _recognise(origin: str, written: pd.Series) -> np.ndarray:
    tidy = written.str.replace(r"\s+", " ", regex=True).str.strip("' ")
    tidy = tidy.str.replace(r"^(\d{8})[T ]?(\d\d)(\d\d)(\d\d)?Z?$", _spelt_out, regex=True)
    tidy = tidy.str.replace(r"^((?:19|20)\d{6})(\d\d)$", r"\1 \2:00", regex=True)
    day = tidy.str.replace(_CLOCK, "", regex=True).str.replace(r"[\s/.,-]+", "-", regex=True)
    day = day.str.strip("-").where(~day.str.fullmatch(r"\d{1,7}(-\d+)?").astype(bool), "")
    readings = {}
    for form in _DAYS:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            dates = pd.to_datetime(day, format=form, errors="coerce")
        readings[form] = dates.where(dates.dt.year.between(1700, 2250))
    best = max(readings.values(), key=lambda dates: dates.count())
    advice = "a date like the others; write dates as 2011-01-31, or give --date-format"
    if written.iloc[0].replace(".", "").replace(",", "").isdecimal():
        advice += " (for a spreadsheet's day numbers, 'days since 1899-12-30')"
    _check(origin, written, best.isna(), advice)
    fitting = [form for form, dates in readings.items() if dates.notna().all()]
    for form in fitting:
        if (differs := readings[form] != best).any():
            raise InputError(
                f"{origin}: dates such as {written[differs.idxmax()]!r} fit more than one order of "
                "day, month and year; give --date-format, such as %d/%m/%Y or %m/%d/%Y"
            )
    clock = tidy.str.extract(_CLOCK)
    hour, minute, second, zone, zone_minute = (
        clock[n].astype(float).fillna(0) for n in (0, 1, 2, 4, 5)
    )
    _check(origin, written, (hour > 24) | (minute > 59) | (second > 60), "a time of day")
    half = clock[3].fillna("").str.lower()
    hour = hour.where(half == "", hour % 12 + 12 * (half == "pm"))
    seconds = 3600 * (hour - zone) + 60 * (minute - np.copysign(zone_minute, zone)) + second
    return (best + pd.to_timedelta(seconds, "s")).to_numpy("datetime64[ns]")


def _spelt_out(digits: re.Match[str]) -> str:
    return f"{digits[1]} {digits[2]}:{digits[3]}:{digits[4] or '00'}"


def _check(origin: str, written: pd.Series, wrong: pd.Series, expected: str) -> None:
    if wrong.any():
        line = wrong.idxmax()
        raise InputError(f"{origin}, line {line}: {written[line][:40]!r} is not {expected}")
