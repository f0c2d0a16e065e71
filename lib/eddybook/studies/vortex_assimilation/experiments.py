"""The costly experiments on the simulated ocean."""

from dataclasses import replace

import numpy as np

from eddybook.diagnostics import flow, spectra
from eddybook.experiment import Result, Workers, stack, stream
from eddybook.studies.vortex_assimilation.cycle import Setup, cycle, scatter, shift
from eddybook.studies.vortex_assimilation.fields import integral_scales, mean_squares
from eddybook.studies.vortex_assimilation.observations import mapped_ssh, observe
from eddybook.studies.vortex_assimilation.ocean import GRID, LENGTH_KM, SIZE, simulate, upper_pv
from eddybook.studies.vortex_assimilation.settings import LEADS, Settings
from eddybook.studies.vortex_assimilation.vortices import find_vortices, mean_vortex

# Set-ups, by strategy and number. The first three have about as many points as each other.
COMPARED = (("grid", 22), ("vortex", 9), ("hybrid", 5))
CLAIMED = [*COMPARED, ("grid", 32), ("grid", 16), ("vortex", 5), ("vortex", 16)]
CLAIMED += [("hybrid", 1), ("hybrid", 16)]
FAILURES = (("vortex", 1), ("argo", 0))  # they never lock on, so one truth is enough
STRETCHES = 4  # of a truth, in each of which the flow is measured
WIDER_LATTICE_KM = 165  # leaves as many lattice points as the paper's counts imply
DEL8_WEEKS = 10, 32  # the lead-in and the record: few, because its step is five times shorter


def measure_flow(settings: Settings, rng: np.random.Generator, workers: Workers) -> Result:
    """One truth's first week and its vortices, and `measures` [truth, stretch] of the flow."""
    truths = _truths("printed", settings, rng, workers)
    return {
        "vorticity": flow.vorticity(truths[0][0, 0], GRID).astype(np.float32),
        "centres": find_vortices(truths[0][0, 0]),
        "measures": _measure(truths, settings, rng, workers),
    }


def assimilate(settings: Settings, rng: np.random.Generator, workers: Workers) -> Result:
    """The paper's experiment, and runs with moving points, with no SSH and with all of it.

    `runs` has the result of `cycle` for each strategy and number, and `climate` the rms of the
    three fields, all with a first axis for the truth. `scored`, `verified` and `shown` are the
    settings' weeks.
    """
    starts = dict.fromkeys(COMPARED, tuple(settings.verified))
    starts["hybrid", 5] += tuple(settings.shown)
    plain = Setup("", 0, settings.correlation_km, settings.near_km, lattice_km=settings.near_km)
    keys = [*CLAIMED, ("hybrid", 9), ("full", 0), ("shifted", 22), *FAILURES]
    return _compare(plain, keys, starts, (5, 9), settings, rng, workers)


def quarter_viscosity(settings: Settings, rng: np.random.Generator, workers: Workers) -> Result:
    """The `measures` and the claims' runs again, with ν / 4 and a sparser hybrid."""
    starts = dict.fromkeys(COMPARED[:2], tuple(settings.verified))
    plain = Setup("", 0, settings.correlation_km, settings.near_km, WIDER_LATTICE_KM, "quarter")
    measures = _measure(_truths("quarter", settings, rng, workers), settings, rng, workers)
    runs = _compare(plain, CLAIMED, starts, (9,), settings, rng, workers)
    return runs | {"measures": measures}


def measure_del8(settings: Settings, rng: np.random.Generator, workers: Workers) -> Result:
    """The `measures` again, with ∇⁸ damping."""
    cases = [("del8", *DEL8_WEEKS, stream(rng, "truth", n)) for n in range(settings.truths)]
    truths = [run["psi"] for run in workers.steps(simulate, cases, "truths")]
    return {"measures": _measure(truths, settings, rng, workers)}


def describe(states: np.ndarray, noise: float, rng: np.random.Generator) -> Result:
    """The figures by which a flow [week, layer, y, x] is compared with the paper's."""
    upper = states[:, 0]
    wavenumber, signal = spectra.power_spectrum(upper, GRID)
    _, white = spectra.power_spectrum(noise * rng.standard_normal((20, SIZE, SIZE)), GRID)
    whole = spectra.whole_rings(GRID)
    crossing = spectra.first_fall(wavenumber[whole], np.log(signal / white)[whole], 0)
    return {
        "scales": integral_scales(states),
        "mean_vortex": mean_vortex(upper),
        "ssh_variance": np.mean((mapped_ssh(upper, noise, rng) - upper) ** 2),
        "crossing_km": LENGTH_KM / crossing,
        "vortex_count": np.mean([len(find_vortices(field)) for field in upper[::3]]),
        "pv_vortex_count": np.mean([len(find_vortices(upper_pv(psi))) for psi in states[::3]]),
    }


def _truths(
    damping: str, settings: Settings, rng: np.random.Generator, workers: Workers
) -> list[np.ndarray]:
    """Each truth's ψ [week, layer, y, x], from week 0 to the end of the last forecast."""
    weeks = settings.lead_in, settings.weeks + LEADS + 1
    cases = [(damping, *weeks, stream(rng, "truth", n)) for n in range(settings.truths)]
    return [run["psi"] for run in workers.steps(simulate, cases, "truths")]


def _measure(
    truths: list[np.ndarray], settings: Settings, rng: np.random.Generator, workers: Workers
) -> Result:
    stretches = [part for truth in truths for part in np.array_split(truth, STRETCHES)]
    cases = [(s, settings.ssh_noise, stream(rng, "flow", n)) for n, s in enumerate(stretches)]
    found = workers.map(describe, cases, "flows")
    return stack([stack(found[n : n + STRETCHES]) for n in range(0, len(found), STRETCHES)])


def _compare(
    plain: Setup,
    keys: list[tuple[str, int]],
    starts: dict[tuple[str, int], tuple[int, ...]],
    imitated: tuple[int, ...],
    settings: Settings,
    rng: np.random.Generator,
    workers: Workers,
) -> Result:
    """Run each set-up on each truth, from the same first guess and on the same observations.

    Then each of the `imitated` vortex set-ups gets a rival, with its weekly count of random points.
    """
    truths, given = _truths(plain.damping, settings, rng, workers), []
    # A quick run is too short to forget its start, so its last state is also moved half a domain.
    moved = 0 if settings.profile == "paper" else SIZE // 2
    for n, truth in enumerate(truths):
        draws = stream(rng, "observations", n)
        observed = observe(truth[: settings.weeks + 1], settings.ssh_noise, draws)
        given.append((np.roll(truth[settings.weeks], moved, axis=(1, 2)), observed, truth))

    def run_all(wanted: dict[tuple[tuple[str, int], int], Setup]) -> Result:
        cases = [(setup, *given[n]) for (_, n), setup in wanted.items()]
        found: Result = {}
        for (key, _), run in zip(wanted, workers.steps(cycle, cases, "set-ups"), strict=True):
            found.setdefault(key, []).append(run)
        return {key: stack(each) for key, each in found.items()}

    def named(key: tuple[str, int], n: int) -> Setup:
        setup = replace(plain, strategy=key[0], number=key[1], forecast_weeks=starts.get(key, ()))
        if key[0] != "shifted":
            return setup
        return replace(setup, scattered=shift(key[1], settings.weeks, stream(rng, "shifts", n)))

    runs = run_all(
        {
            (key, n): named(key, n)
            for key in keys
            for n in range(1 if key in FAILURES else len(truths))
        }
    )
    runs |= run_all(
        {
            (("random", number), n): replace(
                named(("random", number), n), scattered=scatter(counts, stream(rng, "points", n))
            )
            for number in imitated
            for n, counts in enumerate(runs["vortex", number]["count"])
        }
    )
    climate = [np.mean([mean_squares(psi) for psi in truth[::2]], axis=0) for truth in truths]
    weeks = {name: np.array(getattr(settings, name)) for name in ("scored", "verified", "shown")}
    return {"runs": runs, "climate": np.sqrt(climate)} | weeks
