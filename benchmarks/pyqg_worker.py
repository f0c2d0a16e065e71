"""Steps pyqg on request, in pyqg's own environment: python pyqg_worker.py FOLDER DT"""

import sys
import time
from pathlib import Path

import numpy as np
import pyqg

folder = Path(sys.argv[1])
start = np.load(folder / "start.npy")
model = pyqg.QGModel(nx=start.shape[-1], dt=float(sys.argv[2]), ntd=1, log_level=0, tavestart=1e30)
model.q = start
for request in sys.stdin:
    steps, began = int(request), time.perf_counter()
    for _ in range(steps):
        model._step_forward()
    seconds = (time.perf_counter() - began) / steps
    np.save(folder / "end.npy", model.q)
    print(seconds, flush=True)
