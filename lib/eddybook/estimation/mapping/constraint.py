"""The least change to a block of optimal maps that brings them nearer to conserving PV.

The change δ minimises

    ½ δᵀ B⁻¹ δ + ½ (H δ)ᵀ R⁻¹ (H δ) + ½ rᵀ Q⁻¹ r.

The first two terms are the optimal map's own doubt: B is the sea's covariance, and the map may
not leave the tracks. r is what the changed maps leave of the propagator's equation, and Q is the
covariance of what the true sea leaves. It is taken to be `looseness`² times that of the whole
tendency under B. So the equation acts as a further set of observations.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy.fft
from scipy import sparse

from eddybook.numerics.descent import descend

STEPS = 35
# B is given eddies that change this much faster than the fitted ones, since the equation now does
# part of the work of holding them steady.
HASTE = 2.0
PADDING = (6, 6, 6)  # days and cells, so that the Fourier transforms do not join opposite sides


def _across(field: np.ndarray, axis: int) -> np.ndarray:
    """The centred difference, whose transpose is minus itself."""
    return (np.roll(field, -1, axis) - np.roll(field, 1, axis)) / 2


@dataclass(frozen=True)
class Equation:
    """(∇² − 1/L²) ∂η/∂t + (g/f) J(η, ∇²η) + β ∂η/∂x = 0, in km and days, on daily maps."""

    spacing: tuple[float, float]  # north and east
    radius: float
    g_over_f: np.ndarray  # km² a day for each metre, as a column
    beta: np.ndarray

    def laplacian(self, field: np.ndarray) -> np.ndarray:
        """∇², which is its own transpose."""
        return sum(  # type: ignore[return-value]
            (np.roll(field, 1, axis) + np.roll(field, -1, axis) - 2 * field) / step**2
            for axis, step in zip((1, 2), self.spacing, strict=True)
        )

    def residual(self, height: np.ndarray) -> tuple[np.ndarray, tuple[np.ndarray, ...]]:
        """The left side between each day and the next, and what `adjoint` needs of these maps."""
        change, middle = np.diff(height, axis=0), (height[1:] + height[:-1]) / 2
        spin = self.laplacian(middle)
        eta_y, eta_x, spin_y, spin_x = (_across(f, axis) for f in (middle, spin) for axis in (1, 2))
        left = self.laplacian(change) - change / self.radius**2 + self._drift * eta_x
        return left + self.carrying * (eta_x * spin_y - eta_y * spin_x), (
            eta_y,
            eta_x,
            spin_y,
            spin_x,
        )

    def adjoint(self, weights: np.ndarray, slopes: tuple[np.ndarray, ...]) -> np.ndarray:
        """The gradient of Σ weights × residual, by each height."""
        (eta_y, eta_x, spin_y, spin_x), carried = slopes, self.carrying * weights
        by_spin = _across(carried * eta_y, 2) - _across(carried * eta_x, 1)
        by_middle = _across(carried * spin_x, 1) - _across(
            carried * spin_y + self._drift * weights, 2
        )
        by_middle = (by_middle + self.laplacian(by_spin)) / 2
        by_change = self.laplacian(weights) - weights / self.radius**2
        gradient = np.zeros((len(weights) + 1, *weights.shape[1:]), weights.dtype)
        gradient[1:] = by_middle + by_change
        gradient[:-1] += by_middle - by_change
        return gradient

    @cached_property
    def carrying(self) -> np.ndarray:
        """What multiplies a Jacobian of centred differences."""
        return (self.g_over_f / (self.spacing[0] * self.spacing[1])).astype(np.float32)

    @cached_property
    def _drift(self) -> np.ndarray:
        return (self.beta / self.spacing[1]).astype(np.float32)


@dataclass(frozen=True)
class Problem:
    """One block of maps [day, y, x], and the tracks in it."""

    height: np.ndarray  # absolute, if the mean is known
    holds: np.ndarray  # [y, x]: from 1 where the equation is to hold, to 0 on land and at the edges
    equation: Equation
    parameters: np.ndarray  # of the covariance
    places: np.ndarray  # [3, point]: fractional days, rows and columns
    noise: np.ndarray  # each point's rms error
    looseness: float

    @cached_property
    def shape(self) -> tuple[int, ...]:
        """That of the block with its padding."""
        sizes = np.add(self.height.shape, PADDING)
        return tuple(scipy.fft.next_fast_len(int(size), real=True) for size in sizes)

    def change(self) -> np.ndarray:
        """δ."""
        found = descend(self.cost, np.zeros(np.prod(self.shape), np.float32), STEPS)
        return scipy.fft.irfftn(self._spectrum(found) * self._scales[0], self.shape)[self._block]

    def cost(self, control: np.ndarray) -> tuple[float, np.ndarray]:
        """The cost and its gradient, for a control from which `_scales` makes the change."""
        spectrum, (to_change, to_prior) = self._spectrum(control), self._scales
        change = scipy.fft.irfftn(spectrum * to_change, self.shape)[self._block]
        missed = self._sampling @ change.ravel()
        residual, slopes = self.equation.residual(self.height.astype(np.float32) + change)
        residual *= self.holds
        weighted = scipy.fft.rfft2(residual, self.shape[1:]) * self._precision
        weighted = scipy.fft.irfft2(weighted, self.shape[1:])[self._block]
        prior = np.sum(self._twice * to_prior * np.abs(spectrum) ** 2, dtype=float) / control.size
        cost = prior + missed @ missed + np.sum(residual * weighted, dtype=float)
        pull = self.equation.adjoint(weighted * self.holds, slopes)
        pull += (self._sampling.T @ missed).reshape(pull.shape)
        back = scipy.fft.rfftn(pull, self.shape) * to_change + spectrum * to_prior
        return float(cost) / 2, scipy.fft.irfftn(back, self.shape).ravel()

    @property
    def _block(self) -> tuple[slice, ...]:
        return tuple(map(slice, self.height.shape))

    def _spectrum(self, control: np.ndarray) -> np.ndarray:
        return scipy.fft.rfftn(control.astype(np.float32).reshape(self.shape))

    @cached_property
    def _twice(self) -> np.ndarray:
        """How many modes each stands for, since a real transform leaves out half of them."""
        return np.where(2 * np.arange(self.shape[2] // 2 + 1) % self.shape[2], 2, 1).astype("f4")

    @cached_property
    def _wavenumbers(self) -> tuple[np.ndarray, np.ndarray]:
        """North and east, in radians per km."""
        north = 2 * np.pi * np.fft.fftfreq(self.shape[1], self.equation.spacing[0])[:, None]
        return north, 2 * np.pi * np.fft.rfftfreq(self.shape[2], self.equation.spacing[1])

    @cached_property
    def _spectra(self) -> tuple[np.ndarray, np.ndarray]:
        """Those of the whole height, and of its daily change at each wavenumber."""
        size, length, life, east, north = self.parameters[:5]
        l, k = self._wavenumbers  # noqa: E741
        omega, squared = 2 * np.pi * np.fft.fftfreq(self.shape[0])[:, None, None], k**2 + l**2
        eddies = (
            5 + squared * length**2 + ((omega + k * east + l * north) * life / HASTE) ** 2
        ) ** -4.0
        total = eddies * size**2 * np.prod(self.shape) / np.sum(self._twice * eddies)
        for size, length, life in self.parameters[5:11].reshape(2, 3):
            kept = np.exp(-1 / life)
            broad = np.exp(-squared * length**2 / 4) / (1 + kept**2 - 2 * kept * np.cos(omega))
            total = total + broad * size**2 * np.prod(self.shape) / np.sum(self._twice * broad)
        return total, np.mean(total * (2 - 2 * np.cos(omega)), axis=0)

    @cached_property
    def _scales(self) -> tuple[np.ndarray, np.ndarray]:
        """Factors on the control's modes: that which gives δ, and that which gives δᵀ B⁻¹ δ.

        They make the cost about as steep in every direction, so that few steps are needed.
        """
        prior, tendency = self._spectra
        turning = 2 - 2 * np.cos(2 * np.pi * np.fft.fftfreq(self.shape[0]))[:, None, None]
        # A change is carried by the flow, and itself carries the flow's vorticity.
        _, slopes = self.equation.residual(self.height)
        by_flow, of_spin = (
            np.mean((self.holds * self.equation.carrying) ** 2 * (y**2 + x**2)) / 2
            for y, x in (slopes[:2], slopes[2:])
        )
        shortness, squared = (
            sum(np.sin(a) ** 2 for a in self._phases),
            self._to_pv - self.equation.radius**-2,
        )
        pace = turning + shortness * (by_flow * squared**2 + of_spin) / self._to_pv**2
        stiffness = np.sum(self.noise**-2.0) / self.height.size
        stiffness = stiffness + self._resolved * pace / (self.looseness**2 * tendency)
        to_prior = 1 / (1 + prior * stiffness)
        return np.sqrt(prior * to_prior).astype(np.float32), to_prior.astype(np.float32)

    @cached_property
    def _phases(self) -> list[np.ndarray]:
        return [k * step for k, step in zip(self._wavenumbers, self.equation.spacing, strict=True)]

    @property
    def _resolved(self) -> np.ndarray:
        """Waves of four cells or less are too short to be held to the equation."""
        return np.exp(-((np.hypot(*self._phases) / (np.pi / 2)) ** 4))

    @cached_property
    def _to_pv(self) -> np.ndarray:
        """1/L² − ∇², for each mode."""
        pairs = zip(self._phases, self.equation.spacing, strict=True)
        return sum((2 - 2 * np.cos(a)) / step**2 for a, step in pairs) + self.equation.radius**-2  # type: ignore[return-value]

    @cached_property
    def _precision(self) -> np.ndarray:
        """Q⁻¹."""
        variance = self._spectra[1] * (self.looseness * self._to_pv) ** 2
        return (self._resolved / variance).astype(np.float32)

    @cached_property
    def _sampling(self) -> sparse.csr_array:
        """R^-½ H."""
        return sparse.csr_array(
            sampling(self.places, self.height.shape) / self.noise[:, None], dtype=np.float32
        )


def sampling(places: np.ndarray, shape: tuple[int, ...]) -> sparse.csr_array:
    """The matrix that interpolates a block linearly to fractional indices [3, point] inside it."""
    corner = np.minimum(places.astype(int), np.subtract(shape, 2)[:, None])
    offsets = np.indices((2, 2, 2)).reshape(3, 1, 8)
    weights = np.prod(1 - np.abs((places - corner)[..., None] - offsets), axis=0)
    columns = np.ravel_multi_index(tuple(corner[..., None] + offsets), shape)
    rows = np.repeat(np.arange(places.shape[1]), 8)
    return sparse.csr_array(
        (weights.ravel(), (rows, columns.ravel())), (places.shape[1], np.prod(shape))
    )
