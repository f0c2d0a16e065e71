"""The reader: a series of longitude-latitude maps, from files as they come."""

import logging
from collections.abc import Mapping, Sequence

import numpy as np
import xarray as xr

from eddybook.errors import InputError
from eddybook.io import axes, quantities, times
from eddybook.io.fills import Fills
from eddybook.io.piece import Piece
from eddybook.io.selection import Source, check_mapping, check_units_used, select
from eddybook.io.units import Quantity, Unit, convert, find_unit

log = logging.getLogger("eddybook")

# These describe how the input was packed, or point to variables that the output lacks.
_STALE_ATTRS = (
    "valid_min",
    "valid_max",
    "valid_range",
    "actual_range",
    "bounds",
    "edges",
    "grid_mapping",
    "ancillary_variables",
    "cell_measures",
    "coordinates",
)


class Maps:
    """Maps of one quantity in order of time, read one at a time.

    `read` gives the library's unit, south to north and west to east, with NaN for land.
    `restore` and `label` turn results back into the input's conventions.
    """

    dates: np.ndarray
    seconds: np.ndarray  # since the first date
    _entries: list[tuple[Piece, int]]

    def __init__(
        self,
        source: Source,
        quantity: Quantity,
        var: str | None = None,
        box: Sequence[float] | None = None,
        units: Mapping[str, str] | None = None,
    ) -> None:
        axes.check_box(box)
        check_mapping(units)
        self.quantity = quantity
        fields = select(source, quantity, var)
        self._first = first = Piece(fields[0], box)
        pieces = [first]
        self.name = str(first.field.name)
        self.latitude, self.longitude = first.rows.values, first.columns.values
        for piece in (Piece(field, box) for field in fields[1:]):
            if not (
                _same(piece.rows.values, self.latitude)
                and _same(piece.columns.values, self.longitude)
            ):
                raise InputError(f"{first.origin} and {piece.origin} are on different grids")
            for axis in ("rows", "columns"):  # shared if they can be, as there may be many files
                if np.array_equal(getattr(piece, axis).take, getattr(first, axis).take):
                    setattr(piece, axis, getattr(first, axis))
            pieces.append(piece)
        if first.dates is not None and not first.dates.size:
            raise InputError(f"{self.name!r} has an empty time axis")
        self._fills = self._find_fills()
        self._units = self._find_units(pieces, (units or {}).get(self.name))
        self._order_in_time(pieces)

    def __len__(self) -> int:
        return len(self._entries)

    def read(self, index: int) -> np.ndarray:
        """The map at `dates[index]`."""
        return self._convert(*self._entries[index])

    def middles(self, origin: object) -> np.ndarray:
        """Seconds from `origin` to the middle of the period that each map stands for."""
        seconds = times.seconds_in_calendar_of(self.dates, origin)
        if all(piece.to_middle is not None for piece, _ in self._entries):
            return seconds + np.array([piece.to_middle[n] for piece, n in self._entries])  # type: ignore[index]
        return seconds + times.to_mid_month(self.name, self.dates)

    def drop_empty(self) -> None:
        """Forget the maps that have no values at all, and say so."""
        full = np.array([not np.isnan(self.read(n)).all() for n in range(len(self))])
        if not full.any():
            raise InputError(f"{self.name!r} is missing everywhere, inside any box")
        if not full.all():
            first = times.label(self.dates[~full][0])
            log.warning("left out %d empty map(s) of %r, from %s", (~full).sum(), self.name, first)
        self._entries = [entry for entry, keep in zip(self._entries, full, strict=True) if keep]
        self.dates, self.seconds = self.dates[full], self.seconds[full] - self.seconds[full][0]

    def read_unconverted(self, index: int) -> np.ndarray:
        """The same map in the output's unit: bit for bit the input, if that is in the same unit."""
        piece, position = self._entries[index]
        values = self.read(index)
        if self._units[piece] != self._units[self._first]:
            return self.unconvert(values)
        return np.where(np.isnan(values), np.nan, piece.raw(position))

    def unconvert(self, values: np.ndarray) -> np.ndarray:
        """Values in the library's unit, expressed in the input's."""
        unit = self._units[self._first]
        return (values - unit.offset) / unit.scale

    @property
    def longitude_step(self) -> float:
        """The spacing of the columns in degrees, which must be even."""
        steps = np.diff(self.longitude)
        if len(self.latitude) < 3 or len(steps) < 2:
            raise InputError(f"{self.name!r} needs at least 3 points each way, inside any box")
        if np.ptp(steps) > 0.05 * steps.mean():
            raise InputError(
                f"the longitudes of {self.name!r} are unevenly spaced; regrid it first"
            )
        return float(steps.mean())

    @property
    def periodic(self) -> bool:
        """Whether the columns go right round the globe."""
        return abs(len(self.longitude) - 360 / self.longitude_step) < 0.5

    def as_in_file(self, longitude: np.ndarray) -> np.ndarray:
        """Longitudes in the input's convention."""
        return self._first.western_limit + (longitude - self._first.western_limit) % 360

    def restore(self, values: np.ndarray, dates: np.ndarray) -> xr.DataArray:
        """Maps [time, y, x] in the input's unit, dressed as the input was."""
        field = self._first.field
        dtype = np.float32 if field.dtype.kind == "f" and field.dtype.itemsize == 4 else np.float64
        result = self.label(values.astype(dtype), dates)
        for dim in self._first.spare:
            result = result.expand_dims(dim)
            if dim in field.coords:
                result = result.assign_coords({dim: _fresh(field[dim])})
        result = result.transpose(..., *field.dims).rename(self.name)
        result.attrs = _fresh_attrs(field)
        unit = self._units[self._first]
        if str(result.attrs.get("units", "")).lower() not in unit.spellings:
            result.attrs["units"] = unit.spellings[0]
        return result

    def label(self, values: np.ndarray, dates: np.ndarray | None = None) -> xr.DataArray:
        """An array [..., y, x] on the input's axes, with time first if `dates` is given."""
        piece = self._first
        inside = piece.field.isel({piece.y: piece.rows.keep, piece.x: piece.columns.keep})
        coords = {
            name: _fresh(coord)
            for name, coord in inside.coords.items()
            if coord.ndim and set(coord.dims) <= {piece.y, piece.x}
        }
        for name, axis, compass in (
            (piece.y_name, "latitude", "north"),
            (piece.x_name, "longitude", "east"),
        ):
            coords[name].attrs.update(units=f"degrees_{compass}", standard_name=axis)
        dims = [f"dim_{n}" for n in range(values.ndim - 2)] + [piece.y, piece.x]
        if dates is not None:
            dims[0] = piece.t or piece.time_name
            old = piece.field[piece.time_name]
            storage = {key: (old.attrs | old.encoding).get(key) for key in ("units", "calendar")}
            encoding = {key: value for key, value in storage.items() if value}
            coords[piece.time_name] = xr.Variable(
                dims[0], dates, {"standard_name": "time"}, encoding
            )
        return xr.DataArray(values[..., piece.rows.back[:, None], piece.columns.back], coords, dims)

    def _convert(self, piece: Piece, position: int) -> np.ndarray:
        raw = self._fills.apply(piece.raw(position))
        return convert(self.name, raw, self._units[piece], self.quantity)

    def _find_fills(self) -> Fills:
        packing = self._first.field.encoding
        scale, offset = float(packing.get("scale_factor", 1)), float(packing.get("add_offset", 0))
        fills = Fills.find(self._first.raw(0), scale, offset, not self.quantity.often_zero)
        for value in fills.values + (0,) * (fills.zero_land is not None):
            log.warning("%r has patches of exactly %g, which are taken as land", self.name, value)
        return fills

    def _find_units(self, pieces: list[Piece], override: str | None) -> dict[Piece, Unit]:
        known: dict[str, Unit] = {}
        units = {}
        for piece in pieces:
            stated = override or str(piece.field.attrs.get("units", "")).strip()
            if stated not in known:
                # Several maps, in case the first is empty, or is all night.
                count = 1 if piece.dates is None else len(piece.dates)
                chosen = [] if stated and self.quantity.sign != "positive" else _spread_over(count)
                sample = np.array([self._fills.apply(piece.raw(n)) for n in chosen])
                attrs = piece.field.attrs
                known[stated] = find_unit(self.name, stated, attrs, sample, self.quantity)
            units[piece] = known[stated]
        return units

    def _order_in_time(self, pieces: list[Piece]) -> None:
        if len(pieces) == 1 and pieces[0].dates is None:  # a lone map needs no date
            self._entries = [(pieces[0], 0)]
            self.dates, self.seconds = np.array(["NaT"], "datetime64[ns]"), np.zeros(1)
            return
        entries, dated = [], []
        for piece in pieces:
            if piece.dates is None:
                raise InputError(
                    f"{piece.origin} has no dates, so its map cannot be placed in time"
                )
            entries += [(piece, n) for n in range(len(piece.dates))]
            dated.append(piece.dates)
        if len({dates.dtype.kind for dates in dated}) > 1:
            raise InputError("the inputs use different calendars")
        dates = np.concatenate(dated)
        seconds = times.seconds_since(dates, dates[0])
        _, first, group = np.unique(seconds, return_index=True, return_inverse=True)
        repeats = np.setdiff1d(np.arange(len(dates)), first)
        for n in repeats:
            twins = (self._convert(*entries[m]) for m in (n, first[group[n]]))
            if not np.array_equal(next(twins), next(twins), equal_nan=True):
                raise InputError(
                    f"two different maps of {self.name!r} are dated "
                    f"{times.label(dates[n])}; leave one out"
                )
        if repeats.size:
            log.info("dropped %d repeated map(s) of %r", repeats.size, self.name)
        self._entries = [entries[n] for n in first]
        self.dates, self.seconds = dates[first], seconds[first] - seconds.min()


def read_ssh(
    source: Source, var: str | None, box: Sequence[float] | None, units: Mapping[str, str] | None
) -> Maps:
    """The SSH maps, for a method that reads nothing else."""
    maps = Maps(source, quantities.SSH, var, box, units)
    check_units_used(units, [maps.name])
    return maps


def _spread_over(count: int) -> list[int]:
    return sorted({int(share * count) for share in (0, 0.21, 0.47, 0.62, 0.83)})


def _same(a: np.ndarray, b: np.ndarray) -> bool:
    return a.shape == b.shape and bool(np.all(np.abs((a - b + 180) % 360 - 180) < 1e-3))


def _fresh_attrs(variable: xr.DataArray) -> dict:
    return {key: value for key, value in variable.attrs.items() if key not in _STALE_ATTRS}


def _fresh(coord: xr.DataArray) -> xr.Variable:
    values = coord.values.astype(coord.dtype.newbyteorder("="))
    return xr.Variable(coord.dims, values, _fresh_attrs(coord))
