"""The stochastic parameterised extended Kalman filter for one aliasing set.

Each EOF has six real states: χ, m − m̄ and a, each as a real and an imaginary part. They follow
Eqs. 3.15 of Keating et al. (2012). The members are in float32, as their sampling error is 10%.
"""

from typing import NamedTuple

import numpy as np

from eddybook.kernels.jit import inlined, kernel, reducing_kernel
from eddybook.kernels.kalman import cholesky, update_root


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
            total += tables.weight[eof, node] * source * np.exp(tau * (0.5 * moments[1] * tau - m))
        m, a = m * tables.bias_decay[eof, 0], a * tables.bias_decay[eof, 1]
        for part, value in enumerate((total, m, a)):
            mean[first + 2 * part], mean[first + 2 * part + 1] = value.real, value.imag


@inlined
def _read(values: np.ndarray, index: int) -> complex:
    return complex(values[index], values[index + 1])


@inlined
def _scaled(z: complex, factor: float) -> complex:
    return complex(np.float32(factor) * z.real, np.float32(factor) * z.imag)


@inlined
def _exp(z: complex) -> complex:
    """exp(z) to a few parts in 10⁵ for |z| ≤ 2, in arithmetic that vectorises."""
    w, result = _scaled(z, 1 / 8), complex(np.float32(1 / 120), np.float32(0))
    for term in (1 / 24, 1 / 6, 1 / 2, 1.0, 1.0):
        result *= w
        result = complex(result.real + np.float32(term), result.imag)
    result *= result
    result *= result
    return result * result


@kernel
def _drive(x: np.ndarray, y: np.ndarray, rule: np.ndarray, normals: np.ndarray) -> None:
    """Step the bias x, and put in y what it and the noise add to the quantity that it drives."""
    count = x.shape[1]
    keep, drive, own, shared, other = rule[0], rule[1], rule[3].real, rule[4], rule[5].real
    x_re, x_im, y_re, y_im = x[0], x[1], y[0], y[1]
    n0, n1, n2, n3 = normals, normals[count:], normals[2 * count :], normals[3 * count :]
    for n in range(count):
        added = drive * complex(x_re[n], x_im[n]) + shared * complex(n0[n], n1[n])
        y_re[n], y_im[n] = added.real + other * n2[n], added.imag + other * n3[n]
    for n in range(count):
        kept = keep * complex(x_re[n], x_im[n])
        x_re[n], x_im[n] = kept.real + own * n0[n], kept.imag + own * n1[n]


@inlined
def _normals(pool: np.ndarray, count: int, rng: np.random.Generator) -> np.ndarray:
    """A random stretch of a large pool of normal numbers: drawing afresh would rule the cost."""
    start = int(rng.random() * (len(pool) - count))
    return pool[start : start + count]


@kernel
def forecast_members(
    members: np.ndarray, tables: Tables, pool: np.ndarray, rng: np.random.Generator
) -> None:
    """Carry members [state, member] along their own paths for one cycle: Eqs. 3.19.

    Each substep is exact but for one thing: the forcing during it feels half of its ∫(m − m̄) dt.
    """
    count = members.shape[1]
    integral, forced = np.empty((2, count), np.float32), np.empty((2, count), np.float32)
    j_re, j_im, f_re, f_im = integral[0], integral[1], forced[0], forced[1]
    for eof in range(len(members) // 6):
        first, rules = 6 * eof, tables.substep[eof]
        re, im, decay = members[first], members[first + 1], rules[1, 2]
        for _ in range(tables.substeps):
            _drive(
                members[first + 2 : first + 4], integral, rules[0], _normals(pool, 4 * count, rng)
            )
            _drive(members[first + 4 : first + 6], forced, rules[1], _normals(pool, 4 * count, rng))
            for n in range(count):
                half = _exp(_scaled(complex(j_re[n], j_im[n]), -0.5))
                chi = half * (half * decay * complex(re[n], im[n]) + complex(f_re[n], f_im[n]))
                re[n], im[n] = chi.real, chi.imag


@reducing_kernel
def _to_root(members: np.ndarray) -> None:
    """Members become a root of their sample covariance, in place."""
    count = members.shape[1]
    scale = np.float32(1 / np.sqrt(count - 1))
    for i in range(len(members)):
        total = np.float32(0)
        for n in range(count):
            total += members[i, n]
        total /= np.float32(count)
        for n in range(count):
            members[i, n] = (members[i, n] - total) * scale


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
    for t in range(len(observed)):
        # Any root will do for Eq. 3.20. With more states than members there is no Cholesky
        # factor, but the members' own root is then the smaller one anyway.
        if root.shape[1] > size:
            exact = root.astype(np.float64)
            root = cholesky(exact @ exact.T).astype(np.float32)
        members = root @ _normals(pool, root.shape[1] * count, rng).reshape(-1, count)
        for i in range(size):
            for n in range(count):
                members[i, n] += np.float32(mean[i])
        forecast_mean(mean, root, tables)
        forecast_members(members, tables, pool, rng)
        _to_root(members)
        root = members
        for part in range(2):
            if not np.isnan(observed[t, part]):
                update_root(mean, root, operator[part], noise[part], observed[t, part])
        for i in range(size):
            means[t, i] = mean[i]
    return means
