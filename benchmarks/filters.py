"""The Kalman filter and smoother, the aliasing sets' filters, and the regression."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import statsmodels.api as sm
from eddybook.diagnostics.two_layer import Band
from eddybook.estimation import arx
from eddybook.estimation.barotropic.assimilation import CYCLE, Errors, Problem
from eddybook.estimation.kalman import StateSpace, kalman_filter, rts_smoother
from eddybook.estimation.super_resolution.aliasing import aliasing_sets, real_form
from eddybook.estimation.super_resolution.filters import msm_filter
from eddybook.estimation.super_resolution.stochastic_model import (
    StochasticModel,
    fit_mean_stochastic_model,
)
from eddybook.models.barotropic import Barotropic
from eddybook.models.mesh import Mesh
from eddybook.shipped import load_shipped
from eddybook.studies.barotropic import ocean as pacific
from eddybook.studies.heat_transport import ocean as keating
from filterpy.kalman import KalmanFilter
from statsmodels.tsa.statespace import kalman_smoother
from timing import Result, compare, require_agreement


def _smoothers(case: str, space: StateSpace, observed: np.ndarray, prior: np.ndarray) -> Result:
    """Each returns the smoothed means, then the variances."""
    size = len(prior)

    def ours() -> np.ndarray:
        smoothed = rts_smoother(kalman_filter(space, observed, np.zeros(size), prior))
        return np.array([smoothed.mean, smoothed.variance])

    def filterpy() -> np.ndarray:
        peer = KalmanFilter(size, size)
        peer.x, peer.P, peer.F, peer.Q = np.zeros(size), prior, space.transition, space.system_noise
        peer.H, peer.R = space.operator, space.observation_noise
        means, covariances, *_ = peer.rts_smoother(
            *peer.batch_filter(observed, update_first=True)[:2]
        )
        return np.array([means, np.einsum("tii->ti", covariances)])

    def statsmodels() -> np.ndarray:
        peer = kalman_smoother.KalmanSmoother(size, size)
        peer.bind(observed)
        peer.transition, peer.state_cov, peer.selection = (
            space.transition,
            space.system_noise,
            np.eye(size),
        )
        peer.design, peer.obs_cov = space.operator, space.observation_noise
        peer.initialize_known(np.zeros(size), prior)
        found = peer.smooth(kalman_smoother.SMOOTHER_STATE | kalman_smoother.SMOOTHER_STATE_COV)
        return np.array([found.smoothed_state.T, np.einsum("iit->ti", found.smoothed_state_cov)])

    peers = {"filterpy": filterpy, "statsmodels": statsmodels}
    for name, peer in peers.items():
        for mine, theirs in zip(ours(), peer(), strict=True):
            require_agreement(f"{case} and {name}", mine, theirs, 1e-8)
    kept = len(kalman_filter(space, observed, np.zeros(size), prior).forecast.distinct)
    return replace(compare(case, ours, peers), note=f"{kept} of {len(observed)} gains are distinct")


def kalman() -> Iterator[Result]:
    """The northeast Pacific box, with white errors, and with smooth ones that settle slowly."""
    depth = pacific.pacific_depth(load_shipped("relief").relief)[45:56, 30:53]
    model = Barotropic(Mesh.sphere(pacific.LATITUDE[45:56], 2.0, False), depth)
    observed = np.random.default_rng(0).standard_normal((82, depth.size))
    for case, white in (("kalman", 1.0), ("kalman_unsettled", 0.01)):
        errors = Errors(1.0, 2.0, 4.0, white_share=white)
        space = Problem(model, CYCLE * np.arange(82), observed, 0 * observed, errors).state_space()
        yield _smoothers(case, replace(space, forcing=None), observed, 4 * np.eye(depth.size))


def _numpy_msm(
    model: StochasticModel, maps: np.ndarray, interval: float, noise: float
) -> np.ndarray:
    amplitudes = np.zeros((len(maps), *model.energy.shape), complex)
    for group in aliasing_sets(model, maps, noise):
        decay = np.exp(-model.rate[group.members].ravel() * interval)
        energy = model.energy[group.members].ravel()
        step, sees = real_form(np.diag(decay)), group.operator
        forcing = np.diag(np.repeat(energy * (1 - np.abs(decay) ** 2) / 2, 2))
        mean, covariance, errors = (
            np.zeros(len(step)),
            np.diag(np.repeat(energy / 2, 2)),
            np.diag(group.noise),
        )
        for t, observed in enumerate(group.observed):
            seen = sees @ covariance
            gain = np.linalg.solve(seen @ sees.T + errors, seen).T
            mean = mean + gain @ (observed - sees @ mean)
            amplitudes[t, group.members] = mean.view(complex).reshape(-1, 2)
            mean, covariance = step @ mean, step @ (covariance - gain @ seen) @ step.T + forcing
    return model.layers(amplitudes)


def msm() -> Iterator[Result]:
    """Every aliasing set of the low-latitude ocean, from N = 4 to 16, for 500 cycles."""
    ocean, turnover = replace(keating.OCEANS["low"], precision="float64", time_step=0.001), 0.31
    band = Band(
        16, 16, 2 * np.pi, 2 * np.pi, keating.UPPER_FRACTION, keating.DEFORMATION_WAVENUMBER
    )
    psi = ocean.run(
        ocean.state(load_shipped("state_keating_low").psi.values), turnover / 6, 600
    ).values
    model = fit_mean_stochastic_model(
        np.array([band.modes(one) for one in psi]), band, turnover / 6
    )
    arguments = (
        model,
        np.tile(psi[::6, 0, ::16, ::16], (5, 1, 1)),
        turnover,
        1e-4 * model.kinetic_energy,
    )
    require_agreement("msm", msm_filter(*arguments), _numpy_msm(*arguments), 1e-8)
    yield compare("msm", lambda: msm_filter(*arguments), {"NumPy": lambda: _numpy_msm(*arguments)})


def regression() -> Iterator[Result]:
    """4,000 points, 82 cycles and four inputs. Each returns coefficients and errors."""
    output, *inputs = np.random.default_rng(0).standard_normal((5, 82, 4000))
    designs = np.stack([np.ones(output.shape), *inputs]).T.copy()

    def ours() -> np.ndarray:
        fit = arx.fit(output, inputs)
        return np.stack([fit.coefficient, fit.standard_error], 1) * fit.scale[:, None]

    def peer() -> np.ndarray:
        fits = (sm.OLS(z, design).fit() for z, design in zip(output.T, designs, strict=True))
        return np.array([(fit.params[1:], fit.bse[1:]) for fit in fits])

    require_agreement("arx", ours(), peer(), 1e-8)
    yield compare("arx", ours, {"statsmodels": peer})
