"""Land that a file marks with an ordinary-looking number, and does not declare."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from eddybook.io.codes import CODES, HUGE


@dataclass(frozen=True)
class Fills:
    """Undeclared fill values, as found in a few maps."""

    values: tuple[float, ...]
    zero_land: np.ndarray | None  # zero is a possible value at sea, so it counts only here

    @classmethod
    def find(
        cls, maps: Iterable[np.ndarray], scale: float, offset: float, zero_too: bool
    ) -> "Fills":
        """Look for the usual codes, packed or not, and for zeros, with a cliff around them.

        `maps` is drawn on only as far as is needed.
        """
        sized = (np.where(np.abs(one) < HUGE, one, np.nan) for one in maps)
        # A run from rest starts with zero everywhere, which tells nothing.
        telling = (one for one in sized if np.nan_to_num(one).any())
        if (first := next(telling, None)) is None:
            return cls((), None)
        codes = [float(f"{code:.7g}") for code in CODES]
        suspects = {*codes, *(code * scale + offset for code in codes)}
        low, high = np.nanmin(first), np.nanmax(first)
        possible = (v for v in sorted(suspects) if v and low - 1e-3 <= v <= high + 1e-3)
        found = tuple(value for value in possible if _is_land(first, value))
        return cls(found, _zero_land(first, telling) if zero_too else None)

    def apply(self, raw: np.ndarray) -> np.ndarray:
        """The map with NaN for these, and for huge numbers."""
        land = ~(np.abs(raw) < HUGE)
        for value in self.values:
            land |= _equals(raw, value)
        if self.zero_land is not None:
            land |= self.zero_land & (raw == 0)
        return np.where(land, np.nan, raw)


def _equals(values: np.ndarray, value: float) -> np.ndarray:
    return np.abs(values - value) <= 1e-6 * abs(value)


def _zero_land(first: np.ndarray, others: Iterable[np.ndarray]) -> np.ndarray | None:
    """The cells that are zero in every map, unless the field fades smoothly towards them."""
    zeros, size, count = first == 0, np.abs(first), 1
    for one in others if zeros.any() else ():
        if not np.array_equal(one, first, equal_nan=True):
            zeros, size, count = zeros & (one == 0), size + np.abs(one), count + 1
    if not zeros.any() or (count == 1 and not _is_land(first, 0.0)):
        return None
    near = ndimage.binary_dilation(zeros)
    shore, beyond = (
        size[ring & np.isfinite(size)] / count
        for ring in (near & ~zeros, ndimage.binary_dilation(near) & ~near)
    )
    if not (shore.size and beyond.size):
        return None
    # A calm's edge is at most half the size of the next ring out, or is only rounding.
    least_step = np.diff(np.unique(first[np.isfinite(first)])).min(initial=np.inf)
    is_cliff = shore.mean() > max(0.58 * beyond.mean(), 0.1 * np.nanmean(size[~zeros]) / count)
    is_coarse = shore.mean() < 2.5 * least_step and not _is_land(first, 0.0)
    return zeros if is_cliff and not is_coarse else None


def _is_land(sample: np.ndarray, value: float) -> bool:
    marked = _equals(sample, value)
    if marked.sum() < 4:
        return False
    patches = ndimage.binary_opening(marked, np.ones((2, 2), bool))
    sea = ~marked & np.isfinite(sample)
    shore = ndimage.binary_dilation(patches) & sea
    if not shore.any():
        return False
    # Real values that happen to be equal lie on a smooth field, whose steps are small.
    steps = np.abs(np.diff(np.where(sea, sample, np.nan), axis=1))
    steps = steps[steps > 0]
    typical = np.median(steps) if steps.size else 0.0
    return bool(
        np.median(np.abs(sample[shore] - value)) > max(1.5 * typical, 0.2 * sample[sea].std())
    )
