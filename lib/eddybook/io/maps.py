"""The reader: a series of longitude-latitude maps, from files as they come."""

import logging
from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import numpy as np
import xarray as xr

from eddybook.errors import InputError
from eddybook.io import axes, quantities, times
from eddybook.io.quantities import Quantity

log = logging.getLogger("eddybook")

Source = xr.DataArray | xr.Dataset | Sequence[xr.Dataset]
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


class _Piece:
    """One file's share of a variable."""

    def __init__(self, field: xr.DataArray, box: Sequence[float] | None) -> None:
        self.y_name, self.y, latitude = axes.find_position(field, "latitude")
        self.x_name, self.x, longitude = axes.find_position(field, "longitude")
        if self.x == self.y:
            raise InputError(f"{field.name!r} is a track or a list of points, not a gridded map")
        self.rows = axes.order_latitudes(latitude, box)
        self.columns = axes.order_longitudes(longitude, box)
        if not (self.rows.values.size and self.columns.values.size):
            raise InputError(
                f"the box holds none of {field.name!r}, which spans longitudes {longitude.min():g} "
                f"to {longitude.max():g} and latitudes {latitude.min():g} to {latitude.max():g}"
            )
        self.time_name = axes.find_time(field)
        self.dates = None if self.time_name is None else times.decode(field[self.time_name])
        self.t: Hashable | None = None
        if self.time_name is not None and field[self.time_name].ndim:
            self.t = field[self.time_name].dims[0]
        self.spare = [dim for dim in field.dims if dim not in (self.t, self.y, self.x)]
        for dim in self.spare:
            if field.sizes[dim] != 1:
                advice = "give it dates" if "time" in str(dim).lower() else "select one level first"
                raise InputError(
                    f"{field.name!r} has an axis {dim!r} of length {field.sizes[dim]}; {advice}"
                )
        self.field = field

    def raw(self, index: int) -> np.ndarray:
        """One map in the file's unit, south to north and west to east."""
        rows, columns = self.rows.take, self.columns.take
        window: dict[Any, Any] = dict.fromkeys(self.spare, 0)
        window[self.y] = slice(rows.min(), rows.max() + 1)
        window[self.x] = slice(columns.min(), columns.max() + 1)
        if self.t is not None:
            window[self.t] = index
        try:
            values = self.field.variable.isel(window).load().transpose(self.y, self.x).values
        except (OSError, RuntimeError) as error:
            source = self.field.encoding.get("source", self.field.name)
            raise InputError(f"{source} is damaged ({error})") from error
        return values[np.ix_(rows - rows.min(), columns - columns.min())]


class Maps:
    """Maps of one quantity in order of time, read one at a time.

    `read` gives the library's unit, south to north and west to east, with NaN for land.
    `restore` and `label` turn results back into the input's conventions.
    """

    def __init__(
        self,
        source: Source,
        quantity: Quantity,
        var: str | None = None,
        box: Sequence[float] | None = None,
        units: Mapping[str, str] | None = None,
    ) -> None:
        axes.check_box(box)
        self.quantity = quantity
        pieces = [_Piece(field, box) for field in _select(source, quantity, var)]
        self._first = first = pieces[0]
        self.name = str(first.field.name)
        self.latitude, self.longitude = first.rows.values, first.columns.values
        for piece in pieces[1:]:
            if not (
                _same(piece.rows.values, self.latitude)
                and _same(piece.columns.values, self.longitude)
            ):
                raise InputError(f"{_origin(first)} and {_origin(piece)} are on different grids")
        self._units = self._find_units(pieces, (units or {}).get(self.name))
        self._order_in_time(pieces)

    def __len__(self) -> int:
        return len(self._entries)

    def read(self, index: int) -> np.ndarray:
        """The map at `dates[index]`."""
        return self._convert(*self._entries[index])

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

    def _convert(self, piece: _Piece, position: int) -> np.ndarray:
        return quantities.convert(self.name, piece.raw(position), self._units[piece], self.quantity)

    def _find_units(
        self, pieces: list[_Piece], override: str | None
    ) -> dict[_Piece, quantities.Unit]:
        known: dict[str, quantities.Unit] = {}
        units = {}
        for piece in pieces:
            stated = override or str(piece.field.attrs.get("units", "")).strip()
            if stated not in known:
                sample = np.empty(0) if stated else piece.raw(0)
                known[stated] = quantities.find_unit(self.name, stated, sample, self.quantity)
            units[piece] = known[stated]
        return units

    def _order_in_time(self, pieces: list[_Piece]) -> None:
        if len(pieces) == 1 and pieces[0].dates is None:  # a lone map needs no date
            self._entries = [(pieces[0], 0)]
            self.dates, self.seconds = np.array(["NaT"], "datetime64[ns]"), np.zeros(1)
            return
        entries, dated = [], []
        for piece in pieces:
            if piece.dates is None:
                raise InputError(
                    f"{_origin(piece)} has no dates, so its map cannot be placed in time"
                )
            entries += [(piece, n) for n in range(len(piece.dates))]
            dated.append(piece.dates)
        if not entries:
            raise InputError(f"{self.name!r} has an empty time axis")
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


def _select(source: Source, quantity: Quantity, var: str | None) -> list[xr.DataArray]:
    """The quantity's variable in each of the datasets."""
    if isinstance(source, xr.DataArray):
        return [source if source.name is not None else source.rename(quantity.names[0])]
    datasets = [source] if isinstance(source, xr.Dataset) else source
    if (
        not isinstance(datasets, Sequence)
        or not datasets
        or not all(isinstance(d, xr.Dataset) for d in datasets)
    ):
        raise InputError("expected an xarray DataArray, a Dataset or a list of Datasets")
    if var is None and (found := quantities.candidates(datasets[0], quantity)):
        var = found[0]
        if len(found) > 1:
            why = (
                "the flow includes the mean currents"
                if var.lower() == "adt"
                else "it is the usual name"
            )
            log.info("took %r, not %r, because %s; %s chooses", var, found[1], why, quantity.option)
    for dataset in datasets:
        if var not in dataset.data_vars:
            wanted = (
                f"no {quantity.description} variable" if var is None else f"no variable {var!r}"
            )
            raise InputError(
                f"{dataset.encoding.get('source', 'the dataset')} has {wanted}; {quantity.option} "
                f"can name one of: {', '.join(map(str, dataset.data_vars)) or 'nothing'}"
            )
    return [axes.with_coordinates(dataset, str(var)) for dataset in datasets]


def _origin(piece: _Piece) -> str:
    return str(piece.field.encoding.get("source", piece.field.name))


def _same(a: np.ndarray, b: np.ndarray) -> bool:
    return a.shape == b.shape and bool(np.all(np.abs((a - b + 180) % 360 - 180) < 1e-3))


def _fresh_attrs(variable: xr.DataArray) -> dict:
    return {key: value for key, value in variable.attrs.items() if key not in _STALE_ATTRS}


def _fresh(coord: xr.DataArray) -> xr.Variable:
    values = coord.values.astype(coord.dtype.newbyteorder("="))
    return xr.Variable(coord.dims, values, _fresh_attrs(coord))
