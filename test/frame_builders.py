"""One short drive in 3D, written as folders of frames."""

from dataclasses import replace
from functools import cache

import numpy as np

from superellipse_tracker.io.outputs.pcd import pcd_header
from superellipse_tracker.sensors.rotations import pose_of
from superellipse_tracker.tools.simulation.lidar import sweeps
from superellipse_tracker.tools.simulation.scenes import ROOF_LIDAR, car
from superellipse_tracker.tools.simulation.things import block
from superellipse_tracker.tools.simulation.world import Scene, driving, standing, wall

BODIES = [
    car(driving(-1 + 4j, 0.2, [(2, 5)])),
    car(standing(9 - 5j)),
    block(-4 - 5j, 1.2, 1.1, 3.2),
    wall(-30 + 11j, 40 + 11j),
    wall(25 - 20j, 25 + 11j),
]
SCENE = Scene(BODIES, 1.2, driving(0j, 0, [(2, 3, 0.3)]), replace(ROOF_LIDAR, beam_step=0.8))


@cache
def drive():
    """(sweep, points) with an intensity that differs from point to point."""
    found = []
    for sweep in sweeps(SCENE):
        hit = np.isfinite(sweep.ranges)
        points = sweep.points(np.where(hit, sweep.ranges, 0))[hit]
        found.append((sweep, np.column_stack([points, np.arange(len(points)) % 97 / 97]).astype("<f4")))
    return found


def kitti(path, points):
    points.tofile(path)


def nuscenes(path, points):
    np.column_stack([points, np.arange(len(points)) % 32]).astype("<f4").tofile(path)


def doubles(path, points):
    points.astype("<f8").tofile(path)


def packed(path, points):
    """With a ring and a time, in 26 bytes."""
    rings, times = np.arange(len(points), dtype="<u2") % 32, 1.7e9 + np.arange(len(points)) * 1e-6
    np.rec.fromarrays([*points.T, rings, times]).tofile(path)


def transposed_npy(path, points):
    np.save(path, points.T)


def organised_npy(path, points):
    np.save(path, points[None])


def npy(path, points):
    np.save(path, points)


def pcd(path, points):
    path.write_bytes(pcd_header(("x", "y", "z", "intensity"), 4, len(points)) + points.tobytes())


def text_pcd(path, points):
    top = pcd_header(("x", "y", "z", "intensity"), 4, len(points)).decode().replace("binary", "ascii")
    lines = top.splitlines() + ["\t".join(map(repr, point)) + " " for point in points.tolist()]
    path.write_bytes("\r\n".join(lines).encode())


def compressed_pcd(path, points):
    from pypcd4 import Encoding, PointCloud

    PointCloud.from_xyzi_points(points).save(path, Encoding.BINARY_COMPRESSED)


def _ply_header(encoding, count, names, more=""):
    properties = "".join(f"property float {name}\n" for name in names)
    return (
        f"ply\nformat {encoding} 1.0\ncomment a scan\nelement vertex {count}\n{properties}{more}end_header\n"
    )


def cloudcompare_ply(path, points):
    top = _ply_header("binary_big_endian", len(points), (*"xyz", "scalar_Intensity"))
    path.write_bytes(top.encode() + points.astype(">f4").tobytes())


def pcl_ply(path, points):
    more = "element face 0\nelement camera 1\nproperty float view_px\nproperty int viewportx\n"
    top = _ply_header("binary_little_endian", len(points), (*"xyz", "intensity"), more)
    path.write_bytes(top.encode() + points.tobytes() + bytes(8))


def text_ply(path, points):
    lines = "".join(" ".join(map(repr, point)) + "\n" for point in points.tolist())
    path.write_text(_ply_header("ascii", len(points), (*"xyz", "intensity")) + lines)


def frames(folder, write=kitti, name="{index}.bin"):
    folder.mkdir(parents=True)
    for index, (sweep, points) in enumerate(drive()):
        write(folder / name.format(index=index, ns=sweep.stamp_ns), points)
    return folder


def kitti_poses(path, change=lambda pose: pose):
    np.savetxt(path, [change(sweep.pose)[:3].ravel() for sweep, _ in drive()])
    return path


def tum_poses(path):
    lines = [
        f"{s.stamp_ns // 10**8 / 10} {' '.join(map(repr, pose_of(s.pose).tolist()))}\n" for s, _ in drive()
    ]
    path.write_text("# timestamp tx ty tz qx qy qz qw\n" + "".join(lines))
    return path
