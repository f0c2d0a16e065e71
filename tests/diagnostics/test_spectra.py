import numpy as np
import pytest
from eddybook import Grid
from eddybook.diagnostics import spectra
from eddybook.diagnostics.flow import apply_in_fourier_space

GRID = Grid(64, 128, 100.0, 200.0)


def test_a_wave_puts_its_variance_at_its_wavenumber():
    wave = 3 * np.cos(2 * np.pi * (0.03 * GRID.x + 0.04 * GRID.y[:, None]))
    wavenumber, density = spectra.power_spectrum(wave, GRID)
    assert wavenumber[density.argmax()] == pytest.approx(0.05)
    assert density.sum() * wavenumber[0] == pytest.approx(4.5)


@pytest.mark.parametrize(
    "grid", [GRID, Grid(32, 32, 1.0, 1.0), Grid(15, 90, 1.0, 6.0), Grid(48, 9, 1.0, 3.7)]
)
def test_the_integral_is_the_variance_of_white_noise_on_any_grid(rng, grid):
    noise = 5 + rng.standard_normal((3, grid.ny, grid.nx))
    wavenumber, density = spectra.power_spectrum(noise, grid)
    assert density.sum() * wavenumber[0] == pytest.approx(noise.var(axis=(1, 2)).mean(), rel=1e-12)


def test_white_noise_rises_with_the_ring_s_length_just_as_far_as_the_rings_are_whole(rng):
    wavenumber, density = spectra.power_spectrum(rng.standard_normal((200, 128, 64)), GRID)
    level = density / (2 * np.pi * wavenumber * GRID.x[1] * GRID.y[1])
    last = spectra.whole_rings(GRID).stop
    np.testing.assert_allclose(level[8:last], 1, atol=0.2)
    assert level[last] < 0.75


def test_slope_of_a_planted_power_law(rng):
    field = apply_in_fourier_space(
        rng.standard_normal((30, 128, 64)), np.maximum(GRID.wavenumber, 0.01) ** -2.5
    )
    assert spectra.spectral_slope(*spectra.power_spectrum(field, GRID), 20, 4) == pytest.approx(
        -4, abs=0.1
    )


def test_coherence_is_the_signals_share_of_the_variance(rng):
    signal, noise = rng.standard_normal((2, 40, 128, 64))
    assert spectra.coherence(signal, 5 * (signal + 2 * noise), GRID)[1].mean() == pytest.approx(
        0.2, abs=0.01
    )


def test_first_fall_interpolates_the_first_crossing_only():
    assert spectra.first_fall(
        np.arange(5.0), np.array([1, 0.8, 0.4, 0.9, 0]), 0.5
    ) == pytest.approx(1.75)
    assert np.isnan(spectra.first_fall(np.arange(2.0), np.ones(2), 0.5))
