"""A Sphinx extension that sets what `Page` shows as prose, figures, tabs and exercises."""

import re
from itertools import takewhile
from typing import Any

from docutils import nodes
from sphinx import addnodes
from sphinx.util import docname_join
from sphinx_design.shared import create_component

TAB = "Tab: "  # starts the plain-text form of an output that opens a tab
FOLD = "<details><summary><b>Answer</b></summary>", "</details>"  # how Jupyter folds an answer


def _forms(output: nodes.Element) -> dict[str, nodes.Element]:
    """An output's forms, by MIME type."""
    is_bundle = output.get("nb_element") == "mime_bundle"
    return {form["mime_type"]: form for form in output.children} if is_bundle else {}


def _new_tab(title: str, tabs: nodes.Element) -> nodes.Element:
    label = nodes.rubric(title, "", nodes.inline(title, title), classes=["sd-tab-label"])
    content = create_component("tab-content", ["sd-tab-content"])
    tabs += create_component("tab-item", ["sd-tab-item"], children=[label, content], selected=False)
    return content


def _set_cell(cell: nodes.Element, outputs: nodes.Element) -> None:
    """Move a cell's outputs into the page after it, if any of them is ours."""
    if not any("text/markdown" in _forms(output) for output in outputs.children):
        return
    page = place = nodes.container()
    tabs, uncaptioned = create_component("tab-set", ["sd-tab-set"]), None
    for output in list(outputs.children):
        forms = _forms(output)
        plain = forms["text/plain"].astext() if "text/plain" in forms else ""
        if picture := forms.get("image/png", forms.get("image/gif")):
            image = next(iter(picture.findall(nodes.image)))
            image["alt"] = plain
            place += (uncaptioned := nodes.figure("", image))
        elif "text/markdown" not in forms:
            place += nodes.container("", output, classes=["cell_output"])
        elif plain.startswith(TAB):
            page += [] if tabs.children else [tabs]
            place = _new_tab(plain.removeprefix(TAB), tabs)
        elif uncaptioned is not None:
            first, *rest = forms["text/markdown"].children
            uncaptioned += nodes.caption("", "", *first.children)
            uncaptioned += [nodes.legend("", *rest)] if rest else []
            uncaptioned = None
        else:
            prose = forms["text/markdown"].children
            place += [part for part in prose if part.astext().strip() not in FOLD]
    cell.remove(outputs)
    cell.parent.replace(cell, [cell] * bool(cell.children) + page.children)


def _box(title: str, classes: list[str], parts: list[nodes.Node]) -> nodes.Element:
    for part in parts:
        part.parent.remove(part)
    return nodes.admonition("", nodes.title(title, title), *parts, classes=classes)


def _is_solution(node: nodes.Node) -> bool:
    return isinstance(node, nodes.container) and "tag_solution" in node["classes"]


def _set_exercise(heading: nodes.strong) -> None:
    """Box the prose that a bold "Exercise" starts, and fold the `solution` cells that follow it.

    The classes are those of sphinx-exercise, whose directives JupyterLab would show raw.
    """
    section, start = heading.parent.parent, heading.parent.parent.index(heading.parent)
    question = list(takewhile(lambda node: not _is_solution(node), section[start:]))
    cells = list(takewhile(_is_solution, section[start + len(question) :]))
    title = heading.astext().rstrip(".")
    heading.parent.remove(heading)
    asked = _box(title, ["exercise"], [part for part in question if part.children])
    answer = _box(f"Answer to {title.partition(':')[0].lower()}", ["solution", "dropdown"], cells)
    section[start:start] = [asked, answer]


def _point_at_page(link: nodes.Element) -> None:
    """A link to NAME.py works in JupyterLab. In a build, that page has another extension."""
    path, _, anchor = link.get("reftarget", "").partition("#")
    if path.endswith(".py"):
        page = docname_join(link["refdoc"], path.removesuffix(".py"))
        link.attributes.update(refdomain="doc", reftarget=page, reftargetid=anchor or None)


def _set_page(_: Any, doctree: nodes.document) -> None:
    for bold in list(doctree.findall(nodes.strong)):
        if re.match(r"Exercise \d+:", bold.astext()):
            _set_exercise(bold)
    for node in list(doctree.findall(nodes.container)):
        if node.get("nb_element") == "cell_code_output":
            _set_cell(node.parent, node)
    for figure in doctree.findall(nodes.figure):
        doctree.set_id(figure)  # Sphinx warns of a figure with none
    for link in doctree.findall(addnodes.pending_xref):
        _point_at_page(link)


def setup(app: Any) -> dict[str, bool]:
    """Sphinx's entry point."""
    app.connect("doctree-read", _set_page, priority=100)  # before images and figures are collected
    return {"parallel_read_safe": True}
