"""Random fields, for the weather and the eddies of the twins."""

import numpy as np
from scipy import signal

from eddybook.numerics.ties import steps_to_cover


def _root(axis: np.ndarray, scale: float) -> np.ndarray:
    """A matrix R for which R Rᵀ is the correlation exp(−d² / 2 scale²) along an axis."""
    count = steps_to_cover(axis[-1] - axis[0] + 6 * scale, 0.6 * scale)
    sources = axis[0] + scale * (0.6 * np.arange(count) - 3)
    root = np.exp(-(((axis[:, None] - sources) / scale) ** 2))
    return root / np.linalg.norm(root, axis=1, keepdims=True)


def random_maps(
    rng: np.random.Generator,
    count: int,
    memory: float,
    axes: tuple[np.ndarray, np.ndarray],
    scales: tuple[float, float],
) -> np.ndarray:
    """Gaussian maps [count, y, x] of unit variance, with an e-folding time of `memory` maps."""
    along_y, along_x = map(_root, axes, scales)
    noise = rng.standard_normal((count, along_y.shape[1], along_x.shape[1]))
    kept = np.exp(-1 / memory)
    noise[1:] *= np.sqrt(1 - kept**2)
    series = along_y @ signal.lfilter([1], [1, -kept], noise, axis=0)
    return (series @ along_x.T).astype(np.float32)  # halves a twin's memory
