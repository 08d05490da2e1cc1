"""The guided filter is a particle filter: its resampling is unbiased, and it converges."""

from copy import deepcopy
from dataclasses import replace

import numpy as np
import pytest

from superellipse_tracker import Config, superellipse
from superellipse_tracker.classes import CAR, TRAITS, catalogue
from superellipse_tracker.filters import make_filter, proposal, resampling, shapes, sizes, weights
from superellipse_tracker.filters.base import HALVES, NO_POINTS, YAW, Hints, Outline
from superellipse_tracker.filters.noise import Noise
from superellipse_tracker.tools.evaluation import experiments
from superellipse_tracker.tools.simulation.scenes import paper_scene

WEIGHTS = [0.5, 0.2, 0.12, 0.1, 0.05, 0.028, 0.002]
HINTS = Hints(catalogue("road").moving_share * (catalogue("road").kind == CAR), road=0.3 * np.exp(0.5j))


@pytest.mark.parametrize("count", [2, 4, 10])
def test_resampling_is_unbiased_and_makes_no_copies(count):
    rng, sums = np.random.default_rng(0), np.zeros(len(WEIGHTS))
    for _ in range(4000):
        places, drawn = zip(*resampling.drawn(WEIGHTS, count, rng))
        assert len(set(places)) == len(places) <= count
        sums[list(places)] += drawn
    assert sums / 4000 == pytest.approx(WEIGHTS, rel=0.1, abs=0.002)


def blunt_noses(count):
    """A few returns from a round end, which says little of the orientation."""
    rng, nose = np.random.default_rng(1), superellipse.contour(2.2, 0.9, 3, 72)[[33, 35, 36, 37, 39]][::-1]
    return [
        Outline(15 + nose + rng.normal(0, 0.05, 5), 0.1 * k, None, 0j, 0.01, 0.0, (True, False), NO_POINTS)
        for k in range(count)
    ]


def with_particles(count, seed=0):
    return make_filter(Config().updated({"filter.particles": count}), np.random.default_rng(seed))


def moments(particles, shares):
    values = [(one.exact, np.cos(4 * one.yaw), one.centre.real, one.centre.imag) for one in particles]
    return np.average(values, 0, shares)


def every_history(outlines):
    """The last particle of each, and its weight: its transitions, its tempered evidence, and what lasts."""
    first = with_particles(4)
    histories = [
        (particle, 1.0, prior) for prior, particle in zip(first.start(outlines[0], HINTS), first.particles)
    ]
    one, noise, usual = first, first.noise, sizes.prior_of("road")
    for k, outline in enumerate(outlines):
        if k:
            successors = []
            for parent, weight, _ in histories:
                for seed, chance in shapes.transitions(parent, outline, HINTS.road, noise, TRAITS[CAR], 0.1):
                    arguments = seed, outline, HINTS.road, noise.deviation, Config().filter
                    one.particles = [shapes.successor(parent, *arguments) if seed else deepcopy(parent)]
                    successors.append((one.particles[0], weight * chance, *one.predict(outline, 0.1)))
            histories = successors
        for n, (particle, weight, prior) in enumerate(histories):
            fit = proposal.fit(particle, prior, outline, HINTS, noise, one.kind, usual, 0.1 * (k > 0))
            histories[n] = particle, weight * np.exp(weights.tempering(noise) * fit.log_evidence), None
        one._last, one.kind, noise.scans = outline, CAR, k + 1
    return [
        (particle, weight * np.exp(weights.log_lasting(particle, noise, HINTS.road)))
        for particle, weight, _ in histories
    ]


def test_it_converges_to_exact_enumeration_as_the_particles_grow(monkeypatch):
    monkeypatch.setattr(Noise, "learn", lambda *_: None)  # the noise is known
    monkeypatch.setattr(shapes, "ANEW", 0.6)  # so that many histories matter
    monkeypatch.setattr(shapes, "SHAPELY", 5)
    outlines = blunt_noses(4)
    particles, shares = zip(*every_history(outlines))
    exact, errors = moments(particles, shares), []
    assert len(particles) > 150 and max(shares) < sum(shares) / 2
    for count in (4, 32, 256):
        found = []
        for seed in range(8):
            one = with_particles(count, seed)
            for outline in outlines:
                one.update(outline, HINTS)
            found.append(moments(one.particles, [particle.weight for particle in one.particles]))
        errors.append(np.sqrt(np.mean((found - exact) ** 2)))
    assert errors[0] > 3 * errors[1] > 9 * errors[2] and errors[2] < 0.003, errors


def test_a_corner_leaves_open_which_way_a_car_lies_and_both_deviations_show_that():
    one, hints, deviations = with_particles(4), HINTS._replace(road=0j), []
    for k, side in enumerate([1.7] * 20 + [4.2] * 10):
        points = 12 + 8j + np.concatenate([np.linspace(1.7j, 0.15j, 10), np.linspace(0, side, 12)])
        estimate = one.update(Outline(points, 0.1 * k, None, 0j, 0.005, 0.1, (False, False), points), hints)
        deviations.append(np.sqrt(estimate.covariance.diagonal()[HALVES]))
    assert deviations[19].min() > 0.5 and deviations[-1].max() < 0.4


def test_shapes_that_the_scans_cannot_tell_apart_stay_alive():
    """From straight behind, a flat end is as much a superellipse's as any car's."""
    one, points = with_particles(4), 15 + 1j * np.linspace(-0.85, 0.85, 8)
    for k in range(5):
        one.update(Outline(points, 0.1 * k, None, 0j, 0.014, 0.0, (False, False), NO_POINTS), HINTS)
    assert {particle.exact for particle in one.particles if particle.weight > 0.1} == {False, True}


def test_a_misread_orientation_gives_way():
    one, corner = with_particles(4), np.concatenate([np.linspace(4.4, 0, 14), np.linspace(0.2j, 1.8j, 9)])
    for k, turn in enumerate([0.7] * 3 + [0.0] * 25):
        points = 12 + 8j + np.exp(1j * turn) * corner[::-1]
        estimate = one.update(Outline(points, 0.1 * k, None, 0j, 0.005, 0.1, (True, True), points), HINTS)
    assert abs(np.sin(2 * estimate.mean[YAW])) < 0.1


def test_a_settled_superellipse_has_one_particle_and_a_new_one_several():
    one, counts = with_particles(4), []
    for (outline,) in experiments.observations(
        replace(paper_scene("u_turn"), duration=8), 1, one.capacity, 0
    ):
        one.update(outline, experiments.HINTS)
        counts.append(len(one.particles))
    assert (counts[0], np.median(counts[-10:])) == (3, 1)


def test_the_default_number_of_particles_is_as_good_as_many():
    scene = replace(paper_scene("u_turn"), duration=8)
    few, many = (experiments.run(scene, Config().updated({"filter.particles": n}), 5) for n in (4, 64))
    assert few.figures[:5] == pytest.approx(many.figures[:5], abs=0.005)
