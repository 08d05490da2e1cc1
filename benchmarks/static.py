"""Which points move: the labels of `--export semantickitti` beside DUFOMap's, on the same scans and poses."""

from __future__ import annotations

import io
import tempfile
from collections.abc import Iterator
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path

import numpy as np

from benchmarks.cases import folder_of
from benchmarks.data import MissingDataError, command_line, heading, row
from superellipse_tracker import cli
from superellipse_tracker.arrays import Array, transformed
from superellipse_tracker.io.exports.semantickitti import MOVING
from superellipse_tracker.tools.evaluation.pairing import in_labelled_region
from superellipse_tracker.tools.evaluation.recording import Recording
from superellipse_tracker.tools.evaluation.tables import take, vectors

CASES = (
    "lyft_junction",
    "kitti_street",
    "aimotive_motorway",
    "argoverse_city",
    "yard_vlp16",
    "office_handheld:walkers",
)
DUFOMAP = (0.1, 0.2, 2)  # its voxels and its two margins, as in its authors' example
DUFOMAP_RANGE = (0.2, 50.0)  # m; likewise
LABEL_MARGIN = 0.2  # m around a label, within which a return counts neither way
ROAD = 0.15  # m above the lowest returns in and beside a label, below which they are on the road
TALLEST = {True: 2.0, False: 4.2}  # m of a person, and of anything else; the labels have no height


def against_dufomap() -> Iterator[str]:
    yield heading("recording", "labels", "static %", "dynamic %", "geometric mean")
    for case in CASES:
        for name, (static, dynamic) in accuracies(case).items():
            yield row(
                [
                    case,
                    name,
                    *(f"{100 * share:.1f}" for share in (static, dynamic, (static * dynamic) ** 0.5)),
                ]
            )


def accuracies(case: str) -> dict[str, Array]:
    """Of each method: the shares of the static and of the dynamic points that it takes for such."""
    folder = folder_of(case, 0)
    with tempfile.TemporaryDirectory() as scratch:
        online, offline = (
            _exported(folder, Path(scratch, "online")),
            _exported(folder, Path(scratch, "offline"), "--offline"),
        )
        said = {"online": _labels(online), "--offline": _labels(offline), **_dufomap(online)}
        truths = list(_truths(Recording.read(folder), online))
    static, dynamic = (np.concatenate(part) for part in zip(*truths))
    flat = {name: np.concatenate(moving) for name, moving in said.items()}
    return {
        name: np.array([1 - moving[static].mean(), moving[dynamic].mean()]) for name, moving in flat.items()
    }


def _exported(folder: Path, export: Path, *options: str) -> Path:
    with io.StringIO() as log, redirect_stdout(log), redirect_stderr(log):
        if cli.main([*command_line(folder), *options, "--export", "semantickitti", str(export)]):
            raise RuntimeError(log.getvalue())
    return export


def _labels(export: Path) -> list[Array]:
    return [np.fromfile(path, "<u4") & 0xFFFF >= MOVING for path in sorted(export.glob("labels/*"))]


def _scans(export: Path) -> Iterator[tuple[Array, Array]]:
    """Each one's points in the sensor's frame, and its pose."""
    for path, pose in zip(sorted(export.glob("velodyne/*")), np.loadtxt(export / "poses.txt")):
        yield np.fromfile(path, "<f4").reshape(-1, 4)[:, :3], np.vstack([pose.reshape(3, 4), [0, 0, 0, 1]])


def _dufomap(export: Path) -> dict[str, list[Array]]:
    """Asked after each scan, and asked again once it has had them all."""
    try:
        from dufomap import dufomap
    except ImportError:
        raise MissingDataError("needs `pip install dufomap`") from None
    grid, online = dufomap(*DUFOMAP), []
    for points, pose in _scans(export):
        ranges = np.linalg.norm(points, axis=1)
        grid.run(points[(ranges > DUFOMAP_RANGE[0]) & (ranges < DUFOMAP_RANGE[1])], pose)
        online.append(grid.segment(points, pose) > 0)
    grid.oncePropagateCluster(if_propagate=True)
    return {
        "DUFOMap, online": online,
        "DUFOMap, offline": [grid.segment(*scan) > 0 for scan in _scans(export)],
    }


def _truths(recording: Recording, export: Path) -> Iterator[tuple[Array, Array]]:
    """Which points of the labelled region are static, and which dynamic. What creeps is neither."""
    truth, least = recording.truth, recording.rules["min_speed"]
    for stamp, (local, pose) in zip(np.loadtxt(export / "times.txt"), _scans(export)):
        points, scan = transformed(local, pose), int(np.abs(recording.scans["stamp"] - stamp).argmin())
        places, z = points[:, 0] + 1j * points[:, 1], points[:, 2]
        region = in_labelled_region(
            recording, {"x": places.real, "y": places.imag, "scan": np.full(len(z), scan)}
        )
        static, dynamic = region.copy(), np.zeros(len(z), bool)
        now = take(truth, (np.abs(truth["stamp"] - stamp) < 1e-3) & (truth["points"] > 0))
        for i in np.flatnonzero((speeds := np.abs(vectors(now, "vx", "vy"))) > least / 4):
            body = (places - vectors(now)[i]) * np.exp(-1j * now["yaw"][i])
            outside = np.maximum(
                np.abs(body.real) - now["length"][i] / 2, np.abs(body.imag) - now["width"][i] / 2
            )
            if (beside := (outside < 1) & (z < pose[2, 3])).any():  # a ceiling is no road
                rise = z - np.percentile(z[beside], 2)
                above = (rise > ROAD) & (rise < TALLEST[bool(now["length"][i] < 1)])
                static &= ~(above & (outside < LABEL_MARGIN))
                dynamic |= above & (outside < 0) & region & (speeds[i] >= least)
        yield static, dynamic
