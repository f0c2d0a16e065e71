"""What the tests assume of the ocean, and what they can tell about it."""

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.figure import Figure

from eddybook import style
from eddybook.experiment import Result
from eddybook.studies.barotropic.power import FITS, FORECASTS


def problem() -> Figure:
    """A sketch of one bump in the surface, over a barotropic and over a baroclinic flow."""
    titles = "Barotropic: the whole column moves", "Baroclinic: only the warm layer moves"
    fig, axes = style.panels(*titles, height=2.8, sharey=True)
    x = np.linspace(-3, 3, 121)
    bump = np.exp(-(x**2))
    surface, bottom = -0.3 * bump, 4 - 0.15 * np.sin(2.1 * x) - 0.1 * np.cos(4.3 * x)
    for ax, base, depths in zip(
        axes, (bottom, 0.5 + 0.9 * bump), (np.arange(0.3, 3.6, 0.62), [0.15, 0.6]), strict=True
    ):
        ax.fill_between(x, surface, bottom, color="#d6e9f5", lw=0)
        if base is not bottom:
            ax.fill_between(x, surface, base, color="#f8d9c0", lw=0)
        ax.fill_between(x, bottom, 4.5, color=style.LAND, lw=0)
        ax.plot(x, surface, "k")
        for side, mark in ((-0.7, "x"), (0.7, ".")):
            places = np.broadcast_arrays(side, np.array(depths))
            ax.plot(*places, "o", mfc="w", mec="k", ms=9)
            ax.plot(*places, mark, color="k", ms=5.5)
        ax.set(xlim=(-3, 3), ylim=(4.5, -0.6), xticks=[], xlabel="Distance east")
    axes[0].set_ylabel("Depth (km)")
    return fig


def system() -> Figure:
    """Fig. 1: the ocean as a system with inputs, noise and an output."""
    fig, ax = plt.subplots(figsize=(5.5, 1.8))
    box = dict(boxstyle="square,pad=1.3", fc="#d6e9f5")
    ax.text(0, 0, "The ocean", ha="center", va="center", bbox=box)
    for text, (x, y), start, end in (
        ("Inputs u:\nwind, pressure", (-1.15, 0), (-0.8, 0), (-0.33, 0)),
        ("Output z:\nsea surface height", (1.22, 0), (0.33, 0), (0.8, 0)),
        ("Noise e", (0, 0.95), (0, 0.8), (0, 0.32)),
    ):
        ax.text(x, y, text, ha="center", va="center")
        ax.annotate("", end, start, arrowprops=dict(arrowstyle="-|>", fc="k"))
    ax.set(xlim=(-1.6, 1.7), ylim=(-0.4, 1.1))
    ax.axis("off")
    return fig


def power_of_tests(result: Result) -> Figure:
    """What each test reports against the true barotropic share, from `vary_share`."""
    fig, axes = plt.subplots(1, 2, figsize=(style.WIDTH, 4.3))
    means = {test: scores.mean(axis=0) for test, scores in result["scores"].items()}
    looks = list(zip((style.RED, style.BLUE, style.GREEN, style.BLACK), "os^D", strict=True))
    for ax, tests in zip(axes, (FITS, FORECASTS), strict=True):
        for (test, text), (colour, marker) in zip(tests.items(), looks, strict=False):
            ax.plot(result["shares"], means[test], color=colour, marker=marker, ms=4, label=text)
            if test in FITS:
                ax.plot(result["shares"], means[test, "null"], color=colour, ls=":", lw=1.2)
    axes[0].plot([], "k:", lw=1.2, label="With shuffled forcing")
    for ax, title in zip(axes, ("(a) Regression", "(b) Kalman filter"), strict=True):
        ax.axhline(0, color="k", lw=0.4)
        ax.set(title=title, xlabel="True barotropic share", ylabel="Share of variance explained")
        ax.set_ylim(None, 1.05)
        ax.legend(loc="upper center", bbox_to_anchor=(0.5, -0.2))
    return fig
