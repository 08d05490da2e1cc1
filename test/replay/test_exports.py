"""`--export`, and the static scans of the .mcap."""

import json
import zipfile
from dataclasses import replace
from xml.etree import ElementTree

import bag_builders
import frame_builders as build
import numpy as np
import pytest
from helpers import track
from rosbags.highlevel import AnyReader
from scipy.spatial.transform import Rotation

from superellipse_tracker.classes import CLASSES
from superellipse_tracker.cli import main
from superellipse_tracker.io.exports.openpcdet import OpenPcDet
from superellipse_tracker.io.exports.scans import Cuboid, LabelledScan
from superellipse_tracker.io.frames.readers import read_frame
from superellipse_tracker.io.typestore import make
from superellipse_tracker.ros.messages.common import cloud, header
from superellipse_tracker.sensors.levelling import OPTICAL
from superellipse_tracker.tools.commands.simulate import write_recording
from superellipse_tracker.tools.simulation.scenes import car
from superellipse_tracker.tools.simulation.world import driving

FORMATS = ("openpcdet", "kitti_raw", "semantickitti")
LAST = len(build.drive()) - 1
SWEEP, POINTS = build.drive()[LAST]
HITS = SWEEP.hits[np.isfinite(SWEEP.ranges)]  # 0 is the car that moves, and 1 the parked one


@pytest.fixture(scope="module", params=["", "--offline"])
def out(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp("exports")
    arguments = [
        build.frames(folder / "in"),
        "--poses",
        build.tum_poses(folder / "path.txt"),
        *request.param.split(),
    ]
    exports = [part for name in FORMATS for part in ("--export", name, folder / name)]
    outputs = ["--output", folder / "tracks.csv", "--output", folder / "tracks.mcap"]
    assert main(list(map(str, ["track", *arguments, *exports, *outputs]))) == 0
    (folder / "options").write_text(request.param)
    return folder


def share_within(points, centre, turn, size):
    return (np.abs((points[:, :3] - centre) @ turn.as_matrix()) < np.array(size) / 2 + 0.15).all(1).mean()


def openpcdet_boxes(path):
    rows = [
        (np.array(line.split(" ")[:7], float), line.split(" ")[7]) for line in path.read_text().splitlines()
    ]
    return [(name, box[:3], Rotation.from_euler("z", box[6]), box[3:6]) for box, name in rows]


def kitti_boxes(xml, frame=LAST):
    boxes = []
    for item in ElementTree.fromstring(xml).find("tracklets").findall("item"):
        poses = item.find("poses").findall("item")
        assert int(item.findtext("poses/count")) == len(poses)
        for pose in poses[frame - int(item.findtext("first_frame")) :][:1]:
            centre, angles = ([float(pose.findtext(kind + axis)) for axis in "xyz"] for kind in "tr")
            size = [float(item.findtext(tag)) for tag in "hwl"]
            boxes.append((item.findtext("objectType"), centre, Rotation.from_euler("XYZ", angles), size))
    return boxes


def cvat_document(path):
    return json.loads(zipfile.ZipFile(path).read("annotations/default.json"))


def cvat_boxes(path):
    document = cvat_document(path)
    labels = [label["name"] for label in document["categories"]["label"]["labels"]]
    return [
        (labels[box["label_id"]], box["position"], Rotation.from_euler("XYZ", box["rotation"]), box["scale"])
        for box in document["items"][LAST]["annotations"]
        if not box["attributes"]["outside"]
    ]


def test_cvat_gets_tracks_of_keyframes_that_end_where_their_objects_do(cli, tmp_path):
    entries = list(bag_builders.drive())
    for _, _, scan in [entry for entry in entries if entry[0] == "/scan"][8:]:
        scan.ranges[:] = np.inf
    bag = bag_builders.mcap(tmp_path / "in.mcap", entries)
    cli("track", bag, "--export", "kitti_raw", tmp_path / "out", "--output", tmp_path / "t.csv")
    items, rows = (
        cvat_document(tmp_path / "out/cvat.zip")["items"],
        (tmp_path / "t.csv").read_text().count("\n") - 1,
    )
    assert [f"{item['id']}.pcd" for item in items] == sorted(p.name for p in tmp_path.glob("out/*/data/*"))
    states = [box["attributes"] for item in items for box in item["annotations"]]
    assert {(state["track_id"], state["keyframe"]) for state in states} == {(1, True)}
    assert [state["outside"] for state in states] == [False] * rows + [True]
    assert [state["occluded"] for state in states[:7]] == [False] * 6 + [True]


def test_openpcdets_labels_hold_only_what_its_stock_configuration_can_evaluate(tmp_path):
    some = track(bag_builders.SCENE)[0][-1][0]
    cuboids = [Cuboid(replace(some, class_name=name), np.eye(4), (1, 1, 1), 9) for name in CLASSES]
    export = OpenPcDet(tmp_path, pytest.fail)
    for export.count, chosen in enumerate([cuboids, cuboids[-2:], cuboids]):
        export.write_scan(export.name_of(export.count), LabelledScan(POINTS, None, None, None, chosen))
    export.count += 1
    export.write_rest()
    stock, other = (
        [box[0] for box in openpcdet_boxes(path)] for path in sorted(tmp_path.glob("labels*/000000.txt"))
    )
    assert (stock, other) == (["Pedestrian", "Cyclist", "Vehicle", "Vehicle"], ["Robot", "Misc"])
    assert [path.read_text() for path in sorted(tmp_path.glob("ImageSets/*"))] == ["000000\n", "000002\n"]


def test_points_keep_their_order_and_intensity(out):
    name, columns = f"{LAST:06d}", read_frame(out / "kitti_raw/velodyne_points/data" / f"{LAST:010d}.pcd")
    bare = [
        np.fromfile(out / folder / f"{name}.bin", "<f4")
        for folder in ("semantickitti/velodyne", "openpcdet/points_bin")
    ]
    for found in (
        np.load(out / f"openpcdet/points/{name}.npy"),
        np.column_stack(list(columns.values())),
        *bare,
    ):
        np.testing.assert_array_equal(found.reshape(-1, 4), POINTS)


def test_boxes_hold_the_cars_points_and_scenery_has_none(out):
    assert ",unknown," in (out / "tracks.csv").read_text() or (out / "options").read_text()
    for name, boxes in [
        ("Vehicle", openpcdet_boxes(out / f"openpcdet/labels/{LAST:06d}.txt")),
        ("Car", kitti_boxes((out / "kitti_raw/tracklet_labels.xml").read_text())),
        ("Car", cvat_boxes(out / "kitti_raw/cvat.zip")),
    ]:
        assert [box[0] for box in boxes] == [name, name]
        for body in (0, 1):
            assert max(share_within(POINTS[body == HITS], *box[1:]) for box in boxes) > 0.97
        assert np.array([box[3] for box in boxes]) == pytest.approx(np.array([[4.5, 1.8, 1.5]] * 2), abs=0.5)


def test_every_point_has_a_label(out):
    labels = np.fromfile(out / f"semantickitti/labels/{LAST:06d}.label", "<u4")
    assert len(labels) == len(POINTS)
    for chosen, kind in ((HITS == 0, 252), (HITS == 1, 10), ((HITS < 0) | (HITS > 1), 9)):
        assert (labels[chosen] & 0xFFFF == kind).mean() > 0.98
    assert len({int(np.median(labels[body == HITS] >> 16)) for body in (0, 1, 2)}) == 3


def test_offline_it_moves_from_the_first_scan(out):
    first = np.fromfile(out / "semantickitti/labels/000000.label", "<u4") & 0xFFFF
    assert (first == 252).any() == bool((out / "options").read_text())


def test_the_static_cloud_is_the_scan_without_what_moves(out):
    with AnyReader([out / "tracks.mcap"]) as reader:
        clouds = [
            reader.deserialize(data, c.msgtype)
            for c, _, data in reader.messages()
            if c.topic == "/static/points"
        ]
    stays = np.fromfile(out / f"semantickitti/labels/{LAST:06d}.label", "<u4") & 0xFFFF < 251
    assert len(clouds) == LAST + 1
    np.testing.assert_array_equal(clouds[-1].data.view("<f4").reshape(-1, 4), POINTS[stays])


def test_the_training_sets_hold_each_scan_with_a_label_once(out):
    train, val = ((out / f"openpcdet/ImageSets/{name}.txt").read_text().split() for name in ("train", "val"))
    assert train + val == [path.stem for path in sorted(out.glob("openpcdet/labels/*")) if path.read_text()]
    assert len(train) > len(val) > 0


@pytest.mark.parametrize("name", FORMATS)
def test_it_says_that_it_is_machine_made_and_gives_the_same_tracks_again(cli, out, tmp_path, name):
    assert all("machine-made" in (out / name / file).read_text() for file in ("README.txt", "export.json"))
    cli("track", out / name, *(out / "options").read_text().split(), "--output", tmp_path / "again.csv")
    again, first = (
        np.genfromtxt(path, delimiter=",") for path in (tmp_path / "again.csv", out / "tracks.csv")
    )
    np.testing.assert_allclose(again, first, rtol=0, atol=2e-6)  # a pose's last bit may be rounded otherwise


@pytest.mark.parametrize("odometry", [True, False])
def test_a_lasers_export_gives_the_same_tracks_again(cli, tmp_path, odometry):
    entries = [entry for entry in bag_builders.drive() if odometry or entry[0] == "/scan"]
    bag = bag_builders.mcap(tmp_path / "in.mcap", entries)
    cli("track", bag, "--export", "semantickitti", tmp_path / "out", "--output", tmp_path / "first.csv")
    cli("track", tmp_path / "out", "--output", tmp_path / "again.csv")
    assert (tmp_path / "first.csv").read_text().count("\n") > 10
    assert (tmp_path / "again.csv").read_text() == (tmp_path / "first.csv").read_text()


def test_a_cameras_export_gives_the_same_tracks_again(cli, tmp_path):
    def seen(sweep, points):
        columns = dict(zip("xyz", (points[:, :3] @ OPTICAL).astype("<f4").T))
        return (
            "/points",
            sweep.stamp_ns,
            cloud(make, header(make, sweep.stamp_ns, "depth_optical_frame"), columns),
        )

    bag = bag_builders.mcap(tmp_path / "in.mcap", [seen(*scan) for scan in build.drive()])
    cli("track", bag, "--export", "kitti_raw", tmp_path / "out", "--output", tmp_path / "first.csv")
    cli("track", tmp_path / "out", "--output", tmp_path / "again.csv")
    assert ",car," in (tmp_path / "first.csv").read_text()
    assert (tmp_path / "again.csv").read_text() == (tmp_path / "first.csv").read_text()


def test_a_box_lies_where_a_slow_sweep_met_its_object(cli, tmp_path):
    bodies = [car(driving(-6 + 4j, 0, [(2, 20)])), *build.BODIES[3:]]
    lidar = replace(build.SCENE.lidar, sweep_time=0.1)
    write_recording(
        replace(build.SCENE, bodies=bodies, lidar=lidar, duration=1, sensor=driving(0j, 0, [(2, 9)])),
        tmp_path,
    )
    cli("track", tmp_path / "bag.mcap", "--offline", "--export", "openpcdet", tmp_path / "out")
    points, ((_, *box),) = (
        np.load(tmp_path / "out/points/000008.npy"),
        openpcdet_boxes(tmp_path / "out/labels/000008.txt"),
    )
    on_the_car = (np.abs(points[:, 1] - 4) < 1.2) & (np.abs(points[:, 0]) < 10) & (points[:, 2] > -1.6)
    assert share_within(points[on_the_car], *box) > 0.97
    assert np.ptp(np.load(tmp_path / "out/sweeps/000008.npz")["time"]) == pytest.approx(0.1, abs=0.005)


def test_a_tilted_sensors_boxes_tilt(cli, tmp_path):
    tilt = Rotation.from_euler("yx", [0.3, 0.1]).as_matrix()
    folder = build.frames(
        tmp_path / "in", lambda path, points: (points[:, :3] @ tilt).astype("<f4").tofile(path)
    )
    mount = np.block([[tilt, np.zeros((3, 1))], [np.array([0, 0, 0, 1])]])
    exports = ["--export", "kitti_raw", tmp_path / "kitti", "--export", "openpcdet", tmp_path / "pcdet"]
    run = cli(
        "track",
        folder,
        "--poses",
        build.kitti_poses(tmp_path / "path.txt", lambda pose: pose @ mount),
        *exports,
    )
    boxes = kitti_boxes((tmp_path / "kitti/tracklet_labels.xml").read_text())
    assert max(share_within(POINTS[HITS == 0, :3] @ tilt, *box[1:]) for box in boxes) > 0.97
    assert "tilted by 18°" in run.err


def test_each_of_several_sensors_has_a_folder(cli, tmp_path):
    entries = list(bag_builders.drive())
    entries += [("/rear/scan", *entry[1:]) for entry in entries if entry[0] == "/scan"]
    bag = bag_builders.mcap(tmp_path / "in.mcap", sorted(entries, key=lambda entry: entry[1]))
    for options in ([], ["--offline"]):
        assert (
            cli(
                "track",
                bag,
                "--topic",
                "/scan,/rear/scan",
                *options,
                "--export",
                "openpcdet",
                tmp_path / "out",
            ).code
            == 0
        )
        assert [len(list(tmp_path.glob(f"out/{name}/labels/*"))) for name in ("scan", "rear_scan")] == [
            20,
            20,
        ]


@pytest.mark.parametrize(
    ("words", "fault"),
    [(["coco", "a"], "not 'coco'"), (["openpcdet", "a", "--export", "kitti_raw", "a/b"], "of its own")],
)
def test_wrong_wishes(cli, bag, words, fault):
    assert fault in cli("track", bag, "--export", *words).err
