"""The twins described as the thesis's chapter 2 describes its data."""

import numpy as np

from eddybook.diagnostics.skill import correlation
from eddybook.earth import GRAVITY, coriolis
from eddybook.estimation.barotropic.assimilation import spatial_variance
from eddybook.estimation.barotropic.terms import Fields
from eddybook.experiment import Result, Workers, stack
from eddybook.studies.barotropic.ocean import CYCLES, Twin
from eddybook.studies.barotropic.processing import CM2, averaged, stages, variances
from eddybook.studies.barotropic.regions import NORTHEAST, POINT, at, window
from eddybook.studies.barotropic.twins import Settings, make_twins


def describe_twins(settings: Settings, rng: np.random.Generator, workers: Workers) -> Result:
    """Each twin's variances and sizes of terms, and under "shown" the first's series and maps."""
    twins = make_twins(settings.twins, rng, workers)
    measures = workers.map(_measure, [(twin,) for twin in twins], "variances")
    return stack(measures) | {"shown": _series_and_maps(twins[0].fields.height)}


def _measure(twin: Twin) -> Result:
    """Variances are in cm², in the northeast box."""
    total = variances(twin.fields.height)
    filtered = stages(twin.fields.height)["filtered"][window(NORTHEAST)]
    wind, planetary = _term_sizes(averaged(twin.fields, 10))
    return {
        "variance": total,
        "share": {
            part: {stage: v / total[stage] for stage, v in variances(twin.parts[part]).items()}
            for part in ("barotropic", "waves")
        },
        "forcing_rms": _term_sizes(twin.fields)[0],
        "forcing_ratio": wind / planetary,
        "filtered_spatial": CM2 * spatial_variance(filtered).mean(),
        "filtered_memory": correlation(*filtered[:2]),
    }


def _term_sizes(fields: Fields) -> list[float]:
    """The rms of the wind's term and of the planetary term at 200°E, 40°N, in s⁻²."""
    terms = fields.curl + fields.zonal_stress, fields.beta * fields.d_dx(fields.height)
    return [GRAVITY / coriolis(POINT[1]) * at(term, *POINT).std() for term in terms]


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
