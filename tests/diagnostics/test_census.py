import numpy as np
from eddybook.diagnostics.census import regions_above


def bump_on_the_western_edge():
    y, x = (np.indices((128, 128)) - np.array([30, 0])[:, None, None] + 64) % 128 - 64
    return np.exp(-(x**2 + y**2) / 3**2)


def test_a_closed_edge_splits_a_region_and_disowns_its_peak():
    regions = regions_above(bump_on_the_western_edge(), 0.1, (True, False))
    assert regions.interior.tolist() == [False, False]


def test_a_periodic_edge_leaves_it_whole():
    field = bump_on_the_western_edge()
    regions = regions_above(field, 0.1, (False, True))
    assert regions.peaks.tolist() == [[30, 0]]
    assert regions.interior.tolist() == [True]
    assert regions.total(1.0).tolist() == [(field > 0.1).sum()]
