"""ouster-sdk brings an older rosbags, with which bags must open and be written all the same."""

import pytest
from helpers import shared


@pytest.mark.parametrize("name", ["old_recorder.bag", "ouster_ros1_profile.mcap", "unaligned_cloud.cdr"])
def test_real_bags(cli, tmp_path, name):
    first = cli("track", shared("formats", name), "--output", tmp_path / "out.mcap")
    again = cli("track", tmp_path / "out.mcap", "--output", tmp_path / "out.csv")
    assert (first.code, again.out.split()[0]) == (0, first.out.split()[0])
