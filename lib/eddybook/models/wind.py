"""Wind stress from the wind at 10 m."""

import numpy as np

from eddybook.earth import AIR_DENSITY


def stress_per_wind(speed: np.ndarray) -> np.ndarray:
    """ρ C_D |U| in Pa s m⁻¹, which multiplies each component of the wind.

    10³ C_D is 1.14 up to 10 m s⁻¹, and 0.49 + 0.065 |U| above: the neutral drag of Large and Pond.
    """
    return AIR_DENSITY * 1e-3 * np.maximum(1.14, 0.49 + 0.065 * speed) * speed
