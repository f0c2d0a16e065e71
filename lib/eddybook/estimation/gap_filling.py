"""Estimates of SSH between two maps (Ubelmann et al. 2015)."""

from dataclasses import dataclass

import numpy as np

from eddybook.models.propagator import Propagator


@dataclass(frozen=True)
class Gap:
    """Two maps, and the times between them at which estimates are wanted."""

    first: np.ndarray  # m
    last: np.ndarray  # m
    length: float  # s
    times: np.ndarray  # s after the first map, increasing

    @property
    def fraction(self) -> np.ndarray:
        """How far through the gap each time is, shaped to multiply a series of maps."""
        return (self.times / self.length)[:, None, None]


def linear_estimate(gap: Gap) -> np.ndarray:
    """A straight line in time at each point."""
    return (1 - gap.fraction) * gap.first + gap.fraction * gap.last


def one_way_estimates(gap: Gap, propagator: Propagator) -> tuple[np.ndarray, np.ndarray]:
    """The first map carried forward, and the last carried backward."""
    forward = propagator.run(gap.first, gap.last, gap.length, list(gap.times))
    backward = propagator.run(gap.last, gap.first, -gap.length, list(gap.times[::-1] - gap.length))
    return forward, backward[::-1]


def dynamic_estimate(gap: Gap, propagator: Propagator) -> np.ndarray:
    """The two one-way runs, each weighted by its nearness in time to the map that it left."""
    forward, backward = one_way_estimates(gap, propagator)
    return (1 - gap.fraction) * forward + gap.fraction * backward
