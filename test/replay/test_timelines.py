"""The stamps and the poses of a folder's frames."""

from pathlib import Path

import numpy as np
import pytest

from superellipse_tracker import InputError
from superellipse_tracker.replay.frames.poses import read_poses
from superellipse_tracker.replay.frames.stamps import stamps_from_names, stamps_in
from superellipse_tracker.replay.frames.timeline import FrameOptions, timeline_of

T, MS = 1_317_042_145 * 10**9, 10**6
DATED, FROM_ZERO = [T + 900 * MS, T + 1005 * MS, T + 1100 * MS], [900 * MS, 1005 * MS, 1100 * MS]
POSE = "0 -1 0 1.5 1 0 0 2.25 0 0 1 3"


@pytest.mark.parametrize(
    ("names", "stamps"),
    [
        ("1317042145.9 1317042146.005 1317042146.1", DATED),
        ("1317042145.900000000 1317042146.5000000 1317042146.100000000", DATED),
        ("cloud_1317042145_900000000 cloud_1317042146_005000000 cloud_1317042146_100000000", DATED),
        ("1317042145900 1317042146005 1317042146100", DATED),
        (
            " ".join(f"n015__LIDAR_TOP__{stamp // 1000}.pcd" for stamp in DATED),
            DATED,
        ),
        ("7_1317042145900000000 8_1317042146005000000 9_1317042146100000000", DATED),
        ("0.900 1.005 1.100", FROM_ZERO),
        ("0.9 1 1.1", [900 * MS, 1000 * MS, 1100 * MS]),
        ("900000000 1005000000 1100000000", FROM_ZERO),
        ("900000 1005000 1100000", FROM_ZERO),
        ("000000 000001 000002", None),
        ("000100 000200 000300", None),
        ("2011_09_26_0001 2011_09_26_0002 2011_09_26_0003", None),
        ("1317042145_000001 1317042145_000002 1317042145_000003", None),
        ("scan.001 scan.002 scan.003", None),
        ("v1.001 v1.002 v1.003", None),
        ("a b c", None),
    ],
)
def test_stamps_in_names(names, stamps):
    assert stamps_from_names([Path(f"{name}.bin") for name in names.split()]) == stamps


@pytest.mark.parametrize(
    ("text", "stamps"),
    [
        ("9.000000e-01\n1.005000e+00\n1.100000e+00\n", FROM_ZERO),
        (
            "2011-09-26 13:02:25.900000000\n2011-09-26 13:02:26.005000000\n2011-09-26 13:02:26.100000000",
            DATED,
        ),
        ("2011-09-26T15:02:25.9+02:00\n2011-09-26T13:02:26.005Z\n2011-09-26T13:02:26,1Z", DATED),
        ("Drive 7\r\n\r\ntime (s)\r\n0,9\r\n1,005\r\n\r\n1,1\r\n", FROM_ZERO),
        ('frame;stamp\n"0";"0,9"\n"1";"1,005"\n"2";"1,1"\n;\n', FROM_ZERO),
        ("0,900\n1,1005\n2,1100\n", FROM_ZERO),
        ("#timestamp [ns],filename\n" + "".join(f"{stamp},{stamp}.pcd\n" for stamp in DATED), DATED),
        ("1317042145 900000000\n1317042146 5000000 # late\n1317042146 100000000\n", DATED),
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_stamps_as_people_save_them(tmp_path, text, stamps, encoding):
    (tmp_path / "times.txt").write_bytes(text.encode(encoding))
    assert stamps_in(tmp_path / "times.txt") == stamps


@pytest.mark.parametrize(
    "line",
    [
        POSE,
        POSE.replace(" ", ","),
        POSE.replace(" ", ",").replace("1.5", '"1,5"'),
        POSE.replace(" ", ";").replace(".", ","),
        f"\t{POSE} 0 0 0 1",
        "7 1.5 2.25 3 0 0 .7071 .7071",
    ],
)
def test_poses_as_people_save_them(tmp_path, line):
    (tmp_path / "poses.txt").write_text(f"pose of the sensor\n{line}\n\n")
    (matrix,) = read_poses(tmp_path / "poses.txt").matrices
    assert matrix[:3].ravel() == pytest.approx(np.array(POSE.split(), float))


def timeline(folder, times=None, poses=None, rate=None):
    for name, text in (("times.txt", times), ("path.txt", poses)):
        if text is not None:
            (folder / name).write_text(text)
    frames = [folder / "frames" / f"{index}.bin" for index in range(3)]
    options = FrameOptions(rate, None if poses is None else folder / "path.txt")
    return timeline_of(frames, options, lambda *_: None, lambda _: None)


def tum(*stamps):
    return "".join(f"{stamp} {10 * stamp} 0 0 0 0 0 1\n" for stamp in stamps)


def test_a_rate_overrules_a_file_and_stamped_poses_serve_for_stamps(tmp_path):
    assert timeline(tmp_path, poses=tum(0.9, 1.005, 1.1)).stamps == FROM_ZERO
    assert timeline(tmp_path, "1\n2\n", rate=20).stamps == [0, 50 * MS, 100 * MS]


def test_stamped_poses_need_not_have_the_frames_rate(tmp_path):
    found = timeline(tmp_path, "0.9\n1.005\n1.1\n", tum(0.8, 1.0, 1.2, 1.4))
    assert found.poses[:, 0, 3] == pytest.approx([9, 10.05, 11])


@pytest.mark.parametrize(
    ("times", "poses", "fault"),
    [
        ("1\n2\n", None, "has 2 stamps, but there are 3 frames"),
        ("1\nn/a\n3\n", None, "line 2: 'n/a' is not a number"),
        ("1.3E+09\n1.3E+09\n1.3E+09\n", None, "line 2: the stamp does not rise"),
        ("-0.1\n0\n0.1\n", None, "line 1: -0.1 s is no stamp"),
        ("0.1 5.5\n0.2 5.6\n0.3 5.7\n", None, "give one stamp a line"),
        ("", None, "holds no numbers"),
        (None, f"{POSE}\n" * 4, "has 4 poses, but there are 3 frames, 0.bin to 2.bin"),
        (None, f"{POSE}\n{POSE[:-2]}\n", "line 2: it has 11 numbers, and those above it 12"),
        (None, "1 2 3 0 0 0 1\n" * 3, "line 1: it has 7 numbers. A pose has 12"),
        (None, "nan " * 12, "line 1: 'nan' is not a number"),
        (None, "1 0 0 0 1 0 0 0 1 5 6 7\n" * 3, "line 1: it holds no rotation"),
        (None, "0 1 2 3 0 0 0 0\n", "are no quaternion"),
        (
            "0.9\n1.0\n1.1\n",
            tum(0.9, 1.0),
            "run from 0.900 to 1.000 s, .* 1 of 3 have no pose; the first is 2.bin",
        ),
        ("4.9\n5.0\n5.1\n", tum(0, 9.5), "no pose from 0.000 to 9.500 s"),
    ],
)
def test_a_file_that_does_not_match_says_how(tmp_path, times, poses, fault):
    with pytest.raises(InputError, match=fault):
        timeline(tmp_path, times, poses)
