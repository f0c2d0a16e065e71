"""The mixed-layer model of Kelly and Qiu (1995)."""

from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy import ndimage

from eddybook import earth
from eddybook.errors import BlowUpError
from eddybook.kernels import mixed_layer as kernels
from eddybook.models.mesh import Mesh
from eddybook.numerics.ties import at_least

TERMS = (
    "geostrophic",
    "shear",
    "ekman",
    "diffusion",
    "surface",
    "penetration",
    "entrainment",
    "boundary",
)


@dataclass(frozen=True, kw_only=True)
class Forcing:
    """Fields that broadcast to [segment, y, x], and stay constant through each segment."""

    height: Any = 0.0  # m: the total sea surface height
    stress_x: Any = 0.0  # Pa
    stress_y: Any = 0.0  # Pa
    stirring: Any = 0.0  # m³ s⁻³: the mean of u*³, which exceeds the mean stress's own
    sunlight: Any = 0.0  # W m⁻², into the ocean
    net_flux: Any = 0.0  # W m⁻², into the ocean, sunlight included
    heating: Any = 0.0  # K s⁻¹: a further flux, given as Q / (ρ c h)
    depth: Any = np.nan  # m, at each segment's end; NaN where the model is to predict it

    def __getitem__(self, segments: slice) -> "Forcing":
        series = {name: v[segments] for name, v in vars(self).items() if np.ndim(v) == 3}
        return replace(self, **series)


def stirring(stress: np.ndarray) -> np.ndarray:
    """u*³ in m³ s⁻³, for the size of a stress in Pa."""
    return (stress / earth.DENSITY) ** 1.5


@dataclass(frozen=True)
class Run:
    """The end of a run, and what happened on the way. All are maps, with NaN for land."""

    temperature: np.ndarray  # °C
    depth: np.ndarray  # m
    mean_depth: np.ndarray  # m
    mean_flux: np.ndarray  # W m⁻²
    budget: dict[str, np.ndarray]  # K: each of TERMS; they add up to the change in temperature


@dataclass(frozen=True, kw_only=True)
class MixedLayer:
    """A slab of temperature T and depth h, carried by the transport **U** of Eqs. 3 and 4::

        ∂h/∂t + ∇·U = A_h ∇²h + w,
        h ∂T/∂t + U·∇T = h A_T ∇²T + (Q − q(−h)) / ρc − ΔT w.

    The entrainment w follows from the buoyancy gain B, which allows for the depth at which
    sunlight is absorbed, and the energy that survives to the layer's base::

        ½ α g ΔT h w = (m u*³ + ½ n h max(−B, 0)) exp(−h / δ) − ½ h max(B, 0).

    Boundary cells have no advection or diffusion, and take the depth of the interior cell beside
    them. So do cells in the equatorial band. The defaults are the paper's, where it has any.
    """

    mesh: Mesh
    wet: np.ndarray
    open_east: bool = False  # ∂T/∂x = 0 in the last column
    temperature_diffusivity: float = 2000.0  # m² s⁻¹
    depth_diffusivity: float = 5000.0  # m² s⁻¹
    temperature_jump: float = 0.5  # K
    time_step: float = 7200.0  # s; shortened when the flow needs it
    weekly_shoaling: float = 0.5  # the largest share of its depth that the layer can lose in a week
    wind_efficiency: float = 0.45  # m
    convective_efficiency: float = 0.2  # n
    decay_depth: float = 100.0  # δ, in m
    expansion: float = 2.5e-4  # K⁻¹
    min_depth: float = 10.0  # m
    max_depth: float = 1000.0  # m

    @cached_property
    def interior(self) -> np.ndarray:
        """The cells that have advection and diffusion."""
        balanced = at_least(np.abs(self.mesh.coriolis), earth.coriolis(earth.EQUATORIAL_BAND))
        return self.mesh.interior(self.wet & balanced[:, None])

    def run(
        self, temperature: np.ndarray, depth: np.ndarray, forcing: Forcing, duration: float
    ) -> Run:
        """Step for `duration` seconds, which the forcing's segments share equally."""
        values = [getattr(forcing, field.name) for field in fields(Forcing)]
        segments = np.broadcast_shapes((1, *self.wet.shape), *map(np.shape, values))[0]
        packed = np.empty((segments, len(values), *self.wet.shape))
        for n, value in enumerate(values):
            packed[:, n] = value
        packed[:, [kernels.STRESS_X, kernels.STRESS_Y]] /= earth.DENSITY
        packed[:, [kernels.SUNLIGHT, kernels.NET_FLUX]] /= earth.HEAT_CAPACITY
        state = np.where(self.wet, np.broadcast_arrays(temperature, depth, self.wet)[:2], np.nan)
        state = state.astype(float)
        sums = np.zeros((*self.wet.shape, kernels.FLUX + 1))
        finished = kernels.advance(
            state, packed, duration / segments, self._edges, sums, self._geometry, self._physics
        )
        if not (finished and np.isfinite(state[:, self.wet]).all()):
            raise BlowUpError(
                "the mixed-layer model met missing forcing or an impossibly fast current; "
                "check the units of the SSH and the stress"
            )
        sums[~self.wet] = np.nan
        return Run(
            state[0],
            state[1],
            sums[..., kernels.DEPTH] / duration,
            sums[..., kernels.FLUX] / duration * earth.HEAT_CAPACITY,
            {name: sums[..., n] for n, name in enumerate(TERMS)},
        )

    @cached_property
    def _edges(self) -> np.ndarray:
        """Each boundary cell that touches the interior, and the nearest interior cell."""
        if not self.interior.any():
            return np.zeros((0, 4), np.int64)
        margin = int(self.mesh.periodic)
        outside = np.pad(~self.interior, ((0, 0), (margin, margin)), "wrap")
        distance, nearest = ndimage.distance_transform_edt(outside, return_indices=True)
        j, i = np.nonzero(self.wet & ~self.interior)
        rows, columns = nearest[:, j, i + margin]
        edges = np.column_stack([j, i, rows, (columns - margin) % self.wet.shape[1]])
        return edges[distance[j, i + margin] < 1.5].astype(np.int64)

    @cached_property
    def _geometry(self) -> kernels.Geometry:
        mesh = self.mesh
        dy = np.gradient(mesh.y) if len(mesh.y) > 1 else mesh.dx
        rows = (np.array(values, float) for values in (mesh.y, mesh.dx, dy, mesh.coriolis))
        masks = (np.array(mask, bool, order="C") for mask in (self.wet, self.interior))
        return kernels.Geometry._make([*rows, *masks, self.open_east])

    @cached_property
    def _physics(self) -> kernels.Physics:
        derived = {
            "gravity": earth.GRAVITY,
            "shoaling_rate": -np.log1p(-self.weekly_shoaling) / earth.WEEK,
        }
        known = vars(self) | derived
        return kernels.Physics._make(float(known[name]) for name in kernels.Physics._fields)
