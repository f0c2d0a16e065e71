"""Figs. 14 to 48: the regressions, from the result of `fit_models`."""

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure

from eddybook import style
from eddybook.experiment import Result
from eddybook.studies.barotropic.figures.layouts import draw_map, map_figure
from eddybook.studies.barotropic.regions import FIVE, PACIFIC, Box, window
from eddybook.studies.barotropic.regressions import GRIDS

BAND = "band-passed"
TERMS = {
    "curl": "curl τ",
    "tau_x": "$τ^x$",
    "pressure_x": "$∂_x ζ_a$",
    "pressure_y": "$∂_y ζ_a$",
    "ssh_west": "η(i − 1)",
    "advection": "−h J(η, f/h)",
}


def explained(result: Result, model: str, data: str = BAND, box: Box = PACIFIC) -> Figure:
    """A map of a run's explained variance, and its histogram."""
    share, axes = 100 * result["shown"][model, data]["explained"], GRIDS[data]
    top = 100 if model in ("3.15", "3.21") or data == "low-passed" else 50
    fig, (left, right) = plt.subplots(1, 2, figsize=(style.WIDTH, 3.9), width_ratios=[1.7, 1])
    image = draw_map(left, share, (0, top), "(a)", box, axes, cmap="YlGnBu")
    label, ends = "Explained variance (%)", "max" if top < 100 else "neither"
    fig.colorbar(image, ax=left, label=label, location="bottom", shrink=0.7, extend=ends)
    inside = share[window(box, axes)]
    counts, edges = np.histogram(inside, 2000 // top, (0, 100))
    right.stairs(100 * counts / counts.sum(), edges, fill=True, color=style.SKY)
    null = 100 * result["shown"][model, data]["null"][window(box, axes)]
    right.axvline(np.nanmean(inside), color="k", ls="--", lw=1, label="Mean")
    right.axvline(np.nanmean(null), color=style.RED, ls=":", label="With shuffled forcing")
    right.legend(loc="upper center", bbox_to_anchor=(0.5, -0.2))
    right.set(title="(b)", xlabel=label, ylabel="Cells (%)", xlim=(0, top))
    return fig


def signs(
    result: Result, model: str, data: str = BAND, box: Box = PACIFIC, averaged: bool = False
) -> Figure:
    """The signs of a run's coefficients. That on past vorticity is left to `persistence`."""
    maps = result["shown"][model, data]["averaged_signs" if averaged else "signs"]
    panels = {TERMS[name]: field for name, field in maps.items() if name != "past_vorticity"}
    colours = ListedColormap([style.BLUE, "#f7f7f7", style.RED])
    fig = map_figure(panels, 1.5, "Coefficient", box, GRIDS[data], cmap=colours)
    fig.axes[-1].set_xticks([-1, 0, 1], labels=["Negative", "Within one error", "Positive"])
    return fig


def sizes(result: Result, model: str, box: Box = PACIFIC) -> Figure:
    """The rms of a model's output and of its forcing."""
    run = result["shown"][model, BAND]
    panels = {"Output": np.log10(run["output_rms"])}
    panels |= {TERMS[name]: np.log10(size) for name, size in run["forcing_rms"].items()}
    return map_figure(panels, (-21, -17.5), "log₁₀ rms (m⁻¹ s⁻¹)", box, FIVE)


def size_ratios(result: Result, model: str, box: Box = PACIFIC) -> Figure:
    """The rms of each forcing over that of the output."""
    run = result["shown"][model, BAND]
    panels = {
        TERMS[name]: np.log10(size / run["output_rms"]) for name, size in run["forcing_rms"].items()
    }
    return map_figure(panels, 3, "log₁₀ (rms of the input / rms of the output)", box, FIVE)


def persistence(result: Result) -> Figure:
    """Fig. 47: the coefficient of model 3.21 on the last cycle's vorticity."""
    coefficient = result["shown"]["3.21", BAND]["persistence"]
    return map_figure({"": coefficient}, (0, 1), "Coefficient", axes=FIVE)
