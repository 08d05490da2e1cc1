import yaml
from helpers import ROOT, track
from rviz_rules import check_markers

from superellipse_tracker import Config
from superellipse_tracker.messages.markers import Markers
from superellipse_tracker.messages.tracks import track_array
from superellipse_tracker.palette import GREY, colour_of
from superellipse_tracker.replay.typestore import make
from superellipse_tracker.result import Result
from superellipse_tracker.simulation.scenes import ROOF_LIDAR, car
from superellipse_tracker.simulation.world import Scene, driving, standing

# From RViz 2's plugins_description.xml and qos_profile_property.cpp.
PLUGINS = {"Grid", "LaserScan", "PointCloud2", "MarkerArray", "MoveCamera", "Select", "Measure", "Orbit"}
POLICIES = {"History Policy": "Keep Last", "Durability Policy": "Volatile"}


def test_the_layout_names_real_plugins_and_matches_each_topics_qos():
    manager = yaml.safe_load((ROOT / "config" / "tracker.rviz").read_text())["Visualization Manager"]
    items = [*manager["Displays"], *manager["Tools"], manager["Views"]["Current"]]
    assert {item["Class"] for item in items} == {f"rviz_default_plugins/{name}" for name in PLUGINS}
    topics = [display["Topic"] for display in manager["Displays"] if "Topic" in display]
    assert all(POLICIES.items() <= topic.items() for topic in topics)
    assert {topic["Value"]: topic["Reliability Policy"] for topic in topics} == {
        **dict.fromkeys(["scan", "points"], "Best Effort"),
        **dict.fromkeys(["markers", "debug_cloud"], "Reliable"),
    }
    assert all(display["Enabled"] for display in manager["Displays"])  # one cloud shows, whatever DDS loses


def test_markers_are_valid_steady_in_colour_and_end_with_their_tracks():
    history, _ = track(
        Scene([car(driving(8 + 4j, 0, [(1, 5)])), car(standing(15 - 4j))], 1, lidar=ROOF_LIDAR)
    )
    history.append([t for t in history[-1] if not t.moving])
    markers, results = Markers(make), [Result("odom", 1, tracks) for tracks in history]
    arrays = [markers.array(result.tracks, track_array(make, result), Config()) for result in results]
    still = {(name, 2) for name in ("contour", "label", "top")}
    assert check_markers(arrays[:-1]) == still | {
        (name, 1) for name in ("contour", "label", "top", "velocity", "path", "trail")
    }
    assert check_markers(arrays) == still
    colours = {(m.id, (m.color.r, m.color.g, m.color.b)) for array in arrays[5:] for m in array.markers[1:]}
    assert colours == {(1, colour_of(1)), (2, GREY)}
