"""Finding eddies in SSH maps."""

import logging
from collections.abc import Iterator, Mapping, Sequence
from functools import partial

import numpy as np
import xarray as xr

from eddybook import earth
from eddybook.diagnostics.ocean_eddies import eddies_in_map
from eddybook.errors import InputError
from eddybook.io.maps import Maps, read_ssh
from eddybook.io.selection import Source
from eddybook.models.mesh import Mesh
from eddybook.parallel import parallel_map
from eddybook.progress import progress

log = logging.getLogger("eddybook")


def find_eddies(
    ssh: Source,
    *,
    repeat: bool = False,
    cutoff: float = 800.0,
    var: str | None = None,
    box: Sequence[float] | None = None,
    units: Mapping[str, str] | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
) -> xr.Dataset:
    """The eddies in each SSH map, by the census of Weiss and Grooms (2017).

    The large-scale field is removed, and an eddy is a region of at most 67,500 km² where the rest
    exceeds twice its local rms. Land and the band within 5° of the equator are left out.

    Args:
        ssh: Longitude-latitude maps: a DataArray, a Dataset or a list of Datasets.
        repeat: Try a range of thresholds, which finds the weaker eddies too.
        cutoff: The wavelength in km that divides eddies from the large-scale field.
        var, box, units, jobs, scheduler: As for `interpolate`.

    Returns:
        `time`, `latitude`, `longitude`, `polarity`, `radius_km` and `amplitude_m` along `eddy`. The
        radius is that of a circle with the region's area, and the amplitude is the height of the
        centre above or below the large-scale field.
    """
    return xr.concat(
        list(eddy_blocks(read_ssh(ssh, var, box, units), repeat, cutoff, jobs, scheduler)), "eddy"
    )


def eddy_blocks(
    maps: Maps, repeat: bool, cutoff: float, jobs: int | None, scheduler: str | None
) -> Iterator[xr.Dataset]:
    """The result of `find_eddies`, a map at a time."""
    mesh = Mesh.sphere(maps.latitude, maps.longitude_step, maps.periodic)
    shortest = 4e-3 * np.median(np.diff(mesh.y))
    if not shortest <= cutoff < np.inf:
        raise InputError(
            f"the cutoff, {cutoff:g} km, must be four grid steps or more; give --cutoff "
            f"{np.ceil(shortest):.0f} or above"
        )
    maps.drop_empty()
    if np.abs(maps.latitude).min() < earth.EQUATORIAL_BAND:
        log.warning("eddies within %g degrees of the equator are left out", earth.EQUATORIAL_BAND)
    census = partial(eddies_in_map, mesh=mesh, cutoff=1e3 * cutoff, repeat=repeat)
    results = parallel_map(census, map(maps.read, range(len(maps))), jobs, scheduler)
    for date, found in zip(maps.dates, progress(results, len(maps), "maps"), strict=True):
        row, column, height, radius = found.T
        latitude = np.interp(row, np.arange(len(maps.latitude)), maps.latitude)
        longitude = maps.as_in_file(maps.longitude[0] + column * maps.longitude_step)
        variables = {
            "time": ("eddy", np.full(len(row), date)),
            "latitude": ("eddy", latitude, {"units": "degrees_north"}),
            "longitude": ("eddy", longitude, {"units": "degrees_east"}),
            # A cyclone turns with the Earth, so it is a low in either hemisphere.
            "polarity": ("eddy", np.where(height < 0, "cyclonic", "anticyclonic")),
            "radius_km": ("eddy", radius / 1e3, {"units": "km", "long_name": "radius"}),
            "amplitude_m": ("eddy", np.abs(height), {"units": "m", "long_name": "amplitude"}),
        }
        yield xr.Dataset(variables).isel(eddy=np.abs(latitude) >= earth.EQUATORIAL_BAND)
