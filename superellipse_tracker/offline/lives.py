"""From an object's sightings to its track in every scan of its life."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from superellipse_tracker.arrays import Array, pairs, wrap
from superellipse_tracker.classes import CLASSES, TRAITS, UNKNOWN
from superellipse_tracker.config import Config
from superellipse_tracker.filters.base import POSE_AND_TWIST, centres
from superellipse_tracker.offline.fitting import Fit, fit_moving
from superellipse_tracker.offline.joining import shows_motion
from superellipse_tracker.offline.notes import Moment, Notes
from superellipse_tracker.offline.shapes import classes_of
from superellipse_tracker.offline.standing import fit_still
from superellipse_tracker.prediction import SURPRISE
from superellipse_tracker.track import Track
from superellipse_tracker.tracking.untracked import WIDEST_MOVER

SHORTEST = (0.3, 1.0)  # s of sightings, for what has a class and for what has none; shorter tracks are false
REACH = 2.0  # s before its first sighting and after its last in which an object's returns are looked for
REACH_SCANS = 100
SHORTEST_WAY = 2.0  # cluster gaps; what went less far stood still
PROOF = 0.7  # s
LEAST_SPEEDS = (1.25, 1.5)  # times `tracking.min_speed`; the second for people, who sway
FEWEST_COLUMNS = 2


def fitted(rows: Array, config: Config) -> Fit | None:
    """None for a false track."""
    if not rows["id"].any():
        return None
    classless = classes_of(rows).argmax() == UNKNOWN
    if np.ptp(rows["time"]) < SHORTEST[int(classless)] - 0.02:
        return None
    # A hedge passes for a car that moves in a scan or two, so without a class it must have been `moving`.
    may_have_moved = rows["moving"].any() if classless else shows_motion(rows)
    if may_have_moved:
        fit = fit_moving(rows, config)
        way = np.hypot(*np.ptp(fit.poses(rows["time"])[:, :2], axis=0))
        fits_a_road = 2 * fit.shape.halves[1] < WIDEST_MOVER * config.segmentation.max_width
        if fits_a_road and way > SHORTEST_WAY * config.segmentation.cluster_gap:
            return fit
    return fit_still(rows, config) if config.tracking.publish_still else None


def life_of(fit: Fit, track_id: int, notes: Notes, config: Config) -> Iterator[tuple[Moment, Track]]:
    """In the scene's frame."""
    rows, shape = fit.rows, fit.shape
    before, after = (_reach(fit, notes, config, way) for way in (-1, 1))
    moments = notes.moments(min([rows["scan"].min(), *before]), max([rows["scan"].max(), *after]))
    times, numbers = np.array([(moment.time, moment.number) for moment in moments]).T
    seen = np.isin(numbers, [*rows["scan"], *before, *after])
    last_seen = np.maximum.accumulate(seen * np.arange(len(seen)))
    nearest = np.rint(np.interp(times, rows["time"], np.arange(len(rows)))).astype(int)
    poses, rates, unseen = fit.poses(times), fit.rates(times), np.abs(times - rows["time"][nearest])
    trends, travels = fit.rates(times + 1) - rates, bool(rates.any())

    # The first pass's doubt, but never more than was usual: its worst moments had no future to go by.
    variances = rows["variances"][:, POSE_AND_TWIST].clip(0) + rows["bias"][:, None] * [1, 1, 0, 0, 0, 0]
    variances[:, :2], variances[:, 3:5] = (
        variances[:, part].mean(1, keepdims=True) for part in (slice(2), slice(3, 5))
    )
    variances = np.minimum(variances, np.median(variances, axis=0))[nearest]
    variances += travels * (SURPRISE[0] * np.outer(unseen, [1, 1, 0, 1, 1, 0])) ** 2

    # Outlines slide as the view changes, so a speed counts only near a time when the beams bore it out.
    signs = np.cumsum(np.append(0, rows["motion"] > 0))
    earlier, later = (signs[np.searchsorted(rows["time"], rows["time"] + way * PROOF)] for way in (-1, 1))
    least = LEAST_SPEEDS[TRAITS[shape.kind].walks] * config.tracking.min_speed
    moving = (np.hypot(*rates[:, :2].T) > least) & (later > earlier)[nearest]
    probabilities, deviations = dict(zip(CLASSES, shape.classes.tolist())), shape.deviations.tolist()
    base = np.interp(times, rows["time"], rows["base"])
    for i, (moment, (x, y, yaw), (vx, vy, yaw_rate)) in enumerate(
        zip(moments, poses.tolist(), rates.tolist())
    ):
        visible = (rows["visible"][nearest[i]] & seen[i]).tolist()
        yield (
            moment,
            Track(
                id=track_id,
                x=x,
                y=y,
                z=float(base[i]),
                yaw=wrap(yaw),
                vx=vx,
                vy=vy,
                yaw_rate=yaw_rate,
                length=2 * float(shape.halves[0]),
                width=2 * float(shape.halves[1]),
                exponent=1 / shape.roundness,
                height=shape.height,
                covariance=np.diag(variances[i]),
                length_std=2 * deviations[0],
                width_std=2 * deviations[1],
                exponent_std=deviations[2] / shape.roundness**2,
                moving=bool(moving[i]),
                heading_known=travels,
                length_visible=visible[0],
                width_visible=visible[1],
                age=max(float(times[i] - times[0]), 0.0),
                last_seen_ns=min(moments[last_seen[i]].stamp_ns, moment.stamp_ns),
                class_name=CLASSES[shape.kind],
                class_probabilities=probabilities,
                ax=float(trends[i, 0]),
                ay=float(trends[i, 1]),
            ),
        )


def _reach(fit: Fit, notes: Notes, config: Config, way: int) -> list[int]:
    """The scans before (-1) or after (1) its sightings with returns on it that no lasting rival has.

    Scenery lives on only in those of its own track, which is not sighted in every scan.
    """
    edge, found = fit.rows[0 if way < 0 else -1], []
    is_scenery = fit.shape.kind == UNKNOWN and not fit.rates(fit.rows["time"]).any()
    first, last = sorted((int(edge["scan"]) + way, int(edge["scan"]) + way * REACH_SCANS))
    latest, speed = edge["time"], np.hypot(*fit.rates(edge["time"][None])[0, :2])
    for moment in notes.moments(first, last)[::way]:
        if (
            moment.start != edge["start"]
            or abs(moment.time - edge["time"]) > REACH
            or abs(moment.time - latest) > config.tracking.coast_time
        ):
            break
        (points, keys), pose = notes.columns(moment.number), fit.poses(np.array([moment.time]))
        body = pairs((points - centres(pose)) * np.exp(-1j * pose[0, 2]))
        margin = config.segmentation.cluster_gap / 2 + 0.05 * speed * abs(moment.time - edge["time"])
        inside = keys[(np.abs(body) < fit.shape.halves + margin).all(1)]
        others = np.unique(inside[inside != edge["key"]]).tolist()
        rivals = [key for key in others if is_scenery or key >= 0 and notes.is_lasting(key)]
        if np.count_nonzero(~np.isin(inside, rivals)) >= max(FEWEST_COLUMNS, len(inside) / 2):
            found.append(moment.number)
            latest = moment.time
    return found
