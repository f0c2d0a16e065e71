"""The Kalman filter and smoother on square roots of covariances, for when those would cancel.

A state is its mean plus L u, where L Lᵀ is its covariance and u is white. Each step only rotates
white variables into new ones. So no covariance is subtracted from another or inverted, and a ratio
of variances costs the digits of its square root. It is several times the covariance form's work.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import scipy.linalg

from eddybook.kernels.kalman import Problem, Record

NEGLIGIBLE = 1e-14  # a share of a size that rounding alone could leave


class _Step(NamedTuple):
    """One forecast and analysis. `whitener` turns the innovation into white variables e."""

    forecast_root: np.ndarray
    root: np.ndarray  # of the analysis
    whitener: np.ndarray  # [e, y]; zero for an observation that is missing or says nothing new
    response: np.ndarray  # [state, e]: the analysis is the forecast plus this times e
    rotation: np.ndarray  # the last time's u, from this time's (e, u, whatever is forgotten)


def _root(covariance: np.ndarray) -> np.ndarray:
    """A root with a column for each direction that has any variance."""
    scale = np.sqrt(np.maximum(np.diagonal(covariance), 0))
    unit = np.where(scale > 0, scale, 1)
    values, vectors = np.linalg.eigh(covariance / unit / unit[:, None])
    real = values > 4 * np.finfo(float).eps * values[-1]
    return scale[:, None] * vectors[:, real] * np.sqrt(values[real])


def _informative(rows: np.ndarray, sizes: np.ndarray) -> np.ndarray:
    """Which rows do not follow from the others, to the rounding of numbers of these sizes."""
    scaled = rows / np.where(sizes > 0, sizes, 1)[:, None]
    triangle, order = scipy.linalg.qr(scaled.T, mode="r", pivoting=True)
    return order[: np.count_nonzero(np.abs(np.diagonal(triangle)) > NEGLIGIBLE)]


def _steps(problem: Problem, steady_after: int) -> Iterator[_Step]:
    system_noise = [_root(one) for one in problem.system_noise]
    noise = [_root(one) for one in problem.noise]
    size, root = len(problem.mean), np.empty((0, 0))
    largest = np.zeros(size)
    constant = (
        len(problem.transition) == len(system_noise) == len(problem.operator) == len(noise) == 1
    )
    missing, step = np.isnan(problem.observed), None
    for t, observed in enumerate(problem.observed):
        if step and constant and t >= steady_after and np.array_equal(missing[t], missing[t - 1]):
            yield step
            continue
        if t == 0:
            forecast = _root(problem.covariance)
        else:
            forecast = np.hstack([_at(problem.transition, t - 1) @ root, _at(system_noise, t - 1)])
        largest = np.maximum(largest, np.linalg.norm(forecast, axis=1))
        sees, errors = _at(problem.operator, t), _at(noise, t)
        data, used = np.hstack([sees @ forecast, errors]), np.flatnonzero(~missing[t])
        if errors.shape[1] < len(errors) and used.size:  # some data are perfect, and may repeat
            sizes = np.abs(sees) @ largest + np.linalg.norm(errors, axis=1)
            used = used[_informative(data[used], sizes[used])]
        joint = np.vstack([data[used], np.hstack([forecast, np.zeros((size, errors.shape[1]))])])
        rotation, upper = np.linalg.qr(joint.T, "complete")
        count, lower = len(used), upper[: len(joint)].T
        whitener = np.zeros((count, len(observed)))
        whitener[:, used] = np.linalg.inv(upper[:count, :count]).T
        before, root = root.shape[1], lower[count:, count:]
        step = _Step(forecast, root, whitener, lower[count:, :count], rotation[:before].copy())
        yield step


def _at(stack: np.ndarray | list[np.ndarray], t: int) -> np.ndarray:
    return stack[t % len(stack)]


def _forward(
    problem: Problem, steady_after: int
) -> Iterator[tuple[_Step, np.ndarray, np.ndarray, np.ndarray]]:
    """Each time's step, forecast, innovation and analysis."""
    analysis = problem.mean
    for t, step in enumerate(_steps(problem, steady_after)):
        forecast = analysis
        if t > 0:
            forecast = _at(problem.transition, t - 1) @ analysis + _at(problem.forcing, t - 1)
        missing = np.isnan(problem.observed[t])
        innovation = np.where(missing, 0, problem.observed[t] - _at(problem.operator, t) @ forecast)
        analysis = forecast + step.response @ (step.whitener @ innovation)
        yield step, forecast, innovation, analysis


def run_filter(problem: Problem, steady_after: int, record: Record) -> None:
    """Fill the record as the covariance form does, but with a covariance for every time."""
    for t, (step, forecast, innovation, analysis) in enumerate(_forward(problem, steady_after)):
        slot = record.which[t] = t % record.covariances.shape[1]
        record.means[:, t], record.innovations[t] = (forecast, analysis), innovation
        record.covariances[:, slot] = [root @ root.T for root in (step.forecast_root, step.root)]
        record.gains[0, slot] = (step.response @ step.whitener).T
        record.gains[1, slot] = step.whitener.T @ (step.whitener @ _at(problem.operator, t))


def run_smoother(
    problem: Problem, mean: np.ndarray, covariance: np.ndarray, pull: np.ndarray
) -> None:
    """Fill in the smoothed means and covariances, and the pull, from the exact filter's gains."""
    history = list(_forward(problem, len(mean)))
    # Given all the data, the analysis's u has this mean, and this root of its covariance.
    spread = np.eye(history[-1][0].root.shape[1])
    shift, adjoint = np.zeros(len(spread)), np.zeros(len(problem.mean))
    for t in reversed(range(len(history))):
        step, _, innovation, analysis = history.pop()
        root = step.root @ spread
        mean[t], covariance[t] = analysis + step.root @ shift, root @ root.T
        if t == 0:
            return
        white = step.whitener @ innovation
        seen, kept, forgotten = np.split(step.rotation, [len(white), len(white) + len(shift)], 1)
        shift = seen @ white + kept @ shift
        spread = np.transpose(np.linalg.qr(np.hstack([kept @ spread, forgotten]).T, "r"))
        sees = step.whitener @ _at(problem.operator, t)
        pull[t - 1] = adjoint + sees.T @ (white - step.response.T @ adjoint)
        adjoint = _at(problem.transition, t - 1).T @ pull[t - 1]
