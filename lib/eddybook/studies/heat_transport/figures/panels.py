"""The two kinds of panel that set estimates beside an ocean's truth."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from eddybook import style
from eddybook.experiment import Result
from eddybook.studies.heat_transport.truth import SNAPSHOTS, WIDE, band

Curves = dict[int, tuple[str, Result]]  # a label and a run, by the wavenumber that the run reaches
COLOURS = {4: style.RED, 8: style.BLUE, 16: style.BLACK}


def draw_series(ax: Axes, ocean: Result, curves: Curves, title: str) -> None:
    """The true and the estimated flux against time, over the true mean."""
    true = ocean["flux"]
    cycles = len(true) // SNAPSHOTS
    time = np.arange(1, len(true) + 1) / SNAPSHOTS
    ax.plot(time, true / true.mean(), color="0.72", lw=1.6, label="Truth")
    for n, (label, run) in curves.items():
        flux = run["flux"] / true.mean()
        ax.plot(np.arange(1, cycles + 1), flux, color=COLOURS[n], lw=1, label=label)
    ax.axhline(0, color="k", lw=0.4, alpha=0.4)
    ax.set(title=title, xlim=(0, min(cycles, 100)), ylim=(-0.7, 1.7))
    ax.set(xlabel="Time (turnovers)", ylabel="Flux / true mean")


def draw_spectra(ax: Axes, ocean: Result, curves: Curves, title: str) -> None:
    """Kinetic energy against k, on the right of zero, and against l, on the left."""
    true = ocean["spectrum"]

    def draw(largest: int, spectrum: np.ndarray, **look: Any) -> None:
        zonal, meridional = (
            np.bincount(np.abs(index), spectrum)[:17] / true.sum() for index in band(largest).index
        )
        k = np.arange(len(zonal))
        ax.semilogy(np.r_[-1 - k, np.nan, 1 + k], np.r_[meridional, np.nan, zonal], **look)

    draw(WIDE.k_max, true, color="0.72", lw=3, label="Truth")
    if 4 in curves:
        draw(4, true[WIDE.within(4, 4)], color=style.RED, lw=1, ls=":", label="Truth within N = 4")
    for n, (label, run) in curves.items():
        draw(n, run["spectrum"], color=COLOURS[n], lw=1.2, label=label)
    ticks = np.arange(0, 17, 4)
    ax.set_xticks(np.r_[-1 - ticks, 1 + ticks], labels=np.r_[ticks, ticks])
    ax.axvline(0, color="k", lw=0.8)
    ax.set(title=title, xlim=(-17, 17), ylim=(1e-3, 0.3))
    ax.set(xlabel="← meridional $l$          zonal $k$ →", ylabel="Share of kinetic energy")
