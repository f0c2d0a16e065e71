import numpy as np
import pytest
from eddybook.book.cache import load, save
from eddybook.diagnostics import flow
from eddybook.estimation.super_resolution.stochastic_model import fit_mean_stochastic_model
from eddybook.models.grid import Grid
from eddybook.studies.heat_transport import posterior, spekf_units, survey
from eddybook.studies.heat_transport.example import whole_plane
from eddybook.studies.heat_transport.trials import Trial, estimate, observe
from eddybook.studies.heat_transport.truth import SNAPSHOTS, band, pack, true_flux, unpack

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
    run = estimate(Trial(method, "low", 8, 6, repeats=2), known, 1e-12, 5, rng.spawn(2))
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


@pytest.mark.parametrize("runaway", [1.1, np.inf, np.nan])
def test_a_runaway_is_never_the_best(runaway):
    shares = [
        spekf_units.stable_share({"share": np.array([value, value / 10]), "energy": energy}, 1.0)
        for value, energy in ((0.9, np.array([0.5, runaway])), (0.3, 0.9), (0.2, 0.5))
    ]
    best = spekf_units.best_share({"rms": np.array(shares[:2]), "shear": np.array(shares[2:])})
    np.testing.assert_allclose(best, [0.3, 0.03])


def test_scores_of_a_posterior_whose_errors_are_known(rng):
    flux = 5 + 2 * rng.standard_normal(SNAPSHOTS * 20_000)
    mean = flux.reshape(-1, SNAPSHOTS)[:, -1] + rng.standard_normal(20_000)
    scores = posterior.score({"mean": mean, "deviation": 1.0, "constant": 5.0}, flux)
    wanted = {"mean": 1, "error": 0.5, "correlation": 0.8**0.5, "coverage": 0.9, "constant": 1}
    assert {name: value for name, (value, _) in scores.items()} == pytest.approx(wanted, abs=0.01)
