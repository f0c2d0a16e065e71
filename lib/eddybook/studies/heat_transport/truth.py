"""The simulated records that all the experiments share, and the climatology fitted to each."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np
import scipy.fft
import xarray as xr

from eddybook.diagnostics import flow
from eddybook.diagnostics.skill import block_means, ratio_of_means
from eddybook.diagnostics.two_layer import Band
from eddybook.estimation.super_resolution.stochastic_model import (
    StochasticModel,
    fit_mean_stochastic_model,
)
from eddybook.experiment import Result, Workers, stream
from eddybook.models.grid import Grid
from eddybook.models.qg import QGModel
from eddybook.progress import progress
from eddybook.shipped import load_shipped
from eddybook.studies.heat_transport.ocean import DEFORMATION_WAVENUMBER, OCEANS, UPPER_FRACTION
from eddybook.studies.heat_transport.settings import Settings

SNAPSHOTS = 6  # of the truth, in each turnover
REFITS = 5  # parts of the training, whose climatologies show what a new one would change
SAMPLES = 32  # points along each side of the finest network
# Named in full, so that the code hash finds these files.
STATES = {"low": "state_keating_low", "high": "state_keating_high"}


def band(largest: int) -> Band:
    """The oceans' modes with |k| and |l| up to `largest`."""
    return Band(largest, largest, 2 * np.pi, 2 * np.pi, UPPER_FRACTION, DEFORMATION_WAVENUMBER)


WIDE = band(24)  # the modes for which we keep statistics
_MODEL_ARRAYS = ("structure", "energy", "damping", "frequency")


def pack(model: StochasticModel) -> Result:
    """A stochastic model of one of the oceans as plain arrays, which a result can hold."""
    return {name: getattr(model, name) for name in _MODEL_ARRAYS} | {"largest": model.band.k_max}


def unpack(packed: Result) -> StochasticModel:
    """The model that `pack` was given."""
    return StochasticModel(band(int(packed["largest"])), *(packed[name] for name in _MODEL_ARRAYS))


def true_flux(psi: np.ndarray, grid: Grid) -> float:
    """⟨v₁ τ⟩ of Eq. 2.4, from all the modes of psi[layer, y, x]."""
    upper, lower = scipy.fft.rfft(psi, norm="forward")  # ⟨v₁ ψ₁⟩ = 0, which leaves −⟨v₁ ψ₂⟩
    by_wavenumber = 2 * grid.kx[0] * (upper * lower.conj()).imag.mean(axis=0)
    return np.sqrt(UPPER_FRACTION * (1 - UPPER_FRACTION)) * by_wavenumber.sum()


def share(estimate: np.ndarray, true: np.ndarray) -> np.ndarray:
    """One series' time mean over another's, and its standard error from ten stretches of them."""
    return np.array(ratio_of_means(block_means(estimate), block_means(true)))


def settle(
    ocean: QGModel, regime: str, rng: np.random.Generator, duration: float
) -> tuple[xr.DataArray, float]:
    """A state of this seed's own, and the turnover time."""
    spun_up = load_shipped(STATES[regime]).psi.values
    psi = flow.resample(spun_up, ocean.grid.ny, ocean.grid.nx)
    states = ocean.run(ocean.state(psi) + ocean.noise(rng, 0.02 * psi.std()), duration / 20, 20)
    late = states.values[10:]
    stretching = np.einsum("ij,tjyx->tiyx", ocean.layers.stretching(1), late)
    pv = flow.vorticity(late, ocean.grid) + stretching
    return states[-1], 2 * np.pi / np.sqrt((pv**2).mean(axis=(0, 2, 3)) @ ocean.layers.thickness)


def training_run(
    ocean: QGModel, states: Iterator[xr.DataArray], cycles: int
) -> tuple[np.ndarray, list[float], list[np.ndarray]]:
    """The modes and the flux of every snapshot, and the finest network's map in each cycle."""
    modes = np.empty((SNAPSHOTS * cycles, len(WIDE.kx), 2), np.complex64)
    flux, samples = [], []
    for n, psi in enumerate(progress(states, len(modes), "climatology")):
        modes[n] = WIDE.modes(psi.values)
        flux.append(true_flux(psi.values, ocean.grid))
        if n % SNAPSHOTS == 0:
            samples.append(_sample(psi.values))
    return modes, flux, samples


def _fitted(modes: np.ndarray, turnover: float) -> Result:
    return pack(fit_mean_stochastic_model(modes, WIDE, turnover / SNAPSHOTS))


def _sample(psi: np.ndarray) -> np.ndarray:
    """The upper layer on the finest network: point values, so truly aliased."""
    skip = psi.shape[-1] // SAMPLES
    return psi[0, ::skip, ::skip].copy()


def simulate(
    regime: str, rng: np.random.Generator, lead_in: float, training: int, settling: int, scored: int
) -> Result:
    """One ocean's record. `known` is all that a filter is given; the rest is for scoring.

    `samples` has the settling and the scored cycles. `flux` has every snapshot of the scored ones,
    and `modes` and the spectra [cycle, mode] have the last snapshot of each. `refits` are the
    climatologies of separate parts of the training, and a regression learns from `training`.
    """
    ocean = OCEANS[regime]
    start, turnover = settle(ocean, regime, rng, lead_in)
    states = ocean.snapshots(start, turnover / SNAPSHOTS)
    early_modes, early_flux, early_samples = training_run(ocean, states, training)
    flux, samples, modes = [], [], []
    for n, psi in enumerate(progress(states, SNAPSHOTS * (settling + scored), "truth"), 1):
        flux.append(true_flux(psi.values, ocean.grid))
        if n % SNAPSHOTS == 0:
            samples.append(_sample(psi.values))
            modes.append(WIDE.modes(psi.values))
    scored_modes, parts = np.array(modes[settling:]), np.array_split(early_modes, REFITS)
    model = _fitted(early_modes, turnover)
    return {
        "known": {"turnover": turnover, "model": model, "samples": np.array(samples)},
        "refits": {n: _fitted(part, turnover) for n, part in enumerate(parts)},
        "training": {
            "samples": np.array(early_samples),
            "modes": early_modes[::SNAPSHOTS, WIDE.within(16, 16)],
        },
        "flux": np.array(flux[SNAPSHOTS * settling :]),
        "whole_flux": np.array(early_flux + flux),
        "modes": scored_modes.astype(np.complex64),
        "flux_spectrum": WIDE.heat_flux(scored_modes),
        "energy_spectrum": WIDE.kinetic_energy(scored_modes),
        "snapshot": psi.values,
    }


def other_climatology(
    regime: str, rng: np.random.Generator, drag_factor: float, lead_in: float, cycles: int
) -> Result:
    """The stochastic model of an ocean with another drag."""
    ocean = replace(OCEANS[regime], linear_drag=drag_factor * OCEANS[regime].linear_drag)
    start, turnover = settle(ocean, regime, rng, lead_in)
    modes, _, _ = training_run(ocean, ocean.snapshots(start, turnover / SNAPSHOTS), cycles)
    return _fitted(modes, turnover)


def simulate_both(settings: Settings, rng: np.random.Generator, workers: Workers) -> Result:
    """Each regime's record and `other_drag` climatology: too bulky to be an experiment's result."""
    cycles = settings.training_cycles, settings.settling_cycles, settings.scored_cycles
    other = settings.other_drag, 2 * settings.lead_in, settings.other_drag_cycles
    # In one batch, the three short runs share a core while the high-latitude record takes another.
    cases: list[tuple] = [(simulate, r, stream(rng, r), settings.lead_in, *cycles) for r in OCEANS]
    cases += [(other_climatology, r, stream(rng, f"drag {r}"), *other) for r in OCEANS]
    runs = workers.steps(_ocean_run, cases, "oceans")
    return {r: runs[n] | {"other_drag": runs[n + len(OCEANS)]} for n, r in enumerate(OCEANS)}


def _ocean_run(run: Callable[..., Result], *arguments: object) -> Result:
    return run(*arguments)
