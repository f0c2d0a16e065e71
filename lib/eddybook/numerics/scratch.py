"""A long series of maps, written a map at a time and read back a band of rows at a time."""

import tempfile
import weakref
from collections.abc import Iterable

import numpy as np

from eddybook.errors import EddybookError

MOST_IN_MEMORY = 2**25  # bytes; a longer series goes to a temporary file


class Scratch:
    """Arrays [y, ...] of one shape. `scratch[rows]` gives [time, row, ...]."""

    def __init__(self, maps: Iterable[np.ndarray]) -> None:
        # Not a memory map, whose pages would all count as this process's memory.
        self._file = tempfile.SpooledTemporaryFile(MOST_IN_MEMORY)  # noqa: SIM115
        weakref.finalize(self, self._file.close)
        self._count, self._shape = 0, (0,)
        for one in maps:
            self._count, self._shape = self._count + 1, one.shape
            try:
                self._file.write(np.ascontiguousarray(one, float).data)
                self._file.flush()
            except OSError as error:
                raise EddybookError(
                    f"could not keep the maps in {tempfile.gettempdir()} ({error.strerror}); "
                    "set TMPDIR to a folder with more room, or give a box or a resolution"
                ) from error

    def __getitem__(self, rows: slice) -> np.ndarray:
        first, last, _ = rows.indices(self._shape[0])
        band = np.empty((self._count, last - first, *self._shape[1:]))
        for n, part in enumerate(band):
            self._file.seek((n * self._shape[0] + first) * part.strides[0])
            self._file.readinto(part.data)
        return band
