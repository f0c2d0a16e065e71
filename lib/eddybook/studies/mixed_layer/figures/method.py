"""The model, the filter and its data: the paper's Figs. 1 to 6."""

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from eddybook import style
from eddybook.earth import DAY
from eddybook.experiment import Result
from eddybook.studies.mixed_layer import region
from eddybook.studies.mixed_layer.climate import LATITUDE, LONGITUDE
from eddybook.studies.mixed_layer.figures import panels


def problem() -> Figure:
    """February's real SST and net flux."""
    fig, axes = style.panels("Seen: the temperature", "Wanted: the flux", height=3.4, sharey=True)
    looks = (("sst", (4, 21), "SST (°C)"), ("net_flux", 400, "Net flux into the ocean (W m⁻²)"))
    sea = region.climate().field("relief") < 0
    for ax, (name, limit, label) in zip(axes, looks, strict=True):
        field = np.where(sea, region.climate().field(name)[1], np.nan)
        image = style.show(ax, LONGITUDE, LATITUDE, field, limit, ax.get_title("left"))
        style.as_map(ax, panels.MIDDLE_LATITUDE)
        ax.set(xticks=range(285, 306, 5), yticks=range(34, 43, 4))
        fig.colorbar(image, label=label, location="bottom", shrink=0.8, extend="both")
    return fig


def grid() -> Figure:
    """Fig. 1: the model's cells, over the relief."""
    fig, ax = plt.subplots(figsize=(6.4, 4.3))
    relief, model = region.climate().data.relief, region.model()
    east, north = relief.etopo_longitude, relief.etopo_latitude
    ax.pcolormesh(east, north, relief.where(relief < 0) * 0, cmap="Greys", vmin=0, vmax=1)
    isobaths = [200, 2000, 4000]
    lines = ax.contour(east, north, -relief, isobaths, colors="k", linewidths=[0.6, 1.4, 0.6])
    ax.clabel(lines, fmt="%d m", fontsize=8)
    cells = np.meshgrid(LONGITUDE, LATITUDE)
    for mask, colour, label in (
        (model.interior, style.BLUE, "Interior cells"),
        (model.wet & ~model.interior, style.RED, "Boundary cells"),
    ):
        ax.plot(cells[0][mask], cells[1][mask], "o", ms=2.5, color=colour, label=label)
    style.as_map(ax, panels.MIDDLE_LATITUDE)
    ax.set(xlim=(282, 307), ylim=(31.5, 45))
    style.legend_below(fig, ax)
    return fig


def free_cycles(free_run: Result) -> Figure:
    """Fig. 2: the annual cycles of depth and temperature, with no SST data."""
    fig, axes = plt.subplots(1, 2, figsize=(style.WIDTH, 3.3))
    labels = {"mld": ("(a)", "Depth (m)"), "sst": ("(b)", "Temperature (°C)")}
    for ax, (name, (title, label)) in zip(axes, labels.items(), strict=True):
        mean, spread = free_run[name]["mean"], free_run[name]["spread"]
        ax.fill_between(range(12), mean - spread, mean + spread, color=style.BLUE, alpha=0.2, lw=0)
        ax.plot(mean, color=style.BLUE, label="Model, with its standard deviation")
        ax.plot(free_run[name]["climatology"], "k--", lw=1, label="Real climatology")
        panels.label_months(ax)
        ax.set(title=title, ylabel=label)
    axes[0].set_ylim(260, 0)
    style.legend_below(fig, axes[0])
    return fig


def flowchart() -> Figure:
    """Fig. 3: one week of the filter."""
    fig, ax = plt.subplots(figsize=(style.WIDTH, 2.7))
    boxes = [
        (0, 1, "Run the model\nfor a week"),
        (1, 1, "Compare its tendency\nwith the data's"),
        (2, 1, "Kalman update\nof Q / h (12)"),
        (2, 0, "Rerun the week\nwith the new flux"),
        (1, 0, "Compare its SST\nwith the data"),
        (0, 0, "Kalman update\nof SST (20)"),
    ]
    for (x, y, text), (x_next, y_next, _) in zip(boxes, boxes[1:] + boxes[:1], strict=True):
        colour = "#d6e9f5" if y else "#fae3d1"
        ax.add_patch(Rectangle((x - 0.36, y - 0.3), 0.72, 0.6, fc=colour, ec="k", lw=0.8))
        ax.text(x, y, text, ha="center", va="center")
        dx, dy = 0.36 * (x_next - x), 0.3 * (y_next - y)
        arrow = dict(arrowstyle="-|>", fc="k")
        ax.annotate("", (x_next - dx, y_next - dy), (x + dx, y + dy), arrowprops=arrow)
    ax.text(0.04, 0.5, "next week", va="center", style="italic")
    ax.set(xlim=(-0.45, 2.45), ylim=(-0.35, 1.35))
    ax.axis("off")
    return fig


def sst_error(mapped: Result) -> Figure:
    """Fig. 4: the estimated and the actual error of the SST maps."""
    fig, ax = panels.time_series(height=2.7)
    ax.plot(region.MAP_DATES, mapped["estimated_error"], color=style.BLUE, label="Estimated")
    ax.plot(region.MAP_DATES, mapped["actual_error"], color=style.GREY, lw=1, label="Actual rms")
    ax.set(ylabel="SST error (°C)", ylim=(0, 1.3))
    ax.legend()
    return fig


def tendency_modes(mapped: Result) -> Figure:
    """Fig. 5: the EOFs of the SST's tendency."""
    modes = enumerate(DAY * mapped["tendency_patterns"])
    return panels.maps({f"({'abcd'[n]}) Mode {n + 1}": m for n, m in modes}, 0.1, "°C per day")


def noise_free_test(shown: Result) -> Figure:
    """Fig. 6: the planted flux and its four amplitudes, with their estimates."""
    fig, axes = panels.time_series(3, 6.4)
    flux, amplitudes = shown["flux"], shown["amplitudes"]
    dates = region.DATES[: len(flux["true"])]
    axes[0].plot(dates, flux["true"], "k-", lw=1.2, label="True")
    axes[0].plot(dates, flux["found"], "k--", lw=1.2, label="Estimated")
    axes[0].set(title="(a) Area mean", ylabel=panels.FLUX)
    for mode in range(4):
        ax, colour = axes[1 + mode // 2], (style.BLUE, style.RED)[mode % 2]
        ax.plot(dates, amplitudes["true"][:, mode], color=colour, lw=1.2, label=f"Mode {mode + 1}")
        ax.plot(dates, amplitudes["found"][:, mode], color=colour, lw=1.2, ls="--")
        ax.set(title=f"({'bc'[mode // 2]})", ylabel="Amplitude of Q / h")
    for ax in axes:
        ax.legend(loc="upper left", bbox_to_anchor=(1, 1))
    return fig
