"""Peak memory over long runs, each in a fresh process."""

from __future__ import annotations

import itertools
import math
import multiprocessing
import re
import time
from collections.abc import Callable, Iterator
from contextlib import closing
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.data import heading, ignore, played, row, shared
from superellipse_tracker import Tracker, load_config
from superellipse_tracker.arrays import transformed
from superellipse_tracker.io.typestore import make
from superellipse_tracker.pipeline import Pipeline
from superellipse_tracker.ros.messages import sweeps as messages
from superellipse_tracker.scan import SECOND
from superellipse_tracker.sensors.transforms import TransformTree
from superellipse_tracker.tools.simulation.lidar import EPOCH, sweeps
from superellipse_tracker.tools.simulation.random_clutter import ward
from superellipse_tracker.tools.simulation.scenes import ROBOT_LASER, room
from superellipse_tracker.tools.simulation.world import standing

LAPS = 10
WATCHED = (6, 30, 60)  # minutes
SOAK_SCANS = 5_000
FAULT_RATE = 0.01  # of each kind


def long_drive() -> Iterator[str]:
    shared("recordings", "kitti_street")
    yield heading("kitti_street, driving on into new ground", "scans", "peak MB")
    yield from _apart(_drive)


def long_watch() -> Iterator[str]:
    yield heading("a room before a fixed laser, minutes", "scans", "peak MB", "ms a step")
    yield from _apart(_watch)


def soak() -> Iterator[str]:
    yield heading("scans", "peak MB", "tracked", "dropped", "restarts")
    for sensors, with_odometry in ((1, True), (2, False)):
        yield row([f"{sensors} lasers, {'with' if with_odometry else 'no'} odometry", *[""] * 4])
        yield from _apart(partial(_soak, sensors, with_odometry))


def _apart(function: Callable[[], list[str]]) -> list[str]:
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        return pool.apply(function)


def peak_megabytes(process: int | str = "self") -> float:
    """0 once it has ended. From /proc, since getrusage counts the parent process' peak too."""
    found = re.search(r"VmHWM:\s*(\d+)", Path(f"/proc/{process}/status").read_text())
    return int(found[1]) / 1000 if found else 0.0


def _drive() -> list[str]:
    """Each lap is the same recording, moved to start where the last one ended."""
    lines, ours, count, onward, delay = [], Tracker(), 0, np.eye(4), 0
    for lap in range(1, LAPS + 1):
        with closing(played("kitti_street")) as results:
            scans = (scan for _, scan in results)
            first = next(scans)
            for scan in scans:
                points = transformed(scan.points, onward)
                ours.step(
                    replace(
                        scan,
                        stamp_ns=scan.stamp_ns + delay,
                        points=points,
                        sensor_pose=onward @ scan.sensor_pose,
                    )
                )
                count += 1
        onward[:3, 3] += scan.sensor_pose[:3, 3] - first.sensor_pose[:3, 3]
        delay += scan.stamp_ns - first.stamp_ns
        if lap in (1, 2, LAPS):
            lines.append(row([f"{lap} times", str(count), f"{peak_megabytes():.0f}"]))
    return lines


def _watch() -> list[str]:
    """Every few seconds there are other people and other furniture."""
    lines, ours, count, spent = [], Tracker(load_config("indoor")), 0, 0.0
    for seed in itertools.count():
        scene = replace(ward(ROBOT_LASER, np.random.default_rng(seed)), sensor=standing(0j))
        for sweep in sweeps(scene, seed):
            scan = replace(sweep.scan(), stamp_ns=EPOCH + round(count * ROBOT_LASER.period * SECOND))
            start = time.process_time()
            ours.step(scan)
            count, spent = count + 1, spent + time.process_time() - start
            if (minutes := round(count * ROBOT_LASER.period / 60, 6)) in WATCHED:
                figures = (
                    f"{minutes:.0f}",
                    f"{count:,}",
                    f"{peak_megabytes():.0f}",
                    f"{1e3 * spent / count:.1f}",
                )
                lines.append(row(figures))
        if len(lines) == len(WATCHED):
            break
    return lines


def _soak(sensors: int, with_odometry: bool) -> list[str]:
    scene, rng, lines, tracked = room(), np.random.default_rng(0), [], 0
    pipeline, stamp = Pipeline(load_config("indoor"), TransformTree(), ignore, ignore, "ab"[:sensors]), EPOCH
    intake = pipeline.intake
    intake.add_transforms(messages.mount(make, scene.lidar, 0), static=True)
    for count, sweep in zip(range(1, SOAK_SCANS + 1), itertools.cycle(list(sweeps(scene)))):
        late, looped, gap, no_tf, bad_tf, jump, stranger, malformed, empty, junk = rng.random(10) < FAULT_RATE
        stamp += SECOND // 10 - 30 * SECOND * int(looped) + 30 * SECOND * int(gap)
        odometry = messages.odometry(make, scene, sweep.time, stamp)
        odometry.transforms[0].transform.rotation.w *= not bad_tf
        odometry.transforms[0].transform.translation.x += jump * rng.normal()
        if stranger:
            odometry.transforms[0].child_frame_id = f"stranger{count}"
        if with_odometry and not no_tf:
            intake.add_transforms(odometry, static=False)
        scan = messages.lidar_message(make, sweep, stamp - SECOND // 5 * int(late))
        scan.angle_increment *= math.nan if malformed else 1
        if junk or empty:
            scan.ranges = rng.choice([np.nan, 0, -1, 1e30, *rng.uniform(0, 9, 20)], 0 if empty else 720)
        intake.add_scan(scan, count / 10, "ab"[count % sensors])
        while result := pipeline.next(count / 10):
            tracked += 1
            if not all(
                np.isfinite([t.x, t.vx, t.length, t.ax, *t.covariance.flat]).all() for t in result.tracks
            ):
                raise ArithmeticError(f"scan {count} gave a track that is not finite")
        if count in (SOAK_SCANS // 10, SOAK_SCANS // 2, SOAK_SCANS):
            totals = tracked, intake.drops.total(), pipeline.tracker.events.total()
            lines.append(row([f"{count:,}", f"{peak_megabytes():.0f}", *map(str, totals)]))
    return lines
