import numpy as np
import pytest
from eddybook.diagnostics.census import farther_than, find_vortices, regions_above
from eddybook.diagnostics.flow import apply_in_fourier_space
from eddybook.studies.vortex_assimilation.ocean import OCEAN, taper


def vortex(row, column, height, width=3.0):
    y, x = (np.indices((128, 128)) - np.array([row, column])[:, None, None] + 64) % 128 - 64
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


def test_a_closed_edge_splits_a_region_and_disowns_its_peak():
    regions = regions_above(vortex(30, 0, 1), 0.1, (True, False))
    assert regions.interior.tolist() == [False, False]


def test_distances_wrap():
    points = np.array([[126, 1], [5, 0], [3, 3]])
    assert farther_than(points, np.array([[0, 0]]), 5, 128).tolist() == [[5, 0]]
    assert len(farther_than(points, np.empty((0, 2), int), 5, 128)) == 3


@pytest.mark.parametrize(
    ("waves", "gain"),
    [((10, 0), 1), ((100, 100), 0), ((64, 0), (1 / 30 - 1 / 60) / (1 / 30 - 1 / 364))],
)
def test_taper_passes_long_waves_and_stops_short_ones(waves, gain):
    wave = np.cos(2 * np.pi * np.tensordot(waves, np.indices((256, 256)), 1) / 256)
    np.testing.assert_allclose(
        apply_in_fourier_space(wave, taper(OCEAN.grid)), gain * wave, atol=1e-12
    )
