"""The mapping's adjoint and likelihood, against finite differences and independent models."""

import numpy as np
import pytest
from eddybook import earth
from eddybook.estimation.mapping.constraint import Equation, Problem, sampling
from eddybook.estimation.mapping.covariance import Block, from_free, to_free
from eddybook.estimation.mapping.optimal import fading
from eddybook.estimation.mapping.points import Points, in_space
from eddybook.models.mesh import Mesh
from eddybook.models.propagator import Propagator
from eddybook.numerics.descent import descend
from scipy import ndimage, optimize, stats

PARAMETERS = np.array([0.1, 60, 15, 2, -1, 0.04, 200, 30, 0.03, 900, 9, 0.01, 400, 0.02, 0.03])


def smooth(rng, shape, size):
    field = ndimage.gaussian_filter(rng.standard_normal(shape), 2.5, mode="wrap")
    return size * field / field.std()


@pytest.fixture
def equation():
    rows = np.linspace(1, 1.2, 14)[:, None]
    return Equation((12.0, 10.0), 25.0, 8000 * rows, 1.6e-3 * rows)


def test_the_adjoint_is_the_residuals_derivative(equation, rng):
    height, nudge = smooth(rng, (5, 14, 16), 0.1), rng.standard_normal((5, 14, 16))
    weights = rng.standard_normal((4, 14, 16))
    above, below = (equation.residual(height + step * nudge)[0] for step in (1e-5, -1e-5))
    gradient = equation.adjoint(weights, equation.residual(height)[1])
    assert np.sum(gradient * nudge) == pytest.approx(np.sum(weights * (above - below)) / 2e-5)


def test_the_costs_gradient(equation, rng):
    places, holds = rng.uniform(0, [[7], [13], [15]], (3, 50)), np.ones((14, 16), "f4")
    height = smooth(rng, (8, 14, 16), 0.1)
    problem = Problem(height, holds, equation, PARAMETERS, places, np.full(50, 0.02), 1.0)
    control = rng.standard_normal(np.prod(problem.shape))
    gradient = problem.cost(control)[1]
    for _ in range(3):
        way = rng.standard_normal(len(control)) + 0.1 * gradient / gradient.std()
        above, below = (problem.cost(control + step * way)[0] for step in (0.02, -0.02))
        assert gradient @ way == pytest.approx((above - below) / 0.04, rel=2e-3)


def test_the_propagators_maps_leave_little_of_the_equation(rng):
    start = ndimage.gaussian_filter(rng.standard_normal((70, 70)), 5)
    start *= 0.1 / start.std()
    maps = Propagator(Mesh.plane(70, 10e3, 1e-4), 25e3).run(
        start, start, 2 * earth.DAY, [0, earth.DAY, 2 * earth.DAY]
    )

    def left(sign):
        carrying = np.array([sign * earth.GRAVITY / 1e-4 * earth.DAY / 1e6])
        residual = Equation((10.0, 10.0), 25.0, carrying, np.zeros(1)).residual(maps)[0]
        return residual[:, 12:-12, 12:-12].std()

    assert left(1) < 0.2 * left(0)
    assert left(-1) > 1.8 * left(0)


def test_the_likelihood_is_scipys_and_its_gradient_is_right(rng):
    days, north, east = rng.uniform([[0], [30], [-45]], [[20], [33], [-42]], (3, 60))
    n = np.arange(60)
    height, noisiness = rng.normal(0, 0.1, 60), rng.uniform(0.5, 2, 60)
    block = Block(
        in_space(31.5, -43.5), Points(days, north, east, height, n // 30, n // 6, n < 0, noisiness)
    )
    value, gradient = block.misfit(PARAMETERS)
    exact = stats.multivariate_normal(cov=block.matrix(PARAMETERS)).logpdf(height)
    assert value + 30 * np.log(2 * np.pi) == pytest.approx(-exact, rel=1e-6)
    free = to_free(PARAMETERS)
    differences = [
        (block.misfit(from_free(free + step))[0] - block.misfit(from_free(free - step))[0]) / 2e-3
        for step in 1e-3 * np.eye(len(free))
    ]
    np.testing.assert_allclose(gradient, differences, rtol=2e-3, atol=2e-3)


def test_sampling_is_linear_interpolation(rng):
    block, places = rng.standard_normal((4, 5, 6)), rng.uniform(0, [[3], [4], [5]], (3, 40))
    expected = ndimage.map_coordinates(block, places, order=1)
    np.testing.assert_allclose(sampling(places, block.shape) @ block.ravel(), expected)


@pytest.mark.parametrize("width", [3, 7.5, 100])
def test_the_patches_weights_add_up_to_one(width):
    total = np.zeros(40)
    for index, weights in fading(np.arange(40.0), width):
        total[index] += weights
    np.testing.assert_allclose(total, 1)


def test_descent_finds_the_bottom_of_rosenbrocks_valley():
    found = descend(lambda x: (optimize.rosen(x), optimize.rosen_der(x)), np.zeros(4), 200)
    np.testing.assert_allclose(found, 1, atol=1e-4)
