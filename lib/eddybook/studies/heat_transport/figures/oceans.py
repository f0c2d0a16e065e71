"""Figures of the oceans themselves, from `survey_oceans`."""

from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import SymLogNorm
from matplotlib.figure import Figure

from eddybook import style
from eddybook.experiment import Result
from eddybook.studies.heat_transport.ocean import ALTIMETERS, TITLES
from eddybook.studies.heat_transport.survey import ALIASES

WIDTHS_KM = {"low": 3200, "high": 800}


def problem() -> Figure:
    """A sketch of one wave whose lower layer lags, and of the heat that it carries."""
    fig, (left, right) = style.panels("The two layers", "What carries the heat", height=3.1)
    x = np.linspace(0, 2, 201)
    upper, lower = np.cos(2 * np.pi * x), 0.6 * np.cos(2 * np.pi * (x - 0.2))
    left.plot(x, upper, "k", label="Upper layer, ψ₁")
    left.plot(x[5::38], upper[5::38], "ko", label="Observed")
    left.plot(x, lower, "--", color=style.GREY, label="Lower layer, ψ₂")
    poleward = -np.sin(2 * np.pi * x)
    right.plot(x, poleward, color=style.BLUE, label="Poleward speed")
    right.plot(x, upper - lower, "-.", color=style.RED, label="Warmth, ψ₁ − ψ₂")
    flux = poleward * (upper - lower)
    right.fill_between(x, flux, color=style.ORANGE, alpha=0.45, lw=0, label="Their product")
    for ax in (left, right):
        ax.axhline(0, color="k", lw=0.5)
        ax.set(xlabel="Distance east (wavelengths)", xlim=(0, 2), ylim=(-1.15, 1.15))
    left.set_ylabel("Size (any unit)")
    fig.legend(loc="outside lower center", ncols=6, columnspacing=0.9, handlelength=1.6)
    return fig


def snapshot(oceans: Result, regime: str) -> Figure:
    """Figs. 1 and 2: both layers' streamfunctions, and the altimeter's network."""
    psi = oceans[regime]["snapshot"]
    km = np.arange(psi.shape[-1]) * WIDTHS_KM[regime] / psi.shape[-1]
    x, y = np.meshgrid(*[km[:: len(km) // (2 * ALTIMETERS[regime])]] * 2)
    fig, axes = plt.subplots(1, 2, figsize=(style.WIDTH, 5.4), sharey=True)
    label = "ψ / (rms speed × domain size)"
    for ax, layer, title in zip(axes, psi, ("(a) Upper layer", "(b) Lower layer"), strict=True):
        image = style.show(ax, km, km, layer, 4 * layer.std(), title)
        fig.colorbar(image, label=label, location="bottom", shrink=0.85, extend="both")
        ax.set_xlabel("x (km)")
    axes[0].scatter(x, y, s=14, c="white", edgecolors="k", linewidths=0.6, clip_on=False, zorder=3)
    axes[0].set_ylabel("y (km)")
    return fig


def climatology(oceans: Result) -> Figure:
    """Fig. 3: energy, correlation time and heat flux, mode by mode."""
    fig, axes = plt.subplots(3, 2, figsize=(7.2, 8.8), sharex=True, sharey=True)
    k = np.arange(-16, 17)
    for column, (regime, ocean) in enumerate(oceans.items()):
        energy, memory, flux = (ocean["planes"][name] for name in ("energy", "memory", "flux"))
        top, middle, bottom = axes[:, column]
        a, c, e = list("abcdef"[column::2])
        norm = SymLogNorm(1e-4, 0.5, -0.03, 0.03)
        images = [
            style.show(top, k, k, np.log10(energy), (-5, -1.5), f"({a}) {TITLES[regime]}: energy"),
            style.show(middle, k, k, np.log10(memory), (-1.5, 1), f"({c}) Correlation time"),
            bottom.pcolormesh(k, k, flux, cmap=style.SIGNED, norm=norm),
        ]
        bottom.set(title=f"({e}) Heat flux", aspect="equal", xlabel="Zonal wavenumber k")
        middle.contour(k, k, np.nan_to_num(memory, nan=1), [1], colors="k", linewidths=1.2)
        for ax, colour in zip(axes[:, column], "wwk", strict=True):
            _outline_networks(ax, margin=0.5, color=colour, lw=1)
    labels = ["log₁₀ share of the total energy", "log₁₀ turnovers", "Share of the flux"]
    for row, image, label in zip(axes, images, labels, strict=True):
        row[0].set_ylabel("Meridional wavenumber l")
        fig.colorbar(image, ax=row, label=label, extend="both")
    return fig


def aliasing_set(aliasing: Result) -> Figure:
    """Fig. 5: the modes that N = 4 confuses with (−3, 0), and the histories of four of them."""
    fig, (left, right) = plt.subplots(1, 2, figsize=(style.WIDTH, 3.6), width_ratios=[1, 1.25])
    lattice = np.mgrid[-11:14:8, -8:9:8].reshape(2, -1)
    left.plot(*lattice, "o", mfc="w", mec="k")
    left.plot(-3, 0, "ko")
    _outline_networks(left, margin=0, color=style.GREY, zorder=0)
    left.set(title="(a) The aliasing set of (−3, 0)", xlabel="k", ylabel="l")
    left.set(aspect="equal", xlim=(-14, 15), ylim=(-14, 15))
    colours = style.BLUE, style.RED, style.GREEN, style.PURPLE
    for mode, history, colour in zip(ALIASES, aliasing["members"], colours, strict=True):
        right.plot(history, color=colour, lw=1.1, label=str(mode).replace("-", "−"))
    right.plot(aliasing["observed"], "ko--", ms=3, lw=1, label="Observed")
    right.set(title="(b) Four members, and what is observed", xlabel="Time (turnovers)")
    right.set(ylabel=r"Re $\hat\psi_1$ (model units)")
    style.legend_below(fig, right)
    return fig


def _outline_networks(ax: Axes, margin: float, **look: Any) -> None:
    """Squares round the wavenumbers that the N = 4 and N = 8 networks resolve."""
    corners = np.array([[-1, 1, 1, -1, -1], [-1, -1, 1, 1, -1]])
    for size, dashes in ((4, "--"), (8, "-.")):
        ax.plot(*(size + margin) * corners, ls=dashes, **look)
