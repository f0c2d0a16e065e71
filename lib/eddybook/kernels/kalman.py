"""The one Kalman update and the one Rauch–Tung–Striebel smoother.

Matrices that may vary in time come as stacks, of one entry if they do not. Covariances stop
changing in a steady filter, so each distinct one is stored once, and `which` gives each time's.
"""

import numpy as np

from eddybook.kernels.jit import kernel, reducing_kernel

SETTLED = 1e-11  # change in a covariance, relative to the variances, below which it is reused


@reducing_kernel
def cholesky(matrix: np.ndarray) -> np.ndarray:
    """The lower factor of a semi-definite matrix, with a zero column where it is singular."""
    size = len(matrix)
    lower = np.zeros((size, size))
    for i in range(size):
        for j in range(i + 1):
            rest = matrix[i, j]
            for k in range(j):
                rest -= lower[i, k] * lower[j, k]
            if j < i:
                lower[i, j] = rest / lower[j, j] if lower[j, j] > 0 else 0.0
            elif rest > 1e-13 * matrix[i, i]:
                lower[i, i] = np.sqrt(rest)
    return lower


@kernel
def _inverse(matrix: np.ndarray) -> np.ndarray:
    """The inverse of a covariance; a generalised one if it is singular."""
    lower, size = cholesky(matrix), len(matrix)
    root = np.zeros((size, size))
    for i in range(size):
        if lower[i, i] > 0:
            row = root[i]
            row[i] = 1.0
            for k in range(i):
                factor, earlier = lower[i, k], root[k]
                for j in range(k + 1):
                    row[j] -= factor * earlier[j]
            for j in range(i + 1):
                row[j] /= lower[i, i]
    return _transposed(root) @ root


@kernel
def _transposed(matrix: np.ndarray) -> np.ndarray:
    return matrix.T.copy()


@kernel
def _symmetric_sum(a: np.ndarray, b: np.ndarray, out: np.ndarray) -> None:
    for i in range(len(a)):
        for j in range(i + 1):
            out[i, j] = out[j, i] = 0.5 * (a[i, j] + a[j, i] + b[i, j] + b[j, i])


@kernel
def _settled(new: np.ndarray, old: np.ndarray) -> bool:
    for i in range(len(new)):
        for j in range(i + 1):
            if not (new[i, j] - old[i, j]) ** 2 <= SETTLED**2 * new[i, i] * new[j, j]:
                return False
    return True


@reducing_kernel
def _add_product(out: np.ndarray, matrix: np.ndarray, vector: np.ndarray) -> None:
    for i in range(len(out)):
        total = 0.0
        for j in range(len(vector)):
            total += matrix[i, j] * vector[j]
        out[i] += total


@kernel
def update_covariance(
    forecast: np.ndarray,
    operator: np.ndarray,
    noise: np.ndarray,
    observed: np.ndarray,
    out: np.ndarray,
) -> np.ndarray:
    """Put the analysis covariance in `out`, and return the gain. NaN in `observed` is missing."""
    operator, noise = operator.copy(), noise.copy()
    for i in range(len(observed)):
        if np.isnan(observed[i]):  # with no signal and no noise, it drops out of the inverse
            operator[i, :] = noise[i, :] = noise[:, i] = 0.0
    seen, across = operator @ forecast, _transposed(operator)
    gain_t = _inverse(seen @ across + noise) @ seen
    gain = _transposed(gain_t)
    # Joseph's form, (I − KH) P (I − KH)ᵀ + K R Kᵀ, stays positive when the data are very precise.
    reduced = forecast - gain @ seen
    _symmetric_sum(reduced, (gain @ noise - reduced @ across) @ gain_t, out)
    return gain


@kernel
def update_mean(
    mean: np.ndarray, gain: np.ndarray, operator: np.ndarray, observed: np.ndarray
) -> None:
    """Turn a forecast mean into the analysis, in place."""
    innovation = np.zeros(len(observed))
    _add_product(innovation, operator, mean)
    for i in range(len(observed)):
        innovation[i] = 0.0 if np.isnan(observed[i]) else observed[i] - innovation[i]
    _add_product(mean, gain, innovation)


@reducing_kernel
def update_root(
    mean: np.ndarray, root: np.ndarray, operator: np.ndarray, variance: float, observed: float
) -> None:
    """The same update for one observation and a covariance root rootᵀ, in place (Potter's form)."""
    seen = np.zeros(root.shape[1])
    for i in range(len(mean)):
        if operator[i] != 0:
            observed -= operator[i] * mean[i]
            for m in range(len(seen)):
                seen[m] += operator[i] * root[i, m]
    total = variance
    for m in range(len(seen)):
        total += seen[m] ** 2
    if total == 0:
        return
    for i in range(len(mean)):
        gain = 0.0
        for m in range(len(seen)):
            gain += root[i, m] * seen[m]
        mean[i] += gain / total * observed
        shrink = gain / (total + np.sqrt(variance * total))
        for m in range(len(seen)):
            root[i, m] -= shrink * seen[m]


@kernel
def run_filter(
    transition: np.ndarray,
    system_noise: np.ndarray,
    forcing: np.ndarray,
    operator: np.ndarray,
    noise: np.ndarray,
    observed: np.ndarray,
    means: np.ndarray,
    covariances: np.ndarray,
    which: np.ndarray,
) -> None:
    """From the first forecast, fill means and covariances: [0] forecasts, and [1] analyses."""
    constant = len(transition) == len(system_noise) == len(operator) == len(noise) == 1
    forecasts, analyses = covariances[0], covariances[1]
    gain, slot, steady = np.zeros((0, 0)), 0, False
    for t in range(len(observed)):
        if t > 0:
            step = transition[(t - 1) % len(transition)]
            for i in range(len(step)):
                means[0, t, i] = forcing[(t - 1) % len(forcing), i]
            _add_product(means[0, t], step, means[1, t - 1])
            same = constant
            for i in range(observed.shape[1]):
                same &= np.isnan(observed[t, i]) == np.isnan(observed[t - 1, i])
            if not (steady and same):
                carried = step @ analyses[slot] @ _transposed(step)
                _symmetric_sum(
                    carried, system_noise[(t - 1) % len(system_noise)], forecasts[slot + 1]
                )
                steady = same and _settled(forecasts[slot + 1], forecasts[slot])
                slot += 0 if steady else 1
        sees = operator[t % len(operator)]
        if not steady:
            gain = update_covariance(
                forecasts[slot], sees, noise[t % len(noise)], observed[t], analyses[slot]
            )
        for i in range(means.shape[2]):
            means[1, t, i] = means[0, t, i]
        update_mean(means[1, t], gain, sees, observed[t])
        which[t] = slot


@kernel
def run_smoother(
    transition: np.ndarray,
    means: np.ndarray,
    covariances: np.ndarray,
    which: np.ndarray,
    smoothed: np.ndarray,
    pull: np.ndarray,
    spread: np.ndarray,
    spread_which: np.ndarray,
) -> None:
    """Sweep back through a filter's output. `smoothed` and spread[0] come in as the analyses'.

    pull[t] is P_f⁻¹ (smoothed − forecast) at t + 1: the system noise's estimate is Q pull[t].
    """
    gain = inverse = np.zeros((0, 0))
    slot, steady = 0, False
    for t in range(len(which) - 2, -1, -1):
        now, later = which[t], which[t + 1]
        same = t + 2 < len(which) and now == which[t + 2]
        if not same:
            inverse = _inverse(covariances[0, later])
            gain = covariances[1, now] @ _transposed(transition[t % len(transition)]) @ inverse
        surprise = smoothed[t + 1] - means[0, t + 1]
        _add_product(smoothed[t], gain, surprise)
        _add_product(pull[t], inverse, surprise)
        if not (steady and same):
            change = gain @ (spread[slot] - covariances[0, later]) @ _transposed(gain)
            _symmetric_sum(covariances[1, now], change, spread[slot + 1])
            slot += 1
            steady = _settled(spread[slot], spread[slot - 1])
        spread_which[t] = slot
