"""Whether float32 gives float64's statistics, in the low-latitude ocean of the heat chapter."""

import itertools
from dataclasses import replace

import numpy as np
from eddybook.diagnostics.flow import velocity, vorticity
from eddybook.diagnostics.skill import block_means, ratio_of_means
from eddybook.parallel import parallel_map
from eddybook.shipped import load_shipped
from eddybook.studies.heat_transport.ocean import OCEANS

SNAPSHOTS, PARTED = 3000, 200  # three a turnover; the runs have lost touch after the first 200


def statistics(precision: str) -> np.ndarray:
    ocean = replace(OCEANS["low"], precision=precision)
    start, rows = ocean.state(load_shipped("state_keating_low").psi.values), []
    for psi in itertools.islice(ocean.snapshots(start, 0.1), PARTED, SNAPSHOTS):
        upper, lower = psi.values
        (u, v), spin = velocity(upper, ocean.grid), vorticity(upper, ocean.grid)
        kurtosis = np.mean(spin**4) / np.mean(spin**2) ** 2
        rows.append(
            [np.mean(u**2 + v**2), np.mean(spin**2), np.mean(v * (upper - lower)), kurtosis]
        )
    return block_means(np.array(rows)).T


if __name__ == "__main__":
    runs = parallel_map(statistics, ["float32", "float64"])
    for name, *pair in zip(("energy", "enstrophy", "heat flux", "kurtosis"), *runs, strict=True):
        print("{}, float32 / float64: {:.3f} ± {:.3f}".format(name, *ratio_of_means(*pair)))
