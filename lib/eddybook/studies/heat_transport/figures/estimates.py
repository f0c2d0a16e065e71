"""Figures of the paper's three methods, from the `runs` and `biases` of `compare_methods`."""

from collections.abc import Callable

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure

from eddybook import style
from eddybook.experiment import Result
from eddybook.studies.heat_transport.figures.panels import draw_series, draw_spectra
from eddybook.studies.heat_transport.ocean import ALTIMETERS, TITLES
from eddybook.studies.heat_transport.trials import NETWORKS

MARKS = {"OI": ("o", style.BLACK), "MSM": ("s", style.BLUE), "SPEKF": ("^", style.RED)}


def optimal_interpolation(oceans: Result, runs: Result) -> Figure:
    """Fig. 4: OI's flux and spectra, on each network."""
    fig, axes = plt.subplots(2, 2, figsize=(style.WIDTH, 5.4), sharey="row")
    for column, (regime, ocean) in enumerate(oceans.items()):
        curves = {n: (f"N = {n}", runs["OI", regime, n, n]) for n in NETWORKS}
        draw_series(axes[0, column], ocean, curves, f"({'ab'[column]}) {TITLES[regime]}")
        draw_spectra(axes[1, column], ocean, curves, f"({'cd'[column]}) {TITLES[regime]}")
    for ax in axes[:, 1]:
        ax.set_ylabel("")
    style.legend_below(fig, axes[1, 0])
    return fig


def learnt_biases(biases: Result) -> Figure:
    """Fig. 6: SPEKF's m and a for one EOF, beside the MSM's constants."""
    m, a, rate = biases["m"], biases["a"], biases["rate"]
    fig, axes = plt.subplots(2, 2, figsize=(style.WIDTH, 4.2), sharex=True)
    panels = [
        ("Re m", m.real, rate.real),
        ("Im m", m.imag, rate.imag),
        ("Re a", a.real, 0),
        ("Im a", a.imag, 0),
    ]
    for ax, letter, (title, series, constant) in zip(axes.flat, "abcd", panels, strict=True):
        ax.plot(np.arange(1, len(m) + 1), series, color=style.BLUE, lw=1, label="SPEKF")
        ax.axhline(constant, color="k", ls="--", lw=1, label="MSM")
        ax.set(title=f"({letter}) {title}", xlim=(0, len(m)))
        ax.set(xlabel="Time (turnovers)" * (letter in "cd"), ylabel="Model units")
    style.legend_below(fig, axes[0, 0])
    return fig


def flux_series(oceans: Result, runs: Result, method: str) -> Figure:
    """Figs. 7 and 8: a filter's flux against time."""
    return _by_network(draw_series, oceans, runs, method)


def spectra(oceans: Result, runs: Result, method: str) -> Figure:
    """Figs. 9 and 10: a filter's spectra of kinetic energy."""
    return _by_network(draw_spectra, oceans, runs, method)


def _by_network(draw: Callable[..., None], oceans: Result, runs: Result, method: str) -> Figure:
    """A row for each network and a column for each ocean."""
    fig, axes = plt.subplots(3, 2, figsize=(style.WIDTH, 6.8), sharex=True, sharey=True)
    for (row, column), ax in np.ndenumerate(axes):
        n_obs, regime = NETWORKS[row], list(oceans)[column]
        curves = {
            n: (f"$N_{{filt}}$ = {n}", runs[method, regime, n_obs, n]) for n in NETWORKS[row:]
        }
        title = f"({'abcdef'[2 * row + column]}) {TITLES[regime]}, $N_{{obs}}$ = {n_obs}"
        draw(ax, oceans[regime], curves, title)
        ax.label_outer()
    style.legend_below(fig, axes[0, 0])
    return fig


def mean_fluxes(runs: Result) -> Figure:
    """Fig. 11: each method's share of the time-mean flux, against the network."""
    fig, axes = plt.subplots(1, 2, figsize=(style.WIDTH, 4.0), sharey=True)
    groups = [("OI", 1)] + [(method, factor) for factor in (1, 2, 4) for method in ("MSM", "SPEKF")]
    for ax, letter, (regime, altimeter) in zip(axes, "ab", ALTIMETERS.items(), strict=True):
        today = NETWORKS.index(altimeter)
        ax.axvspan(today - 0.45, today + 0.45, color="0.92")
        for shift, (method, factor) in zip(np.linspace(-0.33, 0.33, 7), groups, strict=True):
            shares = [
                runs[method, regime, n, factor * n]["share"] for n in NETWORKS if factor * n <= 16
            ]
            marker, colour = MARKS[method]
            ax.errorbar(
                np.arange(len(shares)) + shift,
                *np.transpose(shares),
                marker=marker,
                color=colour,
                mfc={1: "w", 2: np.add(to_rgb(colour), 1.5) / 2.5, 4: colour}[factor],
                ls="",
                lw=1,
                ms=5.5,
                capsize=4,
                label=method + f" ×{factor}" * (factor > 1),
            )
        for level in (0, 1):
            ax.axhline(level, color=style.GREY, lw=0.8, ls=":")
        ax.set_xticks(range(3), labels=NETWORKS)
        ax.set(xlim=(-0.5, 2.2), title=f"({letter}) {TITLES[regime]}")
        ax.set_xlabel("Nyquist wavenumber of the network, $N_{obs}$")
    axes[0].set_ylabel("Time-mean flux / truth")
    style.legend_below(fig, axes[0])
    return fig
