"""Accuracy on simulated scenes and real recordings."""

from __future__ import annotations

import multiprocessing
from collections.abc import Iterator

from benchmarks.data import COLUMNS, LABELLED, heading, real, row, simulated
from superellipse_tracker import Config
from superellipse_tracker.evaluation import experiments
from superellipse_tracker.evaluation.trials import is_sound, trial_score
from superellipse_tracker.simulation.scenes import SCENES

REPORTED_SEEDS = range(1000, 1200)  # development uses those below 100


def guided_filter() -> Iterator[str]:
    return experiments.report(Config(), runs=100)


def scenes() -> Iterator[str]:
    yield heading("scene", *COLUMNS)
    for name in SCENES:
        yield row([name], simulated(name).scores())


def recordings() -> Iterator[str]:
    yield heading("recording", *COLUMNS)
    for name in LABELLED:
        yield row([name], real(name).scores())


def random_scenes() -> Iterator[str]:
    with multiprocessing.get_context("spawn").Pool() as pool:
        figures = dict(zip(REPORTED_SEEDS, pool.map(_trial_figures, REPORTED_SEEDS, 1)))
    yield heading("scenes", "with recall ≥ 0.85 and ghosts ≤ 0.05", "the worst: seed, recall, ghosts")
    for name, parity in (("halls", 0), ("streets", 1)):
        ours = {seed: found for seed, found in figures.items() if seed % 2 == parity}
        worst = sorted(ours, key=lambda seed: ours[seed]["recall"] - ours[seed]["ghosts_per_scan"])[:3]
        text = "; ".join(f"{s}, {ours[s]['recall']:.2f}, {ours[s]['ghosts_per_scan']:.2f}" for s in worst)
        yield row([name, f"{sum(map(is_sound, ours.values()))} of {len(ours)}", text])


def _trial_figures(seed: int) -> dict[str, float]:
    return trial_score(seed).figures
