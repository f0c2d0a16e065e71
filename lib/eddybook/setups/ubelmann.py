"""The three-layer stand-in for the channel flow of Ubelmann et al. (2015)."""

from eddybook.earth import DAY
from eddybook.models.grid import Grid
from eddybook.models.layers import Layers
from eddybook.models.qg import QGModel

# Tuned to three figures of the paper's section 2, and to nothing else: the stratification to its
# Rossby radius, and the mean flow to its drop in SSH and its top speed.
OCEAN = QGModel(
    grid=Grid(nx=200, ny=400, length_x=1000e3, length_y=2000e3),
    layers=Layers(
        thickness=(150.0, 450.0, 3400.0),
        reduced_gravity=(0.0082, 0.0117),
        mean_flow=(0.075, 0.034, 0.0),
    ),
    coriolis=1e-4,
    beta=1.6e-11,
    linear_drag=1 / (4 * DAY),
    time_step=600.0,
)
