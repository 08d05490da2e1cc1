"""Folders of frames."""

import csv
import tracemalloc
from functools import partial

import frame_builders as build
import numpy as np
import pytest
from helpers import shared

from superellipse_tracker import InputError
from superellipse_tracker.io.frames.bare import Layout, layout_of
from superellipse_tracker.io.frames.readers import read_frame
from superellipse_tracker.sensors.rotations import from_euler, matrix

WRITERS = [
    *((write, ".bin") for write in (build.kitti, build.nuscenes, build.doubles, build.packed)),
    *((write, ".pcd") for write in (build.pcd, build.text_pcd, build.compressed_pcd)),
    *((write, ".ply") for write in (build.cloudcompare_ply, build.pcl_ply, build.text_ply)),
    *((write, ".npy") for write in (build.npy, build.transposed_npy, build.organised_npy)),
]
each_writer = pytest.mark.parametrize(
    ("write", "suffix"), WRITERS, ids=[write.__name__ for write, _ in WRITERS]
)
POINTS = build.drive()[0][1]
FEW = POINTS[:99].round()  # so that they can be compressed


def last_mover(path):
    *_, row = (row for row in csv.DictReader(path.read_text().splitlines()) if row["moving"] == "1")
    return [float(row[name]) for name in ("x", "y", "vx", "vy")]


def check_the_car(path):
    place, velocity = build.BODIES[0].path(1.1)[0], build.BODIES[0].velocity(1.1)
    assert last_mover(path) == pytest.approx([place.real, place.imag, velocity.real, velocity.imag], abs=0.35)


@each_writer
def test_each_format_gives_its_points_in_order_with_their_intensity(tmp_path, write, suffix):
    write(path := tmp_path / f"0{suffix}", POINTS)
    columns = read_frame(path, layout_of([path]) if suffix == ".bin" else None)
    np.testing.assert_array_equal(np.column_stack([columns[n] for n in (*"xyz", "intensity")]), POINTS)


@each_writer
@pytest.mark.parametrize("kept", [0, 7, 0.5])
def test_a_frame_that_is_cut_off_is_named(tmp_path, write, suffix, kept):
    write(path := tmp_path / f"0{suffix}", POINTS[:201])
    data = path.read_bytes()
    path.write_bytes(data[: kept if isinstance(kept, int) else len(data) // 2 | 1])
    with pytest.raises(InputError, match=f"cannot read {path}: "):
        read_frame(path)


def test_pcls_own_samples():
    counts = {path.stem: len(read_frame(path)["x"]) for path in shared("formats", "pcd").iterdir()}
    assert (
        counts["ascii"]
        == counts["binary"]
        == counts["binary_compressed"]
        == counts["ascii_with_underscore"]
        == 213
    )
    assert (counts["ascii_with_empty_points"], counts["binary_compressed_organized"]) == (0, 8)
    assert read_frame(shared("formats", "pcd", "ascii_multi_count.pcd"))["intensity"][2] == pytest.approx(0.3)


@pytest.mark.parametrize("floats", [3, 4, 5, 6])
@pytest.mark.parametrize("shuffled", [False, True])
def test_the_floats_of_a_point_are_told_where_the_size_allows_any(tmp_path, floats, shuffled):
    table = np.column_stack([POINTS, np.arange(len(POINTS)) % 32, np.linspace(0, 0.1, len(POINTS))])[:6000]
    table = np.random.default_rng(0).permutation(table) if shuffled else table
    table[:, :floats].astype("<f4").tofile(tmp_path / "0.bin")
    assert layout_of([tmp_path / "0.bin"]) == Layout(4 * floats)


@pytest.mark.parametrize(
    ("fields", "layout"),
    [
        ("f4,f4,f4,f4,u2", Layout(18)),
        ("f4,f4,f4,u1,u1,u1,u4", Layout(19)),
        ("f4,f4,f4,f4,u2,f4", Layout(22)),
        ("f4,f4,f4,f4,u4,u2,u2,u2", Layout(26)),
        ("f4,f4,f4,f4,f4,f4,f4", Layout(28)),
        ("f4,f4,f4,V4,f4,V12", Layout(32)),  # PCL's own, with its padding
        ("f4,f4,f4,V4,f4,u4,u2,u1,V1,u2,V2,u4,V12", Layout(48)),
        ("f8,f8,f8", Layout(24, 8)),
        ("f8,f8,f8,f8,f8", Layout(40, 8)),
        ("f4,f4,f4", Layout(12)),
        ("f4,f4,f4,f4", Layout(16)),
    ],
)
@pytest.mark.parametrize("order", ["by beam", "by firing", "rounded"])
def test_the_layout_of_a_bin_file(tmp_path, fields, layout, order):
    points = POINTS[:6720]
    if order == "by firing":  # low and high beams take turns
        points = np.stack([points[:3360], points[:3360] * [2, 2, -1, 1]], 1).reshape(-1, 4)
    records = np.zeros(len(points), fields)
    for index, name in enumerate(name for name in records.dtype.names if records[name].dtype.kind != "V"):
        records[name] = points[:, index] if index < 3 else np.arange(len(points)) % 32 + index
        records[name] = np.rint(records[name] * 128.0) / 128 if order == "rounded" else records[name]
    records.tofile(path := tmp_path / "0.bin")
    assert layout_of([path]) == layout
    np.testing.assert_array_equal(read_frame(path, layout)["z"], records["f2"])


@pytest.mark.parametrize("kind", [">f4", "<i2", "<u4"])
def test_a_bin_file_of_other_numbers_gets_no_advice_on_floats(cli, tmp_path, kind):
    run = cli(
        "track", build.frames(tmp_path / "in", lambda path, p: (99 * (p + 200)).astype(kind).tofile(path))
    )
    assert (run.code, "--floats" in run.err, "as .pcd" in run.err) == (2, False, True)


def test_a_range_image_is_no_list_of_points(tmp_path):
    np.save(path := tmp_path / "0.npy", np.ones((16, 1800)))
    with pytest.raises(InputError, match=r"its shape is \(16, 1800\)"):
        read_frame(path)


@pytest.mark.parametrize("write", [build.pcd, build.text_pcd, build.compressed_pcd])
@pytest.mark.parametrize(
    "changes",
    [
        {b"F F F F": b"f f f f"},
        {
            b"z intensity": b"z _ intensity",
            b"4 4 4 4": b"4 4 4 1 4",
            b"F F F F": b"F F F U F",
            b"1 1 1 1": b"1 1 1 0 1",
        },
        {b"COUNT 1 1 1 1": b"COUNT 0 0 0 0"},  # with one value each all the same
        {b"COUNT 1 1 1 1": b"# no count"},
        {b"VERSION 0.7": b"\xef\xbb\xbf# Gr\xf6\xdfe\nVERSION .5", b"POINTS": b"# POINTS"},
    ],
)
def test_pcd_headers_that_pcl_takes(tmp_path, write, changes):
    write(path := tmp_path / "0.pcd", FEW)
    for old, new in changes.items():
        assert old in path.read_bytes()
        path.write_bytes(path.read_bytes().replace(old, new, 1))
    np.testing.assert_array_equal(np.column_stack(list(read_frame(path).values())), FEW)


@pytest.mark.parametrize(
    ("write", "suffix", "old", "new"),
    [
        *((w, ".pcd", b"COUNT 1 1 1 1", b"COUNT 1 1 1 100000000") for w in (build.pcd, build.text_pcd)),
        (build.pcd, ".pcd", b"SIZE 4 4 4 4", b"SIZE 4 4 4 1000000000"),
        (build.compressed_pcd, ".pcd", b"POINTS 99", b"POINTS 4999999"),
        (build.compressed_pcd, ".pcd", (99 * 16).to_bytes(4, "little"), b"\xff" * 4),
        *((w, ".ply", b"vertex 99", b"vertex 1000000000") for w in (build.pcl_ply, build.text_ply)),
        (build.npy, ".npy", b"(99, 4), }       ", b"(999999999, 4), }"),
    ],
)
def test_a_header_that_claims_more_than_the_file_holds_costs_no_memory(tmp_path, write, suffix, old, new):
    write(path := tmp_path / f"0{suffix}", FEW)
    read_frame(path)  # so that its library is loaded
    path.write_bytes(path.read_bytes().replace(old, new, 1))
    tracemalloc.start()
    with pytest.raises(InputError, match=f"cannot read {path}: "):
        read_frame(path)
    assert (tracemalloc.get_traced_memory()[1] < 10**6, tracemalloc.stop()) == (True, None)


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


MOUNT = np.array([[0, -1, 0, 0], [0, 0, -1, -0.08], [1, 0, 0, -0.27], [0, 0, 0, 1]])
TURN = matrix(from_euler(0, 0, 0, 0.2, 0.1, 0))


def numbers(values):
    return " ".join(map(str, values.ravel()))


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("calib.txt", f"P0: 1 2\nTr: {numbers(MOUNT[:3])}\n"),
        ("calib.txt", f"R0_rect: {numbers(TURN[:3, :3])}\nTr_velo_to_cam: {numbers((TURN.T @ MOUNT)[:3])}\n"),
        ("calib.txt", f"Tr_velo_cam {numbers(MOUNT[:3])}\nTr_imu_velo {numbers(TURN[:3])}\n"),
        (
            "calib_velo_to_cam.txt",
            f"calib_time: 15-Mar\nR: {numbers(MOUNT[:3, :3])}\nT: {numbers(MOUNT[:3, 3])}\n",
        ),
    ],
)
def test_kittis_poses_are_a_cameras(cli, tmp_path, name, text):
    build.frames(tmp_path / "00" / "velodyne", name="{index:06d}.bin")
    poses = build.kitti_poses(tmp_path / "00.txt", lambda pose: MOUNT @ pose @ np.linalg.inv(MOUNT))
    track = partial(cli, "track", tmp_path / "00", "--output", tmp_path / "tracks.csv", "--poses")
    assert "lead upwards" in track(poses).err.partition("error")[2]
    (tmp_path / "00" / name).write_text(text)
    assert "the poses are a camera's" in track(poses).err
    check_the_car(tmp_path / "tracks.csv")
    assert "a camera's" not in track(build.kitti_poses(tmp_path / "lidar.txt")).err
    check_the_car(tmp_path / "tracks.csv")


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


@pytest.mark.parametrize(
    "option", [["--rate", 10], ["--poses", "poses.txt"], ["--floats", 4], ["--points", "world"]]
)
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
