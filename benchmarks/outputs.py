"""How good the predicted paths and the static cloud are, on real recordings."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from benchmarks.data import LABELLED, heading, played, recording_of, row
from superellipse_tracker.evaluation.recording import rows_of
from superellipse_tracker.evaluation.score import score
from superellipse_tracker.evaluation.tables import take, vectors
from superellipse_tracker.prediction import predicted
from superellipse_tracker.scan import SECOND

AHEAD = 1.0  # s
REACH = 40.0  # m
LABEL_MARGIN = 0.2  # m around a label, within which a return counts neither way
ROAD = 0.15  # m above the lowest returns in and beside a label, below which they are on the road


def paths() -> Iterator[str]:
    yield heading("recording", "path, m RMS", "straight on, m RMS", "in the 95% ellipse")
    for name in LABELLED:
        history = [(result.stamp_ns, result.tracks) for result, _ in played(name) if result.due]
        pairing, tracks = (
            score(recording_of(name), rows_of(history)).pairing,
            [t for _, ts in history for t in ts],
        )
        truth, errors = pairing.truth, []
        for index in np.flatnonzero(pairing.wanted & (pairing.partner >= 0)):
            track, own = tracks[pairing.partner[index]], take(truth, truth["id"] == truth["id"][index])
            then = truth["stamp"][index] + AHEAD
            if track.moving and then <= own["stamp"].max() and np.abs(own["stamp"] - then).min() < 0.11:
                actual, path = np.interp(then, own["stamp"], vectors(own)), predicted(track, AHEAD)
                miss, straight = (
                    path.places[-1] - actual,
                    complex(track.x + AHEAD * track.vx, track.y + AHEAD * track.vy),
                )
                surprise = np.linalg.solve(path.covariances[-1, :2, :2], [miss.real, miss.imag]) @ [
                    miss.real,
                    miss.imag,
                ]
                errors.append([abs(miss) ** 2, abs(straight - actual) ** 2, surprise < 5.991])
        means = np.mean(errors, axis=0)
        yield row([name, f"{means[0] ** 0.5:.3f}", f"{means[1] ** 0.5:.3f}", f"{means[2]:.0%}"])


def static_cloud() -> Iterator[str]:
    recording, counts = recording_of("lyft_junction"), np.zeros((2, 2))
    truth, least = recording.truth, recording.rules["min_speed"]
    in_view = truth["points"] >= recording.rules["min_points"]
    first = {
        key: truth["stamp"][in_view & (truth["id"] == key)].min(initial=np.inf) for key in set(truth["id"])
    }
    for result, scan in played("lyft_junction"):
        places, z, removed = scan.points[:, :2] @ [1, 1j], scan.points[:, 2], np.zeros(len(scan.points), bool)
        removed[result.moving_returns()] = True
        on_mover, other = np.zeros(len(z), bool), np.abs(places - scan.sensor) < REACH
        now = take(truth, np.abs(truth["stamp"] - result.stamp_ns / SECOND) < 1e-3)
        near, speeds = other.copy(), np.abs(vectors(now, "vx", "vy"))
        for i in np.flatnonzero(speeds > least / 4):
            body = (places - vectors(now)[i]) * np.exp(-1j * now["yaw"][i])
            outside = np.maximum(
                np.abs(body.real) - now["length"][i] / 2, np.abs(body.imag) - now["width"][i] / 2
            )
            if (outside < 0).any():
                above = z > np.percentile(z[outside < 1], 2) + ROAD
                other &= ~(above & (outside < LABEL_MARGIN))
                if speeds[i] >= least and now["stamp"][i] - first[now["id"][i]] >= 1:
                    on_mover |= above & (outside < 0) & near
        counts += [[(removed & kind).sum(), kind.sum()] for kind in (on_mover, other)]
    yield heading("lyft_junction, within 40 m", "removed")
    for kind, (lost, all_) in zip(("returns on what moves, in view for 1 s", "other returns"), counts):
        yield row([kind, f"{lost / all_:.2%}"])
