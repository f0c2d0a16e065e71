"""From anomalies along tracks to maps: the fit, the interpolation, and any dynamics."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from eddybook.estimation.mapping.daily import DailyMaps
from eddybook.estimation.mapping.dynamic import Belief, Dynamics
from eddybook.estimation.mapping.fitting import Sampler, Statistics, fit
from eddybook.estimation.mapping.optimal import MapGrid, Mapper
from eddybook.estimation.mapping.points import Points
from eddybook.experiment import Workers


@dataclass(frozen=True)
class Analysis:
    """All that is needed to make the map of any date."""

    points: Points
    statistics: Statistics
    mapper: Mapper
    dynamics: tuple[Belief, DailyMaps] | None = None

    @classmethod
    def optimal(cls, grid: MapGrid, points: Points, workers: Workers) -> "Analysis":
        """With a covariance that is fitted to the points."""
        statistics = fit(Sampler(points, grid.coasts), int(points.mission.max()) + 1, workers)
        return cls(points, statistics, Mapper(grid, statistics, points, workers))

    def with_dynamics(self, mean: np.ndarray | float, radius: np.ndarray | float) -> "Analysis":
        """The same, held near to conserving PV. The mean height and the Rossby radius are in m."""
        days = np.arange(np.floor(self.points.days.min()), self.points.days.max() + 1)
        if len(days) < 3:  # the equation needs a day on each side
            days = np.arange(days[0] - 1, days[-1] + 2)
        dynamics = Dynamics(self.mapper, self.statistics, mean, radius)
        belief = dynamics.calibrate(self.points, days)
        return replace(
            self, dynamics=(belief, dynamics.change(self.points, days, belief.looseness))
        )

    def maps(self, days: np.ndarray, errors: bool = True) -> Iterator[np.ndarray]:
        """Blocks [anomaly and error, time, y, x] that follow each other."""
        done = 0
        for block in self.mapper.maps(self.points, days, errors):
            if self.dynamics is not None:
                belief, change = self.dynamics
                block[0] += [
                    belief.weight * change.on(day) for day in days[done:][: block.shape[1]]
                ]
                # Where the tracks told nothing, the dynamics have nothing to carry.
                known = np.clip(1 - (block[1] / self.mapper.signal) ** 2, 0, 0.5) / 0.5
                block[1] *= np.sqrt(1 - belief.gain * known)
            done += block.shape[1]
            yield block
