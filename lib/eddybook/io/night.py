"""Sunlight that is left blank at night, which means zero, and is no gap."""

import numpy as np

from eddybook.earth import DAY


def samples_in_a_day(step: float) -> int | None:
    """How many samples of this spacing make a day; None unless that is four or more, and whole."""
    count = round(DAY / step) if step > 0 else 0
    return count if count >= 4 and abs(count * step - DAY) < 0.01 * step else None


def lacks_nights(days: np.ndarray) -> bool:
    """Whether sunlight [day, time of day, ...] has blanks in lit places, and few dark values."""
    known = days[np.isfinite(days)]
    blank = np.isnan(days) & np.isfinite(days).any(axis=1, keepdims=True)
    return bool(blank.sum() > 0.1 * known.size and np.mean(known <= 0.01 * known.max()) < 0.25)


def is_night(days: np.ndarray, day: int, reach: int) -> np.ndarray:
    """Where a day is blank at an hour that is mostly blank on the days within `reach` too.

    A day with no value at all is an outage. It stays a gap, or its mean would be that of its night.
    """
    around = np.delete(days[max(day - reach, 0) : day + reach + 1], min(day, reach), axis=0)
    lit = np.isfinite(around).any(axis=1, keepdims=True)
    usually_blank = 2 * np.sum(np.isnan(around) & lit, axis=0) >= np.maximum(lit.sum(axis=0), 1)
    return np.isnan(days[day]) & usually_blank & np.isfinite(days[day]).any(axis=0)


def with_nights(seconds: np.ndarray, values: np.ndarray) -> tuple[np.ndarray, np.ndarray] | None:
    """A point's series on its regular clock, with zeros for blank or omitted nights, if it has any.

    `seconds` starts at zero.
    """
    step = float(np.median(np.diff(seconds))) if len(seconds) > 1 else 0.0
    if (count := samples_in_a_day(step)) is None:
        return None
    slots = np.rint(seconds / step).astype(int)
    if np.abs(seconds - slots * step).max() > 0.01 * step or slots[-1] > 20 * len(slots):
        return None
    days = np.full((slots[-1] // count + 1, count), np.nan)
    days.flat[slots] = values
    if not lacks_nights(days):
        return None
    days[[is_night(days, day, reach=3) for day in range(len(days))]] = 0
    return step * np.arange(slots[-1] + 1), days.ravel()[: slots[-1] + 1]
