"""Real Lidar, through the command line. The targets hold for the mean of three seeds."""

import csv
import json
import subprocess
import sys
from collections import Counter

import numpy as np
import pytest
from helpers import SHARED, shared

MOST = ("position_rmse", "velocity_rmse", "ghosts_per_scan", "id_switches")
LEAST = ("recall", "iou", "mota")
TARGETS = {
    "scale_car_parallel": ((0.040, 0.12, 0.05, 0), (0.8, 0.70, 0.90)),
    "scale_car_overtakes": ((0.045, 0.15, 0.05, 0), (0.8, 0.70, 0.90)),
    "lyft_junction": ((0.30, 0.45, 0.15, 2), (0.90, 0.76, 0.80)),
    "kitti_street": ((0.22, 0.30, 0.10, 0), (0.90, 0, 0.75)),
}


@pytest.mark.parametrize("name", TARGETS)
def test_the_targets_and_that_evaluate_agrees_with_the_reference_scorer(cli, tmp_path, name):
    folder, tracks, runs = shared("recordings", name), tmp_path / "tracks.csv", []
    facts = json.loads((folder / "recording.json").read_text())
    for seed in range(3):
        run = cli(
            "track",
            folder / facts["bag"],
            *facts["arguments"],
            "--param",
            f"filter.seed={seed}",
            "--output",
            tracks,
        )
        if seed == 0:
            check_sanity(run, folder, tracks)
        runs.append(json.loads(cli("evaluate", folder, tracks, "--json").out))
    reference = subprocess.check_output([sys.executable, shared("score.py"), folder, tracks, "--json"])
    assert {name: runs[-1][name] for name in json.loads(reference)} == pytest.approx(json.loads(reference))
    lines = subprocess.check_output(
        [sys.executable, "-B", shared("score_details.py"), folder, tracks], text=True
    )
    for figure, value in zip(lines.split()[::2], map(float, lines.split()[1::2])):
        assert runs[-1][figure] == (None if np.isnan(value) else pytest.approx(value, rel=0.01)), figure
    mean = {figure: np.mean([run[figure] for run in runs]) for figure in (*MOST, *LEAST)}
    assert [figure for figure, most in zip(MOST, TARGETS[name][0]) if mean[figure] > most] == [], mean
    assert [figure for figure, least in zip(LEAST, TARGETS[name][1]) if mean[figure] < least] == [], mean


def test_three_people_walking_past_a_laser(cli, tmp_path):
    cli("track", shared("formats", "people_no_tf.bag"), "--preset", "indoor", "--output", tmp_path / "t.csv")
    moving = [
        row for row in csv.DictReader((tmp_path / "t.csv").read_text().splitlines()) if row["moving"] == "1"
    ]
    longest = Counter(row["id"] for row in moving).most_common(3)
    assert sum(count for _, count in longest) > 0.97 * len(moving)
    assert max(float(row["x"]) for row in moving) < 4.3  # the walls stand beyond


def check_sanity(run, folder, tracks):
    assert (run.code, "stopped being finite" in run.err) == (0, False)
    words = subprocess.check_output(
        [sys.executable, "-B", shared("score_sanity.py"), folder, tracks], text=True
    )
    assert words.split()[:4] == ["wild", "0", "leaps", "0"]


@pytest.mark.parametrize(
    "name", sorted({p.name for p in SHARED.glob("recordings/*/")} - set(TARGETS)) or ["any"]
)
def test_no_track_is_wild_and_none_leaps(cli, tmp_path, name):
    folder, tracks = shared("recordings", name), tmp_path / "tracks.csv"
    facts = json.loads((folder / "recording.json").read_text())
    run = cli("track", folder / facts["bag"], *facts["arguments"], "--output", tracks)
    check_sanity(run, folder, tracks)
