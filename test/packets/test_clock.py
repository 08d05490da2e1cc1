import numpy as np
import pytest

from superellipse_tracker.io.packets.clock import SensorClock

SENSOR = np.arange(3000) * 10**8


@pytest.mark.parametrize("drift", [-5e-5, 5e-5])
def test_stamps_are_even_and_keep_to_the_recorders_clock(drift):
    truth, clock = 10**18 + (SENSOR * (1 + drift)).astype(int), SensorClock()
    arrivals = truth + np.random.default_rng(0).exponential(5e6, len(truth)).astype(int)
    stamps = np.array(list(map(clock.stamp, SENSOR.tolist(), arrivals.tolist())))
    assert np.abs(stamps - truth)[50:].max() < 2e6


@pytest.mark.parametrize("jump", [-3600, 3600])
def test_a_sensor_whose_clock_is_set_anew(jump):
    clock = SensorClock()
    assert [clock.stamp(t + jump * 10**9 * (t > 10**9), t + 5) for t in SENSOR[:20].tolist()] == (
        SENSOR[:20] + 5
    ).tolist()
