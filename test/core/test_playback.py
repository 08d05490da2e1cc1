from concurrent.futures import Future

from helpers import laser, plain

from superellipse_tracker import Config
from superellipse_tracker.ros.playback import Playback
from superellipse_tracker.scan import SECOND
from superellipse_tracker.sensors.intake import Intake
from superellipse_tracker.sensors.rotations import from_euler
from superellipse_tracker.sensors.transforms import TransformTree


def test_a_player_is_started_once_all_listen_and_paused_while_the_tracker_is_behind():
    calls, listeners = [], []
    playback = Playback(lambda name: calls.append((name, Future())) or calls[-1][1], lambda: bool(listeners))

    def called(waiting, answered=True):
        count = len(calls)
        playback.pace(waiting, backlog=3)
        for _, answer in calls[count:] if answered else ():
            answer.set_result(None)
        return [name for name, _ in calls[count:]]

    start = playback.now()
    assert called(0) == []
    listeners.append("rviz")
    assert (called(0, answered=False), called(0)) == (["play_next"], [])
    calls[0][1].set_result(None)
    assert playback.now() == start
    assert [called(waiting) for waiting in (0, 3, 4)] == [["resume"], [], ["pause"]]
    paused = playback.now()
    assert (called(9), called(1), playback.now()) == ([], [], paused)
    assert (called(0), called(0)) == (["resume"], [])
    assert playback.now() > paused > start


def test_a_played_scan_waits_longer_for_a_late_link_but_not_for_a_missing_one():
    tree = TransformTree()
    intake = Intake(Config(), tree, print, print)
    intake.grace = 3.0
    intake.add_scan(laser([5.0] * 9, plain, SECOND), now=0)
    assert intake.take(0.6).frames.output == "laser"
    tree.add("odom", "laser", SECOND, from_euler(0, 0, 0, 0, 0, 0))
    intake = Intake(Config(), tree, print, print)
    intake.grace = 3.0
    intake.add_scan(laser([5.0] * 9, plain, 2 * SECOND), now=1)
    assert (intake.take(3), intake.drops) == (None, {})
    tree.add("odom", "laser", 2 * SECOND, from_euler(7, 0, 0, 0, 0, 0))
    assert intake.take(3).scan.sensor == 7
