import sqlite3
from contextlib import closing
from functools import partial

import bag_builders as build
import pytest
from helpers import shared


def without_metadata(path, entries):
    (build.ros2(path, entries) / "metadata.yaml").unlink()
    return path


KINDS = {
    "plain.bag": build.ros1,
    "bz2.bag": partial(build.ros1, compression="BZ2"),
    "lz4.bag": partial(build.ros1, compression="LZ4"),
    "sqlite": build.ros2,
    "folder.bag": partial(build.ros2, storage="MCAP"),
    "zstd_file": partial(build.ros2, compression="FILE"),
    "zstd_message": partial(build.ros2, compression="MESSAGE"),
    "no_metadata": without_metadata,
    "foxy ? #.db3": build.foxy,
    "crashed.db3": partial(build.foxy, crashed=True),
    "ros1_inside.mcap": partial(build.mcap, encoding="ros1"),
    "unchunked.mcap": partial(build.mcap, use_chunking=False),
    "split": build.split,
}


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.mark.parametrize("name", KINDS)
def test_every_kind_of_bag_gives_the_same_csv_and_is_left_untouched(cli, bag, tmp_path, name):
    (tmp_path / "in").mkdir()
    other = KINDS[name](tmp_path / "in" / name, build.drive())
    before = contents(tmp_path / "in")
    cli("track", bag, "--output", tmp_path / "a.csv")
    run = cli("track", other, "--output", tmp_path / "b.csv")
    assert (run.code, run.err.partition("found on")[0]) == (0, build.FIRST_WORDS)
    assert (tmp_path / "a.csv").read_text() == (tmp_path / "b.csv").read_text()
    assert (tmp_path / "a.csv").read_text().count("\n") == 1 + 18
    assert contents(tmp_path / "in") == before


@pytest.mark.parametrize(
    "name", ["plain.bag", "bz2.bag", "lz4.bag", "foxy ? #.db3", "ros1_inside.mcap", "unchunked.mcap"]
)
def test_a_bag_cut_off_is_tracked_as_far_as_it_is_whole(cli, tmp_path, name):
    *rest, static = build.drive()
    path = KINDS[name](tmp_path / name, [(static[0], rest[0][1], static[2]), *rest])
    cli("track", path, "--output", tmp_path / "whole.csv")
    path.write_bytes(path.read_bytes()[: path.stat().st_size * 6 // 10])
    run = cli("track", path, "--output", tmp_path / "cut.csv")
    assert run.code == 0
    assert run.err.count("as far as it is whole") == 1
    whole, cut = ((tmp_path / f"{n}.csv").read_text().splitlines() for n in ("whole", "cut"))
    assert 2 < len(cut) < len(whole)
    assert cut[:-1] == whole[: len(cut) - 1]


@pytest.mark.parametrize(
    ("name", "topic", "scans"),
    [
        ("luminar_lz4.bag", "/luminar_pointcloud", None),
        ("luminar_lz4.bag", "/base_scan", None),
        ("ouster_ros1_profile.mcap", None, None),
        ("unaligned_cloud.cdr", None, 1),
        ("two_scanners.bag", "rear_scan", None),
    ],
)
def test_files_from_real_drivers(cli, name, topic, scans):
    run = cli("track", shared("formats", name), *(["--topic", topic] if topic else []))
    assert run.code == 0
    assert "dropped" not in run.out
    assert f"{scans or ''} scans of" in run.out


def test_a_real_bag_without_lidar(cli):
    assert (
        "no LaserScan or PointCloud2 topic; its topics: /rosout, /tf"
        in cli("track", shared("formats", "no_lidar_bz2.bag")).err
    )


@pytest.mark.parametrize("stated", ["", None, "CDR"])
def test_a_sqlite_bag_that_names_no_serialization_is_of_ros_2(cli, tmp_path, stated):
    path = build.foxy(tmp_path / "a.db3", build.drive())
    clean = cli("track", path).out.splitlines()[:-1]
    with closing(sqlite3.connect(path)) as database, database:
        database.execute("UPDATE topics SET serialization_format = ?", [stated])
    assert cli("track", path).out.splitlines()[:-1] == clean != []


def test_an_mcap_that_names_no_encoding_is_of_ros_2_and_a_foreign_one_is_named(cli, tmp_path):
    def track(encoding):
        return cli("track", build.raw_mcap(tmp_path / "a.mcap", build.encoded(build.drive()), encoding))

    assert "1 tracks, of which 1 moved" in track("").out
    assert "/scan is serialised as 'protobuf'" in track("protobuf").err
