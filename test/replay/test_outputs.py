import csv

import bag_builders as build
import numpy as np
import pytest
from matplotlib.axes import Axes
from mcap.reader import make_reader
from PIL import Image, ImageSequence
from rosbags.highlevel import AnyReader
from rviz_rules import OF_THE_SENSOR, check_markers

from superellipse_tracker.io.outputs.tables import seconds
from superellipse_tracker.palette import colour_of
from superellipse_tracker.tools.commands.simulate import write_recording
from superellipse_tracker.tools.simulation.world import Scene, wall


def test_the_csv(cli, bag, tmp_path):
    cli("track", bag, "--output", tmp_path / "t.csv")
    text = (tmp_path / "t.csv").read_text()
    assert text.startswith("stamp,id,x,y,yaw,vx,vy,yaw_rate,length,width,exponent,moving,")
    last = list(csv.DictReader(text.splitlines()))[-1]
    assert (last["stamp"], last["id"], last["moving"]) == ("1700000001.900000000", "1", "1")
    assert [float(last[name]) for name in ("x", "y", "yaw", "vx")] == pytest.approx([19.5, 5, 0, 5], abs=0.15)
    assert seconds(1_700_000_000_000_000_001) == "1700000000.000000001"


def test_the_pictures_show_the_track_in_its_colour(cli, bag, tmp_path):
    cli("track", bag, "--output", tmp_path / "t.png", "--output", tmp_path / "t.GIF")
    with Image.open(tmp_path / "t.png") as picture, Image.open(tmp_path / "t.GIF") as animation:
        frames = [np.array(frame.convert("RGB")) for frame in ImageSequence.Iterator(animation)]
        images = frames[0], frames[-1], np.array(picture.convert("RGB"))
    coloured = [(np.abs(image - 255 * np.array(colour_of(1))).max(-1) < 12).sum() > 50 for image in images]
    assert (len(frames), coloured) == (20, [False, True, True])


@pytest.mark.parametrize("writer", [build.mcap, build.ros1])
def test_the_mcap_stands_alone(cli, tmp_path, writer):
    source, output = writer(tmp_path / "in", list(build.drive(frame="/lidar"))[:-1]), tmp_path / "out.mcap"
    mount = ["--static-transform", "base_link", "lidar", 0, 0, 0.5, 0, 0, 0]
    cli("track", source, *mount, "--output", output, "--output", tmp_path / "first.csv")
    messages = {}
    with AnyReader([output]) as reader:  # by the embedded definitions alone
        for connection, _, data in reader.messages():
            messages.setdefault(connection.topic, []).append(reader.deserialize(data, connection.msgtype))
    counts = {topic: len(found) for topic, found in messages.items()}
    assert counts == {"/tf_static": 1} | dict.fromkeys(
        ("/tf", "/scan", "/static/scan", "/tracks", "/objects", "/markers", "/debug_cloud"), 20
    )
    assert messages["/scan"][0].header.frame_id == "lidar"
    (track,), (seen,) = messages["/tracks"][-1].tracks, messages["/objects"][-1].objects
    assert (seen.track.id, seen.class_name, len(seen.paths[0].poses)) == (track.id, "car", 8)
    assert (track.pose.pose.position.x, track.twist.twist.linear.x) == pytest.approx((19.5, 5), abs=0.15)
    assert np.flatnonzero(np.diag(track.twist.covariance.reshape(6, 6))).tolist() == [0, 1, 5]
    shown = check_markers(messages["/markers"])
    assert {key for key in shown if key[0] not in OF_THE_SENSOR} == {
        (name, 1) for name in ("contour", "label", "velocity", "trail", "path")
    }
    with output.open("rb") as file:
        channels = make_reader(file).get_summary().channels.values()
    assert [c.topic for c in channels if "durability: 1" in c.metadata["offered_qos_profiles"]] == [
        "/tf_static"
    ]
    cli("track", output, "--output", tmp_path / "second.csv")
    assert (tmp_path / "second.csv").read_text() == (tmp_path / "first.csv").read_text()


@pytest.mark.parametrize(("east", "size"), [(0, 4), (691_000, 8)])
def test_the_still_cloud_keeps_its_detail_in_a_utm_frame(cli, tmp_path, east, size):
    write_recording(Scene([wall(-10 + 5j, 10 + 6j)], 0.3), tmp_path)
    options = ["--frame", "map", "--static-transform", "map", "odom", east, 8 * east, *"0000"]
    cli("track", tmp_path / "bag.mcap", *options, "--output", tmp_path / "still.pcd")
    header, _, data = (tmp_path / "still.pcd").read_bytes().partition(b"DATA binary\n")
    assert f"SIZE {size} {size} {size}".encode() in header
    x, y, _ = (np.frombuffer(data, f"<f{size}").reshape(-1, 3) - [east, 8 * east, 0]).T
    assert np.abs(y - (5.45 + x / 20)).max() < 0.06


@pytest.mark.parametrize(("topics", "frame"), [({"/tf"}, "odom"), (set(), "base_link at the start")])
def test_a_picture_names_the_frame_that_it_is_drawn_in(cli, tmp_path, monkeypatch, topics, frame):
    titles = []
    monkeypatch.setattr(Axes, "set_title", lambda _, title, **__: titles.append(title))
    entries = [entry for entry in build.drive() if entry[0] in {"/scan", "/tf_static", *topics}]
    cli(
        "track",
        build.mcap(tmp_path / "in.mcap", entries),
        "--frame",
        "base_link",
        "--output",
        tmp_path / "t.png",
    )
    assert titles[1] == f"The whole run, in frame {frame}"
