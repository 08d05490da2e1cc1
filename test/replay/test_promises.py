"""The first release's surface and files. Commit ccd63f1 wrote everything in test/release."""

import dataclasses
import json
import runpy

import yaml
from helpers import ROOT
from rosbags.highlevel import AnyReader

import superellipse_tracker as package
from superellipse_tracker.cli import parser
from superellipse_tracker.evaluation.recording import read_tracks
from superellipse_tracker.replay.outputs.tables import COLUMNS
from superellipse_tracker.replay.typestore import typestore
from superellipse_tracker.ros.interface import INTERFACE

RELEASE = ROOT / "test" / "release"
SURFACE = json.loads((RELEASE / "surface.json").read_text())


def test_python_names_and_the_order_of_fields():
    assert set(SURFACE["names"]) <= set(package.__all__)
    assert SURFACE["labels"].items() <= {label.name: label.value for label in package.Label}.items()
    for kind, released in ((package.Scan, SURFACE["scan"]), (package.Track, SURFACE["track"])):
        fields = dataclasses.fields(kind)
        assert [field.name for field in fields[: len(released)]] == released
        for added in fields[len(released) :]:
            assert (added.default, added.default_factory) != (dataclasses.MISSING,) * 2


def test_its_python_example(capsys):
    exec((RELEASE / "example.txt").read_text(), {})
    assert capsys.readouterr().out == "1: at (2.0, 0.9), 1.0 m/s, moving True\n"


def test_topics_launch_arguments_and_flags():
    assert SURFACE["topics"].items() <= {name: port.kind for name, port in INTERFACE.items()}.items()
    arguments = runpy.run_path(str(ROOT / "dev" / "reference.py"))["launch_arguments"]()
    assert SURFACE["launch"].items() <= {name: default for name, (default, _) in arguments.items()}.items()
    commands = parser()._subparsers._group_actions[0].choices
    for name, flags in SURFACE["flags"].items():
        assert set(flags) <= set(commands[name]._option_string_actions)


def test_a_file_with_every_parameter_opens_whole():
    stored = yaml.safe_load((RELEASE / "params.yaml").read_text())["/**"]["ros__parameters"]
    assert stored.items() <= package.load_config("road", RELEASE / "params.yaml").values().items()


def test_its_csv_opens_and_columns_were_added_at_the_end():
    header = (RELEASE / "tracks.csv").read_text().splitlines()[0].split(",")
    assert list(COLUMNS[: len(header)]) == header
    assert read_tracks(RELEASE / "tracks.csv")["id"].tolist() == [1, 1, 1]


def test_its_bag_opens_with_todays_definitions(cli):
    store, kind = typestore("cdr"), "superellipse_tracker/msg/TrackArray"
    with AnyReader([RELEASE / "tracks.mcap"]) as reader:
        assert reader.typestore.hash_rihs01(kind) == store.hash_rihs01(kind)
        arrays = [store.deserialize_cdr(data, kind) for c, _, data in reader.messages() if c.msgtype == kind]
    assert [len(array.tracks) for array in arrays] == [0, 0, 1, 1, 1]
    assert cli("track", RELEASE / "tracks.mcap").code == 0
