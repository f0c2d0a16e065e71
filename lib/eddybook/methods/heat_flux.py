"""The net surface heat flux, as the residual of the mixed layer's heat budget."""

import logging
from collections.abc import Callable, Mapping, Sequence

import numpy as np
import xarray as xr

from eddybook.diagnostics.regrid import fill_from_nearest
from eddybook.earth import DAY, WEEK
from eddybook.errors import InputError
from eddybook.estimation.binning import usual_step
from eddybook.estimation.pointwise_flux import Weeks, budget_residual, smooth_flux
from eddybook.io import times
from eddybook.io.maps import Maps
from eddybook.io.quantities import MLD, SHORTWAVE, SSH, SST, STRESS_X, STRESS_Y
from eddybook.io.selection import Inputs, Source, check_units_used
from eddybook.io.series import MapSeries, PointSeries, is_point
from eddybook.io.units import Quantity
from eddybook.methods.alignment import Series, check_dated, gather
from eddybook.models.mesh import Mesh
from eddybook.models.mixed_layer import Forcing, MixedLayer, stirring

log = logging.getLogger("eddybook")

QUANTITIES = (SST, STRESS_X, STRESS_Y, SHORTWAVE, MLD)
FEWEST_WEEKS = 4
DEPTH_REACH = 31 * DAY  # further than this from a given depth, the depth is predicted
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
    if max_depth is not None and not MixedLayer.min_depth <= max_depth < np.inf:
        raise InputError(
            f"the depth limit must be {MixedLayer.min_depth:g} m or more, not {max_depth}"
        )
    inputs = Inputs(data, QUANTITIES, names)
    if var is not None:
        inputs.names["ssh"] = var
    series = _read(inputs, box, units)
    sst = series[SST]
    edges, origin = _week_edges(sst), sst.dates[0]
    record, wet = _by_week(series, origin, edges)
    mesh, left_out = Mesh.plane(1, 1.0, 1e-4), ["geostrophic advection"] * (SSH not in series)
    if isinstance(sst, MapSeries):
        mesh = Mesh.sphere(sst.maps.latitude, sst.maps.longitude_step, sst.maps.periodic)
    else:
        left_out += ["Ekman advection", "horizontal diffusion"]
    model = MixedLayer(mesh=mesh, wet=wet, max_depth=max_depth or MixedLayer.max_depth)
    if left_out:
        log.warning("left out of the budget, and so part of the flux: %s", ", ".join(left_out))
    if isinstance(sst, MapSeries):
        left_out.append("advection and diffusion beside land or the edge, and near the equator")
        log.info("left out of the budget: %s", left_out[-1])
    if np.isnan(record.depth[:, wet]).any():
        log.info("the depth is predicted where it is not given, down to %g m", model.max_depth)
    elif max_depth is not None:
        log.warning("the depth is given throughout, so the depth limit is not used")

    residual, depth = budget_residual(model, record)
    flux, error, gain = smooth_flux(residual, record)
    mean_sst = np.where(wet, (record.sst[1:] + record.sst[:-1]) / 2, np.nan)
    dates = times.add_seconds(origin, edges[:-1] + WEEK / 2)
    result = xr.Dataset(attrs={"terms_left_out": "; ".join(left_out), "kalman_gain": gain})
    for (name, attrs), values in zip(_ATTRS.items(), (flux, error, depth, mean_sst), strict=True):
        if isinstance(sst, MapSeries):
            result[name] = sst.maps.label(values, dates).assign_attrs(attrs)
        else:
            result[name] = xr.DataArray(values[:, 0, 0], {"time": dates}, attrs=attrs)
    return result


def is_one_point(data: Source, names: Mapping[str, str]) -> bool:
    """Whether the input is a point's record, and not maps."""
    return is_point(Inputs(data, QUANTITIES, names), SST)


def _read(
    inputs: Inputs, box: Sequence[float] | None, units: Mapping[str, str] | None
) -> dict[Quantity, Series]:
    """Each quantity that there is, on the SST's grid."""
    wanted = [q for q in QUANTITIES if q is not MLD or inputs.has(MLD)]
    series: dict[Quantity, Series]
    if is_point(inputs, SST):
        if box is not None or "ssh" in inputs.names:
            raise InputError("--box and --var are for maps, and this is one point's record")
        series = {quantity: PointSeries(inputs, quantity, units) for quantity in wanted}
    else:
        maps = Maps(*inputs.require(SST), box, units)
        grid = maps.latitude, maps.longitude
        others = wanted[1:] + [SSH] * inputs.has(SSH)
        series = {SST: MapSeries(maps)}
        series |= {q: MapSeries.around(inputs, q, grid, units) for q in others}
    check_units_used(units, [one.name for one in series.values()])
    if MLD in series and not len(series[MLD].dates):
        del series[MLD]
    if SSH in series and series[SSH].name.lower() in ("sla", "ssha"):
        log.warning("%r is an anomaly, so the mean currents carry no heat here", series[SSH].name)
    return series


def _week_edges(sst: Series) -> np.ndarray:
    """Whole weeks, in seconds from the first stamp. Each sample stands for a step around it."""
    check_dated(sst)
    seconds = sst.middles(sst.dates[0])
    step = usual_step(seconds)
    if step > 1.5 * WEEK:
        log.warning(
            "the SST comes every %.0f days, so the weekly fluxes are interpolated", step / DAY
        )
    # Rows with no SST at either end still belong to the record.
    seconds = seconds[[0, -1]] + [
        times.seconds_since(sst.stamps[[end]], sst.dates[end])[0] for end in (0, -1)
    ]
    start = seconds[0] - min(step, WEEK) / 2 * (step >= DAY)  # hourly weeks start on the hour
    weeks = int((seconds[-1] - seconds[0] + min(step, WEEK)) / WEEK + 1e-6)
    if weeks < FEWEST_WEEKS:
        raise InputError(f"the record must span {FEWEST_WEEKS} weeks or more; it has {weeks}")
    return start + WEEK * np.arange(weeks + 1)


def _by_week(
    series: dict[Quantity, Series], origin: object, edges: np.ndarray
) -> tuple[Weeks, np.ndarray]:
    """The record with its gaps filled, and the cells that have enough of it."""
    middles = edges[:-1] + WEEK / 2

    def weekly(*quantities: Quantity, combine: Callable = lambda values: values) -> tuple:
        bins = gather([series[quantity] for quantity in quantities], origin, edges, combine)
        return bins.filled(middles), bins.coverage()[1:-1]

    # Half weeks, so that the SST at an edge is the mean of the week around it.
    halves = gather([series[SST]], origin, np.linspace(edges[0], edges[-1], 2 * len(edges) - 1))
    sst = halves.filled(edges)
    seen = halves.coverage()[1:-1].reshape(len(middles), 2, *sst.shape[1:]).mean(axis=1)
    sunlight, lit = weekly(SHORTWAVE)
    stirred, windy = weekly(STRESS_X, STRESS_Y, combine=lambda x, y: stirring(np.hypot(x, y)))
    stress_x, stress_y = weekly(STRESS_X)[0], weekly(STRESS_Y)[0]
    wet = ((seen > 0).sum(axis=0) >= FEWEST_WEEKS) & np.isfinite(
        sst + sunlight[0] + stirred[0]
    ).all(0)
    if not wet.any():
        raise InputError(f"no point has SST in {FEWEST_WEEKS} weeks, with stress and sunlight too")
    height, depth = np.zeros(()), np.full(sst.shape, np.nan)
    if SSH in series:
        height = fill_from_nearest(weekly(SSH)[0])
    if MLD in series:
        given = gather([series[MLD]], origin, edges)
        depth = np.maximum(given.at(edges, DEPTH_REACH), 1.0)
        windy = np.where(np.isnan(depth[1:]), windy, given.coverage()[1:-1])
    forcing = Forcing(
        height=height,
        stress_x=stress_x,
        stress_y=stress_y,
        stirring=np.maximum(stirred, 0),
        sunlight=np.maximum(sunlight, 0),
    )
    return Weeks(sst, depth, forcing, seen, lit, windy), wet
