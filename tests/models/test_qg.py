import tracemalloc
from dataclasses import replace

import numpy as np
import pytest
import scipy.linalg
from eddybook import (
    BlowUpError,
    ExponentialFilter,
    Grid,
    Hyperviscosity,
    InputError,
    Layers,
    QGModel,
    parallel,
)
from eddybook.diagnostics.flow import apply_in_fourier_space, resample, velocity, vorticity
from eddybook.models.qg import Stepper

GRID = Grid(nx=36, ny=50, length_x=2 * np.pi, length_y=3 * np.pi)
X, Y = np.meshgrid(GRID.x, GRID.y)
THREE = Layers((0.2, 0.3, 1.0), (0.3, 0.5), (0.0, 0.0, 0.0))


def model(layers=THREE, **changes):
    settings = dict(
        grid=GRID, layers=layers, coriolis=1.0, time_step=0.002, damping=None, scheme="rk4"
    )
    return QGModel(**settings | changes, nondimensional=True)


def eddies(qg, rng, points=14):
    """A random field of unit speed, smooth if `points` is small."""
    values = rng.standard_normal((len(qg.layers.thickness), points, points))
    values = resample(values - values.mean(axis=(1, 2), keepdims=True), qg.grid.ny, qg.grid.nx)
    return qg.state(values / np.hypot(*velocity(values, qg.grid)).std() / 2)


def pv(qg, psi):
    return vorticity(psi, qg.grid) + np.tensordot(qg.layers.stretching(qg.coriolis), psi, 1)


def depth_mean(qg, field):
    return np.average(field.mean(axis=(1, 2)), weights=qg.layers.thickness)


@pytest.mark.parametrize("baroclinic", [False, True])
def test_rossby_waves_travel_at_their_exact_speed(baroclinic):
    qg = model(Layers((1.0, 3.0), (0.5,), (0.3, 0.3)), beta=2.0)
    k, m, deformation = 3, 4 / 3, (1 / 1 + 1 / 3) / 0.5
    shape = np.array([3, -1] if baroclinic else [1, 1])[:, None, None]
    speed = 0.3 - 2.0 / (k**2 + m**2 + baroclinic * deformation)
    after = qg.advance(qg.state(shape * np.cos(k * X + m * Y)), 1.0)
    np.testing.assert_allclose(after, shape * np.cos(k * (X - speed) + m * Y), atol=1e-9)


def test_growth_rate_equals_phillips_formula():
    qg = model(Layers((1.0, 1.0), (0.08,), (1.0, -1.0)), time_step=0.01)
    k, deformation = 3, 25.0
    start = qg.state(1e-12 * np.array([1, 0])[:, None, None] * np.cos(k * X))
    early, late = qg.run(start, 5.0, 2).std(["layer", "y", "x"]).values
    exact = k * np.sqrt((deformation - k**2) / (deformation + k**2))
    assert np.log(late / early) / 5 == pytest.approx(exact, rel=1e-6)


def test_a_sheared_damped_wave_follows_the_matrix_exponential():
    flow = np.array([1.0, 0.4, 0.0])
    qg = model(
        replace(THREE, mean_flow=tuple(flow)),
        beta=1.5,
        linear_drag=0.7,
        damping=Hyperviscosity(1e-3, 6),
    )
    k, m = 2, 2 / 3
    squared, amplitude = k**2 + m**2, np.array([1, 0.5j, -0.2])
    stretching = np.array(
        [[-1 / 0.06, 1 / 0.06, 0], [1 / 0.09, -1 / 0.09 - 1 / 0.15, 1 / 0.15], [0, 2, -2]]
    )
    to_pv = stretching - squared * np.eye(3)
    rate = -1j * k * (np.diag(flow) @ to_pv + np.diag(1.5 - stretching @ flow)) + np.diag(
        [0, 0, 0.7 * squared]
    )
    later = (
        scipy.linalg.expm(np.linalg.solve(to_pv, rate) - 1e-3 * squared**3 * np.eye(3)) @ amplitude
    )
    wave = np.exp(1j * (k * X + m * Y))
    after = qg.advance(qg.state((amplitude[:, None, None] * wave).real), 1.0)
    np.testing.assert_allclose(after, (later[:, None, None] * wave).real, atol=1e-9)


@pytest.mark.parametrize("layers", [1, 2, 3, 4])
@pytest.mark.parametrize("dealiasing", ["2/3", "3/2"])
def test_energy_and_each_layers_enstrophy_are_conserved(layers, dealiasing, rng):
    stack = Layers((0.2, 0.3, 1.0, 2.0)[:layers], (0.3, 0.5, 0.4)[: layers - 1], (0.0,) * layers)
    qg = model(stack, dealiasing=dealiasing, time_step=0.001)
    start = qg.advance(eddies(qg, rng, 50), 0.001).values  # fills every mode that is kept
    end = qg.advance(qg.state(start), 0.3).values
    assert np.std(end - start) > 0.1 * np.std(start)
    assert depth_mean(qg, end * pv(qg, end)) == pytest.approx(
        depth_mean(qg, start * pv(qg, start)), rel=1e-8
    )
    np.testing.assert_allclose(
        pv(qg, end).var(axis=(1, 2)), pv(qg, start).var(axis=(1, 2)), rtol=1e-7
    )


def test_tendency_equals_the_plain_jacobian(rng):
    qg = model(quadratic_drag=0.5, grid=replace(GRID, nx=48, ny=48))
    psi = eddies(qg, rng).values
    (u, v), (minus_q_y, q_x) = velocity(psi, qg.grid), velocity(pv(qg, psi), qg.grid)
    expected = -(u * q_x - v * minus_q_y)
    speed = np.hypot(u[-1], v[-1])
    expected[-1] -= 0.5 * (
        velocity(speed * v[-1], qg.grid)[1] + velocity(speed * u[-1], qg.grid)[0]
    )
    expected = resample(resample(expected, 31, 31), 48, 48)
    found = (pv(qg, qg.advance(qg.state(psi), 1e-7).values) - pv(qg, psi)) / 1e-7
    np.testing.assert_allclose(found, expected, atol=1e-5 * np.abs(expected).max())


def test_energy_and_enstrophy_budgets_close(rng):
    flow = np.array([1.0, 0.4, 0.0])[:, None, None]
    qg = model(
        replace(THREE, mean_flow=tuple(flow.ravel())),
        beta=1.0,
        linear_drag=0.3,
        damping=Hyperviscosity(1e-4),
        time_step=5e-4,
    )
    gradient = 1.0 - np.tensordot(qg.layers.stretching(1.0), flow, 1)
    bottom = np.array([0, 0, 0.3])[:, None, None]
    stocks, rates = [], []
    for psi in qg.run(eddies(qg, rng), 0.002, 101).values:
        q, (u, v) = pv(qg, psi), velocity(psi, GRID)
        damped = apply_in_fourier_space(q, 1e-4 * GRID.wavenumber**4)
        stocks.append([depth_mean(qg, -psi * q / 2), depth_mean(qg, q**2 / 2)])
        energy = -flow * v * q - bottom * (u**2 + v**2) + psi * damped
        enstrophy = -gradient * v * q - bottom * q * vorticity(psi, GRID) - q * damped
        rates.append([depth_mean(qg, energy), depth_mean(qg, enstrophy)])
    np.testing.assert_allclose(
        np.subtract(stocks[-1], stocks[0]), np.trapezoid(rates, dx=0.002, axis=0), rtol=1e-4
    )


@pytest.mark.parametrize(("scheme", "order"), [("ab3", 3), ("rk4", 4)])
def test_order_of_convergence(scheme, order, rng):
    qg = model(scheme=scheme, beta=1.0, damping=Hyperviscosity(1e-3))
    start = eddies(qg, rng)
    coarse, medium, fine = (
        replace(qg, time_step=dt).advance(start, 0.4) for dt in (0.004, 0.002, 0.001)
    )
    assert np.log2(float((coarse - medium).std() / (medium - fine).std())) == pytest.approx(
        order, abs=0.15
    )


def test_filter_spares_long_waves_and_damps_short_ones_as_stated():
    qg = model(Layers((1.0,), (), (0.0,)), damping=ExponentialFilter(0.5, 2, 0.3), scheme="ab3")
    after = qg.advance(qg.state((np.cos(5 * X) + np.cos(10 * X))[None]), 10 * qg.time_step)
    factor = np.exp(-10 * 0.3 * ((10 / 11 - 0.5) / 0.5) ** 2)
    np.testing.assert_allclose(after[0], np.cos(5 * X) + factor * np.cos(10 * X), atol=1e-12)


def test_a_short_run_equals_pyqg_jax(rng):
    import jax
    import pyqg_jax

    jax.config.update("jax_enable_x64", True)
    peer = pyqg_jax.qg_model.QGModel(nx=64, filterfac=0, precision=pyqg_jax.state.Precision.DOUBLE)
    layers = Layers((500.0, 2000.0), (1e-8 / (500 * peer.F1),), (peer.U1, peer.U2))
    qg = QGModel(
        grid=Grid(64, 64, peer.L, peer.L),
        layers=layers,
        coriolis=1e-4,
        beta=peer.beta,
        linear_drag=peer.rek,
        time_step=300,
        damping=None,
        dealiasing="3/2",
    )
    psi = 0.05 * eddies(qg, rng, 8).values
    stepped = pyqg_jax.steppers.SteppedModel(peer, pyqg_jax.steppers.AB3Stepper(dt=300))
    state = stepped.initialize_stepper_state(
        peer.create_initial_state(jax.random.key(0)).update(q=pv(qg, psi))
    )
    expected = jax.lax.fori_loop(0, 1000, lambda _, s: stepped.step_model(s), state).state.q
    found = pv(qg, qg.advance(qg.state(psi), 3e5).values)
    assert np.std(found - expected) < 1e-4 * np.std(expected - pv(qg, psi))


def test_stepping_allocates_no_arrays(rng):
    qg = model(grid=replace(GRID, nx=128, ny=128), scheme="ab3", quadratic_drag=0.1)
    stepper = Stepper(qg, eddies(qg, rng).values, 1e-4)
    stepper.advance(1)
    tracemalloc.start()  # numba allocates through Python's allocator, so this sees the kernels
    stepper.advance(20)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < stepper.shares[0].y_lines[0].nbytes / 2


def test_a_blow_up_stops_at_once_with_advice(rng):
    qg = model(time_step=1.0)
    with pytest.raises(BlowUpError, match=r"at step \d, .* try time_step=0.5"):
        qg.advance(eddies(qg, rng), 1e9)


def test_states_carry_units_and_time(rng):
    qg = replace(model(), nondimensional=False)
    psi = qg.run(qg.advance(eddies(qg, rng), 0.01).transpose("x", "y", "layer"), 0.003, 2)
    assert psi.dims == ("time", "layer", "y", "x")
    assert (psi.units, psi.x.units, psi.time.units) == ("m2 s-1", "m", "s")
    np.testing.assert_allclose(psi.time, [0.013, 0.016])


@pytest.mark.parametrize(
    ("action", "message"),
    [
        (lambda: Layers((1.0, 1.0), (), (0.0, 0.0)), "reduced gravities"),
        (lambda: Hyperviscosity(1.0, 3), "even order"),
        (lambda: model(scheme="euler"), "scheme"),
        (lambda: model(jobs=0), "jobs"),
        (lambda: model().advance(model().state(np.full((3, 50, 36), np.nan)), 1), "missing"),
        (lambda: model().advance(np.zeros((3, 50, 36)), 1), "DataArray"),
    ],
)
def test_bad_settings_are_named(action, message):
    with pytest.raises(InputError, match=message):
        action()


@pytest.mark.parametrize("scheme", ["ab3", "rk4"])
def test_single_precision_follows_double_to_its_rounding(rng, scheme):
    # On this grid both multiply at the same points, so the drag is aliased alike.
    qg = model(grid=replace(GRID, nx=32, ny=48), scheme=scheme, quadratic_drag=0.1, beta=2.0)
    start = eddies(qg, rng)
    double, single = (
        replace(qg, precision=p).advance(start, 100 * qg.time_step) for p in ("float64", "float32")
    )
    assert 1e-9 < (single - double).std() / (double - start.values).std() < 1e-4
    with pytest.raises(InputError, match="precision"):
        replace(qg, precision="half")


@pytest.mark.parametrize("scheme", ["ab3", "rk4"])
@pytest.mark.parametrize(
    "layers", [Layers((1.0,), (), (0.3,)), Layers((1.0, 2.0), (0.1,), (0.3, 0.0)), THREE]
)
def test_threads_change_no_number(rng, scheme, layers):
    qg = model(layers, grid=replace(GRID, nx=100, ny=70), scheme=scheme, quadratic_drag=0.1)
    start = eddies(qg, rng)
    one, *others = (replace(qg, jobs=jobs).run(start, 0.01, 2) for jobs in (1, 2, 3, 99))
    for other in others:
        np.testing.assert_array_equal(other, one)


def test_a_blow_up_stops_every_thread_at_the_same_step(rng):
    qg = model(grid=replace(GRID, nx=100, ny=70), time_step=1.0)
    start, messages = eddies(qg, rng), set()
    for jobs in (1, 3):
        with pytest.raises(BlowUpError) as caught:
            replace(qg, jobs=jobs).advance(start, 1e9)
        messages.add(str(caught.value))
    assert len(messages) == 1


def test_only_a_large_run_that_is_on_its_own_takes_more_cores(monkeypatch):
    def threads(size):
        qg = model(grid=replace(GRID, nx=size, ny=size))
        return len(Stepper(qg, np.zeros((3, size, size)), 1.0).shares)

    monkeypatch.setattr(parallel, "available_cores", lambda: 4)
    monkeypatch.delenv("OMP_NUM_THREADS", raising=False)
    assert (threads(64), threads(512)) == (1, 4)
    assert list(parallel.parallel_map(threads, [512, 512])) == [1, 1]
    monkeypatch.setenv("OMP_NUM_THREADS", "2")
    assert threads(512) == 2
