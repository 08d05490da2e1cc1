"""A recording's folder: truth.csv, scans.csv and recording.json beside a bag."""

from __future__ import annotations

import json
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from superellipse_tracker.errors import InputError
from superellipse_tracker.scan import SECOND
from superellipse_tracker.text import decoded
from superellipse_tracker.tools.evaluation.tables import Rows, read_csv
from superellipse_tracker.track import Track

FILES = ("truth.csv", "scans.csv", "recording.json")
SHAPE = ("x", "y", "yaw", "length", "width", "exponent")
COVARIANCE = ("var_x", "cov_xy", "var_y")
TRACK_COLUMNS = ("stamp", "id", *SHAPE, "vx", "vy", "moving")
TRUTH_COLUMNS = ("stamp", "id", *SHAPE, "vx", "vy", "points")
SCAN_COLUMNS = ("stamp", "x", "y", "yaw")
RULES = ("gate", "min_speed", "min_points", "max_range", "half_fov")
OPTIONAL_RULES = ("max_side", "first_sensor_only")


@dataclass(frozen=True)
class Recording:
    truth: Rows
    scans: Rows
    rules: dict[str, float]
    unlabelled: Sequence[tuple[complex, float]] = ()  # discs without truth: centre and radius

    @classmethod
    def read(cls, folder: Path) -> Recording:
        path = folder / "recording.json"
        try:
            scoring = json.loads(decoded(path.read_bytes()))["scoring"]
            names = (*RULES, *(name for name in OPTIONAL_RULES if name in scoring))
            rules = {name: float(scoring[name]) for name in names}
            discs = [(complex(x, y), float(radius)) for x, y, radius in scoring.get("unlabelled", ())]
        except OSError as error:
            raise InputError(f"cannot read {path}: {error.strerror}") from None
        except (ValueError, KeyError, TypeError):
            raise InputError(
                f"{path} must be JSON with 'scoring' numbers for {', '.join(RULES)}; "
                "and 'unlabelled', if given, a list of [x, y, radius]"
            ) from None
        scans = read_csv(folder / "scans.csv", SCAN_COLUMNS)
        if not len(scans["stamp"]):
            raise InputError(f"{folder / 'scans.csv'} lists no scan")
        return cls(read_csv(folder / "truth.csv", TRUTH_COLUMNS, ["class"]), scans, rules, discs)


def read_tracks(path: Path) -> Rows:
    return read_csv(path, TRACK_COLUMNS, ["class", *COVARIANCE])


def as_rows(values: Sequence[Sequence[float]], columns: Sequence[str]) -> Rows:
    return dict(zip(columns, np.array(values, float).reshape(-1, len(columns)).T))


def rows_of(scans: Iterable[tuple[int, list[Track]]]) -> Rows:
    """From each scan's stamp and tracks."""
    values = [
        [stamp / SECOND, *(getattr(track, name) for name in TRACK_COLUMNS[1:])]
        for stamp, tracks in scans
        for track in tracks
    ]
    return as_rows(values, TRACK_COLUMNS)
