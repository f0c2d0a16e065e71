from dataclasses import replace

import numpy as np
import pytest
from eddybook.earth import DAY, HEAT_CAPACITY, WEEK, YEAR
from eddybook.estimation.eofs import Modes
from eddybook.models.mesh import Mesh
from eddybook.models.mixed_layer import Forcing, MixedLayer
from eddybook.numerics.harmonics import SeasonalCycle
from eddybook.studies.mixed_layer import optimal_average as appendix
from eddybook.studies.mixed_layer.mean_height import height_correction
from eddybook.studies.mixed_layer.two_step import FilterSettings, SstMaps, two_step_filter
from scipy import signal

Y, X = np.mgrid[:11, :13] / 10
MODEL = MixedLayer(mesh=Mesh.plane(11, 50e3, 1e-4), wet=np.ones(Y.shape, bool))


def history(forcing, fluxes, temperature):
    maps, depth = [temperature], 50.0
    for flux in fluxes:
        run = MODEL.run(maps[-1], depth, replace(forcing, net_flux=flux), WEEK)
        maps.append(run.temperature)
        depth = run.depth
    return SstMaps(np.array(maps), np.full((len(maps), *Y.shape), 0.1))


def test_a_planted_flux_is_recovered():
    phase = 2 * np.pi * np.arange(52)[:, None, None] / 52
    planted = 150 * np.sin(phase) + 60 * np.cos(2 * phase) * (X - 0.6)
    forcing = Forcing(sunlight=120.0, stress_x=0.03, depth=50.0)
    sst = history(forcing, planted, 20 - Y)
    settings = FilterSettings(first_gain=0.9, other_gain=0.9, smoothing=0, residual_kept=1)
    found = two_step_filter(MODEL, forcing, sst, 50.0, settings)
    assert np.sqrt(np.mean((found.flux - planted) ** 2)) < 0.04 * planted.std()
    assert np.abs(found.flux - planted).mean() < np.abs(found.filtered_flux - planted).mean()


def test_smoothing_helps_where_the_depth_responds_to_the_flux():
    """The filter's depth lags with its flux, so the smoother's flux needs a depth of its own."""
    planted = 150 * np.sin(2 * np.pi * np.arange(52)[:, None, None] / 52) + 0 * X
    forcing = Forcing(sunlight=150.0, stirring=1.5e-6)
    settings = FilterSettings(first_gain=0.5, smoothing=0, residual_kept=1)
    found = two_step_filter(MODEL, forcing, history(forcing, planted, 20 + 0 * Y), 50.0, settings)
    heating = found.modes.expand(found.smoothed.mean)
    filters_depth = found.filtered_flux[1:] / found.modes.expand(found.amplitudes[1:])
    ours, *others = (
        np.abs(flux[-49:-3] - planted[-49:-3]).max()
        for flux in (found.flux, found.filtered_flux, filters_depth * heating[1:])
    )
    assert ours < 0.6 * min(others)
    np.testing.assert_allclose(found.flux, HEAT_CAPACITY * found.depth * heating, rtol=1e-9)


@pytest.mark.parametrize("gain", [0.2, 0.8])
def test_the_stated_gain_is_the_one_applied(gain):
    warming = np.r_[np.zeros(5), np.ones(20)].cumsum()[:, None, None] + 0 * Y
    settings = FilterSettings(first_gain=gain, smoothing=0)
    sst = SstMaps(warming, 0 * warming + 0.3)
    found = two_step_filter(MODEL, Forcing(depth=50.0), sst, 50.0, settings)
    heating = found.modes.expand(found.amplitudes)[4:8, 5, 5] * WEEK
    np.testing.assert_allclose(heating, 1 - (1 - gain) ** np.arange(1, 5))


def test_a_planted_height_error_is_recovered():
    error = 0.02 * np.sin(2 * np.pi * X / 1.2) * np.sin(np.pi * Y) ** 2
    sst = 20 - 5 * Y
    # The model's own advection, not the fit's matrix, makes the misfit.
    run = MODEL.run(sst, 50.0, Forcing(height=error, depth=50.0), 3600)
    found, share = height_correction((run.temperature - sst) / 3600, sst, MODEL.mesh, 1.0)
    slope, true = (field[1:-1, 2:] - field[1:-1, :-2] for field in (found, error))
    assert share > 0.999
    assert np.abs(slope - true).max() < 0.1 * np.abs(true).max()
    small, share = height_correction((run.temperature - sst) / 3600, sst, MODEL.mesh, 0.002)
    assert np.sqrt(np.mean(small**2)) == pytest.approx(0.002)
    assert 0.1 < share < 0.9


def test_local_weights_ignore_a_bad_corner(rng):
    modes = Modes.of(rng.standard_normal((30, *Y.shape)), 3, smoothing=1)
    flat = modes.patterns.reshape(3, -1)
    np.testing.assert_allclose(np.triu(flat @ flat.T, 1), 0, atol=1e-10)
    field = modes.expand(np.array([1.0, -2, 3])) + 50 * (X + Y < 0.3)
    variance = np.where(X + Y < 0.3, 1e8, 1)
    np.testing.assert_allclose(modes.project(field, variance), [1, -2, 3], atol=1e-4)
    assert np.abs(modes.project(field) - [1, -2, 3]).max() > 0.5


def test_the_optimal_average_has_the_error_that_it_states(rng):
    weeks, per_week, shape = 520, 56, (4, 5)
    kept = np.exp(-WEEK / per_week / appendix.MEMORY)
    shocks = rng.standard_normal((weeks * per_week, *shape)) * np.sqrt(3.4 * (1 - kept**2))
    season = 18 + 6 * np.sin(2 * np.pi * np.arange(len(shocks)) * WEEK / per_week / YEAR)
    sst = signal.lfilter([1], [1, -kept], shocks, axis=0) + season[:, None, None]
    seen = rng.random(sst.shape) < 2 / per_week
    images = ((sst + rng.standard_normal(sst.shape)) * seen).reshape(weeks, per_week, *shape)
    counts = seen.reshape(images.shape).sum(axis=1)
    found, error = appendix.optimal_average(images.sum(axis=1) / np.maximum(counts, 1), counts)
    true = sst[per_week // 2 : -per_week // 2].reshape(weeks - 1, per_week, *shape).mean(axis=1)
    scaled = (found[1:-1] - (true[1:] + true[:-1]) / 2) / error[1:-1]
    for chosen in (counts[1:-1] == 0, counts[1:-1] >= 3):
        assert scaled[chosen].std() == pytest.approx(1, abs=0.06)


def test_harmonics_need_most_of_a_year():
    seconds = DAY * np.arange(400)
    cycle = 3 + np.cos(2 * np.pi * seconds / YEAR + 1) + 0.5 * np.sin(4 * np.pi * seconds / YEAR)
    series = np.column_stack([cycle, cycle, np.nan * cycle])
    series[50:90, 0] = series[100:, 1] = np.nan
    fitted = SeasonalCycle.fit(seconds, series)(seconds)
    np.testing.assert_allclose(fitted[:, 0], cycle)
    np.testing.assert_allclose(fitted[:, 1], cycle[:100].mean())
    assert np.isnan(fitted[:, 2]).all()
