"""The values of the paper's claims, as we read it and under the other readings."""

from typing import Any

import numpy as np

from eddybook.diagnostics.skill import Estimate, block_means, mean_and_error
from eddybook.experiment import Result, Workers
from eddybook.studies.heat_transport.ocean import DEFORMATION_WAVENUMBER, OCEANS
from eddybook.studies.heat_transport.settings import Settings
from eddybook.studies.heat_transport.trials import SCORES, run_trials, usual_trial
from eddybook.studies.heat_transport.truth import simulate_both

# The runs whose share of the flux is claimed. Of two, the smaller counts.
SHARES = {
    "ht.oi_low_n4": [("OI", "low", 4, 4)],
    "ht.oi_high_n4": [("OI", "high", 4, 4)],
    "ht.msm_low_n4": [("MSM", "low", 4, 4)],
    "ht.msm_ssr_low_n4": [("MSM", "low", 4, 8)],
    "ht.msm_ssr_high_n4": [("MSM", "high", 4, 8)],
    "ht.msm_n8": [("MSM", regime, 8, 8) for regime in OCEANS],
    "ht.msm_n16": [("MSM", regime, 16, 16) for regime in OCEANS],
    "ht.spekf_ssr_low_n4": [("SPEKF", "low", 4, 16)],
    "ht.spekf_ssr_high_n4": [("SPEKF", "high", 4, 16)],
    "ht.spekf_ssr_low_n8": [("SPEKF", "low", 8, 16)],
}
VARIABLE = ("MSM", "high", 4, 8)  # the run whose variability is claimed
DEFORMATION_TIME = 1 / DEFORMATION_WAVENUMBER  # 1 / (k_D U₀)


def of_oceans(oceans: Result) -> dict[str, Estimate]:
    """The claims about the truth, from `survey_oceans`."""
    values = {
        f"ht.true_flux_{regime}": mean_and_error(block_means(ocean["flux"]))
        for regime, ocean in oceans.items()
    }
    return values | {
        "ht.large_scale_flux_low": tuple(oceans["low"]["share_within"]),
        "ht.truncated_high_n4": tuple(oceans["high"]["share_within"]),
    }


def of_runs(runs: Result) -> dict[str, Estimate]:
    """The claims about any of these runs."""
    values = {
        id: min(tuple(runs[key]["share"]) for key in keys)
        for id, keys in SHARES.items()
        if keys[0] in runs
    }
    if VARIABLE in runs:
        values["ht.msm_variability"] = tuple(runs[VARIABLE]["variability"])
    return values


def try_readings(settings: Settings, rng: np.random.Generator, workers: Workers) -> Result:
    """For each reading, the scores of the runs that its claims need, under their usual keys."""
    truths, trials = simulate_both(settings, rng, workers), {}
    for key in (key for keys in SHARES.values() for key in keys):
        method, regime, n_obs, _ = key
        changes: dict[str, dict[str, dict[str, Any]]] = {
            "OI": {"truncated_samples": {"maps": "truncated"}},
            "MSM": {"literal_noise": {"literal_noise": True}},
            "SPEKF": {
                "deformation_time": {"time": DEFORMATION_TIME},
                "turnover_time": {"time": float(truths[regime]["known"]["turnover"])},
                "scrambled_maps": {"time": DEFORMATION_TIME, "maps": "scrambled"},
            },
        }
        run = (method, regime, n_obs, n_obs - 1) if method == "OI" else key
        for name, changed in changes[method].items():
            trials[name, key] = usual_trial(run, settings, **changed)
    found: Result = {}
    for (name, key), one in run_trials(trials, truths, settings, rng, workers, "readings").items():
        found.setdefault(name, {})[key] = {score: one[score] for score in ("mean_fluxes", *SCORES)}
    return found
