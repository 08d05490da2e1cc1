"""Times, each as a ratio to something measured in the same run."""

from __future__ import annotations

import importlib.util
import re
import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from typing import Any
from unittest.mock import patch

import numpy as np

from benchmarks.data import MissingDataError, heading, real, row, shared
from superellipse_tracker import Config, Scan, Tracker, tracker
from superellipse_tracker.evaluation import experiments
from superellipse_tracker.simulation.lidar import sweeps
from superellipse_tracker.simulation.scenes import ROOF_LIDAR, paper_scene, person, street_3d
from superellipse_tracker.simulation.world import Scene, driving
from superellipse_tracker.tracking import evidence, population, world

STAGES: dict[str, list[tuple[Any, str]]] = {
    "segmentation": [(tracker, "segment")],
    "free-space evidence": [(evidence.FreeSpace, "arrivals"), (evidence.FreeSpace, "witness")],
    "association and births": [(world, "associate"), (world, "births")],
    "outlines and filter": [(population.Population, "observe")],
    "whole step": [(Tracker, "step")],
}
ROUNDS = 3  # the two programs take turns, so that both meet the same machine


def filter_speed() -> Iterator[str]:
    scene = replace(paper_scene("curved"), duration=15)
    guided, paper = (
        experiments.run(scene, Config().updated({"filter.kind": kind}), 20).figures[-1]
        for kind in ("guided", "paper")
    )
    yield heading("20 tracks", "guided, ms a track", "paper, ms a track", "ratio")
    yield row(["curved", guided, paper, f"1 / {paper / guided:.0f}"])


def stages() -> Iterator[str]:
    case, baseline = real("kitti_street"), []
    spent: dict[str, list[float]] = defaultdict(list)

    def timed(stage: str, function: Callable) -> Callable:
        def call(*arguments: Any) -> Any:
            start = time.perf_counter()
            result = function(*arguments)
            spent[stage][-1] += 1e3 * (time.perf_counter() - start)
            return result

        return call

    with ExitStack() as patches:
        for stage, functions in STAGES.items():
            for owner, name in functions:
                patches.enter_context(patch.object(owner, name, timed(stage, getattr(owner, name))))
        for _ in range(ROUNDS):
            baseline.append(_baseline_median())
            ours = Tracker(case.config)
            for scan in case.scans:
                for stage in STAGES:
                    spent[stage].append(0.0)
                ours.step(scan)
    yield heading("kitti_street", "median ms", "99th percentile ms")
    for stage, times in spent.items():
        yield row([stage, *(f"{value:.1f}" for value in np.percentile(times, [50, 99]))])
    yield row(["box baseline", f"{np.median(baseline):.1f}", ""])
    yield row(["ratio", f"{np.median(spent['whole step']) / np.median(baseline):.2f}", ""])


def _baseline_median() -> float:
    if not importlib.util.find_spec("pypatchworkpp"):
        raise MissingDataError("the box baseline needs pypatchworkpp")
    with tempfile.TemporaryDirectory() as folder:
        command = [
            shared("box_baseline.py"),
            shared("recordings", "kitti_street"),
            Path(folder, "tracks.csv"),
        ]
        output = subprocess.check_output([sys.executable, *map(str, command)], text=True)
    return float(re.findall(r"median ([\d.]+) ms", output)[-1])


def scaling() -> Iterator[str]:
    yield heading("ten times the", "from", "to", "median ms", "median ms", "ratio")
    street = replace(street_3d(), duration=2)
    dense = replace(ROOF_LIDAR, elevations=tuple(np.linspace(-22, 9, 128)), beam_step=0.08)
    pairs = {"points": (street, replace(street, lidar=dense)), "objects": (_crowd(20), _crowd(200))}
    for name, scenes in pairs.items():
        runs = [[sweep.scan() for sweep in sweeps(scene)] for scene in scenes]
        (few, few_tracks), (many, many_tracks) = map(_median_ms, runs)
        sizes = [len(scans[0].points) for scans in runs] if name == "points" else [few_tracks, many_tracks]
        yield row([name, *(f"{size:,}" for size in sizes), f"{few:.1f}", f"{many:.1f}", f"{many / few:.1f}"])


def _crowd(count: int) -> Scene:
    """People on two rings, walking outwards, so that none hides another."""
    bearings = 2 * np.pi * np.arange(count) / count
    places = (18 + 3 * (np.arange(count) % 2)) * np.exp(1j * bearings)
    walkers = [person(driving(place, bearing, [(3, 1.4)])) for place, bearing in zip(places, bearings)]
    return Scene(walkers, 3, lidar=ROOF_LIDAR)


def _median_ms(scans: Sequence[Scan]) -> tuple[float, int]:
    ours, times = Tracker(), []
    for scan in scans:
        start = time.perf_counter()
        tracks = ours.step(scan)
        times.append(time.perf_counter() - start)
    return 1e3 * float(np.median(times)), len(tracks)
