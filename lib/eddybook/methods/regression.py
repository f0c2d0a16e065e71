"""Regressing SSH on the atmosphere's forcing."""

from collections.abc import Mapping, Sequence

import numpy as np
import xarray as xr

from eddybook.earth import DAY
from eddybook.errors import InputError
from eddybook.estimation.barotropic.regression import WITH_PRESSURE, check_model, regression
from eddybook.io.selection import Source
from eddybook.methods.forced_ssh import ForcedSsh
from eddybook.numerics.binning import usual_step
from eddybook.numerics.harmonics import band_pass, in_band

FEWEST_MAPS = 12
VALUES_AT_ONCE = 3_000_000  # of each field: a larger problem goes in bands of latitude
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
        var, box, units: As for `interpolate`.

    Returns:
        Maps of `explained_variance`, `final_prediction_error` and `p_value`, and along `term`, of
        `coefficient`, `standard_error` and `physical_coefficient`.
    """
    check_model(model)
    data = ForcedSsh(
        ssh, forcing, relief, resolution, names, var, box, units, model in WITH_PRESSURE
    )
    data.require_maps(FEWEST_MAPS)
    step = usual_step(data.seconds)
    if band is not None:
        _check_band(band, data.seconds)
    count, parts = len(data.depth), []
    stride = max(4, VALUES_AT_ONCE // (len(data.seconds) * data.depth.shape[1]))
    for start in range(0, count, stride):
        first = max(start - 2, 0)  # two rows more on each side, for the derivatives
        fields = data.fields(slice(first, start + stride + 2))
        if band is not None:
            fields = fields.changed(lambda series: band_pass(series, step / DAY, *band))
        problem = regression(model, fields)
        fit = problem.fit()
        chance = problem.p_value() + 0 * fit.explained
        maps = [fit.explained, fit.final_prediction_error, chance]
        maps += [fit.coefficient, fit.standard_error, fit.coefficient * fit.scale]
        parts.append([values[start - first :][:stride] for values in maps])

    result = xr.Dataset(attrs={"model": model, "maps_used": len(data.seconds)})
    for (name, text), bands in zip(_DESCRIPTIONS.items(), zip(*parts, strict=True), strict=True):
        values = np.concatenate(bands)
        labelled = data.label(values if values.ndim == 2 else np.moveaxis(values, -1, 0))
        labelled = labelled if values.ndim == 2 else labelled.rename(dim_0="term")
        result[name] = labelled.assign_attrs(long_name=text, units="1")
    if result["explained_variance"].isnull().all():
        raise InputError("no sea point has enough SSH and forcing that vary at the same times")
    return result.assign_coords(term=("term", list(problem.terms), {"long_name": "input"}))


def _check_band(band: Sequence[float], seconds: np.ndarray) -> None:
    step = usual_step(seconds)
    if len(band) != 2 or not 0 <= band[0] < band[1]:
        raise InputError(f"the band must be SHORTEST LONGEST, in days; got {list(band)}")
    if np.ptp(np.diff(seconds)) > 0.2 * step:
        raise InputError("a band of periods needs evenly spaced maps; fill the gaps first")
    if in_band(len(seconds), step / DAY, *band)[1:].sum() < 4:
        raise InputError("the band holds fewer than four of the record's frequencies; widen it")
