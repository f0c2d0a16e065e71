"""Recognising a quantity in a file, and bringing it to the library's unit and sign."""

import logging
import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
import xarray as xr

from eddybook.errors import InputError
from eddybook.io.fills import is_sentinel

log = logging.getLogger("eddybook")


@dataclass(frozen=True)
class Unit:
    """One unit of a quantity: value × scale + offset is in the library's own."""

    spellings: tuple[str, ...]
    scale: float = 1.0
    offset: float = 0.0


@dataclass(frozen=True)
class Quantity:
    """What to look for in a file."""

    key: str  # its name in options
    description: str
    names: str  # lower case and apart by spaces, the most fitting first
    standard_names: str
    units: tuple[Unit, ...]  # the library's own first
    valid: tuple[float, float]  # no real value lies outside
    spread: tuple[float, float]  # plausible standard deviations, for inferring missing units
    sign: Literal["as stored", "positive", "downward"] = "as stored"
    often_zero: bool = False  # so that patches of zero are not land

    @property
    def option(self) -> str:
        """The option that names the variable."""
        return "--var" if self.key == "ssh" else f"--name {self.key}=VARIABLE"


def candidates(dataset: xr.Dataset, quantity: Quantity) -> list[str]:
    """The variables that could be the quantity, the most fitting first."""
    by_name = {str(name).lower(): str(name) for name in dataset.data_vars}
    found = [by_name[name] for name in quantity.names.split() if name in by_name]
    for standard_name in quantity.standard_names.split():
        matches = dataset.filter_by_attrs(standard_name=standard_name).data_vars
        found += [str(name) for name in matches if name not in found]
    return found


def _plain(text: str) -> str:
    return re.sub(r"[\s_^*.()]", "", text.lower().translate(str.maketrans("²⁻¹−", "2-1-")))


def find_unit(
    name: str, stated: str, attrs: Mapping, sample: np.ndarray, quantity: Quantity
) -> Unit:
    """The unit that `stated` spells or, with none stated, the only one that fits `sample`.

    Its scale is negative if the variable is counted the other way from the library's.
    """
    values = sample[np.isfinite(sample) & ~is_sentinel(sample)]
    if quantity.sign == "positive":
        flipped = bool(values.size) and values.mean() < -1
    else:
        upward = "upward" in str(attrs.get("standard_name", ""))
        flipped = quantity.sign == "downward" and (upward or attrs.get("positive") == "up")
    unit = _unsigned_unit(name, stated, -values if flipped else values, quantity)
    if flipped:
        log.info("%r is counted upward, so its sign is changed", name)
    return replace(unit, scale=-unit.scale) if flipped else unit


def _unsigned_unit(name: str, stated: str, values: np.ndarray, quantity: Quantity) -> Unit:
    choices = ", ".join(unit.spellings[0] for unit in quantity.units)
    advice = f"give --units {name}=UNIT, with one of {choices}"
    if stated.strip():
        for unit in quantity.units:
            if _plain(stated) in map(_plain, unit.spellings):
                return unit
        if _plain(stated) in ("jm-2", "j/m2"):
            advice = "divide it by the seconds over which it is accumulated, to get W/m2"
        raise InputError(f"{name!r} is in {stated!r}, no unit of {quantity.description}; {advice}")
    fitting = [unit for unit in quantity.units if values.size and _fits(values, unit, quantity)]
    if len(fitting) != 1:
        raise InputError(f"{name!r} has no units, and its values do not settle them; {advice}")
    log.warning("%r has no units; its values fit only %s", name, fitting[0].spellings[0])
    return fitting[0]


def _fits(values: np.ndarray, unit: Unit, quantity: Quantity) -> bool:
    values = values * unit.scale + unit.offset
    low, high = quantity.valid
    inside = low <= values.min() and values.max() <= high
    return inside and quantity.spread[0] <= values.std() <= quantity.spread[1]


def convert(name: str, raw: np.ndarray, unit: Unit, quantity: Quantity) -> np.ndarray:
    """Values in the library's unit, with NaN for impossible ones that mark land."""
    values = raw.astype(float) * unit.scale + unit.offset
    outside = (values < quantity.valid[0]) | (values > quantity.valid[1])
    if outside.any():
        # Sentinels, or one repeated value, mark land; others are spikes or the wrong unit.
        odd = raw[outside][~is_sentinel(raw[outside])]
        if odd.size == 1 or (odd.size and np.ptp(odd) > 0):
            worst = odd[np.abs(odd).argmax()]
            raise InputError(
                f"{name!r} reaches {worst:.4g} {unit.spellings[0]}, too much for "
                f"{quantity.description}; mark it as missing or, if the unit is wrong, give "
                f"--units {name}=UNIT"
            )
        values[outside] = np.nan
    return values
