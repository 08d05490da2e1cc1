"""The guided filter does less for a settled track."""

from dataclasses import replace

import numpy as np
import pytest

from superellipse_tracker import Config
from superellipse_tracker.evaluation import experiments
from superellipse_tracker.filters import correction, guided, reseeding
from superellipse_tracker.simulation.scenes import paper_scene

SCENE = replace(paper_scene("u_turn"), duration=8)


def test_a_settled_superellipse_has_one_particle_awake_and_a_young_one_all(monkeypatch):
    awake, correct = [], guided.correct
    monkeypatch.setattr(
        guided, "correct", lambda *given: awake.append(given[1].awake.sum(1)) or correct(*given)
    )
    experiments.run(SCENE, Config(), 5)
    assert np.min(awake[: reseeding.SETTLED]) == Config().filter.particles
    assert np.median(awake[-10:]) == 1


def test_doing_less_costs_no_accuracy(monkeypatch):
    lazy = experiments.run(SCENE, Config(), 5).figures[:5]
    monkeypatch.setattr(reseeding, "SETTLED", np.inf)
    monkeypatch.setattr(correction, "UNLIKELY", 0)
    assert lazy == pytest.approx(experiments.run(SCENE, Config(), 5).figures[:5], abs=0.005)
