"""Bars in a terminal, a log and a notebook, and none unless they are asked for."""

import re
import sys

import eddybook
import nbformat
import pytest
from eddybook import progress
from nbclient import execute


@pytest.fixture(autouse=True)
def at_once(monkeypatch):
    monkeypatch.setattr(progress, "PACE", dict.fromkeys(progress.PACE, (1e-9, 0)))
    before = progress.show_in(None)  # a page, in another test, may have turned them on
    yield
    progress.show_in(before)


def test_the_library_is_silent_unless_asked(ssh, capsys):
    eddybook.find_eddies(ssh)
    assert capsys.readouterr() == ("", "")
    with eddybook.show_progress():
        eddybook.find_eddies(ssh)
    assert re.search(
        r"maps: +50% \|#{10} {10}\| 2/4, \d\d:\d\d gone, .* left", capsys.readouterr().err
    )
    eddybook.find_eddies(ssh)
    assert capsys.readouterr() == ("", "")


@pytest.mark.parametrize("terminal", [False, True])
def test_only_a_terminal_gets_control_characters(terminal, ssh, run, monkeypatch):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: terminal)
    ssh.to_netcdf("in.nc")
    _, printed, said = run("interpolate", "in.nc", "-o", "out.nc")
    assert "gaps:" in said
    assert bool(re.search("[\x00-\x09\x0b-\x1f]", printed + said)) == terminal


def test_steps_count_work_that_is_done_and_not_begun(capsys):
    with eddybook.show_progress():
        seen = [capsys.readouterr().err for _ in progress.steps("abc", "letters")]
    assert [re.findall(r"(\d)/3", text) for text in seen] == [[], ["1"], ["2"]]


def test_a_notebook_gets_one_output_that_is_rewritten():
    code = """
import eddybook
from eddybook import progress
progress.PACE["notebook"] = 1e-9, 0
progress.show_in(progress.where())
counted = progress.progress(range(4), 4, "things")
next(counted), next(counted), next(counted);
"""
    notebook = execute(nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(code)]))
    (output,) = notebook.cells[0].outputs
    assert "3/4" in output.data["text/plain"]
