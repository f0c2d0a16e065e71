"""A simulated Pacific, as TOPEX/POSEIDON and a weather model would report it (Chechelnitsky 1996).

The amplitudes below were tuned to the calibration rows of data/claims.csv, and to nothing else: the
storms to the forcing, and the rest by non-negative least squares on the relative misfits. That
leaves the waves nothing, because the rows allow so little variance across the box at their scale.
The outliers are put where and when the thesis found them.
"""

from dataclasses import dataclass, replace

import numpy as np
import xarray as xr
from scipy import ndimage
from scipy.interpolate import CubicSpline

from eddybook import earth
from eddybook.earth import DAY, YEAR
from eddybook.estimation.barotropic.assimilation import CYCLE
from eddybook.estimation.barotropic.terms import Fields
from eddybook.models.barotropic import Barotropic
from eddybook.models.mesh import Mesh
from eddybook.models.wind import stress_per_wind
from eddybook.numerics.random_fields import random_maps
from eddybook.numerics.regrid import bilinear, box_average, fill_from_nearest

STORMS = 600.0  # Pa rms, in the storm tracks
SEASONS = 0.05  # m: the steric amplitude at mid-latitudes
EDDIES = 0.031  # m rms, away from the strong currents
BASIN = 0.027  # m rms, in anomalies as large as the northeast box
WAVES = 0.035  # m rms, in the first twin, which was tuned to no spatial variance

LATITUDE, LONGITUDE = np.arange(-60.0, 61, 2), np.arange(120.0, 291, 2)
AXES = LATITUDE, LONGITUDE
MESH = Mesh.sphere(LATITUDE, 2.0, periodic=False)
CYCLES = np.arange(2, 84)  # the thesis leaves out the first
SECONDS = CYCLE * np.arange(len(CYCLES))
LEAD_IN, STEPS = 9, 20  # cycles before the record, and model steps in each
DRAG = 1 / (20 * DAY)
NOISE = 0.02  # m
POSEIDON = {20: 0.4, 31: 1.0, 41: 0.4, 55: 0.4, 65: 0.1, 79: 1.0}  # m: each cycle's outliers
OUTLIERS = ((48, 180), (50, 180), (50, 182))  # where the thesis found them


@dataclass(frozen=True)
class Twin:
    """The data, with time means left in, and the parts [cycle, y, x] that add up to their SSH."""

    fields: Fields
    parts: dict[str, np.ndarray]
    waves: np.ndarray | None = None  # no part of this SSH, but of the first twin's

    def first_twin(self) -> "Twin":
        """The same winds and eddies, with baroclinic waves in place of the basin-wide anomalies."""
        assert self.waves is not None
        parts = {name: part for name, part in self.parts.items() if name != "basin"}
        parts["waves"] = self.waves
        return Twin(replace(self.fields, height=np.sum(list(parts.values()), axis=0)), parts)


def pacific_depth(relief: xr.DataArray) -> np.ndarray:
    """The depth of the Pacific's cells; NaN for land, shelves and other oceans."""
    axes = relief["latitude"].values, relief["longitude"].values
    depth = -box_average(relief.values, axes, AXES, 2.0)
    north, east = LATITUDE[:, None], LONGITUDE
    atlantic = north > np.interp(east, [260, 261, 270, 277, 290], [90, 18, 15, 9, 9])
    indian = (east < np.interp(north, [-30, -8, 0], [146, 142, 125])) & (north < 0)
    regions = ndimage.label((depth > 500) & ~atlantic & ~indian)[0]
    return np.where(regions == regions[30, 45], depth, np.nan)


def _atmosphere(monthly: xr.Dataset, rng: np.random.Generator, depth: np.ndarray) -> Fields:
    """At each step: the real monthly fields from July 1989, plus storms in geostrophic balance."""
    seconds = CYCLE / STEPS * (np.arange(STEPS * (LEAD_IN + len(CYCLES))) + 0.5)

    def real(name: str) -> np.ndarray:
        y, x = (monthly[dim].values for dim in monthly[name].dims[1:])
        maps = bilinear(fill_from_nearest(monthly[name].values), (y, x), AXES)
        months = YEAR / 12 * (np.arange(len(maps)) + 0.5)
        return CubicSpline(months, maps)(seconds).astype(np.float32)

    storminess = 0.1 + 0.9 / (1 + np.exp((30 - np.abs(LATITUDE[:, None])) / 5))
    winter = (
        1
        - 0.3 * np.cos(2 * np.pi * seconds / YEAR)[:, None, None] * np.tanh(LATITUDE / 20)[:, None]
    )
    storms = STORMS * storminess * winter * random_maps(rng, len(seconds), 4, AXES, (7, 10))
    f = MESH.coriolis[:, None]
    turning = 0.7 / earth.AIR_DENSITY * f / (f**2 + earth.coriolis(12) ** 2)  # with friction
    east = real("eastward_wind") - turning * np.gradient(storms, MESH.y, axis=1)
    north = real("northward_wind") + turning * np.gradient(storms, axis=2) / MESH.dx[:, None]
    drag = stress_per_wind(np.hypot(east, north))
    pressure = 100 * real("pressure") + storms
    return Fields(MESH, seconds, depth, np.empty(0), drag * east, drag * north, pressure)


def _barotropic(air: Fields) -> np.ndarray:
    """The response to the wind, seen once on an ascending track and once on a descending one."""
    model = Barotropic(MESH, air.depth, DRAG, conserving=True, time_step=CYCLE / STEPS)
    forcing = air.curl + air.zonal_stress
    height = model.response(forcing - forcing.mean(axis=0))[LEAD_IN * STEPS :]
    cycles, (j, i), total = (
        height.reshape(-1, STEPS, *air.depth.shape),
        np.indices(air.depth.shape),
        0,
    )
    for slant in (0.5, -0.5):  # tracks are 2.83° apart, and neighbours are flown three days apart
        track = np.round((LONGITUDE + slant * LATITUDE[:, None]) / 2.83).astype(int)
        total += cycles[:, (6 * track + 9 * (slant < 0)) % STEPS, j, i] / 2
    return np.asarray(total)


def _westward(rng: np.random.Generator, memory: float, scales: tuple[float, float]) -> np.ndarray:
    """A random field that drifts at the long Rossby wave speed, for a gravity wave of 2.5 m s⁻¹."""
    speed = np.minimum(MESH.beta * 2.5**2 / (MESH.coriolis**2 + 1e-20), 0.3)
    turn = 2 * np.pi * np.fft.rfftfreq(len(LONGITUDE)) * (speed * CYCLE / MESH.dx)[:, None]
    spectra = np.fft.rfft(random_maps(rng, len(CYCLES), 1e-9, AXES, scales))
    kept = np.exp(-CYCLE / memory)
    for cycle in range(1, len(spectra)):
        spectra[cycle] *= np.sqrt(1 - kept**2)
        spectra[cycle] += kept * np.exp(1j * turn) * spectra[cycle - 1]
    return np.fft.irfft(spectra, len(LONGITUDE))


def _patch(latitude: float, longitude: float, height: float, width: float) -> np.ndarray:
    return np.exp(
        -(((LATITUDE[:, None] - latitude) / height) ** 2) - ((LONGITUDE - longitude) / width) ** 2
    )


def simulate(monthly: xr.Dataset, relief: xr.DataArray, rng: np.random.Generator) -> Twin:
    """Eighty-two cycles, starting in October. The inverted barometer is taken out perfectly."""
    depth = pacific_depth(relief)
    air = _atmosphere(monthly, rng, depth)
    kuroshio = _patch(34, 150, 6, 28)
    currents = 3 * kuroshio + 2 * _patch(-33, 157, 6, 8) + _patch(-55, 210, 6, 80)
    # The sea is highest in late September in the north, and half a year later in the south.
    phase = 2 * np.pi * (SECONDS / YEAR + 0.03)[:, None, None]
    steric = np.sin(np.radians(2.5 * LATITUDE))[:, None] * (1 + kuroshio) * np.cos(phase)
    outliers = np.zeros((len(CYCLES), *depth.shape))
    for cycle, size in POSEIDON.items():
        bad = rng.random(depth.shape) < 0.002
        for north, east in OUTLIERS:
            bad[north == LATITUDE, east == LONGITUDE] = True
        outliers[cycle == CYCLES] = bad * size * rng.choice([-1, 1], depth.shape)
    parts = {
        "barotropic": _barotropic(air),
        "steric": SEASONS * steric,
        "waves": WAVES * _westward(rng, 150 * DAY, (4, 8)),
        "eddies": EDDIES * (1 + currents) * _westward(rng, 60 * DAY, (1.3, 1.5)),
        "noise": NOISE * rng.standard_normal(outliers.shape),
        "outliers": outliers,
        "basin": BASIN * random_maps(rng, len(CYCLES), 90 * DAY / CYCLE, AXES, (15, 30)),
    }
    parts = {name: np.where(np.isnan(depth), np.nan, part) for name, part in parts.items()}
    waves = parts.pop("waves")

    def by_cycle(series: np.ndarray) -> np.ndarray:
        return series[LEAD_IN * STEPS :].reshape(-1, STEPS, *depth.shape).mean(axis=1)

    means = air.changed(by_cycle, "stress_x", "stress_y", "pressure")
    height = np.sum(list(parts.values()), axis=0)
    return Twin(replace(means, seconds=SECONDS, height=height), parts, waves)
