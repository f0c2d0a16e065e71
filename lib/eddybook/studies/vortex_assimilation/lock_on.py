"""A short run of the hybrid that keeps every week's maps, for the lesson's animation."""

import numpy as np

from eddybook.experiment import Result
from eddybook.studies.vortex_assimilation import optimal_interpolation as oi
from eddybook.studies.vortex_assimilation.cycle import Setup, choose_ssh, vortex_centres
from eddybook.studies.vortex_assimilation.observations import FLOAT_VARIANCE, FLOATS, observe
from eddybook.studies.vortex_assimilation.ocean import GRID_KM, SIZE, run_ahead, simulate

WEEKS = 30


def lock_on(
    correlation_km: float, noise: float, near_km: float, rng: np.random.Generator
) -> list[Result]:
    """For each week, the upper layer of the `truth` and as `found`, and the SSH `points` used."""
    truth = simulate("printed", 0, WEEKS + 1, rng)["psi"]
    observed = observe(truth, noise, rng)
    setup = Setup("hybrid", 5, correlation_km, near_km, lattice_km=near_km)
    background = oi.Background(SIZE, correlation_km / GRID_KM)
    psi = np.roll(truth[-1], SIZE // 2, axis=(1, 2))  # an unrelated state
    weeks = [{"truth": truth[0, 0], "found": psi[0], "points": np.empty((0, 2))}]
    for week in range(1, WEEKS + 1):
        forecast = run_ahead("printed", psi, 1)[0]
        centres = vortex_centres(observed.vortices[week], forecast, near_km)
        sets = choose_ssh(setup, observed, week, centres)
        floats = oi.Observations(
            FLOATS[:, None], oi.DIFFERENCE, observed.difference[week], np.array([[FLOAT_VARIANCE]])
        )
        psi = oi.analyse(forecast, background, [floats, *sets])
        points = np.concatenate([group.points.reshape(-1, 2) for group in sets]) % SIZE
        weeks.append({"truth": truth[week, 0], "found": psi[0], "points": points})
    return weeks
