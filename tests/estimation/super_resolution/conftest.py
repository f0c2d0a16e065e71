import numpy as np
import pytest
from eddybook.diagnostics.two_layer import Band
from eddybook.estimation.super_resolution.stochastic_model import StochasticModel


@pytest.fixture
def known_model(rng):
    """A stochastic model with random EOFs, on a rectangle."""
    band = Band(4, 4, 2 * np.pi, 3 * np.pi, 0.2, 3.0)
    count = len(band.kx)
    vectors = np.linalg.qr(rng.standard_normal((count, 2, 2, 2)).view(complex)[..., 0])[0]
    energy = rng.uniform(0.5, 1, (count, 2)) * [1, 0.2]
    rates = rng.uniform(0.3, 2, (count, 2)), rng.uniform(-2, 2, (count, 2))
    return StochasticModel(band, np.linalg.solve(band.energy_weights, vectors), energy, *rates)


@pytest.fixture
def realise(rng):
    """Modes [time, mode, layer] drawn from a stochastic model."""

    def draw(model, times, interval):
        series = rng.standard_normal((times, *model.energy.shape, 2)).view(complex)[..., 0]
        series *= np.sqrt(model.energy / 2)
        decay = np.exp(-model.rate * interval)
        for t in range(1, times):
            series[t] = decay * series[t - 1] + np.sqrt(1 - np.abs(decay) ** 2) * series[t]
        return model.layers(series)

    return draw
