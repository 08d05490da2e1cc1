"""The releases' surfaces and files. Each folder of test/release was written by the commit of its name."""

import csv
import dataclasses
import json
import runpy
import shutil

import pytest
import yaml
from helpers import ROOT, contents
from rosbags.highlevel import AnyReader

import superellipse_tracker as package
from superellipse_tracker.cli import parser
from superellipse_tracker.io.outputs.tables import COLUMNS
from superellipse_tracker.io.typestore import typestore
from superellipse_tracker.presets import load_candidates
from superellipse_tracker.ros.interface import INTERFACE
from superellipse_tracker.tools.batch.jobs import folder_name
from superellipse_tracker.tools.evaluation.recording import read_tracks

RELEASES = FIRST, SECOND, THIRD = [ROOT / "test" / "release" / n for n in ("ccd63f1", "71d7cf5", "ba0021a")]
EXPORTS = ("openpcdet", "kitti_raw", "semantickitti")


@pytest.fixture(params=RELEASES, ids=lambda path: path.name)
def release(request):
    return request.param


@pytest.fixture
def surface(release):
    return json.loads((release / "surface.json").read_text())


def test_python_names_and_the_order_of_fields(surface):
    assert set(surface["names"]) <= set(package.__all__)
    assert surface["labels"].items() <= {label.name: label.value for label in package.Label}.items()
    for kind, released in ((package.Scan, surface["scan"]), (package.Track, surface["track"])):
        fields = dataclasses.fields(kind)
        assert [field.name for field in fields[: len(released)]] == released
        for added in fields[len(released) :]:
            assert (added.default, added.default_factory) != (dataclasses.MISSING,) * 2


def test_its_python_example(release, capsys):
    exec((release / "example.txt").read_text(), {})
    assert capsys.readouterr().out == "1: at (2.0, 0.9), 1.0 m/s, moving True\n"


def test_topics_launch_arguments_and_flags(surface):
    assert surface["topics"].items() <= {name: port.kind for name, port in INTERFACE.items()}.items()
    arguments = runpy.run_path(str(ROOT / "dev" / "reference.py"))["launch_arguments"]()
    released = surface["launch"] | {"preset": "auto"}  # the changelog has the upgrade step
    assert released.items() <= {name: default for name, (default, _) in arguments.items()}.items()
    commands = parser()._subparsers._group_actions[0].choices
    for name, flags in surface["flags"].items():
        assert set(flags) <= set(commands[name]._option_string_actions)


def test_a_file_with_every_parameter_opens_whole(release):
    stored = yaml.safe_load((release / "params.yaml").read_text())["/**"]["ros__parameters"]
    assert stored.items() <= package.load_config("road", release / "params.yaml").values().items()
    for config in load_candidates("auto", release / "params.yaml", {}).values():
        assert stored.items() <= config.values().items()


def test_its_csv_opens_and_columns_were_added_at_the_end(release):
    header = (release / "tracks.csv").read_text().splitlines()[0].split(",")
    assert list(COLUMNS[: len(header)]) == header
    assert read_tracks(release / "tracks.csv")["id"].tolist() == [1, 1, 1]


def test_its_bag_opens_with_todays_definitions(release, cli):
    store = typestore("cdr")
    with AnyReader([release / "tracks.mcap"]) as reader:
        ours = [c for c in reader.connections if c.msgtype.startswith("superellipse_tracker/")]
        assert [c.topic for c in ours] == ["/tracks", "/objects"][: 1 + RELEASES.index(release)]
        for connection in ours:
            kind = connection.msgtype
            assert reader.typestore.hash_rihs01(kind) == store.hash_rihs01(kind)
            arrays = [store.deserialize_cdr(data, kind) for _, _, data in reader.messages([connection])]
            assert [len(getattr(array, connection.topic[1:])) for array in arrays] == [0, 0, 1, 1, 1]
    assert cli("track", release / "tracks.mcap").code == 0


def test_the_methods_and_properties():
    members = json.loads((THIRD / "surface.json").read_text())["members"]
    for name, owner in (("Tracker", package.Tracker()), ("Track", package.Track), ("Config", package.Config)):
        assert set(members[name]) <= set(dir(owner))


def paths_in(tree, path=()):
    """Of each leaf, with its type; an item of a list goes by its name."""
    if isinstance(tree, dict):
        return {leaf for key, branch in tree.items() for leaf in paths_in(branch, (*path, key))}
    if isinstance(tree, list) and tree and isinstance(tree[0], dict):
        return {leaf for item in tree for leaf in paths_in(item, (*path, item.get("name")))}
    return {(*path, len(tree) if isinstance(tree, list) else type(tree))}


@pytest.mark.parametrize("release", [SECOND, THIRD], ids=lambda path: path.name)
def test_todays_labels_have_all_that_the_released_ones_had(cli, tmp_path, release):
    assert cli("track", release / "tracks.mcap", "--output", tmp_path / "labels.json").code == 0
    then, now = (json.loads((folder / "labels.json").read_text()) for folder in (release, tmp_path))
    assert paths_in(then) <= paths_in(now)


def summary_in(folder):
    return list(csv.DictReader((folder / "summary.csv").read_text().splitlines()))


@pytest.mark.parametrize(("release", "other"), [(SECOND, "old.csv"), (THIRD, "old.json")])
def test_a_batch_folder_keeps_its_rows_and_files_and_takes_new_ones(cli, bag, tmp_path, release, other):
    out = shutil.copytree(release / "batch", tmp_path / "out")
    (old,) = out.glob("drive-*")
    ours = shutil.copytree(old, out / folder_name(bag.resolve()))
    before, stored = summary_in(out), contents(ours)

    run = cli("batch", bag, "--output-dir", out, "--output", "new.csv")
    *kept, new = summary_in(out)
    assert (run.code, kept, new["status"], new["scans"]) == (0, before, "done", "20")
    assert f"{other} is not of this run's tracks" in run.err
    assert {path.name for path, data in stored.items() if path.read_bytes() != data} == {"complete.json"}
    assert read_tracks(next(old.glob("*.csv")))["id"].tolist() == [1, 1, 1]


@pytest.mark.parametrize(("release", "name"), [(SECOND, "old.csv"), (THIRD, "tracks.csv")])
@pytest.mark.parametrize("is_the_same", [False, True])
def test_a_released_output_is_replaced_only_by_its_equal(cli, bag, tmp_path, release, name, is_the_same):
    ours = tmp_path / "out" / folder_name(bag.resolve())
    shutil.copytree(next(release.glob("batch/drive-*")), ours)
    if is_the_same:
        cli("track", bag, "--output", ours / name)
    (ours / "complete.json").touch()  # so that sizes and times would call it unedited
    before = (ours / name).read_bytes()
    run = cli("batch", bag, "--output-dir", ours.parent, "--output", name)
    assert (ours / name).read_bytes() == before
    assert (run.code, f"{ours / name} may be yours" in run.err) == ((0, False) if is_the_same else (2, True))


def test_a_released_batch_that_was_interrupted_goes_on(cli, bag, tmp_path):
    header = (THIRD / "batch/summary.csv").read_text().splitlines()[0]
    (tmp_path / "summary.csv").write_text(
        f"{header}\n{bag.resolve()},{folder_name(bag.resolve())},not run,,,,,,,\n"
    )
    assert cli("batch", bag, "--output-dir", tmp_path).code == 0
    assert [row["status"] for row in summary_in(tmp_path)] == ["done"]


@pytest.mark.parametrize("name", EXPORTS)
def test_a_released_export_is_tracked_again_and_never_replaced(cli, tmp_path, name):
    folder, outputs = shutil.copytree(THIRD / name, tmp_path / name), (tmp_path / "a.csv", tmp_path / "b.csv")
    before = contents(folder)
    cli("track", folder, "--output", outputs[0])
    cli("track", THIRD / "tracks.mcap", "--output", outputs[1], "--export", name, tmp_path / "new")
    again, first = map(read_tracks, outputs)
    assert again["stamp"].tolist() == read_tracks(THIRD / "tracks.csv")["stamp"].tolist()
    assert again["x"] == pytest.approx(first["x"], abs=1e-5)
    run = cli("track", THIRD / "tracks.mcap", "--export", name, folder)
    assert (run.code, "of an earlier version" in run.err, contents(folder)) == (2, True, before)

    then, now = ({path.relative_to(top) for path in contents(top)} for top in (folder, tmp_path / "new"))
    assert then <= now
    then, now = (json.loads((top / "export.json").read_text()) for top in (folder, tmp_path / "new"))
    assert then.keys() <= now.keys()
