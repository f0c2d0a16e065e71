"""Mapping planted seas from simulated tracks."""

import eddybook
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from eddybook import InputError
from eddybook.diagnostics import tracks as scores
from eddybook.diagnostics.skill import rms
from eddybook.io.tracks import read_track

BOX = {"box": (-45, -41, 30, 34), "resolution": 0.25}


def truth_on(maps, sea):
    days = (maps.time.values - np.datetime64("2021-01-01")) / np.timedelta64(1, "D")
    return sea(days[:, None, None], maps.latitude.values[:, None], maps.longitude.values)


@pytest.fixture(scope="module")
def missions(fly, waves):
    return [fly(waves, seed=0, noise=0.015, passes=20), fly(waves, seed=1, noise=0.05, passes=20)]


@pytest.fixture(scope="module")
def optimal(missions):
    return eddybook.map_tracks(missions, jobs=1, **BOX)


def test_the_map_is_good_and_knows_how_good(optimal, waves):
    misses = optimal.sla.values - truth_on(optimal, waves)
    assert optimal.sla.dims == ("time", "latitude", "longitude")
    assert rms(misses) < 0.25 * rms(truth_on(optimal, waves))
    assert 0.6 < rms(misses) / rms(optimal.sla_error.values) < 1.25
    quiet, loud = (float(part.split()[1]) for part in optimal.noise_cm.split(","))
    assert loud == pytest.approx(5 / np.sqrt(6), rel=0.2)  # six points are averaged
    assert quiet < 0.5 * loud


def test_the_numbers_do_not_hang_on_the_workers(optimal, missions):
    xr.testing.assert_identical(optimal, eddybook.map_tracks(missions, jobs=3, **BOX))


def test_the_other_commands_read_the_maps(optimal):
    assert eddybook.interpolate(optimal.isel(time=[2, 4]), "1D").notnull().all()
    assert set(eddybook.find_eddies(optimal, repeat=True).polarity.values)


def test_dynamics_do_no_harm_to_a_sea_that_ignores_them(optimal, missions, waves):
    dynamic, truth = (
        eddybook.map_tracks(missions, method="dynamic", **BOX),
        truth_on(optimal, waves),
    )
    assert rms((dynamic.sla - optimal.sla).values) > 1e-4
    assert rms(dynamic.sla.values - truth) < 1.1 * rms(optimal.sla.values - truth)


def test_no_seam_and_no_signal_far_from_the_data_even_over_the_date_line(fly, waves):
    tracks = fly(waves, box=(178, 182, -2, 2), passes=14)
    maps = eddybook.map_tracks(tracks, box=(176, -130, -3, 3), resolution=0.5, step="6D")
    near = maps.sel(longitude=slice(178.5, 181.5), latitude=slice(-1.5, 1.5))
    assert rms(near.sla.values - truth_on(near, waves)) < 0.04
    far = maps.sel(longitude=slice(222, None))
    assert abs(far.sla).max() < 1e-3
    assert 0.06 < far.sla_error.min() <= far.sla_error.max() < 0.16


def test_land_is_empty_and_no_signal_crosses_it(fly, waves):
    tracks = fly(lambda *place: 0.3 + waves(*place), box=(-81.3, -78.5, 9.8, 12), passes=20)
    maps = eddybook.map_tracks(tracks, box=(-82, -78, 6.5, 11.5), resolution=0.25, step="6D").sla
    assert maps.sel(latitude=8.5, longitude=-80.75).isnull().all()  # Panama
    assert maps.sel(latitude=10.5, longitude=-80).min() > 0.1
    assert abs(maps.sel(latitude=8.25, longitude=-79.5)).max() < 1e-3


def test_absolute_heights_get_their_mean_and_a_mixture_needs_one(fly, waves):
    def front(north):
        return 0.5 * np.tanh(32 - north)

    def total(days, north, east):
        return waves(days, north, east) + front(north)

    absolute, anomaly = fly(total, name="ssh", passes=24), fly(waves, seed=1, passes=12)
    maps = eddybook.map_tracks(absolute, step="4D", **BOX)
    assert list(maps) == ["adt", "adt_error"]
    assert rms(maps.adt.values - truth_on(maps, total)) < 0.035
    with pytest.raises(InputError, match="give --mdt"):
        eddybook.map_tracks([absolute, anomaly], **BOX)
    axes = {"lon": np.arange(-50, -36, 0.1), "lat": np.arange(28, 36, 0.1)}
    mdt = xr.Dataset({"mdt": (tuple(axes), front(axes["lat"]) + 0 * axes["lon"][:, None])}, axes)
    both = eddybook.map_tracks([absolute, anomaly], mdt=mdt, units={"mdt": "m"}, step="4D", **BOX)
    assert rms(both.sla.values - truth_on(both, waves)) < 0.03
    assert abs(both.adt - both.sla - front(both.latitude)).max() < 2e-3


def test_one_swath_with_no_options(waves, rng):
    along, across = np.arange(0, 3, 0.02)[:, None], np.arange(-0.6, 0.6, 0.02)
    north, east = 30 + along - 0.2 * across, -45 + across + 0.2 * along
    height = np.where(abs(across) < 0.1, np.nan, waves(0, north, east))
    fields = {"ssha": height + rng.normal(0, 0.01, height.shape), "lat": north, "lon": east}
    swath = xr.Dataset({name: (("line", "pixel"), values) for name, values in fields.items()})
    swath.ssha.attrs["units"], swath.attrs["time_coverage_start"] = "m", "2021-01-01T00:10:00Z"
    found = eddybook.map_tracks(swath).sla[0].interp(latitude=swath.lat, longitude=swath.lon)
    assert rms((found - height).values) < 0.005


def test_flags_fills_and_spikes_are_dropped_and_counted(fly, waves):
    tracks = fly(waves)
    flags = {"flag_values": [0, 1], "flag_meanings": "good bad"}
    tracks["quality_flag"] = "time", (np.arange(tracks.time.size) % 100 == 5).astype("i1"), flags
    tracks.sla[[40, 300]], tracks.sla[77] = [1.5, -0.9], 1.8e308
    file = read_track(tracks, None, None)
    assert (file.flagged, file.outliers) == (tracks.quality_flag.sum(), 2)
    assert len(file.points) == tracks.time.size - file.flagged - 3
    assert file.points.pass_number.max() == 35


def test_a_mean_topography_is_not_the_height_whatever_its_standard_name(fly, waves):
    tracks = fly(waves, name="sla_unfiltered")
    tracks.sla_unfiltered.attrs["standard_name"] = "sea_surface_height_above_sea_level"
    tracks["mdt"] = (0.5 + 0 * tracks.latitude).assign_attrs(
        standard_name="sea_surface_height_above_geoid", units="m"
    )
    file = read_track(tracks, None, None)
    assert (file.name, file.absolute) == ("sla_unfiltered", False)


def test_swots_level_2_gets_its_crossover_calibration_and_its_flags():
    north, east = np.meshgrid(np.arange(30, 31, 0.02), np.arange(-45, -44, 0.02), indexing="ij")
    roll, bits = 0.8 * (east + 44.5), np.where(north > 30.89, 2, 0)
    fields = {"ssha_karin_2": 0.1 - roll + 0.05 * bits, "height_cor_xover": roll}
    fields |= {"ssha_karin_2_qual": bits, "latitude": north, "longitude": east}
    swath = xr.Dataset({name: (("line", "pixel"), values) for name, values in fields.items()})
    swath.ssha_karin_2.attrs |= {"units": "m", "quality_flag": "ssha_karin_2_qual"}
    swath.ssha_karin_2_qual.attrs |= {"flag_masks": [1, 2], "flag_meanings": "degraded large_delta"}
    file = read_track(swath.assign_attrs(time_coverage_start="2023-04-01"), None, None)
    np.testing.assert_allclose(file.points.height, 0.1)
    assert file.flagged == np.count_nonzero(bits)


def test_a_mission_that_reads_high_is_levelled(missions, optimal):
    high = missions[0].assign(sla=missions[0].sla.copy(data=missions[0].sla + 0.2))
    found = eddybook.map_tracks([high, missions[1]], **BOX)
    assert rms((found.sla - 0.1 - optimal.sla).values) < 0.01


def test_a_csv_gives_the_netcdfs_map(fly, waves, run):
    tracks = fly(waves, passes=5).round(5)
    tracks.to_netcdf("tracks.nc")
    tracks.to_dataframe().sample(frac=1, random_state=0).to_csv("tracks.csv")
    for kind in ("nc", "csv"):
        status, _, said = run("map", f"tracks.{kind}", "-o", f"{kind}.nc", "--step", "6D")
        assert status == 0
        assert "taken as an anomaly" in said
    xr.testing.assert_allclose(xr.load_dataset("nc.nc"), xr.load_dataset("csv.nc"), atol=1e-4)


def test_validation_withholds_each_mission_or_some_passes(missions):
    found = eddybook.validate_mapping(missions, **BOX)
    assert list(found.withheld) == ["sat0", "sat1"]
    ours, rival = (found.sel(estimate=name) for name in ("optimal", "background"))
    assert (ours.rms_error < 0.6 * rival.rms_error).all()
    assert (ours.rms_error > [0.015, 0.05]).all()  # the withheld noise cannot be predicted
    assert eddybook.validate_mapping(missions[0], **BOX).withheld == "every fifth pass"


def test_the_scores_of_a_map_that_keeps_only_long_waves(rng):
    height, steps = rng.normal(0, 0.03, 40_000), np.r_[np.inf, np.full(39_999, 7.0)]
    spectrum = np.fft.rfft(height) * (np.fft.rfftfreq(len(height), 7.0) > 1 / 100)
    spectra = scores.along_track_spectra(steps, height, np.fft.irfft(spectrum))
    assert scores.resolved_km(spectra) == pytest.approx(100, rel=0.05)
    assert scores.noise_variance(spectra) == pytest.approx(0.03**2, rel=0.1)
    days = np.arange(len(height)) / 1000
    assert scores.daily_score(days, height, 0.25 * height) == pytest.approx(0.75)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--box", 0, 360, -80, 80, "--resolution", 0.01], "over the limit"),
        (["--box", 60, 70, -40, -30], "no good point"),
        (["--step", "1s"], "over the limit"),
        (["--resolution", -1], "resolution"),
        (["--var", "nothing"], "nothing"),
    ],
)
def test_refusals(missions, refused, options, cause):
    missions[0].to_netcdf("in.nc")
    assert cause in refused("map", "in.nc", "-o", "out.nc", *options)


def test_rows_that_cannot_be_placed_are_counted(missions, run, refused):
    table = missions[0].to_dataframe().reset_index().astype({"latitude": object})
    table.loc[[3, 40, 41], "latitude"] = ["", "#DIV/0!", 130.0]
    table.to_csv("in.csv", index=False)
    status, _, said = run("map", "in.csv", "-o", "out.nc", "--resolution", 1)
    assert status == 0
    assert "left out 3 height(s) whose time or position" in said
    table.assign(sla=np.nan).to_csv("in.csv", index=False)
    assert "no good 'sla'" in refused("map", "in.csv", "-o", "out.nc")


def test_a_gridded_file_is_sent_to_interpolate(ssh, refused):
    ssh.to_netcdf("in.nc")
    assert "`interpolate` reads those" in refused("map", "in.nc", "-o", "out.nc")
    pd.DataFrame({"time": ["2021-01-01"], "sla": [0.1]}).to_csv("in.csv", index=False)
    assert "latitude" in refused("map", "in.csv", "-o", "out.nc")
