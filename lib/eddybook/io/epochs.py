"""A time axis's units, such as "days since 1950-01-01", in every spelling that UDUNITS allows."""

import re
from collections.abc import Mapping
from typing import NamedTuple

from eddybook.earth import DAY
from eddybook.errors import InputError
from eddybook.io import unit_names

STANDARD = ("standard", "gregorian", "proleptic_gregorian")
_SECONDS = {"days": DAY, "hours": 3600.0, "minutes": 60.0, "seconds": 1.0}
_CALENDARS = {"360": "360_day", "365": "noleap", "no_leap": "noleap", "366": "all_leap"}
_SINCE = re.compile(r"\s*(.+?)\s*(?:\s(?:since|after|from|ref)\s|@)\s*(.*\d.*?)\s*", re.IGNORECASE)
_EPOCH = re.compile(
    r"(?:(-?\d{1,4})(?:[-/]\s*(\d{1,2})(?:[-/]\s*(\d{1,2}))?)?|(\d{4})(\d\d)(\d\d))"
    r"(?:[\sT_]+(?:(\d{1,2})(?::\s*(\d{1,2})(?::\s*(\d{1,2}(?:\.\d*)?))?)?"
    r"|(\d\d)(\d\d)(\d\d(?:\.\d*)?)?))?"
    r"\s*(?:Z|UTC|GMT)?(?:(\s*[+-]|\s+)(\d{1,2}):?(\d\d)?)?",
    re.IGNORECASE,
)
_PLAIN = re.compile(r"(days|hours|minutes|seconds) since \d+-\d+-\d+( \d\d:\d\d(:\d\d(\.0+)?)?)?")


class Storage(NamedTuple):
    """A stored value times `scale`, plus `offset`, is a number of `units`, as cftime reads them."""

    units: str
    calendar: str
    scale: float = 1.0
    offset: float = 0.0


def seconds_in(unit: str) -> float | None:
    """The length of a unit, if it is one of time."""
    if unit.lower() in _SECONDS:
        return _SECONDS[unit.lower()]
    parsed = unit_names.parse(unit, "s")
    return None if parsed is None else parsed.scale


def has_epoch(units: str) -> bool:
    """Whether these are the units of dates."""
    found = _SINCE.fullmatch(units)
    return " since " in units.lower() or bool(found and seconds_in(found[1]))


def storage(attrs: Mapping) -> Storage:
    """How a variable with these attributes stores its dates; a usual way, if they do not say."""
    written = str(attrs.get("units", ""))
    written = written if has_epoch(written) else "days since 1950-01-01"
    calendar = str(attrs.get("calendar", attrs.get("calendar_type", "standard"))).lower().strip()
    calendar = _CALENDARS.get(re.sub("_days?$", "", calendar), calendar)
    parts = _SINCE.fullmatch(written)
    epoch = parts and _EPOCH.fullmatch(parts[2])
    if not (parts and epoch and (seconds := seconds_in(parts[1]))):
        raise InputError(f"cannot read times in {written!r}; write 'days since 1950-01-01' or so")
    if re.fullmatch(r"months?|years?|yr", parts[1], re.IGNORECASE):
        if calendar != "360_day":
            raise InputError(
                f"times in {written!r} are ambiguous, as months vary; store them in days"
            )
        seconds = DAY * (30 if parts[1].lower().startswith("m") else 360)
    year, month, day = (int(epoch[n] or epoch[n + 3] or 1) for n in (1, 2, 3))
    hour, minute, second = (float(epoch[n] or epoch[n + 3] or 0) for n in (7, 8, 9))
    if calendar in STANDARD and year == 0:
        calendar = "proleptic_gregorian"  # the only Gregorian calendar that has a year 0
    if _PLAIN.fullmatch(written):
        return Storage(written, calendar)
    east = 3600 * int(epoch[14] or 0) + 60 * int(epoch[15] or 0)
    late = 3600 * hour + 60 * minute + second + (east if "-" in (epoch[13] or "") else -east)
    unit = next((name for name, size in _SECONDS.items() if size <= seconds), "seconds")
    units = f"{unit} since {year:04}-{month:02}-{day:02}"
    return Storage(units, calendar, seconds / _SECONDS[unit], late / _SECONDS[unit])
