"""A Sphinx extension that sets what `Page` shows as ordinary prose, figures and tabs."""

from typing import Any

from docutils import nodes
from sphinx import addnodes
from sphinx_design.shared import create_component

TAB = "Tab: "  # starts the plain-text form of an output that opens a tab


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
        if "image/png" in forms:
            image = next(iter(forms["image/png"].findall(nodes.image)))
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
            place += forms["text/markdown"].children
    cell.remove(outputs)
    cell.parent.replace(cell, [cell] * bool(cell.children) + page.children)


def _set_page(_: Any, doctree: nodes.document) -> None:
    for node in list(doctree.findall(nodes.container)):
        if node.get("nb_element") == "cell_code_output":
            _set_cell(node.parent, node)
    for figure in doctree.findall(nodes.figure):
        doctree.set_id(figure)  # Sphinx warns of a figure with none
    # A link to NAME.py works in JupyterLab. In a build, that page has another extension.
    for link in doctree.findall(addnodes.pending_xref):
        link["reftarget"] = link.get("reftarget", "").removesuffix(".py")


def setup(app: Any) -> dict[str, bool]:
    """Sphinx's entry point."""
    app.connect("doctree-read", _set_page, priority=100)  # before images and figures are collected
    return {"parallel_read_safe": True}
