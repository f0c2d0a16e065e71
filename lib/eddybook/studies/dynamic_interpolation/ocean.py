"""The three-layer stand-in for the channel flow of Ubelmann et al. (2015)."""

import numpy as np

from eddybook.earth import DAY, GRAVITY
from eddybook.experiment import Result
from eddybook.io.shipped import load_shipped
from eddybook.models.grid import Grid
from eddybook.models.layers import Layers
from eddybook.models.qg import QGModel
from eddybook.progress import progress

# Tuned to three figures of the paper's section 2, and to nothing else: the stratification to its
# Rossby radius, and the mean flow to its drop in SSH and its top speed.
OCEAN = QGModel(
    grid=Grid(nx=200, ny=400, length_x=1000e3, length_y=2000e3),
    layers=Layers(
        thickness=(150.0, 450.0, 3400.0),
        reduced_gravity=(0.0082, 0.0117),
        mean_flow=(0.075, 0.034, 0.0),
    ),
    coriolis=1e-4,
    beta=1.6e-11,
    linear_drag=1 / (4 * DAY),
    time_step=600.0,
)
GRID, CORIOLIS, CURRENT = OCEAN.grid, OCEAN.coriolis, OCEAN.layers.mean_flow[0]
SLOPE = -CORIOLIS / GRAVITY * CURRENT * (GRID.y - GRID.y.mean())[:, None]  # the current's own SSH


def simulate(days: int, rng: np.random.Generator) -> Result:
    """The eddies' SSH every 12 hours, from the spun-up state, shifted and disturbed."""
    psi = load_shipped("state_ubelmann").psi.values
    psi = np.roll(psi, rng.integers([GRID.ny, GRID.nx]), axis=(1, 2))
    start = OCEAN.state(psi) + OCEAN.noise(rng, 1e-3 * psi.std())
    states = progress(OCEAN.snapshots(start, DAY / 2), 2 * days + 1, "truth")
    return {"ssh": np.array([CORIOLIS / GRAVITY * state.values[0] for state in states])}


def energy_drift() -> float:
    """The change in surface eddy energy between the spin-up's last two spells of eight months."""
    energy = load_shipped("state_ubelmann").kinetic_energy.values[-16:]
    return float(abs(energy[8:].mean() / energy[:8].mean() - 1))
