"""The stochastic parameterised extended Kalman filter for one aliasing set.

Each EOF has six real states: χ, m − m̄ and a, each as a real and an imaginary part. They follow
Eqs. 3.15 of Keating et al. (2012). The members are in float32, as their sampling error is 10%.
"""

from typing import Any, NamedTuple

import numpy as np

from eddybook.kernels.jit import inlined, kernel, reducing_kernel
from eddybook.kernels.kalman import update_root
from eddybook.kernels.lanes import lane_count, load_pair, store_pair
from eddybook.kernels.matrices import cholesky

LANES = lane_count("float32")


class Tables(NamedTuple):
    """What one cycle does to each EOF, worked out once. The first axis of each is the EOF."""

    # For the exact mean: node 0 is the start of the cycle, and the rest integrate the bias a.
    memory: np.ndarray  # [EOF, node]: ∫ exp(−λ_m s) ds from the node to the cycle's end
    weight: np.ndarray  # [EOF, node]: what reaches the cycle's end if m stays at m̄
    bias_decay: np.ndarray  # [EOF, 2]: of m − m̄ and of a, over the cycle
    # For the paths: a bias x drives a quantity y over one substep, as (m, ∫m) and as (a, χ).
    # [EOF, pair, 6]: x from x, y from x, y from y; then the noise's Cholesky factor.
    substep: np.ndarray
    substeps: int


@reducing_kernel
def forecast_mean(mean: np.ndarray, root: np.ndarray, tables: Tables) -> None:
    """The exact mean one cycle on, in place, for a Gaussian state with covariance root rootᵀ.

    It rests on ⟨x exp(−z)⟩ = (⟨x⟩ − ⟨x′z′⟩) exp(−⟨z⟩ + ⟨z′²⟩ / 2), with no conjugates. The
    noise in m is circular, so it adds nothing to ⟨z′²⟩.
    """
    moments = np.zeros(3, np.complex128)  # ⟨χ′m′⟩, ⟨m′m′⟩, ⟨a′m′⟩
    for eof in range(len(mean) // 6):
        first = 6 * eof
        m_re, m_im = root[first + 2], root[first + 3]
        for part in range(3):
            x_re, x_im = root[first + 2 * part], root[first + 2 * part + 1]
            re = im = np.float32(0)
            for n in range(len(m_re)):
                re += x_re[n] * m_re[n] - x_im[n] * m_im[n]
                im += x_re[n] * m_im[n] + x_im[n] * m_re[n]
            moments[part] = complex(re, im)
        chi, m, a = _read(mean, first), _read(mean, first + 2), _read(mean, first + 4)
        total = 0j
        for node in range(tables.memory.shape[1]):
            tau = tables.memory[eof, node]
            source = a - moments[2] * tau if node else chi - moments[0] * tau
            z = tau * (0.5 * moments[1] * tau - m)
            growth = _exp(z, 1.0) if z.real**2 + z.imag**2 < 1 else np.exp(z)
            total += tables.weight[eof, node] * source * growth
        m, a = m * tables.bias_decay[eof, 0], a * tables.bias_decay[eof, 1]
        for part, value in enumerate((total, m, a)):
            mean[first + 2 * part], mean[first + 2 * part + 1] = value.real, value.imag


@inlined
def _read(values: np.ndarray, index: int) -> complex:
    return complex(values[index], values[index + 1])


@inlined
def _exp(z: Any, scale: float) -> Any:
    """A quick exp(scale z), good to 10⁻⁷ if |scale z| ≤ 1, and to 10⁻⁵ if it is 2."""
    w = z * (scale / 8)
    square = w * w
    result = (w + 1.0) + square * ((w * (1 / 6) + 0.5) + square * (w * (1 / 120) + 1 / 24))
    result *= result
    result *= result
    return result * result


@inlined
def _drive(x: Any, rule: np.ndarray, pool: np.ndarray, at: int, count: int) -> tuple:
    """The bias x a substep on, and what it and the noise add to the quantity that it drives."""
    kick = load_pair(pool, at, at + count)
    added = rule[1] * x + rule[4] * kick
    added += rule[5].real * load_pair(pool, at + 2 * count, at + 3 * count)
    return rule[0] * x + rule[3].real * kick, added


@inlined
def _stretch(pool: np.ndarray, count: int, rng: np.random.Generator) -> int:
    """The start of a random stretch of a pool of normal numbers. Fresh ones would rule the cost."""
    return int(rng.random() * (len(pool) - count))


@kernel
def forecast_members(
    members: np.ndarray, tables: Tables, pool: np.ndarray, rng: np.random.Generator
) -> None:
    """Carry members [state, member] along their own paths for one cycle: Eqs. 3.19.

    Each substep is exact but for one thing: the forcing during it feels half of its ∫(m − m̄) dt.
    The members must fill whole lanes.
    """
    count, flat = members.shape[1], members.reshape(-1)
    for eof in range(len(members) // 6):
        m_rule, a_rule = tables.substep[eof, 0], tables.substep[eof, 1]
        for _ in range(tables.substeps):
            m_noise, a_noise = _stretch(pool, 4 * count, rng), _stretch(pool, 4 * count, rng)
            for n in range(0, count, LANES):
                at = 6 * eof * count + n
                m = load_pair(flat, at + 2 * count, at + 3 * count)
                m, integral = _drive(m, m_rule, pool, m_noise + n, count)
                store_pair(flat, at + 2 * count, at + 3 * count, m)
                a = load_pair(flat, at + 4 * count, at + 5 * count)
                a, forced = _drive(a, a_rule, pool, a_noise + n, count)
                store_pair(flat, at + 4 * count, at + 5 * count, a)
                half, chi = _exp(integral, -0.5), a_rule[2] * load_pair(flat, at, at + count)
                store_pair(flat, at, at + count, half * (half * chi + forced))


@reducing_kernel
def _to_root(members: np.ndarray, count: int) -> None:
    """The first `count` members become a root of their sample covariance, and the rest zeros."""
    scale = np.float32(1 / np.sqrt(count - 1))
    for i in range(len(members)):
        total = np.float32(0)
        for n in range(count):
            total += members[i, n]
        total /= np.float32(count)
        for n in range(members.shape[1]):
            members[i, n] = (members[i, n] - total) * scale if n < count else np.float32(0)


@kernel
def run_filter(
    root: np.ndarray,
    operator: np.ndarray,
    noise: np.ndarray,
    observed: np.ndarray,
    tables: Tables,
    count: int,
    pool: np.ndarray,
    rng: np.random.Generator,
) -> np.ndarray:
    """The analysis means [time, state], from a zero mean and covariance root rootᵀ."""
    size = len(root)
    mean, means = np.zeros(size), np.empty((len(observed), size))
    padded = -(-count // LANES) * LANES
    for t in range(len(observed)):
        # Any root will do for Eq. 3.20, and the members' own is at hand. A Cholesky factor
        # saves work only if it is far narrower.
        if root.shape[1] > 2 * size:
            exact = root.astype(np.float64)
            root = cholesky(exact @ exact.T).astype(np.float32)
        start = _stretch(pool, root.shape[1] * padded, rng)
        members = root @ pool[start : start + root.shape[1] * padded].reshape(-1, padded)
        for i in range(size):
            centre = np.float32(mean[i])
            for n in range(padded):
                members[i, n] += centre
        forecast_mean(mean, root, tables)
        forecast_members(members, tables, pool, rng)
        _to_root(members, count)
        root = members
        for part in range(2):
            if not np.isnan(observed[t, part]):
                update_root(mean, root, operator[part], noise[part], observed[t, part])
        for i in range(size):
            means[t, i] = mean[i]
    return means
