import json
import signal
import subprocess
import time
from dataclasses import replace

import bag_builders as build
import pytest
from helpers import PROGRAM

from superellipse_tracker import __version__
from superellipse_tracker.cli import main
from superellipse_tracker.tools.commands.simulate import write_recording
from superellipse_tracker.tools.simulation.scenes import room


def refusal(run):
    assert (run.code, run.out) == (2, "")
    (line,) = run.err.splitlines()
    return line


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--topic /scna", "no Lidar topic '/scna'; choose with --topic from: /scan (LaserScan)"),
        ("--topic /tf", "no Lidar topic '/tf'"),
        ("--frame world", "from 'lidar' to 'world'; known frames: base_link, lidar, odom"),
        ("--param sensor_frame=head", "from 'head' to 'odom'"),
        ("--param filter.partciles=9", "the nearest is 'filter.particles'"),
        ("--param sensor.max_range=-1", "1 to 300 m"),
        ("--params-file missing.yaml", "missing.yaml: No such file"),
        ("--map missing.yaml", "missing.yaml: No such file"),
        ("--map office.pgm", "map_server's .yaml file"),
        ("--preset sea", "invalid choice"),
        ("--output tracks.xls", ".csv, .png, .gif, .mcap"),
        ("--output missing/tracks.csv", "cannot write missing/tracks.csv"),
        ("--output a.csv --output ./a.csv", "twice"),
        ("--output drive.mcap", "it is an input"),
        ("--static-transform a b 0 0 0 0 0 nan", "six numbers"),
        ("--static-transform a a 0 0 0 0 0 0", "loop"),
    ],
)
def test_a_wrong_option_gets_one_plain_message(cli, bag, monkeypatch, options, cause):
    monkeypatch.chdir(bag.parent)
    before = bag.read_bytes()
    assert cause in refusal(cli("track", bag, *options.split()))
    assert list(bag.parent.iterdir()) == [bag]
    assert bag.read_bytes() == before


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (None, "No such file"),
        (b"", "is empty"),
        (b"hello", "not a ROS 1 bag"),
        (b"SQLite format 3\0junk", "cannot read"),
        (b"#ROSBAG V2.0\njunk", "cannot read"),
        (b"\x89MCAP0\r\njunk", "cannot read"),
    ],
)
def test_an_unreadable_file_gets_one_plain_message(cli, tmp_path, content, cause):
    if content is not None:
        (tmp_path / "x.bag").write_bytes(content)
    assert cause in refusal(cli("track", tmp_path / "x.bag"))


def test_no_lidar_topic_or_several(cli, tmp_path):
    entries = list(build.drive())
    none = build.mcap(tmp_path / "none.mcap", [entry for entry in entries if entry[0] != "/scan"])
    assert "its topics: /secret, /tf, /tf_static" in refusal(cli("track", none))
    two = build.mcap(tmp_path / "two.mcap", [*entries, ("/rear", *entries[0][1:])])
    assert "from: /rear (LaserScan), /scan (LaserScan)" in refusal(cli("track", two))


def test_a_static_transform_supplies_a_missing_link(cli, tmp_path):
    path = build.mcap(tmp_path / "x.mcap", list(build.drive())[:-1])
    run = cli("track", path)
    assert "--static-transform" in run.err
    assert "frame 'lidar'" in run.err
    assert (
        cli("track", path, "--static-transform", "base_link", "lidar", "-1e-3", *"00000").err.partition(
            "found on"
        )[0]
        == build.FIRST_WORDS
    )


def test_with_no_output_it_prints_a_table(cli, bag):
    header, row, summary = cli("track", bag).out.splitlines()
    assert header.split()[:2] == ["id", "duration"]
    assert [float(value) for value in row.split()[:-1]] == pytest.approx([1, 1.9, 4.5, 1.8, 8, 5], rel=0.3)
    assert row.endswith(" car")
    assert summary.endswith("1 tracks, of which 1 moved")


@pytest.mark.parametrize("options", ["", "--param filter.seed=1", "--params-file p.yaml"])
def test_parameters_leave_the_preset_to_the_scans(cli, tmp_path, monkeypatch, options):
    monkeypatch.chdir(tmp_path)
    write_recording(replace(room(), duration=0.3), tmp_path)
    (tmp_path / "p.yaml").write_text("/**:\n  ros__parameters:\n    region.polygon: 0 0, 8 0, 8 5\n")
    assert cli("track", "bag.mcap", *options.split()).err.startswith("preset: 'indoor', since")


def test_text_from_a_bag_stays_text(cli, tmp_path):
    path = build.mcap(tmp_path / "$\\bad{$.mcap", build.drive(frame="\x1b[2J$\\frac{$\n漢"))
    run = cli("track", path, "--output", tmp_path / "x.png")
    assert run.code == 0
    assert "\x1b" not in run.out + run.err
    assert "\\x1b[2J" in run.err


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupted_run_keeps_the_earlier_output(cli, tmp_path, number):
    cli("simulate", "linear", tmp_path / "scene")
    output = tmp_path / "tracks.csv"
    output.write_text("earlier")
    arguments = ["track", tmp_path / "scene", "--output", output, "--param", "filter.kind=paper"]

    def listen():  # a background job inherits an ignored SIGINT
        signal.signal(signal.SIGINT, signal.SIG_DFL)

    with subprocess.Popen(
        [*PROGRAM, *arguments], stderr=subprocess.PIPE, text=True, preexec_fn=listen
    ) as process:
        assert "preset" in process.stderr.readline()
        assert "tracking in frame" in process.stderr.readline()
        time.sleep(0.1)
        process.send_signal(number)
        assert (process.stderr.read(), process.wait(30)) == ("interrupted: no output was written\n", 130)
    assert output.read_text() == "earlier"
    assert {path.name for path in tmp_path.iterdir()} == {"scene", "tracks.csv"}


def test_simulate_track_and_evaluate(cli, tmp_path):
    folder, tracks = tmp_path / "scene", tmp_path / "tracks.csv"
    assert cli("simulate", "u_turn", folder).code == 0
    facts = json.loads((folder / "recording.json").read_text())
    assert cli("track", folder / facts["bag"], *facts["arguments"], "--output", tracks).code == 0
    figures = json.loads(cli("evaluate", folder, tracks, "--json", "--plot", tmp_path / "errors.png").out)
    assert figures["recall"] >= 0.95
    assert figures["position_rmse"] <= 0.08
    assert figures["velocity_rmse"] <= 0.15
    assert (tmp_path / "errors.png").read_bytes().startswith(b"\x89PNG")
    saved = tmp_path / "saved by a spreadsheet.csv"
    saved.write_text(tracks.read_text().upper().replace(",", ";") + ";;\n \n", "utf-16")
    assert json.loads(cli("evaluate", folder, saved, "--json").out) == figures
    tracks.write_text(tracks.read_text().replace("17", "18", 1))
    assert "no scan of this recording has the stamp" in refusal(cli("evaluate", folder, tracks))
    tracks.write_text("stamp,id\n")
    assert "x, y, yaw" in refusal(cli("evaluate", folder, tracks))


def test_simulate_does_not_overwrite_a_real_recording(cli, tmp_path):
    (tmp_path / "truth.csv").write_text("precious")
    assert "not simulated" in refusal(cli("simulate", "room", tmp_path))
    assert "choose from: street" in refusal(cli("simulate", "sea", tmp_path))


def test_experiments_print_our_figures_beside_the_published_ones(cli):
    lines = cli("experiments", "--runs", "1", "--filter", "guided").out.splitlines()
    assert [line.split(" | ")[1] for line in lines[2:10]] == ["guided", "published"] * 4
    assert lines[-4].startswith("| rhombus | 1.2 | 1.2")


@pytest.mark.parametrize(
    ("option", "text"), [("--version", __version__), ("--help", "superellipse-tracker track ")]
)
def test_version_and_help(capsys, option, text):
    with pytest.raises(SystemExit):
        main([option])
    assert text in capsys.readouterr().out
