"""Series to be combined: a point's record, or maps brought to another quantity's grid."""

import functools
import logging
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np
import xarray as xr

from eddybook.earth import DAY
from eddybook.errors import InputError
from eddybook.io import axes, night, times
from eddybook.io.codes import HUGE
from eddybook.io.declared import Declared
from eddybook.io.maps import Maps
from eddybook.io.quantities import SHORTWAVE, SST, Quantity
from eddybook.io.selection import Inputs, check_mapping, select
from eddybook.io.units import convert, find_unit, say_dropped
from eddybook.numerics.binning import usual_step

log = logging.getLogger("eddybook")

NIGHTS = "%r is blank at night, which is taken as zero"


def is_point(inputs: Inputs, quantity: Quantity) -> bool:
    """Whether the quantity is given at one place alone."""
    return axes.is_one_place(select(*inputs.require(quantity))[0])


@dataclass(frozen=True)
class PointSeries:
    """The known values of a quantity at one place, in order of time."""

    name: str
    dates: np.ndarray
    values: np.ndarray
    stamps: np.ndarray  # of the rows with no value too
    to_middle: np.ndarray | None = None  # seconds from each date, if the file has time bounds
    cyclic: bool = False  # whether it is a climatology

    @classmethod
    def read(
        cls, inputs: Inputs, quantity: Quantity, units: Mapping[str, str] | None
    ) -> "PointSeries":
        """From one file or several."""
        check_mapping(units)
        fields = select(*inputs.require(quantity))
        name = str(fields[0].name)
        parts = [_read(field, quantity, (units or {}).get(name)) for field in fields]
        stamps, values, shifts, ranks = map(np.concatenate, zip(*parts, strict=True))
        known = np.flatnonzero(np.isfinite(values))
        known = known[np.argsort(ranks[known], kind="stable")]
        dates, first, group = np.unique(stamps[known], return_index=True, return_inverse=True)
        kept = known[first]
        clash = (values[kept][group] != values[known]) & (ranks[kept][group] == ranks[known])
        if clash.any():
            raise InputError(
                f"two different values of {name!r} are dated "
                f"{times.label(stamps[known][clash][0])}; leave one out"
            )
        to_middle = None if np.isnan(shifts).any() else shifts[kept]
        cyclic = times.is_cyclic(fields[0][axes.find_time(fields[0])], dates)
        series = cls(name, dates, values[kept], np.unique(stamps), to_middle, cyclic)
        return series._with_nights() if quantity is SHORTWAVE and len(dates) else series

    def _with_nights(self) -> "PointSeries":
        # A logger that has only a few values by day still shows its step in its blank rows.
        values = np.full(len(self.stamps), np.nan)
        values[np.searchsorted(self.stamps, self.dates)] = self.values
        filled = night.with_nights(times.seconds_since(self.stamps, self.stamps[0]), values)
        if filled is None:
            return self
        log.info(NIGHTS, self.name)
        seconds, values = (part[np.isfinite(filled[1])] for part in filled)
        shift = None if self.to_middle is None else np.full(len(values), self.to_middle[0])
        dates = times.add_seconds(self.stamps[0], seconds)
        return replace(self, dates=dates, values=values, to_middle=shift)

    def reindexed(self, index: np.ndarray, dates: np.ndarray) -> "PointSeries":
        """The values with these indices, at these dates."""
        shift = None if self.to_middle is None else self.to_middle[index]
        return replace(self, dates=dates, values=self.values[index], to_middle=shift)

    def middles(self, origin: object) -> np.ndarray:
        """Seconds from `origin` to the middle of the period that each value stands for."""
        return times.middles(self.name, self.dates, self.to_middle, origin)

    def blocks(self, chosen: np.ndarray) -> Iterator[np.ndarray]:
        """The values with these indices, as maps of one cell."""
        yield self.values[chosen, None, None]


def _read(field: xr.DataArray, quantity: Quantity, unit: str | None) -> tuple[np.ndarray, ...]:
    """One file's dates, values, seconds to the middle of their bounds or NaN, and ranks."""
    name, clock = str(field.name), axes.find_time(field)
    if clock is None or not axes.is_one_place(field) or field.dtype.kind not in "fiu":
        raise InputError(f"{name!r} must be one series of numbers, along an axis of dates")
    dates = times.decode(field[clock])
    raw = Declared(field, quantity).read({}, field.dims).ravel().astype(float)
    raw[~(np.abs(raw) < HUGE)] = np.nan
    if np.isfinite(raw).any():
        # A point's record is too narrow to infer a unit from, but kelvin cannot be mistaken.
        kelvin = quantity is SST and np.sum((raw > 260) & (raw < 320)) > np.sum(np.abs(raw) < 45)
        stated = unit or field.attrs.get("units") or ("K" if kelvin else quantity.units[0])
        step = field.encoding.get("step") or usual_step(
            np.unique(times.seconds_since(dates, dates[0]))
        )
        found = find_unit(field, str(stated), raw.copy, step, quantity)
        raw, dropped = convert(name, raw, found, quantity)
        if dropped:
            say_dropped(name, dropped, quantity)
    shifts = field.encoding.get("to_middle")
    shifts = np.full(len(raw), np.nan) if shifts is None else shifts
    return dates, raw, shifts, np.full(len(raw), field.encoding.get("rank", 0))


@dataclass(frozen=True)
class MapSeries:
    """A quantity's maps in order of time, each made when it is asked for."""

    name: str
    dates: np.ndarray
    read: Callable[[int], np.ndarray]
    to_middle: np.ndarray | None = None
    cyclic: bool = False

    @classmethod
    def of(cls, maps: Maps) -> "MapSeries":
        """A file's maps, on their own grid."""
        series = cls(maps.name, maps.dates, maps.read, maps.to_middle, maps.cyclic)
        return series._with_nights(maps.seconds) if maps.quantity is SHORTWAVE else series

    @property
    def stamps(self) -> np.ndarray:
        """The dates, as empty maps have theirs too."""
        return self.dates

    def _with_nights(self, seconds: np.ndarray) -> "MapSeries":
        count = night.samples_in_a_day(usual_step(seconds))
        if count is None or len(seconds) < 2 * count:
            return self
        slots = np.rint(seconds * count / DAY).astype(int)

        @functools.lru_cache(3)
        def whole_day(day: int) -> np.ndarray:
            maps = np.full((count, *self.read(0).shape), np.nan)
            for n in np.flatnonzero(slots // count == day):
                maps[slots[n] % count] = self.read(int(n))
            return maps

        @functools.lru_cache(1)
        def mended(day: int) -> np.ndarray:
            days = np.array([whole_day(day + n) for n in (-1, 0, 1)])
            return np.where(night.is_night(days, 1, reach=1), 0, days[1])

        thinned = [self.read(n)[::4, ::4].copy() for n in range(count)]
        if not night.lacks_nights(np.array([thinned])):
            return self
        log.info(NIGHTS, self.name)
        return replace(self, read=lambda n: mended(slots[n] // count)[slots[n] % count])

    def changed(self, change: Callable[[np.ndarray], np.ndarray]) -> "MapSeries":
        """With each map passed through `change`."""
        return replace(self, read=lambda n: change(self.read(n)))

    def reindexed(self, index: np.ndarray, dates: np.ndarray) -> "MapSeries":
        """The maps with these indices, at these dates."""
        shift = None if self.to_middle is None else self.to_middle[index]
        return replace(self, dates=dates, read=lambda n: self.read(index[n]), to_middle=shift)

    def middles(self, origin: object) -> np.ndarray:
        """Seconds from `origin` to the middle of the period that each map stands for."""
        return times.middles(self.name, self.dates, self.to_middle, origin)

    def blocks(self, chosen: np.ndarray) -> Iterator[np.ndarray]:
        """The maps with these indices, one at a time."""
        return (self.read(index)[None] for index in chosen)


Series = PointSeries | MapSeries


def combined(first: Series, second: Series, combine: Callable[..., np.ndarray]) -> Series:
    """`combine` of two series of one kind, at the dates that they share."""
    dates, *indices = np.intersect1d(first.dates, second.dates, return_indices=True)
    if len(dates) < min(2, len(first.dates), len(second.dates)):
        raise InputError(f"{first.name!r} and {second.name!r} must be given at the same dates")
    a, b = first.reindexed(indices[0], dates), second.reindexed(indices[1], dates)
    if isinstance(a, PointSeries) and isinstance(b, PointSeries):
        return replace(a, values=combine(a.values, b.values))
    assert isinstance(a, MapSeries)
    assert isinstance(b, MapSeries)
    return replace(a, read=lambda n: combine(a.read(n), b.read(n)))
