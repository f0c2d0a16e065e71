import numpy as np
import pytest
from eddybook.diagnostics.skill import ratio_of_means


def test_error_of_a_ratio_matches_its_scatter(rng):
    below = rng.gamma(9, size=(2000, 30))
    ratios, errors = np.transpose(
        [ratio_of_means(0.4 * b + rng.standard_normal(30), b) for b in below]
    )
    assert errors.mean() == pytest.approx(ratios.std(), rel=0.06)
