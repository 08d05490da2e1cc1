"""Evidence that a track moves, and that it is an object. Speed alone is none: walls seem to slide.

Two stories of motion are weighed: it stood where it stands, or it came there at the track's velocity.
Each function gives the log of their likelihood ratio, or the share of it that holds, for each track.
"""

from __future__ import annotations

import numpy as np

from superellipse_tracker.arrays import Array, clipped, dot, group_means, indices
from superellipse_tracker.calibration.rig import Timing
from superellipse_tracker.config import Config
from superellipse_tracker.filters.base import HALVES, A, B, Estimates, Outlines, axes, centres, velocities
from superellipse_tracker.segmentation.segment import Segments
from superellipse_tracker.tracking.clues import SURE, UNSURE, Clues, Comparison
from superellipse_tracker.tracking.records import CERTAIN, UNLIKELY, Records

SURE_SIGN = 3.5  # log ratio of a full set of witnesses; the columns of one object err together
BOTH_ENDS = 0.9
WITNESSES = (3, 10)  # columns that make a full set: a tenth of the track's, within these
WITNESS_SHARE = 0.1
STRAYING = 0.3  # share of its way by which an object may have left a straight course
STANDING = 1.5  # log ratio of the densities of a speed of zero: for what stands, and for what moves
SPECULAR = 0.25  # rad; a glint is no wider
SIGHTING = 1.1  # log ratio of a scan that shows something solid and distinct: three make an object
BULGE = 4.0  # times `filter.roughness`
THIN = 0.15  # cluster gaps, as a standard deviation


def arrivals(comparison: Comparison, clues: Clues, owners: Array, velocity: Array, speed_std: Array) -> Array:
    """It stands where beams passed. Rain does too, but where it would have come from was free as well."""
    witnesses = indices((owners >= 0) & (clues.arrived > 0))
    if comparison.past is None or not len(witnesses):
        return np.zeros((2, len(velocity)))
    rows, key = owners[witnesses], clues.key[witnesses]
    elapsed = comparison.segments.time - comparison.past.times[key]
    doubt = (speed_std[rows] + STRAYING * np.abs(velocity[rows])) * elapsed
    from_nowhere = comparison.was_free(key, witnesses, velocity[rows] * elapsed, doubt) > 0
    sizes = np.bincount(owners + 1, minlength=len(velocity) + 1)[1:]
    return _testimony(rows, clues.arrived[witnesses] * ~from_nowhere, sizes)


def departures(
    comparison: Comparison, serials: Array, now: Estimates, asked: Array, gap: float
) -> tuple[Array, Array]:
    """Beams pass where it stood. Also gives the share of its old returns that are still there."""
    if comparison.past is None or not asked.any():
        return np.zeros((2, len(serials))), np.zeros(len(serials))
    marks, keys = comparison.past.marks
    rows = np.minimum(serials.searchsorted(marks.serial), len(serials) - 1)
    ours = indices((serials[rows] == marks.serial) & asked[rows])
    rows, (signs, hit_within) = rows[ours], comparison.is_free(ours)
    groups, count = keys[ours] * len(serials) + rows, len(comparison.past.keys) * len(serials)
    went = _testimony(groups, signs, np.bincount(groups, minlength=count)).reshape(2, -1, len(serials)).max(1)
    body = (marks.point[ours] - centres(now.mean)[rows]) * axes(now.mean).conj()[rows]
    outside = np.maximum(np.abs(body.real) - now.mean[rows, A], np.abs(body.imag) - now.mean[rows, B])
    remains = outside > np.maximum(hit_within, gap / 2)  # what is hit there is not the object itself
    stayed, gone = (np.bincount(rows, flags, len(serials)) for flags in (remains, signs > 0))
    return went, stayed / (stayed + gone + WITNESSES[0])


def speed_log_ratio(speed: Array, speed_std: Array, signs: Array) -> Array:
    """A speed that may well be zero speaks against motion. A clear one only bears out the beams' `signs`."""
    return np.minimum((speed / speed_std) ** 2 / 2 - STANDING, np.minimum(signs, STANDING))


def is_broadside(now: Estimates, longest: float) -> Array:
    """A very long object travels along its length. A tilting laser's line on the floor does not."""
    way = velocities(now.mean) * axes(now.mean).conj()
    along, across = np.where(now.mean[:, A] > now.mean[:, B], [way.real, way.imag], [way.imag, way.real])
    return (2 * now.mean[:, HALVES].max(1) > longest) & (np.abs(across) > STRAYING * np.abs(along))


def keeps_pace(velocity: Array, speed_std: Array, own: complex) -> Array:
    """Whether it goes its way about as fast as the sensor does."""
    speed = np.abs(velocity)
    return (np.abs(dot(own, velocity) / (speed + 1e-9) - speed) < 0.5 * abs(own) + 2 * speed_std) & (
        abs(own) > 0
    )


def is_patch(
    segments: Segments,
    clues: Clues,
    owners: Array,
    velocity: Array,
    keeps_pace: Array,
    odd: Array,
    gap: float,
) -> Array:
    """Whether it may be the patch that the beams happen to light of a rail, a table top or a pane.

    Such a patch keeps pace with the sensor along its surface, and has no end that faces that way. It may
    slide at any speed, so what is `odd` is tested too: like no usual object, beside a moving sensor.
    """
    along, count = velocity / (np.abs(velocity) + 1e-9), len(velocity)
    lit = indices(np.append(keeps_pace | odd, False)[owners] & ~clues.settled)
    if not len(lit):
        return np.zeros(count, bool)
    rows, columns = owners[lit], segments.columns[lit]
    middles = group_means(rows, columns.point, count)
    offsets = columns.point - middles[rows]
    skew, scatter = group_means(rows, offsets**2, count), group_means(rows, dot(offsets, offsets), count)
    line = np.exp(0.5j * np.angle(skew))
    narrow = (scatter - np.abs(skew) < 2 * (THIN * gap) ** 2) & (
        np.abs(dot(line * segments.pose.turn, along)) > 0.9
    )
    if segments.planar:
        return narrow & (
            odd | keeps_pace & (np.sqrt(12 * scatter) < SPECULAR * np.abs(dot(middles, 1j * line)))
        )
    rises = columns.middle - columns.base
    rises = rises - group_means(rows, rises, count)[rows]
    thickness = np.sqrt(group_means(rows, rises**2 + columns.spread**2 / 4, count))
    return (keeps_pace | odd) & (thickness < np.where(narrow, 3, 1) * THIN * gap)


def solidity(segments: Segments, owners: Array, count: int) -> Array:
    """From 0 for a swarm of specks to 1 for what most beams agree on."""
    returns = segments.columns.returns
    specks, all_ = (np.bincount(owners + 1, weights, count + 1)[1:] for weights in (segments.speck, returns))
    return clipped(1.5 - 2 * specks / np.maximum(all_, 1), 0, 1)


def signs_log_ratio(came: Array, went: Array, worth: Array) -> Array:
    """Each counts by what this sensor's signs are worth. Unsure signs at both ends make a sure one."""
    alone = (worth[UNSURE:, None, None] * np.array([came, went]).swapaxes(0, 1)).max(0).sum(0)
    return SURE_SIGN * np.maximum(alone, BOTH_ENDS * came[0] * went[0])


def _testimony(groups: Array, signs: Array, sizes: Array) -> Array:
    """(2, ...): how nearly each group has a full set of unsure or better signs, and of sure ones."""
    needed = clipped(WITNESS_SHARE * sizes, *WITNESSES)
    return np.minimum([np.bincount(groups, signs >= s, len(sizes)) / needed for s in (UNSURE, SURE)], 1) ** 2


def sighting_log_ratio(outlines: Outlines, solid: Array, known: Array, roughness: float) -> Array:
    """An object shows both its edges, a bulge, or the size of a class. The rest may be a wall.

    `known` is the probability that it has a class, which few clusters of scenery have by chance.
    """
    chord = outlines.points[:, -1:] - outlines.points[:, :1]
    across = dot(outlines.points - outlines.points[:, :1], 1j * chord / (np.abs(chord) + 1e-9))
    distinct = outlines.open_edges.all(1) | (across.max(1) - across.min(1) > BULGE * roughness)
    odds = (known + 0.01) / (1.01 - known)
    return np.maximum(SIGHTING * distinct, np.log(odds)) * solid - SIGHTING * (1 - solid)


def leap_log_ratio(now: Estimates, max_speed: float) -> Array:
    """For tracks found outside their gates. One that has run off finds some cluster wherever it looks."""
    return SIGHTING * (1 - (np.abs(velocities(now.mean)) / max_speed) ** 2)


def absence_log_ratio(
    records: Records, now: Estimates, comparison: Comparison, timing: Timing, config: Config
) -> Array:
    """Certainty is spent in `tracking.coast_time` in open view, and in `tracking.hidden_time` out of it."""
    segments, ratio = comparison.segments, np.zeros(len(records))
    missing = indices(segments.time - records.last_seen > 0.99 * timing.cycle)  # and unseen by other sensors
    if len(missing):
        mean, settings = now.mean[missing], config.tracking
        sight = comparison.present.sight(0, centres(mean), records.level[missing], config.sensor.drift)
        hidden = (sight.seen_to < sight.reach - mean[:, HALVES].max(1)) & (
            sight.reach < config.sensor.max_range
        )
        lifetime = np.where(hidden, max(settings.hidden_time, settings.coast_time), settings.coast_time)
        ratio[missing] = -(CERTAIN - UNLIKELY) * timing.elapsed / lifetime
    return ratio
