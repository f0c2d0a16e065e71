from pathlib import Path

import numpy as np
import pytest
import xarray as xr
from eddybook import Grid, InputError, Layers, QGModel, estimate_eddy_flux, fit_eddy_statistics
from eddybook.diagnostics.flow import velocity

MODEL = QGModel(
    grid=Grid(32, 48, 2 * np.pi, 3 * np.pi),
    layers=Layers((0.5, 0.5), (0.16,), (1.0, -1.0)),
    coriolis=1.0,
    linear_drag=4.0,
    time_step=0.004,
    nondimensional=True,
)
OCEAN = {"upper_fraction": 0.5, "deformation_radius": 0.2}


@pytest.fixture(scope="module")
def psi():
    return MODEL.run(MODEL.advance(MODEL.noise(np.random.default_rng(0), 0.1), 10), 0.08, 1500)


@pytest.fixture(scope="module")
def statistics(psi):
    return fit_eddy_statistics(psi[:1200], **OCEAN, max_wavenumber=12)


@pytest.fixture(scope="module")
def maps(psi):
    return psi[1200::3, 0, ::2, ::2]


@pytest.mark.parametrize("method", ["posterior", "msm", "spekf", "oi"])
def test_a_fine_network_recovers_the_flux(psi, statistics, maps, method):
    later = psi[1200::3].values
    true = 0.5 * np.mean(
        velocity(later[:, 0], MODEL.grid)[1] * (later[:, 0] - later[:, 1]), axis=(1, 2)
    )
    result = estimate_eddy_flux(maps, statistics, noise=0.01, method=method)
    assert float(result.flux.mean()) == pytest.approx(
        true.mean(), rel=0.35 if method == "oi" else 0.12
    )
    assert np.corrcoef(result.flux, true)[0, 1] > 0.5
    assert (
        xr.corr(
            result.psi[:, 1],
            psi[:, 1]
            .sel(x=result.x, y=result.y, method="nearest")
            .assign_coords(x=result.x, y=result.y),
        )
        > 0.65
    )


def test_pyqgs_layout_and_saved_statistics_give_the_same(psi, statistics, maps, tmp_path):
    shifted = psi.rename(layer="lev").assign_coords(
        x=psi.x + 0.1, time=(psi.time.values * 1e9).round().astype("m8[ns]")
    )
    pyqg = xr.Dataset({"p": shifted[:1200]}, attrs={"pyqg:delta": 1.0, "pyqg:rd": 0.2})
    fit_eddy_statistics(pyqg, max_wavenumber=12).to_netcdf(tmp_path / "statistics.nc")
    result = estimate_eddy_flux(
        shifted[1200::3, 0, ::2, ::2], xr.load_dataset(tmp_path / "statistics.nc"), noise=0.01
    )
    np.testing.assert_allclose(
        result.flux, estimate_eddy_flux(maps, statistics, noise=0.01).flux, rtol=1e-6
    )


def test_a_missing_map_widens_the_interval(statistics, maps):
    gappy = maps.where(abs(maps.time - maps.time[50]) > 0.6)
    error = estimate_eddy_flux(gappy, statistics, noise=0.01).flux_error
    assert error[50] > 1.5 * error[:40].median()


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda psi: psi[:20], "too short: 20 snapshots"),
        (lambda psi: psi[:2].interp(time=np.linspace(10.09, 10.15, 60)), "correlation times"),
        (lambda psi: psi[:, 0], "two layers"),
        (lambda psi: 0 * psi + psi.mean("x"), "no eddies"),
        (lambda psi: psi.drop_isel(time=5), "even steps"),
        (lambda psi: psi.where(psi.x > 0), "missing"),
    ],
)
def test_a_bad_record_is_named(psi, change, message):
    with pytest.raises(InputError, match=message):
        fit_eddy_statistics(change(psi[:100]), **OCEAN)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda maps: maps[:, :, ::3], "does not divide"),
        (lambda maps: maps[:, :12], "does not divide"),
        (lambda maps: maps[:1], "too short"),
        (lambda maps: maps + maps.std(), "domain mean"),
        (
            lambda maps: maps.assign_coords(time=maps.time.assign_attrs(units="days")),
            "times are in",
        ),
        (lambda maps: maps.where(maps.x > 0), "partly missing"),
    ],
)
def test_bad_maps_are_named(statistics, maps, change, message):
    with pytest.raises(InputError, match=message):
        estimate_eddy_flux(change(maps), statistics, noise=0.01)


def test_statistics_stored_in_format_1_still_open(maps):
    stored = xr.load_dataset(Path(__file__).parents[1] / "stored" / "eddy_statistics_1.nc")
    upper, lower = (stored.structure_real + 1j * stored.structure_imag).transpose("layer", ...)
    expected = (stored.k * stored.energy * (upper * lower.conj()).imag).sum()
    result = estimate_eddy_flux(maps, stored, noise=0.01)
    assert float(result.climatological_flux) == pytest.approx(float(expected))
