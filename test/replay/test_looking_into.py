"""`--start` and `--end`, the debug cloud in files, and `read_scans`."""

import csv
import gc
import logging
import tempfile
from dataclasses import replace

import numpy as np
import pytest
import two_lasers
from bag_builders import SCENE, drive, mcap
from rerun.chunk import RrdReader
from rosbags.highlevel import AnyReader

from superellipse_tracker import Config, InputError, Label, Tracker, load_config, read_scans
from superellipse_tracker.io.typestore import make
from superellipse_tracker.ros.messages import sweeps as messages
from superellipse_tracker.ros.messages.common import header
from superellipse_tracker.scan import SECOND
from superellipse_tracker.sensors.cloud import _column
from superellipse_tracker.tools.simulation.lidar import EPOCH, sweeps
from superellipse_tracker.tools.simulation.scenes import ROOF_LIDAR, car
from superellipse_tracker.tools.simulation.world import Scene, driving

TENTH = SECOND // 10


def rows(path):
    return list(csv.DictReader(path.read_text().splitlines()))


def recorded(path):
    """By topic: when each message was recorded, and the message."""
    found = {}
    with AnyReader([path]) as reader:
        for connection, time, data in reader.messages():
            found.setdefault(connection.topic, []).append(
                (time, reader.deserialize(data, connection.msgtype))
            )
    return found


def columns(cloud):
    return {field.name: _column(cloud, field) for field in cloud.fields}


def stamps(path, **options):
    return [(scan.stamp_ns - EPOCH) / TENTH for scan in read_scans(path, **options)]


@pytest.fixture
def robot(tmp_path):
    scans = [(f"/{name}", EPOCH + round(t * SECOND), scan) for name, t, scan in two_lasers.scans(make)]
    return mcap(tmp_path / "robot.mcap", [("/tf_static", EPOCH, two_lasers.mounts(make)), *scans])


@pytest.mark.parametrize("offline", [[], ["--offline"]])
def test_a_window_has_its_scans_and_the_transforms_that_they_need(cli, bag, tmp_path, offline):
    outputs = ["--output", tmp_path / "t.csv", "--output", tmp_path / "t.mcap"]
    assert "11 scans" in cli("track", bag, "--start", 0.5, "--end", 1.5, *outputs, *offline).out
    last = rows(tmp_path / "t.csv")[-1]
    assert (last["stamp"], float(last["x"])) == ("1700000001.500000000", pytest.approx(17.5, abs=0.2))
    found = recorded(tmp_path / "t.mcap")
    assert [len(found[topic]) for topic in ("/scan", "/tracks", "/debug_cloud")] == [11] * 3
    assert min(time for entries in found.values() for time, _ in entries) == EPOCH + 5 * TENTH
    (seen,) = found["/tracks"][-1][1].tracks
    points = columns(found["/debug_cloud"][-1][1])
    assert set(points["label"]) == {seen.id}
    assert np.abs(points["x"] - seen.pose.pose.position.x).max() < 2.5


def test_an_end_changes_no_track_before_it(cli, bag, tmp_path):
    cli("track", bag, "--output", tmp_path / "all.csv")
    cli("track", bag, "--end", 1.2, "--output", tmp_path / "some.csv")
    assert rows(tmp_path / "some.csv") == [
        r for r in rows(tmp_path / "all.csv") if r["stamp"] < "1700000001.25"
    ]


def test_a_late_window_keeps_a_static_transform_from_the_beginning(cli, tmp_path):
    *entries, (topic, _, mount) = drive()
    early = (topic, EPOCH - 100 * SECOND, mount)
    cli(
        "track",
        mcap(tmp_path / "in.mcap", [early, *entries]),
        "--start",
        1,
        "--output",
        tmp_path / "out.mcap",
    )
    assert stamps(tmp_path / "out.mcap", frame="odom") == list(range(10, 20))


def test_seconds_go_by_the_stamps_and_on_through_a_loop(tmp_path):
    late = [(topic, time + 7 * SECOND + lap * 2 * SECOND, m) for lap in (0, 1) for topic, time, m in drive()]
    assert stamps(mcap(tmp_path / "looped.mcap", late), start=1.8, end=2.1) == [18, 19, 0, 1]


def test_one_wild_stamp_does_not_end_a_window(tmp_path):
    entries = list(drive())
    entries[6][2].header = header(make, EPOCH + 900 * SECOND, "lidar")
    assert stamps(mcap(tmp_path / "wild.mcap", entries), end=0.5) == [0, 1, 2, 4, 5]


@pytest.mark.parametrize(
    ("options", "said"),
    [
        (["--start", "-1"], "cannot be -1"),
        (["--end", "nan"], "cannot be nan"),
        (["--start", "2", "--end", "1"], "the end, 1 s, lies before the start, 2 s"),
        (["--start", "1700000000"], "lies after the last scan, at 1.9 s"),
        (["--start", "0.51", "--end", "0.52"], "no scan lies between"),
    ],
)
def test_a_bad_window_is_named(cli, bag, tmp_path, options, said):
    run = cli("track", bag, *options, "--output", tmp_path / "t.csv")
    assert (run.code, said in run.err, list(tmp_path.iterdir())) == (2, True, [bag])


def test_a_batch_tracks_again_for_another_window(cli, bag, tmp_path):
    runs = [
        cli("batch", bag, "--output-dir", tmp_path / "out", "--jobs", 1, "--end", end) for end in (1, 1.5)
    ]
    assert ("11 scans" in runs[0].out, "16 scans" in runs[1].out) == (True, True)


def test_a_trail_stays_behind_its_track_in_a_frame_that_overtakes_it(cli, tmp_path):
    scene = Scene([car(driving(14 + 4j, 0, [(3, 3)]))], 3, driving(0j, 0, [(3, 8)]))
    entries = [("/tf_static", EPOCH, messages.mount(make, scene.lidar, EPOCH))]
    for sweep in sweeps(scene):
        entries.append(("/tf", sweep.stamp_ns, messages.odometry(make, scene, sweep.time, sweep.stamp_ns)))
        entries.append(("/scan", sweep.stamp_ns, messages.lidar_message(make, sweep, sweep.stamp_ns)))
    cli(
        "track",
        mcap(tmp_path / "in.mcap", entries),
        "--frame",
        "base_link",
        "--output",
        tmp_path / "out.mcap",
    )
    (trail,) = (m for m in recorded(tmp_path / "out.mcap")["/markers"][-1][1].markers if m.ns == "trail")
    assert trail.header.frame_id == "base_link"
    assert 6 < trail.points[-1].x - trail.points[0].x < 9


def test_two_lasers_share_one_debug_cloud_and_each_is_marked(cli, robot, tmp_path):
    cli("track", robot, "--topic", "front,rear", "--output", tmp_path / "out.mcap")
    found = recorded(tmp_path / "out.mcap")
    assert [np.ptp(columns(cloud)["x"]) for _, cloud in found["/debug_cloud"][-3:]] == pytest.approx(
        [10] * 3, abs=0.3
    )
    darts = [m.pose.position.x for m in found["/markers"][-1][1].markers if m.ns == "sensor"]
    assert darts == pytest.approx([0.3, -0.3])


def logged(path):
    """By entity: its rows, as dictionaries."""
    found = {}
    for chunk in RrdReader(path).stream():
        found.setdefault(str(chunk.entity_path), []).extend(chunk.to_record_batch().to_pylist())
    return found


@pytest.mark.parametrize("offline", [[], ["--offline"]])
def test_the_rrd_holds_what_the_csv_does_on_the_recordings_timeline(cli, tmp_path, offline):
    scene = replace(SCENE, lidar=replace(ROOF_LIDAR, beam_step=0.6))
    entries = [("/tf_static", EPOCH, messages.mount(make, scene.lidar, EPOCH))]
    for sweep in sweeps(scene):
        odometry = messages.odometry(make, scene, sweep.time, sweep.stamp_ns)
        odometry.transforms[0].transform.translation.y += 5_430_000  # as in UTM
        entries.append(("/tf", sweep.stamp_ns, odometry))
        entries.append(("/points", sweep.stamp_ns, messages.lidar_message(make, sweep, sweep.stamp_ns)))
    outputs = ["--output", tmp_path / "t.rrd", "--output", tmp_path / "t.csv"]
    assert cli("track", mcap(tmp_path / "in.mcap", entries), "--start", 0.5, *outputs, *offline).code == 0
    found, row = logged(tmp_path / "t.rrd"), rows(tmp_path / "t.csv")[-1]
    last = {name.removeprefix("/world/"): entries[-1] for name, entries in found.items()}
    place = np.array([float(row["x"]), float(row["y"]) - 5_430_000])
    times = [entry["time"].total_seconds() for entry in found["/world/moving/contours"]]
    assert times == pytest.approx(np.arange(5, 20) / 10)
    assert last["moving/labels"]["Points3D:labels"] == [f"{row['id']} car: {float(row['vx']):.1f} m/s"]
    assert last["moving/velocities"]["Arrows3D:origins"][0][:2] == pytest.approx(place, abs=1e-3)
    assert last["moving/velocities"]["Arrows3D:vectors"][0][0] == pytest.approx(
        float(row["vx"]) / 2, abs=1e-3
    )
    assert np.mean(last["moving/contours"]["LineStrips3D:strips"][0][1:], 0)[:2] == pytest.approx(
        place, abs=1e-3
    )
    assert last["moving/trails"]["LineStrips3D:strips"][0][0][0] < place[0] - 4
    assert np.abs(np.array(last["points/points/tracked"]["Points3D:positions"])[:, :2] - place).max() < 2.5
    assert np.abs(np.array(last["points/points/ground"]["Points3D:positions"])[:, 2]).max() < 0.3
    reason = "its first returns" if offline else "came into view"
    assert [entry["TextLog:text"] for entry in found["/lifecycle"]] == [[f"{row['id']} starts: {reason}"]]
    assert last["follower"]["Transform3D:translation"][0] == pytest.approx([5.7, 0, 1.8], abs=1e-3)


def test_read_scans_gives_the_tracks_of_the_command_line(cli, bag, tmp_path):
    cli("track", bag, "--preset", "road", "--output", tmp_path / "t.csv")
    tracker = Tracker(load_config("road"))
    ours = [(t.id, t.x, t.vx, t.length) for scan in read_scans(str(bag)) for t in tracker.step(scan)]
    theirs = [[float(row[name]) for name in ("id", "x", "vx", "length")] for row in rows(tmp_path / "t.csv")]
    np.testing.assert_allclose(ours, theirs, atol=1e-6)
    assert Label.GROUND not in tracker.labels()


def test_read_scans_takes_the_options_of_track(robot, bag):
    scans = list(read_scans(robot, ["/front", "rear"], frame="base_link", start=1, end=1.2))
    assert [scan.source for scan in scans] == ["/front", "/rear", "/front", "/rear", "/front"]
    assert scans[1].sensor == pytest.approx(-0.3 + 0.02j)
    mount = ("base_link", "lidar", 1, 0, 2, 0, 0, 0)
    *_, last = read_scans(
        bag, "/scan", static_transforms=[mount], config=Config().updated({"frame": "base_link"})
    )
    assert (last.sensor_pose[:3, 3].tolist(), last.odometry) == (pytest.approx([1, 0, 2]), False)


def test_read_scans_reads_a_folder_of_frames(tmp_path, caplog):
    for index in range(5):
        points = np.random.default_rng(index).uniform(-9, 9, (300, 4))
        points.astype(np.float32).tofile(tmp_path / f"{index:06d}.bin")
    with caplog.at_level(logging.WARNING):
        assert [len(scan.points) for scan in read_scans(tmp_path, floats=4, end=0.2)] == [300] * 3
    assert "10 Hz" in caplog.text
    assert (
        np.diff([scan.stamp_ns for scan in read_scans(tmp_path, floats=4, rate=2)]).tolist()
        == [SECOND // 2] * 4
    )


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ({}, "several Lidar topics"),
        ({"topic": "front", "frame": "map"}, "no transform from 'front' to 'map'"),
        ({"topic": "front", "rate": 5}, "is for a folder of frames"),
        ({"topic": "front", "points": "placed"}, "sensor or world"),
        ({"topic": "front", "static_transforms": ("a", "b", 0, 0, 0, 0, 0, 0)}, "needs six numbers"),
    ],
)
def test_read_scans_fails_at_the_call(robot, options, said):
    with pytest.raises(InputError, match=said):
        read_scans(robot, **options)


@pytest.mark.parametrize("taken", [0, 1])
def test_read_scans_leaves_nothing_behind_when_it_is_dropped(bag, tmp_path, monkeypatch, taken):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    scans = read_scans(bag)
    assert len([next(scans) for _ in range(taken)]) < len(list(tmp_path.iterdir()))
    del scans
    gc.collect()
    assert list(tmp_path.iterdir()) == [bag]
