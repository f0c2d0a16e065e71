"""The `eddybook` command. Heavy imports wait until a subcommand needs them."""

import argparse
import importlib.util
import logging
import shlex
import signal
import sys
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, NoReturn

from eddybook import __version__
from eddybook.errors import EddybookError, InputError

BOOK_MODULES = ("papermill", "jupytext", "jupyter_book", "matplotlib", "ipykernel")


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command, and turn any failure that a user can cause into one line."""
    argv = list(sys.argv[1:] if argv is None else argv)
    args = _parser().parse_args(argv)
    args.history = shlex.join(["eddybook", *argv])
    log, handler = logging.getLogger("eddybook"), logging.StreamHandler()
    log.addHandler(handler)
    log.setLevel(logging.INFO)
    previous = signal.signal(
        signal.SIGTERM, signal.default_int_handler
    )  # so that drafts are removed
    try:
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
        signal.signal(signal.SIGTERM, previous)
        log.removeHandler(handler)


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
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)

    def command(
        name: str, run: Callable[..., Any], *groups: Callable[..., None]
    ) -> Callable[..., Any]:
        sub = commands.add_parser(
            name, help=run.__doc__, description=run.__doc__, allow_abbrev=False
        )
        sub.set_defaults(run=run)
        for group in groups:
            group(sub.add_argument)
        return sub.add_argument

    add = command("build", _build, _book_options, _worker_options)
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

    add = command("check", _check, _book_options)
    add(
        "--update",
        action="store_true",
        help="remake the baselines, running each chapter with several seeds",
    )

    add = command("interpolate", _interpolate, _ssh_options, _worker_options)
    add("-o", "--output", type=Path, metavar="OUT.nc", help="the file to write")
    add("--step", default="1D", help="spacing of the new maps, such as 1D or 6h (default: 1D)")
    add("--method", choices=("dynamic", "linear"), default="dynamic", help="(default: dynamic)")
    add("--rossby-radius", type=float, metavar="KM", help="(default: from a climatology)")
    add(
        "--validate",
        action="store_true",
        help="leave each map out, and print dynamic against linear error",
    )

    add = command("eddies", _eddies, _ssh_options, _worker_options)
    add("-o", "--output", type=Path, required=True, metavar="OUT.csv", help="the file to write")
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

    add = command("heat-flux", _heat_flux, _ssh_options, _name_options)
    add(
        "-o",
        "--output",
        type=Path,
        required=True,
        metavar="OUT",
        help="OUT.nc, or for a point OUT.csv",
    )
    add("--max-depth", type=float, metavar="M", help="the limit to a predicted depth")
    add("--date-format", metavar="FORMAT", help="of a CSV's dates, such as %%d/%%m/%%Y")

    add = command("regress", _regress, _ssh_options, _name_options, _forcing_options)
    add(
        "--model",
        default="3.15",
        metavar="EQUATION",
        help="3.15 (the default), 3.15-split, 3.17, 3.18, 3.19, 3.20, 3.20-curl or 3.21",
    )
    add(
        "--band",
        type=float,
        nargs=2,
        metavar=("SHORTEST", "LONGEST"),
        help="the periods to keep, in days",
    )

    add = command("assimilate", _assimilate, _ssh_options, _name_options, _forcing_options)
    add("--model-error", type=float, default=1.0, metavar="CM", help="rms in ten days (default: 1)")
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


def _ssh_options(add: Callable[..., Any]) -> None:
    add("files", nargs="+", metavar="FILE", help="the inputs, in any order")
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
        help="a variable that has an unusual name",
    )


def _forcing_options(add: Callable[..., Any]) -> None:
    add("-o", "--output", type=Path, required=True, metavar="OUT.nc", help="the file to write")
    add("--relief", metavar="FILE", help="elevation or depth (default: ETOPO at 1 degree)")
    add("--resolution", type=float, metavar="DEGREES", help="average the SSH into such cells first")


def _require_book_tools() -> None:
    if missing := [name for name in BOOK_MODULES if importlib.util.find_spec(name) is None]:
        raise EddybookError(
            f"{missing[0]} is not installed: this command needs the extra 'book'; install "
            "eddybook again with [book] after its path, as in pip install '.[book]'"
        )


def _build(args: argparse.Namespace) -> None:
    """Run the chapters and build the HTML book."""
    _require_book_tools()
    from eddybook.book.build import build

    build(args.chapters, args.profile, args.seed, args.out, args.jobs, args.record)


def _check(args: argparse.Namespace) -> int:
    """Compare a quick build's figures with their baselines."""
    _require_book_tools()
    from eddybook.book import regression

    if args.update:
        regression.update(args.chapters, args.out)
        return 0
    return 0 if regression.check(args.chapters, args.out) else 1


def _interpolate(args: argparse.Namespace) -> None:
    """Fill the gaps between SSH maps by conserving potential vorticity."""
    if args.validate == (args.output is not None):
        raise InputError("give either -o OUT.nc, to fill the gaps, or --validate")
    from eddybook.io import files, maps, writer
    from eddybook.methods import interpolation

    if args.validate:
        if args.method != "dynamic":
            raise InputError("--validate compares both methods, so it takes no --method")
        scores = interpolation.validate_interpolation(
            files.open_files(args.files),
            rossby_radius=args.rossby_radius,
            var=args.var,
            box=args.box,
            units=dict(args.units),
            jobs=args.jobs,
        )
        print(interpolation.validation_report(scores))
        return
    writer.check_output(args.output, args.files)
    ssh = maps.read_ssh(files.open_files(args.files), args.var, args.box, dict(args.units))
    blocks = interpolation.interpolated_blocks(
        ssh, args.step, args.method, args.rossby_radius, args.jobs
    )
    writer.write_netcdf((block.to_dataset() for block in blocks), args.output, args.history)


def _eddies(args: argparse.Namespace) -> None:
    """List the eddies in SSH maps."""
    from eddybook.io import files, maps, writer
    from eddybook.methods.eddies import eddy_blocks

    writer.check_output(args.output, args.files)
    ssh = maps.read_ssh(files.open_files(args.files), args.var, args.box, dict(args.units))
    count = writer.write_csv(eddy_blocks(ssh, args.repeat, args.cutoff, args.jobs), args.output)
    print(f"found {count} eddies in {len(ssh)} map(s)", file=sys.stderr)


def _heat_flux(args: argparse.Namespace) -> None:
    """Estimate the net surface heat flux from SST, at a mooring (CSV) or on a grid."""
    from eddybook.io import files, table, writer
    from eddybook.methods import heat_flux

    writer.check_output(args.output, args.files)
    names = dict(args.name)
    columns = [names.get(q.key, q.key) for q in heat_flux.QUANTITIES]
    data = [
        table.read_table(path, columns, args.date_format)
        if files.is_table(path)
        else files.open_files([path])[0]
        for path in map(Path, args.files)
    ]
    as_table = args.output.suffix.lower() not in (".nc", ".nc4", ".cdf")
    if as_table and not heat_flux.is_one_point(data, names):
        raise InputError("a grid's fluxes need a NetCDF file; give -o OUT.nc")
    result = heat_flux.estimate_heat_flux(
        data,
        max_depth=args.max_depth,
        names=names,
        var=args.var,
        box=args.box,
        units=dict(args.units),
    )
    if as_table:
        writer.write_csv([result], args.output)
    else:
        writer.write_netcdf([result], args.output, args.history)


def _run_forced(method: Callable[..., Any], args: argparse.Namespace, **options: Any) -> Any:
    """Run `regress` or `assimilate`, and write its result."""
    from eddybook.io import files, writer

    relief = [args.relief] if args.relief else []
    writer.check_output(args.output, args.files + relief)
    result = method(
        files.open_files(args.files),
        relief=files.open_files(relief) or None,
        resolution=args.resolution,
        names=dict(args.name),
        var=args.var,
        box=args.box,
        units=dict(args.units),
        **options,
    )
    writer.write_netcdf([result], args.output, args.history)
    return result


def _regress(args: argparse.Namespace) -> None:
    """Test a barotropic vorticity balance by regressing SSH on the wind."""
    from eddybook.methods.regression import regress

    result = _run_forced(regress, args, model=args.model, band=args.band)
    significant = (result["p_value"] < 0.05).sum() / result["p_value"].count()
    print(f"mean explained variance: {float(result['explained_variance'].mean()):.3f}")
    print(f"share of points with p < 0.05: {float(significant):.3f}")


def _assimilate(args: argparse.Namespace) -> None:
    """Kalman-filter and smooth SSH with a wind-driven barotropic model."""
    from eddybook.methods.assimilation import assimilate

    result = _run_forced(assimilate, args, model_error=args.model_error, data_error=args.data_error)
    for name, share in result.attrs.items():
        print(f"variance {name.replace('_', ' ')}: {share:.3f}")
