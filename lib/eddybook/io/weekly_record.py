"""The inputs of the heat budget, as weekly means with their gaps filled."""

import logging
from collections.abc import Callable, Mapping, Sequence

import numpy as np

from eddybook.earth import DAY, WEEK
from eddybook.errors import InputError
from eddybook.estimation.pointwise_flux import Weeks
from eddybook.io import axes, times
from eddybook.io.alignment import NoDataError, check_dated, shared_samples
from eddybook.io.maps import Maps
from eddybook.io.quantities import MLD, SHORTWAVE, SSH, SST, STRESS_X, STRESS_Y, WINDS, Quantity
from eddybook.io.selection import Inputs, select
from eddybook.io.series import MapSeries, PointSeries, Series, is_point
from eddybook.io.site import Site
from eddybook.models.mixed_layer import Forcing, stirring
from eddybook.numerics.binning import Bins, usual_step
from eddybook.numerics.regrid import fill_from_nearest

log = logging.getLogger("eddybook")

QUANTITIES = (SST, *WINDS, SHORTWAVE, MLD)
FEWEST_WEEKS = 4
DEPTH_REACH = 31 * DAY  # further than this from a given depth, the depth is predicted


def find_sst(
    inputs: Inputs, box: Sequence[float] | None, units: Mapping[str, str] | None
) -> tuple[Series, Maps | None, Site]:
    """The SST, its maps unless it is one point's, and the site for the other quantities."""
    if not is_point(inputs, SST):
        maps = Maps(*inputs.require(SST), box, units)
        grid = maps.latitude, maps.longitude
        return MapSeries.of(maps), maps, Site(grid, False, maps.dates, units, [maps.name])
    if box is not None or "ssh" in inputs.names:
        raise InputError("--box and --var are for maps, and this is one point's record")
    sst = PointSeries.read(inputs, SST, units)
    check_dated(sst)
    place = axes.find_place(select(*inputs.require(SST))[0], inputs.holding(SST)[0].attrs)
    return sst, None, Site(place, True, sst.stamps, units, [sst.name])


def find_series(inputs: Inputs, sst: Series, site: Site) -> dict[Quantity, Series]:
    """Each quantity that there is, where the SST is."""
    series = {SST: sst} | dict(zip((STRESS_X, STRESS_Y), site.stress(inputs), strict=True))
    optional = [MLD] if site.is_point else [MLD, SSH]
    for quantity in (SHORTWAVE, *filter(inputs.has, optional)):
        series[quantity] = site.read(inputs, quantity)
    if MLD in series and not len(series[MLD].dates):
        del series[MLD]
    if SSH in series and series[SSH].name.lower() in ("sla", "ssha"):
        log.warning("%r is an anomaly, so the mean currents carry no heat here", series[SSH].name)
    return series


def week_edges(sst: Series) -> np.ndarray:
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


def by_week(
    series: dict[Quantity, Series], origin: object, edges: np.ndarray
) -> tuple[Weeks, np.ndarray]:
    """The record with its gaps filled, and the cells that have enough of it."""
    middles = edges[:-1] + WEEK / 2

    def gather(parts: list[Series], edges: np.ndarray, *combine: Callable) -> Bins:
        return Bins.of(*shared_samples(parts, origin, edges, *combine))

    def weekly(*quantities: Quantity, combine: Callable = lambda values: values) -> tuple:
        bins = gather([series[quantity] for quantity in quantities], edges, combine)
        return bins.filled(middles), bins.coverage()[1:-1]

    # Half weeks, so that the SST at an edge is the mean of the week around it.
    halves = gather([series[SST]], np.linspace(edges[0], edges[-1], 2 * len(edges) - 1))
    sst = halves.filled(edges)
    seen = halves.coverage()[1:-1].reshape(len(middles), 2, *sst.shape[1:]).mean(axis=1)
    sunlight, lit = weekly(SHORTWAVE)
    stirred, windy = weekly(STRESS_X, STRESS_Y, combine=lambda x, y: stirring(np.hypot(x, y)))
    stress_x, stress_y = weekly(STRESS_X)[0], weekly(STRESS_Y)[0]
    wet = ((seen > 0).sum(axis=0) >= FEWEST_WEEKS) & np.isfinite(
        sst + sunlight[0] + stirred[0]
    ).all(0)
    if not wet.any():
        raise NoDataError(f"no point has SST in {FEWEST_WEEKS} weeks, with stress and sunlight too")
    deep = windy
    height, depth = np.zeros(()), np.full(sst.shape, np.nan)
    if SSH in series:
        height = fill_from_nearest(weekly(SSH)[0])
    if MLD in series and len(series[MLD].dates) == 1:  # one depth, for all times
        only = next(series[MLD].blocks(np.arange(1)))
        depth = np.broadcast_to(np.where(only > 0, np.maximum(only, 1.0), np.nan), sst.shape)
    elif MLD in series:
        given = gather([series[MLD]], edges, lambda values: np.where(values > 0, values, np.nan))
        depth = np.maximum(given.at(edges, DEPTH_REACH), 1.0)
        deep = np.where(np.isnan(depth[1:]), windy, given.coverage()[1:-1])
    forcing = Forcing(
        height=height,
        stress_x=stress_x,
        stress_y=stress_y,
        stirring=np.maximum(stirred, 0),
        sunlight=np.maximum(sunlight, 0),
    )
    return Weeks(sst, depth, forcing, seen, lit, windy, deep), wet


def weekly_winds(series: dict[Quantity, Series], origin: object, edges: np.ndarray) -> np.ndarray:
    """Weekly means [3, week, y, x] of the root of the stress, and of its two components.

    These go as the wind itself, which is what the heat lost to the air follows.
    """

    def root(x: np.ndarray, y: np.ndarray) -> np.ndarray:
        return np.sqrt(np.hypot(x, y))

    def along(x: np.ndarray, y: np.ndarray) -> np.ndarray:
        return x / np.maximum(root(x, y), 1e-9)

    pair = [series[STRESS_X], series[STRESS_Y]]
    cases = (pair, root), (pair, along), (pair[::-1], along)
    bins = (Bins.of(*shared_samples(parts, origin, edges, combine)) for parts, combine in cases)
    return np.array([one.filled(edges[:-1] + WEEK / 2) for one in bins])
