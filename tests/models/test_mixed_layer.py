from dataclasses import replace

import numpy as np
import pytest
from eddybook import BlowUpError
from eddybook.earth import DAY, DENSITY, GRAVITY, HEAT_CAPACITY, WEEK
from eddybook.models.mesh import Mesh
from eddybook.models.mixed_layer import Forcing, MixedLayer

SPACING = 50e3
Y, X = SPACING * np.mgrid[:13, :15]
COLUMN = MixedLayer(mesh=Mesh.plane(1, 1.0, 1e-4), wet=np.ones((1, 1), bool), decay_depth=np.inf)
BUOYANCY = GRAVITY * COLUMN.expansion


def plane(f, **physics):
    return MixedLayer(mesh=Mesh.plane(13, SPACING, f), wet=np.ones(Y.shape, bool), **physics)


@pytest.mark.parametrize("f", [1e-4, -1e-4])
@pytest.mark.parametrize("along", ["x", "y"])
def test_steady_transports_carry_a_uniform_gradient(f, along):
    gradient = 2e-6
    forcing = Forcing(height=1e-6 * X - 2e-6 * Y, stress_x=0.1, stress_y=0.05, depth=40.0)
    run = plane(f).run(15 + gradient * {"x": X, "y": Y}[along], 40.0, forcing, DAY)
    geostrophic = GRAVITY / f * {"x": 2e-6, "y": 1e-6}[along]
    ekman = {"x": 0.05, "y": -0.1}[along] / (DENSITY * f * 40)
    assert run.budget["geostrophic"][6, 7] == pytest.approx(-geostrophic * gradient * DAY, rel=1e-3)
    assert run.budget["ekman"][6, 7] == pytest.approx(-ekman * gradient * DAY, rel=1e-3)


@pytest.mark.parametrize("f", [1e-4, -1e-4])
def test_thermal_shear_converges_where_the_layer_thins(f):
    # With T = bx and h = h(y), Eq. 3 gives V = −α g h² b / 2f, so ∂h/∂t = α g h b h' / f.
    depth = 100 + 1e-4 * (Y - Y[6, 7])
    run = plane(f).run(15 + 1e-5 * X, depth, Forcing(), 7200)
    assert run.depth[6, 7] - 100 == pytest.approx(7200 * BUOYANCY * 100 * 1e-9 / f, rel=1e-3)


def test_diffusion_damps_a_wave_at_its_rate():
    k = 2 * np.pi / (15 * SPACING)
    model = plane(1e-4, expansion=1e-12)
    model = replace(model, mesh=replace(model.mesh, periodic=True))
    run = model.run(np.cos(k * X), 50 + np.cos(k * X), Forcing(), WEEK)
    assert -np.log(run.temperature[6, 0]) == pytest.approx(2000 * k**2 * WEEK, rel=0.02)
    assert -np.log(run.depth[6, 0] - 50) == pytest.approx(5000 * k**2 * WEEK, rel=0.02)


def test_a_front_in_a_jet_does_not_ring():
    front = np.where(X < 5 * SPACING, 20.0, 10.0)
    run = plane(1e-4).run(front, 50.0, Forcing(height=-1e-4 * Y, depth=50.0), 0.25 * DAY)
    assert run.temperature[6, 7] > 15
    assert 10 <= run.temperature.min() <= run.temperature.max() <= 20


def test_wind_deepens_as_the_root_of_time():
    run = COLUMN.run(15.0, 20.0, Forcing(stirring=1e-6), 30 * DAY)
    expected = np.sqrt(20**2 + 4 * 0.45 * 1e-6 * 30 * DAY / (BUOYANCY * 0.5))
    assert run.depth.item() == pytest.approx(expected)
    assert run.temperature.item() == pytest.approx(15 - 0.5 * np.log(expected / 20), abs=0.005)


def test_convection_deepens_at_a_steady_rate():
    run = COLUMN.run(15.0, 50.0, Forcing(net_flux=-200.0), 30 * DAY)
    rate = 0.2 * 200 / HEAT_CAPACITY / 0.5
    assert run.depth.item() == pytest.approx(50 + rate * 30 * DAY, rel=1e-3)


@pytest.mark.parametrize(("sunlight", "decay"), [(0.0, np.inf), (200.0, np.inf), (200.0, 60.0)])
def test_heating_shoals_to_the_depth_of_no_spare_energy(sunlight, decay):
    forcing = Forcing(stirring=1e-6, net_flux=80.0, sunlight=sunlight)
    model = replace(COLUMN, decay_depth=decay)
    assert model.run(15.0, 200.0, forcing, WEEK).depth.item() == pytest.approx(100)
    depth = model.run(15.0, 200.0, forcing, 20 * WEEK).depth.item()
    z = np.linspace(-depth, 0, 20001)
    light = sunlight * (0.62 * np.exp(z / 0.6) + 0.38 * np.exp(z / 20))
    work = (depth / 2 * (80 + light[0]) - np.trapezoid(light, z)) * BUOYANCY / HEAT_CAPACITY
    assert work == pytest.approx(0.45e-6 * np.exp(-depth / decay), rel=1e-3)


def test_the_budget_closes_and_the_edges_follow_the_paper(rng):
    wet = Y < X + 4 * SPACING
    model = replace(plane(1e-4), wet=wet, open_east=True)
    start = 15 + rng.standard_normal(Y.shape)
    noise = rng.standard_normal((4, 7, *Y.shape))
    forcing = Forcing(
        height=0.1 * noise[0],
        stress_x=0.1 * noise[1],
        stress_y=0.1 * noise[2],
        net_flux=100 * noise[3],
        stirring=1e-6,
        sunlight=100.0,
    )
    run = model.run(start, 30.0, forcing, WEEK)
    assert all(np.abs(term[wet]).max() > 1e-3 for term in run.budget.values())
    np.testing.assert_allclose(sum(run.budget.values()), run.temperature - start, atol=1e-12)
    np.testing.assert_allclose(run.mean_flux[wet], 100 * noise[3].mean(axis=0)[wet])
    np.testing.assert_array_equal(run.temperature[:, -1], run.temperature[:, -2])
    np.testing.assert_array_equal(run.depth[0, 2:-1], run.depth[1, 2:-1])
    assert not run.budget["geostrophic"][wet & ~model.interior].any()
    assert np.isnan(run.temperature[~wet]).all()


def test_an_absurd_current_is_an_error():
    with pytest.raises(BlowUpError, match="units"):
        plane(1e-4).run(15.0, 50.0, Forcing(height=X), DAY)
