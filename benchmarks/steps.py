"""Times the steps of whichever version is imported: `python steps.py SCANS.pickle`. Uses the public API.

For each line on its input it tracks that many further scans, and prints their times in ms.
"""

import json
import pickle
import sys
import time
from itertools import islice
from pathlib import Path

from superellipse_tracker import Scan, Tracker, load_config


def main() -> None:
    preset, parameters, fields = pickle.loads(Path(sys.argv[1]).read_bytes())
    tracker, scans = Tracker(load_config(preset).updated(parameters)), (Scan(*values) for values in fields)
    for line in sys.stdin:
        times = []
        for scan in islice(scans, int(line)):
            start = time.perf_counter()
            tracker.step(scan)
            times.append(1e3 * (time.perf_counter() - start))
        print(json.dumps(times), flush=True)


if __name__ == "__main__":
    main()
