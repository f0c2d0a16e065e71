"""Scores of the set-ups, from the result of `experiments.assimilate`.

A set-up's key is its strategy and its number. A score with two parts is a value and its standard
error, which comes from a few stretches of the record.
"""

from collections.abc import Sequence

import numpy as np

from eddybook.diagnostics.skill import block_means, mean_and_error, ratio_of_means
from eddybook.experiment import Result
from eddybook.studies.vortex_assimilation.fields import FIELDS

STRATEGIES = ("grid", "vortex", "hybrid")  # the paper's


def family(result: Result, *strategies: str) -> list[tuple]:
    """The keys of those strategies' set-ups, each from the fewest points to the most."""
    return [key for name in strategies for key in sorted(k for k in result["runs"] if k[0] == name)]


def final_error(result: Result, key: tuple) -> np.ndarray:
    """The rms error of each field's analysis, over the scored weeks."""
    return np.sqrt(result["runs"][key]["error"][result["scored"]].mean(axis=0))


def share_of_climate(result: Result, field: str, key: tuple) -> float:
    """A field's final error, over that of guessing zero."""
    return (final_error(result, key) / result["climate"])[FIELDS.index(field)]


def ratio_of_rms(squares: np.ndarray, other_squares: np.ndarray) -> tuple[float, float]:
    """The ratio of two rms values, from paired series of their squares."""
    blocks = min(4, len(squares))
    ratio, error = ratio_of_means(block_means(squares, blocks), block_means(other_squares, blocks))
    return np.sqrt(ratio), error / (2 * np.sqrt(ratio))


def error_ratio(
    result: Result, field: str, key: tuple, *rivals: tuple, weeks: Sequence[int] | None = None
) -> tuple[float, float]:
    """One set-up's rms error over that of the best of its rivals, in the scored weeks or others."""
    span = result["scored"] if weeks is None else weeks
    ours, *theirs = (result["runs"][k]["error"][span, FIELDS.index(field)] for k in (key, *rivals))
    return ratio_of_rms(ours, min(theirs, key=np.mean))


def full_ssh_ratio(result: Result, field: str) -> tuple[float, float]:
    """The rms error with all the SSH, over that of the best of the paper's set-ups."""
    return error_ratio(result, field, ("full", 0), *family(result, *STRATEGIES))


def mean_count(counts: np.ndarray) -> tuple[float, float]:
    """The mean of weekly counts."""
    return mean_and_error(block_means(counts, 6))


def cost_percent(run: Result) -> float:
    """An analysis's usual processor time, as a percentage of the week's forecast's."""
    return 100 * float(np.median(run["cost"]))


def forecasts_from(run: Result, weeks: np.ndarray) -> np.ndarray:
    """Mean square errors [start, lead, field] of the long forecasts from those weeks."""
    starts = run["starts"].tolist()
    return run["forecasts"][[starts.index(week) for week in weeks]]


def error_growth(result: Result, key: tuple) -> np.ndarray:
    """The rms error [lead, field] of the verified forecasts."""
    return np.sqrt(forecasts_from(result["runs"][key], result["verified"]).mean(axis=0))


def forecast_ratio(
    result: Result, lead: int, key: tuple = ("vortex", 9), rival: tuple = ("grid", 22)
) -> tuple[float, float]:
    """One set-up's rms streamfunction error over another's, in all the first's long forecasts."""
    run, other = result["runs"][key], result["runs"][rival]
    paired = forecasts_from(other, run["starts"])
    return ratio_of_rms(run["forecasts"][:, lead, 0], paired[:, lead, 0])


def first_lead(happened: np.ndarray) -> int:
    """The first lead at which something has happened; one beyond the last if it never does."""
    return int(np.argmax(np.r_[happened, True]))
