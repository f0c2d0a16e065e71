"""Observing an ocean on a coarse network, and estimating it by the paper's methods or a rival."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from eddybook.diagnostics.skill import jackknife, mean_and_error
from eddybook.estimation.super_resolution.filters import leading_eof_estimate, msm_filter
from eddybook.estimation.super_resolution.spekf import Biases, spekf_filter
from eddybook.estimation.super_resolution.stochastic_model import StochasticModel
from eddybook.experiment import Result, Workers, stream
from eddybook.studies.heat_transport import rivals
from eddybook.studies.heat_transport.settings import Settings
from eddybook.studies.heat_transport.truth import REFITS, SAMPLES, WIDE, share, unpack

NETWORKS = (4, 8, 16)  # their Nyquist wavenumbers
DOMAIN = 2 * np.pi  # SPEKF's unit of length
SCORES = ("share", "variability", "correlation", "error")


@dataclass(frozen=True)
class Trial:
    """One method on one network in one ocean."""

    method: str  # "OI", "MSM", "SPEKF" or "regression"
    regime: str
    n_obs: int  # the network's Nyquist wavenumber
    n_filt: int  # the largest wavenumber that is estimated
    repeats: int  # the runs, with fresh noise, whose streamfunctions are averaged
    maps: str = "true"  # or "scrambled", or "truncated" to the wavenumbers under n_obs
    literal_noise: bool = False  # see `observe`
    time: float | None = None  # SPEKF's unit in Eq. 3.18; by default `own_time`


def usual_trial(key: tuple[str, str, int, int], settings: Settings, **changed: Any) -> Trial:
    """A method, regime, n_obs and n_filt, with as many runs as the paper averages."""
    return Trial(*key, repeats=1 if key[0] == "OI" else settings.repeats, **changed)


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


def truncated(samples: np.ndarray, n_obs: int) -> np.ndarray:
    """Maps without their wavenumbers of `n_obs` or more, which leaves a network none to alias."""
    kept = np.abs(np.fft.fftfreq(SAMPLES, 1 / SAMPLES)) < n_obs
    return np.fft.ifft2(np.fft.fft2(samples) * kept * kept[:, None]).real


def own_time(known: Result) -> float:
    """The unit of time in the paper's Fig. 1: the domain's size over the rms speed."""
    return DOMAIN / np.sqrt(2 * unpack(known["model"]).kinetic_energy)


def estimate(
    trial: Trial, known: Result, true: np.ndarray, noise_share: float, rng: np.random.Generator
) -> Result:
    """The mean of several runs in the last cycles, whose modes are `true`: its flux and energy.

    `mean_fluxes` is the time-mean flux of one run, of the mean of two, and so on. `products`
    [cycle, 3] has the sum of squares of its ψ, of products with the truth's, and of squares of the
    truth's. SPEKF adds `biases`: its last run's m − m̄ and a, for the leading EOF of mode (3, 0).
    """
    model, cycle = unpack(known["model"]).narrowed(trial.n_filt, trial.n_filt), known["turnover"]
    if trial.maps == "scrambled":
        known = known | {"samples": rivals.scrambled(known["samples"], stream(rng, "phases"))}
    elif trial.maps == "truncated":
        known = known | {"samples": truncated(known["samples"], trial.n_obs)}
    total: Any = 0
    learnt, mean_fluxes = {}, []
    for repeat in range(trial.repeats):
        draws = noise_stream(rng, repeat)
        maps, variance = observe(known, trial.n_obs, noise_share, draws, trial.literal_noise)
        if trial.method == "OI":
            total += leading_eof_estimate(model, maps)
        elif trial.method == "MSM":
            total += msm_filter(model, maps, cycle, variance)
        elif trial.method == "regression":
            taught, _ = observe(known | known["training"], trial.n_obs, noise_share, draws)
            total += rivals.regression(model.band, taught, known["training"]["modes"], maps)
        else:
            biases = Biases.of(model, DOMAIN, DOMAIN / (trial.time or own_time(known)))
            states = spekf_filter(model, biases, maps, cycle, variance, draws)
            total += model.layers(states[0])
            learnt["biases"] = states[1:, -len(true) :, example_mode(model), 0].copy()
        modes = total[-len(true) :] / (repeat + 1)
        mean_fluxes.append(model.band.heat_flux(modes).sum(axis=1).mean())
    inside = WIDE.within(trial.n_filt, trial.n_filt)
    energy = model.band.kinetic_energy(modes)
    pairs = (modes, modes), (modes, true[:, inside]), (true, true)
    return learnt | {
        "flux": model.band.heat_flux(modes).sum(axis=1),
        "mean_fluxes": np.array(mean_fluxes),
        "energy": energy.sum(axis=1),
        "spectrum": energy.mean(axis=0),
        "products": np.column_stack([(a * b.conj()).real.sum(axis=(1, 2)) for a, b in pairs]),
    }


def example_mode(model: StochasticModel) -> int:
    """The place of (3, 0) among a model's modes."""
    zonal, meridional = model.band.index
    return int(np.argmax((zonal == 3) & (meridional == 0)))


def score(run: Result, true_flux: np.ndarray) -> dict[str, np.ndarray]:
    """A run's scores, each with the error that stretches of the record give.

    `share` is its part of the mean flux, and `variability` of the flux's standard deviation. The
    `correlation` is of ψ in both layers, and the rms `error` is over that of guessing zero.
    """

    def correlation(products: np.ndarray) -> float:
        own, shared, true = products.mean(axis=0)
        return shared / np.sqrt(own * true)

    def error(products: np.ndarray) -> float:
        own, shared, true = products.mean(axis=0)
        return np.sqrt(np.maximum(own - 2 * shared + true, 0) / true)

    by_cycle = true_flux.reshape(len(run["flux"]), -1)
    return {
        "share": share(run["flux"], true_flux),
        "variability": np.array(jackknife(lambda a, b: a.std() / b.std(), run["flux"], by_cycle)),
        "correlation": np.array(jackknife(correlation, run["products"])),
        "error": np.array(jackknife(error, run["products"])),
    }


def run_trials(
    trials: dict[Any, Trial],
    truths: Result,
    settings: Settings,
    rng: np.random.Generator,
    workers: Workers,
    label: str,
) -> Result:
    """Under each trial's key, its `estimate` and its `score`.

    A new seed also fits a new climatology. So a trial is run again with that of each part of the
    training, and the standard error of those scores is added to the errors. A quick run skips this.
    """
    cases = {}
    for key, trial in trials.items():
        truth = truths[trial.regime]
        refits = range(REFITS) if settings.profile == "paper" else ()
        for part in (None, *refits):
            # Each run of SPEKF is costly, and with the same noise one shows what a refit changes.
            cheaper = part is not None and trial.method == "SPEKF"
            run = replace(trial, repeats=1) if cheaper else trial
            known = _given(truth, trial, part)
            cases[key, part] = run, known, truth["modes"], settings.noise_share, rng
    runs = dict(zip(cases, workers.steps(estimate, cases.values(), label), strict=True))
    found = {}
    for key, trial in trials.items():
        each = (run for (its_key, _), run in runs.items() if its_key == key)
        scores, *others = (score(run, truths[trial.regime]["flux"]) for run in each)
        for name, pair in scores.items() if others else ():
            values = np.array([other[name][0] for other in others])
            if trial.method == "SPEKF" and name == "share":  # one run has more flux than a mean
                values *= pair[0] / values.mean()
            pair[1] = np.hypot(pair[1], mean_and_error(values)[1])
        found[key] = runs[key, None] | scores
    return found


def _given(truth: Result, trial: Trial, part: int | None) -> Result:
    """What an estimator knows, from the whole of the training or from one part."""
    known = truth["known"] | ({} if part is None else {"model": truth["refits"][part]})
    if trial.method != "regression":
        return known
    return known | {
        "training": {
            name: series if part is None else np.array_split(series, REFITS)[part]
            for name, series in truth["training"].items()
        }
    }
