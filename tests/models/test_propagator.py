import numpy as np
import pytest
from eddybook import BlowUpError, Grid, Layers, QGModel, earth
from eddybook.diagnostics.flow import resample
from eddybook.earth import DAY, GRAVITY
from eddybook.models.mesh import Mesh
from eddybook.models.propagator import Propagator

F, RADIUS, SPACING = 1e-4, 30e3, 5e3
X, Y = np.meshgrid(np.arange(96) * SPACING, np.arange(80) * SPACING)
PLANE = Propagator(Mesh.plane(80, SPACING, F), RADIUS)


def bump(x, y, height):
    return height * np.exp(-((X - x) ** 2 + (Y - y) ** 2) / 35e3**2)


PAIR = bump(200e3, 200e3, 0.1) + bump(280e3, 210e3, 0.08)


def test_a_wave_on_a_current_moves_at_the_rossby_speed():
    mesh = Mesh(Y[:, 0], np.full(80, SPACING), np.full(80, F), np.full(80, 2e-11), periodic=True)
    k, m, current = 4 * np.pi / (96 * SPACING), 2 * np.pi / Y.max(), 0.2
    speed = (current * (k**2 + m**2) - 2e-11) / (k**2 + m**2 + RADIUS**-2)

    def exact(time):
        return 0.05 * np.sin(k * (X - speed * time)) * np.sin(m * Y) - F / GRAVITY * current * Y

    found = Propagator(mesh, RADIUS).run(exact(0), exact(10 * DAY), 10 * DAY, [4 * DAY])[0]
    assert np.std(found - exact(4 * DAY)) < 0.02 * np.std(exact(4 * DAY) - exact(0))


@pytest.mark.parametrize("latitude", [35, -35])
def test_long_waves_on_the_sphere_drift_west_at_beta_l_squared(latitude):
    rows, longitude = latitude + np.linspace(-10, 10, 21), np.arange(360.0)
    start = (
        1e-3
        * np.sin(np.radians(4 * longitude))
        * np.cos(np.radians(9 * (rows[:, None] - latitude)))
    )
    end = Propagator(Mesh.sphere(rows, 1.0, True), 40e3).run(start, start, 100 * DAY, [100 * DAY])[
        0
    ]
    turn = np.angle(np.fft.rfft(end[10])[4] / np.fft.rfft(start[10])[4]) / 4
    speed = turn * earth.RADIUS * np.cos(np.radians(latitude)) / (100 * DAY)
    assert speed == pytest.approx(earth.beta(latitude) * 40e3**2, rel=0.01)


def test_a_vortex_pair_follows_the_spectral_model_over_a_deep_resting_layer():
    layers = Layers((100.0, 1e9), (F**2 * RADIUS**2 / 100,), (0.0, 0.0))
    qg = QGModel(
        grid=Grid(96, 80, 96 * SPACING, 80 * SPACING), layers=layers, coriolis=F, time_step=1200
    )
    start = qg.state(np.stack([GRAVITY / F * PAIR, 0 * PAIR]))
    expected = F / GRAVITY * qg.advance(start, 5 * DAY).values[0] + PAIR.mean()
    found = PLANE.run(PAIR, expected, 5 * DAY, [5 * DAY])[0]
    assert np.std(found - expected) < 0.05 * np.std(expected - PAIR)


def test_running_backward_undoes_running_forward_to_better_than_second_order():
    errors = []
    for finer in (1, 2):
        start = resample(PAIR, finer * 80, finer * 96)
        model = Propagator(Mesh.plane(len(start), SPACING / finer, F), RADIUS)
        later = model.run(start, start, 3 * DAY, [3 * DAY])[0]
        back = model.run(later, start, -3 * DAY, [-3 * DAY])[0]
        errors.append(np.std(back - start) / np.std(later - start))
    assert errors[0] < 0.1
    assert np.log2(errors[0] / errors[1]) > 2


def test_edges_and_coasts_take_the_given_values():
    start = PAIR.copy()
    start[30:35, 30:36] = np.nan
    found = PLANE.run(start, start + 0.04, 4 * DAY, [DAY])[0]
    np.testing.assert_array_equal(np.isnan(found), np.isnan(start))
    for edge in (np.s_[0], np.s_[:, -1], np.s_[29, 30:36]):
        np.testing.assert_allclose(found[edge], start[edge] + 0.01, atol=1e-8)


def test_an_impossible_flow_is_refused():
    with pytest.raises(BlowUpError, match="units"):
        PLANE.run(1e4 * PAIR, PAIR, DAY, [DAY])
