"""Saying why a command's first run is slow."""

import logging
from contextlib import AbstractContextManager

from numba.core import event

log = logging.getLogger("eddybook")


class _Notice(event.Listener):
    def on_start(self, _: event.Event) -> None:
        log.info("compiling the kernels, which takes up to a minute, and only on their first use")

    def on_end(self, _: event.Event) -> None:
        pass


def announced() -> AbstractContextManager:
    """Within this, a kernel that is not in numba's cache is announced as it is compiled."""
    return event.install_listener("numba:compile", _Notice())
