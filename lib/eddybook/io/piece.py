"""One file's share of a variable: its axes, and its maps less what it declares to be bad."""

import logging
from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np
import xarray as xr

from eddybook.errors import InputError
from eddybook.io import axes, times
from eddybook.io.declared import Declared
from eddybook.io.quantities import Quantity

log = logging.getLogger("eddybook")

MOST_CELLS = 20_000_000  # in one map, inside any box; a global grid of 1/12° has 9 million
MOST_MAPS = 1_000_000  # a century of hourly maps


class Piece:
    """A variable whose axes have been found, and cut to a box."""

    def __init__(
        self,
        field: xr.DataArray,
        quantity: Quantity,
        box: Sequence[float] | None,
        most_cells: float = MOST_CELLS,
    ) -> None:
        if field.dtype.kind not in "fiu":
            raise InputError(f"{field.name!r} does not hold numbers")
        self.y_name, self.y, latitude = axes.find_position(field, "latitude")
        self.x_name, self.x, longitude = axes.find_position(field, "longitude")
        if self.x == self.y:
            raise InputError(f"{field.name!r} is a track or a list of points, not a gridded map")
        self.western_limit = axes.western_limit(longitude)
        self.rows = axes.order_latitudes(latitude, box)
        self.columns = axes.order_longitudes(longitude, box)
        if not (self.rows.values.size and self.columns.values.size):
            raise axes.EmptyBoxError(
                f"the box holds none of {field.name!r}, which spans longitudes {longitude.min():g} "
                f"to {longitude.max():g} and latitudes {latitude.min():g} to {latitude.max():g}"
            )
        steps = np.diff(self.columns.values)
        if box is not None and box[0] > box[1] and steps.size and steps.max() > 2 * steps.min():
            raise InputError(
                "the box goes east from WEST to EAST, so it leaves the grid; swap them"
            )
        self._keep_true_rows(field, latitude, box)
        self.time_name = axes.find_time(field)
        if (cells := self.rows.values.size * self.columns.values.size) > most_cells:
            raise InputError(
                f"a map of {field.name!r} has {cells:,} cells, over the limit of {MOST_CELLS:,}; "
                "give a --box"
            )
        if self.time_name is not None and field[self.time_name].size > MOST_MAPS:
            raise InputError(
                f"{field.name!r} has over {MOST_MAPS:,} maps, the limit; split it, or average it"
            )
        self.dates = None if self.time_name is None else times.decode(field[self.time_name])
        self.to_middle: np.ndarray | None = field.encoding.get("to_middle")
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
        self.field, self._declared = field, Declared(field, quantity)
        self.rank: float = field.encoding.get("rank", 0)

    def _keep_true_rows(
        self, field: xr.DataArray, latitude: np.ndarray, box: Sequence[float] | None
    ) -> None:
        true = axes.true_rows(field, self.y, self.x, self.columns.keep)
        if true[self.rows.keep].all():
            return
        self.rows = axes.order_latitudes(latitude, box, true)
        if self.rows.values.size < 3:
            raise InputError(
                f"{field.name!r} is on a curvilinear or tripolar grid here, and its axes are only "
                "nominal; regrid it to longitude and latitude first"
            )
        log.warning(
            "%r is on a tripolar or curvilinear grid, so only its rows from %g to %g°N are read",
            field.name,
            *self.rows.values[[0, -1]],
        )

    @property
    def origin(self) -> str:
        """The file's name, for messages."""
        return str(self.field.encoding.get("source", self.field.name))

    def raw(self, index: int, band: slice = slice(None)) -> np.ndarray:
        """One map, or a band of its rows, in the file's unit, south to north and west to east."""
        rows, columns = self.rows.take[band], self.columns.take
        window: dict[Any, Any] = dict.fromkeys(self.spare, 0)
        window[self.y] = slice(rows.min(), rows.max() + 1)
        window[self.x] = slice(columns.min(), columns.max() + 1)
        if self.t is not None:
            window[self.t] = index
        values = self._declared.read(window, (self.y, self.x))
        return values[np.ix_(rows - rows.min(), columns - columns.min())]
