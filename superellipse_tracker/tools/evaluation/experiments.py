"""The paper's Monte Carlo experiments: a filter alone, given every return of one object."""

from __future__ import annotations

import time
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from superellipse_tracker.arrays import Array, pairs, wrap
from superellipse_tracker.classes import catalogue
from superellipse_tracker.config import Config
from superellipse_tracker.filters import capacity_of, make_filter
from superellipse_tracker.filters.base import (
    HALVES,
    NO_POINTS,
    ROUNDNESS,
    YAW,
    Estimates,
    Hints,
    Outline,
    centres,
    quarter_turned,
    velocities,
)
from superellipse_tracker.segmentation.outlines import spaced
from superellipse_tracker.tools.evaluation.overlap import iou
from superellipse_tracker.tools.simulation.lidar import sweeps
from superellipse_tracker.tools.simulation.scenes import paper_scene
from superellipse_tracker.tools.simulation.world import Scene

FIGURES = ("centre m", "velocity m/s", "half-length m", "half-width m", "IoU", "ms a scan")
PUBLISHED = {
    "linear": (0.3302, 0.2744, 0.2139, 0.1340, 0.8297, 202.3),
    "curved": (0.3694, 0.3217, 0.2247, 0.2193, 0.8202, 228.0),
    "drifting": (0.3249, 0.2978, 0.2032, 0.1757, 0.6846, 231.4),
    "u_turn": (0.3728, 0.3145, 0.1383, 0.3055, 0.7609, 336.3),
}
SHAPES = {"rhombus": 1.2, "ellipse": 2.0, "rounded box": 5.0, "box": 10.0}
HINTS = Hints(catalogue("road").moving_share)
CHI2_95 = 5.991  # two degrees of freedom


@dataclass(frozen=True)
class Outcome:
    figures: tuple[float, ...]  # in the order of FIGURES
    worst_iou: float  # the mean of the worst run
    coverage: float  # share of scans with the true centre inside the 95% ellipse
    exponents: Array  # each run's last estimate


def run(scene: Scene, config: Config, runs: int) -> Outcome:
    """Every run has a filter and noise of its own."""
    body, rng = scene.bodies[0], np.random.default_rng(config.filter.seed)
    tracks, history, spent = [make_filter(config, rng) for _ in range(runs)], [], 0.0
    for outlines in observations(scene, runs, capacity_of(config), config.filter.seed):
        start = time.perf_counter()
        history.append(Estimates.of([one.update(outline, HINTS) for one, outline in zip(tracks, outlines)]))
        spent += time.perf_counter() - start
    mean, covariance = np.stack([e.mean for e in history]), np.stack([e.covariance for e in history])
    places, yaws = (np.array(part)[:, None] for part in zip(*map(body.path, scene.times)))
    speeds = np.array([body.velocity(t) for t in scene.times])[:, None]
    # A quarter turn with swapped axes is the same shape.
    turns = np.rint(wrap(yaws - mean[..., YAW]) / (np.pi / 2)).astype(int)
    mean, covariance = quarter_turned(mean, covariance, turns)

    shapes = np.dstack([mean[..., : YAW + 1], 2 * mean[..., HALVES], 1 / mean[..., ROUNDNESS]])
    truths = np.dstack(np.broadcast_arrays(places.real, places.imag, yaws, *body.size, body.exponent))
    overlaps = np.array([iou(truths[:, 0], shapes[:, i]).mean() for i in range(runs)])
    misses = pairs(centres(mean) - places)[..., None]
    surprise = (misses * np.linalg.solve(covariance[..., :2, :2], misses)).sum((-1, -2))
    size_errors = np.moveaxis(mean[..., HALVES] - np.array(body.size) / 2, -1, 0)
    errors = centres(mean) - places, (velocities(mean) - speeds)[1:], *size_errors
    rmse = [float(np.sqrt(np.mean(np.abs(error) ** 2))) for error in errors]
    figures = *rmse, float(overlaps.mean()), 1e3 * spent / runs / len(history)
    return Outcome(figures, overlaps.min(), float((surprise < CHI2_95).mean()), shapes[-1, :, -1])


def observations(scene: Scene, runs: int, capacity: int, seed: int) -> Iterator[list[Outline]]:
    """For each scan, `runs` noisy outlines of the scene's only body."""
    lidar, rng = scene.lidar, np.random.default_rng(seed)
    exact = replace(scene, lidar=replace(lidar, range_std=0.0, bearing_std=0.0))
    for sweep in sweeps(exact):
        beams = np.flatnonzero(sweep.hits[0] == 0)
        beams = np.roll(beams, -int(np.diff(beams, prepend=beams[-1] - len(lidar.bearings)).argmax()))
        bearings = rng.normal(lidar.bearings[beams], np.radians(lidar.bearing_std), (runs, len(beams)))
        points = rng.normal(sweep.ranges[0, beams], lidar.range_std, bearings.shape) * np.exp(1j * bearings)
        points = points.ravel()[spaced(points.ravel(), np.arange(runs) * len(beams), capacity)[0]]
        step = np.radians(lidar.beam_step)
        yield [Outline(near, sweep.time, None, 0j, step, 0.0, (True, True), NO_POINTS) for near in points]


def report(config: Config, runs: int) -> Iterator[str]:
    """The lines of two Markdown tables: the four scenes, and the unknown exponent."""
    yield f"| scene | source | {' | '.join(FIGURES)} | worst run's IoU | in 95% ellipse |"
    yield "|---" * (len(FIGURES) + 4) + "|"
    for name, published in PUBLISHED.items():
        outcome = run(paper_scene(name), config, runs)
        ours, theirs = (" | ".join(f"{v:.3f}" for v in row) for row in (outcome.figures, published))
        yield f"| {name} | {config.filter.kind} | {ours} | {outcome.worst_iou:.3f} | {outcome.coverage:.1%} |"
        yield f"| {name} | published | {theirs} | | |"
    yield "\n| shape | exponent | last estimate, median | least | most | IoU |\n" + "|---" * 6 + "|"
    # The paper's unknown-exponent experiment: 100 scans with 1,500 particles.
    learning = config.updated(
        {"paper.learn_exponent": True, "filter.learn_exponent": True, "paper.particles": 1500}
    )
    for name, exponent in SHAPES.items():
        outcome = run(replace(paper_scene("linear", exponent), duration=10.0), learning, runs)
        spread = " | ".join(f"{v:.2f}" for v in np.percentile(outcome.exponents, [50, 0, 100]))
        yield f"| {name} | {exponent:g} | {spread} | {outcome.figures[4]:.3f} |"
