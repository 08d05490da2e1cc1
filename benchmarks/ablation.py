"""What each part earns, by taking it out. The product has no switches for this."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import ExitStack, nullcontext
from typing import Any
from unittest.mock import patch

import numpy as np

from benchmarks.data import heading, real, row
from superellipse_tracker.calibration.body import OwnBody
from superellipse_tracker.evaluation.trials import trial_score
from superellipse_tracker.filters import guided, measurement, seeding, visibility
from superellipse_tracker.tracking import evidence, kinds

RECORDINGS = ("scale_car_overtakes", "lyft_junction", "aimotive_motorway", "wheelchair_three_lasers")
RAINY_SEED = 9


def _altered(owner: Any, name: str, change: Callable[[Any], Any]) -> Any:
    function = getattr(owner, name)
    return patch.object(owner, name, lambda *arguments: change(function(*arguments)))


def _silenced(name: str) -> Any:
    return _altered(evidence, name, np.zeros_like)


def _one_hypothesis() -> Any:
    """All particles are the first seed, and none is seeded again."""
    seeds = seeding.seeds
    alike = patch.object(seeding, "seeds", lambda outlines, kinds, *rest: seeds(outlines, 0 * kinds, *rest))
    stack = ExitStack()
    for change in (alike, patch.object(guided, "reseed", lambda *_: None)):
        stack.enter_context(change)
    return stack


REMOVALS: dict[str, Callable[[], Any]] = {
    "nothing": nullcontext,
    "rival hypotheses": _one_hypothesis,
    "masks": lambda: _altered(visibility, "look", lambda sight: sight._replace(visible=sight.visible | True)),
    "silhouette": lambda: _altered(
        measurement, "_silhouette", lambda found: (found[0], 0 * found[1], 0 * found[2])
    ),
    "arrivals": lambda: _silenced("arrivals"),
    "departures": lambda: _altered(evidence, "departures", lambda found: (0 * found[0], found[1])),
    "what stayed": lambda: _altered(evidence, "departures", lambda found: (found[0], 0 * found[1])),
    "speed": lambda: _silenced("speed_log_ratio"),
    "patches": lambda: _silenced("is_patch"),
    "broadside": lambda: _silenced("is_broadside"),
    "solidity": lambda: _altered(evidence, "solidity", np.ones_like),
    "distinctness": lambda: _altered(
        evidence, "sighting_log_ratio", lambda ratio: 0 * ratio + evidence.SIGHTING
    ),
    "leaps": lambda: _altered(evidence, "leap_log_ratio", lambda ratio: 0 * ratio + np.inf),
    "absence": lambda: _silenced("absence_log_ratio"),
    "foliage": lambda: _altered(kinds, "surface_likelihood", np.ones_like),
    "own body": lambda: _altered(OwnBody, "holds", np.zeros_like),
}


def ablation() -> Iterator[str]:
    cases = [real(name) for name in RECORDINGS]
    yield heading("without: recall, IoU, ghosts", *RECORDINGS, "simulated rain")
    for part, removed in REMOVALS.items():
        with removed():
            runs = [case.figures(0) for case in cases] + [trial_score(RAINY_SEED).figures]
        texts = [f"{run['recall']:.2f}, {run['iou']:.2f}, {run['ghosts_per_scan']:.2f}" for run in runs]
        yield row([part, *(text.replace("nan", "-") for text in texts)])
