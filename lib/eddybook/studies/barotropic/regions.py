"""The thesis's boxes and coarser grids, and how to find them in a map."""

from types import EllipsisType

import numpy as np

from eddybook.studies.barotropic.ocean import AXES, LATITUDE, LONGITUDE

Box = tuple[int, int, int, int]  # west, east, south and north, in degrees
Axes = tuple[np.ndarray, np.ndarray]  # latitude and longitude

PACIFIC = (120, 290, -60, 60)
NORTH, SOUTH = (170, 230, 40, 60), (190, 240, -60, -20)  # the regressions' close-ups
NORTHEAST = (180, 224, 30, 50)
BOXES = {"northeast": NORTHEAST, "southeast": (220, 270, -50, -30), "central": (208, 242, 10, 30)}
POINT = (200, 40)  # east and north: where the thesis shows its series

SIX = (LATITUDE[1::3], LONGITUDE[1::3])
FIVE = (np.arange(-60.0, 61, 5), np.arange(125.0, 286, 5))


def window(box: Box, axes: Axes = AXES) -> tuple[EllipsisType, slice, slice]:
    """The index of a box, with its edges, in maps [..., y, x]."""
    west, east, south, north = box
    rows, columns = (
        slice(np.searchsorted(axis, low), np.searchsorted(axis, high, "right"))
        for axis, (low, high) in zip(axes, ((south, north), (west, east)), strict=True)
    )
    return ..., rows, columns


def box_axes(box: Box) -> Axes:
    """The latitudes and longitudes of a box's cells."""
    _, rows, columns = window(box)
    return LATITUDE[rows], LONGITUDE[columns]


def at(maps: np.ndarray, east: int, north: int, axes: Axes = AXES) -> np.ndarray:
    """The values of maps [..., y, x] at one grid point."""
    return maps[window((east, east, north, north), axes)][..., 0, 0]
