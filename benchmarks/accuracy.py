"""Accuracy on simulated scenes and real recordings."""

from __future__ import annotations

import multiprocessing
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from benchmarks.data import COLUMNS, LABELLED, ROAD_RECORDINGS, Case, heading, real, row, simulated
from superellipse_tracker import Config, Scan
from superellipse_tracker.arrays import transformed
from superellipse_tracker.evaluation import experiments
from superellipse_tracker.evaluation.tables import Rows
from superellipse_tracker.evaluation.trials import is_sound, trial_score
from superellipse_tracker.scan import SECOND
from superellipse_tracker.sensing.rotations import from_euler, matrix
from superellipse_tracker.simulation.scenes import SCENES

REPORTED_SEEDS = range(1000, 1200)  # development uses those below 100
TILT = np.radians(2)
BEAM_SPACING = np.radians(0.4)  # of elevation, about that of both Lidars near the horizon


def guided_filter() -> Iterator[str]:
    return experiments.report(Config(), runs=100)


def scenes() -> Iterator[str]:
    yield heading("scene", *COLUMNS)
    for name in SCENES:
        yield row([name], simulated(name).scores())


def recordings() -> Iterator[str]:
    yield heading("recording", *COLUMNS)
    for name in LABELLED:
        yield row([name], real(name).scores())


def degraded() -> Iterator[str]:
    yield heading("recording", "change", *COLUMNS)
    for name in ROAD_RECORDINGS:
        case = real(name)
        halved = replace(case, scans=[_every_second_beam(scan) for scan in case.scans])
        yield row([name, "every second beam"], halved.scores())
        yield row([name, "every second scan"], _every_second_scan(case).scores())
        yield row([name, "tilted 2°"], replace(case, scans=list(map(_tilted, case.scans))).scores())


def _every_second_beam(scan: Scan) -> Scan:
    """These clouds have no ring field, so alternate bands of elevation stand for the beams."""
    x, y, z = ((scan.points - scan.sensor_pose[:3, 3]) @ scan.sensor_pose[:3, :3]).T
    bands = np.floor(np.arctan2(z, np.hypot(x, y)) / BEAM_SPACING)
    return replace(scan, points=scan.points[bands % 2 == 0])


def _every_second_scan(case: Case) -> Case:
    stamps = np.array([scan.stamp_ns / SECOND for scan in case.scans[::2]])

    def kept(rows: Rows) -> Rows:
        wanted = np.abs(rows["stamp"][:, None] - stamps).min(1) < 1e-3
        return {name: column[wanted] for name, column in rows.items()}

    recording = replace(case.recording, truth=kept(case.recording.truth), scans=kept(case.recording.scans))
    return Case(case.config, case.scans[::2], recording)


def _tilted(scan: Scan) -> Scan:
    """The mount is pitched, and TF does not know."""
    error = scan.sensor_pose @ matrix(from_euler(0, 0, 0, 0, TILT, 0)) @ np.linalg.inv(scan.sensor_pose)
    return replace(scan, points=transformed(scan.points, error))


def random_scenes() -> Iterator[str]:
    with multiprocessing.get_context("spawn").Pool() as pool:
        figures = dict(zip(REPORTED_SEEDS, pool.map(_trial_figures, REPORTED_SEEDS, 1)))
    yield heading("scenes", "with recall ≥ 0.85 and ghosts ≤ 0.05", "the worst: seed, recall, ghosts")
    for name, parity in (("halls", 0), ("streets", 1)):
        ours = {seed: found for seed, found in figures.items() if seed % 2 == parity}
        worst = sorted(ours, key=lambda seed: ours[seed]["recall"] - ours[seed]["ghosts_per_scan"])[:3]
        text = "; ".join(f"{s}, {ours[s]['recall']:.2f}, {ours[s]['ghosts_per_scan']:.2f}" for s in worst)
        yield row([name, f"{sum(map(is_sound, ours.values()))} of {len(ours)}", text])


def _trial_figures(seed: int) -> dict[str, float]:
    return trial_score(seed).figures
