"""The one Kalman update and the one Rauch–Tung–Striebel smoother.

Matrices that may vary in time come as stacks, of one entry if they do not. Covariances stop
changing in a steady filter, so each distinct one is stored once, and `which` gives each time's.
Rows of the transition that are zero, such as a boundary's, are left out of its products. The other
rows' states are `live`.
"""

from typing import NamedTuple

import numpy as np

from eddybook.kernels.jit import borrowing_kernel, kernel, reducing_kernel
from eddybook.kernels.matrices import (
    add_product,
    add_sandwich,
    add_transposed_product,
    add_tridiagonal_sandwich,
    assign,
    invert,
    is_identity,
    mirror,
    past_diagonal,
    pattern,
    product,
    take,
    transposed,
)
from eddybook.kernels.triangle import add_lower

SETTLED = 1e-10  # change in a covariance, relative to the variances, below which it is reused


class Problem(NamedTuple):
    """A model's stacks, its data, and a prior for the first time."""

    transition: np.ndarray
    system_noise: np.ndarray
    forcing: np.ndarray
    operator: np.ndarray
    noise: np.ndarray
    observed: np.ndarray  # [time, y]; NaN where missing
    mean: np.ndarray
    covariance: np.ndarray


class Record(NamedTuple):
    """What a filter leaves for the smoother. S is the innovation's covariance."""

    means: np.ndarray  # [(forecast, analysis), time, state]
    innovations: np.ndarray  # [time, y]; zero where missing
    covariances: np.ndarray  # [(forecast, analysis), which, state, state]
    gains: np.ndarray  # [(Kᵀ, S⁻¹H), which, y, state]; zero in the rows that are missing
    which: np.ndarray  # [time]


@kernel
def _settled(new: np.ndarray, old: np.ndarray) -> bool:
    for i in range(len(new)):
        for j in range(i + 1):
            if not (new[i, j] - old[i, j]) ** 2 <= SETTLED**2 * new[i, i] * new[j, j]:
                return False
    return True


@kernel
def _forecast_covariance(
    out: np.ndarray, step: np.ndarray, reach: int, live: np.ndarray, analysis: np.ndarray
) -> None:
    """Add A P Aᵀ to `out`, which comes in as Q."""
    if reach <= 1:  # as for independent Fourier modes
        add_tridiagonal_sandwich(out, step, analysis)
        return
    block = take(out, live, live)
    add_sandwich(block, 1.0, take(step, live, np.arange(len(step))), analysis)
    for i in range(len(live)):
        for j in range(len(live)):
            out[live[i], np.uintp(live[j])] = block[i, j]
    mirror(out)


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
        assign(out, forecast - gain_t.T @ seen)
        add_lower(out, 1.0, transposed(noise_gain - operator @ out.T), gain_t)
        mirror(out)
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
        for j in range(past_diagonal(i, len(out))):
            out[i, j] += first_left * gain_t[0, j] + last * last_left * gain_t[last, j]
    mirror(out)


@kernel
def _update_covariance(
    forecast: np.ndarray,
    operator: np.ndarray,
    noise: np.ndarray,
    observed: np.ndarray,
    out: np.ndarray,
    gain_t: np.ndarray,
) -> tuple[np.ndarray, np.ndarray]:
    """Put the analysis covariance in `out`, and Kᵀ in `gain_t`; return S⁻¹H and S⁻¹."""
    if np.isnan(observed.sum()):
        operator, noise = operator.copy(), noise.copy()
    for i in range(len(observed)):
        if np.isnan(observed[i]):  # with no signal and no noise, it drops out of the inverse
            operator[i, :] = noise[i, :] = noise[:, i] = 0.0
    if is_identity(operator):  # then P − P S⁻¹ P = R S⁻¹ P, which has nothing to cancel
        weights = invert(forecast + noise)
        np.dot(weights, forecast, gain_t)
        out[:] = 0.0
        add_lower(out, 1.0, noise, gain_t)
        mirror(out)
        return weights, weights
    seen = product(operator, forecast)
    inverse = invert(seen @ operator.T + noise)
    assign(gain_t, product(inverse, seen))
    _joseph(forecast, operator, seen, gain_t, product(noise, gain_t), out)
    return product(inverse, operator), inverse


@borrowing_kernel
def _step_means(problem: Problem, record: Record, t: int, reach: int) -> None:
    """Fill in the forecast, the innovation and the analysis of a time whose gain is known."""
    transition, _, forcing, operator, _, observed, prior, _ = problem
    forecast, analysis, innovation = record.means[0, t], record.means[1, t], record.innovations[t]
    known = forcing[(t - 1) % len(forcing)] if t else prior
    for i in range(len(forecast)):
        forecast[i] = known[i]
    if t:
        add_product(forecast, transition[(t - 1) % len(transition)], record.means[1, t - 1], reach)
    for i in range(len(forecast)):
        analysis[i] = forecast[i]
    for i in range(len(innovation)):
        innovation[i] = 0.0
    add_product(innovation, operator[t % len(operator)], forecast, len(prior) + len(innovation))
    for i in range(len(innovation)):
        innovation[i] = 0.0 if np.isnan(observed[t, i]) else observed[t, i] - innovation[i]
    add_transposed_product(analysis, record.gains[0, record.which[t]], innovation)


@reducing_kernel
def update_root(
    mean: np.ndarray, root: np.ndarray, operator: np.ndarray, variance: float, observed: float
) -> None:
    """The same update for one observation and a covariance root rootᵀ, in place (Potter's form)."""
    seen, number = np.zeros(root.shape[1], root.dtype), root.dtype.type
    for i in range(len(mean)):
        if operator[i] != 0:
            observed -= operator[i] * mean[i]
            for m in range(len(seen)):
                seen[m] += number(operator[i]) * root[i, m]
    total = variance
    for m in range(len(seen)):
        total += seen[m] ** 2
    if total == 0:
        return
    pull, damped = observed / total, 1 / (total + np.sqrt(variance * total))
    for i in range(len(mean)):
        gain = number(0)
        for m in range(len(seen)):
            gain += root[i, m] * seen[m]
        mean[i] += gain * pull
        shrink = number(gain * damped)
        for m in range(len(seen)):
            root[i, m] -= shrink * seen[m]


@reducing_kernel
def _cancellation(
    largest: np.ndarray,
    operator: np.ndarray,
    observed: np.ndarray,
    inverse: np.ndarray,
    forecast: np.ndarray,
    analysis: np.ndarray,
) -> float:
    """How many times an update's results are smaller than the variances that they came from.

    Rounding errors grow by this much. `largest` holds each state's greatest variance so far.
    """
    worst, direct = 1.0, is_identity(operator)
    for i in range(len(largest)):
        largest[i] = max(largest[i], forecast[i, i])
    for n in range(len(observed)):
        size = 0.0
        for i in range(len(largest)):
            size += operator[n, i] ** 2 * largest[i]
        if size > 0 and not np.isnan(observed[n]):
            worst = max(worst, size * inverse[n, n] if inverse[n, n] > 0 else np.inf)
    for i in range(len(largest)):
        if direct and not np.isnan(observed[i]):  # the datum replaces the state, errors and all
            largest[i] = analysis[i, i]
        elif largest[i] > 0:
            worst = max(worst, largest[i] / analysis[i, i] if analysis[i, i] > 0 else np.inf)
    return worst


@reducing_kernel
def _note_terms(
    largest: np.ndarray, matrix: np.ndarray, reach: int, covariance: np.ndarray
) -> None:
    """Raise `largest` to the variances of matrix covariance matrixᵀ, were nothing to cancel."""
    variances = np.diag(covariance)
    for i in range(len(matrix)):
        size, first = 0.0, max(i - reach, 0)
        for j in range(min(i + reach + 1, len(matrix)) - first):
            size += matrix[i, np.uintp(first + j)] ** 2 * variances[np.uintp(first + j)]
        largest[i] = max(largest[i], size)


@kernel
def run_filter(problem: Problem, steady_after: int, record: Record) -> float:
    """Fill the record, and return the worst cancellation. From `steady_after`, keep the gain."""
    transition, system_noise, _, operator, noise, observed, mean, covariance = problem
    constant = len(transition) == len(system_noise) == len(operator) == len(noise) == 1
    assign(record.covariances[0, 0], covariance)
    largest, worst = np.zeros(len(mean)), 1.0
    gains, (reach, live) = record.gains, pattern(transition)
    forecasts, analyses = record.covariances[0], record.covariances[1]
    slot, steady = 0, False
    for t in range(len(observed)):
        if t > 0:
            same = constant
            for i in range(observed.shape[1]):
                same &= np.isnan(observed[t, i]) == np.isnan(observed[t - 1, i])
            steady = same and (steady or t >= steady_after)
            if not steady:
                step = transition[(t - 1) % len(transition)]
                following = (slot + 1) % len(forecasts)  # a record of two keeps only the latest
                _note_terms(largest, step, reach, analyses[slot])
                assign(forecasts[following], system_noise[(t - 1) % len(system_noise)])
                _forecast_covariance(forecasts[following], step, reach, live, analyses[slot])
                steady = same and _settled(forecasts[following], forecasts[slot])
                slot = slot if steady else following
        if not steady:
            sees = operator[t % len(operator)]
            errors = noise[t % len(noise)]
            weights, inverse = _update_covariance(
                forecasts[slot], sees, errors, observed[t], analyses[slot], gains[0, slot]
            )
            lost = _cancellation(
                largest, sees, observed[t], inverse, forecasts[slot], analyses[slot]
            )
            worst = max(worst, lost)
            assign(gains[1, slot], weights)
        record.which[t] = slot
        _step_means(problem, record, t, reach)
    return worst


@kernel
def _backward_terms(
    back: np.ndarray,
    operator: np.ndarray,
    gain_t: np.ndarray,
    weights: np.ndarray,
    live: np.ndarray,
) -> tuple[np.ndarray, np.ndarray]:
    """The live parts of (I − KH)ᵀAᵀ and of HᵀS⁻¹H. `back` is the live columns of Aᵀ."""
    kept = take(back, live, np.arange(len(live)))
    if is_identity(operator):
        return kept - take(gain_t, live, np.arange(len(back))) @ back, take(weights, live, live)
    data = np.arange(len(operator))
    seen = transposed(take(operator, data, live))
    return kept - seen @ product(gain_t, back), seen @ take(weights, data, live)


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
    P_f⁻¹ (smoothed − forecast) at t + 1, and `certainty` is the covariance of its live part.
    """
    which, size = record.which, smoothed.shape[1]
    adjoint, seen = np.zeros(size), np.zeros(operator.shape[1])
    _, live = pattern(transition)
    certainty = carry = information = np.zeros((len(live), len(live)))
    slot, steady, states = 0, False, np.arange(size)
    back = transposed(take(transition[0], live, states))  # at first it meets only zeros
    for t in range(len(which) - 2, -1, -1):
        later, step = which[t + 1], transition[t % len(transition)]
        sees, gain_t = operator[(t + 1) % len(operator)], record.gains[0, later]
        seen[:] = 0.0
        add_product(seen, gain_t, adjoint, size + len(seen))
        add_transposed_product(adjoint, sees, -seen)
        add_transposed_product(adjoint, record.gains[1, later], record.innovations[t + 1])
        for i in range(size):
            pull[t, i], adjoint[i] = adjoint[i], 0.0
        add_transposed_product(adjoint, step, pull[t])
        analysis = record.covariances[1, which[t]]
        add_product(smoothed[t], analysis, adjoint, size)

        repeated = t + 2 < len(which) and later == which[t + 2]
        if not repeated:
            carry, information = _backward_terms(back, sees, gain_t, record.gains[1, later], live)
        if len(transition) > 1:
            back = transposed(take(step, live, states))
        steady = steady and repeated
        if not steady:
            previous, certainty = certainty, information.copy()
            add_sandwich(certainty, 1.0, carry, previous)
            steady = repeated and _settled(certainty, previous)
        if not (steady and which[t] == later):
            slot += 1
            assign(spread[slot], analysis)
            add_sandwich(spread[slot], -1.0, analysis @ back, certainty)
        spread_which[t] = slot
