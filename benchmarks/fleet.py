"""What labelling costs: offline against online, and two jobs against one."""

from __future__ import annotations

import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from benchmarks.data import heading, row, shared
from benchmarks.memory import peak_megabytes
from superellipse_tracker.io.exports.output import FORMATS
from superellipse_tracker.tools.batch.one_bag import SUFFIXES
from superellipse_tracker.tools.commands.simulate import write_recording
from superellipse_tracker.tools.simulation.scenes import ROOF_LIDAR, car, street
from superellipse_tracker.tools.simulation.world import Scene, driving, standing, wall

PROGRAM = Path(sys.executable).with_name("superellipse-tracker")
BAGS = 6


def offline_cost() -> Iterator[str]:
    yield heading("track", "online, s", "offline, s", "ratio", "online, MB", "offline, MB")
    with tempfile.TemporaryDirectory() as name:
        bags = {case: shared("recordings", case, "bag") for case in ("lyft_junction", "kitti_street")}
        for seconds in (15, 150):
            write_recording(_avenue(seconds), Path(name, str(seconds)))
            bags[f"an avenue, {seconds} s"] = Path(name, str(seconds), "bag.mcap")
        for case, bag in bags.items():
            runs = [
                _run("track", bag, "--output", Path(name, "out.csv"), *more) for more in ([], ["--offline"])
            ]
            (online, small), (offline, large) = runs
            yield row(
                [
                    case,
                    f"{online:.1f}",
                    f"{offline:.1f}",
                    f"{offline / online:.1f}",
                    f"{small:.0f}",
                    f"{large:.0f}",
                ]
            )


def frames_memory() -> Iterator[str]:
    """The same avenue as a folder of frames, tracked into every kind of file but Rerun's."""
    suffixes = [suffix for suffix in SUFFIXES if suffix != ".rrd"]
    yield heading("frames", "online, MB", "offline, MB")
    for seconds in (15, 150):
        with tempfile.TemporaryDirectory() as name:
            write_recording(replace(_avenue(seconds), lidar=replace(ROOF_LIDAR, beam_step=1.0)), Path(name))
            _run("track", Path(name, "bag.mcap"), "--export", "kitti_raw", frames := Path(name, "frames"))
            outputs = [word for suffix in suffixes for word in ("--output", f"{name}/out{suffix}")]
            outputs += [word for kind in FORMATS for word in ("--export", kind, f"{name}/{kind}")]
            peaks = [_run("track", frames, *outputs, *more)[1] for more in ([], ["--offline"])]
            yield row([f"{10 * seconds:,}", *(f"{peak:.0f}" for peak in peaks)])


def throughput() -> Iterator[str]:
    with tempfile.TemporaryDirectory() as name:
        for index in range(BAGS):
            shutil.copytree(shared("recordings", "kitti_street", "bag"), Path(name, "bags", str(index)))
        one, two = (
            _run("batch", Path(name, "bags"), "--output-dir", Path(name, jobs), "--jobs", jobs)[0]
            for jobs in "12"
        )
    yield heading("batch", "one job, s", "two jobs, s", "ratio")
    yield row([f"kitti_street, {BAGS} times", f"{one:.1f}", f"{two:.1f}", f"{one / two:.2f}"])


def _avenue(seconds: float) -> Scene:
    """As much in view at any time, however long it is."""
    way = 8 * seconds + 60
    bodies = [car(driving(14 + 0j, 0, [(seconds, 8)])), *(wall(-60 + side, way + side) for side in (-8j, 9j))]
    bodies += [car(standing(x - 4.6j)) for x in range(0, int(way), 25)]
    bodies += [car(driving(x + 3.6j, 3.14159265, [(seconds, 8)])) for x in range(40, int(2 * way), 90)]
    return replace(street(), bodies=bodies, duration=seconds, sensor=driving(0j, 0, [(seconds, 8)]))


def _run(*arguments: str | Path) -> tuple[float, float]:
    """Seconds, and the most megabytes that it held."""
    start, peak = time.perf_counter(), 0.0
    with subprocess.Popen(
        [PROGRAM, *arguments], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
    ) as process:
        while process.poll() is None:
            peak = max(peak, peak_megabytes(process.pid))
            time.sleep(0.02)
    if process.returncode:
        raise ChildProcessError(f"{arguments} failed")
    return time.perf_counter() - start, peak
