"""The first scans choose the preset."""

import math
from dataclasses import replace

import numpy as np
import pytest
from helpers import laser, plain

from superellipse_tracker import InputError
from superellipse_tracker.pipeline import Pipeline
from superellipse_tracker.presets import load_candidates
from superellipse_tracker.ros.messages import sweeps as messages
from superellipse_tracker.sensors.transforms import TransformTree
from superellipse_tracker.tools.simulation.lidar import EPOCH, sweeps
from superellipse_tracker.tools.simulation.scenes import ROBOT_LASER, ROOF_LIDAR, car, room, street, street_3d
from superellipse_tracker.tools.simulation.things import walker
from superellipse_tracker.tools.simulation.world import Scene, driving, standing, wall

LONG_LASER, LOW_CLOUD = replace(ROBOT_LASER, max_range=80), replace(ROOF_LIDAR, height=0.6, beam_step=0.6)
CORNERS = [-13 - 11j, 13 - 11j, 13 + 11j, -13 + 11j]
HALL = [*map(wall, CORNERS, np.roll(CORNERS, 1)), walker(driving(3 + 1j, 2, [(2, 1)]))]
CARS = [car(standing(5 + 4j)), car(standing(-6 - 4j, 0.3))]
PLACES = {
    "a room, a short laser": (room(), "indoor", "this laser reaches 12 m"),
    "a room, a long laser": (replace(room(), lidar=LONG_LASER), "indoor", "on most sides"),
    "a room, a cloud": (replace(room(), lidar=LOW_CLOUD), "indoor", "on most sides"),
    "a hall, a laser": (Scene(HALL, 1, lidar=LONG_LASER), "indoor", "no vehicle"),
    "a hall, a cloud": (Scene(HALL, 1, lidar=LOW_CLOUD), "indoor", "no vehicle"),
    "a car park": (Scene(HALL + CARS, 1, lidar=LOW_CLOUD), "road", "in view"),
    "an empty one, from a roof": (Scene(HALL, 1, lidar=replace(LOW_CLOUD, height=1.9)), "road", "1.9 m up"),
    "a tunnel": (Scene(HALL, 1, driving(-4 + 0j, 0, [(1, 9)]), LONG_LASER), "road", "travels at 9 m/s"),
    "a street, a laser": (street(), "road", "in view"),
    "a street, a cloud": (street_3d(), "road", "open for"),
}


class Run:
    def __init__(self, preset, **values):
        candidates, self.said, self.warnings, self.results = load_candidates(preset, None, values), [], {}, []
        config = next(iter(candidates.values()))
        self.pipeline = Pipeline(
            config, TransformTree(), self.warnings.setdefault, self.said.append, ("",), candidates
        )

    def drain(self, now):
        while result := self.pipeline.next(now):
            self.results.append(result)

    def play(self, scene, duration=0.7):
        intake = self.pipeline.intake
        intake.add_transforms(messages.mount(plain, scene.lidar, EPOCH), True)
        for sweep in sweeps(replace(scene, duration=duration)):
            intake.add_transforms(messages.odometry(plain, scene, sweep.time, sweep.stamp_ns), False)
            intake.add_scan(messages.lidar_message(plain, sweep, sweep.stamp_ns), sweep.time)
            self.drain(sweep.time)
        return self

    @property
    def tracks(self):
        return [[(t.id, t.x, t.vy, t.length) for t in result.tracks] for result in self.results]


@pytest.mark.parametrize("place", PLACES)
def test_it_says_what_it_chose_and_tracks_as_if_that_had_been_named(place):
    scene, preset, reason = PLACES[place]
    auto, named = Run("auto").play(scene), Run(preset).play(scene)
    assert (auto.said[0].startswith(f"preset: '{preset}', since "), reason in auto.said[0]) == (True, True)
    assert named.said[0] == f"preset: '{preset}', as given"
    assert (len(auto.results), auto.tracks) == (7, named.tracks)
    assert "advice on preset" not in auto.warnings | named.warnings


@pytest.mark.parametrize(("place", "named"), [("a room, a cloud", "road"), ("a street, a cloud", "indoor")])
def test_a_named_preset_is_obeyed_with_a_warning(place, named):
    run = Run(named).play(PLACES[place][0])
    assert f"try the '{PLACES[place][1]}' preset" in run.warnings["advice on preset"]
    assert run.pipeline.tracker.config.filter.sizes == named


def test_a_short_laser_and_a_named_preset_wait_for_nothing():
    assert len(Run("auto").play(room(), 0.1).results) == len(Run("road").play(street(), 0.1).results) == 1


@pytest.mark.parametrize("later", [1.5, math.inf])
def test_a_sensor_that_stops_early_loses_no_scan(later):
    run = Run("auto").play(street(), 0.2)
    assert not run.results
    run.drain(later)
    assert len(run.results) == 2


def test_scans_that_show_nothing_leave_the_choice_to_later_ones():
    run = Run("auto", **{"sensor.tf_wait": 0})
    for step in range(20):
        ranges = np.full(360, np.inf if step < 9 else 3.0)
        run.pipeline.intake.add_scan(laser(ranges, stamp=EPOCH + step * 10**8, range_max=60.0), step / 10)
        run.drain(step / 10)
    assert (len(run.results), run.pipeline.tracker.config.filter.sizes) == (20, "indoor")
    assert [line[:18] for line in run.said if "preset" in line] == [
        "preset: 'road' for",
        "preset: 'indoor', ",
    ]


def test_a_laser_that_states_no_range_is_not_taken_for_a_short_one():
    run = Run("auto", **{"sensor.tf_wait": 0})
    run.pipeline.intake.add_scan(laser([9.0] * 20 + [np.inf] * 340, range_max=np.inf), 0)
    run.drain(math.inf)
    assert run.said[0] == "preset: 'road', since most beams of a long-range laser meet nothing"


def test_parameters_hold_whichever_is_chosen():
    run = Run("auto", **{"filter.seed": 3})
    run.pipeline.update({"sensor.max_range": 70})
    config = run.play(room(), 0.1).pipeline.tracker.config
    assert (config.filter.seed, config.sensor.max_range, config.tracking.max_speed) == (3, 70, 4)


@pytest.mark.parametrize(
    ("given", "line", "presets"),
    [
        ("auto", None, ["road", "indoor"]),
        ("road", "filter.seed: 1", ["road"]),
        ("auto", "sensor.min_range: 25", ["road"]),  # beyond the other's range
        ("auto", "filter.seed: 1", ["road", "indoor"]),
        ("road", "preset: auto", ["road", "indoor"]),
        ("auto", "preset: indoor", ["indoor"]),
    ],
)
def test_when_it_is_auto(tmp_path, given, line, presets):
    (tmp_path / "p.yaml").write_text(f"/**:\n  ros__parameters:\n    {line}\n")
    candidates = load_candidates(given, line and tmp_path / "p.yaml", {})
    assert list(candidates) == [config.filter.sizes for config in candidates.values()] == presets


def test_an_unknown_preset(tmp_path):
    (tmp_path / "p.yaml").write_text("/**:\n  ros__parameters:\n    preset: yard\n")
    for given, file in (("yard", None), ("auto", tmp_path / "p.yaml")):
        with pytest.raises(InputError, match="not 'yard'"):
            load_candidates(given, file, {})
