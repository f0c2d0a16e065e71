"""Making a result follow the CF conventions, whatever it has inherited from its input."""

import re
from typing import Any

import cf_units
import numpy as np
import xarray as xr

from eddybook import __version__

# The standard names that can describe what we write. Any other is kept as `source_standard_name`.
_STANDARD = re.compile(
    "time|latitude|longitude|depth|height|ocean_mixed_layer_thickness|sea_surface_temperature"
    "|surface_downward_heat_flux_in_sea_water|sea_surface_elevation|sea_surface_height"
    "(_above_(geoid|mean_sea_level|sea_level|reference_ellipsoid|geopotential_datum))?"
)
# These say how a variable was stored, or name things that the result may lack.
_STALE = re.compile(
    "missing_value|scale_factor|add_offset|flag_.*|formula_terms|climatology|compress|calendar"
    "|Conventions|featureType|cf_role|geometry|computed_standard_name"
)
_AXES: dict = {"time": "T", "latitude": "Y", "longitude": "X", "depth": "Z", "height": "Z"}
_COMPASS = {"degrees_north": "latitude", "degrees_east": "longitude"}


def conforming(dataset: xr.Dataset, title: str, history: str, clock: str | None) -> xr.Dataset:
    """A copy with CF's attributes and types. Its names, axes and values are the same."""
    dataset = dataset.copy()
    for name, variable in list(dataset.variables.items()):
        if variable.dtype.kind in "iub" and variable.dtype not in (np.int8, np.int16, np.int32):
            fits = np.abs(variable.values.astype(float)).max(initial=0) < 2**31
            dataset[name] = variable.astype(np.int32 if fits else np.float64)
    for name, variable in dataset.variables.items():
        given = variable.attrs | ({"standard_name": "time"} if name == clock else {})
        variable.attrs = _attributes(str(name), given, variable.dims)
    source = f"eddybook {__version__}"
    return dataset.assign_attrs(Conventions="CF-1.8", title=title, source=source, history=history)


def _attributes(name: str, given: dict, dims: tuple) -> dict[str, Any]:
    attrs = {}
    for key, value in given.items():
        key = re.sub(r"\W", "_", str(key), flags=re.ASCII)
        if key[:1].isalpha() and not _STALE.fullmatch(key) and str(value).strip():
            attrs[key] = value
    if (axis := _COMPASS.get(str(attrs.get("units")))) is not None:
        attrs["standard_name"] = axis
    if dims == (name,) and name.lower() in ("depth", "height"):
        attrs["standard_name"] = name.lower()
    if attrs.get("standard_name") in ("depth", "height") or "positive" in attrs:
        down = attrs.get("standard_name") == "depth" or str(attrs.get("positive")).lower() == "down"
        attrs["positive"] = "down" if down else "up"
        if _is_unit(attrs.get("units"), like="m"):
            attrs["standard_name"] = "depth" if down else "height"
    methods = re.fullmatch(r"((\w+): (mean|point) ?)+", str(attrs.get("cell_methods")))
    valid = {
        "standard_name": _STANDARD.fullmatch(str(attrs.get("standard_name"))),
        "units": _is_unit(attrs.get("units")),
        "cell_methods": methods and set(re.findall(r"(\w+):", methods[0])) <= {*dims, "area"},
    }
    for key, is_valid in valid.items():
        if key in attrs and not is_valid:
            attrs[f"source_{key}"] = attrs.pop(key)
    for key in ("long_name", "comment", "references", "source", "institution"):
        if key in attrs:
            attrs[key] = str(attrs[key])
    if attrs.pop("axis", None) and dims == (name,) and attrs.get("standard_name") in _AXES:
        attrs["axis"] = _AXES[attrs["standard_name"]]
    return attrs if "standard_name" in attrs else {"long_name": name.replace("_", " ")} | attrs


def _is_unit(text: object, like: str | None = None) -> bool:
    if not isinstance(text, str) or text in ("level", "layer", "sigma_level"):
        return False
    try:
        unit = cf_units.Unit(text)
    except ValueError:
        return False
    return unit.is_udunits() and (like is None or unit.is_convertible(like))
