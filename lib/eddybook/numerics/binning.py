"""Putting gappy samples, hourly to monthly, on a regular clock."""

import itertools
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from eddybook.numerics.harmonics import SeasonalCycle
from eddybook.numerics.scratch import Scratch


def usual_step(seconds: np.ndarray) -> float:
    """The median spacing of increasing times; zero if there is only one."""
    return float(np.median(np.diff(seconds))) if len(seconds) > 1 else 0.0


def _each_bin(
    blocks: Iterable[np.ndarray], seconds: np.ndarray, edges: np.ndarray
) -> Iterator[np.ndarray]:
    """[(mean, offset, count), y, x] for each bin in turn."""

    def means(sums: np.ndarray) -> np.ndarray:
        with np.errstate(invalid="ignore"):
            return np.concatenate([sums[:2] / sums[2], sums[2:]])

    which = np.searchsorted(edges, seconds, side="right") - 1
    sums, done, current = np.empty(0), 0, 0
    for block in blocks:
        if not done:
            sums = np.zeros((3, *block.shape[1:]))
        own = which[done : done + len(block)]
        for n in np.unique(own[(own >= 0) & (own < len(edges) - 1)]):
            while current < n:
                yield means(sums)
                sums[:], current = 0, current + 1
            part = slice(*np.searchsorted(own, [n, n + 1]))
            known = np.isfinite(block[part])
            sums[0] += np.where(known, block[part], 0).sum(axis=0)
            sums[1] += np.tensordot(seconds[done:][part] - edges[n], known, 1)
            sums[2] += known.sum(axis=0)
        done += len(block)
    for _ in range(current, len(edges) - 1):
        yield means(sums)
        sums[:] = 0


@dataclass(frozen=True)
class Bins:
    """Means of the known samples between successive edges. The arrays are [bin, y, x]."""

    edges: np.ndarray  # s
    step: float  # s: the samples' usual spacing
    mean: np.ndarray
    offset: np.ndarray  # s: the samples' mean time, from the bin's start
    count: np.ndarray

    @classmethod
    def of(
        cls, blocks: Iterable[np.ndarray], seconds: np.ndarray, edges: np.ndarray, step: float
    ) -> "Bins":
        """Gather blocks [sample, y, x], which follow each other in time, holding one at a time."""
        each = _each_bin(blocks, seconds, edges)
        first = next(each)
        bins = np.empty((3, len(edges) - 1, *first.shape[1:]))
        for n, one in enumerate(itertools.chain([first], each)):
            bins[:, n] = one
        return cls(edges, step, *bins)

    @cached_property
    def width(self) -> float:
        """The bins' usual length."""
        return usual_step(self.edges)

    @property
    def centres(self) -> np.ndarray:
        """The middle of each bin."""
        return (self.edges[1:] + self.edges[:-1]) / 2

    def at(self, seconds: np.ndarray, reach: float = np.inf) -> np.ndarray:
        """Values at these times, linear between the bins; NaN beyond `reach` of any sample."""
        values = np.full((len(seconds), *self.mean.shape[1:]), np.nan)
        for j, i in np.argwhere(self.count.any(axis=0)):
            known = self.count[:, j, i] > 0
            when, mean = (self.edges[:-1] + self.offset[:, j, i])[known], self.mean[known, j, i]
            near = distance(when, seconds) <= reach
            if len(when) > 1:  # carry the end slopes on for half a step, to the record's true ends
                ends = [0, -1]
                beyond = when[ends] + np.array([-0.5, 0.5]) * max(self.step, self.width)
                outer = mean[ends] + (np.diff(mean) / np.diff(when))[ends] * (beyond - when[ends])
                when, mean = np.r_[beyond[0], when, beyond[1]], np.r_[outer[0], mean, outer[1]]
            values[near, j, i] = np.interp(seconds[near], when, mean)
        return values

    def filled(self, seconds: np.ndarray) -> np.ndarray:
        """Like `at`, but a long gap follows the seasonal cycle, where the record shows one."""
        values = self.at(seconds, reach=max(self.step, 2 * self.width))
        gappy = np.isnan(values).any(axis=0) & ~np.isnan(values).all(axis=0)
        series = values[:, gappy]
        cycle = SeasonalCycle.fit(seconds, series)(seconds) if gappy.any() else series
        for anomaly, usual in zip(series.T, cycle.T, strict=True):
            known = np.isfinite(anomaly)
            anomaly[:] = usual + np.interp(seconds, seconds[known], (anomaly - usual)[known])
        values[:, gappy] = series
        return values

    def coverage(self) -> np.ndarray:
        """The share of each bin that its samples stand for."""
        if self.step < 0.9 * self.width:
            # A bin that is not a whole number of steps is full with the fewer samples that fit.
            fitting = np.maximum(np.floor(np.diff(self.edges) / self.step + 0.01), 1)
            return np.minimum(self.count / fitting[:, None, None], 1)
        return np.isfinite(self.at(self.centres, 0.6 * max(self.step, self.width))).astype(float)


class StoredBins:
    """`Bins.of` for a grid that may be too large to hold. `stored[rows]` gives those rows' bins."""

    def __init__(
        self, blocks: Iterable[np.ndarray], seconds: np.ndarray, edges: np.ndarray, step: float
    ) -> None:
        self.edges, self.step = edges, step
        self._scratch = Scratch(one.swapaxes(0, 1) for one in _each_bin(blocks, seconds, edges))

    def __getitem__(self, rows: slice) -> Bins:
        return Bins(self.edges, self.step, *np.moveaxis(self._scratch[rows], 2, 0))


def distance(known: np.ndarray, wanted: np.ndarray) -> np.ndarray:
    """From each wanted time to the nearest known one."""
    after = np.minimum(np.searchsorted(known, wanted), len(known) - 1)
    return np.minimum(np.abs(known[after] - wanted), np.abs(known[after - 1] - wanted))
