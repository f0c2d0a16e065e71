"""Which columns of a CSV give the time: one under any name, or several."""

import logging
import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from eddybook.errors import InputError
from eddybook.io import epochs
from eddybook.io.written_dates import parse_dates

log = logging.getLogger("eddybook")

USUAL = ("time", "date", "datetime", "date_time", "timestamp")
_TIMELY = re.compile(r"(.*_)?(time|date|datetime|timestamp|utc|gmt|day)(_.*|utc|gmt)?")
_PARTS = {
    "year": ("year", "yr", "yyyy", "yy"),
    "month": ("month", "mon", "mo", "mm"),
    "day": ("day", "dd", "dy"),
    "doy": ("doy", "day_of_year", "dayofyear", "yday", "yearday", "jday", "julian_day"),
    "hour": ("hour", "hr", "hh"),
    "minute": ("minute", "min", "mn", "mm"),
    "second": ("second", "sec", "ss"),
}
_DATE_LIKE = re.compile(r"\d+[-/. ]\w+[-/. ,]+\d+|\d{8}(?![.,])|[a-z]{3,}\.? \d+,? \d{4}", re.I)


def names_a_clock(name: str) -> bool:
    """Whether a column's name says that it holds dates, or a part of them."""
    return bool(_TIMELY.fullmatch(name)) or name in (*_PARTS["year"], "month", "yyyymmdd")


def looks_like_a_date(cell: str) -> bool:
    """Whether a cell starts as dates do."""
    return bool(_DATE_LIKE.match(cell.strip("'\" ")))


def read_clock(
    origin: str,
    table: pd.DataFrame,
    names: Sequence[str],
    units: Sequence[str],
    date_format: str | None,
) -> tuple[np.ndarray, list[int]]:
    """Each row's date, and the columns that gave it. A climatology gives its months' numbers."""
    dated = [n for n in table if looks_like_a_date(table[n].iloc[0])]
    named = [n for n in table if names[n] in USUAL or _TIMELY.fullmatch(names[n])]
    counted = [n for n in table if epochs.has_epoch(units[n])]
    parts = _parts(names)
    whole = [n for n in named if n in dated + counted] or dated + counted
    if not whole and "year" in parts and {"month", "doy"} & parts.keys():
        log.info("%s: the dates are from %s", origin, ", ".join(names[n] for n in parts.values()))
        return _assembled(origin, table, parts), list(parts.values())
    if not whole and not named and "month" in parts and len(table) == 12:
        return _numbers(origin, table[parts["month"]]).to_numpy(), [parts["month"]]
    if not (whole := whole or named):
        raise InputError(f"{origin} has no column of dates; call it time")

    def fitness(n: int) -> tuple[bool, bool, int]:
        return bool(re.search("utc|gmt", names[n] + units[n].lower())), names[n] in USUAL, -n

    column = max(whole, key=lambda n: (":" in table[n].iloc[0], *fitness(n)))
    if len(whole) > 1 or names[column] not in USUAL:
        log.info("%s: the dates are from the column %r", origin, names[column])
    written, used = table[column], [column]
    hours = [n for n in table if n not in whole and re.search(r"^(hhmm(ss)?|time)|time$", names[n])]
    hours = [n for n in hours if table[n].str.fullmatch(r"(?i)\d[\d:.]*\s*([ap]m|z|utc)?").any()]
    if hours and ":" not in written.iloc[0]:
        clock = table[hours[0]] if date_format else _time_of_day(table[hours[0]])
        written, used = written + " " + clock, [column, hours[0]]
    stated = units[column] if column in counted else None
    dates = parse_dates(origin, written, date_format or stated)
    if len(used) == 1 and ":" not in written.iloc[0] and "hour" in parts:
        return dates + _into_day(origin, table, parts), [column, parts["hour"]]
    return dates, used


def _parts(names: Sequence[str]) -> dict[str, int]:
    """The column of each part of a date. Of two called "mm", the month comes first."""
    found: dict[str, int] = {}
    for part, spellings in _PARTS.items():
        columns = [n for n, name in enumerate(names) if name in spellings]
        if free := [n for n in columns if n not in found.values()]:
            found[part] = free[0]
    return found


def _time_of_day(cells: pd.Series) -> pd.Series:
    """Times such as 0600, which a spreadsheet may have cut to 600, as 06:00."""
    if not cells.str.fullmatch(r"\d{1,6}").all():
        return cells
    longest = cells.str.len().max()
    digits = cells.str.zfill(longest + longest % 2).str.ljust(6, "0")
    return digits.str[:2] + ":" + digits.str[2:4] + ":" + digits.str[4:]


def _numbers(origin: str, cells: pd.Series) -> pd.Series:
    months = pd.to_datetime(cells.str[:3], format="%b", errors="coerce").dt.month
    numbers = pd.to_numeric(cells.str.replace(",", "."), errors="coerce").fillna(months)
    if numbers.isna().any():
        line = numbers.isna().idxmax()
        raise InputError(f"{origin}, line {line}: {cells[line][:40]!r} is no part of a date")
    return numbers


def _into_day(origin: str, table: pd.DataFrame, parts: dict[str, int]) -> np.ndarray:
    seconds = pd.Series(0.0, table.index)
    for part, size in (("hour", 3600), ("minute", 60), ("second", 1)):
        if part in parts and "hour" in parts:
            count = _numbers(origin, table[parts[part]])
            as_hhmm = part == "hour" and count.max() > 24
            seconds += 3600 * (count // 100) + 60 * (count % 100) if as_hhmm else size * count
    return pd.to_timedelta(seconds, "s").to_numpy()


def _assembled(origin: str, table: pd.DataFrame, parts: dict[str, int]) -> np.ndarray:
    by_month = "month" in parts and ("day" in parts or "doy" not in parts)
    wanted = ("year", "month", "day") if by_month else ("year", "doy")
    given = {part: _numbers(origin, table[parts[part]]) for part in wanted if part in parts}
    if given["year"].max() < 100:
        raise InputError(f"{origin}: its years have two digits; write all four")
    civil = pd.DataFrame({"month": 1, "day": 15 if by_month else 1} | given)
    dates = pd.to_datetime(civil[["year", "month", "day"]], errors="coerce")
    if (wrong := dates.isna() | ~civil["year"].between(1700, 2250)).any():
        raise InputError(f"{origin}, line {wrong.idxmax()}: there is no such date")
    if not by_month:
        dates += pd.to_timedelta(civil["doy"] - 1, "D")
    return dates.to_numpy("datetime64[ns]") + _into_day(origin, table, parts)
