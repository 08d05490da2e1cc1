"""Each track's log odds of moving and of being an object, and what follows from them."""

from __future__ import annotations

import numpy as np

from superellipse_tracker.arrays import Array, clipped, indices
from superellipse_tracker.calibration.rig import Timing
from superellipse_tracker.classes import PERSON, UNKNOWN
from superellipse_tracker.config import Config
from superellipse_tracker.filters.base import HALVES, VX, VY, Estimates, X, Y, velocities
from superellipse_tracker.filters.sizes import FAVOURS_CLASS
from superellipse_tracker.locating.locator import Location
from superellipse_tracker.pose import Twist
from superellipse_tracker.tracking import evidence
from superellipse_tracker.tracking.clues import Clues, Comparison
from superellipse_tracker.tracking.records import CERTAIN, RECENT, UNLIKELY, Records

AGAIN = -1.5  # the least log odds that something which has moved does so again
ODD_MOVER = 2.5  # log odds against motion for what fits no class
NO_SIGN = -0.7  # log ratio of a scan that shows no sign of motion
INDEPENDENT = 0.1  # s; scans nearer together share part of their evidence
SURE_SPEED = 3.0  # standard deviations
HYSTERESIS = 0.7  # of `tracking.min_speed`
LOST = 2.0  # cluster gaps of doubt about a coasting track's place, at which it stops being `moving`
TRAVEL_TIME = 5.0  # s; reversing for longer than it drove turns an object's heading round


def motion_log_ratio(
    records: Records,
    now: Estimates,
    owners: Array,
    comparison: Comparison,
    clues: Clues,
    solid: Array,
    config: Config,
) -> Array:
    location = comparison.location
    segments, velocity, speed_std = comparison.segments, velocities(now.mean), _speed_std(now, location)
    came = evidence.arrivals(comparison, clues, owners, velocity, speed_std)
    asked = (np.abs(velocity) > config.tracking.min_speed / 2) & (records.last_seen == segments.time)
    gap = config.segmentation.cluster_gap
    went, stayed = evidence.departures(comparison, records.serial, now, asked, gap)
    paces = evidence.keeps_pace(velocity, speed_std, location.twist.velocity)
    if segments.ground:  # what slides along shows between the rings, so only sure signs count
        came[0], went[0] = np.where(paces, came[1], came[0]), np.where(paces, went[1], went[0])
    signs = evidence.signs_log_ratio(came, went, segments.sensor.strays.worth)
    if signs.any():
        odd = ~records.has_moved & (location.twist != Twist())
        odd &= (
            2 * now.mean[:, HALVES].max(1) > config.segmentation.max_length
            if segments.planar
            else now.classes[:, UNKNOWN] > 0.5
        )
        signs *= ~evidence.is_patch(
            segments, clues, owners, velocity, paces & (signs > 0), odd & (signs > 0), gap
        )
        signs *= ~evidence.is_broadside(now, 2 * config.segmentation.max_length)
        signs *= solid**2
    return (
        signs * (1 - stayed)
        - evidence.SURE_SIGN * stayed**2
        + NO_SIGN
        + evidence.speed_log_ratio(np.abs(velocity), speed_std + 1e-9, signs * (1 - stayed))
        * (records.hits > 1)
    )


def judge_motion(
    records: Records, now: Estimates, log_ratio: Array, location: Location, timing: Timing, config: Config
) -> None:
    """A track that is out of sight stays as it was, while its place is known."""
    period = timing.period
    seen, weight = records.last_seen == now.time, min(period / INDEPENDENT, 1) ** 0.5
    records.motion = clipped(
        records.motion + seen * weight * log_ratio, np.where(records.has_moved, AGAIN, UNLIKELY), CERTAIN
    )
    velocity, least = velocities(now.mean), config.tracking.min_speed
    speed, speed_std = np.abs(velocity), _speed_std(now, location)
    # The surer the beams, the less the speed has to prove.
    sigmas = SURE_SPEED * (1 - 0.6 * records.motion / CERTAIN) / (1 + records.has_moved)
    starts = (records.motion > 1 + ODD_MOVER * now.classes[:, UNKNOWN]) & (
        speed > np.maximum(least, sigmas * speed_std)
    )
    starts &= speed_std < np.maximum(0.15 * speed, (1 + records.motion) * least)
    sway = np.minimum(speed_std, 2 * least) * (records.kind == PERSON)  # of someone who stands
    stays = records.moving & (records.motion > -1) & (speed > np.maximum(HYSTERESIS * least, sway))
    placed = (
        now.covariance[:, X, X] + now.covariance[:, Y, Y] < 2 * (LOST * config.segmentation.cluster_gap) ** 2
    )
    records.moving = np.where(
        seen,
        starts | stays,
        records.moving
        & placed
        & (
            now.time - records.last_seen
            < np.maximum(records.last_seen - records.first_moved, 0) / 2 + 1.5 * timing.cycle
        ),
    ) & (records.hits > 2)

    records.top_speed = np.maximum(records.top_speed, records.moving * (speed - 2 * speed_std))
    youth = (4 / np.maximum(records.hits, 1)) ** 2  # a young velocity is no past
    forgetting = np.maximum(timing.elapsed / RECENT, youth)
    records.recent += np.minimum(forgetting, 1) * (velocity - records.recent)
    travel = records.travel * np.exp(-period / TRAVEL_TIME) + velocity * period
    records.travel = np.where(records.moving & seen, travel, records.travel)
    gone = np.abs(records.travel) > np.maximum(LOST * config.segmentation.cluster_gap, 0.4 * speed)
    records.first_moved = np.minimum(records.first_moved, np.where(gone, now.time, np.inf))


def judge_existence(records: Records, log_ratio: Array, last_id: int) -> int:
    """Gives the next ids to the tracks that have proved to be objects. Returns the last one."""
    records.existence = np.minimum(records.existence + log_ratio, CERTAIN)
    proved = records.moving & (log_ratio >= 0)  # whatever moves is one
    records.existence = np.where(proved, np.maximum(records.existence, records.motion), records.existence)
    fresh = indices((records.id == 0) & (records.existence > 0) & (records.hits > 1))
    records.id[fresh] = last_id + 1 + np.arange(len(fresh))
    return last_id + len(fresh)


def judge_class(records: Records, now: Estimates) -> None:
    loyal = now.classes * FAVOURS_CLASS[records.kind]
    records.kind = loyal.argmax(1)


def survivors(records: Records) -> Array:
    return records.existence > UNLIKELY - evidence.SIGHTING / 2


def _speed_std(now: Estimates, location: Location) -> Array:
    """Along the velocity, with the doubt about the sensor's own."""
    x, y = now.mean[:, VX], now.mean[:, VY]
    spread = (
        now.covariance[:, VX, VX] * x**2
        + 2 * now.covariance[:, VX, VY] * x * y
        + now.covariance[:, VY, VY] * y**2
    )
    return np.sqrt(np.maximum(spread, 0) / (x**2 + y**2 + 1e-12) + location.speed_std**2)
