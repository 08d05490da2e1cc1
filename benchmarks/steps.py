"""Times the steps of whichever version is installed: `python steps.py SCANS.pickle`. Uses the public API."""

import json
import pickle
import sys
import time
from pathlib import Path

from superellipse_tracker import Scan, Tracker, load_config


def main() -> None:
    preset, fields = pickle.loads(Path(sys.argv[1]).read_bytes())
    tracker, times = Tracker(load_config(preset)), []
    for scan in (Scan(*values) for values in fields):
        start = time.perf_counter()
        tracker.step(scan)
        times.append(1e3 * (time.perf_counter() - start))
    print(json.dumps(times))


if __name__ == "__main__":
    main()
