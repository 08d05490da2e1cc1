"""What must hold of published tracks, whatever the input."""

import numpy as np

LARGEST_VARIANCE = 20.0**2  # m^2, of x and y together
LEAP = 0.75  # m, besides half a track's length and the way that its speed could take it


def check_sound(track):
    assert not any(isinstance(value, np.generic) for value in vars(track).values())  # JSON refuses them
    numbers = [value for name, value in vars(track).items() if not name.startswith("class")]
    assert all(np.isfinite(value).all() for value in numbers)
    assert abs(sum(track.class_probabilities.values()) - 1) < 1e-4
    assert min(track.length, track.width, track.exponent - 1) > 0
    np.testing.assert_allclose(track.covariance, track.covariance.T, atol=1e-9)
    assert np.linalg.eigvalsh(track.covariance)[0] > 0
    assert track.var_x + track.var_y < LARGEST_VARIANCE


def leaps(before, after, elapsed):
    """The ids of the moving tracks that are further from their last place than they can have gone."""
    last = {track.id: track for track in before if track.moving}
    return [
        track.id
        for track in after
        if track.moving
        and (old := last.get(track.id))
        and np.hypot(track.x - old.x, track.y - old.y)
        > LEAP + old.length / 2 + max(track.speed, old.speed) * elapsed
    ]
