"""The layered quasigeostrophic model: pseudospectral and doubly periodic."""

import itertools
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from numbers import Integral
from typing import Literal

import numpy as np
import scipy.fft
import xarray as xr

from eddybook.errors import BlowUpError, InputError
from eddybook.kernels import qg as kernels
from eddybook.kernels.barrier import abandon, new_turns
from eddybook.kernels.fft import fast_length, plan_transform
from eddybook.kernels.lanes import aligned_zeros, lane_count
from eddybook.models.grid import Grid
from eddybook.models.layers import Layers
from eddybook.numerics.ties import steps_to_cover
from eddybook.parallel import spare_cores

POINTS_PER_THREAD = 2**15  # with fewer, a thread would spend its time waiting for the others


@dataclass(frozen=True)
class Hyperviscosity:
    """Damping of PV at the rate `coefficient` × K^`order`, for wavenumber K."""

    coefficient: float  # m^order s⁻¹
    order: int = 4

    def __post_init__(self) -> None:
        if self.order < 2 or self.order % 2 or not self.coefficient >= 0:
            raise InputError(
                "hyperviscosity needs an even order of 2 or more, and a coefficient ≥ 0"
            )


@dataclass(frozen=True)
class ExponentialFilter:
    """Each step multiplies PV by exp(−strength ((κ − cutoff) / (1 − cutoff))^order).

    κ is the wavenumber as a share of the largest one kept; modes below `cutoff` are untouched.
    """

    cutoff: float = 0.65
    order: int = 4
    strength: float = 34.5

    def __post_init__(self) -> None:
        if not (0 <= self.cutoff < 1 and self.order > 0 and self.strength >= 0):
            raise InputError("a filter needs 0 ≤ cutoff < 1, order > 0 and strength ≥ 0")


@dataclass(frozen=True, kw_only=True)
class QGModel:
    """Eddies on a uniform zonal flow U in each layer i of N::

        ∂q/∂t + J(ψ, q) + U ∂q/∂x + (β − S U) ∂ψ/∂x = −δ_iN (r ∇²ψ + c curl(|u| u)) + damping,

    with q = ∇²ψ + Sψ, S the stretching matrix, r the linear and c the quadratic drag.

    `dealiasing="2/3"` keeps two thirds of the grid's wavenumbers; `"3/2"` keeps them all and
    multiplies on a finer grid. `scheme="ab3"` is third-order Adams–Bashforth, with one tendency a
    step; `"rk4"` takes four, and is stable at about four times the step. `precision="float32"`
    halves the cost, and gives the same statistics. Quantities are in SI units unless
    `nondimensional` is set, which changes only the labels.

    `jobs` threads share each step, and give the same numbers as one. By default a grid of 256² or
    more uses several cores, unless the run is itself one of several in parallel.
    """

    grid: Grid
    layers: Layers
    coriolis: float  # s⁻¹
    time_step: float  # s; shortened if need be, to divide the interval between snapshots
    beta: float = 0.0  # m⁻¹ s⁻¹
    linear_drag: float = 0.0  # s⁻¹
    quadratic_drag: float = 0.0  # m⁻¹
    damping: ExponentialFilter | Hyperviscosity | None = ExponentialFilter()
    dealiasing: Literal["2/3", "3/2"] = "2/3"
    scheme: Literal["ab3", "rk4"] = "ab3"
    precision: Literal["float64", "float32"] = "float64"
    nondimensional: bool = False
    jobs: int | None = None

    def __post_init__(self) -> None:
        if self.dealiasing not in ("2/3", "3/2") or self.scheme not in ("ab3", "rk4"):
            raise InputError("dealiasing must be '2/3' or '3/2', and scheme 'ab3' or 'rk4'")
        if self.precision not in ("float64", "float32"):
            raise InputError(f"precision must be 'float64' or 'float32', not {self.precision!r}")
        if not 0 < self.time_step < np.inf:
            raise InputError(f"time_step must be positive, not {self.time_step}")
        if self.jobs is not None and not (isinstance(self.jobs, Integral) and self.jobs >= 1):
            raise InputError(f"jobs must be a whole number, 1 or more, not {self.jobs!r}")

    def state(self, values: np.ndarray, time: float = 0.0) -> xr.DataArray:
        """Label a streamfunction given as an array [layer, y, x]."""
        length, clock, units = ("1", "1", "1") if self.nondimensional else ("m", "s", "m2 s-1")
        coords = {
            "layer": np.arange(1, len(self.layers.thickness) + 1),
            "y": ("y", self.grid.y, {"units": length}),
            "x": ("x", self.grid.x, {"units": length}),
            "time": ((), time, {"units": clock}),
        }
        attrs = {"long_name": "eddy streamfunction", "units": units}
        return xr.DataArray(values, coords, ("layer", "y", "x"), "psi", attrs)

    def noise(self, rng: np.random.Generator, amplitude: float) -> xr.DataArray:
        """A white-noise streamfunction, to seed an instability."""
        shape = (len(self.layers.thickness), self.grid.ny, self.grid.nx)
        return self.state(amplitude * rng.standard_normal(shape))

    def snapshots(self, psi: xr.DataArray, interval: float) -> Iterator[xr.DataArray]:
        """The state after one `interval`, after two, and so on without end."""
        if not 0 < interval < np.inf:
            raise InputError(f"the interval must be positive, not {interval}")
        steps = steps_to_cover(interval, self.time_step)
        stepper = Stepper(self, self._checked(psi), interval / steps)
        start = float(psi["time"]) if "time" in psi.coords else 0.0
        labelled = self.state(stepper.streamfunction())
        for count in itertools.count(1):
            stepper.advance(steps)
            snapshot = labelled.copy(deep=False, data=stepper.streamfunction())  # quicker than anew
            snapshot["time"].data = np.array(start + count * interval)
            yield snapshot

    def advance(self, psi: xr.DataArray, duration: float) -> xr.DataArray:
        """The state `duration` later."""
        return next(self.snapshots(psi, duration))

    def run(self, psi: xr.DataArray, interval: float, count: int) -> xr.DataArray:
        """`count` snapshots along a new time axis, the first one `interval` after `psi`."""
        return xr.concat(list(itertools.islice(self.snapshots(psi, interval), count)), "time")

    def _checked(self, psi: xr.DataArray) -> np.ndarray:
        sizes = {"layer": len(self.layers.thickness), "y": self.grid.ny, "x": self.grid.nx}
        if not isinstance(psi, xr.DataArray) or dict(psi.sizes) != sizes:
            raise InputError(f"the state must be a DataArray of sizes {sizes}: see QGModel.state")
        values = psi.transpose(*sizes).values.astype(float)
        if not np.isfinite(values).all():
            raise InputError("the state has missing or infinite values")
        return values


class Stepper:
    """One run of a model: its PV in the kernels' layout, and all the memory that a step needs."""

    def __init__(self, model: QGModel, psi: np.ndarray, dt: float) -> None:
        self.model, self.dt, self.steps = model, dt, 0
        grid, layers, dtype = model.grid, len(psi), np.dtype(model.precision)
        self.lanes = lanes = lane_count(dtype)
        share = 3 if model.dealiasing == "2/3" else 2
        k_max, l_max = (grid.nx - 1) // share, (grid.ny - 1) // share
        self.rows, self.columns = np.r_[0 : l_max + 1, -l_max:0], k_max + 1
        kx, ky = grid.kx[:, : self.columns], grid.ky[self.rows]

        squared, ring = np.unique(kx**2 + ky**2, return_inverse=True)  # many modes share a K
        stretching = model.layers.stretching(model.coriolis)
        to_pv = stretching - squared[:, None, None] * np.eye(layers)
        to_pv[0] = np.eye(layers)  # the domain mean is singular, and has no dynamics
        inversion = np.linalg.inv(to_pv)
        inversion[0] = 0
        to_pv, inversion = to_pv[ring], inversion[ring]
        self.inversion = np.ascontiguousarray(np.moveaxis(inversion, (2, 3), (0, 1)))

        modes = scipy.fft.rfft2(psi, norm="forward")[:, self.rows, : self.columns]
        modes[:, 0, 0] = 0
        pv = np.einsum("lkij,jlk->ilk", to_pv, modes)
        self.q = self._to_lanes(np.stack([pv.real, pv.imag], axis=-2))
        half_decay = np.exp(-0.5 * self._damping_per_step(kx, ky))
        # Factors that rounding would swamp anyway could make slow, subnormal numbers.
        half_decay = self._to_lanes(half_decay * (half_decay**2 > np.finfo(dtype).eps))

        nx, ny = fast_length(3 * k_max + 1, dtype), fast_length(3 * l_max + 1, dtype)
        fields = 3 * layers - 1 + (2 if model.quadratic_drag else 0)
        mean_flow = np.array(model.layers.mean_flow, float)
        self.operators = kernels.Operators(
            along_x=plan_transform(nx, dtype),
            along_y=plan_transform(ny, dtype),
            columns=self.columns,
            kx=self._to_lanes(kx[0]),
            ky=ky[:, 0].astype(dtype),
            inversion=self._to_lanes(np.moveaxis(inversion, 1, -1)),
            coupling=model.layers.coupling(model.coriolis),
            mean_flow=mean_flow,
            pv_gradient=model.beta - stretching @ mean_flow,
            linear_drag=float(model.linear_drag),
            quadratic_drag=float(model.quadratic_drag),
            fields=fields,
            half_decay=half_decay,
            dt=float(dt),
            multistep=model.scheme == "ab3",
        )
        trial, total = aligned_zeros((2, *self.q.shape), dtype)
        history = aligned_zeros((2, *self.q.shape), dtype)
        mixed = aligned_zeros((ny // lanes, fields, len(self.q) * lanes, 2, lanes), dtype)
        self.state = kernels.State(self.q, trial, total, history, mixed)
        self.shares = self._share_out(nx, ny)
        for block in range(len(self.q)):
            kernels.velocities(self.q, block, mixed, self.shares[0].y_lines, self.operators)

    def _share_out(self, nx: int, ny: int) -> list[kernels.Share]:
        blocks, strips, fields = len(self.q), len(self.state.mixed), self.operators.fields
        jobs = self.model.jobs or min(spare_cores(), nx * ny // POINTS_PER_THREAD)
        jobs = max(min(jobs, blocks), 1)
        block_edges = [blocks * n // jobs for n in range(jobs + 1)]
        strip_edges = [2 * (strips // 2 * n // jobs) for n in range(jobs)] + [strips]
        turns = new_turns(jobs)
        return [
            kernels.Share(
                (block_edges[n], block_edges[n + 1]),
                (strip_edges[n], strip_edges[n + 1]),
                aligned_zeros(((fields + 1) // 2, nx, 2, self.lanes), self.q.dtype),
                aligned_zeros((fields, ny, 2, self.lanes), self.q.dtype),
                aligned_zeros(self.q.shape[1:], self.q.dtype),
                turns,
                n,
            )
            for n in range(jobs)
        ]

    def _take_steps(self, stop: int) -> int:
        def take(share: kernels.Share) -> int:
            return kernels.advance(self.steps, stop, self.state, share, self.operators)

        if len(self.shares) == 1:
            return take(self.shares[0])
        with ThreadPoolExecutor(len(self.shares)) as pool:
            try:
                return min(pool.map(take, self.shares))
            except BaseException:
                abandon(self.shares[0].turns)  # or those that started wait for ever for the rest
                raise

    def advance(self, steps: int) -> None:
        """Take so many steps, or stop at the first that is not finite."""
        stop = self.steps + steps
        while self.steps < stop:
            pause = min(stop, self.steps + 200)  # compiled code is deaf to Ctrl-C
            self.steps = self._take_steps(pause)
            if self.steps < pause:
                raise BlowUpError(
                    f"the QG model blew up at step {self.steps + 1}, with a time step of "
                    f"{self.dt:.3g}; try time_step={self.dt / 2:.3g}, or stronger damping"
                )

    def streamfunction(self) -> np.ndarray:
        """The present ψ on the grid."""
        grid = self.model.grid
        parts = np.moveaxis(self.q, 0, -2).reshape(*self.q.shape[1:4], -1)[..., : self.columns]
        pv = parts[:, :, 0] + 1j * parts[:, :, 1]
        modes = np.zeros((len(pv), grid.ny, self.columns), complex)
        modes[:, self.rows] = np.einsum("ijlk,jlk->ilk", self.inversion, pv)
        columns = scipy.fft.ifft(modes, axis=1, norm="forward", overwrite_x=True)
        return scipy.fft.irfft(columns, grid.nx, norm="forward")

    def _damping_per_step(self, kx: np.ndarray, ky: np.ndarray) -> np.ndarray:
        match self.model.damping:
            case Hyperviscosity(coefficient, order):
                return coefficient * np.hypot(kx, ky) ** order * self.dt
            case ExponentialFilter(cutoff, order, strength):
                beyond = np.hypot(kx / kx.max(), ky / ky.max()) - cutoff
                return strength * (np.maximum(beyond, 0) / (1 - cutoff)) ** order
        return np.zeros((ky.size, kx.size))

    def _to_lanes(self, values: np.ndarray) -> np.ndarray:
        """Split the last axis, k, into a leading axis of blocks and a last axis of lanes."""
        blocks = -(-self.columns // self.lanes)
        padded = np.zeros((*values.shape[:-1], blocks * self.lanes))
        padded[..., : self.columns] = values
        lanes = aligned_zeros((blocks, *values.shape[:-1], self.lanes), self.model.precision)
        lanes[...] = np.moveaxis(padded.reshape(*values.shape[:-1], blocks, self.lanes), -2, 0)
        return lanes
