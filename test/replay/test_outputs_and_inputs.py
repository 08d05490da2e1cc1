"""No output takes the place of an input, a failed write names its file, and drafts do not stay."""

import os
import resource
import shutil
import subprocess
import time
from pathlib import Path

import bag_builders
import frame_builders
import pytest
from helpers import PROGRAM, contents
from PIL import Image

from superellipse_tracker.cli import parser
from superellipse_tracker.io.outputs.drafts import draft_in
from superellipse_tracker.tools.batch.inputs import inputs_of

MAP = "image: m.png\nresolution: 0.5\norigin: [50, 50, 0]\n"
PARAMETERS = '{"/**": {"ros__parameters": {"filter.seed": 1}}}'


@pytest.fixture
def site(cli, bag, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Image.new("L", (4, 4)).save("m.png")
    Path("m.yaml").write_text(MAP)
    Path("p.json").write_text(PARAMETERS)
    Path("drive.json").write_text('{"beam_altitude_angles": []}')
    Path("link.png").symlink_to("m.png")
    os.link("m.png", "twin.png")
    cli("track", bag, "--export", "openpcdet", "set")
    shutil.copy("set/poses.txt", "poses.csv")
    return tmp_path


@pytest.mark.parametrize(
    "words",
    [
        "drive.mcap --map m.yaml --output m.png",
        "drive.mcap --map m.yaml --output link.png",
        "drive.mcap --map m.yaml --output twin.png",
        "drive.mcap --params-file p.json --output p.json",
        "drive.mcap --output drive.json",
        "set --poses poses.csv --output poses.csv",
        "set --output set/export.json",
        "set --export openpcdet set",
        "drive.mcap --export openpcdet set --output set/export.json",
        "drive.mcap --export openpcdet set --output set/labels/tracks.csv",
    ],
)
def test_what_the_run_reads_or_exports_is_no_output(cli, site, words):
    before, run = contents(site), cli("track", *words.split())
    assert (run.code, contents(site)) == (2, before)
    assert words.split()[-1] in run.err.partition("error: cannot")[2]


def test_an_earlier_output_beside_a_lone_frame_is_no_input(cli, tmp_path):
    frame_builders.pcd(tmp_path / "a.pcd", frame_builders.drive()[0][1])
    for _ in range(2):
        assert cli("track", tmp_path / "a.pcd", "--output", tmp_path / "still.pcd").code == 0


def test_a_plot_replaces_no_file_of_the_recording(cli, tmp_path):
    cli("simulate", "linear", tmp_path)
    (tmp_path / "plot.png").symlink_to("truth.csv")
    (tmp_path / "t.csv").write_text("stamp,id,x,y,yaw,length,width,exponent,vx,vy,moving\n")
    assert (
        "it is an input" in cli("evaluate", tmp_path, tmp_path / "t.csv", "--plot", tmp_path / "plot.png").err
    )


@pytest.mark.parametrize("words", ["set --map m.yaml --params-file p.yaml", "00 --poses 00.txt", "bag"])
def test_every_file_that_a_run_opens_is_among_its_inputs(site, words):
    frame_builders.frames(site / "00" / "velodyne")
    frame_builders.kitti_poses(site / "00.txt")
    Path("00/calib.txt").write_text("Tr: 1 0 0 0 0 1 0 0 0 0 1 0")
    Path("00/times.txt").write_text("".join(f"{index / 10}\n" for index in range(12)))
    shutil.copy("drive.mcap", bag_builders.ros2(site / "bag", bag_builders.drive()))
    Path("p.json").rename("p.yaml")  # each .json beside a bag is looked into for an Ouster's metadata
    spy = "import sys; sys.addaudithook(lambda event, more: event == 'open' and print(more[0]));"
    printed = subprocess.check_output([*PROGRAM[:2], spy + PROGRAM[2], "track", *words.split()], text=True)
    opened = {path for line in printed.splitlines() if (path := site / line) in contents(site)}
    assert opened
    assert opened <= {site / path for path in inputs_of(parser().parse_args(["track", *words.split()]))}


@pytest.mark.parametrize(
    ("words", "name"),
    [
        *((f"track drive.mcap --output t.{suffix}", f"t.{suffix}") for suffix in ("csv", "png", "mcap")),
        *((f"track drive.mcap --export {name} set", "set") for name in ("openpcdet", "kitti_raw")),
        ("batch drive.mcap --output-dir out", "tracks.csv"),
    ],
)
def test_a_full_disk_names_the_output_and_leaves_nothing(bag, tmp_path, words, name):
    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000))

    run = subprocess.run(
        [*PROGRAM, *words.split()], cwd=tmp_path, preexec_fn=limit, capture_output=True, text=True
    )
    said = run.stdout + run.stderr
    assert (run.returncode, f"{name}: File too large" in said, ".partial" in said) == (2, True, False)
    assert {path.name for path in contents(tmp_path)} <= {bag.name, "summary.csv", ".summary.json"}


def test_the_next_run_sweeps_what_a_killed_one_left(cli, bag, tmp_path, monkeypatch):
    (scratch := tmp_path / "scratch").mkdir()
    monkeypatch.setenv("TMPDIR", str(scratch))
    words = ["track", bag, "--output", tmp_path / "t.csv", "--export", "openpcdet", tmp_path / "set"]
    with subprocess.Popen(
        [*PROGRAM, *words, "--param=filter.kind=paper", "--param=paper.particles=20000"]
    ) as slow:
        while not any(tmp_path.glob(".*.partial/*/t.csv")) and slow.poll() is None:
            time.sleep(0.01)
        slow.kill()
    assert {path.parent for path in tmp_path.rglob(".*.partial")} == {tmp_path, tmp_path / "set", scratch}
    (tmp_path / ".0123456789ab.partial").write_text("as earlier versions left them")
    (tmp_path / ".notes.partial").write_text("mine")
    subprocess.run([*PROGRAM, *words], check=True)
    assert [path.name for path in tmp_path.rglob(".*.partial")] == [".notes.partial"]


def test_the_draft_of_a_run_that_goes_on_is_left_alone(bag, tmp_path):
    with draft_in(tmp_path, tmp_path) as draft:
        (draft / "half.csv").write_text("so far")
        subprocess.run([*PROGRAM, "track", bag, "--output", tmp_path / "t.csv"], check=True)
        assert (draft / "half.csv").read_text() == "so far"


def test_a_log_that_nobody_reads_any_more_costs_no_output(bag, tmp_path):
    reader, writer = os.pipe()
    os.close(reader)
    run = subprocess.run(
        [*PROGRAM, "track", bag, "--output", tmp_path / "t.csv"], stdout=writer, stderr=writer
    )
    os.close(writer)
    assert (run.returncode, (tmp_path / "t.csv").read_text().count("\n")) == (0, 19)
