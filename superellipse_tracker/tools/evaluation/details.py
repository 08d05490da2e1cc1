"""Figures on parked vehicles, classes and covariances. docs/benchmarks.md defines them."""

from __future__ import annotations

import numpy as np
from shapely.geometry import LineString
from shapely.ops import unary_union

from superellipse_tracker.arrays import Array, pairs
from superellipse_tracker.tools.evaluation.overlap import label_iou, polygons, shapes_of
from superellipse_tracker.tools.evaluation.pairing import Pairing
from superellipse_tracker.tools.evaluation.recording import COVARIANCE
from superellipse_tracker.tools.evaluation.score import mean
from superellipse_tracker.tools.evaluation.tables import Rows, take, vectors

FAMILIES = {  # the names that data sets and this tracker give
    "person": "person pedestrian",
    "cyclist": "cyclist bicycle bicyclist motorcycle",
    "vehicle": "car van truck bus lorry tram vehicle large_vehicle",
    "robot": "robot scale_car racer",
}
CHI2_95 = 5.991  # two degrees of freedom
VEHICLE_LENGTH = 3.0  # m
LANE_HALF_WIDTH = 0.9  # m about the sensor's own path
INTRUSION = 0.2  # m^2


def details(pairing: Pairing) -> dict[str, float]:
    truth, tracks, paired = pairing.truth, pairing.tracks, pairing.partner >= 0
    scans = len(pairing.recording.scans["stamp"])
    parked = (pairing.speeds < pairing.recording.rules["min_speed"] / 2) & (truth["length"] > VEHICLE_LENGTH)
    parked &= pairing.has_returns & truth["labelled"]
    found = pairing.wanted & np.append(tracks["moving"] != 0, False)[pairing.partner]
    spare = np.ones(len(tracks["id"]), bool)
    spare[pairing.partner[paired]] = False
    vehicle = _families(tracks) == "vehicle" if "class" in tracks else tracks["length"] > VEHICLE_LENGTH
    actual, claimed = pairing.couples(parked & paired)
    return {
        "parked_recall": mean(paired[parked]),
        "parked_position_rmse": mean(np.abs(vectors(actual) - vectors(claimed)) ** 2) ** 0.5,
        "parked_iou": mean(label_iou(actual, claimed)),
        "false_vehicles_per_scan": float((spare & vehicle & tracks["labelled"]).sum() / scans),
        "in_lane_per_scan": _intruders(pairing, take(tracks, spare & (tracks["moving"] == 0))) / scans,
        "class_accuracy": _class_accuracy(*pairing.couples((parked | pairing.wanted) & paired)),
        "position_coverage": _coverage(*pairing.couples(found)),
    }


def _families(rows: Rows) -> Array:
    family = {name: family for family, names in FAMILIES.items() for name in names.split()}
    return np.array([family.get(name, "other") for name in rows["class"]], "U10")


def _class_accuracy(actual: Rows, claimed: Rows) -> float:
    if "class" not in actual or "class" not in claimed:
        return np.nan
    return mean((_families(actual) == _families(claimed))[_families(actual) != "other"])


def _coverage(actual: Rows, claimed: Rows) -> float:
    if not set(COVARIANCE) <= claimed.keys():
        return np.nan
    error, (xx, xy, yy) = vectors(claimed) - vectors(actual), (claimed[name] for name in COVARIANCE)
    surprise = yy * error.real**2 - 2 * xy * error.real * error.imag + xx * error.imag**2
    return mean(surprise < CHI2_95 * (xx * yy - xy**2))


def _intruders(pairing: Pairing, still: Rows) -> int:
    """How many of these tracks reach onto ground that something drove or walked over."""
    places = vectors(pairing.recording.scans)
    own = LineString(pairs(np.append(places, places[-1]))).buffer(LANE_HALF_WIDTH)
    lane = unary_union([own, *polygons(shapes_of(take(pairing.truth, pairing.moves & pairing.has_returns)))])
    near = np.abs(vectors(still) - places[still["scan"]]) <= pairing.recording.rules["max_range"]
    contours = polygons(shapes_of(take(still, near)))
    return sum(contour.is_valid and contour.intersection(lane).area > INTRUSION for contour in contours)
