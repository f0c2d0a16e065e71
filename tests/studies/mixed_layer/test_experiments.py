import numpy as np
import pytest
from eddybook.earth import DAY, YEAR
from eddybook.studies.mixed_layer import region
from eddybook.studies.mixed_layer.assimilation import mean_misfit, redness
from eddybook.studies.mixed_layer.climate import LATITUDE, MAP_DAYS, WEEKS
from eddybook.studies.mixed_layer.noise_free import planted_flux, random_walk_smoother
from eddybook.studies.mixed_layer.real_cycle import lead_in_days
from eddybook.studies.mixed_layer.two_step import SstMaps
from scipy import signal


def test_the_area_mean_weights_each_sea_cell_by_its_area():
    wet = region.model().wet
    rows, _ = np.nonzero(wet)
    expected = np.average(LATITUDE[rows], weights=region.model().mesh.dx[rows])
    for land in (np.nan, 1e6):
        assert region.area_mean(np.where(wet, LATITUDE[:, None], land)) == pytest.approx(expected)


def test_the_annual_cycle_follows_the_calendar_of_the_last_two_years():
    months = np.array([date.month for date in region.DATES.tolist()], float)
    months[: WEEKS - 104] = 99
    maps = months[:, None, None] * np.ones(region.model().wet.shape)
    np.testing.assert_allclose(region.annual_cycle(maps), np.arange(1, 13))


def test_the_planted_flux_has_two_patterns_and_can_lose_its_weather(rng):
    phase = 2 * np.pi * DAY * MAP_DAYS[:-1, None, None] / YEAR
    mean, annual, stormy, weak = rng.standard_normal((4, 5, 6))
    seasons = 50 * mean + 100 * annual * np.cos(phase)
    flux = seasons + 30 * stormy * (-1.0) ** np.arange(WEEKS)[:, None, None]
    np.testing.assert_allclose(planted_flux(flux, weather=True)[1], flux[:52], atol=1e-8)
    np.testing.assert_allclose(planted_flux(flux, weather=False)[1], seasons[:52], atol=3)
    found_mean, planted = planted_flux(flux + weak * np.sin(phase), weather=True)
    assert np.linalg.matrix_rank((planted - found_mean).reshape(52, -1), tol=1e-6) == 2


def test_the_mean_misfit_skips_a_week_only_if_both_its_maps_are_doubtful():
    errors, misfit = np.ones((WEEKS + 1, 1, 1)), np.zeros((WEEKS, 1, 1))
    errors[10:12] = 2
    misfit[9:12, 0, 0], misfit[104:] = (1, 1000, 2), 1000
    assert mean_misfit(misfit, SstMaps(0 * errors, errors)) == pytest.approx(3 / 103)


@pytest.mark.parametrize("memory", [0, 0.5])
def test_redness_is_that_of_an_autoregression(rng, memory):
    series = signal.lfilter([1], [1, -memory], rng.standard_normal(200_000))
    power = 1 / np.abs(1 - memory * np.exp(2j * np.pi * np.arange(33) / 64)) ** 2
    # Removing each segment's mean takes a sixth of the power from the lowest frequency.
    assert redness(series) == pytest.approx(power[1:4].mean() / power[17:].mean(), rel=0.08)


def test_the_smoother_damps_a_wave_by_the_square_of_the_filters_response():
    wave = np.cos(0.7 * np.arange(200))
    response = np.abs(0.5 / (1 - 0.5 * np.exp(-0.7j))) ** 2
    found = random_walk_smoother(wave, 0.5)
    np.testing.assert_allclose(found[50:-50], response * wave[50:-50], atol=1e-10)


def test_a_cycle_that_peaks_a_month_sooner_leads_by_a_month():
    cycle = np.cos(2 * np.pi * np.arange(12) / 12 - 3)
    assert lead_in_days(np.roll(cycle, -1), cycle) == pytest.approx(YEAR / DAY / 12)


def test_the_usual_depth_never_falls_far_below_its_shallowest_month():
    assert np.all(region.usual_depth() > 0.5 * region.climate().field("mld").min(axis=0))
