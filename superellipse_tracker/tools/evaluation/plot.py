"""A score's errors over time."""

from __future__ import annotations

from typing import BinaryIO

import numpy as np
from matplotlib.figure import Figure

from superellipse_tracker.palette import colour_of
from superellipse_tracker.tools.evaluation.recording import Recording
from superellipse_tracker.tools.evaluation.score import Score

PANELS = {"position": "position error (m)", "velocity": "velocity error (m/s)", "iou": "IoU"}
NAMED_OBJECTS = 12


def plot_errors(outcome: Score, recording: Recording, file: BinaryIO) -> None:
    figure = Figure((10, 8), 110, layout="constrained")
    *panels, counts = figure.subplots(len(PANELS) + 1, sharex=True, height_ratios=[2, 2, 2, 1])
    stamps, errors = np.sort(recording.scans["stamp"]), outcome.errors
    objects = np.unique(errors["id"]).astype(int)
    for axes, (name, label) in zip(panels, PANELS.items()):
        for key in objects:
            own = errors["id"] == key
            axes.plot(
                errors["stamp"][own] - stamps[0], errors[name][own], ".", color=colour_of(key), label=key
            )
        axes.set(ylabel=label, ylim=(0, 1.02 if name == "iou" else None))
    if 0 < len(objects) <= NAMED_OBJECTS:
        figure.legend(*panels[0].get_legend_handles_labels(), title="true object", loc="outside right upper")
    for label, rows in (("missed", outcome.missed), ("ghosts", outcome.ghosts)):
        scans = np.searchsorted((stamps[1:] + stamps[:-1]) / 2, rows["stamp"])
        counts.step(stamps - stamps[0], np.bincount(scans, minlength=len(stamps)), where="mid", label=label)
    counts.set(xlabel="time (s)", ylabel="objects")
    counts.legend(loc="upper right")
    figure.savefig(file, format="png")
