"""Where altimeters look: the ground tracks of circular orbits that repeat."""

from typing import NamedTuple

import numpy as np

from eddybook.earth import DAY
from eddybook.estimation.mapping.points import in_space, on_earth

SECONDS = 1.1  # between measurements, which is about 7 km
SWATH_KM = np.r_[-55:-10:10, 15:60:10]  # the middles of a swath's pixels, beside the track


class Orbit(NamedTuple):
    """In `days`, it makes so many `revolutions`, while the Earth makes so many `turns`."""

    inclination: float
    revolutions: int
    turns: int
    days: float


JASON, SENTINEL = Orbit(66.04, 127, 10, 9.9156), Orbit(98.65, 385, 27, 27.0)
NADIRS = (JASON, SENTINEL, Orbit(99.34, 193, 14, 14.0), Orbit(98.55, 501, 35, 35.0))
SWOT = Orbit(77.6, 292, 21, 20.86)


def ground_track(orbit: Orbit, days: np.ndarray, phases: np.ndarray) -> np.ndarray:
    """Positions [time, 3] beneath it. The two `phases`, in turns, place it and its orbit."""
    along = 2 * np.pi * (orbit.revolutions * days / orbit.days + phases[0])
    tilt = np.radians(orbit.inclination)
    latitude = np.degrees(np.arcsin(np.sin(tilt) * np.sin(along)))
    longitude = np.degrees(np.arctan2(np.cos(tilt) * np.sin(along), np.cos(along)))
    return in_space(latitude, longitude + 360 * (phases[1] - orbit.turns * days / orbit.days))


def overflights(
    orbit: Orbit, length: float, centre: np.ndarray, reach_km: float, rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The days, latitudes and longitudes that are measured near a place, in `length` days."""
    phases, minutes = rng.random(2), np.arange(0, length, 60 / DAY)
    near = np.linalg.norm(ground_track(orbit, minutes, phases) - centre, axis=1) < reach_km + 450
    days = (minutes[near, None] + np.arange(0, 59.5, SECONDS) / DAY).ravel()
    positions = ground_track(orbit, days, phases)
    if orbit is SWOT:
        ahead = ground_track(orbit, days + 1 / DAY, phases) - positions
        aside = np.cross(ahead, positions)
        aside /= np.linalg.norm(aside, axis=1, keepdims=True)
        positions = (positions[:, None] + SWATH_KM[:, None] * aside[:, None]).reshape(-1, 3)
        days = np.repeat(days, len(SWATH_KM))
    return days, *on_earth(positions)
