import numpy as np
import pandas as pd
import pytest
import xarray as xr
from eddybook import find_eddies

PLANTED = [(-50.1, 359.9, 0.3), (-30.2, 100.3, -0.2), (35.0, 180.1, 0.25), (60.3, 250.0, -0.15)]


def ocean(eddies, west=0.0):
    """Gaussian eddies of 70 km on a slope far larger than they are, with a continent."""
    latitude, longitude = np.arange(-70, 70, 0.4), west + np.arange(0, 360, 0.4)
    height = np.zeros((len(latitude), len(longitude))) + np.cos(np.radians(2 * latitude))[:, None]
    for north, east, amplitude in eddies:
        x = ((longitude - east + 180) % 360 - 180) * np.cos(np.radians(north))
        height += amplitude * np.exp(-(x**2 + (latitude[:, None] - north) ** 2) * (111.2 / 70) ** 2)
    height[200:260, np.abs(longitude % 360 - 50) < 10] = np.nan
    coords = {"time": np.datetime64("2019-02-23", "ns"), "lat": latitude, "lon": longitude}
    return xr.DataArray(height, coords, ("lat", "lon"), "adt", {"units": "m"})


@pytest.mark.parametrize("west", [0, -180, 20])
@pytest.mark.parametrize("repeat", [False, True])
def test_planted_eddies_are_found_in_both_hemispheres_and_across_the_seam(west, repeat):
    found = find_eddies(ocean([*PLANTED, (2, 300, 0.3), (20, 50, 0.3)], west), repeat=repeat)
    north, east, amplitude = np.transpose(PLANTED)
    np.testing.assert_allclose(found.latitude, north, atol=0.05)
    np.testing.assert_allclose(found.longitude, west + (east - west) % 360, atol=0.05)
    assert found.polarity.values.tolist() == ["anticyclonic", "cyclonic"] * 2
    np.testing.assert_allclose(found.amplitude_m, 0.9 * abs(amplitude), rtol=0.15)
    assert np.ptp(found.radius_km.values) < 0.15 * found.radius_km.mean()  # in km, not in cells


def test_repeated_thresholds_find_a_weak_eddy_among_strong_ones():
    strong = [
        (40 + 4 * j, 200 + 5 * i, 0.4 * (-1) ** (i + j))
        for i in (-1, 0, 1)
        for j in (-1, 0, 1)
        if i or j
    ]
    ssh = ocean([*strong, (40, 200, 0.05)])
    assert [find_eddies(ssh, repeat=repeat).sizes["eddy"] for repeat in (False, True)] == [8, 9]


def test_command_writes_the_columns_of_the_function(run, ssh):
    ssh.to_netcdf("in.nc")
    assert run("eddies", "in.nc", "-o", "out.csv")[0] == 0
    table = pd.read_csv("out.csv", parse_dates=["time"])
    assert list(table) == ["time", "latitude", "longitude", "polarity", "radius_km", "amplitude_m"]
    np.testing.assert_array_equal(table.time, ssh.time)
    np.testing.assert_allclose(table.longitude, find_eddies(ssh).longitude, atol=1e-5)


def test_a_calm_sea_gives_a_header_and_no_rows(run, ssh):
    (0 * ssh + 0.1).to_netcdf("in.nc")
    assert run("eddies", "in.nc", "-o", "out.csv")[0] == 0
    assert pd.read_csv("out.csv").shape == (0, 6)
