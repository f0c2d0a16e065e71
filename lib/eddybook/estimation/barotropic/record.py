"""SSH and its forcing on one grid, once they have been read."""

from dataclasses import dataclass

import numpy as np

from eddybook.estimation.barotropic.terms import Fields
from eddybook.models.mesh import Mesh
from eddybook.numerics.binning import StoredBins, usual_step
from eddybook.numerics.harmonics import anomalies
from eddybook.numerics.scratch import Scratch


@dataclass(frozen=True)
class Record:
    """A record that may be too large to hold at once."""

    latitude: np.ndarray
    longitude_step: float
    periodic: bool
    seconds: np.ndarray
    depth: np.ndarray  # [y, x]; NaN on land
    height: Scratch
    forcing: list[StoredBins]  # τˣ, τʸ and any pressure, in a bin round each map's time

    def fields(self, rows: slice = slice(None)) -> Fields:
        """These rows, with the time mean and the seasonal cycle removed."""
        series = [self.height[rows]]
        series[0][:, np.isnan(self.depth[rows])] = np.nan
        for stored in self.forcing:
            reach = 1.1 * max(stored.step, usual_step(self.seconds) / 2)
            series.append(stored[rows].at(self.seconds, reach))
        mesh = Mesh.sphere(self.latitude[rows], self.longitude_step, self.periodic)
        return Fields(
            mesh, self.seconds, self.depth[rows], *(anomalies(self.seconds, s) for s in series)
        )
