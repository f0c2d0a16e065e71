import eddybook
import numpy as np
import pytest
import xarray as xr
from eddybook import earth
from eddybook.estimation.sphere_filling import climatological_radius
from eddybook.shipped import load_shipped
from eddybook.studies.dynamic_interpolation.ocean import STEEP_OCEAN as OCEAN


def simulated_snapshots(latitude):
    """Three-layer turbulence, laid on the sphere; mirrored in the south, as its dynamics are."""
    psi = OCEAN.run(load_shipped("state_ubelmann_steep").psi, earth.DAY, 5)[
        ::2, 0, :120, :120
    ].values
    degrees = np.degrees(OCEAN.grid.y[:120] / earth.RADIUS)
    coords = {
        "time": xr.date_range("2020-01-01", periods=3, freq="2D"),
        "lat": np.sign(latitude) * (abs(latitude) - degrees.mean() + degrees),
        "lon": degrees / np.cos(np.radians(latitude)),
    }
    height = 1e-4 / earth.GRAVITY * (psi - OCEAN.layers.mean_flow[0] * OCEAN.grid.y[:120, None])
    return xr.DataArray(height, coords, attrs={"units": "m"})


@pytest.mark.parametrize("latitude", [43.3, -43.3])
def test_it_beats_a_straight_line_on_snapshots(latitude):
    scores = eddybook.validate_interpolation(simulated_snapshots(latitude), rossby_radius=25)
    assert (scores.dynamic_error / scores.linear_error).item() ** 2 < 0.5


@pytest.mark.parametrize("method", ["dynamic", "linear"])
def test_observed_maps_land_and_labels_are_kept(ssh, method):
    result = eddybook.interpolate(ssh, "12h", method=method)
    assert (result.name, result.units, result.sizes["time"]) == ("adt", "m", 13)
    xr.testing.assert_equal(result.sel(time=ssh.time), ssh.adt)
    assert (result.isnull() == ssh.adt[0].isnull()).all()


def test_linear_equals_xarray_when_steps_miss_the_maps(ssh):
    result = eddybook.interpolate(ssh, "35h", method="linear")
    xr.testing.assert_allclose(result, ssh.adt.interp(time=result.time))


def test_it_is_continuous_at_the_observed_maps(ssh):
    result = eddybook.interpolate(ssh, "1h")
    assert abs(result.diff("time")).max() < 0.06 * abs(ssh.adt.diff("time"))[-1].max()


def test_it_fades_to_linear_at_the_equator_and_says_so(ssh, caplog):
    tropics = ssh.assign_coords(latitude=np.linspace(-3, 12.5, 32))
    result = eddybook.interpolate(tropics)
    change = abs(result - eddybook.interpolate(tropics, method="linear")).max(["time", "longitude"])
    assert change.sel(latitude=slice(-5, 5)).max() < 1e-15
    assert 0 < change.sel(latitude=5.5) < change.sel(latitude=6) < change.sel(latitude=6.5)
    assert "equator" in caplog.text
    assert "equator" in result.attrs


def test_a_global_grid_has_no_seam(ssh):
    globe = ssh.fillna(0).assign_coords(longitude=np.arange(40) * 9.0)
    turned = globe.roll(longitude=19, roll_coords=False)
    result, other = (eddybook.interpolate(maps, rossby_radius=200) for maps in (globe, turned))
    np.testing.assert_allclose(other, result.roll(longitude=19), atol=1e-8)


def test_jobs_do_not_change_the_numbers(ssh):
    xr.testing.assert_identical(
        eddybook.interpolate(ssh, jobs=1), eddybook.interpolate(ssh, jobs=3)
    )


def test_default_radius_knows_latitude_and_the_mediterranean():
    pacific = climatological_radius(np.array([10.0, 30, 50]), np.array([-160.0]))[:, 0] / 1e3
    assert np.all((pacific > [80, 30, 12]) & (pacific < [130, 50, 25]))
    assert 6e3 < climatological_radius(np.array([36.0]), np.array([18.0])).item() < 16e3


def test_command_writes_what_the_function_returns(run, ssh):
    ssh.to_netcdf("in.nc")
    status, _, errors = run("interpolate", "in.nc", "-o", "out.nc", "--step", "12h")
    assert status == 0
    assert "Rossby radius" in errors
    xr.testing.assert_identical(xr.load_dataset("out.nc").adt, eddybook.interpolate(ssh, "12h"))


def test_validate_prints_both_errors(run, ssh):
    ssh.to_netcdf("in.nc")
    status, output, _ = run("interpolate", "in.nc", "--validate")
    miss = ssh.adt[1] - (0.6 * ssh.adt[0] + 0.4 * ssh.adt[2])
    expected = 100 * np.sqrt((miss**2).weighted(np.cos(np.radians(ssh.latitude))).mean())
    assert status == 0
    assert float(output.splitlines()[1].split()[-1]) == pytest.approx(float(expected), abs=1e-3)
    assert "dynamic / linear" in output


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("absent.nc -o out.nc", "absent.nc: no such file"),
        ("wind.nc -o out.nc", "no sea surface height variable"),
        ("one.nc -o out.nc", "at least 2 maps"),
        ("in.nc -o in.nc", "overwrite"),
        ("in.nc -o nowhere/out.nc", "does not exist"),
        ("in.nc -o out.nc --step 1", "duration"),
        ("in.nc -o out.nc --rossby-radius 25000", "in km"),
        ("in.nc -o out.nc --box 50 60 30 40", "box holds none"),
        ("in.nc", "-o OUT.nc"),
    ],
)
def test_bad_input_gets_one_line_and_no_file(refused, ssh, tmp_path, words, message):
    ssh.to_netcdf("in.nc")
    ssh.rename(adt="wind").to_netcdf("wind.nc")
    ssh.isel(time=[0]).to_netcdf("one.nc")
    assert message in refused("interpolate", *words.split())
    assert len(list(tmp_path.iterdir())) == 3
