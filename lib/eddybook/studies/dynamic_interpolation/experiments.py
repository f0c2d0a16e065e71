"""The costly experiments on the simulated ocean. A score's first axes are the truth and the gap."""

from functools import partial

import numpy as np

from eddybook.diagnostics import flow, spectra
from eddybook.diagnostics.skill import jackknife
from eddybook.earth import DAY, GRAVITY
from eddybook.estimation.gap_filling import Gap, linear_estimate
from eddybook.experiment import Result, Workers, stack, stream
from eddybook.studies.dynamic_interpolation.example import one_gap
from eddybook.studies.dynamic_interpolation.gaps import fill, gaps_in, optimal_estimate
from eddybook.studies.dynamic_interpolation.ocean import (
    CORIOLIS,
    GRID,
    OCEAN,
    TWINS,
    current,
    simulate,
    slope,
)
from eddybook.studies.dynamic_interpolation.settings import Settings

TRIED_RADII = 1e3 * np.array([10, 14, 20, 28, 40])  # m
REFINED = 2  # the truths on which the refinements are tried


def fill_gaps(settings: Settings, rng: np.random.Generator, workers: Workers) -> Result:
    """The paper's experiment: gaps of 6, 10 and 20 days, and the coherence in those of 10.

    `half_coherent` is [truth, 2]: the wavenumber at which it falls to a half, and its error.
    """
    fill_all = partial(_fill_all, settings.map_noise, rng, workers)
    _, truths = _records(settings, rng, workers)
    runs = {days: fill_all(truths, days, settings.rossby_radius) for days in (6, 10, 20)}
    true_maps, *estimates = np.moveaxis(runs[10]["middle"] - slope(settings.twin), 2, 0)
    coherence, half = {}, {}
    for name, maps in zip(("linear", "dynamic"), estimates, strict=True):
        wavenumber, coherence[name] = spectra.coherence(true_maps, maps, GRID)
        pairs = zip(true_maps, maps, strict=True)
        half[name] = np.array([jackknife(_half_coherent, *pair) for pair in pairs])
    for run in runs.values():
        middle = run.pop("middle")[..., 20:-20, :]  # 100 km or more from the edges
        run["inner"] = (middle[:, :, 1:] - middle[:, :, :1]).var(axis=(-2, -1))
    return {"gaps": runs, "wavenumber": wavenumber, "coherence": coherence, "half_coherent": half}


def show_ocean(settings: Settings, rng: np.random.Generator, workers: Workers) -> Result:
    """One truth's first scored day, and one eddy's next four."""
    truth, mean = _records(settings, rng, workers)[1][0], slope(settings.twin)
    vorticity = flow.vorticity(GRAVITY / CORIOLIS * (truth[0] - mean), GRID)
    return {
        "example": one_gap(truth, mean, settings.rossby_radius),
        "ssh": truth[0],
        "vorticity": vorticity.astype(np.float32),
    }


def refine(settings: Settings, rng: np.random.Generator, workers: Workers) -> Result:
    """Error variances [truth, gap, time] in 10-day gaps, as three refinements are added in turn."""
    fill_all = partial(_fill_all, settings.map_noise, rng, workers)
    training, truths = (records[:REFINED] for records in _records(settings, rng, workers))
    trials = [fill_all(training, 10, radius, OCEAN.beta) for radius in TRIED_RADII]
    misfit = np.array([trial["weighted"].mean() / trial["linear"].mean() for trial in trials])
    best = np.clip(misfit.argmin(), 1, len(misfit) - 2) + np.array([-1, 0, 1])
    parabola = np.polyfit(np.log(TRIED_RADII[best]), misfit[best], 2)
    fitted = 1e3 * np.round(np.exp(-parabola[1] / (2 * parabola[0])) / 1e3)
    plain = fill_all(truths, 10, settings.rossby_radius)
    steps = {
        "linear": plain["linear"],
        "paper": plain["dynamic"],
        "weight": plain["weighted"],
        "beta": fill_all(truths, 10, settings.rossby_radius, OCEAN.beta)["weighted"],
        "fit": fill_all(truths, 10, fitted, OCEAN.beta)["weighted"],
    }
    return {"steps": steps, "misfit": misfit, "radius": fitted}


def run_controls(settings: Settings, rng: np.random.Generator, workers: Workers) -> Result:
    """Optimal interpolation, and maps with no mean slope."""
    fill_all = partial(_fill_all, settings.map_noise, rng, workers)
    _, truths = _records(settings, rng, workers)
    anomalies = [truth - slope(settings.twin) for truth in truths]
    no_slope = fill_all(anomalies, 6, settings.rossby_radius)
    del no_slope["middle"]
    cases = [(truth, settings.oi_time_scale * DAY) for truth in truths]
    return {"no_slope": no_slope, "four_days": stack(workers.map(_optimal_errors, cases, "OI"))}


def measure_ocean(settings: Settings, rng: np.random.Generator, workers: Workers) -> Result:
    """The figures [truth, 10-day stretch] by which a twin is compared with the paper's ocean."""
    _, truths = _records(settings, rng, workers)
    measures = [
        stack(
            workers.map(_measure, [(s[:-1:2], settings.twin) for s in gaps_in(truth, 10)], "flow")
        )
        for truth in truths
    ]
    radius = TWINS[settings.twin][0].layers.rossby_radii(CORIOLIS)[0]
    return {"rossby_radius": radius, "measures": stack(measures)}


def _measure(maps: np.ndarray, twin: str) -> Result:
    eddies, mean = maps - slope(twin), maps.mean(axis=(0, 2))
    u, v = flow.velocity(GRAVITY / CORIOLIS * eddies, GRID)
    span = round(1000e3 / GRID.y[1])
    return {
        "top_speed": np.hypot(u + current(twin), v).max(axis=(1, 2)).mean(),
        "ssh_drop": np.mean(mean[:-span] - mean[span:]),
        "ssh_slope": spectra.spectral_slope(*spectra.power_spectrum(eddies, GRID), 200e3, 30e3),
        "rossby_number": flow.vorticity(GRAVITY / CORIOLIS * eddies, GRID).std() / CORIOLIS,
    }


def _half_coherent(true_maps: np.ndarray, maps: np.ndarray) -> float:
    return spectra.first_fall(*spectra.coherence(true_maps, maps, GRID), 0.5)


def _optimal_errors(truth: np.ndarray, time_scale: float) -> Result:
    """The error variances of OI and of a straight line, in the middle of each 4-day gap."""
    background = truth.mean(axis=0)  # from the scored record itself, which can only flatter OI
    found = []
    for maps in gaps_in(truth, 4):
        gap = Gap(maps[0], maps[-1], 4 * DAY, np.array([2 * DAY]))
        optimal, linear = optimal_estimate(gap, background, time_scale), linear_estimate(gap)
        found.append({"optimal": (optimal - maps[4]).var(), "linear": (linear - maps[4]).var()})
    return stack(found)


def _records(
    settings: Settings, rng: np.random.Generator, workers: Workers
) -> tuple[list[np.ndarray], list[np.ndarray]]:
    """Each truth's 12-hourly SSH in the training days, and each one's in the scored days."""
    days, split = settings.training_days + settings.scored_days, 2 * settings.training_days
    cases = [(settings.twin, days, stream(rng, "truth", n)) for n in range(settings.truths)]
    records = [
        run["ssh"] + slope(settings.twin) for run in workers.steps(simulate, cases, "truths")
    ]
    return [ssh[: split + 1] for ssh in records], [ssh[split:] for ssh in records]


def _fill_all(
    noise: float,
    rng: np.random.Generator,
    workers: Workers,
    records: list[np.ndarray],
    days: int,
    radius: float,
    beta: float = 0.0,
) -> Result:
    """The results of `fill` for all the gaps of one length."""
    stretches = [stretch for maps in records for stretch in gaps_in(maps, days)]
    cases = [(s, radius, beta, noise, stream(rng, "noise", n)) for n, s in enumerate(stretches)]
    found, each = workers.steps(fill, cases, f"{days}-day gaps"), len(cases) // len(records)
    return stack([stack(found[n : n + each]) for n in range(0, len(found), each)])
