"""Groups of columns: the scan's clusters, with what came parted from what stayed, however close."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from superellipse_tracker import kernels
from superellipse_tracker.arrays import Array, indices
from superellipse_tracker.config import SegmentationConfig
from superellipse_tracker.scene.clues import Clues
from superellipse_tracker.segmentation import clusters
from superellipse_tracker.segmentation.segment import Segments
from superellipse_tracker.tracking.fronts import is_front
from superellipse_tracker.tracking.parts import FEWEST_SEEDS, Roles, with_parts

OLD_WALL = 0.2  # share of the background that stayed, from which it is no tram that has just come into view


@dataclass
class Groups:
    labels: Array  # of each column; all the others are of each group
    sizes: Array
    stayed: Array  # the share of its columns that did
    came: Array  # whether it came to where it is
    parted: Array  # whether it did so from within a cluster, or as the front of one
    background: Array  # whether it is too large for an object


class Tally(NamedTuple):
    """How many columns of a part, or of the rest of its cluster, have each role."""

    came: float
    held: float
    on_mover: float
    anchors: float
    seeds: float
    stayed: float
    size: float


def groups_of(roles: Roles, segments: Segments, clues: Clues, config: SegmentationConfig) -> Groups:
    labels, hosts = with_parts(roles, segments, config.cluster_gap)
    first_part = int(segments.clusters.max(initial=-1)) + 1
    count, columns = first_part + len(hosts), segments.columns
    tallies = kernels.group_sums(labels, np.array([*roles, clues.stayed, np.ones(len(labels))], float), count)
    arrivals, held, *_, stayed, sizes = tallies.T

    # What may move is left out, so that it cannot join the things beside it into a wall.
    background, rest = np.zeros(count, bool), indices(~(segments.doubtful | roles.held))
    background[labels[rest]] = clusters.oversize(
        columns.point[rest], columns.height[rest], labels[rest], config.box
    )
    background &= 2 * held < sizes
    came, parted, names = 2 * arrivals > sizes, np.arange(count) >= first_part, np.arange(count)

    def is_its_front(number: int, host: int) -> bool:
        whole = indices(segments.clusters == host)
        return is_front(labels[whole] == number, whole, columns, config)

    for number, host in enumerate(hosts, first_part):
        part, others = Tally(*tallies[number].tolist()), Tally(*tallies[host].tolist())
        if part.seeds < FEWEST_SEEDS:
            is_apart = False
        elif part.on_mover or part.came < FEWEST_SEEDS:
            is_apart = (
                _is_scenery(others, background[host]) or part.on_mover > 0 and not is_its_front(number, host)
            )
        else:
            leads = _may_follow(others, part, background[host]) and is_its_front(number, host)
            is_apart = came[number] = not leads
            if leads and background[host] and part.seeds > FEWEST_SEEDS:  # a tram
                background[host], came[host], parted[host] = False, True, True
        if not is_apart:
            names[number] = host
    if hosts:
        labels, sizes, stayed = (
            names[labels],
            np.bincount(names, sizes, count),
            np.bincount(names, stayed, count),
        )
    return Groups(labels, sizes, stayed / np.maximum(sizes, 1), came, parted, background)


def _is_scenery(rest: Tally, is_oversize: bool) -> bool:
    """Otherwise the rest of a cluster may be more of the mover that leads it."""
    return is_oversize or 2 * rest.anchors > rest.size


def _may_follow(rest: Tally, part: Tally, is_oversize: bool) -> bool:
    """Whether the rest of a cluster may be setting off behind the part that came."""
    if is_oversize and rest.stayed > OLD_WALL * rest.size:
        return False
    if part.held and 2 * rest.stayed > rest.size:  # the part came before, and the rest still stays
        return False
    return rest.size > 0
