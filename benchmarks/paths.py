"""How good the predicted paths are, on real recordings."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from benchmarks.data import LABELLED, heading, played, recording_of, row
from superellipse_tracker.prediction import predicted
from superellipse_tracker.tools.evaluation.recording import rows_of
from superellipse_tracker.tools.evaluation.score import score
from superellipse_tracker.tools.evaluation.tables import take, vectors

AHEAD = 1.0  # s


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
