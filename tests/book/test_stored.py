"""The results that ship with the book are served when they are current, and only then."""

import json
import sys
from dataclasses import replace

import numpy as np
import pytest
from eddybook.book import claims, notebooks, page, record, stored
from eddybook.book.cache import Cache, load, save
from eddybook.book.code_hash import request_hash
from eddybook.book.fingerprint import recipe_of, result_key
from eddybook.studies.dynamic_interpolation.real_maps import fill_real_gaps
from eddybook.studies.dynamic_interpolation.settings import Settings

CHAPTER, SETTINGS = "dynamic_interpolation", Settings("paper", 25e3, 10)


@pytest.fixture
def ask(tmp_path, monkeypatch, capsys):
    """Run one experiment on a page; give whether it was computed, and what the reader is told."""
    computed = []

    def compute(*_):
        computed.append(True)
        return {}

    def run(settings=SETTINGS, seed=0, **build):
        places = {"cache": str(tmp_path), "used": str(tmp_path / "used")}
        monkeypatch.setenv(notebooks.SETTINGS, json.dumps(places | build))
        lesson = page.Page(CHAPTER, settings.profile, seed)
        lesson.run(fill_real_gaps, settings)
        return bool(computed), capsys.readouterr().err, lesson._provenance()

    monkeypatch.setattr(Cache, "run", compute)
    return run


def test_the_shipped_results_are_current_and_readable():
    assert record.out_of_date() == []
    for chapter in notebooks.studies():
        paths = sorted(stored.folder(chapter).glob("*.npz"))
        assert [path.name for path in paths] == sorted(stored.index(chapter)["results"])
        assert paths
        assert all(map(load, paths))


def test_a_stored_result_is_served_and_the_page_says_so(ask):
    computed, line, note = ask()
    assert (computed, line) == (False, "")
    assert "stored" in note
    assert "computed" not in note


@pytest.mark.parametrize(
    ("changed", "reason"),
    [
        ({"settings": replace(SETTINGS, rossby_radius=30e3)}, "these parameters: about"),
        ({"seed": 1}, "this seed and these parameters: about"),
        ({"fresh": True}, "afresh: about"),
        ({"settings": replace(SETTINGS, profile="quick")}, "short run"),
    ],
)
def test_anything_else_is_computed_with_a_line_that_says_what_and_how_long(ask, changed, reason):
    computed, line, note = ask(**changed)
    assert computed
    assert line.startswith("  computing fill_real_gaps")
    assert reason in line
    assert "computed" in note
    assert "stored" not in note


def test_changed_numerics_are_never_served_stale(ask, edit_library, run):
    edit_library("kernels/propagator.py", "COURANT = 1.2", "COURANT = 1.1")
    computed, line, _ = ask()
    assert computed
    assert "its code has changed" in line
    status, output, _ = run("check", "--stored")
    assert status == 1
    assert f"{CHAPTER}: the code behind fill_gaps has changed" in output
    assert "barotropic" not in output


def test_the_reader_the_commands_and_the_figures_are_no_part_of_a_key(edit_library):
    for name in (
        *("io/maps.py", "io/writer.py", "methods/interpolation.py", "methods/eddies.py"),
        *("cli.py", "commands.py", "progress.py", "cluster.py", "style.py"),
        "studies/dynamic_interpolation/figures/gaps.py",
    ):
        edit_library(name, "\ndef ", "\nCHANGED = 1\ndef ")
    assert record.out_of_date() == []


def test_nor_are_versions_or_the_types_of_numbers(monkeypatch):
    key = result_key(fill_real_gaps, SETTINGS, 0)
    monkeypatch.setattr(sys, "version", "4.0")
    monkeypatch.setattr(np, "__version__", "9.0")
    assert result_key(fill_real_gaps, Settings("paper", 25000, np.float64(10)), 0) == key


def test_a_changed_default_or_a_new_experiment_is_a_changed_request():
    cells = ["settings = Settings(profile, a)", "lesson.run(one, settings)", "x = 1"]
    usual = request_hash(["a = 1"], cells)
    assert request_hash(["a = 1  # m"], [*cells, "y = model.run(2)"]) == usual
    assert request_hash(["a = 2"], cells) != usual
    assert request_hash(["a = 1"], [*cells, "report.run(other, settings)"]) != usual
    assert request_hash(["a = 1"], ["x = 1"]) is None


def test_renewing_takes_the_new_results_and_drops_the_old(tmp_path, monkeypatch):
    monkeypatch.setattr(stored, "project_root", lambda: tmp_path)
    for seed in (0, 1):
        recipe = recipe_of(fill_real_gaps, SETTINGS, seed)
        save(tmp_path / "cache" / stored.file_name(recipe), {"seed": seed}, packed=True)
        stored.renew(CHAPTER, [recipe], tmp_path / "cache", "calls")
        (path,) = stored.folder(CHAPTER).glob("*.npz")
        assert load(path) == {"seed": seed}
    assert stored.faults(CHAPTER, "calls") == []
    assert "have changed" in stored.faults(CHAPTER, "other calls")[0]
    path.unlink()
    assert "is missing" in stored.faults(CHAPTER, "calls")[0]


def test_a_new_run_is_set_beside_the_record():
    rows = claims.recorded(claims.CLAIMS_RECORD).items()
    run = {id: {"value": float(row["value"]), "error": row["error"]} for id, row in rows}
    run["di.gain_declines"] = {"value": -7.0, "error": None}
    lines = record.comparison({CHAPTER: {"claims": run}}).splitlines()
    (line,) = (line for line in lines if line.startswith("di.gain_declines"))
    assert "−7" in line
    assert line.endswith("differs; the record's is reproduced")
    assert lines[-1].startswith("1 of 13 values")
    assert "no claims" in record.comparison({"primer": {"claims": {}}})
