import pytest
from eddybook.studies.barotropic.error_budget import error_products


def test_independent_errors_are_told_apart_whatever_the_spatial_means(rng):
    truth, data_error, model_error = rng.standard_normal((3, 400, 500))
    offsets = 10 * rng.standard_normal((2, 400, 1))
    data, simulated = truth + 0.5 * data_error + offsets[0], truth + model_error + offsets[1]
    of_data, of_model = error_products(data, simulated)
    assert of_data.mean() == pytest.approx(0.25, abs=0.02)
    assert of_model.mean() == pytest.approx(1, abs=0.02)
