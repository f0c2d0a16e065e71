"""Beyond the paper: the three-layer twin seen along tracks, mapped with and without dynamics."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import ndimage

from eddybook import earth
from eddybook.estimation.mapping.analysis import Analysis
from eddybook.estimation.mapping.optimal import MapGrid
from eddybook.estimation.mapping.points import KM_PER_DEGREE, Points, averaged, in_space
from eddybook.experiment import Result, Workers, stack, stream
from eddybook.studies.dynamic_interpolation import ocean, orbits

TWIN, RADIUS = "steep", 25e3  # the propagator is given the twin's own first Rossby radius, in m
LATITUDE = float(np.degrees(np.arcsin(ocean.CORIOLIS / (2 * earth.ROTATION))))  # where its f is
EDGE_DAYS, EDGE_CELLS = 8, 6  # are left out of the scores
SWATH_NOISE = 0.01  # m, in a pixel of 7 by 10 km


@dataclass(frozen=True)
class Case:
    """An observing system, and an ocean whose heights and speeds are `speed` times the twin's."""

    satellites: int
    noise: float  # m; it is scaled with the heights
    speed: float
    swath: bool = False


@dataclass(frozen=True)
class Settings:
    """The notebook's parameters, which give the usual case, and the profile."""

    profile: str
    satellites: int
    track_noise: float
    eddy_speed: float

    @property
    def cases(self) -> dict[tuple[str, float], Case]:
        """The usual case, and each with one thing changed."""
        usual = Case(int(self.satellites), self.track_noise, self.eddy_speed)
        full = self.profile == "paper"
        changes: dict[str, tuple] = {"satellites": (2, 8), "noise": (0.01, 0.08), "speed": (0.5, 2)}
        cases = {("usual", 0.0): usual} | {
            (name, value): replace(usual, **{name: value})
            for name, values in changes.items()
            for value in values[: 1 + full]
        }
        return cases | ({("swath", 1.0): replace(usual, swath=True)} if full else {})

    @property
    def extent(self) -> tuple[int, int, int]:
        """The days that are mapped, and the cells of an eighth of a degree north and east."""
        return (56, 48, 64) if self.profile == "paper" else (28, 30, 40)


def map_twin(settings: Settings, rng: np.random.Generator, workers: Workers) -> Result:
    """Each case's `scores` [truth], and some of the usual case's maps, in float16."""
    cases, count = settings.cases, 2 if settings.profile == "paper" else 1
    days = int(np.ceil(settings.extent[0] * max(case.speed for case in cases.values()))) + 1
    runs = [(TWIN, days, stream(rng, "truth", n)) for n in range(count)]
    truths = [run["ssh"] for run in workers.steps(ocean.simulate, runs, "truths")]
    work = [
        (truth, case, settings.extent, rng, n)
        for case in cases.values()
        for n, truth in enumerate(truths)
    ]
    found = workers.steps(_map_case, work, "cases")
    scores = [
        stack([one["scores"] for one in found[n : n + count]]) for n in range(0, len(found), count)
    ]
    return {"scores": dict(zip(cases, scores, strict=True)), "shown": found[0]["shown"]}


def _sampled(
    truth: np.ndarray, speed: float, days: np.ndarray, north: np.ndarray, east: np.ndarray
) -> np.ndarray:
    """The twin at these days and degrees. QG flow that is s times as high goes s times as fast."""
    km = ocean.GRID.y[1] / 1e3
    rows = ocean.GRID.ny / 2 + KM_PER_DEGREE * (north - LATITUDE) / km
    columns = ocean.GRID.nx / 2 + KM_PER_DEGREE * np.cos(np.radians(north)) * east / km
    where = np.broadcast_arrays(2 * speed * days, rows, columns)
    return speed * ndimage.map_coordinates(truth, where, order=1, mode="nearest")


def _observed(
    truth: np.ndarray, case: Case, grid: MapGrid, length: int, rng: np.random.Generator, repeat: int
) -> Points:
    parts, flown = [], [orbits.NADIRS[n % len(orbits.NADIRS)] for n in range(case.satellites)]
    for n, orbit in enumerate(flown + [orbits.SWOT] * case.swath):
        draws, swath = stream(rng, f"satellite {n}", repeat), orbit is orbits.SWOT
        days, north, east = orbits.overflights(orbit, length, in_space(LATITUDE, 0.0), 650, draws)
        inside = (np.abs(north - LATITUDE) < grid.latitude[-1] - LATITUDE + 0.5) & (
            np.abs(east) < grid.longitude[-1] + 0.7
        )
        days, north, east = days[inside], north[inside], east[inside]
        noise = (
            case.speed * (SWATH_NOISE if swath else case.noise) * draws.standard_normal(len(days))
        )
        height = _sampled(truth, case.speed, days, north, east) + noise
        passes = 10_000 * n + np.r_[0, np.cumsum(np.diff(days) > 0.01)]
        same = np.ones(len(days), int)
        parts.append(
            Points(
                days, north, east, height, n * same, passes, (swath * same).astype(bool), 1.0 * same
            )
        )
    return averaged(Points.joined(parts), 20.0, 20.0)


def _map_case(
    truth: np.ndarray,
    case: Case,
    extent: tuple[int, int, int],
    rng: np.random.Generator,
    repeat: int,
) -> Result:
    length, *cells = extent
    north, east = ((np.arange(count) - (count - 1) / 2) / 8 for count in cells)
    grid = MapGrid(LATITUDE + north, east, np.ones(cells, bool), coasts=False)
    points, days = _observed(truth, case, grid, length, rng, repeat), np.arange(length + 1.0)
    slope = -ocean.CORIOLIS / earth.GRAVITY * ocean.current(TWIN) * 1e3 * KM_PER_DEGREE * north
    optimal = Analysis.optimal(grid, points, Workers(1))
    dynamic = optimal.with_dynamics(case.speed * slope[:, None], RADIUS)
    assert dynamic.dynamics is not None
    scored = days[EDGE_DAYS:-EDGE_DAYS:2]
    true = _sampled(truth, case.speed, scored[:, None, None], grid.latitude[:, None], east)
    inner: tuple = (..., *[slice(EDGE_CELLS, -EDGE_CELLS)] * 2)
    scores: Result = {"signal": np.mean(true[inner] ** 2), "belief": vars(dynamic.dynamics[0])}
    middle, shown = len(scored) // 2, {}
    for name, analysis in (("optimal", optimal), ("dynamic", dynamic)):
        height, error = np.concatenate(list(analysis.maps(scored)), axis=1)
        scores[name] = {
            "actual": np.mean((height - true)[inner] ** 2),
            "stated": np.mean(error[inner] ** 2),
            "fit": analysis.statistics.overall[:5],
        }
        shown[name] = np.array([height[middle], error[middle]], np.float16)
    tracks = points[np.abs(points.days - scored[middle]) < 3]
    shown |= {
        "truth": true[middle].astype(np.float16),
        "latitude": grid.latitude,
        "longitude": east,
    }
    shown["tracks"] = np.array([tracks.longitude, tracks.latitude, tracks.height], np.float32)
    return {"scores": scores, "shown": shown}
