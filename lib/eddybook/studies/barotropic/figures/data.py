"""Figs. 2 to 13: what the filters leave of the SSH, from the result of `describe_twins`."""

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.figure import Figure

from eddybook import style
from eddybook.experiment import Result
from eddybook.studies.barotropic.figures.layouts import map_figure, series_figure
from eddybook.studies.barotropic.processing import CM2
from eddybook.studies.barotropic.regions import NORTHEAST

TOPS = {"gridded": 120, "averaged": 50, "filtered": 30, "deseasoned": 80}  # of the maps, in cm²


def _ssh(series: np.ndarray) -> Figure:
    return series_figure({"SSH": 100 * series}, "SSH (cm)")


def point(result: Result, stage: str) -> Figure:
    """Figs. 2 and 3: the SSH at one point."""
    return _ssh(result["shown"]["point"][stage])


def outlier_point(result: Result) -> Figure:
    """Fig. 7: the SSH at a cell with outliers."""
    return _ssh(result["shown"]["outlier_point"])


def spatial_variance(result: Result, stage: str) -> Figure:
    """Figs. 4, 8, 10 and 12: the variance across the northeast box."""
    variance = CM2 * result["shown"]["spatial_variance"][stage]
    fig = series_figure({"Variance": variance}, "Spatial variance (cm²)")
    fig.axes[0].set_ylim(0, None)
    return fig


def temporal_variance(result: Result, stage: str) -> Figure:
    """Figs. 5, 9, 11 and 13: the variance in time."""
    variance = CM2 * result["shown"]["temporal_variance"][stage]
    return map_figure({"": variance}, (0, TOPS[stage]), "Temporal variance (cm²)", NORTHEAST)


def three_cycles(result: Result) -> Figure:
    """Fig. 6: every cell of the box, in a cycle with outliers and in its neighbours."""
    fig, axes = plt.subplots(3, 1, figsize=(style.WIDTH, 4.2), sharex=True, sharey=True)
    for ax, letter, (cycle, ssh) in zip(
        axes, "abc", result["shown"]["cycles"].items(), strict=True
    ):
        ax.plot(100 * ssh.ravel(), "k", lw=0.9)
        ax.set(title=f"({letter}) Cycle {cycle}", ylabel="SSH (cm)", xlim=(0, ssh.size - 1))
    axes[2].set_xlabel("Cell of the box, row by row from the southwest")
    return fig
