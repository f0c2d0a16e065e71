"""The twins before any filtering: the model run freely, and the SST maps with their EOFs."""

import numpy as np

from eddybook.experiment import Result, Workers
from eddybook.studies.mixed_layer import region
from eddybook.studies.mixed_layer.ocean import Twin, twins
from eddybook.studies.mixed_layer.optimal_average import optimal_average
from eddybook.studies.mixed_layer.region import area_mean
from eddybook.studies.mixed_layer.settings import Settings
from eddybook.studies.mixed_layer.two_step import SstMaps


def run_freely(settings: Settings, rng: np.random.Generator, workers: Workers) -> Result:
    """The annual cycles of depth and SST, given the first twin's true flux and no SST data."""
    (twin,) = twins(1, rng, workers)
    runs = region.run_forward(twin.forcing, twin.true_flux, twin.true_sst[0])
    weekly = {
        "mld": np.array([run.mean_depth for run in runs]),
        "sst": np.array([run.temperature for run in runs]),
    }
    return {
        name: {
            "mean": region.annual_cycle(maps),
            "spread": np.array([month.std() for month in region.by_month(area_mean(maps))]),
            "climatology": area_mean(region.climate().field(name)),
        }
        for name, maps in weekly.items()
    }


def map_sst(settings: Settings, rng: np.random.Generator, workers: Workers) -> Result:
    """The first twin's SST errors and tendency EOFs, and the first SST EOF's share in each twin."""
    ensemble = twins(settings.twins, rng, workers)
    maps = [observed_sst(twin) for twin in ensemble]
    eofs = [sst.modes(temperature=30, tendency=4, smoothing=1.0) for sst in maps]
    _, tendency = eofs[0]
    return {
        "first_eof_share": np.array([temperature.shares[0] for temperature, _ in eofs]),
        "estimated_error": area_mean(maps[0].errors),
        "actual_error": np.sqrt(area_mean((maps[0].values - ensemble[0].true_sst) ** 2)),
        "tendency_patterns": tendency.patterns,
        "tendency_shares": tendency.shares,
    }


def observed_sst(twin: Twin) -> SstMaps:
    """The maps that the paper's appendix A makes of a twin's images."""
    return SstMaps(*optimal_average(twin.weekly_sst, twin.images))
