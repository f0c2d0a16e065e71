"""One regression of the hierarchy over a whole record, a band of latitude at a time."""

from functools import partial

import numpy as np

from eddybook.earth import DAY
from eddybook.errors import InputError
from eddybook.estimation.barotropic.record import Record
from eddybook.estimation.barotropic.regression import regression
from eddybook.estimation.barotropic.terms import Fields
from eddybook.experiment import Workers
from eddybook.numerics.binning import usual_step
from eddybook.numerics.harmonics import band_pass, in_band
from eddybook.parallel import parallel_map
from eddybook.progress import progress

VALUES_AT_ONCE = 1_500_000  # of each field, for each worker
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
    model: str, record: Record, periods: list[float] | None, workers: Workers
) -> tuple[list[str], dict[str, np.ndarray]]:
    """The terms' names, and maps [y, x] or [y, x, term] of the fit."""
    stride = max(4, VALUES_AT_ONCE // (len(record.seconds) * record.depth.shape[1]))
    starts = range(0, len(record.depth), stride)
    tasks = (record.fields(slice(max(n - HALO, 0), n + stride + HALO)) for n in starts)
    fits = parallel_map(partial(_fit_band, model, periods), tasks, workers.jobs, workers.scheduler)
    terms, bands = zip(*progress(fits, len(starts), "bands of latitude"), strict=True)
    whole = {
        name: np.concatenate(
            [band[name][min(n, HALO) :][:stride] for n, band in zip(starts, bands, strict=True)]
        )
        for name in bands[0]
    }
    if np.isnan(whole["explained_variance"]).all():
        raise InputError("no sea point has enough SSH and forcing that vary at the same times")
    return terms[0], whole


def _fit_band(
    model: str, periods: list[float] | None, fields: Fields
) -> tuple[list[str], dict[str, np.ndarray]]:
    if periods is not None:
        days = usual_step(fields.seconds) / DAY
        fields = fields.changed(lambda series: band_pass(series, days, *periods))
    problem = regression(model, fields)
    fit = problem.fit()
    return list(problem.terms), {
        "explained_variance": fit.explained,
        "final_prediction_error": fit.final_prediction_error,
        "p_value": problem.p_value() + 0 * fit.explained,
        "coefficient": fit.coefficient,
        "standard_error": fit.standard_error,
        "physical_coefficient": fit.coefficient * fit.scale,
    }
