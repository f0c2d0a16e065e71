"""The doubly periodic grid."""

from dataclasses import dataclass

import numpy as np
import xarray as xr

from eddybook.errors import InputError


@dataclass(frozen=True)
class Grid:
    """A doubly periodic rectangle of `ny` by `nx` points."""

    nx: int
    ny: int
    length_x: float  # m
    length_y: float  # m

    def __post_init__(self) -> None:
        if min(self.nx, self.ny) < 4 or not (self.length_x > 0 and self.length_y > 0):
            raise InputError(f"a grid needs at least 4 points and a positive length: {self}")

    @classmethod
    def of(cls, field: xr.DataArray) -> "Grid":
        """The grid of a field with evenly spaced coordinates `x` and `y`."""
        lengths = []
        for name in ("x", "y"):
            if name not in field.dims or name not in field.coords or field.sizes[name] < 4:
                raise InputError(f"the field needs a coordinate {name!r} of at least 4 points")
            points = field[name].values.astype(float)
            spacing = (points[-1] - points[0]) / (len(points) - 1)
            if not (spacing > 0 and np.allclose(np.diff(points), spacing, rtol=1e-3, atol=0)):
                raise InputError(f"the coordinate {name!r} must increase in even steps")
            lengths.append(spacing * len(points))
        return cls(field.sizes["x"], field.sizes["y"], *lengths)

    @property
    def x(self) -> np.ndarray:
        """Eastward positions of the points."""
        return np.arange(self.nx) * (self.length_x / self.nx)

    @property
    def y(self) -> np.ndarray:
        """Northward positions of the points."""
        return np.arange(self.ny) * (self.length_y / self.ny)

    @property
    def kx(self) -> np.ndarray:
        """Zonal wavenumbers of a real 2-D transform, as a row."""
        return 2 * np.pi * np.fft.rfftfreq(self.nx, self.length_x / self.nx)[None, :]

    @property
    def ky(self) -> np.ndarray:
        """Meridional wavenumbers of a real 2-D transform, as a column."""
        return 2 * np.pi * np.fft.fftfreq(self.ny, self.length_y / self.ny)[:, None]

    @property
    def wavenumber(self) -> np.ndarray:
        """Total wavenumbers of a real 2-D transform."""
        return np.hypot(self.kx, self.ky)
