"""Regressing SSH on the atmosphere's forcing."""

from collections.abc import Mapping, Sequence

import numpy as np
import xarray as xr

from eddybook.estimation.barotropic.balance import check_periods, fit_balance
from eddybook.estimation.barotropic.regression import WITH_PRESSURE, check_model
from eddybook.experiment import Workers
from eddybook.io.forced_ssh import ForcedSsh
from eddybook.io.selection import Source

FEWEST_MAPS = 12
_DESCRIPTIONS = {
    "explained_variance": "share of the output's variance that the fit explains, in-sample",
    "final_prediction_error": "Akaike's estimate of the share left unexplained in new data",
    "p_value": "chance of so good a fit if the forcing explains nothing",
    "coefficient": "regression coefficient, for variables of unit variance",
    "standard_error": "least-squares error of the coefficient, for white residuals",
    "physical_coefficient": "the coefficient over the value that the equation gives it",
}


def regress(
    ssh: Source,
    forcing: Source | None = None,
    *,
    model: str = "3.15",
    band: Sequence[float] | None = None,
    relief: Source | None = None,
    resolution: float | None = None,
    names: Mapping[str, str] | None = None,
    var: str | None = None,
    box: Sequence[float] | None = None,
    units: Mapping[str, str] | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
) -> xr.Dataset:
    """Test a barotropic vorticity balance at each grid point (Chechelnitsky 1996, chapter 3).

    Args:
        ssh: Longitude-latitude maps, corrected for the inverted barometer.
        forcing: Wind stress or 10 m wind, and optionally sea-level pressure, on any grid and dates.
            By default they are looked for in `ssh`.
        model: The thesis's equation: "3.15", "3.15-split", "3.17", "3.18", "3.19", "3.20",
            "3.20-curl" or "3.21".
        band: The shortest and longest periods to keep, in days.
        relief: A map of elevation or of depth. The default is ETOPO at 1°.
        resolution: Average the SSH into cells of so many degrees first.
        names: Variables that have unusual names, such as `{"tau_x": "ustress"}`.
        var, box, units, jobs, scheduler: As for `interpolate`.

    Returns:
        Maps of `explained_variance`, `final_prediction_error` and `p_value`, and along `term`, of
        `coefficient`, `standard_error` and `physical_coefficient`.
    """
    check_model(model)
    data = ForcedSsh(
        ssh, forcing, relief, resolution, names, var, box, units, model in WITH_PRESSURE
    )
    data.require_maps(FEWEST_MAPS)
    if (periods := None if band is None else list(band)) is not None:
        check_periods(periods, data.seconds)
    record = data.read()

    terms, maps = fit_balance(model, record, periods, Workers(jobs, scheduler))

    result = xr.Dataset(attrs={"model": model, "maps_used": len(data.seconds)})
    for name, values in maps.items():
        labelled = data.label(values if values.ndim == 2 else np.moveaxis(values, -1, 0))
        labelled = labelled if values.ndim == 2 else labelled.rename(dim_0="term")
        result[name] = labelled.assign_attrs(long_name=_DESCRIPTIONS[name], units="1")
    return result.assign_coords(term=("term", terms, {"long_name": "input"}))
