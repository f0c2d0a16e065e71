"""Numbers that people write to mean "missing"."""

import numpy as np

HUGE = 1e15  # beyond any quantity here, in any unit
_NINES = np.array([9.99, 9.999, 9.9999, 99, 99.9, 99.99, 99.999, 999, 999.9, 999.99, 999.999, 9999])
_NINES = np.r_[_NINES, 9999.9, 9999.99, 99999, 99999.9, 999999]
CODES = np.r_[_NINES, -_NINES, -9.9, -32767, -32768, 32767].astype(np.float32)


def is_code(values: np.ndarray) -> np.ndarray:
    """Where values are among the usual codes, though some of those can be true values too."""
    with np.errstate(over="ignore"):
        return np.isin(values.astype(np.float32), CODES)


def stray_codes(values: np.ndarray) -> np.ndarray:
    """Where values are codes that lie well outside the range of all the others."""
    known = values[np.isfinite(values)]
    if not known.size or not is_code(np.array([known.min(), known.max()])).any():
        return np.zeros(values.shape, bool)
    coded = is_code(values)
    rest = values[np.isfinite(values) & ~coded]
    if not rest.size:
        return coded & (values < 0)
    margin = 0.25 * max(np.ptp(rest), np.median(np.abs(rest)))
    return coded & ((values < rest.min() - margin) | (values > rest.max() + margin))
