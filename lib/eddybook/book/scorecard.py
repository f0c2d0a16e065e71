"""A Sphinx extension that puts the recorded paper-scale run on the book's Markdown pages.

It adds the directive `{scorecard} totals`, `readings`, `claims CHAPTER` or `figures CHAPTER`, and
the role {recorded}`ID`, for the value of a claim, a finding or READING/ID.
"""

import ast
import functools
import html
import re
from collections import Counter
from typing import Any, NamedTuple

from docutils import nodes
from sphinx.util.docutils import SphinxDirective, SphinxRole

from eddybook.book import claims, notebooks, readings, tables

KINDS = ("replication", "twin", "real", "calibration")
DRAWING = ("figure", "animation")  # the methods of a page


@functools.cache  # a page asks once for each value, and it means parsing the chapter
def _current_hash(chapter: str) -> str:
    return notebooks.code_hash(chapter)


def recorded_value(id: str) -> list[nodes.Node]:
    """A claim's or a finding's value, marked if its code has changed; empty if there is none."""
    if (row := claims.recorded_row(id)) is None:
        return []
    chapter = row.get("chapter") or next(c.chapter for c in claims.all_claims() if c.id == id)
    shown: list[nodes.Node] = [nodes.Text(tables.number(row["value"], row["error"]))]
    if row["code_hash"] != _current_hash(chapter):
        shown.append(nodes.abbreviation("", "\u00a0†", explanation=claims.CHANGED))
    return shown


def totals() -> str:
    """How many claims of each kind are reproduced, chapter by chapter."""
    record, counts = claims.recorded(claims.CLAIMS_RECORD), Counter[tuple[str, str, str]]()
    for claim in claims.all_claims():
        for chapter in (claim.chapter, "All"):
            counts[chapter, claim.kind, record.get(claim.id, {}).get("verdict", "not run")] += 1

    def cell(chapter: str, kind: str) -> str:
        good = counts[chapter, kind, "reproduced"]
        total = good + counts[chapter, kind, "differs"] + counts[chapter, kind, "not run"]
        return f"{good}\u00a0of\u00a0{total}" if total else "–"

    names = {
        name: _link(notebooks.pages(name)[1], "", notebooks.title(name))
        for name in notebooks.studies()
    }
    rows = [
        [label, *(cell(name, k) for k in KINDS)] for name, label in (names | {"All": "All"}).items()
    ]
    return tables.table(["Chapter", *map(str.capitalize, KINDS)], rows).data


def reading_totals() -> str:
    """How many claims each reading meets, beside the primary. Controls and calibrations are out."""
    record = claims.recorded(claims.CLAIMS_RECORD) | claims.recorded(claims.READINGS_RECORD)

    def count(ids: list[str]) -> str:
        good = sum(record.get(id, {}).get("verdict") == "reproduced" for id in ids)
        return f"{good}\u00a0of\u00a0{len(ids)}" if ids else "–"

    rows = []
    for reading in readings.all_readings():
        if reading.kind != "control":
            scored = [c for c in reading.listed() if c.band and c.kind != "calibration"]
            chosen = [claim for claim in scored if reading.was_chosen_for(claim)]
            others = [claim for claim in scored if claim not in chosen]
            report = _link(notebooks.pages(reading.chapter)[1], "", reading.title)
            label = tables.with_note(report, notebooks.title(reading.chapter))
            keys = [list(map(reading.key, group)) for group in (chosen, others)]
            rows.append([label, *map(count, keys), count([claim.id for claim in others])])
    header = ["Reading", "Claims it was chosen for", "Its other claims", "The primary, on those"]
    return tables.table(header, rows).data


def claim_table(chapter: str) -> str:
    """Every claim of a chapter, with its recorded value."""
    record, rows = claims.recorded(claims.CLAIMS_RECORD), []
    current = _current_hash(chapter)
    for claim in claims.all_claims():
        if claim.chapter == chapter:
            entry = record.get(claim.id, {})
            changed = entry.get("code_hash", current) != current
            rows.append(
                [
                    tables.with_note(claim.quantity, f"{claim.id}; {claim.where}"),
                    tables.paper_and_band(claim),
                    tables.number(entry.get("value"), entry.get("error")) + "\u00a0†" * changed,
                    tables.with_note(tables.judged(claim, entry), claim.kind),
                ]
            )
    header = ["Claim", "Paper, band", "Ours", "Verdict, kind"]
    return tables.table(header, rows).data


class Drawn(NamedTuple):
    """Where a figure is, and what it shows."""

    name: str
    description: str
    page: str
    heading: str


def drawn_figures(chapter: str) -> list[Drawn]:
    """The figures of a chapter's lesson and report, by name, from their calls of `figure`."""
    found = []
    for page in notebooks.pages(chapter):
        text = notebooks.source(page).read_text(encoding="utf-8")
        for call in ast.walk(ast.parse(text)):
            if isinstance(call, ast.Call) and getattr(call.func, "attr", "") in DRAWING:
                before = "\n".join(text.splitlines()[: call.lineno])
                heading = re.findall(r"^# #{1,3} (.*)", before, re.MULTILINE)[-1]
                alt = next(word.value for word in call.keywords if word.arg == "alt")
                name, description = map(ast.literal_eval, (call.args[0], alt))
                found.append(Drawn(name, description, page, heading))
    return sorted(found)


def figure_table(chapter: str) -> str:
    """The paper's figures, each linked to its section."""
    rows = [
        [str(int(name[3:])), _link(page, nodes.make_id(heading), description)]
        for name, description, page, heading in drawn_figures(chapter)
        if re.fullmatch(r"fig\d+", name)
    ]
    return tables.table(["Figure", "What it shows"], rows).data


def _link(page: str, anchor: str, text: str) -> tables.Markup:
    return tables.Markup(
        f'<a href="{page}.html{"#" * bool(anchor)}{anchor}">{html.escape(text)}</a>'
    )


class _Scorecard(SphinxDirective):
    required_arguments, optional_arguments = 1, 1

    def run(self) -> list[nodes.Node]:
        makers: dict[str, Any] = {"totals": totals, "readings": reading_totals}
        makers |= {"claims": claim_table, "figures": figure_table}
        return [nodes.raw("", makers[self.arguments[0]](*self.arguments[1:]), format="html")]


class _Recorded(SphinxRole):
    def run(self) -> tuple[list[nodes.Node], list[nodes.system_message]]:
        if shown := recorded_value(self.text):
            return shown, []
        return [], [self.inliner.reporter.error(f"{self.text} is not recorded", line=self.lineno)]


def setup(app: Any) -> dict[str, bool]:
    """Sphinx's entry point."""
    app.add_directive("scorecard", _Scorecard)
    app.add_role("recorded", _Recorded())
    return {"parallel_read_safe": True}
