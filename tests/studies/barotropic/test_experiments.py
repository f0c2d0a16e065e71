import numpy as np
import pytest
from eddybook.estimation.barotropic.terms import Fields
from eddybook.models.barotropic import Barotropic
from eddybook.models.mesh import Mesh
from eddybook.studies.barotropic.filtering import cycles_to_settle, laplace_fill
from eddybook.studies.barotropic.ocean import LATITUDE, LONGITUDE, MESH, SECONDS, Twin
from eddybook.studies.barotropic.power import crossing, remix
from eddybook.studies.barotropic.processing import fourier_low_passed, variances
from eddybook.studies.barotropic.regions import NORTHEAST, at, box_axes, window


def test_a_box_includes_its_edges():
    labels = 1000 * LATITUDE[:, None] + LONGITUDE
    inside = labels[window(NORTHEAST)]
    assert (inside[0, 0], inside[-1, -1]) == (30_180, 50_224)
    assert at(labels, 200, 40) == at(inside, 200, 40, box_axes(NORTHEAST)) == 40_200


def test_a_remix_has_the_share_asked_for_and_keeps_the_barotropic_part(rng):
    wanted, rest = rng.standard_normal((2, len(SECONDS), len(LATITUDE), len(LONGITUDE)))
    fields = Fields(MESH, SECONDS, np.ones(rest.shape[1:]), wanted + 5 * rest, rest, rest)
    twin = Twin(fields, {"barotropic": wanted})
    mixed = remix(twin, 0.25).height
    share = variances(wanted)["filtered"] / variances(mixed)["filtered"]
    assert share == pytest.approx(0.25, abs=0.02)
    np.testing.assert_array_equal(remix(twin, 1).height, wanted)
    np.testing.assert_allclose(remix(twin, 0).height, 5 * rest, atol=1e-12)


def test_the_first_crossing_counts():
    shares = np.array([0, 0.2, 0.6, 1])
    assert crossing(shares, np.array([-3, 1, -1, 2])) == pytest.approx(0.15)
    assert crossing(shares, np.array([-4, -3, -2, -1])) == 1


def test_settling_is_for_good():
    assert cycles_to_settle(1 + 0.5 ** np.arange(40)) == 7  # 1/128 is the first under 1%
    assert cycles_to_settle(np.array([2, 1, 1.1, 1, 1])) == 3
    assert cycles_to_settle(np.ones(5)) == 0


def test_the_laplace_fill_is_the_harmonic_field_with_those_boundary_values(rng):
    model = Barotropic(Mesh.plane(7, 1e5, 1e-4), np.full((7, 9), 4000.0))
    y, x = np.indices((7, 9)).reshape(2, -1)
    harmonic = np.array([x**2 - y**2 + 3.0, 2.0 * x * y - y])
    spoilt = harmonic + model.free * rng.standard_normal(harmonic.shape)
    np.testing.assert_allclose(laplace_fill(model, spoilt), harmonic, atol=1e-9)


def test_the_fourier_low_pass_leaves_ten_degrees_of_freedom(rng):
    noise = rng.standard_normal((len(SECONDS), 5, 6))
    left = fourier_low_passed(Fields(MESH, SECONDS, noise[0], noise, noise, noise)).height
    assert np.linalg.matrix_rank(left.reshape(74, -1)) == 10
    power = np.abs(np.fft.rfft(left[:, 0, 0]))
    assert np.flatnonzero(power > 1e-9).tolist() == [1, 3, 5, 6, 7]


def test_the_first_twin_has_waves_in_place_of_the_basins_anomalies(rng):
    eddies, basin, waves = rng.standard_normal((3, 4, 5, 6))
    fields = Fields(MESH, SECONDS, eddies[0], eddies + basin, eddies, eddies)
    first = Twin(fields, {"eddies": eddies, "basin": basin}, waves).first_twin()
    np.testing.assert_array_equal(first.fields.height, eddies + waves)
