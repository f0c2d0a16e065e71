"""Filling the gaps between complete maps."""

from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Circle, Rectangle

from eddybook import style
from eddybook.experiment import Result
from eddybook.models.grid import Grid
from eddybook.numerics.ties import at_most
from eddybook.studies.dynamic_interpolation.claims import resolved_km
from eddybook.studies.dynamic_interpolation.example import REACH
from eddybook.studies.dynamic_interpolation.experiments import TRIED_RADII
from eddybook.studies.dynamic_interpolation.gaps import mid_gap_gain
from eddybook.studies.dynamic_interpolation.ocean import GRID
from eddybook.studies.dynamic_interpolation.real_maps import error_ratio

CURVES: dict[str, dict[str, Any]] = {
    "linear": dict(label="Linear", color=style.BLACK, lw=2.4),
    "dynamic": dict(label="Dynamic", color=style.RED, lw=2.4),
    "forward": dict(label="Forward only", color=style.RED, lw=0.9),
    "backward": dict(label="Backward only", color=style.RED, lw=0.9, ls="--"),
}
BOX_KM = GRID.x[1] / 1e3 * np.arange(-REACH, REACH + 1)


def problem() -> Figure:
    """A sketch of an eddy seen twice, and of the ghosts in the mean of the two maps."""
    x, y = np.linspace(-150, 150, 121), np.linspace(-90, 90, 73)
    first, last = (20 * np.exp(-((x - at) ** 2 + y[:, None] ** 2) / 32**2) for at in (-75, 75))
    maps = {"Day 0, seen": first, "Day 10, seen": last, "Day 5, their mean": (first + last) / 2}
    fig, axes = style.panels(*maps, height=2.1, sharey=True)
    for ax, field in zip(axes, maps.values(), strict=True):
        image = style.show(ax, x, y, field, 20, ax.get_title("left"))
        ax.set_xlabel("x (km)")
    axes[0].set_ylabel("y (km)")
    axes[2].add_patch(Circle((0, 0), 32, fill=False, ls="--"))
    fig.colorbar(image, ax=axes, label="SSH (cm)", shrink=0.75, aspect=12)
    return fig


def crossing(grid: Grid, truth: np.ndarray, filled: np.ndarray) -> style.Film:
    """Daily maps of a truth, of the straight line between its ends, and of another estimate."""
    x, y, last = grid.x / 1e3, (grid.y - grid.y.mean()) / 1e3, len(truth) - 1
    share = np.linspace(0, 1, len(truth))[:, None, None]
    series = 100 * np.array([truth, (1 - share) * truth[0] + share * truth[-1], filled])
    fig, axes = style.panels("Truth", "Linear", "Dynamic", height=2.7, sharey=True)
    images = [style.show(ax, x, y, series[0, 0], 9, ax.get_title("left")) for ax in axes]
    for ax in axes:
        ax.set(xlabel="x (km)", xlim=(80, 380), ylim=(-120, 120))
    axes[0].set_ylabel("y (km)")
    fig.colorbar(images[0], ax=axes, label="SSH (cm)", shrink=0.75, aspect=14)
    outlines: list[Any] = []

    def draw(day: int) -> None:
        while outlines:
            outlines.pop().remove()
        for ax, image, maps in zip(axes, images, series, strict=True):
            image.set_array(maps[day])
            outlines.append(ax.contour(x, y, series[0, day], [-4, 4], colors="k", linewidths=0.6))
        fig.suptitle(f"Day {day} of {last}")

    return style.Film(fig, draw, len(truth))


def ocean(result: Result) -> Figure:
    """Fig. 1: the truth's SSH and vorticity."""
    fig, axes = plt.subplots(1, 2, figsize=(6.6, 7.7), sharey=True)
    x, y = GRID.x / 1e3, GRID.y / 1e3
    image = style.show(axes[0], x, y, result["ssh"], 1.0, "(a) Sea surface height")
    fig.colorbar(image, label="SSH (m)", location="bottom", shrink=0.7, extend="both")
    image = style.show(axes[1], x, y, 1e5 * result["vorticity"], 12.0, "(b) Relative vorticity")
    fig.colorbar(image, label="Vorticity (10⁻⁵ s⁻¹)", location="bottom", shrink=0.7, extend="both")
    south, west = result["example"]["centre_km"] + BOX_KM[0]
    for ax in axes:
        ax.add_patch(Rectangle((west, south), np.ptp(BOX_KM), np.ptp(BOX_KM), fill=False, lw=1.5))
        ax.set_xlabel("x (km)")
    axes[0].set_ylabel("y (km)")
    return fig


def one_gap(example: Result) -> Figure:
    """Fig. 2: a moving eddy, both estimates of it, and their errors."""
    fig, axes = plt.subplot_mosaic("abc;de.;fg.", figsize=(style.WIDTH, 7.4))
    truth, path = example["truth"], example["path_km"]
    heights = {
        "a": ("Truth, day 0", truth[0], path[0]),
        "b": ("Truth, day 2", truth[1], path[1]),
        "c": ("Truth, day 4", truth[2], path[2]),
        "d": ("Linear, day 2", example["linear"], path[1]),
        "e": ("Dynamic, day 2", example["dynamic"], path[1]),
    }

    def colour_bar(image: Any, key: str, label: str) -> None:
        beside = axes[key].inset_axes((1.1, 0, 0.06, 1))
        fig.colorbar(image, cax=beside, label=label).ax.set_in_layout(False)

    level = truth[1].mean()
    limit = np.abs(truth - level).max()
    levels = np.linspace(-limit, limit, 21)
    for key, (title, field, vortex) in heights.items():
        image = style.show(axes[key], BOX_KM, BOX_KM, field - level, limit, f"({key}) {title}")
        axes[key].contour(
            BOX_KM, BOX_KM, field - level, levels, colors="k", linewidths=0.3, linestyles="-"
        )
        axes[key].plot(*vortex[::-1], "X", color="k", mec="w", ms=8)
    colour_bar(image, "e", "SSH about the box's mean (m)")
    limit = np.abs(example["linear"] - truth[1]).max()
    for key, name in (("f", "linear"), ("g", "dynamic")):
        title = f"({key}) {name.capitalize()} − truth"
        image = style.show(axes[key], BOX_KM, BOX_KM, example[name] - truth[1], limit, title)
    colour_bar(image, "g", "Error (m)")
    for key, ax in axes.items():
        ax.set(xlabel="x (km)" if key in "cfg" else "", ylabel="y (km)" if key in "adf" else "")
    return fig


def error_through_gaps(runs: Result) -> Figure:
    """Fig. 3: error variance against time."""
    fig, axes = plt.subplots(1, 3, figsize=(style.WIDTH, 3.2))
    for ax, letter, (days, run) in zip(axes, "abc", runs.items(), strict=True):
        for name, look in CURVES.items():
            ax.plot(np.arange(2 * days + 1) / 2, 1e4 * run[name].mean(axis=(0, 1)), **look)
        ax.set(title=f"({letter}) {days}-day gap", xlabel="Time (days)", xlim=(0, days))
        ax.set_ylim(0, 1.5e4 * run["linear"].mean(axis=(0, 1)).max())
    axes[0].set_ylabel("Error variance (cm²)")
    fig.legend(handles=axes[0].lines, loc="outside lower center", ncols=4)
    return fig


def coherence(result: Result) -> Figure:
    """Fig. 4: coherence with the truth, against wavenumber."""
    fig, ax = plt.subplots(figsize=(6.2, 3.6))
    shown = at_most(result["wavenumber"], 1 / 20e3)
    for name, values in result["coherence"].items():
        ax.semilogx(1e3 * result["wavenumber"][shown], values[shown], **CURVES[name])
        ax.plot(1 / resolved_km(result, name)[0], 0.5, "o", color=CURVES[name]["color"])
    ax.axhline(0.5, color=style.GREY, lw=0.8, ls=":")
    ax.set(xlabel="Wavenumber (cycles per km)", ylabel="Coherence")
    ax.set(xlim=(1e-3, 0.05), ylim=(0, 1.02))

    def inverse(k: Any) -> np.ndarray:
        return 1 / np.maximum(k, 1e-9)

    top = ax.secondary_xaxis("top", functions=(inverse, inverse), xlabel="Wavelength (km)")
    wavelengths = [1000, 500, 200, 100, 50, 20]
    top.set_ticks(wavelengths, labels=map(str, wavelengths))
    top.minorticks_off()
    ax.tick_params(which="minor", labelbottom=False)
    ax.legend()
    return fig


def refinements(result: Result) -> Figure:
    """The error as each refinement is added, and the fit of the Rossby radius."""
    fig, (left, right) = plt.subplots(1, 2, figsize=(style.WIDTH, 3.5), width_ratios=[1.5, 1])
    looks = {
        "linear": CURVES["linear"],
        "paper": dict(label="The paper's mean", color=style.RED, lw=2),
        "weight": dict(label="Weighted by time", color=style.BLUE, lw=2),
        "beta": dict(label="and with β", color=style.ORANGE, ls=":", lw=2),
        "fit": dict(label="and a fitted radius", color=style.GREEN, ls="--", lw=2),
    }
    for name, look in looks.items():
        left.plot(np.arange(21) / 2, 1e4 * result["steps"][name].mean(axis=(0, 1)), **look)
    left.set(title="(a) Scored gaps", xlabel="Time (days)", ylabel="Error variance (cm²)")
    left.set(xlim=(0, 10), ylim=0)
    right.semilogx(TRIED_RADII / 1e3, result["misfit"], "o-", color=style.BLACK)
    right.axvline(result["radius"] / 1e3, color=style.GREEN, ls="--")
    right.set(title="(b) Training days", xlabel="Rossby radius (km)")
    right.set(ylabel="Error variance / linear", ylim=0)
    right.set_xticks(TRIED_RADII / 1e3, labels=[f"{r / 1e3:.0f}" for r in TRIED_RADII])
    right.minorticks_off()
    fig.legend(handles=left.lines, loc="outside lower center", ncols=5, columnspacing=1.2)
    return fig


def mediterranean(real: Result, simulated: Result) -> Figure:
    """A filled real map, and the errors against the gap's length, beside the simulated ones."""
    fig, axes = plt.subplot_mosaic("aa;bc", figsize=(style.WIDTH, 6.2), height_ratios=[1.25, 1])
    filled, gaps = real["map"], real["gaps"]
    title = "(a) 11 May 2005, from the maps ten days before and after"
    image = style.show(
        axes["a"], filled["longitude"], filled["latitude"], filled["adt"], 0.3, title
    )
    style.as_map(axes["a"], 38)
    fig.colorbar(image, label="Absolute dynamic topography (m)", shrink=0.85, extend="both")
    for name in ("linear", "dynamic"):
        errors = [100 * np.sqrt(np.nanmean(scores[name])) for scores in gaps.values()]
        thin: dict[str, Any] = CURVES[name] | {"lw": 1.5}
        axes["b"].plot(list(gaps), errors, marker="o", **thin)
    axes["b"].set(title="(b) Error at mid-gap", ylabel="Rms error (cm)")
    axes["b"].legend()
    bars: dict[str, Any] = dict(ms=3, capsize=4)
    ratio, error = np.transpose([error_ratio(scores) for scores in gaps.values()])
    axes["c"].errorbar(
        list(gaps), ratio, error, fmt="o-", color=style.RED, label="Real maps", **bars
    )
    gain, error = np.transpose([mid_gap_gain(run) for run in simulated.values()])
    bars |= dict(color=style.BLUE, label="Simulated snapshots")
    axes["c"].errorbar(list(simulated), 1 - gain, error, fmt="s--", **bars)
    axes["c"].axhline(1, color=style.GREY, lw=0.8, ls=":")
    axes["c"].set(title="(c) Dynamic / linear", ylabel="Ratio of squared errors")
    axes["c"].legend(loc="center right")
    for key in "bc":
        axes[key].set(xlabel="Gap (days)", xlim=0, ylim=0)
    return fig
