"""Remake the picture that opens the book and the README: python scripts/cover.py"""

import matplotlib.pyplot as plt
from eddybook import style
from eddybook.diagnostics import flow
from eddybook.shipped import load_shipped, project_root
from eddybook.studies.vortex_assimilation.ocean import OCEAN_DEL8


def main() -> None:
    psi = flow.resample(load_shipped("state_weiss_grooms_del8").psi.values[0], 768, 768)
    grid = type(OCEAN_DEL8.grid)(768, 768, 1.0, 1.0)
    samples = psi[16::32, 16::32]
    panels = {
        "What an altimeter sees: the height, here and there": (samples, 2.5 * psi.std()),
        "What the ocean is doing: its vorticity": (
            -(spin := flow.vorticity(psi, grid)),
            3 * spin.std(),
        ),
    }
    style.use_style()
    figure, axes = plt.subplots(1, 2, figsize=(10, 5.25))
    for ax, (title, (field, limit)) in zip(axes, panels.items(), strict=True):
        ax.imshow(field, cmap=style.SIGNED, vmin=-limit, vmax=limit, origin="lower")
        ax.set_title(title, fontsize=12)
        ax.axis("off")
    path = project_root() / "docs" / "_static" / "cover.jpg"
    figure.savefig(path, dpi=140, pil_kwargs={"quality": 85})


if __name__ == "__main__":
    main()
