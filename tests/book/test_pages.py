"""The form of the lessons and the reports."""

import ast
import re

import jupytext
import pytest
from eddybook.book import claims, notebooks, scorecard
from eddybook.shipped import project_root

HIDDEN = {"hide-input", "remove-input"}
every_chapter = pytest.mark.parametrize("study", notebooks.select())
every_study = pytest.mark.parametrize("study", notebooks.studies())


def code_cells(page):
    return [c for c in jupytext.read(notebooks.source(page)).cells if c.cell_type == "code"]


def calls(page, methods):
    tree = ast.parse(notebooks.source(page).read_text())
    found = (node for node in ast.walk(tree) if isinstance(node, ast.Call))
    return [call for call in found if re.fullmatch(methods, getattr(call.func, "attr", ""))]


@every_study
def test_the_lesson_checks_its_own_code_and_leaves_the_claims_to_the_report(study):
    lesson, report = notebooks.pages(study)
    recording = "(mean_)?(claims?|finding|reading)"
    assert calls(lesson, "agrees")
    assert not calls(lesson, recording)
    assert calls(report, recording)


@every_study
def test_both_pages_have_the_one_parameters_cell(study):
    (lesson,), (report,) = (
        [c.source for c in code_cells(page) if "parameters" in c.metadata.get("tags", [])]
        for page in notebooks.pages(study)
    )
    assert lesson == report


@every_chapter
def test_code_fits_the_page_or_is_hidden_in_the_book_and_in_jupyter(study):
    for page in notebooks.pages(study):
        for cell in code_cells(page):
            tags = set(cell.metadata.get("tags", []))
            hidden = bool(HIDDEN & tags) and "parameters" not in tags
            folded = hidden or "solution" in tags
            assert folded == cell.metadata.get("jupyter", {}).get("source_hidden", False)
            lines = cell.source.splitlines()
            if not hidden:
                assert max(map(len, lines)) <= 80, lines[0]
                assert len(lines) <= 36, lines[0]
                assert not re.search(r"\.(say|answer|figure)\(|plt\.", cell.source), lines[0]


@every_chapter
def test_there_is_no_markup_that_jupyter_would_show_raw(study):
    for page in notebooks.pages(study):
        text = notebooks.source(page).read_text()
        assert not re.findall(r"(?<!`)\{\{?[a-z:-]+\}\}?`\w|(?:```|:::)\{.*", text)


@every_chapter
def test_each_figure_is_drawn_once(study):
    baselines = (project_root() / "tests" / "baselines" / study).glob("*.json")
    drawn = [figure.name for figure in scorecard.drawn_figures(study)]
    assert drawn == sorted(path.stem for path in baselines)


@every_chapter
def test_every_quoted_record_exists(study):
    for page in notebooks.pages(study):
        for call in calls(page, "recorded"):
            if isinstance(call.args[0], ast.Constant):
                assert claims.recorded_row(call.args[0].value), call.args[0].value


@every_chapter
def test_each_exercise_is_numbered_and_followed_by_an_answer_that_runs(study):
    cells = jupytext.read(notebooks.source(study)).cells
    places = [n for n, cell in enumerate(cells) if "**Exercise" in cell.source]
    assert len(places) >= 3
    for count, n in enumerate(places, 1):
        assert re.findall(r"\*\*Exercise (\d+): ", cells[n].source) == [str(count)]
        assert "Predict" in cells[n].source or "predict" in cells[n].source
        assert all("solution" in cell.metadata.tags for cell in cells[n + 1 : n + 3])
        assert "lesson.answer(" in cells[n + 2].source


@every_chapter
def test_no_table_swallows_the_text_after_it(study):
    for page in notebooks.pages(study):
        assert not re.findall(r"^# \|.*\n# [^|].*", notebooks.source(page).read_text(), re.M)
