"""Constants of the Earth, and what follows from them."""

import numpy as np

GRAVITY = 9.81  # m s⁻²
RADIUS = 6.371e6  # m
ROTATION = 7.2921e-5  # s⁻¹
DAY = 86400.0  # s
WEEK = 7 * DAY
YEAR = 365.25 * DAY
DENSITY = 1025.0  # kg m⁻³, of sea water
HEAT_CAPACITY = DENSITY * 3990.0  # J m⁻³ K⁻¹, of sea water
AIR_DENSITY = 1.22  # kg m⁻³
EQUATORIAL_BAND = 5.0  # degrees: nearer the equator than this, geostrophy is not used


def coriolis(latitude: np.ndarray | float) -> np.ndarray:
    """The Coriolis parameter f in s⁻¹, at a latitude in degrees."""
    return 2 * ROTATION * np.sin(np.radians(latitude))


def beta(latitude: np.ndarray | float) -> np.ndarray:
    """The northward gradient of f in m⁻¹ s⁻¹, at a latitude in degrees."""
    return 2 * ROTATION * np.cos(np.radians(latitude)) / RADIUS
