import re
import shutil
from fnmatch import fnmatchcase

import pytest
from eddybook.book import claims, readings, scorecard, tables
from eddybook.book.report import Report
from eddybook.errors import InputError
from eddybook.shipped import project_root


@pytest.mark.parametrize("reading", readings.all_readings(), ids=lambda one: one.reading)
def test_each_pattern_names_listed_claims_of_the_readings_own_chapter(reading):
    assert {claim.chapter for claim in reading.listed()} == {reading.chapter}
    for pattern in f"{reading.claims} {reading.chosen_to_match}".split():
        assert any(fnmatchcase(claim.id, pattern) for claim in reading.listed()), pattern


def test_the_record_has_every_reading_with_the_right_verdict():
    record = claims.recorded(claims.READINGS_RECORD)
    for reading in readings.all_readings():
        for claim in reading.listed():
            row = record[reading.key(claim)]
            assert row["verdict"] == claim.verdict(float(row["value"]))


@pytest.mark.parametrize(
    ("value", "error", "near"),
    [
        (0.71, 0.01, True),
        (0.69, 0.01, True),
        (0.73, 0.01, False),
        (0.94, 0.01, True),
        (0.7, "", False),
    ],
)
def test_a_value_near_an_edge_is_marked_and_keeps_its_verdict(value, error, near):
    claim = claims.Claim("", "", "", "", "", "", "0.7", "0.95")
    shown = tables.table(["A"], [[tables.judged(claim, {"value": value, "error": error})]]).data
    assert (claims.NEAR_EDGE in shown) == near
    assert claim.verdict(value) in shown


def test_a_reading_is_shown_beside_the_primary_and_leaves_it_alone():
    report = Report("barotropic", "paper", 0)
    report.claim("bt.explained_autoregressive", 0.99, 0.001)
    report.reading("gridded_arx", {"bt.explained_autoregressive": (0.22, 0.01)})
    text = re.sub("<.*?>", " ", report.readings_table("gridded_arx").data)
    assert re.search(r"0.990.*differs.*0.22.*\*\s+reproduced.*after seeing results", text)
    with pytest.raises(InputError, match="not a reading of barotropic"):
        report.reading("del8", {})


def test_recording_one_chapter_keeps_the_others_and_controls_are_not_counted(tmp_path, monkeypatch):
    (tmp_path / "data").mkdir()
    for path in (project_root() / "data").glob("*.csv"):
        shutil.copy(path, tmp_path / "data")
    for module in (claims, readings):
        monkeypatch.setattr(module, "project_root", lambda: tmp_path)
    key, before = "gridded_arx/bt.explained_autoregressive", claims.recorded(claims.READINGS_RECORD)
    readings.record({"barotropic": {"chapter": "barotropic", "readings": {key: {"value": 9.0}}}})
    after = claims.recorded(claims.READINGS_RECORD)
    assert (after[key]["value"], after[key]["verdict"]) == ("9.0", "differs")
    assert all(after[id] == row for id, row in before.items() if row["chapter"] != "barotropic")
    text = re.sub("<.*?>", " ", scorecard.reading_totals())
    assert re.search(r"Gridded arx\D*0\sof\s1\s+–", text)
    assert "Scrambled" not in text
