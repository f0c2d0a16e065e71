"""The physical quantities that the commands read: their names, units and plausible sizes."""

from dataclasses import dataclass, replace
from typing import Literal


@dataclass(frozen=True)
class Quantity:
    """What to look for in a file. Lists of names are in lower case, the most fitting first."""

    key: str  # its name in options
    description: str
    names: str
    standard_names: str
    units: tuple[str, ...]  # the library's own, then others that a file with none might be in
    valid: tuple[float, float]  # no real value lies outside
    spread: tuple[float, float]  # plausible standard deviations, for inferring missing units
    lesser: str = ""  # those names and standard names that are taken only for want of the others
    impostors: str = "(?!)"  # a pattern in the description of something else with such a name
    never: str = "(?!)"  # a pattern in "name;description" that even a standard name cannot outweigh
    sign: Literal["as stored", "positive", "downward"] = "as stored"
    often_zero: bool = False  # so that patches of zero are not land
    over_land: bool = False  # whether it has true values there
    level: float | None = None  # m from the surface: of several levels, the nearest is taken
    usual_size: tuple[float, float] | None = None  # of its rms, if it may come summed over time

    @property
    def option(self) -> str:
        """The option that names the variable."""
        return "--var" if self.key == "ssh" else f"--name {self.key}=VARIABLE"


SSH = Quantity(
    key="ssh",
    description="sea surface height",
    names="adt ssh zos sossheig surf_el sea_surface_height sla ssha eta zeta etan eta_t",
    standard_names="sea_surface_height_above_geoid sea_surface_height sea_surface_elevation "
    "sea_surface_height_above_sea_level sea_surface_height_above_mean_sea_level",
    lesser="sla ssha sea_surface_height_above_sea_level",
    impostors="vorticity",
    # Products give these steady surfaces the standard name of the whole height.
    never=r"^(mdt|mss|mssh|geoid);|mean dynamic topo\w*$",
    units=("m", "cm", "mm"),
    valid=(-9.0, 9.0),
    spread=(0.01, 1.5),
)
TRACK_HEIGHT = replace(
    SSH,
    names="adt adt_unfiltered adt_filtered sla_unfiltered sla sla_filtered ssha_filtered ssha "
    "ssha_unfiltered ssha_karin_2 ssha_karin ssha_noiseless sea_level_anomaly ssh "
    "sea_surface_height zos height ssh_obs ssh_smoothed ssh_model",
    lesser="ssh_smoothed ssh_model",
    standard_names="sea_surface_height_above_geoid sea_surface_height_above_sea_level "
    "sea_surface_height_above_mean_sea_level",
    impostors="mean dynamic topo|^ mean sea surface",
)
MDT = replace(
    SSH,
    key="mdt",
    description="mean dynamic topography",
    names="mdt mean_dynamic_topography mdot dot mssh adt zos ssh",
    lesser="adt zos ssh",
    never=Quantity.never,
)
SST = Quantity(
    key="sst",
    description="sea surface temperature",
    names="sst analysed_sst tos sosstsst sea_surface_temperature wtmp water_temperature water_temp "
    "sea_water_temperature sea_temperature thetao temp temperature",
    standard_names="sea_surface_temperature sea_surface_foundation_temperature "
    "sea_surface_subskin_temperature sea_surface_skin_temperature sea_water_temperature "
    "sea_water_potential_temperature sea_water_conservative_temperature",
    lesser="wtmp water_temperature water_temp sea_water_temperature sea_temperature thetao temp "
    "temperature sea_water_potential_temperature sea_water_conservative_temperature "
    "sea_surface_skin_temperature",
    impostors=r"\bair\b|dew|soil|\bice\b",
    units=("degC", "K"),
    valid=(-5.0, 45.0),
    spread=(0.0, 20.0),
    level=0.0,
)


def _stress(axis: str, compass: str, more: str) -> Quantity:
    return Quantity(
        key=f"tau_{axis}",
        description=f"{compass}ward wind stress",
        names=f"tau_{axis} tau{axis} stress_{axis} {compass}ward_stress {more}",
        standard_names=f"surface_downward_{compass}ward_stress surface_downward_{axis}_stress "
        f"surface_upward_{compass}ward_stress",
        impostors="bottom|floor",
        units=("Pa", "dyn/cm2"),
        valid=(-12.0, 12.0),
        spread=(0.01, 0.3),
        sign="downward",
        over_land=True,
        usual_size=(0.008, 0.45),
    )


def _wind(letter: str, compass: str) -> Quantity:
    return Quantity(
        key=f"wind_{letter}",
        description=f"{compass}ward wind",
        names=f"{letter}10 {letter}10m {letter}wnd {letter}as {letter}wind {letter}_wind "
        f"wind_{letter} {compass}ward_wind",
        standard_names=f"{compass}ward_wind",
        units=("m/s", "cm/s", "knots"),
        valid=(-90.0, 90.0),
        spread=(0.5, 15.0),
        over_land=True,
        level=10.0,
    )


STRESS_X = _stress("x", "east", "tauu tauuo utau sozotaux iews avg_iews metss ewss uflx")
STRESS_Y = _stress("y", "north", "tauv tauvo vtau sometauy inss avg_inss mntss nsss vflx")
WIND_X, WIND_Y = _wind("u", "east"), _wind("v", "north")
WIND_SPEED = Quantity(
    key="wind_speed",
    description="wind speed",
    names="wind_speed windspeed wspd wind_spd si10 ws10 sfcwind ws",
    standard_names="wind_speed",
    units=("m/s", "cm/s", "knots"),
    valid=(0.0, 90.0),
    spread=(0.5, 15.0),
    often_zero=True,
    over_land=True,
    level=10.0,
)
WIND_DIRECTION = Quantity(
    key="wind_direction",
    description="wind direction",
    names="wind_direction winddirection wind_from_direction wdir wind_dir wdir10 wd "
    "wind_to_direction",
    standard_names="wind_from_direction wind_to_direction",
    units=("degree",),
    valid=(-180.0, 360.0),
    spread=(0.0, 180.0),
    often_zero=True,
    over_land=True,
    level=10.0,
)
WINDS = (STRESS_X, STRESS_Y, WIND_X, WIND_Y, WIND_SPEED, WIND_DIRECTION)
SHORTWAVE = Quantity(
    key="shortwave",
    description="net shortwave flux",
    names="shortwave swr sw qsw qsr fsr swnet nswrs rsntds msnswrf avg_snswrf ssr soshfldo swrad",
    standard_names="surface_net_downward_shortwave_flux surface_net_upward_shortwave_flux "
    "net_downward_shortwave_flux_at_sea_water_surface",
    units=("W/m2",),
    valid=(-50.0, 1500.0),
    spread=(0.0, 500.0),
    sign="positive",
    often_zero=True,
    over_land=True,
    usual_size=(5.0, 700.0),
)
NET_FLUX = Quantity(
    key="net_heat_flux",
    description="net heat flux",
    names="net_heat_flux observed_net_heat_flux qnet q_net net_flux hfds sohefldo shflux nhf",
    standard_names="surface_downward_heat_flux_in_sea_water surface_downward_heat_flux_in_air "
    "surface_upward_heat_flux_in_air",
    units=("W/m2",),
    valid=(-2500.0, 1500.0),
    spread=(0.0, 800.0),
    sign="downward",
    usual_size=(10.0, 600.0),
)
MLD = Quantity(
    key="mld",
    description="mixed-layer depth",
    names="mld mlotst mixed_layer_depth hmxl somxl010",
    standard_names="ocean_mixed_layer_thickness ocean_mixed_layer_thickness_defined_by_sigma_theta "
    "ocean_mixed_layer_thickness_defined_by_temperature "
    "ocean_mixed_layer_thickness_defined_by_sigma_t",
    units=("m", "cm"),
    valid=(0.0, 6000.0),
    spread=(0.0, 400.0),
    sign="positive",
)
PRESSURE = Quantity(
    key="pressure",
    description="sea-level pressure",
    names="slp msl psl mslp prmsl pressure sea_level_pressure air_pressure",
    standard_names="air_pressure_at_mean_sea_level air_pressure_at_sea_level",
    impostors="sea water",
    units=("Pa", "hPa", "kPa", "dyn/cm2"),
    valid=(85e3, 110e3),
    spread=(0.0, 5e3),
    over_land=True,
)
RELIEF = Quantity(
    key="relief",
    description="relief",
    names="relief elevation rose topo z bathymetry deptho depth",
    standard_names="height_above_mean_sea_level sea_floor_depth_below_geoid "
    "sea_floor_depth_below_sea_surface",
    units=("m",),
    valid=(-12e3, 12e3),
    spread=(0.0, 6e3),
    over_land=True,
)
