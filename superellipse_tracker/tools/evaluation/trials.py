"""The tracker's figures on a scene drawn at random."""

from __future__ import annotations

import numpy as np

from superellipse_tracker.presets import load_config
from superellipse_tracker.tools.evaluation.recording import rows_of
from superellipse_tracker.tools.evaluation.score import Score, score
from superellipse_tracker.tools.evaluation.truth import recording_of
from superellipse_tracker.tools.simulation.lidar import sweeps
from superellipse_tracker.tools.simulation.random_scenes import random_trial
from superellipse_tracker.track import moved
from superellipse_tracker.tracker import Tracker


def trial_score(seed: int, cluttered: bool = False) -> Score:
    trial = random_trial(seed, cluttered)
    tracker, cast = Tracker(load_config(trial.scene.preset)), list(sweeps(trial.scene, seed))
    history = [
        (sweep.stamp_ns, moved(tracker.step(trial.scan(sweep)), np.linalg.inv(trial.error(sweep))))
        for sweep in cast
    ]
    return score(recording_of(trial.scene, cast), rows_of(history))


def is_sound(figures: dict[str, float]) -> bool:
    return figures["recall"] >= 0.85 and figures["ghosts_per_scan"] <= 0.05
