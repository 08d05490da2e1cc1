"""What Nav2, slam_toolbox and Autoware are given."""

from dataclasses import replace

import numpy as np
import pytest
import yaml
from helpers import ROOT, plain, track

from superellipse_tracker.ros.messages import foreign
from superellipse_tracker.ros.messages.cost_grid import cost_grid
from superellipse_tracker.tools.simulation.scenes import ROBOT_LASER, person
from superellipse_tracker.tools.simulation.world import Scene, driving

STACKS = ROOT / "config" / "stacks"


@pytest.fixture(scope="module")
def walker():
    """At x = 2.1, walking straight at the sensor at 1 m/s."""
    scene = Scene([person(driving(3 + 0j, np.pi, [(1, 1)]))], 1, lidar=ROBOT_LASER, preset="indoor")
    return track(scene)[0][-1][0]


def costs_at(grid, *places):
    origin, cells = grid.info.origin.position, grid.data.reshape(grid.info.height, grid.info.width)
    places = (np.array(places) - complex(origin.x, origin.y)) / grid.info.resolution
    return cells[places.imag.astype(int), places.real.astype(int)].tolist()


@pytest.mark.parametrize("shift", [0, 691_000 + 5_334_000j])
def test_a_prediction_is_a_graded_cost_and_never_a_wall(walker, shift):
    walker = replace(walker, x=walker.x + shift.real, y=walker.y + shift.imag)
    grid = cost_grid(plain, [walker], None, shift, 2, 0.05)
    now, soon, late, aside, behind = costs_at(grid, *shift + np.array([2.1, 1.1, 0.1, 1 + 1j, 3]))
    assert 80 >= grid.data.max() == now > soon > late > 0
    assert aside == behind == grid.data.min() == 0


def test_an_empty_grid_covers_the_same_ground_around_the_sensor(walker):
    full, empty = (
        cost_grid(plain, [replace(walker, moving=on)], None, 0.7j, 2, 0.05) for on in (True, False)
    )
    assert (empty.info, empty.data.any()) == (full.info, False)
    assert costs_at(empty, -5.5 - 4.8j, 5.5 + 6.2j) == [0, 0]


def local_costmap(name):
    document = yaml.safe_load((STACKS / name).read_text())
    assert list(document) == ["local_costmap"]  # nothing that localises or brakes depends on the tracker
    settings = document["local_costmap"]["local_costmap"]["ros__parameters"]
    # After the sensors' layer, since the larger of a cost and unknown space is unknown space.
    assert settings["plugins"] == ["voxel_layer", "predicted_layer", "inflation_layer"]
    assert settings["trinary_costmap"] is False
    return settings, settings["predicted_layer"]


def test_nav2s_controller_never_waits_for_the_static_layer():
    settings, container = local_costmap("nav2.yaml")
    (inner,) = (container[name] for name in container["plugins"])
    assert (container["plugin"], container["combination_method"]) == (
        "nav2_costmap_2d::PluginContainerLayer",
        2,
    )
    assert (inner["plugin"], inner["map_topic"]) == ("nav2_costmap_2d::StaticLayer", "predicted_cost")
    assert settings["use_maximum"] is False  # the container starts as unknown space


def test_on_humble_the_layer_lowers_no_cost():
    settings, layer = local_costmap("nav2_humble.yaml")
    assert (layer["map_topic"], settings["use_maximum"]) == ("predicted_cost", True)


def test_the_slam_toolbox_file_suits_a_namespace_and_async_mode():
    settings = yaml.safe_load((STACKS / "slam_toolbox.yaml").read_text())["slam_toolbox"]["ros__parameters"]
    assert settings == {"scan_topic": "static/scan", "scan_queue_size": 1}


@pytest.mark.parametrize(
    ("name", "probabilities", "label", "shape"),
    [
        ("person", {"person": 0.4, "car": 0.6}, 7, foreign.CYLINDER),
        ("car", {"car": 0.4, "robot": 0.3, "unknown": 0.3}, 1, foreign.BOUNDING_BOX),
        ("robot", {"robot": 0.35, "person": 0.65}, 0, foreign.POLYGON),
    ],
)
def test_autowares_likeliest_label_is_that_of_the_shape(walker, name, probabilities, label, shape):
    sent = replace(walker, class_name=name, class_probabilities=probabilities)
    (found,) = foreign.tracked_objects(plain, [sent], None).objects
    assert (max(found.classification, key=lambda c: c.probability).label, found.shape.type) == (label, shape)
    assert sum(c.probability for c in found.classification) == pytest.approx(1)


def test_a_stationary_object_has_no_twist_for_autoware(walker):
    (found,) = foreign.tracked_objects(plain, [replace(walker, moving=False, vx=-13, yaw=0)], None).objects
    twist = found.kinematics.twist_with_covariance
    assert found.kinematics.is_stationary
    assert (twist.twist.linear.x, twist.twist.linear.y, twist.twist.angular.z) == (0, 0, 0)
    assert twist.covariance[0] == pytest.approx(13**2, rel=0.01)
