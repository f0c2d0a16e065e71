"""The study's settings, and the simulated oceans that all its experiments share."""

from dataclasses import dataclass

import numpy as np
import xarray as xr

from eddybook.estimation.barotropic.terms import Fields
from eddybook.experiment import Result, Workers, stream
from eddybook.io.shipped import load_shipped
from eddybook.studies.barotropic.ocean import MESH, SECONDS, Twin, simulate

_STORED = ("depth", "height", "stress_x", "stress_y", "pressure")


@dataclass(frozen=True)
class Settings:
    """The profile, and the sizes that follow from it."""

    profile: str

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


def make_twins(count: int, rng: np.random.Generator, workers: Workers) -> list[Twin]:
    """The first `count` twins of `rng`'s seed."""
    inputs = load_shipped("pacific"), load_shipped("relief").relief
    cases = [(*inputs, stream(rng, "twin", n)) for n in range(count)]
    return [
        Twin(Fields(MESH, SECONDS, **arrays["fields"]), arrays["parts"], arrays["waves"])
        for arrays in workers.steps(twin_arrays, cases, "twins")
    ]


def twin_arrays(monthly: xr.Dataset, relief: xr.DataArray, rng: np.random.Generator) -> Result:
    """One twin as plain arrays, which can be stored."""
    twin = simulate(monthly, relief, rng)
    fields = {name: getattr(twin.fields, name) for name in _STORED}
    return {"fields": fields, "parts": twin.parts, "waves": twin.waves}
