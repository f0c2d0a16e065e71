"""Results that rounding once decided: each must follow its rule, however the sums are ordered."""

import numpy as np
import pytest
from eddybook import Grid
from eddybook.diagnostics import spectra
from eddybook.diagnostics.ocean_eddies import eddies_in_map
from eddybook.diagnostics.two_layer import Band
from eddybook.estimation.eofs import Modes
from eddybook.estimation.super_resolution.stochastic_model import fit_mean_stochastic_model
from eddybook.models.barotropic import Barotropic
from eddybook.models.mesh import Mesh
from eddybook.numerics import ties
from eddybook.numerics.harmonics import in_band
from eddybook.numerics.regrid import Regridder, box_average


@pytest.mark.parametrize("limit", [0.5, -200.0, 3e-12])
def test_a_tie_is_true_both_ways_and_a_real_difference_is_not(limit):
    near = limit * (1 + np.array([-1e-14, 0, 1e-14]))
    assert ties.within(near, limit, limit).all()
    assert not ties.at_least(limit - 1e-6 * abs(limit), limit)
    assert not ties.at_most(limit + 1e-6 * abs(limit), limit)
    assert not ties.at_least(np.nan, limit)


def test_whole_numbers_of_steps_are_not_rounded_up():
    assert [ties.steps_to_cover(0.1 * n, 0.1) for n in range(99)] == list(range(99))
    assert ties.steps_to_cover(1.0001, 0.1) == 11


def test_a_box_that_is_just_half_sea_is_kept_either_way_round(rng):
    old = np.arange(-60.0, 61, 2), np.arange(120.0, 291, 2)
    new = np.arange(-55.0, 56, 5), np.arange(125.0, 286, 5)
    sea = rng.random((61, 86)) < 0.5
    field = np.where(sea, rng.standard_normal(sea.shape), np.nan)
    means = box_average(field, old, new, 10)
    np.testing.assert_allclose(box_average(field.T, old[::-1], new[::-1], 10).T, means, atol=1e-12)
    # In whole square degrees, the count is exact.
    degrees = sea.repeat(2, axis=0).repeat(2, axis=1)
    area = np.array(
        [
            [degrees[j : j + 10, i : i + 10].sum() for i in range(1, 162, 5)]
            for j in range(1, 112, 5)
        ]
    )
    assert (area == 50).sum() > 10
    np.testing.assert_array_equal(np.isfinite(means), area >= 50)


def test_regridding_by_a_factor_of_one_and_a_half_does_not_depend_on_the_origin(rng):
    field, results = rng.standard_normal((30, 30)), []
    for origin in np.arange(0, 40, 1.7):
        old, new = origin + 0.1 * np.arange(30), origin + 0.3 + 0.15 * np.arange(15)
        results.append(Regridder((old, old), (new, new), False)(field))
    assert np.ptp(results, axis=0).max() < 1e-9


@pytest.mark.parametrize("step", [1.0, 0.1, 7.0, 9.9156])
def test_a_band_of_periods_includes_both_edges(step):
    for count in range(60, 400, 30):
        kept = np.flatnonzero(in_band(count, step, 3 * step, 30 * step))
        assert (kept[0], kept[-1]) == (count // 30, count // 3)


@pytest.mark.parametrize("length", [1.0, 0.7, 1e6, 2 * np.pi])
def test_a_mode_between_two_rings_goes_to_the_outer_one(length):
    grid = Grid(32, 64, length, 2 * length)
    for n in range(1, 30, 2):
        wave = np.cos(np.pi * n * grid.y[:, None] / length) + 0 * grid.x
        assert spectra.power_spectrum(wave, grid)[1].argmax() + 1 == (n + 1) // 2


def test_a_dipole_gets_its_sign_by_a_rule(rng):
    dipole = np.outer(np.ones(5), np.sin(np.linspace(-1, 1, 8)))
    for _ in range(20):
        maps = rng.standard_normal((12, 1, 1)) * dipole * (1 + 1e-15 * rng.standard_normal((5, 8)))
        assert Modes.of(maps, 1).patterns[0, 0, 0] > 0


def test_the_rounding_of_single_precision_maps_makes_no_modes(rng):
    maps = 20 + np.tensordot(rng.standard_normal((60, 3)), rng.standard_normal((3, 9, 9)), 1)
    maps = maps.astype(np.float32)
    assert len(Modes.of(maps - maps.mean(axis=0), 30).patterns) == 3


def test_vertical_eofs_get_their_phase_by_a_rule(rng):
    band = Band(3, 3, 2 * np.pi, 2 * np.pi, 0.2, 10.0)
    modes = rng.standard_normal((50, len(band.kx), 4)).view(complex)
    barotropic = (band.energy_weights @ fit_mean_stochastic_model(modes, band, 1.0).structure)[:, 0]
    np.testing.assert_allclose(barotropic, np.abs(barotropic), atol=1e-12)


def test_a_flat_bottom_just_at_the_shelfs_depth_is_all_predicted(rng):
    mesh = Mesh.sphere(np.arange(30.0, 40), 1.0, False)
    depth = 200 * (1 + 1e-15 * rng.standard_normal((10, 10)))
    assert Barotropic(mesh, depth).free.sum() == 64


@pytest.mark.parametrize("repeat", [False, True])
def test_an_eddy_centred_between_cells_is_found_once(repeat, rng):
    y, x = np.mgrid[:60, :60] - 29.5
    ssh, mesh = 0.3 * np.exp(-(x**2 + y**2) / 12), Mesh.plane(60, 20e3, 1e-4)
    found = [
        eddies_in_map(ssh * (1 + size * rng.standard_normal(x.shape)), mesh, 800e3, repeat)
        for size in (0, 1e-15, 1e-15, 1e-15)
    ]
    for eddies in found:
        np.testing.assert_allclose(eddies, found[0], rtol=1e-6)
    np.testing.assert_allclose(found[0][found[0][:, 2] > 0, :2], [[29.5, 29.5]])
