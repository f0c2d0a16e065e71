"""The thesis's ways to judge a map of regression coefficients."""

import numpy as np
from scipy import ndimage

from eddybook.estimation.arx import Fit


def average_parameters(local: Fit, cells: int, independent: float) -> tuple[np.ndarray, np.ndarray]:
    """Coefficients [y, x, term] and standard errors, averaged over squares of `cells` a side.

    These are Eqs. 6 and 7 of the thesis's appendix, with each point weighted by its explained
    variance. `independent` is the share of the points that count as independent.
    """
    known = np.isfinite(local.coefficient).all(axis=-1) & (local.explained < 1)
    precision = np.zeros(local.covariance.shape)
    precision[known] = np.linalg.inv(local.covariance[known]) * local.explained[known, None, None]

    def total(values: np.ndarray) -> np.ndarray:
        return ndimage.uniform_filter(values, cells, mode="constant", axes=(0, 1))[known] * cells**2

    covariance = np.linalg.inv(total(precision))
    weighted = total(precision @ np.nan_to_num(local.coefficient)[..., None])
    mean_weight = total(np.where(known, local.explained, 0)) / total(known.astype(float))
    mean, error = np.full((2, *local.coefficient.shape), np.nan)
    mean[known] = (covariance @ weighted)[..., 0]
    error[known] = np.sqrt(np.einsum("pii,p->pi", covariance, mean_weight) / independent)
    return mean, error


def signs(coefficient: np.ndarray, error: np.ndarray) -> np.ndarray:
    """Each coefficient's sign, or zero if it is within one error of zero."""
    return np.trunc(np.clip(coefficient / error, -1, 1))
