"""The census of `eddybook.find_eddies` on a real global map, against py-eddy-tracker's."""

import numpy as np
import xarray as xr
from scipy.spatial import KDTree

from eddybook import earth
from eddybook.diagnostics.ocean_eddies import eddies_in_map
from eddybook.experiment import Result, Workers
from eddybook.models.mesh import Mesh
from eddybook.shipped import load_shipped
from eddybook.studies.vortex_assimilation.settings import Settings

CENSUSES = {"one": "One threshold", "repeated": "Repeated thresholds"}
CUTOFF = 800e3  # m, as `find_eddies` has by default


def find_real_eddies(settings: Settings, rng: np.random.Generator, workers: Workers) -> Result:
    """Both of our censuses, the reference's, and the maps to draw them on. Nothing is random."""
    reference = load_shipped("global_eddies")
    reference = reference.isel(obs=abs(reference.latitude) >= earth.EQUATORIAL_BAND)
    theirs = {name: values.values for name, values in reference.items()}
    found = workers.steps(_census, [(name == "repeated",) for name in CENSUSES], "real map")
    adt = load_shipped("global_ssh").adt[0]
    return {
        "reference": theirs,
        "ours": {
            name: ours | {"matched": matched(ours, theirs)}
            for name, ours in zip(CENSUSES, found, strict=True)
        },
        "sea": _plain(adt[::2, ::2].notnull()),
        "south_of_africa": _plain(adt.sel(longitude=slice(5, 35), latitude=slice(-48, -30))),
    }


def matched(ours: Result, theirs: Result) -> np.ndarray:
    """Which of their eddies have one of ours, of the same sign, within their radius.

    Each of ours is used once, by the nearest.
    """
    distance, nearest = KDTree(_positions(ours)).query(_positions(theirs))
    close = np.flatnonzero(distance < theirs["effective_radius"])
    close = close[np.argsort(distance[close], kind="stable")]
    first = np.unique(nearest[close], return_index=True)[1]
    return np.isin(np.arange(len(distance)), close[first])


def match_scores(result: Result, census: str) -> dict[str, float]:
    """A census's count, its precision, and its recall of all eddies and of those from 5 cm up."""
    ours = result["ours"][census]
    count, found = len(ours["sign"]), ours["matched"]
    return {
        "count": count,
        "precision": found.sum() / count,
        "recall": found.mean(),
        "strong_recall": found[result["reference"]["amplitude"] >= 0.05].mean(),
    }


def _census(repeat: bool) -> Result:
    adt = load_shipped("global_ssh").adt[0]
    latitude, longitude = (adt[name].values.astype(float) for name in ("latitude", "longitude"))
    step = longitude[1] - longitude[0]
    mesh = Mesh.sphere(latitude, step, periodic=True)
    row, column, height, _ = eddies_in_map(adt.values, mesh, CUTOFF, repeat).T
    found = {
        "latitude": np.interp(row, np.arange(len(latitude)), latitude),
        "longitude": (longitude[0] + step * column) % 360,
        "amplitude": np.abs(height),
        "sign": np.where(height < 0, -1, 1),
    }
    kept = np.abs(found["latitude"]) >= earth.EQUATORIAL_BAND
    return {name: values[kept] for name, values in found.items()}


def _positions(eddies: Result) -> np.ndarray:
    """Points in space, with the polarities set far apart on a fourth axis."""
    north, east = np.radians(eddies["latitude"]), np.radians(eddies["longitude"])
    x, y = np.cos(north) * np.cos(east), np.cos(north) * np.sin(east)
    return earth.RADIUS * np.column_stack([x, y, np.sin(north), eddies["sign"]])


def _plain(field: xr.DataArray) -> Result:
    axes = {name: field[name].values for name in ("longitude", "latitude")}
    return axes | {"values": field.values}
