"""What each part earns, by taking it out. The product has no switches for this."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import nullcontext
from typing import Any
from unittest.mock import patch

import numpy as np

from benchmarks.data import COLUMNS, RECORDINGS, heading, real, row
from superellipse_tracker.filters import measurement, visibility
from superellipse_tracker.tracking import moving


def _without_masks() -> Any:
    look = visibility.look

    def all_visible(*arguments: Any) -> visibility.Sight:
        sight = look(*arguments)
        return sight._replace(visible=np.ones_like(sight.visible))

    return patch.object(visibility, "look", all_visible)


def _without_silhouette() -> Any:
    silhouette = measurement._silhouette

    def weightless(*arguments: Any) -> tuple:
        contact, cost, weights = silhouette(*arguments)
        return contact, 0 * cost, 0 * weights

    return patch.object(measurement, "_silhouette", weightless)


def _without_free_space() -> Any:
    judge = moving.judge_motion

    def by_speed_alone(records: Any, now: Any, evidence: Any, *rest: Any) -> None:
        judge(records, now, np.ones_like(evidence), *rest)

    return patch.object(moving, "judge_motion", by_speed_alone)


def ablation() -> Iterator[str]:
    yield heading("recording", "without", *COLUMNS)
    removals: dict[str, Any] = {
        "nothing": nullcontext,
        "masks": _without_masks,
        "silhouette": _without_silhouette,
        "free space": _without_free_space,
    }
    for name in RECORDINGS:
        case = real(name)
        for part, removed in removals.items():
            with removed():
                scores = case.scores()
            yield row([name, part], scores)
