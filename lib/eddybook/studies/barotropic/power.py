"""Could the thesis's tests have said yes? They are run on oceans of any barotropic share."""

from dataclasses import replace

import numpy as np

from eddybook.estimation.barotropic.regression import regression
from eddybook.estimation.barotropic.terms import Fields
from eddybook.experiment import Result, Workers, stack, stream
from eddybook.studies.barotropic.filtering import assimilate_box
from eddybook.studies.barotropic.ocean import DRAG, Twin
from eddybook.studies.barotropic.processing import (
    averaged,
    band_passed,
    deseasoned,
    low_passed,
    shuffled_forcing,
    variances,
)
from eddybook.studies.barotropic.regions import FIVE, NORTHEAST, SIX, window
from eddybook.studies.barotropic.twins import Settings, make_twins

FITS = {
    "sverdrup": "(3.17), gridded",
    "slow": "(3.17), low-passed at 6°",
    "full": "(3.20), band-passed",
}
FORECASTS = {
    "forecast": "A forecast with the thesis's model",
    "matched": "A forecast with the twin's own physics",
    "laplace": "The boundary data alone",
    "persistence": "Persistence",
}
SHUFFLES = 3


def vary_share(settings: Settings, rng: np.random.Generator, workers: Workers) -> Result:
    """Each test's scores [twin, share], and the shares [twin] at which forecasts first win."""
    shares = np.array(settings.shares)
    twins = make_twins(settings, rng, workers, settings.remixed_twins)
    cases = [
        (twin, share, stream(rng, "remixed phases", n))
        for n, twin in enumerate(twins)
        for share in shares
    ]
    found = workers.map(_run_tests, cases, "shares")
    scores = {test: values.reshape(len(twins), -1) for test, values in stack(found).items()}
    crossings = {
        test: np.array([crossing(shares, lead) for lead in scores[test] - scores["persistence"]])
        for test in ("forecast", "matched")
    }
    return {"shares": shares, "scores": scores, "beats_persistence_above": crossings}


def remix(twin: Twin, share: float) -> Fields:
    """The barotropic part at its true size, and the rest scaled to leave it `share` of the two.

    The share is of the filtered variance in the northeast box. At zero, the rest is alone.
    """
    wanted = twin.parts["barotropic"]
    rest = twin.fields.height - wanted
    if share == 0:
        return replace(twin.fields, height=rest)
    ratio = variances(wanted)["filtered"] / variances(rest)["filtered"]
    return replace(twin.fields, height=wanted + rest * np.sqrt(ratio * (1 / share - 1)))


def crossing(shares: np.ndarray, lead: np.ndarray) -> float:
    """The share at which the greatest lead so far passes zero; an end of `shares` if none does."""
    return float(np.interp(0, np.maximum.accumulate(lead), shares))


def _explained(plain: Fields) -> list[float]:
    """The mean share that each of FITS explains in the northeast box."""
    fits = (
        ("3.17", plain, window(NORTHEAST)),
        ("3.17", low_passed(averaged(plain, 6, SIX)), window(NORTHEAST, SIX)),
        ("3.20", band_passed(plain), window(NORTHEAST, FIVE)),
    )
    return [np.nanmean(regression(model, data).fit().explained[box]) for model, data, box in fits]


def _run_tests(twin: Twin, share: float, rng: np.random.Generator) -> Result:
    fields = remix(twin, share)
    plain = deseasoned(fields)
    by_chance = [_explained(deseasoned(shuffled_forcing(plain, rng))) for _ in range(SHUFFLES)]
    p_value = regression("3.20", band_passed(plain)).p_value()[window(NORTHEAST, FIVE)]
    thesis = assimilate_box(fields, "northeast")
    matched = assimilate_box(fields, "northeast", conserving=True, drag=DRAG)
    interior = thesis.case.model.free
    inner = thesis.shares(interior) | {"matched": matched.shares(interior)["forecast"]}
    return (
        dict(zip(FITS, _explained(plain), strict=True))
        | {(fit, "null"): null for fit, null in zip(FITS, np.mean(by_chance, 0), strict=True)}
        | {name: inner[name] for name in FORECASTS}
        | {"significant": np.mean(p_value < 0.05)}
    )
