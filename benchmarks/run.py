"""Time each kernel beside its peers, on one core, and write _build/bench.csv."""

import argparse
import itertools
import os
from pathlib import Path

# Before the libraries load: one thread each, and one core for the peers that start their own.
os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1", MKL_NUM_THREADS="1")
os.environ["XLA_FLAGS"] = "--xla_cpu_multi_thread_eigen=false"
CORES = sorted(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else []
if CORES:
    os.sched_setaffinity(0, CORES[-1:])

import filters
import interpolation
import qg
from eddybook.book.claims import write_rows


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "groups", nargs="*", metavar="GROUP", help="qg, kalman, msm, arx, interpolate"
    )
    parser.add_argument("--pyqg", metavar="PYTHON", help="a Python that has pyqg")
    args = parser.parse_args()
    pyqg = args.pyqg if args.pyqg and Path(args.pyqg).with_name("pyqg-installed").exists() else None
    if pyqg is None:
        print("pyqg is not installed, so the QG step is compared with pyqg-jax alone")
    groups = {
        "qg": itertools.chain(qg.cases(256, pyqg), qg.cases(128, pyqg), qg.two_cores(CORES)),
        "kalman": filters.kalman(),
        "msm": filters.msm(),
        "arx": filters.regression(),
        "interpolate": interpolation.cases(),
    }
    if unknown := set(args.groups) - set(groups):
        parser.error(f"there is no group {unknown.pop()}")
    print(f"{'case':<18}{'ours (s)':>10}{'peer (s)':>10}{'ratio':>8}  peer")
    rows = []
    for result in itertools.chain(*(groups[name] for name in args.groups or groups)):
        peer = result.peers[result.peer]
        others = [
            f"{name} took {time:.3g} s"
            for name, time in result.peers.items()
            if name != result.peer
        ]
        notes = "; ".join(filter(None, [result.peer, *others, result.note]))
        print(
            f"{result.case:<18}{result.ours:>10.3g}{peer:>10.3g}{result.ratio:>8.1f}  {notes}",
            flush=True,
        )
        rows.append({"case": result.case, "ours": result.ours, "peer": peer, "ratio": result.ratio})
    Path("_build").mkdir(exist_ok=True)
    write_rows(Path("_build/bench.csv"), rows, ["case", "ours", "peer", "ratio"])


if __name__ == "__main__":
    main()
