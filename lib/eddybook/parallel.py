"""Independent pieces of work, spread over workers without changing their results."""

import contextlib
import os
import threading
from collections import deque
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import ThreadPoolExecutor
from multiprocessing import parent_process
from typing import Any, TypeVar

from threadpoolctl import threadpool_limits

from eddybook.cluster import Cluster
from eddybook.errors import InputError

Item = TypeVar("Item")
Result = TypeVar("Result")


def available_cores() -> int:
    """The cores that this process may use."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def spare_cores() -> int:
    """The cores that one piece of work may spread over: one, if it is itself on a worker."""
    if threading.current_thread() is not threading.main_thread() or parent_process() is not None:
        return 1
    limit = os.environ.get("OMP_NUM_THREADS", "")  # how batch systems say it
    return min(available_cores(), int(limit) if limit.isdigit() and int(limit) else 2**16)


class _Threads:
    """Local workers. The kernels release the GIL, so threads are enough."""

    def __init__(self, jobs: int | None) -> None:
        self.jobs = available_cores() if jobs is None else jobs
        if self.jobs < 1:
            raise InputError(f"jobs must be 1 or more, not {jobs}")
        self.pool = ThreadPoolExecutor(self.jobs)

    def workers(self) -> int:
        return self.jobs

    def submit(self, function: Callable[[Any], Any], item: Any) -> Callable[[], Any]:
        return self.pool.submit(function, item).result

    def close(self) -> None:
        self.pool.shutdown(wait=False, cancel_futures=True)


def parallel_map(
    function: Callable[[Item], Result],
    items: Iterable[Item],
    jobs: int | None = None,
    scheduler: str | None = None,
    all_at_once: bool = False,
) -> Generator[Result, None, None]:
    """Yield `function(item)` in order, from `jobs` threads or from a Dask scheduler's workers.

    Items are drawn only a little ahead of the results, and in the caller's thread, so they may be
    read lazily from a file that the workers cannot see. With `all_at_once`, local threads get them
    all at the start, so that a slow item leaves no core idle behind it.
    """
    pending: deque[Callable[[], Result]] = deque()
    pool: _Threads | Cluster = _Threads(jobs) if scheduler is None else Cluster(scheduler)
    # One BLAS thread each: no oversubscription, and the same rounding for any `jobs`.
    with contextlib.closing(pool), threadpool_limits(1):
        for item in items:
            pending.append(pool.submit(function, item))
            if len(pending) > 2 * pool.workers() and not (all_at_once and scheduler is None):
                yield pending.popleft()()
        while pending:
            yield pending.popleft()()
