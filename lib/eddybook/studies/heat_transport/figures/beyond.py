"""The figures that the paper does not have."""

from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.figure import Figure

from eddybook import style
from eddybook.experiment import Result
from eddybook.studies.heat_transport.figures.panels import draw_series
from eddybook.studies.heat_transport.ocean import ALTIMETERS, TITLES
from eddybook.studies.heat_transport.posterior import REACH_90
from eddybook.studies.heat_transport.trials import NETWORKS

PAPERS_SPEKF = {"low": 0.5, "high": 0.75}  # its share of the flux, from 4 to 16
READINGS: dict[str, dict[str, Any]] = {
    "turnover_time": dict(label="Turnover time", color=style.GREEN, marker="^"),
    "deformation_time": dict(label="Deformation time", color=style.RED, marker="o"),
    "scrambled_maps": dict(label="The same, scrambled maps", color=style.PURPLE, marker="x"),
}


def units_of_time(oceans: Result, runs: Result, readings: Result) -> Figure:
    """SPEKF's share of the flux under each unit of time, against the runs that are averaged."""
    fig, axes = plt.subplots(1, 2, figsize=(style.WIDTH, 3.8), sharey=True)
    for ax, letter, (regime, ocean) in zip(axes, "ab", oceans.items(), strict=True):
        key = "SPEKF", regime, 4, 16
        curves = [(runs[key], dict(label="Our units", color=style.BLUE, marker="s"))]
        curves += [(readings[name][key], look) for name, look in READINGS.items()]
        for run, look in curves:
            shares = run["mean_fluxes"] / ocean["flux"].mean()
            ax.loglog(np.arange(1, len(shares) + 1), shares, ms=4, lw=1, **look)
        ax.axhline(runs["MSM", regime, 4, 16]["share"][0], color="k", lw=1, ls="--", label="MSM")
        ax.plot(10, PAPERS_SPEKF[regime], "k*", ms=11, mfc="none", label="The paper's SPEKF")
        ax.set(title=f"({letter}) {TITLES[regime]}", xlabel="Runs averaged")
        ax.set(xlim=(0.9, 11.5), ylim=(0.15, 15))
        for axis, ticks in ((ax.xaxis, [1, 2, 3, 5, 10]), (ax.yaxis, [0.2, 0.5, 1, 2, 5, 10])):
            axis.set_ticks(ticks, labels=list(map(str, ticks)))
        ax.minorticks_off()
    axes[0].set_ylabel("Time-mean flux / truth")
    style.legend_below(fig, axes[0], columns=3)
    return fig


def posterior_flux(oceans: Result, runs: Result, posteriors: Result) -> Figure:
    """The posterior flux on the altimeters' networks, and three scores against the network."""
    fig, axes = plt.subplot_mosaic("aaabbb;ccddee", figsize=(style.WIDTH, 5.8))
    for letter, (regime, n) in zip("ab", ALTIMETERS.items(), strict=True):
        ax, ocean, posterior = axes[letter], oceans[regime], posteriors["right", regime, n]
        in_red = {4: ("Flux of the MSM's mean", runs["MSM", regime, n, 16])}
        draw_series(ax, ocean, in_red, f"({letter}) {TITLES[regime]}, N = {n}")
        mean, deviation = (posterior[name] / ocean["flux"].mean() for name in ("mean", "deviation"))
        time, reach = np.arange(1, len(mean) + 1), REACH_90 * deviation
        ax.fill_between(time, mean - reach, mean + reach, color=style.BLUE, alpha=0.2, lw=0)
        ax.plot(time, mean, color=style.BLUE, lw=1.2, label="Posterior, 90% interval")
        ax.set(xlim=(0, 60), ylim=(-0.8, 1.7))
    axes["a"].legend(loc="lower left", fontsize=8)
    panels = [
        ("c", "right", "error", "Rms error / that with no maps", 1),
        ("d", "right", "coverage", "Coverage of the interval", 0.9),
        ("e", "wrong", "mean", "Wrong climatology: mean / truth", 1),
    ]
    for letter, kind, score, label, level in panels:
        ax = axes[letter]
        for regime, colour, marker in zip(oceans, (style.GREEN, style.PURPLE), "os", strict=True):
            scores = [posteriors[kind, regime, n]["scores"] for n in NETWORKS]
            no_maps = scores[0]["constant"][0] if letter == "e" else np.nan
            values = [no_maps, *(one[score][0] for one in scores)]
            ax.plot(values, color=colour, marker=marker, label=TITLES[regime])
        ax.axhline(level, color=style.GREY, lw=0.8, ls=":")
        ax.set_xticks(range(4), labels=["none", *map(str, NETWORKS)])
        ax.set(title=f"({letter})", ylabel=label, xlabel="Network, N")
        ax.set_xlim(-0.3 if letter == "e" else 0.7, 3.3)
        ax.set_ylim((0.6, 1.02) if letter == "d" else (0, 1.2))
    axes["d"].legend(loc="lower left")
    return fig
