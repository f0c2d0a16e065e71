"""Fitting the covariance to the tracks, by maximum likelihood on small blocks of them."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize
from scipy.spatial import KDTree

from eddybook.estimation.mapping.covariance import NAMES, Block, from_free, to_free
from eddybook.estimation.mapping.points import Points
from eddybook.estimation.mapping.sea import Waters
from eddybook.experiment import Workers

BLOCK = 320  # points: a block's cost goes as the cube of this
BLOCKS, REGIONAL_BLOCKS = 36, 8
THINNING = (1, 1, 4, 1, 1, 20)  # some blocks take one point in so many, and so see broad features
KM_PER_DAY = 6.0  # how a block's reach in space compares with its reach in time
REGION_KM = 300.0
# How far each parameter may stray from its first guess, and from region to region, before the
# data must insist. A logarithm's, but for the drifts.
DOUBT = dict(zip(NAMES, [1, 1, 0.7, 3, 3, 1.5, 0.6, 1, 1.5, 0.6, 1.5, 1.5, 0.7], strict=True))
VARIETY = {"eddy_size": 0.5, "eddy_km": 0.15, "eddy_days": 0.2, "regional_size": 0.5}
VARIETY |= {"drift_east": 1.0, "drift_north": 0.7}


@dataclass(frozen=True)
class Statistics:
    """The parameters for the whole of the data, and for each region's centre."""

    overall: np.ndarray
    centres: np.ndarray  # [region, 3]
    regional: np.ndarray  # [region, parameter]
    spacing_km: float

    def at(self, position: np.ndarray) -> np.ndarray:
        """The parameters at a place, which change smoothly, and far from data are the overall."""
        apart = np.linalg.norm(self.centres - position, axis=1) / self.spacing_km
        weights = np.r_[np.exp(-2.5 * apart**2), 0.003]
        return from_free(
            weights @ to_free(np.vstack([self.regional, self.overall])) / weights.sum()
        )


class Sampler:
    """Blocks of points, around some of them. It draws no random numbers."""

    def __init__(self, points: Points, coasts: bool) -> None:
        self.points, self.positions, self.coasts = points, points.positions, coasts
        self.tree = KDTree(np.column_stack([self.positions, KM_PER_DAY * points.days]))

    def blocks(self, among: np.ndarray, count: int, thinning: tuple[int, ...]) -> list[np.ndarray]:
        """Indices for `count` blocks, or for as few as would hold each of `among` about twice."""
        count = min(count, max(1, round(2 * len(among) / BLOCK)))
        # Steps of the golden ratio fall evenly, and in step with no orbit.
        middles = among[(len(among) * ((0.5 + 0.618034 * np.arange(count)) % 1)).astype(int)]
        return [self._around(m, thinning[n % len(thinning)]) for n, m in enumerate(middles)]

    def _around(self, middle: int, thinning: int) -> np.ndarray:
        wanted = min(BLOCK * thinning, len(self.points))
        near = np.atleast_1d(self.tree.query(self.tree.data[middle], wanted)[1])
        if self.coasts:
            reach = np.linalg.norm(self.positions[near] - self.positions[middle], axis=1).max()
            waters = Waters(self.positions[middle], min(reach + 20, 1500))
            if not waters.is_open:
                cells = waters.cells(self.points.latitude[near], self.points.longitude[near])
                near = near[waters.in_sight(cells[:1])[cells]]
        return near[:: -(-len(near) // BLOCK)]

    def block(self, index: np.ndarray) -> Block:
        """The points of one of `blocks`."""
        return Block(self.positions[index[0]], self.points[index])


def fit(sampler: Sampler, missions: int, workers: Workers) -> Statistics:
    """The likeliest parameters overall, and then in each region, as far as its data insist."""
    points, guess = sampler.points, _first_guess(sampler.points, missions)
    chosen = sampler.blocks(np.arange(len(points)), BLOCKS, THINNING)
    doubt = np.r_[list(DOUBT.values()), np.ones(missions)]
    local = Workers(workers.jobs)  # these steps are too short to be worth sending to a cluster
    overall = _likeliest([sampler.block(one) for one in chosen], guess, doubt, local, 40)

    spacing = max(REGION_KM, 5 * overall[NAMES.index("eddy_km")])
    while len(regions := _regions(sampler.positions, spacing)) > 1 and (
        np.median([len(region) for region in regions]) < 2 * BLOCK
    ):
        spacing *= 1.4
    regions = regions if len(regions) > 2 else []
    variety = np.r_[[VARIETY.get(name, 0) for name in NAMES], np.zeros(missions)]
    centres = np.reshape([sampler.positions[region].mean(axis=0) for region in regions], (-1, 3))
    cases = [
        (
            [sampler.block(one) for one in sampler.blocks(region, REGIONAL_BLOCKS, (1,))],
            overall,
            variety,
        )
        for region in regions
    ]
    regional = np.reshape(workers.map(_regional, cases, "fitting"), (-1, len(overall)))
    return Statistics(overall, centres, regional, spacing)


def _regions(positions: np.ndarray, spacing: float) -> list[np.ndarray]:
    """The points in each cube of that size, if it has enough."""
    cubes = np.floor((positions - positions.min(axis=0)) / spacing).astype(np.int64) @ [
        2**40,
        2**20,
        1,
    ]
    order = np.argsort(cubes, kind="stable")
    regions = np.split(order, np.flatnonzero(np.diff(cubes[order])) + 1)
    return [region for region in regions if len(region) > BLOCK / 2]


def _first_guess(points: Points, missions: int) -> np.ndarray:
    spread = max(float(points.height.std()), 1e-3)
    offset = float(np.hypot(0.4 * spread, points.height.mean()))
    signal = [0.7 * spread, 70, 20, 0, 0, 0.4 * spread, 200, 30, offset, 1000, 20]
    return np.array([*signal, 0.1 * spread, 500, *[0.2 * spread] * missions])


def _regional(blocks: list[Block], overall: np.ndarray, variety: np.ndarray) -> np.ndarray:
    return _likeliest(blocks, overall, variety, None, 10)


def _likeliest(
    blocks: list[Block],
    guess: np.ndarray,
    doubt: np.ndarray,
    workers: Workers | None,
    steps: int,
) -> np.ndarray:
    """The parameters that best fit the blocks, near a guess. One with no doubt stays as it is."""
    centre, loose = to_free(guess), doubt > 0

    def unscaled(scaled: np.ndarray) -> np.ndarray:
        free = centre.copy()
        free[loose] += doubt[loose] * scaled
        return from_free(free)

    def cost(scaled: np.ndarray) -> tuple[float, np.ndarray]:
        cases = [(block, unscaled(scaled)) for block in blocks]
        each = workers.map(Block.misfit, cases, "") if workers else [b.misfit(p) for b, p in cases]
        values, gradients = zip(*each, strict=True)
        gradient = doubt[loose] * np.sum(gradients, axis=0)[loose] + scaled
        return (sum(values) + scaled @ scaled / 2) / size, gradient / size

    size = sum(len(block.points) for block in blocks) / 10 + 1  # so that the first step is modest
    first = np.zeros(loose.sum())
    options = {"maxiter": steps, "gtol": 1.5 / size, "ftol": 0}
    bounds = [(-5, 5)] * len(first)
    return unscaled(
        minimize(cost, first, jac=True, method="L-BFGS-B", bounds=bounds, options=options).x
    )
