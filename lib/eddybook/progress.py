"""Progress of long runs, on standard error, which the built pages leave out."""

import itertools
import sys
import time
from collections.abc import Iterable, Iterator
from typing import TypeVar

Item = TypeVar("Item")
QUIET_SECONDS = 10.0


def progress(items: Iterable[Item], total: int, label: str) -> Iterator[Item]:
    """The first `total` items, with a line now and then to say how far they have got."""
    start = last = time.monotonic()
    for done, item in enumerate(itertools.islice(items, total), 1):
        now = time.monotonic()
        if now - last > QUIET_SECONDS:
            last = now
            print(f"  {label}: {done} of {total}, {now - start:.0f} s", file=sys.stderr, flush=True)
        yield item
