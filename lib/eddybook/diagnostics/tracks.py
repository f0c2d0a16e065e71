"""Scoring a map on tracks that it did not use."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy import signal

STRETCH = 48  # points of unbroken track in each spectrum
NOISE_KM = 60.0  # the wavelength at which a track is taken to be all noise


class Spectra(NamedTuple):
    """Mean along-track spectra, in m² for each cycle per km."""

    wavenumber: np.ndarray
    signal: np.ndarray
    error: np.ndarray


def daily_score(days: np.ndarray, height: np.ndarray, error: np.ndarray) -> float:
    """The mean, over days that have ten points, of 1 − rms error / rms height."""
    _, which, counts = np.unique(np.floor(days), return_inverse=True, return_counts=True)
    wrong, whole = (np.bincount(which, values**2) for values in (error, height))
    used = (counts >= min(10, counts.max())) & (whole > 0)
    return float(np.mean(1 - np.sqrt(wrong[used] / whole[used]))) if used.any() else np.nan


def along_track_spectra(
    steps_km: np.ndarray, height: np.ndarray, error: np.ndarray
) -> Spectra | None:
    """Over stretches that overlap by three quarters; None if no stretch is long enough.

    `steps_km` is each point's distance from the one before.
    """
    if not np.isfinite(steps_km).any() or not (
        spacing := np.median(steps_km[np.isfinite(steps_km)])
    ):
        return None
    breaks = np.r_[np.flatnonzero(~(steps_km < 1.5 * spacing)), len(steps_km)]
    starts = [n for a, b in pairwise(breaks) for n in range(a, b - STRETCH + 1, STRETCH // 4)]
    if not starts:
        return None
    index = np.array(starts)[:, None] + np.arange(STRETCH)
    wavenumber, power = signal.periodogram(
        np.array([height[index], error[index]]), 1 / spacing, "hann"
    )
    return Spectra(wavenumber[1:], *power.mean(axis=1)[:, 1:])


def resolved_km(spectra: Spectra) -> float:
    """The wavelength at which the error's spectrum first reaches half the signal's.

    NaN if it does so at the longest wave already, and the shortest wave's length if it never does.
    """
    ratio, wavenumber = spectra.error / (spectra.signal + 1e-300), spectra.wavenumber
    if not (ratio >= 0.5).any():
        return float(1 / wavenumber[-1])
    if not (n := int(np.argmax(ratio >= 0.5))):
        return np.nan
    return float(1 / np.interp(0.5, ratio[n - 1 : n + 1], wavenumber[n - 1 : n + 1]))


def noise_variance(spectra: Spectra) -> float:
    """The spectrum's level at NOISE_KM, continued through longer waves, and what lies below it."""
    level = np.interp(1 / NOISE_KM, spectra.wavenumber, spectra.signal)
    noise = np.where(spectra.wavenumber < 1 / NOISE_KM, level, np.minimum(spectra.signal, level))
    return float((noise.sum() + level / 2) * spectra.wavenumber[0])
