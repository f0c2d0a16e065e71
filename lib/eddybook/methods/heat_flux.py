"""The net surface heat flux, as the residual of the mixed layer's heat budget."""

import logging
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import xarray as xr

from eddybook.earth import WEEK
from eddybook.errors import InputError
from eddybook.estimation.pointwise_flux import budget_residual, smooth_flux
from eddybook.experiment import Workers
from eddybook.io import times
from eddybook.io.alignment import NoDataError, warn_of_gaps
from eddybook.io.flux_record import FluxRecord
from eddybook.io.maps import Maps
from eddybook.io.quantities import MLD, NET_FLUX, SSH, SST, Quantity
from eddybook.io.selection import Inputs, Source, alone, check_mapping, check_units_used
from eddybook.io.series import Series, is_point
from eddybook.io.weekly_record import (
    QUANTITIES,
    by_week,
    find_series,
    find_sst,
    week_edges,
    weekly_winds,
)
from eddybook.methods.heat_flux_prior import LAYERS, with_prior
from eddybook.models.mesh import Mesh
from eddybook.models.mixed_layer import MixedLayer
from eddybook.progress import steps

log = logging.getLogger("eddybook")

WEEKS_AT_ONCE, OVERLAP = 52, 10  # for maps
MOST_VALUES = 25_000_000  # cells times weeks; each takes about 250 bytes
_ATTRS = {
    "net_heat_flux": {"units": "W m-2", "standard_name": "surface_downward_heat_flux_in_sea_water"},
    "net_heat_flux_error": {"units": "W m-2", "long_name": "standard error of the net heat flux"},
    "mld": {"units": "m", "standard_name": "ocean_mixed_layer_thickness"},
    "sst": {"units": "degC", "standard_name": "sea_surface_temperature"},
}
_CLIMATOLOGY = {"climatology": {"units": "W m-2", "long_name": "seasonal cycle of the prior"}}


def estimate_heat_flux(
    data: Source,
    *,
    prior: Source | None = None,
    max_depth: float | None = None,
    names: Mapping[str, str] | None = None,
    var: str | None = None,
    box: Sequence[float] | None = None,
    units: Mapping[str, str] | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
) -> xr.Dataset:
    """The weekly net heat flux into the ocean, from changes in SST (Kelly and Qiu 1995).

    Args:
        data: A Dataset, or a list of them, with `sst`, `shortwave`, the stress or the wind, and
            optionally `mld`: one point's series, or maps. Maps may add the total SSH, for
            geostrophic advection, and may differ in their grids and dates.
        prior: `net_heat_flux` at the same place in other years, hourly to monthly. It gives the
            seasonal cycle and, where `data` covers it too, how the anomalies follow the inputs.
        max_depth: The limit in m to a predicted depth, such as that of a halocline.
        names: Variables that have unusual names, such as `{"sst": "t_1m"}`.
        var, box, units, jobs, scheduler: As for `interpolate`.

    Returns:
        `net_heat_flux`, `net_heat_flux_error`, `mld` and `sst` at the middle of each week, on the
        SST's grid. The attribute `terms_left_out` lists what the budget lacks. With a prior, the
        coordinate `climatology` is its seasonal cycle, and the attributes `cross_validated_error`
        and `climatology_error` are the rms errors in W m⁻² on parts of it that were left out.
    """
    workers = Workers(jobs, scheduler)
    blocks = list(flux_blocks(data, prior, max_depth, names, var, box, units, workers))
    along = next(coord.dims[0] for coord in blocks[0].coords.values() if times.is_time(coord))
    return xr.concat(
        blocks, along, data_vars="all", coords="minimal", compat="override", join="override"
    )


def flux_blocks(
    data: Source,
    prior: Source | None,
    max_depth: float | None,
    names: Mapping[str, str] | None,
    var: str | None,
    box: Sequence[float] | None,
    units: Mapping[str, str] | None,
    workers: Workers,
) -> Iterator[xr.Dataset]:
    """The result of `estimate_heat_flux`: for maps a year at a time, to bound the memory."""
    if max_depth is not None and not MixedLayer.min_depth <= max_depth < np.inf:
        raise InputError(
            f"the depth limit must be {MixedLayer.min_depth:g} m or more, not {max_depth}"
        )
    check_mapping(names)
    names = dict(names or {})
    prior_name = names.pop(NET_FLUX.key, None) if prior is not None else None
    inputs = Inputs(data, QUANTITIES, names)
    if var is not None:
        inputs.names["ssh"] = var
    sst, maps, site = find_sst(inputs, box, units)
    series = find_series(inputs, sst, site)
    edges, origin = week_edges(sst), sst.dates[0]
    weeks, left_out = len(edges) - 1, ["geostrophic advection"] * (SSH not in series)
    if maps is not None:
        mesh = Mesh.sphere(maps.latitude, maps.longitude_step, maps.periodic)
        shape, stride = (len(maps.latitude), len(maps.longitude)), WEEKS_AT_ONCE
        left_out.append("advection and diffusion beside land, the edge or the equator")
    else:
        mesh, shape, stride = Mesh.plane(1, 1.0, 1e-4), (1, 1), weeks
        left_out += ["Ekman advection", "horizontal diffusion"]
    if (size := min(weeks, stride + 2 * OVERLAP) * shape[0] * shape[1]) > MOST_VALUES:
        raise InputError(
            f"the cells times the weeks held at once come to {size:,}, over the limit of "
            f"{MOST_VALUES:,}; give a --box"
        )
    record = None
    if prior is not None:
        record = FluxRecord(alone(prior, NET_FLUX, prior_name), site, origin, edges[0])
    check_units_used(units, site.names_read)
    deepest = max_depth or MixedLayer.max_depth
    _say_what_is_lacking(series, left_out, prior is None, max_depth)
    for one in series.values():
        if len(one.dates) > 1:
            warn_of_gaps(one, origin, edges[:-1] + WEEK / 2, "those weeks are filled in")

    budget = _Budget(series, edges, mesh, shape, deepest, workers)
    windows = budget.windows(stride, record is not None)
    attrs: dict = {"terms_left_out": "; ".join(left_out)}
    if record is not None:
        windows, scores = with_prior(windows, edges, record, stride, workers)
        attrs |= scores
    for start, results in zip(range(0, weeks, stride), windows, strict=True):
        dates = times.add_seconds(origin, edges[:-1][start : start + stride] + WEEK / 2)
        yield _dataset(maps, dates, results).assign_attrs(attrs)


def _say_what_is_lacking(
    series: dict[Quantity, Series], left_out: list[str], no_prior: bool, max_depth: float | None
) -> None:
    log.info("left out of the budget, and so part of the flux: %s", ", ".join(left_out))
    if no_prior:
        log.info(
            "with no --prior, the mean and the seasonal cycle are the budget's own, which often "
            "errs more than a climatology of the flux would; the anomalies are the better part"
        )
    if MLD not in series:
        deepest = max_depth or MixedLayer.max_depth
        log.info("no mixed-layer depth is given, so it is predicted, down to %g m", deepest)
    elif max_depth is not None:
        log.info("the depth limit applies only where no depth is given")


@dataclass(frozen=True)
class _Budget:
    """The heat budget of a whole record."""

    series: dict[Quantity, Series]
    edges: np.ndarray
    mesh: Mesh
    shape: tuple[int, int]
    deepest: float
    workers: Workers

    def windows(self, stride: int, for_prior: bool) -> Iterator[np.ndarray]:
        """[layer, week, y, x] for each `stride` weeks: the result's four, or all `LAYERS`."""
        origin, weeks = self.series[SST].dates[0], len(self.edges) - 1
        depth, failures = None, []
        for start in steps(range(0, weeks, stride), "years"):
            first = max(start - OVERLAP, 0)
            span = self.edges[first : start + stride + OVERLAP + 1]
            try:
                record, wet = by_week(self.series, origin, span)
            except NoDataError as error:  # a gap that fills the window
                failures.append(error)
                blank = np.full((len(span) - 1, *self.shape), np.nan)
                depth, layers = None, [blank] * (len(LAYERS) if for_prior else len(_ATTRS))
            else:
                model = MixedLayer(mesh=self.mesh, wet=wet, max_depth=self.deepest)
                residual, depths = budget_residual(model, record, depth)
                mean_sst = np.where(wet, (record.sst[1:] + record.sst[:-1]) / 2, np.nan)
                layers = [*smooth_flux(residual, record, self.workers), depths, mean_sst]
                depth = depths[np.clip(start + stride - OVERLAP - first, 0, len(depths) - 1)]
                if for_prior:
                    seen, air = record.sst_coverage, record.forcing
                    missing = 1 - (seen + record.sunlight_coverage + record.wind_coverage) / 3
                    layers += [missing, np.where(seen > 0, residual, np.nan)]
                    layers += [np.diff(record.sst, axis=0), air.sunlight]
                    layers += [air.stress_x, air.stress_y, air.stirring]
                    layers += list(weekly_winds(self.series, origin, span))
            if len(failures) * stride >= weeks:
                raise failures[0]
            yield np.array([layer[start - first : start - first + stride] for layer in layers])


def _dataset(maps: Maps | None, dates: np.ndarray, results: np.ndarray) -> xr.Dataset:
    """The four layers of the result, and the climatology if there is a fifth."""
    dataset = xr.Dataset()
    for (name, attrs), values in zip((_ATTRS | _CLIMATOLOGY).items(), results, strict=False):
        if maps is not None:
            dataset[name] = maps.label(values, dates).assign_attrs(attrs)
        else:
            clock = ("time", dates, {"standard_name": "time"})
            dataset[name] = xr.DataArray(values[:, 0, 0], {"time": clock}, attrs=attrs)
    return dataset.set_coords([name for name in _CLIMATOLOGY if name in dataset])


def is_one_point(data: Source, names: Mapping[str, str]) -> bool:
    """Whether the input is a point's record, and not maps."""
    return is_point(Inputs(data, (*QUANTITIES, NET_FLUX), names), SST)


def prior_report(attrs: Mapping) -> str:
    """The scores of an estimate that had a prior, in one line."""
    if "climatology_error" not in attrs:
        return "the prior is too short for a cross-validated error, or for a climatology's"
    days, rival = attrs["prior_period_days"], attrs["climatology_error"]
    means = "weekly" if days < 7.5 else f"{days:.0f}-day"
    if "cross_validated_error" not in attrs:
        return (
            f"cross-validated rms error of {means} means: {rival:.1f} W/m2 for the prior's "
            "climatology; the estimate's is unknown, for want of inputs in the prior's years"
        )
    return (
        f"cross-validated rms error of {means} means: {attrs['cross_validated_error']:.1f} W/m2, "
        f"against {rival:.1f} for the prior's climatology"
    )
