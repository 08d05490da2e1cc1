"""Without an extra, the error says how to get it. The decoders' own tests are in test/packets."""

import importlib.util
import struct
import sys

import pytest
from bag_builders import raw_mcap
from helpers import ROOT

from superellipse_tracker.io.extras import PACKAGES

PCAP = struct.pack("<IHHiIII", 0xA1B2C3D4, 2, 4, 0, 0, 65535, 1)
MODULES = {"velodyne": "velodyne_decoder", "ouster": "ouster"}


@pytest.mark.parametrize("extra", MODULES)
@pytest.mark.parametrize("container", ["bag", "pcap"])
def test_the_error_gives_the_command(cli, tmp_path, extra, container):
    if importlib.util.find_spec(MODULES[extra]):
        pytest.skip(f"the extra {extra} is installed")
    path = tmp_path / f"raw.{container}"
    (tmp_path / "raw.json").write_text('{"beam_altitude_angles": []}')
    if container == "bag":
        kind = {"velodyne": "velodyne_msgs/msg/VelodyneScan", "ouster": "ouster_msgs/msg/PacketMsg"}[extra]
        raw_mcap(path, [("/lidar_packets", kind, 1, b"\0\1\0\0")])
    else:
        path.write_bytes(PCAP + (b"\xff\xee" + bytes(98)) * 12 * (extra == "velodyne"))
    run = cli("track", path)
    assert (run.code, f"pip install '{PACKAGES[extra]}'" in run.err, f"'.[{extra}]'" in run.err) == (
        2,
        True,
        True,
    )
    assert f"{extra} = {PACKAGES[extra]}\n" in (ROOT / "setup.cfg").read_text()


def test_an_rrd_without_rerun_is_refused_before_any_scan(cli, bag, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "rerun", None)
    run = cli("track", bag, "--output", tmp_path / "t.rrd")
    assert (run.code, "'.[rerun]'" in run.err, "tracking in" in run.err) == (2, True, False)
    assert f"rerun = {PACKAGES['rerun']}\n" in (ROOT / "setup.cfg").read_text()
    assert list(tmp_path.iterdir()) == [bag]


def test_a_capture_of_something_else(cli, tmp_path):
    (tmp_path / "raw.pcap").write_bytes(PCAP + bytes(2000))
    assert "metadata beside it as raw.json" in cli("track", tmp_path / "raw.pcap").err
