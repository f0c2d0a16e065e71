"""Empirical orthogonal functions of a series of maps."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from eddybook.numerics.ties import TIE, at_least

ROUNDING = 1e-5  # of the first mode's size: a weaker mode is the rounding of single-precision maps


@dataclass(frozen=True)
class Modes:
    """Orthogonal patterns, scaled so that their amplitudes in the data have an rms of about one."""

    patterns: np.ndarray  # [mode, y, x], with NaN for land
    shares: np.ndarray  # of the data's variance, before any smoothing

    @classmethod
    def of(cls, maps: np.ndarray, count: int, smoothing: float = 0.0) -> "Modes":
        """The leading modes of maps[time, y, x], about zero.

        `smoothing` is the standard deviation of a Gaussian, in cells. Smoothed modes are made
        orthogonal again, each to those before it. Maps of lower rank than `count` give fewer modes.
        """
        wet = np.isfinite(maps).all(axis=0)
        _, sizes, directions = np.linalg.svd(maps[:, wet], full_matrices=False)
        count = min(count, int(np.sum(sizes > ROUNDING * sizes[0])))
        patterns = np.zeros((count, *wet.shape))
        patterns[:, wet] = directions[:count]
        if smoothing:
            weight = ndimage.gaussian_filter(wet.astype(float), smoothing, mode="constant")
            patterns = ndimage.gaussian_filter(patterns, smoothing, mode="constant", axes=(1, 2))
            patterns[:, wet] = np.linalg.qr((patterns[:, wet] / weight[wet]).T)[0].T
        signs = np.array([_sign(pattern) for pattern in patterns[:, wet]])
        patterns *= (signs * sizes[:count] / np.sqrt(len(maps)))[:, None, None]
        return cls(np.where(wet, patterns, np.nan), sizes[:count] ** 2 / np.sum(sizes**2))

    def expand(self, amplitudes: np.ndarray) -> np.ndarray:
        """The maps [..., y, x] that have amplitudes[..., mode]."""
        return np.tensordot(amplitudes, self.patterns, 1)

    def project(self, field: np.ndarray, variance: np.ndarray | float = 1.0) -> np.ndarray:
        """The amplitudes that best fit a map, whose points have independent errors."""
        wet, weighted = self._weighted(variance)
        return np.linalg.solve(weighted @ self.patterns[:, wet].T, weighted @ field[wet])

    def covariance(self, variance: np.ndarray | float) -> np.ndarray:
        """The error covariance of `project`."""
        wet, weighted = self._weighted(variance)
        return np.linalg.inv(weighted @ self.patterns[:, wet].T)

    def _weighted(self, variance: np.ndarray | float) -> tuple[np.ndarray, np.ndarray]:
        wet = np.isfinite(self.patterns[0])
        return wet, (self.patterns / variance)[:, wet]


def _sign(pattern: np.ndarray) -> float:
    """That of the pattern's sum or, if its parts cancel, that of the first of its extremes."""
    size = np.abs(pattern)
    if abs(pattern.sum()) > TIE * size.sum():
        return np.sign(pattern.sum())
    return np.sign(pattern[at_least(size, size.max())][0])
