"""What each subcommand does. Heavy imports wait until one needs them, so that --help is quick."""

import argparse
import importlib.util
import logging
import sys
import tempfile
from collections.abc import Callable, Sequence
from dataclasses import fields
from itertools import chain
from pathlib import Path
from typing import Any

from eddybook.errors import EddybookError, InputError

log = logging.getLogger("eddybook")

BOOK_MODULES = ("papermill", "jupytext", "jupyter_book", "matplotlib", "ipykernel")
PICTURES = (".png", ".pdf", ".svg")


def _require(extra: str, modules: Sequence[str], user: str = "this command") -> None:
    if missing := [name for name in modules if importlib.util.find_spec(name) is None]:
        raise EddybookError(
            f"{missing[0]} is not installed: {user} needs the extra '{extra}'; install "
            f"eddybook again with [{extra}] after its path, as in pip install '.[{extra}]'"
        )


def _check_before_work(args: argparse.Namespace, *others: str, gridded: bool = False) -> None:
    """Refuse an output, a picture or a cluster that would fail once the work was done."""
    from eddybook.io import writer

    inputs = [*args.files, *others]
    if args.output is not None:
        writer.check_output(args.output, inputs, gridded)
    if args.plot is not None:
        _require("plot", ["matplotlib"], "--plot")
        if args.plot.suffix.lower() not in PICTURES:
            raise InputError(f"the picture {args.plot} must be named .png, .pdf or .svg")
        if args.output is not None and args.plot.resolve() == args.output.resolve():
            raise InputError(f"--plot and -o both name {args.plot}")
        writer.check_output(args.plot, inputs)
    if args.box is not None and args.box[0] > args.box[1] > args.box[0] - 90:
        log.warning("the box runs east from %g, round the globe, to %g", *args.box[:2])
    if args.run is not run_eddies:  # which has no kernels
        from eddybook.compiling import announced

        args.cleanup.enter_context(announced())
    if getattr(args, "scheduler", None) is not None:
        from eddybook.cluster import Cluster

        Cluster(args.scheduler).close()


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
    _require("book", BOOK_MODULES)
    from eddybook.book.build import Options, build

    options = Options(**{field.name: getattr(args, field.name) for field in fields(Options)})
    build(args.chapters, args.out, options)


def run_check(args: argparse.Namespace) -> int:
    """Compare a quick build's figures with their baselines."""
    _require("book", BOOK_MODULES)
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

    _check_before_work(args, gridded=True)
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
        if args.plot:
            from eddybook.plots import heights

            heights.interpolation_scores(args.plot, scores)
        return
    ssh = maps.read_ssh(_open(args, args.files), args.var, args.box, dict(args.units))
    blocks = interpolation.interpolated_blocks(
        ssh, args.step, args.method, args.rossby_radius, args.jobs, args.scheduler
    )
    title = f"Sea surface height, by {args.method} interpolation in time"
    writer.write_netcdf((block.to_dataset() for block in blocks), args.output, title, args.history)
    if args.plot:
        filled = maps.read_ssh(_open(args, [args.output]), ssh.name, None, None)
        from eddybook.plots import heights

        heights.filled_map(args.plot, ssh, filled, args.method)


def run_eddies(args: argparse.Namespace) -> None:
    """List the eddies in SSH maps."""
    from eddybook.io import maps, writer
    from eddybook.methods.eddies import eddy_blocks

    _check_before_work(args)
    ssh = maps.read_ssh(_open(args, args.files), args.var, args.box, dict(args.units))
    blocks = eddy_blocks(ssh, args.repeat, args.cutoff, args.jobs, args.scheduler)
    if args.plot:
        from eddybook.plots import heights

        blocks = (picture := heights.Eddies(ssh)).watch(blocks)
    count = writer.write_rows(blocks, args.output, "Ocean eddies", args.history)
    if args.plot:
        picture.draw(args.plot)
    print(
        f"found {count} {'eddy' if count == 1 else 'eddies'} in {len(ssh)} map(s)", file=sys.stderr
    )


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
    _check_before_work(args, *means, gridded=True)
    tracks = _tables_and_files(args, args.files, [TRACK_HEIGHT], args.date_format)
    given = {name: getattr(args, name) for name in ("var", "box", "resolution", "step")}
    given |= {"mdt": _open(args, means) or None, "units": dict(args.units)}
    if args.validate:
        scores = mapping_validation.validate_mapping(
            tracks, method=args.method, jobs=args.jobs, scheduler=args.scheduler, **given
        )
        print(mapping_validation.validation_report(scores))
        if args.plot:
            from eddybook.plots import heights

            heights.mapping_scores(args.plot, scores)
        return
    survey = Survey(tracks, **given)
    blocks = mapping.mapped_blocks(survey, args.method, Workers(args.jobs, args.scheduler))
    title = f"Sea surface height, mapped from satellite tracks by the {args.method} method"
    if args.plot:
        from eddybook.plots import heights

        blocks = (picture := heights.MappedTracks(survey)).watch(blocks)
    writer.write_netcdf(blocks, args.output, title, args.history)
    if args.plot:
        picture.draw(args.plot)


def run_heat_flux(args: argparse.Namespace) -> None:
    """Estimate the net surface heat flux from SST, at a mooring (CSV) or on a grid.

    The inputs are time, sst, shortwave, the stress (tau_x, tau_y) or the wind, and if possible mld.
    """
    from eddybook.experiment import Workers
    from eddybook.io import writer
    from eddybook.io.quantities import NET_FLUX
    from eddybook.methods import heat_flux

    _check_before_work(args, *args.prior)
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
    reading = names, args.var, args.box, dict(args.units)
    workers = Workers(args.jobs, args.scheduler)
    blocks = heat_flux.flux_blocks(data, prior or None, args.max_depth, *reading, workers)
    first = next(blocks)
    blocks = chain([first], blocks)
    if args.plot:
        from eddybook.plots import forced

        blocks = (picture := forced.Flux()).watch(blocks)
    if as_table:
        writer.write_csv(blocks, args.output)
    else:
        title = "Net surface heat flux, from the mixed layer's heat budget"
        writer.write_netcdf(blocks, args.output, title, args.history)
    if args.plot:
        picture.draw(args.plot)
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


def _run_forced(
    method: Callable[..., Any], title: str, args: argparse.Namespace, **options: Any
) -> Any:
    """Run `regress` or `assimilate`, and write its result."""
    from eddybook.io import writer

    relief = [args.relief] if args.relief else []
    _check_before_work(args, *relief)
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
    writer.write_netcdf([result], args.output, title, args.history)
    return result


def run_regress(args: argparse.Namespace) -> None:
    """Test a barotropic vorticity balance by regressing SSH on the wind."""
    from eddybook.methods.regression import regress

    options = {name: getattr(args, name) for name in ("model", "band", "jobs", "scheduler")}
    result = _run_forced(regress, "Regression of SSH on the wind's forcing", args, **options)
    significant = (result["p_value"] < 0.05).sum() / result["p_value"].count()
    print(f"mean explained variance: {float(result['explained_variance'].mean()):.3f}")
    print(f"share of points with p < 0.05: {float(significant):.3f}")
    if args.plot:
        from eddybook.plots import forced

        forced.explained_variance(args.plot, result)


def run_assimilate(args: argparse.Namespace) -> None:
    """Kalman-filter and smooth SSH with a wind-driven barotropic model."""
    from eddybook.methods.assimilation import assimilate

    errors = {"model_error": args.model_error, "data_error": args.data_error}
    result = _run_forced(assimilate, "SSH assimilated into a barotropic model", args, **errors)
    for name in ("forecast", "persistence", "filter", "smoother"):
        print(f"variance explained by {name}: {result.attrs[f'explained_by_{name}']:.3f}")
    if args.plot:
        from eddybook.plots import forced

        forced.forecast_skill(args.plot, result)
