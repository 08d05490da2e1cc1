"""What drivers and recorders really write."""

import csv
import struct
from dataclasses import replace

import bag_builders as build
import numpy as np
import pytest
from helpers import shared
from rosbags.typesys import Stores, get_types_from_msg, get_typestore

from superellipse_tracker import InputError
from superellipse_tracker.io.bags.bag import Bag
from superellipse_tracker.io.typestore import make
from superellipse_tracker.ros.messages.common import header, pose, transform
from superellipse_tracker.ros.messages.livox import livox_cloud
from superellipse_tracker.ros.messages.static import without
from superellipse_tracker.scan import SECOND
from superellipse_tracker.sensors.cloud import _column, decode_cloud
from superellipse_tracker.sensors.rotations import from_euler
from superellipse_tracker.sensors.transforms import stamp_of
from superellipse_tracker.tools.simulation.lidar import EPOCH

POINT = "uint32 offset_time,float32 x,float32 y,float32 z,uint8 reflectivity,uint8 tag,uint8 line"
LIVOX = "std_msgs/Header header,uint64 timebase,uint32 point_num,uint8 id,uint8[3] rsvd,CustomPoint[] points"


def tracked(cli, path, *options):
    run = cli("track", path, *options, "--output", path.with_suffix(".csv"))
    assert run.code == 0, run.err
    return path.with_suffix(".csv").read_text(), run.err


def with_stamp(message, stamp):
    return replace(message, header=header(make, stamp, message.header.frame_id))


def test_zero_stamps_give_way_to_the_time_of_recording(cli, bag, tmp_path):
    entries = [(t, time, with_stamp(m, 0) if t == "/scan" else m) for t, time, m in build.drive()]
    rows, log = tracked(cli, build.mcap(tmp_path / "zero.mcap", entries))
    assert rows == tracked(cli, bag)[0]
    assert log.count("stamped zero") == 1


def test_a_clock_that_counts_from_zero_is_believed(cli, tmp_path):
    scans = [(t, time, with_stamp(m, time - EPOCH)) for t, time, m in build.drive() if t == "/scan"]
    rows, log = tracked(cli, build.mcap(tmp_path / "sim.mcap", scans))
    assert "stamped zero" not in log
    assert rows.splitlines()[-1].startswith("1.900000000,")


def as_odometry(entries, child="base_link", ahead=0.0):
    for topic, time, message in entries:
        if topic == "/tf":
            (link,) = message.transforms
            place = make(
                "geometry_msgs/PoseWithCovariance", pose=pose(make, link.transform.translation.x + ahead)
            )
            topic, message = (
                "/odom",
                make("nav_msgs/Odometry", header=link.header, child_frame_id=child, pose=place),
            )
        yield topic, time, message


@pytest.mark.parametrize(("child", "ahead"), [("base_link", 0), ("", 0), ("imu", 0.5)])
def test_an_odometry_topic_stands_in_for_tf(cli, bag, tmp_path, child, ahead):
    imu = make(
        "tf2_msgs/TFMessage", transforms=[transform(make, 0, "base_link", "imu", from_euler(0.5, *[0] * 5))]
    )
    path = build.mcap(
        tmp_path / "odom.mcap", [("/tf_static", EPOCH, imu), *as_odometry(build.drive(), child, ahead)]
    )
    rows, log = tracked(cli, path, "--output", tmp_path / "out.mcap")
    assert "using /odom" in log
    assert rows == tracked(cli, bag)[0] == tracked(cli, tmp_path / "out.mcap")[0]


def test_another_robots_odometry_is_not_used(cli, tmp_path):
    log = tracked(cli, build.mcap(tmp_path / "x.mcap", as_odometry(build.drive(), "r2/base_link")))[1]
    assert "nothing links 'lidar' to that" in log
    assert "using /odom" not in log


def test_a_robots_own_tf_overrules_the_global_one(cli, bag, tmp_path):
    def elsewhere(time):
        link = transform(make, time, "odom", "base_link", from_euler(50, 0, 0, 1, 0, 0))
        return "/tf", time - 1, make("tf2_msgs/TFMessage", transforms=[link])

    entries = [("/r1" + topic, time, message) for topic, time, message in build.drive()]
    entries += [elsewhere(time - 1) for topic, time, _ in entries[3:] if topic == "/r1/tf"]
    path = build.mcap(tmp_path / "two.mcap", sorted(entries, key=lambda entry: entry[1]))
    assert tracked(cli, path)[0] == tracked(cli, bag)[0]


def livox_bytes(points, frame, encoding, stamp=EPOCH):
    store = get_typestore(Stores.ROS2_JAZZY)
    for name, text in (("CustomPoint", POINT), ("CustomMsg", LIVOX)):
        store.register(get_types_from_msg(text.replace(",", "\n"), f"livox/msg/{name}"))
    items = [store.types["livox/msg/CustomPoint"](1_000_000 * i, *p, 9, 0, 1) for i, p in enumerate(points)]
    top, kind = header(make, stamp, frame), "livox/msg/CustomMsg"
    message = store.types[kind](top, stamp, len(items), 0, np.zeros(3, "u1"), items)
    data = store.serialize_cdr(message, kind, little_endian=encoding != "big")
    return bytes(store.cdr_to_ros1(data, kind) if encoding == "ros1" else data)


@pytest.mark.parametrize("encoding", ["cdr", "big", "ros1"])
@pytest.mark.parametrize("frame", ["", "lid", "livox", "livox_frame"])
@pytest.mark.parametrize("count", [0, 5])
def test_livox_points_and_their_times(encoding, frame, count):
    points = np.arange(1.0, 3 * count + 1).reshape(-1, 3)
    data, encoding = livox_bytes(points.tolist(), frame, encoding), encoding.replace("big", "cdr")
    message = livox_cloud(make, data, encoding)
    assert (stamp_of(message), message.header.frame_id) == (EPOCH, frame)
    np.testing.assert_array_equal(decode_cloud(message).points, points)
    if count:
        assert decode_cloud(message).times == pytest.approx(np.arange(count) / 1000)
        static = without(make, message, np.array([0]))
        others = {field.name: _column(static, field).tolist() for field in static.fields[4:]}
        assert others == {"intensity": [9] * 4, "tag": [0] * 4, "line": [1] * 4}
    with pytest.raises(InputError, match="Livox"):
        livox_cloud(make, data[:-9], encoding)


@pytest.mark.parametrize(
    ("package", "encoding"), [("livox_ros_driver", "ros1"), ("livox_ros_driver2", "cdr")]
)
def test_a_livox_bag_is_tracked_and_copied_as_clouds(cli, tmp_path, package, encoding):
    stamps = [EPOCH + k * SECOND // 10 for k in range(3)]
    raw = [
        ("/livox", f"{package}/msg/CustomMsg", t, livox_bytes([[5, 1, 0]] * 4, "l", encoding, t))
        for t in stamps
    ]
    run = cli("track", build.raw_mcap(tmp_path / "in.mcap", raw, encoding), "--output", tmp_path / "out.mcap")
    assert run.out.startswith("3 scans of /livox")
    assert cli("track", tmp_path / "out.mcap").out.count("3 scans of /livox") == 1


@pytest.mark.parametrize(
    ("kind", "remedy"),
    [
        ("pandar_msgs/msg/PandarScan", "Hesai's driver"),
        ("rslidar_msg/msg/RslidarPacket", "rslidar_sdk"),
    ],
)
def test_other_makes_raw_packets_are_named_with_the_remedy(cli, tmp_path, kind, remedy):
    run = cli("track", build.raw_mcap(tmp_path / "raw.mcap", [("/packets", kind, EPOCH, b"\0\1\0\0")]))
    assert (run.code, kind in run.err, remedy in run.err) == (2, True, True)


def test_a_bag_of_an_old_format_is_named(cli, tmp_path):
    (tmp_path / "old.bag").write_bytes(b"#ROSRECORD V1.2\n" + bytes(50))
    assert "a ROS 1 bag of format 1.2" in cli("track", tmp_path / "old.bag").err


def test_an_index_record_of_the_wrong_length_costs_no_scan(cli, bag, tmp_path):
    path = build.ros1(tmp_path / "old.bag", build.drive())
    data = bytearray(path.read_bytes())
    start = data.index(b"op=\x04") - 8
    struct.pack_into("<I", data, start + 4 + struct.unpack_from("<I", data, start)[0], 5000)
    path.write_bytes(data)
    assert tracked(cli, path)[0] == tracked(cli, bag)[0]


def test_the_old_recorders_bag_is_read_whole():
    with Bag(shared("formats", "old_recorder.bag"), lambda *_: None) as bag:
        assert sum(1 for _ in bag.records({topic.name for topic in bag.counts})) == 360


SAVED = {
    "decimal commas": lambda text: text.replace(",", ";").replace(".", ",").encode(),
    "quoted decimal commas": lambda text: "\n".join(
        ",".join(f'"{cell.replace(".", ",")}"' for cell in row) for row in csv.reader(text.splitlines())
    ).encode(),
    "sep line": lambda text: ("sep=;\r\n" + text.replace(",", ";")).encode("utf-8-sig"),
    "titles in a code page": lambda text: ("Messfahrt Köln, Süd;;\n\n" + text).encode("cp1252"),
}


@pytest.mark.parametrize("form", SAVED)
def test_evaluate_reads_what_spreadsheets_save(cli, tmp_path, form):
    cli("simulate", "u_turn", tmp_path)
    rows = "stamp,id,x,y,yaw,vx,vy,length,width,exponent,moving\n"
    rows += "1700000000.1,1,-4.5,-10.0,0,2.25,0,5.0,3.0,5,1\n"
    (tmp_path / "saved.csv").write_bytes(SAVED[form](rows))
    figures = dict(
        line.split() for line in cli("evaluate", tmp_path, tmp_path / "saved.csv").out.splitlines()
    )
    assert (figures["position_rmse"], figures["velocity_rmse"]) == ("0.300", "0.250")
