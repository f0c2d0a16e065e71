"""Observing an ocean on a coarse network, and estimating it by one of the paper's three methods."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from eddybook.estimation.super_resolution.filters import leading_eof_estimate, msm_filter
from eddybook.estimation.super_resolution.spekf import Biases, spekf_filter
from eddybook.estimation.super_resolution.stochastic_model import StochasticModel
from eddybook.experiment import Result, Workers, stream
from eddybook.studies.heat_transport.settings import Settings
from eddybook.studies.heat_transport.truth import SAMPLES, share, unpack

NETWORKS = (4, 8, 16)  # their Nyquist wavenumbers


@dataclass(frozen=True)
class Trial:
    """One method on one network in one ocean."""

    method: str  # "OI", "MSM" or "SPEKF"
    regime: str
    n_obs: int  # the network's Nyquist wavenumber
    n_filt: int  # the largest wavenumber that is estimated
    repeats: int  # the runs, with fresh noise, whose streamfunctions are averaged
    literal_noise: bool = False  # see `observe`
    length: float | None = None  # SPEKF's unit in Eq. 3.18; by default the domain's size
    speed: float | None = None  # likewise; by default the rms speed
    capped: bool = False  # keep the mean growth that m's noise causes below the damping


def noise_stream(rng: np.random.Generator, repeat: int = 0) -> np.random.Generator:
    """The random numbers of one run. Every trial starts from the same ones."""
    return stream(rng, "observations", repeat)


def observe(
    known: Result, n_obs: int, noise_share: float, rng: np.random.Generator, literal: bool = False
) -> tuple[np.ndarray, float]:
    """Noisy maps on a 2N by 2N network, and the noise's variance in each Fourier mode.

    The noise's kinetic energy is `noise_share` of the flow's. If `literal`, its variance is.
    """
    points, k = 2 * n_obs, np.arange(-n_obs, n_obs)
    per_unit_variance = points**2 if literal else np.sum(k**2 + k[:, None] ** 2) / 2
    variance = noise_share * unpack(known["model"]).kinetic_energy / per_unit_variance
    maps = known["samples"][:, :: SAMPLES // points, :: SAMPLES // points]
    return maps + points * np.sqrt(variance) * rng.standard_normal(maps.shape), variance


def estimate(
    trial: Trial, known: Result, noise_share: float, settling: int, rngs: list[np.random.Generator]
) -> Result:
    """The flux, the energy and its spectrum of the mean of several runs, once they have settled.

    SPEKF adds `biases`: its last run's m − m̄ and a, for the leading EOF of mode (3, 0).
    """
    climate, cycle = unpack(known["model"]), known["turnover"]
    model = climate.narrowed(trial.n_filt, trial.n_filt)
    total: Any = 0
    learnt = {}
    for rng in rngs:
        maps, variance = observe(known, trial.n_obs, noise_share, rng, trial.literal_noise)
        if trial.method == "OI":
            total += leading_eof_estimate(model, maps)
        elif trial.method == "MSM":
            total += msm_filter(model, maps, cycle, variance)
        else:
            biases = _biases(trial, model, rms_speed=np.sqrt(2 * climate.kinetic_energy))
            states = spekf_filter(model, biases, maps, cycle, variance, rng)
            total += model.layers(states[0])
            learnt["biases"] = states[1:, settling:, example_mode(model), 0].copy()
    modes = total[settling:] / len(rngs)
    energy = model.band.kinetic_energy(modes)
    return learnt | {
        "flux": model.band.heat_flux(modes).sum(axis=1),
        "energy": energy.sum(axis=1),
        "spectrum": energy.mean(axis=0),
    }


def example_mode(model: StochasticModel) -> int:
    """The place of (3, 0) among a model's modes."""
    zonal, meridional = model.band.index
    return int(np.argmax((zonal == 3) & (meridional == 0)))


def _biases(trial: Trial, model: StochasticModel, rms_speed: float) -> Biases:
    biases = Biases.of(model, trial.length, trial.speed or rms_speed)
    if not trial.capped:
        return biases
    limit = np.abs(biases.bias_rate) * np.sqrt(biases.rate.real)
    return replace(biases, multiplicative_noise=np.minimum(biases.multiplicative_noise, limit))


def run_trials(
    trials: dict[Any, Trial],
    truths: Result,
    settings: Settings,
    rng: np.random.Generator,
    workers: Workers,
    label: str,
) -> Result:
    """Under each trial's key, its `estimate`, and the `share` of the true flux that it finds."""
    cases = []
    for trial in trials.values():
        known = truths[trial.regime]["known"]
        streams = [noise_stream(rng, repeat) for repeat in range(trial.repeats)]
        cases.append((trial, known, settings.noise_share, settings.settling_cycles, streams))
    runs = workers.steps(estimate, cases, label)
    return {
        key: run | {"share": share(run["flux"], truths[trial.regime]["flux"])}
        for (key, trial), run in zip(trials.items(), runs, strict=True)
    }
