"""All five commands give the tidy file's result for each form that ocean files come in."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from eddybook.cli import main
from eddybook.numerics.random_fields import random_maps

COMMANDS = {
    "interpolate": ["--step", "42h", "--rossby-radius", "40"],
    "eddies": ["--repeat", "--cutoff", "1500"],
    "heat-flux": [],
    "regress": [],
    "assimilate": [],
}
RESULTS = {
    "interpolate": "adt",
    "heat-flux": "net_heat_flux",
    "regress": "p_value",
    "assimilate": "smoothed",
}
UNITS = {
    "adt": "m",
    "sst": "degC",
    "tau_x": "Pa",
    "tau_y": "Pa",
    "shortwave": "W m-2",
    "slp": "hPa",
}


def tidy():
    """Six weeks across the date line, on a Mercator grid, in values that packing keeps exactly."""
    rng = np.random.default_rng(3)
    axes = np.degrees(np.arctan(np.sinh(0.6 + np.radians(np.arange(10))))), np.arange(174.5, 186)
    days = 3.5 * np.arange(13)
    data = xr.Dataset(coords={"time": days, "lat": axes[0], "lon": axes[1]})
    data.time.attrs["units"] = "days since 2001-01-01"
    scales = [(0.5, 0.1), (15, 0.5), (0.05, 0.05), (0, 0.05), (150, 20), (1010, 5)]
    for (name, unit), (mean, size) in zip(UNITS.items(), scales, strict=True):
        values = (
            mean + size * np.round(128 * random_maps(rng, 13, 9, axes, (1, 1)).astype(float)) / 128
        )
        values[:, :2, :3] = np.nan
        data[name] = ("time", "lat", "lon"), values, {"units": unit}
        data[name].encoding = {}
    data.attrs["steps"] = [size / 128 for _, size in scales]
    data.attrs["means"] = [mean for mean, _ in scales]
    return data


def encoded(data, **encoding):
    for name, step, mean in zip(UNITS, data.steps, data.means, strict=True):
        packing = (
            {"scale_factor": step, "add_offset": mean} if encoding.get("dtype") == "int16" else {}
        )
        data[name].encoding = encoding | packing
    return data


def converted(data, **changes):
    for name, (factor, shift, unit) in changes.items():
        data[name] = (factor * data[name] + shift).drop_attrs(deep=False).assign_attrs(units=unit)
    return data


def plain_variables(data):
    data = data.rename_dims(lat="j", lon="i").reset_index(["lat", "lon"])
    return data.reset_coords(["lat", "lon"]).rename(lat="LATITUDE", lon="Longitude")


def nemo(data):
    data = data.rename_dims(lat="y", lon="x").reset_index(["lat", "lon"])
    north, east = (
        a.values * data.adt[0].notnull().values for a in xr.broadcast(data.lat, data.lon)
    )
    return data.drop_vars(["lat", "lon"]).assign(
        nav_lat=(("y", "x"), north), nav_lon=(("y", "x"), east)
    )


def timed(data, values, **attrs):
    return data.assign_coords(time=("time", values, attrs))


def cdo(data):
    dates = pd.Timestamp("2001-01-01") + pd.to_timedelta(data.time.values, "D")
    return timed(
        data, dates.strftime("%Y%m%d").astype(float) + dates.hour / 24, units="day as %Y%m%d.%f"
    )


FORMS = {
    "Ferret's names": lambda d: d.rename(lat="COADSY", lon="COADSX", time="TIME"),
    "plain variables": plain_variables,
    "2-D coordinates, zero over land": nemo,
    "descending, transposed, spare depth": lambda d: (
        d.isel(lat=slice(None, None, -1))
        .expand_dims(depth=[0.5])
        .transpose("lon", "depth", "time", "lat")
    ),
    "±180 across the seam": lambda d: d.assign_coords(lon=(d.lon + 180) % 360 - 180).sortby("lon"),
    "packed": lambda d: encoded(d, dtype="int16", _FillValue=-32768),
    "missing_value": lambda d: encoded(d, missing_value=-1e34, _FillValue=None),
    "undeclared land": lambda d: encoded(d.fillna(9.97e36), _FillValue=None),
    "big-endian": lambda d: encoded(d, dtype=">f8"),
    "other units": lambda d: converted(
        d,
        sst=(1, 273.15, "kelvin"),
        tau_x=(10, 0, "dyne/centimeter^2"),
        shortwave=(-1, 0, "W/m**2"),
        slp=(100, 0, "Pa"),
    ),
    "no units": lambda d: converted(d, sst=(1, 273.15, ""), tau_y=(10, 0, ""), slp=(1, 0, "")),
    "year 0": lambda d: timed(d, 24 * d.time.values, units="hour since 0000-01-01 00:00:00"),
    "no leap years": lambda d: timed(
        d, d.time.values + 30, units="days since 2000-01-01", calendar="noleap"
    ),
    "360 days": lambda d: timed(
        d, d.time.values, units="days since 1850-01-01", calendar="360_day"
    ),
    "CDO's dates": cdo,
}
STORES = {
    "NetCDF 3": lambda d, path: d.to_netcdf(path, format="NETCDF3_CLASSIC"),
    "Zarr 2": lambda d, path: d.to_zarr(path, zarr_format=2),
    "Zarr 3": lambda d, path: d.to_zarr(path, consolidated=False),
}


def result(command, files, folder, *options):
    """A command's main values, in an order that no convention affects."""
    out = folder / ("out.csv" if command == "eddies" else "out.nc")
    assert main([command, *map(str, files), "-o", str(out), *COMMANDS[command], *options]) == 0
    if command == "eddies":
        table = pd.read_csv(out)
        return np.sort([table.amplitude_m, table.latitude, table.longitude % 360])
    data = xr.load_dataset(out, decode_times=False)
    assert (data.Conventions, data.source.split()[0], data.history.split()[1]) == (
        "CF-1.8",
        "eddybook",
        command,
    )
    values = data[RESULTS[command]]
    if "lon" in values.dims:  # the output repeats a wrap column, as its input did
        values = values.isel(lon=np.unique(values.lon % 360, return_index=True)[1])
    north, east = (values.cf[axis] for axis in ("latitude", "longitude"))
    key = (1000 * north + east % 360).broadcast_like(values).transpose(*values.dims).values
    known = np.isfinite(values.values)
    return values.values[known][np.argsort(key[known], kind="stable")]


@pytest.fixture(scope="module")
def expected(tmp_path_factory):
    folder = tmp_path_factory.mktemp("tidy")
    tidy().to_netcdf(folder / "in.nc")
    results = {command: result(command, [folder / "in.nc"], folder) for command in COMMANDS}
    assert all(values.size > 20 and values.std() > 0 for values in results.values())
    return results


@pytest.mark.parametrize("form", [*FORMS, *STORES, "a file for each date"])
def test_each_form_gives_the_tidy_result(form, expected, tmp_path):
    files = [tmp_path / "in.nc"]
    if form in FORMS:
        FORMS[form](tidy()).to_netcdf(files[0])
    elif form in STORES:
        STORES[form](tidy(), files[0])
    else:
        order = np.random.default_rng(0).permutation([*range(13), 4])
        files = [tmp_path / f"{n}.nc" for n in range(len(order))]
        xr.save_mfdataset([tidy().isel(time=[day]) for day in order], files)
    for command, values in expected.items():
        found = result(command, files, tmp_path)
        np.testing.assert_allclose(found, values, rtol=1e-5, atol=1e-6, err_msg=command)


@pytest.mark.parametrize("west", [0, -180, 20])
def test_a_box_in_a_global_file_with_a_wrap_column(west, expected, tmp_path):
    whole = tidy().reindex(lon=np.arange(0.5, 360))
    whole = whole.isel(lon=np.arange(west, west + 361) % 360).assign_coords(
        lon=np.arange(west + 0.5, west + 361)
    )
    whole.to_netcdf(tmp_path / "in.nc")
    for command, values in expected.items():
        found = result(command, [tmp_path / "in.nc"], tmp_path, "--box", "174", "-174", "20", "60")
        np.testing.assert_allclose(found, values, rtol=1e-5, atol=1e-6, err_msg=command)


@pytest.mark.parametrize("command", COMMANDS)
def test_faults_are_refused_alike(command, refused, tmp_path):
    data = nemo(tidy())
    data.assign(nav_lat=data.nav_lat + 0.1 * data.x).to_netcdf("curved.nc")
    assert "curvilinear" in refused(command, "curved.nc", "-o", "out.nc")
    for kind in ("NETCDF3_CLASSIC", "NETCDF3_64BIT", "NETCDF4"):
        tidy().to_netcdf(
            "whole.nc", format=kind, unlimited_dims=["time"] * (kind == "NETCDF3_64BIT")
        )
        (tmp_path / "cut.nc").write_bytes((tmp_path / "whole.nc").read_bytes()[:-5])
        assert "cut.nc is" in refused(command, "cut.nc", "-o", "out.nc")
    assert "overwrite the input" in refused(command, "whole.nc", "-o", "./whole.nc")
    assert not (tmp_path / "out.nc").exists()
