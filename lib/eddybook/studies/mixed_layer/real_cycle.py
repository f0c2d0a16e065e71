"""The filter on real climatologies alone, scored against the Esbensen–Kushnir annual cycle."""

from dataclasses import replace
from typing import Any

import numpy as np

from eddybook.diagnostics.skill import correlation
from eddybook.earth import DAY, HEAT_CAPACITY, YEAR
from eddybook.experiment import Result, Workers
from eddybook.studies.mixed_layer import region
from eddybook.studies.mixed_layer.climate import DAYS, MAP_DAYS, WEEKS
from eddybook.studies.mixed_layer.settings import Settings
from eddybook.studies.mixed_layer.two_step import FilterSettings, SstMaps, two_step_filter

CLOSURES: dict[str, dict[str, float]] = {
    "Our closure": {},
    "m = 0.25": {"wind_efficiency": 0.25},
    "m = 0.9": {"wind_efficiency": 0.9},
    "n = 0": {"convective_efficiency": 0.0},
    "n = 0.4": {"convective_efficiency": 0.4},
    "δ = 50 m": {"decay_depth": 50.0},
    "δ = 200 m": {"decay_depth": 200.0},
    "No decay": {"decay_depth": np.inf},
    "ΔT = 1 °C": {"temperature_jump": 1.0},
}
APRIL_AND_MAY = slice(3, 5)


def constrain_depth(settings: Settings, rng: np.random.Generator, workers: Workers) -> Result:
    """The flux's annual cycle with c = 0 and c = 0.3 in Eq. 13, beside the sunlight's."""
    free, held = workers.steps(_invert, [(0.0, {}), (0.3, {})], "climatology")
    return {
        "observed": _usual("net_flux"),
        "free": free,
        "held": held,
        "sun": _scored(_usual("shortwave")),
        "spring_bias": (held["flux"] - free["flux"])[APRIL_AND_MAY].mean(),
    }


def vary_closure(settings: Settings, rng: np.random.Generator, workers: Workers) -> Result:
    """The same with a free depth, for each of `CLOSURES`."""
    cycles = workers.steps(_invert, [(0.0, physics) for physics in CLOSURES.values()], "closures")
    return {
        "closures": dict(zip(CLOSURES, cycles, strict=True)),
        "atlas_deepest": _usual("mld").max(),
    }


def seek_cause(settings: Settings, rng: np.random.Generator, workers: Workers) -> Result:
    """The same with the currents scaled, or the depth given; and the heat storage alone."""
    cases = {"no currents": (0.0, False), "twice": (2.0, False), "atlas": (1.0, True)}
    found = workers.steps(_invert, [(0.0, {}, *case) for case in cases.values()], "causes")
    return dict(zip(cases, found, strict=True)) | {"storage": _scored(_storage())}


def coads_sst(weeks: int = WEEKS) -> SstMaps:
    """The COADS annual cycle as weekly maps, all with the same error."""
    values = region.climate().at("sst", MAP_DAYS[: weeks + 1])
    values = np.where(region.model().wet, values, np.nan)
    return SstMaps(values, 0.3 + 0 * values)


def _storage() -> np.ndarray:
    """The annual cycle of ρ c h ∂T/∂t, from the atlas's depth and the SST, with no model at all."""
    depth = region.usual_depth()
    return region.annual_cycle(HEAT_CAPACITY * (depth[1:] + depth[:-1]) / 2 * coads_sst().tendency)


def _invert(
    constraint: float, physics: dict[str, Any], currents: float = 1.0, atlas_depth: bool = False
) -> Result:
    model, depth = replace(region.model(), **physics), region.usual_depth()
    forcing, choices = region.climate().forcing(DAYS), FilterSettings(depth_constraint=constraint)
    given = region.climate().at("mld", DAYS + 0.5) if atlas_depth else np.nan
    forcing = replace(forcing, height=currents * forcing.height, depth=given)
    found = two_step_filter(model, forcing, coads_sst(), depth[0], choices, depth)
    deepest = region.annual_cycle(found.depth).max()
    return _scored(region.annual_cycle(found.flux)) | {"deepest": deepest}


def _scored(flux: np.ndarray) -> Result:
    """A cycle of flux, with its scores. The rms error is about the annual mean."""
    observed = _usual("net_flux")
    return {
        "flux": flux,
        "correlation": correlation(flux, observed),
        "rms_error": np.std(flux - observed),
        "lead_days": lead_in_days(flux, observed),
    }


def lead_in_days(cycle: np.ndarray, other: np.ndarray) -> float:
    """By how much one annual cycle's first harmonic peaks before another's."""
    ours, theirs = (np.fft.rfft(one)[1] for one in (cycle, other))
    return float(np.angle(ours / theirs) / (2 * np.pi) * YEAR / DAY)


def _usual(name: str) -> np.ndarray:
    return region.area_mean(region.climate().field(name))
