"""What each subcommand does. Heavy imports wait until one needs them, so that --help is quick."""

import argparse
import importlib.util
import sys
from collections.abc import Callable
from dataclasses import fields
from pathlib import Path
from typing import Any

from eddybook.errors import EddybookError, InputError

BOOK_MODULES = ("papermill", "jupytext", "jupyter_book", "matplotlib", "ipykernel")


def _require_book_tools() -> None:
    if missing := [name for name in BOOK_MODULES if importlib.util.find_spec(name) is None]:
        raise EddybookError(
            f"{missing[0]} is not installed: this command needs the extra 'book'; install "
            "eddybook again with [book] after its path, as in pip install '.[book]'"
        )


def run_build(args: argparse.Namespace) -> None:
    """Run the chapters and build the HTML book."""
    _require_book_tools()
    from eddybook.book.build import Options, build

    options = Options(**{field.name: getattr(args, field.name) for field in fields(Options)})
    build(args.chapters, args.out, options)


def run_check(args: argparse.Namespace) -> int:
    """Compare a quick build's figures with their baselines."""
    _require_book_tools()
    from eddybook.book import record, regression

    if args.stored:
        if args.update:
            raise InputError("--update is for the figures; make renew renews the stored results")
        faults = record.out_of_date(args.chapters)
        verdict = "out of date: run make renew" if faults else "current"
        print(*faults, f"the stored results and the record are {verdict}", sep="\n")
        return int(bool(faults))
    if args.update:
        regression.update(args.chapters, args.out)
        return 0
    return 0 if regression.check(args.chapters, args.out) else 1


def run_interpolate(args: argparse.Namespace) -> None:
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
            scheduler=args.scheduler,
        )
        print(interpolation.validation_report(scores))
        return
    writer.check_output(args.output, args.files)
    ssh = maps.read_ssh(files.open_files(args.files), args.var, args.box, dict(args.units))
    blocks = interpolation.interpolated_blocks(
        ssh, args.step, args.method, args.rossby_radius, args.jobs, args.scheduler
    )
    writer.write_netcdf((block.to_dataset() for block in blocks), args.output, args.history)


def run_eddies(args: argparse.Namespace) -> None:
    """List the eddies in SSH maps."""
    from eddybook.io import files, maps, writer
    from eddybook.methods.eddies import eddy_blocks

    writer.check_output(args.output, args.files)
    ssh = maps.read_ssh(files.open_files(args.files), args.var, args.box, dict(args.units))
    count = writer.write_csv(
        eddy_blocks(ssh, args.repeat, args.cutoff, args.jobs, args.scheduler), args.output
    )
    print(f"found {count} eddies in {len(ssh)} map(s)", file=sys.stderr)


def run_heat_flux(args: argparse.Namespace) -> None:
    """Estimate the net surface heat flux from SST, at a mooring (CSV) or on a grid."""
    from eddybook.io import files, table, writer
    from eddybook.methods import heat_flux

    writer.check_output(args.output, args.files)
    if args.output.suffix.lower() == ".zarr":
        raise InputError("the result is a CSV or a NetCDF file; give -o OUT.csv or -o OUT.nc")
    names = dict(args.name)
    columns = [[names[q.key]] if q.key in names else q.names.split() for q in heat_flux.QUANTITIES]
    data = [
        table.read_table(path, columns, args.date_format)
        if files.is_table(path)
        else files.open_files([path])[0]
        for path in map(Path, args.files)
    ]
    as_table = args.output.suffix.lower() not in (".nc", ".nc4", ".cdf")
    if as_table and not heat_flux.is_one_point(data, names):
        raise InputError("a grid's fluxes need a NetCDF file; give -o OUT.nc")
    blocks = heat_flux.flux_blocks(
        data, args.max_depth, names, args.var, args.box, dict(args.units)
    )
    if as_table:
        writer.write_csv(blocks, args.output)
    else:
        writer.write_netcdf(blocks, args.output, args.history)


def _run_forced(method: Callable[..., Any], args: argparse.Namespace, **options: Any) -> Any:
    """Run `regress` or `assimilate`, and write its result."""
    from eddybook.io import files, writer

    relief = [args.relief] if args.relief else []
    writer.check_output(args.output, args.files + relief)
    if args.output.suffix.lower() in (".csv", ".zarr"):
        raise InputError("the result is a NetCDF file; give -o OUT.nc")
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


def run_regress(args: argparse.Namespace) -> None:
    """Test a barotropic vorticity balance by regressing SSH on the wind."""
    from eddybook.methods.regression import regress

    result = _run_forced(regress, args, model=args.model, band=args.band)
    significant = (result["p_value"] < 0.05).sum() / result["p_value"].count()
    print(f"mean explained variance: {float(result['explained_variance'].mean()):.3f}")
    print(f"share of points with p < 0.05: {float(significant):.3f}")


def run_assimilate(args: argparse.Namespace) -> None:
    """Kalman-filter and smooth SSH with a wind-driven barotropic model."""
    from eddybook.methods.assimilation import assimilate

    result = _run_forced(assimilate, args, model_error=args.model_error, data_error=args.data_error)
    for name in ("forecast", "persistence", "filter", "smoother"):
        print(f"variance explained by {name}: {result.attrs[f'explained_by_{name}']:.3f}")
