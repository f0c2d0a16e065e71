"""SPEKF: a filter that learns each mode's biases as it goes (Keating et al. 2012, section 3b)."""

from dataclasses import dataclass

import numpy as np
from scipy.special import roots_legendre

from eddybook.estimation.super_resolution.aliasing import aliasing_sets
from eddybook.estimation.super_resolution.stochastic_model import StochasticModel
from eddybook.kernels import spekf as kernels

MEMBERS = 100
SUBSTEPS = 6


@dataclass(frozen=True)
class Biases:
    """The parameters of Eqs. 3.15, one for each EOF."""

    rate: np.ndarray  # m̄
    noise: np.ndarray  # σ
    bias_rate: np.ndarray  # λ_m = λ_a
    multiplicative_noise: np.ndarray  # σ_m
    additive_noise: np.ndarray  # σ_a

    @classmethod
    def of(
        cls, model: StochasticModel, length: float | None = None, speed: float | None = None
    ) -> "Biases":
        """Eqs. 3.17 and 3.18, which hold only once units of length and speed are chosen.

        The default is that of the paper's Fig. 1: the domain's size and the rms speed.
        """
        length = np.sqrt(model.band.length_x * model.band.length_y) if length is None else length
        speed = np.sqrt(2 * model.kinetic_energy) if speed is None else speed
        noise, bias_rate = model.noise.ravel(), (0.1 * model.damping + 5j * model.frequency).ravel()
        return cls(model.rate.ravel(), noise, bias_rate, 5 * noise / length, noise * speed / length)

    def tables(self, interval: float) -> kernels.Tables:
        """The constants of the forecast over one cycle."""
        rate, bias_rate = self.rate[:, None], self.bias_rate[:, None]
        fastest = np.abs(rate - bias_rate).max() * interval
        time, weight = _quadrature(interval, int(min(12 + fastest / 3, 200)))
        time, weight = np.r_[0, time], np.r_[1, weight]
        step = interval / SUBSTEPS
        integral = _substep(bias_rate, self.multiplicative_noise, 0 * rate, 0 * self.noise, step)
        forced = _substep(bias_rate, self.additive_noise, rate, self.noise, step)
        return kernels.Tables(
            memory=(np.exp(-bias_rate * time) - np.exp(-bias_rate * interval)) / bias_rate,
            weight=weight * np.exp(-bias_rate * time - rate * (interval - time)),
            bias_decay=np.exp(-bias_rate * interval) * np.ones(2),
            substep=np.stack([integral, forced], axis=1).astype(np.complex64),
            substeps=SUBSTEPS,
        )


def _quadrature(length: float, count: int) -> tuple[np.ndarray, np.ndarray]:
    nodes, weights = roots_legendre(count)
    return (nodes + 1) * length / 2, weights * length / 2


def _substep(
    x_rate: np.ndarray, x_noise: np.ndarray, y_rate: np.ndarray, y_noise: np.ndarray, step: float
) -> np.ndarray:
    """The exact step of dx = −x_rate x dt + x_noise dW₁, dy = (x − y_rate y) dt + y_noise dW₂."""
    age, weight = _quadrature(step, 48)
    age, weight = np.r_[age, step], np.r_[weight, 0] / 2  # half for each of the two real parts
    x, y = np.exp(-x_rate * age), np.exp(-y_rate * age)
    driven = (x - y) / (y_rate - x_rate)  # y's response to a kick in x
    own = np.sqrt(np.abs(x) ** 2 @ weight)
    shared = (driven * x.conj()) @ weight / own
    rest = np.maximum(np.abs(driven) ** 2 @ weight - np.abs(shared) ** 2, 0)
    other = np.sqrt(x_noise**2 * rest + y_noise**2 * (np.abs(y) ** 2 @ weight))
    return np.column_stack(
        [x[:, -1], driven[:, -1], y[:, -1], x_noise * own, x_noise * shared, other]
    )


def spekf_filter(
    model: StochasticModel,
    biases: Biases,
    maps: np.ndarray,
    interval: float,
    noise: float,
    rng: np.random.Generator,
    members: int = MEMBERS,
) -> np.ndarray:
    """The analysis means of χ, m − m̄ and a, as [3, time, mode, EOF]."""
    tables = biases.tables(interval)
    # Each state starts from its own equilibrium spread; a real part has half the variance.
    spreads = [biases.noise / np.sqrt(4 * biases.rate.real)]
    spreads += [
        s / np.sqrt(4 * biases.bias_rate.real)
        for s in (biases.multiplicative_noise, biases.additive_noise)
    ]
    spread = np.repeat(np.column_stack(spreads), 2, axis=1)
    groups = list(aliasing_sets(model, maps, noise))
    columns = max(members, *(3 * group.operator.shape[1] for group in groups))  # of any root
    pool = rng.standard_normal(max(2**18, 4 * columns * (members + 16)), np.float32)
    states = np.empty((3, len(maps), *model.energy.shape), complex)
    for group in groups:
        eofs = (2 * group.members[:, None] + [0, 1]).ravel()
        operator = np.pad(group.operator.reshape(2, -1, 2), ((0, 0), (0, 0), (0, 4))).reshape(2, -1)
        own = kernels.Tables(
            tables.memory[eofs],
            tables.weight[eofs],
            tables.bias_decay[eofs],
            tables.substep[eofs],
            tables.substeps,
        )
        root = np.diag(spread[eofs].ravel()).astype(np.float32)
        means = kernels.run_filter(
            root, operator, group.noise, group.observed, own, members, pool, rng
        )
        states[:, :, group.members] = np.moveaxis(
            means.view(complex).reshape(len(maps), -1, 2, 3), -1, 0
        )
    return states
