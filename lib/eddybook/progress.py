"""Bars that say how far long work has got, and how long is left. They are off unless asked for."""

import contextlib
import itertools
import sys
import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, Literal, TypeVar

from tqdm import tqdm

Item = TypeVar("Item")
Place = Literal["terminal", "notebook", "log"]

FORMAT = "  {desc}: {percentage:3.0f}% |{bar:20}| {n}/{total}, {elapsed} gone, {remaining} left"
# The seconds before a bar first shows, and between its changes.
PACE = {"terminal": (1.0, 0.2), "notebook": (1.0, 0.5), "log": (5.0, 10.0)}

_place: Place | None = None  # not a context variable, since worker threads must see it too
tqdm.set_lock(threading.RLock())  # its own lock would start a helper process


@contextlib.contextmanager
def show_progress() -> Iterator[None]:
    """Within this `with` block, long work shows a bar with the time that is left.

    The bar is redrawn in a terminal or a notebook. A pipe or a log gets a plain line now and then.
    """
    before = show_in(where())
    try:
        yield
    finally:
        show_in(before)


def where() -> Place:
    """What kind of place standard error leads to."""
    if type(sys.stderr).__module__.startswith("ipykernel"):
        return "notebook"
    return "terminal" if sys.stderr is not None and sys.stderr.isatty() else "log"


def show_in(place: Place | None) -> Place | None:
    """Draw bars from now on for this kind of place, or for None not at all. Give the old choice."""
    global _place
    before, _place = _place, place
    return before


def say(line: str) -> None:
    """Write a line to standard error, above any bars."""
    tqdm.write(line, sys.stderr)
    sys.stderr.flush()


def progress(items: Iterable[Item], total: int, label: str) -> Iterator[Item]:
    """The first `total` items, each counted as done when it arrives."""
    with _bar(total, label) as count:
        for item in itertools.islice(items, total):
            count()
            yield item


def steps(work: Sequence[Item], label: str) -> Iterator[Item]:
    """Pieces of work to be done, each counted as done when the next is asked for."""
    with _bar(len(work), label) as count:
        for piece in work:
            yield piece
            count()


@contextlib.contextmanager
def _bar(total: int, label: str) -> Iterator[Callable[[], None]]:
    """A function that counts one piece as done."""
    if _place is None or total < 2 or not label:
        yield lambda: None
        return
    delay, interval = PACE[_place]
    kind = {"terminal": tqdm, "notebook": _InNotebook, "log": _InLog}[_place]
    options = {"delay": delay, "mininterval": interval, "miniters": 1, "smoothing": 0}
    with kind(total=total, desc=label, bar_format=FORMAT, leave=False, **options) as bar:

        def count() -> None:
            bar.update()
            if bar.n == total:  # the caller may never ask for more
                bar.close()

        yield count


class _InLog(tqdm):
    """Whole lines, with no control characters."""

    def display(self, msg: str | None = None, pos: int | None = None) -> bool:
        if msg != "" and self.n < self.total:  # an empty message asks for the bar to be wiped
            text = self.format_meter(**self.format_dict | {"ascii": " #", "ncols": None})
            self.fp.write(text + "\n")
            self.fp.flush()
        return False

    def clear(self, nolock: bool = False) -> None:
        """A line that is written stays."""

    def refresh(self, nolock: bool = False, lock_args: Any = None) -> None:
        """Only a step, and not a message above it, brings a new line."""
        if not nolock:
            self.display()


class _InNotebook(_InLog):
    """An output that is rewritten. Unlike tqdm's own, it needs no widgets."""

    output: Any = None

    def display(self, msg: str | None = None, pos: int | None = None) -> bool:
        from IPython.display import display

        shown = {"text/plain": str(self) if msg is None else msg}
        if self.output is None:
            self.output = display(shown, raw=True, display_id=True)
        else:
            self.output.update(shown, raw=True)
        return False
