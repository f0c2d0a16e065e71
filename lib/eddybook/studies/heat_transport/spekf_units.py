"""SPEKF from 4 to 16 under other choices of the units that Eq. 3.18 leaves open."""

import numpy as np

from eddybook.experiment import Result, Workers
from eddybook.studies.heat_transport.ocean import OCEANS
from eddybook.studies.heat_transport.settings import Settings
from eddybook.studies.heat_transport.trials import Trial, run_trials
from eddybook.studies.heat_transport.truth import simulate_both, unpack

SPEEDS = {"rms": None, "shear": 1.0}


def sweep_units(settings: Settings, rng: np.random.Generator, workers: Workers) -> Result:
    """`shares[regime][speed]`: the flux's share and its error, for each of the `lengths`.

    They are NaN where the filter ran away.
    """
    truths, lengths = simulate_both(settings, rng, workers), settings.sweep_lengths
    trials = {
        (regime, name, length): Trial(
            "SPEKF", regime, 4, 16, settings.sweep_repeats, length=length, speed=speed
        )
        for regime in OCEANS
        for name, speed in SPEEDS.items()
        for length in lengths
    }
    runs = run_trials(trials, truths, settings, rng, workers, "units")
    shares = {}
    for regime, truth in truths.items():
        energy = unpack(truth["known"]["model"]).kinetic_energy
        shares[regime] = {
            name: np.array([stable_share(runs[regime, name, length], energy) for length in lengths])
            for name in SPEEDS
        }
    return {"lengths": lengths, "shares": shares}


def stable_share(run: Result, flow_energy: float) -> np.ndarray:
    """A run's share of the flux, or NaN if it ran away.

    A least-squares estimate has less energy than the flow, so one that ever has more has run away.
    """
    return run["share"] if np.all(run["energy"] < flow_energy) else np.full(2, np.nan)


def best_share(shares: Result) -> np.ndarray:
    """The largest share among one regime's stable runs, and its error."""
    tried = np.concatenate(list(shares.values()))
    return tried[np.nanargmax(tried[:, 0])]


def cap_noise(settings: Settings, rng: np.random.Generator, workers: Workers) -> Result:
    """The share in the model's own units with σ_m capped: of one run, and of the mean of all."""
    trials = {
        (name, regime): Trial("SPEKF", regime, 4, 16, repeats, length=1, speed=1, capped=True)
        for name, repeats in (("once", 1), ("mean", settings.repeats))
        for regime in OCEANS
    }
    truths = simulate_both(settings, rng, workers)
    runs = run_trials(trials, truths, settings, rng, workers, "capped")
    return {key: run["share"] for key, run in runs.items()}
