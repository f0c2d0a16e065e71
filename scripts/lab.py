"""Open the built notebooks in JupyterLab, as copies in lab/ that are the reader's own to change.

Further arguments go to JupyterLab. `make lab` builds the book first, and then runs this.
"""

import os
import posixpath
import re
import sys
from pathlib import Path

import nbformat
from eddybook.book import notebooks
from eddybook.shipped import project_root
from nbformat.sign import NotebookNotary

LINK = re.compile(r"(?<=\]\()([\w./-]+)\.(py|md)(?:#([\w-]+))?(?=\))")
OFFLINE = [
    "--LabApp.news_url=",
    "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
    "--LabApp.extension_manager=readonly",
]


def relinked(text: str, page: str) -> str:
    """Markdown whose links lead to the other copies, or else to the built book's pages."""
    here = posixpath.dirname(page)

    def target(link: re.Match[str]) -> str:
        path, kind, slug = link.groups()
        if kind == "md":
            built = posixpath.normpath(f"_build/html/chapters/{here}/{path}.html")
            return posixpath.relpath(built, f"lab/{here}")
        # JupyterLab's anchors keep a heading's capitals, where the book's do not.
        source = notebooks.source(posixpath.join(here, path)).read_text(encoding="utf-8")
        anchors = [title.replace(" ", "-") for title in re.findall(r"(?m)^# #+ (.*)", source)]
        return f"{path}.ipynb" + "".join(f"#{one}" for one in anchors if one.lower() == slug)

    return LINK.sub(target, text)


def copy(page: str, built: Path, target: Path) -> None:
    """Copy an executed page, set so that running it again takes about a minute."""
    notebook = nbformat.read(notebooks.executed(page, built), 4)
    notebook.metadata.pop("jupytext", None)
    for cell in notebook.cells:
        if cell.cell_type == "markdown":
            cell.source = relinked(cell.source, page)
        elif "parameters" in cell.metadata.get("tags", []):
            cell.source = re.sub(r"(?m)^profile = \S+", 'profile = "quick"', cell.source)
        for output in cell.get("outputs", []):
            if "text/markdown" in output.get("data", {}):
                output.data["text/markdown"] = relinked(output.data["text/markdown"], page)
    target.parent.mkdir(parents=True, exist_ok=True)
    nbformat.write(notebook, target)
    NotebookNotary().sign(notebook)  # so that JupyterLab shows its tables


def main() -> None:
    """Copy each page that lab/ lacks, and start JupyterLab on the primer."""
    root = project_root()
    for page in (page for chapter in notebooks.select() for page in notebooks.pages(chapter)):
        target = root / "lab" / f"{page}.ipynb"
        if target.exists():
            print(f"keeping your lab/{page}.ipynb; delete it to get a new copy", flush=True)
        else:
            copy(page, root / "_build", target)
    options = [f"--ServerApp.root_dir={root}", "--LabApp.default_url=/lab/tree/lab/primer.ipynb"]
    if hasattr(os, "geteuid") and os.geteuid() == 0:  # as in a container
        options.append("--allow-root")
    command = [sys.executable, "-m", "jupyterlab", *options, *OFFLINE, *sys.argv[1:]]
    os.execv(sys.executable, command)


if __name__ == "__main__":
    main()
