"""Builders that the tests share."""

import sys
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

from superellipse_tracker import Tracker
from superellipse_tracker.presets import load_config
from superellipse_tracker.ros.messages import common
from superellipse_tracker.tools.evaluation.recording import rows_of
from superellipse_tracker.tools.evaluation.score import score
from superellipse_tracker.tools.evaluation.truth import recording_of
from superellipse_tracker.tools.simulation.lidar import sweeps

ROOT = Path(__file__).resolve().parents[1]
SHARED = ROOT.parent / "shared"
PROGRAM = [sys.executable, "-c", "import sys; from superellipse_tracker.cli import main; sys.exit(main())"]
DATATYPES = {"i1": 1, "u1": 2, "i2": 3, "u2": 4, "i4": 5, "u4": 6, "f4": 7, "f8": 8, "i8": 9, "u8": 10}


def shared(*parts):
    path = SHARED.joinpath(*parts)
    if not path.exists():
        pytest.skip(f"needs ../shared/{'/'.join(parts)}")
    return path


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def plain(kind, /, **fields):
    """A message as a namespace: the decoders take anything with the right fields."""
    return SimpleNamespace(**{"is_bigendian": False, **fields})


def laser(ranges, make=plain, stamp=10**9, frame="laser", **changes):
    step = 2 * np.pi / max(len(ranges), 1)
    fields = {"angle_min": -np.pi, "angle_max": np.pi - step, "angle_increment": step}
    fields |= {"time_increment": 0.0, "scan_time": 0.1, "range_min": 0.05, "range_max": 30.0}
    top = common.header(make, stamp, frame)
    return make(
        "sensor_msgs/LaserScan", header=top, ranges=np.asarray(ranges, np.float32), **fields | changes
    )


def cloud(records, make=plain, stamp=10**9, frame="lidar", row_padding=0, **changes):
    """From a structured array of one or two dimensions."""
    records = np.atleast_2d(records)
    fields = [
        make("sensor_msgs/PointField", name=name, offset=offset, datatype=DATATYPES[kind.str[1:]], count=1)
        for name, (kind, offset) in records.dtype.fields.items()
    ]
    data = b"".join(row.tobytes() + b"\xff" * row_padding for row in records)
    layout = {"height": len(records), "width": records.shape[1], "fields": fields, "is_dense": True}
    layout |= {"point_step": records.itemsize, "row_step": records[0].nbytes + row_padding}
    layout |= {"is_bigendian": records.dtype[0].str[0] == ">", "data": np.frombuffer(data, np.uint8)}
    return make("sensor_msgs/PointCloud2", header=common.header(make, stamp, frame), **layout | changes)


def structured(points, dtype=(("x", "<f4"), ("y", "<f4"), ("z", "<f4"))):
    records = np.zeros(len(points), list(dtype) if isinstance(dtype, tuple) else dtype)
    for axis, name in enumerate("xyz"):
        if name in records.dtype.names:
            records[name] = np.asarray(points)[:, axis]
    return records


def track(scene, parameters=None, change=None):
    """Each scan's tracks, and the figures. `change` alters a scan before the tracker gets it."""
    tracker, cast = Tracker(load_config(scene.preset).updated(parameters or {})), list(sweeps(scene))
    history = [tracker.step(change(sweep.scan()) if change else sweep.scan()) for sweep in cast]
    rows = rows_of((sweep.stamp_ns, tracks) for sweep, tracks in zip(cast, history))
    return history, score(recording_of(scene, cast), rows).figures


def moving_ids(history):
    return {track.id for tracks in history for track in tracks if track.moving}


def nearest(tracks, place):
    return min(tracks, key=lambda track: abs(complex(track.x, track.y) - place))
