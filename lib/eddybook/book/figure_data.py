"""What a figure shows: its panels, labels and plotted arrays, read back from matplotlib."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib import collections, contour, quiver
from matplotlib.axes import Axes
from matplotlib.colors import to_hex
from matplotlib.container import BarContainer
from matplotlib.figure import Figure

SKETCH_BLOCKS = 16


def save_figure(figure: Figure, png: bytes, path: Path, turbulent: bool) -> None:
    """Write the picture, the plotted arrays (.npz), and the summary that is checked (.json)."""
    layout = [f"title {figure.get_suptitle()!r}"]
    layout += [f"legend {[t.get_text() for t in legend.get_texts()]}" for legend in figure.legends]
    arrays: dict[str, Any] = {}
    summaries = {}
    for n, ax in enumerate(figure.axes, 1):
        layout += [f"panel {n}: {line}" for line in _labels(ax)]
        if ax.get_label() == "<colorbar>":
            continue
        for m, (description, parts) in enumerate(_artists(ax), 1):
            layout.append(f"panel {n} item {m}: {description}")
            for part, values in parts.items():
                key = f"panel {n} item {m} {part}"
                arrays[key] = np.ma.filled(np.ma.asarray(values, float), np.nan)
                if part == "x" and ax.get_gid() == "timing":  # depends on the machine
                    continue
                logarithmic = {"x": ax.get_xscale(), "y": ax.get_yscale()}.get(part) == "log"
                summaries[key] = summarise(arrays[key], logarithmic)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.with_suffix(".png").write_bytes(png)
    np.savez_compressed(path.with_suffix(".npz"), **arrays)
    summary = {"turbulent": turbulent, "layout": layout, "arrays": summaries}
    path.with_suffix(".json").write_text(json.dumps(summary), encoding="utf-8")


def summarise(values: np.ndarray, logarithmic: bool = False) -> dict[str, list[float]]:
    """Statistics that survive turbulence, and a sketch of block means that does not."""
    if logarithmic:
        values = np.log10(np.where(values > 0, values, np.nan))
    values = np.atleast_1d(values)
    known = np.isfinite(values)
    if not known.any():
        return {"statistics": [0.0] * 3, "sketch": [0.0] * SKETCH_BLOCKS}
    anomaly = np.where(known, values - values[known].mean(), 0)
    ramp = np.linspace(-1, 1, len(values)).reshape(-1, *[1] * (values.ndim - 1))
    statistics = [values[known].mean(), values[known].std(), (anomaly * ramp).sum() / known.sum()]
    blocks = np.array_split(np.where(known, values, 0).ravel(), SKETCH_BLOCKS)
    sketch = [block.mean() if block.size else 0.0 for block in blocks]
    return {
        "statistics": [float(f"{value:.6g}") for value in statistics],
        "sketch": [float(f"{value:.6g}") for value in sketch],
    }


def _labels(ax: Axes) -> Iterator[str]:
    yield f"title {ax.get_title('left') + ax.get_title('center')!r}"
    for name, axis in (("x", ax.xaxis), ("y", ax.yaxis)):
        direction = ", reversed" if axis.get_inverted() else ""
        yield f"{name} axis {axis.get_label_text()!r}, {axis.get_scale()}{direction}"
    if legend := ax.get_legend():
        yield f"legend {[text.get_text() for text in legend.get_texts()]}"


def _name(artist: Any) -> str:
    label = str(artist.get_label() or "_")
    return "" if label.startswith("_") else f" {label!r}"


def _artists(ax: Axes) -> Iterator[tuple[str, dict[str, Any]]]:
    for line in ax.lines:
        style = f"{to_hex(line.get_color())} {line.get_linestyle()} {line.get_marker()}"
        x, y = np.asarray(line.get_xydata()).T
        yield f"curve{_name(line)} {style}", {"x": x, "y": y}
    for item in [*ax.images, *ax.collections]:
        yield _coloured(item)
    for bars in ax.containers:
        if isinstance(bars, BarContainer):
            yield f"bars{_name(bars)}", {"height": bars.datavalues}


def _coloured(item: Any) -> tuple[str, dict[str, Any]]:
    description, parts = type(item).__name__ + _name(item), {}
    if isinstance(item, quiver.Quiver):
        parts = {"u": item.U, "v": item.V}
    elif isinstance(item, collections.PathCollection):
        parts = dict(zip("xy", np.asarray(item.get_offsets()).T, strict=True))
    elif isinstance(
        item, collections.PolyCollection | collections.LineCollection | contour.ContourSet
    ):
        points = np.concatenate([np.empty((0, 2)), *(path.vertices for path in item.get_paths())])
        parts = {"x": points[:, 0], "y": points[:, 1]}
    if item.get_array() is not None:
        description += f" in {item.get_cmap().name}, {type(item.norm).__name__}"
        parts |= {"values": item.get_array(), "colour limits": item.get_clim()}
    return description, parts
