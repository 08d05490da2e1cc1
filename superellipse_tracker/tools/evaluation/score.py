"""Scores the moving tracks against a recording's truth. docs/benchmarks.md defines the figures."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from superellipse_tracker.arrays import Array, wrap
from superellipse_tracker.tools.evaluation.overlap import label_iou
from superellipse_tracker.tools.evaluation.pairing import Pairing, pair
from superellipse_tracker.tools.evaluation.recording import Recording
from superellipse_tracker.tools.evaluation.tables import Rows, take, vectors

ELONGATED = 1.5  # rounder objects have no heading to get wrong
CREEPING = 0.25  # of `min_speed`; a moving track on anything faster is no ghost


@dataclass(frozen=True)
class Score:
    figures: dict[str, float]
    errors: Rows  # of each found object: stamp, id, position, velocity, iou
    missed: Rows  # the truth of each wanted object that was not found
    ghosts: Rows  # the tracks
    pairing: Pairing
    is_ghost: Array  # of each of the pairing's tracks


def score(recording: Recording, tracks: Rows) -> Score:
    pairing = pair(recording, tracks)
    truth, tracks, partner, wanted = pairing.truth, pairing.tracks, pairing.partner, pairing.wanted
    moving = tracks["moving"] != 0
    found = wanted & np.append(moving, False)[partner]
    ghosts = moving & tracks["labelled"]
    ghosts[partner[(partner >= 0) & (pairing.speeds >= CREEPING * recording.rules["min_speed"])]] = False

    order = np.flatnonzero(found)
    actual, claimed = pairing.couples(order[np.lexsort((truth["scan"][order], truth["id"][order]))])
    switches = int(((np.diff(actual["id"]) == 0) & (np.diff(claimed["id"]) != 0)).sum())
    errors = {
        "stamp": actual["stamp"],
        "id": actual["id"],
        "position": np.abs(vectors(actual) - vectors(claimed)),
        "velocity": np.abs(vectors(actual, "vx", "vy") - vectors(claimed, "vx", "vy")),
        "iou": label_iou(actual, claimed),
    }
    turns = np.abs(wrap(actual["yaw"] - claimed["yaw"]))[actual["length"] > ELONGATED * actual["width"]]
    count, faults = int(wanted.sum()), (wanted & ~found).sum() + ghosts.sum() + switches
    figures = {
        "wanted": count,
        "recall": len(order) / count if count else np.nan,
        "position_rmse": mean(errors["position"] ** 2) ** 0.5,
        "velocity_rmse": mean(errors["velocity"] ** 2) ** 0.5,
        "heading_median": float(np.degrees(np.median(turns))) if len(turns) else np.nan,
        "iou": mean(errors["iou"]),
        "id_switches": switches,
        "ghosts_per_scan": float(ghosts.sum() / len(recording.scans["stamp"])),
        "mota": float(1 - faults / count) if count else np.nan,
    }
    return Score(figures, errors, take(truth, wanted & ~found), take(tracks, ghosts), pairing, ghosts)


def mean(values: Array) -> float:
    return float(values.mean()) if len(values) else np.nan
