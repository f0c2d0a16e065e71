"""The paper's experiment: each method, on each network, in each ocean."""

import numpy as np

from eddybook.experiment import Result, Workers
from eddybook.studies.heat_transport.ocean import OCEANS
from eddybook.studies.heat_transport.settings import Settings
from eddybook.studies.heat_transport.trials import (
    NETWORKS,
    SCORES,
    example_mode,
    run_trials,
    usual_trial,
)
from eddybook.studies.heat_transport.truth import WIDE, share, simulate_both, unpack

HEADLINES = (("low", 4), ("high", 4), ("low", 8))  # the networks of the paper's claims for SPEKF


def compare_methods(settings: Settings, rng: np.random.Generator, workers: Workers) -> Result:
    """`runs[method, regime, n_obs, n_filt]`, and two things that the paper picks out of them."""
    truths = simulate_both(settings, rng, workers)
    pairs = [(n_obs, n_filt) for n_obs in NETWORKS for n_filt in NETWORKS if n_filt >= n_obs]
    keys = [
        (method, regime, *pair)
        for method in ("SPEKF", "MSM")
        for regime in OCEANS
        for pair in pairs
    ]
    keys += [("OI", regime, n, n) for regime in OCEANS for n in NETWORKS]
    trials = {key: usual_trial(key, settings) for key in keys}
    runs = run_trials(trials, truths, settings, rng, workers, "filters")
    resolved_energy = truths["high"]["energy_spectrum"][:, WIDE.within(4, 4)].sum(axis=1)
    return {
        "runs": {
            key: {name: run[name] for name in ("flux", "mean_fluxes", "spectrum", *SCORES)}
            for key, run in runs.items()
        },
        "aliased_energy": share(runs["OI", "high", 4, 4]["energy"], resolved_energy),
        "biases": _learnt_biases(runs["SPEKF", "low", 4, 8], truths["low"]),
    }


def _learnt_biases(run: Result, truth: Result) -> Result:
    """SPEKF's m and a, and the MSM's constant m̄, for mode (−3, 0): the conjugate of (3, 0)."""
    model = unpack(truth["known"]["model"])
    rate = model.rate[example_mode(model), 0].conj()
    departure, forcing = run["biases"].conj()
    return {"m": rate + departure, "a": forcing, "rate": rate}


def run_rivals(settings: Settings, rng: np.random.Generator, workers: Workers) -> Result:
    """Scores under (method, regime, n_obs): a regression, and OI and the MSM on scrambled maps."""
    trials = {}
    for regime, n in HEADLINES:
        trials["regression", regime, n] = usual_trial(("regression", regime, n, 16), settings)
        for method, n_filt in (("OI", n), ("MSM", 16)):
            key = method, regime, n, n_filt
            trials[method, regime, n] = usual_trial(key, settings, maps="scrambled")
    truths = simulate_both(settings, rng, workers)
    runs = run_trials(trials, truths, settings, rng, workers, "rivals")
    return {key: {name: run[name] for name in SCORES} for key, run in runs.items()}
