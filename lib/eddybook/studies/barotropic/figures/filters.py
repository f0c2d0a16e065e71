"""Figs. 49 to 60: the Kalman filter and smoother, from the result of `run_filters`."""

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.figure import Figure

from eddybook import style
from eddybook.experiment import Result
from eddybook.studies.barotropic.figures.layouts import (
    CYCLE_LABEL,
    CYCLE_LIMITS,
    map_figure,
    series_figure,
)
from eddybook.studies.barotropic.ocean import CYCLES
from eddybook.studies.barotropic.processing import CM2
from eddybook.studies.barotropic.regions import NORTHEAST, box_axes

LATITUDE, LONGITUDE = box_axes(NORTHEAST)
ERRORS = {"data": "Data", "run": "Ten-day run"}
ESTIMATES = {"Forecast": style.RED, "Filter": style.BLUE, "Smoother": style.PURPLE}


def errors_in_time(result: Result) -> Figure:
    """Fig. 49: the estimated errors of the data and of a ten-day run."""
    fig, axes = plt.subplots(2, 1, figsize=(style.WIDTH, 4.0), sharex=True, sharey=True)
    for ax, letter, (name, title) in zip(axes, "ab", ERRORS.items(), strict=True):
        error, whole = (CM2 * result["shown"]["errors"][name][key] for key in ("in_time", "whole"))
        ax.plot(CYCLES[1:], error, color=style.BLUE, lw=1.1, label="Estimated error")
        ax.plot(CYCLES[1:], whole, "k--", lw=1, label="Whole variance")
        ax.set(title=f"({letter}) {title}", ylabel="Variance (cm²)", xlim=CYCLE_LIMITS)
    axes[1].set_xlabel(CYCLE_LABEL)
    style.legend_below(fig, axes[0])
    return fig


def errors_in_space(result: Result) -> Figure:
    """Fig. 50: the same errors, averaged in time."""
    errors = result["shown"]["errors"]
    panels = {title: CM2 * errors[name]["in_space"] for name, title in ERRORS.items()}
    return map_figure(panels, 20, "Error variance (cm²)", NORTHEAST)


def first_maps(result: Result) -> Figure:
    """Fig. 51: the initial state, and the next cycle's data."""
    maps = result["shown"]["first_maps"]
    panels = {f"Cycle {CYCLES[n]}": 100 * ssh for n, ssh in enumerate(maps)}
    return map_figure(panels, 8, "SSH (cm)", NORTHEAST)


def potential_vorticity(result: Result) -> Figure:
    """Fig. 52: f / h and its contours."""
    pv = 1e8 * result["shown"]["potential_vorticity"]
    fig = map_figure({"": pv}, (1.2, 3), "f / h (10⁻⁸ m⁻¹ s⁻¹)", NORTHEAST)
    fig.axes[0].collections[-1].remove()  # the isobath
    fig.axes[0].contour(LONGITUDE, LATITUDE, pv, np.arange(1, 4, 0.2), colors="w", linewidths=0.6)
    return fig


def one_cycle(result: Result) -> Figure:
    """Fig. 53: one update, with the larger errors."""
    maps = result["shown"]["cycle_25"]
    panels = {name.capitalize(): 100 * maps[name] for name in ("forecast", "filter", "data")}
    return map_figure(panels, 8, "SSH (cm)", NORTHEAST)


def explained(result: Result, box: str) -> Figure:
    """Figs. 54, 59 and 60: the variance that each estimate explains."""
    series = result["shown"]["explained"][box]
    labels = {name: name.capitalize() for name in ("forecast", "filter", "smoother", "persistence")}
    labels = {"data": "All the data's"} | labels | {"laplace": "Boundary alone"}
    curves = {label: CM2 * series[name] for name, label in labels.items()}
    return series_figure(curves, "Explained variance (cm²)", CYCLES[1:])


def stated_errors(result: Result) -> Figure:
    """Fig. 55: the error variances that the filter states, with an exact and a frozen gain."""
    fig, ax = plt.subplots(figsize=(style.WIDTH, 3.0))
    exact, frozen = (CM2 * result["shown"]["stated_errors"][run] for run in ("northeast", "steady"))
    for n, (name, colour) in enumerate(ESTIMATES.items()):
        ax.plot(CYCLES, exact[n], color=colour, lw=1.1, label=name)
        ax.plot(CYCLES, frozen[n], color=colour, lw=1.1, ls=":")
    ax.plot([], "k:", lw=1.1, label="With the gain frozen")
    ax.set(
        xlabel=CYCLE_LABEL, ylabel="Mean error variance (cm²)", xlim=CYCLE_LIMITS, ylim=(0, None)
    )
    style.legend_below(fig, ax)
    return fig


def point(result: Result, box: str) -> Figure:
    """Figs. 56 and 57: the data and the estimates at one point."""
    series = result["shown"]["point"][box]
    return series_figure({name.capitalize(): 100 * ssh for name, ssh in series.items()}, "SSH (cm)")


def section(result: Result) -> Figure:
    """Fig. 58: the data and the estimates along 40°N."""
    fig, axes = plt.subplots(1, 4, figsize=(style.WIDTH, 4.2), sharey=True)
    sections = result["shown"]["along_40N"]
    for ax, letter, (name, ssh) in zip(axes, "abcd", sections.items(), strict=True):
        image = style.show(ax, LONGITUDE, CYCLES, 100 * ssh, 12, f"({letter}) {name.capitalize()}")
        ax.set_xticks([190, 210], labels=["170°W", "150°W"])
        ax.set_aspect("auto")
    axes[0].set_ylabel(CYCLE_LABEL)
    fig.colorbar(image, ax=axes, label="SSH at 40°N (cm)", extend="both")
    return fig
