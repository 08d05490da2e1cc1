"""What the first pass writes down about each scan and each sighting. Places are in the scene."""

from __future__ import annotations

import pickle
import zlib
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from superellipse_tracker.arrays import Array
from superellipse_tracker.classes import CLASSES
from superellipse_tracker.filters.base import STATE_SIZE, Estimates, Outline
from superellipse_tracker.offline.store import Store
from superellipse_tracker.result import Result
from superellipse_tracker.segmentation.outlines import HULL_WAYS
from superellipse_tracker.sensors import rotations
from superellipse_tracker.tracking.labels import point_labels, ray_labels
from superellipse_tracker.tracking.sightings import Sighting
from superellipse_tracker.tracking.state import DIVERGED
from superellipse_tracker.tracking.world import Outcome

KEPT_OF_A_RESULT = (
    *("sensor_pose", "arrival", "steadying", "steady_frame", "source", "due", "area"),
    *("has_odometry", "sweep", "mount", "sensor_height", "fellows", "is_planar", "elapsed"),
)
POINTS = 24  # of an outline
LASTING = 8  # sightings
OUTLINE: list[Any] = [
    ("count", int),  # of the points; the last is repeated to fill the row
    ("points", complex, POINTS),
    ("delays", float, POINTS),
    ("hull", complex, len(HULL_WAYS)),
    ("time", float),
    ("sensor", complex),
    ("beam_step", float),
    ("ring_gap", float),
    ("open_edges", bool, 2),
    ("is_roof", bool),
    ("body", complex),
    ("body_std", float),
]
RECORD = [
    ("id", int),
    ("size", int),
    ("kind", int),
    ("moving", bool),
    ("has_moved", bool),
    ("motion", float),
    ("base", float),
    ("height", float),
]
ESTIMATE: list[Any] = [
    ("classes", float, len(CLASSES)),
    ("visible", bool, 2),
    ("bias", float),
    ("misfit", float),
]
SIGHTING = np.dtype(
    [
        *OUTLINE,
        *RECORD,
        *ESTIMATE,
        ("mean", float, STATE_SIZE),
        ("variances", float, STATE_SIZE),
        ("scan", int),
        ("start", int),
        ("key", int),
    ]
)


class Moment(NamedTuple):
    number: int
    start: int  # of the tracker; times and places from different starts have nothing to do with each other
    time: float
    to_output: Array  # (4, 4) from the scene
    stamp_ns: int


class Notes:
    """Each track of the first pass, published or not, has a key. They rise in the order of birth."""

    def __init__(self, store: Store, with_returns: bool, with_claims: bool) -> None:
        self.store, self._with_returns, self._with_claims = store, with_returns, with_claims
        self.scans = self.keys = self._first_key = self._start = 0

    def add(self, result: Result, outcome: Outcome, start: int) -> None:
        segments, number = outcome.segments, self.scans
        if start != self._start:
            self._start, self._first_key = start, self.keys
        keys = self._first_key + np.array([track.serial for track in outcome.tracks], int)
        self.scans, self.keys = number + 1, max(self.keys, int(keys.max(initial=-1)) + 1)
        to_output = result.sensor_pose @ rotations.inverse(
            outcome.location.frame.matrix @ segments.scan.sensor_pose
        )
        moment = Moment(number, start, segments.time, to_output, result.stamp_ns)
        bare = {name: getattr(result, name) for name in KEPT_OF_A_RESULT}
        loose = ~(outcome.background | segments.own)
        for shelf, value in {
            "moments": moment,
            "results": (result.frame, result.stamp_ns, bare),
            "columns": (segments.points[loose], np.append(keys, -1)[outcome.owners[loose]]),
            "returns": _packed(result, outcome, keys) if self._with_returns else None,
        }.items():
            self.store.put(shelf, [(number, pickle.dumps(value))])
        if self._with_claims:
            claims = point_labels(outcome, (keys + 1).tolist())
            self.store.put("claims", [(number, zlib.compress(claims.tobytes(), 1))])
        seen = [one for one in outcome.sightings.each if one.track.ended != DIVERGED]
        rows = _sightings(seen, outcome.now)
        rows["scan"], rows["start"], rows["key"] = number, start, keys[[one.row for one in seen]]
        self.store.put("sightings", zip(rows["key"].tolist(), rows.view(f"V{SIGHTING.itemsize}").tolist()))

    def sightings(self, key: int) -> Array:
        return np.frombuffer(b"".join(self.store.get("sightings", key)), SIGHTING)

    def is_lasting(self, key: int) -> bool:
        return self.store.count("sightings", key) >= LASTING

    def moments(self, first: int, last: int) -> list[Moment]:
        return [pickle.loads(value) for value in self.store.get("moments", first, last)]

    def columns(self, number: int) -> tuple[Array, Array]:
        """Those that are not background, and the key of each one's track."""
        return pickle.loads(self.store.get("columns", number)[0])

    def claims(self, number: int) -> Array:
        """As `point_labels`, with one more than its key for each track."""
        return np.frombuffer(zlib.decompress(self.store.get("claims", number)[0]), np.int32)

    def result(self, number: int, ids: Array) -> Result:
        """Without its tracks. `ids` are those of the keys, for the returns' labels."""
        frame, stamp, bare = pickle.loads(self.store.get("results", number)[0])
        result, packed = Result(frame, stamp, [], **bare), pickle.loads(self.store.get("returns", number)[0])
        if packed is None:
            return result
        return replace(
            result, returns=lambda: (packed[0] + result.sensor_pose[:3, 3], with_ids(packed[1], ids))
        )


def with_ids(labels: Array, ids: Array) -> Array:
    """From labels that have one more than its key for each track."""
    return np.where(labels > 0, ids[np.maximum(labels - 1, 0)], labels) if len(ids) else labels


def outline_in(row: Any) -> Outline:
    """Of one sighting, as a contour is fitted to it: without a walker's middle."""
    fields = {name: value for (name, *_), value in zip(OUTLINE, row.item())}
    count = fields.pop("count")
    fields |= {"points": fields["points"][:count], "delays": fields["delays"][:count], "body": None}
    return Outline(**fields)


def _packed(result: Result, outcome: Outcome, keys: Array) -> tuple[Array, Array]:
    points = (result.returns()[0] - result.sensor_pose[:3, 3]).astype(np.float32)
    return points, ray_labels(outcome, (keys + 1).tolist())


def _sightings(seen: list[Sighting], now: Estimates) -> Array:
    rows, their = np.zeros(len(seen), SIGHTING), now[np.array([one.row for one in seen], int)]
    if seen:
        rows[[name for name, *_ in OUTLINE]] = [_noted(one.outline) for one in seen]
    for name, _ in RECORD:
        rows[name] = [getattr(one.track, name) for one in seen]
    for name, *_ in ESTIMATE:
        rows[name] = np.reshape([getattr(one.track.estimate, name) for one in seen], rows[name].shape)
    rows["mean"], rows["variances"] = their.mean, np.diagonal(their.covariance, axis1=1, axis2=2)
    return rows


def _noted(outline: Outline) -> tuple[Any, ...]:
    """In the order of OUTLINE."""
    count = len(outline.points)
    picks = np.minimum(np.arange(POINTS) * max((count - 1) / (POINTS - 1), 1), count - 1).round().astype(int)
    fields = vars(outline) | {
        "count": min(count, POINTS),
        "points": outline.points[picks],
        "delays": 0.0 if outline.delays is None else outline.delays[picks],
        "hull": outline.hull if len(outline.hull) else outline.points[0],
        "body": np.nan if outline.body is None else outline.body,
    }
    return tuple(fields[name] for name, *_ in OUTLINE)
