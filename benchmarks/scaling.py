"""How time and peak memory grow: the QG step with its grid, and each command with its input."""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import xarray as xr
from eddybook.estimation.mapping.points import in_space
from eddybook.io.writer import write_netcdf
from eddybook.numerics.random_fields import random_maps
from eddybook.studies.dynamic_interpolation import orbits

COMMAND = "import sys, eddybook.cli; assert not eddybook.cli.main()"
STEP = """
import sys, timeit, numpy as np
from dataclasses import replace
from eddybook.models.qg import Stepper
from eddybook.studies.heat_transport.ocean import OCEANS
ocean, size = OCEANS["low"], int(sys.argv[1])
ocean = replace(ocean, grid=replace(ocean.grid, nx=size, ny=size), precision="float64", jobs=1)
stepper = Stepper(ocean, ocean.noise(np.random.default_rng(0), 1e-6).values, 1e-5)
stepper.advance(3)
print(f"{100 * min(timeit.repeat(lambda: stepper.advance(10), number=1, repeat=9)):.3g} ms a step")
"""
# A child's rusage would include this process's own peak, so the child reports its own.
PEAK = """
print([line.split()[1] for line in open("/proc/self/status") if "VmHWM" in line][0])
"""
FIELDS = {  # mean, rms and unit
    "adt": (0, 0.1, "m"),
    "sst": (15, 0.5, "degC"),
    "tau_x": (0.05, 0.05, "Pa"),
    "tau_y": (0, 0.05, "Pa"),
    "shortwave": (150, 20, "W m-2"),
}
RUNS = {  # the usual number of daily maps, their size, and the options
    "interpolate": (90, 128, ["--step", "12h"]),
    "eddies": (90, 128, []),
    "heat-flux": (365, 24, []),
    "regress": (365, 96, []),
    "assimilate": (365, 16, []),
}


def measure(code: str, *words: object) -> tuple[float, float, list[str]]:
    """A new process's seconds, peak megabytes and output. This needs Linux."""
    start = time.perf_counter()
    command = [sys.executable, "-c", code + PEAK, *map(str, words)]
    *output, peak = subprocess.run(
        command, capture_output=True, text=True, check=True
    ).stdout.splitlines()
    return time.perf_counter() - start, int(peak) / 1e3, output


def write_maps(path: Path, count: int, size: int) -> None:
    """Random daily maps of the North Pacific."""
    rng, cells = np.random.default_rng(0), np.arange(float(size))
    axes = {"lat": np.linspace(25, 45, size), "lon": np.linspace(180, 205, size)}
    dates = np.datetime64("1993-01-01", "ns") + np.arange(count) * np.timedelta64(1, "D")
    data = xr.Dataset(coords={"time": dates, **axes})
    for name, (mean, rms, unit) in FIELDS.items():
        values = mean + rms * random_maps(rng, count, 30, (cells, cells), (5, 5))
        data[name] = ("time", *axes), values, {"units": unit}
    write_netcdf([data], path, "Simulated", "benchmark")


def write_tracks(path: Path, days: int, degrees: float) -> None:
    """Four altimeters over a square of the North Pacific, whose sea is a sum of slow waves."""
    rng, parts = np.random.default_rng(0), []
    waves, phases = rng.normal(0, [[0.07], [1.8], [1.8]], (3, 60)), rng.uniform(0, 7, 60)
    for n, orbit in enumerate(orbits.NADIRS):
        places = np.array(orbits.overflights(orbit, days, in_space(35, -170), 80 * degrees, rng))
        places = places[:, np.all(np.abs(places[1:] - [[35], [-170]]) < degrees / 2, axis=0)]
        height = 0.02 * np.cos(places.T @ waves + phases).sum(axis=1)
        height += rng.normal(0, 0.03, len(height))
        parts.append([*places, height, np.full(len(height), n)])
    days, *columns = np.concatenate(parts, axis=1)
    names = "latitude", "longitude", "sla", "mission"
    tracks = xr.Dataset({name: ("point", one) for name, one in zip(names, columns, strict=True)})
    tracks["time"] = "point", days, {"units": "days since 2020-01-01"}
    tracks.to_netcdf(path)


def report(case: str, *words: object) -> None:
    seconds, peak, _ = measure(COMMAND, *words)
    print(f"{case}: {seconds:.1f} s, {peak:.0f} MB", flush=True)


def main() -> None:
    for size in (64, 128, 256, 512, 1024):
        _, peak, output = measure(STEP, size)
        print(f"QG at {size}²: {output[0]}, {peak:.0f} MB", flush=True)
    with tempfile.TemporaryDirectory() as folder:
        source, out = Path(folder) / "in.nc", Path(folder) / "out.nc"
        for name, (count, size, options) in RUNS.items():
            write_maps(source, 30, 16)  # the first run may compile
            measure(
                COMMAND, name, source, "-o", out, *["--cutoff", 900] * (name == "eddies"), *options
            )
            for maps in (count, 10 * count):
                write_maps(source, maps, size)
                report(f"{name}, {maps} maps of {size}²", name, source, "-o", out, *options)
        for days, degrees in ((3, 3), (30, 6), (300, 6), (30, 19)):
            write_tracks(source, days, degrees)
            for method in ("optimal", "dynamic"):
                case = f"map --method {method}, {days} days over {degrees}° each way"
                report(case, "map", source, "-o", out, "--method", method)
    seconds = measure("import eddybook.cli; eddybook.cli._parser().format_help()")[0]
    print(f"--help: {seconds:.2f} s")


if __name__ == "__main__":
    main()
