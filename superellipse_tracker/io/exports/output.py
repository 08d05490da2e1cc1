"""All of a run's exports as one output, which labels each scan once."""

from __future__ import annotations

import re
from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import NamedTuple

from superellipse_tracker.errors import InputError, printable
from superellipse_tracker.io.exports.base import Export
from superellipse_tracker.io.exports.folders import replacing_export
from superellipse_tracker.io.exports.kitti_raw import KittiRaw
from superellipse_tracker.io.exports.manifest import MANIFEST, README, write_manifest
from superellipse_tracker.io.exports.openpcdet import OpenPcDet
from superellipse_tracker.io.exports.scans import labelled_scan
from superellipse_tracker.io.exports.semantickitti import SemanticKitti
from superellipse_tracker.io.outputs.drafts import writing
from superellipse_tracker.io.outputs.files import Inputs
from superellipse_tracker.result import Result
from superellipse_tracker.sensors.intake import Warn

FORMATS: dict[str, type[Export]] = {kind.name: kind for kind in (OpenPcDet, KittiRaw, SemanticKitti)}
Wish = tuple[str, Path]  # a format, and its folder


class _Draft(NamedTuple):
    format: str
    folder: Path  # that it is for
    path: Path
    exports: dict[str, Export]  # by the sensor


def checked_wishes(given: Sequence[Sequence[str | Path]]) -> list[Wish]:
    wishes = [(str(name), Path(folder)) for name, folder in given]
    places = [folder.resolve() for _, folder in wishes]
    for (name, folder), place in zip(wishes, places):
        if name not in FORMATS:
            raise InputError(
                f"--export takes {', '.join(FORMATS)} and then a folder; not '{printable(name)}'"
            )
        if sum(place.is_relative_to(other) for other in places) > 1:
            raise InputError(f"cannot export to {folder}: each export needs a folder of its own")
    return wishes


class Exports:
    """With several sensors, each has a folder within the export's, named after its topic."""

    def __init__(
        self,
        wishes: Sequence[Wish],
        sensors: Sequence[str],
        inputs: Inputs,
        files: Sequence[Path],
        stack: ExitStack,
        warn: Warn,
    ) -> None:
        """`files` are the run's other outputs."""
        self._drafts: list[_Draft] = []
        names = _folder_names(sensors) if len(sensors) > 1 else [""]
        for format_name, folder in wishes:
            kind = FORMATS[format_name]
            entries = {MANIFEST, README, *names} if len(sensors) > 1 else kind.entries()
            for file in files:
                if any(file.resolve().is_relative_to(folder.resolve() / entry) for entry in entries):
                    raise InputError(f"cannot write {file}: that place belongs to the export to {folder}")
            draft = stack.enter_context(replacing_export(folder, format_name, entries, inputs))
            with writing(folder):
                exports = {sensor: kind(draft / name, warn) for sensor, name in zip(sensors, names)}
            self._drafts.append(_Draft(format_name, folder, draft, exports))

    def add(self, result: Result) -> None:
        scan = labelled_scan(result)
        for draft in self._drafts:
            with writing(draft.folder):
                draft.exports[result.source].add(scan, result)

    def finish(self) -> None:
        for draft in self._drafts:
            with writing(draft.folder):
                for export in draft.exports.values():
                    if export.count:
                        export.finish()
                if len(draft.exports) > 1:
                    write_manifest(draft.path, draft.format, "Each folder is one sensor's.\n")


def _folder_names(topics: Sequence[str]) -> list[str]:
    names = [re.sub(r"\W+", "_", topic).strip("_") for topic in topics]
    are_distinct = all(names) and len(set(names)) == len(names)
    return names if are_distinct else [f"{name}_{index}" for index, name in enumerate(names)]
