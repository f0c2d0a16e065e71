"""One figure against its baseline: making the baseline, and saying what differs."""

import difflib
from collections.abc import Sequence

import numpy as np
from PIL import Image, ImageChops, ImageDraw

STATISTICS = ("mean", "spread", "trend")
BAND_DEVIATIONS = 7.0  # wide, since a few seeds judge the spread and a figure has many statistics
BAND_FLOOR = 0.15  # of an array's rms, where the seeds happen to agree closely
EXACT = 1e-3  # of an array's rms, for what does not depend on turbulence
THUMBNAIL_WIDTH = 480
PIXEL_CHANGE, CHANGED_SHARE = 40, 3e-4  # a pixel's change out of 255, and how many may change


def make_baseline(summaries: Sequence[dict]) -> dict:
    """The first seed's summary of a figure, with bands for its statistics from all the seeds."""
    first = summaries[0]
    arrays = {}
    for key, entry in first["arrays"].items():
        samples = np.array([summary["arrays"][key]["statistics"] for summary in summaries])
        size = np.hypot(samples[:, 0], samples[:, 1]).mean()
        fixed = all(_close(summary["arrays"][key], entry, 1e-5) for summary in summaries)
        width = np.maximum(BAND_DEVIATIONS * samples.std(axis=0, ddof=1), BAND_FLOOR * size)
        bands = np.column_stack([samples.mean(axis=0) - width, samples.mean(axis=0) + width])
        rounded = [[float(f"{edge:.4g}") for edge in band] for band in bands]
        arrays[key] = entry if fixed else entry | {"bands": rounded}
    return first | {"arrays": arrays}


def is_exact(baseline: dict, same_seed: bool) -> bool:
    """Whether the figure should come out the same, value for value and pixel for pixel."""
    varies = any("bands" in entry for entry in baseline["arrays"].values())
    return not baseline["turbulent"] and (same_seed or not varies)


def differences(baseline: dict, summary: dict, same_seed: bool) -> list[str]:
    """How a figure's layout and data depart from the baseline."""
    if summary["layout"] != baseline["layout"]:
        changes = difflib.ndiff(baseline["layout"], summary["layout"])
        words = {"-": "lost", "+": "gained"}
        return [f"{words[line[0]]} {line[2:]}" for line in changes if line[0] in words]
    found = []
    for key, old in baseline["arrays"].items():
        new = summary["arrays"][key]
        if "bands" not in old or is_exact(baseline, same_seed):
            if not _close(new, old, EXACT):
                found.append(f"{key}: the values changed")
            continue
        for name, value, (low, high) in zip(
            STATISTICS, new["statistics"], old["bands"], strict=True
        ):
            if not low <= value <= high:
                found.append(f"{key}: the {name} is {value:.4g}, outside {low:.4g} to {high:.4g}")
        # Symmetric turbulence has the statistics of its negative, so look for the mirror image.
        a, b = np.array(new["sketch"]), np.array(old["sketch"])
        if np.count_nonzero(b) > 8 and np.linalg.norm(a + b) < 0.05 * np.linalg.norm(a - b):
            found.append(f"{key}: the sign is flipped")
    return found


def _close(new: dict, old: dict, tolerance: float) -> bool:
    size = np.hypot(*old["statistics"][:2])
    a, b = (np.array(entry["statistics"] + entry["sketch"]) for entry in (new, old))
    return bool(np.all(np.abs(a - b) <= tolerance * size))


def thumbnail(picture: Image.Image) -> Image.Image:
    """A small copy with few colours: cheap to keep, and blind to how edges are smoothed."""
    height = round(picture.height * THUMBNAIL_WIDTH / picture.width)
    small = picture.convert("RGB").resize((THUMBNAIL_WIDTH, height), Image.Resampling.BOX)
    return small.point(lambda level: round(level / 17) * 17)


def pixels_differ(old: Image.Image, new: Image.Image) -> bool:
    """Whether two thumbnails differ visibly."""
    if old.size != new.size:
        return True
    change = np.asarray(ImageChops.difference(old, new)).max(axis=-1)
    return bool((change > PIXEL_CHANGE).mean() > CHANGED_SHARE)


def side_by_side(old: Image.Image, new: Image.Image) -> Image.Image:
    """Baseline, new and difference in one picture."""
    difference = ImageChops.invert(ImageChops.difference(old, new.resize(old.size)))
    sheet = Image.new("RGB", (3 * THUMBNAIL_WIDTH, max(old.height, new.height) + 24), "white")
    for n, (title, picture) in enumerate(
        {"baseline": old, "new": new, "difference": difference}.items()
    ):
        sheet.paste(picture, (n * THUMBNAIL_WIDTH, 24))
        ImageDraw.Draw(sheet).text((n * THUMBNAIL_WIDTH + 8, 4), title, "black", font_size=14)
    return sheet
