"""Accuracy on simulated scenes and real recordings."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from benchmarks.cases import figures_of
from benchmarks.data import COLUMNS, LABELLED, heading, in_parallel, real, row, simulated
from superellipse_tracker import Config
from superellipse_tracker.tools.evaluation import experiments
from superellipse_tracker.tools.evaluation.trials import is_sound, trial_score
from superellipse_tracker.tools.simulation.scenes import SCENES

REPORTED_SEEDS = range(1000, 1200)  # development uses those below 200
REPORTED_WALKERS = range(100, 110)
WITH_WALKERS = ("mit_csail", "wheelchair_three_lasers", "office_handheld", "kitti_street", "lyft_junction")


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
    yield heading("scenes", "with recall ≥ 0.85 and ghosts ≤ 0.05", "the worst: seed, recall, ghosts")
    for cluttered, names in ((False, ("halls", "streets")), (True, ("wards", "kerbsides"))):
        for parity, name in enumerate(names):
            seeds = REPORTED_SEEDS[parity::2]
            ours = dict(zip(seeds, in_parallel(_trial_figures, [(seed, cluttered) for seed in seeds])))
            worst = sorted(ours, key=lambda seed: ours[seed]["recall"] - ours[seed]["ghosts_per_scan"])[:3]
            text = "; ".join(f"{s}, {ours[s]['recall']:.2f}, {ours[s]['ghosts_per_scan']:.2f}" for s in worst)
            yield row([name, f"{sum(map(is_sound, ours.values()))} of {len(ours)}", text])


def walkers() -> Iterator[str]:
    yield heading("walkers in", "recall", "least", "position m", "switches", "ghosts a scan", "most")
    for name in WITH_WALKERS:
        runs = in_parallel(figures_of, [(f"{name}:walkers", seed) for seed in REPORTED_WALKERS])
        recall, position, switches, ghosts = (
            np.array([run[figure] for run in runs])
            for figure in ("recall", "position_rmse", "id_switches", "ghosts_per_scan")
        )
        means = recall.mean(), recall.min(), position.mean(), switches.mean(), ghosts.mean(), ghosts.max()
        yield row([name, *(f"{mean:.2f}" for mean in means)])


def _trial_figures(seed: int, cluttered: bool) -> dict[str, float]:
    return trial_score(seed, cluttered).figures
