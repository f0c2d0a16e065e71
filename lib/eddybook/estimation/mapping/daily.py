"""A long series of daily maps, in bounded memory."""

import tempfile
import weakref

import numpy as np

from eddybook.errors import EddybookError


class DailyMaps:
    """A map for each of some successive days, zero at first, and on disk if there are many."""

    def __init__(self, days: np.ndarray, shape: tuple[int, ...]) -> None:
        self.days, self.shape = days, shape
        self._file = tempfile.SpooledTemporaryFile(2**25)  # noqa: SIM115
        weakref.finalize(self, self._file.close)

    def __setitem__(self, index: int, values: np.ndarray) -> None:
        self._file.seek(4 * index * values.size)
        try:
            self._file.write(np.ascontiguousarray(values, np.float32).data)
        except OSError as error:
            raise EddybookError(
                f"could not keep the maps in {tempfile.gettempdir()} ({error.strerror}); set "
                "TMPDIR to a folder with more room, or give a smaller box"
            ) from error

    def __getitem__(self, index: int) -> np.ndarray:
        values = np.zeros(self.shape, np.float32)
        self._file.seek(index * values.nbytes)
        self._file.readinto(values.data)
        return values

    def on(self, day: float) -> np.ndarray:
        """The map at any time, linear between the days and zero beyond them."""
        before, share = divmod(day - self.days[0], 1)
        total = np.zeros(self.shape)
        for n, weight in ((int(before), 1 - share), (int(before) + 1, share)):
            total += weight * self[n] if 0 <= n < len(self.days) else 0
        return total
