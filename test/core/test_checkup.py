"""What is said about the input."""

import math
from dataclasses import replace

import numpy as np
import pytest
from helpers import cloud, laser, plain, structured

from superellipse_tracker import load_config
from superellipse_tracker.pipeline import Pipeline
from superellipse_tracker.ros.messages import sweeps as messages
from superellipse_tracker.sensors.placing import decode
from superellipse_tracker.sensors.rotations import from_euler
from superellipse_tracker.sensors.transforms import TransformTree
from superellipse_tracker.tools.simulation.lidar import sweeps
from superellipse_tracker.tools.simulation.world import Lidar, Scene, driving, wall

CORNERS = [-9 - 8j, 16 - 8j, 16 + 8j, -9 + 8j, -9 - 8j]
LIDAR = Lidar(period=0.25, beam_step=1, elevations=tuple(np.linspace(-25, 5, 16)), height=1.8)
SCENE = Scene(list(map(wall, CORNERS, CORNERS[1:])), 2.3, driving(0j, 0, [(3, 1)]), LIDAR)


def checked(scene=SCENE, edit=lambda points: points, odometry=SCENE, pitch=0.0, **parameters):
    warnings, tree = {}, TransformTree()
    pipeline = Pipeline(load_config().updated(parameters), tree, warnings.setdefault, lambda _: None)
    tree.add("base_link", "lidar", None, from_euler(0, 0, 1.8, 0, pitch, 0))
    for sweep in sweeps(scene):
        if odometry:
            pipeline.intake.add_transforms(
                messages.odometry(plain, odometry, sweep.time, sweep.stamp_ns), False
            )
        message = messages.lidar_message(plain, sweep, sweep.stamp_ns)
        if scene.lidar.elevations:
            message = cloud(structured(edit(decode(message).points)), stamp=sweep.stamp_ns)
        pipeline.intake.add_scan(message, 0)
        assert pipeline.next(math.inf)
    return pipeline.watches[""], list(warnings.values())


def test_a_sound_cloud_is_described_after_two_seconds_and_nothing_is_doubted():
    watch, warnings = checked()
    assert (warnings, watch.doubts) == ([], [])
    assert watch.latest.values() == {
        "scans": "3D, at 4.0 Hz",
        "returns": "5,760 a scan, 100% in range",
        "ground": "found in 100% of the scans; sensor height 1.81 m",
        "motion": "from odometry in 'odom', corrected by the scans; 0.89 m/s on average",
    }


def test_a_laser_without_odometry():
    watch, warnings = checked(replace(SCENE, lidar=replace(LIDAR, elevations=())), odometry=None)
    values = watch.latest.values()
    assert (warnings, values["scans"], "ground" in values) == ([], "planar, at 4.0 Hz", False)
    assert values["motion"].startswith("from the scans alone")


@pytest.mark.parametrize(
    ("given", "remedy"),
    [
        ({"edit": lambda points: 1000 * points}, "millimetres"),
        ({"edit": lambda points: 100 * points}, "centimetres"),
        ({"edit": lambda points: points / 1000}, "lower sensor.min_range"),
        ({"edit": lambda points: points[:0]}, "no returns"),
        ({"edit": lambda points: points[points[:, 2] > -1.5]}, "no ground"),
        ({"edit": lambda points: points + [0, 0, 1.8]}, "set sensor_frame"),
        ({"sensor.max_range": 2}, "raise sensor.max_range"),
        ({"pitch": 0.26}, "slopes by 15°"),
        ({"odometry": Scene([], 3)}, "at rest, but its scans move"),
        ({"scene": replace(SCENE, lidar=replace(LIDAR, period=0.5))}, "at 2.0 Hz"),
    ],
)
def test_what_is_implausible_is_one_warning_with_its_remedy(given, remedy):
    watch, (warning,) = checked(**given)
    assert (remedy in warning, watch.doubts) == (True, [warning])


def test_a_laser_in_millimetres_is_doubted_at_the_end_of_however_short_a_bag():
    warnings = {}
    pipeline = Pipeline(load_config(), TransformTree(), warnings.setdefault, lambda _: None)
    pipeline.intake.add_scan(laser([4000.0] * 360), 0)
    pipeline.next(math.inf)
    assert "  returns: 0 a scan" in pipeline.watches[""].finish(load_config())
    assert "in metres" in warnings["advice on the range"]
