"""Costly results, kept on disk against everything that could change them."""

import dis
import hashlib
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
from eddybook.io.writer import atomic


class Cached:
    """A function whose results are stored in `folder`.

    The key covers the arguments, the function's code, the notebook's variables and functions that
    it uses, and the library's modules and data files that any of these reach.
    """

    def __init__(self, function: Callable[..., Any], folder: Path) -> None:
        self.function, self.folder = function, folder

    def path(self, *args: Any, **kwargs: Any) -> Path:
        """Where the result for these arguments is, or will be."""
        name = getattr(self.function, "__name__", "result").strip("<>")
        return self.folder / f"{name}-{fingerprint((self.function, args, kwargs))[:24]}.pickle"

    def __call__(self, *args: Any, **kwargs: Any) -> Any:
        path = self.path(*args, **kwargs)
        try:
            return load(path)
        except KeyError:
            return save(path, self.function(*args, **kwargs))


def load(path: Path) -> Any:
    """A stored result. KeyError if it is absent or unreadable, and so must be computed."""
    try:
        with path.open("rb") as file:
            return pickle.load(file)
    except (OSError, EOFError, pickle.UnpicklingError, AttributeError, ImportError) as error:
        raise KeyError(path) from error


def save(path: Path, result: Any) -> Any:
    """Store a result, and return it."""
    path.parent.mkdir(parents=True, exist_ok=True)
    with atomic(path) as draft, draft.open("wb") as file:
        pickle.dump(result, file, protocol=5)
    return result


def fingerprint(value: object) -> str:
    """A hash of a value and of the code behind it."""
    digest = hashlib.sha256()
    pickler = _Fingerprinter(types.SimpleNamespace(write=digest.update), protocol=5)
    pickler.fast = True  # no memo, so that equal values hash alike whatever their identity
    pickler.dump((value, sys.version, np.__version__, scipy.__version__, numba.__version__))
    digest.update(library_hash(pickler.names).encode())
    return digest.hexdigest()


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
        if isinstance(value, Cached):
            return list, ([value.function],)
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
            if value in self.seen or module.startswith("eddybook."):
                return list, ([module, value.__name__],)
            if _is_users_own(module):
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
