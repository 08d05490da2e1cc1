"""The stamps and the poses of a folder's frames."""

import re
from datetime import datetime, timedelta
from itertools import product
from pathlib import Path

import numpy as np
import pytest

from superellipse_tracker import InputError
from superellipse_tracker.io.frames.listing import natural_order
from superellipse_tracker.io.frames.names import read_names
from superellipse_tracker.io.frames.timeline import FrameOptions, timeline_of
from superellipse_tracker.io.outputs.tables import seconds
from superellipse_tracker.sensors.rotations import from_euler, matrix, pose_of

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
        ("1317042145900.0 1317042146005.0 1317042146100.0", DATED),
        ("1317042145.9_7 1317042146.005_8 1317042146.1_9", DATED),
        ("os1_1317042145900_v2 os1_1317042146005_v2 os1_1317042146100_v2", DATED),
        ("2011-09-26-13-02-25-900 2011-09-26-13-02-26-005 2011-09-26-13-02-26-100", DATED),
        ("2011-9-26-13-2-25-900 2011-9-26-13-2-26-5 2011-9-26-13-2-26-100", DATED),
        ("20110926T130225.9Z 20110926T130226.005Z 20110926T130226.1Z", DATED),
        ("20110926130225900 20110926130226005 20110926130226100", DATED),
        ("7_20110926_130225_900000 8_20110926_130226_005000 9_20110926_130226_100000", DATED),
        ("20110926_130225_0001 20110926_130225_0002 20110926_130225_0003", None),
        ("00h00m00s900 00h00m01s005 00h00m01s100", FROM_ZERO),
        ("26-09-2011_00-00-00.900 26-09-2011_00-00-01.005 26-09-2011_00-00-01.100", FROM_ZERO),
        ("0_900000000 1_005000000 1_100000000", FROM_ZERO),
        ("900.0 1005.0 1100.0", FROM_ZERO),
        ("7_900000 8_1005000 9_1100000", FROM_ZERO),
        ("00_000100 00_000200 00_000300", None),
    ],
)
def test_stamps_in_names(names, stamps):
    assert read_names(paths(names.split())).stamps == stamps


def paths(names, folder=Path()):
    return sorted((folder / f"{name}.bin" for name in names), key=natural_order)


@pytest.mark.parametrize(
    "form",
    [
        "%Y-%m-%d_%H-%M-%S.%f",
        "%Y%m%d%H%M%S%f",
        "scan %Y-%m-%d %H:%M:%S.%f",
        "%d.%m.%Y_%H.%M.%S.%f",
        "%H-%M-%S-%f",
    ]
    + ["%y%m%d_%H%M%S_%f", "%H%M%S.%f", "%H%M%S%f", "%s_%f", "lidar1_%Y_%m_%d_%H_%M_%S_%f_raw"],
)
@pytest.mark.parametrize("start", ["2024-05-01 12:30:58.5", "2024-05-01 12:59:58.5", "2024-12-31 23:59:58.5"])
def test_names_by_the_clock_keep_their_order_and_steps_as_it_rolls_over(form, start):
    counts = [*range(12), *range(14, 30)]
    names = [
        (datetime.fromisoformat(f"{start}00") + timedelta(seconds=k / 10)).strftime(form) for k in counts
    ]
    found = read_names(paths(names))
    assert [frame.stem for frame in found.frames] == names
    assert [stamp - found.stamps[0] for stamp in found.stamps] == [100 * MS * k for k in counts]


@pytest.mark.parametrize(
    "form",
    [
        "lidar{sensor}_{stamp:.3f}",
        "{stamp:.3f}_lidar{sensor}",
        "{sensor}_{whole:.1f}",
        "lidar{sensor}_{pair:06d}",
    ]
    + [
        "{pair:06d}_{sensor}",
        "{count}_{sensor}",
        "{sensor}-{count}",
        "192.168.1.20{sensor}_{stamp:.0f}{count:03d}",
    ],
)
def test_two_lidars_frames_are_refused(form):
    values = [(1 + k % 2, 1.7e9 + k / 20, 1.7e9 + k // 2 / 10, k // 2, k) for k in range(40)]
    names = [form.format(**dict(zip(("sensor", "stamp", "whole", "pair", "count"), row))) for row in values]
    with pytest.raises(
        InputError, match=re.escape(f"several series of frames, such as {names[0]}.bin and {names[1]}")
    ):
        read_names(paths(names))


@pytest.mark.parametrize(
    "prefix", ["", "scan_", "20240501_", "2024-05-01_12-30_", "20240501_123059_", "03_", "v1.2_"]
)
@pytest.mark.parametrize("step", [1, 2, 10])
def test_a_count_is_never_taken_for_stamps(prefix, step):
    for width, count in product(range(4, 13), (5, 40, 150)):
        numbers = list(range(0, count * step, step))
        found = read_names(paths(f"{prefix}{number:0{width}d}" for number in numbers))
        assert (found.stamps, found.numbers, found.needs_rate) == (None, numbers, False), found.frames[-1]


def test_whole_seconds_are_stamps_once_a_minute_is_full(tmp_path):
    with pytest.raises(InputError, match="give --rate"):
        timeline(tmp_path, names="20110926_130225 20110926_130226")
    assert timeline(tmp_path, names="20110926_130259 20110926_130300").stamps == [
        T + 34_000 * MS,
        T + 35_000 * MS,
    ]


def test_a_copy_of_a_frame_is_no_further_frame():
    with pytest.raises(InputError, match=r"1 \(1\).bin"):
        read_names(paths(["0", "1", "1 (1)", "2"]))


@pytest.mark.parametrize(
    ("names", "rate", "tenths"),
    [
        ("7 8 11 12", None, [0, 1, 4, 5]),
        ("scan_7_v2 scan_8_v2 scan_11_v2 scan_12_v2", 10, [0, 1, 4, 5]),
        ("0 3 7 9", 10, [0, 3, 7, 9]),
        ("0 10 20 50", 5, [0, 2, 4, 10]),
        ("0 101 199 402", 10, [0, 1, 2, 4]),
        ("5.01 5.11 5.19 5.41", 10, [0, 1, 2, 4]),
        ("30-59.8 30-59.9 31-00.0 31-00.1", 10, [0, 1, 2, 3]),
        ("12-30-59_0 12-30-59_1 12-31-00_0 12-31-00_1", 2, [0, 5, 10, 15]),
    ],
)
def test_a_frame_that_is_missing_keeps_its_time(tmp_path, names, rate, tenths):
    found = timeline(tmp_path, rate=rate, names=names)
    assert [frame.stem for frame in found.frames] == names.split()
    assert found.stamps == [100 * MS * tenth for tenth in tenths]


@pytest.mark.parametrize(
    "names",
    [
        "0 10 20",
        "0 101 199",
        "10.5 20.5 30.5",
        "12-30-59_0 12-30-59_1 12-31-00_0",
        "20240501_123059_02 20240501_123059_04",
    ],
)
def test_names_that_leave_the_rate_open_ask_for_it(tmp_path, names):
    with pytest.raises(InputError, match="give --rate"):
        timeline(tmp_path, names=names)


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
        ("1317042145 900000\n1317042146 5000\n1317042146 100000\n", DATED),
        ("seq,sec,nanosec\n5,1317042145,900000000\n6,1317042146,5000000\n7,1317042146,100000000\n", DATED),
        ("900.25\n1005.25\n1100.25\n", [stamp + MS // 4 for stamp in FROM_ZERO]),
        ("1317042145900.0\n1317042146005.0\n1317042146100.0\n", DATED),
        ("900000.0\n1005000.5\n1100000.0\n", [900 * MS, 1005 * MS + 500, 1100 * MS]),
        ("time [ms]\n10\n20\n30\n", [10 * MS, 20 * MS, 30 * MS]),
        ("t_s\n0\n1\n2\n", [0, 1000 * MS, 2000 * MS]),
        ("0:00:00.900\n00:00:01.005\n00:00:01.1\n", FROM_ZERO),
        ("2.bin 1.1\n7.bin 9.9\nC:\\scans\\0.bin 0.9\nscans/1.bin 1.005\n", FROM_ZERO),
        ("file;time\n2.bin;1,1\n0.bin;0,9\n1.bin;1,005\n", FROM_ZERO),
        ("2 1.1\n1 1.005\n0 0.9\n3 1.2\n", FROM_ZERO),
        ("Frame list of 10 s\n900\n1005\n1100\n", FROM_ZERO),
        ("stamp,note\n0.9,start\n1.005,ok\n1.1,ok\n", FROM_ZERO),
        (",stamp,points\n0,0.9,5000\n1,1.005,5100\n2,1.1,5050\n", FROM_ZERO),
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_stamps_as_people_save_them(tmp_path, text, stamps, encoding):
    (tmp_path / "times.txt").write_bytes(text.encode(encoding))
    assert timeline(tmp_path).stamps == stamps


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
    (pose,) = timeline(tmp_path, poses=f"pose of the sensor\n{line}\n\n", names="0").poses
    assert pose[:3].ravel() == pytest.approx(np.array(POSE.split(), float))


WAY = [(k + 0.5, 2.25, 3.0, 0.4 * k, 0.05, -0.1) for k in range(3)]  # x, y, z, yaw, pitch and roll
ROS = ",".join(f"field.pose.pose.{name}" for name in ("position.x", "position.y", "position.z"))
ROS += "".join(f",field.pose.pose.orientation.{axis}" for axis in "xyzw")


@pytest.mark.parametrize(
    ("titles", "row"),
    [
        ("", "t x y z qx qy qz qw"),
        ("# ground truth of the sensor on my run", "t x y z qx qy qz qw"),
        ("# true way of scan 7 at that time", "t x y z qx qy qz qw"),
        ("", "ns matrix"),
        ("stamp r11 r12 r13 tx r21 r22 r23 ty r31 r32 r33 tz", "t matrix"),
        ("t,x,y,z,qw,qx,qy,qz", "t,x,y,z,qw,qx,qy,qz"),
        ("# format: timestamp tx ty tz q_w q_x q_y q_z", "t x y z qw qx qy qz"),
        ("# time (s) x (m) y (m) z (m) qW qX qY qZ", "t x y z qw qx qy qz"),
        ("t,x,y,z,qw,qx,qy,qz\ns,m,m,m,-,-,-,-", "t,x,y,z,qw,qx,qy,qz"),
        ("Zeit;X;Y;Z;QW;QX;QY;QZ", "t;x;y;z;qw;qx;qy;qz"),
        ("qx qy qz qw pos_x pos_y pos_z stamp_ns", "qx qy qz qw x y z ns"),
        ("time,x,y,z,w,x,y,z", "t,x,y,z,qw,qx,qy,qz"),
        ("t x y z q0 q1 q2 q3", "t x y z qw qx qy qz"),
        (",t,tx,ty,tz,rw,rx,ry,rz", "k,t,x,y,z,qw,qx,qy,qz"),
        ("#counter,sec,nsec,x,y,z,qx,qy,qz,qw", "k,sec,nsec,x,y,z,qx,qy,qz,qw"),
        ("t x[mm] y[mm] z[mm] roll[deg] pitch[deg] yaw[deg] speed", "t xmm ymm zmm droll dpitch dyaw k"),
        ("t,x,y,z,roll_rad,pitch_rad,yaw_rad", "t,x,y,z,roll,pitch,yaw"),
        (
            "#timestamp, p_RS_R_x [m], p_RS_R_y [m], p_RS_R_z [m], q_RS_w [], q_RS_x [], q_RS_y [], "
            "q_RS_z [], v_RS_R_x [m s^-1], b_w_RS_S_x [rad s^-1]",
            "ns,x,y,z,qw,qx,qy,qz,k,k",
        ),
        (
            f"%time,field.header.seq,field.header.stamp,field.header.frame_id,field.child_frame_id,{ROS},"
            "field.twist.twist.linear.x",
            "late,k,ns,odom,base,x,y,z,qx,qy,qz,qw,k",
        ),
    ],
)
def test_titles_say_which_column_is_which(tmp_path, titles, row):
    lines, wanted = [titles], [matrix(from_euler(*pose)) for pose in WAY]
    for k, (stamp, pose) in enumerate(zip(DATED, wanted)):
        cells = dict(
            zip(("x", "y", "z", "qx", "qy", "qz", "qw"), pose_of(pose)), k=k, ns=stamp, late=stamp + 9 * MS
        )
        cells |= {f"{axis}mm": 1000 * cells[axis] for axis in "xyz"} | dict(
            zip(("yaw", "pitch", "roll"), WAY[k][3:])
        )
        cells |= {f"d{name}": np.degrees(cells[name]) for name in ("yaw", "pitch", "roll")}
        cells |= dict(zip(("sec", "nsec"), divmod(stamp, 10**9)), t=seconds(stamp))
        cells |= {"matrix": " ".join(map(str, pose[:3].ravel()))}
        lines.append("".join(str(cells.get(part, part)) for part in re.split(r"(\w+)", row)))
    found = timeline(tmp_path, poses="\n".join(lines))
    assert found.stamps == DATED
    np.testing.assert_allclose(found.poses, wanted, atol=1e-9)


def timeline(folder, times=None, poses=None, rate=None, names="0 1 2"):
    for name, text in (("times.txt", times), ("path.txt", poses)):
        if text is not None:
            (folder / name).write_text(text)
    (folder / "frames").mkdir(exist_ok=True)
    frames = paths(names.split(), folder / "frames")
    options = FrameOptions(rate, None if poses is None else folder / "path.txt")
    return timeline_of(frames, options, lambda *_: None, lambda _: None)


def tum(*stamps):
    return "".join(f"{stamp} {10 * stamp} 0 0 0 0 0 1\n" for stamp in stamps)


def test_a_rate_overrules_a_file_and_stamped_poses_serve_for_stamps(tmp_path):
    assert timeline(tmp_path, poses=tum(0.9, 1.005, 1.1)).stamps == FROM_ZERO
    assert timeline(tmp_path, "1\n2\n", rate=20).stamps == [0, 50 * MS, 100 * MS]


def test_stamped_names_come_before_a_file_beside_their_folder_and_after_one_within_it(tmp_path):
    assert timeline(tmp_path, "5.1\n5.2\n5.3\n", names="0.9 1.005 1.1").stamps == FROM_ZERO
    (tmp_path / "times.txt").rename(tmp_path / "frames" / "times.txt")
    assert timeline(tmp_path, names="0.9 1.005 1.1").stamps[0] == 5100 * MS


@pytest.mark.parametrize("given", [{"rate": 10}, {"times": "0\n0.1\n0.2\n"}, {"names": "0.0 0.1 0.2"}])
@pytest.mark.parametrize("first", [0, 1])
def test_poses_that_count_their_frames_are_one_for_each(tmp_path, given, first):
    found = timeline(tmp_path, poses=tum(first, first + 1.0, first + 2.0), **given)
    assert (found.stamps, np.diff(found.poses[:, 0, 3]).tolist()) == ([0, 100 * MS, 200 * MS], [10, 10])


def test_lines_stay_with_their_frames_when_some_frames_are_taken_out(tmp_path):
    poses = "".join(f"1 0 0 {k} 0 1 0 0 0 0 1 0\n" for k in range(5))
    found = timeline(tmp_path, "0.1\n0.2\n0.3\n0.4\n0.5\n", poses, names="1 2 5")
    assert (found.stamps, found.poses[:, 0, 3].tolist()) == ([100 * MS, 200 * MS, 500 * MS], [0, 1, 4])
    assert timeline(tmp_path, "4 100\n5 200\n8 500\n", names="4 5 8").stamps == found.stamps


@pytest.mark.parametrize("heading", [0, np.pi / 2, 3])
@pytest.mark.parametrize("slope", [0, 0.05])
@pytest.mark.parametrize("of_the_camera", [False, True])
def test_a_straight_drive_beside_kittis_calibration(tmp_path, heading, slope, of_the_camera):
    mount = np.array([[0, -1, 0, 0], [0, 0, -1, -0.08], [1, 0, 0, -0.27], [0, 0, 0, 1]])
    (tmp_path / "calib.txt").write_text("Tr_velo_to_cam: " + " ".join(map(str, mount[:3].ravel())))
    way = [
        matrix(from_euler(k * np.cos(heading), k * np.sin(heading), k * slope, heading, 0, 0))
        for k in range(3)
    ]
    stored = mount @ way @ np.linalg.inv(mount) if of_the_camera else way
    found = timeline(tmp_path, poses="\n".join(" ".join(map(str, pose[:3].ravel())) for pose in stored))
    np.testing.assert_allclose(found.poses, way, atol=1e-9)


def test_names_in_local_time_meet_poses_that_are_one_for_each(tmp_path):
    poses = "".join(f"{seconds(stamp)} {k} 0 0 0 0 0 1\n" for k, stamp in enumerate(DATED))
    found = timeline(tmp_path, poses=poses, names="20110926_150225.9 20110926_150226.005 20110926_150226.1")
    assert found.poses[:, 0, 3].tolist() == [0, 1, 2]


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
        ("0.1 5.5\n0.2 5.6\n0.3 5.7\n", None, "may be stamps: give one"),
        ("", None, "holds no numbers"),
        ("frame,time\n0,n/a\n1,0.2\n2,0.3\n", None, "line 2: 'n/a' is not a number"),
        ("0\n1\n2\n", None, "may be seconds, or only count the frames.*--rate"),
        ("0.5\n10.5\n20.5\n", None, "leaves their unit open.*--rate"),
        ("45413.5200000\n45413.5200012\n45413.5200023\n", None, r"1.15e-06 s apart"),  # a spreadsheet's days
        ("5.0\n5.1\n0.2\n", None, "line 3: the stamp falls back by 4.9 s"),
        ("0.bin 0.1\n1.bin 0.2\n3.bin 0.3\n", None, "no line for 2.bin"),
        (None, tum(0.0, 1.0, 2.0), "may be seconds, or only count the frames.*--rate"),
        ("0\n0.1\n0.2\n", tum(*range(9)), "may be seconds, or only count the frames"),
        (None, "".join(f"0.{k} 0 0 0 0.96 0 0 0.28\n" for k in range(3)), "with w first"),
        (None, "t x y z q1 q2 q3 q4\n" + tum(0.1, 0.2, 0.3), "name no pose"),
        (None, "t x y z roll pitch yaw v\n" + tum(0.1, 0.2, 0.3), "the unit of its angles"),
        (None, "# order: w x y z\n" + tum(0.1, 0.2, 0.3), "does not give a title to each of the 8"),
        (None, f"{POSE}\n" * 4, "has 4 poses, but there are 3 frames, 0.bin to 2.bin"),
        (None, f"{POSE}\n{POSE[:-2]}\n", "line 2: it has 11 values, and those above it 12"),
        (None, "1 2 3 0 0 0 1\n" * 3, "line 1: it has 7 numbers. A pose has 12"),
        (None, "nan " * 12, "line 1: 'nan' is not a number"),
        (None, "1 0 0 0 1 0 0 0 1 5 6 7\n" * 3, "line 1: it holds no rotation"),
        (None, "0 1 2 3 0 0 0 0\n", "are no quaternion"),
        (
            "0.9\n1.0\n1.1\n",
            tum(0.9, 1.0),
            "run from 0.900 to 1.000 s, .* 1 of 3 have no pose; the first is 2.bin",
        ),
        ("4.9\n5.0\n5.1\n", tum(0, 0.1, 0.2, 9.5), "no pose from 0.200 to 9.500 s"),
    ],
)
def test_a_file_that_does_not_match_says_how(tmp_path, times, poses, fault):
    with pytest.raises(InputError, match=fault):
        timeline(tmp_path, times, poses)
