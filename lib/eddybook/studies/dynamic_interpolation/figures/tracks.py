"""Mapping tracks, from `track_maps.map_twin`."""

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from eddybook import style
from eddybook.estimation.mapping.points import in_space
from eddybook.experiment import Result
from eddybook.studies.dynamic_interpolation import orbits
from eddybook.studies.dynamic_interpolation.track_maps import LATITUDE, Settings

_SWEEPS = {
    "satellites": "Nadir satellites",
    "noise": "Noise (cm)",
    "speed": "Eddies' speed (times the twin's)",
}


def _as_map(ax: Axes) -> None:
    style.as_map(ax, LATITUDE)
    ax.set(facecolor="w")
    ax.locator_params(nbins=4, integer=True)


def problem() -> Figure:
    """Where two nadir altimeters and a swath look, in one day, in four and in twelve."""
    fig, axes = style.panels("One day", "Four days", "Twelve days", height=3.4, sharey=True)
    rng, centre = np.random.default_rng(5), in_space(LATITUDE, 0.0)
    looks = {"A swath": (orbits.SWOT, "0.75"), "Jason": (orbits.JASON, style.BLUE)}
    for name, (orbit, colour) in (looks | {"Sentinel-3": (orbits.SENTINEL, style.RED)}).items():
        days, north, east = orbits.overflights(orbit, 12, centre, 800, rng)
        for ax, last in zip(axes, (1, 4, 12), strict=True):
            ax.plot(east[days < last], north[days < last], ".", ms=1.6, color=colour, label=name)
    for ax in axes:
        ax.set(xlim=(-6, 6), ylim=(LATITUDE - 4.4, LATITUDE + 4.4))
        _as_map(ax)
    fig.legend(handles=axes[0].lines, loc="outside lower center", ncols=3, markerscale=7)
    return fig


def one_day(shown: Result) -> Figure:
    """The truth with its tracks, both maps, their errors, and the error that is stated."""
    fig, axes = plt.subplots(2, 3, figsize=(style.WIDTH, 5.2), sharex=True, sharey=True)
    x, y, truth = shown["longitude"], shown["latitude"], 100 * shown["truth"].astype(float)
    optimal, dynamic = (100 * shown[name].astype(float) for name in ("optimal", "dynamic"))
    rows = (
        {"(a) Truth": truth, "(b) Optimal": optimal[0], "(c) Dynamic": dynamic[0]},
        {"(d) Stated error of (b)": optimal[1], "(e) Optimal − truth": optimal[0] - truth},
    )
    rows[1]["(f) Dynamic − truth"] = dynamic[0] - truth
    for row, fields, limit, label in zip(
        axes, rows, (50, 10), ("Anomaly (cm)", "Error (cm)"), strict=True
    ):
        for ax, (title, field) in zip(row, fields.items(), strict=True):
            image = style.show(ax, x, y, field, limit, title)
            _as_map(ax)
        fig.colorbar(image, ax=row, label=label, extend="both", shrink=0.9)
    for ax in axes[:, 0]:
        ax.plot(*shown["tracks"][:2], "k.", ms=1.5)
        ax.set(xlim=x[[0, -1]], ylim=y[[0, -1]])
    return fig


def sweeps(scores: Result, settings: Settings) -> Figure:
    """Both maps' errors, and the share that dynamics remove, as one thing is changed."""
    fig, axes = plt.subplots(2, 3, figsize=(style.WIDTH, 5.0), sharex="col", sharey="row")
    for (top, bottom), letters, (name, label) in zip(
        axes.T, ("ad", "be", "cf"), _SWEEPS.items(), strict=True
    ):
        keys = [key for key in scores if key[0] in (name, "usual")]
        keys.sort(key=lambda key: getattr(settings.cases[key], name))
        x = np.array([getattr(settings.cases[key], name) for key in keys]) * (
            100 if name == "noise" else 1
        )
        left = {}
        for method, look in (("optimal", "ko-"), ("dynamic", "s--")):
            left[method] = np.array(
                [scores[key][method]["actual"] / scores[key]["signal"] for key in keys]
            )
            colour = {"color": style.RED} if method == "dynamic" else {}
            top.plot(
                x, np.sqrt(left[method].mean(axis=1)), look, label=method.capitalize(), **colour
            )
        gains = 100 * (1 - left["dynamic"] / left["optimal"])
        bottom.plot(x, gains.mean(axis=1), "s--", color=style.RED)
        bottom.plot(x.repeat(gains.shape[1]), gains.ravel(), "_", color=style.GREY, ms=12)
        top.set(title=f"({letters[0]})")
        bottom.set(title=f"({letters[1]})", xlabel=label)
    axes[0, 0].set(ylabel="Rms error / rms signal", ylim=0)
    axes[1, 0].set(ylabel="Error variance removed (%)")
    for ax in axes[1]:
        ax.axhline(0, color="k", lw=0.5)
    style.legend_below(fig, axes[0, 0])
    return fig
