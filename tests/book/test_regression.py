import io

import numpy as np
import pytest
from eddybook import Grid, Layers, QGModel
from eddybook.book.figure_data import save_figure
from eddybook.book.regression import compare_folders, write_baselines
from matplotlib.figure import Figure
from PIL import Image

MODEL = QGModel(
    grid=Grid(32, 32, 2 * np.pi, 2 * np.pi),
    layers=Layers((1.0, 1.0), (0.08,), (1.0, -1.0)),
    coriolis=1.0,
    linear_drag=4.0,
    time_step=0.002,
)


def turbulence(seed, nudge=0.0):
    start = MODEL.noise(np.random.default_rng(seed), 0.1)
    return MODEL.run(start + MODEL.noise(np.random.default_rng(99), nudge), 1.0, 50)[10:].values


def draw(folder, psi, turbulent, sign=1, layers=2, limit=3.0, cmap="RdBu_r", width=1.0):
    figure = Figure(figsize=(5, 2))
    left, right = figure.subplots(1, 2)
    left.pcolormesh(sign * psi[-1, 0], vmin=-limit, vmax=limit, cmap=cmap)
    for layer in range(layers):
        right.plot(psi[:, layer].std(axis=(1, 2)), label=f"layer {layer}", lw=width)
    figure.savefig(picture := io.BytesIO(), format="png")
    save_figure(figure, picture.getvalue(), folder / "fig01", turbulent)
    return folder


@pytest.fixture(scope="module")
def runs():
    return [turbulence(seed) for seed in range(5)]


@pytest.fixture(scope="module")
def baseline(runs, tmp_path_factory):
    folders = {}
    for turbulent in (True, False):
        root = tmp_path_factory.mktemp("baseline")
        write_baselines(
            [draw(root / str(n), psi, turbulent) for n, psi in enumerate(runs)], root / "kept"
        )
        folders[turbulent] = root / "kept"
    return folders


def faults(baseline, tmp_path, psi, turbulent, **changes):
    new = draw(tmp_path / "new", psi, turbulent, **changes)
    return " ".join(compare_folders(baseline[turbulent], new, tmp_path / "report", True)["fig01"])


@pytest.mark.parametrize("turbulent", [True, False])
@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"sign": -1}, "item 1 values"),
        ({"layers": 1}, "lost panel 2 item 2"),
        ({"limit": 3.3}, "colour limits"),
        ({"cmap": "RdBu"}, "RdBu,"),
    ],
)
def test_a_fault_is_caught_and_shown(baseline, runs, tmp_path, turbulent, change, message):
    assert message in faults(baseline, tmp_path, runs[0], turbulent, **change)
    assert (
        Image.open(tmp_path / "report" / "fig01.png").width
        == 3 * Image.open(baseline[True] / "fig01.png").width
    )


def test_a_tiny_perturbation_passes_even_though_the_flow_diverges(baseline, runs, tmp_path):
    nudged = turbulence(0, nudge=1e-12)
    assert np.std(nudged[-1] - runs[0][-1]) > 0.3 * np.std(runs[0][-1])
    assert faults(baseline, tmp_path, nudged, True) == ""
    assert "changed" in faults(baseline, tmp_path, nudged, False)


def test_a_wrong_amplitude_leaves_the_turbulent_band(baseline, tmp_path):
    assert "outside" in faults(baseline, tmp_path, 3 * turbulence(7), True)


def test_pixels_count_only_where_the_figure_is_deterministic(baseline, runs, tmp_path):
    assert faults(baseline, tmp_path, runs[0], False) == ""
    assert "picture changed" in faults(baseline, tmp_path, runs[0], False, width=3)
    assert faults(baseline, tmp_path, runs[0], True, width=3) == ""


def test_lost_and_unknown_figures_are_faults(baseline, runs, tmp_path):
    assert compare_folders(baseline[True], tmp_path, tmp_path / "r", True)["fig01"]
    assert compare_folders(tmp_path, draw(tmp_path / "new", runs[0], True), tmp_path / "r", True)[
        "fig01"
    ]
