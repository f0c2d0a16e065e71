"""The reader: a series of longitude-latitude maps, from files as they come."""

import logging
from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from itertools import pairwise

import numpy as np
import xarray as xr

from eddybook.errors import InputError
from eddybook.io import axes, quantities, times
from eddybook.io.declared import FLAG, MASK
from eddybook.io.fills import Fills
from eddybook.io.piece import Piece
from eddybook.io.quantities import Quantity
from eddybook.io.selection import Source, check_mapping, check_units_used, select
from eddybook.io.unit_names import Unit
from eddybook.io.units import convert, find_unit, say_dropped
from eddybook.numerics.binning import usual_step
from eddybook.progress import progress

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
        self._first = first = Piece(fields[0], quantity, box)
        pieces = [first]
        self.name = str(first.field.name)
        self.latitude, self.longitude = first.rows.values, first.columns.values
        for piece in (Piece(field, quantity, box) for field in fields[1:]):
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
        self._has_dropped = False
        self._fills = self._find_fills(pieces)
        self._units = self._find_units(pieces, (units or {}).get(self.name))
        self._order_in_time(pieces)
        clock = first.time_name
        self.cyclic = clock is not None and times.is_cyclic(first.field[clock], self.dates)

    def __len__(self) -> int:
        return len(self._entries)

    def read(self, index: int) -> np.ndarray:
        """The map at `dates[index]`."""
        return self._convert(*self._entries[index])

    @property
    def to_middle(self) -> np.ndarray | None:
        """Seconds from each date to the middle of its time bounds, if all the maps have those."""
        shifts = [None if p.to_middle is None else p.to_middle[n] for p, n in self._entries]
        return None if None in shifts else np.array(shifts)

    def drop_empty(self) -> None:
        """Forget the maps that have no values at all, and say so."""
        maps = progress(map(self.read, range(len(self))), len(self), "checking the maps")
        full = np.array([not np.isnan(one).all() for one in maps])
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
        result.attrs["units"] = unit.name
        if "standard_name" not in result.attrs:  # CF asks for one or the other
            result.attrs.setdefault("long_name", self.quantity.description)
        return result

    def label(self, values: np.ndarray, dates: np.ndarray | None = None) -> xr.DataArray:
        """An array [..., y, x] on the input's axes, with time first if `dates` is given."""
        piece = self._first
        inside = piece.field.isel({piece.y: piece.rows.keep, piece.x: piece.columns.keep})
        coords = {
            name: _fresh(coord)
            for name, coord in inside.coords.items()
            if coord.ndim
            and set(coord.dims) <= {piece.y, piece.x}
            and not str(name).startswith((FLAG, MASK))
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
        values, dropped = convert(self.name, raw, self._units[piece], self.quantity)
        if dropped and not self._has_dropped:
            self._has_dropped = True
            say_dropped(self.name, dropped, self.quantity)
        return values

    def _find_fills(self, pieces: list[Piece]) -> Fills:
        packing = self._first.field.encoding
        scale, offset = float(packing.get("scale_factor", 1)), float(packing.get("add_offset", 0))
        fills = Fills.find(_some_maps(pieces), scale, offset, not self.quantity.often_zero)
        for value in fills.values + (0,) * (fills.zero_land is not None):
            log.warning("%r has patches of exactly %g, which are taken as land", self.name, value)
        return fills

    def _find_units(self, pieces: list[Piece], override: str | None) -> dict[Piece, Unit]:
        alike: dict[tuple, list[Piece]] = {}
        for piece in pieces:
            stated = override or str(piece.field.attrs.get("units", "")).strip()
            alike.setdefault((stated, piece.field.encoding.get("period")), []).append(piece)
        units: dict[Piece, Unit] = {}
        for (stated, _), group in alike.items():
            sample = partial(self._sample, group)
            unit = find_unit(group[0].field, stated, sample, _step(group), self.quantity)
            units |= dict.fromkeys(group, unit)
        return units

    def _sample(self, pieces: list[Piece]) -> np.ndarray:
        """Values from several maps, in case the first is empty, or is all night."""
        maps = (self._fills.apply(one).ravel() for one in _some_maps(pieces))
        return np.concatenate([one[:: 1 + one.size // 200_000] for one in maps])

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
        order = np.lexsort((np.array([piece.rank for piece, _ in entries]), seconds))
        groups = np.split(order, np.flatnonzero(np.diff(seconds[order])) + 1)
        first = np.array([self._best_of(group, entries, dates) for group in groups])
        _warn_if_interleaved(self.name, pieces)
        ranks = {(seconds[n], piece.rank) for n, (piece, _) in enumerate(entries)}
        if repeats := len(entries) - len(ranks):
            log.info("dropped %d repeated map(s) of %r", repeats, self.name)
        self._entries = [entries[n] for n in first]
        self.dates, self.seconds = dates[first], seconds[first] - seconds.min()

    def _best_of(self, group: np.ndarray, entries: list, dates: np.ndarray) -> int:
        """Of the maps that have one date, in order of rank, the first that is not empty."""
        best, rank, kept = group[0], None, None
        for n in group if len(group) > 1 else ():
            if kept is not None and entries[n][0].rank != rank:
                break
            values = self._convert(*entries[n])
            if kept is None and np.isfinite(values).any():
                best, rank, kept = n, entries[n][0].rank, values
            elif kept is not None and not np.array_equal(kept, values, equal_nan=True):
                raise InputError(
                    f"two different maps of {self.name!r} are dated "
                    f"{times.label(dates[n])}; leave one out"
                )
        return best


def read_ssh(
    source: Source, var: str | None, box: Sequence[float] | None, units: Mapping[str, str] | None
) -> Maps:
    """The SSH maps, for a method that reads nothing else."""
    maps = Maps(source, quantities.SSH, var, box, units)
    check_units_used(units, [maps.name])
    return maps


def _warn_if_interleaved(name: str, pieces: list[Piece]) -> None:
    dated = [p.dates for p in pieces if p.dates is not None and len(p.dates) and not p.rank]
    dated.sort(key=lambda dates: dates.min())
    for one, next_one in pairwise(dated):
        if next_one.min() < one.max() and next_one.min() not in one:
            log.warning("two inputs hold %r at interleaved times; both are read, as one", name)
            return


def _some_maps(pieces: list[Piece]) -> Iterator[np.ndarray]:
    """Up to eight maps as stored, spread unevenly so as not to fall at one time of day."""
    ends = np.cumsum([1 if piece.dates is None else len(piece.dates) for piece in pieces])
    shares = (0, 0.13, 0.21, 0.34, 0.47, 0.62, 0.83, 0.999)
    for index in sorted({int(share * ends[-1]) for share in shares}):
        n = int(np.searchsorted(ends, index, side="right"))
        yield pieces[n].raw(index - (ends[n - 1] if n else 0))


def _step(pieces: list[Piece]) -> float:
    """The usual seconds between their maps."""
    if step := pieces[0].field.encoding.get("step"):
        return step
    dated = [piece.dates for piece in pieces[:50] if piece.dates is not None and len(piece.dates)]
    seconds = [times.seconds_since(dates[:200], dated[0][0]) for dates in dated]
    return usual_step(np.unique(np.concatenate(seconds))) if seconds else 0.0


def _same(a: np.ndarray, b: np.ndarray) -> bool:
    return a.shape == b.shape and bool(np.all(np.abs((a - b + 180) % 360 - 180) < 1e-3))


def _fresh_attrs(variable: xr.DataArray) -> dict:
    return {key: value for key, value in variable.attrs.items() if key not in _STALE_ATTRS}


def _fresh(coord: xr.DataArray) -> xr.Variable:
    values = coord.values.astype(coord.dtype.newbyteorder("="))
    return xr.Variable(coord.dims, values, _fresh_attrs(coord))
