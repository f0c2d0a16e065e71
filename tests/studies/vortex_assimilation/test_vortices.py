import numpy as np
import pytest
from eddybook.studies.vortex_assimilation.ocean import GRID
from eddybook.studies.vortex_assimilation.vortices import farther_than, find_vortices, mean_vortex


def vortex(row, column, height, width=3.0, size=128):
    apart = np.indices((size, size)) - np.array([row, column])[:, None, None]
    y, x = (apart + size // 2) % size - size // 2
    return height * np.exp(-(x**2 + y**2) / width**2)


def test_planted_vortices_are_found_once_across_edges_and_corners():
    planted = {(40, 50): 1, (0, 90): -1, (70, 127): 1, (127, 0): -1, (40, 58): -1}
    field = sum(vortex(*centre, height) for centre, height in planted.items())
    assert sorted(map(tuple, find_vortices(field))) == sorted(planted)


def test_large_weak_and_rimless_regions_are_discarded():
    field = vortex(0, 0, 1, width=14) + vortex(60, 20, 0.05) + vortex(60, 60, 1)
    field[90, 90] = 2
    assert find_vortices(field).tolist() == [[60, 60]]
    assert find_vortices(np.zeros((8, 8))).shape == (0, 2)


def test_distances_wrap():
    points = np.array([[126, 1], [5, 0], [3, 3]])
    assert farther_than(points, np.array([[0, 0]]), 5, 128).tolist() == [[5, 0]]
    assert len(farther_than(points, np.empty((0, 2), int), 5, 128)) == 3


def test_the_mean_of_gaussian_vortices_of_both_signs_has_their_speed_and_radius():
    field = vortex(1, 250, 3, width=5, size=256) + vortex(90, 40, -5, width=5, size=256)
    mean = mean_vortex(field[None])
    assert mean["radius"] == pytest.approx(5 / np.sqrt(2), abs=0.05)
    assert mean["top_speed"] == pytest.approx(4 * np.sqrt(2 / np.e) / (5 * GRID.x[1]), rel=2e-3)
