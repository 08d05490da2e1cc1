"""These need the replay's libraries, which are pip's and not rosdep's."""

import csv

import numpy as np
import pytest
from helpers import shared
from rclpy.serialization import deserialize_message
from rviz_rules import check_markers

from superellipse_tracker.cli import main
from superellipse_tracker.ros.factory import message_class

pytest.importorskip("rosbags", reason="rosbags comes from pip")
Bag = pytest.importorskip("superellipse_tracker.io.bags.bag", reason="mcap comes from pip").Bag


builders = pytest.importorskip("bag_builders", reason="zstandard comes from pip")
typestore = pytest.importorskip("superellipse_tracker.io.typestore")


def as_ros2(record):
    store = typestore.typestore("cdr")
    return store.deserialize_cdr(store.ros1_to_cdr(record.data, record.topic.kind), record.topic.kind)


def records(path, topics):
    """Read by the installed message types."""
    with Bag(path, pytest.fail) as bag:
        return [
            (r.topic.name, deserialize_message(r.data, message_class(r.topic.kind)))
            for r in bag.records(topics)
        ]


@pytest.mark.parametrize("source", ["simulated", "real", "real without TF"])
def test_the_live_node_gives_the_tracks_of_the_replay(peer, tmp_path, source):
    if source == "real":
        frame, mount = "map", ["--static-transform", "ego_pose", "laser", "-0.12", *"00000"]
        bag = shared("recordings", "scale_car_parallel", "scans.bag")
    elif source == "real without TF":
        frame, mount, bag = "laser", ["--param", "sensor.tf_wait=0"], tmp_path / "bare.mcap"
        with Bag(shared("recordings", "scale_car_parallel", "scans.bag"), pytest.fail) as whole:
            builders.mcap(bag, [("/scan", r.time, as_ros2(r)) for r in whole.records({"/scan"})])
    else:
        frame, mount, bag = "odom", [], tmp_path / "room"
        main(["simulate", "room", str(bag)])
    outputs = ["--output", str(tmp_path / "out.mcap"), "--output", str(tmp_path / "out.csv")]
    assert main(["track", str(bag), "--preset", "indoor", "--frame", frame, *mount, *outputs]) == 0
    recorded = records(tmp_path / "out.mcap", {"/scan", "/tf", "/tf_static", "/tracks", "/markers"})
    assert check_markers([message for topic, message in recorded if topic == "/markers"])

    peer.start(preset="indoor", frame=frame, **{"sensor.tf_wait": 5 * (frame != "laser")})
    replayed = []
    for topic, message in recorded:
        if topic == "/tracks":
            replayed.append(message)
            peer.until(lambda: len(peer.tracks) >= len(replayed))
        elif topic != "/markers":
            peer.send("scan" if topic == "/scan" else topic, message)

    def table(arrays):
        return [
            (t.id, t.pose.pose.position.x, t.twist.twist.linear.y, t.length, t.moving)
            for a in arrays
            for t in a.tracks
        ]

    rows = list(csv.DictReader((tmp_path / "out.csv").read_text().splitlines()))
    assert len(rows) > 400
    np.testing.assert_allclose(
        table(replayed),
        [[float(r[c]) for c in ("id", "x", "vy", "length", "moving")] for r in rows],
        atol=1e-6,
    )
    np.testing.assert_array_equal(table(peer.tracks), table(replayed))
