"""What each rule earns, by taking it out."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cache

import numpy as np

from benchmarks.cases import figures_of, folder_of
from benchmarks.data import SEEDS, as_a_bag, heading, in_parallel, row
from benchmarks.removals import applied
from benchmarks.rules import RULES
from benchmarks.situations import SITUATIONS

MORE_SEEDS = {"windy_shrubs": range(6)}  # it has one walker, whom a single gust may hide
CHANGES = {removal.part: removal.changes for removals in RULES.values() for removal in removals}


def ablation() -> Iterator[str]:
    """The tables of docs/ablation.md."""
    for stage, removals in RULES.items():
        yield f"\n## {stage}\n"
        yield heading("rule", "case", "figure", "with", "without")
        for part, case, figure, _ in removals:
            means = (np.mean([run[figure] for run in _runs(case, without)]) for without in ("", part))
            yield row([part, case, _short(figure), *(f"{mean:.3f}" for mean in means)])


@cache
def _runs(case: str, without: str) -> list[dict[str, float]]:
    if case not in SITUATIONS:
        folder_of(case, SEEDS[0])  # some serve all seeds, and must not be built by several at once
    return in_parallel(_figures_without, [(without, case, seed) for seed in MORE_SEEDS.get(case, SEEDS)])


def _figures_without(part: str, case: str, seed: int) -> dict[str, float]:
    with applied(CHANGES.get(part, [])):
        return as_a_bag(SITUATIONS[case]()).figures(seed) if case in SITUATIONS else figures_of(case, seed)


def _short(figure: str) -> str:
    return figure.removesuffix("_per_scan").removesuffix("_rmse").removeprefix("id_").replace("_", " ")
