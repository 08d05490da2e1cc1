"""What each term of the likelihood earns on the means of the suite's groups, by taking it out."""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import ExitStack
from pkgutil import resolve_name
from typing import Any
from unittest.mock import patch

from benchmarks.cases import figures_of, suite
from benchmarks.data import heading, in_parallel, row, shared
from superellipse_tracker.tracking import untracked

COLUMNS = {
    "crowds": "idf1",
    "following": "idf1",
    "side_by_side": "idf1",
    "warehouses": "idf1",
    "clutter": "idf1",
    "empty_rooms": "ghosts",
    "parked": "overlaps",
}
# The names in `tracking`, and the values that make each term idle. The product has no switches for that.
TERMS: dict[str, dict[str, Any]] = {
    "nothing": {},
    "the expected count, also of clutter": {
        "hypotheses.COUNT_GIVE": 1e3,
        "hypotheses.LEG_GIVE": 1e3,
        "hypotheses.SPECK_COST": 0,
    },
    "the scene's marks": {f"hypotheses.{name}_COST": 0 for name in ("VIOLATION", "STATIC", "BACKGROUND")},
    "a body's size": {"hypotheses.GIVE": 1e3},
    "a walker's parts": {"hypotheses.Parts.expect": lambda *_: None},
    "torsos": {"hypotheses.ONE_TORSO": math.inf, "hypotheses.WITH_A_TORSO": (math.inf, 1)},
    "links": {"pieces.TOUCHING": 0, "pieces.SAME_CLUSTER": 0, "pieces.APART": math.inf},
    "exclusion": {"scenery.exclusions": lambda *_: {}},
}


def terms() -> Iterator[str]:
    groups = suite().groups_of(shared("cases.txt"))
    yield heading("without", *(f"{group}, {figure}" for group, figure in COLUMNS.items()))
    for term in TERMS:
        means = [
            suite().mean(figure, in_parallel(_without, [(term, case) for case in groups[group].cases]))
            for group, figure in COLUMNS.items()
        ]
        yield row([term, *(f"{mean:.2f}" for mean in means)])


def _without(term: str, case: str) -> dict[str, float]:
    with ExitStack() as stack:
        for name, value in TERMS[term].items():
            home, attribute = f"superellipse_tracker.tracking.{name}".rsplit(".", 1)
            stack.enter_context(patch.object(resolve_name(home), attribute, value))
        untracked._usual.cache_clear()
        return {suite().SHORT.get(name, name): value for name, value in figures_of(case, 0).items()}
