"""Could the thesis's tests have said yes? They are run on oceans of any barotropic share."""

from dataclasses import replace

import numpy as np

from eddybook.estimation.barotropic.regression import regression
from eddybook.estimation.barotropic.terms import Fields
from eddybook.experiment import Result, Workers, stack
from eddybook.studies.barotropic.filtering import assimilate_box
from eddybook.studies.barotropic.ocean import DRAG, Twin
from eddybook.studies.barotropic.processing import band_passed, deseasoned, variances
from eddybook.studies.barotropic.regions import FIVE, NORTHEAST, window
from eddybook.studies.barotropic.twins import Settings, make_twins

TESTS = {
    "sverdrup": "(3.17): explained variance",
    "full": "(3.20): explained variance",
    "significant": "(3.20): cells with p < 0.05",
    "forecast": "A forecast with the thesis's model",
    "matched": "A forecast with the twin's own physics",
    "persistence": "Persistence",
}


def vary_share(settings: Settings, rng: np.random.Generator, workers: Workers) -> Result:
    """Each test's scores [twin, share], and the shares [twin] at which forecasts first win."""
    shares = np.array(settings.shares)
    twins = make_twins(settings.remixed_twins, rng, workers)
    found = workers.map(_run_tests, [(twin, share) for twin in twins for share in shares], "shares")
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


def _run_tests(twin: Twin, share: float) -> Result:
    fields = remix(twin, share)
    plain = deseasoned(fields)
    full, inside = regression("3.20", band_passed(plain)), window(NORTHEAST, FIVE)
    thesis = assimilate_box(fields, "northeast")
    matched = assimilate_box(fields, "northeast", conserving=True, drag=DRAG)
    interior = thesis.case.model.free
    inner = thesis.shares(interior)
    return {
        "sverdrup": np.nanmean(regression("3.17", plain).fit().explained[window(NORTHEAST)]),
        "full": np.nanmean(full.fit().explained[inside]),
        "significant": np.mean(full.p_value()[inside] < 0.05),
        "forecast": inner["forecast"],
        "matched": matched.shares(interior)["forecast"],
        "persistence": inner["persistence"],
    }
