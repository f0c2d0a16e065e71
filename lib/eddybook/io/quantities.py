"""The physical quantities that the commands read: their names, units and plausible sizes."""

from eddybook.io.units import Quantity, Unit


def _unit(spellings: str, scale: float = 1.0, offset: float = 0.0) -> Unit:
    return Unit(tuple(spellings.split("|")), scale, offset)


_METRES = _unit("m|meter|meters|metre|metres")
_CENTIMETRES = _unit("cm|centimeter|centimeters|centimetre|centimetres", 1e-2)
_PASCALS = _unit("Pa|pascal|pascals|N m-2|N/m2|newton meter-2")
_DYNES = _unit("dyn/cm2|dyne/cm2|dynes/cm2|dyn cm-2|dyne cm-2|dyne/centimeter2", 0.1)

SSH = Quantity(
    key="ssh",
    description="sea surface height",
    names="adt ssh zos sossheig surf_el sea_surface_height sla ssha eta zeta",
    standard_names="sea_surface_height_above_geoid sea_surface_height sea_surface_elevation "
    "sea_surface_height_above_sea_level sea_surface_height_above_mean_sea_level",
    units=(_METRES, _CENTIMETRES, _unit("mm|millimeter|millimeters|millimetre|millimetres", 1e-3)),
    valid=(-9.0, 9.0),
    spread=(0.01, 1.5),
)
SST = Quantity(
    key="sst",
    description="sea surface temperature",
    names="sst analysed_sst tos sosstsst sea_surface_temperature thetao temp temperature",
    standard_names="sea_surface_temperature sea_surface_foundation_temperature "
    "sea_surface_skin_temperature sea_water_temperature",
    units=(
        _unit("degC|°C|ºC|C|celsius|degree_C|degrees_C|degree_celsius|degrees_celsius"),
        _unit("K|kelvin|kelvins|degK|degree_K|degrees_K|degrees_kelvin", offset=-273.15),
    ),
    valid=(-5.0, 45.0),
    spread=(0.0, 20.0),
)


def _stress(axis: str, compass: str, more: str) -> Quantity:
    return Quantity(
        key=f"tau_{axis}",
        description=f"{compass}ward wind stress",
        names=f"tau_{axis} tau{axis} stress_{axis} {compass}ward_stress {more}",
        standard_names=f"surface_downward_{compass}ward_stress surface_downward_{axis}_stress "
        f"surface_upward_{compass}ward_stress",
        units=(_PASCALS, _DYNES),
        valid=(-12.0, 12.0),
        spread=(0.01, 0.3),
        sign="downward",
    )


def _wind(letter: str, compass: str) -> Quantity:
    return Quantity(
        key=f"wind_{letter}",
        description=f"{compass}ward wind",
        names=f"{letter}10 {letter}10m {letter}wnd {letter}as {letter}wind {letter}_wind "
        f"wind_{letter} {compass}ward_wind",
        standard_names=f"{compass}ward_wind",
        units=(
            _unit("m/s|m s-1|meter/second|meters/second|metres/second|m/sec"),
            _unit("cm/s|cm s-1", 0.01),
            _unit("knots|knot|kt|kts", 1852 / 3600),
        ),
        valid=(-90.0, 90.0),
        spread=(0.5, 15.0),
    )


STRESS_X = _stress("x", "east", "tauu tauuo utau sozotaux iews avg_iews metss")
STRESS_Y = _stress("y", "north", "tauv tauvo vtau sometauy inss avg_inss mntss")
WIND_X, WIND_Y = _wind("u", "east"), _wind("v", "north")
SHORTWAVE = Quantity(
    key="shortwave",
    description="net shortwave flux",
    names="shortwave swr sw qsw qsr fsr swnet nswrs rsntds msnswrf avg_snswrf ssr soshfldo",
    standard_names="surface_net_downward_shortwave_flux surface_net_upward_shortwave_flux "
    "net_downward_shortwave_flux_at_sea_water_surface",
    units=(_unit("W/m2|W m-2|watt/m2|watts/m2|watt meter-2|watt/meter2"),),
    valid=(-50.0, 1500.0),
    spread=(0.0, 500.0),
    sign="positive",
    often_zero=True,
)
MLD = Quantity(
    key="mld",
    description="mixed-layer depth",
    names="mld mlotst mixed_layer_depth hmxl somxl010",
    standard_names="ocean_mixed_layer_thickness ocean_mixed_layer_thickness_defined_by_sigma_theta "
    "ocean_mixed_layer_thickness_defined_by_temperature "
    "ocean_mixed_layer_thickness_defined_by_sigma_t",
    units=(_METRES, _CENTIMETRES),
    valid=(0.0, 6000.0),
    spread=(0.0, 400.0),
    sign="positive",
)
PRESSURE = Quantity(
    key="pressure",
    description="sea-level pressure",
    names="slp msl psl mslp prmsl pressure sea_level_pressure air_pressure",
    standard_names="air_pressure_at_mean_sea_level air_pressure_at_sea_level",
    units=(_PASCALS, _unit("hPa|mb|mbar|millibar|millibars", 100), _unit("kPa", 1000), _DYNES),
    valid=(85e3, 110e3),
    spread=(0.0, 5e3),
)
RELIEF = Quantity(
    key="relief",
    description="relief",
    names="relief elevation rose topo z bathymetry deptho depth",
    standard_names="height_above_mean_sea_level sea_floor_depth_below_geoid "
    "sea_floor_depth_below_sea_surface",
    units=(_METRES,),
    valid=(-12e3, 12e3),
    spread=(0.0, 6e3),
)
