"""All of a user's tracks, averaged, with the grid and the dates on which they will be mapped."""

import logging
import numbers
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from eddybook.earth import DAY
from eddybook.errors import InputError
from eddybook.estimation.mapping.background import Field
from eddybook.estimation.mapping.optimal import MapGrid
from eddybook.estimation.mapping.points import KM_PER_DEGREE, Points, averaged
from eddybook.estimation.mapping.sea import is_sea
from eddybook.io import axes, times
from eddybook.io.maps import Maps
from eddybook.io.offsets import mission_offsets
from eddybook.io.quantities import MDT
from eddybook.io.selection import Source, alone, as_datasets, check_mapping, check_units_used
from eddybook.io.tracks import EPOCH, TrackFile, read_track
from eddybook.numerics.regrid import fill_from_nearest
from eddybook.progress import steps

log = logging.getLogger("eddybook")

RESOLUTIONS = (0.05, 0.125, 0.25, 0.5, 1.0)  # degrees; the first is for swaths alone
USUAL_CELLS = 70_000  # a default grid is the finest that has no more
MOST_CELLS, MOST_MAPS, MOST_POINTS, MOST_MISSIONS = 2_000_000, 100_000, 5_000_000, 30
FEWEST_POINTS = 10
MARGIN = 4.0  # degrees: tracks this far outside the box still inform it
# The least and the most that points are averaged over.
LINE_KM, SWATH_KM, COARSEST_KM = 20.0, 6.0, 60.0


class Survey:
    """`points` are anomalies if there is an `mdt`, and `absolute` heights only if there is none."""

    def __init__(
        self,
        tracks: Source,
        mdt: Source | None,
        var: str | None,
        box: Sequence[float] | None,
        units: Mapping[str, str] | None,
        resolution: float | None,
        step: Any,
        keep_all: bool = False,
    ) -> None:
        axes.check_box(box)
        check_mapping(units)
        step_days = times.parse_duration(step, "step") / DAY
        if resolution is not None and not (
            isinstance(resolution, numbers.Real) and 0.005 <= resolution <= 10
        ):
            raise InputError(f"the resolution is in degrees, from 0.005 to 10; got {resolution!r}")
        self.box = None if box is None else _eastward(box)
        if self.box is not None and resolution is not None:
            _axes(self.box, resolution)  # so that too large a grid is refused before any reading
        self._mean = None if mdt is None else Maps(*alone(mdt, MDT, None).require(MDT), None, units)
        self._read(tracks, var, units, resolution, keep_all)
        self.box = self.box or _extent(self.points)
        self._lay_out(resolution, step_days)
        self._thin_swaths()

    def _read(
        self,
        tracks: Source,
        var: str | None,
        units: Mapping[str, str] | None,
        resolution: float | None,
        keep_all: bool,
    ) -> None:
        """A file at a time, keeping only its averages unless all its points are wanted."""
        cell_km = 1.5 * KM_PER_DEGREE * (resolution or 0)
        lengths = [min(max(least, cell_km), COARSEST_KM) for least in (LINE_KM, SWATH_KM)]
        mean = None if self._mean is None else _filled(self._mean)
        self.missions: list[str] = []
        files, parts, every, spans, passes = [], [], [], dict[str, list](), 0
        datasets, good = as_datasets(tracks, "ssh"), 0
        for dataset in steps(datasets, "reading"):
            file = read_track(dataset, var, units)
            files.append(replace(file, points=file.points[:0]))
            good += len(file.points)
            points = (
                file.points if self.box is None else file.points[self.contains(file.points, MARGIN)]
            )
            if mean is not None and file.absolute:
                points = _less_mean(points, mean)
            if not len(points):
                continue
            numbers = np.array([self._mission(name, file, spans) for name in file.missions])
            points = replace(
                points, mission=numbers[points.mission], pass_number=passes + points.pass_number
            )
            passes = int(points.pass_number.max()) + 1
            parts.append(averaged(points, *lengths))
            every += [points] * keep_all
            if sum(map(len, parts)) > MOST_POINTS:
                raise InputError(
                    f"the tracks have over {MOST_POINTS:,} points once averaged, the limit; give "
                    "a smaller --box, a coarser --resolution, or fewer files"
                )
        check_units_used(
            units,
            [*dict.fromkeys(f.name for f in files), *([self._mean.name] if self._mean else [])],
        )
        self.absolute = _are_absolute(files, mean is not None)
        flagged, outliers = sum(f.flagged for f in files), sum(f.outliers for f in files)
        log.info("left out %d flagged point(s), and %d gross outlier(s)", flagged, outliers)
        if unplaced := [f for f in files if f.unplaced]:
            log.warning(
                "left out %d height(s) whose time or position is missing or impossible, the first "
                "in %s",
                sum(f.unplaced for f in unplaced),
                unplaced[0].origin,
            )
        if not good:
            raise InputError(
                f"the tracks have no good {files[0].name!r} with a time and a position"
            )
        if not parts:
            raise InputError("no good point of the tracks lies in the box, or near it")
        self.points = _without_repeats(Points.joined(parts))
        self.all_points = Points.joined(every) if keep_all else self.points[:0]
        self._level_missions()
        if len(self.points) < FEWEST_POINTS:
            raise InputError(
                f"the tracks give {len(self.points)} averaged points, of {FEWEST_POINTS} needed"
            )

    def _level_missions(self) -> None:
        if (offsets := mission_offsets(self.points, len(self.missions))).any():
            pairs = zip(self.missions, 100 * offsets, strict=True)
            log.warning(
                "the missions disagree where they cross, so these offsets in cm are removed: %s",
                ", ".join(f"{name} {offset:+.1f}" for name, offset in pairs),
            )
            self.points, self.all_points = (
                replace(points, height=points.height - offsets[points.mission])
                for points in (self.points, self.all_points)
            )

    def _mission(self, name: str, file: TrackFile, spans: dict[str, list]) -> int:
        """Files of one name are one mission, unless they are in two places at once."""
        days = file.points.days
        sample = file.points[:: max(1, len(days) // 50)]
        for twin in range(1, MOST_MISSIONS + 1):
            label = name if twin == 1 else f"{name} ({twin})"
            earlier = spans.setdefault(label, [])
            clash = any(
                a < days.max() and days.min() < b and not np.array_equal(c, sample.latitude)
                for a, b, c in earlier
            )
            if len(file.missions) > 1 or not clash:
                earlier.append((days.min(), days.max(), sample.latitude))
                break
        if label not in self.missions and len(self.missions) < MOST_MISSIONS:
            self.missions.append(label)
        return self.missions.index(label) if label in self.missions else MOST_MISSIONS - 1

    def contains(self, points: Points, margin: float = 0.0) -> np.ndarray:
        """Which points are in the box, or within so many degrees of it."""
        assert self.box is not None
        west, east, south, north = self.box
        sideways = margin / np.cos(np.radians(min(max(-south, north), 75)))
        along = (points.longitude - west + sideways) % 360 <= east - west + 2 * sideways
        return along & (points.latitude >= south - margin) & (points.latitude <= north + margin)

    def _lay_out(self, resolution: float | None, step_days: float) -> None:
        assert self.box is not None
        west, east, south, north = self.box
        if resolution is None:
            choices = RESOLUTIONS[0 if self.points.swath.mean() > 0.5 else 1 :]
            area = (east - west) * (north - south)
            resolution = next((one for one in choices if area / one**2 <= USUAL_CELLS), choices[-1])
        latitude, longitude = _axes(self.box, resolution)
        sea, self.mdt = is_sea(latitude[:, None], longitude), None
        if self._mean is not None:
            self.mdt = _on_grid(self._mean, latitude, longitude)
            if not np.any(sea & np.isfinite(self.mdt)):
                raise InputError(
                    f"the mean topography {self._mean.name!r} covers none of the box's sea"
                )
            if (share := np.isnan(self.mdt[sea]).mean()) > 0.05:
                log.warning(
                    "%r lacks %.0f%% of the sea, which has no adt", self._mean.name, 100 * share
                )
        if not sea.any():
            raise InputError("the box is all land")
        self.grid = MapGrid(latitude, longitude, sea)
        first, last = np.floor(self.points.days.min()), self.points.days.max()
        if (count := int(np.ceil((last - first) / step_days - 1e-6)) + 1) > MOST_MAPS:
            raise InputError(f"that step makes {count:,} maps, over the limit of {MOST_MAPS:,}")
        self.days = first + step_days * np.arange(count)
        self.dates = times.add_seconds(EPOCH, np.rint(DAY * self.days))
        log.info(
            "mapping %d mission(s) over the box %g %g %g %g, at %g degrees, from %s to %s",
            len(self.missions),
            *longitude[[0, -1]],
            *latitude[[0, -1]],
            resolution,
            *map(times.label, self.dates[[0, -1]]),
        )

    def _thin_swaths(self) -> None:
        """Where swaths come back often, average them more, so that a solve spans eddies."""
        swaths = self.points[self.points.swath]
        if not len(swaths):
            return
        cells = np.column_stack(
            [np.floor(x / 0.5) for x in (swaths.latitude, swaths.longitude, swaths.days / 60)]
        )
        crowd = np.quantile(np.unique(cells, axis=0, return_counts=True)[1], 0.75)
        if (km := SWATH_KM * np.sqrt(crowd / 70)) > 1.5 * SWATH_KM:
            log.info(
                "the swaths overlap, so they are averaged over %.0f km", km := min(km, COARSEST_KM)
            )
            self.points = Points.joined(
                [self.points[~self.points.swath], averaged(swaths, LINE_KM, km)]
            )


def _eastward(box: Sequence[float]) -> list[float]:
    west, east, south, north = map(float, box)
    if west == east:
        raise InputError("the box's WEST and EAST must differ")
    return [west, west + (360 if east - west >= 360 else (east - west) % 360), south, north]


def _extent(points: Points) -> list[float]:
    """The least box, in whole quarters of a degree, that holds the points."""
    taken = np.unique(np.floor(4 * (points.longitude % 360)) / 4)
    holes = np.diff(taken, append=taken[0] + 360)
    west, width = taken[(holes.argmax() + 1) % len(taken)], 360.25 - holes.max()
    west, width = (0.0, 360.0) if holes.max() < 3 else (west - 360 * (west >= 180), width)
    south, north = (
        np.floor(4 * points.latitude.min()) / 4,
        np.floor(4 * points.latitude.max()) / 4 + 0.25,
    )
    return [float(west), float(west + width), float(south), min(float(north), 90.0)]


def _axes(box: Sequence[float], resolution: float) -> tuple[np.ndarray, np.ndarray]:
    """Nodes from the box's southwest corner, as many as cover it; round the globe, none twice."""
    west, east, south, north = box
    rows, columns = (
        max(int(np.ceil(span / resolution - 1e-6)) + 1, 3) for span in (north - south, east - west)
    )
    columns = min(columns, int(np.ceil(360 / resolution - 1e-6)))
    if rows * columns > MOST_CELLS:
        raise InputError(
            f"a map would have {rows * columns:,} cells, over the limit of {MOST_CELLS:,}; give a "
            "smaller --box or a coarser --resolution"
        )
    latitude = south + resolution * np.arange(rows)
    return latitude[latitude <= 90].round(9), (west + resolution * np.arange(columns)).round(9)


def _are_absolute(files: list[TrackFile], has_mean: bool) -> bool:
    kinds = {file.absolute: file for file in files}
    for absolute, file in kinds.items():
        log.info("%r is taken as %s", file.name, "an absolute height" if absolute else "an anomaly")
    if len(kinds) > 1 and not has_mean:
        raise InputError(
            f"{kinds[True].origin} has absolute heights and {kinds[False].origin} has anomalies; "
            "give --mdt, the mean dynamic topography, to reconcile them"
        )
    return True in kinds and not has_mean


def _without_repeats(points: Points) -> Points:
    keys = np.column_stack([points.days, points.latitude, points.longitude])
    first = np.sort(np.unique(keys, axis=0, return_index=True)[1])
    if len(first) < len(points):
        log.info("some tracks are given twice, and are used once")
    return points[first]


def _filled(mean: Maps) -> Field:
    values = mean.read(0)
    if np.isnan(values).all():
        raise InputError(f"the mean topography {mean.name!r} is missing everywhere")
    return Field(mean.latitude, mean.longitude, fill_from_nearest(values))


def _less_mean(points: Points, mean: Field) -> Points:
    """As anomalies. Those beyond the mean's grid cannot be made so."""
    covered = mean.covers(points.latitude, points.longitude)
    if not covered.all():
        log.warning("left out the absolute heights that lie beyond the mean topography's grid")
    return mean.taken_from(points[covered])


def _on_grid(mean: Maps, latitude: np.ndarray, longitude: np.ndarray) -> np.ndarray:
    """The mean at the nodes; NaN beyond its grid, and where no neighbour has a value."""
    places = np.broadcast_arrays(latitude[:, None], longitude)
    known = Field(mean.latitude, mean.longitude, np.isfinite(mean.read(0)).astype(float))
    return np.where(
        known.covers(*places) & (known.at(*places) > 0), _filled(mean).at(*places), np.nan
    )
