"""A real Dask cluster on loopback gives the numbers that local threads give."""

import os
import signal
import socket

import eddybook
import pytest
import xarray as xr
from distributed import LocalCluster
from eddybook import cluster
from eddybook.estimation import pointwise_flux
from eddybook.estimation.barotropic import balance
from eddybook.io.maps import read_ssh
from eddybook.methods.interpolation import interpolated_blocks
from eddybook.parallel import parallel_map
from eddybook.shipped import load_shipped


@pytest.fixture(scope="module")
def dask(tmp_path_factory):
    file = tmp_path_factory.getbasetemp() / "scheduler.json"
    with LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        silence_logs=50,
        scheduler_kwargs={"scheduler_file": str(file)},
    ) as running:
        yield running


def test_the_numbers_are_the_same_though_a_worker_is_killed(dask):
    maps = load_shipped("mediterranean").adt[:60:4].sel(longitude=slice(0, 9))
    blocks = interpolated_blocks(
        read_ssh(maps, None, None, None), "2D", "dynamic", 15.0, None, dask.scheduler_address
    )
    done = [next(blocks), next(blocks)]
    victim = dask.workers[0].pid
    os.kill(victim, signal.SIGKILL)
    found = xr.concat(done + list(blocks), "time")
    assert dask.workers[0].pid != victim
    for jobs in (1, 3):
        xr.testing.assert_equal(
            found, eddybook.interpolate(maps, "2D", rossby_radius=15, jobs=jobs)
        )


def test_the_work_is_done_on_the_workers_and_errors_come_back(dask, ssh, run):
    address = dask.scheduler_address
    assert os.getpid() not in set(parallel_map(lambda _: os.getpid(), range(4), scheduler=address))
    ssh.to_netcdf("in.nc")
    for name, options in (("here.csv", []), ("there.csv", ["--scheduler", address])):
        assert run("eddies", "in.nc", "-o", name, *options)[0] == 0
    with open("here.csv") as here, open("there.csv") as there:
        assert here.read() == there.read()
    with pytest.raises(ZeroDivisionError):
        list(parallel_map(lambda n: 1 / n, range(2), scheduler=address))


def test_a_scheduler_that_is_not_there(ssh, refused, monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.3)
    ssh.to_netcdf("in.nc")
    with socket.socket() as own:  # bound and never listening, so nothing else can answer
        own.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{own.getsockname()[1]}"
        assert "cannot reach" in refused(
            "interpolate", "in.nc", "-o", "out.nc", "--scheduler", address
        )


@pytest.mark.parametrize(
    "words",
    [
        "regress windy.nc",
        "heat-flux grid.nc --prior prior.nc",
        "map tracks.nc --step 6D --method dynamic",
    ],
)
def test_a_scheduler_file_and_any_jobs_give_one_result(
    words, dask, run, windy, mooring, fly, waves, monkeypatch
):
    monkeypatch.setattr(balance, "VALUES_AT_ONCE", 1)
    monkeypatch.setattr(pointwise_flux, "CELLS_AT_ONCE", 4)
    windy.to_netcdf("windy.nc")
    mooring.mld.attrs["units"] = "m"
    mooring.planted.attrs["units"] = "W m-2"
    grid = mooring.expand_dims(lat=[40, 41, 42], lon=[179, 180, 181])
    grid.assign(sst=grid.sst * grid.lat / 41).to_netcdf("grid.nc")
    grid[["planted"]].rename(planted="net_heat_flux").to_netcdf("prior.nc")
    fly(waves, passes=5).to_netcdf("tracks.nc")
    results = []
    for options in (["--jobs", 1], ["--jobs", 3], ["--scheduler", dask.scheduler.scheduler_file]):
        assert run(*words.split(), "-o", "out.nc", *options)[0] == 0
        results.append(xr.load_dataset("out.nc"))
        xr.testing.assert_equal(results[0], results[-1])


def test_a_scheduler_file_that_is_missing_or_is_something_else(ssh, refused, tmp_path):
    ssh.to_netcdf("in.nc")
    command = "eddies", "in.nc", "-o", "out.csv", "--scheduler"
    assert "no scheduler file" in refused(*command, "scheduler.json")
    (tmp_path / "scheduler.json").write_text("[]")
    assert "gives no address" in refused(*command, "scheduler.json")
