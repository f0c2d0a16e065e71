"""One regression of the hierarchy over a whole record, a band of latitude at a time."""

import numpy as np

from eddybook.earth import DAY
from eddybook.errors import InputError
from eddybook.estimation.barotropic.record import Record
from eddybook.estimation.barotropic.regression import regression
from eddybook.numerics.binning import usual_step
from eddybook.numerics.harmonics import band_pass, in_band

VALUES_AT_ONCE = 3_000_000  # of each field
HALO = 2  # rows on each side of a band, for the derivatives


def check_periods(periods: list[float], seconds: np.ndarray) -> None:
    """Refuse a band of periods, in days, that a record with these times cannot give."""
    step = usual_step(seconds)
    if len(periods) != 2 or not 0 <= periods[0] < periods[1]:
        raise InputError(f"the band must be SHORTEST LONGEST, in days; got {periods}")
    if np.ptp(np.diff(seconds)) > 0.2 * step:
        raise InputError("a band of periods needs evenly spaced maps; fill the gaps first")
    if in_band(len(seconds), step / DAY, *periods)[1:].sum() < 4:
        raise InputError("the band holds fewer than four of the record's frequencies; widen it")


def fit_balance(
    model: str, record: Record, periods: list[float] | None
) -> tuple[list[str], dict[str, np.ndarray]]:
    """The terms' names, and maps [y, x] or [y, x, term] of the fit."""
    days = usual_step(record.seconds) / DAY
    stride = max(4, VALUES_AT_ONCE // (len(record.seconds) * record.depth.shape[1]))
    bands = []
    for start in range(0, len(record.depth), stride):
        first = max(start - HALO, 0)
        fields = record.fields(slice(first, start + stride + HALO))
        if periods is not None:
            fields = fields.changed(lambda series: band_pass(series, days, *periods))
        problem = regression(model, fields)
        fit = problem.fit()
        maps = {
            "explained_variance": fit.explained,
            "final_prediction_error": fit.final_prediction_error,
            "p_value": problem.p_value() + 0 * fit.explained,
            "coefficient": fit.coefficient,
            "standard_error": fit.standard_error,
            "physical_coefficient": fit.coefficient * fit.scale,
        }
        bands.append({name: values[start - first :][:stride] for name, values in maps.items()})
    whole = {name: np.concatenate([band[name] for band in bands]) for name in bands[0]}
    if np.isnan(whole["explained_variance"]).all():
        raise InputError("no sea point has enough SSH and forcing that vary at the same times")
    return list(problem.terms), whole
