"""The paper-scale results that ship with the book, in data/results.

A file's name holds its key, so a result whose code or settings have changed is never found. Each
chapter's `index.json` says how its files were made, so that they can be checked without a run.
"""

import json
import shutil
from pathlib import Path
from typing import Any

from eddybook.book.fingerprint import recipe_key
from eddybook.io.writer import atomic
from eddybook.shipped import project_root

PROFILE, SEED = "paper", 0


def folder(chapter: str) -> Path:
    """Where a chapter's results are."""
    return project_root() / "data" / "results" / chapter


def file_name(recipe: dict) -> str:
    """The name of a run's result, for the code as it is now."""
    return f"{recipe['experiment']}-{recipe_key(recipe)}.npz"


def index(chapter: str) -> dict[str, Any]:
    """`results` has each file's recipe and seconds, and `requests` a hash of the pages' calls."""
    path = folder(chapter) / "index.json"
    return json.loads(path.read_text(encoding="utf-8")) if path.exists() else {"results": {}}


def forecast(chapter: str, recipe: dict, fresh: bool) -> str:
    """Why a paper-scale run must be computed, and for about how long."""
    entries = index(chapter)["results"].values()
    alike = [one for one in entries if one["recipe"]["experiment"] == recipe["experiment"]]
    if fresh:
        reason = "afresh"
    elif any(one["recipe"] == recipe for one in alike):
        reason = "again, since its code has changed or its file is damaged"
    else:
        reason = "for this seed and these parameters" if alike else "for the first time"
    if not alike:
        return f"{reason}: expect some minutes"
    own, whole = max(one["seconds"] for one in alike), sum(one["seconds"] for one in entries)
    return f"{reason}: about {_duration(own)}, of {_duration(whole)} for the whole chapter"


def renew(chapter: str, recipes: list[dict], cache: Path, requests: str) -> None:
    """Make a chapter's stored results those of `recipes`, taking any new one from `cache`."""
    home, old, entries = folder(chapter), index(chapter)["results"], {}
    home.mkdir(parents=True, exist_ok=True)
    for recipe in recipes:
        name = file_name(recipe)
        # A run that found its oceans in the cache was quicker than a reader's will be.
        seconds = [one["seconds"] for one in old.values() if one["recipe"] == recipe]
        if (cache / name).exists():
            with atomic(home / name) as draft:
                shutil.copyfile(cache / name, draft)
            timed = (cache / name).with_suffix(".seconds")
            seconds += [int(timed.read_text())] if timed.exists() else []
        entries[name] = {"recipe": recipe, "seconds": max(seconds, default=0)}
    with atomic(home / "index.json") as draft:
        text = json.dumps({"requests": requests, "results": entries}, indent=1, sort_keys=True)
        draft.write_text(text + "\n", encoding="utf-8")
    for path in home.glob("*.npz"):
        if path.name not in entries:
            path.unlink()


def faults(chapter: str, requests: str) -> list[str]:
    """What is out of date in a chapter's stored results, given the hash of its pages' calls."""
    found, listed = [], index(chapter)
    if listed.get("requests") != requests:
        found.append("the parameters, or the experiments that the pages ask for, have changed")
    for name, entry in listed["results"].items():
        if name != file_name(entry["recipe"]):
            found.append(f"the code behind {entry['recipe']['experiment']} has changed")
        elif not (folder(chapter) / name).exists():
            found.append(f"{name} is missing")
    return found


def _duration(seconds: float) -> str:
    return f"{max(5, 5 * round(seconds / 5))} s" if seconds < 90 else f"{seconds / 60:.0f} min"
