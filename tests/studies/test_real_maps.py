"""The studies' experiments on real maps give what the public functions do."""

import eddybook
import numpy as np
from eddybook.shipped import load_shipped
from eddybook.studies.dynamic_interpolation import real_maps
from eddybook.studies.vortex_assimilation import real_map


def test_the_filled_gaps():
    public = eddybook.validate_interpolation(load_shipped("mediterranean").adt[::15])
    ours = real_maps._leave_out(30, None)
    for name in ("dynamic", "linear"):
        np.testing.assert_allclose(ours[name], public[f"{name}_error"][::2] ** 2, rtol=1e-5)


def test_the_census():
    public, ours = eddybook.find_eddies(load_shipped("global_ssh").adt), real_map._census(False)
    for name in ("latitude", "longitude"):
        np.testing.assert_allclose(ours[name], public[name])
    np.testing.assert_array_equal(ours["sign"] < 0, public.polarity == "cyclonic")
