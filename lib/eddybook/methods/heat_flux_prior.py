"""The budget's weekly results joined to a prior, cell by cell, in bounded memory."""

import logging
from collections.abc import Iterable, Iterator

import numpy as np

from eddybook.earth import WEEK
from eddybook.errors import InputError
from eddybook.estimation import flux_prior
from eddybook.experiment import Workers
from eddybook.io.flux_record import FluxRecord
from eddybook.numerics.scratch import Scratch
from eddybook.parallel import parallel_map
from eddybook.progress import progress

log = logging.getLogger("eddybook")

LAYERS = (
    *("flux", "error", "mld", "sst", "missing", "residual", "tendency", "sunlight"),
    *("stress_x", "stress_y", "stirring", "speed", "wind_x", "wind_y"),
)
_OTHERS = [LAYERS.index("sst"), *range(LAYERS.index("sunlight"), len(LAYERS))]


def with_prior(
    windows: Iterable[np.ndarray],
    edges: np.ndarray,
    prior: FluxRecord,
    stride: int,
    workers: Workers,
) -> tuple[Iterator[np.ndarray], dict[str, float]]:
    """Windows [layer, week, y, x] of flux, error, depth, SST and climatology; and the scores."""
    middles, rows, scores = edges[:-1] + WEEK / 2, 0, []

    def weeks() -> Iterator[np.ndarray]:
        nonlocal rows
        for window in windows:
            rows = window.shape[2]
            yield from window.transpose(1, 2, 3, 0)

    def tasks(stored: Scratch) -> Iterator[tuple]:
        for j in range(rows):
            row, means = stored[j : j + 1][:, 0], prior.row(j)  # [week, x, layer], [period, x]
            wet = np.flatnonzero(np.isfinite(row[..., 0]).any(axis=0))
            yield middles, row, {i: prior.periods(means[:, i]) for i in wet}

    def each_row(stored: Scratch) -> Iterator[np.ndarray]:
        done = parallel_map(_estimate_row, tasks(stored), workers.jobs, workers.scheduler)
        for result, own in progress(done, rows, "rows, with the prior"):
            scores.extend(own)
            yield result

    results = Scratch(each_row(Scratch(weeks())))
    starts = range(0, len(middles), stride)
    blocks = (results[start : start + stride].transpose(3, 1, 0, 2) for start in starts)
    return blocks, _summary(np.array(scores), prior)


def _estimate_row(task: tuple) -> tuple[np.ndarray, list[tuple[float, float]]]:
    """[week, x, layer], and each sea cell's scores, which are infinite if it has no prior."""
    middles, row, priors = task
    result, scores = np.concatenate([row[..., :4], np.full((*row.shape[:2], 1), np.nan)], -1), []
    for i, periods in priors.items():
        if np.isfinite(periods.means).sum() >= 2:
            found = flux_prior.estimate(_record(middles, row[:, i].T), periods)
            series = np.array([found.flux, found.error, found.climatology]).T
            result[:, i, [0, 1, 4]] = np.where(np.isnan(row[:, i, :1]), np.nan, series)
            scores.append((found.validated_error, found.climatology_error))
        else:
            scores.append((np.inf, np.inf))
    return result, scores


def _record(middles: np.ndarray, layers: np.ndarray) -> flux_prior.Record:
    named = dict(zip(LAYERS, layers, strict=True))
    missing = np.nan_to_num(named["missing"], nan=1)
    return flux_prior.Record(
        middles, named["flux"], named["residual"], named["tendency"], layers[_OTHERS], missing
    )


def _summary(scores: np.ndarray, prior: FluxRecord) -> dict[str, float]:
    """The rms scores of the cells that have them. Say what the others lack."""
    if (bare := np.isinf(scores[:, 0])).all():
        raise InputError("the prior has too few values here; it needs two whole weeks or more")
    if prior.bad_days:
        log.warning("left out %d value(s) of the prior, far from their season's", prior.bad_days)
    if bare.any():
        log.warning("the prior lacks %d cell(s), which get the estimate with none", bare.sum())
    scores = scores[~bare]
    if np.isnan(scores[:, 1]).any():
        log.warning("the prior spans under nine months, so the other seasons are the budget's own")
    elif np.isnan(scores[:, 0]).any():
        log.warning(
            "the inputs cover too little of the prior to learn from, so the anomalies are the "
            "budget's own, shrunk; give inputs for the prior's years too"
        )
    learnt = np.isfinite(scores[:, 0])
    used = scores[learnt] if learnt.any() else scores[np.isfinite(scores[:, 1])]
    names = "cross_validated_error", "climatology_error"
    found = dict(zip(names, np.sqrt(np.mean(used**2, axis=0)), strict=True)) if len(used) else {}
    days = {"prior_period_days": max(prior.step, WEEK) * 7 / WEEK}
    return {name: float(value) for name, value in found.items() if np.isfinite(value)} | days
