"""A control: does the flux change when the grid is doubled and the step halved?"""

from dataclasses import replace

import numpy as np

from eddybook.experiment import Result, Workers, stream
from eddybook.progress import progress
from eddybook.studies.heat_transport.ocean import OCEANS
from eddybook.studies.heat_transport.settings import Settings
from eddybook.studies.heat_transport.truth import settle, share, simulate_both, true_flux

RUNS = 2  # of each ocean
LEAD_IN, INTERVAL, COUNT = 6.0, 0.05, 500  # of each run: model times, and its snapshots


def double_grids(settings: Settings, rng: np.random.Generator, workers: Workers) -> Result:
    """Each regime's flux on the doubled grid over its flux, with its error; NaN if quick."""
    if settings.profile != "paper":
        return {regime: np.full(2, np.nan) for regime in OCEANS}
    truths = simulate_both(settings, rng, workers)
    cases = [(regime, stream(rng, f"fine {regime}", n)) for regime in OCEANS for n in range(RUNS)]
    runs = workers.steps(_fine_flux, cases, "fine grids")
    joined = np.reshape([run["flux"] for run in runs], (len(OCEANS), -1))
    return {
        regime: share(flux, truths[regime]["whole_flux"])
        for regime, flux in zip(OCEANS, joined, strict=True)
    }


def _fine_flux(regime: str, rng: np.random.Generator) -> Result:
    ocean = OCEANS[regime]
    grid = replace(ocean.grid, nx=2 * ocean.grid.nx, ny=2 * ocean.grid.ny)
    fine = replace(ocean, grid=grid, time_step=ocean.time_step / 2)
    start, _ = settle(fine, regime, rng, LEAD_IN)
    states = progress(fine.snapshots(start, INTERVAL), COUNT, "fine grid")
    return {"flux": np.array([true_flux(psi.values, grid) for psi in states])}
