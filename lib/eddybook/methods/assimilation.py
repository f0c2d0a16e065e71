"""Assimilating SSH into a wind-driven barotropic model."""

from collections.abc import Mapping, Sequence

import numpy as np
import xarray as xr

from eddybook.errors import InputError
from eddybook.estimation.barotropic.real_data import assimilate_fields
from eddybook.io.forced_ssh import ForcedSsh
from eddybook.io.selection import Source

MOST_CELLS = 1500  # the filter's work grows as the cube of this
FEWEST_MAPS = 3
_ESTIMATES = ("forecast", "filtered", "smoothed")
_DESCRIPTIONS = {
    "observed": "SSH less its time mean and seasonal cycle",
    **{name: f"{name} SSH anomaly" for name in _ESTIMATES},
    **{f"{name}_error": f"standard error of the {name} SSH anomaly" for name in _ESTIMATES},
    "control": "the smoother's correction to the step that ends here",
}


def assimilate(
    ssh: Source,
    forcing: Source | None = None,
    *,
    model_error: float | None = None,
    data_error: float = 1.414,
    relief: Source | None = None,
    resolution: float | None = None,
    names: Mapping[str, str] | None = None,
    var: str | None = None,
    box: Sequence[float] | None = None,
    units: Mapping[str, str] | None = None,
) -> xr.Dataset:
    """Kalman-filter and smooth SSH with a barotropic model (Chechelnitsky 1996, chapter 4).

    Args:
        model_error: The rms error in cm that the model makes in ten days. By default it is
            estimated from the misfit of runs from each map to the next.
        data_error: The rms in cm of all that the data hold and the model lacks, such as eddies.
        ssh, forcing, relief, resolution, names, var, box, units: As for `regress`.

    Returns:
        The `observed`, `forecast`, `filtered` and `smoothed` anomalies in m at the SSH's times, the
        standard errors of the last three, and the smoother's `control`. Attributes give the shares
        of the data's spatial variance that each explains, over the cells that the model predicts,
        and the share that the previous map explains, as `explained_by_persistence`.
    """
    for name, value in (("model", model_error), ("data", data_error)):
        if value is not None and not 1e-3 <= value <= 1e3:
            raise InputError(f"the {name} error must be from 0.001 to 1000 cm, not {value}")
    data = ForcedSsh(ssh, forcing, relief, resolution, names, var, box, units, False)
    data.require_maps(FEWEST_MAPS)
    if (cells := np.isfinite(data.depth).sum()) > MOST_CELLS:
        enough = np.ceil(4.4 * data.step * np.sqrt(cells / MOST_CELLS)) / 4
        raise InputError(
            f"the region has {cells} sea cells, too large for a dense filter, whose limit is "
            f"{MOST_CELLS}; give a smaller --box, or --resolution {enough:g}"
        )
    record = data.read()

    maps, scores = assimilate_fields(record.fields(), model_error, data_error)

    result = xr.Dataset(attrs=scores)
    for name, values in maps.items():
        labelled = data.label(values, timed=True)
        result[name] = labelled.assign_attrs(long_name=_DESCRIPTIONS[name], units="m")
    return result
