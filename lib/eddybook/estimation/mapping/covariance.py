"""The statistics of the sea and of the altimeters, and their likelihood."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.linalg import lapack

from eddybook.estimation.mapping.points import Points, seen_from
from eddybook.kernels import covariance as kernels

# A vector of parameters has these, and then each mission's noise. Sizes are rms, in m.
NAMES = (
    *("eddy_size", "eddy_km", "eddy_days", "drift_east", "drift_north"),  # drifts in km a day
    *("regional_size", "regional_km", "regional_days"),
    *("basin_size", "basin_km", "basin_days"),
    *("pass_size", "pass_km"),  # an error that is shared along each pass, as an orbit's is
)
DRIFTS, SIGNAL_SIZES, NOISES = [3, 4], [0, 5, 8], slice(len(NAMES), None)
LEAST_NOISE = 1e-4  # of the signal's variance, which keeps every solve well posed


def to_free(parameters: np.ndarray) -> np.ndarray:
    """The form in which they are fitted and blended: logarithms, but for the drifts."""
    free = np.log(np.abs(parameters) + 1e-300)
    free[..., DRIFTS] = parameters[..., DRIFTS]
    return free


def from_free(free: np.ndarray) -> np.ndarray:
    """The inverse of `to_free`."""
    return np.where(np.isin(np.arange(free.shape[-1]), DRIFTS), free, np.exp(np.minimum(free, 50)))


def signal_variance(parameters: np.ndarray) -> float:
    """The mean square of the heights about their background."""
    return float(np.sum(parameters[SIGNAL_SIZES] ** 2))


@dataclass(frozen=True)
class Block:
    """Some points that are near enough to a centre to share one set of parameters."""

    centre: np.ndarray
    points: Points

    @cached_property
    def places(self) -> np.ndarray:
        """[4, point], as the kernels want them."""
        return seen_from(self.centre, self.points.positions, self.points.days)

    @cached_property
    def _along_passes(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The pairs of points that share a pass, and their distances."""
        number = self.points.pass_number
        i, j = np.nonzero(number[:, None] == number)
        return i, j, np.sqrt(sum((axis[i] - axis[j]) ** 2 for axis in self.places[:3]))

    def _noise(self, parameters: np.ndarray) -> np.ndarray:
        return parameters[NOISES][self.points.mission] ** 2 * self.points.noisiness

    def matrix(self, parameters: np.ndarray) -> np.ndarray:
        """H P Hᵀ + R: the covariance of the measured heights."""
        matrix, (i, j, km) = np.empty((len(self.points),) * 2), self._along_passes
        kernels.signal(self.places, self.places, parameters, matrix)
        matrix[i, j] += parameters[11] ** 2 * np.exp(-km / parameters[12])
        diagonal = np.einsum("ii->i", matrix)
        diagonal += self._noise(parameters) + LEAST_NOISE * signal_variance(parameters)
        return matrix

    def whitener(self, parameters: np.ndarray) -> np.ndarray:
        """The lower triangle W for which Wᵀ W is that matrix's inverse."""
        upper = np.linalg.cholesky(self.matrix(parameters)).T
        return lapack.dtrtri(upper, lower=0, overwrite_c=1)[0].T

    def misfit(self, parameters: np.ndarray) -> tuple[float, np.ndarray]:
        """Minus the log-likelihood of the heights, and its gradient in the free form."""
        whitener = self.whitener(parameters)
        white = whitener @ self.points.height
        value = 0.5 * white @ white - np.log(np.diag(whitener)).sum()
        solved = whitener.T @ white
        # A change dK in the matrix changes the value by the sum of these weights times dK.
        weights = 0.5 * (whitener.T @ whitener - np.outer(solved, solved))
        i, j, km = self._along_passes
        shared = weights[i, j] * parameters[11] ** 2 * np.exp(-km / parameters[12])
        own = np.diag(weights)
        missions = len(parameters[NOISES])
        gradient = np.r_[
            kernels.signal_gradient(self.places, parameters, weights),
            2 * shared.sum(),
            shared @ km / parameters[12],
            2 * np.bincount(self.points.mission, own * self._noise(parameters), missions),
        ]
        gradient[SIGNAL_SIZES] += 2 * LEAST_NOISE * parameters[SIGNAL_SIZES] ** 2 * own.sum()
        return float(value), gradient
