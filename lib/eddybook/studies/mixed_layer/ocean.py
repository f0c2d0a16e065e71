"""A simulated Gulf Stream, and what satellites and a weather model would report of it.

The truth is the mixed-layer model on a grid three times finer than the paper's, with a wider
domain and other constants, forced by the real seasonal cycle and by random weather.
"""

from dataclasses import asdict, dataclass, replace

import numpy as np
import xarray as xr
from scipy import ndimage, special

from eddybook.earth import DAY, WEEK
from eddybook.experiment import Result, Workers, stream
from eddybook.models.mixed_layer import Forcing, stirring
from eddybook.models.wind import stress_per_wind
from eddybook.numerics.random_fields import random_maps
from eddybook.shipped import load_shipped
from eddybook.studies.mixed_layer.climate import DAYS, LATITUDE, LONGITUDE, WEEKS, Climate
from eddybook.studies.mixed_layer.optimal_average import NOISE

FINE = (
    32.5 + np.arange(-1, 68) / 6,
    284 + np.arange(-1, 68) / 3,
)  # one coarse cell beyond each edge
TRUE_PHYSICS = {
    "temperature_diffusivity": 1000.0,
    "depth_diffusivity": 2500.0,
    "temperature_jump": 0.7,
    "wind_efficiency": 0.6,
    "convective_efficiency": 0.15,
    "decay_depth": 130.0,
    "weekly_shoaling": 0.7,
}
LEAD_IN = 10 * 7  # days before the record starts
AIR_SEA_DAMPING = 30.0  # W m⁻² K⁻¹: water that is warmer than usual loses more heat
PLANTED_ERROR = 0.05  # m rms, in the mean SSH
CLOUDY_WINTER = (388, 450)  # days: December 1987 and January 1988


@dataclass(frozen=True)
class Twin:
    """The truth and the data, on the paper's grid."""

    forcing: Forcing  # daily, as reported; its net flux is the true time mean, smoothed
    weekly_sst: np.ndarray  # the mean of each week's clear images, centred on the maps' times
    images: np.ndarray  # how many those are
    true_sst: np.ndarray  # two-week means, centred on the maps' times
    true_flux: np.ndarray  # [week, y, x]
    true_depth: np.ndarray  # likewise
    planted_error: np.ndarray  # reported minus true mean SSH


def _north_of_axis(shift: np.ndarray | float) -> np.ndarray:
    """Degrees of latitude from the jet's axis, once the axis has moved north by `shift`."""
    path = np.interp(
        FINE[1], [283, 285, 288, 292, 297, 301, 307], [33.6, 35, 37, 37.8, 38.4, 39.4, 40]
    )
    return (FINE[0][:, None] - ndimage.gaussian_filter1d(path, 3, mode="nearest") - shift).astype(
        np.float32
    )


def _jet_height(north: np.ndarray) -> np.ndarray:
    """A Gaussian jet of about 1 m s⁻¹, between two broad recirculations."""
    return -0.65 * special.erf(north / 0.65) + 0.25 * special.erf(north / 3)


def _meanders(rng: np.random.Generator, count: int) -> np.ndarray:
    """The axis's shift [day, 1, x]: waves that travel east at 8 km a day, and grow as they go."""
    wavelength = rng.uniform(4, 12, (20, 1, 1))  # degrees of longitude
    speed = rng.normal(0.09, 0.03, (20, 1, 1))
    phase = (FINE[1] - speed * np.arange(count)[:, None]) / wavelength + rng.random((20, 1, 1))
    size = np.interp(FINE[1], [286, 296], [0.1, 0.55])
    return (size * np.cos(2 * np.pi * phase).sum(axis=0) / np.sqrt(10))[:, None]


def _coarsen(maps: np.ndarray) -> np.ndarray:
    """Means over the paper's cells, of their known values."""
    blocks = maps[..., 3:-3, 3:-3].reshape(*maps.shape[:-2], len(LATITUDE), 3, len(LONGITUDE), 3)
    return np.nansum(blocks, (-3, -1)) / np.maximum(np.isfinite(blocks).sum((-3, -1)), 1)


def _clear_images(rng: np.random.Generator, days: np.ndarray, winter: np.ndarray) -> np.ndarray:
    """Where each day's image sees the sea: on 30% of winter days and 55% of summer days."""
    chance = np.zeros((len(days), len(LATITUDE), len(LONGITUDE))) + 0.55 - 0.25 * winter
    northeast = special.expit((LATITUDE[:, None] - 38) + (LONGITUDE - 295) / 2)
    chance[(days > CLOUDY_WINTER[0]) & (days < CLOUDY_WINTER[1])] *= 0.7 - 0.65 * northeast
    return random_maps(rng, len(days), 1.5, (LATITUDE, LONGITUDE), (2, 3)) < special.ndtri(chance)


def simulate(data: xr.Dataset, rng: np.random.Generator) -> Twin:
    """Two and a half years, from November 1986."""
    climate, days = Climate(data, *FINE), np.arange(-LEAD_IN, len(DAYS) + 7) + 0.5
    model = replace(climate.model(200, **TRUE_PHYSICS), open_east=False)
    winter = np.cos(np.pi * (days - 70) / 365.25).astype(np.float32)[:, None, None] ** 2

    def weather(memory: float, scales: tuple[float, float] = (6, 10)) -> np.ndarray:
        return random_maps(rng, len(days), memory, FINE, scales)

    north = _north_of_axis(_meanders(rng, len(days)))
    height = _jet_height(north) + 0.06 * weather(60, (0.8, 1))
    # The front and the warm core, which 2° climatologies blur, come in at the boundary.
    front = -2.5 * np.tanh((north - 0.3) / 0.4) + 2.5 * np.tanh((north - 0.3) / 2)
    usual_sst = climate.at("sst", days) + (0.5 + winter) * (front + np.exp(-((north / 0.5) ** 2)))

    # Gusts make up the difference between the mean speed and the speed of the mean wind.
    gusts = climate.at("wind_speed", days) / (np.pi / 2) ** 0.5
    east_wind, north_wind = climate.at("eastward_wind", days), climate.at("northward_wind", days)
    gusts = np.sqrt(gusts**2 - (east_wind**2 + north_wind**2) / 2)
    northerly = weather(2)
    east_wind, north_wind = east_wind + gusts * weather(2), north_wind - gusts * northerly
    speed = np.hypot(east_wind, north_wind)
    drag, sunlight = stress_per_wind(speed), climate.at("shortwave", days)
    clouds = 0.3 * sunlight * np.tanh(weather(2))
    cold_air = (40 + 110 * winter) * (0.6 * northerly + 0.8 * weather(3))
    true = Forcing(
        height=height,
        stress_x=drag * east_wind,
        stress_y=drag * north_wind,
        stirring=stirring(drag * speed),
        sunlight=sunlight - clouds,
        net_flux=climate.at("net_flux", days) - clouds - cold_air,
    )

    sst, depth, history = usual_sst[0], climate.at("mld", days[:1])[0], []
    for day in range(len(days)):
        today = true[day : day + 1]
        flux = today.net_flux + AIR_SEA_DAMPING * (usual_sst[day] - sst)
        run = model.run(sst, depth, replace(today, net_flux=flux), DAY)
        sst, depth = np.where(model.interior, run.temperature, usual_sst[day]), run.depth
        history.append(_coarsen(np.array([run.temperature, run.mean_flux, run.mean_depth])))
    wet = Climate(data, LATITUDE, LONGITUDE).model().wet
    daily_sst, daily_flux, daily_depth = np.where(wet, np.swapaxes(history, 0, 1), np.nan)

    record = slice(LEAD_IN, LEAD_IN + len(DAYS))
    around_maps = slice(LEAD_IN - 4, LEAD_IN - 4 + 7 * (WEEKS + 1))  # SST is at the day's end

    def by_week(maps: np.ndarray) -> np.ndarray:
        return maps.reshape(-1, 7, *wet.shape)

    def reported(maps: np.ndarray, span: float, cells: float) -> np.ndarray:
        """A field as seen through Gaussians of so many days and fine cells."""
        return _coarsen(ndimage.gaussian_filter(maps, (span, cells, cells), mode="nearest")[record])

    clear = by_week(_clear_images(rng, days, winter)[around_maps])
    images = by_week(daily_sst[around_maps]) + np.sqrt(NOISE) * rng.standard_normal(clear.shape)
    # The reported path is too far north at 73°W and too far south at 63°W, as the paper suspects.
    shift = np.exp(-(((FINE[1] - 287.5) / 2) ** 2)) - np.exp(-(((FINE[1] - 297) / 2.5) ** 2))
    error = _coarsen(
        _jet_height(north - 0.3 * shift).mean(axis=0) - _jet_height(north).mean(axis=0)
    )
    error *= PLANTED_ERROR / np.sqrt(np.mean(error[wet] ** 2))
    mean_flux = np.nan_to_num(daily_flux[record].mean(axis=0))
    blurred = [ndimage.gaussian_filter(f, (1.5, 0.75)) for f in (mean_flux, wet.astype(float))]
    return Twin(
        Forcing(
            height=reported(height, 5, 1) + error,
            stress_x=reported(true.stress_x, 2.5, 0),
            stress_y=reported(true.stress_y, 2.5, 0),
            stirring=reported(true.stirring, 2.5, 0),
            sunlight=reported(true.sunlight, 0, 0),
            net_flux=np.where(wet, blurred[0] / np.maximum(blurred[1], 1e-9), np.nan),
        ),
        weekly_sst=np.sum(images * clear, axis=1) / np.maximum(clear.sum(axis=1), 1),
        images=clear.sum(axis=1) * wet,
        true_sst=ndimage.uniform_filter1d(daily_sst, int(2 * WEEK / DAY), axis=0)[LEAD_IN::7],
        true_flux=by_week(daily_flux[record]).mean(axis=1),
        true_depth=by_week(daily_depth[record]).mean(axis=1),
        planted_error=np.where(wet, error, np.nan),
    )


def twins(count: int, rng: np.random.Generator, workers: Workers) -> list[Twin]:
    """So many independent twins, which the experiments share."""
    cases = [(stream(rng, "twin", n),) for n in range(count)]
    return [
        Twin(Forcing(**arrays["forcing"]), **{k: v for k, v in arrays.items() if k != "forcing"})
        for arrays in workers.steps(_twin_as_arrays, cases, "twins")
    ]


def _twin_as_arrays(rng: np.random.Generator) -> Result:
    return asdict(simulate(load_shipped("north_atlantic"), rng))
