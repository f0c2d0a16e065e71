import re

import jupytext
import nbformat
import papermill
import pytest
from eddybook import InputError
from eddybook.book import notebooks, parameters

CHAPTER = "dynamic_interpolation"
OWN_CELL = 'profile = "quick"\nseed = 0\nrossby_radius = 25e3\n'


@pytest.mark.parametrize("chapter", notebooks.select())
def test_a_parameters_cell_comes_first_and_states_the_ranges_that_are_checked(chapter):
    cells = jupytext.read(notebooks.source(chapter)).cells
    own, page, *_ = (cell for cell in cells if cell.cell_type == "code")
    assert "parameters" in own.metadata.tags
    assert "Page(" in page.source
    found = re.findall(r"(?m)^(\w+) = (\S+)  # .*; (\S+) to (\S+)$", own.source)
    stated = {name: (float(low), float(high)) for name, _, low, high in found}
    assert len(stated) == len(own.source.splitlines()) - 2
    assert stated == {name: one.usual for name, one in parameters.RANGES[chapter].items()}
    assert not parameters.check(chapter, {name: eval(value) for name, value, *_ in found})


@pytest.mark.parametrize(
    ("history", "nearest"),
    [
        ([OWN_CELL, "# Parameters\nrosby_radius = 30000\n"], "rossby_radius"),
        ([OWN_CELL, "# Parameters\nseed = 1\nProfile = 'paper'\n"], "profile"),
        ([OWN_CELL + "noise = 0.01", "%time 1"], "map_noise"),
    ],
)
def test_a_misspelt_name_is_answered_with_the_nearest(history, nearest):
    with pytest.raises(InputError, match=f"did you mean {nearest}\\?"):
        parameters.check(CHAPTER, {"In": history})


def test_a_slip_that_was_mended_and_a_reader_s_other_variables_are_let_be():
    assert not parameters.check(CHAPTER, {"In": [OWN_CELL + "slip = 1", "mine = 2", OWN_CELL]})


@pytest.mark.parametrize("value", [-25e3, 0, 25, "25km", True, None, float("nan"), float("inf")])
def test_an_impossible_value_is_refused(value):
    with pytest.raises(InputError, match="rossby_radius must be a number from 1000 to 5000000 m"):
        parameters.check(CHAPTER, {"rossby_radius": value})


@pytest.mark.parametrize(("profile", "seed"), [("papr", 0), ("quick", -1), ("quick", 0.5)])
def test_so_is_an_impossible_profile_or_seed(profile, seed):
    with pytest.raises(InputError, match="must be"):
        parameters.check_run(profile, seed)


def test_an_unusual_value_gets_a_warning():
    (warning,) = parameters.check(CHAPTER, {"rossby_radius": 200e3, "oi_time_scale": 10})
    assert warning == "rossby_radius = 200000 is unusual: it is usually 10000 to 60000 m"


def test_papermill_stops_at_a_misspelt_parameter_before_any_work(tmp_path):
    nbformat.write(jupytext.read(notebooks.source(CHAPTER)), tmp_path / "in.ipynb")
    with pytest.raises(papermill.PapermillExecutionError, match="mean rossby_radius") as stopped:
        papermill.execute_notebook(
            tmp_path / "in.ipynb", tmp_path / "out.ipynb", {"rosby_radius": 3e4}, progress_bar=False
        )
    assert stopped.value.exec_count == 3  # the two cells of parameters, and then the check
