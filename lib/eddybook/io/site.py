"""Reading further quantities for the place and the dates of a first one."""

import logging
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

import numpy as np

from eddybook.errors import InputError
from eddybook.io import axes, times
from eddybook.io.maps import Maps
from eddybook.io.quantities import (
    STRESS_X,
    STRESS_Y,
    WIND_DIRECTION,
    WIND_SPEED,
    WIND_X,
    WIND_Y,
    Quantity,
)
from eddybook.io.selection import Inputs, select
from eddybook.io.series import MapSeries, PointSeries, Series, combined, is_point
from eddybook.models.wind import stress_per_wind
from eddybook.numerics.regrid import Regridder, linear_weights

log = logging.getLogger("eddybook")

MARGIN = 6.0  # degrees read beyond a grid, to interpolate to its edges
Grid = tuple[np.ndarray, np.ndarray]  # latitudes and longitudes
Mover = Callable[[Series], Series]


@dataclass(frozen=True)
class Site:
    """A grid, or one point, whose `grid` is None if its position is not known."""

    grid: Grid | None
    is_point: bool
    dates: np.ndarray
    units: Mapping[str, str] | None
    names_read: list[str] = field(default_factory=list)

    @property
    def box(self) -> list[float]:
        """The region that is read for it."""
        assert self.grid is not None
        latitude, longitude = self.grid
        box = [longitude[0] - MARGIN, longitude[-1] + MARGIN]
        return [*box, max(latitude[0] - MARGIN, -90), min(latitude[-1] + MARGIN, 90)]

    def read(self, inputs: Inputs, quantity: Quantity) -> Series:
        """The quantity here. A climatology is repeated in each year of the record."""
        series, move = self.read_own(inputs, quantity)
        return self._on_calendar(move(series))

    def stress(self, inputs: Inputs) -> tuple[Series, Series]:
        """The eastward and northward wind stress, from the wind if there is no stress."""
        forms = (STRESS_X, WIND_X, WIND_SPEED)
        named = [form for form in forms if form.key in inputs.names]
        form = next((form for form in named or forms if inputs.has(form)), None)
        if form is None:
            raise InputError(
                "found no wind stress and no 10 m wind; --name tau_x=VARIABLE and --name "
                "tau_y=VARIABLE name the stress, and wind_u and wind_v, or wind_speed and "
                "wind_direction, the wind"
            )
        if form is STRESS_X:
            return self.read(inputs, STRESS_X), self.read(inputs, STRESS_Y)
        log.info("the stress is from the 10 m wind, with the drag law of Large and Pond")
        if form is WIND_X:
            east, north = self.read(inputs, WIND_X), self.read(inputs, WIND_Y)
        else:
            east, north = self._components(inputs)
        return combined(east, north, _stress), combined(north, east, _stress)

    def _components(self, inputs: Inputs) -> list[Series]:
        """The wind from its speed and direction, before regridding, which spoils angles."""
        (speed, move), (bearing, _) = (
            self.read_own(inputs, q) for q in (WIND_SPEED, WIND_DIRECTION)
        )
        given = select(*inputs.require(WIND_DIRECTION))[0]
        words = " ".join(map(str, [given.name, *given.attrs.values()])).lower().replace("_", " ")
        towards = bool(re.search(r"wind to |toward|blow\w* to\b|oceanographic conv", words))
        log.info("%r is where the wind blows %s", bearing.name, "to" if towards else "from")
        if type(speed) is not type(bearing):
            raise InputError(f"{speed.name!r} and {bearing.name!r} must be on the same grid")

        def component(part: Callable) -> Series:
            def of(size: np.ndarray, angle: np.ndarray) -> np.ndarray:
                if size.shape != angle.shape:
                    raise InputError(f"{speed.name!r} and {bearing.name!r} are on different grids")
                return (1 if towards else -1) * size * part(np.radians(angle))

            return self._on_calendar(move(combined(speed, bearing, of)))

        return [component(np.sin), component(np.cos)]

    def read_own(self, inputs: Inputs, quantity: Quantity) -> tuple[Series, Mover]:
        """The quantity on its own grid and dates, and what brings such a series here."""
        if self.is_point and is_point(inputs, quantity):
            series = PointSeries.read(inputs, quantity, self.units)
            self.names_read.append(series.name)
            return series, lambda same: same
        if self.grid is None:
            raise InputError(
                f"the {quantity.description} is gridded, so the point's position is needed; give "
                "it columns or coordinates called latitude and longitude"
            )
        try:
            maps = Maps(*inputs.require(quantity), self.box, self.units)
        except axes.EmptyBoxError as error:
            raise self.apart(quantity) from error
        self.names_read.append(maps.name)
        return MapSeries.of(maps), (self._to_point if self.is_point else self.to_grid)(maps)

    def to_grid(self, maps: Maps) -> Mover:
        """What brings series on the grid of these maps to this one."""
        assert self.grid is not None
        regrid = Regridder((maps.latitude, maps.longitude), self.grid, maps.periodic)
        if not regrid.inside.any():
            raise self.apart(maps.quantity)
        if (share := regrid.inside.mean()) < 1:
            log.warning("%r covers only %d%% of the region", maps.name, 100 * share)
        return lambda series: _as_maps(series).changed(regrid)

    def _to_point(self, maps: Maps) -> Mover:
        assert self.grid is not None
        (north,), (east,) = self.grid
        east += 360 * np.round((maps.longitude.mean() - east) / 360)
        weights = []
        for axis, place in ((maps.latitude, north), (maps.longitude, east)):
            reach = np.diff(axis).max(initial=0.5) / 2 + 1e-4
            if not axis[0] - reach <= place <= axis[-1] + reach:
                raise self.apart(maps.quantity)
            weights.append(linear_weights(axis, np.array([place]))[0])
        weight = np.outer(*weights)
        log.info(
            "%r is interpolated to the point, at %g°N, %g°E", maps.name, north, self.grid[1][0]
        )

        def value(one: np.ndarray) -> float:
            used = np.isfinite(one) & (weight > 1e-4)
            return np.average(one[used], weights=weight[used]) if used.any() else np.nan

        def move(series: Series) -> Series:
            values = np.array([value(_as_maps(series).read(n)) for n in range(len(series.dates))])
            whole = PointSeries(
                series.name, series.dates, values, series.dates, series.to_middle, series.cyclic
            )
            known = np.flatnonzero(np.isfinite(values))
            return whole.reindexed(known, series.dates[known])

        return move

    def _on_calendar(self, series: Series) -> Series:
        if len(series.dates) < 2:
            return series
        if series.cyclic:
            log.info("%r is a climatology, so it is repeated each year", series.name)
            return series.reindexed(*times.each_year(series.dates, self.dates))
        return without_absent_days(series, self.dates[0])

    def apart(self, quantity: Quantity) -> InputError:
        """The error for a quantity that is given only elsewhere."""
        assert self.grid is not None
        latitude, longitude = self.grid
        return InputError(
            f"the {quantity.description} does not overlap in space with the region, longitudes "
            f"{longitude[0]:g} to {longitude[-1]:g} and latitudes "
            f"{latitude[0]:g} to {latitude[-1]:g}"
        )


def without_absent_days(series: Series, origin: object) -> Series:
    """The series less any 29 February that the calendar of `origin` lacks."""
    kept = np.flatnonzero(times.exist_in_calendar_of(series.dates, origin))
    if len(kept) == len(series.dates):
        return series
    log.info("left out 29 February from %r, as the record's calendar has none", series.name)
    return series.reindexed(kept, series.dates[kept])


def _as_maps(series: Series) -> MapSeries:
    assert isinstance(series, MapSeries)
    return series


def _stress(along: np.ndarray, across: np.ndarray) -> np.ndarray:
    return stress_per_wind(np.hypot(along, across)) * along
