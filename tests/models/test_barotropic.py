from dataclasses import replace

import numpy as np
import pytest
from eddybook.earth import DAY, RADIUS
from eddybook.estimation.barotropic.terms import Fields
from eddybook.models.barotropic import Barotropic
from eddybook.models.mesh import Mesh

SIDE, BETA, F = 2e6, 2e-11, 1e-4


def basin(points, **options):
    y, x = np.mgrid[:points, :points] * SIDE / (points - 1)
    mesh = Mesh.plane(points, y[1, 0], F, BETA)
    mesh = replace(mesh, coriolis=F + BETA * mesh.y)
    return Barotropic(mesh, np.full(x.shape, 4000.0), **options), x, y


def carry(model, start, duration, boundary=None, forcing=0.0):
    state = start.reshape(-1, 1)
    edges = (0 * state,) * 2 if boundary is None else [b.reshape(-1, 1) for b in boundary]
    return model.advance(state, duration, edges, (0 * state + forcing,) * 2).reshape(start.shape)


@pytest.mark.parametrize("conserving", [False, True])
@pytest.mark.parametrize("relief", [False, True])
def test_a_basin_mode_converges_at_second_order(conserving, relief):
    wavenumber = np.pi * np.hypot(1, 2) / SIDE
    frequency, errors = BETA / (2 * wavenumber), []
    for points in (21, 41):
        model, x, y = basin(points, conserving=conserving, time_step=10 * DAY / (points - 1))
        if relief:  # a slope stands in for β, and is gentle, so that the two forms agree
            mesh = replace(model.mesh, coriolis=np.full(points, 1e4 * F))
            model = replace(model, mesh=mesh, depth=4000 * np.exp(-BETA * y / (1e4 * F)))
        envelope = np.sin(np.pi * x / SIDE) * np.sin(2 * np.pi * y / SIDE)
        found = carry(model, envelope * np.cos(wavenumber * x), 10 * DAY)
        errors.append(
            np.abs(found - envelope * np.cos(wavenumber * x + frequency * 10 * DAY)).max()
        )
    assert errors[1] < 0.02
    assert errors[0] / errors[1] == pytest.approx(4, rel=0.1)


def test_a_steady_wind_gives_sverdrups_interior():
    model, x, y = basin(81, drag=4e-7, time_step=DAY)
    forcing = 1e-19 * np.sin(np.pi * y / SIDE)
    height = model.response(np.broadcast_to(forcing, (400, *x.shape)))[-1]
    np.testing.assert_allclose(height[40, 30:], (forcing * (x - SIDE) / BETA)[40, 30:], rtol=0.04)


def test_boundary_values_carry_a_free_wave_through():
    model, x, y = basin(41, time_step=DAY / 8)
    k = 2 * np.pi / 3e6

    def wave(time):
        return np.cos(k * x + BETA / (2 * k) * time) * np.cos(k * y)

    state = wave(0)
    for n in range(20):
        state = carry(model, state, DAY / 4, (wave(n * DAY / 4), wave((n + 1) * DAY / 4)))
    assert np.abs(wave(5 * DAY) - wave(0)).max() > 1
    np.testing.assert_allclose(state, wave(5 * DAY), atol=0.02)


@pytest.mark.parametrize("periodic", [False, True])
def test_the_conserving_form_keeps_its_energy_over_rough_relief(rng, periodic):
    mesh = Mesh.sphere(np.arange(-50.0, -20, 2), 20.0, periodic)
    depth = rng.uniform(500, 5000, (15, 18))
    depth[6, 7] = np.nan
    model = Barotropic(mesh, depth, conserving=True)
    state = (rng.standard_normal(depth.shape) * model.interior)[model.wet]
    weight = (mesh.dx[:, None] / depth)[model.interior]
    later = np.linalg.matrix_power(model.transition(10 * DAY), 20) @ state
    energies = [-np.sum(weight * s[model.free] * (model.vorticity @ s)) for s in (state, later)]
    assert np.abs(later - state).max() > 1
    assert energies[1] == pytest.approx(energies[0], rel=1e-9)


def test_the_data_s_terms_match_a_spherical_harmonic_and_the_model():
    latitude = np.arange(20.0, 50, 0.5)
    north, east = np.radians(latitude)[:, None], np.radians(np.arange(0, 40, 0.5))
    height = np.cos(north) ** 3 * np.sin(3 * east)[None, None]
    depth = 4000 + 500 * np.sin(4 * north + 5 * east)
    mesh = Mesh.sphere(latitude, 0.5, False)
    fields = Fields(mesh, np.zeros(1), depth, height, np.cos(north) + 0 * height, 0 * height)
    model = Barotropic(mesh, depth)
    inside, scale = model.interior, mesh.coriolis[:, None] / (1025 * 9.81 * depth)
    expected = -12 * height[0][inside] / RADIUS**2
    np.testing.assert_allclose(fields.laplacian[0][inside], expected, rtol=1e-3)
    np.testing.assert_allclose(model.vorticity @ height.ravel(), expected, rtol=1e-3)
    np.testing.assert_allclose(
        fields.curl[0][inside], (2 * scale * np.sin(north) / RADIUS)[inside], 1e-3
    )
    np.testing.assert_allclose(
        fields.advection[0][inside], model.advection @ height.ravel(), atol=1e-20
    )
