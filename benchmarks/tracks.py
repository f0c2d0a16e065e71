"""Score `map` on one mission's tracks, from maps of the others.

python benchmarks/tracks.py WITHHELD.nc OTHERS.nc ... --box 1 20 30 45 --resolution 0.125
    --scored 2 19 31 44 --dates 2021-01-15 2021-03-15 [--mdt FILE] [--method dynamic]
"""

import argparse
import logging
import time

import numpy as np
from eddybook.earth import DAY
from eddybook.experiment import Workers
from eddybook.io.files import open_files
from eddybook.io.survey import Survey
from eddybook.io.tracks import EPOCH, read_track
from eddybook.methods.mapping import analyses
from eddybook.methods.mapping_validation import at_points, score


def main(args: argparse.Namespace) -> None:
    logging.getLogger("eddybook").setLevel(logging.ERROR)
    mdt = open_files([args.mdt]) if args.mdt else None
    survey = Survey(open_files(args.others), mdt, None, args.box, None, args.resolution, "1D")
    points = read_track(open_files([args.withheld])[0], None, None).points
    west, east, south, north = args.scored or survey.box
    used = (points.longitude - west) % 360 <= east - west
    used &= (points.latitude >= south) & (points.latitude <= north)
    if args.dates:
        first, last = (
            (np.datetime64(date) - EPOCH) / np.timedelta64(1, "s") / DAY for date in args.dates
        )
        used &= (points.days >= first) & (points.days < last + 1)
    points, start = points[used], time.monotonic()
    found, background = analyses(survey, survey.points, args.method, Workers())
    print(f"{len(points)} points; the fits took {time.monotonic() - start:.0f} s")
    print("estimate    rms error (cm)  daily score  resolved (km)  actual / predicted")
    for name, analysis in found.items():
        blocks = (
            np.array([height + background, error]) for height, error in analysis.maps(survey.days)
        )
        error, daily, resolved, ratio = score(points, *at_points(survey, blocks, points), 0.0)
        print(f"{name:<12}{100 * error:>14.3f}{daily:>13.3f}{resolved:>15.0f}{ratio:>20.2f}")
    print(f"{'no map':<12}{100 * np.sqrt(np.mean(points.height**2)):>14.3f}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("withheld")
    parser.add_argument("others", nargs="+")
    parser.add_argument("--box", type=float, nargs=4)
    parser.add_argument("--scored", type=float, nargs=4, help="a box inside it")
    parser.add_argument("--dates", nargs=2, help="the first and last days to score")
    parser.add_argument("--resolution", type=float)
    parser.add_argument("--mdt")
    parser.add_argument("--method", default="optimal")
    main(parser.parse_args())
