"""The data's error told from the model's, by runs with no assimilation (section 4.4)."""

import numpy as np


def error_products(data: np.ndarray, simulated: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Series whose means are the diagonals of R and of E P Eᵀ (Eqs. 4.33 and 4.34).

    As in Eq. 4.36, each time's spatial mean is removed first.
    """
    data, simulated = (series - series.mean(axis=1, keepdims=True) for series in (data, simulated))
    misfit, excess = (data - simulated) ** 2, data**2 - simulated**2
    return (misfit + excess) / 2, (misfit - excess) / 2
