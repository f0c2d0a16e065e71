"""Remake the spun-up states in data/: python scripts/spin_up.py [NAME ...]"""

import argparse
from dataclasses import dataclass, replace

import numpy as np
import xarray as xr
from eddybook.diagnostics.flow import resample, velocity
from eddybook.earth import DAY
from eddybook.io.writer import atomic
from eddybook.models.qg import ExponentialFilter, QGModel
from eddybook.shipped import project_root
from eddybook.studies.dynamic_interpolation import ocean as ubelmann
from eddybook.studies.heat_transport import ocean as keating
from eddybook.studies.vortex_assimilation import ocean as weiss_grooms

REPORTS = 20  # for each stage


@dataclass(frozen=True)
class Recipe:
    """Noise grows to equilibrium on a grid of half the size, then settles on the model's own."""

    model: QGModel
    noise: float
    coarse_duration: float
    duration: float
    filtered_at_first: bool = False  # for a model whose own damping is too weak for half the grid


RECIPES = {
    "ubelmann": Recipe(ubelmann.OCEAN, 3000.0, 800 * DAY, 500 * DAY, filtered_at_first=True),
    "ubelmann_steep": Recipe(
        replace(ubelmann.STEEP_OCEAN, precision="float64"), 3000.0, 2000 * DAY, 600 * DAY
    ),
    # The first instability overshoots, so these take shorter steps than the settled flows need.
    "keating_low": Recipe(
        replace(keating.OCEANS["low"], time_step=0.001, precision="float64"), 0.01, 100.0, 100.0
    ),
    "keating_high": Recipe(replace(keating.OCEANS["high"], time_step=0.00065), 0.01, 40.0, 40.0),
    "weiss_grooms": Recipe(weiss_grooms.OCEAN, 1.0, 60.0, 40.0),
    "weiss_grooms_quarter": Recipe(weiss_grooms.OCEAN_QUARTER, 1.0, 60.0, 40.0),
    "weiss_grooms_del8": Recipe(weiss_grooms.OCEAN_DEL8, 1.0, 50.0, 20.0),
}


def spin_up(recipe: Recipe) -> xr.Dataset:
    """The final state, with the history of its upper layer's energy as evidence of equilibrium."""
    model, grid = recipe.model, recipe.model.grid
    half = replace(grid, nx=grid.nx // 2, ny=grid.ny // 2)
    coarse = replace(model, grid=half, time_step=1.5 * model.time_step)
    if recipe.filtered_at_first:
        coarse = replace(coarse, damping=ExponentialFilter(), time_step=2 * model.time_step)
    psi = coarse.noise(np.random.default_rng(0), recipe.noise)
    elapsed, energy = [], []
    for stage, duration in ((coarse, recipe.coarse_duration), (model, recipe.duration)):
        start = stage.state(resample(psi.values, stage.grid.ny, stage.grid.nx), float(psi.time))
        for _, psi in zip(range(REPORTS), stage.snapshots(start, duration / REPORTS), strict=False):
            speed = np.hypot(*velocity(psi.values[0], stage.grid))
            elapsed.append(float(psi.time))
            energy.append(0.5 * np.mean(speed**2))
            print(f"t = {elapsed[-1]:.4g}: energy {energy[-1]:.4g}, top speed {speed.max():.3g}")
    variables = {
        "psi": psi.drop_vars("time").astype(np.float32),
        "kinetic_energy": ("elapsed", energy, {"long_name": "upper layer's eddy kinetic energy"}),
    }
    return xr.Dataset(variables, {"elapsed": ("elapsed", elapsed, psi.time.attrs)})


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=", ".join(RECIPES))
    names = parser.parse_args().names or list(RECIPES)
    if unknown := set(names) - set(RECIPES):
        parser.error(f"no state is called {unknown.pop()}")
    for name in names:
        state = spin_up(RECIPES[name])
        state.attrs = {"title": "Simulated ocean", "history": f"python scripts/spin_up.py {name}"}
        with atomic(project_root() / "data" / f"state_{name}.nc") as draft:
            state.to_netcdf(draft, encoding={"psi": {"zlib": True}})


if __name__ == "__main__":
    main()
