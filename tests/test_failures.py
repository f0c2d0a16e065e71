"""A real process, stopped from outside, ends in one line and leaves nothing behind."""

import resource
import signal
import subprocess
import sys
import time

import pytest
from eddybook.io.shipped import project_root

COMMAND = [sys.executable, "-c", "import sys, eddybook.cli; sys.exit(eddybook.cli.main())"]
MAPS = str(project_root() / "data" / "mediterranean.nc")


@pytest.mark.parametrize("words", ["interpolate --method linear", "eddies --repeat"])
def test_a_full_disk(tmp_path, words):
    done = subprocess.run(
        [*COMMAND, *words.split(), MAPS, "-o", str(tmp_path / "out")],
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (20_000, 20_000)),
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
        [*COMMAND, *words],
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        stderr=subprocess.PIPE,
        text=True,
    ) as process:
        while process.poll() is None and not list(tmp_path.iterdir()):
            time.sleep(0.05)
        process.send_signal(signal.SIGINT)
        assert process.stderr.read() == "eddybook: interrupted\n"
    assert process.returncode == 130
    assert not list(tmp_path.iterdir())
