"""Scores, and their sampling errors."""

from collections.abc import Callable, Sequence

import numpy as np

Estimate = tuple[float, float]  # a value, and its standard error or NaN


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


def jackknife(statistic: Callable[..., float], *series: np.ndarray, blocks: int = 10) -> Estimate:
    """A statistic of paired series, and its standard error from leaving out each stretch."""
    stretches = np.array_split(np.arange(len(series[0])), min(blocks, len(series[0])))
    if len(stretches) < 2:
        return float(statistic(*series)), float("nan")
    rest = [statistic(*(np.delete(one, out, axis=0) for one in series)) for out in stretches]
    return float(statistic(*series)), float(np.sqrt((len(rest) - 1) * np.var(rest)))


def pooled(repeats: Sequence[Estimate]) -> Estimate:
    """The mean of independent repeats, each with the error found within it, or NaN.

    The scatter between repeats sees all that a new seed changes, but a few repeats can agree by
    luck. So the error is that scatter's, or what their own errors give, whichever is the larger.
    """
    values, within = np.transpose(repeats)
    mean, between = mean_and_error(values)
    return mean, float(np.fmax(between, np.sqrt(np.mean(within**2) / len(values))))
