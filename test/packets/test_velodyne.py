"""A simulated VLP-16's packets, and a real one's."""

import csv
import struct
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from helpers import shared
from rosbags import rosbag1

from superellipse_tracker.io.bags.bag import Bag
from superellipse_tracker.io.bags.writer import BagWriter
from superellipse_tracker.io.typestore import make, typestore
from superellipse_tracker.ros.messages.common import header, time
from superellipse_tracker.sensors.kinds import VELODYNE_KIND
from superellipse_tracker.tools.simulation.lidar import sweeps
from superellipse_tracker.tools.simulation.scenes import ROOF_LIDAR, car
from superellipse_tracker.tools.simulation.world import Scene, driving, wall

pytest.importorskip("velodyne_decoder", reason="needs the extra velodyne")
dpkt = pytest.importorskip("dpkt")

ELEVATIONS = tuple(float(angle) for low in range(-15, 0, 2) for angle in (low, low + 16))  # in firing order
WALLS = [wall(-30 + 11j, 30 + 11j), wall(25 - 20j, 25 + 11j), wall(-20 - 20j, -20 + 11j)]
SCENE = Scene(
    [car(driving(4 + 5j, 0, [(2, 5)])), *WALLS],
    1.5,
    lidar=replace(ROOF_LIDAR, elevations=ELEVATIONS, beam_step=0.2),
)
PACKETS = 75  # of a turn, with 24 firings each


@cache
def turns():
    """Each a list of (stamp, packet). The sensor turns clockwise, and its clock began 7 s before."""
    found = []
    for sweep in sweeps(SCENE):
        azimuths = np.rint(-np.degrees(SCENE.lidar.bearings) * 100).astype(int) % 36000
        order, packets = azimuths.argsort(), []
        slant = np.nan_to_num(sweep.ranges / np.cos(np.radians(ELEVATIONS))[:, None], posinf=0)
        returns = np.zeros(slant.T.shape, [("range", "<u2"), ("intensity", "u1")])
        returns["range"], returns["intensity"] = np.rint(slant.T / 0.002) * (slant.T < 130), 42
        for number, firings in enumerate(order.reshape(PACKETS, 12, 2)):
            delay = number / PACKETS / 10
            blocks = (
                b"\xff\xee" + struct.pack("<H", azimuths[two[0]]) + returns[two].tobytes() for two in firings
            )
            ending = struct.pack("<IBB", round(1e6 * (7 + sweep.time + delay)), 0x37, 0x22)
            packets.append((sweep.stamp_ns + round(1e9 * delay), b"".join(blocks) + ending))
        found.append(packets)
    return found


def capture(path, link="ethernet", senders=(201,), source=turns):
    with path.open("wb") as file:
        library = dpkt.pcapng if path.suffix == ".pcapng" else dpkt.pcap
        writer, delays = (
            library.Writer(file, linktype={"ethernet": 1, "any": 113}[link]),
            np.random.default_rng(0),
        )
        for stamp, data in (packet for turn in source() for packet in turn):
            for sender, payload in [*((sender, data) for sender in senders), (senders[0], bytes(512))]:
                datagram = dpkt.udp.UDP(dport=2368, ulen=8 + len(payload), data=payload)
                packet = dpkt.ip.IP(src=bytes([192, 168, 1, sender]), p=17, data=datagram)
                frame = (
                    dpkt.ethernet.Ethernet(data=packet) if link == "ethernet" else bytes(16) + bytes(packet)
                )
                writer.writepkt(bytes(frame), stamp / 1e9 + delays.uniform(0, 0.001))
    return path


def bag(path):
    with path.open("wb") as file:
        writer = BagWriter(file)
        for turn in turns():
            packets = [
                make(
                    "velodyne_msgs/VelodynePacket",
                    stamp=time(make, stamp),
                    data=np.frombuffer(data, np.uint8),
                )
                for stamp, data in turn
            ]
            scan = make(
                "velodyne_msgs/VelodyneScan", header=header(make, turn[0][0], "velodyne"), packets=packets
            )
            writer.write("/velodyne_packets", turn[-1][0], scan)
        writer.finish()
    return path


def ros1_bag(path):
    with Bag(bag(path.with_suffix(".mcap")), pytest.fail) as source, rosbag1.Writer(path) as writer:
        topic = writer.add_connection("/velodyne_packets", VELODYNE_KIND, typestore=typestore("ros1"))
        for record in source.records({"/velodyne_packets"}):
            writer.write(topic, record.time, typestore("cdr").cdr_to_ros1(record.data, VELODYNE_KIND))
    return path


@pytest.mark.parametrize(
    ("name", "write", "options"),
    [
        ("raw.mcap", bag, []),
        ("raw.bag", ros1_bag, []),
        ("raw.pcap", capture, ["--offline"]),
        ("raw.pcapng", capture, []),
        ("raw.pcap", lambda path: capture(path, "any"), []),
    ],
)
def test_a_car_is_tracked_from_packets_into_every_output(cli, tmp_path, name, write, options):
    outputs = [
        part for suffix in ("csv", "mcap", "json", "pcd") for part in ("--output", tmp_path / f"out.{suffix}")
    ]
    run = cli("track", write(tmp_path / name), *options, *outputs, "--export", "openpcdet", tmp_path / "set")
    assert (run.out.split(" in ")[0], "warning" in run.err) == ("15 scans of /velodyne_packets", False)
    *_, last = (
        row for row in csv.DictReader((tmp_path / "out.csv").read_text().splitlines()) if row["moving"] == "1"
    )
    assert [float(last[name]) for name in ("x", "y", "vx", "vy")] == pytest.approx([10.6, 5, 5, 0], abs=0.4)
    assert float(last["stamp"]) == pytest.approx(turns()[-1][0][0] / 1e9, abs=0.005)
    assert set(np.load(tmp_path / "set/points/000003.npy")[:, 3]) == {42}
    assert cli("track", tmp_path / "out.mcap", "--output", tmp_path / "again.csv", *options).code == 0
    assert (tmp_path / "again.csv").read_text() == (tmp_path / "out.csv").read_text()


def test_two_sensors_in_one_capture_are_two_topics(cli, tmp_path):
    path = capture(tmp_path / "raw.pcap", senders=(201, 202))
    assert "/velodyne_192_168_1_201_2368/packets" in cli("track", path).err
    assert "15 scans" in cli("track", path, "--topic", "/velodyne_192_168_1_202_2368/packets").out


def test_a_capture_that_is_cut_off_is_read_as_far_as_it_is_whole(cli, tmp_path):
    path = capture(tmp_path / "raw.pcap")
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])
    assert "\n8 scans" in cli("track", path).out


def dual_turns():
    """A VLS-128's, 10 m away all round. Each of its four banks has two blocks, and four stay empty."""
    returns = struct.pack("<HB", 2500, 42) * 32
    for turn in range(3):
        packets = []
        for number in range(1800):
            delay, azimuth = round(1e6 * (turn + number / 1800) / 10), struct.pack("<H", 20 * number)
            blocks = b"".join(
                bytes([0xFF, bank]) + azimuth + returns for bank in b"\xee\xee\xdd\xdd\xcc\xcc\xbb\xbb"
            )
            packets.append(
                (10**18 + 1000 * delay, blocks + bytes(400) + struct.pack("<IBB", delay, 0x39, 0xA1))
            )
        yield packets


def test_a_vls_128_with_dual_returns(cli, tmp_path):
    path = capture(tmp_path / "raw.pcap", source=dual_turns)
    assert "3 scans" in cli("track", path, "--export", "semantickitti", tmp_path / "out").out
    points = np.fromfile(tmp_path / "out/velodyne/000001.bin", "<f4").reshape(-1, 4)
    assert len(points) == pytest.approx(128 * 1800, rel=0.01)
    assert np.linalg.norm(points[:, :3], axis=1) == pytest.approx(10, abs=0.1)


def test_batch_finds_captures(cli, tmp_path):
    capture(tmp_path / "raw.pcap")
    assert "raw.pcap: 15 scans" in cli("batch", tmp_path, "--output-dir", tmp_path / "out").out


def test_a_real_bag_without_definitions(cli):
    run = cli("track", shared("formats", "velodyne_packets.db3"))
    assert ("\n4 scans of /velodyne_packets" in run.out, "3D, at 10.0 Hz" in run.err) == (True, True)
