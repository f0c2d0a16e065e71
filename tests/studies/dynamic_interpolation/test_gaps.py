import numpy as np
from eddybook.estimation.gap_filling import Gap
from eddybook.studies.dynamic_interpolation.gaps import optimal_estimate


def test_optimal_estimate_equals_dense_space_time_interpolation(rng):
    first, last, background = rng.standard_normal((3, 4, 5))
    y, x = np.indices(first.shape).reshape(2, -1) * 90.0

    def covariance(lag):
        return np.exp(-((x - x[:, None]) ** 2 + (y - y[:, None]) ** 2) / 100**2 - (lag / 10) ** 2)

    between = np.block([[covariance(0), covariance(4)], [covariance(4), covariance(0)]])
    anomalies = np.r_[(first - background).ravel(), (last - background).ravel()]
    dense = np.hstack([covariance(1), covariance(3)]) @ np.linalg.solve(between, anomalies)
    found = optimal_estimate(Gap(first, last, 4.0, np.array([1.0])), background, 10.0)
    np.testing.assert_allclose(found[0], background + dense.reshape(4, 5), atol=1e-10)
