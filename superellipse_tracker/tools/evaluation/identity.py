"""HOTA (Luiten et al., 2021) and IDF1 (Ristani et al., 2016): how well tracks keep to their objects."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.optimize import linear_sum_assignment

from superellipse_tracker.arrays import Array
from superellipse_tracker.tools.evaluation.score import Score
from superellipse_tracker.tools.evaluation.tables import vectors

THRESHOLDS = np.arange(1, 20) / 20  # of similarity; HOTA is the mean over these
SAME = 0.5  # the one threshold of IDF1
EPSILON = 1e-12


class Frame(NamedTuple):
    objects: Array  # numbered from 0 over the whole recording
    tracks: Array
    similarity: Array  # (objects, tracks), 0 to 1


def identity_figures(score: Score) -> dict[str, float]:
    frames = frames_of(score)
    if not score.pairing.wanted.any():
        return {"hota": np.nan, "idf1": np.nan}
    return {"hota": hota(frames), "idf1": idf1(frames)}


def frames_of(score: Score) -> list[Frame]:
    """The wanted objects, and the moving tracks that are found or ghosts. At the gate, similarity is SAME."""
    pairing = score.pairing
    truth, tracks, wanted = pairing.truth, pairing.tracks, np.flatnonzero(pairing.wanted)
    claimed = np.union1d(pairing.partner[wanted], np.flatnonzero(score.is_ghost))
    claimed = claimed[np.append(tracks["moving"] != 0, False)[claimed]]
    objects, names = (
        np.unique(ids, return_inverse=True)[1] for ids in (truth["id"][wanted], tracks["id"][claimed])
    )
    places, claims = vectors(truth)[wanted], vectors(tracks)[claimed]
    gates, frames = np.maximum(pairing.recording.rules["gate"], truth["length"][wanted] / 2), []
    for scan in np.union1d(truth["scan"][wanted], tracks["scan"][claimed]):
        ours, theirs = truth["scan"][wanted] == scan, tracks["scan"][claimed] == scan
        gaps = np.abs(places[ours, None] - claims[theirs]) / gates[ours, None]
        frames.append(Frame(objects[ours], names[theirs], np.maximum(1 - (1 - SAME) * gaps, 0)))
    return frames


def hota(frames: Sequence[Frame]) -> float:
    lives, spans = _appearances(frames)
    together = np.zeros((len(lives), len(spans)))
    for objects, tracks, similarity in frames:
        rivals = similarity.sum(0) + similarity.sum(1, keepdims=True) - similarity
        together[np.ix_(objects, tracks)] += similarity / np.maximum(rivals, EPSILON)
    either = lives[:, None] + spans
    affinity, matches = together / (either - together), np.zeros((*together.shape, len(THRESHOLDS)))
    for objects, tracks, similarity in frames:
        i, j = linear_sum_assignment(affinity[np.ix_(objects, tracks)] * similarity, maximize=True)
        matches[objects[i], tracks[j]] += similarity[i, j, None] >= THRESHOLDS - EPSILON
    association = (matches**2 / (either[..., None] - matches)).sum((0, 1))
    return float(np.sqrt(association / (lives.sum() + spans.sum() - matches.sum((0, 1)))).mean())


def idf1(frames: Sequence[Frame]) -> float:
    lives, spans = _appearances(frames)
    together = np.zeros((len(lives), len(spans)))
    for objects, tracks, similarity in frames:
        together[np.ix_(objects, tracks)] += similarity >= SAME
    return float(
        2 * together[linear_sum_assignment(together, maximize=True)].sum() / (lives.sum() + spans.sum())
    )


def _appearances(frames: Sequence[Frame]) -> tuple[Array, Array]:
    """In how many frames each object is, and each track."""
    return (
        np.bincount(np.concatenate([frame.objects for frame in frames])),
        np.bincount(np.concatenate([frame.tracks for frame in frames])),
    )
