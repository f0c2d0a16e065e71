"""Minimising a smooth function of very many variables."""

from collections import deque
from collections.abc import Callable

import numpy as np

MEMORY = 6  # the steps whose curvature is remembered


def descend(
    cost: Callable[[np.ndarray], tuple[float, np.ndarray]], start: np.ndarray, steps: int
) -> np.ndarray:
    """So many steps of limited-memory BFGS, on a cost that returns its gradient too.

    SciPy's takes twice as long over its own bookkeeping as our costs take, and holds Python's lock.
    """
    x, (value, gradient) = start, cost(start)
    history: deque[tuple[np.ndarray, np.ndarray, float]] = deque(maxlen=MEMORY)
    for _ in range(steps):
        way, parts = -gradient, []
        for moved, turned, curvature in reversed(history):
            parts.append(float(moved @ way) / curvature)
            way = way - parts[-1] * turned
        if history:
            way *= history[-1][2] / float(history[-1][1] @ history[-1][1])
        for (moved, turned, curvature), part in zip(history, reversed(parts), strict=True):
            way += (part - float(turned @ way) / curvature) * moved
        for _ in range(12):
            new_value, new_gradient = cost(x + way)
            if new_value < value + 1e-4 * float(gradient @ way):
                break
            way *= 0.3
        else:
            return x  # as low as rounding allows
        if (curvature := float(way @ (new_gradient - gradient))) > 0:
            history.append((way, new_gradient - gradient, curvature))
        x, value, gradient = x + way, new_value, new_gradient
    return x
