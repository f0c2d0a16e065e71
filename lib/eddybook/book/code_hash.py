"""Hashes of what code does: comments, docstrings and layout do not count."""

import ast
import functools
import hashlib
import re
from collections.abc import Iterable, Iterator
from pathlib import Path

import eddybook
from eddybook.shipped import project_root

PACKAGE = Path(eddybook.__file__).parent
# These show a result, or say where it is worked out, and never change it.
_NOT_NUMERICAL = re.compile(
    r"book\..*|style|progress|parallel|cluster|errors|studies\.\w+\.figures(\..*)?"
)
_SHOWS = re.compile(r"\.(figure|animation|say|answer)\(")
_REPORTS = re.compile(r"\.(mean_)?(claims?|finding|reading)\(")


def _tokens(node: object) -> Iterator[str]:
    """A syntax tree as words. Empty fields are left out, as they differ between Pythons."""
    if isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant):
        return
    if isinstance(node, ast.Constant) and node.value == "":
        return
    if isinstance(node, ast.AST):
        yield type(node).__name__
        for name, value in ast.iter_fields(node):
            if value is not None and value != []:
                yield name
                yield from _tokens(value)
        yield ")"
    elif isinstance(node, list):
        for item in node:
            yield from _tokens(item)
    else:
        yield repr(node)


def _mentions(tree: ast.AST) -> Iterator[str]:
    """Every string that could name one of the library's modules or data files."""
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and node.module:
            yield node.module
            yield from (f"{node.module}.{alias.name}" for alias in node.names)
        elif isinstance(node, ast.Attribute) and getattr(node.value, "id", None) == "eddybook":
            yield f"eddybook.{node.attr}"
        elif isinstance(node, ast.Constant) and isinstance(node.value, str):
            yield node.value


def _file_named(name: str) -> Path | None:
    if name.startswith("eddybook.") and name.replace(".", "").isidentifier():
        module = name.removeprefix("eddybook.")
        module = eddybook._HOMES.get(module, module)
        path = PACKAGE / (module.replace(".", "/") + ".py")
        return path if path.is_file() and not _NOT_NUMERICAL.fullmatch(module) else None
    path = project_root() / "data" / f"{name}.nc"
    return path if name.isidentifier() and len(name) < 100 and path.is_file() else None


def _digest(tree: ast.AST) -> str:
    return hashlib.sha256(" ".join(_tokens(tree)).encode()).hexdigest()


@functools.cache  # a running process keeps the code that it imported, so this must not follow edits
def _text(path: Path) -> str:
    return path.read_text(encoding="utf-8")


@functools.cache
def _scan(path: Path) -> tuple[str, tuple[str, ...]]:
    if path.suffix != ".py":
        return hashlib.sha256(path.read_bytes()).hexdigest(), ()
    tree = ast.parse(_text(path))
    return _digest(tree), tuple(_mentions(tree))


def pin_library() -> None:
    """Read the library as it is now, so that later edits are not credited to this process."""
    for path in PACKAGE.rglob("*.py"):
        if "_bundle" not in path.relative_to(PACKAGE).parts:
            _text(path)


def library_hash(names: Iterable[str]) -> str:
    """A hash of the named modules and data files, and of all that they use in turn."""
    digests: dict[Path, str] = {}
    waiting = list(names)
    while waiting:
        path = _file_named(waiting.pop())
        if path is not None and path not in digests:
            digests[path], mentions = _scan(path)
            waiting += mentions
    return hashlib.sha256("".join(sorted(digests.values())).encode()).hexdigest()


def numerical_hash(cells: Iterable[str]) -> str:
    """A short hash of a notebook's code cells and what they use, without those that only show."""
    computing = [cell for cell in cells if not _SHOWS.search(cell) or _REPORTS.search(cell)]
    tree = ast.parse("\n".join(computing))
    return hashlib.sha256((_digest(tree) + library_hash(_mentions(tree))).encode()).hexdigest()[:12]


def request_hash(parameters: Iterable[str], cells: Iterable[str]) -> str | None:
    """A short hash of pages' parameters, settings and calls of `run`; None if there is no call."""
    tree = ast.parse("\n".join(cells))
    calls = {ast.unparse(node) for node in ast.walk(tree) if isinstance(node, ast.Call)}
    runs = sorted(call for call in calls if re.fullmatch(r"(lesson|report)\.run\(.*\)", call))
    made = sorted(call for call in calls if re.match(r"Settings\(|replace\(settings\b", call))
    return _digest(ast.parse("\n".join([*parameters, *made, *runs])))[:12] if runs else None
