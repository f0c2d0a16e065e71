"""Two-week averages of gappy weekly SST, with their errors (Kelly and Qiu 1995, appendix A)."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from eddybook.earth import DAY, WEEK
from eddybook.numerics.harmonics import SeasonalCycle

SIGNAL, NOISE = 3.4, 1.0  # K²: the variances of Eq. A1. The noise lasts an hour, so it is white.
MEMORY = 5 * DAY  # the signal's e-folding time
REACH = 2  # weeks of data on either side


def _between(a: tuple, b: tuple) -> np.ndarray:
    """The signal's covariance between its means over two intervals (start, end)."""

    def twice_integrated(lag: np.ndarray) -> np.ndarray:
        return MEMORY * np.abs(lag) + MEMORY**2 * np.exp(-np.abs(lag) / MEMORY)

    corners = sum((-1) ** (m + n + 1) * twice_integrated(a[m] - b[n]) for m, n in np.ndindex(2, 2))
    return SIGNAL * corners / ((a[1] - a[0]) * (b[1] - b[0]))


def optimal_average(weekly: np.ndarray, images: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The two-week mean centred on each week of weekly[week, y, x], and its standard error.

    `images` counts the images in each weekly mean. Their dates are unknown, so each is taken as
    random within its week, which adds the signal's variance within a week to an image's noise.
    The seasonal cycle is removed first, and is all that remains after five weeks without data.
    """
    seconds = WEEK * np.arange(len(weekly))
    weekly = np.where(images > 0, weekly, np.nan)
    cycle = SeasonalCycle.fit(seconds, weekly)(seconds)
    starts = WEEK * (np.arange(-REACH, REACH + 1) - 0.5)
    weeks, target = (starts, starts + WEEK), (-WEEK, WEEK)
    among = _between((weeks[0][:, None], weeks[1][:, None]), weeks)
    towards = _between(weeks, target)

    def windows(values: np.ndarray) -> np.ndarray:
        padded = np.pad(np.nan_to_num(values), ((REACH, REACH), (0, 0), (0, 0)))
        return sliding_window_view(padded, len(starts), axis=0)

    # (C + diag(1 / precision))⁻¹, in a form that allows a week with no images.
    precision = windows(images) / (NOISE + SIGNAL - among[0, 0])
    system = np.eye(len(starts)) + precision[..., None] * among
    weights = np.linalg.solve(system, (precision * towards)[..., None])[..., 0]
    average = cycle + np.sum(weights * windows(weekly - cycle), axis=-1)
    error = np.sqrt(_between(target, target) - weights @ towards)
    return average, np.where(np.isnan(average), np.nan, error)
