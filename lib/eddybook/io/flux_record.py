"""A prior record of the net heat flux, as means over periods on the inputs' clock."""

import logging

import numpy as np

from eddybook.earth import DAY, WEEK, YEAR
from eddybook.errors import InputError
from eddybook.estimation.flux_prior import Periods, without_bad_days
from eddybook.io.alignment import check_dated
from eddybook.io.quantities import NET_FLUX
from eddybook.io.selection import Inputs
from eddybook.io.series import is_point
from eddybook.io.site import Site, without_absent_days
from eddybook.numerics.binning import StoredBins, usual_step

log = logging.getLogger("eddybook")

FULL_DAY, FULL_WEEK = 0.75, 0.55  # the shares of each that must be known, for its mean to count


class FluxRecord:
    """The prior on a site's grid. Short steps are gathered by day, and then by week."""

    def __init__(self, inputs: Inputs, site: Site, origin: object, week_start: float) -> None:
        if is_point(inputs, NET_FLUX) and not site.is_point:
            raise InputError("gridded input needs a gridded prior, and this one is a single series")
        own, move = site.read_own(inputs, NET_FLUX)
        check_dated(own)
        series = without_absent_days(move(own), origin)
        check_dated(series)
        seconds = series.middles(origin)
        if series.cyclic:  # its year is a label, so it must not be matched with the inputs'
            seconds = seconds + YEAR * (np.floor((week_start - seconds[-1]) / YEAR) - 1)
        self.step, self.week_start, self.bad_days = usual_step(seconds), week_start, 0
        if self.step > 0.3 * YEAR:
            raise InputError(f"the prior has a value every {self.step / DAY:.0f} days, too seldom")
        if self.step < 0.9 * DAY:
            first = week_start + DAY * np.floor((seconds[0] - week_start) / DAY)
            edges = np.arange(first, seconds[-1] + 1.01 * DAY, DAY)
            self.middles = edges[:-1] + DAY / 2
        else:
            edges = np.r_[seconds[0] - 1, (seconds[1:] + seconds[:-1]) / 2, seconds[-1] + 1]
            self.middles = seconds
        self.bins = StoredBins(series.blocks(np.arange(len(seconds))), seconds, edges, self.step)

    def row(self, index: int) -> np.ndarray:
        """Means [period, x] for one row of the grid."""
        bins = self.bins[index : index + 1]
        full = bins.count >= FULL_DAY * DAY / self.step * (self.step < 0.9 * DAY)
        return np.where(full, bins.mean, np.nan)[:, 0]

    def periods(self, means: np.ndarray) -> Periods:
        """One cell's means without their bad days: by week, or as they come if that is coarser."""
        length = max(self.step, DAY)
        prior = without_bad_days(Periods(self.middles, length, means))
        self.bad_days += int(np.isfinite(means).sum() - np.isfinite(prior.means).sum())
        if length > 0.9 * WEEK:
            return prior
        known = np.isfinite(prior.means)
        weeks = np.floor((self.middles[known] - self.week_start) / WEEK)
        numbers, which, counts = np.unique(weeks, return_inverse=True, return_counts=True)
        weekly = np.bincount(which, prior.means[known]) / counts
        full = counts * length >= min(
            FULL_WEEK * WEEK, np.median(counts) * length if counts.size else 0
        )
        return Periods(self.week_start + WEEK * (numbers[full] + 0.5), WEEK, weekly[full])
