"""Keeping the record and the stored results in step with the code, and a new run beside them."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from eddybook.book import claims, notebooks, stored, tables


def store(runs: Mapping[str, dict], cache: Path) -> None:
    """Ship the results that these chapters' runs used."""
    for chapter, run in runs.items():
        if requests := notebooks.requests(chapter):
            stored.renew(chapter, run["recipes"], cache / chapter, requests)


def out_of_date(chapters: Sequence[str] = ()) -> list[str]:
    """A line for each thing that `eddybook build --renew` would have to change."""
    record, lines = claims.recorded(claims.CLAIMS_RECORD), []
    for chapter in notebooks.select(chapters):
        requests = notebooks.requests(chapter)
        faults = stored.faults(chapter, requests) if requests else []
        ids = [claim.id for claim in claims.all_claims() if claim.chapter == chapter]
        if {record.get(id, {}).get("code_hash") for id in ids} - {notebooks.code_hash(chapter)}:
            faults.append("the recorded claims are from other code")
        lines += [f"{chapter}: {fault}" for fault in dict.fromkeys(faults)]
    return lines


def comparison(runs: Mapping[str, dict]) -> str:
    """Each claim of these runs beside the record, as a table for a terminal."""
    record, rows = claims.recorded(claims.CLAIMS_RECORD), []
    moved = turned = 0
    for claim in (claim for claim in claims.all_claims() if claim.chapter in runs):
        new, old = runs[claim.chapter]["claims"].get(claim.id, {}), record.get(claim.id, {})
        now, then = (tables.number(e.get("value"), e.get("error")) for e in (new, old))
        verdict, before = claim.verdict(new.get("value")), old.get("verdict", "not run")
        note = f"; the record's is {before}" * (verdict != before)
        moved, turned = moved + (now != then), turned + bool(note)
        rows.append((claim.id, now, then, verdict + note))
    if not rows:
        return "these chapters have no claims to set beside the record"
    lines = [
        f"{id:<34}{now:>19}{then:>19}  {verdict}".replace("\u00a0", " ")
        for id, now, then, verdict in [("claim", "this run", "the record", "verdict"), *rows]
    ]
    total = f"{moved} of {len(rows)} values are not the record's, and {turned} verdicts"
    return "\n".join([*lines, total])
