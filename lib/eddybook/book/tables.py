"""Tables and numbers as the pages show them."""

import html
import math
from collections.abc import Iterable, Mapping, Sequence

from IPython.display import HTML

from eddybook.book.claims import CHANGED, NEAR_EDGE, Claim


class Markup(str):
    """Text that is HTML already."""


def number(value: float | str | None, error: float | str | None = None) -> str:
    """Three significant figures, or as many as the sampling error allows."""
    size, spread = (math.nan if x is None or x == "" else float(x) for x in (value, error))
    if not math.isfinite(size):
        return "–"
    if spread > 0:
        places = min(max(0, 1 - math.floor(math.log10(2.5 * spread))), 5)
        return f"{size:.{places}f}\u00a0±\u00a0{spread:.{places}f}".replace("-", "−")
    return (f"{size:.0f}" if abs(size) >= 100 else f"{size:.3g}").replace("-", "−")


def verdict(word: str) -> Markup:
    """A verdict, styled by its meaning."""
    return Markup(f'<span class="verdict {word.replace(" ", "-")}">{word}</span>')


def judged(claim: Claim, entry: Mapping) -> Markup:
    """The verdict on a run's entry for a claim, marked if it is near the edge of the band."""
    value = entry.get("value")
    word = verdict(claim.verdict(None if value is None or value == "" else float(value)))
    return Markup(word + "\u00a0‡" * claim.is_near_edge(value, entry.get("error")))


def paper_and_band(claim: Claim) -> Markup:
    """The paper's value, over its band."""
    return with_note(claim.paper or "–", claim.band.replace(" ", "\u00a0"))


def with_note(text: str, note: str) -> Markup:
    """Text with a line of small print under it."""
    text, note = (part if isinstance(part, Markup) else html.escape(part) for part in (text, note))
    return Markup(f"{text}<br><small>{note}</small>")


def table(
    header: Sequence[str], rows: Iterable[Sequence[object]], footnote: str = "", wide: bool = False
) -> HTML:
    """A table, whose rows fold on a phone. Floats get three significant figures.

    The marks † and ‡ are explained beneath it, if it has any. If `wide`, each row's first cell
    has a line to itself.
    """
    labels = [html.escape(text) for text in header]

    def row(cells: Sequence[object], tag: str) -> str:
        texts = (number(cell) if isinstance(cell, float) else cell for cell in cells)
        safe = (text if isinstance(text, Markup) else html.escape(str(text)) for text in texts)
        pairs = zip(labels, safe, strict=True)
        inner = "".join(f'<{tag} data-label="{label}">{text}</{tag}>' for label, text in pairs)
        return f"<tr>{inner}</tr>"

    body = "".join(row(cells, "td") for cells in rows)
    footnote = " ".join(
        [footnote, *(key for key in (CHANGED, NEAR_EDGE) if key[0] in body)]
    ).strip()
    note = f"<p><small>{html.escape(footnote)}</small></p>" if footnote else ""
    style = "run-table" + " folding" * (len(header) > 2) + " wide" * wide
    return HTML(
        f'<div class="{style}"><table class="table"><thead>{row(header, "th")}</thead>'
        f"<tbody>{body}</tbody></table>{note}</div>"
    )
