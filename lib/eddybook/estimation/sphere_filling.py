"""Dynamic interpolation on a longitude-latitude grid."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from eddybook import earth
from eddybook.diagnostics.sphere import cell_area
from eddybook.estimation.gap_filling import Gap, dynamic_estimate, linear_estimate
from eddybook.models.mesh import Mesh
from eddybook.models.propagator import Propagator
from eddybook.shipped import load_shipped

FULLY_DYNAMIC = 10.0  # degrees from the equator
POLAR_LIMIT = 85.0  # degrees: beyond it the cells are too narrow to step


def climatological_radius(latitude: np.ndarray, longitude: np.ndarray) -> np.ndarray:
    """The first baroclinic Rossby radius in metres on a grid, from the shipped atlas."""
    atlas = load_shipped("rossby_radius")["rossby_radius"]
    rows = np.clip(latitude - atlas["latitude"].values[0], 0, atlas.sizes["latitude"] - 1)
    columns = (longitude - atlas["longitude"].values[0]) % 360
    points = np.meshgrid(rows, columns, indexing="ij")  # the atlas has steps of one degree
    return 1e3 * ndimage.map_coordinates(
        atlas.values.astype(float), points, order=1, mode="grid-wrap"
    )


@dataclass(frozen=True)
class SphereFiller:
    """Dynamic interpolation of one gap, fading to linear towards the equator."""

    propagator: Propagator
    dynamic_share: np.ndarray  # for each row

    @classmethod
    def on_grid(
        cls, latitude: np.ndarray, longitude_step: float, periodic: bool, radius: float | np.ndarray
    ) -> "SphereFiller":
        """For a grid in degrees, and a Rossby radius in metres."""
        inner, outer = earth.EQUATORIAL_BAND, FULLY_DYNAMIC
        ramp = np.clip((np.abs(latitude) - inner) / (outer - inner), 0, 1)
        rows = (ramp > 0) & (np.abs(latitude) <= POLAR_LIMIT)
        mesh = Mesh.sphere(latitude, longitude_step, periodic)
        return cls(Propagator(mesh, radius, rows), np.sin(0.5 * np.pi * ramp) ** 2)

    def __call__(self, gap: Gap) -> np.ndarray:
        linear = linear_estimate(gap)
        return linear + self.dynamic_share[:, None] * (
            dynamic_estimate(gap, self.propagator) - linear
        )

    def errors(self, case: tuple[Gap, np.ndarray]) -> list[float]:
        """The rms errors of the dynamic and the linear estimate of a known map."""
        gap, truth = case
        misses = [estimate(gap)[0] - truth for estimate in (self, linear_estimate)]
        area = cell_area(self.propagator.mesh) * np.isfinite(misses[1])
        if not area.any():
            return [np.nan, np.nan]
        return [float(np.sqrt(np.nansum(area * miss**2) / area.sum())) for miss in misses]
