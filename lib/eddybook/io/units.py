"""Bringing a variable to the library's unit and sign."""

import logging
import re
from collections.abc import Callable

import numpy as np
import xarray as xr

from eddybook.earth import DAY
from eddybook.errors import InputError
from eddybook.io.codes import is_code, stray_codes
from eddybook.io.quantities import Quantity
from eddybook.io.unit_names import Unit, parse

log = logging.getLogger("eddybook")

HOUR = 3600.0
_UP = r"upward|positive\W+up|\bup\W+positive|out of the (ocean|sea)|(ocean|sea) to (the )?(atm|air)"
_DOWN = r"downward|positive\W+down|\bdown\W+positive|into (the )?(ocean|sea)"
_DIRECTION = r"[,;\s(]*(positive\s+)?\b(up|down)(wards?)?\b.*"  # which may follow a unit


def is_summed(stated: str, quantity: Quantity) -> bool:
    """Whether a unit is that of the quantity summed over time, as J/m² is of W/m²."""
    own = f"({quantity.units[0]}) s"
    return bool(quantity.usual_size and stated) and parse(stated, own) is not None


def find_unit(
    field: xr.DataArray,
    stated: str,
    sample: Callable[[], np.ndarray],
    step: float,
    quantity: Quantity,
) -> Unit:
    """The unit that `stated` spells or, with none stated, the only one that fits a sample.

    Its scale is negative if the variable is counted the other way from the library's. `step` is
    the seconds between its values.
    """

    def values() -> np.ndarray:
        drawn = sample()
        return drawn[np.isfinite(drawn) & ~is_code(drawn)].astype(float)

    sign = 1
    if quantity.sign == "positive" and _is_negative(values()):
        sign = -1
    if quantity.sign == "downward" and _is_upward(field, stated):
        sign = -1
    name, stated = str(field.name), re.sub(_DIRECTION, "", stated, flags=re.IGNORECASE).strip()
    advice = f"give --units {name}=UNIT, such as {' or '.join(quantity.units)}"
    if not stated:
        unit = _inferred(name, sign * values(), quantity, advice)
    elif (known := parse(stated, quantity.units[0])) is not None:
        unit = known
    elif is_summed(stated, quantity):
        unit = _per_second(field, stated, values(), step, quantity)
    else:
        raise InputError(f"{name!r} is in {stated!r}, no unit of {quantity.description}; {advice}")
    if sign < 0:
        log.info("%r is counted upward, so its sign is changed", name)
    return unit._replace(scale=sign * unit.scale)


def _is_negative(values: np.ndarray) -> bool:
    """Each value counts once, and the extremes not at all, so that no code outweighs the rest."""
    distinct = np.unique(values)
    trim = min(3, len(distinct) // 5)
    return bool(distinct.size) and distinct[trim : len(distinct) - trim].mean() < -1


def _is_upward(field: xr.DataArray, stated: str) -> bool:
    attrs = {str(key).lower(): str(value).lower() for key, value in field.attrs.items()}
    words = " ".join([stated.lower(), *(v for k, v in attrs.items() if k != "history")])
    positive = attrs.get("positive", "").strip()
    in_unit = re.search(_DIRECTION, stated.lower())
    for text in (attrs.get("standard_name", ""), f"positive {positive}", words):
        up, down = (re.search(pattern, text.replace("_", " ")) for pattern in (_UP, _DOWN))
        if up or down:  # "positive upward, negative downward" goes by its first part
            return bool(up) and not (down and up and down.start() < up.start())
    # NCEP's momentum fluxes are upward, though its files seldom say so.
    return in_unit[2] == "up" if in_unit else str(field.name).lower() in ("uflx", "vflx")


def _inferred(name: str, values: np.ndarray, quantity: Quantity, advice: str) -> Unit:
    units = [unit for text in quantity.units if (unit := parse(text, quantity.units[0]))]
    distinct, counts = np.unique(values, return_counts=True)
    if len(distinct) > 20:  # without the extremes, which may be codes of the file's own
        values = np.repeat(distinct[2:-2], counts[2:-2])
    fitting = [unit for unit in units if values.size and _fits(values, unit, quantity)]
    if len(fitting) != 1:
        raise InputError(f"{name!r} has no units, and its values do not settle them; {advice}")
    log.warning("%r has no units; its values fit only %s", name, fitting[0].name)
    return fitting[0]


def _fits(values: np.ndarray, unit: Unit, quantity: Quantity) -> bool:
    values = values * unit.scale + unit.offset
    low, high = quantity.valid
    inside = low <= values.min() and values.max() <= high
    return inside and quantity.spread[0] <= values.std() <= quantity.spread[1]


def _per_second(
    field: xr.DataArray, stated: str, values: np.ndarray, step: float, quantity: Quantity
) -> Unit:
    """The unit of a sum over time, divided by the length of that time.

    ERA5 sums over an hour however often it is sampled, and over a day in its monthly means. But
    users add those up too. So the values' size must bear the period out.
    """
    unit = parse(stated, f"({quantity.units[0]}) s")
    assert unit is not None
    assert quantity.usual_size is not None
    ecmwf = str(field.name) in ("ssr", "ewss", "nsss") or "GRIB_stepType" in field.attrs
    theirs = DAY if step > 27 * DAY else min(HOUR, step or HOUR)
    periods = [theirs, step] if ecmwf else [step, theirs]
    size = unit.scale * np.sqrt(np.mean(values**2)) if values.size else 0.0
    low, high = quantity.usual_size
    periods = [field.encoding["period"]] if "period" in field.encoding else periods
    # Too weak a value may be a calm, or a polar night. Too strong a one is the wrong period.
    possible = [period for period in periods if period and size / period <= high]
    if not possible:
        raise InputError(
            f"{field.name!r} is in {stated!r}, but is too large for a sum over one step; if it is "
            "a running total, take its differences first"
        )
    period = next((one for one in possible if size / one >= low), possible[0])
    log.info("%r is taken as a sum over %g hour(s), and divided by that", field.name, period / HOUR)
    return unit._replace(scale=unit.scale / period)


def convert(name: str, raw: np.ndarray, unit: Unit, quantity: Quantity) -> tuple[np.ndarray, list]:
    """Values in the library's unit, with NaN for the impossible ones; and which those were."""
    values = raw.astype(float) * unit.scale + unit.offset
    low, high = quantity.valid
    outside = (values < low) | (values > high)
    if outside.any():
        odd = raw[outside][~is_code(raw[outside])]
        # A few repeated values are codes, and a few lone ones spikes. A tail is the wrong unit.
        near = np.abs(values - np.clip(values, low, high)) < 0.25 * (high - low)
        common = odd.size > 0.05 * np.isfinite(raw).sum() or np.sum(outside & near) > odd.size / 2
        if common and len(np.unique(odd)) > 4:
            raise InputError(
                f"{name!r} reaches {odd[np.abs(odd).argmax()]:.4g} {unit.name}, too much for "
                f"{quantity.description}; mark such values as missing or, if the unit is wrong, "
                f"give --units {name}=UNIT"
            )
        values[outside] = np.nan
    if quantity.sign == "positive" and (negative := values < 0).any():
        outside[negative] = is_code(raw[negative])
    outside |= stray_codes(np.where(outside, np.nan, raw))
    values[outside] = np.nan
    return values, np.unique(raw[outside]).tolist()


def say_dropped(name: str, dropped: list, quantity: Quantity) -> None:
    """The line that reports what `convert` dropped."""
    listed = ", ".join(f"{value:g}" for value in dropped[:3]) + " and others" * (len(dropped) > 3)
    log.warning(
        "%r: %s cannot be %s, so it is taken as missing", name, listed, quantity.description
    )
