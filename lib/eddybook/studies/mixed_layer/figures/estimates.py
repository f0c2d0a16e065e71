"""What the filter finds: the paper's Figs. 7 to 14, and two of our own."""

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.figure import Figure

from eddybook import style
from eddybook.earth import DAY
from eddybook.experiment import Result
from eddybook.studies.mixed_layer.assimilation import CLOUDY_WEEKS
from eddybook.studies.mixed_layer.climate import LATITUDE, LONGITUDE
from eddybook.studies.mixed_layer.figures import panels
from eddybook.studies.mixed_layer.region import DATES


def real_flux(real: Result) -> Figure:
    """Fig. 7: the annual cycle from real climatologies, with a free and a constrained depth."""
    fig, ax = plt.subplots(figsize=(style.WIDTH, 3.6))
    ax.plot(real["observed"], "k:", label="Esbensen and Kushnir")
    sun = real["sun"]["flux"] - real["sun"]["flux"].mean() + real["observed"].mean()
    ax.plot(sun, color=style.ORANGE, lw=1, label="Sunlight, shifted")
    ax.plot(real["free"]["flux"], color=style.BLUE, label="Free depth, c = 0")
    ax.plot(real["held"]["flux"], color=style.RED, ls="--", label="Constrained, c = 0.3")
    ax.axhline(0, color="k", lw=0.4)
    panels.label_months(ax)
    ax.set_ylabel(panels.FLUX)
    style.legend_below(fig, ax)
    return fig


def mean_misfit(shown: Result) -> Figure:
    """Fig. 8: the mean error in tendency, before and after the mean SSH is corrected."""
    misfit = shown["misfit"]
    fields = {"(a) Before": DAY * misfit["before"], "(b) After": DAY * misfit["after"]}
    return panels.maps(fields, 0.1, "Data − model (°C per day)")


def correction(shown: Result) -> Figure:
    """Fig. 9: that correction, and the one that would undo the planted error."""
    heights = shown["correction"]
    fields = {"(a) Fitted": heights["fitted"], "(b) Needed": heights["needed"]}
    return panels.maps(fields, 0.15, "Correction (m)")


def mean_height(shown: Result) -> Figure:
    """Fig. 10: the mean SSH, before and after."""
    before = shown["mean_height"]
    fields = {"(a) Before": before, "(b) After": before + shown["correction"]["fitted"]}
    fig, levels = panels.maps(fields, 0.6, "Mean SSH (m)"), np.arange(-0.5, 0.6, 0.1)
    for ax, field in zip(fig.axes[:2], map(panels.sea_only, fields.values()), strict=True):
        ax.contour(LONGITUDE, LATITUDE, field, levels, colors="k", linewidths=0.4, linestyles="-")
    return fig


def innovation_spectra(shown: Result) -> Figure:
    """Fig. 11: the spectrum of the first temperature mode's innovation, at two gains."""
    fig, axes = plt.subplots(1, 2, figsize=(style.WIDTH, 3.0), sharey=True)
    titles = {"loose": "(a) Gain 0.6", "high": "(b) Gain 0.8"}
    for ax, (name, title) in zip(axes, titles.items(), strict=True):
        frequency, power = shown["spectra"][name]
        ax.loglog(frequency[1:-1], power[1:-1], color=style.BLUE)
        ax.set_xticks(1 / 2.0 ** np.arange(1, 7), labels=2 ** np.arange(1, 7))
        ax.set_xticks([], minor=True)
        ax.set(title=title, xlabel="Period (weeks)")
    axes[0].set_ylabel("Spectral density (weeks)")
    return fig


def flux_series(shown: Result) -> Figure:
    """Fig. 12: the area-mean flux for two choices of gain, and the truth."""
    fig, ax = panels.time_series(height=3.5)
    flux = shown["flux"]
    ax.plot(DATES, flux["true"], color="0.65", lw=1.2, label="Truth")
    ax.plot(DATES, flux["high"], color=style.BLUE, label="Gains 0.8 and 0.17")
    ax.plot(DATES, flux["low"], color=style.RED, ls="--", label="Gains 0.4 and 0.06")
    ax.set_ylabel(panels.FLUX)
    style.legend_below(fig, ax)
    return fig


def smoother(shown: Result) -> Figure:
    """Fig. 13: two amplitudes and the area mean of all four, from the filter and the smoother."""
    fig, axes = panels.time_series(3, 6.4)
    run = shown["smoother"]
    sums = {
        "(a) Mode 1": np.eye(4)[0],
        "(b) Mode 4": np.eye(4)[3],
        "(c) Area mean": DAY * run["mode_means"],
    }
    for ax, (title, weights) in zip(axes, sums.items(), strict=True):
        ax.plot(DATES, run["filtered"] @ weights, color=style.BLUE, lw=1.2, label="Filter")
        ax.plot(DATES, run["smoothed"] @ weights, color=style.RED, lw=1.2, label="Smoother")
        ax.set(title=title, ylabel="Amplitude")
    axes[2].plot(DATES, DAY * run["error"], "k--", lw=1, label="Stated error")
    axes[2].plot(DATES, DAY * run["actual"], color=style.GREY, lw=1, label="Actual error")
    axes[2].set_ylabel("Fα (°C per day)")
    style.legend_below(fig, axes[2])
    return fig


def mean_flux(shown: Result) -> Figure:
    """Fig. 14: the estimated and the true mean flux of the last two years."""
    flux = shown["mean_flux"]
    return panels.maps({"(a) Estimated": flux["high"], "(b) True": flux["true"]}, 300, panels.FLUX)


def closures(varied: Result) -> Figure:
    """The winter depth and the flux's scores on real climatologies, for each closure."""
    fig, axes = plt.subplots(1, 3, figsize=(style.WIDTH, 3.2), sharey=True)
    cycles = varied["closures"]
    labels = {
        "deepest": "Deepest month (m)",
        "rms_error": "Rms error of the cycle (W m⁻²)",
        "correlation": "Correlation",
    }
    rows = range(len(cycles))
    for ax, letter, (score, label) in zip(axes, "abc", labels.items(), strict=True):
        ax.plot([cycle[score] for cycle in cycles.values()], rows, "o", color=style.BLUE)
        ax.set(title=f"({letter})", xlabel=label)
        ax.grid(axis="y", lw=0.4)
    axes[0].axvline(varied["atlas_deepest"], color="k", ls="--", lw=1)
    axes[0].set_yticks(rows, labels=list(cycles))
    axes[0].set(ylim=(len(cycles) - 0.5, -0.5), xlim=(0, None))
    axes[1].set_xlim(0, None)
    return fig


def local_errors(weekly_errors: Result) -> Figure:
    """The rms error of the flux through time, with and without a weight for each cell."""
    fig, ax = panels.time_series(height=3.0)
    ax.axvspan(*DATES[CLOUDY_WEEKS][[0, -1]], color="0.92", label="Cloudy winter")
    for name, colour, label in (
        ("high", style.BLUE, "One error for each map"),
        ("local", style.RED, "An error for each cell"),
    ):
        ax.plot(DATES, weekly_errors[name], color=colour, lw=1.2, label=label)
    ax.set(ylabel="Rms flux error (W m⁻²)", ylim=(0, None))
    style.legend_below(fig, ax)
    return fig
