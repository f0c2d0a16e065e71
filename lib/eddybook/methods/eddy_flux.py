"""Eddy heat flux from coarse maps of the upper layer of a periodic two-layer flow."""

from typing import Literal

import numpy as np
import xarray as xr

from eddybook.diagnostics.skill import rms
from eddybook.diagnostics.two_layer import Band
from eddybook.earth import DAY
from eddybook.errors import InputError
from eddybook.estimation.super_resolution.aliasing import unfiltered_variance
from eddybook.estimation.super_resolution.filters import (
    leading_eof_estimate,
    msm_filter,
    posterior_flux,
)
from eddybook.estimation.super_resolution.spekf import Biases, spekf_filter
from eddybook.estimation.super_resolution.stochastic_model import (
    StochasticModel,
    fit_mean_stochastic_model,
)
from eddybook.io import times
from eddybook.models.grid import Grid

FORMAT = 1  # of the statistics, which users may store
FEWEST_SNAPSHOTS = 50
FEWEST_CORRELATION_TIMES = 20
_SECONDS = {"s": 1.0, "seconds": 1.0, "h": 3600.0, "hours": 3600.0, "d": DAY, "days": DAY}
LARGEST_REFINEMENT = 8  # an aliasing set has 4 × refinement² states, and a dense covariance


def fit_eddy_statistics(
    psi: xr.DataArray | xr.Dataset,
    *,
    upper_fraction: float | None = None,
    deformation_radius: float | None = None,
    max_wavenumber: int = 32,
) -> xr.Dataset:
    """Vertical EOFs and a stochastic model for each Fourier mode (Keating et al. 2012, Eq. 3.14).

    Args:
        psi: A doubly periodic eddy streamfunction with axes time, y, x and one of two layers,
            upper first; or a Dataset that has it as `psi` or `p`, such as pyqg's. Snapshots must be
            evenly spaced, and should resolve the eddies' correlation time.
        upper_fraction: The upper layer's share of the depth. A pyqg dataset supplies it.
        deformation_radius: In the unit of x and y. A pyqg dataset supplies it.
        max_wavenumber: The most waves across the domain to fit.

    Returns:
        The statistics for `estimate_eddy_flux`. They can be saved with `to_netcdf`.
    """
    if upper_fraction is None and "pyqg:delta" in psi.attrs:
        upper_fraction = psi.attrs["pyqg:delta"] / (1 + psi.attrs["pyqg:delta"])
    deformation_radius = (
        psi.attrs.get("pyqg:rd") if deformation_radius is None else deformation_radius
    )
    if upper_fraction is None or deformation_radius is None:
        raise InputError(
            "give upper_fraction and deformation_radius; only pyqg's datasets state them"
        )
    if not (0 < upper_fraction < 1 and deformation_radius > 0 and max_wavenumber >= 1):
        raise InputError(
            "need 0 < upper_fraction < 1, deformation_radius > 0 and max_wavenumber ≥ 1"
        )
    field = _streamfunction(psi)
    layer = [dim for dim in field.dims if dim not in ("time", "y", "x")]
    if len(layer) != 1 or field.sizes[layer[0]] != 2:
        raise InputError(
            f"the streamfunction needs an axis of two layers; it has {dict(field.sizes)}"
        )
    field, grid = field.transpose("time", layer[0], "y", "x"), Grid.of(field)
    if len(field) < FEWEST_SNAPSHOTS:
        raise InputError(
            f"the record is too short: {len(field)} snapshots, of {FEWEST_SNAPSHOTS} needed"
        )
    interval, time_unit = _interval(field)

    k_max, l_max = (min(int(max_wavenumber), (points - 1) // 2) for points in (grid.nx, grid.ny))
    band = Band(k_max, l_max, grid.length_x, grid.length_y, upper_fraction, 1 / deformation_radius)
    modes = np.concatenate(
        [band.modes(field[n : n + 50].values.astype(float)) for n in range(0, len(field), 50)]
    )
    if not (
        np.isfinite(modes).all()
        and np.abs(modes[:, band.kx > 0]).max() > 1e-12 * np.abs(modes).max()
    ):
        raise InputError("the streamfunction has missing values, or no eddies")
    model = fit_mean_stochastic_model(modes, band, interval)
    moving = band.kx > 0  # zonal jets may persist, and carry no heat
    span = len(field) * interval * np.average(model.damping[moving], weights=model.energy[moving])
    if span < FEWEST_CORRELATION_TIMES:
        raise InputError(
            f"the record is too short: it spans about {span:.0f} of the eddies' correlation "
            f"times, where {FEWEST_CORRELATION_TIMES} is the least"
        )
    return _to_dataset(model, grid).assign_attrs(
        time_unit=time_unit, title="Statistics of the eddies' Fourier modes"
    )


def estimate_eddy_flux(
    upper: xr.DataArray,
    statistics: xr.Dataset,
    *,
    noise: float,
    method: Literal["posterior", "msm", "spekf", "oi"] = "posterior",
    refinement: int = 2,
    seed: int = 0,
) -> xr.Dataset:
    """The northward eddy heat flux ⟨v₁ τ⟩, τ = √(d₁d₂) (ψ₁ − ψ₂), from coarse upper-layer maps.

    Args:
        upper: Point samples (time, y, x) of the upper eddy streamfunction, evenly spaced over the
            same domain as the statistics, in the same units. The full field must have no
            domain mean. A map of NaN is a missing map.
        statistics: From `fit_eddy_statistics`.
        noise: The standard deviation of each sample's error.
        method: "posterior" is the flux expected given all the maps, with its error; its time mean
            leans on the statistics. The paper's "msm", "spekf" and "oi" give the flux of one
            estimated flow, which is too small when the maps are coarse.
        refinement: How many times finer than the maps the estimate is. "oi" does not refine.
        seed: For the ensemble of "spekf".

    Returns:
        `flux`, the estimated `psi` of both layers, the `climatological_flux` that needs no maps
        and, for "posterior", the standard deviation `flux_error`.
    """
    if method not in ("posterior", "msm", "spekf", "oi"):
        raise InputError(f"method must be 'posterior', 'msm', 'spekf' or 'oi', not {method!r}")
    if not 0 <= noise < np.inf or refinement not in range(1, LARGEST_REFINEMENT + 1):
        raise InputError(f"need noise ≥ 0, and a whole refinement from 1 to {LARGEST_REFINEMENT}")
    model = _from_dataset(statistics)
    upper = _streamfunction(upper)
    if upper.ndim != 3:
        raise InputError(
            f"the maps must be of the upper layer alone; their sizes are {dict(upper.sizes)}"
        )
    upper = upper.transpose("time", "y", "x")
    grid, (interval, time_unit), maps = Grid.of(upper), _interval(upper), upper.values.astype(float)
    _check_network(grid, statistics, maps)
    _check_offset(model, maps, noise)
    if time_unit != statistics.attrs["time_unit"]:
        raise InputError(
            f"the maps' times are in {time_unit}, and those of the statistics were in "
            f"{statistics.attrs['time_unit']}; give both time axes units"
        )

    refinement = 1 if method == "oi" else int(refinement)
    ny, nx = refinement * grid.ny, refinement * grid.nx
    if nx > statistics.attrs["nx"] or ny > statistics.attrs["ny"]:
        raise InputError(f"a refinement of {refinement} is finer than the grid of the statistics")
    limits = min(nx // 2, model.band.k_max), min(ny // 2, model.band.l_max)
    narrow, variance = model.narrowed(*limits), noise**2 / (grid.nx * grid.ny)
    variables: dict = {"climatological_flux": model.band.heat_flux(model.typical_modes).sum()}
    if method == "posterior":
        posterior = posterior_flux(model, maps, interval, variance, *limits)
        modes = posterior.modes
        variables |= {"flux": ("time", posterior.mean), "flux_error": ("time", posterior.deviation)}
    else:
        if method == "oi":
            modes = leading_eof_estimate(narrow, maps)
        elif method == "msm":
            modes = msm_filter(narrow, maps, interval, variance)
        else:
            biases = Biases.of(narrow, speed=np.sqrt(2 * model.kinetic_energy))
            modes = narrow.layers(
                spekf_filter(narrow, biases, maps, interval, variance, np.random.default_rng(seed))[
                    0
                ]
            )
        variables["flux"] = ("time", narrow.band.heat_flux(modes).sum(axis=1))
    variables["psi"] = (("time", "layer", "y", "x"), narrow.band.fields(modes, ny, nx), upper.attrs)
    fine = Grid(nx, ny, grid.length_x, grid.length_y)
    coords = {"time": upper["time"].variable, "layer": [1, 2]}
    coords |= {
        name: (name, float(upper[name][0]) + getattr(fine, name), upper[name].attrs)
        for name in "yx"
    }
    return xr.Dataset(variables, coords, {"method": method})


def _streamfunction(data: xr.DataArray | xr.Dataset) -> xr.DataArray:
    if isinstance(data, xr.Dataset):
        names = [name for name in ("psi", "p") if name in data]
        if not names:
            raise InputError(
                "the dataset has no streamfunction called 'psi' or 'p'; pass the variable itself"
            )
        data = data[names[0]]
    if not isinstance(data, xr.DataArray) or not all(
        n in data.dims and n in data.coords for n in ("time", "y", "x")
    ):
        raise InputError("the streamfunction must be a DataArray with coordinates time, y and x")
    return data


def _interval(field: xr.DataArray) -> tuple[float, str]:
    """The even spacing in time, and its unit: seconds, unless the axis does not say."""
    if field.sizes["time"] < 2:
        raise InputError("the record is too short: it needs at least 2 maps")
    clock, unit = field["time"], "seconds"
    if times.is_time(clock):
        dates = times.decode(clock)
        steps = np.diff(times.seconds_since(dates, dates[0]))
    elif clock.dtype.kind == "m":
        steps = np.diff(clock.values) / np.timedelta64(1, "s")
    elif (stated := str(clock.attrs.get("units", "")).lower()) in _SECONDS:
        steps = np.diff(clock.values) * _SECONDS[stated]
    else:
        steps, unit = np.diff(clock.values), "plain numbers"
    if not (steps.min() > 0 and np.ptp(steps) < 1e-2 * steps.mean()):
        raise InputError("the times must increase in even steps; fill a gap in the maps with NaN")
    return float(steps.mean()), unit


def _check_network(grid: Grid, statistics: xr.Dataset, maps: np.ndarray) -> None:
    fine = statistics.attrs
    spans = np.array([grid.length_x / fine["length_x"], grid.length_y / fine["length_y"]])
    if fine["nx"] % grid.nx or fine["ny"] % grid.ny or np.abs(spans - 1).max() > 1e-3:
        raise InputError(
            f"the maps' grid ({grid.ny} by {grid.nx} points over {grid.length_y:.4g} by "
            f"{grid.length_x:.4g}) does not divide that of the statistics ({fine['ny']} by "
            f"{fine['nx']} over {fine['length_y']:.4g} by {fine['length_x']:.4g})"
        )
    if not (np.isfinite(maps).all(axis=(1, 2)) | np.isnan(maps).all(axis=(1, 2))).all():
        raise InputError("a map is partly missing; the method needs each map whole, or all NaN")


def _check_offset(model: StochasticModel, maps: np.ndarray, noise: float) -> None:
    """A constant in ψ would be taken for the short waves that alias to the domain mean."""
    whole = maps[np.isfinite(maps[:, 0, 0])]
    if not whole.size:
        raise InputError("every map is missing")
    expected = unfiltered_variance(model, 0, 0, whole[0].shape)[0, 0] + noise**2 / whole[0].size
    if rms(whole.mean(axis=(1, 2))) > 3 * np.sqrt(expected) + 0.05 * whole.std():
        raise InputError("the maps have a large domain mean; subtract that of the full field")


_BAND = ("k_max", "l_max", "length_x", "length_y", "upper_fraction", "deformation_wavenumber")


def _to_dataset(model: StochasticModel, grid: Grid) -> xr.Dataset:
    variables: dict = {
        name: (("mode", "eof"), getattr(model, name)) for name in ("energy", "damping", "frequency")
    }
    variables["structure_real"] = (("mode", "layer", "eof"), model.structure.real)
    variables["structure_imag"] = (("mode", "layer", "eof"), model.structure.imag)
    coords = {"k": ("mode", model.band.index[0]), "l": ("mode", model.band.index[1])}
    attrs = {name: getattr(model.band, name) for name in _BAND}
    return xr.Dataset(
        variables, coords, attrs | {"nx": grid.nx, "ny": grid.ny, "eddy_statistics_format": FORMAT}
    )


def _from_dataset(statistics: xr.Dataset) -> StochasticModel:
    if getattr(statistics, "attrs", {}).get("eddy_statistics_format") != FORMAT:
        raise InputError(
            "the statistics are not from fit_eddy_statistics, or are from a later release"
        )
    band = Band(*(statistics.attrs[name] for name in _BAND))
    if not np.array_equal(band.index, (statistics["k"], statistics["l"])):
        raise InputError(
            "the statistics have lost or reordered modes; use max_wavenumber to fit fewer"
        )
    structure = statistics["structure_real"].values + 1j * statistics["structure_imag"].values
    return StochasticModel(
        band, structure, *(statistics[name].values for name in ("energy", "damping", "frequency"))
    )
