"""Timing a case beside its peers, on a machine whose speed may drift."""

import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

SECONDS, FEWEST_ROUNDS = 6.0, 3  # for each case


@dataclass(frozen=True)
class Result:
    """Seconds for one unit of work: ours, and each peer's."""

    case: str
    ours: float
    peers: dict[str, float]
    note: str = ""

    @property
    def peer(self) -> str:
        """The fastest peer."""
        return min(self.peers, key=self.peers.__getitem__)

    @property
    def ratio(self) -> float:
        """Its time over ours."""
        return self.peers[self.peer] / self.ours


def timer(work: Callable[[], object], units: int = 1) -> Callable[[], float]:
    """Make a function that does `units` of work into one that returns the seconds for each."""

    def timed() -> float:
        start = time.perf_counter()
        work()
        return (time.perf_counter() - start) / units

    return timed


def best_times(timers: Mapping[str, Callable[[], float]]) -> dict[str, float]:
    """Each one's best time. They take turns, so that all meet the same conditions."""
    best = {name: np.inf for name in timers}
    start, rounds = time.perf_counter(), 0
    while rounds < FEWEST_ROUNDS or time.perf_counter() - start < SECONDS:
        best = {name: min(best[name], timed()) for name, timed in timers.items()}
        rounds += 1
    return best


def compare(
    case: str, ours: Callable[[], object], peers: Mapping[str, Callable[[], object]]
) -> Result:
    """Time functions that have been run once already."""
    best = best_times({name: timer(work) for name, work in {"ours": ours, **peers}.items()})
    return Result(case, best.pop("ours"), best)


def require_agreement(case: str, ours: np.ndarray, peer: np.ndarray, tolerance: float) -> None:
    """Stop unless the largest difference is within `tolerance` of the peer's largest value."""
    error = np.nanmax(np.abs(ours - peer)) / np.nanmax(np.abs(peer))
    if not (error <= tolerance and np.array_equal(np.isnan(ours), np.isnan(peer))):
        raise SystemExit(f"{case}: the answers differ by {error:.1e}, more than {tolerance:.0e}")
