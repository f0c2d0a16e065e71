"""The values of the paper's claims, from the runs under any one reading."""

import numpy as np

from eddybook.diagnostics.skill import Estimate, block_means, mean_and_error, pooled, ratio_of_means
from eddybook.experiment import Result
from eddybook.studies.vortex_assimilation import scores
from eddybook.studies.vortex_assimilation.experiments import COMPARED
from eddybook.studies.vortex_assimilation.fields import FIELDS
from eddybook.studies.vortex_assimilation.ocean import GRID_KM

GRID, VORTEX, HYBRID = COMPARED
RATIOS: dict[str, tuple] = {  # a field, a set-up and its rivals
    "va.dense_grid_best": ("velocity", ("grid", 32), ("vortex", 16), ("hybrid", 16)),
    "va.sparse_vorticity": ("vorticity", ("vortex", 5), ("grid", 16)),
    "va.sparse_streamfunction": ("streamfunction", ("hybrid", 1), ("grid", 16), ("vortex", 5)),
}


def over_stretches(values: np.ndarray) -> Estimate:
    """The mean of a measure [truth, stretch] of the flow."""
    return pooled([mean_and_error(stretches) for stretches in values])


def of_flow(measures: Result) -> dict[str, Estimate]:
    """The claims that describe the flow and its observations."""
    values = {f"va.scale_{field}": measures["scales"][..., n] for n, field in enumerate(FIELDS)}
    values |= {
        "va.composite_speed": measures["mean_vortex"]["top_speed"],
        "va.composite_radius": GRID_KM * measures["mean_vortex"]["radius"],
        "va.noise_crossing": measures["crossing_km"],
        "va.observation_variance": measures["ssh_variance"],
    }
    return {id: over_stretches(each) for id, each in values.items()}


def of_runs(result: Result) -> dict[str, Estimate]:
    """The claims about the analyses and the forecasts."""
    runs = result["runs"]
    vortex, grid = (scores.error_growth(result, key) for key in (VORTEX, GRID))
    values = {id: scores.error_ratio(result, *compared) for id, compared in RATIOS.items()}
    values |= {
        "va.count_vortex9": scores.mean_count(runs[VORTEX]["count"]),
        "va.count_hybrid5": scores.mean_count(runs[HYBRID]["count"]),
        "va.forecast_crossover": scores.first_lead((grid - vortex)[..., 0]),
        "va.vorticity_horizon": scores.first_lead(vortex[..., 2] - result["climate"][:, 2:] ** 2),
    }
    if result["scored"][-1] < 52:  # a quick run has not settled
        return values
    errors = np.sqrt(runs[HYBRID]["error"][..., 0])
    settled = errors <= 1.2 * errors[:, result["scored"]].mean(axis=1, keepdims=True)
    hybrid, grid = (np.sqrt(runs[key]["error"][:, 1:27, 1]) for key in (HYBRID, GRID))
    early = [
        ratio_of_means(block_means(ours, 4), block_means(theirs, 4))
        for ours, theirs in zip(hybrid, grid, strict=True)
    ]
    return values | {
        "va.equilibration": mean_and_error(settled.argmax(axis=1)),
        "va.faster_convergence": pooled(early),
    }
