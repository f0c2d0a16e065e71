"""Beyond the paper: the flux's posterior, from the right climatology and from a wrong one."""

import numpy as np

from eddybook.diagnostics.skill import block_means, correlation, mean_and_error, rms
from eddybook.estimation.super_resolution.filters import posterior_flux
from eddybook.experiment import Result, Workers
from eddybook.studies.heat_transport.ocean import OCEANS
from eddybook.studies.heat_transport.settings import Settings
from eddybook.studies.heat_transport.trials import NETWORKS, noise_stream, observe
from eddybook.studies.heat_transport.truth import (
    SNAPSHOTS,
    WIDE,
    share,
    simulate_both,
    unpack,
)

REACH_90 = 1.645  # standard deviations from the middle of a 90% interval to its ends


def smooth_flux(settings: Settings, rng: np.random.Generator, workers: Workers) -> Result:
    """The posterior's `mean`, `deviation` and `scores`, under the key (climatology, regime, N)."""
    truths = simulate_both(settings, rng, workers)
    climates = {
        "right": {regime: truth["known"]["model"] for regime, truth in truths.items()},
        "wrong": {regime: truth["other_drag"] for regime, truth in truths.items()},
    }
    keys = [(kind, regime, n) for kind in climates for regime in OCEANS for n in NETWORKS]
    common = settings.noise_share, settings.settling_cycles
    cases = [
        (climates[kind][regime], truths[regime]["known"], n, *common, noise_stream(rng))
        for kind, regime, n in keys
    ]
    posteriors = workers.steps(_posterior, cases, "smoothers")
    return {
        key: posterior | {"scores": score(posterior, truths[key[1]]["flux"])}
        for key, posterior in zip(keys, posteriors, strict=True)
    }


def score(posterior: Result, flux: np.ndarray) -> Result:
    """How a posterior meets the true flux of every snapshot: each score, and its error or NaN.

    `constant` is the share that the climatology gives with no maps, and `error` is relative to it.
    """
    mean, constant = posterior["mean"], posterior["constant"]
    true = flux[SNAPSHOTS - 1 :: SNAPSHOTS]  # at the times of the maps
    covered = np.abs(mean - true) < REACH_90 * posterior["deviation"]
    return {
        "mean": share(mean, flux),
        "error": np.array([rms(mean - true) / rms(constant - true), np.nan]),
        "correlation": np.array([correlation(mean, true), np.nan]),
        "coverage": np.array(mean_and_error(block_means(covered))),
        "constant": np.array([constant / flux.mean(), np.nan]),
    }


def _posterior(
    climate: Result,
    known: Result,
    n_obs: int,
    noise_share: float,
    settling: int,
    rng: np.random.Generator,
) -> Result:
    model = unpack(climate)
    maps, variance = observe(known, n_obs, noise_share, rng)
    flux = posterior_flux(model, maps, known["turnover"], variance, 16, 16)
    return {
        "mean": flux.mean[settling:],
        "deviation": flux.deviation[settling:],
        "constant": WIDE.heat_flux(model.typical_modes).sum(),
    }
