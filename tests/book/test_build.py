"""The build, on a project whose one chapter is a few lines long."""

import re
import shutil
from pathlib import Path

import pytest
from eddybook.book import build, claims, notebooks
from eddybook.io.shipped import project_root

CHAPTER = """
# %% [markdown]
# # Tiny
#
# The gain is {glue:text}`di_gain_6d`, and $x^2$ is an equation.

# %% tags=["parameters"]
profile = "quick"
seed = 0  # any

# %%
from eddybook.book.chapter import Chapter
chapter = Chapter("dynamic_interpolation", profile, seed)
chapter.claim("di.gain_6d", 0.75 + seed)
"""


@pytest.fixture
def write_chapter(tmp_path, monkeypatch):
    root = tmp_path / "project"
    shutil.copytree(project_root() / "docs" / "_static", root / "docs" / "_static")
    shutil.copy(project_root() / "_config.yml", root)
    (root / "_toc.yml").write_text("format: jb-book\nroot: chapters/dynamic_interpolation\n")
    (root / "chapters").mkdir()
    shutil.copy(project_root() / "chapters" / "references.bib", root / "chapters")
    # The notebook's own process sees the real project, and hashes the real chapter.
    real = notebooks.code_hash("dynamic_interpolation")
    monkeypatch.setattr(notebooks, "code_hash", lambda _: real)
    for module in (build, notebooks):
        monkeypatch.setattr(module, "project_root", lambda: root)
    return (root / "chapters" / "dynamic_interpolation.py").write_text


def test_build_makes_offline_pages_and_a_row_for_every_claim(run, write_chapter):
    write_chapter(CHAPTER)
    assert run("build", "--seed", 1, "--out", "out")[0] == 0
    rows = {row.pop("id"): row for row in claims.read_rows(Path("out/claims.csv"))}
    assert list(rows) == [claim.id for claim in claims.all_claims()]
    assert rows["di.gain_6d"] == {"value": "1.75", "verdict": "differs", "profile": "quick"}
    assert rows["di.gain_20d"]["verdict"] == "not run"
    page = Path("out/html/chapters/dynamic_interpolation.html").read_text()
    assert ">1.75<" in page
    assert "mathjax/tex-chtml.js" in page
    assert not re.search(r'<(script|link|img)[^>]*(src|href)="http', page)
    assert "seed = 1  # any" in Path("out/notebooks/dynamic_interpolation.ipynb").read_text()


def test_a_chapter_reruns_only_if_its_input_or_output_changed(write_chapter, tmp_path, monkeypatch):
    runs, real = [], notebooks._run
    monkeypatch.setattr(notebooks, "_run", lambda *args: (runs.append(1), real(*args)))

    def runs_so_far():
        notebooks.execute("dynamic_interpolation", "quick", 0, tmp_path, tmp_path / "cache")
        return len(runs)

    write_chapter(CHAPTER)
    assert (runs_so_far(), runs_so_far()) == (1, 1)
    write_chapter(CHAPTER.replace("Tiny", "Small"))
    assert runs_so_far() == 2
    notebooks.executed("dynamic_interpolation", tmp_path).unlink()
    assert runs_so_far() == 3


def test_a_failing_cell_is_named(refused, write_chapter):
    write_chapter(CHAPTER + "\n# %%\nratio = 1 / 0\n")
    assert re.search(
        r"dynamic_interpolation failed in code cell 4 \(ratio = 1 / 0\): ZeroDiv", refused("build")
    )
    assert "no current build" in refused("check")


def test_the_paper_profile_needs_every_claim(refused, write_chapter):
    write_chapter(CHAPTER)
    assert "di.gain_20d" in refused("build", "--profile", "paper")


def test_a_warning_fails_the_build(run, write_chapter):
    write_chapter(CHAPTER.replace("`di_gain_6d`", "`misspelt`"))
    status, _, errors = run("build")
    assert status == 1
    assert "misspelt" in errors


def test_an_unknown_chapter_lists_the_known(refused):
    assert "dynamic_interpolation" in refused("build", "nonsense")
