"""A Rerun recording: points by label, tracks with their starts and ends, and sensors, on a timeline."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import timedelta
from pathlib import Path
from typing import Any

import numpy as np

from superellipse_tracker.arrays import Array
from superellipse_tracker.captions import Captions
from superellipse_tracker.errors import InputError, printable
from superellipse_tracker.io.extras import needed
from superellipse_tracker.palette import (
    BACKDROP,
    DART,
    DISTANCE,
    PITCH,
    POINT_COLOURS,
    REACH,
    RINGS,
    SENSOR,
    Colour,
    arrow_tip,
    glow_of,
    in_bytes,
    label_of,
    lighter,
    point_colours,
)
from superellipse_tracker.result import Result
from superellipse_tracker.sensors.rotations import yaw_of
from superellipse_tracker.track import Track, contours
from superellipse_tracker.tracking.labels import Label
from superellipse_tracker.trails import Trails

FOLLOWER = "world/follower"  # at the sensor, without its turns; the view's origin
CHUNK = {"flush_num_bytes": 2**20, "flush_num_rows": 256}
OFFSET_STEP = 10_000.0  # m; Rerun's coordinates have 32 bits
NEARER = 0.8  # than RViz's camera, whose lens is narrower
LETTER, DART_SIZE = 1 / 22, 1 / 40  # of the view's reach
CIRCLE = np.exp(2j * np.pi * np.linspace(0, 1, 65))


class RerunFile:
    """It is in a frame that stays with the ground, as the pictures are."""

    def __init__(self, draft: Path, path: Path, title: str) -> None:
        """Rerun writes the `draft` itself, which is to become `path`."""
        self._rr, self._draft, self._path, self._title = needed("rerun", "rerun"), draft, path, title
        self._trails, self._captions, self._offset = Trails(), Captions(), np.zeros(3)
        self._stream: Any = None

    def add(self, result: Result) -> None:
        result = result.steady()
        if self._stream is None:
            self._begin(result)
        self._stream.set_time("time", duration=result.elapsed)
        self._stream.set_time("stamp", timestamp=np.datetime64(result.stamp_ns, "ns"))
        self._log_points(result)
        self._log_changes(result)
        if result.due:
            self._log_sensors(result)
            self._log_tracks(result)

    def finish(self) -> None:
        with self._writing():
            self._stream.flush()
        self.close()

    def close(self) -> None:
        if self._stream is not None:
            self._stream.disconnect()

    @contextmanager
    def _writing(self) -> Iterator[None]:
        try:
            yield
        except (RuntimeError, UnicodeError) as error:
            raise InputError(f"cannot write {self._path}: {printable(str(error))}") from None

    def _begin(self, result: Result) -> None:
        # By size alone: the file's index is kept in memory, and has an entry for each chunk.
        batching = self._rr.ChunkBatcherConfig(flush_tick=timedelta(days=1), **CHUNK)
        # The viewer keeps one view for each application, so each preset is one.
        preset = result.config.filter.sizes
        self._stream = self._rr.RecordingStream(f"superellipse_tracker_{preset}", batcher_config=batching)
        if not self._stream.is_enabled():
            raise InputError(f"cannot write {self._path}: the environment variable RERUN turns Rerun off")
        with self._writing():
            self._stream.save(self._draft)
        self._offset = OFFSET_STEP * np.trunc(result.sensor_pose[:3, 3] / OFFSET_STEP) + 0.0
        shifted = ", less ({:,.0f}, {:,.0f}, {:,.0f}) m".format(*self._offset) * bool(self._offset.any())
        self._stream.set_log_time_enabled(False)
        self._stream.send_recording_name(f"{self._title}, in {printable(result.frame)}{shifted}")
        self._stream.log("world", self._rr.ViewCoordinates.RIGHT_HAND_Z_UP, static=True)
        self._stream.send_blueprint(_blueprint(preset))

    def _log_points(self, result: Result) -> None:
        """An entity for each label, so that any can be hidden."""
        (points, labels), sensor = result.returns(), result.source.strip("/").split("/")
        colours = point_colours(labels, result.tracks) << 8 | 255
        radius = self._rr.Radius.ui_points(2.0 if result.is_planar else 1.0)
        for label in (None, *POINT_COLOURS):
            rows = labels > Label.UNCONFIRMED if label is None else labels == label
            own = colours[rows] if label is None else colours[rows][:1]
            cloud = self._rr.Points3D(points[rows] - self._offset, colors=own, radii=radius)
            self._stream.log(
                ["world", "points", *sensor, "tracked" if label is None else label.name.lower()], cloud
            )

    def _log_changes(self, result: Result) -> None:
        for track_id, starts, reason in result.changes:
            text = f"{track_id} {'starts' if starts else 'ends'}: {reason}"
            self._stream.log("lifecycle", self._rr.TextLog(text, color=in_bytes(lighter(glow_of(track_id)))))

    def _log_sensors(self, result: Result) -> None:
        place, preset = result.sensor_pose[:3, 3], result.config.filter.sizes
        self._stream.log(FOLLOWER, self._rr.Transform3D(translation=place - self._offset))
        darts = [
            _raised(
                complex(*pose[:2, 3]) + DART_SIZE * REACH[preset] * DART * np.exp(1j * yaw_of(pose)),
                pose[2, 3],
            )
            for pose in result.sensor_poses
        ]
        self._log_lines("sensor", darts, [SENSOR], 1.5)
        rings = [_raised(result.sensor + r * CIRCLE, place[2] - result.sensor_height) for r in RINGS[preset]]
        self._log_lines("range", rings, [(0.27, 0.27, 0.29)], 0.5)

    def _log_tracks(self, result: Result) -> None:
        letter = LETTER * REACH[result.config.filter.sizes]
        places = self._captions.places(result, letter, letter)
        moving, still = ([t for t in result.tracks if t.moving == moves] for moves in (True, False))
        for name, tracks, width in (("moving", moving, 1.5), ("still", still, 0.7)):
            self._log_contours(name, tracks, width)
            named = [
                track
                for track in tracks
                if track.id in places and (track.moving or track.class_name != "unknown")
            ]
            self._log_labels(f"{name}/labels", named, places, letter)
        starts = np.reshape([[track.x, track.y, track.z] for track in moving], (-1, 3))
        tips = np.reshape([[*arrow_tip(track), track.z] for track in moving], (-1, 3))
        arrows = self._rr.Arrows3D(
            origins=starts - self._offset,
            vectors=tips - starts,
            colors=[in_bytes(glow_of(track.id)) for track in moving],
            radii=self._rr.Radius.ui_points(2.0),
        )
        self._stream.log("world/moving/velocities", arrows)
        trails = self._trails.update(result)
        self._log_lines("moving/trails", list(trails.values()), list(map(glow_of, trails)), 0.7)

    def _log_contours(self, name: str, tracks: list[Track], width: float) -> None:
        """Each has its label, for the mouse to find."""
        rings, colours, labels = [], [], []
        for track, corners in zip(tracks, contours(tracks, 32) @ np.array([1, 1j])):
            for z in sorted({track.z, track.z + track.height}):
                rings.append(_raised(np.append(corners, corners[0]), z))
                colours.append(glow_of(track.id, track.moving))
                labels.append(label_of(track))
        self._log_lines(f"{name}/contours", rings, colours, width, labels)

    def _log_labels(self, name: str, tracks: list[Track], places: dict[int, Any], letter: float) -> None:
        """Rerun hangs a label below its point."""
        labels = self._rr.Points3D(
            np.reshape([places[track.id] for track in tracks], (-1, 3)) + [0, letter / 2, 0] - self._offset,
            labels=list(map(label_of, tracks)),
            colors=[in_bytes(lighter(glow_of(track.id, track.moving))) for track in tracks],
            radii=self._rr.Radius.ui_points(0.01),
            show_labels=True,
        )
        self._stream.log(f"world/{name}", labels)

    def _log_lines(
        self, name: str, lines: list[Array], colours: list[Colour], width: float, labels: Sequence[str] = ()
    ) -> None:
        strips = self._rr.LineStrips3D(
            [line - self._offset for line in lines],
            colors=list(map(in_bytes, colours)),
            radii=self._rr.Radius.ui_points(width),
            labels=labels,
            show_labels=False,
        )
        self._stream.log(f"world/{name}", strips)


def _blueprint(preset: str) -> Any:
    blueprint, distance = needed("rerun.blueprint", "rerun"), NEARER * DISTANCE * REACH[preset]
    eye = [0, -distance * np.cos(PITCH), distance * np.sin(PITCH)]
    view = blueprint.Spatial3DView(
        origin=FOLLOWER,
        contents="world/**",
        name="Tracks",
        background=in_bytes(BACKDROP),
        line_grid=False,
        eye_controls=blueprint.EyeControls3D(position=eye, look_target=[0, 0, 0], eye_up=[0, 0, 1]),
    )
    panels = [panel(state="collapsed") for panel in (blueprint.BlueprintPanel, blueprint.SelectionPanel)]
    log = blueprint.TextLogView(origin="lifecycle", name="Starts and ends")
    views = blueprint.Vertical(view, log, row_shares=[5, 1])
    return blueprint.Blueprint(views, *panels, blueprint.TimePanel(state="collapsed", timeline="time"))


def _raised(places: Array, z: float) -> Array:
    return np.column_stack([places.real, places.imag, np.full(len(places), z)])
