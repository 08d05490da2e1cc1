"""Scores tracks against a recording's truth. docs/benchmarks.md defines the figures."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.optimize import linear_sum_assignment

from superellipse_tracker.arrays import Array, wrap
from superellipse_tracker.errors import InputError
from superellipse_tracker.evaluation.overlap import iou
from superellipse_tracker.evaluation.recording import SHAPE, Recording, Rows

STAMP_TOLERANCE = 1e-3  # s
ELONGATED = 1.5  # rounder objects have no heading to get wrong
CREEPING = 0.25  # of `min_speed`; a moving track on anything faster is no ghost


@dataclass(frozen=True)
class Score:
    figures: dict[str, float]
    errors: Rows  # of each found object: stamp, id, position, velocity, iou
    missed: Rows  # the truth of each wanted object that was not found
    ghosts: Rows  # the tracks


def score(recording: Recording, tracks: Rows) -> Score:
    truth, rules = recording.truth, recording.rules
    truth_scans, track_scans = (_scan_indices(recording, rows) for rows in (truth, tracks))
    partner = _pair(truth, truth_scans, tracks, track_scans, rules["gate"])
    speeds = np.abs(_vector(truth, "vx", "vy"))
    wanted = (truth["points"] >= rules["min_points"]) & (speeds >= rules["min_speed"])
    wanted &= _labelled(recording, truth, truth_scans)
    moving = tracks["moving"] != 0
    found = wanted & np.append(moving, False)[partner]
    ghosts = moving & _labelled(recording, tracks, track_scans)
    ghosts[partner[(partner >= 0) & (speeds >= CREEPING * rules["min_speed"])]] = False

    order = np.flatnonzero(found)
    order = order[np.lexsort((truth_scans[order], truth["id"][order]))]
    actual, claimed = _take(truth, order), _take(tracks, partner[order])
    switches = int(((np.diff(actual["id"]) == 0) & (np.diff(claimed["id"]) != 0)).sum())
    claimed["exponent"] = np.where(np.isinf(actual["exponent"]), np.inf, claimed["exponent"])
    errors = {
        "stamp": actual["stamp"],
        "id": actual["id"],
        "position": np.abs(_vector(actual, "x", "y") - _vector(claimed, "x", "y")),
        "velocity": np.abs(_vector(actual, "vx", "vy") - _vector(claimed, "vx", "vy")),
        "iou": iou(*(np.column_stack([rows[c] for c in SHAPE]) for rows in (actual, claimed))),
    }
    turns = np.abs(wrap(actual["yaw"] - claimed["yaw"]))[actual["length"] > ELONGATED * actual["width"]]
    count, faults = int(wanted.sum()), (wanted & ~found).sum() + ghosts.sum() + switches
    figures = {
        "wanted": count,
        "recall": len(order) / count if count else np.nan,
        "position_rmse": _mean(errors["position"] ** 2) ** 0.5,
        "velocity_rmse": _mean(errors["velocity"] ** 2) ** 0.5,
        "heading_median": float(np.degrees(np.median(turns))) if len(turns) else np.nan,
        "iou": _mean(errors["iou"]),
        "id_switches": switches,
        "ghosts_per_scan": float(ghosts.sum() / len(recording.scans["stamp"])),
        "mota": float(1 - faults / count) if count else np.nan,
    }
    return Score(figures, errors, _take(truth, wanted & ~found), _take(tracks, ghosts))


def _pair(truth: Rows, truth_scans: Array, tracks: Rows, track_scans: Array, gate: float) -> Array:
    """Each truth row's track row, or -1: one to one, within the gate or the object's half-length."""
    partner = np.full(len(truth_scans), -1)
    places, claims = _vector(truth, "x", "y"), _vector(tracks, "x", "y")
    for scan in np.intersect1d(truth_scans, track_scans):
        ours, theirs = np.flatnonzero(truth_scans == scan), np.flatnonzero(track_scans == scan)
        gaps = np.abs(places[ours, None] - claims[theirs])
        near = gaps <= np.maximum(gate, truth["length"][ours, None] / 2)
        i, j = linear_sum_assignment(np.where(near, gaps, 1e6))
        partner[ours[i]] = np.where(near[i, j], theirs[j], -1)
    return partner


def _scan_indices(recording: Recording, rows: Rows) -> Array:
    order = np.argsort(recording.scans["stamp"], kind="stable")
    stamps = recording.scans["stamp"][order]
    nearest = np.searchsorted((stamps[1:] + stamps[:-1]) / 2, rows["stamp"])
    strays = rows["stamp"][np.abs(stamps[nearest] - rows["stamp"]) > STAMP_TOLERANCE]
    if len(strays):
        raise InputError(f"no scan of this recording has the stamp {strays[0]:.6f}")
    return order[nearest]


def _labelled(recording: Recording, rows: Rows, scans: Array) -> Array:
    sensors, rules = _take(recording.scans, scans), recording.rules
    seen = (_vector(rows, "x", "y") - _vector(sensors, "x", "y")) * np.exp(-1j * sensors["yaw"])
    return (np.abs(seen) <= rules["max_range"]) & (np.abs(np.angle(seen, deg=True)) <= rules["half_fov"])


def _vector(rows: Rows, x: str, y: str) -> Array:
    return rows[x] + 1j * rows[y]


def _take(rows: Rows, which: Array) -> Rows:
    return {name: column[which] for name, column in rows.items()}


def _mean(values: Array) -> float:
    return float(values.mean()) if len(values) else np.nan
