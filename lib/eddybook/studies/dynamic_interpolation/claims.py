"""The values of the paper's claims, on either twin."""

import numpy as np

from eddybook.diagnostics.skill import Estimate, mean_and_error, pooled
from eddybook.experiment import Result, Workers
from eddybook.studies.dynamic_interpolation import experiments
from eddybook.studies.dynamic_interpolation.gaps import mid_gap, mid_gap_gain, ratio
from eddybook.studies.dynamic_interpolation.settings import Settings


def of_ocean(measured: Result) -> dict[str, Estimate]:
    """The calibrations, from `measure_ocean`."""
    return {"di.rossby_radius": (measured["rossby_radius"] / 1e3, np.nan)} | {
        f"di.{name}": pooled([mean_and_error(stretches) for stretches in values])
        for name, values in measured["measures"].items()
    }


def resolved_km(result: Result, method: str) -> Estimate:
    """The wavelength at which a method's coherence falls to one half."""
    return pooled([(1e-3 / k, 1e-3 * error / k**2) for k, error in result["half_coherent"][method]])


def of_gaps(result: Result, controls: Result) -> dict[str, Estimate]:
    """The scored claims, from `fill_gaps` and `run_controls`."""
    gaps, four_days = result["gaps"], controls["four_days"]
    short, long = mid_gap_gain(gaps[6]), mid_gap_gain(gaps[20])
    one_way = min((mid_gap(gaps[10][way]) for way in ("forward", "backward")), key=np.mean)
    return {
        "di.oi_like_linear": ratio(four_days["optimal"], four_days["linear"]),
        "di.gain_6d": short,
        "di.gain_6d_no_slope": mid_gap_gain(controls["no_slope"]),
        "di.gain_20d": long,
        "di.gain_declines": (short[0] - long[0], np.hypot(short[1], long[1])),
        "di.two_way_better": ratio(mid_gap(gaps[10]["dynamic"]), one_way),
        "di.coherence_linear": resolved_km(result, "linear"),
        "di.coherence_dynamic": resolved_km(result, "dynamic"),
    }


def all_values(settings: Settings, rng: np.random.Generator, workers: Workers) -> Result:
    """Every claim, on the settings' twin."""
    given = settings, rng, workers
    return of_ocean(experiments.measure_ocean(*given)) | of_gaps(
        experiments.fill_gaps(*given), experiments.run_controls(*given)
    )
