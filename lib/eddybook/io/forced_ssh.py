"""SSH, wind and relief from a user's files, on one grid and one clock."""

import logging
from collections.abc import Mapping, Sequence

import numpy as np
import xarray as xr

from eddybook import earth
from eddybook.errors import InputError
from eddybook.estimation.barotropic.record import Record
from eddybook.io.alignment import check_dated, no_overlap, shared_samples, warn_of_gaps
from eddybook.io.maps import Maps
from eddybook.io.quantities import PRESSURE, RELIEF, SSH, WINDS
from eddybook.io.relief import SHALLOWEST, read_elevation
from eddybook.io.selection import Inputs, Source, alone, check_units_used
from eddybook.io.series import MapSeries
from eddybook.io.site import Site
from eddybook.numerics.binning import StoredBins, usual_step
from eddybook.numerics.regrid import Regridder
from eddybook.numerics.scratch import Scratch
from eddybook.numerics.ties import at_most
from eddybook.progress import progress
from eddybook.shipped import load_shipped

log = logging.getLogger("eddybook")

QUANTITIES = (*WINDS, PRESSURE, RELIEF)


class ForcedSsh:
    """The inputs of `regress` and `assimilate`. No map is kept until `read` is called."""

    def __init__(
        self,
        ssh: Source,
        forcing: Source | None,
        relief: Source | None,
        resolution: float | None,
        names: Mapping[str, str] | None,
        var: str | None,
        box: Sequence[float] | None,
        units: Mapping[str, str] | None,
        use_pressure: bool,
    ) -> None:
        self.maps = Maps(*alone(ssh, SSH, var).require(SSH), box, units)
        self.maps.drop_empty()
        self._lay_out(resolution)
        inputs = Inputs(ssh if forcing is None else forcing, QUANTITIES, names)
        site = Site(self.grid, False, self.maps.dates, units)
        self.forcing = list(site.stress(inputs))
        if use_pressure and inputs.has(PRESSURE):
            self.forcing.append(site.read(inputs, PRESSURE))
        self.depth = self._read_depth(relief, inputs.names.get("relief"), site)
        check_units_used(units, [self.maps.name, *site.names_read])
        self._find_overlap()

    def _lay_out(self, resolution: float | None) -> None:
        maps = self.maps
        self.grid, self.periodic = (maps.latitude, maps.longitude), maps.periodic
        self.coarsened, step = resolution is not None, maps.longitude_step
        if resolution is not None:
            if not step <= resolution < np.inf:
                raise InputError(f"the resolution must be {step:g} degrees or more, the grid's own")
            halves = np.diff(maps.latitude)[0] / 2, step / 2
            latitude, longitude = (
                np.arange(
                    axis[0] - half + resolution / 2,
                    axis[-1] + half - resolution / 2 + 1e-3,
                    resolution,
                )
                for axis, half in zip(self.grid, halves, strict=True)
            )
            if min(len(latitude), len(longitude)) < 3:
                raise InputError(f"cells of {resolution:g} degrees leave fewer than 3 each way")
            self.grid, step = (latitude, longitude), resolution
            self.periodic = abs(len(longitude) * step - 360) < 1e-2
        self.step = step

    def _read_depth(self, relief: Source | None, var: str | None, site: Site) -> np.ndarray:
        inputs = alone(load_shipped("relief") if relief is None else relief, RELIEF, var)
        values = read_elevation(inputs, site, may_be_depth=relief is not None)
        depth = np.where(at_most(-values, SHALLOWEST), np.nan, -values)
        depth[np.abs(self.grid[0]) < earth.EQUATORIAL_BAND] = np.nan
        if np.isnan(depth).all():
            raise InputError(
                f"the region is all land, or within {earth.EQUATORIAL_BAND:g}° of the equator"
            )
        return depth

    def _find_overlap(self) -> None:
        """Keep the SSH maps that the forcing spans."""
        check_dated(ssh := MapSeries.of(self.maps))
        self.origin = self.maps.dates[0]
        seconds = ssh.middles(self.origin)
        inside = np.ones(len(seconds), bool)
        for series in self.forcing:
            check_dated(series)
            clock = series.middles(self.origin)
            reach = 0.55 * max(usual_step(clock), usual_step(seconds))
            inside &= (seconds >= clock[0] - reach) & (seconds <= clock[-1] + reach)
            if not inside.any():
                raise no_overlap(series, self.maps.dates)
        if not inside.all():
            log.warning("left out %d SSH map(s) outside the forcing's dates", (~inside).sum())
        self.chosen = np.flatnonzero(inside)
        self.seconds, self.dates = seconds[inside], self.maps.dates[inside]
        for series in self.forcing:
            warn_of_gaps(
                series, self.origin, self.seconds, "those are unforced, or left out of a fit"
            )

    def require_maps(self, fewest: int) -> None:
        """Refuse too short a record."""
        if len(self.dates) < fewest:
            raise InputError(
                f"the SSH and the forcing overlap in time for only {len(self.dates)} maps; "
                f"{fewest} are needed"
            )

    def read(self) -> Record:
        """Go through the maps in order of time, and keep them on the one grid."""
        maps = progress(map(self.maps.read, self.chosen.tolist()), len(self.chosen), "reading")
        if self.coarsened:
            own = self.maps.latitude, self.maps.longitude
            maps = map(Regridder(own, self.grid, self.maps.periodic), maps)

        # Each map gets the forcing's mean over the time for which it stands.
        half = usual_step(self.seconds) / 2
        between = (self.seconds[1:] + self.seconds[:-1]) / 2
        edges = np.r_[self.seconds[0] - half, between, self.seconds[-1] + half]
        samples = [shared_samples([series], self.origin, edges) for series in self.forcing]
        height, forcing = Scratch(maps), [StoredBins(*one) for one in samples]
        return Record(
            self.grid[0], self.step, self.periodic, self.seconds, self.depth, height, forcing
        )

    def label(self, values: np.ndarray, timed: bool = False) -> xr.DataArray:
        """An array [..., y, x] on the SSH's axes, or on the coarser ones."""
        if not self.coarsened:
            return self.maps.label(values, self.dates if timed else None)
        dims = ["time"] if timed else [f"dim_{n}" for n in range(values.ndim - 2)]
        coords = {
            "latitude": ("latitude", self.grid[0], {"units": "degrees_north"}),
            "longitude": (
                "longitude",
                self.maps.as_in_file(self.grid[1]),
                {"units": "degrees_east"},
            ),
        }
        labelled = xr.DataArray(values, coords, [*dims, *coords]).sortby("longitude")
        return labelled.assign_coords(time=self.dates) if timed else labelled
