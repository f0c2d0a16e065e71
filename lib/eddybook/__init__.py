"""Estimating the ocean's state from satellite altimetry.

The names in `__all__` are the public interface; the submodules may change between releases.
"""

import importlib
from typing import Any

__version__ = "0.2.0"

# Loaded on first use, so that `eddybook --help` does not wait for numba and xarray.
_HOMES = {
    "interpolate": "methods.interpolation",
    "validate_interpolation": "methods.interpolation",
    "find_eddies": "methods.eddies",
    "estimate_heat_flux": "methods.heat_flux",
    "regress": "methods.regression",
    "assimilate": "methods.assimilation",
    "map_tracks": "methods.mapping",
    "validate_mapping": "methods.mapping_validation",
    "fit_eddy_statistics": "methods.eddy_flux",
    "estimate_eddy_flux": "methods.eddy_flux",
    "show_progress": "progress",
    "QGModel": "models.qg",
    "ExponentialFilter": "models.qg",
    "Hyperviscosity": "models.qg",
    "Grid": "models.grid",
    "Layers": "models.layers",
    "EddybookError": "errors",
    "InputError": "errors",
    "BlowUpError": "errors",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'eddybook' has no attribute {name!r}")
    return getattr(importlib.import_module(f"eddybook.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
