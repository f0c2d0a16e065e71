"""Land that a file marks with an ordinary-looking number, and does not declare."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

HUGE = 1e10  # beyond any quantity here, in any unit
SENTINELS = (
    -99,
    -99.9,
    -99.99,
    -999,
    -999.9,
    -9999,
    -99999,
    999,
    9999,
    99999,
    -32767,
    -32768,
    32767,
)


def is_sentinel(values: np.ndarray) -> np.ndarray:
    """Where values are among those that people use to mean "missing"."""
    return np.isin(values.astype(np.float32), np.array(SENTINELS, np.float32))


@dataclass(frozen=True)
class Fills:
    """Undeclared fill values, as found in one map."""

    values: tuple[float, ...]
    zero_land: np.ndarray | None  # zero is a possible value at sea, so it counts only here

    @classmethod
    def find(cls, sample: np.ndarray, scale: float, offset: float, zero_too: bool) -> "Fills":
        """Look for zero and the sentinels, packed or not, in patches with a cliff around them."""
        suspects = {0.0, *SENTINELS, *(value * scale + offset for value in SENTINELS)}
        found = [value for value in sorted(suspects) if _is_land(sample, value)]
        return cls(tuple(v for v in found if v), sample == 0 if zero_too and 0.0 in found else None)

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


def _is_land(sample: np.ndarray, value: float) -> bool:
    marked = _equals(sample, value)
    if marked.sum() < 4:
        return False
    patches = ndimage.binary_opening(marked, np.ones((2, 2), bool))
    sea = ~marked & (np.abs(sample) < HUGE)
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
