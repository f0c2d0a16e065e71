"""Filters in time: the seasonal cycle, bands of period, and random phases."""

from dataclasses import dataclass

import numpy as np

from eddybook.earth import YEAR
from eddybook.numerics.ties import at_least, at_most


def _basis(seconds: np.ndarray) -> np.ndarray:
    phase = 2 * np.pi * np.asarray(seconds)[:, None] / YEAR * np.array([1, 2])
    return np.column_stack([np.ones(len(phase)), np.cos(phase), np.sin(phase)])


@dataclass(frozen=True)
class SeasonalCycle:
    """The five coefficients at each point: the mean, two cosines and two sines."""

    coefficients: np.ndarray  # [5, ...]

    @classmethod
    def fit(cls, seconds: np.ndarray, series: np.ndarray) -> "SeasonalCycle":
        """Least squares on series[time, ...], over its known values.

        Where these cover too little of the year to fix the harmonics, the fit is their mean alone.
        """
        basis, flat = _basis(seconds), series.reshape(len(series), -1)
        known = np.isfinite(flat)
        count = known.sum(axis=0)
        products = (basis[:, :, None] * basis[:, None]).reshape(-1, 25)
        normal = (known.T @ products).reshape(-1, 5, 5)
        moments = np.where(known, flat, 0).T @ basis
        coefficients = np.zeros(moments.shape)
        coefficients[:, 0] = np.where(count, moments[:, 0] / np.maximum(count, 1), np.nan)
        # The least eigenvalue is half the count for even cover, and falls fast below nine months.
        fixed = np.linalg.eigvalsh(normal)[:, 0] > 0.03 * np.maximum(count, 1)
        coefficients[fixed] = np.linalg.solve(normal[fixed], moments[fixed, :, None])[..., 0]
        return cls(coefficients.T.reshape(5, *series.shape[1:]))

    def __call__(self, seconds: np.ndarray) -> np.ndarray:
        """The cycle at these times, [time, ...]."""
        return np.tensordot(_basis(seconds), self.coefficients, 1)


def anomalies(seconds: np.ndarray, series: np.ndarray) -> np.ndarray:
    """A series [time, ...] less its own seasonal cycle."""
    return series - SeasonalCycle.fit(seconds, series)(seconds)


def _multiply_spectrum(series: np.ndarray, factors: np.ndarray) -> np.ndarray:
    """Missing values count as zero, and stay missing."""
    spectrum = np.fft.rfft(np.nan_to_num(series), axis=0)
    changed = np.fft.irfft((spectrum.T * factors).T, len(series), axis=0)
    return np.where(np.isnan(series), np.nan, changed)


def in_band(count: int, step: float, shortest: float, longest: float) -> np.ndarray:
    """Which frequencies of a real transform have periods in a band, its edges included."""
    frequency = np.fft.rfftfreq(count, step)
    return at_most(frequency * shortest, 1) & at_least(frequency, 1 / longest)


def band_pass(series: np.ndarray, step: float, shortest: float, longest: float) -> np.ndarray:
    """The part of anomalies [time, ...] whose periods lie in a band, by a Fourier transform."""
    return _multiply_spectrum(series, in_band(len(series), step, shortest, longest))


def shuffle_phases(series: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Series [time, ...] with the same spectra and cross-spectra, but unrelated to any others."""
    phases = np.exp(2j * np.pi * rng.random(len(series) // 2 + 1))
    real = [0, -1] if len(series) % 2 == 0 else [0]
    phases[real] = np.sign(phases[real].real)
    return _multiply_spectrum(series, phases)
