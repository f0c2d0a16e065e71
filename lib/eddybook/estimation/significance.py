"""A test of a regression that allows for autocorrelation."""

from collections.abc import Sequence

import numpy as np
import scipy.fft
from scipy import special

VALUES_AT_ONCE = 200_000  # of each series, which bounds the memory used


def p_value(
    output: np.ndarray, tested: Sequence[np.ndarray], others: Sequence[np.ndarray] = ()
) -> np.ndarray:
    """The chance of so good a fit at each point, if `tested` adds nothing to `others`.

    The series are [time, ...]. `others` and the output's lag-one memory are removed from them all.
    What is tested is then the covariances between the output and `tested`, whose sampling
    covariance is Bartlett's, from the series' own spectra. In a short record it is conservative.
    """
    flat = [series.reshape(len(output), -1) for series in (output, *tested, *others)]
    chance, step = np.empty(flat[0].shape[1]), max(1, VALUES_AT_ONCE // len(output))
    for start in range(0, len(chance), step):
        block = np.stack([series[:, start : start + step].T for series in flat], axis=-1)
        chance[start : start + step] = _test(block.astype(float), 1 + len(tested))
    return chance.reshape(output.shape[1:])


def _residuals(series: np.ndarray, count: int) -> tuple[np.ndarray, np.ndarray]:
    """The first `count` of series[point, time, :], less their fit to the rest; zero if unknown."""
    known = np.isfinite(series).all(axis=-1, keepdims=True)
    series = np.where(known, series, 0)
    series /= np.maximum(np.abs(series).max(axis=1, keepdims=True), 1e-300)
    given, rest = np.concatenate([known, series[..., count:]], axis=-1), series[..., :count]
    fitted = given @ (np.linalg.pinv(given.mT @ given, hermitian=True) @ (given.mT @ rest))
    return rest - fitted, known.sum(axis=1)


def _test(series: np.ndarray, count: int) -> np.ndarray:
    first = _residuals(series, count)[0][..., :1]
    memory = (first[:, 1:] * first[:, :-1]).sum(1) / np.maximum((first**2).sum(1), 1e-300)
    rest, times = _residuals(series[:, 1:] - memory[..., None] * series[:, :-1], count)

    length = scipy.fft.next_fast_len(2 * rest.shape[1])
    spectra = scipy.fft.fft(rest, length, axis=1)
    products = spectra[..., :1].conj() * spectra[..., 1:]
    score = products.real.sum(axis=1) / length
    spread = (products.mT @ products.conj()).real / length / np.maximum(times, 1)[..., None]
    values, vectors = np.linalg.eigh(spread)
    real = values > 1e-10 * np.maximum(values[:, -1:], 1e-10)
    squares = np.einsum("pi,pij->pj", score, vectors) ** 2 / np.where(real, values, np.inf)
    return special.chdtrc(np.maximum(real.sum(axis=1), 1), squares.sum(axis=1))
