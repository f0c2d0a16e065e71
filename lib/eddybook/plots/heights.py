"""Pictures for `interpolate`, `eddies` and `map`."""

from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np
import xarray as xr
from matplotlib.collections import EllipseCollection
from matplotlib.patheffects import withStroke

from eddybook import style
from eddybook.estimation.mapping.points import KM_PER_DEGREE
from eddybook.io import times
from eddybook.io.maps import Maps
from eddybook.io.survey import Survey
from eddybook.plots.canvas import Chart, along_time, limits_of, picture

TRACK_DAYS = 2  # the tracks that are drawn are within this of the map
_HALO: dict = {"path_effects": [withStroke(linewidth=2.2, foreground="w")]}  # to show on any colour


def filled_map(path: Path, given: Maps, filled: Maps, method: str) -> None:
    """The new map that is furthest from any given one, beside a straight line in time."""
    seconds = times.seconds_since(filled.dates, given.dates[0])
    after = np.searchsorted(given.seconds, seconds).clip(1, len(given) - 1)
    since, until = seconds - given.seconds[after - 1], given.seconds[after] - seconds
    n = int(np.argmax(np.minimum(since, until)))
    first, last = (100 * given.read(after[n] + step) for step in (-1, 0))
    new, date = 100 * filled.read(n), times.label(filled.dates[n])
    linear = first + (last - first) * since[n] / (since[n] + until[n])
    chart, limits = Chart(given.latitude, given.longitude, new), limits_of(new)
    if method == "dynamic":
        panels = [
            (new, f"Dynamic, {date}", "SSH (cm)", limits),
            (linear, "Linear", "SSH (cm)", limits),
            (new - linear, "Dynamic − linear", "Difference (cm)", limits_of(new - linear, True)),
        ]
    else:
        before, then = (times.label(given.dates[after[n] + step]) for step in (-1, 0))
        maps = {f"Given, {before}": first, f"Linear, {date}": new, f"Given, {then}": last}
        panels = [(values, title, "SSH (cm)", limits) for title, values in maps.items()]
    with picture(path) as figure:
        if min(since[n], until[n]) < 1e-3:
            figure.suptitle("No step falls between the given maps, so none was filled")
        for ax, (values, *rest) in zip(chart.panels(figure, 3), panels, strict=True):
            chart.showing(values).draw(ax, *rest)


def interpolation_scores(path: Path, scores: xr.Dataset) -> None:
    """Both methods' errors for each map that was left out."""
    with picture(path) as figure:
        ax = figure.subplots()
        x = along_time(ax, scores["time"].values)
        for name, look, colour in (("linear", "o-", style.BLACK), ("dynamic", "s--", style.RED)):
            errors = 100 * scores[f"{name}_error"].values
            ax.plot(x, errors, look, color=colour, ms=4, label=name.capitalize())
        ax.set(title="Each map, estimated from its two neighbours", ylabel="Rms error (cm)", ylim=0)
        ax.legend()


class Eddies:
    """Watches the eddies go by, and draws the map that has the most."""

    def __init__(self, maps: Maps) -> None:
        self.maps, self.index, self.found = maps, 0, xr.Dataset()

    def watch(self, blocks: Iterable[xr.Dataset]) -> Iterator[xr.Dataset]:
        """The same blocks, one for each map."""
        for n, block in enumerate(blocks):
            if block.sizes["eddy"] > self.found.sizes.get("eddy", -1):
                self.index, self.found = n, block
            yield block

    def draw(self, path: Path) -> None:
        """Each eddy as a circle of its own radius."""
        chart = Chart(self.maps.latitude, self.maps.longitude, 100 * self.maps.read(self.index))
        date = times.label(self.maps.dates[self.index])
        title = f"Eddies found: {self.found.sizes['eddy']}" + f", on {date}" * (
            date not in ("", "NaT")
        )
        with picture(path) as figure:
            (ax,) = chart.panels(figure, 1)
            chart.draw(ax, title, "SSH (cm)")
            for polarity, line in (("anticyclonic", "-"), ("cyclonic", "--")):
                own = self.found.isel(eddy=self.found["polarity"].values == polarity)
                x, y = chart.east_of_edge(own["longitude"].values), own["latitude"].values
                tall = 2 * own["radius_km"].values / KM_PER_DEGREE
                look: dict = {"facecolors": "none", "edgecolors": "k", "linestyles": line, "lw": 1}
                place: dict = {
                    "units": "xy",
                    "offsets": np.c_[x, y],
                    "offset_transform": ax.transData,
                }
                wide = tall / np.cos(np.radians(y))
                ax.add_collection(
                    EllipseCollection(wide, tall, 0, **place, **look, **_HALO), autolim=False
                )
                ax.plot([], [], "k" + line, lw=1, label=polarity.capitalize())
            style.legend_below(figure, ax)


class MappedTracks:
    """Watches the maps go by, and draws that of the day with the most data near it."""

    def __init__(self, survey: Survey) -> None:
        self.survey, self.shown = survey, xr.Dataset()
        ordered = np.sort(survey.points.days)
        near = [np.searchsorted(ordered, survey.days + way * TRACK_DAYS) for way in (-1, 1)]
        lateness = np.abs(survey.days - ordered[len(ordered) // 2])
        self.index = int(np.lexsort((lateness, near[0] - near[1]))[0])

    def watch(self, blocks: Iterable[xr.Dataset]) -> Iterator[xr.Dataset]:
        """The same blocks."""
        done = 0
        for block in blocks:
            if done <= self.index < done + block.sizes["time"]:
                self.shown = block.isel(time=self.index - done).copy(deep=True)
            done += block.sizes["time"]
            yield block

    def draw(self, path: Path) -> None:
        """The map and its error, with the tracks."""
        name, survey = "sla" if "sla" in self.shown else "adt", self.survey
        chart = Chart.of(100 * self.shown[name])
        error = Chart.of(100 * self.shown[f"{name}_error"])
        tracks = survey.points[np.abs(survey.points.days - survey.days[self.index]) <= TRACK_DAYS]
        what = "Sea level anomaly" if name == "sla" else "Absolute height"
        title = f"{what}, {times.label(survey.dates[self.index])}"
        with picture(path) as figure:
            axes = chart.panels(figure, 2)
            chart.draw(
                axes[0], title, "Height (cm)", limits_of(chart.values, name == "sla" or None)
            )
            most = limits_of(error.values, False)[1]
            error.draw(axes[1], "Its standard error", "Error (cm)", (0, most))
            # A swath's dots would hide the very part of the map that is known.
            for ax, colour, shown in zip(axes, "kw", (tracks[~tracks.swath], tracks), strict=True):
                x = chart.east_of_edge(shown.longitude)
                ax.plot(x, shown.latitude, ".", color=colour, ms=1, rasterized=True)
            axes[0].lines[0].set_label(f"Data within {TRACK_DAYS} days")
            figure.legend(loc="outside lower center", markerscale=6)


def mapping_scores(path: Path, scores: xr.Dataset) -> None:
    """Each estimate's scores on each set of tracks that was withheld."""
    panels = {
        "rms_error": ("Rms error (cm)", 100),
        "daily_score": ("Daily score", 1),
        "resolved_wavelength": ("Shortest wave resolved (km)", 1),
        "error_ratio": ("Actual / predicted error", 1),
    }
    colours = {"dynamic": style.RED, "optimal": style.BLUE, "background": style.GREY}
    rows, estimates = np.arange(scores.sizes["withheld"]), scores["estimate"].values
    with picture(path) as figure:
        figure.set_figheight(1.6 + 0.6 * len(rows))
        axes = figure.subplots(1, 4, sharey=True)
        for ax, (name, (label, factor)) in zip(axes, panels.items(), strict=True):
            for n, estimate in enumerate(estimates):
                values = factor * scores[name].sel(estimate=estimate).values
                y = rows + 0.27 * (n - (len(estimates) - 1) / 2)
                ax.barh(y, values, 0.25, color=colours[estimate], label=estimate.capitalize())
            ax.set_xlabel(label)
        axes[3].axvline(1, color="k", lw=0.7)
        axes[0].set(yticks=rows, yticklabels=scores["withheld"].values, ylabel="Withheld")
        axes[0].invert_yaxis()
        style.legend_below(figure, axes[0])
