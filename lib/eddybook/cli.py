"""The `eddybook` command: its arguments, and its messages."""

import argparse
import atexit
import contextlib
import gc
import logging
import os
import shlex
import sys
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, NoReturn

from eddybook import __version__, commands, progress
from eddybook.errors import EddybookError
from eddybook.interrupts import interruptible


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command, and turn any failure that a user can cause into one line."""
    if argv is None:  # in a process of our own, spare the collector the imports' many objects
        gc.set_threshold(30_000)
        atexit.register(gc.freeze)
    argv = list(sys.argv[1:] if argv is None else argv)
    args = _parser().parse_args(argv)
    args.history = shlex.join(["eddybook", *argv])
    log, handler = logging.getLogger("eddybook"), _AboveBars()
    handler.addFilter(_FirstTime())
    log.addHandler(handler)
    log.setLevel(logging.INFO)
    os.environ.setdefault(
        "DASK_LOGGING__DISTRIBUTED", "critical"
    )  # its failures reach us as errors
    try:
        with interruptible(), progress.show_progress(), contextlib.ExitStack() as args.cleanup:
            return args.run(args) or 0
    except KeyboardInterrupt:
        print("eddybook: interrupted", file=sys.stderr)
        return 130
    except BrokenPipeError:
        return 1
    except (EddybookError, OSError, MemoryError) as error:
        print(f"eddybook: error: {str(error) or 'out of memory'}", file=sys.stderr)
        return 1
    finally:
        log.removeHandler(handler)


class _AboveBars(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        with contextlib.suppress(OSError):  # a closed pipe must not stop the work
            progress.say(self.format(record))


class _FirstTime(logging.Filter):
    """Lets each message through once."""

    def __init__(self) -> None:
        super().__init__()
        self.seen: set[str] = set()

    def filter(self, record: logging.LogRecord) -> bool:
        new = record.getMessage() not in self.seen
        self.seen.add(record.getMessage())
        return new


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: error: {message} (see --help)\n")


def _at_least(least: int) -> Callable[[str], int]:
    def whole_number(text: str) -> int:
        if not text.isdecimal() or int(text) < least:
            raise argparse.ArgumentTypeError(f"must be a whole number, {least} or more")
        return int(text)

    return whole_number


def _pair(form: str) -> Callable[[str], tuple[str, str]]:
    def pair(text: str) -> tuple[str, str]:
        left, _, right = text.partition("=")
        if not (left and right):
            raise argparse.ArgumentTypeError(f"must be {form}")
        return left, right

    return pair


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(prog="eddybook", description="The ocean's state from satellite altimetry.")
    parser.add_argument("--version", action="version", version=f"eddybook {__version__}")
    choices = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)

    def command(
        name: str, run: Callable[..., Any], *groups: Callable[..., None]
    ) -> Callable[..., Any]:
        sub = choices.add_parser(
            name,
            help=str(run.__doc__).partition("\n")[0],
            description=run.__doc__,
            allow_abbrev=False,
        )
        sub.set_defaults(run=run)
        for group in groups:
            group(sub.add_argument)
        return sub.add_argument

    add = command("build", commands.run_build, _book_options, _worker_options)
    add(
        "--profile",
        choices=("quick", "paper"),
        default="quick",
        help="how long to run (default: quick)",
    )
    add(
        "--seed",
        type=_at_least(0),
        default=0,
        metavar="N",
        help="seed of all random numbers (default: 0)",
    )
    add("--record", action="store_true", help="save a paper-profile run to data/paper-run.csv")
    add("--fresh", action="store_true", help="compute everything, using nothing stored or cached")
    add("--renew", action="store_true", help="record the run, and replace the stored results")

    add = command("check", commands.run_check, _book_options)
    add(
        "--update",
        action="store_true",
        help="remake the baselines, running each chapter with several seeds",
    )
    add("--stored", action="store_true", help="check instead that the stored results are current")

    add = command("interpolate", commands.run_interpolate, _ssh_options, _worker_options)
    add("-o", "--output", type=Path, metavar="OUT.nc", help="the file to write")
    add("--step", default="1D", help="spacing of the new maps, such as 1D or 6h (default: 1D)")
    add("--method", choices=("dynamic", "linear"), default="dynamic", help="(default: dynamic)")
    add("--rossby-radius", type=float, metavar="KM", help="(default: from a climatology)")
    add(
        "--validate",
        action="store_true",
        help="leave each map out, and print dynamic against linear error",
    )

    add = command("map", commands.run_map, _ssh_options, _worker_options)
    add("-o", "--output", type=Path, metavar="OUT.nc", help="the file to write")
    add("--resolution", type=float, metavar="DEGREES", help="(default: chosen from the data)")
    add("--step", default="1D", help="spacing of the maps, such as 1D or 12h (default: 1D)")
    add("--method", choices=("optimal", "dynamic"), default="optimal", help="(default: optimal)")
    add("--mdt", metavar="FILE", help="a map of the mean dynamic topography")
    add("--date-format", metavar="FORMAT", help="of a CSV's dates, such as %%d/%%m/%%Y %%H:%%M:%%S")
    add("--validate", action="store_true", help="withhold each mission, and print the maps' scores")

    add = command("eddies", commands.run_eddies, _ssh_options, _worker_options)
    add("-o", "--output", type=Path, required=True, metavar="OUT.csv", help="or OUT.nc")
    add(
        "--repeat", action="store_true", help="try a range of thresholds, to find weaker eddies too"
    )
    add(
        "--cutoff",
        type=float,
        default=800.0,
        metavar="KM",
        help="wavelength beyond which SSH is large-scale (default: 800)",
    )

    add = command("heat-flux", commands.run_heat_flux, _ssh_options, _name_options, _worker_options)
    add(
        "-o",
        "--output",
        type=Path,
        required=True,
        metavar="OUT",
        help="OUT.nc, or for a point OUT.csv",
    )
    add(
        "--prior",
        action="append",
        default=[],
        metavar="FILE",
        help="time and net_heat_flux for other years, which give the seasonal cycle",
    )
    add("--max-depth", type=float, metavar="M", help="the limit to a predicted depth")
    add("--date-format", metavar="FORMAT", help="of a CSV's dates, such as %%d/%%m/%%Y")

    forced = _ssh_options, _name_options, _forcing_options
    add = command("regress", commands.run_regress, *forced, _worker_options)
    add(
        "--model",
        default="3.15",
        metavar="EQUATION",
        help="3.15 (the default), 3.15-split or 3.17, for a steady flow over a flat bottom; 3.18 "
        "or 3.19, over relief; 3.20 or 3.20-curl, the whole balance; 3.21, with the SSH's past",
    )
    add(
        "--band",
        type=float,
        nargs=2,
        metavar=("SHORTEST", "LONGEST"),
        help="the periods to keep, in days",
    )

    add = command("assimilate", commands.run_assimilate, *forced)
    add("--model-error", type=float, metavar="CM", help="rms in ten days (default: estimated)")
    add("--data-error", type=float, default=1.414, metavar="CM", help="rms (default: 1.414)")
    return parser


def _book_options(add: Callable[..., Any]) -> None:
    add("chapters", nargs="*", metavar="CHAPTER", help="(default: all)")
    add(
        "--out",
        type=Path,
        default=Path("_build"),
        metavar="DIR",
        help="the build's folder (default: _build)",
    )


def _worker_options(add: Callable[..., Any]) -> None:
    add("--jobs", type=_at_least(1), metavar="N", help="local workers (default: one for each core)")
    add(
        "--scheduler",
        metavar="ADDRESS",
        help="a Dask scheduler's address or its scheduler file; its workers are used instead",
    )


def _ssh_options(add: Callable[..., Any]) -> None:
    add("files", nargs="+", metavar="FILE", help="the inputs, in any order")
    add("--plot", type=Path, metavar="FILE.png", help="draw the result too; or FILE.pdf, FILE.svg")
    add("--var", metavar="NAME", help="the SSH variable (default: found by its name)")
    add(
        "--box",
        type=float,
        nargs=4,
        metavar=("WEST", "EAST", "SOUTH", "NORTH"),
        help="a region, in degrees",
    )
    add(
        "--units",
        type=_pair("NAME=UNIT, such as adt=cm"),
        action="append",
        default=[],
        metavar="NAME=UNIT",
        help="a variable's unit, where the file's is missing or wrong",
    )


def _name_options(add: Callable[..., Any]) -> None:
    add(
        "--name",
        type=_pair("QUANTITY=VARIABLE, such as tau_x=ustress"),
        action="append",
        default=[],
        metavar="QUANTITY=VARIABLE",
        help="a variable with an unusual name; the quantities are sst, tau_x, tau_y, shortwave, "
        "mld, wind_u, wind_v, wind_speed, wind_direction, net_heat_flux, pressure and relief",
    )


def _forcing_options(add: Callable[..., Any]) -> None:
    add("-o", "--output", type=Path, required=True, metavar="OUT.nc", help="the file to write")
    add("--relief", metavar="FILE", help="elevation or depth (default: ETOPO at 1 degree)")
    add("--resolution", type=float, metavar="DEGREES", help="average the SSH into such cells first")
