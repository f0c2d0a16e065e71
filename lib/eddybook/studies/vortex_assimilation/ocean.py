"""The vortex turbulence of Weiss and Grooms (2017), in deformation radii and units of mean flow."""

import contextlib
from dataclasses import replace

import numpy as np

from eddybook.diagnostics import flow
from eddybook.errors import BlowUpError
from eddybook.experiment import Result
from eddybook.models.grid import Grid
from eddybook.models.layers import Layers
from eddybook.models.qg import Hyperviscosity, QGModel
from eddybook.progress import progress
from eddybook.shipped import load_shipped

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

# A quarter of the printed viscosity gives nearly the scales that the paper reports.
OCEAN_QUARTER = replace(OCEAN, damping=Hyperviscosity(0.08192 / 4, order=4))

# By the damping: the model, and its spun-up state.
DAMPINGS = {
    "printed": (OCEAN, "state_weiss_grooms"),
    "quarter": (OCEAN_QUARTER, "state_weiss_grooms_quarter"),
    "del8": (OCEAN_DEL8, "state_weiss_grooms_del8"),
}
GRID, SIZE = OCEAN.grid, OCEAN.grid.nx

# The paper's dimensional scales. Its unit of speed is 1 cm/s.
GRID_KM = 15.0
LENGTH_KM = GRID_KM * SIZE / GRID.length_x


def taper(grid: Grid) -> np.ndarray:
    """What mapping leaves of each Fourier mode: all above 364 km, none below 30, linear between."""
    cycles_per_km = grid.wavenumber / (2 * np.pi * LENGTH_KM)
    return np.interp(cycles_per_km, [1 / 364, 1 / 30], [1, 0])


def run_ahead(damping: str, psi: np.ndarray, weeks: int) -> np.ndarray:
    """Weekly ψ. Now and then a vortex is too fast for the usual step, and needs a shorter one."""
    ocean = DAMPINGS[damping][0]
    with contextlib.suppress(BlowUpError):
        states = ocean.run(ocean.state(psi), WEEK, weeks).values
        # A run may end part of the way to blowing up, with finite but absurd curvature.
        if np.abs(np.diff(states, 2)).max() < 3 * np.abs(np.diff(psi, 2)).max():
            return states
    careful = replace(ocean, time_step=ocean.time_step / 3)
    return careful.run(ocean.state(psi), WEEK, weeks).values


def simulate(damping: str, lead_in: int, weeks: int, rng: np.random.Generator) -> Result:
    """ψ [week, layer, y, x], `lead_in` weeks on from the spun-up state, shifted and disturbed."""
    ocean, name = DAMPINGS[damping]
    psi = np.roll(load_shipped(name).psi.values, rng.integers(SIZE, size=2), axis=(1, 2))
    states = [psi + ocean.noise(rng, 0.1).values]
    spells = np.array_split(np.arange(lead_in + weeks), 1 + (lead_in + weeks) // 8)
    for spell in progress(spells, len(spells), "truth"):
        states += list(run_ahead(damping, states[-1], len(spell)).astype(np.float32))
    return {"psi": np.array(states[-weeks:])}


def upper_pv(psi: np.ndarray) -> np.ndarray:
    """The upper layer's potential vorticity, Eq. 3, without its y."""
    return flow.vorticity(psi[0], GRID) + (psi[1] - psi[0]) / 2
