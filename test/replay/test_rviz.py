"""The layout, and what the markers look like in the view that it opens with."""

import itertools
from dataclasses import replace

import numpy as np
import pytest
import yaml
from helpers import ROOT, track
from rviz_rules import OF_THE_SENSOR, check_markers

from superellipse_tracker import load_config
from superellipse_tracker.io.typestore import make
from superellipse_tracker.palette import BACKDROP, GREY, HUES, LUMA, PITCH, glow_of
from superellipse_tracker.result import Result
from superellipse_tracker.ros.messages.markers import Markers
from superellipse_tracker.ros.messages.tracks import track_array
from superellipse_tracker.ros.view import View
from superellipse_tracker.scan import SECOND
from superellipse_tracker.tools.simulation.scenes import ROOF_LIDAR, car, room, street
from superellipse_tracker.tools.simulation.world import Scene, driving, standing

# From RViz 2's plugins_description.xml and qos_profile_property.cpp.
PLUGINS = {"LaserScan", "PointCloud2", "MarkerArray", "MoveCamera", "Select", "Measure", "Orbit"}
POLICIES = {"History Policy": "Keep Last", "Durability Policy": "Volatile"}
LENS, PANE = np.pi / 4, 800  # rad and pixels, from the view's bottom to its top


def layout(folder, view, reliable=False):
    view.write_layout(ROOT / "config" / "tracker.rviz", folder / "layout.rviz", reliable, planar=False)
    return yaml.safe_load((folder / "layout.rviz").read_text())["Visualization Manager"]


def arrays_of(history, preset="road"):
    markers, config = Markers(make), load_config(preset)
    results = [Result("odom", i * SECOND // 10, tracks, config=config) for i, tracks in enumerate(history)]
    return [markers.array(result, track_array(make, result)) for result in results]


def named(array, name):
    return [marker for marker in array.markers if marker.ns == name]


@pytest.mark.parametrize(("reliable", "policy"), [(False, "Best Effort"), (True, "Reliable")])
def test_the_layout_names_real_plugins_and_matches_each_topics_qos(tmp_path, reliable, policy):
    manager = layout(tmp_path, View("no: 1", "true", "road"), reliable)
    camera = manager["Views"]["Current"]
    items = [*manager["Displays"], *manager["Tools"], camera]
    assert {item["Class"] for item in items} == {f"rviz_default_plugins/{name}" for name in PLUGINS}
    topics = [display["Topic"] for display in manager["Displays"]]
    assert all(POLICIES.items() <= topic.items() for topic in topics)
    assert {topic["Value"]: topic["Reliability Policy"] for topic in topics} == {
        **dict.fromkeys(["scan", "points"], policy),
        **dict.fromkeys(["markers", "debug_cloud"], "Reliable"),
    }
    assert [d["Topic"]["Value"] for d in manager["Displays"] if d["Enabled"]] == ["markers", "debug_cloud"]
    assert (manager["Global Options"]["Fixed Frame"], camera["Target Frame"]) == ("no: 1", "true")
    assert (camera["Pitch"], camera["Yaw"]) == pytest.approx((PITCH, 1.5 * np.pi), abs=1e-3)


@pytest.mark.parametrize(("preset", "scene", "reach"), [("road", street, 35), ("indoor", room, 6)])
def test_the_view_is_wide_enough_and_its_labels_can_be_read(tmp_path, preset, scene, reach):
    distance = layout(tmp_path, View("odom", "lidar", preset))["Views"]["Current"]["Distance"]
    height = 2 * distance * np.tan(LENS / 2)
    assert height / 2 > reach
    history, _ = track(replace(scene(), duration=1.5))
    pixels = [marker.scale.z / height * PANE for marker in named(arrays_of(history, preset)[-1], "label")]
    assert 12 < min(pixels) < 18 < max(pixels) < 25


def test_labels_keep_off_arrows_and_each_other_and_seldom_move():
    def box(marker):
        place = marker.pose.position
        middle = np.array([place.x, place.y * np.sin(PITCH) + place.z * np.cos(PITCH)])
        return middle, marker.scale.z / 2 * np.array([0.42 * len(marker.text), 0.8])

    history, _ = track(street())
    crossings, leaps, last = 0, 0, {}
    for tracks, array in zip(history, arrays_of(history)):
        moving = {found.id for found in tracks if found.moving}
        every = {marker.id: box(marker) for marker in named(array, "label")}
        boxes = {key: every[key] for key in moving}
        for (key, (one, half)), (other, (place, size)) in itertools.product(boxes.items(), every.items()):
            crossings += key != other and (np.abs(one - place) < half + size).all()
        for arrow, (middle, half) in itertools.product(named(array, "velocity"), boxes.values()):
            ends = [[p.x, p.y * np.sin(PITCH) + p.z * np.cos(PITCH)] for p in arrow.points]
            crossings += (np.abs(np.linspace(*ends, 9) - middle) < half).all(1).any()
        leaps += sum(np.linalg.norm(boxes[key][0] - last[key][0]) > 2.5 for key in boxes.keys() & last)
        last = boxes
    assert crossings == 0
    assert leaps < len(history) / 4


def test_markers_are_valid_steady_in_colour_and_end_with_their_tracks():
    history, _ = track(
        Scene([car(driving(8 + 4j, 0, [(1, 5)])), car(standing(15 - 4j))], 1, lidar=ROOF_LIDAR)
    )
    arrays = arrays_of([*history, [t for t in history[-1] if not t.moving], []])
    sensor = check_markers(arrays)
    assert {name for name, _ in sensor} == set(OF_THE_SENSOR)
    parked, driving_id = (one.id for one in sorted(history[-1], key=lambda one: one.moving))
    still = sensor | {(name, parked) for name in ("contour", "label", "top")}
    assert check_markers(arrays[:-1]) == still
    assert check_markers(arrays[:-2]) == still | {
        (name, driving_id) for name in ("contour", "label", "top", "velocity", "path", "trail")
    }
    colours = {(m.id, (m.color.r, m.color.g, m.color.b)) for a in arrays[5:] for m in named(a, "contour")}
    assert colours == {(driving_id, glow_of(driving_id)), (parked, GREY)}


def test_every_colour_shows_on_the_background():
    assert min(np.dot(LUMA, glow_of(key)) for key in range(HUES)) > 5 * np.dot(LUMA, BACKDROP)
