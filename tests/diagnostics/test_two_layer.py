import numpy as np
import pytest
from eddybook import Grid, Layers
from eddybook.diagnostics.flow import resample, velocity, vorticity
from eddybook.diagnostics.two_layer import Band


def test_flux_and_energy_by_modes_equal_both_forms_in_physical_space(rng):
    grid, layers = Grid(24, 20, 3.0, 5.0), Layers((0.2, 0.8), (0.3,), (0.0, 0.0))
    k_d = 1 / layers.rossby_radii(1.0)[0]
    band = Band(6, 6, 3.0, 5.0, 0.2, k_d)
    psi = resample(rng.standard_normal((2, 13, 13)), 20, 24)
    psi -= psi.mean(axis=(1, 2), keepdims=True)
    (u, v), modes = velocity(psi, grid), band.modes(psi)
    q = vorticity(psi, grid) + np.tensordot(layers.stretching(1.0), psi, 1)

    flux = band.heat_flux(modes).sum()
    assert flux == pytest.approx(np.mean(v[0] * 0.4 * (psi[0] - psi[1])))
    assert flux == pytest.approx(-0.5 / k_d**2 * np.mean(v[0] * q[0]))
    assert band.kinetic_energy(modes).sum() == pytest.approx(
        (u**2 + v**2).mean(axis=(1, 2)) @ [0.1, 0.4]
    )
    weighted = band.energy_weights @ modes[..., None]
    assert np.sum(np.abs(weighted) ** 2) == pytest.approx(-(psi * q).mean(axis=(1, 2)) @ [0.1, 0.4])
