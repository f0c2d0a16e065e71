"""What the experiments share: the model on the paper's grid, its calendar, and means over both."""

import functools
from dataclasses import replace

import numpy as np

from eddybook.earth import WEEK
from eddybook.models.mixed_layer import Forcing, MixedLayer, Run
from eddybook.shipped import load_shipped
from eddybook.studies.mixed_layer.climate import LATITUDE, LONGITUDE, MAP_DAYS, START, Climate

MAP_DATES = START + MAP_DAYS.astype("timedelta64[D]")
DATES = MAP_DATES[:-1] + np.timedelta64(84, "h")  # the middle of each week
MONTH = DATES.astype("datetime64[M]").astype(int) % 12 + 1
LAST_TWO_YEARS = slice(-104, None)


@functools.cache
def climate() -> Climate:
    """The real climatologies, on the paper's grid."""
    return Climate(load_shipped("north_atlantic"), LATITUDE, LONGITUDE)


@functools.cache
def model() -> MixedLayer:
    """The paper's model, with our closure."""
    return climate().model()


def usual_depth() -> np.ndarray:
    """The atlas's depth [map, y, x] at the time of each SST map. Runs start from the first."""
    return climate().at("mld", MAP_DAYS)


def run_forward(forcing: Forcing, fluxes: np.ndarray, temperature: np.ndarray) -> list[Run]:
    """Each week of the model on its own, with daily forcing and the net fluxes[week, y, x]."""
    depth, runs = usual_depth()[0], []
    for week, flux in enumerate(fluxes):
        days = replace(forcing[7 * week : 7 * week + 7], net_flux=flux)
        runs.append(model().run(temperature, depth, days, WEEK))
        temperature, depth = runs[-1].temperature, runs[-1].depth
    return runs


def area_mean(maps: np.ndarray) -> np.ndarray:
    """The mean of maps[..., y, x] over the model's sea."""
    weight = np.cos(np.radians(LATITUDE))[:, None] * model().wet
    return np.nansum(maps * weight, axis=(-2, -1)) / weight.sum()


def by_month(series: np.ndarray) -> list[np.ndarray]:
    """A weekly series' values in each calendar month of the last two years."""
    return [series[LAST_TWO_YEARS][MONTH[LAST_TWO_YEARS] == month] for month in range(1, 13)]


def annual_cycle(maps: np.ndarray) -> np.ndarray:
    """The area mean of maps[week, y, x] in each calendar month of the last two years."""
    return np.array([month.mean() for month in by_month(area_mean(maps))])
