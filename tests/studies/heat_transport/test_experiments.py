import numpy as np
import pytest
from eddybook.book.cache import load, save
from eddybook.diagnostics import flow
from eddybook.estimation.super_resolution.stochastic_model import fit_mean_stochastic_model
from eddybook.experiment import Workers
from eddybook.models.grid import Grid
from eddybook.studies.heat_transport import posterior, rivals, survey
from eddybook.studies.heat_transport.example import whole_plane
from eddybook.studies.heat_transport.settings import Settings
from eddybook.studies.heat_transport.trials import (
    Trial,
    estimate,
    observe,
    run_trials,
    score,
    truncated,
)
from eddybook.studies.heat_transport.truth import SNAPSHOTS, WIDE, band, pack, true_flux, unpack

GRID = Grid(32, 32, 2 * np.pi, 2 * np.pi)
BAND = band(6)


@pytest.fixture
def modes(rng):
    """A flow [time, mode, layer] whose lower layer is a fixed multiple of the upper."""
    upper = rng.standard_normal((40, len(BAND.kx), 2)).view(complex)
    return upper * [1, 0.3 * np.exp(-0.7j)]


@pytest.fixture
def known(modes):
    model = fit_mean_stochastic_model(modes, BAND, 1.0)
    return {"turnover": 1.0, "model": pack(model), "samples": BAND.fields(modes, 32, 32)[:, 0]}


def widened(modes):
    wide = np.zeros((len(modes), len(WIDE.kx), 2), complex)
    wide[:, WIDE.within(6, 6)] = modes
    return wide


def test_true_flux_of_one_wave_with_a_phase_lag():
    x = GRID.x + 0 * GRID.y[:, None]
    psi = np.array([2 * np.cos(3 * x), 0.5 * np.cos(3 * x - 0.7)])
    assert true_flux(psi, GRID) == pytest.approx(0.4 * 3 * 2 * 0.5 * np.sin(0.7) / 2)


def test_a_packed_model_survives_the_cache(modes, tmp_path):
    model = fit_mean_stochastic_model(modes, BAND, 1.0)
    save(tmp_path / "model.npz", pack(model), packed=True)
    found = unpack(load(tmp_path / "model.npz"))
    assert found.band == model.band
    np.testing.assert_array_equal(found.typical_modes, model.typical_modes)
    np.testing.assert_array_equal(found.rate, model.rate)


@pytest.mark.parametrize("literal", [False, True])
def test_the_noise_is_the_stated_share_of_the_kinetic_energy(known, rng, literal):
    calm = known | {"samples": np.zeros((2000, 32, 32))}
    noise, variance = observe(calm, 4, 0.05, rng, literal)
    power = (np.abs(np.fft.fft2(noise, norm="forward")) ** 2).mean(axis=0)
    k = np.fft.fftfreq(8, 1 / 8)
    size = noise.var() if literal else np.sum((k**2 + k[:, None] ** 2) * power) / 2
    assert size == pytest.approx(0.05 * unpack(known["model"]).kinetic_energy, rel=0.02)
    assert power.mean() == pytest.approx(variance, rel=0.02)


@pytest.mark.parametrize("method", ["OI", "MSM"])
def test_a_fine_clean_network_recovers_a_flow_of_one_eof(modes, known, rng, method):
    run = estimate(Trial(method, "low", 8, 6, repeats=2), known, widened(modes[5:]), 1e-12, rng)
    scores = score(run, run["flux"])
    assert [scores[name][0] for name in ("correlation", "error")] == pytest.approx([1, 0], abs=1e-3)
    psi = BAND.fields(modes[5:], 32, 32)
    np.testing.assert_allclose(run["flux"], [true_flux(one, GRID) for one in psi], rtol=1e-4)
    u, v = flow.velocity(psi, GRID)
    energy = (u**2 + v**2).mean(axis=(2, 3)) @ [0.2, 0.8] / 2
    np.testing.assert_allclose(run["energy"], energy, rtol=1e-4)


def test_the_whole_plane_holds_each_mode_once_and_makes_a_real_field(known):
    model = unpack(known["model"])
    zonal, meridional, structure, _, _ = whole_plane(model)
    assert len(set(zip(zonal, meridional, strict=True))) == len(zonal) == 13**2 - 1
    field = np.exp(1j * (zonal * GRID.x[3] + meridional * GRID.y[5])) @ structure[..., 0]
    np.testing.assert_allclose(field, BAND.fields(model.structure[..., 0], 32, 32)[:, 5, 3])


def test_the_observed_coefficient_is_the_sum_of_its_aliases(rng):
    amplitudes = rng.standard_normal((4, 30)) * [[1], [3], [1], [1]]
    waves = [2 * np.cos(k * GRID.x + m * GRID.y[:, None]) for k, m in survey.ALIASES]
    found = survey.aliasing_example(np.tensordot(amplitudes.T, waves, 1))
    np.testing.assert_allclose(found["members"], amplitudes[:, -25:])
    np.testing.assert_allclose(found["observed"], amplitudes[:, -25:].sum(axis=0))
    power = (amplitudes**2).mean(axis=1)
    assert found["variance_ratio"] == pytest.approx(power[1] / power[0])


def test_scrambled_maps_keep_the_spectrum_and_the_flux_but_no_skill(modes, known, rng):
    maps = known["samples"]
    spectra = [np.abs(np.fft.fftn(one)) for one in (maps, rivals.scrambled(maps, rng))]
    np.testing.assert_allclose(*spectra, atol=1e-8)
    run = estimate(Trial("OI", "low", 8, 6, 1, "scrambled"), known, widened(modes), 1e-12, rng)
    scores = score(run, BAND.heat_flux(modes).sum(axis=1))
    wanted = {"share": 1, "correlation": 0, "error": 2**0.5}
    assert {name: scores[name][0] for name in wanted} == pytest.approx(wanted, abs=0.05)


def test_truncated_maps_keep_only_the_modes_below_the_nyquist_wavenumber(modes, known):
    wanted = band(3).fields(modes[:, BAND.within(3, 3)], 32, 32)[:, 0]
    np.testing.assert_allclose(truncated(known["samples"], 4), wanted, atol=1e-10)


def test_the_regression_shares_a_coefficient_among_its_aliases_by_their_energy(rng):
    """Modes (1, 0) and (5, 0) look alike on four points, so Wiener's weights are 4/5 and 1/5."""
    wide = band(5)
    zonal, meridional = wide.index
    size = (meridional == 0) * (2.0 * (zonal == 1) + 1.0 * (zonal == 5))
    modes = rng.standard_normal((4000, len(size), 2)).view(complex) * size[:, None] * [1, 0.5j]
    maps = wide.fields(modes, 4, 4)[:, 0] + 1e-3 * rng.standard_normal((4000, 4, 4))
    found = rivals.regression(wide, maps[:3900], modes[:3900], maps[3900:])[:, size > 0]
    wanted = modes[3900:, size > 0].sum(axis=1, keepdims=True) * [[0.8], [0.2]]
    assert np.abs(found - wanted).mean() < 0.04 * np.abs(wanted).mean()


def test_errors_allow_for_the_climatology(modes, known, rng):
    """OI's flux goes as the lower layer's amplitude, so refits that differ in it set the error."""
    factors = np.array([0.8, 0.9, 1, 1.1, 1.2])
    refits = [pack(fit_mean_stochastic_model(modes * [1, f], BAND, 1.0)) for f in factors]
    truth = {"known": known, "refits": refits, "modes": widened(modes)}
    truth["flux"] = BAND.heat_flux(modes).sum(axis=1)
    trials, settings = {"OI": Trial("OI", "low", 8, 6, 1)}, Settings("paper", 1e-12, 1)
    found = run_trials(trials, {"low": truth}, settings, rng, Workers(1), "")["OI"]["share"]
    np.testing.assert_allclose(found, [1, factors.std(ddof=1) / 5**0.5], rtol=1e-3)


def test_scores_of_a_posterior_whose_errors_are_known(rng):
    flux = 5 + 2 * rng.standard_normal(SNAPSHOTS * 20_000)
    mean = flux.reshape(-1, SNAPSHOTS)[:, -1] + rng.standard_normal(20_000)
    scores = posterior.score({"mean": mean, "deviation": 1.0, "constant": 5.0}, flux)
    wanted = {"mean": 1, "error": 0.5, "correlation": 0.8**0.5, "coverage": 0.9, "constant": 1}
    assert {name: value for name, (value, _) in scores.items()} == pytest.approx(wanted, abs=0.01)
