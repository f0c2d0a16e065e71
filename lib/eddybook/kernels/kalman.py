"""The one Kalman update and the one Rauch–Tung–Striebel smoother.

Matrices that may vary in time come as stacks, of one entry if they do not. Covariances stop
changing in a steady filter, so each distinct one is stored once, and `which` gives each time's.
"""

from typing import NamedTuple

import numpy as np

from eddybook.kernels.jit import kernel, reducing_kernel

SETTLED = 1e-10  # change in a covariance, relative to the variances, below which it is reused
NARROW = 3  # for a transition with this many diagonals each side, plain loops beat dense products


class Record(NamedTuple):
    """What a filter leaves for the smoother. S is the innovation's covariance."""

    means: np.ndarray  # [(forecast, analysis), time, state]
    innovations: np.ndarray  # [time, y]; zero where missing
    covariances: np.ndarray  # [(forecast, analysis), which, state, state]
    gains: np.ndarray  # [(Kᵀ, S⁻¹H), which, y, state]; zero in the rows that are missing
    which: np.ndarray  # [time]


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
def _mirror(matrix: np.ndarray) -> None:
    """Copy the lower triangle to the upper."""
    for i in range(len(matrix)):
        for j in range(i):
            matrix[j, i] = matrix[i, j]


@kernel
def _symmetric_sum(a: np.ndarray, b: np.ndarray, out: np.ndarray) -> None:
    """a + b, which is symmetric but for rounding, from their lower triangles alone."""
    for i in range(len(a)):
        for j in range(i + 1):
            out[i, j] = out[j, i] = a[i, j] + b[i, j]


@kernel
def _settled(new: np.ndarray, old: np.ndarray) -> bool:
    for i in range(len(new)):
        for j in range(i + 1):
            if not (new[i, j] - old[i, j]) ** 2 <= SETTLED**2 * new[i, i] * new[j, j]:
                return False
    return True


@reducing_kernel
def _add_product(out: np.ndarray, matrix: np.ndarray, vector: np.ndarray, reach: int) -> None:
    """out += matrix vector, for a matrix that is zero beyond `reach` of its diagonal."""
    if reach == 1 and len(out) == len(vector):  # a loop of three would be all overhead
        for i in range(1, len(out)):
            out[i] += matrix[i, i - 1] * vector[i - 1]
            out[i - 1] += matrix[i - 1, i] * vector[i]
        reach = 0
    for i in range(len(out)):
        total, first = 0.0, max(i - reach, 0)
        for j in range(min(i + reach + 1, len(vector)) - first):
            total += matrix[i, np.uintp(first + j)] * vector[np.uintp(first + j)]
        out[i] += total


@kernel
def _add_transposed_product(out: np.ndarray, matrix: np.ndarray, vector: np.ndarray) -> None:
    for i in range(len(vector)):
        for j in range(len(out)):
            out[j] += matrix[i, j] * vector[i]


@kernel
def _reach(matrices: np.ndarray) -> int:
    """How far from the diagonal any of a stack's entries lie."""
    reach = 0
    for n, i, j in np.ndindex(matrices.shape):
        if matrices[n, i, j] != 0:
            reach = max(reach, abs(i - j))
    return reach


@kernel
def _carry(matrix: np.ndarray, reach: int, covariance: np.ndarray) -> np.ndarray:
    """The lower triangle, at least, of matrix covariance matrixᵀ, for a matrix of that reach."""
    if reach > NARROW:
        return matrix @ covariance @ matrix.T
    size = len(matrix)
    bands = np.zeros((2 * reach + 1, size))  # [d, j] is matrix[j, j + d − reach]
    for d, j in np.ndindex(bands.shape):
        if 0 <= j + d - reach < size:
            bands[d, j] = matrix[j, j + d - reach]
    out, padded = np.zeros((size, size)), np.empty(size + 2 * reach)
    for i in range(size):
        padded[:] = 0.0
        for k in range(max(i - reach, 0), min(i + reach + 1, size)):
            factor = matrix[i, k]
            for j in range(min(i + reach + 1, size) if factor else 0):
                padded[np.uintp(j + reach)] += factor * covariance[k, j]
        for d in range(len(bands)):
            for j in range(i + 1):
                out[i, j] += bands[d, j] * padded[np.uintp(j + d)]
    return out


@kernel
def _is_identity(matrix: np.ndarray) -> bool:
    return len(matrix) == len(matrix.T) and np.array_equal(matrix, np.eye(len(matrix)))


@reducing_kernel
def _joseph(
    forecast: np.ndarray,
    operator: np.ndarray,
    seen: np.ndarray,
    gain_t: np.ndarray,
    noise_gain: np.ndarray,
    out: np.ndarray,
) -> None:
    """(I − KH) P (I − KH)ᵀ + K R Kᵀ, which stays positive when the data are very precise."""
    if not 1 <= len(operator) <= 2:
        reduced = forecast - gain_t.T @ seen
        _symmetric_sum(reduced, (noise_gain.T - reduced @ operator.T) @ gain_t, out)
        return
    # The same for one or two observations, as each Fourier mode has, in two passes over each row.
    last = len(operator) - 1
    for i in range(len(out)):
        first_gain, last_gain = gain_t[0, i], last * gain_t[last, i]
        first_left, last_left = noise_gain[0, i], noise_gain[last, i]
        for j in range(len(out)):
            value = out[i, j] = forecast[i, j] - first_gain * seen[0, j] - last_gain * seen[last, j]
            first_left -= value * operator[0, j]
            last_left -= value * operator[last, j]
        for j in range(i + 1):
            out[i, j] += first_left * gain_t[0, j] + last * last_left * gain_t[last, j]
    _mirror(out)


@kernel
def update_covariance(
    forecast: np.ndarray,
    operator: np.ndarray,
    noise: np.ndarray,
    observed: np.ndarray,
    out: np.ndarray,
) -> tuple[np.ndarray, np.ndarray]:
    """Put the analysis covariance in `out`; return Kᵀ and S⁻¹H. NaN in `observed` is missing."""
    operator, noise = operator.copy(), noise.copy()
    for i in range(len(observed)):
        if np.isnan(observed[i]):  # with no signal and no noise, it drops out of the inverse
            operator[i, :] = noise[i, :] = noise[:, i] = 0.0
    if _is_identity(operator):  # then P − P S⁻¹ P = R S⁻¹ P, which has nothing to cancel
        weights = _inverse(forecast + noise)
        gain_t = weights @ forecast
        _symmetric_sum(noise @ gain_t, np.zeros(out.shape), out)
        return gain_t, weights
    seen = operator @ forecast
    inverse = _inverse(seen @ operator.T + noise)
    gain_t = inverse @ seen
    _joseph(forecast, operator, seen, gain_t, noise @ gain_t, out)
    return gain_t, inverse @ operator


@kernel
def update_mean(
    mean: np.ndarray,
    gain_t: np.ndarray,
    operator: np.ndarray,
    observed: np.ndarray,
    innovation: np.ndarray,
) -> None:
    """Turn a forecast mean into the analysis, in place, and fill in the innovation."""
    innovation[:] = 0.0
    _add_product(innovation, operator, mean, len(mean) + len(observed))
    for i in range(len(observed)):
        innovation[i] = 0.0 if np.isnan(observed[i]) else observed[i] - innovation[i]
    _add_transposed_product(mean, gain_t, innovation)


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
    steady_after: int,
    record: Record,
) -> None:
    """Fill the record, from its first forecast. After `steady_after` times, keep the gain."""
    constant = len(transition) == len(system_noise) == len(operator) == len(noise) == 1
    means, gains, reach = record.means, record.gains, _reach(transition)
    forecasts, analyses = record.covariances[0], record.covariances[1]
    slot, steady = 0, False
    for t in range(len(observed)):
        if t > 0:
            step = transition[(t - 1) % len(transition)]
            for i in range(len(step)):
                means[0, t, i] = forcing[(t - 1) % len(forcing), i]
            _add_product(means[0, t], step, means[1, t - 1], reach)
            same = constant
            for i in range(observed.shape[1]):
                same &= np.isnan(observed[t, i]) == np.isnan(observed[t - 1, i])
            steady = same and (steady or t >= steady_after)
            if not steady:
                following = (slot + 1) % len(forecasts)  # a record of two keeps only the latest
                carried = _carry(step, reach, analyses[slot])
                _symmetric_sum(
                    carried, system_noise[(t - 1) % len(system_noise)], forecasts[following]
                )
                steady = same and _settled(forecasts[following], forecasts[slot])
                slot = slot if steady else following
        sees = operator[t % len(operator)]
        if not steady:
            gain_t, weights = update_covariance(
                forecasts[slot], sees, noise[t % len(noise)], observed[t], analyses[slot]
            )
            for i, j in np.ndindex(gain_t.shape):
                gains[0, slot, i, j], gains[1, slot, i, j] = gain_t[i, j], weights[i, j]
        for i in range(means.shape[2]):
            means[1, t, i] = means[0, t, i]
        update_mean(means[1, t], gains[0, slot], sees, observed[t], record.innovations[t])
        record.which[t] = slot


@kernel
def run_smoother(
    transition: np.ndarray,
    operator: np.ndarray,
    record: Record,
    smoothed: np.ndarray,
    pull: np.ndarray,
    spread: np.ndarray,
    spread_which: np.ndarray,
) -> None:
    """Sweep back through a filter's record. `smoothed` and spread[0] come in as the analyses'.

    This is Bryson and Frazier's form of the smoother. The usual one inverts the forecast's
    covariance, and so fails when smooth model errors make that nearly singular. pull[t] is
    P_f⁻¹ (smoothed − forecast) at t + 1, and `certainty` is the covariance of that pull.
    """
    which, size = record.which, smoothed.shape[1]
    adjoint, seen = np.zeros(size), np.zeros(operator.shape[1])
    carried = certainty = kept = information = np.zeros((size, size))
    slot, steady, reach = 0, False, _reach(transition)
    for t in range(len(which) - 2, -1, -1):
        later, step = which[t + 1], transition[t % len(transition)]
        sees, gain_t = operator[(t + 1) % len(operator)], record.gains[0, later]
        seen[:] = 0.0
        _add_product(seen, gain_t, adjoint, size + len(seen))
        _add_transposed_product(adjoint, sees, -seen)
        _add_transposed_product(adjoint, record.gains[1, later], record.innovations[t + 1])
        for i in range(size):
            pull[t, i], adjoint[i] = adjoint[i], 0.0
        _add_transposed_product(adjoint, step, pull[t])
        analysis = record.covariances[1, which[t]]
        _add_product(smoothed[t], analysis, adjoint, size)

        repeated = t + 2 < len(which) and later == which[t + 2]
        if not repeated:
            kept, information = np.eye(size) - sees.T @ gain_t, sees.T @ record.gains[1, later]
        steady = steady and repeated
        if not steady:
            previous, certainty, back = certainty, np.empty((size, size)), _transposed(step)
            _symmetric_sum(information, kept @ carried @ kept.T, certainty)
            steady = repeated and _settled(certainty, previous)
            carried = _carry(back, reach, certainty)
            _mirror(carried)
        if not (steady and which[t] == later):
            slot += 1
            _symmetric_sum(analysis, -(analysis @ carried @ analysis), spread[slot])
        spread_which[t] = slot
