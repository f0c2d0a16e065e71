"""`eddybook build`: run the chapters, then make the HTML book."""

import logging
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import yaml

from eddybook import progress
from eddybook.book import claims, notebooks, readings, record, stored
from eddybook.cluster import Cluster
from eddybook.errors import EddybookError, InputError
from eddybook.shipped import project_root

log = logging.getLogger("eddybook")


@dataclass(frozen=True)
class Options:
    """The flags of `eddybook build`."""

    profile: str
    seed: int
    jobs: int | None
    scheduler: str | None
    fresh: bool
    record: bool
    renew: bool

    def check(self) -> None:
        """Refuse flags that do not go together."""
        if self.record and self.profile != "paper":
            raise InputError("--record needs --profile paper")
        if self.renew and (self.profile, self.seed) != (stored.PROFILE, stored.SEED):
            raise InputError(f"--renew needs --profile {stored.PROFILE}, and seed {stored.SEED}")


def build(chapters: Sequence[str], out: Path, options: Options) -> None:
    """Run the named chapters, or all. Others keep their last run in `out`, if it is current."""
    selected = notebooks.select(chapters)
    options.check()
    html = out / "html"
    if html.exists() and not (html / ".buildinfo").exists():
        raise InputError(
            f"{html} is not a built book, so it will not be replaced; choose another --out"
        )
    if options.scheduler is not None:
        Cluster(options.scheduler).close()  # so that a wrong address fails now, and plainly

    out.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix="fresh-", dir=out) as empty:
        cache = Path(empty) if options.fresh else out / "cache"
        computing = notebooks.Computing(cache, options.jobs, options.scheduler, options.fresh)
        runs = _run_chapters(selected, out, options, computing)
        chosen = {name: runs[name] for name in selected}
        if options.fresh and options.profile == "paper":
            print(record.comparison(chosen))
        if options.renew:
            record.store(chosen, cache)
        if options.record or options.renew:
            claims.record(chosen)
            readings.record(chosen)
            # Again, from the cache, so that the prose quotes the new record.
            runs = _run_chapters(selected, out, options, computing)

    log.info("making the pages")
    with tempfile.TemporaryDirectory(prefix="pages-", dir=out) as folder:
        staged = Path(folder)
        _stage(staged, out, built=list(runs))
        _jupyter_book(staged)
        shutil.rmtree(html, ignore_errors=True)
        (staged / "_build" / "html").rename(html)
    log.info("the book is at %s", html / "index.html")


def _run_chapters(
    selected: Sequence[str], out: Path, options: Options, computing: notebooks.Computing
) -> dict[str, dict]:
    """Run those chapters, and write the claims and readings of all that `out` then holds."""
    for chapter in progress.steps(selected, "chapters"):
        notebooks.execute(chapter, options.profile, options.seed, out, computing)
    runs = {name: run for name in notebooks.select() if (run := notebooks.results(name, out))}
    rows = claims.claim_rows(claims.all_claims(), runs, options.profile)
    claims.write_rows(out / "claims.csv", rows, ["id", "value", "verdict", "profile"])
    rows = readings.reading_rows(readings.all_readings(), runs)
    claims.write_rows(out / "readings.csv", rows, readings.COLUMNS)
    return runs


def _stage(folder: Path, out: Path, built: Sequence[str]) -> None:
    """Copy the book's sources, with each page's executed notebook in place of its script."""
    root = project_root()
    ignore = shutil.ignore_patterns("*.ipynb", ".*", "__pycache__", "_build", "*.toml")
    for name in ("chapters", "docs"):
        shutil.copytree(root / name, folder / name, ignore=ignore, copy_function=shutil.copyfile)
    shutil.copyfile(root / "_toc.yml", folder / "_toc.yml")
    config = yaml.safe_load((root / "_config.yml").read_text(encoding="utf-8"))
    config["execute"]["execute_notebooks"] = "off"
    if set(built) != set(notebooks.select()):  # a missing chapter has no sections to link to
        config["sphinx"]["config"]["suppress_warnings"] = ["myst.xref_missing"]
    (folder / "_config.yml").write_text(yaml.safe_dump(config), encoding="utf-8")
    for chapter in notebooks.select():
        for page in notebooks.pages(chapter):
            script = folder / "chapters" / f"{page}.py"
            if chapter in built:
                shutil.copyfile(notebooks.executed(page, out), script.with_suffix(".ipynb"))
            else:
                advice = f"This build left the chapter out. `eddybook build {chapter}` adds it."
                text = f"# {notebooks.title(page)}\n\n{advice}\n"
                script.with_suffix(".md").write_text(text, encoding="utf-8")
            script.unlink()


def _jupyter_book(folder: Path) -> None:
    launch = "from jupyter_book.cli.main import main; main()"
    command = [sys.executable, "-c", launch, "build", "-W", "--keep-going", "-q", str(folder)]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    if done.returncode:
        text = re.sub(r"\x1b\[[\d;]*m", "", done.stdout + done.stderr)
        report = text.replace(f"{folder.resolve()}/", "").splitlines()
        faults = [line for line in report if re.search("WARNING|ERROR|Error", line)]
        raise EddybookError("\n".join(["Jupyter Book failed:", *(faults or report[-10:])]))
