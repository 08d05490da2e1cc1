"""A real OS1's packets, as a capture and in bags."""

import json
import shutil
import subprocess
import sys

import numpy as np
import pytest
from helpers import shared

from superellipse_tracker.io.bags.bag import Bag
from superellipse_tracker.io.bags.writer import BagWriter
from superellipse_tracker.io.typestore import make
from superellipse_tracker.ros.messages.common import transform

pytest.importorskip("ouster.sdk.core", reason="needs the extra ouster")


def sample(name):
    return shared("formats", "ouster_packets", name)


def bag(path, metadata=True, padding=b""):
    with Bag(sample("os1.pcap"), pytest.fail) as capture, path.open("wb") as file:
        writer, records = BagWriter(file), list(capture.records({"/ouster/lidar_packets"}))
        link = transform(make, 0, "base_link", "r1/os_sensor", [0, 0, 2, 0, 0, 0, 1])
        writer.write("/tf_static", records[0].time, make("tf2_msgs/TFMessage", transforms=[link]))
        if metadata:
            writer.write(
                "/r1/ouster/metadata",
                records[0].time,
                make("std_msgs/String", data=sample("os1.json").read_text()),
            )
        for record in records:
            for topic, data in (("lidar_packets", record.data + padding), ("imu_packets", bytes(48))):
                writer.write(
                    f"/r1/ouster/{topic}",
                    record.time,
                    make("ouster_sensor_msgs/PacketMsg", buf=np.frombuffer(data, np.uint8)),
                )
        writer.finish()
    return path


def exported(cli, path, folder):
    run = cli("track", path, "--export", "openpcdet", folder)
    assert (run.out[:7], "warning" in run.err) == ("3 scans", False)
    return run, np.load(folder / "points/000002.npy"), (folder / "times.txt").read_text()


def test_a_capture_gives_the_sdks_points_on_the_recorders_clock(cli, tmp_path):
    from ouster.sdk import core, pcap

    source = pcap.PcapFrameSetSource(str(sample("os1.pcap")), meta=[str(sample("os1.json"))])
    *_, (turn,) = source
    run, points, stamps = exported(cli, sample("os1.pcap"), tmp_path / "out")
    np.testing.assert_allclose(
        points[:, :3], core.XYZLut(source.sensor_info[0])(turn)[turn.field("RANGE") > 0], atol=1e-4
    )
    np.testing.assert_array_equal(points[:, 3], turn.field("REFLECTIVITY")[turn.field("RANGE") > 0])
    assert np.array(stamps.split(), float) - turn.packet_timestamp[0] / 1e9 == pytest.approx(
        [-0.2, -0.1, 0], abs=0.004
    )
    assert "ground: found in 100%" in run.err


@pytest.mark.parametrize(("metadata", "padding"), [(True, b""), (False, b"\0")])
def test_a_bag_gives_the_same_in_the_frame_that_tf_knows(cli, tmp_path, metadata, padding):
    path = bag(tmp_path / "raw.mcap", metadata, padding)
    if not metadata:
        assert "put it beside the bag as raw.json" in cli("track", path).err
        shutil.copy(sample("os1.json"), tmp_path / "raw.json")
    (run, *ours), (_, *theirs) = (
        exported(cli, path, tmp_path / "a"),
        exported(cli, sample("os1.pcap"), tmp_path / "b"),
    )
    np.testing.assert_equal(ours, theirs)
    assert "tracking in frame 'r1/os_sensor'" in run.err


@pytest.mark.parametrize("container", ["mcap", "pcap"])
def test_metadata_of_another_mode_or_none_at_all(cli, tmp_path, container):
    path, facts = tmp_path / f"raw.{container}", json.loads(sample("os1.json").read_text())
    bag(path, False) if container == "mcap" else shutil.copy(sample("os1.pcap"), path)
    facts["data_format"]["udp_profile_lidar"] = "LEGACY"
    for text, fault in ((json.dumps(facts), "mode"), ('{"beam_altitude_angles": ', "no valid metadata")):
        (tmp_path / "raw.json").write_text(text)
        run = cli("track", path)
        assert (run.code, fault in run.err) == (2, True)


@pytest.mark.parametrize("container", ["mcap", "pcap"])
@pytest.mark.parametrize("mark", "._")
def test_metadata_that_is_numbered_for_each_sensor(cli, tmp_path, container, mark):
    path, facts = tmp_path / f"x.{container}", json.loads(sample("os1.json").read_text())
    bag(path, False) if container == "mcap" else shutil.copy(sample("os1.pcap"), path)
    other = facts | {
        "prod_sn": "5",
        "udp_port_lidar": 7602,
        "udp_port_imu": 7603,
        "beam_altitude_angles": [0] * 128,
    }
    for number, content in enumerate([other, facts], start=1):
        (tmp_path / f"x{mark}{number}.json").write_text(json.dumps(content))
    topic = ["--topic", f"/ouster_{facts['prod_sn']}/lidar_packets"] * (container == "pcap")
    run = cli("track", path, *topic)
    assert ("\n3 scans" in run.out, "ground: found in 100%" in run.err) == (True, True)
    assert "it is an input" in cli("track", path, *topic, "--output", tmp_path / f"x{mark}1.json").err


def test_python_opens_no_socket():
    program = (
        "import sys; sys.addaudithook(lambda event, _: event.startswith('socket.') and print(event));"
        "from superellipse_tracker.cli import main; sys.exit(main())"
    )
    printed = subprocess.check_output([sys.executable, "-c", program, "track", sample("os1.pcap")], text=True)
    assert ("3 scans" in printed, "socket." in printed) == (True, False)
