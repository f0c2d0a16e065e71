"""What the two oceans are like: their flux, their spectra, and one aliasing set."""

import numpy as np

from eddybook.experiment import Result, Workers
from eddybook.studies.heat_transport.settings import Settings
from eddybook.studies.heat_transport.truth import SAMPLES, WIDE, share, simulate_both, unpack

ALIASES = ((-3, 0), (5, 0), (-3, -8), (5, -8))  # four modes (k, l) that look alike to N = 4


def survey_oceans(settings: Settings, rng: np.random.Generator, workers: Workers) -> Result:
    """For each regime, what the figures and the scores need of its record."""
    truths = simulate_both(settings, rng, workers)
    return {regime: _describe(truth) for regime, truth in truths.items()}


def _describe(truth: Result) -> Result:
    known = truth["known"]
    speed = np.sqrt(2 * unpack(known["model"]).kinetic_energy)
    within = truth["flux_spectrum"][:, WIDE.within(4, 4)].sum(axis=1)
    return {
        "turnover": known["turnover"],
        "flux": truth["flux"],
        "share_within": share(within, truth["flux"]),
        "spectrum": truth["energy_spectrum"].mean(axis=0),
        "snapshot": (truth["snapshot"] / (2 * np.pi * speed)).astype(np.float32),
        "planes": _mode_by_mode(truth),
        "aliasing": aliasing_example(known["samples"]),
    }


def _mode_by_mode(truth: Result) -> Result:
    """Maps [l, k] of the shares of energy and flux, and of the leading EOF's memory in cycles."""
    whole = unpack(truth["known"]["model"])
    model = whole.narrowed(16, 16)
    values = {  # a mode's energy and flux include its conjugate's, which has its own place here
        "energy": model.energy.sum(axis=1) / whole.energy.sum() / 2,
        "memory": (1 / model.rate[:, 0]).real / truth["known"]["turnover"],
        "flux": model.band.heat_flux(model.typical_modes).sum(axis=0) / truth["flux"].mean() / 2,
    }
    return {name: model.band.plane(value) for name, value in values.items()}


def aliasing_example(samples: np.ndarray) -> Result:
    """The real parts of `ALIASES` in the last 25 maps, and of what N = 4 observes of their set.

    `variance_ratio` is that of the second member to the first, over all the maps.
    """
    zonal, meridional = np.transpose(ALIASES)
    members = np.fft.fft2(samples, norm="forward")[:, meridional, zonal]
    coarse = np.fft.fft2(samples[:, :: SAMPLES // 8, :: SAMPLES // 8], norm="forward")
    variance = (np.abs(members) ** 2).mean(axis=0)
    return {
        "members": members[-25:].real.T,
        "observed": coarse[-25:, meridional[0], zonal[0]].real,
        "variance_ratio": variance[1] / variance[0],
    }
