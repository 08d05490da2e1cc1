from dataclasses import replace

import numpy as np
import pytest

from superellipse_tracker import Config
from superellipse_tracker.filters import make_filter, motion
from superellipse_tracker.filters.base import ROUNDNESS, VX, YAW, YAW_RATE, A, B, centres, velocities
from superellipse_tracker.filters.measurement import ENCLOSING
from superellipse_tracker.filters.noise import UNSEEN, Noise
from superellipse_tracker.tools.evaluation import experiments
from superellipse_tracker.tools.simulation.scenes import paper_scene
from superellipse_tracker.tools.simulation.world import Scene, driving, rounded


def follow(scene, change=lambda index, outlines: outlines, **parameters):
    config = Config().updated({f"filter.{name}": value for name, value in parameters.items()})
    one = make_filter(config, np.random.default_rng(0))
    seen = [change(i, outline) for i, (outline,) in enumerate(experiments.observations(scene, 1, 24, 0))]
    return [one.update(outline, experiments.HINTS) for outline in seen]


@pytest.mark.parametrize("name", experiments.PUBLISHED)
def test_the_papers_scenes_to_centimetres_with_honest_covariances(name):
    outcome = experiments.run(paper_scene(name), Config(), 5)
    centre, velocity, length, width, iou, _ = outcome.figures
    assert max(centre, length, width) <= 0.03
    assert velocity <= 0.12
    assert iou >= 0.97
    # The U-turn's width is measured in its first scans only, and its deviation stays cautious.
    assert 0.88 <= outcome.coverage <= (1 if name == "u_turn" else 0.995)


@pytest.mark.parametrize("exponent", [1.2, 2, 5, 10])
def test_the_exponent_is_learnt(exponent):
    outcome = experiments.run(replace(paper_scene("linear", exponent), duration=10), Config(), 5)
    assert outcome.exponents == pytest.approx(exponent, rel=0.15)


def test_the_exponent_can_be_fixed():
    history = follow(replace(paper_scene("linear"), duration=2), learn_exponent=False, exponent=3)
    assert [estimate.mean[ROUNDNESS] for estimate in history] == pytest.approx([1 / 3] * 20)


def test_yaw_rate_is_estimated():
    rates = [estimate.mean[YAW_RATE] for estimate in follow(replace(paper_scene("u_turn"), duration=10))[40:]]
    assert np.mean(rates) == pytest.approx(0.2, abs=0.005)
    assert np.std(rates) < 0.05


def test_a_hidden_extent_neither_shrinks_nor_gains_confidence():
    history = follow(Scene([rounded(4.5, 1.8, 5, driving(10 + 0j, 0, [(6, 3)]))], 6))
    early, late = history[10], history[-1]
    along = [A if abs(np.cos(e.mean[YAW])) > 0.7 else B for e in (early, late)]
    assert not late.visible[along[1] - A]
    assert late.mean[along[1]] == pytest.approx(early.mean[along[0]], abs=0.15)
    assert late.covariance[along[1], along[1]] ** 0.5 > 0.18  # the prior's deviation is 0.2


def test_learning_the_length_is_not_taken_for_velocity():
    history = follow(Scene([rounded(7, 1.9, 8, driving(65 + 2j, np.pi, [(8, 7)]))], 8))
    lengths = [2 * estimate.mean[[A, B]].max() for estimate in history]
    assert lengths[0] < 6
    assert lengths[-1] == pytest.approx(7, abs=0.3)
    assert max(abs(velocities(estimate.mean) + 7) for estimate in history[3:]) < 0.5


@pytest.mark.parametrize("count", [1, 2])
def test_one_or_two_points_still_update(count):
    def few(index, outlines):
        kept = slice(None) if index < 20 else slice(10, 10 + count)
        return replace(outlines, points=outlines.points[kept], open_edges=[index < 20] * 2)

    scene = Scene([rounded(4.5, 1.8, 5, driving(10 + 0j, 0, [(2, 3), (2, 1)]))], 4)
    last = follow(scene, few)[-1]
    assert last.mean[VX] == pytest.approx(1.1, abs=0.4)
    assert abs(centres(last.mean).real - scene.bodies[0].path(3.9)[0].real) < 0.3


def test_an_inset_that_the_contour_has_no_room_for_does_not_come_back_as_misfit():
    noise, bumps = Noise(0.05), 0.05 * np.sin(np.linspace(0, 4 * np.pi, 24))
    for _ in range(60):
        inset = ENCLOSING * np.sqrt(noise.shown)
        noise.learn(bumps + inset, np.exp(1j * np.linspace(0, 2, 24)), inset)
    assert noise.deviation == pytest.approx(bumps.std(), rel=0.1)


def test_no_object_is_learnt_to_be_as_rough_as_its_contour_is_far_off():
    points, noise = np.linspace(0, 3, 24) + 0.02j * np.sin(np.arange(24)), Noise(0.05)
    for _ in range(60):
        noise.learn(np.full(24, 40.0), points, 0.0)
    assert noise.deviation == pytest.approx(UNSEEN * 0.05, rel=0.05)


def test_no_manoeuvre_is_impossible():
    assert min(motion.switched(np.eye(4)[motion.JUMP].tolist(), 0.1)) > 0
