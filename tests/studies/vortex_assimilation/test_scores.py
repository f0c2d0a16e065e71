import numpy as np
import pytest
from eddybook.studies.vortex_assimilation import scores
from eddybook.studies.vortex_assimilation.fields import integral_scales, mean_squares
from eddybook.studies.vortex_assimilation.ocean import GRID
from eddybook.studies.vortex_assimilation.real_map import matched
from eddybook.studies.vortex_assimilation.settings import Settings


def test_one_wave_has_its_own_mean_squares_and_scale():
    k = 2 * np.pi * 5 / GRID.length_x
    wave = np.cos(0.6 * k * GRID.x + 0.8 * k * GRID.y[:, None])
    psi = np.array([2 * wave + 7, 0 * wave])
    np.testing.assert_allclose(mean_squares(psi), [1, k**2, k**4])
    np.testing.assert_allclose(integral_scales(np.array([psi] * 4)), 3840 / 5 / (2 * np.pi))


def test_an_error_ratio_is_of_rms_values_and_against_the_best_rival_in_those_weeks():
    squares = {"ours": [36] * 8, "early": [1] * 4 + [16] * 4, "late": [100] * 4 + [9] * 4}
    runs = {(name,): {"error": np.outer(v, [0, 1, 0])[None]} for name, v in squares.items()}
    result = {"runs": runs, "scored": np.arange(4, 8)}
    assert scores.error_ratio(result, "velocity", *runs) == pytest.approx((2, 0))
    assert scores.error_ratio(result, "velocity", *runs, weeks=range(4)) == pytest.approx((6, 0))


def test_forecasts_are_paired_by_the_week_of_their_start():
    def run(squares):
        errors = np.multiply.outer(list(squares.values()), np.ones((9, 3)))
        return {"starts": np.array([list(squares)]), "forecasts": errors[None]}

    runs = {("vortex", 9): run({3: 4, 7: 8}), ("grid", 22): run({1: 50, 3: 1, 7: 2})}
    assert scores.forecast_ratio({"runs": runs, "verified": [3, 7]}, 8) == pytest.approx((2, 0))


def test_an_error_covers_the_scatter_between_truths():
    steady = np.ones((3, 8))
    ratio = scores.ratio_of_rms(steady * [[1], [4], [9]], steady)
    assert ratio == pytest.approx((2, 1 / np.sqrt(3)))


def test_a_lead_is_that_of_the_mean_curve_and_always_has_an_error():
    leads = np.arange(9)
    assert scores.first_lead(leads - np.array([[0.5], [3.5], [6.5]])) == pytest.approx((4, 3**0.5))
    assert scores.first_lead(-np.ones((3, 9))) == pytest.approx((9, 1 / 3))


def test_the_paper_profile_scores_the_last_of_three_years():
    settings = Settings("paper", 105, 0.25, 75)
    assert list(settings.scored) == list(range(105, 157))
    assert settings.truths >= 3
    assert settings.truths * len(settings.verified) >= 52
    assert list(settings.shown) == [13 * quarter for quarter in range(1, 13)]


def test_a_match_needs_the_same_sign_and_uses_each_of_our_eddies_once():
    def eddies(longitudes, signs):
        places = {"longitude": np.array(longitudes), "latitude": np.full(len(signs), 60.0)}
        return places | {"sign": np.array(signs), "effective_radius": 50e3}

    ours = eddies([359.9, 20, 40], [1, 1, -1])
    theirs = eddies([0.5, 0.2, 20, 41], [1, 1, -1, -1])  # a degree is 56 km
    assert matched(ours, theirs).tolist() == [False, True, False, False]
