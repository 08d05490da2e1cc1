"""Times, each as a ratio to something measured in the same run."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack
from dataclasses import replace
from typing import Any
from unittest.mock import patch

import numpy as np

from benchmarks.data import Case, heading, real, row
from superellipse_tracker import Config, Scan, Tracker, tracker
from superellipse_tracker.scene.locating.locator import Locator
from superellipse_tracker.tools.evaluation import experiments
from superellipse_tracker.tools.simulation.lidar import sweeps
from superellipse_tracker.tools.simulation.scenes import ROOF_LIDAR, paper_scene, person, street_3d
from superellipse_tracker.tools.simulation.world import Scene, driving
from superellipse_tracker.tracking import existence, world
from superellipse_tracker.tracking.lifecycle import Lifecycle
from superellipse_tracker.tracking.population import Population

RATED = ("scale_car_parallel", "walker_4", "yard_vlp16", "office_handheld", "lyft_junction", "kitti_street")
STAGES: dict[str, list[tuple[Any, str]]] = {
    "segment": [(world, "segment")],
    "locate": [(world, "surfels_of"), (Locator, "predict"), (Locator, "match"), (Locator, "locate")],
    "compare": [(world, "Comparison"), (world, "clues_of")],
    "associate": [(world, "associate"), (world, "births_of"), (Lifecycle, "start")],
    "filter": [(world, "note_columns"), (world, "sight_tracks"), (Population, "update")],
    "judge": [
        (world, "weights_of"),
        (world, "judge_motion"),
        (world, "probe_contours"),
        (existence, "update"),
    ],
    "remember": [(world, "remember"), (world, "keep_as_key")],
    "report": [(tracker, "tracks_of")],
    "whole step": [(Tracker, "step")],
}


def filter_speed() -> Iterator[str]:
    scene = replace(paper_scene("curved"), duration=15)
    guided, paper = (
        experiments.run(scene, Config().updated({"filter.kind": kind}), 20).figures[-1]
        for kind in ("guided", "paper")
    )
    yield heading("20 tracks", "guided, ms a track", "paper, ms a track", "ratio")
    yield row(["curved", guided, paper, f"1 / {paper / guided:.0f}"])


def rates() -> Iterator[str]:
    yield heading(
        "recording", "points a scan", "rate, Hz", "a step, median ms", "99th percentile", "share of one core"
    )
    for name in RATED:
        case = real(name)
        times, period = (
            _stage_times(case)["whole step"],
            np.median(np.diff([s.stamp_ns for s in case.scans])) / 1e6,
        )
        points, (usual, longest) = (
            np.median([len(s.points) for s in case.scans]),
            np.percentile(times, [50, 99]),
        )
        cells = f"{points:,.0f}", f"{1e3 / period:.0f}", f"{usual:.1f}", f"{longest:.0f}"
        yield row([name, *cells, f"{np.mean(times) / period:.0%}"])


def stages() -> Iterator[str]:
    yield heading("median ms", *STAGES)
    for name in ("scale_car_parallel", "kitti_street"):
        yield row([name, *(f"{np.median(times):.1f}" for times in _stage_times(real(name)).values())])


def _stage_times(case: Case) -> dict[str, list[float]]:
    spent: dict[str, list[float]] = {stage: [] for stage in STAGES}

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
        ours = Tracker(case.config)
        for scan in case.scans:
            for times in spent.values():
                times.append(0.0)
            ours.step(scan)
    return spent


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
