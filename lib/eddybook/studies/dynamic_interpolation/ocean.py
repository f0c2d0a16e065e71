"""The layered stand-ins for the channel flow of Ubelmann et al. (2015)."""

from dataclasses import replace

import numpy as np

from eddybook.diagnostics.flow import resample
from eddybook.earth import DAY, GRAVITY
from eddybook.experiment import Result
from eddybook.models.grid import Grid
from eddybook.models.layers import Layers
from eddybook.models.qg import Hyperviscosity, QGModel
from eddybook.progress import progress
from eddybook.shipped import load_shipped

GRID = Grid(nx=200, ny=400, length_x=1000e3, length_y=2000e3)  # of the maps

# The first twin, tuned to the Rossby radius, the drop in SSH and the top speed alone.
STEEP_OCEAN = QGModel(
    grid=GRID,
    layers=Layers((150.0, 450.0, 3400.0), (0.0082, 0.0117), mean_flow=(0.075, 0.034, 0.0)),
    coriolis=1e-4,
    beta=1.6e-11,
    linear_drag=1 / (4 * DAY),
    time_step=600.0,
    precision="float32",
)
# Tuned to the calibration rows of data/claims.csv, and to nothing else. The shear under the thin
# top layer makes the fronts, and so sets the Rossby number and the spectrum's slope. A sharp filter
# on the maps' own grid meets those rows too, but with noise that piles up at its cutoff.
OCEAN = replace(
    STEEP_OCEAN,
    grid=replace(GRID, nx=320, ny=640),
    layers=Layers(
        thickness=(40.0, 60.0, 150.0, 350.0, 3400.0),
        reduced_gravity=(0.0006, 0.002, 0.006, 0.011),
        mean_flow=(0.061, 0.049, 0.046, 0.033, 0.0),
    ),
    damping=Hyperviscosity(6e21, order=8),  # about an hour, for the shortest wave
    time_step=450.0,
)
# Each twin's model, and its spun-up state.
TWINS = {"fronts": (OCEAN, "state_ubelmann"), "steep": (STEEP_OCEAN, "state_ubelmann_steep")}
CORIOLIS = OCEAN.coriolis


def current(twin: str) -> float:
    """A twin's mean eastward flow at the surface."""
    return TWINS[twin][0].layers.mean_flow[0]


def slope(twin: str) -> np.ndarray:
    """That current's own SSH, as a column."""
    north = (GRID.y - GRID.y.mean())[:, None]
    return (-CORIOLIS / GRAVITY * current(twin) * north).astype(np.float32)


def simulate(twin: str, days: int, rng: np.random.Generator) -> Result:
    """Maps of the eddies' SSH every 12 hours, from the spun-up state, shifted and disturbed."""
    ocean, name = TWINS[twin]
    psi = load_shipped(name).psi.values
    psi = np.roll(psi, rng.integers(psi.shape[1:]), axis=(1, 2))
    start = ocean.state(psi) + ocean.noise(rng, 1e-3 * psi.std())
    states = progress(ocean.snapshots(start, DAY / 2), 2 * days + 1, "truth")
    maps = [resample(state.values[0], GRID.ny, GRID.nx).astype(np.float32) for state in states]
    return {"ssh": CORIOLIS / GRAVITY * np.array(maps)}


def energy_drift() -> float:
    """The growth of surface eddy energy between the spin-up's last two spells of 100 days."""
    energy = load_shipped("state_ubelmann").kinetic_energy.values[-8:]
    return float(energy[4:].mean() / energy[:4].mean() - 1)
