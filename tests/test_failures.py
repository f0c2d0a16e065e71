"""A real process, stopped from outside, ends in one line and leaves nothing behind."""

import signal
import subprocess
import sys
import time

import pytest
from eddybook.shipped import project_root

MAPS = str(project_root() / "data" / "mediterranean.nc")


def command(setup):
    code = f"import resource, signal, sys, eddybook.cli; {setup}; sys.exit(eddybook.cli.main())"
    return [sys.executable, "-c", code]


@pytest.mark.parametrize("words", ["interpolate --method linear", "eddies --repeat"])
def test_a_full_disk(tmp_path, words):
    done = subprocess.run(
        [
            *command("resource.setrlimit(resource.RLIMIT_FSIZE, (20_000, 20_000))"),
            *words.split(),
            MAPS,
            "-o",
            str(tmp_path / "out"),
        ],
        capture_output=True,
        text=True,
    )
    assert done.returncode == 1
    assert len(done.stderr.splitlines()) == 1
    assert "disk full" in done.stderr
    assert not list(tmp_path.iterdir())


def test_ctrl_c(tmp_path):
    words = [
        "interpolate",
        MAPS,
        "-o",
        str(tmp_path / "out.nc"),
        "--step",
        "10min",
        "--method",
        "linear",
    ]
    with subprocess.Popen(
        [*command("signal.signal(signal.SIGINT, signal.default_int_handler)"), *words],
        stderr=subprocess.PIPE,
        text=True,
    ) as process:
        while process.poll() is None and not list(tmp_path.iterdir()):
            time.sleep(0.05)
        process.send_signal(signal.SIGINT)
        assert process.stderr.read() == "eddybook: interrupted\n"
    assert process.returncode == 130
    assert not list(tmp_path.iterdir())


STOP_AT_A_LOCK = """
import traceback
from xarray.backends import locks

def acquire(lock, blocking=True, plain=locks.acquire, sent=[]):
    taken = plain(lock, blocking)
    if not sent and {inside!r} in [frame.name for frame in traceback.extract_stack()]:
        sent.append(True)
        signal.raise_signal(signal.{name})
    return taken

locks.acquire = acquire
signal.signal(signal.SIGINT, signal.default_int_handler)"""


@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM"])
@pytest.mark.parametrize("inside", ["_getitem", "dump_to_store"], ids=["read", "write"])
def test_a_stop_just_as_xarray_takes_a_file_lock(tmp_path, name, inside):
    setup = f"exec({STOP_AT_A_LOCK.format(inside=inside, name=name)!r})"
    words = ["interpolate", MAPS, "-o", "out.nc", "--step", "10min", "--method", "linear"]
    done = subprocess.run(
        [*command(setup), *words], cwd=tmp_path, capture_output=True, text=True, timeout=120
    )
    assert (done.returncode, done.stderr) == (130, "eddybook: interrupted\n")
    assert not list(tmp_path.iterdir())
