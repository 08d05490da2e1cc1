"""`track --offline`, its outputs, and the figures of identity."""

import json

import jsonschema
import numpy as np
import pytest
import two_lasers
from bag_builders import mcap
from PIL import Image
from rosbags.highlevel import AnyReader
from trackeval.metrics import HOTA, Identity
from vcd import core, schema

from superellipse_tracker.io.typestore import make
from superellipse_tracker.sensors.transforms import stamp_of
from superellipse_tracker.tools.commands.simulate import write_recording
from superellipse_tracker.tools.evaluation import identity
from superellipse_tracker.tools.evaluation.tables import read_csv
from superellipse_tracker.tools.simulation.scenes import bus, car
from superellipse_tracker.tools.simulation.world import Scene, driving, standing, wall

BUS = Scene([bus(driving(40 + 2.5j, np.pi, [(5, 10)])), car(standing(12 - 5j)), wall(-20 - 9j, 30 - 9j)], 4.5)


def labels(cli, folder, scene, *options):
    write_recording(scene, folder)
    assert cli("track", folder / "bag.mcap", "--offline", "--output", folder / "out.csv", *options).code == 0
    figures = json.loads(cli("evaluate", folder, folder / "out.csv", "--json").out)
    return read_csv(folder / "out.csv", ["id", "x", "vx", "length", "moving", "unseen"]), figures


def test_a_bus_has_its_length_and_moves_from_the_first_scan_in_every_output(cli, tmp_path):
    outputs = [
        part
        for kind in ("json", "pcd", "mcap", "png", "gif")
        for part in ("--output", tmp_path / f"out.{kind}")
    ]
    rows, figures = labels(cli, tmp_path, BUS, *outputs)
    assert rows["length"][rows["moving"] > 0] == pytest.approx(np.full(45, 12), rel=0.04)
    assert (figures["recall"], figures["ghosts_per_scan"], figures["idf1"]) == (1, 0, 1)
    assert figures["velocity_rmse"] < 0.15

    jsonschema.validate(json.loads((tmp_path / "out.json").read_text()), schema.openlabel_schema)
    opened = core.OpenLABEL()
    opened.load_from_file(str(tmp_path / "out.json"), validation=True)
    key = str(int(rows["id"][rows["moving"] > 0][0]))
    assert (opened.get_object(key)["type"], "Machine-made" in opened.get_metadata()["comment"]) == (
        "truck",
        True,
    )
    assert opened.get_object_data(key, "box", 10)["val"][:2] == pytest.approx([30, 2.5], abs=0.3)
    assert opened.get_object_data(key, "velocity", 10)["val"] == pytest.approx([-10, 0, 0], abs=0.3)

    header, _, data = (tmp_path / "out.pcd").read_bytes().partition(b"DATA binary\n")
    points = np.frombuffer(data, "<f4").reshape(-1, 3)
    assert f"POINTS {len(points)}".encode() in header
    assert (len(points) > 200, points[:, 1].max() < -4) == (True, True)  # the wall and the parked car

    with AnyReader([tmp_path / "out.mcap"]) as reader:
        topics = [c.topic for c, _, _ in reader.messages() if c.topic in ("/scan", "/tracks")]
    assert topics == ["/scan", "/tracks"] * 45


def test_pieces_are_joined_across_an_occluder_and_the_gap_is_marked(cli, tmp_path):
    scene = Scene([car(driving(-20 + 12j, 0, [(6, 8)])), wall(-4 + 4j, 4 + 4j)], 5)
    rows, figures = labels(cli, tmp_path, scene, "--param", "tracking.hidden_time=1.5")
    moving = rows["moving"] > 0
    assert (len(set(rows["id"][moving])), moving.sum(), figures["id_switches"]) == (1, 50, 0)
    assert rows["x"][moving] == pytest.approx(-20 + 0.8 * np.arange(50), abs=0.7)
    assert rows["unseen"][moving][[0, 25, 49]].astype(bool).tolist() == [False, True, False]


def test_a_parked_car_stays_on_its_returns_while_odometry_drifts(cli, tmp_path):
    """To the tracker, that looks like a car that creeps."""
    scene = Scene([car(driving(14 - 4j, 0, [(5, 0.1)]))], 4, driving(0j, 0, [(5, 7)]))
    rows, _ = labels(cli, tmp_path, scene)
    assert rows["x"] == pytest.approx(14 + 0.01 * np.arange(40), abs=0.08)
    assert not (rows["vx"].any() or rows["moving"].any())


def test_with_two_lasers_and_a_map_file(cli, tmp_path):
    scans = [(f"/{name}", stamp_of(scan), scan) for name, _, scan in two_lasers.scans(make)]
    bag = mcap(tmp_path / "two.mcap", [("/tf_static", scans[0][1], two_lasers.mounts(make)), *scans])
    options = [
        bag,
        "--preset",
        "indoor",
        "--topic",
        "/front",
        "--topic",
        "/rear",
        "--map",
        tmp_path / "m.yaml",
    ]
    done = cli("track", *options[:-2], "--offline", "--output", tmp_path / "out.csv")
    rows = read_csv(tmp_path / "out.csv", ["vx", "moving"])
    assert rows["vx"][rows["moving"] > 0] == pytest.approx(np.full(45, -1.2), abs=0.2)
    assert "found on /rear" in done.err

    Image.new("L", (40, 40)).save(tmp_path / "m.pgm")  # all wall
    (tmp_path / "m.yaml").write_text("image: m.pgm\nresolution: 0.5\norigin: [-10, -10, 0]\n")
    assert "0 tracks" in cli("track", *options, "--static-transform", "map", "odom", *"000000").out


@pytest.mark.parametrize("seed", range(3))
def test_hota_and_idf1_are_trackevals(seed):
    rng, frames = np.random.default_rng(seed), [identity.Frame(np.arange(4), np.arange(6), np.eye(4, 6))]
    for _ in range(40):
        objects, tracks = (rng.permutation(count)[: rng.integers(count + 1)] for count in (4, 6))
        frames.append(identity.Frame(objects, tracks, rng.random((len(objects), len(tracks))) ** 2))
    data = dict(zip(("gt_ids", "tracker_ids", "similarity_scores"), zip(*frames)))
    data |= {"num_gt_ids": 4, "num_tracker_ids": 6}
    data |= {f"num_{side}_dets": sum(map(len, data[f"{side}_ids"])) for side in ("gt", "tracker")}
    assert identity.hota(frames) == pytest.approx(HOTA().eval_sequence(data)["HOTA"].mean())
    assert identity.idf1(frames) == pytest.approx(
        Identity({"PRINT_CONFIG": False}).eval_sequence(data)["IDF1"]
    )
