"""What the filters must beat: maps that say nothing of the ocean, and a plain regression."""

import numpy as np

from eddybook.diagnostics.two_layer import Band

LAGS = 3  # the maps that a regression sees at a time: the newest, and those before it


def scrambled(maps: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Maps [time, y, x] with the same spectrum in space and time, and with random phases."""
    white = np.fft.rfftn(rng.standard_normal(maps.shape))  # its phases are those of a real field
    return np.fft.irfftn(np.fft.rfftn(maps) * white / np.abs(white), maps.shape, (0, 1, 2))


def regression(band: Band, taught: np.ndarray, modes: np.ndarray, maps: np.ndarray) -> np.ndarray:
    """Modes [time, mode, layer] from `maps`, by the least squares that gave `modes` from `taught`.

    The flow is homogeneous, so a mode is correlated with just one Fourier coefficient of the maps:
    the one to which it is aliased.
    """

    def inputs(series: np.ndarray) -> np.ndarray:
        (ny, nx), (zonal, meridional) = series.shape[1:], band.index
        seen = np.fft.fft2(series, norm="forward")[:, meridional % ny, zonal % nx].T
        earlier = [np.pad(seen, ((0, 0), (lag, 0)))[:, : len(series)] for lag in range(LAGS)]
        return np.stack(earlier, axis=-1)  # [mode, time, lag]

    given = inputs(taught)
    weights = np.linalg.solve(given.conj().mT @ given, given.conj().mT @ modes.swapaxes(0, 1))
    return (inputs(maps) @ weights).swapaxes(0, 1)
