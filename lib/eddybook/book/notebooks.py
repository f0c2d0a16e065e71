"""Finding the chapters, and running one's pages with papermill."""

import hashlib
import importlib.metadata
import json
import logging
import os
import re
import shutil
import sys
import tempfile
import time
from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any
from unittest import mock

import jupytext
import nbformat
import papermill
from nbclient.exceptions import DeadKernelError

from eddybook import progress
from eddybook.book.claims import all_claims
from eddybook.book.code_hash import PACKAGE, numerical_hash, request_hash
from eddybook.book.readings import all_readings
from eddybook.errors import EddybookError, InputError
from eddybook.shipped import project_root

log = logging.getLogger("eddybook")
SETTINGS = "EDDYBOOK_BUILD"  # how a build tells a notebook where its output goes


@dataclass(frozen=True)
class Computing:
    """Where the pages' experiments run, and are cached. `fresh` ignores the stored results."""

    cache: Path
    jobs: int | None = None
    scheduler: str | None = None
    fresh: bool = False


def pages(chapter: str) -> tuple[str, ...]:
    """A chapter's lesson and any report, by their paths in chapters/ without an extension."""
    return chapter, *(page for page in [f"reports/{chapter}"] if source(page).exists())


def source(page: str) -> Path:
    """The page's jupytext notebook."""
    return project_root() / "chapters" / f"{page}.py"


def title(page: str) -> str:
    """The page's first heading."""
    return re.findall(r"^# # (.*)", source(page).read_text(encoding="utf-8"), re.MULTILINE)[0]


def select(names: Sequence[str] = ()) -> list[str]:
    """The named chapters, or all of them: the notebooks in chapters/, in the book's order."""
    contents = (project_root() / "_toc.yml").read_text(encoding="utf-8")
    known = [n for n in re.findall(r" chapters/(\w+)$", contents, re.M) if source(n).exists()]
    for name in names:
        if name not in known:
            raise InputError(f"there is no chapter {name!r}; choose from {', '.join(known)}")
    return [name for name in known if name in names or not names]


def studies() -> list[str]:
    """The chapters that replicate a paper, and so have a report."""
    return [name for name in select() if len(pages(name)) > 1]


def _code(page: str) -> list[Any]:
    return [cell for cell in jupytext.read(source(page)).cells if cell.cell_type == "code"]


def code_hash(chapter: str) -> str:
    """The hash of the numerical code behind a chapter's last page, as it is now."""
    return numerical_hash(cell.source for cell in _code(pages(chapter)[-1]))


def requests(chapter: str) -> str | None:
    """A hash of what a chapter's pages ask of the experiments; None if they ask nothing."""
    cells = [cell for page in pages(chapter) for cell in _code(page)]
    defaults = [cell.source for cell in cells if "parameters" in cell.metadata.get("tags", [])]
    return request_hash(defaults, [cell.source for cell in cells])


def executed(page: str, out: Path) -> Path:
    """Where a build keeps the executed notebook."""
    return out / "notebooks" / f"{page}.ipynb"


def results(chapter: str, out: Path) -> dict[str, Any] | None:
    """What a finished run of the chapter found; None if there is none from the present code."""
    path = executed(chapter, out).with_suffix(".json")
    if not path.exists():
        return None
    run = json.loads(path.read_text(encoding="utf-8"))
    return run if run["code_hash"] == code_hash(chapter) else None


def _digest(paths: Iterable[Path], *more: object) -> str:
    digest = hashlib.sha256(repr(more).encode())
    for path in sorted(filter(Path.is_file, paths)):
        digest.update(path.name.encode() + path.read_bytes())
    return digest.hexdigest()


def _inputs(chapter: str, *choices: object) -> str:
    """A hash of everything that goes into a run, down to its prose and the installed versions."""
    library = [p for p in PACKAGE.rglob("*.py") if "_bundle" not in p.relative_to(PACKAGE).parts]
    versions = sorted(f"{one.name} {one.version}" for one in importlib.metadata.distributions())
    data = (project_root() / "data").rglob("*")
    return _digest([*map(source, pages(chapter)), *library, *data], *choices, versions)


def _outputs(chapter: str, out: Path) -> str:
    kept = [executed(page, out) for page in pages(chapter)]
    return _digest([*kept, *(out / "figures" / chapter).glob("*")])


def execute(chapter: str, profile: str, seed: int, out: Path, computing: Computing) -> None:
    """Run a chapter's pages, leaving their notebooks, figures and results in `out`.

    If they are there already, and nothing that they depend on has changed, it is not run again.
    """
    inputs = _inputs(chapter, profile, seed, computing.fresh)
    stamp = (results(chapter, out) or {}).get("stamp")
    if stamp == inputs + _outputs(chapter, out) and not computing.fresh:
        log.info("%s is up to date", chapter)
        return
    log.info("running %s (%s profile, seed %d)", chapter, profile, seed)
    start, summary = time.monotonic(), executed(chapter, out).with_suffix(".json")
    summary.unlink(missing_ok=True)
    figures = (out / "figures" / chapter).resolve()
    shutil.rmtree(figures, ignore_errors=True)
    with tempfile.TemporaryDirectory() as folder:
        draft, values, used = (Path(folder) / name for name in ("page.ipynb", "values", "used"))
        used.touch()
        places = {"figures": figures, "values": values, "used": used}
        settings = asdict(computing) | places | {"cache": computing.cache.resolve()}
        settings["progress"] = progress.where()
        with mock.patch.dict(os.environ, {SETTINGS: json.dumps(settings, default=str)}):
            for page in pages(chapter):
                target = executed(page, out).resolve()
                target.parent.mkdir(parents=True, exist_ok=True)
                nbformat.write(jupytext.read(source(page)), draft)
                _run(page, draft, target, {"profile": profile, "seed": seed})
                _tidy(target)
        run = blank_run(chapter, profile, seed)
        if chapter in studies():
            if not values.exists():
                raise EddybookError(f"the report of {chapter} never made its Report object")
            run = json.loads(values.read_text(encoding="utf-8"))
        run["recipes"] = list(map(json.loads, dict.fromkeys(used.read_text().splitlines())))
    if profile == "paper" and (missing := _without_values(chapter, run)):
        raise EddybookError(f"{chapter} gave no value to {', '.join(missing)} in the paper profile")
    run["stamp"] = inputs + _outputs(chapter, out)
    summary.write_text(json.dumps(run), encoding="utf-8")
    log.info("  %s took %.0f s", chapter, time.monotonic() - start)


def blank_run(chapter: str, profile: str, seed: int) -> dict[str, Any]:
    """A run's results, before any value has been given."""
    run = {"chapter": chapter, "profile": profile, "seed": seed, "code_hash": code_hash(chapter)}
    return run | {"claims": {}, "findings": {}, "readings": {}}


def _without_values(chapter: str, run: dict[str, Any]) -> list[str]:
    wanted = [claim.id for claim in all_claims() if claim.chapter == chapter]
    wanted += [one.key(claim) for one in all_readings(chapter) for claim in one.listed()]
    entries = run["claims"] | run["readings"]
    return [id for id in wanted if entries.get(id, {}).get("value") is None]


def _run(page: str, draft: Path, target: Path, parameters: dict[str, Any]) -> None:
    try:
        notebook = papermill.execute_notebook(
            draft,
            target,
            parameters,
            kernel_name="python3",
            language="python",
            progress_bar=False,
            request_save_on_cell_execute=False,
            autosave_cell_every=0,
            stderr_file=sys.stderr,
            extra_arguments=["--IPKernelApp.log_level=CRITICAL"],
        )
    except papermill.PapermillExecutionError as error:
        first_line = error.source.strip().partition("\n")[0]
        raise EddybookError(
            f"chapter {page} failed in code cell {error.exec_count} ({first_line}): "
            f"{error.ename}: {error.evalue}; the traceback is in {target}"
        ) from error
    except DeadKernelError as error:
        raise EddybookError(f"chapter {page}: Python died, perhaps out of memory") from error
    # Papermill swallows Ctrl-C, and returns the notebook half run.
    if any(cell.metadata.papermill.status != "completed" for cell in notebook.cells):
        raise KeyboardInterrupt


def _tidy(path: Path) -> None:
    """Drop progress lines and local paths, and fold the injected parameters into their cell."""
    notebook = nbformat.read(path, 4)
    notebook.metadata.pop("papermill", None)
    cells: list[Any] = []
    for cell in notebook.cells:
        cell.metadata = {
            k: v for k, v in cell.metadata.items() if k in ("tags", "jupyter", "mystnb")
        }
        if "injected-parameters" in cell.metadata.get("tags", []):
            for line in cell.source.strip().splitlines()[1:]:
                name = line.partition(" = ")[0]
                old = cells[-1].source.splitlines()
                cells[-1].source = "\n".join(
                    line + "".join(text.partition("  #")[1:])
                    if text.startswith(f"{name} = ")
                    else text
                    for text in old
                )
            continue
        if cell.cell_type == "code":
            cell.outputs = [output for output in cell.outputs if output.get("name") != "stderr"]
        cells.append(cell)
    notebook.cells = cells
    nbformat.write(nbformat.from_dict(notebook), path)
