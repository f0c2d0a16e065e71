"""What the studies' costly experiments have in common.

An experiment is `function(settings, rng, workers) -> Result`. Its result depends on the settings
and the generator alone: `workers` says only where the work is done.
"""

import contextlib
import zlib
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from eddybook.parallel import parallel_map
from eddybook.progress import progress

# Plain arrays and numbers, in nested dictionaries. A key is a word, a number or a tuple of them.
Result = dict[Any, Any]


def stream(rng: np.random.Generator, purpose: str, repeat: int = 0) -> np.random.Generator:
    """Random numbers for one purpose, from `rng`'s seed: the same whatever else has been drawn."""
    seed: Any = rng.bit_generator.seed_seq
    words = [*np.atleast_1d(seed.entropy).tolist(), zlib.crc32(purpose.encode()), repeat]
    return np.random.default_rng(np.random.SeedSequence(words, spawn_key=seed.spawn_key))


def stack(results: Sequence[Result]) -> Result:
    """Like results as one, whose arrays have a new first axis for the repeat."""
    return {
        key: (stack if isinstance(value, dict) else np.array)([one[key] for one in results])
        for key, value in results[0].items()
    }


@dataclass(frozen=True)
class Workers:
    """Local threads, or a Dask cluster."""

    jobs: int | None = None
    scheduler: str | None = None

    def map(self, function: Callable[..., Any], cases: Iterable[tuple], label: str) -> list:
        """`function(*case)` for each case, in parallel."""
        return list(self._each(function, list(cases), label))

    def steps(
        self, function: Callable[..., Result], cases: Iterable[tuple], label: str
    ) -> list[Result]:
        """Like `map`, for results that are worth keeping, however large.

        The book's workers keep each one, so that experiments share their truths, and an
        interrupted run resumes.
        """
        return self.map(function, cases, label)

    def _each(self, function: Callable[..., Any], cases: list[tuple], label: str) -> Iterator[Any]:
        results = parallel_map(
            lambda case: function(*case), cases, self.jobs, self.scheduler, all_at_once=True
        )
        with contextlib.closing(results):
            yield from progress(results, len(cases), label)
