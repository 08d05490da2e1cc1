"""Which track stands for which labelled object, in each scan."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.optimize import linear_sum_assignment

from superellipse_tracker.arrays import Array
from superellipse_tracker.errors import InputError
from superellipse_tracker.tools.evaluation.recording import Recording
from superellipse_tracker.tools.evaluation.tables import Rows, take, vectors

STAMP_TOLERANCE = 1e-3  # s


@dataclass(frozen=True)
class Pairing:
    """Both tables have two more columns: `scan`, an index, and `labelled`, whether in that region."""

    recording: Recording
    truth: Rows
    tracks: Rows
    partner: Array  # of each truth row: its track's row, or -1

    @property
    def speeds(self) -> Array:
        return np.abs(vectors(self.truth, "vx", "vy"))

    @property
    def moves(self) -> Array:
        return self.speeds >= self.recording.rules["min_speed"]

    @property
    def has_returns(self) -> Array:
        return self.truth["points"] >= self.recording.rules["min_points"]

    @property
    def wanted(self) -> Array:
        return self.moves & self.has_returns & self.truth["labelled"]

    def couples(self, rows: Array) -> tuple[Rows, Rows]:
        """These truth rows, which must have partners, and those partners."""
        return take(self.truth, rows), take(self.tracks, self.partner[rows])


def pair(recording: Recording, tracks: Rows) -> Pairing:
    """One to one by centre distance, within the gate or the object's half-length."""
    truth = _in_scans(recording, recording.truth, skip_others=False)
    tracks = _in_scans(recording, tracks, bool(recording.rules.get("first_sensor_only")))
    partner, places, claims = np.full(len(truth["scan"]), -1), vectors(truth), vectors(tracks)
    for scan in np.intersect1d(truth["scan"], tracks["scan"]):
        ours, theirs = np.flatnonzero(truth["scan"] == scan), np.flatnonzero(tracks["scan"] == scan)
        gaps = np.abs(places[ours, None] - claims[theirs])
        near = gaps <= np.maximum(recording.rules["gate"], truth["length"][ours, None] / 2)
        i, j = linear_sum_assignment(np.where(near, gaps, 1e6))
        partner[ours[i]] = np.where(near[i, j], theirs[j], -1)
    return Pairing(recording, truth, tracks, partner)


def _in_scans(recording: Recording, rows: Rows, skip_others: bool) -> Rows:
    order = np.argsort(recording.scans["stamp"], kind="stable")
    stamps = recording.scans["stamp"][order]
    nearest = np.searchsorted((stamps[1:] + stamps[:-1]) / 2, rows["stamp"])
    stray = np.abs(stamps[nearest] - rows["stamp"]) > STAMP_TOLERANCE
    if stray.any() and (stray.all() or not skip_others):
        raise InputError(f"no scan of this recording has the stamp {rows['stamp'][stray][0]:.6f}")
    rows = take(rows | {"scan": order[nearest]}, ~stray)
    return rows | {"labelled": in_labelled_region(recording, rows)}


def in_labelled_region(recording: Recording, rows: Rows) -> Array:
    sensors, rules = take(recording.scans, rows["scan"]), recording.rules
    seen = (vectors(rows) - vectors(sensors)) * np.exp(-1j * sensors["yaw"])
    inside = (np.abs(seen) <= rules["max_range"]) & (np.abs(np.angle(seen, deg=True)) <= rules["half_fov"])
    for centre, radius in recording.unlabelled:
        inside &= np.abs(vectors(rows) - centre) >= radius
    return inside & (np.abs(seen.imag) <= rules.get("max_side", np.inf))
