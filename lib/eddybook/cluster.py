"""Running work on an existing Dask cluster."""

import json
import logging
import os
import warnings
from collections.abc import Callable
from concurrent.futures import CancelledError
from pathlib import Path
from typing import Any

from threadpoolctl import threadpool_limits

from eddybook.errors import EddybookError, InputError

log = logging.getLogger("eddybook")

CONNECT_SECONDS = 10


def _with_one_thread(function: Callable[[Any], Any], item: Any) -> Any:
    threadpool_limits(1)  # as on local workers, so that the rounding is the same
    return function(item)


def _address_in(scheduler: str) -> str:
    """The address itself, or that in a scheduler file. Dask would wait for a missing file."""
    path = Path(text := os.fspath(scheduler)).expanduser()
    if "://" in text or not (path.is_file() or path.suffix == ".json" or "/" in text):
        return text
    if not path.is_file():
        raise InputError(f"there is no scheduler file {path}; has the scheduler started?")
    try:
        return str(json.loads(path.read_text(encoding="utf-8"))["address"])
    except (ValueError, KeyError, TypeError) as error:
        raise InputError(f"{path} is not a Dask scheduler file: it gives no address") from error


class Cluster:
    """A connection to a scheduler. Dask reruns a lost worker's tasks on the others."""

    def __init__(self, address: str) -> None:
        try:
            import distributed
        except ImportError as error:
            raise EddybookError(
                "--scheduler needs the extra 'cluster'; install eddybook again with [cluster] "
                "after its path, as in pip install '.[cluster]'"
            ) from error
        self.address = address
        self.lost = (OSError, CancelledError, distributed.KilledWorker)
        try:
            self.client = distributed.Client(
                _address_in(address), timeout=CONNECT_SECONDS, set_as_default=False
            )
        except InputError:
            raise
        except (OSError, ValueError, TypeError, RuntimeError) as error:
            cause = str(error).partition("\n")[0]
            raise InputError(f"cannot reach a Dask scheduler at {address} ({cause})") from error
        if not self.client.nthreads():
            log.warning("the scheduler at %s has no workers yet; waiting for one", address)

    def workers(self) -> int:
        """How many tasks can run at once just now."""
        return self._ask(lambda: max(1, sum(self.client.nthreads().values())))

    def submit(self, function: Callable[[Any], Any], item: Any) -> Callable[[], Any]:
        """Start `function(item)`. Calling what is returned waits for the result."""
        with warnings.catch_warnings():
            # The data go inside the task on purpose: scattered data would die with their worker.
            warnings.filterwarnings("ignore", "Sending large graph")
            future = self._ask(
                lambda: self.client.submit(_with_one_thread, function, item, pure=False)
            )
        return lambda: self._ask(future.result)

    def close(self) -> None:
        """Drop any unfinished tasks, and leave the cluster running."""
        self.client.close()

    def _ask(self, request: Callable[[], Any]) -> Any:
        try:
            return request()
        except Exception as error:
            if isinstance(error, EddybookError | MemoryError):
                raise
            if (
                not isinstance(error, self.lost)
                and self.client.status == "running"
                and "eddybook" not in str(error)
            ):
                raise
            cause = str(error).partition("\n")[0][:200] or type(error).__name__
            raise EddybookError(
                f"the cluster at {self.address} failed ({cause}); its scheduler and workers need "
                "this version of eddybook, and enough memory"
            ) from error
