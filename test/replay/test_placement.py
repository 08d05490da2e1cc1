"""Whether frames with poses lie about the sensor, or are placed already."""

from dataclasses import replace

import frame_builders as build
import numpy as np
import pytest

from superellipse_tracker import InputError
from superellipse_tracker.arrays import transformed
from superellipse_tracker.io.bags.bag import Bag
from superellipse_tracker.io.frames.placement import placement_of
from superellipse_tracker.io.frames.timeline import FrameOptions
from superellipse_tracker.io.typestore import deserialize
from superellipse_tracker.sensors.cloud import decode_cloud
from superellipse_tracker.sensors.rotations import from_euler, matrix, pose_of
from superellipse_tracker.tools.simulation.lidar import sweeps
from superellipse_tracker.tools.simulation.scenes import ROBOT_LASER, car
from superellipse_tracker.tools.simulation.things import block
from superellipse_tracker.tools.simulation.world import Scene, driving, standing, wall

CORNERS = [-6 - 4j, 7 - 4j, 7 + 5j, -6 + 5j]
ROOM = [*map(wall, CORNERS, np.roll(CORNERS, 1)), block(3 + 2j, 1, 0.6, 1.2)]
LOW = replace(build.SCENE.lidar, height=0.8, beam_step=1.0)
SCENES = {
    "a stroll in a room": Scene(ROOM, 2, driving(0j, 0.4, [(2, 0.5)]), LOW),
    "a turn on the spot": Scene(ROOM, 1, driving(0j, 0, [(2, 0, 0.5)]), LOW),
    "a laser in a room": Scene(ROOM, 2, driving(1 + 1j, 2, [(2, 0.4, 0.2)]), ROBOT_LASER),
    "a street": build.SCENE,
    "abreast of a car in the open": Scene(
        [car(driving(4j, 0, [(3, 25)]))], 2, driving(0j, 0, [(3, 25)]), LOW
    ),
    "standing in a room": Scene(ROOM, 0.3, standing(1 - 1j, 2), LOW),
    "a laser that stands": Scene(ROOM, 0.3, standing(1 - 1j, 2), ROBOT_LASER),
    "standing far from the origin": Scene([car(standing(500 + 5j))], 0.3, standing(500 + 0j), LOW),
}


def recorded(scene):
    cast = list(sweeps(scene))
    hits = [np.isfinite(sweep.ranges) for sweep in cast]
    return np.array([s.pose for s in cast]), [
        s.points(np.where(h, s.ranges, 0))[h] for s, h in zip(cast, hits)
    ]


@pytest.mark.parametrize("name", SCENES)
def test_the_reading_is_the_right_one(name):
    poses, clouds = recorded(SCENES[name])
    assert placement_of(poses, clouds.__getitem__)[0] == "sensor"
    assert placement_of(poses, list(map(transformed, clouds, poses)).__getitem__)[0] == "world"


def test_rings_on_a_bare_field_do_not_pass_for_a_scene_that_agrees():
    poses, clouds = recorded(Scene([], 1, driving(0j, 0, [(2, 1)]), LOW))
    assert placement_of(poses, clouds.__getitem__)[0] == "sensor"


def test_a_mere_heading_goes_by_custom_in_a_file_and_is_open_in_a_viewpoint():
    poses, clouds = (
        np.array([matrix(from_euler(0, 0, 0, 1, 0, 0))] * 2),
        recorded(SCENES["standing in a room"])[1],
    )
    assert placement_of(poses, clouds.__getitem__)[0] == "sensor"
    with pytest.raises(InputError, match="--points sensor"):
        placement_of(poses, clouds.__getitem__, are_viewpoints=True)


def test_poses_that_lead_the_other_way_are_refused():
    poses, clouds = recorded(SCENES["a stroll in a room"])
    with pytest.raises(InputError, match="from the world to the sensor"):
        placement_of(np.linalg.inv(poses), clouds.__getitem__)


def write(folder, poses, clouds, placed, poses_in):
    for index, (pose, points) in enumerate(zip(poses, clouds)):
        (x, y, z, *axis, w), path = pose_of(pose), folder / f"{index}.pcd"
        stored = np.column_stack([transformed(points[:, :3], pose if placed else np.eye(4)), points[:, 3]])
        build.pcd(path, stored.astype("<f4"))
        if poses_in == "VIEWPOINT":
            line = " ".join(map(str, [x, y, z, w, *axis]))
            path.write_bytes(path.read_bytes().replace(b"0 0 0 1 0 0 0", line.encode()))
    np.savetxt(folder / "path.txt", [pose[:3].ravel() for pose in poses])
    return FrameOptions(poses=None if poses_in == "VIEWPOINT" else folder / "path.txt")


def last_cloud(folder, options):
    said = []
    with Bag(folder, lambda *_: None, options, said.append) as bag:
        *_, record = bag.records({"/points"})
        return decode_cloud(deserialize(record)).points, "\n".join(said)


@pytest.mark.parametrize("poses_in", ["VIEWPOINT", "a file"])
@pytest.mark.parametrize("placed", [False, True])
@pytest.mark.parametrize("start", [(0, 0, 0, 0), (2, -1, 0, 2.0), (200, 0, 0, 0)])
def test_frames_come_about_the_sensor_and_the_log_says_how_they_lay(tmp_path, poses_in, placed, start):
    poses = [matrix(from_euler(*start, 0, 0)) @ sweep.pose for sweep, _ in build.drive()]
    points, said = last_cloud(
        tmp_path, write(tmp_path, poses, [c for _, c in build.drive()], placed, poses_in)
    )
    np.testing.assert_allclose(points, build.drive()[-1][1][:, :3], atol=1e-4)
    assert f"points: {'placed in the world already' if placed else 'about the sensor'}, since" in said


@pytest.mark.parametrize("placed", [False, True])
def test_a_sensor_that_stands_near_the_origin_and_has_no_rings_needs_to_be_told(tmp_path, placed):
    cloud = np.random.default_rng(0).uniform(-9, 9, (3000, 4))
    options = write(tmp_path, [matrix(from_euler(1, 2, 0.5, 1, 0, 0))] * 2, [cloud] * 2, placed, "VIEWPOINT")
    with pytest.raises(InputError, match="--points sensor .* --points world"):
        last_cloud(tmp_path, options)
    points, _ = last_cloud(tmp_path, options._replace(points="world" if placed else "sensor"))
    np.testing.assert_allclose(points, cloud[:, :3], atol=1e-4)


def test_placed_points_need_poses(cli, tmp_path):
    assert "needs the sensor's poses" in cli("track", build.frames(tmp_path / "in"), "--points", "world").err


def test_frames_that_cannot_be_read_are_the_cause(cli, tmp_path):
    folder = build.frames(tmp_path / "in", lambda path, _: path.write_text("junk"), "{index}.pcd")
    assert "no PCD header" in cli("track", folder, "--poses", build.kitti_poses(tmp_path / "path.txt")).err
