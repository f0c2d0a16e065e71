"""The key of a cached result: a hash of everything that could change it.

It covers the arguments, the function's code, a notebook's variables and functions that it uses, and
the library's modules and data files that any of these reach. Pickling only feeds the hash.
"""

import dataclasses
import dis
import hashlib
import json
import numbers
import pickle
import sys
import types
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numba
import numpy as np
import scipy
import xarray as xr

from eddybook.book.code_hash import library_hash


def fingerprint(value: object) -> str:
    """A hash of a value and of the code behind it."""
    digest = hashlib.sha256()
    pickler = _Fingerprinter(types.SimpleNamespace(write=digest.update), protocol=5)
    pickler.fast = True  # no memo, so that equal values hash alike whatever their identity
    pickler.dump((value, sys.version, np.__version__, scipy.__version__, numba.__version__))
    digest.update(library_hash(pickler.names).encode())
    return digest.hexdigest()


def result_key(experiment: Callable[..., Any], settings: object, seed: int) -> str:
    """The key of an experiment's result.

    For the library's own it is the same on any machine: it covers the settings, the seed and the
    numerical source, and no versions.
    """
    if (recipe := recipe_of(experiment, settings, seed)) is None:
        return fingerprint((experiment, (settings, seed)))[:24]
    return recipe_key(recipe)


def recipe_of(experiment: Callable[..., Any], settings: object, seed: int) -> dict | None:
    """A run of one of the library's experiments, in words and numbers; None for any other."""
    homes = [getattr(thing, "__module__", "") for thing in (experiment, type(settings))]
    own = all(home.startswith("eddybook.") for home in homes)
    if not own or "<" in experiment.__qualname__ or not dataclasses.is_dataclass(settings):
        return None
    values = {field.name: getattr(settings, field.name) for field in dataclasses.fields(settings)}
    if not all(isinstance(value, str | numbers.Real) for value in values.values()):
        return None
    plain = {name: v if isinstance(v, str) else float(v) for name, v in values.items()}
    return {
        "experiment": experiment.__name__,
        "modules": homes,
        "settings": plain,
        "seed": int(seed),
    }


def recipe_key(recipe: dict) -> str:
    """The key of such a run, for the code as it is now."""
    text = json.dumps(recipe, sort_keys=True) + library_hash(recipe["modules"])
    return hashlib.sha256(text.encode()).hexdigest()[:24]


def _instructions(code: types.CodeType) -> Iterator[tuple[str, Any]]:
    for instruction in dis.get_instructions(code):
        if isinstance(instruction.argval, types.CodeType):
            yield from _instructions(instruction.argval)
        elif isinstance(instruction.argval, frozenset):
            yield instruction.opname, sorted(map(repr, instruction.argval))
        else:
            yield instruction.opname, instruction.argval


def _is_users_own(module: str) -> bool:
    """Whether a module is a notebook or a script, rather than Python's or an installed package."""
    if module == "__main__" or module not in sys.modules:
        return True
    file = getattr(sys.modules[module], "__file__", None)
    standard = module.partition(".")[0] in sys.stdlib_module_names
    return not (
        standard or file is None or {"site-packages", "dist-packages"} & set(Path(file).parts)
    )


class _Fingerprinter(pickle.Pickler):
    """Pickles notebook code by its content, and notes the library names that it meets."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.names: set[str] = set()
        self.seen: list[object] = []

    def reducer_override(self, value: Any) -> Any:
        if isinstance(value, np.ndarray) and value.dtype.kind != "O":
            content = hashlib.sha256(value.tobytes()).digest()
            return list, ([value.shape, value.dtype.str, content],)
        if isinstance(value, xr.DataArray | xr.Dataset):
            return list, ([value.to_dict(data="array")],)
        if isinstance(value, types.ModuleType):
            if value.__name__ == "eddybook":
                self.names.update(f"eddybook.{name}" for name in value.__all__)
            self.names.add(value.__name__)
            return list, ([value.__name__],)
        if isinstance(value, types.FunctionType | type) or hasattr(value, "py_func"):
            module = value.__module__
            self.names.add(module)
            in_library = module.startswith("eddybook.")
            is_closure = "<locals>" in value.__qualname__  # what it encloses is in no source file
            if value in self.seen or (in_library and not is_closure):
                return list, ([module, value.__name__],)
            if in_library or _is_users_own(module):
                self.seen.append(value)
                return list, (self._content(getattr(value, "py_func", value)),)
        return NotImplemented

    def _content(self, value: Any) -> list:
        """What defines a function or class of the notebook's own."""
        if isinstance(value, type):
            members = vars(value).items()
            return [(n, getattr(v, "fget", v)) for n, v in members if not n.startswith("_")]
        instructions = list(_instructions(value.__code__))
        for operation, word in instructions:
            if isinstance(word, str) and operation in ("LOAD_CONST", "IMPORT_NAME"):
                self.names.add(word)
        used = sorted({word for operation, word in instructions if operation == "LOAD_GLOBAL"})
        outer = [(word, value.__globals__[word]) for word in used if word in value.__globals__]
        enclosed = [cell.cell_contents for cell in value.__closure__ or ()]
        return [repr(instructions), outer, enclosed, value.__defaults__, value.__kwdefaults__]
