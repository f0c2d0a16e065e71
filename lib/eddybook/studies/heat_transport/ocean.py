"""The two Phillips regimes of Keating et al. (2012), in a 2π domain with unit shear."""

from dataclasses import replace

import numpy as np

from eddybook.models.grid import Grid
from eddybook.models.layers import Layers
from eddybook.models.qg import ExponentialFilter, QGModel

UPPER_FRACTION = 0.2  # d₁
DEFORMATION_WAVENUMBER = 10.0  # k_D


def phillips(supercriticality: float, drag: float, time_step: float) -> QGModel:
    """Eqs. 2.1 and 2.2 for the paper's nondimensional β and drag, with no depth-mean flow."""
    d1, d2, k_d = UPPER_FRACTION, 1 - UPPER_FRACTION, DEFORMATION_WAVENUMBER
    return QGModel(
        grid=Grid(128, 128, 2 * np.pi, 2 * np.pi),
        layers=Layers((d1, d2), (1 / (d1 * d2 * k_d**2),), mean_flow=(d2, -d1)),
        coriolis=1.0,
        beta=supercriticality * d1 * k_d**2,
        linear_drag=drag * k_d,
        time_step=time_step,
        precision="float32",
        nondimensional=True,
    )


# Each step keeps the top speed × the largest undamped wavenumber × the step under 0.7.
OCEANS = {
    "low": phillips(0.9, 0.3, 0.0015),
    # Its compact vortices need more modes: at 128² the flux is 4 to 9% too small, by the filter.
    "high": replace(
        phillips(0.2, 0.9, 0.0008),
        grid=Grid(192, 192, 2 * np.pi, 2 * np.pi),
        damping=ExponentialFilter(cutoff=0.8, order=8),
    ),
}
TITLES = {"low": "Low latitudes", "high": "High latitudes"}
ALTIMETERS = {"low": 8, "high": 4}  # the Nyquist wavenumber N of the networks of the paper's day
