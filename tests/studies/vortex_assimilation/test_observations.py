import numpy as np
import pytest
from eddybook.diagnostics.flow import apply_in_fourier_space
from eddybook.studies.vortex_assimilation.cycle import Setup, choose_ssh, scatter
from eddybook.studies.vortex_assimilation.observations import FLOATS, observe
from eddybook.studies.vortex_assimilation.ocean import OCEAN, taper


@pytest.mark.parametrize(
    ("waves", "gain"),
    [((10, 0), 1), ((100, 100), 0), ((64, 0), (1 / 30 - 1 / 60) / (1 / 30 - 1 / 364))],
)
def test_taper_passes_long_waves_and_stops_short_ones(waves, gain):
    wave = np.cos(2 * np.pi * np.tensordot(waves, np.indices((256, 256)), 1) / 256)
    np.testing.assert_allclose(
        apply_in_fourier_space(wave, taper(OCEAN.grid)), gain * wave, atol=1e-12
    )


@pytest.fixture(scope="module")
def observed():
    """Two weeks of a long wave, which mapping leaves whole, under unit noise."""
    wave = np.cos(2 * np.pi * np.arange(256) / 256)
    return observe(np.broadcast_to(0.1 * wave, (2, 2, 256, 256)), 1.0, np.random.default_rng(0))


def test_the_ssh_error_is_the_noise_that_mapping_passes(observed):
    frequency = np.fft.fftfreq(256, 15.0)
    gain = np.interp(np.hypot(frequency, frequency[:, None]), [1 / 364, 1 / 30], [1, 0])
    assert observed.ssh_variance == pytest.approx(np.mean(gain**2), rel=0.03)
    assert observed.ssh_error_power.shape == (256, 129)
    assert observed.difference[:, *FLOATS.T].var() == pytest.approx(2.5e-5, rel=0.2)


@pytest.mark.parametrize(
    ("strategy", "number", "count", "at_floats"),
    [
        ("grid", 16, 256, 256),
        ("vortex", 9, 18, 0),
        ("hybrid", 5, 10 + 255, 255),  # one vortex is within 75 km of the lattice's corner
        ("argo", 0, 0, 0),
    ],
)
def test_each_strategy_observes_where_it_should(observed, strategy, number, count, at_floats):
    centres = np.array([[254, 2], [40, 40]])
    sets = choose_ssh(Setup(strategy, number, 105, 75, 75), observed, 1, centres)
    points = [point for group in sets for point in group.points.reshape(-1, 2)]
    assert len(points) == count
    assert sum(not (point % 16).any() for point in points) == at_floats


def test_a_wider_berth_drops_more_of_the_hybrids_lattice(observed):
    _, lattice = choose_ssh(Setup("hybrid", 5, 105, 75, 180), observed, 1, np.array([[8, 8]]))
    assert len(lattice.points) == 256 - 4  # the corners of its cell are 170 km away


def test_random_points_are_as_many_as_asked_and_new_each_week(observed, rng):
    weeks = scatter(np.array([3000, 500]), rng)
    assert [len(np.unique(points, axis=0)) for points in weeks] == [3000, 500]
    np.testing.assert_allclose(weeks[0].mean(axis=0), 127.5, atol=5)
    (group,) = choose_ssh(Setup("random", 9, 105, 75, 75, scattered=weeks), observed, 1, None)
    np.testing.assert_array_equal(group.points[:, 0], weeks[0])
