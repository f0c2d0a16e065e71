"""The hierarchy of regressions in chapter 3 of Chechelnitsky (1996)."""

from dataclasses import dataclass

import numpy as np

from eddybook.errors import InputError
from eddybook.estimation import arx, significance
from eddybook.estimation.barotropic.terms import Fields

MODELS = ("3.15", "3.15-split", "3.17", "3.18", "3.19", "3.20", "3.20-curl", "3.21")
WITH_PRESSURE = MODELS[:4]


@dataclass(frozen=True)
class Regression:
    """An output and its inputs, each scaled so that the equation gives it a coefficient of 1.

    The pressure's is 0 in SSH that is corrected for the inverted barometer.
    """

    output: np.ndarray
    forcing: dict[str, np.ndarray]
    ocean: dict[str, np.ndarray]  # inputs made from the SSH itself

    @property
    def terms(self) -> dict[str, np.ndarray]:
        """All the inputs."""
        return self.forcing | self.ocean

    def fit(self) -> arx.Fit:
        """The least-squares fit at each point."""
        return arx.fit(self.output, list(self.terms.values()))

    def p_value(self) -> np.ndarray:
        """For the null that the forcing explains nothing."""
        return significance.p_value(
            self.output, list(self.forcing.values()), list(self.ocean.values())
        )


def check_model(model: str) -> None:
    """Refuse a model that is not in the hierarchy."""
    if model not in MODELS:
        raise InputError(f"the model must be one of {', '.join(map(repr, MODELS))}, not {model!r}")


def regression(model: str, fields: Fields) -> Regression:
    """One of MODELS, named by its equation. Without pressure, its terms are left out."""
    check_model(model)
    forcing = {"curl": fields.curl, "tau_x": fields.zonal_stress}
    barometer = fields.barometer
    if model == "3.15-split":
        forcing = dict(zip(("dtau_y_dx", "dtau_x_dy"), fields.curl_parts, strict=True))
        forcing["tau_x"] = fields.zonal_stress
    if model in ("3.15", "3.15-split", "3.17"):
        if barometer is not None:
            forcing["pressure_x"] = fields.beta * fields.d_dx(barometer)
        step = fields.mesh.dx[:, None] / fields.beta
        forcing = {name: step * term for name, term in forcing.items()}
        if model == "3.17":
            return Regression(fields.height - fields.western_height, forcing, {})
        return Regression(fields.height, forcing, {"ssh_west": fields.western_height})
    if model == "3.18" and barometer is not None:
        forcing["pressure_x"], forcing["pressure_y"] = fields.advection_parts(barometer)
    if model in ("3.18", "3.19"):
        return Regression(fields.advection, forcing, {})
    if model == "3.20-curl":
        del forcing["tau_x"]
    if model in ("3.20", "3.20-curl"):
        return Regression(fields.response, forcing, {})
    step = np.gradient(fields.seconds)[:, None, None]
    inputs = [step * term for term in (*forcing.values(), -fields.advection)]
    output, (curl, stress, advection, past) = arx.lagged(fields.laplacian, inputs, na=1)
    ocean = {"advection": advection, "past_vorticity": -past}
    return Regression(output, {"curl": curl, "tau_x": stress}, ocean)
