"""The study's figures, each from the experiments' results."""

from eddybook.studies.heat_transport.figures.beyond import posterior_flux, units_of_time
from eddybook.studies.heat_transport.figures.estimates import (
    flux_series,
    learnt_biases,
    mean_fluxes,
    optimal_interpolation,
    spectra,
)
from eddybook.studies.heat_transport.figures.oceans import (
    aliasing_set,
    climatology,
    problem,
    snapshot,
)

__all__ = [
    "aliasing_set",
    "climatology",
    "flux_series",
    "learnt_biases",
    "mean_fluxes",
    "optimal_interpolation",
    "posterior_flux",
    "problem",
    "snapshot",
    "spectra",
    "units_of_time",
]
