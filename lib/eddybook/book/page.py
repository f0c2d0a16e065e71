"""What a notebook talks to: it runs experiments, and shows their numbers and figures.

Prose that quotes a run is the Markdown *output* of a cell whose code is hidden. So it reads the
same in the built book, in JupyterLab and in papermill's copy, and a rerun shows its own numbers.
"""

import base64
import inspect
import io
import json
import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from IPython.display import display
from matplotlib.figure import Figure

from eddybook.book import claims, notebooks, outputs, tables
from eddybook.book.cache import Cache
from eddybook.book.code_hash import pin_library
from eddybook.book.figure_data import save_figure
from eddybook.diagnostics.skill import rms
from eddybook.errors import EddybookError, InputError
from eddybook.experiment import Result
from eddybook.shipped import project_root
from eddybook.style import use_style


class Page:
    """One run of one notebook. Outside `eddybook build` it writes nothing but its cache."""

    def __init__(self, study: str, profile: str, seed: int) -> None:
        if profile not in ("quick", "paper"):
            raise InputError(f"profile must be 'quick' or 'paper', not {profile!r}")
        pin_library()
        use_style()
        self.study, self.profile, self.seed = study, profile, seed
        self._build = build = json.loads(os.environ.get(notebooks.SETTINGS, "{}"))
        home = Path.cwd() if project_root().name == "_bundle" else project_root()
        folder = Path(build.get("cache", home / "_build" / "cache")) / study
        self._cache = Cache(build.get("jobs"), build.get("scheduler"), folder=folder)
        self._code_hash = notebooks.code_hash(study)
        self.say(f"*This page was made with the `{profile}` profile and seed {seed}.*")

    def run(self, experiment: Callable[..., Result], settings: object) -> Result:
        """An experiment's result for this seed. A study's lesson and report share one run."""
        return self._cache.run(experiment, settings, self.seed)

    def say(self, text: str) -> None:
        """Show Markdown. Make it an f-string, so that its numbers come from the run."""
        text = inspect.cleandoc(text)
        display({"text/markdown": text, "text/plain": text}, raw=True)

    def recorded(self, id: str) -> str:
        """The value of a claim, a finding or READING/ID at paper scale; marked if it is stale."""
        if (row := claims.recorded_row(id)) is None:
            return "(not yet recorded)"
        mark = f'\u00a0<abbr title="{claims.CHANGED}">†</abbr>'
        stale = row["code_hash"] != self._code_hash
        return tables.number(row["value"], row["error"]) + mark * stale

    def figure(
        self, name: str, figure: Figure, *, alt: str, caption: str, turbulent: bool = False
    ) -> None:
        """Show a figure and its caption. A build also saves it, for `eddybook check`.

        `turbulent` says that rounding errors can change it, so that only statistics are checked.
        """
        picture = io.BytesIO()
        figure.savefig(picture, format="png", metadata={"Software": None})
        if self._build:
            save_figure(figure, picture.getvalue(), Path(self._build["figures"]) / name, turbulent)
        plt.close(figure)
        data = {"image/png": base64.b64encode(picture.getvalue()).decode(), "text/plain": alt}
        display(data, raw=True, metadata={"image/png": {"alt": alt}})
        self.say(caption)

    def tab(self, title: str) -> None:
        """In the book, put what this cell shows from here on in a tab. In Jupyter, head it."""
        display({"text/markdown": f"**{title}**", "text/plain": outputs.TAB + title}, raw=True)

    def agrees(self, what: str, ours: Any, library: Any, tolerance: float) -> None:
        """Say how far the page's own code is from the library's, as a share of the latter's rms.

        Beyond `tolerance` a build fails. A reader who has changed that code is only told.
        """
        ours, library = np.broadcast_arrays(ours, library)
        known = np.isfinite(library)
        apart = np.sqrt(np.mean(np.abs(ours - library)[known] ** 2)) / rms(np.abs(library))
        if apart <= tolerance:
            size = "rounding" if apart < 1e-6 else f"{100 * apart:.2g}%"
            self.say(f"*Checked: {what} agrees with the library's, to {size}.*")
            return
        message = f"{what} differs from the library's by {100 * apart:.2g}%"
        if self._build:
            raise EddybookError(message)
        self.say(f"**Here {message}.** The experiments below use the library's.")
