"""What the thesis does to its data, in space and in time, before it tests them."""

from dataclasses import replace

import numpy as np

from eddybook.earth import DAY, YEAR
from eddybook.estimation.barotropic.assimilation import CYCLE
from eddybook.estimation.barotropic.terms import Fields
from eddybook.models.mesh import Mesh
from eddybook.numerics.harmonics import anomalies, band_pass, in_band, shuffle_phases
from eddybook.numerics.regrid import box_average
from eddybook.studies.barotropic.ocean import AXES, SECONDS
from eddybook.studies.barotropic.regions import FIVE, NORTHEAST, Axes, window

CM2 = 1e4  # cm² in a m²


def deseasoned(fields: Fields) -> Fields:
    """Each series less its mean and its annual and semiannual harmonics."""
    return fields.changed(lambda series: anomalies(SECONDS, series))


def averaged(fields: Fields, width: float, axes: Axes = AXES) -> Fields:
    """Means over squares of `width` degrees, centred on `axes`."""
    mesh = Mesh.sphere(axes[0], axes[1][1] - axes[1][0], periodic=False)
    means = fields.changed(lambda series: box_average(series, AXES, axes, width))
    return replace(means, mesh=mesh, depth=box_average(fields.depth, AXES, axes, width))


def passed(fields: Fields, shortest: float, longest: float = np.inf) -> Fields:
    """Only the periods in a band, in days."""
    return fields.changed(lambda series: band_pass(series, CYCLE / DAY, shortest, longest))


def low_passed(fields: Fields) -> Fields:
    """Only the periods over 100 days."""
    return passed(fields, 100)


def fourier_low_passed(fields: Fields) -> Fields:
    """The same from the Fourier transform of two years alone, less the seasons' harmonics."""
    count = round(2 * YEAR / CYCLE)
    kept = in_band(count, CYCLE / DAY, 100, np.inf)
    kept[[0, 2, 4]] = False

    def change(series: np.ndarray) -> np.ndarray:
        return np.fft.irfft(np.fft.rfft(series[:count], axis=0) * kept[:, None, None], count, 0)

    return replace(fields.changed(change), seconds=SECONDS[:count])


def shuffled_forcing(fields: Fields, rng: np.random.Generator) -> Fields:
    """With random Fourier phases, which keep the forcing's spectra and cut its link to the SSH."""
    names = "stress_x", "stress_y", "pressure"
    forcing = shuffle_phases(np.stack([getattr(fields, name) for name in names], axis=1), rng)
    return replace(fields, stress_x=forcing[:, 0], stress_y=forcing[:, 1], pressure=forcing[:, 2])


def band_passed(fields: Fields) -> Fields:
    """The data of models 3.18 to 3.21: 10° means every 5°, with periods of 40 to 200 days."""
    return passed(averaged(fields, 10, FIVE), 40, 200)


def off_equator(fields: Fields, axes: Axes) -> Fields:
    """With no SSH within 5° of the equator."""
    return fields.changed(lambda h: np.where(np.abs(axes[0][:, None]) < 5, np.nan, h), "height")


def stages(height: np.ndarray) -> dict[str, np.ndarray]:
    """The SSH as gridded, and after each filter of the thesis's chapter 2."""
    gridded = height - height.mean(axis=0)
    smooth = box_average(gridded, AXES, AXES, 10)
    return {
        "gridded": gridded,
        "averaged": smooth,
        "filtered": anomalies(SECONDS, smooth),
        "deseasoned": anomalies(SECONDS, gridded),
    }


def variances(height: np.ndarray) -> dict[str, float]:
    """The northeast box's mean variance in time at each stage, in cm²."""
    return {
        name: CM2 * maps[window(NORTHEAST)].var(axis=0).mean()
        for name, maps in stages(height).items()
    }
