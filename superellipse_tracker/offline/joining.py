"""Joins the first pass's tracks into objects."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from superellipse_tracker.arrays import Array
from superellipse_tracker.classes import UNKNOWN
from superellipse_tracker.config import Config
from superellipse_tracker.filters.base import HALVES, VX, VY, centres

END = 0.8  # s of a piece that tell its velocity there
LONGEST_GAP = 2.0  # times `tracking.hidden_time`
FORESIGHT = 3.0  # times as long as an object was seen, for which its course is carried on
OVERLAP = 0.4  # s for which two pieces of one object may both have lived


class _End(NamedTuple):
    time: float
    place: complex
    velocity: complex
    reach: float  # m; its larger half-extent


class _Chain(NamedTuple):
    rows: Array
    end: _End
    classes: Array
    moved: bool


def shows_motion(rows: Array) -> bool:
    return bool(
        rows["moving"].any()
        or np.count_nonzero((rows["motion"] > 2) & (rows["classes"][:, UNKNOWN] < 0.5)) > 1
    )


def joined(pieces: Iterable[Array], config: Config) -> Iterator[Array]:
    """Pieces come in the order of their birth. Each object is given once no later piece can be its."""
    chains: list[_Chain] = []
    for rows in pieces:
        if len(rows) < 3:
            continue
        moved, classes = shows_motion(rows), rows["classes"].mean(0)
        if not moved and classes.argmax() == UNKNOWN:
            yield rows
            continue
        start, longest = _end(rows, 0), LONGEST_GAP * config.tracking.hidden_time
        over = [c.rows["start"][0] != rows["start"][0] or start.time - c.end.time > longest for c in chains]
        yield from (chain.rows for chain, done in zip(chains, over) if done)
        chains = [chain for chain, done in zip(chains, over) if not done]
        costs = [_mismatch(chain, start, classes, moved, config) for chain in chains]
        if costs and min(costs) < 1:
            chain = chains.pop(int(np.argmin(costs)))
            rows, moved = np.concatenate([chain.rows, rows]), moved or chain.moved
            rows = rows[np.argsort(rows["time"], kind="stable")]
        chains.append(_Chain(rows, _end(rows, -1), rows["classes"].mean(0), moved))
    yield from (chain.rows for chain in chains)


def _end(rows: Array, index: int) -> _End:
    time = rows["time"][index]
    near = rows[
        np.argsort(np.abs(rows["time"] - time), kind="stable")[
            : max(np.sum(np.abs(rows["time"] - time) < END), 3)
        ]
    ]
    slope, place = np.linalg.lstsq(np.vander(near["time"] - time, 2), centres(near["mean"]), rcond=None)[0]
    if len(near) > 4:  # the filter's velocity does not follow the centre when the size changes
        slope = complex(*np.median(near["mean"][:, VX : VY + 1], axis=0))
    return _End(time, place, slope * shows_motion(near), float(np.median(near["mean"][:, HALVES].max(1))))


def _mismatch(chain: _Chain, start: _End, classes: Array, moved: bool, config: Config) -> float:
    """Below 1 where the piece goes on as the chain left off."""
    end, gap = chain.end, start.time - chain.end.time
    alike = chain.classes @ classes + chain.classes[UNKNOWN] + classes[UNKNOWN]
    is_guessed = (moved or chain.moved) and gap > END + FORESIGHT * np.ptp(chain.rows["time"])
    if gap < -OVERLAP or alike < 0.2 or is_guessed:
        return np.inf
    change = config.filter.acceleration * (abs(gap) / 2 + END / 2) + 0.2 * abs(end.velocity)
    miss = abs(start.place - end.place - (start.velocity + end.velocity) / 2 * gap)
    room = (
        config.segmentation.cluster_gap
        + (start.reach + end.reach) / 3
        + change * abs(gap) / 4 * (moved or chain.moved)
    )
    return float(np.hypot(miss / room, abs(start.velocity - end.velocity) / change / 1.5))
