"""The net surface heat flux, as the residual of the mixed layer's heat budget."""

import logging
from collections.abc import Iterator, Mapping, Sequence

import numpy as np
import xarray as xr

from eddybook.earth import WEEK
from eddybook.errors import InputError
from eddybook.estimation.pointwise_flux import budget_residual, smooth_flux
from eddybook.io import times
from eddybook.io.alignment import NoDataError, Series, warn_of_gaps
from eddybook.io.quantities import MLD, SSH, SST
from eddybook.io.selection import Inputs, Source
from eddybook.io.series import MapSeries, is_point
from eddybook.io.weekly_record import QUANTITIES, by_week, find_series, week_edges
from eddybook.models.mesh import Mesh
from eddybook.models.mixed_layer import MixedLayer

log = logging.getLogger("eddybook")

WEEKS_AT_ONCE, OVERLAP = 52, 10  # for maps
MOST_VALUES = 25_000_000  # cells times weeks; each takes about 250 bytes
_ATTRS = {
    "net_heat_flux": {"units": "W m-2", "standard_name": "surface_downward_heat_flux_in_sea_water"},
    "net_heat_flux_error": {"units": "W m-2", "long_name": "standard error of the net heat flux"},
    "mld": {"units": "m", "standard_name": "ocean_mixed_layer_thickness"},
    "sst": {"units": "degC", "standard_name": "sea_surface_temperature"},
}


def estimate_heat_flux(
    data: Source,
    *,
    max_depth: float | None = None,
    names: Mapping[str, str] | None = None,
    var: str | None = None,
    box: Sequence[float] | None = None,
    units: Mapping[str, str] | None = None,
) -> xr.Dataset:
    """The weekly net heat flux into the ocean, from changes in SST (Kelly and Qiu 1995).

    Args:
        data: A Dataset, or a list of them, with `sst`, `tau_x`, `tau_y`, `shortwave` and
            optionally `mld`: one point's series, or maps. Maps may add the total SSH, for
            geostrophic advection, and may differ in their grids and dates.
        max_depth: The limit in m to a predicted depth, such as that of a halocline.
        names: Variables that have unusual names, such as `{"sst": "t_1m"}`.
        var, box, units: As for `interpolate`.

    Returns:
        `net_heat_flux`, `net_heat_flux_error`, `mld` and `sst` at the middle of each week, on the
        SST's grid. The attribute `terms_left_out` lists what the budget lacks.
    """
    blocks = list(flux_blocks(data, max_depth, names, var, box, units))
    along = next(coord.dims[0] for coord in blocks[0].coords.values() if times.is_time(coord))
    return xr.concat(
        blocks, along, data_vars="all", coords="minimal", compat="override", join="override"
    )


def flux_blocks(
    data: Source,
    max_depth: float | None,
    names: Mapping[str, str] | None,
    var: str | None,
    box: Sequence[float] | None,
    units: Mapping[str, str] | None,
) -> Iterator[xr.Dataset]:
    """The result of `estimate_heat_flux`: for maps a year at a time, to bound the memory."""
    if max_depth is not None and not MixedLayer.min_depth <= max_depth < np.inf:
        raise InputError(
            f"the depth limit must be {MixedLayer.min_depth:g} m or more, not {max_depth}"
        )
    inputs = Inputs(data, QUANTITIES, names)
    if var is not None:
        inputs.names["ssh"] = var
    series = find_series(inputs, box, units)
    sst = series[SST]
    edges, origin = week_edges(sst), sst.dates[0]
    weeks, left_out = len(edges) - 1, ["geostrophic advection"] * (SSH not in series)
    if isinstance(sst, MapSeries):
        maps, stride = sst.maps, WEEKS_AT_ONCE
        mesh = Mesh.sphere(maps.latitude, maps.longitude_step, maps.periodic)
        shape = len(maps.latitude), len(maps.longitude)
        left_out.append("advection and diffusion beside land, the edge or the equator")
    else:
        mesh, shape, stride = Mesh.plane(1, 1.0, 1e-4), (1, 1), weeks
        left_out += ["Ekman advection", "horizontal diffusion"]
    if (size := min(weeks, stride + 2 * OVERLAP) * shape[0] * shape[1]) > MOST_VALUES:
        raise InputError(
            f"the cells times the weeks held at once come to {size:,}, over the limit of "
            f"{MOST_VALUES:,}; give a --box"
        )
    log.warning("left out of the budget, and so part of the flux: %s", ", ".join(left_out))
    deepest = max_depth or MixedLayer.max_depth
    if MLD not in series:
        log.info("no mixed-layer depth is given, so it is predicted, down to %g m", deepest)
    elif max_depth is not None:
        log.info("the depth limit applies only where no depth is given")

    for one in series.values():
        if len(one.dates) > 1:
            warn_of_gaps(one, origin, edges[:-1] + WEEK / 2, "those weeks are filled in")

    depth, failures = None, []
    for start in range(0, weeks, stride):
        first = max(start - OVERLAP, 0)
        span = edges[first : start + stride + OVERLAP + 1]
        try:
            record, wet = by_week(series, origin, span)
        except NoDataError as error:  # a gap that fills the window
            failures.append(error)
            depth, results = None, [np.full((len(span) - 1, *shape), np.nan)] * 4
        else:
            residual, depths = budget_residual(
                MixedLayer(mesh=mesh, wet=wet, max_depth=deepest), record, depth
            )
            mean_sst = np.where(wet, (record.sst[1:] + record.sst[:-1]) / 2, np.nan)
            results = [*smooth_flux(residual, record), depths, mean_sst]
            depth = depths[min(start + stride - OVERLAP - first, len(depths) - 1)]
        if len(failures) * stride >= weeks:
            raise failures[0]
        kept = slice(start - first, start - first + stride)
        dates = times.add_seconds(origin, span[:-1][kept] + WEEK / 2)
        yield _dataset(sst, dates, [values[kept] for values in results], left_out)


def _dataset(
    sst: Series, dates: np.ndarray, results: list[np.ndarray], left_out: list[str]
) -> xr.Dataset:
    dataset = xr.Dataset(attrs={"terms_left_out": "; ".join(left_out)})
    for (name, attrs), values in zip(_ATTRS.items(), results, strict=True):
        if isinstance(sst, MapSeries):
            dataset[name] = sst.maps.label(values, dates).assign_attrs(attrs)
        else:
            clock = ("time", dates, {"standard_name": "time"})
            dataset[name] = xr.DataArray(values[:, 0, 0], {"time": clock}, attrs=attrs)
    return dataset


def is_one_point(data: Source, names: Mapping[str, str]) -> bool:
    """Whether the input is a point's record, and not maps."""
    return is_point(Inputs(data, QUANTITIES, names), SST)
