"""The costly experiments on the simulated ocean."""

from dataclasses import replace

import numpy as np

from eddybook.diagnostics import flow, spectra
from eddybook.experiment import Result, Workers, stream
from eddybook.studies.vortex_assimilation.cycle import AT_VORTICES, Setup, cycle
from eddybook.studies.vortex_assimilation.fields import integral_scales, mean_squares
from eddybook.studies.vortex_assimilation.observations import STENCILS, mapped_ssh, observe
from eddybook.studies.vortex_assimilation.ocean import GRID, LENGTH_KM, SIZE, simulate, upper_pv
from eddybook.studies.vortex_assimilation.settings import LEADS, Settings
from eddybook.studies.vortex_assimilation.vortices import find_vortices, mean_vortex

# Three set-ups with about as many points as each other, by strategy and number.
COMPARED = (("grid", 22), ("vortex", 9), ("hybrid", 5))


def measure_flow(settings: Settings, rng: np.random.Generator, workers: Workers) -> Result:
    """The truth's first week and its vortices, and measures of the flow under each damping."""
    other = 8, settings.other_damping_weeks, stream(rng, "other damping")
    runs = workers.steps(simulate, [_truth_case(settings, rng), other], "oceans")
    truth = runs[0]["psi"][settings.lead_in :]
    census = [find_vortices(upper) for upper in truth[:, 0]]
    return {
        "vorticity": flow.vorticity(truth[0, 0], GRID).astype(np.float32),
        "centres": census[0],
        "vortex_count": np.mean([len(centres) for centres in census]),
        "damping": {
            order: _describe(states, settings.ssh_noise, stream(rng, "damping"))
            for order, states in ((4, truth), (8, runs[1]["psi"]))
        },
    }


def measure_observations(settings: Settings, rng: np.random.Generator, workers: Workers) -> Result:
    """The variance of the SSH error, and the wavelength at which the noise meets the signal."""
    seen, draws = _truth(settings, rng, workers)[: settings.weeks + 1], stream(rng, "observations")
    variance = observe(seen, settings.ssh_noise, draws).ssh_variance
    wavenumber, signal = spectra.power_spectrum(seen[::3, 0], GRID)
    white = settings.ssh_noise * draws.standard_normal((20, SIZE, SIZE))
    _, noise = spectra.power_spectrum(white, GRID)
    whole = spectra.whole_rings(GRID)
    crossing = spectra.first_fall(wavenumber[whole], np.log(signal / noise)[whole], 0)
    return {"variance": variance, "crossing_km": LENGTH_KM / crossing}


def assimilate(settings: Settings, rng: np.random.Generator, workers: Workers) -> Result:
    """The paper's experiment, and runs with no SSH and with all of it.

    `runs` has the result of `cycle` for each strategy and number, and `climate` the rms of the
    truth's three fields. `scored`, `verified` and `shown` are the settings' weeks.
    """
    keys = [*COMPARED, ("grid", 16), ("grid", 32)]  # the longest runs go first
    keys += [(strategy, number) for strategy in AT_VORTICES for number in STENCILS]
    keys += [("argo", 0), ("full", 0)]
    starts = dict.fromkeys(COMPARED, tuple(settings.verified))
    starts["hybrid", 5] += tuple(settings.shown)
    setups = {
        key: Setup(*key, settings.correlation_km, settings.near_km, starts.get(key, ()))
        for key in keys
    }
    truth = _truth(settings, rng, workers)
    return {
        "runs": _cycle_all(setups, truth, settings, rng, workers),
        "climate": np.sqrt(np.mean([mean_squares(psi) for psi in truth], axis=0)),
        "scored": np.array(settings.scored),
        "verified": np.array(settings.verified),
        "shown": np.array(settings.shown),
    }


def try_other_readings(settings: Settings, rng: np.random.Generator, workers: Workers) -> Result:
    """More `runs`: with other correlation lengths, and with a grid between the floats."""
    hybrid = Setup("hybrid", 5, settings.correlation_km, settings.near_km)
    setups: dict[tuple, Setup] = {
        ("long", strategy): Setup(
            strategy, number, 150, settings.near_km, tuple(settings.verified[::4])
        )
        for strategy, number in COMPARED[:2]
    }
    setups |= {("length", km): replace(hybrid, correlation_km=km) for km in (60, 150)}
    setups["staggered", 16] = replace(hybrid, strategy="staggered", number=16)
    return _cycle_all(setups, _truth(settings, rng, workers), settings, rng, workers)


def _truth_case(settings: Settings, rng: np.random.Generator) -> tuple:
    return 4, settings.lead_in + settings.weeks + LEADS + 1, stream(rng, "truth")


def _truth(settings: Settings, rng: np.random.Generator, workers: Workers) -> np.ndarray:
    """ψ [week, layer, y, x], from week 0 to the end of the last forecast."""
    (run,) = workers.steps(simulate, [_truth_case(settings, rng)], "truth")
    return run["psi"][settings.lead_in :]


def _describe(states: np.ndarray, noise: float, rng: np.random.Generator) -> Result:
    """The figures by which a flow is compared with the paper's."""
    return {
        "scales": integral_scales(states),
        "mean_vortex": mean_vortex(states[:, 0]),
        "ssh_variance": np.var(mapped_ssh(states[:, 0], noise, rng) - states[:, 0]),
        "pv_vortex_count": np.mean([len(find_vortices(upper_pv(psi))) for psi in states]),
    }


def _cycle_all(
    setups: dict[tuple, Setup],
    truth: np.ndarray,
    settings: Settings,
    rng: np.random.Generator,
    workers: Workers,
) -> Result:
    """Run each set-up from the same first guess, on the same observations."""
    observed = observe(truth[: settings.weeks + 1], settings.ssh_noise, stream(rng, "observations"))
    # A quick run is too short to forget its start, so its last state is also moved half a domain.
    shift = 0 if settings.profile == "paper" else SIZE // 2
    first_guess = np.roll(truth[settings.weeks], shift, axis=(1, 2))
    cases = [(setup, first_guess, observed, truth) for setup in setups.values()]
    return dict(zip(setups, workers.steps(cycle, cases, "set-ups"), strict=True))
