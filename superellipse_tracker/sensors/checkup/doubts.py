"""What is implausible in a sensor's findings, each with its remedy."""

from __future__ import annotations

import math
from collections.abc import Iterator

from superellipse_tracker.config import Config
from superellipse_tracker.sensors.checkup.findings import Findings

FEW_IN_RANGE = 0.25  # of the returns; most of any Lidar's are near it
LONGEST_REACH = 300.0  # m; no Lidar has half its returns further off
RATES = (2.5, 200.0)  # Hz. Slower, a walker goes its own width from scan to scan; no sweep is faster
LOWEST, HIGHEST = 0.03, 30.0  # m of a sensor above the ground
STEEPEST = math.radians(12)  # few streets or ramps are steeper
LONGEST_OFFSET = 0.03  # s; in a turn of 1 rad/s, that puts what is 5 m off wrong by 0.15 m
MOSTLY = 0.5  # of the scans


def doubts_about(found: Findings, config: Config) -> dict[str, str]:
    """By a short cause. Scans that show next to nothing say nothing of the ground or the motion."""
    unseen = dict(_about_range(found, config))
    return dict(_about_rate(found)) | (unseen or dict(_about_ground(found)) | dict(_about_motion(found)))


def _about_range(found: Findings, config: Config) -> Iterator[tuple[str, str]]:
    share, usual, settings = found.mean("in range"), found.mean("usual range"), config.sensor
    if not found.mean("returns"):
        remedy = "check that nothing covers the sensor, and that its ranges and range_max are in metres"
        yield "range", f"the scans hold no returns: {remedy}"
    if not share < FEW_IN_RANGE:
        return
    if usual > LONGEST_REACH:
        remedy = (
            "they seem to be in millimetres or centimetres, so have the driver give metres; or the cloud is "
            "given in a far-off frame, so set sensor_frame to the Lidar's"
        )
    elif usual > settings.min_range:
        remedy = (
            f"raise sensor.max_range from {settings.max_range:g} m, or check that the points are in metres"
        )
    else:
        remedy = (
            f"lower sensor.min_range from {settings.min_range:g} m, or check that nothing covers the sensor"
        )
    yield "range", f"{share:.0%} of the returns are in range, and most lie about {usual:,.1f} m off: {remedy}"


def _about_rate(found: Findings) -> Iterator[tuple[str, str]]:
    rate = 1 / found.mean("period")
    if rate < RATES[0]:
        yield "rate", f"at {rate:.1f} Hz, objects are found late and lost often: send scans at 5 Hz or more"
    elif rate > RATES[1]:
        yield "rate", f"the stamps say {rate:,.0f} Hz: check them, and have the driver send whole sweeps"


def _about_ground(found: Findings) -> Iterator[tuple[str, str]]:
    height, slope = found.mean("height"), found.mean("slope")
    if found.mean("ground") < MOSTLY:
        text = (
            "no ground is found in most scans: check that TF puts z up. If the ground is filtered out or out "
            "of view, all is well, and segmentation.remove_ground can be false"
        )
    elif height < LOWEST or height > HIGHEST:
        text = (
            f"the sensor seems to be {height:.2f} m above the ground: check that the points are in metres, "
            "and set sensor_frame if they are not given in the Lidar's frame"
        )
    elif slope > STEEPEST:
        text = (
            f"the ground slopes by {math.degrees(slope):.0f}°: if it is level, correct the sensor's pitch "
            "and roll in TF, or track in a frame whose z is up"
        )
    else:
        return
    yield "ground", text


def _about_motion(found: Findings) -> Iterator[tuple[str, str]]:
    if found.mean("overruled") > MOSTLY:
        text = (
            "odometry says that the sensor is at rest, but its scans move: going by those. Check the odometry"
        )
        yield "motion", text
    if abs(offset := found.mean("offset")) > LONGEST_OFFSET:
        when = f"{1e3 * abs(offset):.0f} ms {'after' if offset > 0 else 'before'}"
        text = (
            f"the scans seem to be taken {when} their stamps, by TF's clock, so objects swing aside in "
            "turns: correct the driver's time offset"
        )
        yield "stamps", text
