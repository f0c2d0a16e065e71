"""Both layers, and their heat flux, from coarse maps of the upper one (Keating et al. 2012)."""

from dataclasses import dataclass

import numpy as np
import scipy.fft
import scipy.linalg

from eddybook.estimation.kalman import StateSpace, filtered_means, kalman_filter, rts_smoother
from eddybook.estimation.super_resolution.aliasing import (
    AliasingSet,
    aliasing_sets,
    real_form,
    unfiltered_variance,
)
from eddybook.estimation.super_resolution.stochastic_model import StochasticModel


def leading_eof_estimate(model: StochasticModel, maps: np.ndarray) -> np.ndarray:
    """The paper's "optimal interpolation", Eq. 2.6: modes [time, mode, layer] with χ⁻ = 0.

    The band must not pass the maps' Nyquist wavenumbers. On them, +N and −N share equally.
    """
    (ny, nx), (zonal, meridional) = maps.shape[1:], model.band.index
    shares = (1 + (2 * zonal == nx)) * (1 + (2 * np.abs(meridional) == ny))
    upper = scipy.fft.fft2(maps, norm="forward")[:, meridional, zonal] / shares
    return upper[..., None] * model.structure[:, :, 0] / model.structure[:, :1, 0]


def _problem(model: StochasticModel, group: AliasingSet, interval: float) -> tuple:
    """A Kalman filter's arguments for Eqs. 3.3 to 3.5, starting from climatology."""
    decay = np.exp(-model.rate[group.members].ravel() * interval)
    energy = model.energy[group.members].ravel()
    transition = real_form(np.diag(decay))
    system_noise = np.diag(np.repeat(energy * (1 - np.abs(decay) ** 2) / 2, 2))
    space = StateSpace(transition, system_noise, group.operator, np.diag(group.noise))
    climate = np.diag(np.repeat(energy / 2, 2))
    return space, group.observed, np.zeros(len(climate)), climate


def _amplitudes(state: np.ndarray) -> np.ndarray:
    return state.view(complex).reshape(len(state), -1, 2)


def msm_filter(
    model: StochasticModel, maps: np.ndarray, interval: float, noise: float
) -> np.ndarray:
    """The Kalman filter's mean, [time, mode, layer], for every mode of the model's band."""
    modes = np.zeros((*model.energy.shape, len(maps)), complex)  # time last, so a set is compact
    for group in aliasing_sets(model, maps, noise):
        amplitudes = _amplitudes(filtered_means(*_problem(model, group, interval)))
        modes[group.members] = model.structure[group.members] @ amplitudes.transpose(1, 2, 0)
    return modes.transpose(2, 0, 1)


@dataclass(frozen=True)
class PosteriorFlux:
    """What all the maps together say of the heat flux at each map's time."""

    modes: np.ndarray  # [time, mode, layer]: the smoother's mean
    mean: np.ndarray
    deviation: np.ndarray


def posterior_flux(
    model: StochasticModel, maps: np.ndarray, interval: float, noise: float, k_max: int, l_max: int
) -> PosteriorFlux:
    """Smooth the modes up to (k_max, l_max), and take the moments of the flux under the posterior.

    For x ~ N(μ, P), the form xᵀBx has mean μᵀBμ + tr(BP) and variance 4 μᵀBPBμ + 2 tr(BPBP).
    The model's other modes add their climatological flux, and count as noise in the maps.
    """
    forms = model.structure.conj().swapaxes(1, 2) @ model.band.flux_form @ model.structure
    inside = model.band.within(k_max, l_max)
    beyond = forms[~inside] * model.energy[~inside, None, :]
    mean = np.full(len(maps), np.einsum("mii->", beyond).real)
    variance = np.full(len(maps), np.einsum("mij,mji->", beyond, beyond).real)

    errors = noise + unfiltered_variance(model, k_max, l_max, (maps.shape[1], maps.shape[2]))
    model, forms = model.narrowed(k_max, l_max), real_form(forms[inside])
    amplitudes = np.zeros((len(maps), *model.energy.shape), complex)
    for group in aliasing_sets(model, maps, errors):
        state = rts_smoother(kalman_filter(*_problem(model, group, interval)))
        form = scipy.linalg.block_diag(*forms[group.members])
        pulled, products = state.mean @ form, form @ state.distinct
        mean += (pulled * state.mean).sum(axis=1) + np.einsum("wii->w", products)[state.which]
        variance += 2 * np.einsum("wij,wji->w", products, products)[state.which]
        for slot, covariance in enumerate(state.distinct):
            at = state.which == slot
            variance[at] += 4 * (pulled[at] @ covariance * pulled[at]).sum(axis=1)
        amplitudes[:, group.members] = _amplitudes(state.mean)
    return PosteriorFlux(model.layers(amplitudes), mean, np.sqrt(np.maximum(variance, 0)))
