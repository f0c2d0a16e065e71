"""The papers' claims, the values that runs give them, and the recorded paper-scale run."""

import csv
import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path

from eddybook.io.writer import atomic
from eddybook.shipped import project_root

CLAIMS_RECORD, FINDINGS_RECORD = "paper-run.csv", "paper-findings.csv"
READINGS_RECORD = "paper-readings.csv"
CHANGED = "† The numerical code has changed since the paper-scale run was recorded."
NEAR_EDGE = "‡ Within two errors of an edge of its band, so another seed could change the verdict."


@dataclass(frozen=True)
class Claim:
    """One row of data/claims.csv."""

    id: str
    chapter: str
    kind: str
    where: str
    quantity: str
    paper: str
    low: str
    high: str

    def verdict(self, value: float | None) -> str:
        """What a value means for the claim: the band alone decides."""
        if value is None or not math.isfinite(value):
            return "not run"
        if not (self.low or self.high):
            return "reported"
        inside = float(self.low or "-inf") <= value <= float(self.high or "inf")
        return "reproduced" if inside else "differs"

    def is_near_edge(self, value: float | str | None, error: float | str | None) -> bool:
        """Whether a value is within two errors of an edge of the band."""
        if value is None or value == "" or not error:
            return False
        edges = [float(edge) for edge in (self.low, self.high) if edge]
        return any(abs(float(value) - edge) < 2 * float(error) for edge in edges)

    @property
    def band(self) -> str:
        """The band, in words."""
        if self.low and self.high:
            return f"{self.low} to {self.high}"
        return f"≥ {self.low}" if self.low else f"≤ {self.high}" if self.high else ""


def read_rows(path: Path) -> list[dict[str, str]]:
    """The rows of one of the book's own CSV files; none if it is absent."""
    if not path.exists():
        return []
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def write_rows(path: Path, rows: Iterable[Mapping[str, object]], columns: Iterable[str]) -> None:
    """Write those columns of the rows."""
    with atomic(path) as draft, draft.open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, list(columns), extrasaction="ignore", lineterminator="\n")
        writer.writeheader()
        writer.writerows(rows)


def all_claims() -> list[Claim]:
    """Every claim of the book, in order."""
    return [Claim(**row) for row in read_rows(project_root() / "data" / "claims.csv")]


def recorded(name: str) -> dict[str, dict[str, str]]:
    """The rows of one of the records in data/, by id; a reading's are by READING/ID."""
    rows = read_rows(project_root() / "data" / name)
    return {(f"{row['reading']}/" if "reading" in row else "") + row["id"]: row for row in rows}


def recorded_row(id: str) -> dict[str, str] | None:
    """A claim's, a finding's or a reading's row in the records."""
    rows = recorded(CLAIMS_RECORD) | recorded(FINDINGS_RECORD) | recorded(READINGS_RECORD)
    return rows.get(id)


def claim_rows(claims: Iterable[Claim], runs: Mapping[str, dict], profile: str) -> list[dict]:
    """A row for each claim, from the results of the chapters that have run."""
    rows = []
    for claim in claims:
        run = runs.get(claim.chapter, {"profile": profile, "claims": {}})
        entry = run["claims"].get(claim.id, {})
        rows.append(run | entry | {"id": claim.id, "verdict": claim.verdict(entry.get("value"))})
    return rows


def record(runs: Mapping[str, dict]) -> None:
    """Put these chapters' results in the records, and keep the other chapters'."""
    data, claims = project_root() / "data", all_claims()
    rows = recorded(CLAIMS_RECORD)
    fresh = claim_rows([claim for claim in claims if claim.chapter in runs], runs, "paper")
    rows |= {row["id"]: row for row in fresh}
    columns = ["id", "value", "verdict", "profile", "error", "seed", "code_hash"]
    write_rows(data / CLAIMS_RECORD, [rows[c.id] for c in claims if c.id in rows], columns)

    findings = [row for row in recorded(FINDINGS_RECORD).values() if row["chapter"] not in runs]
    for run in runs.values():
        findings += [run | entry | {"id": name} for name, entry in run["findings"].items()]
    findings.sort(key=lambda row: row["chapter"])
    columns = ["id", "chapter", "quantity", "value", "error", "seed", "code_hash"]
    write_rows(data / FINDINGS_RECORD, findings, columns)
