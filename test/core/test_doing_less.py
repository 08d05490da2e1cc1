"""The guided filter does less for a settled track."""

from dataclasses import replace

import numpy as np
import pytest

from superellipse_tracker import Config
from superellipse_tracker.filters import make_filter, resampling
from superellipse_tracker.tools.evaluation import experiments
from superellipse_tracker.tools.simulation.scenes import paper_scene

SCENE = replace(paper_scene("u_turn"), duration=8)


def test_a_settled_superellipse_has_one_particle_and_a_new_one_all():
    one, counts = make_filter(Config(), np.random.default_rng(0)), []
    for (outline,) in experiments.observations(SCENE, 1, one.capacity, 0):
        one.update(outline, experiments.HINTS)
        counts.append(len(one.particles))
    assert (counts[0], np.median(counts[-10:])) == (Config().filter.particles, 1)


def test_doing_less_costs_no_accuracy(monkeypatch):
    lazy = experiments.run(SCENE, Config(), 5).figures[:5]
    for name, value in {"SELDOM": (1, 1), "SLIGHT": 0, "SMOOTH": 0}.items():
        monkeypatch.setattr(resampling, name, value)
    assert lazy == pytest.approx(experiments.run(SCENE, Config(), 5).figures[:5], abs=0.005)
