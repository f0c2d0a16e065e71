import numpy as np
import pytest
import statsmodels.api as sm
from eddybook import InputError
from eddybook.estimation import arx
from eddybook.estimation.significance import p_value
from scipy import signal
from statsmodels.tsa.ardl import ARDL


def test_any_orders_equal_statsmodels(rng):
    u, v, noise = rng.standard_normal((3, 90, 300))
    z = signal.lfilter([1], [1, -0.5, 0.2], 2 * u + np.roll(v, 2, 0) + noise, axis=0) + 1e3
    fit = arx.fit(*arx.lagged(z, [u, v], na=2, nb=[1, 0], nk=[0, 2]))
    for point in (0, 299):
        peer = ARDL(z[:, point], 2, np.c_[u[:, point], v[:, point]], {0: [0, 1], 1: [2]}).fit()
        order = [3, 4, 5, 1, 2]
        np.testing.assert_allclose(
            (fit.coefficient * fit.scale)[point], peer.params[order] * [1, 1, 1, -1, -1]
        )
        np.testing.assert_allclose((fit.standard_error * fit.scale)[point], peer.bse[order])
    with pytest.raises(InputError, match="orders"):
        arx.lagged(z, [u], nk=-1)


def test_gaps_land_and_redundant_inputs(rng):
    u, v, z = rng.standard_normal((3, 40, 4))
    z += u
    z[::3, 0], z[:, 1], v[:, 2], v[:, 3] = np.nan, np.nan, 0.1, 2 * u[:, 3]
    fit = arx.fit(z, [u, v])
    peer = sm.OLS(z[:, 0], sm.add_constant(np.c_[u[:, 0], v[:, 0]]), missing="drop").fit()
    assert fit.explained[0] == pytest.approx(peer.rsquared)
    assert fit.final_prediction_error[0] == pytest.approx((1 - peer.rsquared) * 28 / 24)
    assert np.isnan(fit.explained[1])
    assert np.isnan(fit.coefficient[2:, 1]).all()
    np.testing.assert_allclose(fit.standard_error[2:, :1], arx.fit(z, [u]).standard_error[2:])


@pytest.mark.parametrize("memory", [0, 0.9])
def test_the_p_value_is_honest_about_red_noise_and_still_has_power(rng, memory):
    z, u, v, w = signal.lfilter([1], [1, -memory], rng.standard_normal((4, 150, 3000)), axis=1)[
        :, 68:
    ]
    for chance in (p_value(z, [u, v]), p_value(z + 5 * w, [u, v], [w])):
        assert 0.025 < np.mean(chance < 0.05) < 0.065
        assert np.mean(chance < 0.5) == pytest.approx(0.5, abs=0.06)
    assert np.mean(p_value(z + u, [u, v]) < 0.05) > 0.95
