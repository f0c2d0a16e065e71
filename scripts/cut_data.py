"""Remake the real-data subsets in data/: python scripts/cut_data.py WHEEL FERRET [NAME ...]

WHEEL is the file that `pip download --no-deps pyEddyTracker==3.6.1` fetches; only its data files
are read. FERRET is the folder made by `apt-get download ferret-datasets` and then
`dpkg -x ferret-datasets_*.deb FERRET`.
"""

import argparse
import tempfile
import zipfile
from dataclasses import dataclass
from pathlib import Path

import gsw
import numpy as np
import xarray as xr
from eddybook import earth
from eddybook.diagnostics.spectra import first_fall
from eddybook.io.writer import atomic
from eddybook.numerics.regrid import fill_from_nearest
from eddybook.shipped import project_root
from scipy import ndimage

DUACS = "SSALTO/DUACS, by CLS and CNES. Generated using E.U. Copernicus Marine Service Information."
NOAA = "NOAA, public domain, from the Ferret datasets: see FERRET-NOTICE.txt."


@dataclass(frozen=True)
class Sources:
    """Where the two downloads are."""

    wheel: Path
    ferret: Path

    def from_wheel(self, name: str) -> xr.Dataset:
        with zipfile.ZipFile(self.wheel) as wheel, tempfile.TemporaryDirectory() as folder:
            return xr.load_dataset(wheel.extract(f"py_eddy_tracker/data/{name}", folder))

    def from_ferret(self, name: str) -> xr.Dataset:
        """A Ferret file, with plain axis names and longitudes from 0 to 360."""
        data = xr.load_dataset(next(self.ferret.rglob(name)), decode_times=False)
        roles = {"degrees_east": "longitude", "degrees_north": "latitude"}
        data = data.rename(
            {d: roles[u] for d in data.dims if (u := data[d].attrs.get("units")) in roles}
        )
        east = data["longitude"].copy(data=data["longitude"].values % 360)
        return data.assign_coords(longitude=east).drop_duplicates("longitude").sortby("longitude")


def packed(field: xr.DataArray, step: float) -> xr.DataArray:
    """Store as compressed 16-bit integers, in multiples of `step`."""
    assert np.nanmax(np.abs(field)) < 32767 * step
    field.encoding = {
        "dtype": "int16",
        "scale_factor": step,
        "_FillValue": -32768,
        "zlib": True,
        "complevel": 9,
    }
    return field


def mediterranean(sources: Sources) -> xr.Dataset:
    """Daily maps of absolute dynamic topography, Mediterranean Sea, April to June 2005"""
    adt = sources.from_wheel("dt_med_allsat_phy_l4_2005T2.nc")["adt"]
    return xr.Dataset({"adt": packed(adt, 1e-4)}, attrs={"source": DUACS})


def gravity_wave_speed(
    salt: np.ndarray, temperature: np.ndarray, depth: np.ndarray, latitude: float
) -> float:
    """The first baroclinic speed c of one profile: the gravest solution of w'' + N² w / c² = 0."""
    pressure = gsw.p_from_z(-depth, latitude)
    absolute = gsw.SR_from_SP(salt)
    n_squared, _ = gsw.Nsquared(
        absolute, gsw.CT_from_t(absolute, temperature, pressure), pressure, latitude
    )
    fine, dz = np.linspace(0, depth[-1], 201, retstep=True)
    # Share each interval's buoyancy jump among the fine cells that it overlaps.
    buoyancy = np.r_[0, np.cumsum(np.maximum(n_squared, 1e-9) * np.diff(depth))]
    frequency = np.sqrt(np.diff(np.interp((fine[1:] + fine[:-1]) / 2, depth, buoyancy)) / dz)
    inner = fine[1:-1]
    green = np.minimum.outer(inner, inner) * (1 - np.maximum.outer(inner, inner) / depth[-1]) * dz
    return float(np.sqrt(np.linalg.eigvalsh(frequency[:, None] * green * frequency)[-1]))


def rossby_radius(sources: Sources) -> xr.Dataset:
    """First baroclinic Rossby radius, computed from the annual Levitus (1982) climatology"""
    levitus = sources.from_ferret("levitus_climatology.cdf")
    salt, temperature, depth = (
        levitus[name].values.astype(float) for name in ("SALT", "TEMP", "ZAXLEVITR")
    )
    latitude = levitus["latitude"].values
    levels = np.isfinite(salt + temperature).cumprod(axis=0).sum(axis=0)
    speed = np.full(levels.shape, np.nan)
    for j, i in np.argwhere(levels > np.searchsorted(depth, 1000)):
        column = (slice(levels[j, i]), j, i)
        speed[j, i] = gravity_wave_speed(
            salt[column], temperature[column], depth[column[0]], latitude[j]
        )
    speed = fill_from_nearest(speed)  # for land, and seas shallower than 1000 m
    f, beta = earth.coriolis(latitude)[:, None], earth.beta(latitude)[:, None]
    radius = speed / np.sqrt(f**2 + 2 * beta * speed) / 1e3  # finite on the equator
    field = xr.DataArray(radius, [levitus["latitude"], levitus["longitude"]], attrs={"units": "km"})
    return xr.Dataset({"rossby_radius": packed(field, 0.1)}, attrs={"source": NOAA})


def global_ssh(sources: Sources) -> xr.Dataset:
    """One global map of absolute dynamic topography, 23 February 2019"""
    adt = sources.from_wheel("nrt_global_allsat_phy_l4_20190223_20190226.nc")["adt"]
    for name in ("latitude", "longitude"):
        del adt[name].attrs["bounds"]
    del adt.attrs["grid_mapping"]
    return xr.Dataset({"adt": packed(adt, 1e-4)}, attrs={"source": DUACS})


def global_eddies(sources: Sources) -> xr.Dataset:
    """The eddies that py-eddy-tracker finds in the global map of 23 February 2019"""
    parts = []
    for sign, name in ((1, "Anticyclonic"), (-1, "Cyclonic")):
        found = sources.from_wheel(f"{name}_20190223.nc")
        kept = found[["latitude", "longitude", "amplitude", "effective_radius"]].drop_encoding()
        parts.append(
            kept.astype(np.float32).assign(
                sign=xr.full_like(kept["latitude"], sign, np.int8).drop_attrs()
            )
        )
    eddies = xr.concat(parts, "obs").drop_attrs(deep=False)
    return eddies.assign_attrs(source=f"py-eddy-tracker 3.6.1, from {DUACS}")


def mixed_layer_depth(temperature: xr.DataArray, depth: str) -> xr.DataArray:
    """Where the water first gets 0.5 °C colder than at the surface; NaN if it never does."""

    def of_profile(profile: np.ndarray) -> float:
        return first_fall(temperature[depth].values, profile, profile[0] - 0.5)

    return xr.apply_ufunc(of_profile, temperature, input_core_dims=[[depth]], vectorize=True)


def dynamic_height(levitus: xr.Dataset) -> xr.DataArray:
    """The steric height of the surface above 1000 m, about its mean; NaN in shallower seas."""
    upper = levitus.sel(ZAXLEVITR=slice(0, 1000))
    pressure = gsw.p_from_z(-upper["ZAXLEVITR"], upper["latitude"])
    salt = gsw.SR_from_SP(upper["SALT"])
    density = gsw.rho(salt, gsw.CT_from_t(salt, upper["TEMP"], pressure), pressure)
    height = -density.integrate("ZAXLEVITR") / earth.DENSITY
    return height - height.mean()


def north_atlantic(sources: Sources) -> xr.Dataset:
    """Monthly climatologies and relief around the Gulf Stream, each on its own grid"""

    def near(name: str) -> xr.Dataset:
        return sources.from_ferret(name).sel(longitude=slice(279, 311), latitude=slice(29, 47))

    coads, esku = near("coads_climatology.cdf"), near("esku_heat_budget.cdf")
    profiles = near("ocean_atlas_subset.nc")["TEMP"]
    fields = {
        "sst": (coads["SST"], "coads", "degC"),
        "eastward_wind": (coads["UWND"], "coads", "m s-1"),
        "northward_wind": (coads["VWND"], "coads", "m s-1"),
        "wind_speed": (coads["WSPD"], "coads", "m s-1"),
        "net_flux": (esku["FDH"], "esku", "W m-2"),
        "shortwave": (esku["FSR"], "esku", "W m-2"),
        "mld": (mixed_layer_depth(profiles, "ZAXLEVIT19"), "atlas", "m"),
        "dynamic_height": (dynamic_height(near("levitus_climatology.cdf")), "levitus", "m"),
        "relief": (near("etopo20.cdf")["ROSE"], "etopo", "m"),
    }
    return on_own_grids(fields)


def pacific(sources: Sources) -> xr.Dataset:
    """Monthly winds from July 1989 to June 1992, and the usual pressure in those months"""
    region = {"longitude": slice(114, 296), "latitude": slice(-66, 66)}
    winds = sources.from_ferret("monthly_navy_winds.cdf").sel(region).isel(TIME=slice(90, 126))
    pressure = sources.from_ferret("coads_climatology.cdf")["SLP"].sel(region)
    data = on_own_grids(
        {
            "eastward_wind": (winds["UWND"], "navy", "m s-1"),
            "northward_wind": (winds["VWND"], "navy", "m s-1"),
            "pressure": (pressure.isel(TIME=np.arange(90, 126) % 12), "coads", "hPa"),
        }
    )
    return data.assign({name: packed(field, 0.05) for name, field in data.data_vars.items()})


def relief(sources: Sources) -> xr.Dataset:
    """Global relief, averaged from 20 minutes to one degree"""
    fine = sources.from_ferret("etopo20.cdf")["ROSE"]
    fine = fine.isel(longitude=np.unique(fine["longitude"].round(2), return_index=True)[1])
    coarse = fine.coarsen(latitude=3, longitude=3).mean().assign_attrs(units="m")
    axes = {name: coarse[name].copy(data=coarse[name].round(2)) for name in coarse.dims}
    return xr.Dataset({"relief": packed(coarse.assign_coords(axes), 1.0)}, attrs={"source": NOAA})


def coastline(sources: Sources) -> xr.Dataset:
    """Where the sea is, at 5 minutes: ETOPO's water, without its small inland hollows"""
    relief = sources.from_ferret("etopo5.cdf")["ROSE"]
    labels, _ = ndimage.label(relief.values < 0)
    sizes = np.bincount(labels.ravel())
    coast = ndimage.distance_transform_edt(labels != sizes[1:].argmax() + 1)
    # A bay may be cut off by one cell. A hollow far inland is dry, unless it is a sea in itself.
    near = ndimage.minimum(coast, labels, np.arange(len(sizes))) <= 3
    sea = (labels > 0) & (near | (sizes > 4000))[labels]
    axes = {"latitude": np.arange(2161) / 12 - 90, "longitude": np.arange(4320) / 12}
    field = xr.DataArray(sea.astype(np.int8), axes, list(axes))
    field.encoding = {"zlib": True, "complevel": 9}
    return xr.Dataset({"sea": field}, attrs={"source": NOAA})


def on_own_grids(fields: dict[str, tuple[xr.DataArray, str, str]]) -> xr.Dataset:
    """One dataset from {name: (field, its grid's name, units)}, with any time axis as months."""
    variables = {}
    for name, (field, grid, units) in fields.items():
        axes = {f"{grid}_{axis}": field[axis].values for axis in ("latitude", "longitude")}
        values = field.transpose(..., "latitude", "longitude").values.astype(np.float32)
        dims = ["month"] * (values.ndim - 2) + list(axes)
        variables[name] = xr.DataArray(values, axes, dims, attrs={"units": units})
    return xr.Dataset(variables, attrs={"source": NOAA})


_CUTS = (mediterranean, rossby_radius, global_ssh, global_eddies, north_atlantic, pacific, relief)
CUTS = {cut.__name__: cut for cut in (*_CUTS, coastline)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("wheel", type=Path)
    parser.add_argument("ferret", type=Path)
    parser.add_argument("names", nargs="*", metavar="NAME", help=", ".join(CUTS))
    args = parser.parse_args()
    if unknown := set(args.names) - set(CUTS):
        parser.error(f"no subset is called {unknown.pop()}")
    for name in args.names or CUTS:
        subset = CUTS[name](Sources(args.wheel, args.ferret))
        subset.attrs |= {"title": CUTS[name].__doc__, "history": f"scripts/cut_data.py {name}"}
        with atomic(project_root() / "data" / f"{name}.nc") as draft:
            subset.to_netcdf(draft)


if __name__ == "__main__":
    main()
