"""The twins described as the thesis's chapter 2 describes its data."""

from itertools import pairwise

import numpy as np

from eddybook.diagnostics.skill import correlation
from eddybook.earth import GRAVITY, coriolis
from eddybook.estimation.barotropic.assimilation import spatial_variance
from eddybook.estimation.barotropic.terms import Fields
from eddybook.experiment import Result, Workers, stack
from eddybook.studies.barotropic.ocean import CYCLES, Twin
from eddybook.studies.barotropic.processing import CM2, averaged, stages, variances
from eddybook.studies.barotropic.regions import NORTHEAST, POINT, at, box_axes, window
from eddybook.studies.barotropic.twins import Settings, make_twins


def describe_twins(settings: Settings, rng: np.random.Generator, workers: Workers) -> Result:
    """Each twin's `measure`, and under "shown" one twin's series and maps."""
    twins = make_twins(settings, rng, workers)
    measures = workers.map(measure, [(twin,) for twin in twins], "variances")
    return stack(measures) | {"shown": _series_and_maps(twins[0].fields.height)}


def measure(twin: Twin) -> Result:
    """The northeast box's variances in cm², and sizes of terms in s⁻²."""
    total = variances(twin.fields.height)
    inside = {name: maps[window(NORTHEAST)] for name, maps in stages(twin.fields.height).items()}
    wind, planetary = _term_sizes(averaged(twin.fields, 10))
    box = box_axes(NORTHEAST)
    barotropic = variances(twin.parts["barotropic"])
    return {
        "variance": total,
        "spatial": {name: CM2 * spatial_variance(maps).mean() for name, maps in inside.items()},
        "barotropic_share": {stage: barotropic[stage] / total[stage] for stage in total},
        "forcing_rms": at(_term_sizes(twin.fields)[0], *POINT, box),
        "forcing_ratio": at(wind / planetary, *POINT, box),
        "planetary": planetary.mean(),
        "memory": np.mean([correlation(*pair) for pair in pairwise(inside["averaged"])]),
    }


def _term_sizes(fields: Fields) -> list[np.ndarray]:
    """Maps of the rms of the wind's term and of the planetary term, in the northeast box."""
    terms = fields.curl + fields.zonal_stress, fields.beta * fields.d_dx(fields.height)
    scale = GRAVITY / coriolis(box_axes(NORTHEAST)[0])[:, None]
    return [scale * term[window(NORTHEAST)].std(axis=0) for term in terms]


def _series_and_maps(height: np.ndarray) -> Result:
    """What Figs. 2 to 13 draw, in m and m²."""
    ssh = stages(height)
    inside = {stage: maps[window(NORTHEAST)] for stage, maps in ssh.items()}
    return {
        "point": {stage: at(ssh[stage], *POINT) for stage in ("gridded", "deseasoned")},
        "outlier_point": at(ssh["gridded"], 182, 50),
        "cycles": {cycle: inside["gridded"][cycle == CYCLES][0] for cycle in (78, 79, 80)},
        "spatial_variance": {stage: spatial_variance(maps) for stage, maps in inside.items()},
        "temporal_variance": {stage: maps.var(axis=0) for stage, maps in inside.items()},
    }
