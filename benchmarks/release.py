"""Times against a release's. The two take turns on one core, on the same scans."""

from __future__ import annotations

import importlib.util
import json
import os
import pickle
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.cases import folder_of
from benchmarks.data import MissingDataError, heading, real, row, scans_in, shared, track_arguments
from superellipse_tracker import Scan
from superellipse_tracker.arrays import Array, transformed

RELEASE = "ba0021a"
ROOT = Path(__file__).resolve().parents[1]
ROUNDS = 3
PAPER = ", the paper's filter"
TURN = 10  # scans; a shared machine changes its speed within seconds, and each turn starts with cold caches
PROGRAM = "import sys; from superellipse_tracker.cli import main; sys.exit(main())"


def against_release() -> Iterator[str]:
    car, street = real("scale_car_parallel").scans, real("kitti_street").scans
    cases = {
        "scale_car_parallel": ("indoor", car),
        "passers_by": ("indoor", scans_in(shared("formats", "people_no_tf.bag"), "--preset", "indoor")),
        "campus_laser": ("indoor", scans_in(folder_of("campus_laser:0", 0) / "bag", "--preset", "indoor")),
        "kitti_street": ("road", street),
        "kitti_street, no odometry": ("road", _without_odometry(street)),
        f"kitti_parked{PAPER}": ("road", real("kitti_parked").scans),
    }
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        _install_release(folder)
        yield heading(
            "median time of", f"{RELEASE}, ms", "now, ms", "ratio", "of the means", "99th percentile / median"
        )
        for case, (preset, scans) in cases.items():
            fields = [
                (s.stamp_ns, s.points, s.sensor_pose, s.misses, s.times, s.source, s.twist) for s in scans
            ]
            parameters = {"filter.kind": "paper"} if case.endswith(PAPER) else {}
            (folder / "scans.pickle").write_bytes(pickle.dumps((preset, parameters, fields)))
            rounds = [step_times((folder, ROOT), folder / "scans.pickle", len(scans)) for _ in range(ROUNDS)]
            then, now = np.median(rounds, axis=0)
            yield _row(f"a step on {case}", then, now, f"{np.percentile(now, 99) / np.median(now):.1f}")
        arguments = [*track_arguments("kitti_street"), "--output", str(folder / "tracks.csv")]
        commands = [(version, ["-c", PROGRAM, *arguments]) for version in (folder, ROOT)]
        if importlib.util.find_spec("pypatchworkpp"):
            files = shared("box_baseline.py"), shared("recordings", "kitti_street"), folder / "boxes.csv"
            commands.append((ROOT, list(map(str, files))))
        then, now, *boxes = np.transpose([[_process_time(*one) for one in commands] for _ in range(ROUNDS)])
        yield _row("`track` on kitti_street, as a process", then, now, "")
        for times in boxes:
            yield _row("the same, against the box baseline", times, now, "")


def _row(case: str, then: Array, now: Array, tail: str) -> str:
    before, after = np.median(then), np.median(now)
    return row(
        [
            case,
            f"{before:,.1f}",
            f"{after:,.1f}",
            f"{after / before:.2f}",
            f"{now.mean() / then.mean():.2f}",
            tail,
        ]
    )


def _install_release(folder: Path) -> None:
    archive = subprocess.run(["git", "-C", ROOT, "archive", RELEASE], capture_output=True)
    if archive.returncode:
        raise MissingDataError(f"needs a clone with commit {RELEASE}")
    subprocess.run(["tar", "-x", "-C", folder], input=archive.stdout, check=True)
    subprocess.run(
        [sys.executable, "setup.py", "build_ext", "--inplace"], cwd=folder, capture_output=True, check=True
    )


def _started(version: Path, *arguments: str, **streams: Any) -> subprocess.Popen:
    command = ["taskset", "-c", str(max(os.sched_getaffinity(0))), sys.executable, *arguments]
    environment = os.environ | {"PYTHONPATH": str(version)}
    return subprocess.Popen(command, cwd=version, env=environment, text=True, **streams)


def step_times(versions: Sequence[Path], scans: Path, count: int) -> list[list[float]]:
    """Of each version, in ms."""
    program = str(ROOT / "benchmarks" / "steps.py")
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    times: list[list[float]] = [[] for _ in versions]
    with ExitStack() as stack:
        processes = [
            stack.enter_context(_started(version, program, str(scans), **pipes)) for version in versions
        ]
        for turn in [0, *[TURN] * -(-count // TURN)]:  # the first only waits for both to have started
            for process, spent in zip(processes, times):
                assert process.stdin and process.stdout
                print(turn, file=process.stdin, flush=True)
                spent += json.loads(process.stdout.readline())
    return times


def _process_time(version: Path, arguments: list[str]) -> float:
    start = time.perf_counter()
    with _started(version, *arguments, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE) as process:
        log = process.communicate()[1]
    if process.returncode:
        raise RuntimeError(log)
    return 1e3 * (time.perf_counter() - start)


def _without_odometry(scans: Sequence[Scan]) -> list[Scan]:
    def held(scan: Scan) -> Scan:
        back = scans[0].sensor_pose @ np.linalg.inv(scan.sensor_pose)
        misses = None if scan.misses is None else transformed(scan.misses, back)
        return replace(
            scan, points=transformed(scan.points, back), sensor_pose=scans[0].sensor_pose, misses=misses
        )

    return list(map(held, scans))
