"""A report's page, which also gives the claims their values and sets them beside the record."""

import json
import math
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
from IPython.display import HTML

from eddybook.book import claims, notebooks, readings, tables
from eddybook.book.claims import Claim
from eddybook.book.page import Page
from eddybook.diagnostics.skill import mean_and_error
from eddybook.errors import InputError


class Report(Page):
    """One run of one report. For the prose, `report[id]` is the value of a claim or a finding."""

    def __init__(self, study: str, profile: str, seed: int) -> None:
        super().__init__(study, profile, seed)
        self._claims = {claim.id: claim for claim in claims.all_claims() if claim.chapter == study}
        self._readings = {one.reading: one for one in readings.all_readings(study)}
        self._run = notebooks.blank_run(study, profile, seed)
        self._save()

    def __getitem__(self, id: str) -> str:
        return self._shown((self._run["claims"] | self._run["findings"])[id])

    def claim(self, id: str, value: float, error: float | None = None) -> None:
        """Give a claim its value and sampling error."""
        if id not in self._claims:
            raise InputError(f"{id!r} is not a claim of {self.study} in data/claims.csv")
        self._note("claims", id, value, error)

    def claims(self, values: Mapping[str, Sequence[float]]) -> None:
        """Give several claims their (value, error)."""
        for id, pair in values.items():
            self.claim(id, *pair)

    def reading(self, name: str, values: Mapping[str, Sequence[float]]) -> None:
        """Score a row of data/readings.csv. Of these (value, error), it takes its own claims'."""
        reading = self._reading(name)
        for claim in reading.listed():
            value, error = values.get(claim.id, (math.nan, math.nan))
            self._note("readings", reading.key(claim), value, error)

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
                tables.paper_and_band(claim),
                self._scored(claim, entry),
                self._scored(claim, old),
            ]
            rows.append(row)
        return self._table(["Claim", "Paper, band"], rows)

    def readings_table(self, *names: str) -> HTML:
        """Some readings beside the primary values. A quick run shows the paper-scale record."""
        shown, entries = [self._reading(name) for name in names], self._run["claims"]
        if self.profile == "paper":
            entries, source = entries | self._run["readings"], ""
        else:
            entries = claims.recorded(claims.CLAIMS_RECORD) | claims.recorded(
                claims.READINGS_RECORD
            )
            source = "All the values are from the paper-scale run. "
        listed, rows, left_out = [reading.listed() for reading in shown], [], None
        for claim in self._claims.values():
            cells = [
                self._scored(claim, entries.get(one.key(claim), {}), one.was_chosen_for(claim))
                if claim in its_claims
                else ""
                for one, its_claims in zip(shown, listed, strict=True)
            ]
            if any(cells):
                primary = self._scored(claim, entries.get(claim.id, {}))
                quantity = claim.quantity
                if left_out and quantity.startswith("The same"):  # as a row that is not shown
                    quantity = f"As “{left_out.quantity}”{quantity.removeprefix('The same')}"
                label = tables.with_note(quantity, claim.id)
                rows.append([label, tables.paper_and_band(claim), primary, *cells])
            left_out = None if any(cells) else claim
        header = ["Claim", "Paper, band", "Primary", *(reading.title for reading in shown)]
        return tables.table(header, rows, source + readings.HINDSIGHT, wide=len(shown) > 1)

    def findings_table(self, *ids: str) -> HTML:
        """This run's findings whose ids start with any of `ids`, beside the recorded ones."""
        record = claims.recorded(claims.FINDINGS_RECORD)
        chosen = {id: entry for id, entry in self._run["findings"].items() if id.startswith(ids)}
        rows = [
            [e["quantity"], self._shown(e), self._shown(record.get(id, {}))]
            for id, e in chosen.items()
        ]
        return self._table(["Quantity"], rows)

    def _reading(self, name: str) -> readings.Reading:
        if name not in self._readings:
            raise InputError(f"{name!r} is not a reading of {self.study} in data/readings.csv")
        return self._readings[name]

    def _scored(self, claim: Claim, entry: dict, chosen: bool = False) -> tables.Markup:
        mark = f"\u00a0{readings.CHOSEN}" * chosen
        return tables.with_note(self._shown(entry) + mark, tables.judged(claim, entry))

    def _table(self, header: list[str], rows: list) -> HTML:
        header = [*header, f"This run ({self.profile})", "Paper-scale run"]
        if self.profile == "paper":
            return tables.table(header[:-1], [row[:-1] for row in rows])
        return tables.table(header, rows)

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
