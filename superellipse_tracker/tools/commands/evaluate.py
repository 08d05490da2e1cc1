"""`superellipse-tracker evaluate`."""

from __future__ import annotations

import json
import math
from argparse import Namespace

from superellipse_tracker.errors import InputError
from superellipse_tracker.io.outputs.files import Inputs, replacing
from superellipse_tracker.tools.evaluation.details import details
from superellipse_tracker.tools.evaluation.identity import identity_figures
from superellipse_tracker.tools.evaluation.plot import plot_errors
from superellipse_tracker.tools.evaluation.recording import FILES, Recording, read_tracks
from superellipse_tracker.tools.evaluation.score import score


def run(arguments: Namespace) -> None:
    if arguments.plot and arguments.plot.suffix.lower() != ".png":
        raise InputError(f"cannot write {arguments.plot}: the plot's name ends in .png")
    recording = Recording.read(arguments.recording)
    outcome = score(recording, read_tracks(arguments.tracks))
    figures = outcome.figures | identity_figures(outcome) | details(outcome.pairing)
    if arguments.plot:
        inputs = Inputs([arguments.tracks, *(arguments.recording / name for name in FILES)])
        with replacing([arguments.plot], inputs) as (file,):
            plot_errors(outcome, recording, file)
    if arguments.json:
        print(json.dumps({name: None if math.isnan(v) else v for name, v in figures.items()}))
    else:
        for name, value in figures.items():
            print(f"{name:25}{value:{'d' if isinstance(value, int) else '.3f'}}")
