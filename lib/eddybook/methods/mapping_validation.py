"""Scoring maps on tracks that are withheld from them."""

import logging
from collections.abc import Iterator, Mapping, Sequence
from typing import Literal

import numpy as np
import xarray as xr

from eddybook.diagnostics import tracks as scores
from eddybook.diagnostics.skill import rms
from eddybook.errors import InputError
from eddybook.estimation.mapping.background import Field
from eddybook.estimation.mapping.covariance import NOISES, signal_variance
from eddybook.estimation.mapping.points import Points
from eddybook.experiment import Workers
from eddybook.io.selection import Source
from eddybook.io.survey import Survey
from eddybook.methods.interpolation import Duration
from eddybook.methods.mapping import analyses, check_method
from eddybook.numerics.regrid import fill_from_nearest

log = logging.getLogger("eddybook")

SCORES = {
    "rms_error": {"units": "m"},
    "daily_score": {"units": "1", "long_name": "mean of 1 - rms error / rms height, by day"},
    "resolved_wavelength": {"units": "km"},
    "error_ratio": {"units": "1", "long_name": "actual over predicted rms error"},
}


def validate_mapping(
    tracks: Source,
    *,
    method: Literal["optimal", "dynamic"] = "optimal",
    resolution: float | None = None,
    step: Duration = "1D",
    mdt: Source | None = None,
    var: str | None = None,
    box: Sequence[float] | None = None,
    units: Mapping[str, str] | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
) -> xr.Dataset:
    """Withhold each mission in turn, or every fifth pass of a lone one, and score maps of the rest.

    The arguments are those of `map_tracks`.

    Returns:
        Along `withheld` and `estimate`: `rms_error`, `daily_score`, `resolved_wavelength`, and
        `error_ratio`, which is the actual error over the predicted. The estimates are the method's,
        the optimal map's and the background's.
    """
    check_method(method)
    survey = Survey(tracks, mdt, var, box, units, resolution, step, keep_all=True)
    found, workers = {}, Workers(jobs, scheduler)
    for name, given, withheld in _folds(survey):
        log.info("withholding %s", name)
        made, background = analyses(survey, given, method, workers)
        fitted = made["optimal"].statistics.overall
        noise = float(np.mean(fitted[NOISES] ** 2))
        rows: dict[str, list[float]] = {}
        for estimate in dict.fromkeys([method, "optimal"]):
            blocks = (np.array([h + background, e]) for h, e in made[estimate].maps(survey.days))
            height, error = at_points(survey, blocks, withheld)
            rows[estimate] = score(withheld, height, error, noise)
        steady = Field(survey.grid.latitude, survey.grid.longitude, background)
        spread = np.full(len(withheld), np.sqrt(signal_variance(fitted)))
        rows["background"] = score(
            withheld, steady.at(withheld.latitude, withheld.longitude), spread, noise
        )
        found[name] = rows
    table = np.array([list(rows.values()) for rows in found.values()])
    variables = {
        name: (("withheld", "estimate"), table[..., n], attrs)
        for n, (name, attrs) in enumerate(SCORES.items())
    }
    return xr.Dataset(variables, {"withheld": list(found), "estimate": list(rows)})


def _folds(survey: Survey) -> Iterator[tuple[str, Points, Points]]:
    """A name, the averaged points to be mapped, and those to be scored, as they were measured."""
    points, every = survey.points, survey.all_points
    every = every[survey.contains(every)]
    if len(missions := np.unique(every.mission)) > 1:
        for n in missions:
            yield survey.missions[n], points[points.mission != n], every[every.mission == n]
        return
    passes = np.unique(every.pass_number)
    if len(passes) < 2:
        raise InputError("validation needs two missions, or two passes, inside the box")
    out = passes[min(2, len(passes) - 1) :: 5]
    given, withheld = ~np.isin(points.pass_number, out), np.isin(every.pass_number, out)
    yield "every fifth pass", points[given], every[withheld]


def at_points(survey: Survey, blocks: Iterator[np.ndarray], points: Points) -> np.ndarray:
    """The maps' heights and errors at the points. An empty cell takes its nearest value."""
    place = np.interp(points.days, survey.days, np.arange(len(survey.days)))
    found, order = np.zeros((2, len(points))), np.argsort(place)
    for n, pair in enumerate(pair for block in blocks for pair in block.swapaxes(0, 1)):
        own = order[slice(*np.searchsorted(place[order], [n - 1, n + 1]))]
        for total, values in zip(found, fill_from_nearest(pair), strict=True):
            field = Field(survey.grid.latitude, survey.grid.longitude, values)
            total[own] += (1 - np.abs(place[own] - n)) * field.at(
                points.latitude[own], points.longitude[own]
            )
    return found


def score(points: Points, height: np.ndarray, error: np.ndarray, noise: float) -> list[float]:
    """The four `SCORES`. `noise` is the points' own variance, for want of a spectrum to show it."""
    misses = height - points.height
    steps = np.where(points.swath, np.inf, points.steps_km())
    resolved = np.nan
    if (spectra := scores.along_track_spectra(steps, points.height, misses)) is not None:
        resolved, noise = scores.resolved_km(spectra), scores.noise_variance(spectra)
    daily = scores.daily_score(points.days, points.height, misses)
    return [rms(misses), daily, resolved, rms(misses) / np.sqrt(np.mean(error**2) + noise)]


def validation_report(found: xr.Dataset) -> str:
    """The result of `validate_mapping` as a table."""
    width = max(10, *(len(name) + 2 for name in found["withheld"].values))
    header = "rms error (cm)", "daily score", "resolved (km)", "actual / predicted error"
    lines = [f"{'withheld':<{width}}{'estimate':<12}" + "  ".join(header)]
    for (name, estimate), row in found.to_dataframe().iterrows():
        values = 100 * row.iloc[0], *row.iloc[1:]
        cells = (
            f"{value:>{len(title)}.{places}f}".replace("nan", "  -")
            for title, value, places in zip(header, values, (2, 2, 0, 2), strict=True)
        )
        lines.append(f"{name:<{width}}{estimate:<12}" + "  ".join(cells))
    return "\n".join(lines)
