import numpy as np
import pytest
import xarray as xr
from eddybook import InputError, assimilate, regress
from eddybook.earth import DAY
from eddybook.estimation.barotropic import assimilation as barotropic_assimilation
from eddybook.estimation.barotropic import balance
from eddybook.estimation.barotropic.regression import MODELS
from eddybook.estimation.barotropic.terms import Fields
from eddybook.io.maps import Maps
from eddybook.models.barotropic import Barotropic
from eddybook.models.mesh import Mesh
from eddybook.numerics.harmonics import anomalies
from eddybook.numerics.random_fields import random_maps


def flat(data):
    return xr.DataArray(
        np.full((data.lat.size, data.lon.size), 4000.0), [data.lat, data.lon], attrs={"units": "m"}
    )


@pytest.fixture
def basin(rng):
    """A wind-driven basin for 200 days, on a grid with a coast all round."""
    axes = np.arange(26.0, 52, 2), np.arange(180.0, 216, 2)
    mesh, depth = Mesh.sphere(axes[0], 2.0, False), np.full((13, 18), 4000.0)
    stress = [0.1 * random_maps(rng, 400, 40, axes, (6, 8)).astype(float) for _ in "xy"]
    air = Fields(mesh, np.zeros(400), depth, np.empty(0), *stress)
    height = Barotropic(mesh, depth, 1 / (60 * DAY)).response(air.curl + air.zonal_stress)
    time = np.datetime64("2001-01-01", "ns") + np.arange(400) * np.timedelta64(12, "h")
    data = xr.Dataset(coords={"time": time, "lat": axes[0], "lon": axes[1]})
    for name, values, unit in zip(
        ("ssh", "taux", "tauy"), (height, *stress), ("m", "Pa", "Pa"), strict=True
    ):
        data[name] = ("time", "lat", "lon"), values, {"units": unit}
    return data


@pytest.mark.parametrize("model", ["3.17", "3.19", "3.20"])
def test_a_sverdrup_balance_is_accepted(windy, model):
    found = regress(windy.ssh[2::5], windy, model=model, relief=flat(windy)).isel(lat=3, lon=4)
    assert found.explained_variance > 0.999
    assert found.physical_coefficient.sel(term="curl") == pytest.approx(1, abs=0.01)
    assert found.p_value < 0.01


def test_the_neighbour_does_not_count_as_forcing(windy, rng):
    unforced = windy.ssh.copy(data=0.02 * rng.standard_normal(windy.ssh.shape).cumsum(axis=2))
    found = regress(unforced, windy)
    assert found.physical_coefficient.sel(term="ssh_west").mean() == pytest.approx(1, abs=0.03)
    assert found.explained_variance.mean() > 0.7
    assert (found.p_value < 0.05).mean() < 0.12


def test_the_time_dependent_balance_is_accepted_where_sverdrups_is_not(basin):
    full, steady = (regress(basin, model=m, relief=flat(basin)) for m in ("3.20", "3.19"))
    assert full.explained_variance.mean() > 0.8 > 0.5 > steady.explained_variance.mean()
    assert full.physical_coefficient.sel(term="curl").median() == pytest.approx(1, abs=0.1)


@pytest.mark.parametrize("model", MODELS)
def test_bands_of_latitude_change_nothing(basin, model, monkeypatch):
    basin["slp"] = (1010 + 50 * basin.taux.roll(time=99)).assign_attrs(units="hPa")
    whole = regress(basin.ssh[::8], basin, model=model)
    monkeypatch.setattr(balance, "VALUES_AT_ONCE", 1)
    xr.testing.assert_allclose(regress(basin.ssh[::8], basin, model=model), whole, atol=1e-9)
    assert ("pressure_x" in whole.term) == (model[:4] in ("3.15", "3.17", "3.18"))


def test_wind_on_another_grid_gives_the_stress_s_result(windy, run):
    windy["tauy"] = (windy.tauy + 0.3).assign_attrs(units="Pa")
    expected = regress(windy.ssh[2::5], windy, model="3.17")
    fine = windy.interp(lat=np.arange(30, 44.1, 0.5), lon=np.arange(190, 208.1, 0.5))
    speeds = np.linspace(0, 30, 3001)
    stresses = 1.22e-3 * np.where(speeds < 10, 1.14, 0.49 + 0.065 * speeds) * speeds**2
    v10 = fine.tauy.copy(data=np.interp(fine.tauy, stresses, speeds)).assign_attrs(units="m s**-1")
    wind = xr.Dataset({"u10": v10.copy(data=0 * v10.values), "v10": v10})
    wind.assign_coords(lon=wind.lon - 360).isel(lat=slice(None, None, -1)).to_netcdf("wind.nc")
    windy.ssh[2::5].to_netcdf("ssh.nc")
    status, _, errors = run("regress", "ssh.nc", "wind.nc", "-o", "out.nc", "--model", "3.17")
    assert (status, "Large and Pond" in errors) == (0, True)
    inner = {"lon": slice(2, -2), "term": 0}
    found = xr.load_dataset("out.nc").physical_coefficient[inner]
    np.testing.assert_allclose(found, expected.physical_coefficient[inner], rtol=0.01)


def test_land_and_the_equator_are_left_out(basin):
    shifted = basin.assign_coords(lat=basin.lat - 38, lon=basin.lon + 78)  # off Peru
    explained = regress(shifted.ssh[::8], shifted).explained_variance
    assert explained.sel(lat=slice(-4, 4)).isnull().all()
    assert explained.sel(lat=-10, lon=290).isnull()
    assert explained.sel(lat=-10, lon=270).notnull()


def test_assimilation_beats_the_data_and_persistence(basin, rng, monkeypatch):
    box = basin.isel(lat=slice(2, -2), lon=slice(3, -3))
    true = box.ssh[::4]
    noisy = true.copy(data=true + 0.01 * rng.standard_normal(true.shape)).drop_isel(time=[30, 31])
    noisy[50, 3:6, 3:6] = np.nan
    options = {"relief": flat(basin), "model_error": 0.7, "data_error": 1.0}
    found = assimilate(noisy, box, **options)
    true = true.sel(time=found.time)
    true = anomalies((true.time - true.time[0]).values / np.timedelta64(1, "s"), true.values)
    errors = {name: np.nanstd((found[name] - true)[:, 1:-1, 1:-1]) for name in found}
    assert errors["smoothed"] < errors["filtered"] < 0.8 * errors["observed"]
    assert found.explained_by_forecast > found.explained_by_persistence
    assert (found.smoothed_error <= found.filtered_error + 1e-9).all()
    assert found.filtered_error[50, 4, 4] > found.filtered_error[49, 4, 4]

    monkeypatch.setattr(barotropic_assimilation, "COVARIANCE_BYTES", 60 * 56 * 108**2)
    windowed = assimilate(noisy, box, **options)
    np.testing.assert_allclose(windowed.filtered, found.filtered, atol=1e-10)
    assert (windowed.smoothed_error >= found.smoothed_error - 1e-9).all()
    assert 0 < (windowed.smoothed - found.smoothed).std() < 0.3 * found.smoothed_error.mean()


def test_the_model_error_is_fitted_and_too_small_a_one_is_flagged(windy, rng, caplog):
    eddies = windy.ssh.copy(data=0.03 * rng.standard_normal(windy.ssh.shape).cumsum(axis=0))[::5]
    found = assimilate(eddies, windy).isel(time=slice(1, None), lat=slice(1, -1), lon=slice(1, -1))
    assert ((found.forecast - found.observed) / found.forecast_error).std() == pytest.approx(
        1, abs=0.4
    )
    assert found.explained_by_filter > found.explained_by_persistence > found.explained_by_forecast
    assert "--model-error" not in caplog.text
    assimilate(eddies, windy, model_error=1)
    assert "--model-error" in caplog.text


def test_patchy_forcing_is_reported_and_unused_pressure_is_ignored(windy, caplog):
    wind = windy.drop_vars("ssh").drop_isel(time=range(50, 90)).isel(lon=slice(6))
    pressure = (0 * windy.taux[:2] + 7).assign_attrs(units="furlongs").to_dataset(name="slp")
    regress(windy.ssh, [wind, pressure], model="3.19")
    assert "covers only 60% of the region" in caplog.text
    assert "missing at 38 of the 200 times" in caplog.text


def test_the_command_coarsens_a_box_that_is_too_large(basin, run, refused):
    basin = basin.isel(time=slice(0, 60, 4))
    basin.interp(lat=np.arange(26.25, 50, 0.5), lon=np.arange(180.25, 214, 0.5)).to_netcdf("in.nc")
    assert "--resolution" in refused("assimilate", "in.nc", "-o", "out.nc")
    status, output, _ = run("assimilate", "in.nc", "-o", "out.nc", "--resolution", 4)
    assert (status, "explained by forecast" in output) == (0, True)
    assert xr.load_dataset("out.nc").smoothed.shape == (15, 6, 8)


@pytest.mark.parametrize("method", [regress, assimilate])
def test_inputs_that_do_not_meet_are_refused(windy, method):
    forcing = windy.drop_vars("ssh")
    for other, words in (
        (forcing.assign_coords(time=windy.time + np.timedelta64(999, "D")), "overlap in time"),
        (forcing.assign_coords(lat=-windy.lat), "overlap in space"),
        (forcing.isel(time=slice(2)), "only 2 maps"),
        (forcing.rename(taux="a"), "--name tau_x"),
    ):
        with pytest.raises(InputError, match=words):
            method(windy.ssh, other)


def test_the_maps_are_not_read_again_for_each_band(windy, monkeypatch):
    reads, real = [], Maps.read
    monkeypatch.setattr(Maps, "read", lambda *args: (reads.append(1), real(*args))[1])
    regress(windy)
    in_one_band = len(reads)
    monkeypatch.setattr(balance, "VALUES_AT_ONCE", 1)
    regress(windy)
    assert len(reads) == 2 * in_one_band > 0
