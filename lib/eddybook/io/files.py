"""Opening users' NetCDF files and Zarr stores, without reading their values."""

import warnings
from collections.abc import Iterable
from pathlib import Path

import xarray as xr

from eddybook.errors import InputError
from eddybook.io.classic import is_cut_short


def open_files(paths: Iterable[str | Path]) -> list[xr.Dataset]:
    """Each file as a lazy dataset. Times stay as numbers, for `io.times` to decode."""
    return [_open(Path(path)) for path in paths]


def is_table(path: Path) -> bool:
    """Whether a file is to be read as a CSV: it is neither named nor marked as NetCDF."""
    if not path.is_file() or path.suffix.lower() in (".nc", ".nc4", ".cdf"):
        return False
    with path.open("rb") as file:
        return not file.read(4).startswith((b"CDF", b"\x89HDF"))


def _open(path: Path) -> xr.Dataset:
    if not path.exists():
        raise InputError(f"{path}: no such file")
    is_zarr = any((path / name).exists() for name in ("zarr.json", ".zgroup"))
    if path.is_dir() and not is_zarr:
        raise InputError(f"{path} is a folder, not a NetCDF file or a Zarr store")
    if not is_zarr and is_cut_short(path):
        raise InputError(f"{path} is cut short: its data end early")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # such as of several fill values, which all apply
            return xr.open_dataset(
                path,
                engine="zarr" if is_zarr else "netcdf4",
                decode_times=False,
                decode_timedelta=False,
                cache=False,
            )
    except (OSError, ValueError, RuntimeError, KeyError, TypeError, AttributeError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"{path} is damaged, or is not NetCDF or Zarr ({cause})") from error
