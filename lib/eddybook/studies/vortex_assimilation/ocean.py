"""The vortex turbulence of Weiss and Grooms (2017), in deformation radii and units of mean flow."""

from dataclasses import replace

import numpy as np

from eddybook.diagnostics import flow
from eddybook.experiment import Result
from eddybook.io.shipped import load_shipped
from eddybook.models.grid import Grid
from eddybook.models.layers import Layers
from eddybook.models.qg import Hyperviscosity, QGModel
from eddybook.progress import progress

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

# By the order of the damping: the model, and its spun-up state.
DAMPINGS = {4: (OCEAN, "state_weiss_grooms"), 8: (OCEAN_DEL8, "state_weiss_grooms_del8")}
GRID, SIZE = OCEAN.grid, OCEAN.grid.nx

# The paper's dimensional scales. Its unit of speed is 1 cm/s.
GRID_KM = 15.0
LENGTH_KM = GRID_KM * SIZE / GRID.length_x


def taper(grid: Grid) -> np.ndarray:
    """What mapping leaves of each Fourier mode: all above 364 km, none below 30, linear between."""
    cycles_per_km = grid.wavenumber / (2 * np.pi * LENGTH_KM)
    return np.interp(cycles_per_km, [1 / 364, 1 / 30], [1, 0])


def simulate(damping: int, weeks: int, rng: np.random.Generator) -> Result:
    """Weekly ψ [week, layer, y, x], from the spun-up state, shifted and disturbed."""
    ocean, name = DAMPINGS[damping]
    psi = np.roll(load_shipped(name).psi.values, rng.integers(SIZE, size=2), axis=(1, 2))
    start = ocean.state(psi) + ocean.noise(rng, 0.1)
    states = progress(ocean.snapshots(start, WEEK), weeks, "truth")
    return {"psi": np.array([state.values.astype(np.float32) for state in states])}


def upper_pv(psi: np.ndarray) -> np.ndarray:
    """The upper layer's potential vorticity, Eq. 3, without its y."""
    return flow.vorticity(psi[0], GRID) + (psi[1] - psi[0]) / 2
