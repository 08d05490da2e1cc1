from dataclasses import replace

import numpy as np
import pytest

from superellipse_tracker import InputError
from superellipse_tracker.tools.evaluation.details import details
from superellipse_tracker.tools.evaluation.recording import (
    SCAN_COLUMNS,
    TRACK_COLUMNS,
    TRUTH_COLUMNS,
    Recording,
    as_rows,
)
from superellipse_tracker.tools.evaluation.score import score
from superellipse_tracker.tools.evaluation.truth import RULES

BOX = [0, 4, 2, np.inf]
TRUTH = as_rows([[1, 1, 10, 0, *BOX, 5, 0, 50], [1, 2, 10, 6, *BOX, 0, 0, 50]], TRUTH_COLUMNS)
RECORDING = Recording(
    TRUTH | {"class": np.array(["van", "car"])}, as_rows([[1, 0, 0, 0]], SCAN_COLUMNS), RULES["road"]
)


def tracks(*rows):
    """Each of stamp, x, y and moving."""
    return as_rows([[t, i, x, y, 0, 4, 2, 8, 5, 0, m] for i, (t, x, y, m) in enumerate(rows)], TRACK_COLUMNS)


@pytest.mark.parametrize(
    ("changes", "ghosts"),
    [({}, 1), ({"rules": RULES["road"] | {"max_side": 14}}, 0), ({"unlabelled": [(1 + 20j, 2)]}, 0)],
)
def test_rules_narrow_the_labelled_region(changes, ghosts):
    assert score(replace(RECORDING, **changes), tracks((1, 0, 20, 1))).figures["ghosts_per_scan"] == ghosts


def test_other_sensors_stamps_are_skipped_only_on_request():
    rows = tracks((1, 10, 0, 1), (1.04, 10, 0, 1))
    assert (
        score(replace(RECORDING, rules=RULES["road"] | {"first_sensor_only": 1}), rows).figures["mota"] == 1
    )
    with pytest.raises(InputError, match="1.04"):
        score(RECORDING, rows)


def test_the_figures_on_parked_vehicles_classes_and_covariances():
    rows = tracks((1, 10.3, 0, 1), (1, 11, 6, 0), (1, 1, 0, 0)) | {
        "class": np.array(["truck", "person", "car"])
    }
    rows |= {"var_x": np.full(3, 0.01), "cov_xy": np.zeros(3), "var_y": np.ones(3)}
    assert list(details(score(RECORDING, rows).pairing).values()) == pytest.approx([1, 1, 0.6, 1, 1, 0.5, 0])
