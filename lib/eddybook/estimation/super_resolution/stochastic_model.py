"""Vertical EOFs and the mean stochastic model of each Fourier mode (Keating et al. 2012)."""

from dataclasses import dataclass, replace

import numpy as np
import scipy.fft

from eddybook.diagnostics.two_layer import Band

FADED = 0.1  # the correlation at which the measured integral hands over to an exponential tail


@dataclass(frozen=True)
class StochasticModel:
    """dχ/dt = −(γ − iω) χ + σ dW/dt for each mode's two EOFs, the stronger first: Eq. 3.1."""

    band: Band
    structure: np.ndarray  # [mode, layer, EOF]: V⁻¹, so that ψ = V⁻¹ χ
    energy: np.ndarray  # [mode, EOF]: e = ⟨|χ|²⟩
    damping: np.ndarray  # [mode, EOF]: γ
    frequency: np.ndarray  # [mode, EOF]: ω

    @property
    def rate(self) -> np.ndarray:
        """γ − iω."""
        return self.damping - 1j * self.frequency

    @property
    def noise(self) -> np.ndarray:
        """σ."""
        return np.sqrt(2 * self.damping * self.energy)

    @property
    def typical_modes(self) -> np.ndarray:
        """Each EOF at its rms amplitude, [EOF, mode, layer]: quadratic means sum over these."""
        return np.moveaxis(self.structure * np.sqrt(self.energy)[:, None], -1, 0)

    @property
    def kinetic_energy(self) -> float:
        """The climatological depth-mean kinetic energy."""
        return float(self.band.kinetic_energy(self.typical_modes).sum())

    def layers(self, amplitudes: np.ndarray) -> np.ndarray:
        """Modes [..., mode, layer] from EOF amplitudes [..., mode, EOF]."""
        return (
            self.structure[..., 0] * amplitudes[..., :1]
            + self.structure[..., 1] * amplitudes[..., 1:]
        )

    def narrowed(self, k_max: int, l_max: int) -> "StochasticModel":
        """The same model on a narrower band."""
        keep = self.band.within(k_max, l_max)
        parts = (self.structure, self.energy, self.damping, self.frequency)
        return StochasticModel(
            replace(self.band, k_max=k_max, l_max=l_max), *(part[keep] for part in parts)
        )


def fit_mean_stochastic_model(modes: np.ndarray, band: Band, interval: float) -> StochasticModel:
    """Match each EOF's energy and correlation time, from modes [time, mode, layer]: Eq. 3.14."""
    weights = band.energy_weights
    structure, energy, rate = [], [], []
    for part in np.array_split(np.arange(len(weights)), 1 + modes.size // 500_000):
        weighted = weights[part] @ modes[:, part].transpose(1, 2, 0)  # [mode, 2, time]
        variances, vectors = np.linalg.eigh(weighted @ weighted.conj().swapaxes(1, 2) / len(modes))
        # An eigenvector's phase is arbitrary, so make its barotropic part real and positive.
        vectors = (vectors * np.exp(-1j * np.angle(vectors[:, :1])))[..., ::-1]
        structure.append(np.linalg.solve(weights[part], vectors))
        energy.append(np.maximum(variances[:, ::-1], 0))
        rate.append(decay_rate(vectors.conj().swapaxes(1, 2) @ weighted, interval))
    rates = np.concatenate(rate)
    return StochasticModel(
        band, np.concatenate(structure), np.concatenate(energy), rates.real, -rates.imag
    )


def decay_rate(series: np.ndarray, interval: float) -> np.ndarray:
    """γ − iω, the inverse of the integral of ⟨χ(t + τ) χ*(t)⟩ / e over τ ≥ 0, along the last axis.

    Integrating to infinity would add only noise. We stop where the correlation has faded, and
    sum the rest as a geometric series. That is exact for the model 3.1, at any sampling interval.
    """
    count = series.shape[-1]
    lags = np.arange(max(count // 4, 2))
    power = np.abs(scipy.fft.fft(series, scipy.fft.next_fast_len(count + len(lags)))) ** 2
    covariance = scipy.fft.ifft(power)[..., : len(lags)] / count
    correlation = covariance / np.maximum(covariance[..., :1].real, np.finfo(float).tiny)
    correlation[..., 0] = 1
    faded = np.abs(correlation) < FADED
    faded[..., -1] = True
    stop = faded.argmax(axis=-1)[..., None]
    rest = np.take_along_axis(correlation, stop, axis=-1)[..., 0]
    one_step = 1 - (1 - rest) / (correlation * (lags < stop)).sum(axis=-1)
    # A wave has almost no power at zero frequency, so noise can make its damping negative.
    damping = np.maximum(-np.log(np.maximum(np.abs(one_step), 1e-6)), 0.2 / stop[..., 0])
    return (damping - 1j * np.angle(one_step)) / interval
