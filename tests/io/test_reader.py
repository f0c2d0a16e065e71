"""Each form of a file gives the same result as the tidy one, or a message that names the cause."""

import eddybook
import numpy as np
import pytest
import xarray as xr


def two_dimensional(ssh):
    latitude, longitude = xr.broadcast(ssh.latitude, ssh.longitude)
    variables = {
        "adt": (("time", "y", "x"), ssh.adt.values, ssh.adt.attrs),
        "nav_lat": (("y", "x"), latitude.values),
        "nav_lon": (("y", "x"), longitude.values),
    }
    return xr.Dataset(variables, {"time": ssh.time})


def scaled(ssh, factor, **attrs):
    return ssh.assign(adt=(factor * ssh.adt).drop_attrs(deep=False).assign_attrs(attrs))


def dated(ssh, start, **attrs):
    return ssh.assign_coords(time=("time", start + np.array([0.0, 2, 5, 6]), attrs))


def same(values):
    return values


FORMS = {
    "names from CF units alone": (lambda s: s.rename(latitude="J", longitude="I"), same),
    "descending latitude": (lambda s: s.isel(latitude=slice(None, None, -1)), lambda v: v[:, ::-1]),
    "transposed": (
        lambda s: s.transpose("longitude", "time", "latitude"),
        lambda v: v.transpose(1, 2, 0),
    ),
    "spare depth": (lambda s: s.expand_dims(depth=[0.5], axis=1), lambda v: v[:, 0]),
    "0 to 360": (
        lambda s: s.assign_coords(longitude=s.longitude % 360).sortby("longitude"),
        lambda v: np.roll(v, 20, -1),
    ),
    "2-D coordinates": (two_dimensional, same),
    "centimetres": (lambda s: scaled(s, 100, units="cm"), lambda v: v / 100),
    "no units": (lambda s: scaled(s, 1), same),
    "huge land": (lambda s: s.fillna(1e20), same),
    "zero land": (lambda s: s.fillna(0), same),
    "sentinel land in mm": (lambda s: scaled(s, 1000, units="mm").fillna(-999), lambda v: v / 1000),
    "sentinel land in m": (lambda s: s.fillna(-999), same),
    "shuffled and repeated": (lambda s: s.isel(time=[2, 0, 3, 1, 0]), same),
    "year 0": (lambda s: dated(s, 737000, units="days since 0000-01-01"), same),
    "360-day": (lambda s: dated(s, 57, units="days since 2001-01-01", calendar="360_day"), same),
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_tidy_result_in_its_own_conventions(run, ssh, form):
    change, undo = FORMS[form]
    change(ssh).to_netcdf("in.nc")
    assert run("interpolate", "in.nc", "-o", "out.nc")[0] == 0
    result = xr.load_dataset("out.nc", decode_times=False)
    np.testing.assert_allclose(undo(result.adt.values), eddybook.interpolate(ssh), atol=1e-7)
    np.testing.assert_allclose(np.diff(result.time), 1)


def test_daily_files_in_any_order_with_a_detached_date(run, ssh):
    for n in range(4):
        xr.Dataset({"adt": ssh.adt[n].drop_vars("time")}, {"time": ssh.time[[n]]}).to_netcdf(
            f"{n}.nc"
        )
    assert run("interpolate", "2.nc", "0.nc", "3.nc", "1.nc", "-o", "out.nc")[0] == 0
    xr.testing.assert_equal(xr.load_dataset("out.nc").adt, eddybook.interpolate(ssh))


def test_an_empty_map_is_left_out_with_a_warning(ssh, caplog):
    result = eddybook.interpolate(ssh.where(ssh.time != ssh.time[1]))
    xr.testing.assert_equal(result, eddybook.interpolate(ssh.drop_isel(time=1)))
    assert "empty map" in caplog.text


def test_real_zeros_of_coarsely_rounded_data_stay_sea(ssh):
    rounded = ssh.round(2)
    xr.testing.assert_equal(eddybook.interpolate(rounded).sel(time=ssh.time), rounded.adt)


@pytest.mark.parametrize(
    ("change", "options", "message"),
    [
        (lambda s: scaled(s, 1000, units="m"), {}, "--units adt="),
        (lambda s: scaled(s, 200), {}, "no units"),
        (same, {"units": {"ADT": "cm"}}, "'ADT'"),
        (same, {"box": [3, -3, 30, 40]}, "swap"),
        (
            lambda s: s.assign_coords(
                latitude=s.latitude.assign_attrs(standard_name="grid_latitude")
            ),
            {},
            "rotated",
        ),
        (
            lambda s: two_dimensional(s).pipe(
                lambda d: d.assign(nav_lat=d.nav_lat + 0.1 * d.nav_lon)
            ),
            {},
            "curvilinear",
        ),
        (lambda s: s.assign_coords(time=s.time[[0, 1, 1, 3]]), {}, "two different maps"),
        (lambda s: s.expand_dims(depth=2), {}, "'depth' of length 2"),
        (lambda s: s * np.nan, {"units": {"adt": "m"}}, "missing everywhere"),
    ],
)
def test_an_ambiguous_file_is_refused_by_name(ssh, change, options, message):
    with pytest.raises(eddybook.InputError, match=message):
        eddybook.interpolate(change(ssh), **options)


def test_adt_goes_before_sla_and_says_why(ssh, caplog):
    caplog.set_level("INFO", "eddybook")
    assert eddybook.interpolate(ssh.assign(sla=ssh.adt / 2), method="linear").name == "adt"
    assert "not 'sla', because the flow includes the mean currents" in caplog.text


def test_land_may_change_between_maps(ssh):
    ssh["adt"][2, 20:24, 10:14] = np.nan  # ice, say
    missing = eddybook.interpolate(ssh).isnull()[:, 21, 11]
    assert missing.values.tolist() == [False, False, False, True, True, True, False]


@pytest.mark.parametrize("stamp", ["start", "end", "next, with bounds"])
def test_monthly_means_belong_to_the_middle_of_their_month(windy, stamp):
    months = np.arange("2001-01", "2004-02", dtype="datetime64[M]").astype("datetime64[ns]")
    data = windy.isel(time=slice(0, 180, 5)).assign_coords(time=months[:-1] + np.diff(months) / 2)
    stamps = {"start": months[:-1], "end": months[1:] - np.timedelta64(1, "D")}.get(
        stamp, months[1:]
    )
    wind = data.drop_vars("ssh").assign_coords(time=stamps)
    if "bounds" in stamp:
        wind["ends"] = ("time", "two"), np.column_stack([months[:-1], months[1:]])
        wind.time.attrs["bounds"] = "ends"
    assert eddybook.regress(data.ssh, wind, model="3.17").explained_variance.min() > 0.999


def test_forcing_may_keep_another_calendar(windy):
    wind = windy.drop_vars("ssh").convert_calendar("noleap")
    xr.testing.assert_allclose(
        eddybook.regress(windy.ssh, wind, model="3.17"), eddybook.regress(windy, model="3.17")
    )


def test_sizes_past_the_limits_are_refused_before_any_value_is_read(ssh):
    def unread(times, rows, columns):
        coords = {
            "time": ("time", np.arange(times), {"units": "hours since 1900-01-01"}),
            "lat": np.linspace(-80, 80, rows),
            "lon": np.linspace(0, 359, columns),
        }
        values = np.broadcast_to(np.float32(0), (times, rows, columns))
        return xr.DataArray(values, coords, name="adt", attrs={"units": "m"})

    for maps, words in (
        (unread(9, 50_000, 90_000), "--box"),
        (unread(2_000_000, 900, 900), "1,000,000 maps"),
    ):
        with pytest.raises(eddybook.InputError, match=words):
            eddybook.find_eddies(maps)
    with pytest.raises(eddybook.InputError, match="too many to hold"):
        eddybook.interpolate(
            ssh.assign_coords(time=ssh.time + np.arange(4) * np.timedelta64(999, "D")), "1s"
        )
