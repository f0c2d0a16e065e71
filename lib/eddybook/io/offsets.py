"""Steady differences between missions, which would otherwise be mapped as the sea."""

from itertools import combinations

import numpy as np
from scipy.spatial import KDTree

from eddybook.estimation.mapping.points import Points

NEAR_KM, NEAR_DAYS = 30.0, 4.0  # two points this close have seen nearly the same sea
FEWEST_CROSSINGS = 6
LEAST_OFFSET, LEAST_ERRORS = 0.02, 4  # in m, and in standard errors: a smaller one is left alone


def mission_offsets(points: Points, count: int) -> np.ndarray:
    """How high each mission reads, from where its tracks cross the others'. Their mean is zero."""
    if count < 2:
        return np.zeros(count)
    places = np.column_stack([points.positions / NEAR_KM, points.days / NEAR_DAYS])
    members = [np.flatnonzero(points.mission == n) for n in range(count)]
    trees = [KDTree(places[own]) for own in members]
    rows, differences, errors = [], [], []
    for a, b in combinations(range(count), 2):
        some = members[a][:: 1 + len(members[a]) // 50_000]
        apart, nearest = trees[b].query(places[some], distance_upper_bound=1)
        ours, theirs = some[apart < 1], members[b][nearest[apart < 1]]
        # The points of one crossing share their errors, so each pair of passes counts once.
        passes = np.column_stack([points.pass_number[ours], points.pass_number[theirs]])
        _, crossing, sizes = np.unique(passes, axis=0, return_inverse=True, return_counts=True)
        if len(sizes) >= FEWEST_CROSSINGS:
            each = (
                np.bincount(crossing.ravel(), points.height[ours] - points.height[theirs]) / sizes
            )
            rows.append(np.eye(count)[a] - np.eye(count)[b])
            differences.append(each.mean())
            errors.append(each.std(ddof=1) / np.sqrt(len(each)) + 1e-6)
    gaps, doubt = np.abs(differences), np.array(errors)
    if not np.any((gaps > LEAST_OFFSET) & (gaps > LEAST_ERRORS * doubt)):
        return np.zeros(count)
    return np.linalg.lstsq(np.array(rows) / doubt[:, None], np.array(differences) / doubt)[0]
