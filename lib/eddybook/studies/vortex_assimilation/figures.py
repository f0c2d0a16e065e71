"""The study's figures, each from an experiment's result."""

from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator

from eddybook import style
from eddybook.experiment import Result
from eddybook.studies.vortex_assimilation import scores
from eddybook.studies.vortex_assimilation.experiments import COMPARED
from eddybook.studies.vortex_assimilation.observations import STENCILS
from eddybook.studies.vortex_assimilation.ocean import GRID_KM, LENGTH_KM, SIZE
from eddybook.studies.vortex_assimilation.optimal_interpolation import lattice
from eddybook.studies.vortex_assimilation.real_map import CENSUSES
from eddybook.studies.vortex_assimilation.settings import LEADS
from eddybook.studies.vortex_assimilation.vortices import REACH, find_vortices

LABELS = ("Streamfunction (10³ m² s⁻¹)", "Velocity (cm s⁻¹)", "Vorticity (10⁻⁶ s⁻¹)")
UNITS = np.array([LENGTH_KM / 100, 1, 10 / LENGTH_KM])  # of the model's, in those
PSI_LIMIT = 30.0  # in those units
LOOKS: dict[str, dict[str, Any]] = {
    "grid": dict(color=style.BLUE, marker="s", ls="-", label="Grid"),
    "vortex": dict(color=style.RED, marker="o", ls="--", label="Vortex"),
    "hybrid": dict(color=style.GREEN, marker="^", ls="-.", label="Hybrid"),
    "random": dict(color=style.PURPLE, marker="x", ls=":", label="Random points"),
    "argo": dict(color=style.GREY, marker="D", ls="", label="Argo only"),
    "full": dict(color="k", marker="*", ms=11, ls="", label="All the SSH"),
}


def problem(upper: np.ndarray) -> Figure:
    """A map of ψ₁, with nine points on each vortex, and with about as many on a grid."""
    on_vortices = (find_vortices(upper)[:, None] + STENCILS[9]).reshape(-1, 2) % SIZE
    on_grid = lattice(round(np.sqrt(len(on_vortices))), SIZE) + 8
    fig, axes = style.panels("On a grid", "On the vortices", height=3.8, sharey=True)
    km = GRID_KM * np.arange(SIZE)
    for ax, points in zip(axes, (on_grid, on_vortices), strict=True):
        image = style.show(ax, km, km, UNITS[0] * upper, PSI_LIMIT, ax.get_title("left"))
        ax.plot(*GRID_KM * points.T[::-1], "k.", ms=2.5)
        ax.set_xlabel("x (km)")
    axes[0].set_ylabel("y (km)")
    fig.colorbar(image, ax=axes, label=LABELS[0], extend="both", shrink=0.85)
    return fig


def locking_on(weeks: list[Result]) -> style.Film:
    """The truth, the analysis and their difference in one quarter of the ocean, week by week."""
    half = SIZE // 2
    km = GRID_KM * np.arange(half)
    fig, axes = style.panels("Truth", "Analysis", "Their difference", height=3.0, sharey=True)
    blank = np.zeros((half, half))
    images = [style.show(ax, km, km, blank, PSI_LIMIT, ax.get_title("left")) for ax in axes]
    (dots,) = axes[1].plot([], [], "k.", ms=2)
    for ax in axes:
        ax.set(xlabel="x (km)", xlim=(0, km[-1]), ylim=(0, km[-1]))
    axes[0].set_ylabel("y (km)")
    fig.colorbar(images[0], ax=axes, label=LABELS[0], extend="both", shrink=0.85, aspect=16)

    def draw(week: int) -> None:
        truth, found = (UNITS[0] * weeks[week][name][:half, :half] for name in ("truth", "found"))
        for image, field in zip(images, (truth, found, found - truth), strict=True):
            image.set_array(field)
        dots.set_data(*GRID_KM * weeks[week]["points"].T[::-1])
        fig.suptitle(f"Week {week}")

    return style.Film(fig, draw, len(weeks))


def vortices(flow: Result) -> Figure:
    """Fig. 1: the truth's vorticity, and the vortices that the census finds."""
    fig, ax = plt.subplots(figsize=(6.6, 5.5))
    km = GRID_KM * np.arange(SIZE)
    image = style.show(ax, km, km, UNITS[2] / 10 * flow["vorticity"], 0.8)
    ax.plot(*GRID_KM * flow["centres"].T[::-1], "o", mfc="w", mec="k", ms=5)
    ax.set(xlabel="x (km)", ylabel="y (km)")
    fig.colorbar(image, label="Upper-layer vorticity (10⁻⁵ s⁻¹)", extend="both")
    return fig


def stencils(flow: Result) -> Figure:
    """Fig. 2: the mean vortex's speed, under the four stencils."""
    fig, ax = plt.subplots(figsize=(6.4, 4.2))
    near = np.arange(-10, 11)
    speed = flow["measures"]["mean_vortex"]["speed"].mean(axis=(0, 1))
    speed = speed[np.ix_(REACH + near, REACH + near)]
    image = style.show(ax, GRID_KM * near, GRID_KM * near, speed, (0, 16), cmap="YlGn")
    look: dict[str, Any] = dict(color="k", mfc=(1, 1, 1, 0.5), mew=1.2)
    for count, marker, size in ((1, "o", 22), (5, "D", 10), (9, "o", 4), (16, "s", 7)):
        label = f"{count} point" + "s" * (count > 1)
        ax.plot(*GRID_KM * STENCILS[count].T, marker, ms=size, label=label, **look)
    ax.set(xlabel="x (km)", ylabel="y (km)")
    fig.colorbar(image, label="Speed (cm s⁻¹)", extend="max")
    style.legend_below(fig, ax)
    return fig


def error_against_count(result: Result) -> Figure:
    """Fig. 3: the analysis errors against the number of SSH points."""
    fig, axes = _three_panels("SSH points each week")
    for n, ax in enumerate(axes):
        for strategy in (*scores.STRATEGIES, "random"):
            keys = [key for key in scores.family(result, strategy) if key != ("vortex", 1)]
            counts = [result["runs"][key]["count"].mean() for key in keys]
            ax.plot(counts, _final_errors(result, keys, n), **LOOKS[strategy])
        _climatology(ax, result, n)
        ax.set(xlim=(0, 1100), ylim=0)
    style.legend_below(fig, axes[0])
    return fig


def error_against_time(result: Result) -> Figure:
    """Fig. 4: the analyses' approach to the truth."""
    fig, axes = _three_panels("Time (weeks)")
    for n, ax in enumerate(axes):
        for key in COMPARED:
            error = UNITS[n] * np.sqrt(result["runs"][key]["error"][..., n].mean(axis=0))
            ax.plot(error, **LOOKS[key[0]] | dict(marker="", lw=1.2))
        _climatology(ax, result, n)
        ax.set(xlim=(0, result["scored"][-1]), ylim=0)
    style.legend_below(fig, axes[0])
    return fig


def hybrid_forecasts(result: Result) -> Figure:
    """Fig. 5: the hybrid's velocity error on one truth, and that of forecasts from it."""
    fig, ax = plt.subplots(figsize=(style.WIDTH, 3.2))
    run, shown = result["runs"]["hybrid", 5], result["shown"]
    ax.plot(np.sqrt(run["error"][0, :, 1]), "k", label="Analysis")
    for week, squares in zip(shown, scores.forecasts_from(run, shown)[0], strict=True):
        label = "Forecasts" if week == shown[0] else ""
        weeks = week + np.arange(LEADS + 1)
        ax.plot(weeks, np.sqrt(squares[:, 1]), "--", color=style.RED, label=label)
    ax.set(xlabel="Time (weeks)", ylabel="Rms velocity error (cm s⁻¹)", xlim=0, ylim=0)
    ax.legend()
    return fig


def error_against_lead(result: Result) -> Figure:
    """Fig. 6: the growth of the forecasts' errors."""
    fig, axes = _three_panels("Forecast length (weeks)")
    for n, ax in enumerate(axes):
        for key in COMPARED:
            error = np.sqrt(scores.error_growth(result, key)[..., n].mean(axis=0))
            ax.plot(UNITS[n] * error, **LOOKS[key[0]], ms=4)
        _climatology(ax, result, n)
        ax.set(xlim=(0, LEADS), ylim=(0, 1.05 * ax.get_ylim()[1]))
    style.legend_below(fig, axes[2])
    return fig


def error_against_cost(result: Result) -> Figure:
    """The analysis errors against the measured cost, with no SSH and all of it too."""
    fig, axes = _three_panels("Cost (% of the forecast's)")
    for n, ax in enumerate(axes):
        for strategy, look in LOOKS.items():
            keys = scores.family(result, strategy)
            costs = [scores.cost_percent(result["runs"][key]) for key in keys]
            ax.loglog(costs, _final_errors(result, keys, n), clip_on=False, **look)
        ax.set(gid="timing")
        ax.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        ax.yaxis.set_major_formatter("{x:g}")
        ax.set_xticks([1, 3, 10, 30], labels=[1, 3, 10, 30])
        ax.minorticks_off()
    style.legend_below(fig, axes[0])
    return fig


def real_eddies(real: Result) -> Figure:
    """The eddies of a real map: the world, a close view, and the recall against amplitude."""
    fig, axes = plt.subplot_mosaic("aa;bc", figsize=(style.WIDTH, 7.0), height_ratios=[1.25, 1])
    _world(axes["a"], real["sea"], real["ours"]["one"])
    image = _south_of_africa(axes["b"], real)
    fig.colorbar(image, label="Absolute dynamic topography (m)", location="bottom", shrink=0.9)
    _recall(axes["c"], real)
    return fig


def _three_panels(xlabel: str) -> tuple[Figure, Any]:
    fig, axes = plt.subplots(1, 3, figsize=(style.WIDTH, 3.3))
    for ax, letter, label in zip(axes, "abc", LABELS, strict=True):
        ax.set(title=f"({letter}) {label}", xlabel=xlabel)
    axes[0].set_ylabel("Rms error")
    return fig, axes


def _climatology(ax: Axes, result: Result, field: int) -> None:
    level = UNITS[field] * result["climate"][:, field].mean()
    ax.axhline(level, color="k", lw=0.9, label="Climatology")


def _final_errors(result: Result, keys: list[tuple], field: int) -> list[float]:
    return [UNITS[field] * scores.final_error(result, key)[field] for key in keys]


def _world(ax: Axes, sea: Result, eddies: Result) -> None:
    blank = np.where(sea["values"], 0, np.nan)
    ax.pcolormesh(sea["longitude"], sea["latitude"], blank, cmap="Greys", vmin=0, vmax=1)
    for sign, label, colour in ((1, "Anticyclonic", style.RED), (-1, "Cyclonic", style.BLUE)):
        x, y, amplitude = (
            eddies[name][eddies["sign"] == sign] for name in ("longitude", "latitude", "amplitude")
        )
        ax.scatter(x, y, 30 * amplitude, colour, lw=0, label=label)
    style.as_map(ax, 0)
    title = "(a) One threshold; area shows amplitude"
    ax.set(title=title, ylim=(-75, 75), xticks=range(0, 361, 60))
    ax.legend(loc="upper left", bbox_to_anchor=(0.12, 0.98), fontsize=8, frameon=True)


def _south_of_africa(ax: Axes, real: Result) -> Any:
    x, y, adt = (real["south_of_africa"][name] for name in ("longitude", "latitude", "values"))
    image = style.show(ax, x, y, adt, (-0.5, 2), "(b) Repeated thresholds", cmap="GnBu")
    theirs, ours = real["reference"], real["ours"]["repeated"]
    ax.plot(theirs["longitude"], theirs["latitude"], ls="", marker="o", mfc="none", color="k", ms=7)
    ax.plot(ours["longitude"], ours["latitude"], ls="", marker="+", color=style.RED, ms=6)
    style.as_map(ax, -39)
    ax.set(xlim=(5, 35), ylim=(-48, -30), yticks=range(-45, -29, 5))
    return image


def _recall(ax: Axes, real: Result) -> None:
    group = np.digitize(100 * real["reference"]["amplitude"], [0, 1, 2, 4, 8, 16, 200]) - 1
    for name, marker, colour in (("one", "o", "k"), ("repeated", "s", style.GREEN)):
        share = np.bincount(group, real["ours"][name]["matched"]) / np.bincount(group)
        ax.plot(share, marker=marker, label=CENSUSES[name], color=colour)
    ax.set_xticks(range(6), labels=["< 1", "1–2", "2–4", "4–8", "8–16", "> 16"])
    ax.set(title="(c) Recall", xlabel="Amplitude in py-eddy-tracker (cm)")
    ax.set(ylabel="Share found", ylim=(0, 1.15))
    ax.legend(loc="upper left", fontsize=8)
