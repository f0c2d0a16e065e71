"""The vortex turbulence of Weiss and Grooms (2017), in deformation radii and units of mean flow."""

from dataclasses import replace

import numpy as np

from eddybook.models.grid import Grid
from eddybook.models.layers import Layers
from eddybook.models.qg import Hyperviscosity, QGModel

WEEK = 1 / 6

OCEAN = QGModel(
    grid=Grid(256, 256, 32 * np.pi, 32 * np.pi),
    layers=Layers((1.0, 1.0), (2.0,), mean_flow=(1.0, -1.0)),
    coriolis=1.0,
    quadratic_drag=0.1,
    damping=Hyperviscosity(0.08192, order=4),
    dealiasing="3/2",
    scheme="rk4",
    time_step=0.01,
    precision="float32",
    nondimensional=True,
)

# The second author's public solver has this damping, where the paper prints the one above.
OCEAN_DEL8 = replace(OCEAN, damping=Hyperviscosity(5e-7, order=8), time_step=0.002)

# The paper's dimensional scales. Its unit of speed is 1 cm/s.
GRID_KM = 15.0
LENGTH_KM = GRID_KM * OCEAN.grid.nx / OCEAN.grid.length_x


def taper(grid: Grid) -> np.ndarray:
    """What mapping leaves of each Fourier mode: all above 364 km, none below 30, linear between."""
    cycles_per_km = grid.wavenumber / (2 * np.pi * LENGTH_KM)
    return np.interp(cycles_per_km, [1 / 364, 1 / 30], [1, 0])
