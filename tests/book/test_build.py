"""The build, on a project whose one chapter is a few lines long."""

import re
import shutil
from pathlib import Path

import pytest
from eddybook.book import build, claims, notebooks
from eddybook.shipped import project_root
from PIL import Image

CHAPTER = """
# %% [markdown]
# # Tiny
#
# $x^2$ is an equation, and here is [the report](reports/dynamic_interpolation.py).

# %% tags=["parameters"]
profile = "quick"
seed = 0  # any

# %%
from eddybook.book.page import Page
lesson = Page("dynamic_interpolation", profile, seed)

# %% tags=["remove-input"]
from matplotlib.figure import Figure
lesson.say(f"The *gain* is {0.75 + seed}.")
lesson.tab("First")
lesson.figure("fig01", Figure(), alt="Nothing.", caption=f"Seed **{seed}**.")
lesson.agrees("the sum", [1.0, 2.0], [1.0, 2.0], tolerance=0.01)

# %% [markdown]
# **Exercise 1: A sum.** Predict it.
#
# Then check.

# %% tags=["solution"]
total = 20 + 22

# %% tags=["solution", "remove-input"]
lesson.answer(f"It is *{total}*.")

# %% [markdown]
# Afterwards, see [a section](reports/dynamic_interpolation.py#a-part).

# %% tags=["remove-input"]
from eddybook.style import Film, panels
figure, (ax,) = panels("")
film = Film(figure, lambda n: ax.set_title(str(n)), frames=3)
lesson.animation("film", film, alt="Counting.", caption="It moves.")
"""
REPORT = """
# %% [markdown]
# # Its report
#
# ## A part

# %% tags=["parameters"]
profile = "quick"
seed = 0

# %%
from eddybook.book.report import Report
report = Report("dynamic_interpolation", profile, seed)
report.claim("di.gain_6d", 0.75 + seed)
report.reading("steep_spectrum_twin", {"di.gain_6d": (0.8, 0.01), "not listed": (0, 0)})
report.readings_table("steep_spectrum_twin")
"""
TOC = """
format: jb-book
root: chapters/dynamic_interpolation
chapters:
  - file: chapters/reports/dynamic_interpolation
"""


@pytest.fixture
def write_chapter(tmp_path, monkeypatch):
    root = tmp_path / "project"
    shutil.copytree(project_root() / "docs" / "_static", root / "docs" / "_static")
    shutil.copy(project_root() / "_config.yml", root)
    (root / "_toc.yml").write_text(TOC)
    (root / "chapters" / "reports").mkdir(parents=True)
    (root / "chapters" / "reports" / "dynamic_interpolation.py").write_text(REPORT)
    shutil.copy(project_root() / "chapters" / "references.bib", root / "chapters")
    # The notebook's own process sees the real project, and hashes the real chapter.
    real = notebooks.code_hash("dynamic_interpolation")
    monkeypatch.setattr(notebooks, "code_hash", lambda _: real)
    for module in (build, notebooks):
        monkeypatch.setattr(module, "project_root", lambda: root)
    return (root / "chapters" / "dynamic_interpolation.py").write_text


def test_build_makes_offline_pages_and_a_row_for_every_claim(run, write_chapter):
    write_chapter(CHAPTER)
    status, _, errors = run("build", "--seed", 1, "--out", "out")
    assert status == 0, errors
    rows = {row.pop("id"): row for row in claims.read_rows(Path("out/claims.csv"))}
    assert list(rows) == [claim.id for claim in claims.all_claims()]
    assert rows["di.gain_6d"] == {"value": "1.75", "verdict": "differs", "profile": "quick"}
    assert rows["di.gain_20d"]["verdict"] == "not run"
    lines = Path("out/readings.csv").read_text().splitlines()
    assert lines[0] == "id,reading,value,error,verdict"
    assert "di.gain_6d,steep_spectrum_twin,0.8,0.01,reproduced" in lines
    assert "di.gain_20d,steep_spectrum_twin,,,not run" in lines
    page = Path("out/html/chapters/dynamic_interpolation.html").read_text()
    assert "<p>The <em>gain</em> is 1.75.</p>" in page
    tabbed = r'sd-tab-label.*First.*<figure.*alt="Nothing.".*<figcaption.*Seed <strong>1</strong>'
    assert re.search(tabbed, page, re.DOTALL)
    assert '"reports/dynamic_interpolation.html"><span class="std std-doc">the report' in page
    assert "lesson.say" not in re.sub("<.*?>", "", page)
    assert "caption-number" not in page
    assert "mathjax/tex-chtml.js" in page
    assert not re.search(r'<(script|link|img)[^>]*(src|href)="http', page)
    asked = r'class="exercise admonition".*Exercise 1: A sum.*Then check.*?</div>\s*'
    folded = r'<div class="solution dropdown admonition".*total.*It is <em>42</em>.*Afterwards'
    assert re.search(asked + folded, page, re.DOTALL)
    assert "<details>" not in page
    assert "reports/dynamic_interpolation.html#a-part" in page
    assert page.index("This is a short run") < page.index("The <em>gain")
    (film,) = Path("out/html/_images").glob("*.gif")
    assert film.name in page
    with Image.open(film) as frames:
        assert frames.n_frames == 3
    assert "seed = 1  # any" in Path("out/notebooks/dynamic_interpolation.ipynb").read_text()


def test_a_chapter_reruns_only_if_its_input_or_output_changed(write_chapter, tmp_path, monkeypatch):
    runs, real = [], notebooks._run
    monkeypatch.setattr(notebooks, "_run", lambda *args: (runs.append(1), real(*args)))

    computing = notebooks.Computing(tmp_path / "cache")

    def runs_so_far():
        notebooks.execute("dynamic_interpolation", "quick", 0, tmp_path, computing)
        return len(runs) / 2  # a lesson and a report

    write_chapter(CHAPTER)
    assert (runs_so_far(), runs_so_far()) == (1, 1)
    write_chapter(CHAPTER.replace("Tiny", "Small"))
    assert runs_so_far() == 2
    notebooks.executed("dynamic_interpolation", tmp_path).unlink()
    assert runs_so_far() == 3


def test_a_failing_cell_is_named(refused, write_chapter):
    write_chapter(CHAPTER + "\n# %%\nratio = 1 / 0\n")
    assert re.search(
        r"dynamic_interpolation failed in code cell 8 \(ratio = 1 / 0\): ZeroDiv", refused("build")
    )
    assert "no current build" in refused("check")


@pytest.mark.parametrize("ours", ["2.1", "float('nan')"])
def test_a_lesson_whose_code_has_left_the_library_s_fails(refused, write_chapter, ours):
    write_chapter(CHAPTER.replace("[1.0, 2.0], [", f"[1.0, {ours}], ["))
    assert "the sum differs from the library's" in refused("build")


def test_the_paper_profile_needs_every_claim(refused, write_chapter):
    write_chapter(CHAPTER)
    assert "di.gain_20d" in refused("build", "--profile", "paper")


def test_a_warning_fails_the_build(run, write_chapter):
    write_chapter(CHAPTER.replace("reports/dynamic", "misspelt"))
    status, _, errors = run("build")
    assert status == 1
    assert "misspelt" in errors


def test_an_unknown_chapter_lists_the_known(refused):
    assert "dynamic_interpolation" in refused("build", "nonsense")


def test_only_the_stored_profile_and_seed_can_be_renewed(refused):
    assert "--renew needs" in refused("build", "--renew")
    assert "--renew needs" in refused("build", "--renew", "--profile", "paper", "--seed", 1)


def test_a_partial_book_may_link_to_a_section_of_a_chapter_that_it_lacks(run, write_chapter):
    write_chapter(CHAPTER + "\n# %% [markdown]\n# See [this](primer.py#aliasing).\n")
    root = notebooks.project_root()
    (root / "_toc.yml").write_text(TOC + "  - file: chapters/primer\n")
    (root / "chapters" / "primer.py").write_text("# %% [markdown]\n# # Primer\n#\n# ## Aliasing\n")
    status, _, errors = run("build", "dynamic_interpolation", "--out", "out")
    assert status == 0, errors
    assert "left the chapter out" in Path("out/html/chapters/primer.html").read_text()
