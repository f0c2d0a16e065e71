"""Other readings, controls and first twins. They explain verdicts, and change none."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from fnmatch import fnmatchcase

from eddybook.book import claims
from eddybook.book.claims import Claim
from eddybook.shipped import project_root

COLUMNS = ["id", "reading", "value", "error", "verdict"]
CHOSEN = "*"
HINDSIGHT = (
    "These readings were chosen after seeing results, so they never change a verdict. "
    f"{CHOSEN} marks a claim that a reading was chosen to match: only the others are evidence."
)


@dataclass(frozen=True)
class Reading:
    """One row of data/readings.csv. `claims` and `chosen_to_match` are patterns of ids."""

    reading: str
    chapter: str
    kind: str
    claims: str
    chosen_to_match: str
    what: str

    @property
    def title(self) -> str:
        """Its name in words, and its kind unless that is plain."""
        words = self.reading.replace("_", " ").capitalize()
        return words + " (control)" * (self.kind == "control")

    def listed(self) -> list[Claim]:
        """The claims on which it is scored."""
        return [claim for claim in claims.all_claims() if _matches(claim.id, self.claims)]

    def was_chosen_for(self, claim: Claim) -> bool:
        """Whether meeting this claim is why it was picked."""
        return _matches(claim.id, self.chosen_to_match)

    def key(self, claim: Claim) -> str:
        """The name of its value for a claim, in a run's results and in the prose."""
        return f"{self.reading}/{claim.id}"


def _matches(id: str, patterns: str) -> bool:
    return any(fnmatchcase(id, pattern) for pattern in patterns.split())


def all_readings(chapter: str | None = None) -> list[Reading]:
    """A chapter's readings, or the whole book's."""
    rows = claims.read_rows(project_root() / "data" / "readings.csv")
    return [Reading(**row) for row in rows if chapter in (None, row["chapter"])]


def reading_rows(readings: Iterable[Reading], runs: Mapping[str, dict]) -> list[dict]:
    """A row for each claim under each reading, from the results of the chapters that have run."""
    rows = []
    for reading in readings:
        run = runs.get(reading.chapter, {"readings": {}})
        for claim in reading.listed():
            entry = run["readings"].get(reading.key(claim), {})
            verdict = claim.verdict(entry.get("value"))
            rows.append(
                run | entry | {"id": claim.id, "reading": reading.reading, "verdict": verdict}
            )
    return rows


def record(runs: Mapping[str, dict]) -> None:
    """Put these chapters' readings in the record, and keep the other chapters'."""
    old, rows = claims.recorded(claims.READINGS_RECORD), []
    for reading in all_readings():
        if reading.chapter in runs:
            rows += reading_rows([reading], runs)
        else:
            rows += [old[key] for key in map(reading.key, reading.listed()) if key in old]
    path = project_root() / "data" / claims.READINGS_RECORD
    claims.write_rows(path, rows, [*COLUMNS, "chapter", "seed", "code_hash"])
