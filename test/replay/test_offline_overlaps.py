"""Offline, objects outlive their sightings, and so may come to lie over each other."""

from types import SimpleNamespace

import pytest

from superellipse_tracker.offline.labelling import without_overlaps


def thing(class_name, x, length, width, moving=False):
    return SimpleNamespace(x=x, y=0, yaw=0, length=length, width=width, class_name=class_name, moving=moving)


CAR, ROOF = thing("car", 0, 4.5, 1.8), thing("unknown", 0.3, 1.5, 1.2)
HEAP, BUSH = thing("unknown", 1, 7, 3), thing("unknown", 3, 1, 1)
WALKER, LOAD = thing("person", 1, 0.5, 0.5, moving=True), thing("unknown", 1, 7, 3, moving=True)


@pytest.mark.parametrize(
    ("tracks", "kept"),
    [
        ([CAR, ROOF], [CAR]),
        ([CAR, WALKER], [CAR, WALKER]),
        ([HEAP, BUSH], [BUSH]),
        ([HEAP, WALKER], [WALKER]),
        ([LOAD, BUSH], [LOAD, BUSH]),
        ([CAR, BUSH], [CAR, BUSH]),
    ],
)
def test_parts_and_scenery_give_way(tracks, kept):
    assert without_overlaps(tracks) == kept
