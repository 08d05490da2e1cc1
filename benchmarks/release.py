"""A step's time against the first release's. The two take turns on one core, on the same scans."""

from __future__ import annotations

import json
import os
import pickle
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from benchmarks.data import MissingDataError, heading, real, row, scans_in, shared
from superellipse_tracker import Scan
from superellipse_tracker.arrays import transformed

RELEASE = "ccd63f1"
ROOT = Path(__file__).resolve().parents[1]
ROUNDS = 2


def against_release() -> Iterator[str]:
    car, street = real("scale_car_parallel").scans, real("kitti_street").scans
    people = scans_in(shared("formats", "people_no_tf.bag"), "--preset", "indoor")
    cases = {
        "scale_car_parallel": ("indoor", car, car),
        "people_no_tf.bag": ("indoor", people, people),
        "kitti_street": ("road", street, street),
        "scale_car_parallel, no odometry": ("indoor", car, _without_odometry(car)),
        "kitti_street, no odometry": ("road", street, _without_odometry(street)),
    }
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        _install_release(folder)
        yield heading("a step on", "release, ms", "now, ms", "ratio", "99th percentile / median")
        for case, (preset, theirs, ours) in cases.items():
            rounds = [
                (_times(folder, preset, theirs, folder), _times(ROOT, preset, ours, folder))
                for _ in range(ROUNDS)
            ]
            then, now = np.min(rounds, axis=0)  # each scan's quickest round is the least disturbed
            ratios = np.median(now) / np.median(then), np.percentile(now, 99) / np.median(now)
            yield row(
                [
                    case,
                    f"{np.median(then):.1f}",
                    f"{np.median(now):.1f}",
                    f"{ratios[0]:.2f}",
                    f"{ratios[1]:.1f}",
                ]
            )


def _install_release(folder: Path) -> None:
    archive = subprocess.run(["git", "-C", ROOT, "archive", RELEASE], capture_output=True)
    if archive.returncode:
        raise MissingDataError(f"needs a clone with commit {RELEASE}")
    subprocess.run(["tar", "-x", "-C", folder], input=archive.stdout, check=True)


def _times(version: Path, preset: str, scans: Sequence[Scan], folder: Path) -> list[float]:
    fields = [(scan.stamp_ns, scan.points, scan.sensor_pose, scan.misses, scan.times) for scan in scans]
    (folder / "scans.pickle").write_bytes(pickle.dumps((preset, fields)))
    core = str(max(os.sched_getaffinity(0)))
    command = [
        "taskset",
        "-c",
        core,
        sys.executable,
        str(ROOT / "benchmarks" / "steps.py"),
        str(folder / "scans.pickle"),
    ]
    return json.loads(subprocess.check_output(command, env=os.environ | {"PYTHONPATH": str(version)}))


def _without_odometry(scans: Sequence[Scan]) -> list[Scan]:
    def held(scan: Scan) -> Scan:
        back = scans[0].sensor_pose @ np.linalg.inv(scan.sensor_pose)
        misses = None if scan.misses is None else transformed(scan.misses, back)
        return replace(
            scan, points=transformed(scan.points, back), sensor_pose=scans[0].sensor_pose, misses=misses
        )

    return list(map(held, scans))
