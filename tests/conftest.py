import numpy as np
import pytest
import xarray as xr
from eddybook.cli import main
from threadpoolctl import threadpool_limits


@pytest.fixture(autouse=True, scope="session")
def one_blas_thread():
    """The matrices here are small, and waiting threads slow a busy machine badly."""
    with threadpool_limits(1):
        yield


@pytest.fixture
def rng():
    return np.random.default_rng(1)


@pytest.fixture
def ssh():
    """Four uneven maps of a drifting eddy beside an island, as a tidy dataset."""
    latitude, longitude = np.arange(30, 38, 0.25), np.arange(-5, 5, 0.25)
    days = np.array([0, 2, 5, 6])
    east = longitude - 0.1 * days[:, None, None]
    height = 0.2 * np.exp(-((east**2 + (latitude[:, None] - 34) ** 2) / 1.2))
    height = height - 0.03 * (latitude[:, None] - 34)
    height[:, 4:8, 5:9] = np.nan
    coords = {
        "time": np.datetime64("2020-01-01", "ns") + days * np.timedelta64(1, "D"),
        "latitude": ("latitude", latitude, {"units": "degrees_north"}),
        "longitude": ("longitude", longitude, {"units": "degrees_east"}),
    }
    return xr.Dataset({"adt": (tuple(coords), height, {"units": "m"})}, coords)


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    """Run a command in an empty folder; give its exit status, output and errors."""
    monkeypatch.chdir(tmp_path)

    def command(*words):
        try:
            status = main([str(word) for word in words])
        except SystemExit as stop:
            status = stop.code
        return status, *capsys.readouterr()

    return command


@pytest.fixture
def refused(run):
    """Run a command that must fail with one line of error, and give that line."""

    def command(*words):
        status, _, errors = run(*words)
        assert status != 0
        assert "error: " in errors.splitlines()[-1]
        assert errors.count("error: ") == 1
        return errors.splitlines()[-1]

    return command


@pytest.fixture
def mooring():
    """Sixty weeks of daily data, whose SST is the exact integral of a planted flux over 200 m."""
    days = np.arange(420)
    phase, period = 2 * np.pi * days / 365.25, 365.25 * 86400
    variables = {
        "sst": 12 - 150 * period / (2 * np.pi) * np.cos(phase) / (1025 * 3990 * 200),
        "tau_x": 0.08 + 0.03 * np.cos(phase),
        "tau_y": 0.02 * np.sin(5 * phase),
        "shortwave": 140 + 90 * np.sin(phase),
        "mld": np.full(len(days), 200.0),
        "planted": 150 * np.sin(phase),
    }
    dates = np.datetime64("2015-03-21", "ns") + days * np.timedelta64(1, "D")
    return xr.Dataset({k: ("time", v.round(6)) for k, v in variables.items()}, {"time": dates})


@pytest.fixture
def windy(rng):
    """Daily stress over the northeast Pacific, and the SSH of its Sverdrup balance at 4000 m."""
    north, east = np.radians(np.arange(30.0, 46, 2))[:, None], np.radians(np.arange(190.0, 210, 2))
    strength = 0.05 * np.repeat(rng.standard_normal((40, 1, 1)), 5, axis=0)
    # With τʸ linear in longitude and τˣ = 0, Eq. 1.5 is β ∂η/∂x = f ∂τʸ/∂x / ρgh.
    stress = strength * (1 + 3 * (east - east[-1])) + 0 * north
    height = 6.371e6 * np.tan(north) * (stress - strength) / (1025 * 9.81 * 4000)
    coords = {
        "time": np.datetime64("2001-01-01", "ns") + np.arange(200) * np.timedelta64(1, "D"),
        "lat": np.degrees(north[:, 0]).round(),
        "lon": np.degrees(east).round(),
    }
    fields = {"ssh": (height, "m"), "taux": (0 * stress, "Pa"), "tauy": (stress, "Pa")}
    return xr.Dataset({k: (tuple(coords), v, {"units": u}) for k, (v, u) in fields.items()}, coords)


@pytest.fixture(scope="session")
def fly():
    """Make a mission's tracks over 12 days, as a dataset: `sea(days, north, east)` plus noise."""

    def tracks(sea, box=(-45, -41, 30, 34), seed=0, passes=36, noise=0.02, name="sla"):
        rng, (west, east, south, north) = np.random.default_rng(seed), box
        latitude = np.arange(south, north, 0.055)
        slopes = np.resize([0.35, -0.35], (passes, 1))
        longitude = rng.uniform(west, east, (passes, 1)) + slopes * (latitude - latitude.mean())
        seconds = np.linspace(3600, 12 * 86400 - 3600, passes).round()[:, None] + 700 * seed
        seconds, latitude = np.broadcast_arrays(seconds + np.arange(len(latitude)), latitude)
        seconds, latitude, longitude = seconds.ravel(), latitude.ravel(), longitude.ravel()
        height = sea(seconds / 86400, latitude, longitude) + rng.normal(0, noise, len(seconds))
        dates = np.datetime64("2021-01-01", "ns") + seconds.astype("m8[s]")
        columns = {"latitude": latitude, "longitude": (longitude + 180) % 360 - 180}
        variables = {key: ("time", values) for key, values in columns.items()}
        variables[name] = "time", height, {"units": "m"}
        return xr.Dataset(variables, {"time": dates}, {"platform": f"sat{seed}"})

    return tracks


@pytest.fixture(scope="session")
def waves():
    """A sea of 10 cm rms, made of many slow waves that are about 300 km long."""
    rng = np.random.default_rng(3)
    k, l, omega = rng.normal(0, [[1.5], [1.5], [0.06]], (3, 80))  # noqa: E741
    phase = rng.uniform(0, 2 * np.pi, 80)

    def sea(days, north, east):
        days, north, east = (np.asarray(x)[..., None] for x in (days, north, east))
        return 0.1 / np.sqrt(40) * np.cos(k * east + l * north + omega * days + phase).sum(-1)

    return sea
