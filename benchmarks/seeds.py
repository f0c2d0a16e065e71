"""Are the heat chapter's error bars honest? Each is from one truth, so set it beside many.

For each seed this simulates both oceans at paper scale, fits a new climatology, and scores OI and
the MSM. SPEKF is left out for its cost. The one argument is the number of seeds.
"""

import sys

import numpy as np
from eddybook.diagnostics.skill import Estimate, rms
from eddybook.experiment import Workers, stream
from eddybook.studies.heat_transport import claims, trials, truth
from eddybook.studies.heat_transport.ocean import OCEANS
from eddybook.studies.heat_transport.settings import Settings

SETTINGS = Settings("paper", noise_share=0.05, other_drag=1.5)
RUNS = [run for runs in claims.SHARES.values() for run in runs if run[0] != "SPEKF"]


def shares(seed: int) -> dict[str, Estimate]:
    """Each claimed share of the flux, with the error that the report would state."""
    rng = np.random.default_rng(seed)
    cycles = SETTINGS.training_cycles, SETTINGS.settling_cycles, SETTINGS.scored_cycles
    truths = {r: truth.simulate(r, stream(rng, r), SETTINGS.lead_in, *cycles) for r in OCEANS}
    cases = {run: trials.usual_trial(run, SETTINGS) for run in RUNS}
    return claims.of_runs(trials.run_trials(cases, truths, SETTINGS, rng, Workers(1), "filters"))


def main(count: int = 12) -> None:
    found = Workers().map(shares, [(seed,) for seed in range(2, 2 + count)], "seeds")
    print(f"{'claim':<20}{'mean':>8}{'scatter':>9}{'stated':>9}{'ratio':>7}")
    for claim in found[0]:
        values, errors = np.transpose([one[claim] for one in found])
        scatter, stated = values.std(ddof=1), rms(errors)
        print(f"{claim:<20}{values.mean():8.3f}{scatter:9.4f}{stated:9.4f}{scatter / stated:7.2f}")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
