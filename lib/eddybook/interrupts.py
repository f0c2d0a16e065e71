"""Ctrl-C and SIGTERM as a KeyboardInterrupt, raised where the program can unwind."""

import contextlib
import signal
import threading
import traceback
from collections.abc import Iterator
from types import FrameType

RETRY_SECONDS = 0.01


def _in_file_access(frame: FrameType | None) -> bool:
    """An exception here can leave xarray holding a file lock, on which its clean-up then hangs."""
    return frame is not None and any(
        caller.f_globals.get("__name__", "").startswith("xarray.backends")
        for caller, _ in traceback.walk_stack(frame)
    )


@contextlib.contextmanager
def interruptible() -> Iterator[None]:
    """Within this, both signals unwind the stack, so that drafts are removed."""
    retries: list[threading.Timer] = []

    def interrupt(number: int, frame: FrameType | None) -> None:
        if not _in_file_access(frame):
            raise KeyboardInterrupt
        retries.append(threading.Timer(RETRY_SECONDS, signal.raise_signal, [number]))
        retries[-1].start()

    previous = {signal.SIGTERM: signal.signal(signal.SIGTERM, interrupt)}
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:  # a background job ignores it
        previous[signal.SIGINT] = signal.signal(signal.SIGINT, interrupt)
    try:
        yield
    finally:
        for retry in retries:
            retry.cancel()
        for number, handler in previous.items():
            signal.signal(number, handler)
