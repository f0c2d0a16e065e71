"""Scores of the set-ups, from the result of `experiments.assimilate`.

A set-up's key is its strategy and its number. An estimate is the mean over the truths. Its error
is pooled from their scatter, and from a few stretches of each.
"""

from collections.abc import Sequence

import numpy as np

from eddybook.diagnostics.skill import Estimate, block_means, mean_and_error, pooled, ratio_of_means
from eddybook.experiment import Result
from eddybook.studies.vortex_assimilation.fields import FIELDS

STRATEGIES = ("grid", "vortex", "hybrid")  # the paper's


def family(result: Result, *strategies: str) -> list[tuple]:
    """The keys of those strategies' set-ups, each from the fewest points to the most."""
    return [key for name in strategies for key in sorted(k for k in result["runs"] if k[0] == name)]


def final_error(result: Result, key: tuple) -> np.ndarray:
    """The rms error of each field's analysis, over the scored weeks of all the truths."""
    return np.sqrt(result["runs"][key]["error"][:, result["scored"]].mean(axis=(0, 1)))


def share_of_climate(result: Result, field: str, key: tuple) -> Estimate:
    """A field's final error, over that of guessing zero."""
    squares = result["runs"][key]["error"][:, result["scored"], FIELDS.index(field)]
    climate = result["climate"][: len(squares), FIELDS.index(field), None]
    return ratio_of_rms(squares, np.broadcast_to(climate**2, squares.shape))


def ratio_of_rms(squares: np.ndarray, other_squares: np.ndarray) -> Estimate:
    """The ratio of two rms values, from paired series [truth, time] of their squares."""
    blocks, each = min(4, squares.shape[1]), []
    for ours, theirs in zip(squares, other_squares, strict=True):
        ratio, error = ratio_of_means(block_means(ours, blocks), block_means(theirs, blocks))
        each.append((np.sqrt(ratio), error / (2 * np.sqrt(ratio))))
    return pooled(each)


def error_ratio(
    result: Result, field: str, key: tuple, *rivals: tuple, weeks: Sequence[int] | None = None
) -> Estimate:
    """One set-up's rms error over that of the best of its rivals, in the scored weeks or others."""
    span, runs = result["scored"] if weeks is None else weeks, result["runs"]
    ours, *theirs = (runs[k]["error"][:, span, FIELDS.index(field)] for k in (key, *rivals))
    return ratio_of_rms(ours, min(theirs, key=np.mean))


def full_ssh_ratio(result: Result, field: str) -> Estimate:
    """The rms error with all the SSH, over that of the best of the paper's set-ups."""
    return error_ratio(result, field, ("full", 0), *family(result, *STRATEGIES))


def mean_count(counts: np.ndarray) -> Estimate:
    """The mean of counts [truth, week]."""
    return pooled([mean_and_error(block_means(weekly, 6)) for weekly in counts])


def cost_percent(run: Result) -> float:
    """An analysis's usual processor time, as a percentage of the week's forecast's."""
    return 100 * float(np.median(run["cost"]))


def forecasts_from(run: Result, weeks: np.ndarray) -> np.ndarray:
    """Mean square errors [truth, start, lead, field] of the long forecasts from those weeks."""
    starts = run["starts"][0].tolist()
    return run["forecasts"][:, [starts.index(week) for week in weeks]]


def error_growth(result: Result, key: tuple) -> np.ndarray:
    """The mean square error [truth, lead, field] of the verified forecasts."""
    return forecasts_from(result["runs"][key], result["verified"]).mean(axis=1)


def forecast_ratio(result: Result, lead: int) -> Estimate:
    """The 9-point vortex's rms streamfunction error over the 22² grid's, in the forecasts."""
    runs = (result["runs"][key] for key in (("vortex", 9), ("grid", 22)))
    return ratio_of_rms(*(forecasts_from(run, result["verified"])[:, :, lead, 0] for run in runs))


def first_lead(excess: np.ndarray) -> Estimate:
    """The first lead at which the mean of excess[truth, lead] is positive, or one past the last.

    The error is from each truth's own lead. A few whole numbers can agree by luck, so it is never
    less than if one of them had differed by a week.
    """
    mean, *each = (np.argmax(np.r_[one > 0, True]) for one in (excess.mean(axis=0), *excess))
    return float(mean), float(np.maximum(mean_and_error(np.array(each))[1], 1 / len(each)))
