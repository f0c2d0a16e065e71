"""One two-layer step, beside pyqg and pyqg-jax, in their default ocean."""

import contextlib
import os
import subprocess
import tempfile
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path

import jax
import numpy as np
import pyqg_jax
import scipy.fft
from eddybook import Grid, Layers, QGModel
from eddybook.diagnostics.flow import apply_in_fourier_space, vorticity
from eddybook.models.qg import Stepper
from timing import Result, best_times, require_agreement, timer

DT, CHECKED_STEPS, STEPS = 300.0, 400, 20
TRANSFORMS = 9  # real ones, in each of our tendencies


def ocean(size: int) -> tuple[QGModel, np.ndarray]:
    """pyqg's default ocean, and a field of large eddies in it."""
    stretching = 1 / (15e3**2 * 1.25)
    model = QGModel(
        grid=Grid(size, size, 1e6, 1e6),
        layers=Layers((500.0, 2000.0), (1e-8 / (500 * stretching),), (0.025, 0.0)),
        coriolis=1e-4,
        beta=1.5e-11,
        linear_drag=5.787e-7,
        time_step=DT,
        jobs=1,
    )
    noise = model.noise(np.random.default_rng(0), 1.0).values
    psi = apply_in_fourier_space(noise, (model.grid.wavenumber < 2 * np.pi * 6 / 1e6) * 1.0)
    return model, 1e3 * (psi - psi.mean(axis=(1, 2), keepdims=True)) / psi.std()


def _pv(model: QGModel, psi: np.ndarray) -> np.ndarray:
    stretching = model.layers.stretching(model.coriolis)
    return vorticity(psi, model.grid) + np.einsum("ij,jyx->iyx", stretching, psi)


def _jax(start: np.ndarray) -> tuple[np.ndarray, Callable[[], float]]:
    jax.config.update("jax_enable_x64", True)
    peer = pyqg_jax.qg_model.QGModel(nx=start.shape[-1], precision=pyqg_jax.state.Precision.DOUBLE)
    stepped = pyqg_jax.steppers.SteppedModel(peer, pyqg_jax.steppers.AB3Stepper(dt=DT))
    state = stepped.initialize_stepper_state(
        peer.create_initial_state(jax.random.key(0)).update(q=start)
    )
    run = jax.jit(lambda s: jax.lax.fori_loop(0, STEPS, lambda _, s: stepped.step_model(s), s))
    for _ in range(CHECKED_STEPS // STEPS):
        state = run(state)
    return np.asarray(state.state.q), timer(lambda: jax.block_until_ready(run(state)), STEPS)


@contextlib.contextmanager
def _pyqg(python: str, start: np.ndarray) -> Iterator[tuple[np.ndarray, Callable[[], float]]]:
    with tempfile.TemporaryDirectory() as folder:
        np.save(f"{folder}/start.npy", start)
        command = [
            python,
            "-W",
            "ignore",
            str(Path(__file__).with_name("pyqg_worker.py")),
            folder,
            str(DT),
        ]
        with subprocess.Popen(
            command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
        ) as worker:

            def step(count: int = STEPS) -> float:
                print(count, file=worker.stdin, flush=True)
                return float(worker.stdout.readline())

            step(CHECKED_STEPS)
            yield np.load(f"{folder}/end.npy"), step


def cases(size: int, pyqg_python: str | None) -> Iterator[Result]:
    """The step in float64 and in float32, against the peers in float64."""
    model, psi = ocean(size)
    start = _pv(model, psi)
    with contextlib.ExitStack() as stack:
        peers = {"pyqg-jax": _jax(start)}
        if pyqg_python:
            peers["pyqg"] = stack.enter_context(_pyqg(pyqg_python, start))
        timers = {name: timed for name, (_, timed) in peers.items()}
        for precision in ("float64", "float32"):
            stepper = Stepper(replace(model, precision=precision), psi, DT)
            stepper.advance(CHECKED_STEPS)
            change = _pv(model, stepper.streamfunction()) - start
            for name, (end, _) in peers.items():
                require_agreement(f"qg_{size} and {name}", change, end - start, 1e-3)
            timers[precision] = timer(lambda stepper=stepper: stepper.advance(STEPS), STEPS)
        timers["fft"] = timer(lambda: [scipy.fft.rfft2(psi[0]) for _ in range(STEPS)], STEPS)
        best = best_times(timers)
    for precision, suffix in (("float64", ""), ("float32", "_float32")):
        note = f"{best[precision] / best['fft']:.1f} SciPy FFTs' time, for {TRANSFORMS} transforms"
        yield Result(
            f"qg_{size}{suffix}", best[precision], {name: best[name] for name in peers}, note
        )


def two_cores(cores: list[int]) -> Iterator[Result]:
    """One run at 512² on two threads, against the same on one. `cores` are the machine's."""
    model, psi = ocean(512)
    steppers = [Stepper(replace(model, jobs=jobs), psi, DT) for jobs in (1, 2)]
    if cores:
        os.sched_setaffinity(0, cores)
    for stepper in steppers:
        stepper.advance(STEPS)
    require_agreement("qg_512_two_cores", steppers[1].q, steppers[0].q, 0)
    one, two = (
        timer(lambda stepper=stepper: stepper.advance(STEPS), STEPS) for stepper in steppers
    )
    best = best_times({"one": one, "two": two})
    if cores:
        os.sched_setaffinity(0, cores[-1:])
    yield Result("qg_512_two_cores", best["two"], {"our own, on one core": best["one"]})
