"""A short run of coarse maps and their climatology, for the lesson's own filter to work on."""

import numpy as np

from eddybook.estimation.super_resolution.stochastic_model import StochasticModel
from eddybook.experiment import Result, Workers
from eddybook.studies.heat_transport.settings import Settings
from eddybook.studies.heat_transport.trials import noise_stream, observe
from eddybook.studies.heat_transport.truth import SNAPSHOTS, pack, simulate_both, unpack

CYCLES = 60


def coarse_maps(settings: Settings, rng: np.random.Generator, workers: Workers) -> Result:
    """The last noisy maps of the low-latitude ocean at N = 4, and the true mean flux meanwhile."""
    truth = simulate_both(settings, rng, workers)["low"]
    known = truth["known"]
    maps, variance = observe(known, 4, settings.noise_share, noise_stream(rng))
    return {
        "maps": maps[-CYCLES:],
        "noise": variance,
        "turnover": known["turnover"],
        "model": pack(unpack(known["model"]).narrowed(16, 16)),
        "true_flux": truth["flux"][-SNAPSHOTS * CYCLES :].mean(),
    }


def whole_plane(model: StochasticModel) -> tuple[np.ndarray, ...]:
    """k, l, V⁻¹, γ − iω and e of a model's modes, and then of their conjugates, which it omits."""
    wavenumbers = (np.concatenate([index, -index]) for index in model.band.index)
    parts = (model.structure, model.rate, model.energy)
    return *wavenumbers, *(np.concatenate([part, part.conj()]) for part in parts)
