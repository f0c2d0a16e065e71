"""The costly experiments on the simulated ocean."""

from dataclasses import dataclass

import numpy as np

from eddybook.diagnostics import flow, spectra
from eddybook.earth import DAY, GRAVITY
from eddybook.estimation.gap_filling import Gap, linear_estimate
from eddybook.experiment import Result, Workers, stack, stream
from eddybook.studies.dynamic_interpolation.example import one_gap
from eddybook.studies.dynamic_interpolation.gaps import fill, gaps_in, optimal_estimate
from eddybook.studies.dynamic_interpolation.ocean import (
    CORIOLIS,
    CURRENT,
    GRID,
    OCEAN,
    SLOPE,
    simulate,
)

TRIED_RADII = 1e3 * np.array([10, 14, 20, 28, 40])  # m


@dataclass(frozen=True)
class Settings:
    """The notebooks' parameters, and the profile."""

    profile: str
    rossby_radius: float  # m, the interpolator's
    oi_time_scale: float  # days

    @property
    def training_days(self) -> int:
        """The days that are set aside for fitting."""
        return 30 if self.profile == "paper" else 10

    @property
    def scored_days(self) -> int:
        """The days after those, which are scored."""
        return 60 if self.profile == "paper" else 40


def fill_gaps(settings: Settings, rng: np.random.Generator, workers: Workers) -> Result:
    """The paper's experiment: gaps of 6, 10 and 20 days, and the coherence in those of 10."""
    _, truth = _record(settings, rng, workers)
    runs = {days: _fill_all(workers, truth, days, settings.rossby_radius) for days in (6, 10, 20)}
    true_maps, *estimates = (runs[10]["middle"] - SLOPE).swapaxes(0, 1)
    coherence = {}
    for name, maps in zip(("linear", "dynamic"), estimates, strict=True):
        wavenumber, coherence[name] = spectra.coherence(true_maps, maps, GRID)
    for run in runs.values():
        middle = run.pop("middle")[..., 20:-20, :]  # 100 km or more from the edges
        run["inner"] = (middle[:, 1:] - middle[:, :1]).var(axis=(2, 3))
    vorticity = flow.vorticity(GRAVITY / CORIOLIS * (truth[0] - SLOPE), GRID)
    return {
        "gaps": runs,
        "wavenumber": wavenumber,
        "coherence": coherence,
        "half_coherent": {k: spectra.first_fall(wavenumber, c, 0.5) for k, c in coherence.items()},
        "example": one_gap(truth, settings.rossby_radius),
        "ssh": truth[0].astype(np.float32),
        "vorticity": vorticity.astype(np.float32),
    }


def refine(settings: Settings, rng: np.random.Generator, workers: Workers) -> Result:
    """Error variances [gap, time] in 10-day gaps, as three refinements are added in turn."""
    training, truth = _record(settings, rng, workers)
    trials = [_fill_all(workers, training, 10, radius, OCEAN.beta) for radius in TRIED_RADII]
    misfit = np.array([trial["weighted"].mean() / trial["linear"].mean() for trial in trials])
    best = np.clip(misfit.argmin(), 1, len(misfit) - 2) + np.array([-1, 0, 1])
    parabola = np.polyfit(np.log(TRIED_RADII[best]), misfit[best], 2)
    fitted = 1e3 * np.round(np.exp(-parabola[1] / (2 * parabola[0])) / 1e3)
    plain = _fill_all(workers, truth, 10, settings.rossby_radius)
    steps = {
        "linear": plain["linear"],
        "paper": plain["dynamic"],
        "weight": plain["weighted"],
        "beta": _fill_all(workers, truth, 10, settings.rossby_radius, OCEAN.beta)["weighted"],
        "fit": _fill_all(workers, truth, 10, fitted, OCEAN.beta)["weighted"],
    }
    return {"steps": steps, "misfit": misfit, "radius": fitted}


def run_controls(settings: Settings, rng: np.random.Generator, workers: Workers) -> Result:
    """Optimal interpolation, maps with no mean slope and, at paper scale, open sides."""
    _, truth = _record(settings, rng, workers)
    background = truth.mean(axis=0)  # from the scored record itself, which can only flatter OI
    four_days = []
    for maps in gaps_in(truth, 4):
        gap = Gap(maps[0], maps[-1], 4 * DAY, np.array([2 * DAY]))
        optimal = optimal_estimate(gap, background, settings.oi_time_scale * DAY)
        linear = linear_estimate(gap)
        four_days.append({"optimal": (optimal - maps[4]).var(), "linear": (linear - maps[4]).var()})
    runs = {"no_slope": _fill_all(workers, truth - SLOPE, 6, settings.rossby_radius)}
    if settings.profile == "paper":
        runs["open"] = _fill_all(workers, truth, 20, settings.rossby_radius, periodic=False)
    for run in runs.values():
        del run["middle"]
    return runs | {"four_days": stack(four_days)}


def measure_ocean(settings: Settings, rng: np.random.Generator, workers: Workers) -> Result:
    """The figures by which the stand-in is compared with the paper's ocean."""
    _, truth = _record(settings, rng, workers)
    daily, mean = truth[::2] - SLOPE, truth.mean(axis=(0, 2))
    u, v = flow.velocity(GRAVITY / CORIOLIS * daily, GRID)
    span = round(1000e3 / GRID.y[1])
    vorticity = flow.vorticity(GRAVITY / CORIOLIS * (truth[:9] - SLOPE), GRID)
    return {
        "rossby_radius": OCEAN.layers.rossby_radii(CORIOLIS)[0],
        "top_speed": np.hypot(u + CURRENT, v).max(axis=(1, 2)).mean(),
        "ssh_drop": np.mean(mean[:-span] - mean[span:]),
        "ssh_slope": spectra.spectral_slope(*spectra.power_spectrum(daily, GRID), 200e3, 30e3),
        "rossby_number": vorticity.std() / CORIOLIS,
    }


def _record(
    settings: Settings, rng: np.random.Generator, workers: Workers
) -> tuple[np.ndarray, np.ndarray]:
    """The 12-hourly SSH of the training days and of the scored days."""
    case = settings.training_days + settings.scored_days, stream(rng, "truth")
    ssh = workers.steps(simulate, [case], "truth")[0]["ssh"] + SLOPE
    return ssh[: 2 * settings.training_days + 1], ssh[2 * settings.training_days :]


def _fill_all(
    workers: Workers,
    maps: np.ndarray,
    days: int,
    radius: float,
    beta: float = 0.0,
    periodic: bool = True,
) -> Result:
    """The results of `fill`, stacked over all the gaps of one length."""
    cases = [(stretch, radius, beta, periodic) for stretch in gaps_in(maps, days)]
    return stack(workers.steps(fill, cases, f"{days}-day gaps"))
