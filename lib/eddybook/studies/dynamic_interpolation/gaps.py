"""Cutting the simulated record into gaps, filling them, and scoring the result."""

from dataclasses import replace

import numpy as np

from eddybook.diagnostics.skill import Estimate, pooled, ratio_of_means
from eddybook.earth import DAY
from eddybook.estimation.gap_filling import Gap, linear_estimate, one_way_estimates
from eddybook.experiment import Result
from eddybook.models.mesh import Mesh
from eddybook.models.propagator import Propagator
from eddybook.studies.dynamic_interpolation.ocean import CORIOLIS, GRID


def propagator(radius: float, beta: float = 0.0) -> Propagator:
    """The interpolator's model on the ocean's grid, which is periodic in x, as the paper's is."""
    mesh = Mesh.plane(GRID.ny, GRID.y[1], CORIOLIS, beta)
    return Propagator(replace(mesh, periodic=True), radius)


def gaps_in(maps: np.ndarray, days: int) -> list[np.ndarray]:
    """Successive stretches of a 12-hourly record, each sharing its last map with the next."""
    return [maps[n : n + 2 * days + 1] for n in range(0, len(maps) - 2 * days, 2 * days)]


def fill(
    maps: np.ndarray, radius: float, beta: float, noise: float, rng: np.random.Generator
) -> Result:
    """Estimate a stretch from its noisy ends: each estimate's error variance against time.

    `middle` has the true, the linear and the dynamic map at mid-gap.
    """
    times = DAY / 2 * np.arange(len(maps))
    first, last = maps[[0, -1]] + noise * rng.standard_normal((2, *maps[0].shape), np.float32)
    gap = Gap(first, last, times[-1], times)
    forward, backward = one_way_estimates(gap, propagator(radius, beta))
    estimates = {
        "linear": linear_estimate(gap),
        "forward": forward,
        "backward": backward,
        "dynamic": (forward + backward) / 2,
        "weighted": (1 - gap.fraction) * forward + gap.fraction * backward,
    }
    middle = [
        series[len(maps) // 2] for series in (maps, estimates["linear"], estimates["dynamic"])
    ]
    variances = {name: (series - maps).var(axis=(1, 2)) for name, series in estimates.items()}
    return variances | {"middle": np.array(middle, np.float32)}


def ratio(new: np.ndarray, old: np.ndarray) -> Estimate:
    """new / old for error variances [truth, gap]."""
    return pooled([ratio_of_means(*pair) for pair in zip(new, old, strict=True)])


def gain(new: np.ndarray, old: np.ndarray) -> Estimate:
    """1 − new / old for the same."""
    value, error = ratio(new, old)
    return 1 - value, error


def mid_gap(variance: np.ndarray) -> np.ndarray:
    """The middle of variance[truth, gap, time]."""
    return variance[..., variance.shape[-1] // 2]


def mid_gap_gain(run: Result) -> Estimate:
    """The share of the linear error variance that dynamic interpolation removes at mid-gap."""
    return gain(mid_gap(run["dynamic"]), mid_gap(run["linear"]))


def optimal_estimate(gap: Gap, background: np.ndarray, time_scale: float) -> np.ndarray:
    """Optimal interpolation of two complete, noise-free maps.

    The covariance is C(r) exp(−t² / time_scale²). With every point observed without error, C(r)
    cancels from the gain, whatever its length scale, and a 2 by 2 problem in time remains.
    """
    observed = np.array([0, gap.length])
    between = np.exp(-(((observed[:, None] - observed) / time_scale) ** 2))
    towards = np.exp(-(((observed[:, None] - gap.times) / time_scale) ** 2))
    weights = np.linalg.solve(between, towards)
    anomalies = np.stack([gap.first, gap.last]) - background
    return background + np.tensordot(weights, anomalies, (0, 0))
