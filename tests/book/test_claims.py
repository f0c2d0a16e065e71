import pytest
from eddybook.book import claims, notebooks, scorecard
from eddybook.book.tables import number


@pytest.mark.parametrize(
    ("low", "high", "value", "verdict"),
    [
        ("0.7", "0.95", 0.7, "reproduced"),
        ("0.7", "0.95", 0.951, "differs"),
        ("", "0", -3.0, "reproduced"),
        ("0", "", -3.0, "differs"),
        ("", "", 5.0, "reported"),
        ("", "", None, "not run"),
        ("0", "1", float("nan"), "not run"),
    ],
)
def test_the_band_alone_gives_the_verdict(low, high, value, verdict):
    assert claims.Claim("", "", "", "", "", "", low, high).verdict(value) == verdict


def test_the_record_has_every_claim_of_every_chapter_with_the_right_verdict():
    record = claims.recorded(claims.CLAIMS_RECORD)
    for claim in claims.all_claims():
        if claim.chapter in notebooks.select():
            assert record[claim.id]["verdict"] == claim.verdict(float(record[claim.id]["value"]))


def test_numbers_are_rounded_to_their_errors():
    shown = [number(-0.12345), number(1234.5), number(0.8143, 0.071), number(None)]
    assert shown == ["−0.123", "1234", "0.81\u00a0±\u00a00.07", "–"]


def test_the_index_has_each_of_the_papers_figures():
    counts = dict(zip(notebooks.studies(), (11, 14, 6, 60, 4), strict=True))
    for chapter, count in counts.items():
        numbered = [f.name for f in scorecard.drawn_figures(chapter) if f.name.startswith("fig")]
        assert numbered == [f"fig{n:02}" for n in range(1, count + 1)]


@pytest.mark.parametrize("changed", [False, True])
def test_recorded_values_are_marked_just_when_their_code_has_changed(monkeypatch, changed):
    finding = claims.recorded(claims.FINDINGS_RECORD)["full_velocity"]
    now = "another hash" if changed else finding["code_hash"]
    monkeypatch.setattr(scorecard, "_current_hash", {"vortex_assimilation": now}.get)
    assert ("†" in scorecard.claim_table("vortex_assimilation")) == changed
    for id in ("full_velocity", "va.sparse_vorticity"):
        assert any("†" in node.astext() for node in scorecard.recorded_value(id)) == changed
