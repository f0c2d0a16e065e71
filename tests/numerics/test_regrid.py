import numpy as np
import pytest
from eddybook.numerics.regrid import box_average


def test_a_box_average_skips_gaps_and_boxes_that_are_mostly_empty(rng):
    maps, axis = rng.standard_normal((9, 9)), 2.0 * np.arange(9)
    maps[4, 4] = np.nan
    means = box_average(maps, (axis, axis), (axis, axis), 10)
    assert means[3, 5] == pytest.approx(np.nanmean(maps[1:6, 3:8]))
    assert np.isnan(means[0, 0])
