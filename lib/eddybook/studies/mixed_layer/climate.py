"""The western North Atlantic of Kelly and Qiu (1995): its grid, and its real seasonal cycle."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr
from scipy.interpolate import CubicSpline

from eddybook.earth import DAY, YEAR
from eddybook.models.mesh import Mesh
from eddybook.models.mixed_layer import Forcing, MixedLayer, stirring
from eddybook.models.wind import stress_per_wind
from eddybook.numerics.regrid import bilinear, fill_from_nearest

LATITUDE, LONGITUDE = np.linspace(33, 43, 21), np.linspace(285, 305, 21)
START = np.datetime64("1986-11-08")  # of the Geosat Exact Repeat Mission; days count from here
WEEKS = 130
DAYS = np.arange(7 * WEEKS) + 0.5  # the middle of each day
MAP_DAYS = 7.0 * np.arange(WEEKS + 1)


@dataclass(frozen=True)
class Climate:
    """The fields of data/north_atlantic.nc, on a grid of one's choice."""

    data: xr.Dataset
    latitude: np.ndarray
    longitude: np.ndarray

    def field(self, name: str) -> np.ndarray:
        """A variable's maps, with the nearest sea value standing in for land."""
        variable = self.data[name]
        y, x = (variable[dim].values for dim in variable.dims[-2:])
        return bilinear(fill_from_nearest(variable.values), (y, x), (self.latitude, self.longitude))

    def at(self, name: str, days: np.ndarray) -> np.ndarray:
        """A monthly variable on these days, by a periodic spline through the months' middles."""
        # The depth falls so fast in spring that a spline through it would go below zero.
        there, back = (np.log, np.exp) if name == "mld" else (np.asarray, np.asarray)
        months = there(self.field(name))
        spline = CubicSpline(np.arange(13) + 0.5, [*months, months[0]], bc_type="periodic")
        since_new_year = (START - START.astype("datetime64[Y]")).astype(float) + days
        return back(spline(12 * since_new_year * DAY / YEAR)).astype(np.float32)

    def forcing(self, days: np.ndarray) -> Forcing:
        """The usual wind and sunlight, the Levitus dynamic height, and the annual mean flux."""
        speed = self.at("wind_speed", days)
        drag = stress_per_wind(speed)
        return Forcing(
            height=self.field("dynamic_height"),
            stress_x=drag * self.at("eastward_wind", days),
            stress_y=drag * self.at("northward_wind", days),
            stirring=stirring(drag * speed),
            sunlight=self.at("shortwave", days),
            net_flux=self.field("net_flux").mean(axis=0),
        )

    def model(self, shallowest: float = 2000.0, **physics: Any) -> MixedLayer:
        """The mixed layer over water deeper than `shallowest`, with the paper's eastern edge."""
        mesh = Mesh.sphere(self.latitude, self.longitude[1] - self.longitude[0], periodic=False)
        wet = self.field("relief") < -shallowest
        return MixedLayer(mesh=mesh, wet=wet, open_east=True, **physics)
