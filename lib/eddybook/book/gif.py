"""A moving figure as a GIF, which plays in the book and in Jupyter with no script or network."""

import io

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from PIL import Image

from eddybook.style import Film

DOTS_PER_INCH, COLOURS = 100, 128
FRAME_MS, PAUSE_MS = 160, 1500


def as_gif(film: Film) -> bytes:
    """The frames in a loop, which rests at each end."""
    film.figure.set_dpi(DOTS_PER_INCH)
    canvas = FigureCanvasAgg(film.figure)
    canvas.draw()
    film.figure.set_layout_engine("none")  # or the panels would shift as their titles change
    frames = []
    for n in range(film.frames):
        film.draw(n)
        canvas.draw()
        frames.append(np.array(canvas.buffer_rgba())[..., :3])
    # One palette for all the frames, so that colours do not flicker.
    palette = Image.fromarray(np.concatenate(frames[::4])).quantize(COLOURS)
    first, *rest = (
        Image.fromarray(frame).quantize(palette=palette, dither=Image.Dither.NONE)
        for frame in frames
    )
    durations = [PAUSE_MS, *[FRAME_MS] * (film.frames - 2), PAUSE_MS]
    file = io.BytesIO()
    first.save(file, "GIF", save_all=True, append_images=rest, duration=durations, loop=0)
    return file.getvalue()
