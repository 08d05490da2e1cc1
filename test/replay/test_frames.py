"""Folders of frames."""

import csv
from functools import partial

import frame_builders as build
import numpy as np
import pytest
from helpers import shared

from superellipse_tracker import InputError
from superellipse_tracker.arrays import transformed
from superellipse_tracker.replay.bags.bag import Bag
from superellipse_tracker.replay.frames.floats import floats_a_point
from superellipse_tracker.replay.frames.readers import read_frame
from superellipse_tracker.replay.frames.timeline import FrameOptions
from superellipse_tracker.replay.typestore import deserialize
from superellipse_tracker.sensing.cloud import decode_cloud
from superellipse_tracker.sensing.rotations import pose_of

WRITERS = [
    *((write, ".bin") for write in (build.kitti, build.nuscenes)),
    *((write, ".pcd") for write in (build.pcd, build.text_pcd, build.compressed_pcd)),
    *((write, ".ply") for write in (build.cloudcompare_ply, build.pcl_ply, build.text_ply)),
    (build.npy, ".npy"),
]
each_writer = pytest.mark.parametrize(
    ("write", "suffix"), WRITERS, ids=[write.__name__ for write, _ in WRITERS]
)
POINTS = build.drive()[0][1]


def last_mover(path):
    *_, row = (row for row in csv.DictReader(path.read_text().splitlines()) if row["moving"] == "1")
    return [float(row[name]) for name in ("x", "y", "vx", "vy")]


def check_the_car(path):
    place, velocity = build.BODIES[0].path(1.1)[0], build.BODIES[0].velocity(1.1)
    assert last_mover(path) == pytest.approx([place.real, place.imag, velocity.real, velocity.imag], abs=0.35)


@each_writer
def test_each_format_gives_its_points_in_order_with_their_intensity(tmp_path, write, suffix):
    write(path := tmp_path / f"0{suffix}", POINTS)
    columns = read_frame(path, floats_a_point([path]) if suffix == ".bin" else 0)
    np.testing.assert_array_equal(np.column_stack([columns[n] for n in (*"xyz", "intensity")]), POINTS)


@each_writer
@pytest.mark.parametrize("kept", [0, 7, 0.5])
def test_a_frame_that_is_cut_off_is_named(tmp_path, write, suffix, kept):
    write(path := tmp_path / f"0{suffix}", POINTS[:201])
    data = path.read_bytes()
    path.write_bytes(data[: kept if isinstance(kept, int) else len(data) // 2 | 1])
    with pytest.raises(InputError, match=f"cannot read {path}: "):
        read_frame(path, 4)


def test_pcls_own_samples():
    counts = {path.stem: len(read_frame(path, 0)["x"]) for path in shared("formats", "pcd").iterdir()}
    assert (
        counts["ascii"]
        == counts["binary"]
        == counts["binary_compressed"]
        == counts["ascii_with_underscore"]
        == 213
    )
    assert (counts["ascii_with_empty_points"], counts["binary_compressed_organized"]) == (0, 8)
    assert read_frame(shared("formats", "pcd", "ascii_multi_count.pcd"), 0)["intensity"][2] == pytest.approx(
        0.3
    )


@pytest.mark.parametrize("floats", [3, 4, 5, 6])
@pytest.mark.parametrize("shuffled", [False, True])
def test_the_floats_of_a_point_are_told_where_the_size_allows_any(tmp_path, floats, shuffled):
    table = np.column_stack([POINTS, np.arange(len(POINTS)) % 32, np.linspace(0, 0.1, len(POINTS))])[:6000]
    table = np.random.default_rng(0).permutation(table) if shuffled else table
    table[:, :floats].astype("<f4").tofile(tmp_path / "0.bin")
    assert floats_a_point([tmp_path / "0.bin"]) == floats


def test_where_they_cannot_be_told_it_asks(cli, tmp_path):
    for index in range(3):
        np.random.default_rng(index).uniform(-9, 9, 2000).astype("<f4").tofile(tmp_path / f"{index}.bin")
    asked, told = cli("track", tmp_path), cli("track", tmp_path, "--floats", 5)
    assert (asked.code, "--floats 4" in asked.err) == (2, True)
    assert (told.code, "returns: 400 a scan" in told.err) == (0, True)


@pytest.mark.parametrize("options", [[], ["--offline"]])
def test_frames_are_tracked_in_natural_order_with_their_poses(cli, tmp_path, options):
    poses, tracks = build.kitti_poses(tmp_path / "path.txt"), tmp_path / "tracks.csv"
    run = cli(
        "track", build.frames(tmp_path / "in"), "--rate", 10, "--poses", poses, "--output", tracks, *options
    )
    assert (run.out[:8], "warning" in run.err, "frame 'odom'" in run.err) == ("12 scans", False, True)
    check_the_car(tracks)


def test_kittis_poses_are_a_cameras(cli, tmp_path):
    mount = np.array([[0, -1, 0, 0], [0, 0, -1, -0.08], [1, 0, 0, -0.27], [0, 0, 0, 1]])
    build.frames(tmp_path / "00" / "velodyne", name="{index:06d}.bin")
    poses = build.kitti_poses(tmp_path / "00.txt", lambda pose: mount @ pose @ np.linalg.inv(mount))
    track = partial(cli, "track", tmp_path / "00", "--output", tmp_path / "tracks.csv", "--poses")
    assert "lead upwards" in track(poses).err
    (tmp_path / "00" / "calib.txt").write_text(f"P0: 1 2\nTr: {' '.join(map(str, mount[:3].ravel()))}\n")
    assert "a camera's: using Tr" in track(poses).err
    check_the_car(tmp_path / "tracks.csv")
    assert "a camera's" not in track(build.kitti_poses(tmp_path / "lidar.txt")).err
    check_the_car(tmp_path / "tracks.csv")


def clouds_of(path, **options):
    with Bag(path, lambda *_: None, FrameOptions(**options)) as bag:
        return [decode_cloud(deserialize(record)).points for record in bag.records({"/points"})]


@pytest.mark.parametrize("poses_in", ["VIEWPOINT", "a file"])
@pytest.mark.parametrize("placed", [False, True])
def test_frames_that_a_slam_tool_has_placed_in_its_map(tmp_path, poses_in, placed):
    def far_off(pose):
        return pose + 200 * np.eye(4, k=3)

    for index, (sweep, points) in enumerate(build.drive()):
        (x, y, z, *axis, w), path = pose_of(far_off(sweep.pose)), tmp_path / f"{index}.pcd"
        stored = (
            np.column_stack([transformed(points[:, :3], far_off(sweep.pose)), points[:, 3]])
            if placed
            else points
        )
        build.pcd(path, stored.astype("<f4"))
        if poses_in == "VIEWPOINT":
            path.write_bytes(
                path.read_bytes().replace(b"0 0 0 1 0 0 0", " ".join(map(str, [x, y, z, w, *axis])).encode())
            )
    poses = None if poses_in == "VIEWPOINT" else build.kitti_poses(tmp_path / "path.txt", far_off)
    np.testing.assert_allclose(clouds_of(tmp_path, poses=poses)[-1], build.drive()[-1][1][:, :3], atol=1e-4)


def test_each_broken_frame_is_skipped_and_named_and_the_others_keep_their_poses(cli, tmp_path):
    folder = build.frames(tmp_path / "in")
    (folder / "0.bin").write_bytes(b"")
    (folder / "4.bin").write_bytes((folder / "4.bin").read_bytes()[:1001])
    (folder / "7.bin").write_bytes(np.random.default_rng(0).bytes(16_000))
    run = cli(
        "track", folder, "--poses", build.tum_poses(tmp_path / "path.txt"), "--output", tmp_path / "t.csv"
    )
    assert (run.out[:7], "3 malformed" in run.out) == ("9 scans", True)
    assert [run.err.count(f"{folder / name}.bin:") for name in "047"] == [1, 1, 1]
    check_the_car(tmp_path / "t.csv")


def test_what_is_no_frame_is_left_out(cli, tmp_path):
    folder = build.frames(tmp_path / "in", build.pcd, "scan_{index}.pcd")
    build.pcd(folder / "GlobalMap.pcd", POINTS)
    (folder / "._scan_3.pcd").write_bytes(b"\0\5")
    run = cli("track", folder)
    assert ("12 scans" in run.out, "left out: GlobalMap.pcd" in run.err, "--rate" in run.err) == (True,) * 3
    assert "among the input's frames" in cli("track", folder, "--output", folder / "map.pcd").err
    for index in range(12):
        build.pcd(folder / f"rear_{index}.pcd", POINTS)
    assert "several series of frames" in cli("track", folder).err


@pytest.mark.parametrize("option", [["--rate", 10], ["--poses", "poses.txt"], ["--floats", 4]])
def test_a_bag_takes_no_option_for_frames(cli, bag, option):
    assert f"{option[0]} is for a folder of frames" in cli("track", bag, *option).err


@pytest.mark.parametrize("option", [["--rate", 0], ["--rate", "nan"], ["--floats", 2]])
def test_an_option_out_of_range(cli, tmp_path, option):
    assert f"{option[0]} must be from" in cli("track", build.frames(tmp_path / "in"), *option).err


def test_batch_finds_sequences_among_bags_and_gives_each_its_own_poses(cli, bag, tmp_path):
    for name in ("00", "01"):
        build.frames(tmp_path / "sequences" / name / "velodyne")
        build.kitti_poses(tmp_path / "sequences" / name / "poses.txt")
    out = tmp_path / "out"
    batch = partial(
        cli, "batch", tmp_path, "--output-dir", out, "--poses", "poses.txt", "--export", "openpcdet", "set"
    )
    assert [line[:4] for line in batch().out.splitlines()[:-1]] == ["done"] * 3
    (first,) = out.glob("00-*")
    check_the_car(first / "tracks.csv")
    assert len(list(first.glob("set/labels/*"))) == 12
    (tmp_path / "sequences" / "01" / "poses.txt").write_text("1 0 0 0 0 1 0 0 0 0 1 0\n")
    again = batch().out.splitlines()
    assert [line[:4] for line in again[:-1]] == ["skip", "skip", "fail"]
    assert "has 1 poses, but there are 12 frames" in again[2]


def test_of_two_pose_files_of_one_name_track_takes_the_one_typed_and_batch_the_sequences(
    cli, tmp_path, monkeypatch
):
    build.frames(tmp_path / "00" / "velodyne")
    build.kitti_poses(tmp_path / "00" / "poses.txt")
    (tmp_path / "poses.txt").write_text("1 0 0 0 0 1 0 0 0 0 1 0\n")
    monkeypatch.chdir(tmp_path)
    assert "has 1 poses, but there are 12 frames" in cli("track", "00", "--poses", "poses.txt").err
    assert cli("batch", "00", "--output-dir", "out", "--poses", "poses.txt").out.startswith("done")
    check_the_car(*tmp_path.glob("out/00-*/tracks.csv"))
