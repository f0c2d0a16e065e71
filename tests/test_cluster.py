"""A real Dask cluster on loopback gives the numbers that local threads give."""

import os
import signal
import socket

import eddybook
import pytest
import xarray as xr
from distributed import LocalCluster
from eddybook import cluster
from eddybook.io.maps import read_ssh
from eddybook.methods.interpolation import interpolated_blocks
from eddybook.parallel import parallel_map
from eddybook.shipped import load_shipped


@pytest.fixture(scope="module")
def dask():
    with LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        silence_logs=50,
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
