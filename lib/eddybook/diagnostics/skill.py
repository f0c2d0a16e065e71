"""Scores, and their sampling errors."""

import numpy as np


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
