"""A report's page, which also gives the claims their values and sets them beside the record."""

import json
import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from IPython.display import HTML

from eddybook.book import claims, tables
from eddybook.book.page import Page
from eddybook.diagnostics.skill import mean_and_error
from eddybook.errors import InputError


class Report(Page):
    """One run of one report. `report[id]` is a claim's or a finding's value, for the prose."""

    def __init__(self, study: str, profile: str, seed: int) -> None:
        super().__init__(study, profile, seed)
        self._claims = {claim.id: claim for claim in claims.all_claims() if claim.chapter == study}
        self._run: dict[str, Any] = {"chapter": study, "profile": profile, "seed": seed}
        self._run |= {"code_hash": self._code_hash, "claims": {}, "findings": {}}
        self._save()

    def __getitem__(self, id: str) -> str:
        return self._shown((self._run["claims"] | self._run["findings"])[id])

    def claim(self, id: str, value: float, error: float | None = None) -> None:
        """Give a claim its value and sampling error."""
        if id not in self._claims:
            raise InputError(f"{id!r} is not a claim of {self.study} in data/claims.csv")
        self._note("claims", id, value, error)

    def finding(self, id: str, quantity: str, value: float, error: float | None = None) -> None:
        """Like `claim`, for a result of our own that the record should keep. NaN is "not run"."""
        self._note("findings", id, value, error, quantity=quantity)

    def mean_claim(self, id: str, samples: Sequence[float]) -> None:
        """A claim that is the mean of independent repeats, with its standard error."""
        self.claim(id, *mean_and_error(np.array(samples)))

    def mean_finding(self, id: str, quantity: str, samples: Sequence[float]) -> None:
        """The same for a finding."""
        self.finding(id, quantity, *mean_and_error(np.array(samples)))

    def claims_table(self) -> HTML:
        """The paper's value, this run's and the recorded one, for each claim."""
        record, rows = claims.recorded(claims.CLAIMS_RECORD), []
        for claim in self._claims.values():
            entry, old = self._run["claims"].get(claim.id, {}), record.get(claim.id, {})
            row = [
                tables.with_note(claim.quantity, f"{claim.id}; {claim.where}; {claim.kind}"),
                tables.with_note(claim.paper or "–", claim.band.replace(" ", "\u00a0")),
                tables.with_note(
                    self._shown(entry), tables.verdict(claim.verdict(entry.get("value")))
                ),
                tables.with_note(self._shown(old), tables.verdict(old.get("verdict", "not run"))),
            ]
            rows.append(row)
        return self._table(["Claim", "Paper, band"], rows, [record.get(id) for id in self._claims])

    def findings_table(self, *ids: str) -> HTML:
        """This run's findings whose ids start with any of `ids`, beside the recorded ones."""
        record = claims.recorded(claims.FINDINGS_RECORD)
        chosen = {id: entry for id, entry in self._run["findings"].items() if id.startswith(ids)}
        rows = [
            [e["quantity"], self._shown(e), self._shown(record.get(id, {}))]
            for id, e in chosen.items()
        ]
        return self._table(["Quantity"], rows, [record.get(id) for id in chosen])

    def _table(self, header: list[str], rows: list, records: list) -> HTML:
        header = [*header, f"This run ({self.profile})", "Paper-scale run"]
        if self.profile == "paper":
            return tables.table(header[:-1], [row[:-1] for row in rows])
        return tables.table(
            header, rows, claims.CHANGED if any(map(self._is_stale, records)) else ""
        )

    def _is_stale(self, entry: dict | None) -> bool:
        return (entry or {}).get("code_hash", self._run["code_hash"]) != self._run["code_hash"]

    def _shown(self, entry: dict) -> str:
        mark = "\u00a0†" if self._is_stale(entry) else ""
        return tables.number(entry.get("value"), entry.get("error")) + mark

    def _note(self, kind: str, id: str, value: float, error: float | None, **more: str) -> None:
        known = error is not None and math.isfinite(error)
        self._run[kind][id] = more | {
            "value": float(f"{value:.6g}") if math.isfinite(value) else None,
            "error": float(f"{error:.3g}") if known else None,
        }
        self._save()

    def _save(self) -> None:
        if self._build:
            Path(self._build["values"]).write_text(json.dumps(self._run), encoding="utf-8")
