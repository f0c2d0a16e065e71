"""What each subcommand does. Heavy imports wait until one needs them, so that --help is quick."""

import argparse
import importlib.util
import sys
import tempfile
from collections.abc import Callable, Sequence
from dataclasses import fields
from itertools import chain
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


def _unpacked(args: argparse.Namespace, paths: Sequence[str]) -> list[Path]:
    """The paths, with any archive's files in its place. They last until the command ends."""
    from eddybook.io import archives

    folder = tempfile.TemporaryDirectory(prefix="eddybook-", ignore_cleanup_errors=True)
    return archives.unpacked(paths, Path(args.cleanup.enter_context(folder)))


def _open(args: argparse.Namespace, paths: Sequence[str]) -> list[Any]:
    from eddybook.io import files

    return files.open_files(_unpacked(args, paths))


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
    from eddybook.io import maps, writer
    from eddybook.methods import interpolation

    if args.validate:
        if args.method != "dynamic":
            raise InputError("--validate compares both methods, so it takes no --method")
        scores = interpolation.validate_interpolation(
            _open(args, args.files),
            rossby_radius=args.rossby_radius,
            var=args.var,
            box=args.box,
            units=dict(args.units),
            jobs=args.jobs,
            scheduler=args.scheduler,
        )
        print(interpolation.validation_report(scores))
        return
    writer.check_output(args.output, args.files, gridded=True)
    ssh = maps.read_ssh(_open(args, args.files), args.var, args.box, dict(args.units))
    blocks = interpolation.interpolated_blocks(
        ssh, args.step, args.method, args.rossby_radius, args.jobs, args.scheduler
    )
    writer.write_netcdf((block.to_dataset() for block in blocks), args.output, args.history)


def run_eddies(args: argparse.Namespace) -> None:
    """List the eddies in SSH maps."""
    from eddybook.io import maps, writer
    from eddybook.methods.eddies import eddy_blocks

    writer.check_output(args.output, args.files)
    ssh = maps.read_ssh(_open(args, args.files), args.var, args.box, dict(args.units))
    blocks = eddy_blocks(ssh, args.repeat, args.cutoff, args.jobs, args.scheduler)
    count = writer.write_rows(blocks, args.output, args.history)
    print(f"found {count} eddies in {len(ssh)} map(s)", file=sys.stderr)


def run_map(args: argparse.Namespace) -> None:
    """Map the heights along satellite tracks and swaths to a grid."""
    if args.validate == (args.output is not None):
        raise InputError("give either -o OUT.nc, to make the maps, or --validate")
    from eddybook.experiment import Workers
    from eddybook.io import writer
    from eddybook.io.quantities import TRACK_HEIGHT
    from eddybook.io.survey import Survey
    from eddybook.methods import mapping, mapping_validation

    means = [args.mdt] if args.mdt else []
    if args.output is not None:
        writer.check_output(args.output, args.files + means, gridded=True)
    tracks = _tables_and_files(args, args.files, [TRACK_HEIGHT], args.date_format)
    given = {name: getattr(args, name) for name in ("var", "box", "resolution", "step")}
    given |= {"mdt": _open(args, means) or None, "units": dict(args.units)}
    if args.validate:
        scores = mapping_validation.validate_mapping(
            tracks, method=args.method, jobs=args.jobs, scheduler=args.scheduler, **given
        )
        print(mapping_validation.validation_report(scores))
        return
    workers = Workers(args.jobs, args.scheduler)
    blocks = mapping.mapped_blocks(Survey(tracks, **given), args.method, workers)
    writer.write_netcdf(blocks, args.output, args.history)


def run_heat_flux(args: argparse.Namespace) -> None:
    """Estimate the net surface heat flux from SST, at a mooring (CSV) or on a grid."""
    from eddybook.io import writer
    from eddybook.io.quantities import NET_FLUX
    from eddybook.methods import heat_flux

    writer.check_output(args.output, args.files + args.prior)
    if args.output.suffix.lower() == ".zarr":
        raise InputError("the result is a CSV or a NetCDF file; give -o OUT.csv or -o OUT.nc")
    names = dict(args.name)
    data = _tables_and_files(args, args.files, heat_flux.QUANTITIES, args.date_format)
    try:
        prior = _tables_and_files(args, args.prior, [NET_FLUX], args.date_format)
    except InputError:  # its dates need not be written as the inputs' are
        if args.date_format is None:
            raise
        prior = _tables_and_files(args, args.prior, [NET_FLUX], None)
    as_table = args.output.suffix.lower() not in writer.NETCDF
    if as_table and not heat_flux.is_one_point(data, names):
        raise InputError("a grid's fluxes need a NetCDF file; give -o OUT.nc")
    blocks = heat_flux.flux_blocks(
        data, prior or None, args.max_depth, names, args.var, args.box, dict(args.units)
    )
    first = next(blocks)
    if as_table:
        writer.write_csv(chain([first], blocks), args.output)
    else:
        writer.write_netcdf(chain([first], blocks), args.output, args.history)
    if prior:
        print(heat_flux.prior_report(first.attrs))


def _tables_and_files(
    args: argparse.Namespace, paths: Sequence[str], wanted: Sequence[Any], date_format: str | None
) -> list[Any]:
    """CSV files, with the columns of these quantities, and NetCDF files."""
    from eddybook.io import files, table

    names = dict(getattr(args, "name", ())) | ({"ssh": args.var} if args.var else {})
    columns = [[names[q.key]] if q.key in names else q.names.split() for q in wanted]
    return [
        table.read_table(path, columns, date_format)
        if files.is_table(path)
        else files.open_files([path])[0]
        for path in _unpacked(args, paths)
    ]


def _run_forced(method: Callable[..., Any], args: argparse.Namespace, **options: Any) -> Any:
    """Run `regress` or `assimilate`, and write its result."""
    from eddybook.io import writer

    relief = [args.relief] if args.relief else []
    writer.check_output(args.output, args.files + relief)
    if args.output.suffix.lower() in (".csv", ".zarr"):
        raise InputError("the result is a NetCDF file; give -o OUT.nc")
    result = method(
        _open(args, args.files),
        relief=_open(args, relief) or None,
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
