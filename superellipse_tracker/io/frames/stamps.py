"""Numbers as stamps in ns, whatever unit they were written in."""

from __future__ import annotations

from collections.abc import Sequence
from decimal import Decimal
from itertools import pairwise
from statistics import median

from superellipse_tracker.scan import LAST_SECOND, SECOND

UNITS = {"s": SECOND, "ms": 10**6, "us": 10**3, "ns": 1}
EPOCH = (9 * 10**8 * SECOND, LAST_SECOND * SECOND)  # what a computer's clock says: from 1998 on
# Between a Lidar's scans. They are less than a thousand times apart, so at most one unit fits.
USUAL_PERIODS = (SECOND // 60, 4 * SECOND)
SHORTEST_PERIOD = SECOND // 400
HOUR = 3600 * SECOND


def unit_of(values: Sequence[Decimal]) -> int | None:
    """By their size, or else by their steps. None for steps such as 10, which are seconds as well as ms."""
    if unit := epoch_unit(values):
        return unit
    if (step := usual_step(values)) * SECOND <= USUAL_PERIODS[1]:
        return SECOND
    if step > USUAL_PERIODS[1]:
        return UNITS["ns"]
    return next(
        (unit for unit in UNITS.values() if USUAL_PERIODS[0] <= step * unit <= USUAL_PERIODS[1]), None
    )


def epoch_unit(values: Sequence[Decimal]) -> int | None:
    """The one in which they are dates. A simulation's first seconds in ns are as large, but far apart."""
    middle = median(values)
    fitting = [unit for unit in UNITS.values() if EPOCH[0] <= middle * unit < EPOCH[1]]
    return next((unit for unit in fitting if usual_step(values) * unit < HOUR), None)


def in_nanoseconds(values: Sequence[Decimal], unit: int) -> list[int]:
    return [int((value * unit).to_integral_value()) for value in values]


def with_fractions(seconds: Sequence[int], fractions: Sequence[int]) -> list[Decimal]:
    """The second are whole ms, µs or ns: the coarsest of those that holds them all."""
    parts = next((parts for parts in (10**3, 10**6) if max(fractions) < parts), SECOND)
    return [whole + Decimal(fraction) / parts for whole, fraction in zip(seconds, fractions)]


def steps_of(values: Sequence[Decimal] | Sequence[int]) -> list[float]:
    return [float(b - a) for a, b in pairwise(sorted(map(Decimal, values)))]


def usual_step(values: Sequence[Decimal] | Sequence[int]) -> float:
    return median(steps_of(values) or [0.0])
