"""What RViz 2 demands of markers, as its source for Jazzy has it (rviz_default_plugins, displays/marker)."""

import numpy as np
import pytest

ADD, DELETE_ALL = 0, 3
ARROW, LINE_STRIP, TEXT = 0, 4, 9
OF_THE_SENSOR = ("sensor", "range")  # namespaces whose ids are no track's


def check_markers(arrays):
    """Checks each array as RViz would. Returns the (namespace, id) pairs shown after the last."""
    shown = set()
    for array in arrays:
        keys = [(marker.ns, marker.id) for marker in array.markers]
        assert len(set(keys)) == len(keys), "RViz reports a repeated pair as an error, even on a deletion"
        for key, marker in zip(keys, array.markers):
            assert marker.header.frame_id
            assert not marker.header.frame_id.startswith("/")
            if marker.action == DELETE_ALL:
                shown = {other for other in shown if marker.ns and other[0] != marker.ns}
            else:
                check_added(marker)
                shown.add(key)
    return shown


def check_added(marker):
    turn, colour = marker.pose.orientation, marker.color
    vectors = np.array([[v.x, v.y, v.z] for v in (marker.scale, marker.pose.position, *marker.points)])
    scale, points = vectors[0], vectors[2:]
    assert marker.action == ADD
    assert 1 <= marker.lifetime.sec <= 6, "with no lifetime, RViz shows a marker for ever"
    assert np.isfinite(vectors).all()
    assert np.linalg.norm([turn.x, turn.y, turn.z, turn.w]) == pytest.approx(1)
    assert all(0 <= part <= 1 for part in (colour.r, colour.g, colour.b))
    assert 0 < colour.a <= 1
    if marker.type == ARROW:
        assert len(points) == 2
        assert (points[0] != points[1]).any()
        assert (scale > 0).all()
    elif marker.type == LINE_STRIP:
        assert len(points) >= 2
        assert scale[0] > 0
    else:
        assert marker.type == TEXT
        assert marker.text.strip()
        assert scale[2] > 0
