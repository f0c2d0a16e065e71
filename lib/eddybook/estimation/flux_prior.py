"""The flux's seasonal cycle from a record of other years, and its anomalies from the inputs.

All of it is for one place, and all the times are seconds on one clock.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from eddybook.earth import WEEK, YEAR
from eddybook.estimation.pointwise_flux import USUAL_ANOMALY, steadied
from eddybook.numerics.harmonics import SeasonalCycle, anomalies

FEWEST_TO_LEARN = 26  # of the prior's periods that the inputs cover
PENALTIES = np.logspace(0, 4, 17)  # of the ridge, for inputs of unit variance
SEASONAL_WEIGHT = 0.7  # of an input's seasonal terms, which so are penalised twice as much
BAD_DAY = 7.0  # robust standard deviations from the season's usual flux
UNLEARNT = 0.3  # the size of unlearnt anomalies, over the true ones': safe even if they are useless
WITHIN_ONE_ERROR = 0.683


class Periods(NamedTuple):
    """Means over periods of one length."""

    middles: np.ndarray
    length: float
    means: np.ndarray


@dataclass(frozen=True)
class Record:
    """Weekly inputs. `missing` is the share of each week's that had to be filled in."""

    middles: np.ndarray
    unaided: np.ndarray  # the flux that is estimated with no prior
    residual: np.ndarray  # NaN in a week with no SST
    tendency: np.ndarray
    others: np.ndarray  # [input, week]: the SST, the sunlight and measures of the wind
    missing: np.ndarray


@dataclass(frozen=True)
class Estimate:
    """Weekly series, and rms errors over the prior's periods when they are left out, or NaN."""

    flux: np.ndarray
    error: np.ndarray
    climatology: np.ndarray
    validated_error: float
    climatology_error: float


def without_bad_days(prior: Periods) -> Periods:
    """With NaN for values that are far outside their season's range."""
    kept = prior.means
    for _ in range(2 if np.isfinite(kept).sum() > 30 else 0):  # the worst bias the first fit
        apart = np.abs(prior.means - SeasonalCycle.fit(prior.middles, kept)(prior.middles))
        typical = np.nanmedian(apart)
        size = _seasonal_size(prior.middles, np.minimum(apart, 5 * typical), prior.middles)
        kept = np.where(apart > BAD_DAY * 1.25 * np.maximum(size, 5.0), np.nan, prior.means)
    return prior._replace(means=kept)


def estimate(record: Record, prior: Periods) -> Estimate:
    """The prior's climatology, plus the anomalies that the inputs imply."""
    known = np.isfinite(prior.means)
    prior = Periods(prior.middles[known], prior.length, prior.means[known])
    if not covers_a_year(prior.middles):
        return _shifted(record, prior)
    climatology = _cycle(prior, np.ones(len(prior.means), bool))(record.middles)
    weights = _averaging(prior, record.middles)
    covered = (weights.sum(axis=1) > 0.99) & (weights @ record.missing < 0.5)
    folds = _folds(prior.middles)
    plain = prior.means - np.choose(
        folds, [_usual(prior, folds != n) for n in range(folds.max() + 1)]
    )
    if covered.sum() < FEWEST_TO_LEARN or not covers_a_year(record.middles):
        error = _weekly_error(prior, plain, record.middles)
        flux = climatology + _unlearnt(record, climatology, np.sqrt(np.mean(error**2)))
        return Estimate(flux, error, climatology, np.nan, _rms(plain))

    inputs = _predictors(record)
    averaged, held_out = weights @ inputs, np.full(len(plain), np.nan)
    parts = np.where(covered, folds, -1)
    if len(np.unique(parts[covered])) < 3:  # the inputs cover only a little of a long prior
        parts[covered] = _folds(prior.middles[covered])
    for n in np.unique(parts[covered]):
        coefficients, centre = _learn(prior, averaged, covered & (parts != n), parts != n)
        held_out[parts == n] = ((averaged - centre(prior.middles)) @ coefficients)[parts == n]
    trust = _trust(held_out[covered], plain[covered])
    coefficients, centre = _learn(prior, averaged, covered, np.ones(len(plain), bool))
    flux = climatology + trust * (inputs - centre(record.middles)) @ coefficients
    misses = plain - trust * held_out
    learnt, unlearnt = (_weekly_error(prior, m, record.middles) for m in (misses, plain))
    error = np.sqrt(learnt**2 + record.missing * np.maximum(unlearnt**2 - learnt**2, 0))
    return Estimate(flux, error, climatology, _rms(misses[covered]), _rms(plain[covered]))


def covers_a_year(middles: np.ndarray) -> bool:
    """Whether these times are spread widely enough through the year to fix a seasonal cycle."""
    wave = np.cos(2 * np.pi * middles / YEAR)
    return len(middles) > 5 and bool(SeasonalCycle.fit(middles, wave).coefficients[1])


def _rms(values: np.ndarray) -> float:
    return float(np.sqrt(np.nanmean(values**2)))


def _cycle(prior: Periods, used: np.ndarray) -> SeasonalCycle:
    """The seasonal cycle whose means over the periods fit them. A month's mean is a little flat."""
    fitted = SeasonalCycle.fit(prior.middles[used], prior.means[used]).coefficients
    return SeasonalCycle(fitted / np.sinc(prior.length / YEAR * np.array([0, 1, 2, 1, 2])))


def _usual(prior: Periods, used: np.ndarray) -> np.ndarray:
    used = used if covers_a_year(prior.middles[used]) else np.ones(len(used), bool)
    return SeasonalCycle.fit(prior.middles[used], prior.means[used])(prior.middles)


def _folds(middles: np.ndarray) -> np.ndarray:
    """Unbroken stretches to leave out in turn: about a year each, or eighths of a short prior."""
    years = round(np.ptp(middles) / YEAR)
    count = min(years if years >= 3 else 8, 12, len(middles))
    return np.arange(len(middles)) * count // len(middles)


def _averaging(prior: Periods, weeks: np.ndarray) -> np.ndarray:
    """The share [period, week] of each period that lies in each week."""
    reach = (prior.length + WEEK) / 2 - np.abs(prior.middles[:, None] - weeks)
    return np.clip(reach, 0, min(prior.length, WEEK)) / prior.length


def _predictors(record: Record) -> np.ndarray:
    """Anomalies [week, predictor] of unit variance, and each times an annual cosine and sine.

    The same wind takes more heat in winter than in summer. And a week's flux shows in the SST of
    its neighbours, since the SST at a week's end is itself a mean.
    """
    series = np.vstack([record.residual, record.tendency, record.others]).T
    found = np.nan_to_num(anomalies(record.middles, series))
    size, rounding = found.std(axis=0), 1e-6 * np.nanmax(np.abs(series), axis=0)
    found = np.where(size > rounding, found / np.maximum(size, 1e-300), 0)
    padded = np.pad(found[:, :2], ((1, 1), (0, 0)))
    found = np.hstack([found, padded[:-2], padded[2:]])
    phase = 2 * np.pi * record.middles[:, None] / YEAR
    return np.hstack([found, *(SEASONAL_WEIGHT * found * wave(phase) for wave in (np.cos, np.sin))])


def _learn(
    prior: Periods, inputs: np.ndarray, covered: np.ndarray, used: np.ndarray
) -> tuple[np.ndarray, SeasonalCycle]:
    """Ridge coefficients, and the part of the inputs that the prior's climatology already holds.

    The penalty is the one under which the prior's anomalies are likeliest.
    """
    middles = prior.middles[covered]
    centre = SeasonalCycle.fit(middles, inputs[covered])
    x = inputs[covered] - centre(middles)
    y = anomalies(middles, (prior.means - _usual(prior, used))[covered])
    sizes, directions = np.linalg.eigh(x.T @ x)
    along = directions.T @ (x.T @ y)
    damped = np.maximum(sizes, 0) + PENALTIES[:, None]
    left = np.maximum(y @ y - np.sum(along**2 / damped, axis=1), 1e-300)
    best = np.argmin(len(y) * np.log(left) + np.log(damped / PENALTIES[:, None]).sum(axis=1))
    share = covered.sum() / used.sum()
    return directions @ (along / damped[best]), SeasonalCycle(share * centre.coefficients)


def _trust(predicted: np.ndarray, actual: np.ndarray) -> float:
    """The share of the anomalies to keep: their slope on unseen data, less if it may be luck."""
    if (shared := predicted @ actual) <= 0:
        return 0.0
    luck = np.sum((predicted * actual) ** 2) / shared**2  # one over the square of a t statistic
    return float(min(shared / (predicted @ predicted), 1) * np.clip(1.1 - 4 * luck, 0, 1))


def _unlearnt(record: Record, climatology: np.ndarray, true_size: float) -> np.ndarray:
    """The budget's own anomalies, shrunk, for when there is nothing to learn their worth from."""
    found = np.nan_to_num(anomalies(record.middles, record.residual - climatology))
    if not covers_a_year(record.middles):  # then the budget's seasonal bias looks like a trend
        weeks = np.linspace(-1, 1, len(found))
        found -= np.polyval(np.polyfit(weeks, found, 1 + (len(found) > 16)), weeks)
    found = steadied(found)
    return found * min(UNLEARNT * true_size / max(_rms(found), 1e-9), 0.6)


def _shifted(record: Record, prior: Periods) -> Estimate:
    """For a prior that spans too little of the year: it rules in its own season, and fades beyond.

    Elsewhere the cycle is the budget's, less the bias that the prior shows it to have.
    """
    own = SeasonalCycle.fit(record.middles, record.unaided)
    misfit = prior.means - own(prior.middles)
    apart = ((record.middles[:, None] - prior.middles) / YEAR + 0.5) % 1 - 0.5
    weights = np.exp(-((12 * apart) ** 2)) + 0.01  # a month's reach, over a plain mean
    climatology = own(record.middles) + weights @ misfit / weights.sum(axis=1)
    size = max(float(np.std(misfit)), USUAL_ANOMALY)
    flux = climatology + _unlearnt(record, climatology, size)
    unseen = np.minimum(6 * np.abs(apart).min(axis=1), 1)
    error = np.hypot(size, unseen * max(abs(misfit.mean()), USUAL_ANOMALY))
    return Estimate(flux, error, climatology, np.nan, np.nan)


def _seasonal_size(middles: np.ndarray, sizes: np.ndarray, wanted: np.ndarray) -> np.ndarray:
    """The usual size at each wanted time of year. A short record gives little of its cycle."""
    fitted = SeasonalCycle.fit(middles, sizes).coefficients
    count, mean = np.isfinite(sizes).sum(), np.nanmean(sizes)
    cycle = SeasonalCycle(fitted)(wanted) - mean
    return np.maximum(mean + cycle * count / (count + 50), 0.4 * mean)


def _weekly_error(prior: Periods, misses: np.ndarray, weeks: np.ndarray) -> np.ndarray:
    """An error bar for each week, which holds two thirds of the misses on left-out periods."""
    known = np.isfinite(misses)
    middles, sizes = prior.middles[known], np.maximum(np.abs(misses[known]), 1e-9)
    usual = _seasonal_size(middles, sizes, np.r_[middles, weeks])
    error = usual[len(middles) :] * np.quantile(sizes / usual[: len(middles)], WITHIN_ONE_ERROR)
    if prior.length < 1.5 * WEEK:
        return error
    # Weeks are nearly independent, so they scatter more than their mean. One year shows no scatter.
    error = error * (prior.length / WEEK) ** 0.5
    return error if np.ptp(middles) > 1.5 * YEAR else np.maximum(error, USUAL_ANOMALY)
