"""Other ways to read the paper: its noise, its Nyquist modes, and what its OI was given."""

import numpy as np

from eddybook.experiment import Result, Workers
from eddybook.studies.heat_transport.ocean import OCEANS
from eddybook.studies.heat_transport.settings import Settings
from eddybook.studies.heat_transport.trials import Trial, run_trials
from eddybook.studies.heat_transport.truth import simulate_both


def try_readings(settings: Settings, rng: np.random.Generator, workers: Workers) -> Result:
    """The flux's share and its error, under the key (reading, regime).

    An "open" band stops short of the Nyquist modes. "Clean" modes come from the finest network.
    """
    trials: dict[tuple[str, str], Trial] = {}
    for regime in OCEANS:
        readings = {
            "literal": Trial("MSM", regime, 4, 8, settings.repeats, literal_noise=True),
            "literal16": Trial("MSM", regime, 16, 16, settings.repeats, literal_noise=True),
            "open_oi": Trial("OI", regime, 4, 3, repeats=1),
            "clean_oi": Trial("OI", regime, 16, 4, repeats=1),
            "clean_open": Trial("OI", regime, 16, 3, repeats=1),
            "open_msm": Trial("MSM", regime, 4, 3, settings.repeats),
        }
        trials |= {(name, regime): trial for name, trial in readings.items()}
    truths = simulate_both(settings, rng, workers)
    runs = run_trials(trials, truths, settings, rng, workers, "readings")
    return {key: run["share"] for key, run in runs.items()}
