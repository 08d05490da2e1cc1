"""Prints the figures as Markdown tables. Parts that need ../shared say so where it is absent."""

import os
import sys

for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
    os.environ[variable] = "1"  # one core; this must precede NumPy's import


def main() -> int:
    from benchmarks import accuracy, fleet, memory, paths, release, speed, static, terms
    from benchmarks.data import MissingDataError

    parts = {
        "filter": accuracy.guided_filter,
        "scenes": accuracy.scenes,
        "recordings": accuracy.recordings,
        "random": accuracy.random_scenes,
        "walkers": accuracy.walkers,
        "paths": paths.paths,
        "static": static.against_dufomap,
        "release": release.against_release,
        "offline": fleet.offline_cost,
        "frames": fleet.frames_memory,
        "batch": fleet.throughput,
        "terms": terms.terms,
        "filter-speed": speed.filter_speed,
        "rates": speed.rates,
        "stages": speed.stages,
        "scaling": speed.scaling,
        "memory": memory.long_drive,
        "hour": memory.long_watch,
        "soak": memory.soak,
    }
    if unknown := set(sys.argv[1:]) - set(parts):
        print(f"no part {', '.join(unknown)}; choose from: {', '.join(parts)}", file=sys.stderr)
        return 2
    for name in sys.argv[1:] or parts:
        print(f"\n## {name}\n", flush=True)
        try:
            for line in parts[name]():
                print(line, flush=True)
        except MissingDataError as error:
            print(f"skipped: {error}")
    return 0


if __name__ == "__main__":
    sys.exit(main())
