"""The Kalman filter and smoother of the thesis's chapter 4, in three boxes of each twin."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.sparse.linalg import splu

from eddybook.estimation.barotropic.assimilation import (
    CYCLE,
    Assimilation,
    Errors,
    Problem,
    explained_variances,
    spatial_variance,
)
from eddybook.estimation.barotropic.terms import Fields
from eddybook.experiment import Result, Workers, stack, stream
from eddybook.models.barotropic import Barotropic
from eddybook.models.mesh import Mesh
from eddybook.studies.barotropic.error_budget import error_products
from eddybook.studies.barotropic.ocean import CYCLES, DRAG, SECONDS, Twin
from eddybook.studies.barotropic.processing import averaged, deseasoned
from eddybook.studies.barotropic.regions import BOXES, NORTHEAST, POINT, at, box_axes, window
from eddybook.studies.barotropic.twins import Settings, make_twins

USUAL = Errors()
LARGE = Errors(model=3e-4, data=4e-4, initial=36e-4)  # the thesis's, for its Figs. 53 and 60
WHITE: dict[str, Any] = {"model_scales": (1.0, 1.0)}  # m: so short that Q is diagonal


@dataclass(frozen=True)
class Run:
    """A problem and its solution."""

    case: Problem
    found: Assimilation

    def shares(self, cells: np.ndarray | slice = slice(None)) -> dict[str, float]:
        """The share of the data's variance that each estimate explains."""
        series = self.explained(cells)
        return {name: values.mean() / series["data"].mean() for name, values in series.items()}

    def explained(self, cells: np.ndarray | slice = slice(None)) -> dict[str, np.ndarray]:
        """The series of Eq. 4.41, and those of two rivals that get the forecast's boundary data."""
        model, data = self.case.model, self.case.observed[1:]
        rivals = {
            "held": np.where(model.free, self.found.filtered[:-1], data),
            "laplace": laplace_fill(model, data),
        }
        series = explained_variances(self.case.observed, self.found, cells)
        return series | {
            name: series["data"] - spatial_variance((data - estimate)[:, cells])
            for name, estimate in rivals.items()
        }

    def as_maps(self, states: np.ndarray) -> np.ndarray:
        """States [..., cell] as maps [..., y, x]."""
        maps = np.full((*states.shape[:-1], *self.case.model.wet.shape), np.nan)
        maps[..., self.case.model.wet] = states
        return maps

    def estimates(self) -> dict[str, np.ndarray]:
        """Maps [cycle, y, x] of the data and of the three estimates."""
        states = {
            "data": self.case.observed,
            "forecast": self.found.forecast,
            "filter": self.found.filtered,
            "smoother": self.found.smoothed,
        }
        return {name: self.as_maps(series) for name, series in states.items()}


def run_filters(settings: Settings, rng: np.random.Generator, workers: Workers) -> Result:
    """Each twin's `scores` in the thesis's runs, and under "shown" one twin's series."""
    twins = make_twins(settings, rng, workers)
    runs = workers.map(three_boxes, [(twin.fields,) for twin in twins], "filters")
    example = runs[0]["northeast"].case
    return stack([scores(one) for one in runs]) | {
        "growth": {  # which the data do not affect
            box: np.abs(np.linalg.eigvals(run.case.model.transition(CYCLE))).max()
            for box, run in runs[0].items()
        },
        "shown": _series_and_maps(runs[0], twins[0].fields),
        "example": {"depth": example.model.depth, "ssh": example.observed, "wind": example.wind},
    }


def seek_causes(settings: Settings, rng: np.random.Generator, workers: Workers) -> Result:
    """Each twin's shares of variance, with one thing changed at a time."""
    twins = make_twins(settings, rng, workers)
    cases = [(twin, stream(rng, "order", n)) for n, twin in enumerate(twins)]
    return stack(workers.map(_changed_runs, cases, "causes"))


def three_boxes(fields: Fields, **changed: Any) -> dict[str, Run]:
    """The thesis's run in each box, with any `changed` parts of its errors."""
    errors = {"northeast": USUAL, "southeast": USUAL, "central": LARGE}
    return {box: assimilate_box(fields, box, replace(errors[box], **changed)) for box in BOXES}


def scores(runs: dict[str, Run]) -> Result:
    """The shares of variance in `three_boxes`, and the other figures of the northeast."""
    northeast = runs["northeast"]
    case = northeast.case
    data_error, _ = error_products(case.observed[1:], case.simulate())
    return {
        "shares": {name: run.shares() for name, run in runs.items()},
        "inner_shares": northeast.shares(case.model.free),
        "data_error_share": data_error.mean() / case.observed[1:].var(axis=1).mean(),
        "cycles_to_settle": _settling(northeast),
    }


def laplace_fill(model: Barotropic, states: np.ndarray) -> np.ndarray:
    """States [time, cell] that keep their boundary values, and have ∇²η = 0 inside."""
    filled, laplacian = np.where(model.free, 0, states), model.vorticity
    filled[:, model.free] = splu(laplacian[:, model.free].tocsc()).solve(-laplacian @ filled.T).T
    return filled


def assimilate_box(fields: Fields, box: str, errors: Errors = USUAL, **physics: Any) -> Run:
    """Filter and smooth one box's data, without their seasons and averaged over 10°."""
    smooth, inside = averaged(deseasoned(fields), 10), window(BOXES[box])
    model = _box_model(box, fields.depth[inside], **physics)
    air = replace(smooth, depth=fields.depth)
    wind = (air.curl + air.zonal_stress)[inside][:, model.wet]
    case = Problem(model, SECONDS, smooth.height[inside][:, model.wet], wind, errors)
    return Run(case, case.assimilate())


def example_problem(result: Result) -> Problem:
    """The first twin's northeast box, from the result of `run_filters`."""
    example = result["example"]
    model = _box_model("northeast", example["depth"])
    return Problem(model, SECONDS, example["ssh"], example["wind"], USUAL)


def cycles_to_settle(variance: np.ndarray) -> int:
    """The steps after which a series stays within 1% of its last value."""
    return int(np.flatnonzero(np.abs(variance / variance[-1] - 1) > 0.01).max(initial=-1) + 1)


def _box_model(box: str, depth: np.ndarray, **physics: Any) -> Barotropic:
    return Barotropic(Mesh.sphere(box_axes(BOXES[box])[0], 2.0, periodic=False), depth, **physics)


def _settling(run: Run) -> int:
    return cycles_to_settle(run.found.variances[0].mean(axis=1))


def _changed_runs(twin: Twin, rng: np.random.Generator) -> Result:
    """In a "forgetful" twin, the cycles of all but the barotropic part are in random order."""
    fields, wanted = twin.fields, twin.parts["barotropic"]
    rest = fields.height - wanted - twin.parts["steric"]
    forgetful = replace(fields, height=wanted + rng.permutation(rest))
    runs = {
        "conserving": assimilate_box(fields, "northeast", conserving=True),
        "drag": assimilate_box(fields, "northeast", drag=DRAG),
        "forgetful": assimilate_box(forgetful, "northeast"),
        "forgetful, white": assimilate_box(forgetful, "northeast", replace(USUAL, **WHITE)),
        "central, usual": assimilate_box(fields, "central"),
        "central, conserving": assimilate_box(fields, "central", LARGE, conserving=True),
    }
    return {name: run.shares() | {"cycles": _settling(run)} for name, run in runs.items()}


def _series_and_maps(boxes: dict[str, Run], fields: Fields) -> Result:
    """What Figs. 49 to 60 draw, in SI units."""
    case = boxes["northeast"].case
    runs = boxes | {
        "northeast, large": assimilate_box(fields, "northeast", LARGE),
        "central, usual": assimilate_box(fields, "central"),
        "steady": Run(case, case.assimilate(steady_after=6)),  # the first is the prior
    }
    northeast, model = runs["northeast"].estimates(), runs["northeast"].case.model
    row = list(box_axes(NORTHEAST)[0]).index(POINT[1])
    large = runs["northeast, large"].estimates()

    def series_at(run: str, box: str, east: int, north: int) -> Result:
        axes = box_axes(BOXES[box])
        return {name: at(maps, east, north, axes) for name, maps in runs[run].estimates().items()}

    return {
        "errors": _error_budget(runs["northeast"]),
        "first_maps": northeast["data"][:2],
        "potential_vorticity": model.mesh.coriolis[:, None] / model.depth,
        "cycle_25": {name: maps[CYCLES == 25][0] for name, maps in large.items()},
        "explained": {box: run.explained() for box, run in boxes.items()},
        "frozen_forecast": runs["steady"].shares()["forecast"],
        "stated_errors": {
            name: runs[name].found.variances.mean(axis=2) for name in ("northeast", "steady")
        },
        "point": {
            "northeast": series_at("northeast", "northeast", *POINT),
            "central": series_at("central, usual", "central", 220, 20),
        },
        "along_40N": {name: maps[:, row] for name, maps in northeast.items()},
    }


def _error_budget(run: Run) -> Result:
    """The estimated errors of the data and of ten-day runs, and their whole variances."""
    states = {"data": run.case.observed[1:], "run": run.case.simulate()}
    products = error_products(states["data"], states["run"])
    return {
        name: {
            "in_time": product.mean(axis=1),
            "in_space": run.as_maps(product.mean(axis=0)),
            "whole": series.var(axis=1),
        }
        for (name, series), product in zip(states.items(), products, strict=True)
    }
