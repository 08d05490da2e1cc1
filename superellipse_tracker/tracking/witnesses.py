"""What the beams testify of each track: that it violates free space, and that it has left its old place."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from superellipse_tracker.arrays import Array, group_sums, indices
from superellipse_tracker.scene.clues import SETTLING, Clues
from superellipse_tracker.scene.comparison import Comparison
from superellipse_tracker.scene.keys import RECENT
from superellipse_tracker.scene.views import SURE
from superellipse_tracker.tracking.sightings import Sighting, Sightings
from superellipse_tracker.tracking.state import NOBODY, Body

WITNESS_SHARE = 0.1  # of a track's columns, that make a full set of witnesses
FEWEST_WITNESSES, MOST_WITNESSES = 3, 10
STRAYING = 0.3  # share of its way by which an object may have left a straight course
ON_COURSE = 2 * RECENT  # s for which that holds
DUST = 12  # returns of a cloud; more than come together by chance
OUTSIDE = 0.5  # cluster gaps beyond its box, from which an old return is not the object itself


class Testimony(NamedTuple):
    """How nearly a track has a full set of witnesses, from 0 to 1."""

    any: float = 0.0
    sure: float = 0.0


class Departure(NamedTuple):
    went: Testimony = Testimony()
    remains: float = 0.0  # the share of its old returns that are still there


def violations(sightings: Sightings, comparison: Comparison, clues: Clues) -> dict[int, Testimony]:
    """It stands where beams passed. By row, for those with any witness."""
    told = [sighting for sighting in sightings.each if sighting.violations]
    if comparison.past is None or not told:
        return {}
    numbers = _numbers(told, sightings.owners)
    witnesses = indices((numbers >= 0) & (clues.violation > 0))
    numbers, key = numbers[witnesses], clues.key[witnesses]
    figures = [
        (s.track.body.velocity, speed_std(s.track.body, comparison), _known_from(s, comparison)) for s in told
    ]
    velocity, deviation, known_from = np.array(figures)[numbers].T
    then, speed = comparison.past.times[key], np.abs(velocity)
    elapsed = comparison.segments.time - then

    # Rain stands where beams passed too, but where it would have come from was free as well.
    behind = comparison.was_free(
        key, witnesses, velocity * elapsed, (deviation.real + STRAYING * speed) * elapsed
    )
    from_nowhere = (behind.sign > 0) & (elapsed < ON_COURSE) & (then >= known_from.real)
    # What appeared and has stood since is no news.
    stood = clues.stood[witnesses]
    stale = (stood > SETTLING) | (stood * speed > 2 * comparison.least_margin)
    signs = np.where(from_nowhere | stale, 0, clues.violation[witnesses])
    counts = group_sums(numbers, len(told), signs > 0, signs == SURE)
    return {s.row: _testimony(s.size, *own) for s, own in zip(told, counts)}


def departures(sightings: Sightings, comparison: Comparison) -> dict[int, Departure]:
    """Beams pass where it stood. By row, for those with enough speed to ask."""
    config, past = comparison.config, comparison.past
    asked = [s for s in sightings.each if 2 * s.track.body.speed > config.tracking.min_speed]
    if past is None or not asked:
        return {}
    (marks, keys, _), serials = past.marks, np.array([sighting.track.serial for sighting in asked])
    numbers = np.minimum(serials.searchsorted(marks.serial), len(asked) - 1)
    ours = indices(serials[numbers] == marks.serial)
    numbers, found = numbers[ours], comparison.is_free(ours)

    bodies = [sighting.track.body for sighting in asked]
    centre, axis, halves = np.array([(b.centre, b.axis, complex(*b.halves)) for b in bodies])[numbers].T
    offsets = (marks.point[ours] - centre) / axis
    outside = np.maximum(np.abs(offsets.real) - halves.real, np.abs(offsets.imag) - halves.imag)
    remains = (found.hits > 0) & (
        outside > np.maximum(found.margin, OUTSIDE * config.segmentation.cluster_gap)
    )
    count = len(past.recent)
    flags = np.ones(len(ours)), found.sign > 0, found.sign == SURE, remains
    counts = group_sums(numbers * count + keys[ours], len(asked) * count, *flags)
    return {s.row: _departure(counts[n * count : (n + 1) * count]) for n, s in enumerate(asked)}


def speed_std(body: Body, comparison: Comparison) -> float:
    """With the doubt about the sensor's own."""
    return (body.speed_variance + comparison.location.speed_std**2) ** 0.5 + 1e-9


def _numbers(chosen: list[Sighting], owners: Array) -> Array:
    """Which of the `chosen`, in rising rows, has each column."""
    numbers = np.full(owners.max() + 2, NOBODY)
    numbers[[sighting.row for sighting in chosen]] = range(len(chosen))
    return numbers[owners]


def _known_from(sighting: Sighting, comparison: Comparison) -> float:
    """Since when its course must have led through something. Before its birth it may have been faint."""
    return sighting.track.born if comparison.segments.planar or sighting.returns >= DUST else -np.inf


def _departure(by_key: list[list[float]]) -> Departure:
    """The best that its marks in any one key scan say."""
    any_sign = sure = gone = static = 0.0
    for size, free, surely_free, remaining in by_key:
        if free:
            testimony = _testimony(size, free, surely_free)
            any_sign, sure = max(any_sign, testimony.any), max(sure, testimony.sure)
        gone, static = gone + free, static + remaining
    return Departure(Testimony(any_sign, sure), static / (static + gone + FEWEST_WITNESSES))


def _testimony(size: float, any_sign: float, sure: float) -> Testimony:
    needed = min(max(WITNESS_SHARE * size, FEWEST_WITNESSES), MOST_WITNESSES)
    return Testimony(min(any_sign / needed, 1) ** 2, min(sure / needed, 1) ** 2)
