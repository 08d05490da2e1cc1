"""Each rule of the tracker, the case in which it matters, and how it is taken out."""

from __future__ import annotations

from dataclasses import replace
from math import inf

import numpy as np

from benchmarks.removals import Removal, gives, gives_argument, set_to, then
from superellipse_tracker.filters.measurement import Likelihood
from superellipse_tracker.sensors.calibration.coverage import ALL_ROUND
from superellipse_tracker.tracking.existence import Absence
from superellipse_tracker.tracking.witnesses import Departure

CHAIR, CORRIDOR = "wheelchair_three_lasers:walkers", "mit_csail:walkers"
OFFICE = "office_handheld:walkers"
JUNCTION, PARKED, ROBOT = "lyft_junction", "kitti_parked", "mir_two_lasers"
YARD = "yard_vlp16 --preset=road"
SPARSE, SPARSE_JUNCTION = "kitti_street:sixteen_beams", "lyft_junction:sixteen_beams"
RECALL, GHOSTS, SWITCHES, POSITION = "recall", "ghosts_per_scan", "id_switches", "position_rmse"
VELOCITY, FALSE_VEHICLES, PARKED_RECALL = "velocity_rmse", "false_vehicles_per_scan", "parked_recall"

SCENE = [
    Removal("keys older than 1.5 s", ROBOT, SWITCHES, [set_to("scene.memory.LONGEST", 0)]),
    Removal("distrust of old keys", CORRIDOR, RECALL, [set_to("scene.memory.WORST_SLIP", inf)]),
    Removal(
        "keys by their bearings",
        "third_sweeps",
        RECALL,
        [gives("sensors.calibration.coverage.coverage_of", ALL_ROUND)],
    ),
    Removal("old news", OFFICE, RECALL, [set_to("scene.clues.OLD_NEWS", inf)]),
    Removal(
        "holes",
        "windy_shrubs",
        GHOSTS,
        [then("scene.comparison.Comparison.has_a_hole", np.zeros_like)],
    ),
    Removal(
        "what stayed",
        "along_parked_cars",
        RECALL,
        [then("scene.clues.clues_of", lambda clues: replace(clues, stayed=clues.stayed & False))],
    ),
    Removal("clearing what has gone", CHAIR, SWITCHES, [gives("scene.occupancy.Occupancy.clear", None)]),
    Removal(
        "release of a mover's place", "boat", POSITION, [gives("scene.occupancy.Occupancy.release", None)]
    ),
    Removal(
        "veiled edges",
        "veiled_edges",
        GHOSTS,
        [then("sensors.calibration.veils.Veiling.veils", np.zeros_like)],
    ),
    Removal("resting", "meet_and_part_2d", RECALL, [gives("tracking.remember._only_rests", False)]),
    Removal("the margin for turns", CORRIDOR, GHOSTS, [gives("scene.margins._swing", 0.0)]),
    Removal(
        "the margin at the seam", "sweep_backwards", GHOSTS, [set_to("scene.margins.ORDER_IN_DOUBT", inf)]
    ),
    Removal("the margin for slip", CORRIDOR, SWITCHES, [set_to("scene.margins.SLIP_SIGMAS", 0)]),
    Removal("the own body", CHAIR, GHOSTS, [then("sensors.calibration.body.OwnBody.holds", np.zeros_like)]),
    Removal(
        "sparing an escort",
        "a long escort",
        POSITION,
        [gives("sensors.calibration.body.OwnBody.spare", None)],
    ),
]
GROUPS = [
    Removal("parts", "along_parked_cars", RECALL, [set_to("tracking.parts.FEWEST_SEEDS", inf)]),
    Removal("a part's fringe", "street", VELOCITY, [set_to("tracking.parts.FRINGE", 0)]),
    Removal("fronts", "lorry", POSITION, [gives("tracking.fronts.is_front", False)]),
    Removal("rows of cars", "car_park", PARKED_RECALL, [gives_argument("segmentation.bays.split_rows", 1)]),
    Removal("trunks", "shoulder_to_shoulder", RECALL, [set_to("segmentation.people.TRUNK_SHARE", inf)]),
    Removal(
        "a rider's two trunks",
        "a cyclist from behind",
        GHOSTS,
        [set_to("tracking.state.TrackState.outpaces_a_walker", False)],
    ),
    Removal("huddles", "shoulder_to_shoulder", SWITCHES, [gives("tracking.taking.is_a_huddle", False)]),
    Removal(
        "one person a track", "shoulder_to_shoulder", RECALL, [gives("tracking.taking._are_people", False)]
    ),
    Removal("legs", "walker_4", GHOSTS, [set_to("tracking.legs._within_a_stride", lambda _: [])]),
    Removal("legs are alike", "from behind a wall", RECALL, [gives("tracking.legs._are_unlike", False)]),
    Removal("wheels", "pushed_bed", GHOSTS, [gives("tracking.joining.wheels_of_one", [])]),
    Removal(
        "wheels coming apart", "trolleys that part", GHOSTS, [gives("tracking.joining.has_come_apart", False)]
    ),
]
ASSOCIATION = [
    Removal("keeping out of walls", OFFICE, GHOSTS, [gives("tracking.gating._into_walls", (inf, inf))]),
    Removal(
        "keeping out of grass", "lyft_junction:walkers", GHOSTS, [gives("tracking.gating._into_grass", inf)]
    ),
    Removal(
        "only what may be its own",
        CHAIR,
        GHOSTS,
        [set_to("tracking.taking._may_be_its_own", lambda _, bid: not bid.background)],
    ),
    Removal(
        "one kind of group", "out_of_a_car", RECALL, [gives_argument("tracking.taking._of_one_thing", 1)]
    ),
    Removal("covering a group", "car_park", POSITION, [set_to("tracking.taking.COVERED", 0)]),
    Removal("vehicles in pieces", "dust", VELOCITY, [set_to("tracking.taking.IN_PIECES", inf)]),
    Removal(
        "pieces of background",
        SPARSE_JUNCTION,
        FALSE_VEHICLES,
        [gives("tracking.taking.is_swallowed", False)],
    ),
    Removal("a long vehicle's side", "tram", GHOSTS, [gives("tracking.duplicates._is_its_side", False)]),
    Removal("duplicates", JUNCTION, GHOSTS, [gives("tracking.duplicates.duplicates", [])]),
    Removal("the limit of growth", SPARSE_JUNCTION, GHOSTS, [gives("tracking.ownership._growth", inf)]),
    Removal(
        "holes in an outline",
        "kitti_street",
        PARKED_RECALL,
        [gives_argument("tracking.ownership.unsplit", 1)],
    ),
    Removal("recovery", SPARSE, RECALL, [gives("tracking.recovery._is_searching", False)]),
    Removal("what stayed starts at rest", "car_park", PARKED_RECALL, [set_to("tracking.births.LASTING", 0)]),
    Removal(
        "glimpses",
        SPARSE_JUNCTION,
        VELOCITY,
        [gives("tracking.schedule.is_a_glimpse", False)],
    ),
    Removal(
        "one cloud a stamp",
        "argoverse_city --topic=/down/points",
        VELOCITY,
        [gives("tracking.schedule.is_seen_twice", False)],
    ),
    Removal("leaps", JUNCTION, "leaps", [gives("tracking.leaps._has_leapt", False)]),
]
MOTION = [
    Removal("arrivals", "street", RECALL, [gives("tracking.witnesses.arrivals", {})]),
    Removal(
        "departures",
        CHAIR,
        RECALL,
        [then("tracking.witnesses._departure", lambda found: Departure(remains=found.remains))],
    ),
    Removal(
        "old returns that remain",
        CHAIR,
        GHOSTS,
        [then("tracking.witnesses._departure", lambda found: Departure(found.went))],
    ),
    Removal("speed", CHAIR, RECALL, [gives("tracking.evidence.speed_log_ratio", 0.0)]),
    Removal("born on the move", "windy_shrubs", RECALL, [set_to("tracking.motion.BORN_ON_THE_MOVE", -inf)]),
    Removal(
        "pulling away",
        SPARSE_JUNCTION,
        RECALL,
        [gives("tracking.evidence.Evidence._pulls_away", False)],
    ),
    Removal("setting off", JUNCTION, RECALL, [set_to("tracking.schedule.LIKELY_ODD", 0)]),
    Removal("hops", "windy_shrubs", VELOCITY, [gives("tracking.evidence.hopped", False)]),
    Removal("patches", "glass", GHOSTS, [gives("tracking.patches.is_patch", False)]),
    Removal("trailing patches", SPARSE, GHOSTS, [gives("tracking.patches.trails", False)]),
    Removal("stretches of a wall", "rail_fence", GHOSTS, [gives("tracking.patches.runs_on", False)]),
    Removal("solidity", "dust", GHOSTS, [gives("tracking.existence.solidity", 1.0)]),
    Removal("jolts", CHAIR, GHOSTS, [gives("tracking.motion._after_its_jolt", inf)]),
    Removal("new signs after a loss", OFFICE, GHOSTS, [gives("tracking.motion.note_loss", None)]),
    Removal("vanishing", "walker_4", RECALL, [gives("tracking.motion.note_vanishing", None)]),
    Removal("warily: both ends", CHAIR, GHOSTS, [set_to("tracking.motion.ONE_END", 5.0)]),
    Removal("warily: a clear speed", CHAIR, GHOSTS, [set_to("tracking.motion.WARY_SIGMAS", (0, 0))]),
    Removal("warily: five scans", CHAIR, GHOSTS, [set_to("tracking.motion.WARY_HITS", 0)]),
    # This takes out a rider's two trunks as well, which a planar scan does not show.
    Removal("five scans for a runner", "glints", GHOSTS, [set_to("tracking.motion.WALKING", inf)]),
    Removal("two scans: the usual only", SPARSE_JUNCTION, GHOSTS, [set_to("tracking.motion.USUAL", inf)]),
    Removal("odds against the odd", SPARSE, GHOSTS, [set_to("tracking.motion.ODD_MOVER", 0)]),
]
CONTOURS = [
    Removal(
        "distinctness",
        PARKED,
        PARKED_RECALL,
        [gives("tracking.existence.sighting_log_ratio", 1.1)],
    ),
    Removal(
        "hiding",
        "behind_a_bus",
        SWITCHES,
        [then("tracking.existence.absences", lambda found: [Absence()] * len(found))],
    ),
    Removal("dark legs", "black trousers", SWITCHES, [gives("tracking.existence._may_be_dark", False)]),
    Removal("hollow contours", YARD, "blobs", [gives("tracking.scenery.probe_contours", None)]),
    Removal("hollow movers", "dust", GHOSTS, [set_to("tracking.scenery.HOLLOW_MOVER", inf)]),
    Removal("bulky contours", YARD, "blobs", [set_to("tracking.scenery.BULKIEST", inf)]),
    Removal("overlaps", "kitti_street", "overlaps", [gives("tracking.scenery.settle_overlaps", None)]),
    Removal("the size limit", OFFICE, GHOSTS, [gives("tracking.endings._is_too_large", False)]),
    Removal("room between vehicles", "car_park", FALSE_VEHICLES, [gives("tracking.room._limits", False)]),
    Removal(
        "lying as it came", "scale_car_parallel", POSITION, [gives("tracking.neighbours._as_it_came", 0j)]
    ),
    Removal("lying along its course", "car_park", POSITION, [gives("tracking.neighbours._course", 0j)]),
    Removal(
        "lying as its neighbour",
        "car_park",
        "parked_iou",
        [gives("tracking.neighbours.Neighbours.beside", None)],
    ),
    Removal(
        "foliage",
        "kitti_street",
        FALSE_VEHICLES,
        [then("tracking.kinds.surface_likelihood", np.ones_like)],
    ),
]
FILTER = [
    Removal(
        "visibility masks",
        "scale_car_overtakes",
        "iou",
        [then("filters.visibility.look", lambda sides: [side._replace(visible=True) for side in sides])],
    ),
    Removal(
        "the silhouette",
        "scale_car_parallel",
        "iou",
        [set_to("filters.measurement.LIKELIHOOD", Likelihood(edge_misfit=1e12))],
    ),
    Removal("the surface", "aimotive_motorway", VELOCITY, [gives("filters.surface.Surface.follow", None)]),
    Removal("acceleration", "queue", VELOCITY, [set_to("filters.motion.THRUST", (0, 0, 0, 0))]),
    Removal("a false start", "highway", VELOCITY, [gives("filters.motion.allow_false_start", None)]),
    Removal("a receding front", "rain", VELOCITY, [set_to("filters.motion.RAKE", 0)]),
    Removal("catching up", "two_poles", VELOCITY, [set_to("filters.noise.LAG_SIGMAS", inf)]),
    Removal("pointing along", "kitti_street", "parked_iou", [gives("filters.motion.align", None)]),
    Removal("a swinging leg", "livox_mid360", GHOSTS, [set_to("tracking.gating.SWING", 0)]),
    Removal("a first step", "stand_then_walk", RECALL, [gives("tracking.schedule._stands_on_legs", False)]),
    Removal("a walker's halt", "meet_and_part_2d", GHOSTS, [set_to("tracking.motion.HALTING", 0)]),
    Removal("ellipses in a cloud", "boat", POSITION, [gives("filters.seeding._is_an_arc", False)]),
    Removal("a walker's middle", "yard_vlp16", VELOCITY, [gives("tracking.surfaces._has_a_surface", False)]),
    Removal(
        "windows and roofs",
        JUNCTION,
        "parked_iou",
        [set_to("segmentation.outlines.WAIST", inf), set_to("segmentation.outlines.SILL", inf)],
    ),
    Removal("a class's memory", "group_3d", "flips", [gives("tracking.kinds.news_of", 1.0)]),
    Removal("rows of vehicles", "kitti_street", "parked_iou", [set_to("tracking.neighbours.IN_A_ROW", 1.0)]),
    Removal("cars that are alike", PARKED, "parked_iou", [set_to("tracking.neighbours.STRANGERS", 1e9)]),
    Removal("newcomers", "kitti_street", "parked_iou", [gives("filters.resampling.Nursery.newcomer", None)]),
]
RULES = {
    "The scene": SCENE,
    "Groups": GROUPS,
    "Association": ASSOCIATION,
    "Motion": MOTION,
    "Existence and contours": CONTOURS,
    "The filter": FILTER,
}
