"""Locates each scan in the scene."""

from __future__ import annotations

import cmath
import math
from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from superellipse_tracker.arrays import Array, dot
from superellipse_tracker.config import Config
from superellipse_tracker.filters.base import A, B, axes, centres
from superellipse_tracker.pose import Lift, Motion, Pose, Twist
from superellipse_tracker.scan import Scan
from superellipse_tracker.scene.keys import Past
from superellipse_tracker.scene.locating import matching
from superellipse_tracker.scene.locating.ego import EgoFilter
from superellipse_tracker.scene.locating.lift import carried_on, fit_lift
from superellipse_tracker.scene.locating.matcher import Matcher
from superellipse_tracker.scene.locating.odometry import Odometry
from superellipse_tracker.scene.locating.slippage import Slippage
from superellipse_tracker.scene.surfels import Surfels
from superellipse_tracker.segmentation.segment import Segments

SWEEP = 0.05  # s; how far off a point's time may be where the scan gives none
PROVEN = 10  # matches, before which the lack of corrections says nothing


@dataclass(frozen=True)
class Location:
    pose: Pose  # of the scan's offsets from the sensor
    lift: Lift
    frame: Pose  # of the tracking frame
    twist: Twist  # of the sensor over the ground
    covariance: Array  # (3, 3) of x, y and yaw, against the scene around it
    speed_std: float  # m/s at which the pose may be slipping along what the scan does not fix
    slip: float  # m; the sum of that over time, so the doubt between two scans is its difference
    yaw_std: float  # rad of doubt about the returns' bearings
    smear: float  # rad by which its turn spreads an untimed sweep, to either side
    turned: float  # rad; the sum of all its turns, either way
    slippage: tuple[float, float] | None  # rad/s that de-skewing allowed for, and that this scan shows
    unfixed: bool  # whether neither odometry nor the scan tells the motion along some direction
    is_by_scans_alone: bool  # whether it moves by its scans, while its given pose stays

    def variance_at(self, place: complex) -> float:
        """What the doubt about this pose adds to a place in the scene, summed over x and y."""
        shift, turn = self._variances
        return shift + turn * abs(place - self.pose.origin) ** 2

    @cached_property
    def _variances(self) -> tuple[float, float]:
        x, y, yaw = self.covariance.diagonal().tolist()
        return x + y, yaw


class Locator:
    def __init__(self, config: Config) -> None:
        self.config, self._odometry, self._ego = config, Odometry(config), EgoFilter(config)
        self._time, self._told, self._slip = 0.0, Twist(), 0.0
        self._elapsed = self._turned = 0.0
        self._fixed, self._unfixed = 0.0, False  # how far the last match told the motion; see `Location`
        self._matches = 0
        self._matchers: dict[str, Matcher] = defaultdict(partial(Matcher, self._ego))
        self._slippages: dict[str, Slippage] = defaultdict(Slippage)

    @property
    def frame(self) -> Pose:
        return self._ego.frame.after(self._odometry.mend)

    def predict(self, scan: Scan, time: float, period: float) -> Motion | None:
        """None after too large a jump in TF."""
        told = self._odometry.follow(scan, time)
        if told is None:
            return None
        self._told, self._elapsed, self._time = told, time - self._time, time
        self._ego.predict(self._odometry.mend.apply(scan.sensor), told, self._elapsed)
        self._ego.is_vouched_for |= scan.odometry or self._ego.has_odometry
        velocity = self._ego.twist.velocity / self.frame.turn
        slippage = self._slippages[scan.source]
        untold = slippage.rate if self._ego.has_odometry else self._ego.twist.yaw_rate
        own = np.array([velocity.real, velocity.imag, 0, 0, 0, untold])
        twist = Twist(
            velocity + told.velocity / self._odometry.mend.turn, self._ego.twist.yaw_rate + told.yaw_rate
        )
        return Motion(twist, own if scan.twist is None else own + scan.twist, period)

    def expected_pose(self, scan: Scan) -> Pose:
        return self.frame.after(Pose(scan.sensor))

    @property
    def needs_a_match(self) -> bool:
        """Otherwise the pose that is expected will do until the next key scan."""
        return self._matches < PROVEN or not self._ego.is_borne_out

    def match(self, segments: Segments, surfels: Surfels, movers: Array, past: Past | None) -> None:
        """Corrects the pose by this scan. `movers` are the expected states of the tracks that move."""
        ego, scan, config = self._ego, segments.scan, self.config
        prior, matching_on = self.expected_pose(scan), config.sensor.scan_matching
        still = _clear_of(movers, surfels, prior, config.segmentation.cluster_gap)
        furthest = 1.5 * config.tracking.max_speed * max(abs(self._elapsed), 0.05)
        found = (
            self._matchers[scan.source].match(still, past, prior, furthest) if past and matching_on else None
        )
        self._fixed, self._matches = 0.0, self._matches + 1 if past else 0
        if found:
            skew = min(SWEEP * abs(self._told.velocity), config.sensor.drift / 2) * 3 * (1 - found.fit)
            information = ego.correct(found.slopes, found.readings, skew)
            self._fixed = 1 - 1 / (1 + _extremes(information[:2, :2])[0] * (config.sensor.drift / 2) ** 2)
            crawls = abs(ego.twist.velocity) + 5 * abs(ego.twist.yaw_rate) < config.sensor.drift / 4
            if not ego.has_odometry and crawls:
                ego.rest()
            if ego.has_odometry:
                heading = cmath.rect(1, scan.sensor_yaw) * self._odometry.mend.turn
                segments.sensor.offset.measure(segments.time, self._told.yaw_rate, heading, ego.frame.turn)
        self._unfixed = not ego.has_odometry and matching_on and not _fixes_the_plane(still)

    def locate(self, segments: Segments, past: Past | None) -> Location:
        ego, scan, config, fixed = self._ego, segments.scan, self.config, self._fixed
        if ego.rests and past and not self._fixed:
            ego.rest()
        pose, told = self.expected_pose(scan), self._told
        twist = Twist(told.velocity * ego.frame.turn + ego.twist.velocity, told.yaw_rate + ego.twist.yaw_rate)
        if ego.has_odometry:
            speed_std = (1 - fixed) * config.sensor.drift / 2
        else:
            speed_std = (1 - fixed) * math.sqrt(_extremes(ego.covariance[3:5, 3:5])[1]) * bool(past)
        self._slip += max(speed_std, min(SWEEP * abs(twist.velocity), config.sensor.drift / 2)) * max(
            self._elapsed, 0
        )
        self._turned += abs(twist.yaw_rate) * max(self._elapsed, 0)
        timed = scan.times is not None and config.sensor.use_point_times
        smear = twist.yaw_rate * (0.0 if timed else SWEEP)
        covariance = ego.covariance[:3, :3] * bool(past)
        yaw_std = float(np.sqrt(max(covariance[2, 2], 0)))
        lift = self._lift(segments, pose, past)
        return Location(
            pose=pose,
            lift=lift,
            frame=self.frame,
            twist=twist,
            covariance=covariance,
            speed_std=speed_std,
            slip=self._slip,
            yaw_std=yaw_std,
            smear=smear,
            turned=self._turned,
            slippage=self._slippage(segments, past is not None),
            unfixed=self._unfixed,
            is_by_scans_alone=not (ego.has_odometry or ego.rests),
        )

    def _slippage(self, segments: Segments, located: bool) -> tuple[float, float] | None:
        """None until two scans have been located with odometry."""
        name = segments.sensor.name
        if not (self._ego.has_odometry and self.config.sensor.scan_matching and segments.is_timed):
            self._slippages[name] = Slippage()
            return None
        slippage, deskewed = self._slippages[name], segments.sensor.order.reading != "none"
        allowed = slippage.rate
        middle = segments.delays.mean() if deskewed else 0.0
        slippage.measure(segments.time, self._ego.frame.turn, middle, located)
        return (allowed, slippage.rate) if slippage.is_measured else None

    def _lift(self, segments: Segments, pose: Pose, past: Past | None) -> Lift:
        height = float(segments.scan.sensor_pose[2, 3])
        if past is None or segments.planar:
            return Lift(height)
        lift = carried_on(past.keys[0], pose, height, past.keys[0].height)
        if segments.ground and self.config.sensor.scan_matching:
            return fit_lift(
                segments.ground, pose, lift, past.keys[0], self.config.segmentation.ground_clearance
            )
        return lift


def _clear_of(movers: Array, surfels: Surfels, pose: Pose, margin: float) -> Surfels:
    if not len(movers):
        return surfels
    body = (pose.apply(surfels.point) - centres(movers)[:, None]) / axes(movers)[:, None]
    on_one = (np.abs(body.real) < movers[:, A, None] + margin) & (
        np.abs(body.imag) < movers[:, B, None] + margin
    )
    return surfels[~on_one.any(0)]


def _extremes(spread: Array) -> tuple[float, float]:
    """The eigenvalues of a 2 x 2 covariance or information, the smaller first."""
    (xx, xy), (_, yy) = spread.tolist()
    middle, half = (xx + yy) / 2, math.hypot((xx - yy) / 2, xy)
    return max(middle - half, 0), max(middle + half, 0)


def _fixes_the_plane(surfels: Surfels) -> bool:
    across = 1j * matching.main_direction(surfels)
    return bool((np.abs(dot(surfels.normal, across)) > matching.GLANCING).any())
