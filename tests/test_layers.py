"""Which part of the library may use which."""

import ast
import re
from collections import defaultdict

import eddybook
import pytest
from eddybook.book import notebooks
from eddybook.shipped import project_root

PACKAGE = project_root() / "lib" / "eddybook"
LAYERS = (
    "errors earth shipped progress cluster parallel experiment numerics kernels models diagnostics"
)
LAYERS = f"{LAYERS} estimation io methods style plots studies book"
LAYERS = f"{LAYERS} compiling commands interrupts cli".split()
MODULES = {
    ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts): path
    for path in PACKAGE.rglob("*.py")
}


def imports(path):
    """Every dotted name that a file imports, at any depth. A public name counts as its module."""
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, f"{path} has a relative import"
            homes = eddybook._HOMES if node.module == "eddybook" else {}
            yield from (f"{node.module}.{homes.get(a.name, a.name)}" for a in node.names)


def breaches(importers, banned):
    return [
        f"{module} imports {name}"
        for module, path in MODULES.items()
        if re.fullmatch(importers, module)
        for name in imports(path)
        if re.match(rf"({banned})\b", name)
    ]


def test_every_layer_is_listed():
    assert {path.stem for path in PACKAGE.glob("[a-z]*")} - {"py"} == set(LAYERS)


@pytest.mark.parametrize("layer", LAYERS[:-1])
def test_imports_run_one_way(layer):
    above = "|".join(LAYERS[LAYERS.index(layer) + 1 :])
    assert not breaches(rf"eddybook\.{layer}\b.*", rf"eddybook\.({above})")


def test_nothing_numerical_draws():
    numerical = r"eddybook\.(?!book\.|style|plots|studies\.\w+\.figures).*"
    assert not breaches(numerical, r"matplotlib|eddybook\.(style|studies\.\w+\.figures)")


def test_computing_knows_nothing_of_labelled_data():
    assert not breaches(r"eddybook\.(numerics|kernels|estimation)\..*", "xarray|pandas|netCDF4")


def test_each_study_has_one_package_and_keeps_to_it():
    packages = {path.parent.name for path in PACKAGE.glob("studies/*/__init__.py")}
    assert packages == set(notebooks.studies())
    for study in packages:
        other = rf"eddybook\.studies\.(?!{study}\b)\w+"
        assert not breaches(rf"eddybook\.studies\.{study}\..*", other)
        for page in notebooks.pages(study):
            assert not [name for name in imports(notebooks.source(page)) if re.match(other, name)]
    assert not breaches(r"eddybook\.(book\..*|commands|cli)", r"eddybook\.studies")


def test_no_stored_result_hangs_on_the_reader_or_the_commands():
    assert not breaches(r"eddybook\.studies\..*", r"eddybook\.(io|methods)")


def test_no_module_is_left_unused():
    users = defaultdict(set)
    for path in [*MODULES.values(), *(project_root() / "chapters").rglob("*.py")]:
        for name in imports(path):
            users[name].add(path)
            users[name.rpartition(".")[0]].add(path)
    entries = {f"eddybook.{home}" for home in eddybook._HOMES.values()}
    entries |= {"eddybook.book.scorecard"}  # Sphinx loads it
    assert not [name for name in MODULES.keys() - entries if "__" not in name and not users[name]]
