"""Bringing one input to the clock of another."""

import logging
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from eddybook.errors import InputError
from eddybook.io import times
from eddybook.io.series import Series
from eddybook.numerics.binning import distance, usual_step

log = logging.getLogger("eddybook")


class NoDataError(InputError):
    """A stretch of time that an input does not cover."""


def check_dated(series: Series) -> None:
    """Refuse a quantity that has no series in time."""
    if len(series.dates) < 2:
        raise InputError(
            f"{series.name!r} needs values at several dates; it has {len(series.dates)}"
        )


def no_overlap(series: Series, dates: np.ndarray) -> NoDataError:
    """The error for a series that misses the record's dates."""
    ends = [times.label(date)[:10] for date in (*series.dates[[0, -1]], *dates[[0, -1]])]
    return NoDataError(
        f"{series.name!r}, from {ends[0]} to {ends[1]}, does not overlap in time with the "
        f"record, from {ends[2]} to {ends[3]}"
    )


def warn_of_gaps(series: Series, origin: object, seconds: np.ndarray, fate: str) -> None:
    """Say so if the series has no sample near a good part of these times."""
    clock = series.middles(origin)
    reach = max(usual_step(clock), usual_step(seconds))
    if (missed := int(np.sum(distance(clock, seconds) > reach))) > 0.05 * len(seconds):
        log.warning(
            "%r is missing at %d of the %d times; %s", series.name, missed, len(seconds), fate
        )


def shared_samples(
    parts: list[Series],
    origin: Any,
    edges: np.ndarray,
    combine: Callable[..., np.ndarray] = lambda values: values,
) -> tuple[Iterator[np.ndarray], np.ndarray, np.ndarray, float]:
    """`combine` of one or two parts' samples at the times that they share, ready for binning.

    The result is the samples in blocks, their times, the edges and the samples' usual step.
    The edges are seconds from `origin`. One more bin is added at each end, for the
    sample just outside.
    """
    for part in parts:
        check_dated(part)
    clocks = [part.middles(origin) for part in parts]
    seconds = np.intersect1d(clocks[0], clocks[-1])
    step = usual_step(seconds)
    if len(seconds) < 2:
        raise InputError(
            f"{parts[0].name!r} and {parts[-1].name!r} must be given at the same dates"
        )
    if not np.any((seconds >= edges[0] - step / 2) & (seconds < edges[-1] + step / 2)):
        raise no_overlap(parts[0], times.add_seconds(origin, edges))
    edges = np.r_[edges[0] - 1.1 * step, edges, edges[-1] + 1.1 * step]
    seconds = seconds[(seconds >= edges[0]) & (seconds < edges[-1])]
    streams = [p.blocks(np.searchsorted(c, seconds)) for p, c in zip(parts, clocks, strict=True)]
    return map(combine, *streams), seconds, edges, step
