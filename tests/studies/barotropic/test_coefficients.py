import numpy as np
from eddybook.estimation import arx
from eddybook.studies.barotropic.coefficients import average_parameters, signs


def test_parameter_averaging_is_the_appendix_s_formula(rng):
    u, v, z = rng.standard_normal((3, 50, 3, 3))
    fit = arx.fit(z + u, [u, v])
    mean, error = average_parameters(fit, 3, 0.25)
    weights = (fit.explained / fit.explained.mean())[..., None, None] * np.linalg.inv(
        fit.covariance
    )
    covariance = np.linalg.inv(weights.sum(axis=(0, 1)))
    expected = covariance @ np.einsum("yxij,yxj->i", weights, fit.coefficient)
    np.testing.assert_allclose(mean[1, 1], expected)
    np.testing.assert_allclose(error[1, 1], 2 * np.sqrt(covariance.diagonal()))


def test_a_sign_needs_one_standard_error():
    found = signs(np.array([-5, -1.9, 1.9, 2.1, np.nan]), np.full(5, 2.0))
    np.testing.assert_array_equal(found, [-1, 0, 0, 1, np.nan])
