"""The study's settings, and the simulated oceans that all its experiments share."""

from dataclasses import dataclass, replace

import numpy as np
import xarray as xr

from eddybook.estimation.barotropic.terms import Fields
from eddybook.experiment import Result, Workers, stream
from eddybook.shipped import load_shipped
from eddybook.studies.barotropic.ocean import BASIN, EDDIES, MESH, NOISE, SECONDS, Twin, simulate

_STORED = ("depth", "height", "stress_x", "stress_y", "pressure")


@dataclass(frozen=True)
class Settings:
    """The notebooks' parameters, the profile, and the sizes that follow from it."""

    profile: str
    ssh_noise: float = NOISE  # m rms
    eddy_height: float = EDDIES  # m rms, away from the strong currents
    basin_height: float = BASIN  # m rms, in the basin-wide anomalies

    @property
    def twins(self) -> int:
        """How many oceans are simulated. The figures show the first."""
        return 8 if self.profile == "paper" else 1

    @property
    def shuffles(self) -> int:
        """How many times each twin's forcing is given random phases."""
        return 6 if self.profile == "paper" else 3

    @property
    def remixed_twins(self) -> int:
        """How many twins are remixed to other barotropic shares."""
        return min(self.twins, 4)

    @property
    def shares(self) -> tuple[float, ...]:
        """The barotropic shares that they are remixed to."""
        if self.profile == "paper":
            return 0, 0.1, 0.25, 0.5, 0.75, 0.9, 1
        return 0, 0.25, 0.5, 0.75, 1


def make_twins(
    settings: Settings, rng: np.random.Generator, workers: Workers, count: int | None = None
) -> list[Twin]:
    """The twins of `rng`'s seed, or the first `count` of them."""
    inputs = load_shipped("pacific"), load_shipped("relief").relief
    cases = [(*inputs, stream(rng, "twin", n)) for n in range(count or settings.twins)]
    factors = {
        "noise": settings.ssh_noise / NOISE,
        "eddies": settings.eddy_height / EDDIES,
        "basin": settings.basin_height / BASIN,
    }
    twins = []
    for arrays in workers.steps(twin_arrays, cases, "twins"):
        parts = {name: factors.get(name, 1) * part for name, part in arrays["parts"].items()}
        height = np.sum(list(parts.values()), axis=0)
        fields = replace(Fields(MESH, SECONDS, **arrays["fields"]), height=height)
        twins.append(Twin(fields, parts, arrays["waves"]))
    return twins


def twin_arrays(monthly: xr.Dataset, relief: xr.DataArray, rng: np.random.Generator) -> Result:
    """One twin as plain arrays, which can be stored."""
    twin = simulate(monthly, relief, rng)
    fields = {name: getattr(twin.fields, name) for name in _STORED}
    return {"fields": fields, "parts": twin.parts, "waves": twin.waves}
