"""Optimal interpolation of a two-layer periodic flow (Weiss and Grooms 2017, Eqs. 5 and 6)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import scipy.fft
import scipy.linalg

UPPER, DIFFERENCE = (1.0, 0.0), (1.0, -1.0)  # what an altimeter and an Argo float see of (ψ₁, ψ₂)


@dataclass(frozen=True)
class Background:
    """Forecast errors on a periodic square: a 2 by 2 covariance of layers, times exp(−δ² / L²)."""

    size: int  # grid points each way
    length: float  # L, in grid points
    deviations: tuple[float, float] = (1.6, 1.1)
    layer_correlation: float = 0.78

    @property
    def layers(self) -> np.ndarray:
        """The covariance of the two layers at one point."""
        correlation = np.array([[1, self.layer_correlation], [self.layer_correlation, 1]])
        return np.outer(self.deviations, self.deviations) * correlation

    @property
    def along_one_axis(self) -> np.ndarray:
        """The correlation of any two rows, or columns. A Gaussian is the product of the two."""
        images = np.arange(self.size) + self.size * np.arange(-2, 2)[:, None]
        return scipy.linalg.circulant(np.exp(-((images / self.length) ** 2)).sum(axis=0))


@dataclass(frozen=True)
class Observations:
    """Clusters of point observations. Errors are correlated within a cluster, and not between."""

    points: np.ndarray  # [cluster, member, 2]: rows and columns, which may be off the edge
    layers: tuple[float, float]  # the weights of ψ₁ and ψ₂ in what is observed
    field: np.ndarray  # [y, x]: the observed values, read only at those points
    error: np.ndarray  # [member, member]: the covariance within a cluster


def lattice(count: int, size: int) -> np.ndarray:
    """`count` by `count` evenly spread points, each at the nearest grid point, as [point, 2]."""
    positions = np.rint(np.arange(count) * size / count).astype(int)
    return np.stack(np.meshgrid(positions, positions, indexing="ij"), axis=-1).reshape(-1, 2)


def analyse(
    forecast: np.ndarray, background: Background, sets: Sequence[Observations]
) -> np.ndarray:
    """x + C Hᵀ (H C Hᵀ + R)⁻¹ (y − H x), forming no state-by-state matrix."""
    places = [group.points.reshape(-1, 2).T % background.size for group in sets]
    rows, columns = np.hstack(places)
    if not rows.size:
        return forecast
    layers = np.repeat([group.layers for group in sets], [p.shape[1] for p in places], axis=0)
    observed = np.concatenate([group.field[*p] for group, p in zip(sets, places, strict=True)])
    correlation = background.along_one_axis

    covariance = correlation[rows][:, rows] * correlation[columns][:, columns]
    covariance *= layers @ background.layers @ layers.T
    start = 0
    for group in sets:
        index = start + np.arange(group.points.size // 2).reshape(group.points.shape[:2])
        covariance[index[:, :, None], index[:, None, :]] += group.error
        start += index.size
    innovation = observed - (layers * forecast[:, rows, columns].T).sum(axis=1)
    factor = scipy.linalg.cho_factor(covariance.T, overwrite_a=True, check_finite=False)
    weights = scipy.linalg.cho_solve(factor, innovation)

    spikes = np.zeros(forecast.shape)
    for spike, share in zip(spikes, background.layers @ layers.T, strict=True):
        np.add.at(spike, (rows, columns), share * weights)
    return forecast + correlation @ spikes @ correlation


class FourierAnalysis:
    """The same update for SSH at every point and floats on a regular lattice, mode by mode.

    Homogeneous covariances are diagonal in Fourier space, so the SSH update is a 2 by 2 problem
    for each mode. It leaves the covariance homogeneous, so the floats' update is a convolution.
    """

    def __init__(
        self,
        background: Background,
        ssh_error_power: np.ndarray,
        spacing: int,
        float_variance: float,
    ) -> None:
        """`ssh_error_power` is the real 2-D transform of the SSH error's covariance function."""
        line = background.along_one_axis[0]
        power = np.maximum(scipy.fft.rfft2(np.outer(line, line)).real, 0)
        prior = background.layers[:, :, None, None] * power
        self.ssh_gain = prior[:, 0] / (prior[0, 0] + ssh_error_power)
        posterior = prior - self.ssh_gain[:, None] * prior[0]
        self.float_response = posterior[:, 0] - posterior[:, 1]
        self.shape, self.floats = (background.size,) * 2, (slice(None, None, spacing),) * 2
        between = scipy.fft.irfft2(self.float_response[0] - self.float_response[1], self.shape)
        self.float_power = scipy.fft.fft2(between[self.floats]).real + float_variance

    def __call__(self, forecast: np.ndarray, ssh: np.ndarray, difference: np.ndarray) -> np.ndarray:
        """The analysis. `difference` is read only at the floats."""
        state = forecast + scipy.fft.irfft2(
            self.ssh_gain * scipy.fft.rfft2(ssh - forecast[0]), self.shape
        )
        innovation = (difference - state[0] + state[1])[self.floats]
        spikes = np.zeros(self.shape)
        spikes[self.floats] = scipy.fft.ifft2(scipy.fft.fft2(innovation) / self.float_power).real
        return state + scipy.fft.irfft2(self.float_response * scipy.fft.rfft2(spikes), self.shape)
