"""Costly results, kept on disk as plain arrays against everything that could change them."""

import json
import time
import zipfile
import zlib
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from eddybook.book.fingerprint import fingerprint, result_key
from eddybook.errors import EddybookError
from eddybook.experiment import Result, Workers
from eddybook.io.writer import atomic


@dataclass(frozen=True, kw_only=True)
class Cache(Workers):
    """Workers that keep experiments' results in `folder`, and their bulkier steps below it."""

    folder: Path

    def path(self, experiment: Callable[..., Result], settings: object, seed: int) -> Path:
        """Where an experiment's result is kept. Beside it, `.seconds` says how long it took."""
        return self.folder / f"{_name(experiment)}-{result_key(experiment, settings, seed)}.npz"

    def run(self, experiment: Callable[..., Result], settings: object, seed: int) -> Result:
        """The experiment's result, which is computed only if it is not there."""
        path, start = self.path(experiment, settings, seed), time.monotonic()
        if (found := load(path)) is not None:
            return found
        result = save(path, experiment(settings, np.random.default_rng(seed), self), packed=True)
        path.with_suffix(".seconds").write_text(f"{time.monotonic() - start:.0f}\n")
        return result

    def steps(
        self, function: Callable[..., Result], cases: Iterable[tuple], label: str
    ) -> list[Result]:
        """`function(*case)` for each case. Those not yet there run in parallel."""
        cases = list(cases)
        paths = [_path(self.folder / "steps", function, *case) for case in cases]
        found = {path: result for path in paths if (result := load(path)) is not None}
        missing = {path: case for path, case in zip(paths, cases, strict=True) if path not in found}
        fresh = self._each(function, list(missing.values()), label) if missing else ()
        for result, path in zip(fresh, missing, strict=True):
            found[path] = save(path, result, packed=False)
        return [found[path] for path in paths]


def _name(function: Callable[..., Result]) -> str:
    return getattr(function, "__name__", "result").strip("<>")


def _path(folder: Path, function: Callable[..., Result], *arguments: object) -> Path:
    return folder / f"{_name(function)}-{fingerprint((function, arguments))[:24]}.npz"


def save(path: Path, result: Result, packed: bool) -> Result:
    """Store a result, each array under its keys in JSON, and return it as `load` will."""
    arrays: dict[str, Any] = dict(_flattened(result, ()))
    path.parent.mkdir(parents=True, exist_ok=True)
    with atomic(path) as draft, draft.open("wb") as file:
        (np.savez_compressed if packed else np.savez)(file, **arrays)
    return _nested(arrays.items())


def load(path: Path) -> Result | None:
    """A stored result; None if it is absent or unreadable, and so must be computed."""
    try:
        with path.open("rb") as file, np.load(file, allow_pickle=False) as arrays:
            return _nested(arrays.items())
    except (OSError, EOFError, ValueError, zipfile.BadZipFile, zlib.error):
        return None


def _flattened(value: Any, keys: tuple) -> Iterator[tuple[str, np.ndarray]]:
    if isinstance(value, dict):
        for key, part in value.items():
            yield from _flattened(part, (*keys, key))
        return
    array = np.asarray(value)
    if array.dtype.hasobject or not keys:
        raise EddybookError(
            f"a result must be a dictionary of plain arrays; {list(keys) or 'this'} is a "
            f"{type(value).__name__}"
        )
    yield json.dumps(keys, default=np.generic.item), array


def _nested(arrays: Iterable[tuple[str, np.ndarray]]) -> Result:
    result: Result = {}
    for name, array in arrays:
        *outer, last = _tuples(json.loads(name))
        level = result
        for key in outer:
            level = level.setdefault(key, {})
        level[last] = array if array.ndim else array[()]
    return result


def _tuples(key: Any) -> Any:
    return tuple(map(_tuples, key)) if isinstance(key, list) else key
