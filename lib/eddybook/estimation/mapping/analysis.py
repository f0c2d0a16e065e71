"""From anomalies along tracks to maps: the fit, any first guess, and the interpolation."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from eddybook.estimation.mapping import dynamic
from eddybook.estimation.mapping.fitting import Sampler, Statistics, fit
from eddybook.estimation.mapping.optimal import MapGrid, Mapper
from eddybook.estimation.mapping.points import Points
from eddybook.estimation.sphere_filling import SphereFiller
from eddybook.experiment import Workers

ROUNDS = 2  # of the dynamics: a better map gives a better tendency
MARGIN_DAYS = 15  # the first guess is made this far beyond the maps' dates, if the tracks go so far


@dataclass(frozen=True)
class Analysis:
    """All that is needed to make the map of any date."""

    grid: MapGrid
    points: Points  # less `trust` times the first guess
    statistics: Statistics
    mapper: Mapper
    guess: dynamic.DailyMaps | None = None
    trust: float = 0.0

    @classmethod
    def optimal(cls, grid: MapGrid, points: Points, workers: Workers) -> "Analysis":
        """With a covariance that is fitted to the points."""
        statistics = fit(Sampler(points, grid.coasts), int(points.mission.max()) + 1, workers)
        return cls(grid, points, statistics, Mapper(grid, statistics, points, workers))

    def with_dynamics(
        self, days: np.ndarray, mean: np.ndarray | float, radius: np.ndarray | float
    ) -> "Analysis":
        """An optimal analysis, improved for these days. The mean height and the radius are in m."""
        grid, points, workers, found = self.grid, self.points, self.mapper.workers, self
        first = np.floor(max(days[0] - MARGIN_DAYS, points.days.min()))
        daily = np.arange(first, max(min(days[-1] + MARGIN_DAYS, points.days.max()), first) + 1)
        filler = SphereFiller.on_grid(grid.latitude, np.diff(grid.longitude).mean(), False, radius)
        sampler, missions = Sampler(points, grid.coasts), int(points.mission.max()) + 1
        for _ in range(ROUNDS):
            maps = (one + mean for block in found.maps(daily, errors=False) for one in block[0])
            guess = dynamic.first_guess(grid, daily, maps, filler, self.statistics, workers)
            guessed = guess.at(points)
            trust = dynamic.trust(sampler, guessed, found.statistics)
            rest = replace(points, height=points.height - trust * guessed)
            statistics = fit(Sampler(rest, grid.coasts), missions, workers, found.statistics)
            found = Analysis(
                grid, rest, statistics, Mapper(grid, statistics, rest, workers), guess, trust
            )
        return found

    def maps(self, days: np.ndarray, errors: bool = True) -> Iterator[np.ndarray]:
        """Blocks [anomaly and error, time, y, x] that follow each other."""
        done = 0
        for block in self.mapper.maps(self.points, days, errors):
            if self.guess is not None:
                block[0] += [
                    self.trust * self.guess.on(day) for day in days[done:][: block.shape[1]]
                ]
            done += block.shape[1]
            yield block
