"""The files that come with the package: data, chapters and docs."""

import threading
from pathlib import Path

import xarray as xr

_NETCDF = threading.Lock()  # the NetCDF library crashes if two threads open files at once


def project_root() -> Path:
    """The folder that holds `data/` and `chapters/`: inside an installed wheel, or the checkout."""
    package = Path(__file__).resolve().parent
    return package / "_bundle" if (package / "_bundle").is_dir() else package.parents[1]


def load_shipped(name: str) -> xr.Dataset:
    """One of the NetCDF files in `data/`, in memory."""
    with _NETCDF:
        return xr.load_dataset(project_root() / "data" / f"{name}.nc", decode_timedelta=False)
