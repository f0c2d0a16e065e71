"""Scores, and their sampling errors."""

import numpy as np


def block_means(series: np.ndarray, blocks: int = 10) -> np.ndarray:
    """Means of successive stretches of a series, which are nearly independent if they are long."""
    return np.array([block.mean(axis=0) for block in np.array_split(series, blocks)])


def mean_and_error(samples: np.ndarray) -> tuple[float, float]:
    """The mean of independent samples, and its standard error."""
    return ratio_of_means(samples, np.ones(len(samples)))


def correlation(a: np.ndarray, b: np.ndarray) -> float:
    """Pearson's correlation, over the places where both are known."""
    known = np.isfinite(a) & np.isfinite(b)
    return float(np.corrcoef(a[known], b[known])[0, 1])


def rms(values: np.ndarray) -> float:
    """The root mean square of the known values."""
    return float(np.sqrt(np.nanmean(np.square(values))))


def ratio_of_means(numerator: np.ndarray, denominator: np.ndarray) -> tuple[float, float]:
    """mean(numerator) / mean(denominator) and its standard error, from independent pairs.

    The error is NaN when there is a single pair.
    """
    numerator, denominator = np.asarray(numerator, float), np.asarray(denominator, float)
    ratio = numerator.mean() / denominator.mean()
    if len(numerator) < 2:
        return float(ratio), float("nan")
    residual = (numerator - ratio * denominator) / denominator.mean()
    return float(ratio), float(residual.std(ddof=1) / np.sqrt(len(residual)))
