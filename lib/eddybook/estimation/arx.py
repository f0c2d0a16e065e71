"""Multichannel autoregression with external inputs (ARX), at all grid points at once."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from eddybook.errors import InputError
from eddybook.kernels import regression as kernels

SPARE = 3  # the fewest degrees of freedom that a fit must leave


@dataclass(frozen=True)
class Fit:
    """A regression of normalised variables at each point; NaN where there is too little data."""

    coefficient: np.ndarray  # [..., term]; NaN too for a term that is constant or redundant
    covariance: np.ndarray  # [..., term, term], for white residuals
    explained: np.ndarray  # the share of the output's variance
    count: np.ndarray  # the times used
    scale: np.ndarray  # [..., term]: times a coefficient, this gives it in the variables' units

    @property
    def standard_error(self) -> np.ndarray:
        """[..., term]"""
        return np.sqrt(np.einsum("...ii->...i", self.covariance)) + 0 * self.coefficient

    @property
    def final_prediction_error(self) -> np.ndarray:
        """Akaike's estimate of the share of variance left unexplained in new data."""
        load = np.isfinite(self.coefficient).sum(axis=-1) / np.maximum(self.count, 1)
        return (1 - self.explained) * (1 + load) / (1 - load)


def lagged(
    output: np.ndarray,
    inputs: Sequence[np.ndarray],
    na: int = 0,
    nb: int | Sequence[int] = 0,
    nk: int | Sequence[int] = 0,
) -> tuple[np.ndarray, list[np.ndarray]]:
    """The output and the terms of Eq. 3.3, z(t) = Σ b u(t − nk − j) − Σ a z(t − k), for `fit`.

    Each input's lags j = 0 to nb come first, and then k = 1 to na. `nb` and `nk` are one number,
    or one for each input.
    """
    spans, delays = (np.broadcast_to(order, len(inputs)) for order in (nb, nk))
    start = max([na, *(spans + delays)])
    if min([na, *spans, *delays]) < 0 or start >= len(output):
        raise InputError("the orders must be zero or more, and shorter than the record")

    def back(series: np.ndarray, lag: int) -> np.ndarray:
        return series[start - lag : len(series) - lag]

    terms = [
        back(u, k + j) for u, n, k in zip(inputs, spans, delays, strict=True) for j in range(n + 1)
    ]
    return output[start:], terms + [-back(output, k) for k in range(1, na + 1)]


def fit(output: np.ndarray, terms: Sequence[np.ndarray]) -> Fit:
    """Least squares of output[time, ...] on the terms and a constant, over the known times."""
    shape, number = output.shape[1:], len(terms)
    flat = tuple(np.require(s, float, ["C", "W"]).reshape(len(s), -1) for s in (*terms, output))
    if len({series.shape for series in flat}) > 1:
        raise InputError("the output and the inputs must have one shape")
    points = flat[0].shape[1]
    gram, size = np.empty((points, number + 1, number + 1)), np.empty((points, number + 1))
    count, kept = np.empty(points), np.empty((points, number), bool)
    kernels.correlations(flat, gram, size, count)
    kernels.sweep(gram, kept)
    freedom = count - kept.sum(axis=1) - 1
    left = np.where((freedom >= SPARE) & (size[:, -1] > 0), np.clip(gram[:, -1, -1], 0, 1), np.nan)
    coefficient = np.where(kept & np.isfinite(left)[:, None], gram[:, :-1, -1], np.nan)
    covariance = gram[:, :-1, :-1] * (left / np.maximum(freedom, 1))[:, None, None]
    scale = size[:, -1:] / np.where(kept, size[:, :-1], np.nan)
    parts = coefficient, covariance, 1 - left, count, scale
    return Fit(*(part.reshape(shape + part.shape[1:]) for part in parts))
