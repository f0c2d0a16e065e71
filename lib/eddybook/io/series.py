"""Series to be combined: a point's record, or maps brought to another quantity's grid."""

import logging
from collections.abc import Iterator, Mapping

import numpy as np
import xarray as xr

from eddybook.errors import InputError
from eddybook.io import axes, times
from eddybook.io.fills import HUGE, is_sentinel
from eddybook.io.maps import Maps
from eddybook.io.selection import Inputs, check_mapping, select
from eddybook.io.units import Quantity, convert, find_unit
from eddybook.numerics.regrid import Regridder

log = logging.getLogger("eddybook")

MARGIN = 6.0  # degrees read beyond a grid, to interpolate to its edges


def is_point(inputs: Inputs, quantity: Quantity) -> bool:
    """Whether the quantity varies along one axis at most."""
    datasets, _, var = inputs.require(quantity)
    field = select(datasets[:1], quantity, var, quiet=True)[0]
    clock = axes.find_time(field)
    return field.size == (1 if clock is None else field[clock].size)


class PointSeries:
    """The known values of a quantity at one place, in order of time."""

    def __init__(self, inputs: Inputs, quantity: Quantity, units: Mapping[str, str] | None) -> None:
        check_mapping(units)
        fields = select(*inputs.require(quantity))
        self.name = str(fields[0].name)
        parts = [self._read(field, quantity, (units or {}).get(self.name)) for field in fields]
        dates, values = map(np.concatenate, zip(*parts, strict=True))
        self.stamps = np.unique(dates)  # of the rows with no value too
        dates, values = dates[np.isfinite(values)], values[np.isfinite(values)]
        self.dates, first, group = np.unique(dates, return_index=True, return_inverse=True)
        self.values = values[first]
        if (clash := self.values[group] != values).any():
            raise InputError(
                f"two different values of {self.name!r} are dated "
                f"{times.label(dates[clash][0])}; leave one out"
            )

    def _read(self, field: xr.DataArray, quantity: Quantity, unit: str | None) -> tuple:
        clock = axes.find_time(field)
        if clock is None or field.size != field[clock].size or field.dtype.kind not in "fiu":
            raise InputError(f"{self.name!r} must be one series of numbers, along an axis of dates")
        raw = field.values.ravel().astype(float)
        raw[~(np.abs(raw) < HUGE) | (is_sentinel(raw) & (raw != 999))] = np.nan
        if np.isfinite(raw).any():
            # A point's record is too narrow to infer a unit from, but kelvin cannot be mistaken.
            usual = "K" if quantity.key == "sst" and np.nanmedian(raw) > 200 else None
            stated = unit or field.attrs.get("units") or usual or quantity.units[0].spellings[0]
            found = find_unit(self.name, str(stated), field.attrs, raw, quantity)
            try:
                raw = convert(self.name, raw, found, quantity)
            except InputError as error:
                worst = times.decode(field[clock])[np.nanargmax(np.abs(raw - np.nanmedian(raw)))]
                raise InputError(f"at {times.label(worst)}, {error}") from error
        return times.decode(field[clock]), raw

    def middles(self, origin: object) -> np.ndarray:
        """Seconds from `origin` to each value."""
        seconds = times.seconds_in_calendar_of(self.dates, origin)
        return seconds + times.to_mid_month(self.name, self.dates)

    def blocks(self, chosen: np.ndarray) -> Iterator[np.ndarray]:
        """The values with these indices, as maps of one cell."""
        yield self.values[chosen, None, None]


class MapSeries:
    """A quantity's maps on the grid `onto`, or on their own."""

    def __init__(self, maps: Maps, onto: tuple[np.ndarray, np.ndarray] | None = None) -> None:
        self.maps, self.name, self.dates, self.middles = maps, maps.name, maps.dates, maps.middles
        self.stamps, self._regrid = maps.dates, None
        if onto is not None:
            self._regrid = Regridder((maps.latitude, maps.longitude), onto, maps.periodic)

    @classmethod
    def around(
        cls,
        inputs: Inputs,
        quantity: Quantity,
        onto: tuple[np.ndarray, np.ndarray],
        units: Mapping[str, str] | None,
    ) -> "MapSeries":
        """Read only as much of the quantity as the grid needs."""
        latitude, longitude = onto
        box = [longitude[0] - MARGIN, longitude[-1] + MARGIN]
        box += [max(latitude[0] - MARGIN, -90), min(latitude[-1] + MARGIN, 90)]
        try:
            series = cls(Maps(*inputs.require(quantity), box, units), onto)
        except axes.EmptyBoxError as error:
            raise InputError(_apart(quantity, onto)) from error
        if series._regrid is None or not series._regrid.inside.any():
            raise InputError(_apart(quantity, onto))
        if (share := series._regrid.inside.mean()) < 1:
            log.warning("%r covers only %d%% of the region", series.name, 100 * share)
        return series

    def blocks(self, chosen: np.ndarray) -> Iterator[np.ndarray]:
        """The maps with these indices, one at a time."""
        for index in chosen:
            values = self.maps.read(index)
            yield (values if self._regrid is None else self._regrid(values))[None]


def _apart(quantity: Quantity, grid: tuple[np.ndarray, np.ndarray]) -> str:
    latitude, longitude = grid
    return (
        f"the {quantity.description} does not overlap in space with the region, longitudes "
        f"{longitude[0]:g} to {longitude[-1]:g} and latitudes {latitude[0]:g} to {latitude[-1]:g}"
    )
