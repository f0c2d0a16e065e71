"""Comparisons whose ties are settled by a rule, and not by rounding.

Regular grids make exact ties common: a box that is just half sea, a period on the edge of a band.
The last bit of such a value depends on the order of a sum, and so on the processor.
"""

import math

import numpy as np

TIE = 1e-9  # values that agree to this share are equal


def at_least(value: np.ndarray | float, limit: np.ndarray | float) -> np.ndarray:
    """value ≥ limit, with a tie counted as true."""
    return np.greater_equal(value, limit * (1 - TIE * np.sign(limit)))


def at_most(value: np.ndarray | float, limit: np.ndarray | float) -> np.ndarray:
    """value ≤ limit, with a tie counted as true."""
    return at_least(-value, -limit)


def within(value: np.ndarray, low: float, high: float) -> np.ndarray:
    """low ≤ value ≤ high, with both edges included."""
    return at_least(value, low) & at_most(value, high)


def steps_to_cover(length: float, step: float) -> int:
    """The fewest steps that reach `length`. A whole number of them is never rounded up."""
    return math.ceil(length / step * (1 - TIE))


def nearest_whole(value: np.ndarray) -> np.ndarray:
    """The nearest integers to values that are not negative. Halves go up."""
    return np.floor(value * (1 + TIE) + 0.5).astype(int)
