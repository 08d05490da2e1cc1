"""Exports and batches replace or remove only what they wrote, and is unchanged."""

import csv
import os
import shutil
from functools import partial

import bag_builders
import pytest
from helpers import contents

from superellipse_tracker.io.outputs import ledger


def corrected(path):
    """In a way that its size and its time do not show."""
    facts = path.stat()
    path.write_bytes(path.read_bytes().replace(b"1", b"7", 1))
    os.utime(path, ns=(facts.st_atime_ns, facts.st_mtime_ns))
    return path


def added(path):
    path.parent.mkdir(exist_ok=True)
    path.write_text("mine")
    os.utime(path, (0, 0))
    return path


def linked(path):
    path.symlink_to(path.rename(path.parent.parent / "elsewhere"))
    return path


CHANGES = {
    "a correction": lambda folder: corrected(folder / "labels/000005.txt"),
    "an older file": lambda folder: added(folder / "labels/mine.txt"),
    "a folder": lambda folder: added(folder / "labels/checked/000005.txt"),
    "a note": lambda folder: added(folder / "README.txt"),
    "a link": lambda folder: linked(folder / "labels"),
    "the record": lambda folder: corrected(folder / "export.json"),
}


@pytest.mark.parametrize("change", CHANGES)
def test_any_change_stops_an_export_by_name(cli, bag, tmp_path, change):
    export = partial(cli, "track", bag, "--export", "openpcdet", tmp_path / "set")
    export()
    path, before = CHANGES[change](tmp_path / "set"), contents(tmp_path)
    run = export("--output", tmp_path / "t.csv")
    assert (run.code, f"{path} " in run.err.partition("error")[2], contents(tmp_path)) == (2, True, before)


@pytest.mark.parametrize("topics", ["/scan", "/scan,/rear"])
def test_an_unchanged_export_is_replaced_whole_and_what_lies_beside_it_stays(cli, tmp_path, topics):
    entries = list(bag_builders.drive())
    entries = sorted([*entries, *(("/rear", *e[1:]) for e in entries if e[0] == "/scan")], key=lambda e: e[1])
    bags = [bag_builders.mcap(tmp_path / f"{count}.mcap", entries[-count:]) for count in (99, 13)]
    cli("track", bags[0], "--topic", topics, "--export", "openpcdet", tmp_path / "first")
    folder = shutil.copytree(
        tmp_path / "first", tmp_path / "set", copy_function=shutil.copyfile
    )  # all are newer
    home = next(folder.glob("**/labels")).parent
    theirs = [
        added(home / name) for name in ("custom_infos_train.pkl", "gt_database/0.bin", "labels/.DS_Store")
    ]
    (home / "labels/000001.txt").unlink()
    assert cli("track", bags[1], "--topic", topics, "--export", "openpcdet", folder).code == 0
    assert (len(list(home.glob("labels/*.txt"))), [path.read_text() for path in theirs]) == (4, ["mine"] * 3)


@pytest.mark.parametrize(
    ("name", "fault"), [("labels/a.txt", "may be yours"), ("export.json", "is not from an export")]
)
def test_a_folder_of_someone_elses_is_not_exported_into(cli, bag, tmp_path, name, fault):
    added(tmp_path / name)
    before, run = contents(tmp_path), cli("track", bag, "--export", "openpcdet", tmp_path)
    assert (run.code, f"{name} {fault}" in run.err, contents(tmp_path)) == (2, True, before)


def test_another_format_or_a_run_that_fails_changes_nothing(cli, bag, tmp_path):
    cli("track", bag, "--export", "openpcdet", tmp_path / "set")
    entries = list(bag_builders.drive())
    for _, _, scan in (entry for entry in entries if entry[0] == "/scan"):
        scan.angle_increment = 9.0
    broken, before = bag_builders.mcap(tmp_path / "broken.mcap", entries), contents(tmp_path)
    assert "another format" in cli("track", bag, "--export", "kitti_raw", tmp_path / "set").err
    run = cli(
        "track", broken, "--export", "openpcdet", tmp_path / "set", "--export", "kitti_raw", tmp_path / "a/b"
    )
    assert (run.code, contents(tmp_path), (tmp_path / "a").exists()) == (2, before, False)


def test_the_run_after_a_crash_in_the_middle_of_replacing_goes_on(cli, bag, tmp_path, monkeypatch):
    export, moves, move = (
        partial(cli, "track", bag, "--export", "openpcdet", tmp_path / "set"),
        iter(range(30)),
        os.replace,
    )
    export()
    with monkeypatch.context() as patch, pytest.raises(SystemExit):
        patch.setattr(
            ledger.os, "replace", lambda *paths: move(*paths) if next(moves, None) is not None else exit()
        )
        export("--offline")
    assert (export().code, len(list(tmp_path.glob("set/points/*")))) == (0, 20)


@pytest.fixture
def batch(cli, bag, tmp_path):
    return partial(cli, "batch", bag, "--output-dir", tmp_path / "out")


def folder_in(tmp_path):
    return next(tmp_path.glob("out/drive-*"))


def summary_in(tmp_path):
    return list(csv.DictReader((tmp_path / "out/summary.csv").read_text().splitlines()))


@pytest.mark.parametrize("options", [[], ["--offline"]])
@pytest.mark.parametrize("name", ["tracks.csv", "set/labels/000005.txt"])
def test_a_correction_stops_that_output_of_a_batch_and_no_other(batch, tmp_path, name, options):
    wishes = ["--output", "tracks.csv", "--export", "openpcdet", "set"]
    batch(*wishes)
    folder = folder_in(tmp_path)
    text = corrected(folder / name).read_text()
    for _ in range(2):
        run = batch(*wishes, "--output", "labels.json", *options)
        assert (run.code, f"{folder / name} " in run.err.partition("error")[2]) == (2, True)
        assert ((folder / name).read_text(), (folder / "labels.json").exists()) == (text, True)
        assert [(row["status"], row["scans"]) for row in summary_in(tmp_path)] == [("failed", "20")]
    (folder / name).rename(tmp_path / "moved")
    assert (batch(*wishes, *options).code, (folder / name).exists()) == (0, True)


@pytest.mark.parametrize("name", ["labels.json", "complete.json"])
def test_a_file_that_the_batch_never_wrote_is_not_replaced(batch, tmp_path, name):
    batch()
    path = added(folder_in(tmp_path) / name)
    run = batch("--output", "labels.json")
    assert (run.code, f"{path} " in run.out, path.read_text()) == (2, True, "mine")


def test_outputs_of_other_tracks_go_unless_they_were_edited(batch, tmp_path):
    def names():
        return sorted(path.name for path in folder_in(tmp_path).iterdir() if path.name != "complete.json")

    batch("--output", "a.csv", "--output", "edited.json", "--export", "openpcdet", "edited")
    batch("--output", "b.csv", "--export", "semantickitti", "untouched")
    assert names() == ["a.csv", "b.csv", "edited", "edited.json", "untouched"]  # all of the same tracks
    for name in ("edited.json", "edited/labels/000005.txt"):
        corrected(folder_in(tmp_path) / name)
    export = contents(folder_in(tmp_path) / "edited")
    run = batch("--output", "c.csv", "--offline")
    assert (run.code, names(), run.err.count("is not of this run's tracks")) == (
        0,
        ["c.csv", "edited", "edited.json"],
        2,
    )
    assert contents(folder_in(tmp_path) / "edited") == export


@pytest.mark.parametrize("save", [str.encode, lambda text: text.replace(",", ";").encode("utf-16")])
def test_columns_and_rows_that_are_added_to_the_summary_stay(batch, tmp_path, save):
    batch()
    header, row = (tmp_path / "out/summary.csv").read_text().splitlines()
    (tmp_path / "out/summary.csv").write_bytes(save(f"site,{header},notes\nKöln,{row},=1+1\ntotal\n"))
    assert batch("--offline").code == 0
    assert [(row["site"], row["status"], row["notes"]) for row in summary_in(tmp_path)] == [
        ("Köln", "done", "=1+1"),
        ("total", "", ""),
    ]


@pytest.mark.parametrize(
    "change",
    [
        lambda text: b"site,notes\nA,mine\n",
        lambda text: text.replace(",done,", ",checked,").encode(),
        lambda text: text.replace("cause", "cause,geprüft").encode("cp1252"),
    ],
)
def test_a_summary_that_would_lose_something_stays_and_the_bags_are_tracked(batch, tmp_path, change):
    batch()
    path = tmp_path / "out/summary.csv"
    path.write_bytes(theirs := change(path.read_text()))
    run = batch("--output", "more.csv")
    assert (run.code, f"error: cannot write {path}" in run.err, path.read_bytes()) == (2, True, theirs)
    path.unlink()
    assert (batch("--output", "more.csv").code, summary_in(tmp_path)[0]["status"]) == (0, "skipped")


def test_a_bag_that_failed_takes_its_row_again_once_it_is_mended(batch, bag, tmp_path):
    whole = bag.read_bytes()
    bag.write_bytes(b"half a download")
    assert batch().code == 2
    bag.write_bytes(whole)
    assert (batch().code, [row["status"] for row in summary_in(tmp_path)]) == (0, ["done"])
