import numpy as np
import pytest
import scipy.linalg
from eddybook.studies.vortex_assimilation.optimal_interpolation import (
    DIFFERENCE,
    UPPER,
    Background,
    FourierAnalysis,
    Observations,
    analyse,
    lattice,
)

SIZE = 16
BACKGROUND = Background(SIZE, 1.5)
POINTS = lattice(SIZE, SIZE)
SQUARED = (((POINTS[:, None] - POINTS + 8) % SIZE - 8) ** 2).sum(axis=-1)
LAYERS = np.array([[1.6**2, 0.78 * 1.6 * 1.1], [0.78 * 1.6 * 1.1, 1.1**2]])


def textbook(forecast, sets):
    background = np.kron(LAYERS, np.exp(-SQUARED / 1.5**2))
    operator, observed, errors = [], [], []
    for group in sets:
        for cluster in group.points % SIZE:
            operator.append(np.kron(group.layers, np.eye(SIZE**2)[cluster @ [SIZE, 1]]))
            observed.append(group.field[*cluster.T])
            errors.append(group.error)
    h = np.vstack(operator)
    gain = background @ h.T @ np.linalg.inv(h @ background @ h.T + scipy.linalg.block_diag(*errors))
    return forecast + (gain @ (np.concatenate(observed) - h @ forecast.ravel())).reshape(
        forecast.shape
    )


@pytest.fixture
def fields(rng):
    ssh, difference, *forecast = rng.standard_normal((4, SIZE, SIZE))
    return (
        np.array(forecast),
        ssh,
        Observations(lattice(4, SIZE)[:, None], DIFFERENCE, difference, np.array([[1e-3]])),
    )


@pytest.mark.parametrize(
    "centres", [[[3, 3], [3, 5], [15, 0]], []], ids=["overlapping and wrapping", "no vortices"]
)
def test_update_equals_the_dense_formula(fields, centres):
    forecast, ssh, floats = fields
    points = np.array(centres, int).reshape(-1, 1, 2) + np.array([[0, 0], [0, 2], [2, 0]])
    sets = [Observations(points, UPPER, ssh, 0.1 * np.eye(3) + 0.05), floats]
    np.testing.assert_allclose(
        analyse(forecast, BACKGROUND, sets), textbook(forecast, sets), atol=1e-9
    )


def test_fourier_update_equals_the_dense_formula_with_correlated_errors(fields):
    forecast, ssh, floats = fields
    error = 0.2 * np.exp(-SQUARED / 2) + 0.05 * np.eye(SIZE**2)
    update = FourierAnalysis(BACKGROUND, np.fft.rfft2(error[0].reshape(SIZE, SIZE)).real, 4, 1e-3)
    expected = textbook(forecast, [Observations(POINTS[None], UPPER, ssh, error), floats])
    np.testing.assert_allclose(update(forecast, ssh, floats.field), expected, atol=1e-8)
