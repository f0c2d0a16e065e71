"""What a notebook talks to: it runs experiments, and shows their numbers and figures.

Prose that quotes a run is the Markdown *output* of a cell whose code is hidden. So it reads the
same in the built book, in JupyterLab and in papermill's copy, and a rerun shows its own numbers.
"""

import base64
import inspect
import io
import json
import os
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from IPython.display import display
from matplotlib.figure import Figure

from eddybook import progress
from eddybook.book import claims, notebooks, outputs, parameters, stored, tables
from eddybook.book.cache import Cache, load
from eddybook.book.code_hash import pin_library
from eddybook.book.figure_data import save_figure
from eddybook.book.fingerprint import recipe_of
from eddybook.book.gif import as_gif
from eddybook.diagnostics.skill import rms
from eddybook.errors import EddybookError
from eddybook.experiment import Result
from eddybook.shipped import project_root
from eddybook.style import Film, use_style


class Page:
    """One run of one notebook. Outside `eddybook build` it writes nothing but its cache."""

    def __init__(self, study: str, profile: str, seed: int) -> None:
        parameters.check_run(profile, seed)
        warnings = parameters.check(study, vars(sys.modules["__main__"]))
        pin_library()
        use_style()
        self.study, self.profile, self.seed = study, profile, seed
        self._build = build = json.loads(os.environ.get(notebooks.SETTINGS, "{}"))
        home = Path.cwd() if project_root().name == "_bundle" else project_root()
        folder = Path(build.get("cache", home / "_build" / "cache")) / study
        self._cache = Cache(build.get("jobs"), build.get("scheduler"), folder=folder)
        progress.show_in(build.get("progress", progress.where()))
        self._code_hash = notebooks.code_hash(study)
        self._was_stored: dict[str, bool] = {}
        self._has_scale = notebooks.requests(study) is not None
        self._status = display(_markdown(self._provenance()), raw=True, display_id=True)
        for warning in warnings:
            self.say(f"**Warning:** {warning}.")
            os.write(2, f"warning: {warning}\n".encode())  # which reaches papermill's terminal too

    def run(self, experiment: Callable[..., Result], settings: object) -> Result:
        """An experiment's result for this seed. A study's lesson and report share one run."""
        path = self._cache.path(experiment, settings, self.seed)
        recipe, fresh = recipe_of(experiment, settings, self.seed), self._build.get("fresh", False)
        result = None if fresh else load(stored.folder(self.study) / path.name)
        self._was_stored[path.name] = result is not None
        if result is None and (result := load(path)) is None:
            outlook = "as a short run: the chapter takes about a minute"
            if self.profile == "paper":
                outlook = stored.forecast(self.study, recipe, fresh) if recipe else "at paper scale"
            name = path.name.rpartition("-")[0]
            progress.say(f"  computing {name} {outlook}")
            result = self._cache.run(experiment, settings, self.seed)
        if self._build and recipe:
            with open(self._build["used"], "a", encoding="utf-8") as used:
                print(json.dumps(recipe), file=used)
        if self._status is not None:  # it is None outside IPython
            self._status.update(_markdown(self._provenance()), raw=True)
        return result

    def _provenance(self) -> str:
        """The note at the top of the page, on how its results were made."""
        kept, count = sum(self._was_stored.values()), len(self._was_stored)
        if not self._has_scale:
            note = f"Everything here was computed by running this page, with seed {self.seed}."
            short = " In this `quick` book, the lessons are short runs under text for paper scale."
            return f"*{note}{short * (self.profile == 'quick')}*"
        if self.profile == "quick":
            return (
                f"**This is a short run**, computed with the `quick` profile and seed {self.seed}. "
                "The text describes paper scale, so some figures and verdicts here may not bear it "
                'out. `make book`, or `profile = "paper"`, gives the run that it describes.'
            )
        if not kept:
            source = "were computed on the machine that ran this page"
        elif kept == count:
            source = "were stored with the book, for this very code, and this page drew them"
        else:
            source = f"were partly stored with the book: {count - kept} of {count} were computed"
        return f"*Paper scale, seed {self.seed}. The costly experiments' results {source}.*"

    def say(self, text: str) -> None:
        """Show Markdown. Make it an f-string, so that its numbers come from the run."""
        display(_markdown(text), raw=True)

    def answer(self, text: str) -> None:
        """Like `say`, for an exercise's answer, which stays folded until it is asked for."""
        text = f"{outputs.FOLD[0]}\n\n{inspect.cleandoc(text)}\n\n{outputs.FOLD[1]}"
        display(_markdown(text), raw=True)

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
        self._show("image/png", self._kept(name, figure, turbulent), alt, caption)
        plt.close(figure)

    def animation(
        self, name: str, film: Film, *, alt: str, caption: str, turbulent: bool = False
    ) -> None:
        """The same for a moving picture, which is a GIF. Its middle frame is what is checked."""
        film.draw(film.frames // 2)
        self._kept(name, film.figure, turbulent)
        self._show("image/gif", as_gif(film), alt, caption)
        plt.close(film.figure)

    def _kept(self, name: str, figure: Figure, turbulent: bool) -> bytes:
        picture = io.BytesIO()
        figure.savefig(picture, format="png", metadata={"Software": None})
        if self._build:
            save_figure(figure, picture.getvalue(), Path(self._build["figures"]) / name, turbulent)
        return picture.getvalue()

    def _show(self, kind: str, picture: bytes, alt: str, caption: str) -> None:
        data = {kind: base64.b64encode(picture).decode(), "text/plain": alt}
        display(data, raw=True, metadata={kind: {"alt": alt}})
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


def _markdown(text: str) -> dict[str, str]:
    return dict.fromkeys(("text/markdown", "text/plain"), inspect.cleandoc(text))
