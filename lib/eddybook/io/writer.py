"""The writer: output appears whole or not at all, and never in place of an input."""

import contextlib
import itertools
import os
import tempfile
from collections.abc import Iterable, Iterator
from pathlib import Path

import cftime
import netCDF4
import numpy as np
import pandas as pd
import xarray as xr

from eddybook.errors import EddybookError, InputError
from eddybook.io import epochs, times
from eddybook.io.conventions import conforming

NETCDF = (".nc", ".nc4", ".cdf")


def check_output(path: Path, inputs: Iterable[str | Path], gridded: bool = False) -> None:
    """Refuse, before any work is done, an output that cannot or must not be written."""
    if gridded and path.suffix.lower() == ".csv":
        raise InputError("the result is gridded, so it needs a NetCDF file; give -o OUT.nc")
    if path.exists() and not path.is_file():
        raise InputError(f"the output {path} is a folder or a device; give a file name")
    if not path.parent.is_dir():
        raise InputError(f"the output's folder {path.parent} does not exist")
    for source in map(Path, inputs):
        same = path.exists() and source.exists() and path.samefile(source)
        if same or source.resolve() in path.resolve().parents:
            raise InputError(f"the output {path} would overwrite the input {source}")
    with reporting(path), tempfile.TemporaryFile(dir=path.resolve().parent):
        pass  # only trying shows whether a folder can be written in


@contextlib.contextmanager
def atomic(path: Path) -> Iterator[Path]:
    """A temporary name that becomes `path` only if the block succeeds."""
    path = path.resolve()  # write through a link, not over it
    draft = path.with_name(f".{path.name[:100]}.{os.urandom(4).hex()}.part")
    try:
        yield draft
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def write_netcdf(blocks: Iterable[xr.Dataset], path: Path, title: str, history: str) -> None:
    """Write datasets that follow each other in time as one CF file, holding one at a time."""
    blocks = iter(blocks)
    first = next(blocks)
    clock = next((str(name) for name in first.coords if times.is_time(first[name])), None)
    first = conforming(first, title, history, clock)
    with atomic(path) as draft:
        if clock is None:
            with reporting(path):
                first.to_netcdf(draft, encoding=_encoding(first))
            return
        dim = first[clock].dims[0]
        storage = _time_storage(first[clock])
        empty = first.isel({dim: slice(0)})
        empty = empty.assign_coords({clock: (dim, np.empty(0), first[clock].attrs | storage)})
        with reporting(path):
            empty.to_netcdf(draft, unlimited_dims=[dim], encoding=_encoding(empty))
        for block in itertools.chain([first], blocks):
            with reporting(path), netCDF4.Dataset(draft, "a") as file:
                span = slice(start := len(file[clock]), start + block.sizes[dim])
                file[clock][span] = _encode_dates(block[clock].values, storage)
                for name, variable in block.variables.items():
                    if dim in variable.dims and name != clock:
                        index = tuple(span if d == dim else slice(None) for d in variable.dims)
                        file[str(name)][index] = variable.values


def write_rows(blocks: Iterable[xr.Dataset], path: Path, title: str, history: str) -> int:
    """Write one-dimensional datasets as NetCDF if the name says so, or as CSV. Count the rows."""
    if path.suffix.lower() not in NETCDF:
        return write_csv(blocks, path)
    parts = list(blocks)
    (dim,) = parts[0].dims
    table = xr.concat(parts, dim, coords="minimal", compat="override", join="override")
    dated = table.sizes[dim] and not pd.isna(table["time"].values).any()
    table = table.set_coords("time") if dated else table.drop_vars("time")
    write_netcdf([table], path, title, history)
    return table.sizes[dim]


def write_csv(blocks: Iterable[xr.Dataset], path: Path) -> int:
    """Write the variables of one-dimensional datasets as columns, and return the number of rows."""
    rows = 0
    with atomic(path) as draft:
        for count, block in enumerate(blocks):
            table = pd.DataFrame({name: block[name].values for name in ["time", *block.data_vars]})
            table["time"] = [times.label(date) for date in block["time"].values]
            with reporting(path):
                table.to_csv(draft, mode="a", header=count == 0, index=False, float_format="%.7g")
            rows += len(table)
    return rows


@contextlib.contextmanager
def reporting(path: Path) -> Iterator[None]:
    """Turn a failure to write into an error that names the file."""
    try:
        yield
    except (OSError, RuntimeError) as error:
        cause = getattr(error, "strerror", None) or error
        raise EddybookError(
            f"could not write {path} ({cause}); is the disk full or read-only?"
        ) from error


def _encoding(dataset: xr.Dataset) -> dict:
    packed = {
        name: {"zlib": True, "complevel": 1} for name, v in dataset.data_vars.items() if v.ndim > 1
    }
    # CF's axes hold numbers, so one of words is stored as labels, which are rows of characters.
    labels = {name: {"dtype": "S1"} for name in dataset.indexes if dataset[name].dtype.kind in "UO"}
    return packed | {name: {"_FillValue": None} for name in dataset.coords} | labels


def _time_storage(clock: xr.DataArray) -> dict[str, str]:
    first = clock.values[0]
    own = {"calendar": first.calendar} if isinstance(first, cftime.datetime) else {}
    units, calendar, *_ = epochs.storage(clock.encoding | own)
    return {"units": units, "calendar": "standard" if calendar == "gregorian" else calendar}


def _encode_dates(dates: np.ndarray, storage: dict[str, str]) -> np.ndarray:
    if dates.dtype.kind == "M":
        dates = dates.astype("datetime64[us]").astype(object)
    return np.asarray(cftime.date2num(list(dates), storage["units"], storage["calendar"]), float)
