"""A variable's values, less those that its file declares to be bad: by range, flag or mask."""

import logging
import re
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import xarray as xr

from eddybook.errors import InputError
from eddybook.io.quantities import Quantity

log = logging.getLogger("eddybook")

# Flags and masks travel as coordinates under these prefixes, so that they follow any selection.
FLAG, MASK = "eddybook_flag_", "eddybook_mask_"
_FLAG_ENDINGS = r"_?(qc|qc_agg|qc_flag|qartod|flag|flags|quality_flag|qual)"
_BAD = re.compile(r"bad|fail|invalid|missing|reject|no_data|worst|suspect|(?<!is)land|not_valid")
_USUAL_BAD = (3, 4, 9)  # in the scales of both OceanSITES and QARTOD: doubtful, bad and missing
_SEA_MASKS = r"mask_rho|tmask(util)?|wet|sftof|maskc|hfacc|kmt|(sea|ocean)_?mask"
_LAND_MASKS = r"lsm|sftlf|land|land_?mask|frland"
_OTHER_MASKS = r"mask|land_?sea_?mask|lsmask"


def is_mask(variable: xr.DataArray) -> bool:
    """Whether a variable tells land from sea."""
    standard = str(variable.attrs.get("standard_name", ""))
    named = re.fullmatch(f"{_SEA_MASKS}|{_LAND_MASKS}|{_OTHER_MASKS}", str(variable.name).lower())
    marked = re.fullmatch(r"(land|sea)_(binary_mask|area_fraction)", standard)
    return bool(named or marked) and variable.ndim >= 2 and variable.dtype.kind in "fiub"


def with_companions(dataset: xr.Dataset, field: xr.DataArray) -> xr.DataArray:
    """The field, carrying its quality flags and its land mask."""
    listed = str((field.encoding | field.attrs).get("ancillary_variables", "")).split()
    found = {}
    for name in map(str, dataset.variables):
        other = dataset[name]
        if name == field.name or other.dtype.kind not in "fiub":
            continue
        named = re.fullmatch(re.escape(str(field.name)) + _FLAG_ENDINGS, name, re.IGNORECASE)
        if name in listed:
            named = named or re.search(_FLAG_ENDINGS + "$", name, re.IGNORECASE)
        described = "flag_meanings" in other.attrs and (
            name in listed or name == "quality_level" or is_mask(other)
        )
        if (named or described) and set(other.dims) <= set(field.dims):
            found[FLAG + name] = other.variable
        elif is_mask(other) and len(set(other.dims) & set(field.dims)) >= 2:
            top = {dim: 0 for dim in other.dims if dim not in field.dims}
            found[MASK + name] = other.variable.isel(top)
    return field.assign_coords(found)


class Declared:
    """Reads windows of a field as floats, with NaN for what is declared bad."""

    def __init__(self, field: xr.DataArray, quantity: Quantity, quiet: bool = False) -> None:
        self.field, self.quantity, self.quiet = field, quantity, quiet
        self.limits, self.said = _valid_range(field), set[str]()
        self.land_is: dict[str, Callable[[np.ndarray], np.ndarray] | None] = {}

    def read(self, window: Mapping[Any, Any], order: tuple) -> np.ndarray:
        """The window's values, with their dimensions in this order."""
        values = self._load(self.field.variable, window, order)
        values = values.astype(values.dtype if values.dtype.kind == "f" else float)
        if self.limits is not None:
            self._drop(values, self._outside(values), "outside its valid range")
        for name in map(str, self.field.coords):
            if name.startswith((FLAG, MASK)):
                companion = self.field[name].variable
                marks = np.broadcast_to(self._load(companion, window, order), values.shape)
                if name.startswith(FLAG):
                    bad = _flagged(marks, companion.attrs)
                    self._drop(values, bad, f"flagged as bad in {name.removeprefix(FLAG)!r}")
                elif (land := self._land(name, marks, values)) is not None:
                    land &= (values == 0) | (not self.quantity.over_land)
                    self._drop(values, land, f"on land in {name.removeprefix(MASK)!r}")
        if (before := self.field.encoding.get("total_before")) is not None:
            values -= self._load(before, window, order)
        return values

    def _load(self, variable: xr.Variable, window: Mapping[Any, Any], order: tuple) -> np.ndarray:
        try:
            part = variable.isel(window, missing_dims="ignore").load()
        except (OSError, RuntimeError, ValueError) as error:
            origin = self.field.encoding.get("source", self.field.name)
            raise InputError(f"{origin} is damaged ({error})") from error
        return part.set_dims(order).values

    def _drop(self, values: np.ndarray, bad: np.ndarray, why: str) -> None:
        if not self.quiet and why not in self.said and np.isfinite(values[bad]).any():
            self.said.add(why)
            log.info("left out the values of %r that are %s", self.field.name, why)
        values[bad] = np.nan

    def _outside(self, values: np.ndarray) -> np.ndarray:
        assert self.limits is not None
        outside = (values < self.limits[0]) | (values > self.limits[1])
        # A script that changes a variable's unit often leaves its old range behind.
        if outside.sum() > np.isfinite(values).sum() / 2 and len(np.unique(values[outside])) > 10:
            log.warning("the valid range of %r excludes most of it, so is ignored", self.field.name)
            self.limits = None
            return np.zeros(values.shape, bool)
        return outside

    def _land(self, name: str, marks: np.ndarray, values: np.ndarray) -> np.ndarray | None:
        """Where a mask has land. Names mislead, so if one side has no true values, that is land."""
        full = 100 if str(self.field[name].attrs.get("units")) in ("%", "percent") else 1
        marked, unmarked = marks >= full / 2, ~(marks > 0)
        blank = [
            len(np.unique(values[side & np.isfinite(values)])) < 2 for side in (marked, unmarked)
        ]
        if blank[0] != blank[1] and (side := marked if blank[0] else unmarked).sum() > 1:
            self.land_is[name] = (
                (lambda m: m >= full / 2) if side is marked else (lambda m: ~(m > 0))
            )
        if name not in self.land_is:
            meaning = _one_means(name.removeprefix(MASK), self.field[name].attrs)
            return {"land": marked, "sea": unmarked}.get(meaning)
        return self.land_is[name](marks)  # type: ignore[misc]


def _one_means(name: str, attrs: Mapping) -> str:
    """What a mask says that its ones are: "land", "sea", or nothing."""
    words = " ".join(map(str, attrs.values())).lower()
    said = re.search(
        r"\b1\s*[=:]\s*(land|sea|ocean|water)|(land|sea|ocean|water)\s*[=:]\s*1", words
    )
    standard = re.match(r"(land|sea)_(binary|area)", str(attrs.get("standard_name", "")))
    word = attrs.get("option_1") or (standard and standard[1]) or (said and (said[1] or said[2]))
    if word:
        return "land" if word == "land" else "sea"
    if re.fullmatch(_SEA_MASKS, name.lower()):
        return "sea"
    return "land" if re.fullmatch(_LAND_MASKS, name.lower()) else ""


def _numbers(attribute: Any) -> np.ndarray:
    """An attribute's numbers, which some files write as text."""
    if isinstance(attribute, str):
        return np.array(re.findall(r"[-+]?\d+\.?\d*(?:[eE][-+]?\d+)?", attribute), float)
    return np.atleast_1d(attribute)


def _flagged(marks: np.ndarray, attrs: Mapping) -> np.ndarray:
    meanings = str(attrs.get("flag_meanings", "")).lower().replace(",", " ").split()
    values, masks = (_numbers(attrs.get(key, [])) for key in ("flag_values", "flag_masks"))
    if not meanings or len(meanings) not in (len(values), len(masks)):
        return np.isin(marks, _USUAL_BAD)
    bad = np.zeros(marks.shape, bool)
    for n, meaning in enumerate(meanings):
        if _BAD.search(meaning) and not re.match(r"no(t|n)?_(?!data|valid)", meaning):
            bits = np.nan_to_num(marks).astype(np.int64) & int(masks[n]) if len(masks) else marks
            bad |= bits == values[n] if len(values) else bits != 0
    return bad


def _valid_range(field: xr.DataArray) -> tuple[float, float] | None:
    """In unpacked units. CF gives a packed variable's range packed, but not all files obey."""
    attrs, packing = field.attrs, field.encoding
    ends = [_numbers(attrs.get(key, [])) for key in ("valid_min", "valid_max")]
    if len(both := _numbers(attrs.get("valid_range", []))) == 2:
        ends = [both[:1], both[1:]]
    if not any(len(end) for end in ends):
        return None
    limits = np.array(
        [float(e[0]) if len(e) else s * np.inf for e, s in zip(ends, (-1, 1), strict=True)]
    )
    scale, offset = float(packing.get("scale_factor", 1)), float(packing.get("add_offset", 0))
    stored = np.dtype(packing.get("dtype", field.dtype)).kind
    if all((end.dtype.kind in "iu") == (stored in "iu") for end in ends if len(end)):
        limits = np.sort(limits * scale + offset)
    slack = 1e-6 * np.abs(limits) + 0.5 * abs(scale) * (scale != 1)  # for rounding
    return (limits[0] - slack[0], limits[1] + slack[1]) if limits[0] < limits[1] else None
