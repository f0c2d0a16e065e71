"""Files as models, reanalyses and moorings hand them out, each against its tidy form."""

import gzip
import logging
import tarfile
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from eddybook import InputError, estimate_heat_flux, regress
from eddybook.io import archives, relief, times
from eddybook.io.maps import Maps
from eddybook.io.quantities import MLD, SHORTWAVE, SSH, SST, STRESS_X, WIND_X, WINDS
from eddybook.io.selection import Inputs
from eddybook.io.series import MapSeries, PointSeries
from eddybook.io.site import Site
from eddybook.io.unit_names import parse
from eddybook.models.wind import stress_per_wind

START, HOUR = np.datetime64("2016-02-20", "ns"), np.timedelta64(1, "h")
SIZES = {"zos": (0.1, 0.2, "m"), "sst": (15, 2, "degC"), "tau_x": (0.05, 0.1, "Pa")}
SIZES |= {"shortwave": (200, 40, "W m-2"), "mld": (60, 5, "m"), "u10": (3, 5, "m s-1")}


def field(name, count=12, hours=24):
    """Rough maps whose dates are plain numbers, as they are in a file."""
    mean, spread, unit = SIZES[name]
    values = mean + spread * np.random.default_rng(len(name)).standard_normal((count, 7, 9))
    clock = ("time", hours * np.arange(count, dtype=float), {"units": "hours since 2016-02-20"})
    coords = {"time": clock, "lat": 40.0 + np.arange(7), "lon": 200.0 + np.arange(9)}
    return xr.Dataset({name: (tuple(coords), values, {"units": unit})}, coords)


def with_values(data, values, **attrs):
    (name,) = data.data_vars
    return data.assign({name: (data[name].dims, np.asarray(values), data[name].attrs | attrs)})


def read(source, quantity):
    """Hours from the start, and values, as maps and again for the first point alone."""
    sources = source if isinstance(source, list) else [source]
    series = MapSeries.of(Maps(*Inputs(sources, [quantity], None).require(quantity)))
    return series.middles(START) / 3600, np.array(
        [series.read(n) for n in range(len(series.dates))]
    )


def read_point(source, quantity):
    series = PointSeries.read(Inputs(source.isel(lat=0, lon=0), [quantity], None), quantity, None)
    return series.middles(START) / 3600, series.values


def assert_reads_as(awkward, tidy, quantity, point=True):
    for reader in (read, read_point)[: 1 + point]:
        for found, wanted in zip(reader(awkward, quantity), reader(tidy, quantity), strict=True):
            np.testing.assert_allclose(found, wanted, rtol=1e-6, atol=1e-9)


@pytest.mark.parametrize(
    ("units", "value"),
    [
        ("hours since 2016-2-20  6:00:00", 0),
        ("Days since 2016-02-20T06:00:00Z", 0),
        ("hr after 20160220T060000", 0),
        ("min from 2016-02-20 00:00:00 -6:00", 0),
        ("s @ 2016-02-20 11:30:00 +0530", 0),
        ("seconds since 2016-02-20 06:00:00 0:00", 0),
        ("d since 2016-02", 19.25),
        ("weeks since 2016-02-13 6", 1),
        ("msec since 2016-02-20 05:59:58.5 UTC", 1500),
        ("nanoseconds since 2016-02-20", 6 * 3600e9),
    ],
)
def test_epochs_in_udunits_spellings(units, value):
    assert times.decode(xr.DataArray([value], attrs={"units": units}))[0] == START + 6 * HOUR


@pytest.mark.parametrize(
    ("ends", "attrs", "shift"),
    [
        ([-24, 0], {}, -12),
        ([-24, 0], {"units": "hours"}, -12),
        ([0, 24], {"units": "days since 1900-01-01"}, 12),
        ([24, 48], {"units": "hours since 2016-02-19"}, 12),
        ([np.nan, np.nan], {}, 0),
        ([9.97e36, 9.97e36], {}, 0),
        ([5000, 5024], {}, 0),
    ],
)
def test_time_bounds_count_just_when_they_enclose_their_stamps(ends, attrs, shift):
    data = field("sst")
    data["bounds"] = ("time", "two"), data.time.values[:, None] + ends, attrs
    data.time.attrs["bounds"] = "bounds"
    for reader in (read, read_point):
        np.testing.assert_allclose(reader(data, SST)[0], data.time + shift)


def test_the_last_bounds_may_be_unwritten():
    data = field("sst")
    ends = data.time.values[:, None] + [-24, 0]
    ends[-2:] = 0
    data["bounds"] = ("time", "two"), ends
    data.time.attrs["bounds"] = "bounds"
    np.testing.assert_allclose(read(data, SST)[0], data.time - 12)


def forecasts(data, leads):
    """Starts every 12 hours, of which each has these leads, in hours, of 3-hourly data."""
    starts = np.arange(0, 48, 12)
    index = xr.DataArray((starts[:, None] + leads) // 3, dims=("start", "step"))
    runs = data.drop_vars("time").isel(time=index).rename(start="time")
    started = {"units": "hours since 2016-02-20", "standard_name": "forecast_reference_time"}
    return runs.assign_coords(time=("time", starts, started), step=("step", leads, {"units": "h"}))


def test_of_overlapping_forecasts_the_shortest_is_taken():
    tidy = field("u10", 21, hours=3)
    runs = forecasts(tidy, np.arange(3, 25, 3))
    runs["u10"].values[:-1, 4:] += 5
    assert_reads_as(runs, tidy.isel(time=slice(1, None)), WIND_X)


@pytest.mark.parametrize(("name", "unit"), [("shortwave", "J m**-2"), ("tau_x", "N m**-2 s")])
def test_totals_since_a_forecast_s_start_are_differenced(name, unit):
    tidy, quantity = field(name, 17, hours=3), SHORTWAVE if name == "shortwave" else STRESS_X
    tidy = with_values(tidy, np.abs(tidy[name]))
    runs = forecasts(tidy, np.arange(3, 13, 3))
    totals = with_values(runs, 3 * 3600 * runs[name].cumsum("step"), units=unit)
    centred = tidy.assign_coords(time=tidy.time.copy(data=tidy.time - 1.5))
    assert_reads_as(totals, centred.isel(time=slice(1, None)), quantity)


@pytest.mark.parametrize(("hours", "summed"), [(1, 1), (6, 1), (24, 1), (24, 24), (730, 24)])
def test_era5_s_sums_are_divided_by_their_own_period(hours, summed):
    for name, theirs, unit, quantity in (
        ("shortwave", "ssr", "J m**-2", SHORTWAVE),
        ("tau_x", "ewss", "N m**-2 s", STRESS_X),
    ):
        tidy = field(name, hours=hours)
        awkward = with_values(tidy, 3600 * summed * tidy[name], units=unit)
        assert_reads_as(awkward.rename({name: theirs}), tidy, quantity)


def test_era5_s_versions_and_dates_in_digits():
    tidy = field("u10")
    early = with_values(tidy, tidy.u10 + 9 * (tidy.time == 144)).where(tidy.time >= 144)
    both = xr.concat([early, tidy.where(tidy.time <= 144)], pd.Index([5, 1], name="expver"))
    digits = pd.date_range("2016-02-20", periods=12).strftime("%Y%m%d%H").astype(int)
    assert_reads_as(both.assign_coords(time=digits).rename(time="date"), tidy, WIND_X)


def site_of(data):
    maps = Maps(data, SSH)
    return Site((maps.latitude, maps.longitude), False, maps.dates, None)


def test_real_dates_keep_their_month_and_day_in_a_model_s_calendar():
    model, wind = field("zos"), field("u10", 13)
    model.time.attrs["calendar"] = "noleap"
    site = site_of(model)
    series = site.read(Inputs(wind, [WIND_X], None), WIND_X)
    np.testing.assert_array_equal(series.middles(site.dates[0]), 86400 * np.arange(12))
    np.testing.assert_allclose(series.read(9), wind.u10[10])  # both are 1 March


@pytest.mark.parametrize("form", ["month", "year 0", "ocean atlas"])
def test_a_climatology_is_repeated_in_each_year(form):
    months, middles = field("mld"), 15.0 + 30.4 * np.arange(12)
    climatology = {
        "month": months.assign_coords(time=np.arange(1, 13)).rename(time="month"),
        "year 0": months.assign_coords(time=("time", middles, {"units": "days since 0000-01-01"})),
        "ocean atlas": months.assign_coords(
            time=("time", np.arange(12) + 0.5, {"units": "months since 1955", "climatology": "c"})
        ),
    }[form]
    series = site_of(field("zos", 500)).read(Inputs(climatology, [MLD], None), MLD)
    labels = series.dates.astype("datetime64[M]").astype(str).tolist()
    for label, index in (("2016-01", 0), ("2016-12", 11), ("2017-07", 6)):
        np.testing.assert_allclose(series.read(labels.index(label)), months.mld[index])


BAD = np.random.default_rng(5).random((12, 7, 9)) < 0.1
BAD[[2, 7], 0, 0] = True


@pytest.mark.parametrize(
    ("name", "quantity", "code"),
    [
        *(("sst", SST, code) for code in (99.9, -9.999, 88.8, -32768)),
        *(("shortwave", SHORTWAVE, code) for code in (-9.999, -9999.9, -888, 999.9)),
        ("tau_x", STRESS_X, 9.999),
        ("mld", MLD, -9.999),
    ],
)
def test_codes_are_missing_however_few_and_sway_no_sign(name, quantity, code):
    tidy = field(name)
    for bad in (BAD, np.arange(BAD.size).reshape(BAD.shape) == 63):
        assert_reads_as(
            with_values(tidy, np.where(bad, code, tidy[name])), tidy.where(~bad), quantity
        )


def test_a_value_that_only_looks_like_a_code_is_kept():
    data = with_values(field("sst"), field("sst").sst - 5)
    data.sst[3, 0, 0] = 9.99
    assert read(data, SST)[1][3, 0, 0] == read_point(data, SST)[1][3] == 9.99


def test_a_packed_valid_range_counts_and_a_stale_one_does_not(tmp_path):
    tidy = field("zos").round(3)
    marked = with_values(tidy, np.where(BAD, 3, tidy.zos), valid_range=np.int16([-2000, 2000]))
    packing = {"dtype": "int16", "scale_factor": 0.001, "_FillValue": -32767}
    marked.to_netcdf(tmp_path / "in.nc", encoding={"zos": packing})
    assert_reads_as(xr.load_dataset(tmp_path / "in.nc"), tidy.where(~BAD), SSH)
    converted = with_values(field("sst"), field("sst").sst, valid_min=270.0, valid_max=320.0)
    assert_reads_as(converted, field("sst"), SST)


@pytest.mark.parametrize(
    ("name", "good", "bad", "attrs"),
    [
        ("sst_qc", 1, 4, {}),
        ("quality_level", 4, 1, {"flag_values": [1, 4], "flag_meanings": "bad_data acceptable"}),
        ("state", 2, 3, {"flag_masks": [1, 2], "flag_meanings": "sensor_failed calibrated"}),
    ],
)
def test_flags_are_read_by_their_meanings(name, good, bad, attrs):
    tidy = field("sst")
    flagged = with_values(tidy, tidy.sst + 3 * BAD, ancillary_variables="state")
    flagged[name] = tidy.sst.dims, np.where(BAD, bad, good), attrs
    assert_reads_as(flagged, tidy.where(~BAD), SST)


LAND = xr.DataArray(np.zeros((7, 9), bool), dims=("lat", "lon"))
LAND[5, 2:] = LAND[2, 4] = True


@pytest.mark.parametrize(("name", "ones"), [("tmask", ~LAND), ("lsm", LAND), ("mask", LAND)])
@pytest.mark.parametrize("apart", [False, True])
def test_land_is_taken_from_a_mask_in_the_file_or_beside_it(name, ones, apart):
    tidy = field("zos").where(~LAND)
    data, grid = tidy.fillna(0.123), xr.Dataset({name: ones.astype("i1")})
    assert_reads_as([grid, data] if apart else data.merge(grid), tidy, SSH, point=False)


def test_zeros_that_stay_zero_are_land_but_a_calm_is_not():
    tidy = field("zos")
    tidy.zos[0] = 0
    assert_reads_as(tidy.where(~LAND, 0), tidy.where(~LAND), SSH, point=False)
    calm = field("tau_x")
    calm.tau_x[:3, :4, :4] = 0
    cone = (
        np.maximum(0, 1 - np.hypot(*np.ogrid[-3:4, -4:5]) / 3.5) * np.arange(1, 13)[:, None, None]
    )
    for data, quantity in ((calm, STRESS_X), (with_values(tidy, 0.02 * cone), SSH)):
        assert np.isfinite(read(data, quantity)[1]).all()


def test_blank_nights_are_zero_but_a_blank_day_is_a_gap():
    tidy = field("shortwave", 80, hours=3)
    tidy = with_values(tidy, tidy.shortwave * (tidy.time % 24 > 10))
    tidy = tidy.where(tidy.time // 24 != 4)
    assert_reads_as(tidy.where(tidy.shortwave > 0), tidy, SHORTWAVE)


@pytest.mark.parametrize(
    ("attrs", "sign"),
    [
        ({"positive": "UP"}, -1),
        ({"long_name": "Upward zonal momentum flux"}, -1),
        ({"comment": "positive upward, negative downward"}, -1),
        ({"units": "N/m2, positive up"}, -1),
        ({"long_name": "stress, positive into the ocean"}, 1),
        ({"standard_name": "surface_downward_eastward_stress", "comment": "was upward"}, 1),
    ],
)
def test_an_upward_flux_however_it_is_declared(attrs, sign):
    tidy = field("tau_x")
    assert_reads_as(with_values(tidy, sign * tidy.tau_x, **attrs), tidy, STRESS_X)


@pytest.mark.parametrize(
    ("text", "own", "ten_is"),
    [
        *((text, "degC", 10) for text in ("C", "deg C", "degrees Celsius", "DEG_C", "ºC")),
        ("degrees_F", "degC", -110 / 9),
        *((text, "m/s", 10) for text in ("meter second-1", "M/S", "ms-1", "m s⁻¹", "m s^{-1}")),
        ("km/h", "m/s", 25 / 9),
        *((text, "W/m2", 10) for text in ("Watt meter-2", "w/m^2", "Wm-2", "W/M2", "W.m-2")),
        ("MJ m-2 day-1", "W/m2", 1e7 / 86400),
        ("mb", "Pa", 1000),
        ("dyn/cm^2", "Pa", 1),
        *((text, "m/s", None) for text in ("s/m", "m", "furlongs a fortnight")),
    ],
)
def test_units_however_they_are_spelt(text, own, ten_is):
    unit = parse(text, own)
    assert (unit and 10 * unit.scale + unit.offset) == pytest.approx(ten_is)


def test_which_temperature(caplog):
    tidy = field("sst")
    sea = tidy.sst.assign_attrs(standard_name="sea_water_temperature")
    chain = xr.concat([sea - 4, sea, sea * np.nan], pd.Index([-50, -2, -1], name="z"))
    air = (tidy.sst - 3).assign_attrs(long_name="Air temperature", units="degC")
    mooring = xr.Dataset({"temp": air, "t_sea": chain.assign_attrs(sea.attrs)})
    with caplog.at_level(logging.INFO, "eddybook"):
        np.testing.assert_array_equal(read_point(mooring, SST), read_point(tidy, SST))
    assert "z = -2" in caplog.text
    forcing = with_values(tidy, tidy.sst + 1).merge(field("shortwave"))
    inputs = Inputs([forcing, tidy.rename(sst="analysed_sst")], [SST, SHORTWAVE], None)
    assert Maps(*inputs.require(SST)).name == "analysed_sst"
    assert "two inputs hold" in caplog.text


@pytest.mark.parametrize(("name", "turn"), [("wdir", 180), ("wind_to_direction", 0)])
def test_speed_and_direction_give_the_stress_at_a_buoy_among_maps(name, turn):
    east = field("u10").u10
    north = east.copy(data=east.values[::-1])
    bearing = (np.degrees(np.arctan2(east, north)) + turn) % 360
    speed = np.hypot(east, north).assign_attrs(units="m/s")
    maps = xr.Dataset({"wspd": speed, name: bearing.assign_attrs(units="degrees")})
    buoy = Site((np.array([42.25]), np.array([-156.5])), True, times.decode(east.time), None)
    u, v = (part.interp(lat=42.25, lon=203.5).values for part in (east, north))
    found = [series.values for series in buoy.stress(Inputs(maps, WINDS, None))]
    np.testing.assert_allclose(found, stress_per_wind(np.hypot(u, v)) * np.array([u, v]))


def test_only_the_true_rows_of_a_tripolar_grid_are_read(caplog):
    tidy = field("zos")
    bent = tidy.lon + 0.3 * (tidy.lat - 43).clip(0) * (tidy.lon - 200)
    data = tidy.assign_coords(geolon_t=bent.assign_attrs(units="degrees_E"))
    assert_reads_as(data, tidy.sel(lat=slice(43)), SSH, point=False)
    assert "tripolar" in caplog.text
    with pytest.raises(InputError, match="tripolar"):
        Maps(data, SSH, box=[200, 208, 44, 46])


def test_a_fine_relief_is_averaged_as_it_is_read(windy, monkeypatch, rng):
    axes = {"lat": np.arange(27, 47, 0.1) + 0.05, "lon": np.arange(-173, -149, 0.1) + 0.05}
    floor = -4000 + 40 * (axes["lat"][:, None] - 37) + rng.normal(0, 300, (200, 240))
    floor = xr.DataArray(floor.astype("i2"), axes, name="elevation", attrs={"units": "m"})
    whole = regress(windy, model="3.20", relief=floor)
    monkeypatch.setattr(relief, "CELLS_AT_ONCE", 2000)
    xr.testing.assert_allclose(regress(windy, model="3.20", relief=floor), whole, atol=1e-4)


CLOCKS = {
    "another name": lambda t: {"Sampled at": t.strftime("%Y-%m-%d %H:%M")},
    "no name": lambda t: {"": t.strftime("%Y-%m-%dT%H:%M:%SZ")},
    "local and utc": lambda t: {"time_local": t - 8 * HOUR, "time_utc": t},
    "digits": lambda t: {"TIMESTAMP_START": t.strftime("%Y%m%d%H%M")},
    "hhmm cut short": lambda t: {"date": t.strftime("%Y%m%d"), "time": 100 * t.hour},
    "date and hour": lambda t: {"Date": t.strftime("%d %b %Y"), "Hour": t.hour},
    "parts": lambda t: {"#YY": t.year, "MM": t.month, "DD": t.day, "hh": t.hour, "mm": t.minute},
    "day of year": lambda t: {"year": t.year, "doy": t.day_of_year, "hour": t.hour},
}


@pytest.mark.parametrize("form", CLOCKS)
def test_a_csv_s_dates_under_any_name_or_in_several_columns(mooring, run, form):
    data = mooring.isel(time=slice(43)).resample(time="6h").interpolate()
    table = data.to_dataframe()
    clock = pd.DataFrame(CLOCKS[form](table.index), table.index)
    clock.join(table).to_csv("in.csv", index=False, sep=" " if form == "parts" else ",")
    status, _, errors = run("heat-flux", "in.csv", "-o", "out.csv")
    assert status == 0, errors
    found, wanted = pd.read_csv("out.csv", parse_dates=["time"]), estimate_heat_flux(data)
    np.testing.assert_array_equal(found.time, wanted.time)
    np.testing.assert_allclose(found.net_heat_flux, wanted.net_heat_flux, atol=1e-3)


@pytest.mark.parametrize("kind", ["zip", "gz", "tar.gz"])
def test_archives_are_unpacked_within_a_limit(ssh, run, refused, monkeypatch, kind):
    ssh.to_netcdf("in.nc")
    name = f"download.{kind}"
    if kind == "zip":
        with zipfile.ZipFile(name, "w", zipfile.ZIP_DEFLATED) as archive:
            archive.write("in.nc", "../inner/in.nc")
            archive.writestr("README.txt", "Hello")
    elif kind == "gz":
        Path(name).write_bytes(gzip.compress(Path("in.nc").read_bytes()))
    else:
        with tarfile.open(name, "w:gz") as archive:
            archive.add("in.nc")
    words = "interpolate", "--method", "linear", "-o"
    assert run(*words, "a.nc", name)[0] == run(*words, "b.nc", "in.nc")[0] == 0
    xr.testing.assert_equal(xr.load_dataset("a.nc"), xr.load_dataset("b.nc"))
    Path("cut").write_bytes(Path(name).read_bytes()[:-3000])
    assert "damaged archive" in refused(*words, "c.nc", "cut")
    monkeypatch.setattr(archives, "MOST_BYTES", 5000)
    assert "the limit" in refused(*words, "c.nc", name)


def test_an_output_is_what_its_name_says(ssh, run, refused):
    ssh.to_netcdf("in.nc")
    assert "NetCDF" in refused("interpolate", "in.nc", "-o", "out.CSV")
    for name in ("out.nc", "out.txt"):
        assert run("eddies", "in.nc", "--repeat", "-o", name)[0] == 0
    table, rows = xr.load_dataset("out.nc"), pd.read_csv("out.txt", parse_dates=["time"])
    assert len(rows)
    np.testing.assert_array_equal(table.time, rows.time)
    np.testing.assert_array_equal(table.polarity, rows.polarity)
    np.testing.assert_allclose(table.radius_km, rows.radius_km, rtol=1e-6)
