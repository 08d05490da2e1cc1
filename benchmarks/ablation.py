"""What each part earns, by taking it out. The product has no switches for this."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import ExitStack, nullcontext
from dataclasses import replace
from itertools import groupby
from typing import Any
from unittest.mock import patch

import numpy as np

from benchmarks.data import heading, real, row
from superellipse_tracker.calibration.body import OwnBody
from superellipse_tracker.evaluation.trials import trial_score
from superellipse_tracker.filters import correction, guided, measurement, seeding, visibility
from superellipse_tracker.tracking import evidence, kinds

CAR, JUNCTION, MOTORWAY = "scale_car_overtakes", "lyft_junction", "aimotive_motorway"
CHAIR, RAIN, RAINY_SEED = "wheelchair_three_lasers", "simulated rain", 9
FIGURES = {
    "recall": "recall",
    "position m": "position_rmse",
    "IoU": "iou",
    "ghosts": "ghosts_per_scan",
    "false tracks over 3 m": "false_vehicles_per_scan",
}


def _altered(owner: Any, name: str, change: Callable[[Any], Any]) -> Any:
    function = getattr(owner, name)
    return patch.object(owner, name, lambda *arguments: change(function(*arguments)))


def _silenced(name: str) -> Any:
    return _altered(evidence, name, np.zeros_like)


def _constant(name: str, log_ratio: float) -> Any:
    return _altered(evidence, name, lambda ratios: np.full(len(ratios), log_ratio))


def _one_hypothesis() -> Any:
    """All particles are the first seed, and none is seeded again."""
    seeds = seeding.seeds
    alike = patch.object(seeding, "seeds", lambda outlines, kinds, *rest: seeds(outlines, 0 * kinds, *rest))
    stack = ExitStack()
    for change in (alike, patch.object(guided, "reseed", lambda *_: None)):
        stack.enter_context(change)
    return stack


def _without_silhouette() -> Any:
    """Edges that may depart from the contour by any amount say nothing."""
    vague, stack = measurement.Likelihood(edge_misfit=1e12), ExitStack()
    for module in (measurement, correction):
        stack.enter_context(patch.object(module, "Likelihood", lambda: vague))
    return stack


# Each part, the case in which it should matter, and how it is taken out.
REMOVALS: dict[str, tuple[str, Callable[[], Any]]] = {
    "masks": (CAR, lambda: _altered(visibility, "look", lambda s: replace(s, visible=s.visible | True))),
    "silhouette": (CAR, _without_silhouette),
    "all but one hypothesis": (JUNCTION, _one_hypothesis),
    "arrivals": (JUNCTION, lambda: _silenced("arrivals")),
    "departures": (JUNCTION, lambda: _altered(evidence, "departures", lambda f: (0 * f[0], f[1]))),
    "speed": (JUNCTION, lambda: _silenced("speed_log_ratio")),
    "distinctness": (JUNCTION, lambda: _constant("sighting_log_ratio", evidence.SIGHTING)),
    "absence": (JUNCTION, lambda: _silenced("absence_log_ratio")),
    "foliage": (JUNCTION, lambda: _altered(kinds, "surface_likelihood", np.ones_like)),
    "patches": (MOTORWAY, lambda: _silenced("is_patch")),
    "what stayed": (CHAIR, lambda: _altered(evidence, "departures", lambda f: (f[0], 0 * f[1]))),
    "broadside": (CHAIR, lambda: _silenced("is_broadside")),
    "leaps": (CHAIR, lambda: _constant("leap_log_ratio", np.inf)),
    "own body": (CHAIR, lambda: _altered(OwnBody, "holds", np.zeros_like)),
    "solidity": (RAIN, lambda: _altered(evidence, "solidity", np.ones_like)),
}


def ablation() -> Iterator[str]:
    yield heading("case", "without", *FIGURES)
    for name, removals in groupby(REMOVALS.items(), key=lambda item: item[1][0]):
        case = None if name == RAIN else real(name)
        for part, (_, removed) in [("", (name, nullcontext)), *removals]:
            with removed():
                found = case.figures(0) if case else trial_score(RAINY_SEED).figures
            texts = (f"{found.get(figure, np.nan):.2f}".replace("nan", "") for figure in FIGURES.values())
            yield row(["" if part else name, part, *texts])
