"""What every command leaves behind: a file that follows CF, and a picture."""

import importlib.util
import json
from pathlib import Path

import numpy as np
import pytest
import xarray as xr
from compliance_checker.runner import CheckSuite, ComplianceChecker
from eddybook.plots.canvas import Chart
from matplotlib.figure import Figure
from matplotlib.image import imread

# Each command's words, and a label that its picture must have.
COMMANDS = {
    "interpolate ssh.nc": "Dynamic − linear",
    "interpolate ssh.nc --method linear": "Given, 2020-01-03",
    "eddies ssh.nc --repeat": "SSH (cm)",
    "heat-flux mooring.nc": "Net flux into the ocean (W/m²)",
    "heat-flux mooring.nc --prior prior.nc": "The prior's climatology",
    "heat-flux grid.nc": "Mean of the record",
    "regress windy.nc": "Variance explained (%)",
    "assimilate windy.nc --resolution 2": "Persistence",
    "map tracks.nc --step 6D": "Its standard error",
}


@pytest.fixture(autouse=True)
def inputs(run, ssh, mooring, windy, fly, waves):
    """Files that break CF in the usual ways."""
    ssh = ssh.expand_dims(depth=[0], axis=1).assign_coords(row=("latitude", np.arange(32)))
    ssh.adt.attrs |= {"standard_name": "sea level", "cell_methods": "t: avg", "long_name": 3}
    ssh.adt.attrs |= {"odd name": 1, "units": "meters", "flag_values": 9, "comment": ""}
    ssh.depth.attrs |= {"units": "meter", "positive": "DOWN"}
    ssh.longitude.attrs |= {"axis": "x", "units": "degrees", "standard_name": "lon"}
    ssh.to_netcdf("ssh.nc")
    mooring.mld.attrs["units"] = "m"
    mooring.to_netcdf("mooring.nc")
    mooring[["planted"]].rename(planted="net_heat_flux").to_netcdf("prior.nc")
    grid = mooring.expand_dims(lat=[40, 41, 42], lon=[179, 180, 181]).transpose("time", ...)
    grid.to_netcdf("grid.nc")
    windy.to_netcdf("windy.nc")
    fly(waves, passes=6).to_netcdf("tracks.nc")


@pytest.fixture
def drawn(monkeypatch):
    """The texts of each figure that is saved."""
    texts, save = [], Figure.savefig

    def saving(figure, *args, **options):
        save(figure, *args, **options)
        texts.extend(one.get_text() for one in figure.findobj(lambda x: hasattr(x, "get_text")))

    monkeypatch.setattr(Figure, "savefig", saving)
    return texts


def cf_faults(path):
    CheckSuite.load_all_available_checkers()
    options = {"output_filename": "report.json", "output_format": "json"}
    _, crashed = ComplianceChecker.run_checker(path, ["cf:1.8"], 0, "strict", **options)
    assert not crashed
    checks = json.loads(Path("report.json").read_text())["cf:1.8"]["all_priorities"]
    return [line for one in checks if one["value"][0] < one["value"][1] for line in one["msgs"]]


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
@pytest.mark.parametrize("words", COMMANDS)
def test_the_file_follows_cf_and_the_picture_is_drawn(words, run, drawn):
    status, _, said = run(*words.split(), "-o", "out.nc", "--plot", "out.png")
    assert status == 0, said
    assert xr.load_dataset("out.nc").title
    assert not cf_faults("out.nc")
    assert COMMANDS[words] in drawn
    assert imread("out.png").std() > 0.05


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_the_checker_would_notice():
    assert any("invalid method" in fault for fault in cf_faults("ssh.nc"))


@pytest.mark.parametrize(
    ("words", "rival"), [("interpolate ssh.nc", "Linear"), ("map tracks.nc", "Background")]
)
def test_validation_draws_the_comparison(words, rival, run, drawn):
    assert run(*words.split(), "--validate", "--plot", "out.svg")[0] == 0
    assert {rival, "Rms error (cm)"} <= set(drawn)


@pytest.mark.parametrize("words", COMMANDS)
def test_a_picture_that_cannot_be_made_stops_the_work_before_it_starts(words, refused, monkeypatch):
    command = *words.split(), "-o", "out.nc", "--plot"
    assert "does not exist" in refused(*command, "nowhere/out.png")
    assert ".png, .pdf or .svg" in refused(*command, "out.doc")
    monkeypatch.setattr(importlib.util, "find_spec", lambda name: None)
    assert "[plot]" in refused(*command, "out.png")
    assert not Path("out.nc").exists()


def test_a_chart_is_whole_across_its_files_seam():
    coords = {
        "y": ("y", [12, 11, 10], {"units": "degrees_north"}),
        "x": ("x", [0, 1, 358, 359], {"units": "degrees_east"}),
    }
    chart = Chart.of(xr.DataArray(np.outer([12, 11, 10], [3, 4, 1, 2]), coords))
    np.testing.assert_array_equal(chart.longitude, [358, 359, 360, 361])
    np.testing.assert_array_equal(chart.values, np.outer([10, 11, 12], [1, 2, 3, 4]))
