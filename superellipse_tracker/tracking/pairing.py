"""One-to-one pairs at the least cost, by shortest augmenting paths.

SciPy has this, but importing its solver takes longer than tracking a short bag.
"""

from __future__ import annotations

import heapq
from collections import defaultdict

import numpy as np

from superellipse_tracker.arrays import Array

UNPAIRED = 1e6  # the cost of leaving a row out; more than all pairs together


def cheapest_pairs(costs: Array, allowed: Array) -> tuple[Array, Array]:
    """Rows, and their columns: as many of the `allowed` pairs as there can be, and of those the cheapest."""
    if len(costs) > costs.shape[1]:  # the search for a row that must be left out is the longest
        return cheapest_pairs(costs.T, allowed.T)[::-1]
    options: dict[int, dict[int, float]] = defaultdict(dict)
    rows, columns = allowed.nonzero()
    for row, column, cost in zip(rows.tolist(), columns.tolist(), costs[rows, columns].tolist()):
        options[row][column] = cost
    holders: dict[int, int] = {}  # the row of each column
    prices: dict[int, float] = defaultdict(float)  # of columns; each row holds what is cheapest with these
    for row in options:
        options[row][-1 - row] = UNPAIRED  # a column of its own
        _add_row(row, options, holders, prices)
    pairs = [(row, column) for column, row in holders.items() if column >= 0]
    rows, columns = np.array(sorted(pairs), int).reshape(-1, 2).T
    return rows, columns


def _add_row(
    row: int, options: dict[int, dict[int, float]], holders: dict[int, int], prices: dict[int, float]
) -> None:
    """Dijkstra's search for the cheapest chain of rows that give way, ending at a free column."""
    start = -1 - row
    queue = [(cost + prices[column], column, start) for column, cost in options[row].items()]
    shortest = {column: distance for distance, column, _ in queue}
    heapq.heapify(queue)
    reached: dict[int, tuple[float, int]] = {}  # each column's distance, and the column before it
    while True:
        distance, column, before = heapq.heappop(queue)
        if column in reached:
            continue
        reached[column] = distance, before
        if column not in holders:
            break
        others = options[holders[column]]
        onward = distance - others[column] - prices[column]
        for other, cost in others.items():
            if (way := onward + cost + prices[other]) < shortest.get(other, np.inf):
                shortest[other] = way
                heapq.heappush(queue, (way, other, column))
    for passed, (way, _) in reached.items():
        prices[passed] += distance - way
    while (before := reached[column][1]) != start:
        holders[column], column = holders[before], before
    holders[column] = row
