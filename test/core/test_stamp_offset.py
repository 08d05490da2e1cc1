"""A sensor's stamps against the clock of its odometry."""

from dataclasses import replace

import numpy as np
import pytest

from superellipse_tracker import Tracker, load_config
from superellipse_tracker.pose import Pose
from superellipse_tracker.sensors.checkup.doubts import doubts_about
from superellipse_tracker.sensors.checkup.findings import Findings, figures_of
from superellipse_tracker.tools.simulation.lidar import sweeps
from superellipse_tracker.tools.simulation.things import block
from superellipse_tracker.tools.simulation.world import Lidar, Scene, wall

CORNERS = [-4 - 3j, 9 - 3j, 9 + 4j, -4 + 4j]
ROOM = [*map(wall, CORNERS, np.roll(CORNERS, 1)), block(2 + 2.5j, 2, 0.6, 1), block(5 - 2j, 0.8, 0.8, 1)]


def weaving(time):
    return complex(0.4 * time), 0.4 * np.sin(2.2 * time)


def tracked(delay):
    """Odometry gives the poses of `delay` seconds before the scans."""
    tracker = Tracker(load_config("indoor"))
    for sweep in sweeps(Scene(ROOM, 10, weaving, Lidar(beam_step=1.0), preset="indoor")):
        true, told = (
            Pose(place, np.exp(1j * yaw)) for place, yaw in map(weaving, [sweep.time, sweep.time - delay])
        )
        scan, error = sweep.scan(), told.after(true.inverse).matrix
        points, misses = (ends @ error[:3, :3].T + error[:3, 3] for ends in (scan.points, scan.misses))
        tracker.step(replace(scan, points=points, misses=misses, sensor_pose=error @ scan.sensor_pose))
    found = Findings()
    found.add(figures_of(tracker.outcome, 0.1, tracker.config), "")
    return tracker.outcome.segments.sensor.offset.seconds, doubts_about(found, tracker.config)


@pytest.mark.parametrize(("delay", "word"), [(0.06, "ms after"), (-0.06, "ms before")])
def test_an_offset_is_measured_and_the_user_is_told(delay, word):
    offset, doubts = tracked(delay)
    assert offset == pytest.approx(delay, rel=0.3)
    assert word in doubts["stamps"]


def test_true_stamps_raise_no_doubt():
    offset, doubts = tracked(0)
    assert abs(offset or 0) < 0.005 and not doubts
