"""`eddybook check`: every figure of a build against tests/baselines."""

import json
import shutil
from collections.abc import Sequence
from pathlib import Path

from PIL import Image

from eddybook.book import baselines, notebooks
from eddybook.errors import EddybookError
from eddybook.shipped import project_root

SEEDS = (0, 1, 2, 3)  # the first is the default, whose pictures are kept
# On another processor this chapter's long runs are as good as a new seed's, so its bands matter.
MORE_SEEDS = {"heat_transport": (4, 5, 6, 7)}


def _baseline_folder(chapter: str) -> Path:
    return project_root() / "tests" / "baselines" / chapter


def _summaries(folder: Path) -> dict[str, dict]:
    paths = sorted(folder.glob("*.json"))
    return {path.stem: json.loads(path.read_text(encoding="utf-8")) for path in paths}


def compare_folders(old: Path, new: Path, report: Path, same_seed: bool) -> dict[str, list[str]]:
    """What differs, for each figure of one chapter. `report` gets a picture of each failure."""
    shutil.rmtree(report, ignore_errors=True)
    expected, found = _summaries(old), _summaries(new)
    faults = {name: ["it has no baseline"] for name in found if name not in expected}
    for name, baseline in expected.items():
        if name not in found or not (new / f"{name}.png").exists():
            faults[name] = ["the build did not make it"]
            continue
        faults[name] = baselines.differences(baseline, found[name], same_seed)
        before = Image.open(old / f"{name}.png").convert("RGB")
        after = baselines.thumbnail(Image.open(new / f"{name}.png"))
        if baselines.is_exact(baseline, same_seed) and baselines.pixels_differ(before, after):
            faults[name].append("the picture changed")
        if faults[name]:
            report.mkdir(parents=True, exist_ok=True)
            baselines.side_by_side(before, after).save(report / f"{name}.png")
            faults[name].append(f"see {report / name}.png")
    return faults


def check(chapters: Sequence[str], out: Path) -> bool:
    """Print what changed in the chapters built in `out`, and return whether all is well."""
    runs = {name: notebooks.results(name, out) for name in notebooks.select(chapters)}
    built = {name: run for name, run in runs.items() if run}
    unbuilt = ", ".join(name for name in runs if name not in built)
    if not built or (chapters and unbuilt):
        raise EddybookError(f"{out} holds no current build of {unbuilt}; run eddybook build first")
    total = changed = 0
    for chapter, run in built.items():
        if run["profile"] != "quick":
            raise EddybookError(
                f"the baselines are for the quick profile, and {chapter} has {run['profile']} in "
                f"{out}; run make check, or eddybook build first"
            )
        folders = _baseline_folder(chapter), out / "figures" / chapter, out / "check" / chapter
        for name, faults in compare_folders(*folders, run["seed"] == SEEDS[0]).items():
            total, changed = total + 1, changed + bool(faults)
            if faults:
                print(f"{chapter}/{name}:", *faults, sep="\n    ")
    print(f"{total - changed} of {total} figures match their baselines")
    if unbuilt:
        print(f"not checked, for want of a current build: {unbuilt}")
    if changed:
        print("if the changes are meant, run eddybook check --update CHAPTER")
    return not changed


def write_baselines(builds: Sequence[Path], folder: Path) -> None:
    """Make one chapter's baselines from its figure folders for several seeds."""
    summaries = [_summaries(build) for build in builds]
    for name, first in summaries[0].items():
        if any(other.get(name, {}).get("layout") != first["layout"] for other in summaries):
            raise EddybookError(f"the labels or curves of {name} depend on the seed; they must not")
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir(parents=True)
    for name in summaries[0]:
        baseline = baselines.make_baseline([summary[name] for summary in summaries])
        text = json.dumps(baseline, ensure_ascii=False).replace(', "panel', ',\n"panel')
        (folder / f"{name}.json").write_text(text + "\n", encoding="utf-8")
        picture = baselines.thumbnail(Image.open(builds[0] / f"{name}.png"))
        picture.save(folder / f"{name}.png", optimize=True)


def update(chapters: Sequence[str], out: Path) -> None:
    """Run the chapters with each seed, and replace their baselines."""
    for chapter in notebooks.select(chapters):
        seeds = SEEDS + MORE_SEEDS.get(chapter, ())
        folders = [out / "seeds" / str(seed) for seed in seeds]
        for seed, folder in zip(seeds, folders, strict=True):
            notebooks.execute(chapter, "quick", seed, folder, notebooks.Computing(out / "cache"))
        write_baselines([f / "figures" / chapter for f in folders], _baseline_folder(chapter))
        print(f"wrote {_baseline_folder(chapter)}")
