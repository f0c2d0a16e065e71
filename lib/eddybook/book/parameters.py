"""The notebooks' parameters: the values that each can take, and those that make sense."""

import ast
import difflib
import math
import numbers
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from eddybook.errors import InputError

PROFILES = ("quick", "paper")


@dataclass(frozen=True)
class Range:
    """Outside `possible` a run stops, and outside `usual` it warns. Both include their ends."""

    unit: str
    usual: tuple[float, float]
    possible: tuple[float, float]
    whole: bool = False


# A `parameters` cell repeats each usual range in its comment, and a test holds the two together.
RANGES = {
    "primer": {
        "latitude": Range("degrees north", (20, 60), (5, 85)),
        "noise": Range("cm", (1, 6), (0.01, 100)),
    },
    "heat_transport": {
        "noise_share": Range("of the flow's kinetic energy", (0.01, 0.5), (1e-9, 100)),
        "other_drag": Range("times the true drag", (0.7, 2), (0.2, 5)),
        "n_filt": Range("waves across the domain", (4, 16), (4, 16), whole=True),
    },
    "mixed_layer": {
        "correction_size": Range("m", (0.01, 0.1), (1e-4, 1)),
        "first_gain": Range("of the misfit", (0.3, 0.9), (0.001, 0.999)),
        "other_gain": Range("of the misfit", (0.05, 0.5), (0.001, 0.999)),
    },
    "vortex_assimilation": {
        "correlation_km": Range("km", (60, 200), (15, 600)),
        "ssh_noise": Range("model units", (0.1, 1), (0.001, 10)),
        "near_km": Range("km", (30, 200), (0, 2000)),
    },
    "barotropic": {
        "ssh_noise": Range("m", (0, 0.05), (0, 1)),
        "eddy_height": Range("m", (0, 0.1), (0, 1)),
        "basin_height": Range("m", (0, 0.1), (0, 1)),
    },
    "dynamic_interpolation": {
        "rossby_radius": Range("m", (10e3, 60e3), (1e3, 5000e3)),
        "oi_time_scale": Range("days", (3, 30), (0.01, 1000)),
        "map_noise": Range("m", (0, 0.01), (0, 0.1)),
    },
    "dynamic_mapping": {
        "satellites": Range("nadir altimeters", (2, 8), (1, 16), whole=True),
        "track_noise": Range("m", (0.01, 0.08), (0, 0.5)),
        "eddy_speed": Range("times the twin's", (0.5, 2), (0.1, 3)),
    },
}


def check(chapter: str, namespace: Mapping[str, Any]) -> list[str]:
    """Stop at an unknown name or an impossible value, and return a warning for each unusual one."""
    ranges = RANGES.get(chapter, {})
    known = ["profile", "seed", *ranges]
    for name in _assigned(namespace.get("In", ())):
        if name not in known:
            raise InputError(
                f"this notebook has no parameter {name}; did you mean {_nearest(name, known)}? "
                f"Its parameters are {', '.join(known)}"
            )
    warnings = []
    for name, allowed in ranges.items():
        if name in namespace:
            value = namespace[name]
            _require(name, value, allowed)
            if not allowed.usual[0] <= value <= allowed.usual[1]:
                warnings.append(
                    f"{name} = {value:g} is unusual: it is usually "
                    f"{_span(allowed.usual, allowed.unit)}"
                )
    return warnings


def check_run(profile: object, seed: object) -> None:
    """Stop unless these two, which every page has, are possible."""
    if profile not in PROFILES:
        raise InputError(f"profile must be 'quick' or 'paper', not {profile!r}")
    if isinstance(seed, bool) or not isinstance(seed, numbers.Integral) or int(seed) < 0:
        raise InputError(f"seed must be a whole number, 0 or more, not {seed!r}")


def _require(name: str, value: Any, allowed: Range) -> None:
    kind = numbers.Integral if allowed.whole else numbers.Real
    is_number = isinstance(value, kind) and not isinstance(value, bool)
    if not (allowed.possible[0] <= (value if is_number else math.nan) <= allowed.possible[1]):
        raise InputError(
            f"{name} must be a {'whole ' * allowed.whole}number from "
            f"{_span(allowed.possible, allowed.unit)}, not {value!r}"
        )


def _span(limits: tuple[float, float], unit: str) -> str:
    return f"{limits[0]:.7g} to {limits[1]:.7g} {unit}"


def _nearest(name: str, known: list[str]) -> str:
    return difflib.get_close_matches(name.lower(), known, n=1, cutoff=0)[0]


def _assigned(history: Iterable[str]) -> list[str]:
    """The names set by the last `parameters` cell that ran, and by papermill's cell after it."""
    names: list[str] = []
    for cell in history:
        try:
            body = ast.parse(cell).body
        except SyntaxError:
            continue
        targets = [t for line in body if isinstance(line, ast.Assign) for t in line.targets]
        found = [target.id for target in targets if isinstance(target, ast.Name)]
        if cell.startswith("# Parameters\n"):
            names += found
        elif found[:2] == ["profile", "seed"]:
            names = found
    return names
