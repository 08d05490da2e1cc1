"""Tracks that turn out to be part of another."""

from __future__ import annotations

from superellipse_tracker.arrays import dot
from superellipse_tracker.segmentation.people import SHOULDERS
from superellipse_tracker.tracking.bids import Bid
from superellipse_tracker.tracking.state import TrackState

WHOLE_SCANS = 3  # a track seen apart from all else this often is an object of its own
INSIDE = 0.8  # share of a track's columns on another's contour that makes it a duplicate
SAME_WAY = 0.95  # cosine
ALIKE_SIGMAS = 3.0  # between velocities


def duplicates(tracks: list[TrackState], bids: list[list[Bid]]) -> list[TrackState]:
    """Of two tracks on one group the junior goes, unless something shows it to be its own object."""
    bidders: dict[int, list[int]] = {}
    for row, own in enumerate(bids):
        for bid in own:
            bidders.setdefault(bid.group, []).append(row)
    found = []
    for row in {row for rivals in bidders.values() if len(rivals) > 1 for row in rivals}:
        main = max(bids[row], key=lambda bid: (bid.touching, bid.held))
        senior = min(bidders[main.group], key=lambda rival: _rank(tracks[rival]))
        if senior != row and _is_part_of(tracks[row], tracks[senior], _share_inside(bids[row], bids[senior])):
            found.append(tracks[row])
    return found


def _rank(track: TrackState) -> tuple[bool, bool, int]:
    """The lowest is the senior: confirmed, then moved, then older; of new ones the larger."""
    return (
        not track.is_established,
        not track.has_moved,
        track.serial if track.is_established else -track.size,
    )


def _share_inside(bids: list[Bid], others: list[Bid]) -> float:
    touching = {bid.group: bid.touching / bid.size for bid in others}
    return sum(bid.held * touching.get(bid.group, 0) for bid in bids) / sum(bid.held for bid in bids)


def _is_part_of(junior: TrackState, senior: TrackState, inside: float) -> bool:
    if junior.came and junior.likely_moves and not senior.likely_moves:  # it is leaving the senior behind
        return False
    if junior.in_huddle and _ride_in_line(junior, senior):
        return True
    if junior.in_huddle and senior.in_huddle and inside <= INSIDE:  # their trunks do not part in every scan
        return False
    if not junior.is_established:
        return True
    if not move_alike(junior, senior):
        return inside > INSIDE and _is_its_side(junior, senior)
    if inside > INSIDE:
        return True
    passed_by = senior.moving and not junior.moving
    two_people = junior.traits.walks and senior.traits.walks
    return junior.seen_whole < WHOLE_SCANS and not (passed_by or two_people or _are_abreast(junior, senior))


def _is_its_side(junior: TrackState, senior: TrackState) -> bool:
    """A stretch of a long vehicle's side has no ends of its own, so it shows the way but not the speed."""
    if junior.seen_whole or not (junior.moving and senior.has_moved and senior.traits.has_panels):
        return False
    return dot(junior.body.velocity, senior.body.velocity) > SAME_WAY * junior.body.speed * senior.body.speed


def _are_abreast(junior: TrackState, senior: TrackState) -> bool:
    """Two vehicles side by side are wider than one, although a close row never shows either whole."""
    offset = (junior.body.centre - senior.body.centre) / senior.body.lengthwise
    is_clear = 2 * abs(offset.imag) > junior.body.width + senior.body.width
    return is_clear and junior.traits.has_panels and senior.traits.has_panels


def _ride_in_line(junior: TrackState, senior: TrackState) -> bool:
    """Nobody runs at another's heels. Two trunks that seem to are a rider and the bicycle's rear."""
    if not senior.outpaces_a_walker:
        return False
    offset = (junior.body.centre - senior.body.centre) * senior.body.speed / senior.body.velocity
    return abs(offset.imag) < SHOULDERS / 2 and move_alike(junior, senior)


def move_alike(junior: TrackState, senior: TrackState) -> bool:
    if not junior.may_move and not senior.has_moved:
        return True
    ours, theirs = junior.body, senior.body
    doubt = ours.velocity_variance + theirs.velocity_variance
    return abs(ours.velocity - theirs.velocity) ** 2 < ALIKE_SIGMAS**2 * doubt
