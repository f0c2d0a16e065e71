"""The weekly cycle of forecast and analysis, and the ways to choose its SSH points."""

import time
from dataclasses import dataclass

import numpy as np

from eddybook.experiment import Result, stack
from eddybook.studies.vortex_assimilation.fields import FIELDS, mean_squares
from eddybook.studies.vortex_assimilation.observations import (
    FLOAT_SPACING,
    FLOAT_VARIANCE,
    FLOATS,
    STENCILS,
    Observed,
)
from eddybook.studies.vortex_assimilation.ocean import GRID_KM, SIZE, run_ahead, upper_pv
from eddybook.studies.vortex_assimilation.optimal_interpolation import (
    DIFFERENCE,
    UPPER,
    Background,
    FourierAnalysis,
    Observations,
    analyse,
    lattice,
)
from eddybook.studies.vortex_assimilation.settings import LEADS
from eddybook.studies.vortex_assimilation.vortices import farther_than, find_vortices

AT_VORTICES = ("vortex", "hybrid")


@dataclass(frozen=True)
class Setup:
    """One way to assimilate.

    Besides the paper's "grid", "vortex" and "hybrid", the strategy may be "random" or "shifted",
    with the points of `scattered`; "argo", with no SSH; or "full", with all of it.
    """

    strategy: str
    number: int  # the points on a grid's side, or in a stencil
    correlation_km: float
    near_km: float  # a forecast's vortex that is nearer than this to a seen one is the same
    lattice_km: float  # a hybrid keeps its lattice this far from the vortices
    damping: str = "printed"
    forecast_weeks: tuple[int, ...] = ()  # those from which a long forecast starts
    scattered: tuple[np.ndarray, ...] = ()  # [point, 2] for week 1, and for each week after


def vortex_centres(seen: np.ndarray, forecast: np.ndarray, near_km: float) -> np.ndarray:
    """The vortices that were seen, and those in the forecast's PV that are not near them."""
    expected = find_vortices(upper_pv(forecast))
    return np.concatenate([seen, farther_than(expected, seen, near_km / GRID_KM, SIZE)])


def scatter(counts: np.ndarray, rng: np.random.Generator) -> tuple[np.ndarray, ...]:
    """For each week, so many different grid points at random."""
    cells = (rng.choice(SIZE**2, count, replace=False) for count in counts)
    return tuple(np.column_stack(np.divmod(week, SIZE)) for week in cells)


def shift(count: int, weeks: int, rng: np.random.Generator) -> tuple[np.ndarray, ...]:
    """For each week, a lattice with `count` points on a side, moved to a random place."""
    return tuple((lattice(count, SIZE) + rng.integers(SIZE, size=2)) % SIZE for _ in range(weeks))


def choose_ssh(
    setup: Setup, observed: Observed, week: int, centres: np.ndarray
) -> list[Observations]:
    """The SSH observations that a set-up uses this week, given the vortices' centres."""
    sets, ssh, number = [], observed.ssh[week], setup.number
    if setup.strategy in AT_VORTICES:
        stencils = centres[:, None] + STENCILS[number]
        sets.append(Observations(stencils, UPPER, ssh, observed.stencil_error[number]))
    match setup.strategy:
        case "grid":
            points = lattice(number, SIZE)
        case "random" | "shifted":
            points = setup.scattered[week - 1]
        case "hybrid":
            points = farther_than(lattice(16, SIZE), centres, setup.lattice_km / GRID_KM, SIZE)
        case _:
            return sets
    return [*sets, Observations(points[:, None], UPPER, ssh, np.array([[observed.ssh_variance]]))]


def cycle(setup: Setup, first_guess: np.ndarray, observed: Observed, truth: np.ndarray) -> Result:
    """Assimilate each week after week 0, and score the analyses and forecasts against the truth.

    Returns:
        `error` [week, field]: the analyses' mean square errors, from the first guess on.
        `forecasts` [start, lead, field]: the same for the long forecasts from the weeks `starts`.
        `count`: each week's SSH points.
        `cost`: each analysis's processor time over its forecast's. It depends on the machine.
    """
    background = Background(SIZE, setup.correlation_km / GRID_KM)
    everywhere = FourierAnalysis(
        background, observed.ssh_error_power, FLOAT_SPACING, FLOAT_VARIANCE
    )
    float_error = np.array([[FLOAT_VARIANCE]])
    psi, errors = first_guess, [mean_squares(first_guess - truth[0])]
    weekly, forecasts = [], {}
    for week in range(1, len(observed.ssh)):
        began = time.thread_time()
        forecast = run_ahead(setup.damping, psi, 1)[0]
        forecast_done = time.thread_time()
        centres = observed.vortices[week]
        if setup.strategy in AT_VORTICES:
            centres = vortex_centres(centres, forecast, setup.near_km)
        sets = choose_ssh(setup, observed, week, centres)
        difference = observed.difference[week]
        if setup.strategy == "full":
            psi = everywhere(forecast, observed.ssh[week], difference)
        else:
            floats = Observations(FLOATS[:, None], DIFFERENCE, difference, float_error)
            psi = analyse(forecast, background, [floats, *sets])
        cost = (time.thread_time() - forecast_done) / (forecast_done - began)

        weekly.append({"cost": cost, "count": sum(group.points.size // 2 for group in sets)})
        errors.append(mean_squares(psi - truth[week]))
        if week in setup.forecast_weeks:
            states = enumerate([psi, *run_ahead(setup.damping, psi, LEADS)], start=week)
            forecasts[week] = [mean_squares(state - truth[then]) for then, state in states]
    return stack(weekly) | {
        "error": np.array(errors),
        "starts": np.array(list(forecasts), int),
        "forecasts": np.reshape(list(forecasts.values()), (-1, LEADS + 1, len(FIELDS))),
    }
