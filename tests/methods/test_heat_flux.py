import numpy as np
import pandas as pd
import pytest
import xarray as xr
from eddybook import InputError, estimate_heat_flux
from eddybook.earth import GRAVITY, HEAT_CAPACITY, RADIUS, coriolis
from eddybook.methods import heat_flux

UNITS = {"sst": "degC", "tau_x": "Pa", "tau_y": "Pa", "shortwave": "W m-2", "mld": "m"}


def error(result, mooring):
    return result.net_heat_flux - mooring.planted.interp(time=result.time)


@pytest.fixture
def gridded(mooring):
    data = mooring.isel(time=slice(84)).expand_dims(lat=np.arange(35.0, 42), lon=np.arange(-4.0, 4))
    for name, unit in UNITS.items():
        data[name].attrs["units"] = unit
    return data.transpose("time", ...).copy(deep=True)


@pytest.mark.parametrize("step", ["1h", "1D", "7D"])
def test_a_planted_flux_is_recovered_from_any_sampling(mooring, step):
    result = estimate_heat_flux(mooring.resample(time=step).interpolate())
    assert result.sizes["time"] >= 59
    assert np.abs(error(result, mooring))[1:-1].max() < 2
    assert np.abs(error(result, mooring)).max() < 12
    np.testing.assert_allclose(result.mld, 200)


def test_error_bars_cover_and_gaps_widen_them(mooring, rng):
    mooring["sst"] += 0.03 * rng.standard_normal(420)
    whole = estimate_heat_flux(mooring)
    assert (np.abs(error(whole, mooring)) < 2 * whole.net_heat_flux_error).mean() > 0.95
    for name in ("sst", "tau_x", "tau_y", "shortwave", "mld"):
        mooring[name][100:170] = np.nan
    gappy = estimate_heat_flux(mooring)
    assert np.isfinite(gappy.to_array()).all()
    assert gappy.net_heat_flux_error[19] > 1.5 * whole.net_heat_flux_error[19]
    assert (np.abs(error(gappy, mooring)) < 2 * gappy.net_heat_flux_error)[14:25].all()


def test_the_depth_is_predicted_within_its_limit(mooring):
    mooring["mld"] *= np.nan
    free = estimate_heat_flux(mooring)
    assert free.mld.max() > 1.5 * free.mld.min() > 50
    assert estimate_heat_flux(mooring.drop_vars("mld"), max_depth=50).mld.max() == pytest.approx(50)


def test_the_command_names_what_it_left_out_and_ignores_other_columns(mooring, run):
    table = mooring.to_dataframe().assign(planted="=not a number")
    table.to_csv("in.csv")
    status, _, errors = run("heat-flux", "in.csv", "-o", "out.csv")
    assert status == 0
    assert "geostrophic advection, Ekman advection" in errors
    out = pd.read_csv("out.csv")
    assert list(out) == ["time", "net_heat_flux", "net_heat_flux_error", "mld", "sst"]
    assert out.time[0] == "2015-03-24"
    np.testing.assert_allclose(out.net_heat_flux, estimate_heat_flux(mooring).net_heat_flux, 1e-6)


def test_advection_is_not_taken_for_a_flux(gridded, mooring):
    # A steady northward flow brings warm water, and the surface takes that heat away again.
    gridded["tau_x"] *= 0
    gridded["tau_y"] *= 0
    gridded["sst"] = (gridded.sst - 0.2 * (gridded.lat - 38)).assign_attrs(units="degC")
    height = (0.01 * gridded.lon + 0 * gridded.sst).assign_attrs(units="m")
    speed = GRAVITY / coriolis(38) * 0.01 / (RADIUS * np.radians(1) * np.cos(np.radians(38)))
    brought = HEAT_CAPACITY * 200 * speed * 0.2 / (RADIUS * np.radians(1))
    without, both = (estimate_heat_flux(d) for d in (gridded, gridded.assign(adt=height)))
    assert "geostrophic" in without.terms_left_out
    assert "geostrophic" not in both.terms_left_out
    assert error(without, mooring).sel(lat=38, lon=0).mean() == pytest.approx(0, abs=1)
    assert error(both, mooring).sel(lat=38, lon=0).mean() == pytest.approx(-brought, rel=0.1)


def test_files_of_other_grids_units_and_signs_agree(gridded, run, refused):
    gridded["sst"][:, :2, :2] = np.nan
    expected = estimate_heat_flux(gridded)
    (gridded.sst + 273.15).assign_attrs(units="K").rename("analysed_sst").to_netcdf("sst.nc")
    rest = gridded.drop_vars("sst").isel(lat=slice(None, None, -2)).rename(tau_x="east")
    rest = rest.assign_coords(lon=rest.lon % 360).sortby("lon")
    rest["east"] = (10 * rest.east).assign_attrs(units="dyn/cm^2")
    rest["shortwave"] = (-rest.shortwave).assign_attrs(units="W/m2", positive="up")
    rest.to_netcdf("rest.nc")
    assert "--name tau_x=" in refused("heat-flux", "sst.nc", "rest.nc", "-o", "out.nc")
    words = ["heat-flux", "rest.nc", "sst.nc", "--name", "tau_x=east", "-o"]
    assert "NetCDF" in refused(*words, "out.csv")
    assert run(*words, "out.nc")[0] == 0
    xr.testing.assert_allclose(xr.load_dataset("out.nc"), expected, atol=1e-4)
    assert np.isnan(expected.net_heat_flux[:, :2, :2]).all()
    assert np.isfinite(expected.net_heat_flux[:, 2:]).all()


def test_unusable_records_are_refused(mooring, gridded):
    later = gridded.tau_x.assign_coords(time=gridded.time + np.timedelta64(900, "D"))
    elsewhere = gridded.tau_x.assign_coords(lon=gridded.lon + 90)
    for data, words in (
        (mooring.isel(time=slice(20)), "4 weeks"),
        (mooring.drop_vars("shortwave"), "no net shortwave"),
        (mooring.assign(sst=mooring.sst * np.nan), "several dates"),
        ([gridded.drop_vars("shortwave"), later.to_dataset(name="shortwave")], "Pa"),
        ([gridded.drop_vars("tau_x"), elsewhere.to_dataset()], "overlap in space"),
        (
            [gridded.drop_vars(["tau_x", "tau_y"]), xr.Dataset({"taux": later, "tauy": later})],
            "in time",
        ),
    ):
        with pytest.raises(InputError, match=words):
            estimate_heat_flux(data)


def test_a_long_grid_goes_a_window_at_a_time_through_any_gap(mooring, monkeypatch):
    data = mooring.expand_dims(lat=[35.0, 36, 37], lon=[0.0, 1, 2]).copy(deep=True)
    for name, unit in UNITS.items():
        data[name].attrs["units"] = unit
    data["sst"].loc[{"time": data.time[120:330]}] = np.nan
    monkeypatch.setattr(heat_flux, "WEEKS_AT_ONCE", 8)
    monkeypatch.setattr(heat_flux, "OVERLAP", 3)
    misses = np.abs(error(estimate_heat_flux(data), mooring)).isel(lat=0, lon=0)
    assert misses.size == 60
    assert misses[1:8].max() < 2
    assert misses[49:-1].max() < 2
    assert misses[:17].max() < 10  # the gap starts within these weeks' windows
    assert misses[24:40].isnull().all()


def test_a_csv_s_other_names_and_a_single_depth(mooring, run, refused):
    table = mooring.to_dataframe().rename(columns={"sst": "T_top", "tau_x": "taux"})
    table.loc[table.index[1:], "mld"] = np.nan
    table.to_csv("in.csv")
    assert "t_top" in refused("heat-flux", "in.csv", "-o", "out.csv")
    assert run("heat-flux", "in.csv", "-o", "out.csv", "--name", "sst=T_top")[0] == 0
    np.testing.assert_allclose(
        pd.read_csv("out.csv").net_heat_flux, estimate_heat_flux(mooring).net_heat_flux, 1e-6
    )


@pytest.mark.parametrize("days", [28, 34, 70])
def test_the_shortest_records(mooring, days):
    flux = estimate_heat_flux(mooring.isel(time=slice(days))).net_heat_flux
    assert len(flux) == days // 7
    assert abs(flux - mooring.planted.interp(time=flux.time)).max() < 25
